/**
 * Symmetric 3 × 3 tensors, as six numbers in Medit's order: m11, m12, m22, m13, m23, m33. A metric M is a positive definite one.
 * It measures a vector e as √(eᵀ M e), so it asks for the size 1/√λ along an eigenvector with the eigenvalue λ.
 */

import { cross, dot, tangentsOf, type Vector } from '../../numerics/dense/vector.js';

export type Tensor = [number, number, number, number, number, number];

/** Eigenvalues, and their orthonormal eigenvectors. */
export interface Spectrum {
  values: number[];
  vectors: Vector[];
}

export const tensorAt = (tensors: ArrayLike<number>, index: number): Tensor => {
  const at = 6 * index;
  return [tensors[at], tensors[at + 1], tensors[at + 2], tensors[at + 3], tensors[at + 4], tensors[at + 5]];
};

export const isotropic = (value: number): Tensor => [value, 0, value, 0, 0, value];

export const applied = (m: Tensor, e: ArrayLike<number>): Vector => [
  m[0] * e[0] + m[1] * e[1] + m[3] * e[2],
  m[1] * e[0] + m[2] * e[1] + m[4] * e[2],
  m[3] * e[0] + m[4] * e[1] + m[5] * e[2],
];

/** The inverse times the determinant. */
export const adjugate = (m: Tensor): Tensor => [
  m[2] * m[5] - m[4] * m[4],
  m[3] * m[4] - m[1] * m[5],
  m[0] * m[5] - m[3] * m[3],
  m[1] * m[4] - m[2] * m[3],
  m[1] * m[3] - m[0] * m[4],
  m[0] * m[2] - m[1] * m[1],
];

/** Σ value × vector vectorᵀ. The vectors may be any. */
export function composed({ values, vectors }: Spectrum): Tensor {
  const m = isotropic(0);
  for (let k = 0; k < values.length; k++) {
    const value = values[k];
    const v = vectors[k];
    m[0] += value * v[0] * v[0];
    m[1] += value * v[0] * v[1];
    m[2] += value * v[1] * v[1];
    m[3] += value * v[0] * v[2];
    m[4] += value * v[1] * v[2];
    m[5] += value * v[2] * v[2];
  }
  return m;
}

/** Jacobi's method converges quadratically, and takes about four sweeps. */
const MOST_SWEEPS = 20;

/** By Jacobi's rotations, which give even the smallest eigenvalue of a stretched metric nearly to full precision. */
export function spectrumOf(m: Tensor): Spectrum {
  const values = [m[0], m[2], m[5]];
  // Entry r couples the two other axes.
  const coupling = [m[4], m[3], m[1]];
  const vectors: Vector[] = [
    [1, 0, 0],
    [0, 1, 0],
    [0, 0, 1],
  ];
  for (let turn = 0, idle = 0; turn < 3 * MOST_SWEEPS && idle < 3; turn++) {
    const r = turn % 3;
    const p = (r + 1) % 3;
    const q = (r + 2) % 3;
    const off = coupling[r];
    idle = off * off > 1e-30 * Math.abs(values[p] * values[q]) ? 0 : idle + 1;
    if (idle > 0) continue;
    const cotangent = (values[q] - values[p]) / (2 * off);
    const tangent = (cotangent < 0 ? -1 : 1) / (Math.abs(cotangent) + Math.sqrt(cotangent * cotangent + 1));
    const cosine = 1 / Math.sqrt(tangent * tangent + 1);
    const sine = tangent * cosine;
    values[p] -= tangent * off;
    values[q] += tangent * off;
    const withP = coupling[q];
    coupling[q] = cosine * withP - sine * coupling[p];
    coupling[p] = sine * withP + cosine * coupling[p];
    coupling[r] = 0;
    for (let c = 0; c < 3; c++) {
      const alongP = vectors[p][c];
      vectors[p][c] = cosine * alongP - sine * vectors[q][c];
      vectors[q][c] = sine * alongP + cosine * vectors[q][c];
    }
  }
  return { values, vectors };
}

/** The tensor with the same eigenvectors, and a function of its eigenvalues. */
export function mapped(m: Tensor, map: (value: number) => number): Tensor {
  const { values, vectors } = spectrumOf(m);
  return composed({ values: [map(values[0]), map(values[1]), map(values[2])], vectors });
}

export const logarithm = (m: Tensor): Tensor => mapped(m, Math.log);

/** Bᵀ M B, where B has these columns. */
export function inBasis(m: Tensor, [a, b, c]: Vector[]): Tensor {
  const [ofB, ofC] = [applied(m, b), applied(m, c)];
  return [dot(a, applied(m, a)), dot(a, ofB), dot(b, ofB), dot(a, ofC), dot(b, ofC), dot(c, ofC)];
}

/**
 * The coarsest metric that is at least as fine as both, by simultaneous reduction: where the first is the identity, the second's
 * eigenvalues are raised to 1. The second may be singular. Returns the first itself if the second's eigenvalues there are all
 * within `slack` of that.
 */
export function intersection(first: Tensor, second: Tensor, slack = 1e-12): Tensor {
  const { values, vectors } = spectrumOf(first);
  const scaled = (power: number): Vector[] =>
    vectors.map((v, k): Vector => {
      const factor = power < 0 ? 1 / Math.sqrt(values[k]) : Math.sqrt(values[k]);
      return [factor * v[0], factor * v[1], factor * v[2]];
    });
  const reduced = spectrumOf(inBasis(second, scaled(-1)));
  if (reduced.values.every((value) => value <= 1 + slack)) return first;
  const [a, b, c] = scaled(1);
  return composed({
    values: reduced.values.map((value) => Math.max(1, value)),
    vectors: reduced.vectors.map(([x, y, z]) => [
      x * a[0] + y * b[0] + z * c[0],
      x * a[1] + y * b[1] + z * c[1],
      x * a[2] + y * b[2] + z * c[2],
    ]),
  });
}

/** The two eigenvalues and eigenvectors of what a tensor says of a plane. */
export function spectrumInPlane(m: Tensor, normal: Vector): Spectrum {
  const [u, v] = tangentsOf(normal);
  const [uu, uv, vv] = inBasis(m, [u, v, normal]);
  const angle = Math.atan2(2 * uv, uu - vv) / 2;
  const [cosine, sine] = [Math.cos(angle), Math.sin(angle)];
  const first: Vector = [cosine * u[0] + sine * v[0], cosine * u[1] + sine * v[1], cosine * u[2] + sine * v[2]];
  const larger = (uu + vv) / 2 + Math.hypot((uu - vv) / 2, uv);
  return { values: [larger, (uu * vv - uv * uv) / larger || 0], vectors: [first, cross(normal, first)] };
}

/** For a planar mesh. The size across the plane becomes the geometric mean of those in it, so that it decides nothing. */
export function flattened(m: Tensor, normal: Vector): Tensor {
  const { values, vectors } = spectrumInPlane(m, normal);
  return composed({ values: [...values, Math.sqrt(values[0] * values[1])], vectors: [...vectors, normal] });
}
