/** From what the user asked for to the two metrics that matter: the one that is reported on, and the one that is followed. */

import { range, sharedFloats } from '../../base/arrays.js';
import { once } from '../../base/memo.js';
import type { Complex } from '../../fitted/complex/complex.js';
import { grade } from '../../mesh/metric/gradation.js';
import { logarithm, type Tensor, tensorAt } from '../../mesh/metric/tensor.js';
import { pointAt, type Vector } from '../../numerics/dense/vector.js';
import { backgroundOf, type Field } from './field.js';
import { graphOf, type Limits, limitMetric } from './limits.js';

/** A function, or six numbers for each node of the mesh that the complex was taken from. */
export type Given = Float64Array | ((point: Vector) => Tensor);

export interface Fields {
  /** As given, and graded if that was asked for. */
  asked: Field;
  /** With the limits. It is the same field if there are none. */
  followed: Field;
  limits: Limits;
}

/** Also gives the complex's vertices their homes. */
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
  const { tensors, ...limits } = limitMetric(complex, graded, order, graph);

  const background = backgroundOf(complex);
  const ofSampled = logsOf(sampled);
  const fieldOf = (own: Float64Array): Field => {
    const logs = own === sampled ? ofSampled : logsOf(own);
    if (!isFunction) return { background, logs };
    return {
      background,
      logs: logs.map((value, at) => value - ofSampled[at]),
      logAt: (point) => logarithm(given(point)),
    };
  };
  const asked = fieldOf(graded);
  return { asked, followed: tensors === graded ? asked : fieldOf(tensors), limits };
}

function logsOf(tensors: Float64Array): Float64Array {
  const logs = sharedFloats(tensors.length);
  for (let vertex = 0; 6 * vertex < logs.length; vertex++) logs.set(logarithm(tensorAt(tensors, vertex)), 6 * vertex);
  return logs;
}
