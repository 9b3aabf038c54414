import { type Heap, HeapPlan } from '../codegen/heap.js';

/** A small heap of one thread, handed out as typed arrays, so that plain loops and routines can work on the same data. */
export class Arena {
  readonly heap: Heap;
  private used = 0;
  private readonly copies = new Map<object, Float64Array | Int32Array>();

  /** `capacity` is in doubles. */
  constructor(capacity: number) {
    const plan = new HeapPlan();
    plan.reserve(capacity);
    this.heap = plan.allocate();
  }

  /** Whether its routines have two lanes. They are then WebAssembly, which also runs where generated text may not. */
  get hasPairs(): boolean {
    return this.heap.backEnd.lanes === 2;
  }

  /** The room that is left, in doubles. */
  get free(): number {
    return this.heap.doubles.length - this.used / 8;
  }

  floats(length: number): Float64Array {
    return new Float64Array(this.heap.doubles.buffer, this.take(8 * length), length);
  }

  integers(length: number): Int32Array {
    return new Int32Array(this.heap.doubles.buffer, this.take(4 * length), length);
  }

  floatsFrom(values: ArrayLike<number>): Float64Array {
    const array = this.floats(values.length);
    array.set(values);
    return array;
  }

  private integersFrom(values: ArrayLike<number>): Int32Array {
    const array = this.integers(values.length);
    array.set(values);
    return array;
  }

  /** A table's copy in the arena, which is made once. */
  copyOf<Table extends Float64Array | Int32Array>(table: Table): Table {
    if (!this.copies.has(table))
      this.copies.set(table, table instanceof Int32Array ? this.integersFrom(table) : this.floatsFrom(table));
    return this.copies.get(table) as Table;
  }

  /** Aligned for pairs. */
  private take(bytes: number): number {
    const offset = this.used;
    this.used += 16 * Math.ceil(bytes / 16);
    return offset;
  }
}
