/**
 * The back end that writes WebAssembly, with two doubles in each register (the 128-bit SIMD extension). Nothing is fused or
 * reordered, so each lane gets the same bits as in JavaScript.
 */
import { assignLocals } from './locals.js';
import type { BackEnd, Compiled, Instruction, Register, Routine } from './routine.js';
import {
  CALL,
  END,
  F64,
  F64_CONST,
  functionType,
  GET,
  I32,
  I32_CONST,
  leb,
  list,
  moduleBytes,
  NO_RESULT,
  name,
  putLeb,
  SET,
  sized,
  V128,
} from './webassembly-binary.js';

export interface WebAssemblyMemory {
  buffer: SharedArrayBuffer;
}

/** The part of WebAssembly that is used here. Node's types lack it. */
declare const WebAssembly: {
  Memory: new (limits: { initial: number; maximum: number; shared: true }) => WebAssemblyMemory;
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { exports: { run: Compiled } };
};

const [PAGE, MOST_PAGES] = [2 ** 16, 2 ** 16];

/** Nothing if it is too large, or if the process has no WebAssembly or too little address space for it. */
export function webAssemblyMemory(bytes: number): WebAssemblyMemory | undefined {
  const pages = Math.ceil(bytes / PAGE);
  if (pages > MOST_PAGES || typeof WebAssembly === 'undefined') return undefined;
  try {
    return new WebAssembly.Memory({ initial: pages, maximum: pages, shared: true });
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}

/** Functions that WebAssembly lacks, with their counts of arguments. They are called lane by lane. */
const IMPORTS = Object.entries({ pow: 2, exp: 1, log: 1 });

export function webAssemblyBackEnd(memory: WebAssemblyMemory): BackEnd {
  const imports = { env: { memory, pow: Math.pow, exp: Math.exp, log: Math.log } };
  const compile = (routine: Routine): Compiled =>
    new WebAssembly.Instance(new WebAssembly.Module(moduleOf(routine)), imports).exports.run;
  return { lanes: 2, longest: 6000, compile };
}

const [LOOP, IF, BR_IF, SELECT, TEE, I32_LOAD, LT_S, GT_S, SHL] = [
  0x03, 0x04, 0x0d, 0x1b, 0x22, 0x28, 0x48, 0x4a, 0x74,
];
const [ANY_ALIGNMENT, NO_LANE] = [0, -1];
const ON_INTEGERS: Record<string, number> = { '+': 0x6a, '-': 0x6b, '*': 0x6c, '/': 0x6d, '%': 0x6f };
/** These follow the prefix 0xfd. */
const ON_PAIRS: Record<string, number> = {
  ...{ '+': 0xf0, '-': 0xf1, '*': 0xf2, '/': 0xf3, '<': 0x49, '?': 0x52, abs: 0xec, sqrt: 0xef, min: 0xf4, max: 0xf5 },
  ...{ lesser: 0xf6, greater: 0xf7 },
  ...{ load: 0x00, load64Splat: 0x0a, load64Lane: 0x57, load32Zero: 0x5c, load64Zero: 0x5d },
  ...{ store: 0x0b, store32Lane: 0x5a, store64Lane: 0x5b },
  ...{ splat: 0x14, extractLane: 0x21, replaceLane: 0x22, demote: 0x5e, promote: 0x5f },
};

const moduleOf = (routine: Routine): Uint8Array =>
  moduleBytes({
    types: [
      functionType(new Array(routine.parameters).fill(I32), []),
      functionType([F64], [F64]),
      functionType([F64, F64], [F64]),
    ],
    imports: [
      [...name('env'), ...name('memory'), 2, 3, 0, ...leb(MOST_PAGES)],
      ...IMPORTS.map(([own, count]) => [...name('env'), ...name(own), 0, count]),
    ],
    functions: [[0]],
    exports: [[...name('run'), 0, IMPORTS.length]],
    bodies: [sized(new FunctionWriter(routine).body())],
  });

const double = new Float64Array(1);
const bytesOfDouble = new Uint8Array(double.buffer);

/** It runs once for each instruction, mostly before V8 has optimised it. So it makes no arrays. */
class FunctionWriter {
  private readonly bytes: number[] = [];
  private readonly localOf: Int32Array;
  private readonly integers: boolean[];

  constructor(private readonly routine: Routine) {
    ({ localOf: this.localOf, integers: this.integers } = assignLocals(routine));
  }

  body(): number[] {
    this.writeAll(this.routine.instructions);
    const locals = this.integers.slice(this.routine.parameters).map((isInteger) => [1, isInteger ? I32 : V128]);
    return list(locals).concat(this.bytes, END);
  }

  private writeAll(instructions: Instruction[]): void {
    for (let k = 0; k < instructions.length; k++) this.write(instructions[k]);
  }

  private write(instruction: Instruction): void {
    if (instruction.does === 'repeat') this.repeat(instruction.times, instruction.body);
    else if (instruction.does === 'store') this.store(instruction);
    else {
      const isInteger = this.routine.isInteger[instruction.into];
      if (instruction.does === 'copy') this.get(instruction.from);
      else if (instruction.does === 'load') this.load(instruction);
      else if (instruction.does === 'apply' && isInteger) this.onIntegers(instruction.name, instruction.of);
      else if (instruction.does === 'apply') this.onPairs(instruction.name, instruction.of);
      else if (isInteger) this.put(I32_CONST, instruction.value);
      else this.constant(instruction.value);
      this.put(SET, this.localOf[instruction.into]);
    }
  }

  private constant(value: number): void {
    double[0] = value;
    this.bytes.push(F64_CONST);
    for (let k = 0; k < 8; k++) this.bytes.push(bytesOfDouble[k]);
    this.simd('splat');
  }

  private repeat(times: Register, body: Instruction[]): void {
    const left = leb(this.integers.push(true) - 1);
    this.get(times);
    this.bytes.push(TEE, ...left, I32_CONST, 0, GT_S, IF, NO_RESULT, LOOP, NO_RESULT);
    this.writeAll(body);
    this.bytes.push(GET, ...left, I32_CONST, 1, ON_INTEGERS['-'], TEE, ...left, BR_IF, 0, END, END);
  }

  private onIntegers(operation: string, of: Register[]): void {
    this.getAll(of);
    if (operation === 'min') {
      this.getAll(of);
      this.bytes.push(LT_S, SELECT);
    } else this.bytes.push(ON_INTEGERS[operation]);
  }

  private onPairs(operation: string, of: Register[]): void {
    if (operation in ON_PAIRS) {
      this.getAll(operation === '?' ? [of[1], of[2], of[0]] : of);
      this.simd(operation);
      return;
    }
    for (const lane of [0, 1]) {
      for (const operand of of) {
        this.get(operand);
        this.simd('extractLane', lane);
      }
      this.bytes.push(
        CALL,
        IMPORTS.findIndex(([own]) => own === operation),
      );
      if (lane === 0) this.simd('splat');
      else this.simd('replaceLane', lane);
    }
  }

  private load({ at, offset, access, count }: Instruction & { does: 'load' }): void {
    const shift = access === 'singles' || access === 'integer' ? 2 : 3;
    const bytesOff = offset * (1 << shift);
    for (let lane = at.length - 1; lane >= 0; lane--) this.address(at[lane], shift);
    if (access === 'integer') {
      this.bytes.push(I32_LOAD);
      this.put(ANY_ALIGNMENT, bytesOff);
    } else if (access === 'broadcast') this.access('load64Splat', bytesOff);
    else if (access === 'singles') {
      this.access(count === 2 ? 'load64Zero' : 'load32Zero', bytesOff);
      this.simd('promote');
    } else this.access(at.length === 1 && count === 2 ? 'load' : 'load64Zero', bytesOff);
    if (at.length === 2) this.access('load64Lane', bytesOff, 1);
  }

  private store({ at, offset, from, access, count }: Instruction & { does: 'store' }): void {
    const shift = access === 'singles' ? 2 : 3;
    const bytesOff = offset * (1 << shift);
    for (let lane = 0; lane < at.length; lane++) {
      this.address(at[lane], shift);
      this.get(from);
      if (access === 'singles') {
        this.simd('demote');
        this.access(count === 2 ? 'store64Lane' : 'store32Lane', bytesOff, 0);
      } else if (at.length === 1 && count === 2) this.access('store', bytesOff);
      else this.access('store64Lane', bytesOff, lane);
    }
  }

  /** In bytes. */
  private address(register: Register, shift: number): void {
    this.get(register);
    this.bytes.push(I32_CONST, shift, SHL);
  }

  private get(register: Register): void {
    this.put(GET, this.localOf[register]);
  }

  private getAll(registers: Register[]): void {
    for (let k = 0; k < registers.length; k++) this.get(registers[k]);
  }

  /** A load or store of a pair, or of one of its lanes. */
  private access(operation: string, offset: number, lane = NO_LANE): void {
    this.simd(operation);
    this.put(ANY_ALIGNMENT, offset);
    if (lane !== NO_LANE) this.bytes.push(lane);
  }

  private simd(operation: string, lane = NO_LANE): void {
    const code = ON_PAIRS[operation];
    if (code < 0x80) this.bytes.push(0xfd, code);
    else this.put(0xfd, code);
    if (lane !== NO_LANE) this.bytes.push(lane);
  }

  /** A byte, and then a number. */
  private put(byte: number, value: number): void {
    this.bytes.push(byte);
    putLeb(this.bytes, value);
  }
}
