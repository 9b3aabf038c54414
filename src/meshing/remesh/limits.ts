/** Changes a metric where no mesh could follow it: at tightly curved walls, beside cells that stay, in stacks, and on periodic sides. */

import { bucketed, range } from '../../base/arrays.js';
import {
  type Complex,
  DOWN,
  eachSimplex,
  FIRST_PERIODIC,
  hasPartners,
  PASSIVE,
  UP,
} from '../../fitted/complex/complex.js';
import { grade, gradeLeastSizes, type VertexGraph } from '../../mesh/metric/gradation.js';
import {
  applied,
  composed,
  flattened,
  inBasis,
  intersection,
  isotropic,
  mapped,
  spectrumOf,
  type Tensor,
  tensorAt,
} from '../../mesh/metric/tensor.js';
import { PartTable } from '../../mesh/topology/part-table.js';
import { turn, turnBack } from '../../numerics/dense/rigid.js';
import { dot, pointAt, subtract, type Vector } from '../../numerics/dense/vector.js';
import { curvatureLimits } from './curvature.js';
import { eachMeasured, leadersInColumns } from './field.js';
import { turningLimits } from './turning.js';

/** Away from where it arises, a limit's sizes change by this much over a unit of distance. */
const LIMIT_GRADING = 1;
/** A limit that raises no eigenvalue by this share is not worth having. */
const SLIGHT = 0.1;
/** Triangles between columns have a right angle, and their diagonals are too long unless the columns are closer than 1. */
const COLUMN_SPACING = 0.85;

export function graphOf(complex: Complex): VertexGraph {
  const { count, points } = complex.vertices;
  const table = new PartTable(count, 7 * count);
  const ends: number[] = [];
  eachMeasured(complex, (own) => {
    for (let i = 1; i < own.length; i++)
      for (let j = 0; j < i; j++) if (table.addEdge(own[i], own[j]) === ends.length / 2) ends.push(own[i], own[j]);
  });
  const neighbours = bucketed(count, (put) => {
    for (let k = 0; k < ends.length; k++) put(ends[k], ends[k ^ 1]);
  });
  return { points, neighbours };
}

/** At how many vertices of the input each cause changed the metric, not counting those that gradation reached. */
export interface Limits {
  atCurvedWalls: number;
  atTurningLayers: number;
  atKeptCells: number;
  atPartners: number;
}

/** `given` has six numbers for each vertex, and is returned itself if nothing has to change. */
export function limitMetric(
  complex: Complex,
  given: Float64Array,
  { order, thicknesses }: { order: number; thicknesses: Map<number, number> },
  graph: () => VertexGraph,
): Limits & { tensors: Float64Array; least?: Float64Array } {
  const { count } = complex.vertices;
  const { normal } = complex.frame;
  const inPlane = (tensor: Tensor): Tensor => (normal ? flattened(tensor, normal) : tensor);
  const leaders = leadersInColumns(complex);
  const held = heldTensors(complex, leaders);
  const least = held.size + thicknesses.size > 0 ? leastSizes(held, thicknesses, graph()) : undefined;
  const blended = least ? noSmallerThan(least, given) : given;
  for (const vertex of thicknesses.keys()) for (let c = 0; c < 6; c++) blended[6 * vertex + c] /= COLUMN_SPACING ** 2;
  // Each vertex of a layer has its own limit, which needs no gradation.
  const turning = turningLimits(complex, blended);
  const wanted = turning.length > 0 ? blended.slice() : blended;
  for (const [vertex, limit] of turning) wanted.set(inPlane(intersection(tensorAt(wanted, vertex), limit)), 6 * vertex);
  const limits = new Map<number, Tensor>();
  /** Returns how many of them bind. */
  const impose = (all: Iterable<[vertex: number, limit: Tensor]>): number => {
    const bound = new Set<number>();
    for (const [vertex, limit] of all) {
      const own = tensorAt(wanted, vertex);
      if (intersection(own, limit, SLIGHT) === own) continue;
      limits.set(
        vertex,
        intersection(limits.get(vertex) ?? isotropic(1e-6 * Math.min(...spectrumOf(own).values)), limit),
      );
      bound.add(vertex);
    }
    return bound.size;
  };
  const atCurvedWalls = impose(curvatureLimits(complex, leaders, wanted, order));
  impose(held);
  const atPartners = impose(alongColumns(complex, leaders, wanted)) + impose(acrossPeriods(complex, wanted, limits));
  const counts = { atCurvedWalls, atTurningLayers: turning.length, atKeptCells: held.size, atPartners, least };
  if (limits.size === 0) return { tensors: wanted, ...counts };

  const spread = new Float64Array(6 * count);
  for (const [vertex, limit] of limits) spread.set(limit, 6 * vertex);
  grade(graph(), spread, [...limits.keys()], LIMIT_GRADING, wanted);
  const tensors = wanted.slice();
  for (let vertex = 0; vertex < count; vertex++) {
    if (spread[6 * vertex] === 0) continue;
    const both = intersection(tensorAt(wanted, vertex), tensorAt(spread, vertex));
    tensors.set(inPlane(both), 6 * vertex);
  }
  return { tensors, ...counts };
}

/** At the vertices of edges that stay, the metric in which those are of unit length. Across them it has their smaller size. */
function heldTensors({ frame, vertices, simplices }: Complex, leaders: Int32Array): Map<number, Tensor> {
  const edgesAt = new Map<number, Vector[]>();
  eachSimplex(simplices[1], 1, (line, ends) => {
    const [a, b] = [leaders[ends[0]], leaders[ends[1]]];
    if (!frame.kinds[simplices[1].kind[line]].isHeld || a === b) return;
    const edge = subtract(pointAt(vertices.points, b), pointAt(vertices.points, a));
    for (const vertex of [a, b]) if (!edgesAt.get(vertex)?.push(edge)) edgesAt.set(vertex, [edge]);
  });
  const tensors = new Map<number, Tensor>();
  for (const [vertex, edges] of edgesAt) {
    // Unit edges that point every way in d dimensions have the mean e eᵀ = M⁻¹ / d.
    const { values, vectors } = spectrumOf(composed({ values: edges.map(() => 1 / edges.length), vectors: edges }));
    const shortest = Math.min(...edges.map((edge) => dot(edge, edge)));
    tensors.set(
      vertex,
      composed({ values: values.map((value) => 1 / Math.max(shortest, (frame.dimension - 1) * value)), vectors }),
    );
  }
  return tensors;
}

/** For each vertex, a floor under its sizes: the cells that stay are no smaller, nor the wall's triangles any thinner. */
function leastSizes(held: Map<number, Tensor>, thicknesses: Map<number, number>, graph: VertexGraph): Float64Array {
  const least = new Float64Array(graph.neighbours.start.length - 1);
  for (const [vertex, thickness] of thicknesses) least[vertex] = thickness;
  for (const [vertex, tensor] of held) least[vertex] = 1 / Math.sqrt(Math.max(...spectrumOf(tensor).values));
  gradeLeastSizes(graph, least, LIMIT_GRADING);
  return least;
}

export function noSmallerThan(least: Float64Array, given: Float64Array): Float64Array {
  const tensors = given.slice();
  for (const [vertex, size] of least.entries())
    if (size > 0)
      tensors.set(
        mapped(tensorAt(given, vertex), (value) => Math.min(value, size ** -2)),
        6 * vertex,
      );
  return tensors;
}

/** What the metric at each end of a column asks of the edges across it: M - (M d)(M d)ᵀ / (dᵀ M d), for the rise d. */
function* alongColumns({ vertices }: Complex, leaders: Int32Array, wanted: Float64Array): Generator<[number, Tensor]> {
  const { partners, slots, points, count } = vertices;
  for (let vertex = 0; vertex < count && slots > 0; vertex++) {
    const [above, below] = [partners[slots * vertex + UP], partners[slots * vertex + DOWN]];
    if (above < 0 === below < 0) continue;
    let far = vertex;
    for (const slot = above < 0 ? DOWN : UP; partners[slots * far + slot] >= 0; ) far = partners[slots * far + slot];
    if (leaders[far] === vertex) continue;
    const [own, rise] = [
      tensorAt(wanted, vertex),
      subtract(pointAt(points, Math.max(above, below)), pointAt(points, vertex)),
    ];
    const pull = applied(own, rise);
    const along = composed({ values: [1 / dot(pull, rise)], vectors: [pull] });
    yield [leaders[far], own.map((value, c) => value - along[c]) as Tensor];
  }
}

/** Each vertex gets what its periodic images ask for. A corner of a box reaches its last image in three steps. */
export function* acrossPeriods(
  { frame, vertices }: Complex,
  wanted: Float64Array,
  limits: Map<number, Tensor>,
): Generator<[number, Tensor]> {
  const { partners, slots, flags, count } = vertices;
  const paired = range(slots > FIRST_PERIODIC ? count : 0).filter(
    (vertex) => !(flags[vertex] & PASSIVE) && hasPartners(vertices, vertex),
  );
  const axes = range(3).map((axis) => range(3).map((c) => Number(c === axis)));
  for (const vertex of range(Math.min(3, frame.motions.length)).flatMap(() => paired)) {
    for (let slot = FIRST_PERIODIC; slot < slots; slot++) {
      const partner = partners[slots * vertex + slot];
      if (partner < 0) continue;
      const own = intersection(tensorAt(wanted, partner), limits.get(partner) ?? isotropic(0));
      const motion = frame.motions[(slot - FIRST_PERIODIC) >> 1];
      yield [
        vertex,
        inBasis(
          own,
          axes.map((axis) => (slot & 1 ? turnBack : turn)(motion, axis)),
        ),
      ];
    }
  }
}
