/** How cells meet. A side is one cell's view of one of its faces, numbered `SIDES × cell + face`. */
import { type Buckets, bucketed, integerList, sharedIntegers } from '../../base/arrays.js';
import { faceNodes } from '../../reference/lattice.js';
import { type Part, SHAPES } from '../../reference/shapes.js';
import { Cells, type Mesh } from '../mesh.js';
import { PartTable } from './part-table.js';

export const SIDES = 6;
export const cellOfSide = (side: number): number => (side / SIDES) | 0;

export interface Topology {
  /** For each side, the side that it meets, or -1. Where more than two meet, each leads to the next in a ring. */
  across: Int32Array;
  /** For each side, the entity of the face element that lies on it, or -1. */
  faceEntity: Int32Array;
}

export function connect(mesh: Mesh): Topology {
  const cells = new Cells(mesh);
  const table = new PartTable(mesh.nodeIds.length, 3 * cells.count);
  const firstSide = integerList(3 * cells.count);
  const across = sharedIntegers(SIDES * cells.count).fill(-1);
  for (const { shape, nodes, width, first, count } of cells.blocks) {
    const faces = shape.faces.map((face) => Int32Array.from(face.vertices));
    for (let k = 0; k < count; k++) {
      for (let f = 0; f < faces.length; f++) {
        const side = SIDES * (first + k) + f;
        const face = table.add(nodes, k * width, faces[f]);
        if (face === firstSide.length) firstSide.push(side);
        else {
          const other = firstSide.values[face];
          across[side] = across[other] < 0 ? other : across[other];
          across[other] = side;
        }
      }
    }
  }
  const faceEntity = sharedIntegers(across.length).fill(-1);
  for (const { shape, nodes, width, count, entity } of new Cells(mesh, mesh.dimension - 1).blocks) {
    const corners = Int32Array.from(shape.vertices.keys());
    for (let k = 0; k < count; k++) {
      const face = table.find(nodes, k * width, corners);
      if (face < 0) continue;
      for (let side = firstSide.values[face]; side >= 0 && faceEntity[side] < 0; side = across[side]) {
        faceEntity[side] = entity[k];
      }
    }
  }
  return { across, faceEntity };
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
  const nodes = cells.nodesOf(cell);
  return faceNodes(cells.blockOf(cell).shape, order)[side % SIDES].map((local) => nodes[local]);
}

/** For each of the first `nodeCount` nodes, the cells that have it as a vertex. */
export function cellsAtVertices(cells: Cells, nodeCount: number): Buckets {
  return bucketed(nodeCount, (put) => {
    for (const { shape, nodes, width, first, count } of cells.blocks) {
      const corners = shape.vertices.length;
      for (let k = 0; k < count; k++) for (let v = 0; v < corners; v++) put(nodes[k * width + v], first + k);
    }
  });
}
