import { availableParallelism } from 'node:os';
import { setImmediate } from 'node:timers/promises';
import type { Worker } from 'node:worker_threads';
import { once } from '../base/memo.js';
import { type Advance, LONGEST_BUSY_MILLISECONDS } from '../base/progress.js';
import { type Job, type JobName, jobModules } from './jobs.js';
import { type Envelope, errorOf, type Failure, open, send, startThread } from './threads.js';

/** Work in numbered pieces. */
export type PoolJob<Input, Output> = Job<Input, (piece: number) => Output>;

export interface Assignment extends JobName {
  task: number;
  input: unknown;
  pieces: number;
  /** The next unclaimed piece, on shared memory. */
  counter: Int32Array;
}

/** What a worker is told: to load some modules ahead of their jobs, or to claim pieces. */
export type Request = { modules: string[] } | Assignment;

/** A worker's pieces of a task, or why it could not finish them. A worker that claimed nothing does not answer. */
export type Answer = { task: number } & ({ pieces: number[]; outputs: unknown[] } | Failure);

/** A job that has been handed to the workers. */
export interface Task<Output> {
  /** Does the pieces that no worker has claimed, and waits for the others. */
  finish(advance?: Advance): Promise<Output[]>;
  /** No further piece is begun, and no result is kept. */
  abandon(): void;
}

/** Jobs shorter than this are done before a worker could start. */
const SOLO_MILLISECONDS = 40;
/**
 * What it costs a worker to become quick at searching geometry. With n threads, a job of length R then takes
 * (R + (n - 1) W) / n, so workers pay once R exceeds W. The first pieces are too slow to tell R by.
 */
const WARM_UP_MILLISECONDS = 500;
const TELLING_MILLISECONDS = 150;
/** Many short jobs pay as well. */
const LONGEST_SOLO_MILLISECONDS = 3 * WARM_UP_MILLISECONDS;

/**
 * The calling thread and up to `threads - 1` workers, started when first needed. A piece's result must depend on
 * its number and the input alone; then results are the same for any thread count.
 */
export class Pool {
  private readonly workers: Worker[] = [];
  /** By number, the tasks that are not finished. */
  private readonly answers = new Map<number, Answers>();
  /** By number, for the tasks that nobody waits for yet: does one more piece, and tells whether there was one. */
  private readonly spareWork = new Map<number, () => boolean>();
  private tasks = 0;
  /** The time that this thread has spent on searching geometry alone. Infinite once the workers have joined in. */
  private searched = 0;
  private yielded = performance.now();
  private death: Error | undefined;

  constructor(readonly threads: number = availableParallelism()) {}

  /** Starts the workers now, for work that is known to be long. They load the jobs that this thread has loaded. */
  wake(): void {
    while (this.workers.length < this.threads - 1) this.workers.push(this.start());
    for (const worker of this.workers) send(worker, { modules: jobModules() } satisfies Request);
  }

  /** Lets the workers search geometry from the first job on, for work that leaves them idle long enough to warm up. */
  shareSearches(): void {
    this.searched = Infinity;
  }

  get sharesSearches(): boolean {
    return this.searched >= LONGEST_SOLO_MILLISECONDS;
  }

  /** Hands a job to the workers that are awake, so that this thread can do something else before it finishes it. */
  begin<Input, Output>(job: PoolJob<Input, Output>, input: Input, pieces = 1): Task<Output> {
    const task = this.tasks++;
    const counter = new Int32Array(new SharedArrayBuffer(4));
    const answers = new Answers(pieces);
    if (this.death) answers.fail(this.death);
    this.answers.set(task, answers);
    const isSolo = (): boolean => Boolean(job.searchesGeometry) && !this.sharesSearches;
    let enlisted = 0;
    const enlist = (): void => {
      for (; enlisted < this.workers.length && !isSolo(); enlisted++)
        send(this.workers[enlisted], { module: job.module, name: job.name, task, input, pieces, counter });
    };
    enlist();
    const prepared = once(() => job.prepare(input));
    // A lone piece may be long, and would hold up the task that this thread waits for.
    if (pieces > 1)
      this.spareWork.set(task, () => {
        const piece = Atomics.add(counter, 0, 1);
        try {
          if (piece < pieces) answers.put(piece, prepared()(piece));
        } catch (error) {
          answers.fail(error as Error);
        }
        return piece < pieces && !answers.isSettled;
      });
    const finish = async (advance?: Advance): Promise<Output[]> => {
      const began = performance.now();
      this.spareWork.delete(task);
      for (let piece = Atomics.add(counter, 0, 1); piece < pieces; piece = Atomics.add(counter, 0, 1)) {
        const spent = performance.now() - began;
        if (isSolo() && spent > TELLING_MILLISECONDS && (spent / piece) * (pieces - piece) > WARM_UP_MILLISECONDS)
          this.shareSearches();
        if (this.workers.length === 0 && piece + 1 < pieces && !isSolo() && spent > SOLO_MILLISECONDS) this.wake();
        enlist();
        answers.put(piece, prepared()(piece));
        if (performance.now() - this.yielded > LONGEST_BUSY_MILLISECONDS) await this.letEventsPass();
        advance?.((piece + 1) / pieces);
      }
      if (job.searchesGeometry) this.searched += performance.now() - began;
      await this.fillTimeUntil(answers);
      return (await answers.all().finally(() => this.answers.delete(task))) as Output[];
    };
    const abandon = (): void => {
      Atomics.store(counter, 0, pieces);
      this.answers.delete(task);
      this.spareWork.delete(task);
    };
    return { finish, abandon };
  }

  run<Input, Output>(job: PoolJob<Input, Output>, input: Input, pieces: number, advance?: Advance): Promise<Output[]> {
    // A lone piece would only be taken from this thread, which then had to wait for it.
    if (pieces > 1) return this.begin(job, input, pieces).finish(advance);
    return this.letEventsPass().then(() => (pieces === 1 ? [job.prepare(input)(0)] : []));
  }

  /** While the workers finish one task, this thread gets on with those that were begun for later. */
  private async fillTimeUntil(answers: Answers): Promise<void> {
    for (const [task, doPiece] of this.spareWork) {
      for (;;) {
        if (!answers.isSettled) await this.letEventsPass();
        if (answers.isSettled) return;
        if (!doPiece()) break;
      }
      this.spareWork.delete(task);
    }
  }

  private async letEventsPass(): Promise<void> {
    await setImmediate();
    this.yielded = performance.now();
  }

  /** A worker dies when it runs out of memory. Whatever waits for it then fails. */
  private start(): Worker {
    const die = (error: Error): void => {
      this.death ??= error;
      for (const answers of this.answers.values()) answers.fail(error);
    };
    return startThread(new URL('./pool-worker.js', import.meta.url))
      .on('message', (envelope: Envelope) => {
        const answer = open<Answer>(envelope);
        this.answers.get(answer.task)?.receive(answer);
      })
      .on('error', die)
      .on('exit', (status) => die(new Error(`a worker thread ended with status ${status}`)));
  }

  /** Abandons the tasks that are not finished. */
  async close(): Promise<void> {
    await Promise.all(this.workers.splice(0).map((worker) => worker.terminate()));
  }
}

/** The outputs of one task, as they come in. */
class Answers {
  private readonly outputs: unknown[];
  private failure: Error | undefined;
  private notify = (): void => undefined;

  constructor(private missing: number) {
    this.outputs = new Array(missing);
  }

  get isSettled(): boolean {
    return this.missing === 0 || this.failure !== undefined;
  }

  put(piece: number, output: unknown): void {
    this.outputs[piece] = output;
    this.missing--;
  }

  receive(answer: Answer): void {
    if ('failure' in answer) this.failure ??= errorOf(answer);
    else for (const [k, piece] of answer.pieces.entries()) this.put(piece, answer.outputs[k]);
    this.notify();
  }

  fail(error: Error): void {
    this.failure ??= error;
    this.notify();
  }

  async all(): Promise<unknown[]> {
    while (!this.isSettled) await new Promise<void>((resolve) => (this.notify = resolve));
    if (this.missing > 0) throw this.failure;
    return this.outputs;
  }
}

export interface PoolOptions {
  /** All of the machine's unless given. */
  threads?: number;
  /** @internal A pool to work on, which the caller closes. */
  pool?: Pool;
}

export async function withPool<Result>(
  { threads, pool: given }: PoolOptions,
  use: (pool: Pool) => Promise<Result>,
): Promise<Result> {
  if (given) return use(given);
  const pool = new Pool(threads);
  try {
    return await use(pool);
  } finally {
    await pool.close();
  }
}

/** Splits `count` items into pieces of `size`. */
export const pieceCount = (count: number, size: number): number => Math.ceil(count / size);

/** The items of a piece run from `first` up to `end`. */
export const pieceRange = (piece: number, size: number, count: number): { first: number; end: number } => ({
  first: piece * size,
  end: Math.min(count, (piece + 1) * size),
});
