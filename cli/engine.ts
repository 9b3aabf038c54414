/**
 * Settings of V8 for the commands that work on meshes. They run each piece of code once, and briefly, so optimising it takes
 * as long as running it. These settings make it cheaper. They change no result, and a library must not touch them.
 */
import { setFlagsFromString } from 'node:v8';

/** A V8 that does not know a flag complains on stderr. These are known up to this version, which is that of Node 24. */
const LAST_KNOWN_VERSION = 13;

const FLAGS = [
  '--max-inlined-bytecode-size-cumulative=200',
  '--no-turbo-inline-array-builtins',
  '--no-turbo-loop-peeling',
  // A function has to run twice as long as usual before it is optimised, and a small one no less than a large one.
  '--interrupt-budget=150000',
  '--max-bytecode-size-for-early-opt=0',
  // OpenCascade is 50 MB of WebAssembly, of which an import runs a hundredth.
  '--wasm-lazy-validation',
  '--wasm-tiering-budget=150000000',
];

export function favourShortRuns(): void {
  if (Number.parseInt(process.versions.v8, 10) > LAST_KNOWN_VERSION) return;
  for (const flag of FLAGS) setFlagsFromString(flag);
}
