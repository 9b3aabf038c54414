/** Symmetric sparse matrices stored by their envelope, and their Cholesky factors. */

import type { SparseRows } from './rows.js';
import { solvesFor, type Triangle } from './triangular-solves.js';

/** Holds its lower triangle. */
export class Envelope implements Triangle {
  readonly values: Float64Array;
  readonly base: Float64Array;

  constructor(readonly first: Int32Array) {
    let size = 0;
    this.base = Float64Array.from(first, (column, row) => {
      size += row - column + 1;
      return size - 1 - row;
    });
    this.values = new Float64Array(size);
  }

  /** `column` must not exceed `row`. */
  add(row: number, column: number, value: number): void {
    this.values[this.base[row] + column] += value;
  }

  /** The lower triangular L with L Lᵀ = this. A pivot lost to rounding is replaced, as befits a preconditioner. */
  factor(): Envelope {
    const lower = new Envelope(this.first);
    const { values, first, base } = lower;
    values.set(this.values);
    for (let row = 0; row < first.length; row++) {
      const own = base[row] | 0;
      for (let column = first[row]; column <= row; column++) {
        const other = base[column] | 0;
        let rest = values[own + column];
        for (let k = Math.max(first[row], first[column]); k < column; k++) rest -= values[own + k] * values[other + k];
        values[own + column] =
          column < row ? rest / values[other + column] : Math.sqrt(Math.max(rest, 1e-13 * values[own + row]));
      }
    }
    return lower;
  }

  /** Both triangles, without the zeros that fill most of the envelope. Each row starts with its diagonal entry. */
  nonZeros(): SparseRows {
    const { values, first, base } = this;
    const rows = first.length;
    const eachEntry = (visit: (row: number, column: number, value: number) => void): void => {
      for (let row = 0; row < rows; row++) {
        const own = base[row] | 0;
        visit(row, row, values[own + row]);
        for (let k = first[row]; k < row; k++) {
          if (values[own + k] === 0) continue;
          visit(row, k, values[own + k]);
          visit(k, row, values[own + k]);
        }
      }
    };
    const start = new Int32Array(rows + 1);
    eachEntry((row) => start[row + 1]++);
    for (let row = 0; row < rows; row++) start[row + 1] += start[row];
    const [next, column, value] = [start.slice(), new Int32Array(start[rows]), new Float64Array(start[rows])];
    eachEntry((row, other, entry) => {
      column[next[row]] = other;
      value[next[row]++] = entry;
    });
    return { rows, start, column, value };
  }

  /**
   * For a factor: solves with its diagonal block [from, to) in place, and eliminates the result from the rows [to, end).
   * The vector holds x, y, z for each row.
   */
  forward(vector: Float64Array, from: number, to: number, end = to): void {
    if (from < to) solvesFor(this).forward(this, vector, from, to, end);
  }

  /** For a factor: the transpose of `forward`. */
  backward(vector: Float64Array, from: number, to: number, end = to): void {
    if (from < to) solvesFor(this).backward(this, vector, from, to, end);
  }
}
