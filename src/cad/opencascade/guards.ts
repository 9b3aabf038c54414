/**
 * Wherever C++ may have to clean up after an exception, Emscripten makes a call by way of JavaScript:
 *
 *   invoke_SIGNATURE(index, …arguments):
 *     save the stack pointer; try { return table[index](…arguments) } catch { restore it; setThrew(1, 0) }
 *
 * That is most of OpenCascade's calls, and the detour takes longer than the functions do. The build writes the same guards in
 * WebAssembly, as two modules. The bodies need OpenCascade's table, which exists only once it has been given its imports. So
 * it is given relays, which call the bodies through a table of their own.
 */
import { range } from '../../base/arrays.js';
import {
  CALL,
  END,
  F32,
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
  SET,
  sized,
} from '../../codegen/webassembly-binary.js';

/** Emscripten's imports take numbers only. */
export type Imports = Record<string, (...numbers: number[]) => unknown>;

/** The two modules, in base 64. */
export interface Guards {
  relays: string;
  bodies: string;
}

const [TRY, CATCH, CALL_INDIRECT, F32_CONST, FUNCTION_REFERENCE] = [0x06, 0x07, 0x11, 0x43, 0x70];
/** The kinds of import and export. */
const [FUNCTION, TABLE, TAG] = [0, 1, 4];

/** By Emscripten's letters: each type, and the instruction that gives its 0. A 64-bit integer is rare, and left to JavaScript. */
const TYPES: Record<string, { code: number; zero: number[] }> = {
  i: { code: I32, zero: [I32_CONST, 0] },
  f: { code: F32, zero: [F32_CONST, ...new Uint8Array(4)] },
  d: { code: F64, zero: [F64_CONST, ...new Uint8Array(8)] },
};

interface Signature {
  /** Among the imports. */
  key: string;
  /** Those of the function that is called. Its guard takes the index first. */
  parameters: number[];
  result?: (typeof TYPES)[string];
}

export function writeGuards(imports: Imports): Guards {
  const signatures = Object.entries(imports).flatMap(([key, guard]): Signature[] => {
    const [, result, parameters] = /^invoke_([vifd])([ifd]*)$/.exec(guard.name) ?? [];
    return result
      ? [{ key, parameters: [...parameters].map((letter) => TYPES[letter].code), result: TYPES[result] }]
      : [];
  });
  const inBase64 = (bytes: Uint8Array): string => Buffer.from(bytes).toString('base64');
  return { relays: inBase64(relaysOf(signatures)), bodies: inBase64(bodiesOf(signatures)) };
}

const calledType = ({ parameters, result }: Signature): number[] =>
  functionType(parameters, result ? [result.code] : []);
const guardType = (called: Signature): number[] => calledType({ ...called, parameters: [I32, ...called.parameters] });
const getAll = (locals: number[]): number[] => locals.flatMap((local) => [GET, ...leb(local)]);

/** Exports relay k under its key. It has type k, and calls entry k of the table `bodies`, which is exported too. */
const relaysOf = (signatures: Signature[]): Uint8Array =>
  moduleBytes({
    types: signatures.map(guardType),
    functions: signatures.map((_, k) => leb(k)),
    tables: [[FUNCTION_REFERENCE, 0, ...leb(signatures.length)]],
    exports: [[...name('bodies'), TABLE, 0], ...signatures.map(({ key }, k) => [...name(key), FUNCTION, ...leb(k)])],
    bodies: signatures.map(({ parameters }, k) =>
      sized([
        ...list([]),
        ...getAll(range(1 + parameters.length)),
        I32_CONST,
        ...leb(k),
        CALL_INDIRECT,
        ...leb(k),
        0,
        END,
      ]),
    ),
  });

/** The functions that the bodies import, in order. */
const RUNTIME = Object.entries({
  stackSave: functionType([], [I32]),
  stackRestore: functionType([I32], []),
  setThrew: functionType([I32, I32], []),
});
const [STACK_SAVE, STACK_RESTORE, SET_THREW] = range(RUNTIME.length);

/** Fills the relays' table. Its types are those of the guards, of the functions that they call, of `RUNTIME`, and of the tag. */
function bodiesOf(signatures: Signature[]): Uint8Array {
  const count = signatures.length;
  const imported = (own: string, ...what: number[]): number[] => [...name('env'), ...name(own), ...what];
  return moduleBytes({
    types: [
      ...signatures.map(guardType),
      ...signatures.map(calledType),
      ...RUNTIME.map(([, type]) => type),
      functionType([], []),
    ],
    imports: [
      ...RUNTIME.map(([own], k) => imported(own, FUNCTION, ...leb(2 * count + k))),
      ...['bodies', 'table'].map((own) => imported(own, TABLE, FUNCTION_REFERENCE, 0, 0)),
      imported('tag', TAG, 0, ...leb(2 * count + RUNTIME.length)),
    ],
    functions: signatures.map((_, k) => leb(k)),
    // Into table 0, from entry 0 on.
    elements: [[0, I32_CONST, 0, END, ...list(signatures.map((_, k) => leb(RUNTIME.length + k)))]],
    bodies: signatures.map((signature, k) => sized(bodyOf(signature, count + k))),
  });
}

function bodyOf({ parameters, result }: Signature, type: number): number[] {
  const stackPointer = leb(1 + parameters.length);
  return [
    ...list([[1, I32]]),
    ...[CALL, STACK_SAVE, SET, ...stackPointer],
    ...[TRY, result?.code ?? NO_RESULT],
    // The arguments, and then the index, into table 1.
    ...[...getAll([...range(parameters.length).map((k) => k + 1), 0]), CALL_INDIRECT, ...leb(type), 1],
    ...[CATCH, 0],
    ...[GET, ...stackPointer, CALL, STACK_RESTORE],
    ...[I32_CONST, 1, I32_CONST, 0, CALL, SET_THREW],
    ...(result?.zero ?? []),
    ...[END, END],
  ];
}
