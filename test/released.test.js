/**
 * The promises to users. A list in `released/interface` may grow, with `vitest -u`, but no line may leave it or change.
 * The other files in `released` are never edited: a new version of a format gets a new sample beside the old.
 */
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { drawingSchema } from '../src/cad/drawing/schema.js';
import * as library from '../src/index.js';
import { layOut } from '../src/meshing/planar/layout.js';
import { settingsSchema } from '../src/simulation/case/keys.js';
import { camber, inProject } from './support/command.js';
import { declarations, fieldsOf, flagsOf, keysOf } from './support/interface.js';
import { scratchFolder } from './support/scratch.js';

const folder = scratchFolder();
const stored = (name) => inProject(`test/released/${name}`);
const pinned = (name, lines) =>
  expect(`${lines.toSorted().join('\n')}\n`).toMatchFileSnapshot(stored(`interface/${name}.txt`));
const labelled = (lists) => Object.entries(lists).flatMap(([name, lines]) => lines.map((line) => `${name}: ${line}`));

describe('the interface', () => {
  test('exports', async () => {
    expect(Object.keys(library).sort().join(' ')).toBe(
      'CamberError addLayers check compare curve extrude generateMesh inspect meshGeometry readCad readCase readMesh readMetric refine remesh solve writeMesh writeSolution',
    );
    await pinned('exports', labelled(declarations()));
  });

  test('every export is in the manual', () => {
    const manual = readFileSync(inProject('docs/library.md'), 'utf8');
    expect(Object.keys(declarations()).filter((name) => !new RegExp(`\\b${name}\\b`).test(manual))).toEqual([]);
  });

  test('flags', () => {
    const commands = [...camber(['--help']).stdout.matchAll(/^ {2}camber (\w+)/gm)].map(([, name]) => name);
    return pinned('flags', labelled(Object.fromEntries(commands.map((name) => [name, flagsOf(name)]))));
  });

  test('keys of case files', () => pinned('case-keys', keysOf(settingsSchema)));
  test('keys of geometry files', () => pinned('geometry-keys', keysOf(drawingSchema)));

  test('JSON fields', () => {
    const [linear, curved, flow] = ['linear.msh', 'curved.msh', 'flow.toml'].map((name) => join(folder, name));
    const cad = inProject('geometry/cylinder.toml');
    writeFileSync(
      flow,
      `mesh = "linear.msh"\ncad = ${JSON.stringify(cad)}\ndegree = 1\nfreestream.mach = 0.3\nsteady.steps = 2
       boundaries = { wall = "slip-wall", farfield = "farfield" }`,
    );
    camber(['mesh', cad, '--size', '8', '-o', join(folder, 'triangles.msh')]);
    const runs = {
      mesh: ['mesh', cad, '--grid', '12x6', '-o', linear],
      'mesh --order': ['mesh', cad, '--grid', '12x6', '--order', '2', '-o', curved],
      curve: ['curve', linear, '--cad', cad, '-o', curved],
      check: ['check', curved, '--cad', cad],
      refine: ['refine', linear, '--cad', cad],
      remesh: ['remesh', join(folder, 'triangles.msh'), '--cad', cad, '--size', '4'],
      inspect: ['inspect', inProject('test/fixtures/named/cooler.step')],
      extrude: ['extrude', curved, '--length', '1', '--cells', '1'],
      convert: ['convert', curved, join(folder, 'curved.vtu')],
      solve: ['solve', flow],
      compare: ['compare', flow],
      study: ['study'],
      failure: ['check', join(folder, 'missing.msh')],
    };
    const fields = Object.entries(runs).map(([name, words]) => [
      name,
      fieldsOf(camber([...words, '--json']).json).sort(),
    ]);
    return pinned('json', labelled(Object.fromEntries(fields)));
  });
});

describe('stored files', () => {
  const groupsOf = async (name) =>
    library
      .generateMesh(await library.readCad(stored(name)))
      .groups.map((group) => group.name)
      .sort()
      .join(' ');
  const areasOf = async (name) => layOut(await library.readCad(stored(name))).regions.map(({ area }) => area);

  test("groups' meanings of version 1", async () =>
    expect((await library.readMesh(stored('groups-1.msh'))).meanings).toEqual([
      { dimension: 1, name: 'hot plate', role: 'body', plain: ['wall'] },
      { dimension: 2, name: 'air', plain: ['domain'] },
    ]));

  test('names of version 1 in a Medit file', async () =>
    expect((await library.readMesh(stored('references-1.mesh'))).groups).toEqual([
      { dimension: 1, id: 1, name: 'hot plate' },
      { dimension: 1, id: 2, name: 'walls' },
      { dimension: 2, id: 3, name: 'air' },
    ]));

  test('a geometry file of version 1 with curves', async () => {
    expect(await groupsOf('geometry-1.toml')).toBe('bed block core disc end fluid inflow lid oval wedge wing');
    // A NACA section of thickness t covers 0.68508 t chord².
    const holes = Math.PI * (0.25 + 0.18) + 1 + 0.5 + 0.68508 * 0.12 * 4;
    const [fluid, core] = await areasOf('geometry-1.toml');
    expect(fluid).toBeCloseTo(32 + 2 * Math.PI - holes, 1);
    expect(core).toBeCloseTo(Math.PI / 4, 2);
  });

  test('one with a level set', async () => {
    expect(await groupsOf('level-set-1.toml')).toBe('bottom fluid left right top wall');
    expect((await areasOf('level-set-1.toml'))[0]).toBeCloseTo(8 - Math.PI / 4, 2);
  });

  test('one with a shell', async () => {
    const { points } = library.generateMesh(await library.readCad(stored('shell-1.toml')));
    const radii = Array.from({ length: points.length / 3 }, (_, k) =>
      Math.hypot(...[1, 2, 3].map((centre, axis) => points[3 * k + axis] - centre)),
    );
    expect([Math.min(...radii), Math.max(...radii)]).toEqual([expect.closeTo(0.5, 12), expect.closeTo(2, 12)]);
  });

  // These hold every shape. The error is that of the run that saved them, so each mode must still mean the same.
  test.each([
    ['2d', 0.0060085],
    ['3d', 0.0086133],
  ])('a case file and a saved solution of version 1, in %s', async (name, error) => {
    const flowCase = await library.readCase(stored(`case-1-${name}.toml`));
    const { report } = await library.solve(flowCase, { resume: stored(`solution-1-${name}.bin`), threads: 1 });
    expect([report.iterations, report.time]).toEqual([0, 0.05]);
    expect(report.error / error).toBeCloseTo(1, 2);
  });

  // The drags are those of the runs that saved them. Version 1 holds no mesh, and this case now gets another.
  test.each([
    ['1-unmeshed', 402, 3.57033588923],
    ['2', 400, 3.54330073984],
  ])('a saved solution of version %s, on a mesh that was made for its case', async (name, cells, drag) => {
    const [path, resume] = [stored('case-1-unmeshed.toml'), stored(`solution-${name}.bin`)];
    const { json } = camber(['solve', path, '--resume', resume, '-o', join(folder, 'resumed.vtu'), '--json']);
    expect(json).toMatchObject({ iterations: 0, cells, drag: expect.closeTo(drag, 9) });
    const flowCase = await library.readCase(path);
    expect((await library.solve(flowCase, { resume, threads: 1 })).report.drag).toBeCloseTo(drag, 9);
    if (name === '2') expect(readFileSync(resume, 'latin1')).toContain(`"source":"${flowCase.made.source}"`);
  });

  // From a state whose variables meant something else, the run would have to take steps.
  test.each(['k-omega', 'spalart-allmaras'])('a saved solution of version 1, with %s', async (turbulence) => {
    const flowCase = await library.readCase(stored('case-1-turbulent.toml'), { set: [`turbulence=${turbulence}`] });
    const { report } = await library.solve(flowCase, { resume: stored(`solution-1-${turbulence}.bin`), threads: 1 });
    expect([report.converged, report.iterations]).toEqual([true, 0]);
  });
});
