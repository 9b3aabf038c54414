/** The HDF5 library. This is its browser build, which sees no disk: only the bytes that it is lent here. */
import { posix } from 'node:path';
import type * as H5 from 'h5wasm';
import { CamberError } from '../../base/errors.js';
import type { Source } from '../../base/input-file.js';

type Library = typeof H5;

/** What is used of Emscripten's file system in memory. */
interface MemoryFiles {
  writeFile(path: string, bytes: Uint8Array): void;
  unlink(path: string): void;
  lookupPath(path: string): { node: { usedBytes: number; contents: Uint8Array; stream_ops: object } };
}

let loads = 0;
let library: Promise<Library> | undefined;

async function load(): Promise<Library> {
  const loaded: Library = await import(`${import.meta.resolve('h5wasm')}?${loads++}`);
  (await loaded.ready).activate_throwing_error_handler();
  return loaded;
}

/** An error that is thrown through the library leaves its memory in no known state, so that copy is not used again. */
async function withLibrary<Result>(use: (loaded: Library, files: MemoryFiles) => Result): Promise<Result> {
  library ??= load();
  const awaited = library;
  const loaded = await awaited;
  if (library !== awaited) return withLibrary(use);
  try {
    return use(loaded, loaded.FS as unknown as MemoryFiles);
  } catch (error) {
    if (!(error instanceof CamberError)) library = undefined;
    throw error;
  }
}

/** Opens a source as an HDF5 file. The library reads from it piece by piece. */
export function readHdf5<Result>(source: Source, use: (root: H5.Group) => Result): Promise<Result> {
  return withLibrary((loaded, files) => {
    const path = `/${crypto.randomUUID()}`;
    files.writeFile(path, new Uint8Array(0));
    const { node } = files.lookupPath(path);
    const read = (_: unknown, heap: Int8Array, offset: number, length: number, position: number): number =>
      position < source.size ? source.read(new Uint8Array(heap.buffer, heap.byteOffset + offset, length), position) : 0;
    node.usedBytes = source.size;
    node.stream_ops = { ...node.stream_ops, read };
    const file = new loaded.File(path, 'r');
    try {
      return use(file);
    } finally {
      file.close();
      files.unlink(path);
    }
  });
}

/** The bytes of a new file that HDF5 1.8 can read. */
export function writeHdf5(fill: (root: H5.Group) => void): Promise<Uint8Array> {
  return withLibrary((loaded, files) => {
    const path = `/${crypto.randomUUID()}`;
    const file = new loaded.File(path, 'w', { track_order: true, libver: 'v108' });
    const { node } = files.lookupPath(path);
    /** The library looks up each thing that it has just made, to learn its kind. That would take a fifth of the time. */
    class NewGroup extends loaded.Group {
      override get(name: string): H5.Dataset {
        return new loaded.Dataset(this.file_id, posix.join(this.path, name));
      }

      override create_group(name: string, tracksOrder?: boolean): NewGroup {
        return new NewGroup(this.file_id, super.create_group(name, tracksOrder).path);
      }
    }
    try {
      fill(new NewGroup(file.file_id, '/'));
    } finally {
      file.close();
      files.unlink(path);
    }
    return node.contents.subarray(0, node.usedBytes);
  });
}
