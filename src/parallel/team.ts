/**
 * Threads for short tasks that are run thousands of times, such as a residual. Unlike a pool's, they stay with one
 * input, and are woken through shared memory: a task costs microseconds, allocates nothing, and is synchronous.
 */

import type { Worker } from 'node:worker_threads';
import { sharedIntegers } from '../base/arrays.js';
import type { Interruptible } from '../base/progress.js';
import type { Job } from './jobs.js';
import { errorOf, failureOf, send, startThread } from './threads.js';

export type Work = (task: number, piece: number) => void;

/** Places on the board, a cache line apart. Pieces are numbered on from task to task, so no claim is ever stale. */
const [NEXT, END, DONE, TASK, BASE, FAILED] = [0, 16, 32, 48, 49, 50];
/** After them, the first failure, as JSON. FAILED is its length, or -1 while it is being written. */
const [FAILURE, BOARD_SIZE] = [64, 4096];
/** The slower way is tried again after this many times its own duration, so trials cost about 2%. */
const TRIAL_SPACING = 25;
/** A batch grows until it takes this long, beside which the wait for its last piece is slight. */
const BATCH_MILLISECONDS = 250;
/** Loads to spend on looking before going to sleep. */
const SPINS = 30_000;

function claim(board: Int32Array, work: Work): void {
  for (let next = Atomics.load(board, NEXT); next !== Atomics.load(board, END); next = Atomics.load(board, NEXT)) {
    if (Atomics.compareExchange(board, NEXT, next, next + 1) !== next) continue;
    try {
      work(board[TASK], (next - board[BASE]) | 0);
    } catch (error) {
      postFailure(board, error);
    } finally {
      if (((Atomics.add(board, DONE, 1) + 1) | 0) === Atomics.load(board, END)) Atomics.notify(board, DONE);
    }
  }
}

/** The calling thread never returns to its event loop between tasks, so a message would not reach it. */
export function postFailure(board: Int32Array, error: unknown): void {
  if (Atomics.compareExchange(board, FAILED, 0, -1) !== 0) return;
  const { failure, stack, isBadInput } = failureOf(error);
  const text = JSON.stringify({ failure: failure.slice(0, 600), stack: stack?.slice(0, 1800), isBadInput });
  Atomics.store(board, FAILED, Buffer.from(board.buffer, 4 * FAILURE).write(text));
}

function awaitChange(board: Int32Array, place: number, value: number): void {
  for (let spin = 0; spin < SPINS; spin++) if (Atomics.load(board, place) !== value) return;
  Atomics.wait(board, place, value);
}

/** A worker's whole life. */
export function serve(board: Int32Array, work: Work): never {
  for (;;) {
    const end = Atomics.load(board, END);
    claim(board, work);
    awaitChange(board, END, end);
  }
}

export class Team<Input> {
  private readonly board = sharedIntegers(BOARD_SIZE);
  private readonly workers: Worker[];
  private readonly work: Work;
  /** For each task, the pieces in one of its batches. */
  private readonly batches: number[] = [];
  /** For each task, in milliseconds: what a piece takes each way, and the time spent on it since the other was tried. */
  private readonly timings: { alone: number; shared: number; sinceTrial: number }[] = [];

  /** Workers join in as soon as they are ready; nothing waits for them. */
  constructor({ module, name, prepare }: Job<Input, Work>, input: Input, threads: number) {
    this.workers = Array.from({ length: threads - 1 }, () => startThread(new URL('./team-worker.js', import.meta.url)));
    for (const worker of this.workers) {
      send(worker, { module, name, input, board: this.board });
      worker.on('error', (error) => postFailure(this.board, error)).unref();
    }
    this.work = prepare(input);
  }

  /**
   * Where other programs hold the cores, waiting for a worker can take longer than doing its share. So a task is run
   * alone for as long as that has proved faster. The result is the same either way.
   */
  run(task: number, pieces: number, first = 0): void {
    this.timings[task] ??= { alone: Infinity, shared: 0, sinceTrial: 0 };
    const timing = this.timings[task];
    const usual = timing.alone < timing.shared ? 'alone' : 'shared';
    const other = usual === 'alone' ? 'shared' : 'alone';
    const expected = pieces * Math.min(timing[other], (this.workers.length + 1) * timing[usual]);
    const way = this.workers.length > 0 && timing.sinceTrial > TRIAL_SPACING * expected ? other : usual;
    const began = performance.now();
    if (way === 'shared') this.share(task, pieces, first);
    else for (let piece = first; piece < first + pieces; piece++) this.work(task, piece);
    const taken = performance.now() - began;
    const each = taken / (pieces || 1);
    timing[way] = way === usual && timing[way] > 0 ? 0.8 * timing[way] + 0.2 * each : each;
    timing.sinceTrial = way === usual ? timing.sinceTrial + taken : 0;
  }

  /** For a task that takes long. Its pieces are still claimed in order. */
  *runInBatches(task: number, pieces: number): Interruptible<void> {
    this.batches[task] ??= this.workers.length + 1;
    for (let first = 0; first < pieces; ) {
      yield;
      const [count, began] = [Math.min(this.batches[task], pieces - first), performance.now()];
      this.run(task, count, first);
      if (count === this.batches[task] && performance.now() - began < BATCH_MILLISECONDS) this.batches[task] *= 2;
      first += count;
    }
  }

  private share(task: number, pieces: number, first: number): void {
    const { board } = this;
    const end = (board[END] + pieces) | 0;
    board[TASK] = task;
    board[BASE] = board[END] - first;
    Atomics.store(board, END, end);
    Atomics.notify(board, END);
    claim(board, this.work);
    for (let done = Atomics.load(board, DONE); done !== end; done = Atomics.load(board, DONE))
      awaitChange(board, DONE, done);
    let length = Atomics.load(board, FAILED);
    while (length < 0) length = Atomics.load(board, FAILED);
    if (length > 0) throw errorOf(JSON.parse(Buffer.from(board.buffer, 4 * FAILURE, length).toString()));
  }

  close(): void {
    for (const worker of this.workers.splice(0)) worker.terminate();
  }
}
