import { expect, test } from 'vitest';
import { sharedFloats, sharedIntegers } from '../../src/base/arrays.js';
import { elevate } from '../../src/mesh/elevate.js';
import { withPool } from '../../src/parallel/pool.js';
import { Team } from '../../src/parallel/team.js';
import { grid } from '../support/grids.js';
import { echo, endWorker, failOnWorker, lastOnWorker, release, waitForRelease } from '../support/jobs.js';

/** Memory that is never touched is never claimed. */
function over4GiB() {
  const values = sharedFloats(2 ** 29 + 1000);
  values[values.length - 1] = 42;
  return values;
}

/** Finishes a job only once the worker has had it, which the job shows by its `flag`. */
const onWorker = (job, input) =>
  withPool({ threads: 2 }, async (pool) => {
    const flag = sharedIntegers(1);
    pool.wake();
    const task = pool.begin(job, { ...input, flag });
    Atomics.wait(flag, 0, 0, 60_000);
    return (await task.finish())[0];
  });

function onTeam(job, input) {
  const team = new Team(job, { ...input, flag: sharedIntegers(1) }, 2);
  try {
    team.run(0, 2);
  } finally {
    team.close();
  }
}

test('arrays of over 4 GiB, and views beyond there, reach a pool and come back whole', async () => {
  const values = over4GiB();
  const nested = [values, values.subarray(2 ** 29 + 990)];
  const { last, views } = await onWorker(echo, { nested });
  expect([last, ...views.map((view) => `${view.length} ${view.at(-1)}`)]).toEqual([
    42,
    `${2 ** 29 + 1000} 42`,
    '10 42',
  ]);
});

test('they reach a team too', () => {
  const seen = sharedFloats(2);
  onTeam(lastOnWorker, { values: over4GiB(), seen });
  expect([...seen]).toEqual([2 ** 29 + 1000, 42]);
});

test('an error in a worker ends the run with its message', async () => {
  expect(() => onTeam(failOnWorker, {})).toThrow('the matrix is singular');
  await expect(onWorker(failOnWorker, {})).rejects.toThrow('the matrix is singular');
  await expect(onWorker(endWorker, {})).rejects.toThrow('status 3');
});

/** The worker holds the one piece of a task until this thread has begun on a later one. */
const whileWaiting = (input) =>
  withPool({ threads: 2 }, async (pool) => {
    const [flag, gate] = [sharedIntegers(1), sharedIntegers(1)];
    pool.wake();
    const awaited = pool.begin(waitForRelease, { flag, gate });
    Atomics.wait(flag, 0, 0, 60_000);
    const later = pool.begin(release, { ...input, gate }, 3);
    return [await awaited.finish(), await later.finish().catch(({ message }) => message)];
  });

test('a thread that waits for a worker gets on with a later task', async () => {
  expect(await whileWaiting({})).toEqual([[true], [0, 1, 4]]);
});

test('an error in that belongs to the later task', async () => {
  expect(await whileWaiting({ fault: 'no closest point' })).toEqual([[true], 'no closest point']);
});

test('an order whose nodes could not be indexed is refused at once', () => {
  const mesh = grid('hexahedron', 1);
  const many = { ...mesh, blocks: [{ ...mesh.blocks[0], ids: sharedFloats(6e6) }] };
  expect(() => elevate(many, 6)).toThrow(/Order 6 is too high.*2 billion/);
});
