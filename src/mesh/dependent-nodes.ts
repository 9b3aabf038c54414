/**
 * Nodes that follow from others. A serendipity element has nodes on its vertices and edges only, and some solvers keep only
 * those on a cell's faces. Each such cell is the complete one whose other nodes are blended, so that is how it is curved and
 * proved. `known` is the highest dimension of the parts whose nodes are its own.
 */
import { range, sum } from '../base/arrays.js';
import { memo } from '../base/memo.js';
import { combinePoints, type SparseRows } from '../numerics/sparse/rows.js';
import { blending } from '../reference/blending.js';
import { innerCount, nodeCount } from '../reference/lattice.js';
import type { Shape } from '../reference/shapes.js';
import { Cells, type Mesh } from './mesh.js';

/** Some nodes of an element, and in their rows of a matrix, their weights on the others. */
export interface DependentNodes {
  nodes: number[];
  weights: SparseRows;
}

export const dependentNodes = memo((shape: Shape, order: number, known: number): DependentNodes => {
  const own = sum(
    shape.parts.slice(0, known + 1).flatMap((parts) => parts.map((part) => innerCount(part.shape, order))),
  );
  return {
    nodes: range(nodeCount(shape, order)).slice(own),
    weights: blending(shape, order, Math.min(known, shape.dimension)),
  };
});

/** Those that depend on a node whose entry in `rows` is not negative. */
export function followingNodes({ nodes, weights }: DependentNodes, rows: Int32Array): DependentNodes {
  const { start, column } = weights;
  return {
    weights,
    nodes: nodes.filter((node) => column.subarray(start[node], start[node + 1]).some((own) => rows[own] >= 0)),
  };
}

/** The chain rule: adds the gradient at each dependent node to those that it depends on. */
export function passOn({ nodes, weights: { start, column, value } }: DependentNodes, gradient: Float64Array): void {
  for (const node of nodes)
    for (let k = start[node]; k < start[node + 1]; k++)
      for (let c = 0; c < 3; c++) gradient[3 * column[k] + c] += value[k] * gradient[3 * node + c];
}

/** Blends them in every cell, in place. Each is passed to `visit`. */
export function blendDependentNodes(mesh: Mesh, known: number, visit?: (node: number) => void): void {
  for (const { shape, nodes, width } of new Cells(mesh).blocks) {
    const { nodes: dependent, weights } = dependentNodes(shape, mesh.order, known);
    for (let at = 0; at < nodes.length; at += width) {
      for (const local of dependent) {
        combinePoints(weights, local, mesh.points, nodes, at, mesh.points, nodes[at + local]);
        visit?.(nodes[at + local]);
      }
    }
  }
}
