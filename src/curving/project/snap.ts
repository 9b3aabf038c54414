/** Makes the cells follow the vertices that were snapped onto the CAD: thin layers rigidly, and the rest smoothly. */

import { type Association, hasPatches } from '../../association/association.js';
import { skinMesh } from '../../association/skin.js';
import { bucket } from '../../base/arrays.js';
import type { FittedMesh } from '../../fitted/fitted.js';
import { planeNormal } from '../../mesh/measure.js';
import { Cells, type Mesh } from '../../mesh/mesh.js';
import { cellOfSide, cellsAtVertices } from '../../mesh/topology/topology.js';
import {
  addScaled,
  distance,
  dot,
  pointAt,
  separation,
  setPoint,
  subtract,
  type Vector,
} from '../../numerics/dense/vector.js';
import { reordering } from '../../reference/lagrange.js';
import { nodeCount } from '../../reference/lattice.js';
import { SHAPES } from '../../reference/shapes.js';
import { blendNode, keepAllStarts, type MovingMesh } from '../propagate/motion.js';
import { propagate } from '../propagate/propagate.js';

/** A snap below this fraction of a cell's shortest edge does not matter to the cell. */
const SLIGHT = 0.01;
/** A snap above this fraction is shared with the vertices around it, as far as this many times its own size. */
const MARKED = 0.2;
const REACH = 8;
const SWEEPS = 60;

export interface Snapping {
  vertices: number;
  /** The farthest that one moved. */
  distance: number;
}

/** How the vertices on the geometry have moved from where `input` has them. Moves that no cell would notice are not counted. */
export function measureSnapping(input: Mesh, mesh: Mesh, association: Association): Snapping {
  const [before, after] = [input, mesh].map((own) => new Cells(skinMesh(own, association.skin)));
  const moved = new Set<number>();
  let farthest = 0;
  for (let element = 0; element < after.count; element++) {
    if (!hasPatches(association, association.elementSite[element])) continue;
    const [from, to] = [before.verticesOf(element), after.verticesOf(element)];
    const size = separation(input.points, from[0], from[1]);
    for (let k = 0; k < to.length; k++) {
      const length = distance(pointAt(input.points, from[k]), pointAt(mesh.points, to[k]));
      if (length > 1e-4 * size) moved.add(to[k]);
      farthest = Math.max(farthest, length);
    }
  }
  return { vertices: moved.size, distance: farthest };
}

/**
 * Carries the vertices' displacements up their stacks, has `snapAgain` return the skin's vertices to the CAD, and makes
 * the result the new start. Curving then meets a mesh whose vertices were on the CAD all along. A vertex that is not
 * `held` lies inside the mesh or inside a plane.
 */
export async function followSnaps(
  moving: MovingMesh,
  { skin: { sides }, stacks }: FittedMesh,
  isHeld: (vertex: number) => boolean,
  snapAgain: () => Promise<unknown>,
): Promise<void> {
  const { mesh, start, claim } = moving;
  const cells = new Cells(mesh);
  if (!sides?.some((side) => isSqueezed(moving, cells, cellOfSide(side), SLIGHT))) return;
  keepAllStarts(moving);
  const linear = { ...moving, mesh: verticesOnly(mesh), claim: new Float32Array(claim.length).fill(Infinity) };
  propagate(linear, stacks);
  const squeezed = [...sides].map(cellOfSide).filter((cell) => isSqueezed(moving, cells, cell, MARKED));
  if (squeezed.length > 0)
    relaxAround(moving, cells, squeezed, (vertex) => isHeld(vertex) || linear.claim[vertex] < Infinity);
  await snapAgain();

  for (const { shape, nodes, width, count } of cells.blocks) {
    const matrix = reordering(shape, 1, mesh.order);
    const local = new Int32Array(width).map((_, k) => k);
    for (let offset = 0; offset < count * width; offset += width)
      for (let row = shape.vertices.length; row < width; row++) blendNode(moving, matrix, row, nodes, offset, local);
  }
  // A planar mesh stays in its own plane, even if the CAD is slightly out of it.
  const normal = planeNormal({ ...mesh, points: start });
  for (let node = 0; normal && node < claim.length; node++) {
    const point = pointAt(mesh.points, node);
    setPoint(mesh.points, node, addScaled(point, normal, dot(subtract(pointAt(start, node), point), normal)));
  }
  start.set(mesh.points);
}

function isSqueezed({ mesh: { points }, start }: MovingMesh, cells: Cells, cell: number, fraction: number): boolean {
  const nodes = cells.verticesOf(cell);
  let most = 0;
  for (const node of nodes) most = Math.max(most, distance(pointAt(points, node), pointAt(start, node)));
  const edges = cells.blockOf(cell).shape.parts[1];
  return most > 0 && edges.some(({ vertices: [a, b] }) => most > fraction * separation(start, nodes[a], nodes[b]));
}

/** Gives each loose vertex near some cells the mean of its neighbours' displacements, the nearest weighing most. */
function relaxAround(moving: MovingMesh, cells: Cells, seeds: number[], isHeld: (vertex: number) => boolean): void {
  const {
    mesh: { points },
    start,
  } = moving;
  const atVertices = cellsAtVertices(cells, moving.claim.length);
  const shiftOf = (vertex: number): Vector => subtract(pointAt(points, vertex), pointAt(start, vertex));
  const neighbours = new Map<number, number[]>();
  const neighboursOf = (vertex: number): number[] => {
    if (!neighbours.has(vertex)) {
      const all = new Set(Array.from(bucket(atVertices, vertex), (cell) => [...cells.verticesOf(cell)]).flat());
      neighbours.set(
        vertex,
        [...all].filter((other) => other !== vertex),
      );
    }
    return neighbours.get(vertex) as number[];
  };
  // How much farther the reach goes from each vertex. A map visits the entries that are added as it goes.
  const room = new Map<number, number>();
  for (const cell of seeds)
    for (const vertex of cells.verticesOf(cell)) room.set(vertex, REACH * Math.hypot(...shiftOf(vertex)));
  for (const [vertex, left] of room)
    for (const other of left > 0 ? neighboursOf(vertex) : [])
      room.set(other, Math.max(room.get(other) ?? -Infinity, left - separation(start, vertex, other)));
  const loose = [...room.keys()].filter((vertex) => !isHeld(vertex));
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    for (const vertex of loose) {
      let [total, weights]: [Vector, number] = [[0, 0, 0], 0];
      for (const other of neighboursOf(vertex)) {
        const weight = 1 / separation(start, vertex, other) ** 2;
        [total, weights] = [addScaled(total, shiftOf(other), weight), weights + weight];
      }
      if (weights < Infinity) setPoint(points, vertex, addScaled(pointAt(start, vertex), total, 1 / weights));
    }
  }
}

/** The linear elements, on the same points. */
function verticesOnly(mesh: Mesh): Mesh {
  const blocks = mesh.blocks.map((block) => {
    const [corners, width] = [1, mesh.order].map((order) => nodeCount(SHAPES[block.shape], order));
    const nodes = new Int32Array(corners * block.ids.length);
    for (let k = 0; k < nodes.length; k++) nodes[k] = block.nodes[Math.floor(k / corners) * width + (k % corners)];
    return { ...block, nodes };
  });
  return { ...mesh, order: 1, blocks };
}
