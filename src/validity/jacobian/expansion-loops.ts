/** The expansion of one cell as plain loops. `expansion-routines.ts` does the same operations in the same order. */

import { addTransposed, mapPoints, mapPointsCompensated } from '../../numerics/sparse/rows.js';
import type { ExpansionTables } from './expansion-tables.js';

/** The inputs and outputs of one cell. */
export interface CellArrays {
  /** The nodes, x, y, z each, relative to the first. */
  local: Float64Array;
  /** For a 2D cell, the unit normal. */
  normal: Float64Array;
  coefficients: Float64Array;
  extremes: Float64Array;
  /** One for each coefficient, and the derivative of Σ weights[k] × coefficient k by each node coordinate. */
  weights: Float64Array;
  gradient: Float64Array;
}

/** Places in `extremes`: of J's coefficients, of |local|, and each tangent's largest 1-norm. */
export const LEAST = 0;
export const MOST = 1;
export const EXTENT = 2;
export const MAGNITUDES = 3;

export class ExpansionLoops {
  private readonly control: Float64Array;
  /** For each tangent. */
  private readonly values: Float64Array[];
  private readonly adjoints: Float64Array[];
  /** Both indexed by code. */
  private readonly cross: Float64Array;
  private readonly product: Float64Array;

  constructor(
    private readonly tables: ExpansionTables,
    private readonly cell: CellArrays,
  ) {
    const { tangents, toControl, codeCount } = tables;
    this.control = new Float64Array(3 * toControl.rows);
    this.adjoints = tangents.map(({ codes }) => new Float64Array(3 * codes.length));
    this.values = tangents.map(({ from }) => (from.length > 0 ? new Float64Array(3 * from.length) : cell.normal));
    this.product = new Float64Array(codeCount);
    this.cross = new Float64Array(3 * codeCount);
  }

  expand(compensated: boolean): void {
    const { control, cross, product } = this;
    const { shape, toControl, tangents, crossCodes, codes, unscale } = this.tables;
    const { local, coefficients, extremes } = this.cell;
    (compensated ? mapPointsCompensated : mapPoints)(toControl, local, control);
    for (let axis = 0; axis < shape.dimension; axis++) {
      const { from, to, factor } = tangents[axis];
      const values = this.values[axis];
      for (let k = 0; k < from.length; k++) {
        const a = 3 * from[k];
        const b = 3 * to[k];
        values[3 * k] = factor[k] * (control[b] - control[a]);
        values[3 * k + 1] = factor[k] * (control[b + 1] - control[a + 1]);
        values[3 * k + 2] = factor[k] * (control[b + 2] - control[a + 2]);
      }
    }
    for (let k = 0; k < crossCodes.length; k++) {
      const at = 3 * crossCodes[k];
      cross[at] = cross[at + 1] = cross[at + 2] = 0;
    }
    const [{ codes: uCodes }, { codes: vCodes }, { codes: wCodes }] = tangents;
    const [u, v, w] = this.values;
    for (let i = 0; i < uCodes.length; i++) {
      const x = u[3 * i];
      const y = u[3 * i + 1];
      const z = u[3 * i + 2];
      const code = uCodes[i];
      for (let j = 0, b = 0; j < vCodes.length; j++, b += 3) {
        const at = 3 * (code + vCodes[j]);
        cross[at] += y * v[b + 2] - z * v[b + 1];
        cross[at + 1] += z * v[b] - x * v[b + 2];
        cross[at + 2] += x * v[b + 1] - y * v[b];
      }
    }
    for (let k = 0; k < codes.length; k++) product[codes[k]] = 0;
    for (let i = 0; i < crossCodes.length; i++) {
      const code = crossCodes[i];
      const x = cross[3 * code];
      const y = cross[3 * code + 1];
      const z = cross[3 * code + 2];
      for (let j = 0, b = 0; j < wCodes.length; j++, b += 3)
        product[code + wCodes[j]] += x * w[b] + y * w[b + 1] + z * w[b + 2];
    }
    let least = Infinity;
    let most = -Infinity;
    for (let k = 0; k < codes.length; k++) {
      coefficients[k] = product[codes[k]] * unscale[k];
      if (coefficients[k] < least) least = coefficients[k];
      if (coefficients[k] > most) most = coefficients[k];
    }
    extremes[LEAST] = least;
    extremes[MOST] = most;
  }

  /** Fills `extremes` from EXTENT on. */
  measure(): void {
    const { local, extremes } = this.cell;
    extremes[EXTENT] = 0;
    for (let k = 0; k < local.length; k++) extremes[EXTENT] = Math.max(extremes[EXTENT], Math.abs(local[k]));
    for (const [axis, { unscale }] of this.tables.tangents.entries())
      extremes[MAGNITUDES + axis] = magnitude(this.values[axis], unscale);
  }

  pullBack(): void {
    const { control, cross, product } = this;
    const { toControl, tangents, crossCodes, codes, unscale } = this.tables;
    const { weights, gradient } = this.cell;
    const [{ codes: uCodes }, { codes: vCodes }, { codes: wCodes }] = tangents;
    const [u, v, w] = this.values;
    const [du, dv, dw] = this.adjoints;
    for (let k = 0; k < codes.length; k++) product[codes[k]] = weights[k] * unscale[k];
    dv.fill(0);
    dw.fill(0);
    // Each coefficient of Xu × Xv is replaced by its adjoint once it has served.
    for (let i = 0; i < crossCodes.length; i++) {
      const code = crossCodes[i];
      const cx = cross[3 * code];
      const cy = cross[3 * code + 1];
      const cz = cross[3 * code + 2];
      let x = 0;
      let y = 0;
      let z = 0;
      for (let j = 0, b = 0; j < wCodes.length; j++, b += 3) {
        const weight = product[code + wCodes[j]];
        x += weight * w[b];
        y += weight * w[b + 1];
        z += weight * w[b + 2];
        dw[b] += weight * cx;
        dw[b + 1] += weight * cy;
        dw[b + 2] += weight * cz;
      }
      cross[3 * code] = x;
      cross[3 * code + 1] = y;
      cross[3 * code + 2] = z;
    }
    for (let i = 0, a = 0; i < uCodes.length; i++, a += 3) {
      const ux = u[a];
      const uy = u[a + 1];
      const uz = u[a + 2];
      let x = 0;
      let y = 0;
      let z = 0;
      for (let j = 0, b = 0; j < vCodes.length; j++, b += 3) {
        const at = 3 * (uCodes[i] + vCodes[j]);
        x += v[b + 1] * cross[at + 2] - v[b + 2] * cross[at + 1];
        y += v[b + 2] * cross[at] - v[b] * cross[at + 2];
        z += v[b] * cross[at + 1] - v[b + 1] * cross[at];
        dv[b] += cross[at + 1] * uz - cross[at + 2] * uy;
        dv[b + 1] += cross[at + 2] * ux - cross[at] * uz;
        dv[b + 2] += cross[at] * uy - cross[at + 1] * ux;
      }
      du[a] = x;
      du[a + 1] = y;
      du[a + 2] = z;
    }
    control.fill(0);
    for (const [axis, { from, to, factor }] of tangents.entries()) {
      const adjoint = this.adjoints[axis];
      for (let k = 0; k < from.length; k++) {
        for (let c = 0; c < 3; c++) {
          control[3 * to[k] + c] += factor[k] * adjoint[3 * k + c];
          control[3 * from[k] + c] -= factor[k] * adjoint[3 * k + c];
        }
      }
    }
    addTransposed(toControl, control, gradient.fill(0));
  }
}

/** The largest 1-norm among a tangent's coefficients. */
function magnitude(values: Float64Array, unscale: Float64Array): number {
  let most = 0;
  for (let k = 0; k < unscale.length; k++) {
    const size = unscale[k] * (Math.abs(values[3 * k]) + Math.abs(values[3 * k + 1]) + Math.abs(values[3 * k + 2]));
    if (size > most) most = size;
  }
  return most;
}
