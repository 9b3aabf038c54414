/**
 * A straight edge of length h, in a layer that turns with the curvature κ, leaves the layer's direction at each end by an offset κ h² / 2.
 * Where that is many times the layer's size across, no cell is good in the metric of its own vertices, and edits no longer tell better from worse.
 */

import type { Complex } from '../../fitted/complex/complex.js';
import { composed, spectrumOf, type Tensor, tensorAt } from '../../mesh/metric/tensor.js';
import { dot, pointAt, reject, separation, subtract, unit, type Vector } from '../../numerics/dense/vector.js';
import { eachMeasured } from './field.js';

/**
 * In sizes across: a metric that asks for more offset than the first is limited to the second. Unit edges have an offset of about 1 and the
 * same length either way, but their cells are then measured as they really are.
 */
export const MOST_OFFSET = 12;
const LIMITED_OFFSET = 3;
/** A metric has a direction across if its smallest size is below this share of the next. */
const LAYERED = 0.1;

/** Of a tensor that has such a direction: that, its size, and the largest size. */
function layerOf(tensor: Tensor): { across: Vector; thickness: number; length: number } | undefined {
  const { values, vectors } = spectrumOf(tensor);
  const [most, next, least] = values.toSorted((a, b) => b - a);
  if (next > LAYERED ** 2 * most) return undefined;
  return { across: vectors[values.indexOf(most)], thickness: 1 / Math.sqrt(most), length: 1 / Math.sqrt(least) };
}

/** The size along each edge at which the offset is the most, wherever the metric's is larger. */
export function turningLimits(complex: Complex, wanted: Float64Array): [number, Tensor][] {
  const { points, count } = complex.vertices;
  const layers = Array.from({ length: count }, (_, vertex) => layerOf(tensorAt(wanted, vertex)));
  const steepest = new Map<number, { value: number; along: Vector }>();
  if (!layers.some(Boolean)) return [];
  eachMeasured(complex, (own) => {
    for (let i = 0; i < own.length; i++) {
      const here = layers[own[i]];
      for (let j = 0; here && j < own.length; j++) {
        const there = layers[own[j]];
        if (!there || j === i) continue;
        const sine = Math.sqrt(Math.max(0, 1 - dot(here.across, there.across) ** 2));
        const value = sine / (separation(points, own[i], own[j]) * 2 * MOST_OFFSET * here.thickness);
        if (!(value * here.length ** 2 > 1) || value <= (steepest.get(own[i])?.value ?? 0)) continue;
        const edge = subtract(pointAt(points, own[j]), pointAt(points, own[i]));
        steepest.set(own[i], { value, along: unit(reject(edge, here.across)) });
      }
    }
  });
  return Array.from(steepest, ([vertex, { value, along }]) => [
    vertex,
    composed({ values: [(value * MOST_OFFSET) / LIMITED_OFFSET], vectors: [along] }),
  ]);
}
