/**
 * A metric between the vertices of a mesh: log-Euclidean interpolation, which is linear in log M. It keeps a tensor positive
 * definite, and makes sizes vary geometrically.
 */

import { spectrumOf, type Tensor, tensorAt } from './tensor.js';

/** Simplices of any dimension, with four places each. Places that are not used hold -1. */
export interface Background {
  points: Float64Array;
  vertices: Int32Array;
  /** At 4 × simplex + corner, the simplex beyond the facet that faces the corner, or -1. */
  neighbours: Int32Array;
}

/** The numbers of a refinement at a vertex: what it adds to log M, and the least factor by which that cuts a size. */
export const REFINEMENT = 7;

export function setRefinement(
  refinements: Float64Array,
  vertex: number,
  refined: Float64Array,
  plain: Float64Array,
): void {
  const added = tensorAt(refined, vertex).map((value, c) => value - plain[6 * vertex + c]) as Tensor;
  const most = added.some(Boolean) ? Math.max(0, ...spectrumOf(added).values) : 0;
  refinements.set([...added, Math.exp(-most / 2)], REFINEMENT * vertex);
}

/** A weight above this counts as inside. */
const INSIDE = -1e-9;
/** A walk starts beside its goal. One of this many steps runs in a circle, which it can in a mesh that is not Delaunay's. */
const LONGEST_WALK = 300;

export class Interpolator {
  /** The result of `interpolate`. */
  readonly tensor = new Float64Array(6);
  /** The least barycentric coordinate that the last `locate` ended with. It is negative outside the mesh. */
  margin = 0;
  private readonly weights = new Float64Array(4);
  private simplex = 0;

  constructor(private readonly background: Background) {}

  /** Walks from a simplex to the one that holds a point. Outside the mesh, it ends on the nearest that it met. */
  locate(x: number, y: number, z: number, start: number): number {
    const { weights } = this;
    const { neighbours } = this.background;
    let best = start;
    let last = start;
    this.margin = -Infinity;
    for (let simplex = start, previous = -1, step = 0; simplex >= 0 && step < LONGEST_WALK; step++) {
      const corners = this.weigh(simplex, x, y, z);
      let least = Infinity;
      let leastOpen = INSIDE;
      let next = -1;
      for (let k = 0; k < corners; k++) {
        const beyond = neighbours[4 * simplex + k];
        least = Math.min(least, weights[k]);
        if (weights[k] < leastOpen && beyond >= 0 && beyond !== previous) {
          leastOpen = weights[k];
          next = beyond;
        }
      }
      if (least > this.margin) {
        this.margin = least;
        best = simplex;
      }
      previous = last = simplex;
      simplex = next;
    }
    if (best !== last) this.weigh(best, x, y, z);
    this.simplex = best;
    return best;
  }

  /** Of up to six numbers for each vertex, at the point last located. Outside the mesh nothing is extrapolated. */
  interpolate(values: Float64Array, width: number): Float64Array {
    const { tensor, weights, simplex } = this;
    const { vertices } = this.background;
    let total = 0;
    for (let c = 0; c < 6; c++) tensor[c] = 0;
    for (let k = 0; k < 4 && vertices[4 * simplex + k] >= 0; k++) {
      // A simplex without volume has no weights.
      const weight = weights[k] < Infinity ? Math.max(0, weights[k]) : 1;
      total += weight;
      for (let c = 0, at = width * vertices[4 * simplex + k]; c < width; c++) tensor[c] += weight * values[at + c];
    }
    for (let c = 0; c < 6; c++) tensor[c] /= total;
    return tensor;
  }

  /**
   * Corrects the last tensor, so that the sizes of its refinements vary linearly. Vertex k has the refinement δₖ, which cuts a size by the
   * factor hₖ. Its weight λₖ moves towards λₖ hₖ / Σ λ h, until Σ weight × ln h = ln Σ λ h.
   */
  gradeLinearly(refinements: Float64Array): void {
    const { tensor, weights, simplex } = this;
    const { vertices } = this.background;
    let [total, mean, meanLog, weightedLog] = [0, 0, 0, 0];
    for (let k = 0; k < 4 && vertices[4 * simplex + k] >= 0; k++) {
      const weight = Math.max(0, weights[k]);
      const factor = refinements[REFINEMENT * vertices[4 * simplex + k] + 6];
      const log = factor < 1 ? Math.log(factor) : 0;
      total += weight;
      mean += weight * factor;
      meanLog += weight * log;
      weightedLog += weight * factor * log;
    }
    const range = weightedLog / mean - meanLog / total;
    if (!(range > 1e-6)) return;
    const share = (Math.log(mean / total) - meanLog / total) / range;
    for (let k = 0; k < 4 && vertices[4 * simplex + k] >= 0; k++) {
      const at = REFINEMENT * vertices[4 * simplex + k];
      const shift = share * Math.max(0, weights[k]) * (refinements[at + 6] / mean - 1 / total);
      for (let c = 0; c < 6; c++) tensor[c] += shift * refinements[at + c];
    }
  }

  /** Sets the barycentric coordinates of a point, or of its projection onto a line or triangle. Returns their number. */
  private weigh(simplex: number, x: number, y: number, z: number): number {
    const { points, vertices } = this.background;
    const { weights } = this;
    const a = 3 * vertices[4 * simplex];
    const b = 3 * vertices[4 * simplex + 1];
    const c = 3 * vertices[4 * simplex + 2];
    const d = 3 * vertices[4 * simplex + 3];
    const px = x - points[a];
    const py = y - points[a + 1];
    const pz = z - points[a + 2];
    const ux = points[b] - points[a];
    const uy = points[b + 1] - points[a + 1];
    const uz = points[b + 2] - points[a + 2];
    if (c < 0) {
      weights[1] = (px * ux + py * uy + pz * uz) / (ux * ux + uy * uy + uz * uz);
      weights[0] = 1 - weights[1];
      return 2;
    }
    const vx = points[c] - points[a];
    const vy = points[c + 1] - points[a + 1];
    const vz = points[c + 2] - points[a + 2];
    const nx = uy * vz - uz * vy;
    const ny = uz * vx - ux * vz;
    const nz = ux * vy - uy * vx;
    // Cramer's rule. A triangle's third axis is its normal.
    const wx = d < 0 ? nx : points[d] - points[a];
    const wy = d < 0 ? ny : points[d + 1] - points[a + 1];
    const wz = d < 0 ? nz : points[d + 2] - points[a + 2];
    const volume = nx * wx + ny * wy + nz * wz;
    const qx = wy * pz - wz * py;
    const qy = wz * px - wx * pz;
    const qz = wx * py - wy * px;
    weights[1] = (vx * qx + vy * qy + vz * qz) / volume;
    weights[2] = -(ux * qx + uy * qy + uz * qz) / volume;
    weights[3] = d < 0 ? 0 : (nx * px + ny * py + nz * pz) / volume;
    weights[0] = 1 - weights[1] - weights[2] - weights[3];
    return d < 0 ? 3 : 4;
  }
}
