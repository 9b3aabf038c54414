/**
 * What OpenCascade's static constructors leave behind: some memory, and the bindings that they register. They run once, so
 * compiling them takes longer than a small import does. The build records their work, and each start repeats it from there.
 */
import { isWanted } from './classes.js';
import type { Guards, Imports } from './guards.js';

export interface Memory {
  buffer: ArrayBuffer;
}

export interface Snapshot {
  /** The length of the WebAssembly file that it belongs to. */
  codeLength: number;
  /** The stretches of memory that changed, in base 64. */
  stretches: { address: number; bytes: string }[];
  /** In their order, each by its key among the imports. */
  registrations: { key: string; numbers: number[] }[];
  guards: Guards;
}

/** For the registrations that make a new type, which number is the address of its name. */
const NAME_PLACES: Record<string, number | undefined> = { __embind_register_class: 10, __embind_register_enum: 1 };

/** Imports that put the wanted registrations on a list instead of making them. */
export function listingImports(imports: Imports, memory: () => Memory, list: Snapshot['registrations']): Imports {
  const nameAt = (address: number): string => {
    const bytes = Buffer.from(memory().buffer, address, 256);
    return bytes.toString('latin1', 0, bytes.indexOf(0));
  };
  const wantedTypes = new Set<number>();
  const listing = { ...imports };
  for (const [key, { name }] of Object.entries(imports)) {
    if (!name.startsWith('__embind_register_')) continue;
    const [place, isBasicType] = [NAME_PLACES[name], !/_(class|enum)/.test(name)];
    // The first number stands for the type that is made, or that gets a member.
    listing[key] = (...numbers) => {
      if (place !== undefined && isWanted(nameAt(numbers[place]))) wantedTypes.add(numbers[0]);
      if (isBasicType || wantedTypes.has(numbers[0])) list.push({ key, numbers });
    };
  }
  return listing;
}

/** Memory is compared in blocks of this many bytes. */
const BLOCK = 1024;

export function changesBy(work: () => void, memory: Memory): Snapshot['stretches'] {
  const before = Buffer.from(memory.buffer.slice(0));
  work();
  const after = Buffer.from(memory.buffer);
  if (after.length !== before.length) throw new Error("OpenCascade's memory grew as it started");
  const differs = (at: number): boolean => !after.subarray(at, at + BLOCK).equals(before.subarray(at, at + BLOCK));
  const stretches: Snapshot['stretches'] = [];
  for (let at = 0; at < after.length; at += BLOCK) {
    const address = at;
    while (differs(at)) at += BLOCK;
    if (at > address) stretches.push({ address, bytes: after.toString('base64', address, at) });
  }
  return stretches;
}

export function restore({ stretches, registrations }: Snapshot, memory: Memory, imports: Imports): void {
  for (const { address, bytes } of stretches) Buffer.from(memory.buffer, address).write(bytes, 'base64');
  for (const { key, numbers } of registrations) imports[key](...numbers);
}
