import { afterAll, beforeAll, expect, test } from 'vitest';
import { sharedIntegers } from '../../src/base/arrays.js';
import { addLayers, check, curve, readCad, readMesh, refine } from '../../src/index.js';
import { Pool } from '../../src/parallel/pool.js';
import { inProject } from '../support/command.js';
import { echo } from '../support/jobs.js';

const pool = new Pool(3);
let input;
let cad;

beforeAll(async () => {
  [input, cad] = await Promise.all([
    readMesh(inProject('meshes/torus-tets.msh')),
    readCad(inProject('geometry/torus-tets.step')),
  ]);
  // Work as short as this would stay on one thread. So the workers are started, seen to answer, and given every kind of job.
  pool.wake();
  await pool.run(echo, { nested: [[0]], flag: sharedIntegers(1) }, 2);
  pool.shareSearches();
});
afterAll(() => pool.close());

const WORK = {
  curve: (options) => curve(input, { cad, order: 3, ...options }),
  layers: (options) => addLayers(input, { cad, layers: 3, ...options }),
  refine: (options) => refine(input, { cad, ...options }),
  check: async (options) => ({ report: await check(input, { cad, ...options }) }),
};

test.each(Object.keys(WORK))('%s gives the same bits on three threads as on one', async (name) => {
  const outcome = ({ mesh, report }) => ({
    report: { ...report, seconds: undefined },
    points: mesh && Buffer.from(mesh.points.slice().buffer).toString('base64'),
    nodes: mesh?.blocks.map(({ nodes }) => nodes.join()),
  });
  expect(outcome(await WORK[name]({ pool }))).toEqual(outcome(await WORK[name]({ threads: 1 })));
});
