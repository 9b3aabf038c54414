/** Ranks over the system's MPI, in either of its two binary interfaces. */
import { deserialize, serialize } from 'node:v8';
import { range, sharedBytes, sharedCopy, sharedFloats, sharedIntegers } from '../base/arrays.js';
import { CamberError } from '../base/errors.js';
import type { Launch } from './launcher.js';
import { type Koffi, type Library, loadKoffi, loadLibrary } from './native.js';
import type { Ranks, Transfer } from './ranks.js';

const OPEN_MPI = ['libmpi.so.40', 'libmpi.40.dylib'];
const MPICH = ['libmpich.so.12', 'libmpi.so.12', 'libmpi_cray.so.12', 'libmpi.12.dylib'];
/** Microsoft's and Intel's both have MPICH's interface. */
const WINDOWS = ['msmpi.dll', 'impi.dll'];

/** The likeliest first. MPICH can be built on PMIx too. */
export const librariesFor = ({ isPmix }: Launch, platform: string = process.platform): string[] =>
  platform === 'win32' ? WINDOWS : isPmix ? [...OPEN_MPI, ...MPICH] : MPICH;

type Handle = number | bigint;
type Call = (...parameters: unknown[]) => number;

/** MPICH's handles are integers that its header fixes. Open MPI's are the addresses of its own objects. */
interface BinaryInterface extends Record<'world' | 'byte' | 'double' | 'sum' | 'max', Handle> {
  handleType: string;
  handleSize: number;
  ignoredStatuses: number;
}

function interfaceOf(koffi: Koffi, library: Library): BinaryInterface {
  try {
    const [world, byte, double, sum, max] = ['comm_world', 'byte', 'double', 'op_sum', 'op_max'].map((name) =>
      koffi.address(library.symbol(`ompi_mpi_${name}`)),
    );
    return { world, byte, double, sum, max, handleType: 'uintptr_t', handleSize: 8, ignoredStatuses: 0 };
  } catch {
    const handles = { world: 0x44000000, byte: 0x4c00010d, double: 0x4c00080b, sum: 0x58000003, max: 0x58000001 };
    return { ...handles, handleType: 'int', handleSize: 4, ignoredStatuses: 1 };
  }
}

/** H stands for a handle. */
const PROTOTYPES = {
  Init_thread: 'void*, void*, int, void*',
  Comm_rank: 'H, void*',
  Comm_size: 'H, void*',
  Comm_dup: 'H, void*',
  Iallreduce: 'void*, void*, int, H, H, H, void*',
  Iallgatherv: 'void*, int, H, void*, void*, void*, H, H, void*',
  Isend: 'void*, int, H, int, int, H, void*',
  Irecv: 'void*, int, H, int, int, H, void*',
  Ibarrier: 'H, void*',
  Testall: 'int, void*, void*, uintptr_t',
  Abort: 'H, int',
  Finalize: '',
};
const THREAD_FUNNELED = 1;
const [HALO_TAG, MESSAGE_TAG] = [1, 2];
/** A count is a 32-bit integer. */
const LONGEST_MESSAGE = 2 ** 30;
/** While it waits, a rank polls; after this long it naps between polls, and leaves its core to ranks that share it. */
const POLLING_MILLISECONDS = 0.2;
/**
 * Between the last barrier and the shutdown. With MPICH over UCX's TCP, a rank that still polls the barrier would answer another's
 * farewell before sending its own, and then wait for ever for a reply.
 */
const SETTLING_MILLISECONDS = 250;

export class Mpi implements Ranks {
  readonly rank: number;
  readonly size: number;
  private readonly call: Record<keyof typeof PROTOTYPES, Call>;
  private readonly abi: BinaryInterface;
  /** A copy of the world, on which the ranks meet at the end, whatever else some of them were doing. */
  private readonly ending: Handle;
  private readonly flag = sharedIntegers(2);

  constructor(launch: Launch) {
    const koffi = loadKoffi();
    if (!koffi)
      throw new CamberError('Running under MPI needs the package koffi. Install it with "npm install koffi".');
    // UCX, which many MPIs load, tests its memory hooks by growing the C heap by a page and shrinking it. Where V8 has mapped
    // the page above, only the shrinking succeeds, and the process loses a page that is in use.
    process.env.UCX_MEM_EVENTS ??= 'no';
    const names = process.env.CAMBER_MPI ? [process.env.CAMBER_MPI] : librariesFor(launch);
    const library = loadLibrary(koffi, names);
    if (!library)
      throw new CamberError(
        `Camber was started on ${launch.size ?? 'MPI'} ranks, but cannot load ${names[0]}. Load your MPI's module, or set CAMBER_MPI to the path of its library, or to off if each rank has work of its own.`,
      );
    this.abi = interfaceOf(koffi, library);
    const bound = Object.entries(PROTOTYPES).map(([name, parameters]) => [
      name,
      library.func(`int MPI_${name}(${parameters.replaceAll('H', this.abi.handleType)})`),
    ]);
    this.call = Object.fromEntries(bound);
    const { call, abi, flag } = this;
    call.Init_thread(null, null, THREAD_FUNNELED, flag);
    [this.rank, this.size] = [call.Comm_rank, call.Comm_size].map((ask) => ask(abi.world, flag) || flag[0]);
    if (this.size !== (launch.size ?? this.size) || this.size <= (launch.rank ?? 0))
      throw new CamberError(
        `${launch.size ?? 'Several'} ranks were started, but MPI sees ${this.size}: its library does not belong to the launcher. Set CAMBER_MPI to the right one, or give srun the right --mpi.`,
      );
    const copy = Buffer.from(new SharedArrayBuffer(8));
    call.Comm_dup(abi.world, copy);
    this.ending = abi.handleSize === 8 ? copy.readBigUInt64LE() : copy.readInt32LE();
  }

  sum(values: number[]): number[] {
    return this.reduce(values, this.abi.sum);
  }

  max(value: number): number {
    return this.reduce([Number.isNaN(value) ? Infinity : value], this.abi.max)[0];
  }

  gather<Value>(value: Value): Value[] {
    const { call, abi, rank, size } = this;
    const own = sharedCopy(new Uint8Array(serialize(value)));
    const counts = sharedCopy(Int32Array.from(this.sum(range(size).map((k) => (k === rank ? own.length : 0)))));
    const starts = sharedIntegers(size + 1);
    for (let k = 0; k < size; k++) starts[k + 1] = starts[k] + counts[k];
    const all = sharedBytes(starts[size]);
    this.start(
      [(request) => call.Iallgatherv(own, own.length, abi.byte, all, counts, starts, abi.byte, abi.world, request)],
      own,
      counts,
    )();
    return range(size).map((k) => deserialize(Buffer.from(all.subarray(starts[k], starts[k + 1]))));
  }

  send(value: unknown, to: number): void {
    const bytes = serialize(value);
    this.pass('Isend', sharedFloats(1).fill(bytes.length), to);
    this.pass('Isend', bytes, to);
  }

  receive<Value>(from: number): Value {
    const [length] = this.pass('Irecv', sharedFloats(1), from);
    return deserialize(this.pass('Irecv', Buffer.alloc(length), from));
  }

  exchange(transfers: Transfer[]): () => void {
    const { call, abi } = this;
    return this.start(
      transfers.flatMap(({ rank, outgoing, incoming }) => [
        (request: Uint8Array) => call.Irecv(incoming, incoming.length, abi.double, rank, HALO_TAG, abi.world, request),
        (request: Uint8Array) => call.Isend(outgoing, outgoing.length, abi.double, rank, HALO_TAG, abi.world, request),
      ]),
    );
  }

  /** Waits for the others to come here too. If they do in time, MPI is shut down, and this is true. */
  finish(seconds = Infinity): boolean {
    const isComplete = this.start([(request) => this.call.Ibarrier(this.ending, request)])(seconds);
    if (!isComplete) return false;
    Atomics.wait(this.flag, 1, 0, SETTLING_MILLISECONDS);
    this.call.Finalize();
    return true;
  }

  /** Ends every rank. */
  abort(status: number): void {
    this.call.Abort(this.abi.world, status);
  }

  private reduce(values: number[], operation: Handle): number[] {
    const { call, abi } = this;
    const [own, all] = [sharedCopy(Float64Array.from(values)), sharedFloats(values.length)];
    if (values.length > 0)
      this.start(
        [(request) => call.Iallreduce(own, all, own.length, abi.double, operation, abi.world, request)],
        own,
      )();
    return Array.from(all);
  }

  private pass<Values extends Float64Array | Uint8Array>(way: 'Isend' | 'Irecv', values: Values, rank: number): Values {
    const { call, abi } = this;
    const bytes = new Uint8Array(values.buffer, values.byteOffset, values.byteLength);
    for (let at = 0; at < bytes.length; at += LONGEST_MESSAGE) {
      const part = bytes.subarray(at, at + LONGEST_MESSAGE);
      this.start([(request) => call[way](part, part.length, abi.byte, rank, MESSAGE_TAG, abi.world, request)])();
    }
    return values;
  }

  /** Returns what waits for the requests, and tells whether they ended in time. Until then, the arrays that are `kept` stay alive. */
  private start(posts: ((request: Uint8Array) => unknown)[], ...kept: unknown[]): (seconds?: number) => boolean {
    const { call, abi, flag } = this;
    const requests = new Uint8Array(new SharedArrayBuffer(abi.handleSize * Math.max(1, posts.length)));
    for (const [k, post] of posts.entries()) post(requests.subarray(abi.handleSize * k));
    return (seconds = Infinity) => {
      const began = performance.now();
      for (let waited = 0; waited < 1000 * seconds; waited = performance.now() - began) {
        call.Testall(posts.length, requests, flag, abi.ignoredStatuses);
        if (flag[0]) break;
        if (waited > POLLING_MILLISECONDS) Atomics.wait(flag, 1, 0, Math.min(5, waited / 50));
      }
      kept.length = 0;
      return flag[0] !== 0;
    };
  }
}
