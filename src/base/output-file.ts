import {
  closeSync,
  existsSync,
  lstatSync,
  openSync,
  readlinkSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
} from 'node:fs';
import { basename, dirname, isAbsolute, join, sep } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { onExit } from 'signal-exit';
import { CamberError, fileError } from './errors.js';
import { once } from './memo.js';
import { LONGEST_BUSY_MILLISECONDS } from './progress.js';
import { Spool } from './spool.js';

/** Node ignores the signal for a file beyond the size limit, so that the write fails instead. An exit handler would undo that. */
const ignoreSizeSignal = once(() => process.on('SIGXFSZ', () => undefined));

/**
 * Sees to it that something is cleared away: by the returned function, or when the process ends before that. Signals are
 * caught only meanwhile, since a handler has to wait for busy code.
 */
export function untilExit(clear: () => void): () => void {
  ignoreSizeSignal();
  const forget = onExit(() => void clear());
  return () => {
    clear();
    forget();
  };
}

export const temporaryFile = (path: string): (() => void) =>
  untilExit(() => {
    if (existsSync(path)) rmSync(path);
  });

/** Writes chunks to a temporary file beside `path` and renames it, so `path` is always whole and no more public. Gzips a `.gz`. */
export async function writeOutput(path: string, chunks: Iterable<Uint8Array | string>): Promise<void> {
  const zlib = /\.gz$/i.test(path) ? await import('node:zlib') : undefined;
  let remove: (() => void) | undefined;
  try {
    const target = targetOf(path);
    const temporary = join(dirname(target), `.camber-${crypto.randomUUID()}.tmp`);
    remove = temporaryFile(temporary);
    const file = openSync(temporary, 'w', statSync(target, { throwIfNoEntry: false })?.mode);
    const spool = new Spool(file);
    try {
      let yielded = performance.now();
      for (const chunk of chunks) {
        const plain = typeof chunk === 'string' ? Buffer.from(chunk) : chunk;
        await spool.add(zlib ? zlib.gzipSync(plain) : plain);
        if (performance.now() - yielded < LONGEST_BUSY_MILLISECONDS) continue;
        await setImmediate(); // lets an interrupt be handled
        yielded = performance.now();
      }
      await spool.finish();
    } finally {
      await spool.settle();
      closeSync(file);
    }
    renameSync(temporary, target);
  } catch (error) {
    throw fileError(path, 'write', error);
  } finally {
    remove?.();
  }
}

/** Where a write to a path lands, as the system resolves it: through links, even to a file that does not exist yet. */
export function targetOf(path: string): string {
  const found = statSync(path, { throwIfNoEntry: false });
  if (found ? !found.isFile() : path === '' || path.endsWith('/') || path.endsWith(sep))
    throw new CamberError(`${path}: cannot write: it is not a plain file. Choose another name.`);
  if (found) return realPath(path);
  const folder = realPath(dirname(path));
  if (!lstatSync(path, { throwIfNoEntry: false })) return join(folder, basename(path));
  const link = readlinkSync(path);
  return targetOf(isAbsolute(link) ? link : folder + sep + link);
}

/** Node's own version takes `link/..` for the link's folder, and the system's fails on some of Windows's virtual drives. */
export function realPath(path: string): string {
  try {
    return realpathSync.native(path);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') throw error;
    return realpathSync(path);
  }
}
