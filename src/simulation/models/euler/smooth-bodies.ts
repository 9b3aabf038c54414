/** The bodies of a 2D case that have slip walls all round, and no edge at which the flow would choose to leave. */

import { cheapest, largest, sum } from '../../../base/arrays.js';
import { Cells } from '../../../mesh/mesh.js';
import { boundarySides } from '../../../mesh/topology/boundary.js';
import { sideNodes } from '../../../mesh/topology/topology.js';
import { between, cross, distance, dot, pointAt, subtract, type Vector } from '../../../numerics/dense/vector.js';
import type { Case } from '../../case/case.js';
import { connectedOf } from '../../case/case.js';
import { assignments } from '../../walls/interfaces.js';

/** A vertex is an edge if the wall turns by more than this, or with a radius below this share of the body's size. */
const [SHARPEST_TURN, LEAST_RADIUS] = [(65 * Math.PI) / 180, 0.01];

export interface SmoothBodies {
  /** A point of each. */
  places: Vector[];
  /** The body that a point of a slip wall belongs to, or -1. */
  bodyAt(position: Vector): number;
}

export function smoothBodies(flowCase: Case): SmoothBodies {
  const { mesh, topology } = connectedOf(flowCase);
  const types = Object.values(flowCase.settings.boundaries).map(({ type }) => type);
  const [cells, assigned] = [new Cells(mesh), assignments(flowCase, mesh)];
  // Each side runs with the fluid on its left.
  const sides = boundarySides(mesh, topology)
    .filter((side) => types[assigned[topology.faceEntity[side]]] === 'slip-wall')
    .map((side) => sideNodes(cells, mesh.order, side));
  const next = new Map(sides.map(([from, to]) => [from, to]));
  const [places, bodyOf]: [Vector[], Map<number, number>] = [[], new Map()];
  for (const start of next.keys()) {
    const loop: number[] = [];
    let vertex: number | undefined = start;
    for (; vertex !== undefined && !bodyOf.has(vertex); vertex = next.get(vertex)) {
      bodyOf.set(vertex, -1);
      loop.push(vertex);
    }
    const corners = loop.map((own) => pointAt(mesh.points, own));
    if (vertex !== start || loop.length === 0 || !isSmoothHole(corners)) continue;
    for (const own of loop) bodyOf.set(own, places.length);
    places.push(corners[0]);
  }
  const middles = sides.map(([from, to]) => ({
    at: between(pointAt(mesh.points, from), pointAt(mesh.points, to), 0.5),
    body: bodyOf.get(from) ?? -1,
  }));
  return { places, bodyAt: (position) => cheapest(middles, ({ at }) => distance(at, position))?.body ?? -1 };
}

function isSmoothHole(corners: Vector[]): boolean {
  const steps = corners.map((corner, k) => subtract(corners[(k + 1) % corners.length], corner));
  const lengths = steps.map((step) => Math.hypot(...step));
  // Positive to the right, which is the way round a hole.
  const turns = steps.map((step, k) => {
    const before = steps.at(k - 1) as Vector;
    return Math.atan2(cross(step, before)[2], dot(step, before));
  });
  const tip = cheapest(corners, (corner) => -distance(corner, corners[0])) as Vector;
  const size = largest(corners.map((corner) => distance(corner, tip)));
  const isGentle = (turn: number, k: number): boolean =>
    turn < SHARPEST_TURN && turn * LEAST_RADIUS * size < (lengths[k] + (lengths.at(k - 1) as number)) / 2;
  return sum(turns) > 0 && turns.every(isGentle);
}
