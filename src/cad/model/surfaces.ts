import {
  add,
  addScaled,
  cross,
  dot,
  norm,
  pointAt,
  reject,
  scale,
  setPoint,
  unit,
  type Vector,
} from '../../numerics/dense/vector.js';
import { type Curve, curveOf, knotsOf, unboxed } from './curves.js';
import type { Knots, SurfaceData } from './model.js';
import { homogeneous, SplineBasis } from './spline-basis.js';
import { splineSums } from './spline-sums.js';

/** Gives S, Su, Sv, Suu, Suv and Svv: eighteen numbers, which the next call overwrites. */
export type Surface = (u: number, v: number) => Float64Array;

/** `domain` holds the least and greatest u, then v, that are in use. */
export function surfaceOf(data: SurfaceData, domain: number[]): Surface {
  if (data.kind === 'extrusion') return extrusion(curveOf(data.curve), unboxed(data.direction));
  if (data.kind === 'revolution') return revolution(curveOf(data.curve), unboxed(data.origin), unboxed(data.axis));
  if (data.kind === 'offset') return offset(surfaceOf(data.base, domain), data.distance, domain);
  return nurbsSurface(data.u, data.v, data.poles);
}

/** At a pole |Su × Sv| is below this fraction of E + G, with both parameters scaled to unit range. */
const POLE_TOLERANCE = 1e-8;
/** There the normal is taken this fraction of the way to the middle of the domain. */
const POLE_OFFSET = 1e-5;

/** `s` is what the surface gives at (u, v), and may be overwritten. At a pole or an apex, the normal is taken from just beside it. */
export function normalOf(surface: Surface, domain: ArrayLike<number>, s: Float64Array, u: number, v: number): Vector {
  const uSpan = domain[1] - domain[0];
  const vSpan = domain[3] - domain[2];
  const x = s[4] * s[8] - s[5] * s[7];
  const y = s[5] * s[6] - s[3] * s[8];
  const z = s[3] * s[7] - s[4] * s[6];
  const area = Math.sqrt(x * x + y * y + z * z);
  const e = (s[3] * s[3] + s[4] * s[4] + s[5] * s[5]) * uSpan * uSpan;
  const g = (s[6] * s[6] + s[7] * s[7] + s[8] * s[8]) * vSpan * vSpan;
  if (area * uSpan * vSpan > POLE_TOLERANCE * (e + g)) return [x / area, y / area, z / area];
  const beside = surface(u + POLE_OFFSET * (domain[0] + uSpan / 2 - u), v + POLE_OFFSET * (domain[2] + vSpan / 2 - v));
  return unit(cross(pointAt(beside, 1), pointAt(beside, 2)));
}

/** The knots along u and along v, where there are any. */
export function surfaceKnots(data: SurfaceData): number[][] {
  if (data.kind === 'offset') return surfaceKnots(data.base);
  if (data.kind === 'nurbs') return [data.u.knots, data.v.knots];
  return data.kind === 'extrusion' ? [knotsOf(data.curve), []] : [[], knotsOf(data.curve)];
}

function extrusion(curve: Curve, direction: Float64Array): Surface {
  const out = new Float64Array(18);
  out.set(direction, 6);
  return (u, v) => {
    const profile = curve(u);
    for (let c = 0; c < 3; c++) {
      out[c] = profile[c] + v * direction[c];
      out[3 + c] = profile[3 + c];
      out[9 + c] = profile[6 + c];
    }
    return out;
  };
}

/** Turning a vector is Rodrigues' formula, and its derivative by the angle is axis × the turned vector. */
function revolution(curve: Curve, origin: Float64Array, axis: Float64Array): Surface {
  const out = new Float64Array(18);
  const [ax, ay, az] = axis;
  const crossAxis = (from: number, to: number): void => {
    out[to] = ay * out[from + 2] - az * out[from + 1];
    out[to + 1] = az * out[from] - ax * out[from + 2];
    out[to + 2] = ax * out[from + 1] - ay * out[from];
  };
  const turn = (x: number, y: number, z: number, cos: number, sin: number, to: number): void => {
    const along = (1 - cos) * (ax * x + ay * y + az * z);
    out[to] = cos * x + sin * (ay * z - az * y) + along * ax;
    out[to + 1] = cos * y + sin * (az * x - ax * z) + along * ay;
    out[to + 2] = cos * z + sin * (ax * y - ay * x) + along * az;
  };
  return (u, v) => {
    const profile = curve(v);
    const cos = Math.cos(u);
    const sin = Math.sin(u);
    turn(profile[0] - origin[0], profile[1] - origin[1], profile[2] - origin[2], cos, sin, 0);
    turn(profile[3], profile[4], profile[5], cos, sin, 6);
    turn(profile[6], profile[7], profile[8], cos, sin, 15);
    crossAxis(0, 3);
    crossAxis(3, 9);
    crossAxis(6, 12);
    for (let c = 0; c < 3; c++) out[c] += origin[c];
    return out;
  };
}

/**
 * S + d n. The second derivatives are exact along the normal only, where n · n_uv = -n_u · n_v. They only steer
 * Newton's method, and do not move what it finds.
 */
function offset(base: Surface, distance: number, [u0, u1, v0, v1]: number[]): Surface {
  const out = new Float64Array(18);
  return (u, v) => {
    out.set(base(u, v));
    const [point, su, sv, suu, suv, svv] = [0, 1, 2, 3, 4, 5].map((k) => pointAt(out, k));
    const [uSpan, vSpan] = [norm(su) * (u1 - u0), norm(sv) * (v1 - v0)];
    if (Math.min(uSpan, vSpan) < 1e-8 * Math.max(uSpan, vSpan)) {
      // At a pole, the tangent that vanishes is Suv times the way into the domain, to first order.
      const limit = uSpan < vSpan ? cross(scale(suv, v0 + v1 - 2 * v), sv) : cross(su, scale(suv, u0 + u1 - 2 * u));
      setPoint(out, 0, addScaled(point, unit(limit), distance));
      return out;
    }
    const area = norm(cross(su, sv)) || 1;
    const normal = scale(cross(su, sv), 1 / area);
    const nu = scale(reject(add(cross(suu, sv), cross(su, suv)), normal), 1 / area);
    const nv = scale(reject(add(cross(suv, sv), cross(su, svv)), normal), 1 / area);
    setPoint(out, 0, addScaled(point, normal, distance));
    setPoint(out, 1, addScaled(su, nu, distance));
    setPoint(out, 2, addScaled(sv, nv, distance));
    setPoint(out, 3, addScaled(suu, normal, -distance * dot(nu, nu)));
    setPoint(out, 4, addScaled(suv, normal, -distance * dot(nu, nv)));
    setPoint(out, 5, addScaled(svv, normal, -distance * dot(nv, nv)));
    return out;
  };
}

function nurbsSurface(uKnots: Knots, vKnots: Knots, poles: number[]): Surface {
  const sumsAt = splineSums({
    alongU: new SplineBasis(uKnots),
    alongV: new SplineBasis(vKnots),
    poles: homogeneous(poles),
    isRational: poles.some((weight, k) => k % 4 === 3 && weight !== poles[3]),
  });
  const origin = unboxed(poles.slice(0, 3));
  const out = new Float64Array(18);
  return (u, v) => {
    const sums = sumsAt(u, v);
    const reciprocal = 1 / sums[3];
    for (let c = 0; c < 3; c++) {
      const s = sums[c] * reciprocal;
      const su = (sums[4 + c] - sums[7] * s) * reciprocal;
      const sv = (sums[8 + c] - sums[11] * s) * reciprocal;
      out[c] = origin[c] + s;
      out[3 + c] = su;
      out[6 + c] = sv;
      out[9 + c] = (sums[12 + c] - 2 * sums[7] * su - sums[15] * s) * reciprocal;
      out[12 + c] = (sums[16 + c] - sums[7] * sv - sums[11] * su - sums[19] * s) * reciprocal;
      out[15 + c] = (sums[20 + c] - 2 * sums[11] * sv - sums[23] * s) * reciprocal;
    }
    return out;
  };
}
