/** Tells cells that are merely listed inside out from cells that are folded over their neighbours. */

import { sharedBytes, sharedCopy, smallest } from '../../base/arrays.js';
import type { Vector } from '../../numerics/dense/vector.js';
import { mirroredNodes } from '../../reference/lattice.js';
import { planeNormal, polygonTable, signedSize } from '../measure.js';
import type { CellBlock } from '../mesh.js';
import { Cells, gatherLocal, type Mesh } from '../mesh.js';
import { lower, paddedCorners } from './part-table.js';
import { cellOfSide, connect, SIDES, type Topology } from './topology.js';

/**
 * Flags the mirrored (in 2D, clockwise) cells; nothing if there are none. Neighbours that are listed alike run through
 * their common face in opposite senses, and each connected piece has a positive size. A cell that agrees with its
 * neighbours and is still negative is folded, not mirrored.
 *
 * Without a `topology`, a mesh whose cells are all positive is taken as it is. With one, a folded cell whose nodes were
 * reordered to make it positive counts as mirrored too.
 */
export function findMirrored(mesh: Mesh, topology?: Topology): Uint8Array | undefined {
  const normal = planeNormal(mesh);
  if (mesh.dimension === 2 && !normal) return undefined;
  const cells = new Cells(mesh);
  const sizes = new Float64Array(cells.count);
  for (const block of cells.blocks) measureSizes(mesh.points, block, normal, sizes);
  const hasNegative = smallest(sizes) < 0;
  if (!hasNegative && !topology) return undefined;

  const { across } = topology ?? connect(mesh);
  const senses = sideSenses(cells);
  if (!hasNegative && !haveFold(across, senses)) return undefined;
  const mirrored = sharedBytes(cells.count);
  const seen = new Uint8Array(cells.count);
  const queue = new Int32Array(cells.count);
  for (let seed = 0; seed < cells.count; seed++) {
    if (seen[seed]) continue;
    seen[seed] = 1;
    queue[0] = seed;
    let [length, total] = [1, 0];
    for (let next = 0; next < length; next++) {
      const cell = queue[next];
      total += mirrored[cell] ? -sizes[cell] : sizes[cell];
      for (let side = SIDES * cell; side < SIDES * (cell + 1); side++) {
        const neighbour = cellOfSide(across[side]);
        if (across[side] < 0 || seen[neighbour] || across[across[side]] !== side) continue;
        seen[neighbour] = 1;
        mirrored[neighbour] = mirrored[cell] ^ Number(senses[side] === senses[across[side]]);
        queue[length++] = neighbour;
      }
    }
    if (total < 0) for (let k = 0; k < length; k++) mirrored[queue[k]] ^= 1;
  }
  return mirrored.includes(1) ? mirrored : undefined;
}

function measureSizes(
  points: Float64Array,
  { shape, nodes, width, first, count }: CellBlock,
  normal: Vector | undefined,
  sizes: Float64Array,
): void {
  const polygons = polygonTable(shape.parts[shape.dimension][0]);
  const [local, facing] = [new Float64Array(3 * shape.vertices.length), Float64Array.from(normal ?? [])];
  for (let k = 0; k < count; k++) {
    gatherLocal(points, nodes, k * width, shape.vertices.length, local);
    sizes[first + k] = signedSize(polygons, local, facing);
  }
}

/** Whether two cells run round their common face in the same sense. */
export const hasFold = (mesh: Mesh, { across }: Topology): boolean => haveFold(across, sideSenses(new Cells(mesh)));

function haveFold(across: Int32Array, senses: Uint8Array): boolean {
  let alike = 0;
  for (let side = 0; side < across.length; side++) {
    const other = across[side];
    if (other >= 0) alike |= ~(senses[other] ^ senses[side]);
  }
  return (alike & 1) === 1;
}

/** For each side: 1 if, from its lowest vertex, it runs on to the lower of that vertex's neighbours, and otherwise 0. */
export function sideSenses(cells: Cells): Uint8Array {
  const senses = new Uint8Array(SIDES * cells.count);
  for (const block of cells.blocks) findSenses(block, senses);
  return senses;
}

/** 1 if the first vertex is the lower. It takes no branch, since those on vertex numbers cannot be predicted. */
const isLower = (a: number, b: number): number => (a - b) >>> 31;

function findSenses({ shape, nodes, width, first, count }: CellBlock, senses: Uint8Array): void {
  const corners = paddedCorners(shape.faces);
  for (let k = 0, offset = 0; k < count; k++, offset += width) {
    for (let at = 0, side = SIDES * (first + k); at < corners.length; at += 4, side++) {
      const p = nodes[offset + corners[at]];
      const q = nodes[offset + corners[at + 1]];
      if (corners[at + 2] < 0) {
        senses[side] = isLower(p, q);
        continue;
      }
      const r = nodes[offset + corners[at + 2]];
      if (corners[at + 3] < 0) {
        senses[side] = (isLower(p, q) + isLower(q, r) + isLower(r, p)) >> 1;
        continue;
      }
      const s = nodes[offset + corners[at + 3]];
      senses[side] = isLower(lower(p, r), lower(q, s)) ^ isLower(p, r) ^ isLower(q, s);
    }
  }
}

/** The mesh with its `mirrored` cells listed the right way out, and how many there were. */
export function orient(mesh: Mesh, mirrored = findMirrored(mesh)): { mesh: Mesh; turned: number } {
  if (!mirrored) return { mesh, turned: 0 };
  const copy = { ...mesh, blocks: mesh.blocks.map((block) => ({ ...block, nodes: sharedCopy(block.nodes) })) };
  const cells = new Cells(copy);
  let turned = 0;
  for (let cell = 0; cell < cells.count; cell++) {
    if (!mirrored[cell]) continue;
    const nodes = cells.nodesOf(cell);
    nodes.set(mirroredNodes(cells.blockOf(cell).shape, mesh.order).map((local) => nodes[local]));
    turned++;
  }
  return { mesh: copy, turned };
}

/** How a mirrored cell is listed, in words. */
export const mirroring = ({ dimension }: Mesh): string => (dimension === 2 ? 'clockwise' : 'inside out');
