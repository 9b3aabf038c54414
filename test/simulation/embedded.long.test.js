import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { range, sum } from '../../src/base/arrays.js';
import { drawCad } from '../../src/cad/drawing/drawing.js';
import { project, samples } from '../../src/dg/space/field.js';
import { System } from '../../src/dg/system.js';
import { generateMesh } from '../../src/meshing/generate.js';
import { makeCase } from '../../src/simulation/case/read-case.js';
import { GasFlow } from '../../src/simulation/models/euler/set-up.js';
import { solve } from '../../src/simulation/solve.js';
import { treatWalls } from '../../src/simulation/walls/treatments.js';
import { camber, inProject } from '../support/command.js';
import { fieldOf, sizeOf } from '../support/flows.js';
import { seededRandom } from '../support/random.js';
import { scratchFolder } from '../support/scratch.js';

const folder = scratchFolder();

/** A square with a round hole and a triangular one. */
const cad = drawCad({
  version: 1,
  curves: {
    outer: { type: 'rectangle', from: [0, 0], to: [1, 1], group: 'wall' },
    round: { type: 'circle', centre: [0.375, 0.5], radius: 0.25, group: 'wall' },
    sharp: {
      type: 'polygon',
      points: [
        [0.75, 0.125],
        [0.875, 0.5],
        [0.7, 0.8],
      ],
      group: 'wall',
    },
  },
  regions: { fluid: { boundary: 'outer', holes: ['round', 'sharp'] } },
});
const AREA = 1 - Math.PI / 16 - (0.125 * 0.675 + 0.375 * 0.05) / 2;
const LENGTH = 4 + Math.PI / 2 + Math.hypot(0.125, 0.375) + Math.hypot(0.175, 0.3) + Math.hypot(0.05, 0.675);
const mesh = generateMesh(cad);

/** Without a shift, the walls run along grid lines, touch them, and pass through vertices. */
function caseOn([x, y], settings, known) {
  const embedded = {
    cells: [10, 10],
    box: [
      [x - 0.125, y - 0.125],
      [x + 1.125, y + 1.125],
    ],
  };
  return makeCase(
    mesh,
    cad,
    { treatment: 'embedded', embedded, freestream: { mach: 0.5, alpha: 30 }, ...settings },
    known,
  );
}
const random = seededRandom(9);
const SHIFTS = [[0, 0], [1e-9, -1e-13], [1e-4, 0], ...range(4).map(() => [0.1 * random(), -0.1 * random()])];

describe.each(SHIFTS)('on a grid shifted by (%d, %d)', (...shift) => {
  test('areas, lengths, the divergence theorem and the free stream hold to rounding', async () => {
    const flowCase = caseOn(shift, { degree: 3, boundaries: { wall: 'farfield' } });
    const flow = new GasFlow(flowCase);
    const system = await System.create(flow.problem(await treatWalls(flowCase, {}), 3), { threads: 1 });
    const inside = [...samples(fieldOf(system))];
    const walls = [...system.problem.layout.faces()].filter(({ cells }) => cells.length === 1);
    expect(Math.min(...inside.map(({ weight }) => weight))).toBeGreaterThan(0);
    expect(sum(inside.map(({ weight }) => weight))).toBeCloseTo(AREA, 11);
    expect(sum(walls.flatMap(({ weights }) => weights))).toBeCloseTo(LENGTH, 11);
    const outflow = walls.flatMap(({ positions, normals, weights }) =>
      positions.map(
        ([x, y], q) => weights[q] * (Math.sin(3 * x * y) * normals[q][0] + Math.exp(x + y) * normals[q][1]),
      ),
    );
    expect(sum(outflow)).toBeCloseTo(
      sum(inside.map(({ position: [x, y], weight }) => weight * (3 * y * Math.cos(3 * x * y) + Math.exp(x + y)))),
      10,
    );
    expect(Math.min(...system.space.cells.volume) / 0.125 ** 2).toBeGreaterThanOrEqual(0.5);
    project(fieldOf(system), () => flow.freeStream);
    expect(sizeOf(system.residual())).toBeLessThan(1e-11);
  });

  test('a pulse stays stable at the same time step', async () => {
    const start = ([x, y]) => [1, 0, 0, (1 + 0.01 * Math.exp(-30 * ((x - 0.2) ** 2 + (y - 0.15) ** 2))) / 0.56];
    const { report, field } = await solve(
      caseOn(shift, { degree: 2, time: { end: 1.5 }, boundaries: { wall: 'slip-wall' } }, { start }),
      { threads: 1 },
    );
    expect(report.converged).toBe(true);
    expect(report.iterations).toBeLessThan(1.03 * (1.5 / ((0.8 * 1.15 * 0.125) / 4 / 5)));
    expect(sizeOf([...samples(field)].map(({ state }) => state[0] - 1))).toBeLessThan(0.02);
  });
});

test('a case needs no mesh to be cut, and compare can include the treatment', () => {
  const path = join(folder, 'case.toml');
  const boundaries =
    '[boundaries]\nbottom = "slip-wall"\ntop = "symmetry"\ninlet = "subsonic-inflow"\noutlet = "subsonic-outflow"';
  writeFileSync(
    path,
    `cad = ${JSON.stringify(inProject('geometry/channel.toml'))}\ndegree = 2\nfreestream.mach = 0.4\nembedded.cells = [36, 10]\n${boundaries}`,
  );
  const { status, json } = camber([
    'compare',
    path,
    '--treatments',
    'straight,embedded',
    '--json',
    '--report',
    join(folder, 'report.html'),
  ]);
  expect([status, json.rows[1].treatment, json.rows[1].converged]).toEqual([0, 'embedded', true]);
  expect(json.rows[1].gain).toBeGreaterThan(3);
});
