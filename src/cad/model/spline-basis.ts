import type { Knots } from './model.js';

/** The B-splines that are not zero at a parameter, with two derivatives, by the Cox-de Boor recurrence. */
export class SplineBasis {
  readonly degree: number;
  /** How many B-splines there are in all. */
  readonly count: number;
  /** Results of `evaluate`: entry j belongs to B-spline `first + j`. */
  first = 0;
  readonly values: Float64Array;
  readonly derivatives: Float64Array;
  readonly secondDerivatives: Float64Array;
  readonly knots: Float64Array;
  private readonly periodic: boolean;
  private lastParameter = Number.NaN;

  constructor({ degree, knots, periodic }: Knots) {
    this.degree = degree;
    this.knots = Float64Array.from(knots);
    this.periodic = periodic;
    this.count = knots.length - degree - 1;
    [this.values, this.derivatives, this.secondDerivatives] = [0, 1, 2].map(() => new Float64Array(degree + 1));
  }

  /** A periodic spline's parameter, brought into its range. */
  wrapped(parameter: number): number {
    if (!this.periodic) return parameter;
    const start = this.knots[this.degree];
    const length = this.knots[this.count] - start;
    const isOutside = parameter < start || parameter > start + length;
    return isOutside ? parameter - length * Math.floor((parameter - start) / length) : parameter;
  }

  /** The first B-spline that is not zero at a `wrapped` parameter. */
  firstAt(t: number): number {
    const { degree, knots } = this;
    let span = degree;
    for (let high = this.count - 1; span < high; ) {
      const middle = (span + high + 1) >> 1;
      if (knots[middle] <= t) span = middle;
      else high = middle - 1;
    }
    while (knots[span] === knots[span + 1] && span > degree) span--;
    return span - degree;
  }

  evaluate(parameter: number): void {
    // A search along a side of its rectangle keeps one parameter.
    if (parameter === this.lastParameter) return;
    this.lastParameter = parameter;
    const { degree, knots, values, derivatives, secondDerivatives } = this;
    const t = this.wrapped(parameter);
    this.first = this.firstAt(t);
    const span = this.first + degree;
    values[0] = 1;
    derivatives[0] = 0;
    secondDerivatives[0] = 0;
    // N_k' = k ΔN_{k-1} and N_k'' = k ΔN_{k-1}', where Δ is the recurrence's own divided difference.
    for (let k = 1; k <= degree; k++) {
      let value = 0;
      let derivative = 0;
      let secondDerivative = 0;
      for (let j = 0; j < k; j++) {
        const left = knots[span - k + j + 1];
        const right = knots[span + j + 1];
        const reciprocal = 1 / (right - left);
        const scaledValue = values[j] * reciprocal;
        const scaledDerivative = derivatives[j] * reciprocal;
        values[j] = value + (right - t) * scaledValue;
        derivatives[j] = derivative - k * scaledValue;
        secondDerivatives[j] = secondDerivative - k * scaledDerivative;
        value = (t - left) * scaledValue;
        derivative = k * scaledValue;
        secondDerivative = k * scaledDerivative;
      }
      values[k] = value;
      derivatives[k] = derivative;
      secondDerivatives[k] = secondDerivative;
    }
  }

  /**
   * After `evaluate`: sums the homogeneous poles that start at `from`. From `to` on, `out` gets w x, w y, w z and w, then
   * their first derivatives, then their second. w is left out unless the spline `isRational`.
   */
  combine(poles: Float64Array, from: number, isRational: boolean, out: Float64Array, to: number): void {
    const { values, derivatives, secondDerivatives } = this;
    let x = 0;
    let y = 0;
    let z = 0;
    let x1 = 0;
    let y1 = 0;
    let z1 = 0;
    let x2 = 0;
    let y2 = 0;
    let z2 = 0;
    let w = 0;
    let w1 = 0;
    let w2 = 0;
    for (let j = 0, at = from + 4 * this.first; j < values.length; j++, at += 4) {
      const value = values[j];
      const derivative = derivatives[j];
      const secondDerivative = secondDerivatives[j];
      const px = poles[at];
      const py = poles[at + 1];
      const pz = poles[at + 2];
      x += value * px;
      y += value * py;
      z += value * pz;
      x1 += derivative * px;
      y1 += derivative * py;
      z1 += derivative * pz;
      x2 += secondDerivative * px;
      y2 += secondDerivative * py;
      z2 += secondDerivative * pz;
      if (!isRational) continue;
      const weight = poles[at + 3];
      w += value * weight;
      w1 += derivative * weight;
      w2 += secondDerivative * weight;
    }
    out[to] = x;
    out[to + 1] = y;
    out[to + 2] = z;
    out[to + 4] = x1;
    out[to + 5] = y1;
    out[to + 6] = z1;
    out[to + 8] = x2;
    out[to + 9] = y2;
    out[to + 10] = z2;
    out[to + 3] = w;
    out[to + 7] = w1;
    out[to + 11] = w2;
  }
}

/** Poles as w x, w y, w z, w, relative to the first pole, so that distance from the origin costs no digits. */
export const homogeneous = (poles: number[]): Float64Array =>
  Float64Array.from(poles, (value, k) => (k % 4 === 3 ? value : (value - poles[k % 4]) * poles[k | 3]));
