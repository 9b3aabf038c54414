/**
 * The way from a coarse mesh to a much finer metric, in steps. Halving all long edges at once would refine in every direction, where the
 * metric may ask for one: the cells then multiply, and most have to be merged again. So each step relaxes the metric along the directions in
 * which the first mesh's edges are more than some ratio too long, and the ratio grows from step to step.
 */

import { range, sharedCopy } from '../../base/arrays.js';
import { type Complex, PASSIVE } from '../../fitted/complex/complex.js';
import { edgeSpreads } from '../../fitted/complex/implied.js';
import { setRefinement } from '../../mesh/metric/background.js';
import { rootAt } from '../../mesh/metric/measures.js';
import {
  applied,
  composed,
  inBasis,
  logarithm,
  type Spectrum,
  spectrumOf,
  type Tensor,
  tensorAt,
} from '../../mesh/metric/tensor.js';
import type { Field } from './field.js';

/** One sweep keeps up with this growth. */
const [FIRST_RATIO, GROWTH] = [2, 1.5];
/** A vertex whose edges are no more than this many times too long is given its metric at once. */
const NEAR_ENOUGH = 3;

/** Measures the complex as it is now. The fields that come before the `target` share their arrays, which each overwrites. */
export function approachTo(target: Field, complex: Complex): Iterable<Field> {
  const { roots, flags, count } = complex.vertices;
  const spreads = edgeSpreads(complex);
  // In the metric, the spread of the edges has the squares of the ratios by which they are too long as its eigenvalues.
  const far = range(count).flatMap((vertex) => {
    const root = rootAt(roots, vertex);
    const columns = [applied(root, [1, 0, 0]), applied(root, [0, 1, 0]), applied(root, [0, 0, 1])];
    const reduced = inBasis(tensorAt(spreads, vertex), columns);
    if (flags[vertex] & PASSIVE || !(reduced[0] + reduced[2] + reduced[5] > NEAR_ENOUGH ** 2)) return [];
    const { values, vectors } = spectrumOf(reduced);
    const excess = { values, vectors: vectors.map((vector) => applied(root, vector)) };
    const own = logarithm(composed({ ...excess, values: [1, 1, 1] }));
    return Math.max(...values) > NEAR_ENOUGH ** 2 ? [{ vertex, excess, own }] : [];
  });
  return steps(target, far);
}

function* steps(target: Field, far: { vertex: number; excess: Spectrum; own: Tensor }[]): Generator<Field> {
  const logs = far.length > 0 ? sharedCopy(target.logs) : target.logs;
  const limited = target.limited && { ...target.limited, refinements: sharedCopy(target.limited.refinements) };
  for (
    let ratio = FIRST_RATIO;
    far.some(({ excess }) => Math.max(...excess.values) > GROWTH * ratio ** 2);
    ratio *= GROWTH
  ) {
    for (const { vertex, excess, own } of far) {
      const relaxed = logarithm(
        composed({ ...excess, values: excess.values.map((value) => Math.min(1, ratio ** 2 / Math.abs(value))) }),
      );
      for (let c = 0; c < 6; c++) logs[6 * vertex + c] = target.logs[6 * vertex + c] + relaxed[c] - own[c];
      if (limited) setRefinement(limited.refinements, vertex, logs, limited.plain);
    }
    yield { ...target, logs, limited };
  }
}
