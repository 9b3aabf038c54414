/** The numbers by which a file names its nodes and elements. */

import { largest, smallest, sum } from '../base/arrays.js';

/** Numbers are dense if their range is at most this many times their count. */
const DENSE = 8;

/** From numbers to indices: by a table where the numbers are dense, and by bisection where they are sparse. */
export class Numbering {
  readonly lowest: number;
  /** For each number from the lowest on, its index or -1. It is empty if the numbers are sparse. */
  readonly table: Int32Array;
  private readonly sparse: { sorted: Float64Array; indices: Int32Array } | undefined;

  constructor(ids: Float64Array, fail: (cause: string) => never, what = 'node') {
    const lowest = smallest(ids);
    const span = ids.length && largest(ids) - lowest + 1;
    const sorted = span > DENSE * ids.length ? ids.slice().sort() : undefined;
    const indices = new Int32Array(sorted?.length ?? span).fill(-1);
    for (let k = 0; k < ids.length; k++) {
      const place = sorted ? rankIn(sorted, ids[k]) : (ids[k] - lowest) | 0;
      if (indices[place] >= 0) fail(`${what} ${ids[k]} is defined twice`);
      indices[place] = k;
    }
    this.lowest = lowest;
    this.table = sorted ? new Int32Array() : indices;
    this.sparse = sorted && { sorted, indices };
  }

  /** -1 if nothing has this number. */
  indexOf = (id: number): number => {
    if (!this.sparse) return this.table[id - this.lowest] ?? -1;
    const place = rankIn(this.sparse.sorted, id);
    return this.sparse.sorted[place] === id ? this.sparse.indices[place] : -1;
  };
}

/** Whether the lists, in some order, make one that rises from 1 or more. */
function areAscending(lists: Float64Array[]): boolean {
  let last = 0;
  for (const ids of lists.toSorted((a, b) => a[0] - b[0])) {
    for (let k = 0; k < ids.length; k++) {
      if (!(ids[k] >= last + 1)) return false;
      last = ids[k];
    }
  }
  return true;
}

/** Replaces each number that is not positive, or that came earlier, by one after the highest. Returns how many. */
export function mendNumbers(lists: Float64Array[]): number {
  if (areAscending(lists)) return 0;
  let highest = 0;
  for (const ids of lists) for (let k = 0; k < ids.length; k++) if (ids[k] > highest) highest = ids[k];
  const total = sum(lists.map((ids) => ids.length));
  const sorted = new Float64Array(highest > DENSE * total ? total : 0);
  if (sorted.length > 0) {
    let at = 0;
    for (const ids of lists) for (const id of ids) sorted[at++] = id;
    sorted.sort();
  }
  const seen = new Uint8Array(sorted.length || highest + 1);
  let changed = 0;
  for (const ids of lists) {
    for (let k = 0; k < ids.length; k++) {
      const slot = sorted.length > 0 ? rankIn(sorted, ids[k]) : ids[k];
      if (ids[k] < 1 || seen[slot]) ids[k] = highest + ++changed;
      else seen[slot] = 1;
    }
  }
  return changed;
}

/** The first place in an ascending list whose value is `value` or more, or else the last. */
function rankIn(sorted: Float64Array, value: number): number {
  let low = 0;
  for (let high = sorted.length - 1; low < high; ) {
    const middle = (low + high) >> 1;
    if (sorted[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}
