import { sharedCopy } from '../../base/arrays.js';
import { Cells, type Mesh } from '../../mesh/mesh.js';
import type { SparseRows } from '../../numerics/sparse/rows.js';
import { combinePoints } from '../../numerics/sparse/rows.js';
import { blending } from '../../reference/blending.js';
import { reordering } from '../../reference/lagrange.js';
import { innerCount, partNodes, partsWithInnerNodes } from '../../reference/lattice.js';
import type { Shape } from '../../reference/shapes.js';

/** A mesh while its nodes move. A node's displacement is `mesh.points - start`. */
export interface MovingMesh {
  mesh: Mesh;
  start: Float64Array;
  /** `start` has only this many nodes. The others started on straight cells, where their vertices tell their place. */
  kept: number;
  /** How far from a wall each node was when it was given its displacement: PLACED on it, Infinity if it has none. */
  claim: Float32Array;
}

export const PLACED = -1;

/** Memory that is never written costs nothing, so keeping few nodes saves as much as the mesh's points take. */
export function setInMotion(mesh: Mesh, kept = mesh.nodeIds.length): MovingMesh {
  const claim = sharedCopy(new Float32Array(0), mesh.nodeIds.length).fill(Infinity);
  return { mesh, start: sharedCopy(mesh.points.subarray(0, 3 * kept), mesh.points.length), kept, claim };
}

/** The nodes that were not kept must not have moved yet. */
export function keepAllStarts(moving: MovingMesh): void {
  moving.start.set(moving.mesh.points.subarray(3 * moving.kept), 3 * moving.kept);
  moving.kept = moving.claim.length;
}

/** Sets point `target` of `out` to where a cell's node started. `linear` takes the cell's vertices to its nodes. */
export function startOfNode(
  { start, kept }: MovingMesh,
  linear: SparseRows,
  row: number,
  nodes: Int32Array,
  offset: number,
  out: Float64Array,
  target: number,
): void {
  const node = nodes[offset + row];
  if (node >= kept) combinePoints(linear, row, start, nodes, offset, out, target);
  else for (let c = 0; c < 3; c++) out[3 * target + c] = start[3 * node + c];
}

/** Displaces an element's node by one row's combination of its nodes' displacements. `local` picks those nodes, which are all kept. */
export function blendNode(
  { mesh: { points }, start }: MovingMesh,
  { start: rows, column, value }: SparseRows,
  row: number,
  nodes: Int32Array,
  offset: number,
  local: Int32Array,
): void {
  const target = 3 * nodes[offset + local[row]];
  for (let c = 0; c < 3; c++) {
    let shift = 0;
    for (let k = rows[row]; k < rows[row + 1]; k++) {
      const at = 3 * nodes[offset + local[column[k]]] + c;
      shift += value[k] * (points[at] - start[at]);
    }
    points[target + c] = start[target + c] + shift;
  }
}

/** A part of a shape whose inner nodes, `local[firstInner]` onwards, are blended from the rest. */
interface BlendedPart {
  local: Int32Array;
  firstInner: number;
  matrix: SparseRows;
}

function blendedParts(shape: Shape, order: number): BlendedPart[] {
  return partsWithInnerNodes(shape, order).map((part) => {
    const local = partNodes(shape, order, part);
    return {
      local,
      firstInner: local.length - innerCount(part.shape, order),
      matrix: blending(part.shape, order, part.shape.dimension - 1),
    };
  });
}

/** Gives each edge, face and interior that has no displacement yet the blend of those around it. */
export function blendRemainder(moving: MovingMesh): void {
  const { mesh, claim } = moving;
  for (const { shape, nodes, width, count } of new Cells(mesh).blocks) {
    const [parts, linear] = [blendedParts(shape, mesh.order), reordering(shape, 1, mesh.order)];
    const starts = new Float64Array(3 * width);
    for (let offset = 0; offset < count * width; offset += width) {
      let claimed = 0;
      for (let k = 0; k < width; k++) if (claim[nodes[offset + k]] < Infinity) claimed++;
      if (claimed === 0 || claimed === width) continue;
      for (let row = 0; row < width; row++) startOfNode(moving, linear, row, nodes, offset, starts, row);
      for (const part of parts)
        if (claim[nodes[offset + part.local[part.firstInner]]] === Infinity)
          blendPart(part, mesh.points, nodes, offset, starts);
    }
  }
}

/** `starts` has those of the cell's nodes. */
function blendPart(
  { local, firstInner, matrix }: BlendedPart,
  points: Float64Array,
  nodes: Int32Array,
  offset: number,
  starts: Float64Array,
): void {
  const { start, column, value } = matrix;
  for (let row = firstInner; row < local.length; row++) {
    for (let c = 0; c < 3; c++) {
      let shift = 0;
      for (let k = start[row]; k < start[row + 1]; k++) {
        const own = local[column[k]];
        shift += value[k] * (points[3 * nodes[offset + own] + c] - starts[3 * own + c]);
      }
      points[3 * nodes[offset + local[row]] + c] = starts[3 * local[row] + c] + shift;
    }
  }
}
