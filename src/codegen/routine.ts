/**
 * The one representation of generated code. A routine is a list of instructions on registers, which reads and writes one
 * flat heap. Its parameters are integers, mostly addresses. An address counts values of the type that is read there.
 *
 * A real register has as many lanes as the back end offers, and arithmetic works on all of them at once.
 */

/** An index into a routine's registers. Its parameters come first. */
export type Register = number;

/** How the lanes of a real register lie in memory: doubles or singles in a row, or one double for all of them. */
export type Access = 'doubles' | 'singles' | 'broadcast';

export type Instruction =
  | { does: 'constant'; into: Register; value: number }
  | { does: 'copy'; into: Register; from: Register }
  | { does: 'apply'; into: Register; name: string; of: Register[] }
  /** With several addresses, each lane has its own. Otherwise `count` lanes are used. */
  | { does: 'load'; into: Register; at: Register[]; offset: number; access: Access | 'integer'; count: number }
  | { does: 'store'; from: Register; at: Register[]; offset: number; access: Access; count: number }
  | { does: 'repeat'; times: Register; body: Instruction[] };

/** Plain data, which can be sent to a thread. */
export interface Routine {
  parameters: number;
  isInteger: boolean[];
  instructions: Instruction[];
}

export type Compiled = (...parameters: number[]) => void;

/** Some neighbouring values that fit in one register. */
export interface Strip {
  offset: number;
  count: number;
}

const listOf = (at: Register | Register[]): Register[] => (typeof at === 'number' ? [at] : at);

export class RoutineBuilder {
  readonly parameters: Register[];
  /** How many instructions there are so far. */
  length = 0;
  private readonly isInteger: boolean[] = [];
  private instructions: Instruction[] = [];

  constructor(
    parameters: number,
    readonly lanes: number,
  ) {
    this.parameters = Array.from({ length: parameters }, () => this.register(true));
  }

  integer(value: number): Register {
    return this.define(true, (into) => ({ does: 'constant', into, value }));
  }

  real(value: number): Register {
    return this.define(false, (into) => ({ does: 'constant', into, value }));
  }

  /**
   * On reals: the operators and functions of terms. With two lanes also `lesser` and `greater`, which keep their first operand
   * unless the second is beyond it, and so pass over NaN as a comparison in a loop does. On integers: + - * % min, and / rounded down.
   */
  apply(name: string, ...of: Register[]): Register {
    return this.define(this.isInteger[of[0]], (into) => ({ does: 'apply', into, name, of }));
  }

  /** base + factor × index */
  offset(base: Register, index: Register, factor: number): Register {
    return this.apply('+', base, this.apply('*', index, this.integer(factor)));
  }

  copy(from: Register): Register {
    return this.define(this.isInteger[from], (into) => ({ does: 'copy', into, from }));
  }

  /** Replaces a register by an operator's result on it and a value. */
  update(into: Register, name: string, value: Register): void {
    this.emit({ does: 'apply', into, name, of: [into, value] });
  }

  add(into: Register, value: Register): void {
    this.update(into, '+', value);
  }

  advance(address: Register, by: number): void {
    this.add(address, this.integer(by));
  }

  load(
    at: Register | Register[],
    offset: number,
    access: Access | 'integer' = 'doubles',
    count = this.lanes,
  ): Register {
    return this.define(access === 'integer', (into) => ({
      does: 'load',
      into,
      at: listOf(at),
      offset,
      access,
      count,
    }));
  }

  store(
    at: Register | Register[],
    offset: number,
    from: Register,
    access: Access = 'doubles',
    count = this.lanes,
  ): void {
    this.emit({ does: 'store', from, at: listOf(at), offset, access, count });
  }

  repeat(times: Register, fill: () => void): void {
    const outer = this.instructions;
    const body: Instruction[] = [];
    this.instructions = body;
    fill();
    this.instructions = outer;
    this.emit({ does: 'repeat', times, body });
  }

  /**
   * Runs along a row of `width` values, with up to `registers` strips at a time. The `addresses` move along with them, and
   * are put back afterwards.
   */
  alongRow(width: number, registers: number, addresses: Register[], fill: (strips: Strip[]) => void): void {
    const { lanes } = this;
    const stripsOf = (length: number): Strip[] =>
      Array.from({ length: Math.ceil(length / lanes) }, (_, k) => ({
        offset: k * lanes,
        count: Math.min(lanes, length - k * lanes),
      }));
    // Equal shares, so that the last is not left with too few to keep the processor busy.
    const step = lanes * Math.ceil(width / lanes / Math.ceil(width / lanes / registers));
    const whole = width > step ? Math.floor(width / step) : 0;
    if (whole > 0)
      this.repeat(this.integer(whole), () => {
        fill(stripsOf(step));
        for (const address of addresses) this.advance(address, step);
      });
    if (width > whole * step) fill(stripsOf(width - whole * step));
    if (whole > 0) for (const address of addresses) this.advance(address, -whole * step);
  }

  finish(): Routine {
    return { parameters: this.parameters.length, isInteger: this.isInteger, instructions: this.instructions };
  }

  private register(isInteger: boolean): Register {
    return this.isInteger.push(isInteger) - 1;
  }

  private define(isInteger: boolean, instruction: (into: Register) => Instruction): Register {
    const into = this.register(isInteger);
    this.emit(instruction(into));
    return into;
  }

  private emit(instruction: Instruction): void {
    this.instructions.push(instruction);
    this.length++;
  }
}

/** What turns routines into functions. */
export interface BackEnd {
  lanes: number;
  /** The most instructions in a routine that it still optimises. */
  longest: number;
  compile(routine: Routine): Compiled;
}
