/** Lets OpenCascade's C++ exceptions be caught by the guards of `guards.ts`, which know them by a tag. */
import type { Guards, Imports } from './guards.js';

/** The part of WebAssembly that is used here. Node's types lack it. */
declare const WebAssembly: {
  Tag: new (type: { parameters: [] }) => object;
  Exception: new (tag: object, payload: []) => object;
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { exports: Imports };
};

/** What the guards need of OpenCascade's instance. */
export interface Runtime {
  table: object;
  stackSave(): number;
  stackRestore(pointer: number): void;
  setThrew(threw: number, value: number): void;
}

/** Emscripten's own throw a bare address, which nothing reads. */
const THROWERS = ['___cxa_throw', '___cxa_rethrow', '___resumeException'];

export const isCppException = (error: unknown): boolean => error instanceof WebAssembly.Exception;

const instanceOf = (base64: string, env: object): Imports =>
  new WebAssembly.Instance(new WebAssembly.Module(Buffer.from(base64, 'base64')), { env }).exports;

/** The imports to start OpenCascade with. They can be called once they have been linked to it. */
export function guardCalls(given: Imports, guards: Guards): { imports: Imports; link(runtime: Runtime): void } {
  const tag = new WebAssembly.Tag({ parameters: [] });
  const { bodies, ...relays } = instanceOf(guards.relays, {});
  const imports = { ...given, ...relays };
  const link = (runtime: Runtime): void => {
    linked = runtime;
    instanceOf(guards.bodies, { ...runtime, bodies, tag });
  };
  let linked: Runtime;
  for (const [key, own] of Object.entries(given)) {
    if (THROWERS.includes(own.name))
      imports[key] = catching(own, (error) => {
        throw typeof error === 'number' ? new WebAssembly.Exception(tag, []) : error;
      });
    // A guard that is left in JavaScript restores the stack, but passes on whatever is not a number.
    else if (own.name.startsWith('invoke_') && !(key in relays))
      imports[key] = catching(own, (error) => {
        if (!isCppException(error)) throw error;
        linked.setThrew(1, 0);
      });
  }
  return { imports, link };
}

const catching =
  (work: Imports[string], handle: (error: unknown) => void): Imports[string] =>
  (...numbers) => {
    try {
      return work(...numbers);
    } catch (error) {
      return handle(error);
    }
  };
