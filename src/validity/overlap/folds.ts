/** One pass over the faces of all cells: which are folded, and which bound the mesh. */
import { sum } from '../../base/arrays.js';
import type { CellBlock } from '../../mesh/mesh.js';
import { Cells, type Mesh } from '../../mesh/mesh.js';
import { sideSenses } from '../../mesh/topology/orientation.js';
import { cellOfSide, SIDES } from '../../mesh/topology/topology.js';
import { faceNodes } from '../../reference/lattice.js';

export interface Sides {
  /** Pairs of sides of one face whose cells lie on the same side of it. */
  folds: number[][];
  /** The sides that meet no other, or one with the same vertices but other nodes. */
  outer: number[];
}

/** Two cells with J > 0 lie on opposite sides of their common face exactly if they run round it in opposite senses. */
export function classifySides(mesh: Mesh, across: Int32Array): Sides {
  const cells = new Cells(mesh);
  const senses = sideSenses(cells);
  const sums = new Int32Array(mesh.order > 1 ? across.length : 0);
  for (const block of mesh.order > 1 ? cells.blocks : []) sumNodes(block, mesh.order, sums);
  const result: Sides = { folds: [], outer: [] };
  for (const block of cells.blocks) classifyInBlock(block, across, senses, sums, result);
  result.outer = [...new Set(result.outer)];
  return result;
}

function classifyInBlock(
  { shape, first, count }: CellBlock,
  across: Int32Array,
  senses: Uint8Array,
  sums: Int32Array,
  { folds, outer }: Sides,
): void {
  const faces = shape.faces.length;
  for (let cell = first; cell < first + count; cell++) {
    for (let side = SIDES * cell; side < SIDES * cell + faces; side++) {
      if (across[side] < 0) outer.push(side);
      for (let other = across[side]; other >= 0 && other !== side; other = across[other]) {
        if (other > side) continue;
        if (senses[other] === senses[side] && cellOfSide(other) !== cell) folds.push([other, side]);
        else if (sums.length > 0 && sums[other] !== sums[side]) outer.push(other, side);
      }
    }
  }
}

/** For each side, the sum of the scrambled indices of its nodes, less the vertices. */
function sumNodes({ shape, nodes, width, first, count }: CellBlock, order: number, sums: Int32Array): void {
  const faces = faceNodes(shape, order).map((local, f) => local.slice(shape.faces[f].vertices.length));
  const locals = Int32Array.from(faces.flatMap((local) => [...local]));
  const ends = Int32Array.from(faces, (_, f) => sum(faces.slice(0, f + 1).map(({ length }) => length)));
  for (let k = 0; k < count; k++) {
    for (let f = 0, at = 0; f < ends.length; f++) {
      let total = 0;
      for (; at < ends[f]; at++) total = (total + scrambled(nodes[k * width + locals[at]])) | 0;
      sums[SIDES * (first + k) + f] = total;
    }
  }
}

/** Not linear, so that different sets of indices have different sums, but for one chance in four billion. */
function scrambled(index: number): number {
  const bits = Math.imul(index, 0x9e3779b1);
  return Math.imul(bits ^ (bits >>> 15), 0x85ebca6b);
}
