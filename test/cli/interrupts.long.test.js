import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { beforeAll, expect, test } from 'vitest';
import { writeMesh } from '../../src/index.js';
import { fileIn } from '../support/cases.js';
import { camber, inProject, MAIN } from '../support/command.js';
import { grid, SIDE_NAMES } from '../support/grids.js';
import { scratchFolder } from '../support/scratch.js';

const folder = scratchFolder();
const ENDLESS = `mesh = "box.msh"
treatment = "straight"
exact = "density-wave"
freestream.mach = 0.5
time.end = 1e9
${SIDE_NAMES.slice(0, 4)
  .map((name) => `boundaries.${name} = "exact"`)
  .join('\n')}`;
const SOLVE = ['solve', fileIn(folder, 'wave.toml', ENDLESS), '--threads', '1'];
beforeAll(() => writeMesh(join(folder, 'box.msh'), grid('quadrilateral', 8)));

async function stopped(words, signal, isReady, command = SOLVE) {
  const child = spawn(process.execPath, [MAIN, ...command, ...words], { timeout: 120_000, killSignal: 'SIGKILL' });
  const closed = once(child, 'close');
  let said = '';
  child.stderr.on('data', (text) => {
    said += text;
  });
  while (!isReady(said) && child.exitCode === null && child.signalCode === null) await setTimeout(20);
  child.kill(signal);
  return { status: (await closed)[0], said };
}

/** A few steps on, the wave must be where the exact one is. Its amplitude is far above this error. */
function expectToResume(saved) {
  const { time } = JSON.parse(readFileSync(saved, 'latin1').split('\n')[1]);
  const { json } = camber([...SOLVE, '--resume', saved, '--set', `time.end=${time + 0.01}`, '--json']);
  expect(time).toBeGreaterThan(0);
  expect(json.iterations).toBeLessThan(5);
  expect(json.error).toBeLessThan(2e-3);
}

test.each([
  ['SIGINT', 130, ['-o', join(folder, 'beside.vtu')], join(folder, 'beside.camber')],
  ['SIGTERM', 143, ['--save', join(folder, 'named.camber')], join(folder, 'named.camber')],
])('%s saves the state and says how to go on', async (signal, expected, words, saved) => {
  const { status, said } = await stopped(words, signal, (text) => text.includes('time steps'));
  expect(status).toBe(expected);
  expect(said).toContain(`--resume ${saved}`);
  expectToResume(saved);
});

test('an interrupt replaces neither the file that it resumed from nor any other, and writes the fields', async () => {
  const at = (name) => join(folder, `my run${name}`);
  camber([...SOLVE, '--set', 'time.end=0.01', '--save', at('.camber'), '-o', at(' first.vtu')]);
  const [before, other] = [readFileSync(at('.camber')), fileIn(folder, 'my run.2.camber', 'kept')];
  const words = ['--resume', at('.camber'), '-o', at('.vtu')];
  const { said } = await stopped(words, 'SIGINT', (text) => text.includes('time steps'));
  expect([readFileSync(at('.camber')), readFileSync(other, 'utf8')]).toEqual([before, 'kept']);
  expect(said).toContain(`--resume '${at('.3.camber')}'`);
  expectToResume(at('.3.camber'));
  expect(readFileSync(at('.vtu'), 'utf8')).toContain('Name="Density"');
});

test('an interrupt writes the traces, and the run that resumes keeps them', async () => {
  const at = (name) => join(folder, `waves${name}`);
  const command = ['solve', inProject('cases/inclusion.toml'), '--threads', '1', '--set', 'degree=1', '-o', at('.vtu')];
  await stopped(['--set', 'time.end=1e6'], 'SIGTERM', (text) => text.includes('time steps'), command);
  const traces = readFileSync(at('.csv'), 'utf8');
  expect(traces).toMatch(/^time,receiver-1.*\r?\n0,/);
  const { time } = JSON.parse(readFileSync(at('.camber'), 'latin1').split('\n')[1]);
  expect(camber([...command, '--resume', at('.camber'), '--set', `time.end=${time + 0.01}`]).status).toBe(0);
  expect(readFileSync(at('.earlier.csv'), 'utf8')).toBe(traces);
});

test('an empty name for the saved solution is refused', () =>
  expect(camber([...SOLVE, '--save', ''], { timeout: 20_000 }).status).toBe(2));

test('a second copy of a running solve is refused, and one after a kill is not', async () => {
  const words = ['-o', join(folder, 'copies.vtu')];
  let second;
  await stopped(words, 'SIGKILL', (text) => {
    if (text.includes('time steps')) second = camber([...SOLVE, ...words], { timeout: 20_000 });
    return second;
  });
  expect([second.status, second.stderr]).toEqual([2, expect.stringContaining('running already')]);
  expect((await stopped(words, 'SIGINT', (text) => text.includes('time steps'))).status).toBe(130);
});

test('a kill leaves the last whole save', async () => {
  const saved = join(folder, 'killed.camber');
  await stopped(['--save', saved, '--save-interval', '0.01'], 'SIGKILL', () => existsSync(saved));
  expectToResume(saved);
});

test('a polar writes the files of each angle', () => {
  const steady = fileIn(
    folder,
    'polar.toml',
    ENDLESS.replace(/exact = .*\n|time.end.*\n/g, '')
      .replace('y-low = "exact"', 'y-low = "slip-wall"')
      .replaceAll('"exact"', '"farfield"'),
  );
  const { status, stdout } = camber([
    'solve',
    steady,
    '--threads',
    '1',
    '--set',
    'freestream.alpha=[0, -2.5, -3]',
    '--set',
    'degree=0',
  ]);
  expect([status, stdout.split('\n')[0]]).toEqual([0, 'Converged at 3 angles.']);
  for (const name of ['polar.alpha0.vtu', 'polar.alpha-2.5.csv', 'polar.vtu', 'polar.csv'])
    expect([existsSync(join(folder, name)), stdout.includes(name)]).toEqual([true, true]);
});
