/** Solves with a lower triangular factor and three right-hand sides: as plain loops, and as routines with the same bits. */

import { addressOf } from '../../codegen/heap.js';
import type { Compiled, Register, RoutineBuilder } from '../../codegen/routine.js';
import { Arena } from '../arena.js';

/** Row r holds columns `first[r]` to r. Entry (r, c) is `values[base[r] + c]`. */
export interface Triangle {
  first: Int32Array;
  base: Float64Array;
  values: Float64Array;
}

/** The rows [from, to) are those of a diagonal block, and the rows [to, end) lie below it. `x` holds x, y, z for each row. */
export type Solve = (factor: Triangle, x: Float64Array, from: number, to: number, end: number) => void;

export interface Solves {
  /** Solves with the block in place, and eliminates the result from the rows below. */
  forward: Solve;
  /** The transpose of that. */
  backward: Solve;
}

/** A larger factor is not worth keeping room for. */
const MOST_ENTRIES = 2 ** 23;
const MOST_ROWS = 2 ** 20;
/** Compiling takes about as long as this many entries do by loops. */
const ENTRIES_BEFORE_COMPILING = 200_000;

let entriesByLoops = 0;
/** One for each thread. Null where WebAssembly cannot be used. */
let compiled: Solves | null | undefined;

export function solvesFor({ first, values }: Triangle): Solves {
  if (values.length > MOST_ENTRIES || first.length > MOST_ROWS) return BY_LOOPS;
  if (compiled === undefined) {
    entriesByLoops += values.length;
    if (entriesByLoops > ENTRIES_BEFORE_COMPILING) compiled = compileSolves();
  }
  return compiled ?? BY_LOOPS;
}

export const BY_LOOPS: Solves = {
  forward({ first, base, values }, x, from, to, end) {
    for (let row = from; row < end; row++) {
      const own = base[row] | 0;
      let a = 0;
      let b = 0;
      let c = 0;
      for (let k = Math.max(from, first[row]), stop = Math.min(row, to); k < stop; k++) {
        a += values[own + k] * x[3 * k];
        b += values[own + k] * x[3 * k + 1];
        c += values[own + k] * x[3 * k + 2];
      }
      x[3 * row] -= a;
      x[3 * row + 1] -= b;
      x[3 * row + 2] -= c;
      if (row < to) divide(x, row, values[own + row]);
    }
  },
  backward(factor, x, from, to, end) {
    for (let row = to; row < end; row++) distribute(factor, x, row, from, to);
    for (let row = to - 1; row >= from; row--) {
      divide(x, row, factor.values[(factor.base[row] | 0) + row]);
      distribute(factor, x, row, from, row);
    }
  },
};

function divide(x: Float64Array, row: number, pivot: number): void {
  for (let c = 0; c < 3; c++) x[3 * row + c] /= pivot;
}

/** Subtracts a row of x, times that row's entries, from the rows of x in the columns [from, to). */
function distribute({ first, base, values }: Triangle, x: Float64Array, row: number, from: number, to: number): void {
  const own = base[row] | 0;
  const a = x[3 * row];
  const b = x[3 * row + 1];
  const c = x[3 * row + 2];
  for (let k = Math.max(from, first[row]); k < to; k++) {
    x[3 * k] -= values[own + k] * a;
    x[3 * k + 1] -= values[own + k] * b;
    x[3 * k + 2] -= values[own + k] * c;
  }
}

/** The addresses of a factor and of x. Those of `first` and `base` count integers. */
type Layout = Record<keyof Triangle | 'x', number>;

/** They work on a copy of x, and of the factor that was used last. Pages that are never touched cost address space only. */
export function compileSolves(): Solves | null {
  const arena = new Arena(MOST_ENTRIES + 4 * MOST_ROWS);
  if (!arena.hasPairs) return null;
  const [values, work] = [arena.floats(MOST_ENTRIES), arena.floats(3 * MOST_ROWS)];
  const [first, base] = [arena.integers(MOST_ROWS), arena.integers(MOST_ROWS)];
  const layout = {
    values: addressOf(values),
    x: addressOf(work),
    first: first.byteOffset / 4,
    base: base.byteOffset / 4,
  };
  let held: Float64Array | undefined;
  const onCopies =
    (routine: Compiled): Solve =>
    (factor, x, from, to, end) => {
      if (held !== factor.values) {
        held = factor.values;
        values.set(held);
        first.set(factor.first);
        base.set(factor.base);
      }
      work.set(x);
      routine(from, to, end);
      x.set(work.subarray(0, x.length));
    };
  return {
    forward: onCopies(arena.heap.routine('forward', 3, (code) => new SolveWriter(code, layout).forward())),
    backward: onCopies(arena.heap.routine('backward', 3, (code) => new SolveWriter(code, layout).backward())),
  };
}

/** A row of x takes two registers: x and y, and then z. */
const STRIPS = [
  { offset: 0, count: 2 },
  { offset: 2, count: 1 },
];

/** The routines' parameters are `from`, `to` and `end`. */
class SolveWriter {
  constructor(
    private readonly code: RoutineBuilder,
    private readonly layout: Layout,
  ) {}

  forward(): void {
    const { code } = this;
    const [from, to, end] = code.parameters;
    const eliminate = (row: Register, stop: Register): void => {
      const sums = STRIPS.map(() => code.real(0));
      this.alongRow(row, stop, (value, place) => {
        for (const [k, part] of this.load(place).entries()) code.add(sums[k], code.apply('*', value, part));
      });
      this.update(this.placeOf(row), '-', sums);
    };
    this.eachRow(from, code.apply('-', to, from), 1, (row) => {
      eliminate(row, row);
      this.divide(row);
    });
    this.eachRow(to, code.apply('-', end, to), 1, (row) => eliminate(row, to));
  }

  backward(): void {
    const { code } = this;
    const [from, to, end] = code.parameters;
    const distributeRow = (row: Register, stop: Register): void => {
      const own = this.load(this.placeOf(row));
      this.alongRow(row, stop, (value, place) => {
        const terms = own.map((part) => code.apply('*', value, part));
        this.update(place, '-', terms);
      });
    };
    this.eachRow(to, code.apply('-', end, to), 1, (row) => distributeRow(row, to));
    this.eachRow(code.apply('-', to, code.integer(1)), code.apply('-', to, from), -1, (row) => {
      this.divide(row);
      distributeRow(row, row);
    });
  }

  private eachRow(start: Register, count: Register, step: number, visit: (row: Register) => void): void {
    const row = this.code.copy(start);
    this.code.repeat(count, () => {
      visit(row);
      this.code.advance(row, step);
    });
  }

  /** Visits a row's entries in the columns from `from` up to `stop`, each with the place of its column in x. */
  private alongRow(row: Register, stop: Register, visit: (value: Register, place: Register) => void): void {
    const { code, layout } = this;
    const ends = [code.parameters[0], code.load(row, layout.first, 'integer')];
    const later = code.apply('-', code.apply('+', ...ends), code.apply('min', ...ends));
    const start = code.apply('min', later, stop);
    const [entry, place] = [this.entryOf(row, start), this.placeOf(start)];
    code.repeat(code.apply('-', stop, start), () => {
      visit(code.load(entry, layout.values, 'broadcast'), place);
      code.advance(entry, 1);
      code.advance(place, 3);
    });
  }

  private divide(row: Register): void {
    const pivot = this.code.load(this.entryOf(row, row), this.layout.values, 'broadcast');
    this.update(this.placeOf(row), '/', [pivot, pivot]);
  }

  private entryOf(row: Register, column: Register): Register {
    return this.code.apply('+', this.code.load(row, this.layout.base, 'integer'), column);
  }

  private placeOf(row: Register): Register {
    return this.code.apply('*', row, this.code.integer(3));
  }

  private load(place: Register): Register[] {
    return STRIPS.map(({ offset, count }) => this.code.load(place, this.layout.x + offset, 'doubles', count));
  }

  private update(place: Register, operator: string, operands: Register[]): void {
    const { code, layout } = this;
    for (const [k, old] of this.load(place).entries())
      code.store(
        place,
        layout.x + STRIPS[k].offset,
        code.apply(operator, old, operands[k]),
        'doubles',
        STRIPS[k].count,
      );
  }
}
