/** From what the user asked for to the two metrics that matter: the one that is reported on, and the one that is followed. */

import { range, sharedFloats, sum } from '../../base/arrays.js';
import { once } from '../../base/memo.js';
import type { Complex } from '../../fitted/complex/complex.js';
import { grade } from '../../mesh/metric/gradation.js';
import { edgeLength } from '../../mesh/metric/measures.js';
import { logarithm, type Tensor, tensorAt } from '../../mesh/metric/tensor.js';
import { pointAt, type Vector } from '../../numerics/dense/vector.js';
import { applyField, backgroundOf, type Field } from './field.js';
import { graphOf, type Limits, limitMetric, noSmallerThan } from './limits.js';
import { leastThicknesses, Profiles, wallsOf } from './thin-layers.js';

/** A function, or six numbers for each node of the mesh that the complex was taken from. */
export type Given = Float64Array | ((point: Vector) => Tensor);

export interface Fields {
  /** As given, and graded if that was asked for. */
  asked: Field;
  /** With the limits. It is the same field if there are none. */
  followed: Field;
  limits: Limits;
  /** If that leaves thin layers at the walls to be added: their metric, and about how many triangles they will have. */
  thinLayers?: { profiles: Profiles; count: number };
}

/** Also gives the complex's vertices their homes, and the metric that is followed. */
export function fieldsFor(
  complex: Complex,
  given: Given,
  { order, grading }: { order: number; grading?: number },
): Fields {
  const { count, points, origin } = complex.vertices;
  const isFunction = typeof given === 'function';
  const sampled = new Float64Array(6 * count);
  for (let vertex = 0; vertex < count; vertex++)
    sampled.set(isFunction ? given(pointAt(points, vertex)) : tensorAt(given, origin[vertex]), 6 * vertex);
  const graph = once(() => graphOf(complex));
  const graded = grading === undefined ? sampled : sampled.slice();
  if (grading !== undefined) grade(graph(), graded, range(count), grading);
  const thicknesses = leastThicknesses(complex, graded, order);
  const { tensors, least, ...limits } = limitMetric(complex, graded, { order, thicknesses }, graph);

  const background = backgroundOf(complex);
  const fieldOf = (own: Float64Array, floor?: Float64Array): Field => {
    if (!isFunction) return { background, logs: logsOf(own) };
    const base = logsOf(floor ? noSmallerThan(floor, sampled) : sampled);
    return {
      background,
      logs: logsOf(own).map((value, at) => value - base[at]),
      exact: { metricAt: given, least: floor },
    };
  };
  const asked = fieldOf(graded);
  const followed = tensors === graded ? asked : fieldOf(tensors, least);
  applyField(complex, followed);
  return {
    asked,
    followed,
    limits,
    thinLayers: thicknesses.size > 0 ? planLayers(complex, asked, thicknesses) : undefined,
  };
}

function logsOf(tensors: Float64Array): Float64Array {
  const logs = sharedFloats(tensors.length);
  for (let vertex = 0; 6 * vertex < logs.length; vertex++) logs.set(logarithm(tensorAt(tensors, vertex)), 6 * vertex);
  return logs;
}

/** The columns take about this share of the least thickness. */
const COLUMN_SHARE = 0.4;
/** More levels than this are not counted, since a mesh with so many is refused anyway. */
const MOST_LEVELS = 1e5;

function planLayers(complex: Complex, asked: Field, thicknesses: Map<number, number>): Fields['thinLayers'] {
  const { points, roots } = complex.vertices;
  const profiles = new Profiles(complex, asked);
  const counts = wallsOf(complex).lines.map(({ ends: [a, b], normals: [normal] }) => {
    let levels = -1;
    for (const _ of profiles.above(pointAt(points, a), normal, COLUMN_SHARE * (thicknesses.get(a) ?? 0)))
      if (++levels === MOST_LEVELS) return Infinity;
    return 2 * levels * edgeLength(points, roots, a, b);
  });
  return { profiles, count: sum(counts) };
}
