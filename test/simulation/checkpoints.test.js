import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { scaleModel } from '../../src/cad/model/model.js';
import { System } from '../../src/dg/system.js';
import { compare } from '../../src/index.js';
import { GasFlow } from '../../src/simulation/models/euler/set-up.js';
import { treatWalls } from '../../src/simulation/walls/treatments.js';
import { abortingAt, smallCylinder, solved } from '../support/cases.js';
import { gasCase, sides } from '../support/flows.js';
import { grid, mapped } from '../support/grids.js';
import { scratchFolder } from '../support/scratch.js';

const folder = scratchFolder();
const mesh = grid('quadrilateral', 3);
const wave = gasCase(mesh, { degree: 1, exact: 'density-wave', time: { end: 3 }, boundaries: sides(mesh, 'exact') });
const headerOf = (path) => JSON.parse(readFileSync(path, 'latin1').split('\n')[1]);
const timeIn = (path) => headerOf(path).time;

/** Stops the clock, and moves it on by a second at each time step, after calling `onStep` with the flow's time. */
function aSecondEachStep(onStep) {
  let now = 0;
  vi.spyOn(performance, 'now').mockImplementation(() => now);
  return (stage, fraction) => {
    if (stage !== 'time steps') return;
    onStep(3 * fraction);
    now += 1000;
  };
}
afterEach(() => vi.restoreAllMocks());

test('what is on disk is renewed at each interval, and no more often', async () => {
  const [save, times, onDisk] = [join(folder, 'interval.camber'), [], []];
  const onProgress = aSecondEachStep((time) => {
    times.push(time);
    onDisk.push(existsSync(save) ? timeIn(save) : undefined);
  });
  await solved(wave, { save, saveInterval: 4.5, onProgress });
  expect(times.length).toBeGreaterThan(20);
  expect(onDisk).toEqual(times.map((_, k) => (k < 5 ? undefined : expect.closeTo(times[k - (k % 5) - 1], 12))));
  expect(timeIn(save)).toBe(3);
});

test('an abort from the event loop stops a run at its next step, and the run resumes to the same state', async () => {
  const [saveOnAbort, controller, notes] = [join(folder, 'aborted.camber'), new AbortController(), []];
  const whole = await solved(wave, { saveOnAbort });
  expect(existsSync(saveOnAbort)).toBe(false);
  let steps = 0;
  const onProgress = aSecondEachStep(() => ++steps === 7 && setImmediate(() => controller.abort(new Error('enough'))));
  const options = { saveOnAbort, onProgress, signal: controller.signal, onNote: (note) => notes.push(note) };
  await expect(solved(wave, options)).rejects.toThrow('enough');
  expect(steps).toBe(7);
  expect(notes.join()).toContain(`--resume ${saveOnAbort}`);
  const rest = await solved(wave, { resume: saveOnAbort });
  expect(rest.report.iterations).toBe(whole.report.iterations - 7);
  expect(rest.report.error).toBeCloseTo(whole.report.error, 12);
});

test('an abort during set-up stops it, and saves the degree before', async () => {
  const [saveOnAbort, stages] = [join(folder, 'set-up.camber'), []];
  const options = abortingAt((stage) => stages.push(stage) && stage === 'degree 2');
  await expect(solved(smallCylinder({ degree: 2 }), { ...options, saveOnAbort })).rejects.toThrow('enough');
  expect([stages.at(-1), headerOf(saveOnAbort).degree]).toEqual(['degree 2', 1]);
});

test('setting up, assembling and factoring each stop in the middle', async () => {
  const flowCase = await smallCylinder({ treatment: 'straight' });
  const problem = new GasFlow(flowCase).problem(await treatWalls(flowCase, {}), 1);
  const [controller, visited] = [new AbortController(), new Set()];
  const parametersAt = (cell) => (visited.add(cell).size === 5 && controller.abort(new Error('enough'))) || [];
  await expect(System.create({ ...problem, parametersAt }, { signal: controller.signal })).rejects.toThrow('enough');
  expect(visited.size).toBe(5);
  const { linearised } = await System.create(problem, { isImplicit: true, threads: 1 });
  for (const work of [linearised.assembly(), linearised.factorisation()]) expect([...work].length).toBeGreaterThan(2);
});

test.each([
  ['nothing', (own) => own, 1],
  ['the mesh', (own) => ({ ...own, mesh: mapped(own.mesh, ([x, y]) => [x, 1.001 * y, 0]) }), 0],
  ['the CAD', (own) => ({ ...own, cad: scaleModel(own.cad, 1.001) }), 0],
  ['a key', (own) => ({ ...own, settings: { ...own.settings, flux: 'hllc' } }), 0],
])('a resumed polar keeps its rows only if %s has changed', async (_, change, kept) => {
  const polar = await smallCylinder({ degree: 0, treatment: 'straight', freestream: { mach: 0.3, alpha: [0, 1, 2] } });
  const [save, controller, solvedAt] = [join(folder, 'polar.camber'), new AbortController(), []];
  const stopping = { save, signal: controller.signal, onSolution: () => controller.abort(new Error('enough')) };
  await expect(solved(polar, stopping)).rejects.toThrow('enough');
  const { notes, report } = await solved(change(polar), { resume: save, onSolution: (_, k) => solvedAt.push(k) });
  expect([solvedAt[0], notes.includes('starts again'), report.polar.length]).toEqual([kept, kept === 0, 3]);
});

test('compare stops too', async () => {
  const options = { threads: 1, ...abortingAt((stage) => /^straight: degree/.test(stage)) };
  await expect(compare(await smallCylinder({ degree: 0 }), options)).rejects.toThrow('enough');
});

test('an interval must be positive', () => expect(solved(wave, { saveInterval: 0 })).rejects.toThrow(/positive/));
