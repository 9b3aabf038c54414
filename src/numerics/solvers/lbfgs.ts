import { briefCopy, briefFloats } from '../../base/slab.js';
import { accumulate, innerProduct } from '../dense/matrices.js';

/** A function to minimise on a manifold, which keeps its own current point. */
export interface Descent {
  size: number;
  /** The value at the current point. Writes the gradient, which must be tangent to the manifold. */
  evaluate(gradient: Float64Array): number;
  /** Multiplies a vector in place by a guess at the inverse Hessian. */
  precondition(vector: Float64Array): void;
  /** Takes the current point as the one that steps start from. */
  anchor(): void;
  /** Goes from the anchor along a direction and back onto the manifold. A length of 0 returns to the anchor. */
  step(direction: Float64Array, length: number): void;
  /** Whether the point last evaluated is good enough. */
  satisfied(): boolean;
}

const MEMORY = 8;
/** Progress is judged over this many steps. */
const PROGRESS_STEPS = 8;

function scaled(vector: Float64Array, factor: number): Float64Array {
  const result = briefFloats(vector.length);
  for (let k = 0; k < result.length; k++) result[k] = factor * vector[k];
  return result;
}

/** Limited-memory BFGS with backtracking (Nocedal 1980). Stops when satisfied, or when some steps have lowered the value by less than a share. */
export function minimise(problem: Descent, iterations: number, leastGain = 0.01): void {
  const history: { step: Float64Array; change: Float64Array; curvature: number }[] = [];
  let gradient = briefFloats(problem.size);
  let value = problem.evaluate(gradient);
  let scaling = 0;
  const values = [value];
  for (let iteration = 0; iteration < iterations && !problem.satisfied(); iteration++) {
    const direction = scaled(gradient, -1);
    const shares = history.toReversed().map(({ step, change, curvature }) => {
      const share = innerProduct(step, direction) / curvature;
      accumulate(direction, change, -share);
      return share;
    });
    problem.precondition(direction);
    // The first step is the one that would reach 0 if the function were linear.
    if (history.length === 0) scaling = -value / innerProduct(gradient, direction);
    for (let k = 0; k < direction.length; k++) direction[k] *= scaling;
    for (const { step, change, curvature } of history) {
      accumulate(direction, step, (shares.pop() ?? 0) - innerProduct(change, direction) / curvature);
    }
    const slope = innerProduct(gradient, direction);
    if (!(slope < 0 && slope > -Infinity)) return;

    problem.anchor();
    const next = briefFloats(problem.size);
    let length = 1;
    let reached = Infinity;
    // A first step can be far too long, if most of the value cannot be lowered.
    const shortest = history.length === 0 ? 1e-12 : 1e-3;
    while (length > shortest) {
      problem.step(direction, length);
      reached = problem.evaluate(next);
      if (reached <= value + 1e-4 * length * slope) break;
      // The least of the parabola through both values with the slope at the start, within bounds.
      const least = (-slope * length) / (2 * (reached - value - slope * length));
      length *= Math.min(0.5, Math.max(history.length === 0 ? 0.03 : 0.2, least || 0));
    }
    // While the value still falls as fast as the slope says, the step is too short to show any curvature.
    for (let tries = 0; length >= 1 && tries < 12 && reached < value + 0.9 * length * slope; tries++) {
      problem.step(direction, 4 * length);
      const farther = problem.evaluate(next);
      if (farther < reached) [length, reached] = [4 * length, farther];
      else {
        problem.step(direction, length);
        problem.evaluate(next);
        break;
      }
    }
    if (!(reached < value && length > shortest)) {
      problem.step(direction, 0);
      problem.evaluate(gradient);
      if (history.splice(0).length === 0) return;
      continue;
    }
    const step = scaled(direction, length);
    const change = briefCopy(next);
    accumulate(change, gradient, -1);
    const curvature = innerProduct(step, change);
    if (curvature > 0) {
      const softened = briefCopy(change);
      problem.precondition(softened);
      scaling = curvature / innerProduct(change, softened);
      if (history.push({ step, change, curvature }) > MEMORY) history.shift();
    }
    [gradient, value] = [next, reached];
    if (values.push(value) > PROGRESS_STEPS && value > (1 - leastGain) * values[values.length - 1 - PROGRESS_STEPS])
      return;
  }
}
