/** A run on a mesh that is not valid says so first, and falls short. */
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { range } from '../../src/base/arrays.js';
import { check, writeMesh } from '../../src/index.js';
import { wallDepartures } from '../../src/report/text/flow.js';
import { together } from '../support/assemblies.js';
import { fileIn } from '../support/cases.js';
import { camber } from '../support/command.js';
import { grid, mapped } from '../support/grids.js';
import { scratchFolder } from '../support/scratch.js';

const folder = scratchFolder();
const path = fileIn(
  folder,
  'ring.toml',
  `mesh = "overlapping.msh"\ndegree = 0\nfreestream.mach = 0.3
   boundaries = { x-low = "slip-wall", x-high = "farfield", y-low = "farfield", y-high = "farfield" }`,
);
const ring = (turn) =>
  mapped(grid('quadrilateral', 10), ([x, y]) =>
    range(3).map((c) => (c < 2) * (1 + x) * Math.cos(turn * y - (c * Math.PI) / 2)),
  );
beforeAll(async () => {
  await writeMesh(join(folder, 'overlapping.msh'), ring(6.5));
  await writeMesh(join(folder, 'open.msh'), ring(5));
});

test.each(['curved', 'straight'])('solve, with %s walls', (treatment) => {
  const words = ['solve', path, '--set', `treatment=${treatment}`];
  const { status, stdout } = camber(words);
  expect([status, stdout]).toEqual([
    1,
    expect.stringMatching(/^INVALID: cells overlap.*not to be trusted.*\nConverged/),
  ]);
  expect(camber([...words, '--json']).json).toMatchObject({ valid: false, converged: true });
  expect(camber([...words, '--set', 'mesh=open.msh', '--json'])).toMatchObject({ status: 0, json: { valid: true } });
});

test('parts that overlap are in the first line', async () => {
  const validity = await check(
    together(
      ring(1),
      mapped(ring(1), ([x, y]) => [x + 0.3, y, 0]),
    ),
    { threads: 1 },
  );
  const [line] = wallDepartures([{ treatment: 'curved', validity, straightened: { faces: 0 }, offCad: [] }]);
  expect(line).toMatch(/^Valid part by part.*does not couple/);
});

test('compare ranks no such run', () => {
  const words = ['compare', path, '--treatments', 'straight,curved'];
  expect(camber(words)).toMatchObject({ status: 1, stdout: expect.stringMatching(/^INVALID/) });
  expect(camber([...words, '--json']).json).toMatchObject({ best: [], rows: [{ gain: null }, { valid: false }] });
});
