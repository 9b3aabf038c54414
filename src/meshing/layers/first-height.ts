/** The share of each column that its first layer takes, so that the cells on the wall have the height that was asked for. */
import { range } from '../../base/arrays.js';
import { memo } from '../../base/memo.js';
import type { Cells, Mesh } from '../../mesh/mesh.js';
import { addScaled, distance, dot, norm, pointAt, subtract, unit, type Vector } from '../../numerics/dense/vector.js';
import { lagrange } from '../../reference/lagrange.js';
import { centreOf, type Shape } from '../../reference/shapes.js';
import { inwardIn, normalsAtNodes, tangentsAt } from './normals.js';
import { type Column, pointInColumn } from './slice.js';

/** The middle of a face may miss the height by this share. Beyond that its columns make up for it, by up to this factor. */
const [CLOSE_ENOUGH, MOST_CORRECTION] = [0.04, 1.5];

export function firstShares(thick: Mesh, columns: Column[], walls: Cells): number[] {
  const normalsAt = normalsAtNodes(thick, walls);
  const shares = columns.map((column) => firstShare(thick, column, normalsAt(column.nodes[0])));
  for (const _ of range(thick.order > 1 ? 2 : 0)) correctMiddles(thick, columns, walls, shares);
  return shares;
}

const basisAtMiddle = memo((shape: Shape, order: number) => lagrange(shape, order, centreOf(shape)));

/** Where columns lean over a face that turns far, the right height at each node does not give it between them. */
function correctMiddles(thick: Mesh, columns: Column[], walls: Cells, shares: number[]): void {
  const [columnAt, inward] = [new Map(columns.map(({ nodes }, k) => [nodes[0], k])), inwardIn(thick)];
  const [sums, areas] = [new Float64Array(columns.length), new Float64Array(columns.length)];
  for (let face = 0; face < walls.count; face++) {
    const nodes = walls.nodesOf(face);
    const own = Array.from(nodes, (node) => columnAt.get(node) ?? -1);
    const first = columns[own[0]]?.division.first;
    if (!first || !('height' in first) || own.some((column) => columns[column]?.nodes.length !== thick.order + 1))
      continue;
    const { values, derivatives } = basisAtMiddle(walls.blockOf(face).shape, thick.order);
    const area = inward(tangentsAt(thick.points, nodes, derivatives));
    let step: Vector = [0, 0, 0];
    for (const [k, column] of own.entries()) {
      pointInColumn(thick, columns[column], shares[column], PROBE, 0);
      step = addScaled(step, subtract(PROBE, pointAt(thick.points, nodes[k])), values[k]);
    }
    const factor = first.height / Math.abs(dot(step, unit(area)));
    const isOff = Math.abs(factor - 1) > CLOSE_ENOUGH && Math.abs(Math.log(factor)) < Math.log(MOST_CORRECTION);
    for (const column of own) {
      sums[column] += norm(area) * (isOff ? factor : 1);
      areas[column] += norm(area);
    }
  }
  for (const [k, { division }] of columns.entries())
    if (areas[k] > 0) shares[k] = Math.min(1 / division.count, (shares[k] * sums[k]) / areas[k]);
}

const PROBE = new Float64Array(3);

/** The share of a column that its first layer takes. On a wall, the height counts along the normal. */
function firstShare(thick: Mesh, column: Column, normals: Vector[]): number {
  const { first, count } = column.division;
  if ('share' in first) return first.share;
  // In a cell that tapers, the layers taper with it.
  const height = (first.height * (column.nodes.length - 1)) / thick.order;
  const at = (share: number): Vector => {
    pointInColumn(thick, column, share, PROBE, 0);
    return pointAt(PROBE, 0);
  };
  const bottom = at(0);
  let share = Math.min(1 / count, height / distance(bottom, at(1)));
  for (let iteration = 0; iteration < 2; iteration++) {
    const step = subtract(at(share), bottom);
    const rises = normals.map((normal) => dot(normal, step));
    // The other normals are those of a wall along which the column runs.
    const least = Math.max(0.5 * Math.max(...rises), 0.01 * norm(step));
    const own = rises.filter((rise) => rise > least);
    const reached = own.length > 0 ? (Math.min(...own) + Math.max(...own)) / 2 : norm(step);
    share = Math.min(1 / count, (share * height) / reached);
  }
  return share;
}
