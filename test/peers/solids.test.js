/** From a STEP file to curved layers. Gmsh draws the bodies, and fills our surfaces. */
import { spawn, spawnSync } from 'node:child_process';
import { chmodSync, copyFileSync, existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { readMesh } from '../../src/index.js';
import { camber, inProject, MAIN } from '../support/command.js';
import { peerFolder, su2FreeStream, volumeOf } from '../support/peers.js';
import { scratchFolder } from '../support/scratch.js';

const folder = scratchFolder();
const withFirstOnPath = (first) => ({ env: { ...process.env, PATH: first + delimiter + process.env.PATH } });
const { PI } = Math;

function solid(name) {
  const path = join(folder, `${name}.step`);
  spawnSync('gmsh', [inProject(`test/fixtures/solids/${name}.geo`), '-0', '-format', 'step', '-o', path]);
  return path;
}

const outside = ['--farfield', '5'];
test.each(
  [
    ['sharp-wing', 3, [...outside, '--symmetry', 'y']],
    ['blunt-wing', 2, [...outside, '--symmetry', 'z']],
    ['near-spheres', 3, outside],
    ['slotted-block', 2, outside, 10 ** 3 - (0.24 - 0.015 * 0.6 * 0.2 - 0.018)],
    ['finned-cone', 2, outside],
    ['ring', 3, [...outside, '--symmetry', 'y']],
    ['pipe-bend', 3, [], (PI * 0.09 * PI) / 2],
    ['pipe-tee', 2, []],
    ['nozzle', 3, [], (PI / 3) * (0.5 * (0.25 + 0.075 + 0.0225) + 0.0225 + 0.06 + 0.16)],
    ['pin-channel', 2, []],
  ].map((row, k) => [k % 2 ? "Debian's" : "conda-forge's", ...row]),
)('with %s Gmsh, %s gets 20 layers at order %i', async (gmsh, name, order, flags, volume) => {
  const output = join(folder, `${name}.su2`);
  const layers = ['--layers', '20', '--growth', '1.44', '--first-height', '4e-6', '--order', `${order}`];
  const options = gmsh === "Debian's" ? {} : withFirstOnPath(join(peerFolder('gmsh'), 'bin'));
  const { json } = camber(['mesh', solid(name), ...flags, ...layers, '-o', output, '--json'], options);
  expect(json).toMatchObject({ valid: true, straightened: { faces: 0 }, layers: { count: 20, walls: ['wall'] } });
  expect(json.layers.firstHeight.onTarget).toBeGreaterThan(0.95);
  expect(json.layers.jump.median).toBeLessThan(3);
  expect(json.worst).toBeGreaterThan(0.1);
  if (flags.includes('--symmetry')) expect(json.groups).toEqual(['farfield', 'symmetry', 'wall', 'domain']);
  if (volume) expect(volumeOf(await readMesh(output)) / volume).toBeCloseTo(1, 3);
  if (name !== 'blunt-wing') return;
  const { residuals } = su2FreeStream(output, 'farfield, symmetry, wall');
  expect(residuals.map((residual) => residual < -8)).toEqual([true, true]);
});

test("a file's name never reaches Gmsh's script", () => {
  const path = join(folder, 'a"; Printf("x") > "b.step');
  copyFileSync(solid('pipe-bend'), path);
  expect(camber(['mesh', path, '-o', join(folder, 'named.msh')]).status).toBe(0);
});

function standIn(name, script) {
  const own = join(folder, name);
  mkdirSync(own);
  writeFileSync(join(own, 'gmsh'), `#!/bin/sh\n${script}\n`);
  chmodSync(join(own, 'gmsh'), 0o755);
  return withFirstOnPath(own);
}
const words = ['mesh', inProject('geometry/torus-tets.step'), '-o', join(folder, 'unwritten.msh')];

test("Gmsh's errors name the CAD's face", () => {
  const failing = standIn(
    'failing',
    'echo "Error   : Invalid boundary mesh (overlapping facets) on surface 1" >&2; exit 1',
  );
  expect(camber(words, failing)).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/face 1\b.*Gmsh could not fill.*overlapping facets/),
  });
});

test('a face that OpenCascade misreads is refused', () => {
  const flags = [...outside, '--symmetry', 'z', '-o', join(folder, 'unwritten.msh')];
  expect(camber(['mesh', solid('misread-body'), ...flags])).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/line \d+: #\d+: OpenCascade reads only a part of this face/),
  });
});

function meshDrawn(name, shapes, flags, options) {
  const [script, path] = ['geo', 'brep'].map((extension) => join(folder, `${name}.${extension}`));
  writeFileSync(script, `SetFactory("OpenCASCADE");\n${shapes}\n`);
  spawnSync('gmsh', [script, '-0', '-format', 'brep', '-o', path]);
  return camber(['mesh', path, ...flags, '--wall-size', '0.3', '-o', join(folder, `${name}.msh`)], options);
}
const cube = 'Box(1) = {-0.5, -0.5, -0.5, 1, 1, 1};';
const ball = (x) => `Sphere(2) = {${x}, 0, 0, 0.3};`;
const block = 'Box(2) = {0.5, -0.2, -0.2, 0.5, 0.4, 0.4};';

test.each([
  ['overlapping', cube + ball(0.6)],
  ['touching', cube + block],
  ['joined', `${cube}${block} Coherence;`],
  ['nested', cube + ball(0)],
  ['halved', 'Box(1) = {0, 0, 0, 1, 1, 1};'],
])('no face counts as lost from %s bodies', (name, shapes) => {
  for (const flags of [outside, [...outside, '--symmetry', 'y'], [], ['--symmetry', 'y']]) {
    const { status, stdout, stderr } = meshDrawn(name, shapes, flags);
    expect([flags, status, stdout + stderr]).toEqual([flags, 0, expect.not.stringMatching(/ out |finer/)]);
  }
});

test('a solid that Gmsh leaves empty is refused', () => {
  const losing = standIn('losing', `sed -i 3d script.geo; PATH=\${PATH#*:} exec gmsh "$@"`);
  expect(meshDrawn('two', cube + ball(1.5), [], losing)).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/face.*Gmsh put no cells between them/),
  });
});

test('a loose face is noted as lost', () => {
  const { status, stdout, stderr } = meshDrawn('sheet', `${cube} Disk(20) = {2, 0, 0, 0.5};`, outside);
  expect([status, stdout + stderr]).toEqual([0, expect.stringMatching(/leaves out 1 face of no closed solid/)]);
});

test('Gmsh ends at its time limit, and on an interrupt', async () => {
  const record = join(folder, 'pid');
  const slow = standIn('slow', `echo $$ > ${record}.new; mv ${record}.new ${record}; exec sleep 100`);
  const child = spawn(process.execPath, [MAIN, ...words], slow);
  await vi.waitUntil(() => existsSync(record), 60_000);
  child.kill('SIGTERM');
  const status = `/proc/${Number(readFileSync(record, 'utf8'))}/status`;
  await vi.waitUntil(() => !existsSync(status) || /zombie/.test(readFileSync(status, 'utf8')), 20_000);
  expect(camber([...words, '--time-limit', '0.5'], slow).stderr).toMatch(/stopped at its time limit/);
});
