import { spawn, spawnSync } from 'node:child_process';
import { copyFileSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { writeMesh } from '../../src/index.js';
import { elevate } from '../../src/mesh/elevate.js';
import { camber, inProject, MAIN, sample, textOf } from '../support/command.js';
import { grid } from '../support/grids.js';
import { scratchFolder } from '../support/scratch.js';

const folder = scratchFolder();
const at = (name) => join(folder, name);

describe('curve and check', () => {
  test('curve writes a valid mesh, and check agrees with its report', () => {
    const curved = camber(['curve', ...sample('naca-layers'), '-o', at('naca.msh'), '--json']);
    expect(curved.status).toBe(0);
    expect(curved.json).toMatchObject({ cells: 1291, order: 2, invalid: 0, undecided: 0, straightened: { faces: 0 } });
    expect(curved.json.invalidAfterProjection).toBeGreaterThan(30);
    expect(curved.json.regularity[2]).toEqual({
      degree: 2,
      dofs: 6 * 1291,
      points: 16,
      irregular: 0,
      worstNegative: 0,
    });
    const checked = camber(['check', at('naca.msh'), '--cad', inProject('geometry/naca-layers.step'), '--json']);
    expect(checked.json.worstCells).toEqual(curved.json.worstCells);
    expect(checked.json.cad.groups.map((group) => group.name).sort()).toEqual(['farfield', 'wall']);
    expect(checked.json.cad.nodeDistance).toBeLessThan(1e-12);
  });

  test('check measures the sagitta and the angle of a polygon on a circle', () => {
    const geometry = inProject('geometry/cylinder.toml');
    camber(['mesh', geometry, '--grid', '12x4', '-o', at('ring.msh')]);
    const { groups } = camber(['check', at('ring.msh'), '--cad', geometry, '--json']).json.cad;
    const wall = groups.find(({ name }) => name === 'wall');
    expect(wall.faces).toBe(12);
    expect(wall.distance).toBeCloseTo(0.5 * (1 - Math.cos(Math.PI / wall.faces)), 8);
    expect(wall.nodeAngle).toBeCloseTo(180 / wall.faces, 6);
  });

  test('the README shows what its command prints', () => {
    const [, command, shown] = /npx camber (curve .*)\n[\s\S]*?```text\n([\s\S]*?)…\n```/.exec(textOf('README.md'));
    mkdirSync(at('meshes'));
    copyFileSync(inProject(command.split(' ')[1]), at(command.split(' ')[1]));
    symlinkSync(inProject('geometry'), at('geometry'));
    expect(shown).toContain('Valid');
    expect(camber(command.split(' '), { cwd: folder }).stdout.slice(0, shown.length)).toBe(shown);
  });

  test('an invalid cell gives exit 1 and is named by its number', async () => {
    const mesh = elevate(grid('triangle', 2), 2);
    const { nodes, ids } = mesh.blocks[0];
    ids[0] = 9001;
    for (let c = 0; c < 2; c++) mesh.points[3 * nodes[3] + c] = mesh.points[3 * nodes[2] + c];
    await writeMesh(at('tangled.msh'), mesh);
    const { status, stdout } = camber(['check', at('tangled.msh')]);
    expect(status).toBe(1);
    expect(stdout).toMatch(/^INVALID[\s\S]*\n +9001 +-/);
  });

  test('a quality that is not reached gives exit 1', () => {
    const { status, json } = camber(['check', inProject('meshes/naca-layers.msh'), '--min-quality', '0.5', '--json']);
    expect([status, json.invalid]).toEqual([1, 0]);
    expect(json.belowMinQuality).toBe(json.histogram.slice(0, 6).reduce((a, b) => a + b));
  });
});

describe('what cannot run gives exit 2, a message and no output', () => {
  const [mesh, , cad] = sample('plate-holes');
  const text = readFileSync(mesh, 'utf8');
  const written = (name, content) => {
    writeFileSync(at(name), content);
    return at(name);
  };
  test.each([
    ['a missing mesh', () => [at('none.msh'), '--cad', cad], /none\.msh: cannot read: no such file/],
    ['an empty mesh', () => [written('empty.msh', ''), '--cad', cad], /empty\.msh: the file is empty/],
    [
      'a truncated mesh',
      () => [written('cut.msh', text.slice(0, 5000)), '--cad', cad],
      /cut\.msh, line \d+ .*cut short/,
    ],
    [
      'a NaN',
      () => [written('nan.msh', text.replace(/\n5 \S+/, '\n5 nan')), '--cad', cad],
      /nan\.msh, line \d+ .*"nan"/,
    ],
    ['CAD for a mesh', () => [cad, '--cad', cad], /plate-holes\.step: the extension/],
    ['a text for CAD', () => [mesh, '--cad', inProject('README.md')], /README\.md, line 1: this is not a STEP/],
    [
      'the wrong CAD',
      () => [mesh, '--cad', inProject('geometry/naca-layers.step')],
      /fits no part of the mesh.* faces of \w+, by up to \d.*--snap.*leave out --cad/s,
    ],
    ['an order out of range', () => [mesh, '--cad', cad, '--order', '11'], /from 1 to 10, not 11/],
    ['a word for a number', () => [mesh, '--cad', cad, '--threads', 'many'], /"many" is not a number/],
    ['an unknown flag', () => [mesh, '--cda', cad], /Unknown argument: cda/],
  ])('%s', (_, words, message) => {
    const { status, stderr, json } = camber(['curve', ...words(), '-o', at('never.msh'), '--json']);
    expect(status).toBe(2);
    expect(json.error).toMatch(message);
    expect(stderr).toContain(json.error);
    expect(stderr).not.toMatch(/\n\s+at /);
    expect(existsSync(at('never.msh'))).toBe(false);
  });

  test('an output that is the input under another name', () => {
    symlinkSync(written('own.msh', text), at('alias.msh'));
    expect(camber(['curve', at('own.msh'), '--cad', cad, '-o', at('alias.msh')]).stderr).toMatch(/never overwritten/);
    expect(readFileSync(at('own.msh'), 'utf8')).toBe(text);
  });
});

describe('a write that cannot finish leaves the old output and nothing else', () => {
  const prepare = (name) => {
    mkdirSync(at(name));
    writeFileSync(at(`${name}/out.msh.gz`), 'old');
    return at(`${name}/out.msh.gz`);
  };
  const expectUntouched = (name) => {
    expect(readdirSync(at(name))).toEqual(['out.msh.gz']);
    expect(readFileSync(at(`${name}/out.msh.gz`), 'utf8')).toBe('old');
  };

  test('when space runs out', () => {
    const words = [process.execPath, MAIN, 'convert', inProject('meshes/sphere-layers.msh'), prepare('full')];
    const { status, stderr } = spawnSync('sh', ['-c', 'ulimit -f 8; exec "$@"', 'sh', ...words], { encoding: 'utf8' });
    expect([status, stderr]).toEqual([2, expect.stringMatching(/out\.msh\.gz: cannot write/)]);
    expectUntouched('full');
  });

  test('when it is interrupted', async () => {
    await writeMesh(at('large.msh'), elevate(grid('hexahedron', 20), 4), { binary: true });
    const child = spawn(process.execPath, [MAIN, 'convert', at('large.msh'), prepare('stopped')]);
    const files = () => readdirSync(at('stopped'), { withFileTypes: true }).filter((entry) => entry.isFile());
    const watcher = setInterval(() => files().length > 1 && child.kill('SIGINT') && clearInterval(watcher), 2);
    const signal = await new Promise((resolve) => child.on('exit', (_, received) => resolve(received)));
    clearInterval(watcher);
    expect(signal).toBe('SIGINT');
    expectUntouched('stopped');
  });
});
