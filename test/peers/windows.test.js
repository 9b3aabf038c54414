/** The packed product, run by Node's Windows build under Wine. The truth is the same command on this machine. */
import { spawnSync } from 'node:child_process';
import {
  closeSync,
  copyFileSync,
  existsSync,
  mkdirSync,
  openSync,
  readFileSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { readMesh } from '../../src/index.js';
import { camber, inProject, textOf } from '../support/command.js';
import { gap } from '../support/flows.js';
import { copyProject, install, pack } from '../support/packed.js';
import { peerFolder } from '../support/peers.js';
import { scratchFolder } from '../support/scratch.js';

const folder = scratchFolder();
const prefix = join(folder, 'wine');
const [driveC, driveD] = [join(prefix, 'drive_c'), join(folder, 'second drive')];
const onD = (name) => join(driveD, 'my work', name);
const WORK = 'D:\\my work';
const WINE = { WINEPREFIX: prefix, WINEDEBUG: '-all', WINEDLLOVERRIDES: 'mscoree,mshtml=' };

/** Node cannot use the pipes that Wine inherits, so its output goes to files. */
function underWine(words, env = {}) {
  const paths = ['stdout', 'stderr'].map((name) => join(folder, name));
  const files = paths.map((path) => openSync(path, 'w'));
  const { status, error } = spawnSync('wine', words, {
    cwd: driveC,
    env: { ...process.env, CAMBER_CACHE: 'C:\\camber cache', ...WINE, ...env },
    stdio: ['ignore', ...files],
    timeout: 300_000,
  });
  for (const file of files) closeSync(file);
  if (error) throw error;
  const [stdout, stderr] = paths.map((path) => readFileSync(path, 'utf8'));
  return { status, stdout, stderr };
}

function onWindows(words, env) {
  const main = 'C:\\My Tools\\node_modules\\camber-mesh\\dist\\cli\\main.js';
  const run = underWine([join(peerFolder('windows'), 'node.exe'), main, ...words], env);
  return { ...run, json: words.includes('--json') && run.stdout ? JSON.parse(run.stdout) : undefined };
}

const saveWithCrlf = (name, text) => writeFileSync(onD(name), text.replaceAll('\n', '\r\n'));

beforeAll(() => {
  mkdirSync(onD(''), { recursive: true });
  mkdirSync(driveC, { recursive: true });
  underWine(['wineboot', '-i']);
  underWine(['reg', 'add', 'HKCU\\Software\\Wine', '/v', 'Version', '/d', 'win10', '/f']);
  symlinkSync(driveD, join(prefix, 'dosdevices', 'd:'));
  install(
    join(driveC, 'My Tools'),
    pack(copyProject(join(folder, 'source'))),
    '--os=win32',
    '--cpu=x64',
    '--ignore-scripts',
  );
  saveWithCrlf('naca layers.msh', textOf('meshes/naca-layers.msh'));
  saveWithCrlf('Flügel 1.step', textOf('geometry/naca-layers.step'));
});
afterAll(() => spawnSync('wineserver', ['-k'], { env: { ...process.env, ...WINE } }));

const CURVE = ['curve', `${WORK}\\naca layers.msh`, '--cad', `${WORK}\\Flügel 1.step`];

test('curve with STEP, on threads, gives the same nodes', async () => {
  const { status, stderr, json } = onWindows([...CURVE, '-o', 'd:/my work/out 1.msh', '--threads', '2', '--json']);
  expect(status, stderr).toBe(0);
  // Nothing but progress. This is a later Node than the other tests run on, and it would complain of any setting that its V8 lacks.
  expect(stderr.replaceAll(/^\[[\d.]+ s\] .*\r?\n/gm, '')).toBe('');
  const own = camber([
    'curve',
    onD('naca layers.msh'),
    '--cad',
    onD('Flügel 1.step'),
    '-o',
    onD('own.msh'),
    '--json',
  ]).json;
  expect(json).toMatchObject({ valid: true, cells: own.cells, invalidAfterProjection: own.invalidAfterProjection });
  const [theirs, ours] = await Promise.all(['out 1.msh', 'own.msh'].map((name) => readMesh(onD(name))));
  expect(gap(theirs.points, ours.points)).toBeLessThan(1e-9);
});

test('check proves it, and writes CGNS and a report', () => {
  expect(onWindows(['convert', `${WORK}\\out 1.msh`, `${WORK}\\out 1.cgns`]).status).toBe(0);
  const { status, stdout } = onWindows(['check', `${WORK}\\out 1.cgns`, '--report', `${WORK}\\report 1.html`]);
  expect([status, stdout.split('\n')[0]]).toEqual([0, camber(['check', onD('own.msh')]).stdout.split('\n')[0]]);
  expect(readFileSync(onD('report 1.html'), 'utf8')).toContain('</html>');
});

test('solve gives the same forces, and resumes', () => {
  mkdirSync(onD('in put'));
  copyFileSync(inProject('meshes/cylinder.msh'), onD('in put/cylinder.msh'));
  saveWithCrlf('cylinder.toml', textOf('geometry/cylinder.toml'));
  const rest = 'degree = 1\n[freestream]\nmach = 0.3\n[boundaries]\nwall = "slip-wall"\nfarfield = "farfield"\n';
  saveWithCrlf('windows.toml', `mesh = 'in put\\cylinder.msh'\ncad = '${WORK}\\cylinder.toml'\n${rest}`);
  saveWithCrlf('own.toml', `mesh = 'in put/cylinder.msh'\ncad = 'cylinder.toml'\n${rest}`);
  const words = ['solve', `${WORK}\\windows.toml`, '--threads', '2', '--json'];
  const { status, stderr, json } = onWindows([...words, '--save', `${WORK}\\saved 1.camber`]);
  expect(status, stderr).toBe(0);
  expect(json.drag).toBeCloseTo(camber(['solve', onD('own.toml'), '--json'], { cwd: onD('') }).json.drag, 9);
  expect(onWindows([...words, '--resume', `${WORK}\\saved 1.camber`]).json.iterations).toBe(0);
});

describe('a clash is refused', () => {
  test.each([
    'D:\\MY WORK\\NACA LAYERS.MSH',
    'd:/my work/../my work/naca layers.msh',
    '\\\\?\\D:\\my work\\naca layers.msh',
  ])('of the input with %s', (output) => {
    const { status, stderr } = onWindows([...CURVE, '-o', output]);
    expect([status, stderr]).toEqual([2, expect.stringContaining('never overwritten')]);
  });

  test('of two new files that differ in case', () => {
    const { status, stderr } = onWindows([
      'solve',
      `${WORK}\\windows.toml`,
      '-o',
      `${WORK}\\new.vtu`,
      '--save',
      `${WORK}\\NEW.vtu`,
    ]);
    expect([status, stderr]).toEqual([2, expect.stringContaining('would both be written there')]);
    expect(existsSync(onD('new.vtu'))).toBe(false);
  });
});

describe('gmsh.bat', () => {
  const words = ['mesh', `${WORK}\\ball.step`, '-o', `${WORK}\\ball.msh`, '--json'];
  const batch = join(driveC, 'R&D (x86)', 'Scripts', 'gmsh.bat');

  // Gmsh itself runs on this machine. The batch file hands over its mesh, if it is called as Gmsh should be.
  beforeAll(() => {
    copyFileSync(inProject('test/fixtures/cad/cylinder.step'), onD('ball.step'));
    const recorder = join(folder, 'record');
    const kept = join(driveC, 'kept.msh');
    writeFileSync(recorder, `#!/bin/sh\ngmsh "$@" && cp mesh.msh '${kept}'\n`, {
      mode: 0o755,
    });
    const env = { ...process.env, CAMBER_GMSH: recorder };
    expect(camber(['mesh', onD('ball.step'), '-o', onD('own ball.msh')], { env }).status).toBe(0);
    mkdirSync(dirname(batch), { recursive: true });
    writeFileSync(batch, '@if exist %1 copy C:\\kept.msh mesh.msh\r\n');
  });

  test.each([
    ['on the PATH', { WINEPATH: 'C:\\R&D (x86)\\Scripts' }],
    ['named by CAMBER_GMSH', { CAMBER_GMSH: 'C:\\R&D (x86)\\Scripts\\gmsh' }],
  ])('is run when %s', async (_, env) => {
    const { status, stderr } = onWindows(words, env);
    expect(status, stderr).toBe(0);
    const [theirs, ours] = await Promise.all(['ball.msh', 'own ball.msh'].map((name) => readMesh(onD(name))));
    expect(gap(theirs.points, ours.points)).toBeLessThan(1e-9);
  });

  test('is asked for when it is missing', () => expect(onWindows(words).json.error).toMatch(/needs Gmsh/));
});

test("ranks ask for Microsoft's MPI", () => {
  const { status, stderr } = onWindows(['solve', `${WORK}\\windows.toml`], { PMI_RANK: '0', PMI_SIZE: '2' });
  expect([status, stderr]).toEqual([2, expect.stringContaining('cannot load msmpi.dll')]);
});
