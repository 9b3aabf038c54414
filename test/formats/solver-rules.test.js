/** Each rule of a solver's reader, on groups and periodic sides. test/peers/solvers.test.js runs the solvers on such files. */
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { range } from '../../src/base/arrays.js';
import { withInput } from '../../src/base/input-file.js';
import { readHdf5 } from '../../src/formats/cgns/hdf5.js';
import { curve, meshGeometry, readCad, readMesh, writeMesh } from '../../src/index.js';
import { elevate } from '../../src/mesh/elevate.js';
import { groupSizes } from '../../src/mesh/mesh.js';
import { add } from '../../src/numerics/dense/vector.js';
import { merged } from '../support/assemblies.js';
import { CYLINDER, fileIn } from '../support/cases.js';
import { camber } from '../support/command.js';
import { grid, mapped, pointsOf, rotated } from '../support/grids.js';
import { renamed, withCovering, withGroup } from '../support/regrouped.js';
import { scratchFolder } from '../support/scratch.js';

const folder = scratchFolder();
const EXTENSIONS = { su2: 'su2', trixi: 'inp', calculix: 'inp', flexi: 'h5' };
let count = 0;

async function written(solver, given, path = join(folder, `${count++}.${EXTENSIONS[solver] ?? 'msh'}`)) {
  const notes = [];
  const mesh = solver === 'nek5000' ? elevate(given, 2) : given;
  await writeMesh(path, mesh, { for: solver, threads: 1, onNote: (note) => notes.push(note) }).catch((error) => {
    expect(existsSync(path)).toBe(false);
    throw error;
  });
  const back = await readMesh(path);
  const sizes = Object.fromEntries(groupSizes(back).map(({ name, elements }) => [name, elements]));
  return { path, mesh: back, sizes, notes: notes.join('\n'), text: readFileSync(path, 'latin1') };
}

const square = grid('quadrilateral');
const CUT = withGroup(square, 'cut', 'line', [
  [0.5, 0],
  [0.5, 0.5],
]);
const TIDY = ['su2', 'nektar', 'mfem', 'fenicsx', 'pyfr', 'nek5000', 'trixi'];
const periodic = (mesh) => renamed(mesh, { 'x-low': 'periodic_x0', 'x-high': 'periodic_x1' });
const linked = async (mesh) => (await curve(periodic(mesh), { order: 1, threads: 1 })).mesh;
const sector = (kind) => mapped(grid(kind, 3), ([x, y, z]) => rotated([1 + y, 0, z], -0.6 * x));

describe.each(TIDY)('%s', (solver) => {
  test('gets each face in one group, the smallest', async () => {
    const { sizes, notes } = await written(solver, withCovering(square, 'all', 'x-low', 'y-low'));
    expect([sizes['x-low'], sizes.all, notes]).toEqual([2, undefined, expect.stringContaining('one group')]);
  });

  test('gets each face once, and nothing that lies on no cell', async () => {
    const twice = withGroup(square, 'again', 'line', [
      [0, 0],
      [0.5, 0],
    ]);
    const { sizes, mesh, notes } = await written(
      solver,
      withGroup(twice, 'stray', 'line', [
        [0, 0],
        [-1, -1],
      ]),
    );
    expect(sizes).toMatchObject({ again: 1, 'y-low': 1 });
    expect([sizes.stray, pointsOf(mesh).some(([x]) => x < 0)]).toEqual([undefined, false]);
    expect(notes).toMatch(/stray \(1 element\)/);
  });

  test('gets faces inside the mesh only if it takes them', async () => {
    const { sizes, notes } = await written(solver, CUT);
    const takes = ['nektar', 'mfem', 'fenicsx'].includes(solver);
    expect([sizes.cut, notes.includes('both sides')]).toEqual([takes ? 1 : undefined, !takes]);
  });

  test('is spared hanging nodes', () => {
    const mesh = merged(
      grid('quadrilateral', 1),
      mapped(square, (point) => add(point, [1, 0, 0])),
    );
    return expect(written(solver, mesh)).rejects.toThrow(/1 hanging node/);
  });
});

describe('a 2D mesh', () => {
  test.each(['nektar', 'pyfr', 'nek5000', 'trixi'])('at a constant z is put at 0 for %s', async (solver) => {
    const { mesh, notes } = await written(
      solver,
      mapped(square, ([x, y]) => [x, y, 2]),
    );
    expect([pointsOf(mesh).every(([, , z]) => z === 0), notes]).toEqual([true, expect.stringContaining('z = 2')]);
  });

  test.each(['mfem', 'pyfr', 'nek5000', 'trixi'])('in the x-z plane is refused for %s', (solver) =>
    expect(
      written(
        solver,
        mapped(square, ([x, y]) => [x, 0, y]),
      ),
    ).rejects.toThrow(/x-y plane/),
  );
});

describe('PyFR', () => {
  test('gets names that it can tell apart and store, and no points', async () => {
    const names = { 'x-low': 'Fluid', 'x-high': 'periodic1', 'y-low': 'étage\\', 'y-high': '' };
    const { sizes, text } = await written('pyfr', withGroup(renamed(square, names), 'probe', 'point', [[0, 0]]));
    expect(Object.keys(sizes).sort()).toEqual(['Fluid_2', '_tage_', 'fluid', 'group_4', 'non-periodic1']);
    expect(text).not.toMatch(/^0 \d+ 15 /m);
  });

  test('gets no empty block of nodes', async () => {
    const { text } = await written('pyfr', grid('hexahedron', 1));
    expect(text.split('$Nodes')[1].split('$EndNodes')[0]).not.toMatch(/^[0-3] \d+ 0 0$/m);
  });

  test.each([
    ['by their names', periodic(square), 'periodic_0'],
    ['that share a group', renamed(square, { 'x-low': 'cyclic', 'x-high': 'cyclic' }), 'periodic_0'],
    [
      'by their links',
      linked(square).then((mesh) => renamed(mesh, { periodic_x0: 'a', periodic_x1: 'b' })),
      'periodic_0',
    ],
    ['that are rightly named', renamed(square, { 'x-low': 'periodic_k_r', 'x-high': 'periodic_k_l' }), 'periodic_k'],
  ])('gets a pair of groups for periodic sides %s', async (_, mesh, stem) => {
    const { sizes } = await written('pyfr', await mesh);
    expect(sizes).toEqual({ [`${stem}_l`]: 2, [`${stem}_r`]: 2, 'y-low': 2, 'y-high': 2, fluid: 4 });
  });

  test('gets two pairs where each of two groups holds two sides', async () => {
    const names = { 'x-low': 'periodic', 'x-high': 'periodic' };
    const { sizes } = await written(
      'pyfr',
      renamed(grid('quadrilateral', 3), { ...names, 'y-low': 'per', 'y-high': 'per' }),
    );
    expect(Object.keys(sizes).sort().join()).toBe('fluid,periodic_0_l,periodic_0_r,periodic_1_l,periodic_1_r');
  });

  test.each([
    ['a rotation', periodic(sector('hexahedron')), /only translations/],
    [
      'sides that do not match',
      renamed(
        mapped(square, ([x, y]) => [x, y * (1 + x), 0]),
        { 'x-low': 'periodic_0_l', 'x-high': 'periodic_0_r' },
      ),
      /blindly/,
    ],
    [
      'sides that it would sort differently',
      periodic(mapped(square, ([x, y]) => [x + (x - 0.5) * 1.2e-5 * y, y, 0])),
      /wrong faces/,
    ],
    [
      'a large pyramid that is skew by its absolute measure',
      mapped(grid('pyramid', 1), ([x, y, z]) => [1e3 * x + 1e-9 * x * y, 1e3 * y, 1e3 * z]),
      /parallelogram/,
    ],
  ])('is spared %s', (_, mesh, message) => expect(written('pyfr', mesh)).rejects.toThrow(message));
});

test('FLEXI is spared a rotation, and its inner sides have type 0', async () => {
  await expect(written('flexi', periodic(sector('hexahedron')))).rejects.toThrow(/only translations/);
  const face = [
    [0.5, 0, 0],
    [0.5, 0.5, 0],
    [0.5, 0.5, 0.5],
    [0.5, 0, 0.5],
  ];
  const { path, sizes } = await written('flexi', withGroup(grid('hexahedron'), 'cut', 'quadrilateral', face));
  const types = await withInput(path, (source) => readHdf5(source, (root) => [...root.get('BCType').value]));
  expect([sizes.cut, types.slice(-4)]).toEqual([1, [0, 0, 0, 0]]);
});

describe('Trixi.jl', () => {
  /** By its own rule, for each outer face the node sets that hold its corners. */
  function setsOfFaces(text, corners) {
    const sets = [...text.matchAll(/^\*NSET,NSET=(.*)\n([^*]*)/gm)].map(([, name, list]) => [name, list.match(/\d+/g)]);
    const cells = /^\*ELEMENT.*\n([^*]*)/m
      .exec(text)[1]
      .trim()
      .split('\n')
      .map((line) => line.split(', ').slice(1));
    const faces = cells.flatMap((cell) => corners.split(' ').map((face) => [...face].map((k) => cell[k]).sort()));
    const outer = faces.filter((face) => faces.filter((other) => `${other}` === `${face}`).length === 1);
    return outer.map((face) =>
      sets.filter(([, nodes]) => face.every((node) => nodes.includes(node))).map(([name]) => name),
    );
  }

  test.each([
    [
      'both ends of one layer',
      renamed(grid('hexahedron', 1), { 'z-low': 'ends', 'z-high': 'ends' }),
      '0123 4567 0154 1265 2376 3047',
      'ends',
    ],
    [
      'a wall round a narrow inlet',
      renamed(grid('quadrilateral', 1), { 'y-low': 'wall', 'y-high': 'wall', 'x-high': 'wall' }),
      '01 12 23 30',
      'wall',
    ],
  ])('finds each face in one node set, with %s in one group', async (_, mesh, corners, name) => {
    const { text, notes } = await written('trixi', mesh);
    const sets = setsOfFaces(text, corners);
    expect(sets.map((own) => own.length)).toEqual(sets.map(() => 1));
    expect(sets.flat().filter((own) => own.startsWith(name))).toHaveLength(name === 'ends' ? 2 : 3);
    expect(notes).toContain(`${name} as ${name}_1, ${name}_2`);
  });

  test('gets only the element types that it and p4est read', async () => {
    const deck = fileIn(folder, 'cpe.inp', '*NODE\n1,0,0\n2,1,0\n3,1,1\n4,0,1\n*ELEMENT, TYPE=CPE4R\n1,1,2,3,4\n');
    expect((await written('trixi', await readMesh(deck))).text).toContain('type=CPS4\n');
    await writeMesh(join(folder, 's.inp'), elevate(grid('hexahedron', 1), 2), { for: 'trixi', serendipity: true });
    expect(readFileSync(join(folder, 's.inp'), 'utf8')).toContain('type=C3D27\n');
  });
});

describe('Nek5000', () => {
  test('is spared a period of one cell, and is told what to pair', async () => {
    await expect(written('nek5000', periodic(grid('quadrilateral', 1)))).rejects.toThrow(/one cell long/);
    expect((await written('nek5000', periodic(grid('quadrilateral', 3)))).notes).toMatch(/pair "periodic_x0" and/);
  });

  test('is spared a cell whose chords make a reflex corner', async () => {
    const dart = mapped(grid('quadrilateral', 1), ([x, y]) => (x + y === 2 ? [0.45, 0.45, 0] : [x, y, 0]));
    await expect(written('nek5000', dart)).rejects.toThrow(/reflex corner.*\(0.45, 0.45, 0\)/);
  });

  test('says when its converter cannot take the name', async () =>
    expect((await written('nek5000', square, join(folder, 'my mesh.msh'))).notes).toContain('Rename the file'));

  test('chooses the order and the shape of a new mesh', async () => {
    const { report } = await meshGeometry(await readCad(CYLINDER), { for: 'nek5000', perCircle: 8, threads: 1 });
    expect([report.order, report.valid, Object.keys(report.shapes)]).toEqual([2, true, ['quadrilateral']]);
  });
});

test('Nektar++ gets a number for each group, and no mesh too small for it', async () => {
  const shared = (own) => (own.dimension === 2 ? { ...own, id: 1, ...(own.groups && { groups: [1] }) } : own);
  const { mesh } = await written('nektar', {
    ...square,
    groups: square.groups.map(shared),
    entities: square.entities.map(shared),
  });
  expect(mesh.groups.map(({ id }) => id)).toEqual([1, 2, 3, 4, 5]);
  await expect(
    written(
      'nektar',
      mapped(grid('hexahedron'), ([x, y, z]) => [x, y, 1e-3 * z]),
    ),
  ).rejects.toThrow(/drop the z axis/);
});

test('MFEM gets the whole boundary, and three cells across a period', async () => {
  const bare = { ...square, entities: square.entities.map((own) => (own.id < 3 ? { ...own, groups: [] } : own)) };
  expect((await written('mfem', bare)).sizes).toMatchObject({ unnamed: 4, 'y-low': 2 });
  for (const across of [1, 2])
    await expect(written('mfem', await linked(grid('quadrilateral', across)))).rejects.toThrow(/three cells/);
  expect((await written('mfem', await linked(grid('quadrilateral', 3)))).mesh.periodic).toHaveLength(1);
});

test('DOLFINx gets distinct names, and SU2 none of its keywords', async () => {
  const twice = { ...square, groups: square.groups.map((group) => ({ ...group, name: 'a' })) };
  expect(Object.keys((await written('fenicsx', twice)).sizes)).toHaveLength(5);
  expect((await written('su2', renamed(square, { 'x-low': 'NONE' }))).text).toContain('MARKER_TAG= NONE_\n');
});

test('Nek5000 gets a group for each periodic side', async () => {
  const { sizes, notes } = await written(
    'nek5000',
    renamed(await linked(grid('quadrilateral', 3)), { periodic_x0: 'a', periodic_x1: 'a', 'y-low': 'a' }),
  );
  expect(sizes).toMatchObject({ periodic_0_l: 3, periodic_0_r: 3, a: 3 });
  expect(notes).toContain('pair "periodic_0_l" and "periodic_0_r"');
});

test.each([0, 1])('CalculiX is said to get shells unless z = 0: z = %i', async (z) => {
  const notes = [];
  const options = { for: 'calculix', threads: 1, onNote: (note) => notes.push(note) };
  await writeMesh(
    join(folder, 'plate.inp'),
    mapped(square, ([x, y]) => [x, y, z]),
    options,
  );
  expect(notes.join().includes('shell elements')).toBe(z !== 0);
});

test('refine meets a demand for more cells, and a packed file is to be unpacked', async () => {
  const [input, output] = ['coarse.msh', 'fine.msh.gz'].map((name) => join(folder, name));
  await writeMesh(input, await linked(grid('quadrilateral', 1)));
  const { status, stdout, stderr } = camber(['refine', input, '--levels', '2', '-o', output, '--for', 'nek5000']);
  expect([status, stderr]).toEqual([0, expect.stringContaining('gunzip')]);
  expect(stdout).toContain('give it fine when');
});

test('CalculiX gets coordinates of at most 20 characters', async () => {
  const values = range(8).map((k) => -Math.PI * 10 ** (k - 4 * (k % 3) ** 2));
  const { text, mesh } = await written(
    'calculix',
    mapped(grid('hexahedron', 1), (point) => point.map((own, c) => (own ? 1e4 + c : values[(c * 3 + 1) % 8]))),
  );
  expect(
    Math.max(
      ...text
        .split('*NODE\n')[1]
        .split('*')[0]
        .split(/, |\n/)
        .map(({ length }) => length),
    ),
  ).toBe(20);
  for (const [c, value] of pointsOf(mesh)[0].entries()) expect(value / values[(c * 3 + 1) % 8]).toBeCloseTo(1, 12);
});
