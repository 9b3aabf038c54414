/** A matrix in compressed rows: row r holds `value[k]` at `column[k]`, for k from `start[r]` up to `start[r + 1]`. */
export interface SparseRows {
  rows: number;
  start: Int32Array;
  column: Int32Array;
  value: Float64Array;
}

/** Drops the entries that are zero but for rounding. */
export function compressRows(rows: ArrayLike<number>[]): SparseRows {
  const start = [0];
  const column: number[] = [];
  const value: number[] = [];
  for (const row of rows) {
    for (let k = 0; k < row.length; k++) {
      if (Math.abs(row[k]) < 1e-14) continue;
      column.push(k);
      value.push(row[k]);
    }
    start.push(column.length);
  }
  return {
    rows: rows.length,
    start: Int32Array.from(start),
    column: Int32Array.from(column),
    value: Float64Array.from(value),
  };
}

/** out = M × points, where both hold x, y, z for each row. */
export function mapPoints({ rows, start, column, value }: SparseRows, points: Float64Array, out: Float64Array): void {
  for (let row = 0, k = 0; row < rows; row++) {
    let x = 0;
    let y = 0;
    let z = 0;
    for (const end = start[row + 1]; k < end; k++) {
      const at = 3 * column[k];
      x += value[k] * points[at];
      y += value[k] * points[at + 1];
      z += value[k] * points[at + 2];
    }
    out[3 * row] = x;
    out[3 * row + 1] = y;
    out[3 * row + 2] = z;
  }
}

/** As `mapPoints`, but the error of each addition is carried along (Knuth's two-sum), so long rows lose no more than short. */
export function mapPointsCompensated(
  { rows, start, column, value }: SparseRows,
  points: Float64Array,
  out: Float64Array,
): void {
  for (let at = 0; at < 3 * rows; at++) {
    const row = Math.floor(at / 3);
    let [total, lost] = [0, 0];
    for (let k = start[row]; k < start[row + 1]; k++) {
      const term = value[k] * points[3 * column[k] + (at % 3)];
      const next = total + term;
      const added = next - total;
      lost += total - (next - added) + (term - added);
      total = next;
    }
    out[at] = total + lost;
  }
}

/** out += Mᵀ × points, where both hold x, y, z for each row. */
export function addTransposed(
  { rows, start, column, value }: SparseRows,
  points: Float64Array,
  out: Float64Array,
): void {
  for (let row = 0, k = 0; row < rows; row++) {
    const x = points[3 * row];
    const y = points[3 * row + 1];
    const z = points[3 * row + 2];
    for (const end = start[row + 1]; k < end; k++) {
      const at = 3 * column[k];
      out[at] += value[k] * x;
      out[at + 1] += value[k] * y;
      out[at + 2] += value[k] * z;
    }
  }
}

/**
 * Sets point `target` of `out` to one row's combination of the points `nodes[offset + column]`. The row must add up
 * to 1: the sum is taken relative to its first point, so that distance from the origin costs no digits.
 */
export function combinePoints(
  { start, column, value }: SparseRows,
  row: number,
  points: Float64Array,
  nodes: Int32Array,
  offset: number,
  out: Float64Array,
  target: number,
): void {
  const origin = 3 * nodes[offset + column[start[row]]];
  const x0 = points[origin];
  const y0 = points[origin + 1];
  const z0 = points[origin + 2];
  let x = 0;
  let y = 0;
  let z = 0;
  for (let k = start[row] + 1, end = start[row + 1]; k < end; k++) {
    const at = 3 * nodes[offset + column[k]];
    const weight = value[k];
    x += weight * (points[at] - x0);
    y += weight * (points[at + 1] - y0);
    z += weight * (points[at + 2] - z0);
  }
  out[3 * target] = x0 + x;
  out[3 * target + 1] = y0 + y;
  out[3 * target + 2] = z0 + z;
}
