import type { Vector } from '../../numerics/dense/vector.js';
import type { Arc, CurveData, Knots } from './model.js';
import { homogeneous, SplineBasis } from './spline-basis.js';

/** Gives the point, then its first and second derivative: nine numbers, which the next call overwrites. */
export type Curve = (t: number) => Float64Array;

/** A list that came from JSON or from another thread may be stored in any of several ways, which slows each read. */
export const unboxed = (values: number[]): Float64Array => Float64Array.from(values);

export function curveOf(data: CurveData): Curve {
  if (data.kind === 'nurbs') return nurbsCurve(data.along, data.poles);
  const out = new Float64Array(9);
  if (data.kind === 'line') {
    const [origin, direction] = [data.origin, data.direction].map(unboxed);
    out.set(direction, 3);
    return (t) => {
      for (let c = 0; c < 3; c++) out[c] = origin[c] + t * direction[c];
      return out;
    };
  }
  const [centre, first, second] = [data.centre, data.first, data.second].map(unboxed);
  return (t) => {
    const cos = Math.cos(t);
    const sin = Math.sin(t);
    for (let c = 0; c < 3; c++) {
      const radial = cos * first[c] + sin * second[c];
      out[c] = centre[c] + radial;
      out[3 + c] = cos * second[c] - sin * first[c];
      out[6 + c] = -radial;
    }
    return out;
  };
}

function nurbsCurve(along: Knots, poles: number[]): Curve {
  const basis = new SplineBasis(along);
  const weighted = homogeneous(poles);
  const origin = unboxed(poles.slice(0, 3));
  const sums = new Float64Array(12);
  const out = new Float64Array(9);
  return (t) => {
    basis.evaluate(t);
    basis.combine(weighted, 0, true, sums, 0);
    for (let c = 0; c < 3; c++) {
      const point = sums[c] / sums[3];
      out[c] = origin[c] + point;
      out[3 + c] = (sums[4 + c] - sums[7] * point) / sums[3];
      out[6 + c] = (sums[8 + c] - 2 * sums[7] * out[3 + c] - sums[11] * point) / sums[3];
    }
    return out;
  };
}

export function pointOn(curve: Curve, t: number): Vector {
  const out = curve(t);
  return [out[0], out[1], out[2]];
}

const CENTRE_STEPS = 256;

/** Its centre of mass, by the midpoint rule. That is exact for a line or a whole ellipse. */
export function centreOfArc({ curve: data, from, to }: Arc): Vector {
  const [curve, sums] = [curveOf(data), [0, 0, 0, 0]];
  for (let k = 0; k < CENTRE_STEPS; k++) {
    const at = curve(from + ((k + 0.5) / CENTRE_STEPS) * (to - from));
    const speed = Math.hypot(at[3], at[4], at[5]);
    for (let c = 0; c < 4; c++) sums[c] += c < 3 ? speed * at[c] : speed;
  }
  return [sums[0] / sums[3], sums[1] / sums[3], sums[2] / sums[3]];
}

export const knotsOf = (data: CurveData): number[] => (data.kind === 'nurbs' ? data.along.knots : []);
