/** Lets registers share variables once their values are no longer needed, so that a long routine has few of them. */
import type { Instruction, Register, Routine } from './routine.js';

/** When each register is first and last needed. Time counts instructions. */
class Lifetimes {
  readonly born: Int32Array;
  readonly dies: Int32Array;
  now = 0;
  /** The loops that are open, the outermost first. What a loop takes from before it must last to its end. */
  private readonly loops: { start: number; taken: Register[] }[] = [];

  constructor({ parameters, isInteger, instructions }: Routine) {
    this.born = new Int32Array(isInteger.length).fill(-1).fill(0, 0, parameters);
    this.dies = new Int32Array(isInteger.length);
    this.follow(instructions);
  }

  private follow(instructions: Instruction[]): void {
    for (let k = 0; k < instructions.length; k++) {
      const instruction = instructions[k];
      this.now++;
      if (instruction.does === 'repeat') this.followLoop(instruction.times, instruction.body);
      else {
        if (instruction.does === 'apply') this.useAll(instruction.of);
        if (instruction.does === 'load' || instruction.does === 'store') this.useAll(instruction.at);
        if (instruction.does === 'copy' || instruction.does === 'store') this.use(instruction.from);
        if (instruction.does !== 'store') this.use(instruction.into);
      }
    }
  }

  private followLoop(times: Register, body: Instruction[]): void {
    const loop = { start: this.now, taken: [times] };
    this.loops.push(loop);
    this.follow(body);
    this.loops.pop();
    this.useAll(loop.taken);
  }

  private useAll(registers: Register[]): void {
    for (let k = 0; k < registers.length; k++) this.use(registers[k]);
  }

  private use(register: Register): void {
    const { born, dies, loops } = this;
    if (born[register] < 0) born[register] = this.now;
    const loop = loops.length > 0 ? loops[loops.length - 1] : undefined;
    if (loop && born[register] < loop.start) loop.taken.push(register);
    dies[register] = this.now;
  }
}

/** For each register its variable, and for each variable whether it is an integer. Parameters keep their numbers. */
export function assignLocals(routine: Routine): { localOf: Int32Array; integers: boolean[] } {
  const { parameters, isInteger } = routine;
  const { born, dies, now } = new Lifetimes(routine);
  const [localOf, integers] = [new Int32Array(isInteger.length), [] as boolean[]];
  // For each time, the registers that die then, as a chain.
  const [firstDying, nextDying] = [new Int32Array(now + 1).fill(-1), new Int32Array(isInteger.length)];
  const [freeIntegers, freeReals]: number[][] = [[], []];
  // Registers are numbered in the order of their birth.
  for (let register = 0, time = 0; register < isInteger.length; register++) {
    for (; time < born[register]; time++)
      for (let dead = firstDying[time]; dead >= 0; dead = nextDying[dead])
        (isInteger[dead] ? freeIntegers : freeReals).push(localOf[dead]);
    localOf[register] =
      (isInteger[register] ? freeIntegers : freeReals).pop() ?? integers.push(isInteger[register]) - 1;
    if (register < parameters) continue;
    nextDying[register] = firstDying[dies[register]];
    firstDying[dies[register]] = register;
  }
  return { localOf, integers };
}
