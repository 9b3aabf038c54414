/** Geometry made of cubic Bezier lines, triangles and quadrilaterals, one for each element of a linear boundary. */
import { dot, type Vector } from '../../numerics/dense/vector.js';

export interface Facets {
  /** For each facet, its number of vertices: 2, 3 or 4. */
  corners: Uint8Array;
  /**
   * For each facet, room for a net of control points: 4 for lines, and 16 otherwise. Point i + 4 j belongs to
   * (u, v) = (i, j) / 3. They are relative to the facet's origin, so that distance from zero costs no digits.
   */
  nets: Float64Array;
  origins: Float64Array;
  /** At 4 × facet + side, the facet that carries on smoothly from there, or -1. A line's sides are its ends. */
  across: Int32Array;
  patches: { facets: Int32Array; flat: boolean }[];
}

export interface FacetModel {
  curves: Facets;
  surfaces: Facets;
  /** For each patch of the surfaces, the patches of the curves on its rim. */
  borders: number[][];
}

export function scaleFacets(model: FacetModel, factor: number): FacetModel {
  const scaled = (facets: Facets): Facets => ({
    ...facets,
    nets: facets.nets.map((value) => value * factor),
    origins: facets.origins.map((value) => value * factor),
  });
  return factor === 1 ? model : { ...model, curves: scaled(model.curves), surfaces: scaled(model.surfaces) };
}

export const netSize = (corners: number): number => (corners === 2 ? 12 : 48);

/** By number of corners: the (u, v) of each vertex. Side k runs from vertex k to the next. */
const CORNER_U = [[], [], [0, 1], [0, 1, 0], [0, 1, 1, 0]];
const CORNER_V = [[], [], [0, 0], [0, 0, 1], [0, 0, 1, 1]];

/** Where in a net the control point lies that is `step` thirds along a side. */
export function placeOnSide(corners: number, side: number, step: number): number {
  const at = (vertex: number): number => CORNER_U[corners][vertex] + 4 * CORNER_V[corners][vertex];
  return (3 - step) * at(side) + step * at((side + 1) % corners);
}

/** The Bernstein polynomials of degree 3 in t and then their derivatives, as eight numbers. */
function cubics(t: number, out: Float64Array): void {
  const s = 1 - t;
  out[0] = s * s * s;
  out[1] = 3 * t * s * s;
  out[2] = 3 * t * t * s;
  out[3] = t * t * t;
  out[4] = -3 * s * s;
  out[5] = 3 * s * (s - 2 * t);
  out[6] = 3 * t * (2 * s - t);
  out[7] = 3 * t * t;
}

const [IN_U, IN_V] = [new Float64Array(8), new Float64Array(8)];

/** How far the search may run past a side, in u and v, to learn that the foot lies beyond it. */
const MARGIN = 0.2;
const ROUNDING = 1e-9;
const clamp = (value: number, margin: number): number => Math.min(1 + margin, Math.max(-margin, value));

/** A movable place on a facet. */
export class FacetCursor {
  facet = 0;
  u = 0;
  v = 0;
  /** From the target to the place, and the derivatives there. */
  readonly offset: Vector = [0, 0, 0];
  readonly alongU: Vector = [0, 0, 0];
  readonly alongV: Vector = [0, 0, 0];
  target: Vector = [0, 0, 0];

  constructor(private readonly facets: Facets) {}

  moveTo(facet: number, u: number, v: number): void {
    const { offset, target } = this;
    const { nets, origins } = this.facets;
    const corners = this.facets.corners[facet];
    this.facet = facet;
    this.u = u;
    this.v = v;
    const first = facet * netSize(corners);
    if (corners === 3) this.onTriangle(nets, first);
    else this.onTensorProduct(nets, first, corners === 2 ? 1 : 4);
    for (let c = 0; c < 3; c++) offset[c] += origins[3 * facet + c] - target[c];
  }

  /** De Casteljau's algorithm. Its last triangle spans the tangents. */
  private onTriangle(nets: Float64Array, first: number): void {
    const { u, v } = this;
    const w = 1 - u - v;
    for (let c = 0; c < 3; c++) {
      const at = first + c;
      const a = w * nets[at] + u * nets[at + 3] + v * nets[at + 12];
      const b = w * nets[at + 3] + u * nets[at + 6] + v * nets[at + 15];
      const d = w * nets[at + 6] + u * nets[at + 9] + v * nets[at + 18];
      const e = w * nets[at + 12] + u * nets[at + 15] + v * nets[at + 24];
      const f = w * nets[at + 15] + u * nets[at + 18] + v * nets[at + 27];
      const g = w * nets[at + 24] + u * nets[at + 27] + v * nets[at + 36];
      const towardsW = w * a + u * b + v * e;
      const towardsU = w * b + u * d + v * f;
      const towardsV = w * e + u * f + v * g;
      this.offset[c] = w * towardsW + u * towardsU + v * towardsV;
      this.alongU[c] = 3 * (towardsU - towardsW);
      this.alongV[c] = 3 * (towardsV - towardsW);
    }
  }

  /** A line has one row, and lies at v = 0. */
  private onTensorProduct(nets: Float64Array, first: number, rows: number): void {
    cubics(this.u, IN_U);
    cubics(this.v, IN_V);
    for (let c = 0; c < 3; c++) {
      let [value, byU, byV] = [0, 0, 0];
      for (let j = 0, at = first + c; j < rows; j++, at += 12) {
        const row = IN_U[0] * nets[at] + IN_U[1] * nets[at + 3] + IN_U[2] * nets[at + 6] + IN_U[3] * nets[at + 9];
        value += IN_V[j] * row;
        byU +=
          IN_V[j] * (IN_U[4] * nets[at] + IN_U[5] * nets[at + 3] + IN_U[6] * nets[at + 6] + IN_U[7] * nets[at + 9]);
        byV += IN_V[4 + j] * row;
      }
      this.offset[c] = value;
      this.alongU[c] = byU;
      this.alongV[c] = rows > 1 ? byV : 0;
    }
  }

  moveToCentre(facet: number): void {
    const corners = this.facets.corners[facet];
    this.moveTo(facet, corners === 3 ? 1 / 3 : 0.5, corners === 2 ? 0 : corners === 3 ? 1 / 3 : 0.5);
  }

  /** Goes to the facet's point nearest the target. Returns the side that stopped it, or -1. */
  descend(): number {
    const { facet, offset, alongU, alongV } = this;
    const corners = this.facets.corners[facet];
    if (corners === 2) {
      const beyond = this.slide(0, this.u);
      return beyond < -ROUNDING ? 0 : beyond > ROUNDING ? 1 : -1;
    }
    // Gauss-Newton on the squared distance.
    for (let iteration = 0; iteration < 20; iteration++) {
      const uu = dot(alongU, alongU);
      const uv = dot(alongU, alongV);
      const vv = dot(alongV, alongV);
      const pullU = dot(offset, alongU);
      const pullV = dot(offset, alongV);
      const determinant = uu * vv - uv * uv;
      if (!(determinant > 0)) break;
      let u = clamp(this.u - (vv * pullU - uv * pullV) / determinant, MARGIN);
      let v = clamp(this.v - (uu * pullV - uv * pullU) / determinant, MARGIN);
      const excess = corners === 3 ? Math.max(0, u + v - 1 - MARGIN) / 2 : 0;
      u -= excess;
      v -= excess;
      const step = Math.abs(u - this.u) + Math.abs(v - this.v);
      this.moveTo(facet, u, v);
      if (step < 1e-8) break;
    }
    const { u, v } = this;
    const beyond = corners === 3 ? [-v, u + v - 1, -u] : [-v, u - 1, v - 1, -u];
    let best: { side: number; u: number; v: number; squared: number } | undefined;
    for (let side = 0; side < corners; side++) {
      if (beyond[side] <= ROUNDING) continue;
      this.slide(side, 0.5);
      const squared = dot(offset, offset);
      if (!best || squared < best.squared) best = { side, u: this.u, v: this.v, squared };
    }
    if (best) this.moveTo(facet, best.u, best.v);
    return best?.side ?? -1;
  }

  moveAlong(facet: number, side: number, t: number): void {
    const corners = this.facets.corners[facet];
    const [us, vs, next] = [CORNER_U[corners], CORNER_V[corners], (side + 1) % corners];
    this.moveTo(facet, us[side] + t * (us[next] - us[side]), vs[side] + t * (vs[next] - vs[side]));
  }

  /** Goes to a side's point nearest the target. Returns how far past an end it would have gone on. */
  private slide(side: number, start: number): number {
    const { facet, offset, alongU, alongV } = this;
    const corners = this.facets.corners[facet];
    const next = (side + 1) % corners;
    const du = CORNER_U[corners][next] - CORNER_U[corners][side];
    const dv = CORNER_V[corners][next] - CORNER_V[corners][side];
    let [t, wanted] = [start, start];
    this.moveAlong(facet, side, t);
    for (let iteration = 0; iteration < 20; iteration++) {
      const speed = du * du * dot(alongU, alongU) + 2 * du * dv * dot(alongU, alongV) + dv * dv * dot(alongV, alongV);
      wanted = t - (du * dot(offset, alongU) + dv * dot(offset, alongV)) / (speed || 1);
      const step = Math.abs(clamp(wanted, 0) - t);
      t = clamp(wanted, 0);
      this.moveAlong(facet, side, t);
      if (step < 1e-8) break;
    }
    return wanted - t;
  }
}
