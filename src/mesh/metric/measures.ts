/**
 * Lengths and shapes in a metric, as the Unstructured Grid Adaptation Working Group measures them (Ibanez and others 2017).
 * A vertex holds its metric M as the root R = √M, which takes a unit element to a regular one with edges of length 1.
 */

import type { Tensor } from './tensor.js';

/** Numbers for each vertex in an array of roots: R as a tensor, then its determinant. */
export const ROOT = 7;

export function rootAt(roots: Float64Array, vertex: number): Tensor {
  const at = ROOT * vertex;
  return [roots[at], roots[at + 1], roots[at + 2], roots[at + 3], roots[at + 4], roots[at + 5]];
}

/** An edge is of unit length between these. */
export const SHORTEST = Math.SQRT1_2;
export const LONGEST = Math.SQRT2;

/** Taylor's series of this degree is exact to 1e-12 for a norm up to the limit. */
const [DEGREE, SERIES_LIMIT] = [9, 0.25];

/** R = exp(L / 2) for L = log M, by scaling and squaring. Every product here is of tensors that commute, and so is symmetric. */
export function setRoot(roots: Float64Array, vertex: number, log: ArrayLike<number>): void {
  const mean = (log[0] + log[2] + log[5]) / 3;
  const [d0, d2, d5] = [log[0] - mean, log[2] - mean, log[5] - mean];
  const size = Math.sqrt(d0 * d0 + d2 * d2 + d5 * d5 + 2 * (log[1] * log[1] + log[3] * log[3] + log[4] * log[4]));
  let factor = 0.5;
  let squarings = 0;
  for (; factor * size > SERIES_LIMIT; factor /= 2) squarings++;
  let r0 = 1;
  let r1 = 0;
  let r2 = 1;
  let r3 = 0;
  let r4 = 0;
  let r5 = 1;
  // Horner's steps, R ← I + (A / k) R, and then those of squaring, R ← R R.
  for (let k = size > 0 ? DEGREE : 0; k > -squarings; k--) {
    const share = factor / k;
    const one = k > 0 ? 1 : 0;
    const a0 = one ? share * d0 : r0;
    const a1 = one ? share * log[1] : r1;
    const a2 = one ? share * d2 : r2;
    const a3 = one ? share * log[3] : r3;
    const a4 = one ? share * log[4] : r4;
    const a5 = one ? share * d5 : r5;
    const next0 = one + a0 * r0 + a1 * r1 + a3 * r3;
    const next1 = a0 * r1 + a1 * r2 + a3 * r4;
    const next3 = a0 * r3 + a1 * r4 + a3 * r5;
    const next4 = a1 * r3 + a2 * r4 + a4 * r5;
    r2 = one + a1 * r1 + a2 * r2 + a4 * r4;
    r5 = one + a3 * r3 + a4 * r4 + a5 * r5;
    r0 = next0;
    r1 = next1;
    r3 = next3;
    r4 = next4;
  }
  const scale = Math.exp(mean / 2);
  const at = ROOT * vertex;
  roots[at] = scale * r0;
  roots[at + 1] = scale * r1;
  roots[at + 2] = scale * r2;
  roots[at + 3] = scale * r3;
  roots[at + 4] = scale * r4;
  roots[at + 5] = scale * r5;
  roots[at + 6] = scale * scale * scale;
}

/** |R e| in the metric of one vertex. */
export function lengthAt(roots: Float64Array, vertex: number, x: number, y: number, z: number): number {
  const at = ROOT * vertex;
  const u = roots[at] * x + roots[at + 1] * y + roots[at + 3] * z;
  const v = roots[at + 1] * x + roots[at + 2] * y + roots[at + 4] * z;
  const w = roots[at + 3] * x + roots[at + 4] * y + roots[at + 5] * z;
  return Math.sqrt(u * u + v * v + w * w);
}

/** (la - lb) / ln(la / lb), from the lengths in the metrics of the two ends: exact if the size varies geometrically. */
export function edgeLength(points: Float64Array, roots: Float64Array, a: number, b: number): number {
  const x = points[3 * b] - points[3 * a];
  const y = points[3 * b + 1] - points[3 * a + 1];
  const z = points[3 * b + 2] - points[3 * a + 2];
  // This is `lengthAt`, written out. Remeshing spends a sixth of its time here.
  let first = 0;
  let second = 0;
  for (let end = 0, at = ROOT * a; end < 2; end++, at = ROOT * b) {
    const u = roots[at] * x + roots[at + 1] * y + roots[at + 3] * z;
    const v = roots[at + 1] * x + roots[at + 2] * y + roots[at + 4] * z;
    const w = roots[at + 3] * x + roots[at + 4] * y + roots[at + 5] * z;
    first = second;
    second = Math.sqrt(u * u + v * v + w * w);
  }
  // With s = (la - lb) / (la + lb), the logarithm is 2 (s + s³/3 + s⁵/5 + ...).
  const spread = (first - second) / (first + second) || 0;
  const square = spread * spread;
  if (square > 0.1) return (first - second) / Math.log(first / second);
  return (first + second) / (2 + square * (2 / 3 + square * (2 / 5 + square * (2 / 7))));
}

/**
 * A simplex's regularity is its mean ratio to the power 3/2, which for a tetrahedron needs no cube root. It is 1 for a regular
 * one and negative for an inverted one. It is measured in the metric of the vertex with the largest determinant.
 */
export const regularityOf = (meanRatio: number): number => meanRatio * Math.sqrt(Math.abs(meanRatio));
export const meanRatioOf = (regularity: number): number => Math.sign(regularity) * Math.cbrt(regularity) ** 2;

const finer = (roots: Float64Array, a: number, b: number): number =>
  roots[ROOT * b + 6] > roots[ROOT * a + 6] ? b : a;

/** 6 √2 V / (mean l²)^(3/2) */
export function tetrahedronRegularity(
  points: Float64Array,
  roots: Float64Array,
  a: number,
  b: number,
  c: number,
  d: number,
): number {
  const at = ROOT * finer(roots, finer(roots, a, b), finer(roots, c, d));
  const r0 = roots[at];
  const r1 = roots[at + 1];
  const r2 = roots[at + 2];
  const r3 = roots[at + 3];
  const r4 = roots[at + 4];
  const r5 = roots[at + 5];
  const x0 = points[3 * a];
  const y0 = points[3 * a + 1];
  const z0 = points[3 * a + 2];
  let x = points[3 * b] - x0;
  let y = points[3 * b + 1] - y0;
  let z = points[3 * b + 2] - z0;
  const ux = r0 * x + r1 * y + r3 * z;
  const uy = r1 * x + r2 * y + r4 * z;
  const uz = r3 * x + r4 * y + r5 * z;
  x = points[3 * c] - x0;
  y = points[3 * c + 1] - y0;
  z = points[3 * c + 2] - z0;
  const vx = r0 * x + r1 * y + r3 * z;
  const vy = r1 * x + r2 * y + r4 * z;
  const vz = r3 * x + r4 * y + r5 * z;
  x = points[3 * d] - x0;
  y = points[3 * d + 1] - y0;
  z = points[3 * d + 2] - z0;
  const wx = r0 * x + r1 * y + r3 * z;
  const wy = r1 * x + r2 * y + r4 * z;
  const wz = r3 * x + r4 * y + r5 * z;
  const determinant = wx * (uy * vz - uz * vy) + wy * (uz * vx - ux * vz) + wz * (ux * vy - uy * vx);
  // The six edges' squares add up to 4 (u² + v² + w²) - (u + v + w)².
  const squares = ux * ux + uy * uy + uz * uz + vx * vx + vy * vy + vz * vz + wx * wx + wy * wy + wz * wz;
  x = ux + vx + wx;
  y = uy + vy + wy;
  z = uz + vz + wz;
  const mean = (4 * squares - x * x - y * y - z * z) / 6;
  return (Math.SQRT2 * determinant) / (mean * Math.sqrt(mean)) || 0;
}

/** (4 A / (√3 mean l²))^(3/2). It is negative if the triangle faces away from `normal`. */
export function triangleRegularity(
  points: Float64Array,
  roots: Float64Array,
  a: number,
  b: number,
  c: number,
  normal?: ArrayLike<number>,
): number {
  const finest = finer(roots, finer(roots, a, b), c);
  const at = ROOT * finest;
  const ex = points[3 * b] - points[3 * a];
  const ey = points[3 * b + 1] - points[3 * a + 1];
  const ez = points[3 * b + 2] - points[3 * a + 2];
  const fx = points[3 * c] - points[3 * a];
  const fy = points[3 * c + 1] - points[3 * a + 1];
  const fz = points[3 * c + 2] - points[3 * a + 2];
  const ux = roots[at] * ex + roots[at + 1] * ey + roots[at + 3] * ez;
  const uy = roots[at + 1] * ex + roots[at + 2] * ey + roots[at + 4] * ez;
  const uz = roots[at + 3] * ex + roots[at + 4] * ey + roots[at + 5] * ez;
  const vx = roots[at] * fx + roots[at + 1] * fy + roots[at + 3] * fz;
  const vy = roots[at + 1] * fx + roots[at + 2] * fy + roots[at + 4] * fz;
  const vz = roots[at + 3] * fx + roots[at + 4] * fy + roots[at + 5] * fz;
  const nx = uy * vz - uz * vy;
  const ny = uz * vx - ux * vz;
  const nz = ux * vy - uy * vx;
  const halfSquares = ux * (ux - vx) + uy * (uy - vy) + uz * (uz - vz) + vx * vx + vy * vy + vz * vz;
  const ratio = Math.sqrt(3 * (nx * nx + ny * ny + nz * nz)) / halfSquares || 0;
  const facing = normal
    ? (ey * fz - ez * fy) * normal[0] + (ez * fx - ex * fz) * normal[1] + (ex * fy - ey * fx) * normal[2]
    : 1;
  return facing > 0 ? ratio * Math.sqrt(ratio) : -ratio * Math.sqrt(ratio);
}
