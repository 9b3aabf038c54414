/** Names, regions, ends, periodic sides and hexahedra of solids, through Gmsh. The sizes are those of the formulas. */
import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { meshGeometry, readCad, readCase, readMesh, writeMesh } from '../../src/index.js';
import { Cells } from '../../src/mesh/mesh.js';
import { add } from '../../src/numerics/dense/vector.js';
import { fileIn } from '../support/cases.js';
import { camber, inProject } from '../support/command.js';
import { rotated } from '../support/grids.js';
import { countIn, expectClosed, expectImages, expectSizes, sizesOf } from '../support/groups.js';
import { peerFolder, run, su2FreeStream } from '../support/peers.js';
import { scratchFolder } from '../support/scratch.js';

const folder = scratchFolder();
const output = join(folder, 'out.msh');
const { PI } = Math;
const LAYERS = '--layers 3 --first-height 0.01';
const DUCT = inProject('geometry/bent-duct.step');
const COOLER = inProject('test/fixtures/named/cooler.step');
const TILT = 'Rotate{{1, 2, 3}, {0, 0, 0}, 0.7}{ Volume{:}; }';

function drawn(shapes, names = []) {
  const path = join(folder, 'drawn.step');
  spawnSync('gmsh', [
    fileIn(folder, 'drawn.geo', `SetFactory("OpenCASCADE");\n${shapes}\n`),
    '-0',
    '-format',
    'step',
    '-o',
    path,
  ]);
  const left = [...names];
  writeFileSync(
    path,
    readFileSync(path, 'utf8').replace(/(?<=(MANIFOLD_SOLID_BREP|BREP_WITH_VOIDS)\(')[^']*/g, () => left.shift() ?? ''),
  );
  return path;
}

describe.each(["Debian's", "conda-forge's"])('with %s Gmsh', (which) => {
  const env = () =>
    which === "Debian's"
      ? process.env
      : { ...process.env, PATH: join(peerFolder('gmsh'), 'bin') + delimiter + process.env.PATH };
  const attempt = (cad, flags, path = output) =>
    camber(['mesh', cad, ...`--order 2 ${flags}`.trim().split(' '), '-o', path, '--json'], { env: env() });
  async function meshed(cad, flags = '', path = output) {
    const { json, stderr, status } = attempt(cad, flags, path);
    expect([status, json.error, json.straightened?.faces]).toEqual([0, undefined, 0]);
    return { mesh: await readMesh(path), json, notes: stderr };
  }
  const [bore, length] = [400 * PI, 120 + 20 * PI];

  test('a duct keeps its names, and has layers on its wall alone', async () => {
    const { mesh, json } = await meshed(DUCT, '--unit cm --layers 3 --y-plus 1 --reynolds 1e4');
    expectSizes(mesh, {
      inlet: bore / 100,
      outlet: bore / 100,
      wall: 0.4 * PI * length,
      water: (bore * length) / 1000,
    });
    expect(json).toMatchObject({
      units: { file: 'mm', mesh: 'cm' },
      layers: { walls: ['wall'], chosenBy: ['shape'], bare: [] },
    });
    expect([json.bodySize[2], json.layers.firstHeight.asked]).toEqual([
      expect.closeTo(4, 5),
      expect.closeTo(1.693e-3, 5),
    ]);
  });

  test('plain groups, and a case written for them, select the same faces', async () => {
    const plain = { xmin: bore, wall: bore + 40 * PI * length };
    expectSizes((await meshed(DUCT, '--plain-groups')).mesh, { ...plain, domain: bore * length });
    await meshed(DUCT);
    const path = fileIn(
      folder,
      'case.toml',
      'mesh = "out.msh"\nfreestream.mach = 0.2\nboundaries = { xmin = "farfield", wall = "slip-wall" }',
    );
    expectSizes((await readCase(path)).mesh, { ...plain, water: bore * length });
  });

  test('an IGES file keeps its names, and --group adds others', async () => {
    const { mesh } = await meshed(
      inProject('test/fixtures/named/bent-duct.iges'),
      '--group bend=3 --group exit=#ff0000',
    );
    expectSizes(mesh, { inlet: bore, exit: bore, bend: 800 * PI * PI, wall: 4800 * PI, domain: bore * length });
  });

  test.each([
    ['a U-bend', 'Torus(1) = {0, 0, 0, 10, 3, Pi};', ['ymin-1', 'ymin-2'], 60 * PI * PI],
    ['a square duct', `Box(1) = {0, 0, 0, 30, 6, 4}; ${TILT}`, ['end-1', 'end-2'], 600],
    ['a nozzle', `Cone(1) = {0, 0, 0, 12, 0, 0, 7, 2}; ${TILT}`, ['end-1', 'end-2'], 117 * PI],
    [
      'a step',
      `Cylinder(1) = {0, 0, 0, 9, 0, 0, 2}; Cylinder(2) = {9, 0, 0, 9, 0, 0, 4}; BooleanUnion{ Volume{1}; Delete; }{ Volume{2}; Delete; } ${TILT}`,
      ['end-1', 'end-2'],
      120 * PI,
    ],
  ])('each end of %s is a group', async (_, shapes, ends, wall) => {
    const { mesh, json, notes } = await meshed(drawn(shapes), LAYERS);
    expect([json.groups, json.layers.walls, sizesOf(mesh).wall / wall]).toEqual([
      [...ends, 'wall'].sort().concat('domain'),
      ['wall'],
      expect.closeTo(1, 2),
    ]);
    expect(notes).toContain(`no layers on ${ends.join(', ')}`);
  });

  test('an assembly has regions, interfaces and a marked patch', async () => {
    const { mesh, json } = await meshed(COOLER, '--layers 3 --y-plus 1 --reynolds 1e5');
    expect(sizesOf(mesh)).toMatchObject(
      Object.fromEntries(
        Object.entries({
          Coolant: 4000,
          'left chip': 48,
          'right chip': 48,
          'interface-Coolant-left chip': 24,
          heated: 48,
          'Zulauf_ kalt': 100,
          'bleed outlet': 9 * PI,
        }).map(([name, size]) => [name, expect.closeTo(size, 1)]),
      ),
    );
    expectClosed(mesh, countIn(mesh, 'interface-Coolant-left chip') + countIn(mesh, 'interface-Coolant-right chip'));
    // The length is an inch.
    expect(json.layers).toMatchObject({
      fluid: ['Coolant'],
      firstHeight: { asked: expect.closeTo(5.07e-3, 5), onTarget: 1 },
    });
    const { mesh: fluid } = await meshed(COOLER, '--only-fluid');
    expect(sizesOf(fluid)).toMatchObject({ 'left chip': expect.closeTo(24, 6), Coolant: expect.closeTo(4000, 6) });
    expect(fluid.groups.filter(({ dimension }) => dimension === 3)).toHaveLength(1);
  });

  test('layers end at the rim of a marked patch', async () => {
    const { mesh, json } = await meshed(COOLER, `--only-fluid --group lid=6 --walls lid ${LAYERS}`);
    expect([json.layers.thinner.faces > 0, sizesOf(mesh)['bleed outlet']]).toEqual([true, expect.closeTo(9 * PI, 1)]);
  });

  test.each([0, 2e-5, -2e-5])('solids that are %d apart share an interface', async (gap) => {
    const { mesh, notes } = await meshed(
      drawn(`Box(1) = {0, 0, 0, 10, 4, 4}; Box(2) = {2, 1, ${4 + gap}, 3, 2, 2};`),
      '--fluid 2 --wall-size 1',
    );
    expect(sizesOf(mesh)).toMatchObject({
      interface: expect.closeTo(6, 3),
      'region-1': expect.closeTo(160, 2),
      'region-2': expect.closeTo(12, 2),
    });
    expect(notes.includes('They are joined')).toBe(gap !== 0);
  });

  test('a rod that is flush with an uncut box of air only overlaps it', async () => {
    const cad = drawn('Box(1) = {-5, -5, 0, 10, 10, 3}; Cylinder(2) = {0, 0, 0, 0, 0, 3, 1};', ['air', 'rod']);
    expect((await meshed(cad, '--wall-size 1 --size 2')).notes).not.toMatch(/not exactly/);
  });

  test('layers leave the inlet and outlet of a nacelle as large as they are', async () => {
    const flags = '--farfield 2 --group inlet=@-1,0,0 --group outlet=@7,0,0 --layers 4 --first-height 0.05';
    const { mesh } = await meshed(drawn('Cylinder(1) = {0, 0, 0, 6, 0, 0, 2};'), flags);
    expect(sizesOf(mesh)).toMatchObject({ inlet: expect.closeTo(4 * PI, 1), outlet: expect.closeTo(4 * PI, 1) });
  });

  test('the sides of a half ring are a half turn apart', async () => {
    const cad = drawn(
      'Cylinder(1) = {0, 0, 0, 0, 0, 3, 2, Pi}; Cylinder(2) = {0, 0, 0, 0, 0, 3, 1}; BooleanDifference{ Volume{1}; Delete; }{ Volume{2}; Delete; }',
    );
    const { mesh } = await meshed(
      cad,
      `--group a=@1.5,0,1 --group b=@-1.5,0,1 --periodic a,b --periodic zmin,zmax --wall-size 0.6 --size 0.6 ${LAYERS}`,
    );
    expectImages(mesh, 'a', 'b', (point) => rotated(point, PI));
    expectImages(mesh, 'zmin', 'zmax', (point) => add(point, [0, 0, 3]));
  });

  const HOLLOW =
    'Box(2) = {-2, -2, -2, 4, 4, 4}; Sphere(3) = {0, 0, 0, 1}; BooleanDifference{ Volume{2}; Delete; }{ Volume{3}; Delete; }';

  test('a hollow body in an uncut box of air is a hole in it', async () => {
    const { mesh, notes } = await meshed(
      drawn(`Box(1) = {-5, -5, -5, 10, 10, 10}; ${HOLLOW}`, ['air', 'shell']),
      '--only-fluid --wall-size 1 --size 3',
    );
    expect(sizesOf(mesh)).toMatchObject({ wall: expect.closeTo(96, 6), air: expect.closeTo(936, 6) });
    expect(notes).toMatch(/air and shell overlap.*1 sealed pocket/s);
  });

  test('in a far field each named body is a group, and a pocket is left out', async () => {
    const cad = drawn(`${HOLLOW} Sphere(4) = {4, 0, 0, 1}; Sphere(5) = {-4, 0, 0, 1};`, ['crate', 'ball', 'ball']);
    const { mesh, json, notes } = await meshed(cad, `--farfield 1 --walls wall ${LAYERS}`);
    expect([json.groups, json.layers.walls.length]).toEqual([['ball-1', 'ball-2', 'crate', 'farfield', 'domain'], 3]);
    expect(sizesOf(mesh)).toMatchObject({ crate: expect.closeTo(96, 6), 'ball-1': expect.closeTo(4 * PI, 1) });
    expect(notes).toMatch(/1 sealed pocket/);
  });

  test.each([LAYERS, `${LAYERS} --hexahedra`])('periodic sides match with %s', async (flags) => {
    const pins = drawn(
      'Box(1) = {0, 0, 0, 12, 8, 3}; Cylinder(2) = {4, 2.5, -1, 0, 0, 5, 1.5}; BooleanDifference{ Volume{1}; Delete; }{ Volume{2}; Delete; }',
    );
    const { mesh } = await meshed(
      pins,
      `--periodic ymin,ymax --periodic zmin,zmax --unit cm --size 0.2 --wall-size 0.1 ${flags.replace('0.01', '0.001')}`,
    );
    expectImages(mesh, 'ymin', 'ymax', (point) => add(point, [0, 0.8, 0]));
    expectImages(mesh, 'zmin', 'zmax', (point) => add(point, [0, 0, 0.3]));
    const bend = drawn('Torus(1) = {0, 0, 0, 10, 3, 1};');
    const turned = await meshed(
      bend,
      `--group periodic_a=@10,0,0 --group periodic_b=@5.4,8.4,0 --wall-size 2 --size 2 ${flags}`,
    );
    expectImages(turned.mesh, 'periodic_a', 'periodic_b', (point) => rotated(point, 1));
    expect(turned.json.layers).toMatchObject({ walls: ['wall'], bare: [], firstHeight: { onTarget: 1 } });
  });

  test.each([
    ['nek5000', 'msh'],
    ['flexi', 'h5'],
  ])('%s gets hexahedra from STEP in one command', async (solver, extension) => {
    const { mesh, json } = await meshed(
      DUCT,
      `--hexahedra --for ${solver} --layers 3 --first-height 0.2`,
      join(folder, `hexahedra.${extension}`),
    );
    expect([Object.keys(json.shapes), json.layers.count, json.layers.firstHeight.onTarget]).toEqual([
      ['hexahedron'],
      3,
      1,
    ]);
    expect(sizesOf(mesh).wall / (40 * PI * length)).toBeCloseTo(1, 3);
  });

  test.each([
    ['--fluid oil', /no region is called "oil"\. The regions are Coolant, left chip, right chip/],
    ['--periodic ymin,xmax', /no translation or rotation takes "ymin" onto "xmax".*The outer boundaries are/],
    ['--walls lid --layers 2', /no boundary is called "lid"\. The boundaries are .*heated/],
    ['--unit yd', /"m", "cm", "mm", "in", "ft"/],
  ])('%s is refused with the choices', (flags, message) =>
    expect(attempt(COOLER, flags)).toMatchObject({ status: 2, json: { error: expect.stringMatching(message) } }),
  );
});

test('Gmsh reads periodic sides without moving a node', () => {
  const [section, solid] = ['section', 'solid'].map((name) => join(folder, `${name}.msh`));
  camber(['mesh', inProject('geometry/cascade.toml'), '--periodic', 'lower,upper', '--order', '2', '-o', section]);
  camber(['extrude', section, '--length', '1', '--cells', '3', '--periodic', '-o', solid]);
  return Promise.all(
    [section, solid].map(async (path) => {
      run(folder, join(peerFolder('gmsh'), 'bin/gmsh'), path, '-save', '-o', `${path}.again.msh`);
      expectSizes(await readMesh(`${path}.again.msh`), sizesOf(await readMesh(path)), 1e-9);
    }),
  );
});

test('other programs pass over what a file says of its groups', async () => {
  const { mesh } = await meshGeometry(await readCad(DUCT), { order: 2, wallSize: 20, size: 20 });
  const written = async (name, options) => {
    await writeMesh(join(folder, name), mesh, options);
    expect((await readMesh(join(folder, name))).meanings.length).toBeGreaterThan(1);
    return name;
  };
  const python = (code, name) => run(folder, '/usr/bin/python3', '-c', code, name).trim();
  const cells = `${new Cells(mesh).count}`;
  const inVtk = `import sys, vtkmodules.vtkIOXML as io
r = io.vtkXMLUnstructuredGridReader(); r.SetFileName(sys.argv[1]); r.Update(); g = r.GetOutput()
print(sum(g.GetCell(k).GetCellDimension() == 3 for k in range(g.GetNumberOfCells())))`;
  for (const binary of [false, true]) expect(python(inVtk, await written('duct.vtu', { binary }))).toBe(cells);
  const inMeshio = 'import sys, meshio; print(sum(len(b.data) for b in meshio.read(sys.argv[1]).cells if b.dim == 3))';
  for (const name of ['duct.msh', 'duct.inp']) expect(python(inMeshio, await written(name))).toBe(cells);
  expect(run(folder, 'cgnscheck', await written('duct.cgns'))).not.toMatch(/ERROR/);
  const { residuals } = su2FreeStream(join(folder, await written('duct.su2', { for: 'su2' })), 'inlet, outlet, wall');
  expect(residuals.map((residual) => residual < -8)).toEqual([true, true]);
  peerFolder('nektar');
  const nektar = inProject('test/peers/solvers/nektar-run.py');
  expect(run(folder, '/usr/bin/python3', nektar, await written('nektar.2.msh', { for: 'nektar' }))).toMatch(
    /negative \['0'\].* exit 0 /,
  );
});
