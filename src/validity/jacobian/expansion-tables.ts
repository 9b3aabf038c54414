/** What multiplying out J needs to know of a shape and an order. */

import { largest, range, sum, UNIT_ROUNDOFF } from '../../base/arrays.js';
import type { SparseRows } from '../../numerics/sparse/rows.js';
import { compressRows } from '../../numerics/sparse/rows.js';
import type { BernsteinSpace } from '../../reference/bernstein.js';
import { bernsteinSpace } from '../../reference/bernstein.js';
import { controlRows, weightError } from '../../reference/control-points.js';
import type { Shape } from '../../reference/shapes.js';

/** A polynomial with vector coefficients. `codes` pack the exponents so that multiplying terms adds their codes. */
export interface Tangent {
  codes: Int32Array;
  /** Scaled coefficient k is `factor[k] × (control[to[k]] - control[from[k]])`. The normal of a 2D cell has none. */
  from: Int32Array;
  to: Int32Array;
  factor: Float64Array;
  /** The reciprocals of the multinomials. */
  unscale: Float64Array;
}

export interface ExpansionTables {
  shape: Shape;
  order: number;
  /** Of J. */
  space: BernsteinSpace;
  nodeCount: number;
  toControl: SparseRows;
  /** The error of a control point, over the cell's extent. */
  controlError: { plain: number; compensated: number };
  /** Xu, Xv and Xw. */
  tangents: Tangent[];
  /** Of Xu × Xv, and of J. None reaches `codeCount`. */
  crossCodes: Int32Array;
  codes: Int32Array;
  codeCount: number;
  /** The reciprocals of J's multinomials. */
  unscale: Float64Array;
}

const UNIT_NORMAL: Tangent = {
  codes: Int32Array.of(0),
  from: new Int32Array(),
  to: new Int32Array(),
  factor: new Float64Array(),
  unscale: Float64Array.of(1),
};

export function expansionTables(shape: Shape, order: number): ExpansionTables {
  const { factors } = shape;
  const base = 3 * order + 1;
  const encode = ({ indices }: BernsteinSpace): Int32Array =>
    Int32Array.from(indices, (index) => index.reduce((code, exponent) => code * base + exponent, 0));
  const unscaleOf = ({ multinomials }: BernsteinSpace): Float64Array =>
    multinomials.map((multinomial) => 1 / multinomial);
  const productOf = (terms: BernsteinSpace[]): BernsteinSpace =>
    bernsteinSpace(
      factors,
      factors.map((_, factor) => sum(terms.map((term) => term.degrees[factor]))),
    );
  const geometry = bernsteinSpace(
    factors,
    factors.map(() => order),
  );
  const spaces = range(shape.dimension).map((axis) => tangentSpace(shape, order, axis));
  const tangents = spaces.map((space, axis): Tangent => {
    const collapsed = (index: number[]): number =>
      shape.name === 'pyramid' && axis < 2 ? order / (order - index[2]) : 1;
    return {
      codes: encode(space),
      from: Int32Array.from(space.indices, geometry.find),
      to: Int32Array.from(space.indices, (index) => geometry.find(index.with(axis, index[axis] + 1))),
      factor: space.multinomials.map((multinomial, k) => order * multinomial * collapsed(space.indices[k])),
      unscale: unscaleOf(space),
    };
  });
  const rows = controlRows(shape, order, geometry);
  const lebesgue = largest(rows.map((row) => sum(row.map(Math.abs))));
  const longestRow = largest(rows.map((row) => row.filter(Boolean).length));
  const errorAfter = (additions: number): number =>
    (weightError(shape, order) + (2 + additions) * UNIT_ROUNDOFF) * lebesgue;
  const space = productOf(spaces);
  return {
    shape,
    order,
    space,
    nodeCount: rows[0].length,
    toControl: compressRows(rows),
    controlError: { plain: errorAfter(longestRow), compensated: errorAfter(2) },
    tangents: shape.dimension === 2 ? [...tangents, UNIT_NORMAL] : tangents,
    crossCodes: encode(productOf(spaces.slice(0, 2))),
    codes: encode(space),
    codeCount: base ** shape.dimension,
    unscale: unscaleOf(space),
  };
}

function tangentSpace({ name, factors }: Shape, order: number, axis: number): BernsteinSpace {
  const own = factors.flatMap((size, factor) => range(size).map(() => factor))[axis];
  return bernsteinSpace(
    factors,
    factors.map((_, factor) => (factor === own || (name === 'pyramid' && factor === 2) ? order - 1 : order)),
  );
}
