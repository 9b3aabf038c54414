/** Shares a mesh's cells among ranks. */

import { bucketed, cheapest, range, sum } from '../../base/arrays.js';
import type { Vector } from '../../numerics/dense/vector.js';
import { DisjointSets } from '../../numerics/disjoint-sets.js';
import { boxAround } from '../../numerics/spatial/box-tree.js';
import { centreOfNodes } from '../measure.js';
import { Cells, type Mesh } from '../mesh.js';
import { isThin } from '../thin.js';
import { cellOfSide, SIDES, sideNodes } from '../topology/topology.js';
import { partitionWithMetis } from './metis.js';

export interface Partition {
  /** For each cell, its rank. */
  owners: Int32Array;
  method: 'METIS' | 'coordinate bisection';
}

/** `interfaces` has a side and the cell beyond it, for each face between cells. Stacks of thin cells stay whole, as ILU needs. */
export function partition(
  mesh: Mesh,
  interfaces: Int32Array,
  parts: number,
  weightOf: (cell: number) => number,
): Partition {
  const cells = new Cells(mesh);
  const centreOf = (cell: number): Vector => centreOfNodes(mesh.points, cells.verticesOf(cell));
  const stacks = new DisjointSets(cells.count);
  for (let k = 0; k < interfaces.length; k += 2) {
    const [side, other] = [interfaces[k], interfaces[k + 1]];
    if (!isThin(cells, mesh.points, side)) continue;
    const facing = range(cells.blockOf(other).shape.faces.length).map((face) => SIDES * other + face);
    const nodes = sideNodes(cells, mesh.order, side);
    const isOnFace = (own: number): boolean => sideNodes(cells, mesh.order, own).every((node) => nodes.includes(node));
    if (facing.some((own) => isThin(cells, mesh.points, own) && isOnFace(own))) stacks.join(cellOfSide(side), other);
  }
  // The graph's vertices are the stacks, and the cells that are in none.
  const [vertexOf, weights, centres]: [Int32Array, number[], Vector[]] = [new Int32Array(cells.count), [], []];
  for (let cell = 0; cell < cells.count; cell++) {
    const first = stacks.find(cell);
    vertexOf[cell] = first === cell ? centres.push(centreOf(cell)) - 1 : vertexOf[first];
    weights[vertexOf[cell]] = (weights[vertexOf[cell]] ?? 0) + weightOf(cell);
  }
  const graph = bucketed(weights.length, (put) => {
    for (let k = 0; k < interfaces.length; k += 2) {
      const [a, b] = [vertexOf[cellOfSide(interfaces[k])], vertexOf[interfaces[k + 1]]];
      if (a === b) continue;
      put(a, b);
      put(b, a);
    }
  });
  // On a tiny graph, METIS may leave a part empty.
  const byMetis = weights.length >= parts ? partitionWithMetis(graph, weights, parts) : undefined;
  const isUsable = byMetis && new Set(byMetis).size === parts;
  const partOf = isUsable ? byMetis : bisect(centres, weights, parts);
  return { owners: vertexOf.map((vertex) => partOf[vertex]), method: isUsable ? 'METIS' : 'coordinate bisection' };
}

/** Recursive coordinate bisection: across the longest side, in proportion to the parts on either hand. */
export function bisect(centres: Vector[], weights: number[], parts: number): number[] {
  const partOf = weights.map(() => 0);
  const divide = (members: number[], first: number, count: number): void => {
    for (const member of members) partOf[member] = first;
    if (count === 1 || members.length < count) return;
    const box = boxAround(members.map((member) => centres[member]));
    const axis = cheapest(range(3), (c) => box[c] - box[3 + c]) ?? 0;
    const sorted = members.toSorted((a, b) => centres[a][axis] - centres[b][axis]);
    const left = count >> 1;
    let [cut, missing] = [0, (sum(members.map((member) => weights[member])) * left) / count];
    while (cut < left || (missing > weights[sorted[cut]] / 2 && cut < members.length - (count - left)))
      missing -= weights[sorted[cut++]];
    divide(sorted.slice(0, cut), first, left);
    divide(sorted.slice(cut), first + left, count - left);
  };
  divide(range(weights.length), 0, parts);
  return partOf;
}
