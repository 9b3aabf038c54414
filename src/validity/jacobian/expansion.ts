/**
 * The Jacobian determinant of a cell as a Bernstein polynomial (Johnen, Remacle, Geuzaine 2013).
 *
 * The nodes give Bezier control points, their differences give the tangents Xu, Xv, Xw, and J = (Xu × Xv) · Xw is
 * multiplied out. With each coefficient scaled by its multinomial, a product is a plain convolution, so no
 * ill-conditioned matrix of J's own degree is ever inverted. For a 2D cell, Xw is a constant unit normal. A pyramid is
 * a collapsed cube: Xu and Xv there hold a factor 1 - z, and what remains without it is the true J.
 */

import { UNIT_ROUNDOFF } from '../../base/arrays.js';
import { memo } from '../../base/memo.js';
import { Arena } from '../../numerics/arena.js';
import type { BernsteinSpace } from '../../reference/bernstein.js';
import type { Shape } from '../../reference/shapes.js';
import type { CellArrays } from './expansion-loops.js';
import { EXTENT, ExpansionLoops, LEAST, MAGNITUDES, MOST } from './expansion-loops.js';
import { ExpansionRoutines, roomForRoutines } from './expansion-routines.js';
import type { ExpansionTables } from './expansion-tables.js';
import { expansionTables } from './expansion-tables.js';

/** Generating and compiling code takes about as long as multiplying out this many coefficients in loops that are not yet optimised. */
const WORK_BEFORE_COMPILING = 30_000;

/** On the way of one product to a coefficient, besides the two sums: differences, scalings and multinomials. */
const OTHER_ROUNDINGS = 48;
/** Covers products of two roundings, and the rounding of the bound itself. */
const SECOND_ORDER = 1.01;

export class Expansion implements CellArrays {
  readonly space: BernsteinSpace;
  readonly local: Float64Array;
  readonly normal: Float64Array;
  readonly coefficients: Float64Array;
  readonly extremes: Float64Array;
  readonly weights: Float64Array;
  readonly gradient: Float64Array;
  private readonly loops: ExpansionLoops;
  /** What holds the intermediate results of the last expansion. */
  private engine: Pick<ExpansionRoutines, 'measure' | 'pullBack'>;
  private controlError = 0;
  private isMeasured = false;
  /** The factors of a control point's error on a component of Xu or Xv, and of Xw. A 2D cell's normal is given, and has none. */
  private readonly spreadUV: number;
  private readonly spreadW: number;
  private readonly roundings: number;

  constructor(
    private readonly pair: ExpansionPair,
    arena: Arena,
  ) {
    const { shape, order, space, nodeCount, codes, tangents } = pair.tables;
    this.space = space;
    this.local = arena.floats(3 * nodeCount);
    this.normal = arena.floats(3);
    this.coefficients = arena.floats(codes.length);
    this.extremes = arena.floats(MAGNITUDES + 3);
    this.weights = arena.floats(codes.length);
    this.gradient = arena.floats(3 * nodeCount);
    this.engine = this.loops = new ExpansionLoops(pair.tables, this);
    this.spreadUV = 2 * order * (shape.name === 'pyramid' ? order : 1);
    this.spreadW = shape.dimension === 3 ? 2 * order : 0;
    this.roundings = tangents[0].codes.length + tangents[2].codes.length + OTHER_ROUNDINGS;
  }

  /** With `compensated`, the control points are summed more slowly, and the bound on rounding is smaller. */
  expand(compensated = false): Float64Array {
    const routines = compensated ? undefined : this.pair.routinesFor(1);
    if (routines) {
      routines.expand();
      this.expandedBy(routines, false);
    } else this.expandByLoops(compensated);
    return this.coefficients;
  }

  expandByLoops(compensated: boolean): void {
    this.loops.expand(compensated);
    this.engine = this.loops;
    this.controlError = this.pair.tables.controlError[compensated ? 'compensated' : 'plain'];
    this.isMeasured = false;
  }

  /** For its pair, which has run the routines. */
  expandedBy(routines: ExpansionRoutines, isMeasured: boolean): void {
    this.engine = routines;
    this.controlError = this.pair.tables.controlError.plain;
    this.isMeasured = isMeasured;
  }

  /** After `expand`: the least coefficient. */
  get least(): number {
    return this.extremes[LEAST];
  }

  get most(): number {
    return this.extremes[MOST];
  }

  /** After `expand`: how far rounding may have moved a coefficient. docs/checking.md derives it. */
  roundingError(): number {
    const { extremes } = this;
    if (!this.isMeasured) this.engine.measure();
    this.isMeasured = true;
    const errorOfUV = this.spreadUV * this.controlError * extremes[EXTENT];
    const errorOfW = this.spreadW * this.controlError * extremes[EXTENT];
    const u = extremes[MAGNITUDES] + 3 * errorOfUV;
    const v = extremes[MAGNITUDES + 1] + 3 * errorOfUV;
    const w = extremes[MAGNITUDES + 2] + 3 * errorOfW;
    return SECOND_ORDER * (errorOfUV * (u + v) * w + errorOfW * u * v + this.roundings * UNIT_ROUNDOFF * u * v * w);
  }

  /** After `expand`, once: fills `gradient` from `weights`. */
  pullBack(): Float64Array {
    this.engine.pullBack();
    return this.gradient;
  }
}

/** Two expansions of one shape and order. Compiled, both take no longer than one, since each has a lane of every register. */
export class ExpansionPair {
  readonly tables: ExpansionTables;
  readonly first: Expansion;
  readonly second: Expansion;
  private readonly arena: Arena;
  private work = 0;
  /** Once they are compiled, `expand` runs them. */
  routines: ExpansionRoutines | undefined;

  constructor(shape: Shape, order: number) {
    this.tables = expansionTables(shape, order);
    this.arena = new Arena(roomForRoutines(this.tables));
    this.first = new Expansion(this, this.arena);
    this.second = new Expansion(this, this.arena);
  }

  /** Counts the work on some more cells. Gives the routines once that has made them pay. */
  routinesFor(cells: number): ExpansionRoutines | undefined {
    if (this.routines) return this.routines;
    this.work += cells * this.tables.codes.length;
    if (this.work > WORK_BEFORE_COMPILING && this.arena.hasPairs)
      this.routines = new ExpansionRoutines(this.tables, this.arena, [this.first, this.second]);
    return this.routines;
  }

  /** `withRounding` readies both for `roundingError`. */
  expand(withRounding: boolean): void {
    const { first, second } = this;
    const routines = this.routinesFor(2);
    if (!routines) {
      first.expandByLoops(false);
      second.expandByLoops(false);
      return;
    }
    routines.expand();
    if (withRounding) routines.measure();
    first.expandedBy(routines, withRounding);
    second.expandedBy(routines, withRounding);
  }

  /** After `expand`. */
  pullBack(): void {
    this.first.pullBack();
    if (!this.routines) this.second.pullBack();
  }
}

/** One for each thread, shape and order. Their arrays are overwritten by the next use. */
export const expansionsOf = memo((shape: Shape, order: number) => new ExpansionPair(shape, order));
export const expansionOf = (shape: Shape, order: number): Expansion => expansionsOf(shape, order).first;
