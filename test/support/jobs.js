/** Work for threads, which load it from this file. */
import { isMainThread } from 'node:worker_threads';
import { defineJob } from '../../dist/src/parallel/jobs.js';

/** The calling thread holds on to its piece until a worker has begun another. */
function meet(flag) {
  if (isMainThread) Atomics.wait(flag, 0, 0, 60_000);
  else Atomics.notify(flag, 0, Atomics.store(flag, 0, 1));
}

const job = (name, prepare) => defineJob(import.meta.url, name, prepare);

export const echo = job('echo', ({ nested, flag }) => () => {
  meet(flag);
  return { last: nested[0].at(-1), views: nested };
});

export const lastOnWorker = job('lastOnWorker', ({ values, seen, flag }) => () => {
  if (!isMainThread) seen.set([values.length, values.at(-1)]);
  meet(flag);
});

export const failOnWorker = job('failOnWorker', ({ flag }) => () => {
  meet(flag);
  if (!isMainThread) throw new RangeError('the matrix is singular');
});

export const endWorker = job('endWorker', ({ flag }) => () => {
  meet(flag);
  process.exit(3);
});

/** Tells whether the gate was opened in time. */
export const waitForRelease = job('waitForRelease', ({ flag, gate }) => () => {
  meet(flag);
  return Atomics.wait(gate, 0, 0, 10_000) !== 'timed-out';
});

export const release = job('release', ({ gate, fault }) => (piece) => {
  Atomics.notify(gate, 0, Atomics.store(gate, 0, 1));
  if (fault) throw new Error(fault);
  return piece * piece;
});
