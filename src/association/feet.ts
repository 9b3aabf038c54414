/**
 * The CAD parameters of the skin's nodes. A search that starts from them takes one or two evaluations of a surface, and
 * one that does not takes many. They are only where a search starts, so a node that has moved since does no harm.
 */

import { sharedFloats, sharedIntegers } from '../base/arrays.js';
import type { Foot, Geometry, Start } from '../cad/closest-point/geometry.js';
import type { Mesh } from '../mesh/mesh.js';
import type { SparseRows } from '../numerics/sparse/rows.js';
import type { Site } from './sites.js';

/** By node. Pages that hold no node of the skin are never touched. */
export interface Feet {
  /** One more than the index of its CAD face (in 2D, edge), or 0 if its parameters are not known. */
  patch: Int32Array;
  /** u and v on that. */
  parameters: Float64Array;
}

/** Within this fraction of a parameter's range from its end, a foot may lie on either side of a seam, and is not kept. */
const SEAM_MARGIN = 1e-3;
/** Feet whose parameters differ by more than this fraction of their range may have a seam between them. */
const WIDEST_SPREAD = 0.5;

export const noFeet = ({ nodeIds }: Mesh): Feet => ({
  patch: sharedIntegers(nodeIds.length),
  parameters: sharedFloats(2 * nodeIds.length),
});

export function copyFoot(from: Feet, node: number, to: Feet, target: number): void {
  if (from.patch[node] === 0) return;
  to.patch[target] = from.patch[node];
  to.parameters[2 * target] = from.parameters[2 * node];
  to.parameters[2 * target + 1] = from.parameters[2 * node + 1];
}

/** Reads and writes the feet of a skin of one dimension. */
export class Footprints {
  private readonly patches: Geometry['faces'];

  constructor(
    private readonly feet: Feet,
    geometry: Geometry,
    private readonly dimension: number,
  ) {
    this.patches = geometry.patches(dimension);
  }

  keep(node: number, { patch, u, v }: Pick<Foot, 'patch' | 'u' | 'v'>): void {
    const { chart, dimension } = patch;
    const isKept =
      chart !== undefined &&
      dimension === this.dimension &&
      isInside(u, chart.domain[0], chart.domain[1]) &&
      (dimension === 1 || isInside(v, chart.domain[2], chart.domain[3]));
    this.feet.patch[node] = isKept ? chart.index + 1 : 0;
    this.feet.parameters[2 * node] = u;
    this.feet.parameters[2 * node + 1] = v;
  }

  /** Where to start a search on a site near a node, if that is known. */
  at(node: number, site: Site): Start | undefined {
    const { patch, parameters } = this.feet;
    if (!this.isOn(patch[node] - 1, site)) return undefined;
    return { patch: this.patches[patch[node] - 1], u: parameters[2 * node], v: parameters[2 * node + 1] };
  }

  /** Likewise for one row's combination of the nodes `nodes[offset + column]`, if they all have feet on one patch. */
  among(
    { start, column, value }: SparseRows,
    row: number,
    nodes: Int32Array,
    offset: number,
    site: Site,
  ): Start | undefined {
    const { patch, parameters } = this.feet;
    const origin = nodes[offset + column[start[row]]];
    if (!this.isOn(patch[origin] - 1, site)) return undefined;
    const own = this.patches[patch[origin] - 1];
    const domain = own.chart?.domain as Float64Array;
    let u = parameters[2 * origin];
    let v = parameters[2 * origin + 1];
    for (let k = start[row] + 1; k < start[row + 1]; k++) {
      const node = nodes[offset + column[k]];
      const du = parameters[2 * node] - parameters[2 * origin];
      const dv = parameters[2 * node + 1] - parameters[2 * origin + 1];
      if (patch[node] !== patch[origin] || spansSeam(domain, du, dv)) return undefined;
      u += value[k] * du;
      v += value[k] * dv;
    }
    return {
      patch: own,
      u: Math.min(domain[1], Math.max(domain[0], u)),
      v: Math.min(domain[3], Math.max(domain[2], v)),
    };
  }

  /** Where to start a search in an element on a rim, some of whose nodes have no feet. */
  atAny(nodes: Int32Array, offset: number, count: number, site: Site): Start | undefined {
    for (let k = count - 1; k >= 0; k--) {
      const start = this.at(nodes[offset + k], site);
      if (start) return start;
    }
    return undefined;
  }

  private isOn(patch: number, { dimension, patches, crossing }: Site): boolean {
    return patch >= 0 && dimension === this.dimension && !crossing && patches.includes(patch);
  }
}

const isInside = (value: number, low: number, high: number): boolean =>
  Math.min(value - low, high - value) > SEAM_MARGIN * (high - low);

/** Where to start a search at a share of the way between two feet, if they lie on one patch with no seam between them. */
export function startBetween(from: Start, to: Start, share: number): Start | undefined {
  const domain = from.patch === to.patch ? from.patch.chart?.domain : undefined;
  const [du, dv] = [to.u - from.u, to.v - from.v];
  if (!domain || spansSeam(domain, du, dv)) return undefined;
  return { patch: from.patch, u: from.u + share * du, v: from.v + share * dv };
}

const spansSeam = (domain: Float64Array, du: number, dv: number): boolean =>
  Math.abs(du) > WIDEST_SPREAD * (domain[1] - domain[0]) || Math.abs(dv) > WIDEST_SPREAD * (domain[3] - domain[2]);
