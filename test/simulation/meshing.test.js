/** The mesh that a case gets if it names only its geometry. */
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readCase, readMesh } from '../../src/index.js';
import { Cells } from '../../src/mesh/mesh.js';
import { fileIn, ringAround, smallCylinder, solved } from '../support/cases.js';
import { camber } from '../support/command.js';
import { scratchFolder } from '../support/scratch.js';

const folder = scratchFolder();
fileIn(folder, 'foil.toml', ringAround('type = "naca", digits = "0012"', 20));
const caseFile = (text, wall = 'adiabatic-wall') =>
  fileIn(folder, 'case.toml', `cad = "foil.toml"\nboundaries = { wall = "${wall}", farfield = "farfield" }\n${text}`);
const viscous = (freestream, more = '') =>
  readCase(caseFile(`equations = "navier-stokes"\nfreestream = { mach = 0.3, ${freestream} }\n${more}`));
const flagIn = ({ made }, flag) => new RegExp(`--${flag}[ =](\\S+)`).exec(made.command)?.[1];
const COARSE = 'degree = 1\nfreestream.mach = 0.4\nmeshing = { wall-size = 0.1, grading = 0.4 }';

test("the first height follows Blasius's layer and the degree, unless it is given", async () => {
  const heightAt = async (reynolds, degree) =>
    Number(flagIn(await viscous(`reynolds = ${reynolds}`, `degree = ${degree}`), 'first-height'));
  const usual = await heightAt(1e4, 1);
  expect((await heightAt(1e6, 1)) / usual).toBeCloseTo(0.1, 6);
  expect((await heightAt(1e4, 3)) / usual).toBeCloseTo(2, 6);
  const given = await viscous('reynolds = 1e4', 'meshing = { first-height = 1e-4, layers = 7 }');
  expect([flagIn(given, 'first-height'), flagIn(given, 'layers'), flagIn(given, 'walls')]).toEqual([
    '0.0001',
    '7',
    'wall',
  ]);
});

test('the wake follows the free stream', async () => {
  const { made } = await viscous('reynolds = 1e4, alpha = 20');
  const [, , right, top] = [...made.command.matchAll(/--size-in[ =]([^=]+)=/g)].at(-1)[1].split(',').map(Number);
  expect(Math.atan2(top, right - 1) * (180 / Math.PI)).toBeCloseTo(20, -0.5);
});

test('the command in the summary makes the same mesh', async () => {
  const flowCase = await viscous('reynolds = 1e4, alpha = 3', 'meshing.size-on.farfield = 3');
  const words = flowCase.made.command.split(' ').slice(1);
  expect(camber([...words.slice(0, -1), '1'], { cwd: folder }).status).toBe(0);
  const mesh = await readMesh(join(folder, 'mesh.msh'));
  expect([words.at(-2), new Cells(mesh).count]).toEqual(['--order', new Cells(flowCase.mesh).count]);
  expect(mesh.points.toSorted()).toEqual(flowCase.mesh.points.toSorted());
});

test('a symmetric section has no lift at no incidence', async () => {
  const { report } = await solved(readCase(caseFile(COARSE, 'slip-wall')));
  expect([report.converged, Math.abs(report.lift) < 1e-8]).toEqual([true, true]);
});

test('a saved solution holds its mesh, which is checked, and is not used for other sizes', async () => {
  const save = join(folder, 'foil.camber');
  const path = caseFile(`${COARSE}\nsteady.steps = 1`, 'slip-wall');
  await solved(readCase(path), { save });
  const resumed = (...words) => camber(['solve', path, '--resume', save, ...words], { cwd: folder }).stderr;
  expect(resumed('--set', 'meshing.wall-size=0.2')).toMatch(/another mesh/);
  const bytes = readFileSync(save);
  bytes[bytes.length - 100] ^= 1;
  writeFileSync(save, bytes);
  expect(resumed()).toMatch(/foil\.camber: the solution is damaged/);
});

test.each([
  ['meshing.wall_size = 0.1', /line 4: .*wall_size.*wall-size/],
  ['meshing.size-on.flap = 0.1', /line 4: .*"flap"/],
])('%s is refused with its line', (line, message) =>
  expect(readCase(caseFile(`freestream.mach = 0.3\n${line}`, 'slip-wall'))).rejects.toThrow(message),
);

test.each([
  [20, false],
  [5000, true],
])('at Re %i, whether a given mesh gets a note on its boundary layer is %s', async (reynolds, isNoted) => {
  const boundaries = { wall: 'adiabatic-wall', farfield: 'farfield' };
  const settings = {
    equations: 'navier-stokes',
    degree: 2,
    freestream: { mach: 0.3, reynolds },
    boundaries,
    steady: { steps: 8 },
  };
  const { notes } = await solved(smallCylinder(settings));
  expect(notes.includes('does not resolve the boundary layer')).toBe(isNoted);
});
