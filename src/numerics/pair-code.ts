/** Helps to write a routine that does the same work on two sets of data, one in each lane. */

import { addressOf } from '../codegen/heap.js';
import type { Register, RoutineBuilder } from '../codegen/routine.js';
import type { Arena } from './arena.js';

/** A number that is known as the routine is written, or the register that will hold it. */
export type Index = number | { register: Register };

/** x, y and z. */
export type Triple = Register[];

/** A loop is written out in full if that takes no more instructions than this. */
const LONGEST_UNROLLED = 800;

export class PairCode {
  private readonly origin: Register;

  /** `arena` receives the tables that loops look things up in. */
  constructor(
    readonly code: RoutineBuilder,
    private readonly arena: Arena,
  ) {
    this.origin = code.integer(0);
  }

  /** `length` is about how many instructions `body` writes. */
  each(count: number, length: number, body: (index: Index) => void): void {
    if (count * length <= LONGEST_UNROLLED) for (let k = 0; k < count; k++) body(k);
    else this.loop({ register: this.origin }, count, body);
  }

  /** It is written out in full if both ends are known. */
  loop(first: Index, end: Index, body: (index: Index) => void): void {
    const { code } = this;
    if (typeof first === 'number' && typeof end === 'number') {
      for (let k = first; k < end; k++) body(k);
      return;
    }
    const register = code.copy(this.registerOf(first));
    code.repeat(code.apply('-', this.registerOf(end), register), () => {
      body({ register });
      code.advance(register, 1);
    });
  }

  integer(table: Int32Array, index: Index, shift = 0): Index {
    if (typeof index === 'number') return table[index + shift];
    return { register: this.code.load(index.register, this.arena.copyOf(table).byteOffset / 4 + shift, 'integer') };
  }

  /** In both lanes. */
  real(table: Float64Array, index: Index): Register {
    if (typeof index === 'number') return this.code.real(table[index]);
    return this.code.load(index.register, addressOf(this.arena.copyOf(table)), 'broadcast');
  }

  /** A pair, from an array in which the lanes alternate. Its place is `stride` × `index` + `shift`. */
  load(pairs: Float64Array, index: Index, shift = 0, stride = 1): Register {
    const { at, offset } = this.place(index, 2 * stride);
    return this.code.load(at, addressOf(pairs) + offset + 2 * shift);
  }

  store(pairs: Float64Array, index: Index, value: Register, shift = 0, stride = 1): void {
    const { at, offset } = this.place(index, 2 * stride);
    this.code.store(at, addressOf(pairs) + offset + 2 * shift, value);
  }

  /** The vector that comes `shift` vectors after the one at `index`. */
  loadTriple(pairs: Float64Array, index: Index, shift = 0): Triple {
    return [0, 1, 2].map((c) => this.load(pairs, index, 3 * shift + c, 3));
  }

  storeTriple(pairs: Float64Array, index: Index, triple: Triple, shift = 0): void {
    for (const [c, value] of triple.entries()) this.store(pairs, index, value, 3 * shift + c, 3);
  }

  updateTriple(sign: '+' | '-', pairs: Float64Array, index: Index, term: Triple, shift = 0): void {
    this.storeTriple(pairs, index, this.apply(sign, this.loadTriple(pairs, index, shift), term), shift);
  }

  /** A pair, from an array for each lane. */
  gather(lanes: Float64Array[], index: Index): Register {
    const { at, offset } = this.placesIn(lanes, index);
    return this.code.load(at, offset);
  }

  scatter(lanes: Float64Array[], index: Index, value: Register): void {
    const { at, offset } = this.placesIn(lanes, index);
    this.code.store(at, offset, value);
  }

  zero(): Triple {
    return [0, 1, 2].map(() => this.code.real(0));
  }

  apply(operator: string, a: Triple, b: Triple): Triple {
    return a.map((part, c) => this.code.apply(operator, part, b[c]));
  }

  scale(factor: Register, triple: Triple): Triple {
    return this.apply('*', [factor, factor, factor], triple);
  }

  accumulate(sum: Triple, term: Triple): void {
    for (const [c, part] of term.entries()) this.code.add(sum[c], part);
  }

  total(triple: Triple): Register {
    return triple.reduce((sum, next) => this.code.apply('+', sum, next));
  }

  dot(a: Triple, b: Triple): Register {
    return this.total(this.apply('*', a, b));
  }

  cross([x, y, z]: Triple, [a, b, c]: Triple): Triple {
    return this.apply('-', this.apply('*', [y, z, x], [c, a, b]), this.apply('*', [z, x, y], [b, c, a]));
  }

  private registerOf(index: Index): Register {
    return typeof index === 'number' ? this.code.integer(index) : index.register;
  }

  private place(index: Index, stride: number): { at: Register; offset: number } {
    if (typeof index === 'number') return { at: this.origin, offset: stride * index };
    return { at: this.code.apply('*', index.register, this.code.integer(stride)), offset: 0 };
  }

  private placesIn([first, second]: Float64Array[], index: Index): { at: Register[]; offset: number } {
    const { at, offset } = this.place(index, 1);
    const other = this.code.apply('+', at, this.code.integer(addressOf(second) - addressOf(first)));
    return { at: [at, other], offset: addressOf(first) + offset };
  }
}
