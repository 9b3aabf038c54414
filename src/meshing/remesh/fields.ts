/** From what the user asked for to the two metrics that matter: the one that is reported on, and the one that is followed. */

import { range, sharedFloats } from '../../base/arrays.js';
import { once } from '../../base/memo.js';
import type { Complex } from '../../fitted/complex/complex.js';
import { REFINEMENT, setRefinement } from '../../mesh/metric/background.js';
import { grade } from '../../mesh/metric/gradation.js';
import { logarithm, type Tensor, tensorAt } from '../../mesh/metric/tensor.js';
import { pointAt, type Vector } from '../../numerics/dense/vector.js';
import { applyField, backgroundOf, type Field } from './field.js';
import { graphOf, type Limits, limitMetric, noSmallerThan } from './limits.js';
import { planThinLayers, type ThinLayers } from './thin-layers.js';

/** A function, or six numbers for each node of the mesh that the complex was taken from. */
export type Given = Float64Array | ((point: Vector) => Tensor);

export interface Fields {
  /** As given, and graded if that was asked for. */
  asked: Field;
  /** With the limits. It is the same field if there are none. */
  followed: Field;
  limits: Limits;
  /** If that leaves thin layers at the walls to be added. */
  thinLayers?: ThinLayers;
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
  const thinLayers = planThinLayers(complex, graded, asked, order);
  const thicknesses = thinLayers?.thicknesses ?? new Map();
  const { tensors, least, ...limits } = limitMetric(complex, graded, { order, thicknesses }, graph);
  const followed = tensors === graded ? asked : withLinearLimits(fieldOf(tensors, least), asked);
  applyField(complex, followed);
  return { asked, followed, limits, thinLayers };
}

/** A limit that cuts no size by more than this may as well vary geometrically. */
const MILD_LIMIT = 1 / 3;

function withLinearLimits(field: Field, { logs: plain }: Field): Field {
  const vertices = range(plain.length / 6);
  const refinements = sharedFloats(REFINEMENT * vertices.length);
  for (const vertex of vertices) setRefinement(refinements, vertex, field.logs, plain);
  const isMild = vertices.every((vertex) => refinements[REFINEMENT * vertex + 6] > MILD_LIMIT);
  return isMild ? field : { ...field, limited: { plain, refinements } };
}

export function logsOf(tensors: Float64Array): Float64Array {
  const logs = sharedFloats(tensors.length);
  for (let vertex = 0; 6 * vertex < logs.length; vertex++) logs.set(logarithm(tensorAt(tensors, vertex)), 6 * vertex);
  return logs;
}
