/** Typed arrays on shared memory, which threads read and write without copies. */

type NumberArray = Float64Array | Float32Array | Int32Array | Uint8Array | Int8Array;

interface ArrayType<Values> {
  new (buffer: SharedArrayBuffer): Values;
  BYTES_PER_ELEMENT: number;
}

const allocator =
  <Values>(type: ArrayType<Values>) =>
  (length: number): Values =>
    new type(new SharedArrayBuffer(length * type.BYTES_PER_ELEMENT));

export const sharedFloats = allocator<Float64Array>(Float64Array);
export const sharedIntegers = allocator<Int32Array>(Int32Array);
export const sharedBytes = allocator<Uint8Array>(Uint8Array);

/** A shared copy, cut or padded with zeros to `length`. */
export function sharedCopy<Values extends NumberArray>(values: Values, length = values.length): Values {
  const copy = allocator(values.constructor as unknown as ArrayType<Values>)(length);
  copy.set(values.subarray(0, length));
  return copy;
}

/** A typed array that grows as values are pushed. */
export class List<Values extends NumberArray> {
  length = 0;

  constructor(public values: Values) {}

  push(value: number): void {
    if (this.length === this.values.length) this.reserve(1);
    this.values[this.length++] = value;
  }

  /** Makes room for `count` more values. */
  reserve(count: number): void {
    if (this.length + count <= this.values.length) return;
    this.values = sharedCopy(this.values, Math.max(this.length + count, Math.ceil(1.5 * this.length) + 64));
  }

  /** The values pushed, on shared memory. */
  finish(): Values {
    return this.values.subarray(0, this.length) as Values;
  }
}

export const floatList = (room = 0): List<Float64Array> => new List(sharedFloats(room));
export const integerList = (room = 0): List<Int32Array> => new List(sharedIntegers(room));

/** Lists of integers packed into one array: list k is `items[start[k]]` up to `items[start[k + 1]]`. */
export interface Buckets {
  start: Int32Array;
  items: Int32Array;
}

/** A counting sort. `visit` is called twice, and must put the same items each time. */
export function bucketed(count: number, visit: (put: (bucket: number, item: number) => void) => void): Buckets {
  const start = sharedIntegers(count + 2);
  visit((bucket) => {
    start[bucket + 2]++;
  });
  for (let k = 2; k < count + 2; k++) start[k] += start[k - 1];
  const items = sharedIntegers(start[count + 1]);
  visit((bucket, item) => {
    items[start[bucket + 1]++] = item;
  });
  return { start: start.subarray(0, count + 1), items };
}

/** For each value from 0 up to `count`, the places that hold it. Negative values are left out. */
export function placesByValue(values: Int32Array, count: number): Buckets {
  const start = sharedIntegers(count + 2);
  for (let at = 0; at < values.length; at++) if (values[at] >= 0) start[values[at] + 2]++;
  for (let k = 2; k < count + 2; k++) start[k] += start[k - 1];
  const items = sharedIntegers(start[count + 1]);
  for (let at = 0; at < values.length; at++) if (values[at] >= 0) items[start[values[at] + 1]++] = at;
  return { start: start.subarray(0, count + 1), items };
}

export const bucket = ({ start, items }: Buckets, k: number): Int32Array => items.subarray(start[k], start[k + 1]);

export function range(count: number): number[] {
  const numbers: number[] = [];
  for (let k = 0; k + 1 <= count; k++) numbers.push(k);
  return numbers;
}

export function sum(values: Iterable<number>): number {
  let total = 0;
  for (const value of values) total += value;
  return total;
}

export function largest(values: ArrayLike<number>): number {
  let most = -Infinity;
  for (let k = 0; k < values.length; k++) if (values[k] > most) most = values[k];
  return most;
}

export function smallest(values: ArrayLike<number>): number {
  let least = Infinity;
  for (let k = 0; k < values.length; k++) if (values[k] < least) least = values[k];
  return least;
}

/** In ascending values, the first place that holds `value` or more; their length if none does. */
export function firstFrom(ascending: Int32Array, value: number): number {
  let low = 0;
  for (let high = ascending.length; low < high; ) {
    const middle = (low + high) >> 1;
    if (ascending[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

export const median = (values: ArrayLike<number>): number => Float64Array.from(values).sort()[values.length >> 1];

/** The first item with the lowest cost. */
export function cheapest<Item>(items: Iterable<Item>, cost: (item: Item) => number): Item | undefined {
  let best: Item | undefined;
  let lowest = Infinity;
  for (const item of items) {
    const value = cost(item);
    if (value < lowest) [best, lowest] = [item, value];
  }
  return best;
}

/** Items with equal keys, in the order in which the keys first occur. */
export function groupedBy<Item>(items: Item[], keyOf: (item: Item) => unknown): Item[][] {
  const groups = new Map<unknown, Item[]>();
  for (const item of items) if (!groups.get(keyOf(item))?.push(item)) groups.set(keyOf(item), [item]);
  return [...groups.values()];
}

/** At most `count` items, spread over the whole list by the golden ratio, so that no pattern in it can bias them. */
export function evenSample<Item>(items: Item[], count: number): Item[] {
  if (items.length <= count) return items;
  return range(count).map((k) => items[Math.floor(items.length * ((0.5 + k * 0.6180339887498949) % 1))]);
}

/** The largest relative error of one operation on doubles. */
export const UNIT_ROUNDOFF = 2 ** -53;
