import { join } from 'node:path';
import { expect, test } from 'vitest';
import { solveText } from '../../src/report/text/flow.js';
import { bodyCase, smallCylinder, solved } from '../support/cases.js';
import { inProject } from '../support/command.js';
import { scratchFolder } from '../support/scratch.js';

const folder = scratchFolder();
const largestCp = (points) => Math.max(...points.map(({ cp }) => cp));

/** How far cp dips below the plateau ahead of the upper shock, or falls back in the recovery behind it. */
function overshoot(points) {
  const upper = points.filter(({ x, y }) => y > 0 && x > 0.5 && x < 0.8).sort((a, b) => a.x - b.x);
  const [first, last] = [upper[0], upper.findLast(({ x }) => x < 0.57)];
  const plateau = (x) => first.cp + ((last.cp - first.cp) * (x - first.x)) / (last.x - first.x);
  const foot = upper.reduce((least, point) => (point.cp < least.cp ? point : least));
  const behind = upper.slice(upper.indexOf(foot)).map(({ cp }) => cp);
  expect(behind.at(-1) - foot.cp).toBeGreaterThan(1);
  return Math.max(plateau(foot.x) - foot.cp, ...behind.map((cp, k) => cp - Math.min(...behind.slice(k))));
}

test('the transonic NACA 0012 converges at degrees 1 to 3, without overshoot', async () => {
  const save = join(folder, 'naca.camber');
  const isentropic = ((1 + 0.2 * 0.8 ** 2) ** 3.5 - 1) / (0.7 * 0.8 ** 2);
  for (const degree of [1, 2, 3]) {
    const settings = { degree, freestream: { mach: 0.8, alpha: 1.25 }, steady: { tolerance: 1e-7 } };
    // The overshoot depends on where in its cell the shock stands, so the mesh is not left to the mesher's mirroring.
    const sizes = { wallSize: 0.02, grading: 0.3, mirrors: false };
    const flowCase = bodyCase(inProject('geometry/naca0012.toml'), sizes, settings);
    const { report, points } = await solved(flowCase, { save, resume: degree > 1 ? save : undefined });
    expect([report.converged, report.shockCapturing]).toEqual([true, true]);
    expect(overshoot(points)).toBeLessThan(0.02);
    expect(largestCp(points)).toBeCloseTo(isentropic, 2);
  }
});

/** Rayleigh's pitot pressure at Mach 3, over the free stream's. */
const PITOT = ((5.76 * 9) / (5.6 * 9 - 0.8)) ** 3.5 * ((2.8 * 9 - 0.4) / 2.4);
const pitotError = (points) => (1 + 0.7 * 9 * largestCp(points)) / PITOT - 1;

test("a cylinder's nose at Mach 3 bears the pitot pressure", async () => {
  const boundaries = {
    wall: 'slip-wall',
    farfield: 'farfield',
    upper: 'supersonic-outflow',
    lower: 'supersonic-outflow',
  };
  const settings = { degree: 2, freestream: { mach: 3 }, boundaries };
  const { report, points, notes } = await solved(
    bodyCase(inProject('test/fixtures/cylinder-nose.toml'), { size: 0.07, quadrilaterals: true }, settings),
  );
  expect(report.converged).toBe(true);
  expect(Math.abs(pitotError(points))).toBeLessThan(0.01);
  expect(notes).not.toMatch(/pitot/);
});

test('a mesh that is too coarse for that says by how much it misses', async () => {
  const { points, notes } = await solved(smallCylinder({ flux: 'rusanov', freestream: { mach: 3 } }));
  const [, percent, side] = /is ([\d.]+)% (above|below) Rayleigh's pitot/.exec(notes);
  expect(((side === 'above' ? 0.01 : -0.01) * percent) / pitotError(points)).toBeCloseTo(1, 1);
});

test('without shock capturing it diverges, says where, and keeps a physical state', async () => {
  const settings = { degree: 2, freestream: { mach: 3 }, steady: { 'shock-capturing': false } };
  const { report, points } = await solved(smallCylinder(settings));
  const text = solveText(report, []).join('\n');
  expect([report.converged, report.residual > 1e-6]).toEqual([false, true]);
  expect(text).toMatch(/^DIVERGED: after \d+ steps, in cell \d+ at \(/);
  expect(text).not.toMatch(/NaN|Infinity/);
  expect(Math.hypot(...report.failure.at)).toBeLessThan(2);
  expect(points.every(({ mach }) => mach >= 0)).toBe(true);
});

test('shock capturing leaves a smooth flow as it is', async () => {
  const withIt = async (on) => (await solved(smallCylinder({ degree: 2, steady: { 'shock-capturing': on } }))).report;
  const [on, off] = [await withIt(true), await withIt(false)];
  expect([on.converged, on.shockCapturing, off.shockCapturing]).toEqual([true, true, false]);
  expect(on.entropyError / off.entropyError).toBeCloseTo(1, 2);
});
