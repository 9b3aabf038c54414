import type { Expansion } from '../../validity/jacobian/expansion.js';

const ROUNDING_MARGIN = 1e-9;
/** Of Newton's method for the window: the step that ends it, and the most that it takes. */
const SETTLED = 1e-4;
const MOST_ITERATIONS = 8;
/** The coefficients that may lie outside the window, and their L. */
let outliers = new Int32Array(0);
let logarithms = new Float64Array(0);

/**
 * A penalty on the spread of J in a cell. With J's Bezier coefficients c_k, the quality is at least `goal` if all
 * log c_k fit in a window of width w = -log(goal). So
 *
 *   E = min over b ≥ 0 of Σ_k dist(L(c_k/ε), [b, b + w])³,   L(t) = log t for t > 1, and t - 1 otherwise.
 *
 * L continues the logarithm along its tangent below the `regularisation` ε, so an inverted cell has a finite energy
 * whose gradient untangles it. As ε → 0 this becomes a barrier. Newton's method finds b, and since b is optimal, the
 * gradient of E needs no derivative of it.
 *
 * The expansion's `weights` receive the energy's derivative by each coefficient.
 */
export function spreadEnergy(
  { coefficients, least, most, weights }: Expansion,
  goal: number,
  regularisation: number,
): number {
  if (outliers.length < coefficients.length)
    [outliers, logarithms] = [new Int32Array(coefficients.length), new Float64Array(coefficients.length)];
  const width = -Math.log(goal);
  const lowest = continuedLogarithm(least / regularisation);
  const highest = continuedLogarithm(most / regularisation);
  // b stays between `lowest` and `highest - width`. What lies inside the window for all such b needs no logarithm.
  const safeFrom = regularisation * Math.exp(Math.max(0, lowest, highest - width) + ROUNDING_MARGIN);
  const safeTo = regularisation * Math.exp(Math.max(0, Math.min(lowest, highest - width)) + width - ROUNDING_MARGIN);
  const [places, values] = [outliers, logarithms];
  let count = 0;
  for (let k = 0; k < coefficients.length; k++) {
    weights[k] = 0;
    if (coefficients[k] > safeFrom && coefficients[k] < safeTo) continue;
    places[count] = k;
    values[count++] = continuedLogarithm(coefficients[k] / regularisation);
  }
  let bottom = Math.max(0, (lowest + highest - width) / 2);
  for (let iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
    let descent = 0;
    let hessian = 0;
    for (let k = 0; k < count; k++) {
      const excess = excessOf(values[k] - bottom, width);
      descent += excess * Math.abs(excess);
      hessian += 2 * Math.abs(excess);
    }
    const next = Math.max(0, bottom + (descent / hessian || 0));
    const settled = Math.abs(next - bottom) < SETTLED;
    bottom = next;
    if (settled) break;
  }
  let energy = 0;
  for (let k = 0; k < count; k++) {
    const excess = excessOf(values[k] - bottom, width);
    energy += excess * excess * Math.abs(excess);
    weights[places[k]] = (3 * excess * Math.abs(excess)) / Math.max(coefficients[places[k]], regularisation);
  }
  return energy;
}

const continuedLogarithm = (ratio: number): number => (ratio > 1 ? Math.log(ratio) : ratio - 1);

/** How far a value lies outside [0, width], with its sign. */
const excessOf = (value: number, width: number): number => (value < 0 ? value : value > width ? value - width : 0);
