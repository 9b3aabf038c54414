/**
 * The way from a coarse mesh to a much finer metric, in steps. Halving all long edges at once would refine in every direction, where the
 * metric may ask for one: the cells then multiply, and most have to be merged again. So each step relaxes the metric along the directions in
 * which the first mesh's edges are more than some ratio too long, and the ratio grows from step to step.
 */

import { range, sharedCopy } from '../../base/arrays.js';
import type { Complex } from '../../fitted/complex/complex.js';
import { ROOT } from '../../mesh/metric/measures.js';
import { applied, composed, inBasis, logarithm, type Spectrum, spectrumOf, type Tensor, tensorAt } from '../../mesh/metric/tensor.js';
import { eachMeasured, type Field } from './field.js';

const FIRST_RATIO = Number(process.env.A0 ?? 2);
const GROWTH = Number(process.env.AF ?? 1.5);
/** A vertex whose edges are no more than this many times too long is given its metric at once. */
const NEAR_ENOUGH = Number(process.env.AN ?? 3);

/** Measures the complex as it is now. The fields that come before the `target` share one array, which each overwrites. */
export function approachTo(target: Field, complex: Complex): Iterable<Field> {
  const { points, roots, count } = complex.vertices;
  const [sums, counts] = [new Float64Array(6 * count), new Int32Array(count)];
  const rootAt = (vertex: number): Tensor => Array.from(roots.subarray(ROOT * vertex, ROOT * vertex + 6)) as Tensor;
  eachMeasured(complex, (own) => {
    for (let i = 1; i < own.length; i++) {
      for (let j = 0; j < i; j++) {
        const x = points[3 * own[i]] - points[3 * own[j]];
        const y = points[3 * own[i] + 1] - points[3 * own[j] + 1];
        const z = points[3 * own[i] + 2] - points[3 * own[j] + 2];
        for (let end = 0; end < 2; end++) {
          const at = 6 * own[end === 0 ? i : j];
          sums[at] += x * x;
          sums[at + 1] += x * y;
          sums[at + 2] += y * y;
          sums[at + 3] += x * z;
          sums[at + 4] += y * z;
          sums[at + 5] += z * z;
          counts[at / 6]++;
        }
      }
    }
  });
  // With y = R e, unit edges that point every way in d dimensions have the mean y yᵀ = I / d. So its eigenvalues are squared ratios.
  const far = range(count).flatMap((vertex) => {
    const root = rootAt(vertex);
    const mean = tensorAt(sums, vertex).map((value) => (value * complex.frame.dimension) / counts[vertex]) as Tensor;
    const columns = [applied(root, [1, 0, 0]), applied(root, [0, 1, 0]), applied(root, [0, 0, 1])];
    const reduced = inBasis(mean, columns);
    if (!(reduced[0] + reduced[2] + reduced[5] > NEAR_ENOUGH ** 2)) return [];
    const { values, vectors } = spectrumOf(reduced);
    const excess = { values, vectors: vectors.map((vector) => applied(root, vector)) };
    const own = logarithm(composed({ ...excess, values: [1, 1, 1] }));
    return Math.max(...values) > NEAR_ENOUGH ** 2 ? [{ vertex, excess, own }] : [];
  });
  return steps(target, far);
}

function* steps(target: Field, far: { vertex: number; excess: Spectrum; own: Tensor }[]): Generator<Field> {
  const logs = far.length > 0 ? sharedCopy(target.logs) : target.logs;
  for (let ratio = FIRST_RATIO; far.some(({ excess }) => Math.max(...excess.values) > GROWTH * ratio ** 2); ratio *= GROWTH) {
    for (const { vertex, excess, own } of far) {
      const relaxed = logarithm(composed({ ...excess, values: excess.values.map((value) => Math.min(1, ratio ** 2 / Math.abs(value))) }));
      for (let c = 0; c < 6; c++) logs[6 * vertex + c] = target.logs[6 * vertex + c] + relaxed[c] - own[c];
    }
    yield { ...target, logs };
  }
}
