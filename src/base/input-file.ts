import { closeSync, createReadStream, createWriteStream, fstatSync, openSync, readSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { extname, join } from 'node:path';
import { CamberError, fileError } from './errors.js';
import { temporaryFile } from './output-file.js';

/** Bytes that can be read in pieces, and the name to blame for them. */
export interface Source {
  name: string;
  size: number;
  /** Fills `into` from `position` as far as the bytes last, and returns how many it got. */
  read(into: Uint8Array, position: number): number;
}

/** The extension that tells a file's format: lower case, and seen through `.gz`. */
export const formatExtension = (path: string): string => extname(path.replace(/\.gz$/i, '')).toLowerCase();

let watcher: ((path: string) => void) | undefined;

/** Has each file told of before it is read. So a command learns of the files that its inputs include or lie beside. */
export function watchInputs(watch: (path: string) => void): void {
  watcher = watch;
}

export const announceInput = (path: string): void => watcher?.(path);

/** Lends a file to `use`. Gzip and UTF-16 are undone first, through a temporary file, so size is no limit. */
export async function withInput<Result>(
  path: string,
  use: (source: Source) => Result | Promise<Result>,
  name = path,
): Promise<Result> {
  if (name === path) announceInput(path);
  let file: number | undefined;
  try {
    const handle = openSync(path, 'r');
    file = handle;
    const head = Buffer.alloc(2);
    const length = readSync(handle, head, 0, 2, 0);
    if (length === 0) throw new CamberError(`${name}: the file is empty. Export it again.`);
    const packing = PACKINGS[head.toString('hex')];
    if (packing) return await withUnpacked(path, name, packing, use);
    const read = (into: Uint8Array, position: number): number => readSync(handle, into, 0, into.length, position);
    return await use({ name, size: fstatSync(handle).size, read });
  } catch (error) {
    throw fileError(name, 'read', error);
  } finally {
    if (file !== undefined) closeSync(file);
  }
}

const PACKINGS: Record<string, string | undefined> = { '1f8b': 'gzip', fffe: 'utf-16le', feff: 'utf-16be' };

async function withUnpacked<Result>(
  path: string,
  name: string,
  packing: string,
  use: (source: Source) => Result | Promise<Result>,
): Promise<Result> {
  const [{ pipeline }, { createGunzip }] = await Promise.all([import('node:stream/promises'), import('node:zlib')]);
  const plain = join(tmpdir(), `camber-${crypto.randomUUID()}`);
  const remove = temporaryFile(plain);
  async function* toUtf8(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<string> {
    const decoder = new TextDecoder(packing);
    for await (const chunk of chunks) yield decoder.decode(chunk, { stream: true });
  }
  try {
    // Opened at once: a stream that fails early would otherwise create the file after its removal.
    const output = createWriteStream(plain, { fd: createPrivate(plain) });
    const input = createReadStream(path);
    await (packing === 'gzip' ? pipeline(input, createGunzip(), output) : pipeline(input, toUtf8, output)).catch(
      (error: NodeJS.ErrnoException) => {
        if (!error.code?.startsWith('Z_')) throw fileError(plain, 'write', error);
        throw new CamberError(`${name}: the gzip data is damaged or cut short (${error.message}). Copy it again.`);
      },
    );
    return await withInput(plain, use, name);
  } finally {
    remove();
  }
}

function createPrivate(path: string): number {
  try {
    return openSync(path, 'wx', 0o600);
  } catch (error) {
    throw fileError(path, 'write', error);
  }
}

/** @internal The whole of a file that is small enough to hold, without its byte-order mark. */
export function readBytes(path: string): Promise<Buffer> {
  return withInput(path, (source) => {
    if (source.size >= 2 ** 31) throw new CamberError(`${path}: files of this kind must be under 2 GB. Split it.`);
    const bytes = Buffer.alloc(source.size);
    source.read(bytes, 0);
    return bytes.subarray(bytes.toString('hex', 0, 3) === 'efbbbf' ? 3 : 0);
  });
}

/**
 * The characters of Windows-1252 for the bytes 0x80 to 0x9f, where it differs from Latin-1. The table is here because
 * Node 20's `TextDecoder` decodes that encoding as Latin-1. The five unassigned bytes keep their values.
 */
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

/** UTF-8, or Windows-1252 where the bytes are not UTF-8. */
export function decodeText(bytes: Uint8Array): string {
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    const latin1 = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('latin1');
    return latin1.replace(/[\x80-\x9f]/g, (sign) => WINDOWS_1252[sign.charCodeAt(0) - 0x80]);
  }
}
