/** How cells meet. A side is one cell's view of one of its faces, numbered `SIDES × cell + face`. */
import { type Buckets, sharedIntegers } from '../../base/arrays.js';
import { faceNodes } from '../../reference/lattice.js';
import { type Part, SHAPES } from '../../reference/shapes.js';
import type { CellBlock } from '../mesh.js';
import { Cells, type Mesh } from '../mesh.js';
import { PartTable, paddedCorners } from './part-table.js';

export const SIDES = 6;
export const cellOfSide = (side: number): number => (side / SIDES) | 0;

export interface Topology {
  /** For each side, the side that it meets, or -1. Where more than two meet, each leads to the next in a ring. */
  across: Int32Array;
  /** For each side, the entity of the face element that lies on it, or -1. */
  faceEntity: Int32Array;
}

/** The topology of a mesh before an edit, and for each cell now, the one whose sides it has kept, or -1. */
export interface EarlierTopology {
  topology: Topology;
  cellFrom: Int32Array;
}

/** With the `earlier` topology, two cells that were kept still meet as they did, and only the other sides are matched. */
export function connect(mesh: Mesh, earlier?: EarlierTopology): Topology {
  const cells = new Cells(mesh);
  const across = sharedIntegers(SIDES * cells.count).fill(-1);
  const faceEntity = sharedIntegers(across.length).fill(-1);
  if (earlier) keepPairs(earlier, { across, faceEntity });
  const table = new PartTable(mesh.nodeIds.length, 4 * cells.count);
  const firstSide = new Int32Array(across.length);
  for (const block of cells.blocks) joinSides(block, table, firstSide, across);
  for (const { shape, nodes, width, count, entity } of new Cells(mesh, mesh.dimension - 1).blocks) {
    const corners = Int32Array.from(shape.vertices.keys());
    for (let k = 0; k < count; k++) {
      const face = table.find(nodes, k * width, corners);
      if (face < 0) continue;
      for (let side = firstSide[face]; side >= 0 && faceEntity[side] < 0; side = across[side]) {
        faceEntity[side] = entity[k];
      }
    }
  }
  return { across, faceEntity };
}

function keepPairs({ topology: old, cellFrom }: EarlierTopology, { across, faceEntity }: Topology): void {
  const cellTo = new Int32Array(old.across.length / SIDES).fill(-1);
  for (let cell = 0; cell < cellFrom.length; cell++) if (cellFrom[cell] >= 0) cellTo[cellFrom[cell]] = cell;
  for (let side = 0; side < old.across.length; side++) {
    const other = old.across[side];
    if (other < 0 || old.across[other] !== side) continue;
    const cell = cellTo[cellOfSide(side)];
    const neighbour = cellTo[cellOfSide(other)];
    if (cell < 0 || neighbour < 0) continue;
    across[SIDES * cell + (side % SIDES)] = SIDES * neighbour + (other % SIDES);
    faceEntity[SIDES * cell + (side % SIDES)] = old.faceEntity[side];
  }
}

/** Matches the sides that meet none yet. `firstSide` receives, for each face in the table, the side on which it was first met. */
function joinSides(block: CellBlock, table: PartTable, firstSide: Int32Array, across: Int32Array): void {
  const { shape, nodes, width, first, count } = block;
  const corners = paddedCorners(shape.faces);
  for (let k = 0; k < count; k++) {
    for (let at = 0, side = SIDES * (first + k); at < corners.length; at += 4, side++) {
      if (across[side] >= 0) continue;
      const known = table.count;
      const face = table.addPadded(nodes, k * width, corners, at);
      if (face === known) firstSide[face] = side;
      else joinRing(across, firstSide[face], side);
    }
  }
}

/** Lets a side meet another, and all that meet that one. */
export function joinRing(across: Int32Array, other: number, side: number): void {
  across[side] = across[other] < 0 ? other : across[other];
  across[other] = side;
}

/** For each element of each block of faces, the first side of a cell that it lies on, or -1. Other blocks get nothing. */
export function sidesUnderFaces(mesh: Mesh): (Int32Array | undefined)[] {
  const table = new PartTable(mesh.nodeIds.length);
  const parts = mesh.blocks.map(({ shape, nodes, entity }) => {
    const { dimension, vertices } = SHAPES[shape];
    const [corners, width] = [[...vertices.keys()], nodes.length / entity.length];
    return dimension === mesh.dimension - 1 ? entity.map((_, k) => table.add(nodes, k * width, corners)) : undefined;
  });
  const sideOf = new Int32Array(table.count).fill(-1);
  for (const { shape, nodes, width, first, count } of new Cells(mesh).blocks) {
    for (let k = 0; k < count; k++) {
      for (let f = 0; f < shape.faces.length; f++) {
        const part = table.find(nodes, k * width, shape.faces[f].vertices);
        if (part >= 0 && sideOf[part] < 0) sideOf[part] = SIDES * (first + k) + f;
      }
    }
  }
  return parts.map((own) => own?.map((part) => sideOf[part]));
}

export const faceOfSide = (cells: Cells, side: number): Part =>
  cells.blockOf(cellOfSide(side)).shape.faces[side % SIDES];

/** The nodes on a side, in the node order of the face's own shape. */
export function sideNodes(cells: Cells, order: number, side: number): Int32Array {
  const cell = cellOfSide(side);
  const { shape, nodes, width, first } = cells.blockOf(cell);
  const local = faceNodes(shape, order)[side % SIDES];
  const own = new Int32Array(local.length);
  for (let k = 0; k < own.length; k++) own[k] = nodes[(cell - first) * width + local[k]];
  return own;
}

/** For each of the first `nodeCount` nodes, the cells that have it as a vertex. It is `bucketed`, written out for speed. */
export function cellsAtVertices(cells: Cells, nodeCount: number): Buckets {
  const start = sharedIntegers(nodeCount + 2);
  for (const block of cells.blocks) countVertices(block, start);
  for (let k = 2; k < start.length; k++) start[k] += start[k - 1];
  const items = sharedIntegers(start[nodeCount + 1]);
  for (const block of cells.blocks) listAtVertices(block, start, items);
  return { start: start.subarray(0, nodeCount + 1), items };
}

function countVertices({ shape, nodes, width, count }: CellBlock, start: Int32Array): void {
  const corners = shape.vertices.length;
  for (let k = 0; k < count; k++) for (let v = 0; v < corners; v++) start[nodes[k * width + v] + 2]++;
}

function listAtVertices({ shape, nodes, width, first, count }: CellBlock, start: Int32Array, items: Int32Array): void {
  const corners = shape.vertices.length;
  for (let k = 0; k < count; k++)
    for (let v = 0; v < corners; v++) items[start[nodes[k * width + v] + 1]++] = first + k;
}

/** The distinct vertices of some elements, in the order in which they are met. */
export function verticesOfCells(cells: Cells): number[] {
  const isMet = new Uint8Array(vertexBound(cells));
  const vertices: number[] = [];
  for (const { shape, nodes, width } of cells.blocks) {
    for (let offset = 0; offset < nodes.length; offset += width) {
      for (let at = offset; at < offset + shape.vertices.length; at++) {
        if (!isMet[nodes[at]]) vertices.push(nodes[at]);
        isMet[nodes[at]] = 1;
      }
    }
  }
  return vertices;
}

/** One more than the highest index of a vertex. The nodes that raising the order adds all lie beyond it. */
export function vertexBound({ blocks }: Cells): number {
  let highest = -1;
  for (const { shape, nodes, width } of blocks)
    for (let offset = 0; offset < nodes.length; offset += width)
      for (let at = offset; at < offset + shape.vertices.length; at++) if (nodes[at] > highest) highest = nodes[at];
  return highest + 1;
}
