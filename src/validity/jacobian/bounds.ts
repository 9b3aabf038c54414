import { UNIT_ROUNDOFF } from '../../base/arrays.js';
import { Arena } from '../../numerics/arena.js';
import { type BernsteinSpace, cornerCoefficients } from '../../reference/bernstein.js';
import { compileHalving, type Halving, HalvingByLoops } from './halving.js';

/** The subdivision limit: halvings along one branch, and in all. */
const DEEPEST = 72;
const MOST_SPLITS = 20_000;
/** Compiling takes about as long as this many halvings. With more coefficients than this it would not pay. */
const SPLITS_BEFORE_COMPILING = 10_000;
const MOST_COMPILED_COEFFICIENTS = 400;
/** The directions of halving, in a tetrahedron. */
const MOST_EDGES = 6;

/** Encloses the minimum of a Bernstein polynomial by halving its domain where the coefficients dip too low. */
export class MinimumSearch {
  /** A value that the polynomial takes. */
  attained = 0;
  /** A value that it nowhere falls below. */
  bound = 0;
  private readonly corners: Int32Array;
  private readonly degree: number;
  private halving: Halving;
  private splits = 0;
  /** The pieces still to be looked at, as a stack. */
  private pieces: Float64Array[] = [];
  private readonly depths = new Int32Array(DEEPEST + 2);

  constructor(private readonly space: BernsteinSpace) {
    this.corners = cornerCoefficients(space);
    this.degree = Math.max(...space.degrees);
    this.halving = new HalvingByLoops(space);
    this.pieces.push(new Float64Array(space.indices.length));
  }

  /**
   * What halving can add to the error of coefficients up to `largest`. Each level of de Casteljau's algorithm takes means,
   * which magnify no earlier error, and rounds once.
   */
  roundingError(largest: number): number {
    return DEEPEST * (this.degree + 1) * UNIT_ROUNDOFF * largest;
  }

  /**
   * Searches `sign` × the polynomial until `attained - bound ≤ tolerance`, and beyond that until it is clear on which
   * side of `threshold` the minimum lies. It does not look closely where the values are above `plenty`.
   */
  run(coefficients: Float64Array, sign: number, tolerance: number, threshold: number, plenty = Infinity): void {
    if (this.splits > SPLITS_BEFORE_COMPILING) this.compile();
    const { pieces, depths, halving } = this;
    const whole = pieces[0];
    for (let k = 0; k < coefficients.length; k++) whole[k] = sign * coefficients[k];
    let attained = this.leastCorner(whole);
    let bound = Infinity;
    depths[0] = 0;
    for (let top = 0, splits = 0; top >= 0; ) {
      const piece = pieces[top];
      const least = halving.least(piece);
      const settled = least > plenty || (least >= attained - tolerance && (least > threshold || attained <= threshold));
      if (settled || depths[top] >= DEEPEST || splits >= MOST_SPLITS) {
        bound = Math.min(bound, least);
        top--;
        continue;
      }
      pieces[top + 1] ??= new Float64Array(piece.length);
      const half = pieces[top + 1];
      halving.halve(piece, half);
      const first = this.leastCorner(piece);
      const second = this.leastCorner(half);
      attained = Math.min(attained, first, second);
      if (first < second) {
        // The more promising half goes on top.
        pieces[top] = half;
        pieces[top + 1] = piece;
      }
      depths[top + 1] = ++depths[top];
      top++;
      splits++;
      this.splits++;
    }
    this.attained = attained;
    this.bound = bound;
  }

  private compile(): void {
    this.splits = -Infinity;
    const { length } = this.space.indices;
    if (length > MOST_COMPILED_COEFFICIENTS) return;
    const arena = new Arena(this.depths.length * (length + 1) + 2 * MOST_EDGES);
    if (!arena.hasPairs) return;
    this.pieces = Array.from(this.depths, () => arena.floats(length));
    this.halving = compileHalving(this.space, arena);
  }

  /** The least of the values at the corners of a piece. */
  leastCorner(piece: Float64Array): number {
    const { corners } = this;
    let least = Infinity;
    for (let k = 0; k < corners.length; k++) if (piece[corners[k]] < least) least = piece[corners[k]];
    return least;
  }

  largestCorner(piece: Float64Array): number {
    const { corners } = this;
    let most = -Infinity;
    for (let k = 0; k < corners.length; k++) if (piece[corners[k]] > most) most = piece[corners[k]];
    return most;
  }
}
