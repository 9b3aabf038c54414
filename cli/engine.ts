/**
 * Settings of V8 for the commands that work on meshes. They run each piece of code once, and briefly, so optimising it takes
 * as long as running it. These settings make it cheaper. They change no result, and a library must not touch them.
 */
import { setFlagsFromString } from 'node:v8';

/** V8's major version in each release of Node. */
const [NODE_20, NODE_24] = [11, 13];

/** Each with the last V8 that is known to have it. One that lacks a flag complains on stderr. */
const FLAGS: Record<string, number> = {
  '--max-inlined-bytecode-size-cumulative=200': NODE_24,
  '--no-turbo-inline-array-builtins': NODE_24,
  '--no-turbo-loop-peeling': NODE_24,
  // A function has to run twice as long as usual before it is optimised, and a small one no less than a large one.
  '--interrupt-budget=150000': NODE_20,
  '--max-bytecode-size-for-early-opt=0': NODE_20,
  // OpenCascade is 50 MB of WebAssembly, of which an import runs a hundredth.
  '--wasm-lazy-validation': NODE_24,
  '--wasm-tiering-budget=150000000': NODE_24,
};

export function favourShortRuns(): void {
  const version = Number.parseInt(process.versions.v8, 10);
  for (const [flag, lastVersion] of Object.entries(FLAGS)) if (version <= lastVersion) setFlagsFromString(flag);
}
