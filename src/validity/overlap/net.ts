/** A boundary face, or a piece of one, as a Bezier control net. The face lies in the convex hull of its net. */

import { range } from '../../base/arrays.js';
import { memo } from '../../base/memo.js';
import { briefCopy, briefFloats } from '../../base/slab.js';
import { cross, dot, pointAt, separation, subtract, unit, type Vector } from '../../numerics/dense/vector.js';
import { compressRows, mapPoints, type SparseRows } from '../../numerics/sparse/rows.js';
import { bernsteinSpace } from '../../reference/bernstein.js';
import { controlRows } from '../../reference/control-points.js';
import { reordering } from '../../reference/lagrange.js';
import { lattice, nodeAt, turnedNodes } from '../../reference/lattice.js';
import { SHAPES, type Shape } from '../../reference/shapes.js';

export interface Net {
  layout: NetLayout;
  /** x, y, z for each control point, in the order of the shape's nodes, so that the corners come first. */
  points: Float64Array;
  /** A bit for each edge (of a curve, each end) that halving made. */
  cuts?: number;
}

export interface NetLayout {
  shape: Shape;
  order: number;
  corners: number;
  fromNodes: SparseRows;
  /** `rows[e][j][i]` is the control point i steps along edge e, from corner e, and j steps away from that edge. */
  rows: number[][][];
}

export const netLayout = memo((shape: Shape, order: number): NetLayout => {
  const space = bernsteinSpace(
    shape.factors,
    shape.factors.map(() => order),
  );
  const weights = controlRows(shape, order, space);
  const corners = shape.vertices.length;
  const rowsAlong = (edge: number): number[][] =>
    range(corners === 2 ? 1 : order + 1).map((j) =>
      range(order + 1 - (corners === 3 ? j : 0)).map(
        (i) => turnedNodes(shape, order, edge, 1)[nodeAt(shape, order, [i, j, 0])],
      ),
    );
  return {
    shape,
    order,
    corners,
    fromNodes: compressRows(lattice(shape, order).map((point) => weights[space.find(point.slice(0, shape.dimension))])),
    rows: range(corners === 2 ? 1 : corners).map(rowsAlong),
  };
});

/** `nodes` holds x, y, z for each node of a face. */
export function netThrough(layout: NetLayout, nodes: Float64Array): Net {
  const points = briefFloats(nodes.length);
  mapPoints(layout.fromNodes, nodes, points);
  return { layout, points };
}

export const segmentNet = (from: Vector, to: Vector): Net => ({
  layout: netLayout(SHAPES.line, 1),
  points: Float64Array.of(...from, ...to),
});

/** The mean of the corners. */
export function middleOfNet({ layout: { corners }, points }: Net): Vector {
  const middle: Vector = [0, 0, 0];
  for (let at = 0; at < 3 * corners; at++) middle[at % 3] += points[at] / corners;
  return middle;
}

export const edgeLength = ({ layout, points }: Net, edge: number): number =>
  separation(points, edge, (edge + 1) % layout.corners);

export function longestEdge(net: Net): number {
  let best = 0;
  for (let edge = 1; edge < net.layout.rows.length; edge++)
    if (edgeLength(net, edge) > edgeLength(net, best)) best = edge;
  return best;
}

export const sizeOfNet = (net: Net): number => edgeLength(net, longestEdge(net));

/** De Casteljau's algorithm at the middle of an edge. Both halves face the same way as the whole. */
export function bisect({ layout, points, cuts = 0 }: Net, edge: number): [Net, Net] {
  const first = briefCopy(points);
  const second = briefCopy(points);
  for (const row of layout.rows[edge]) {
    const degree = row.length - 1;
    for (let level = 1; level <= degree; level++) {
      for (let c = 0; c < 3; c++) {
        for (let k = 0; k <= degree - level; k++)
          second[3 * row[k] + c] = 0.5 * (second[3 * row[k] + c] + second[3 * row[k + 1] + c]);
        first[3 * row[level] + c] = second[3 * row[0] + c];
      }
    }
  }
  return [
    { layout, points: first, cuts: cuts | (1 << ((edge + 1) % layout.corners)) },
    { layout, points: second, cuts: cuts | (layout.corners === 2 ? 1 : 1 << ((edge || layout.corners) - 1)) },
  ];
}

/** An edge of a polygon's net, as a net of its own. */
export function edgeNet({ layout, points }: Net, edge: number): Net {
  const line = netLayout(SHAPES.line, layout.order);
  const own = briefFloats(3 * (layout.order + 1));
  line.rows[0][0].forEach((point, i) => {
    for (let c = 0; c < 3; c++) own[3 * point + c] = points[3 * layout.rows[edge][0][i] + c];
  });
  return { layout: line, points: own };
}

/** A net in the frame with an origin and two or three axes. With two, it is projected on z = 0. */
export function inFrame({ layout, points }: Net, origin: Vector, axes: Vector[]): Net {
  const turned = briefFloats(points.length);
  for (let at = 0; at < points.length; at += 3) {
    const x = points[at] - origin[0];
    const y = points[at + 1] - origin[1];
    const z = points[at + 2] - origin[2];
    for (let c = 0; c < axes.length; c++) turned[at + c] = x * axes[c][0] + y * axes[c][1] + z * axes[c][2];
  }
  return { layout, points: turned };
}

const step = (points: Float64Array, from: number, to: number): Vector =>
  subtract(pointAt(points, to), pointAt(points, from));

/** The differences of a net along an edge, in its first `rowCount` rows. The derivative is a positive blend of them. */
export function stepsAlong({ layout, points }: Net, edge: number, rowCount = Infinity): Vector[] {
  return layout.rows[edge].slice(0, rowCount).flatMap((row) => row.slice(1).map((to, i) => step(points, row[i], to)));
}

/** Likewise, away from that edge. In a triangle they run beside the shorter of the other two, which suits needles. */
export function stepsAway(net: Net, edge: number): Vector[] {
  const rows = net.layout.rows[edge];
  const shift = Number(net.layout.corners === 3 && edgeLength(net, (edge + 1) % 3) < edgeLength(net, (edge + 2) % 3));
  return rows.slice(1).flatMap((row, j) => row.map((to, i) => step(net.points, rows[j][i + shift], to)));
}

/** The outward unit normal of the straight face. A curve lies in z = 0, with the mesh on its left. */
export function normalOfNet({ layout: { corners }, points }: Net): Vector {
  if (corners === 2) return unit(cross(step(points, 0, 1), [0, 0, 1]));
  return unit(cross(step(points, 0, 2), step(points, 1, 3 % corners)));
}

/** A bound on how far a face is from being flat and straight-sided, and so from filling its hull. */
export function sag(net: Net): number {
  const { layout, points } = net;
  const straight = briefFloats(points.length);
  mapPoints(reordering(layout.shape, 1, layout.order), points, straight);
  let most = 0;
  for (let at = 0; at < points.length; at++) most = Math.max(most, Math.abs(points[at] - straight[at]));
  return Math.sqrt(3) * most + (layout.corners === 4 ? Math.abs(dot(normalOfNet(net), step(points, 0, 1))) : 0);
}

export function boxOfNet({ points }: Net, margin: number): number[] {
  const box = [Infinity, Infinity, Infinity, -Infinity, -Infinity, -Infinity];
  for (let at = 0; at < points.length; at += 3) {
    for (let c = 0; c < 3; c++) {
      box[c] = Math.min(box[c], points[at + c] - margin);
      box[3 + c] = Math.max(box[3 + c], points[at + c] + margin);
    }
  }
  return box;
}
