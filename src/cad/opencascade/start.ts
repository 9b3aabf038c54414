/** Starts OpenCascade, from a snapshot of its static constructors' work. */
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import startAll from 'opencascade.js/dist/node.js';
import { guardCalls, type Runtime } from './exceptions.js';
import { type Imports, writeGuards } from './guards.js';
import { changesBy, listingImports, type Memory, restore, type Snapshot } from './snapshot.js';
import type { Kernel } from './translate.js';

/** The pinned version's short names. */
interface Exports {
  xt: Memory;
  /** Runs the static constructors. */
  yt(): void;
  Et: Runtime['table'];
  Ht: Runtime['setThrew'];
  It: Runtime['stackSave'];
  Jt: Runtime['stackRestore'];
}

/** The part of WebAssembly that is used here. Node's types lack it. */
declare const WebAssembly: {
  instantiate(code: Uint8Array, imports: { a: Imports }): Promise<{ instance: { exports: Exports } }>;
};

const { resolve: locate } = createRequire(import.meta.url);

const readCode = (): Buffer => readFileSync(locate('opencascade.js/dist/opencascade.full.wasm'));

/** `instantiate` makes the exports that Emscripten's runtime then starts. */
function start(print: (line: string) => void, instantiate: (imports: Imports) => Promise<Exports>): Promise<Kernel> {
  return new Promise((resolve, reject) => {
    const instantiateWasm = (imports: { a: Imports }, receive: (instance: object) => void): object => {
      instantiate(imports.a)
        .then((exports) => receive({ exports }))
        .catch(reject);
      return {};
    };
    // The program's name goes into its memory, and would be a path of the machine that took the snapshot.
    startAll({ module: { print, printErr: print, instantiateWasm, thisProgram: 'camber' } }).then(resolve, reject);
  });
}

export function startKernel(print: (line: string) => void): Promise<Kernel> {
  return start(print, async (imports) => {
    const snapshot: Snapshot = JSON.parse(readFileSync(locate('#opencascade-snapshot'), 'utf8'));
    const code = readCode();
    if (code.length !== snapshot.codeLength) throw new Error('opencascade.js is not the version that Camber requires');
    const guarded = guardCalls(imports, snapshot.guards);
    const { exports } = (await WebAssembly.instantiate(code, { a: guarded.imports })).instance;
    guarded.link({ table: exports.Et, setThrew: exports.Ht, stackSave: exports.It, stackRestore: exports.Jt });
    return { ...exports, yt: () => restore(snapshot, exports.xt, imports) };
  });
}

/** For the build. */
export async function takeSnapshot(print: (line: string) => void): Promise<Snapshot> {
  const code = readCode();
  const snapshot: Snapshot = {
    codeLength: code.length,
    stretches: [],
    registrations: [],
    guards: { relays: '', bodies: '' },
  };
  await start(print, async (imports) => {
    snapshot.guards = writeGuards(imports);
    const listing = listingImports(imports, () => exports.xt, snapshot.registrations);
    const exports: Exports = (await WebAssembly.instantiate(code, { a: listing })).instance.exports;
    return { ...exports, yt: () => (snapshot.stretches = changesBy(exports.yt, exports.xt)) };
  });
  return snapshot;
}
