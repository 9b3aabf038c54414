/** How `layers` chooses the walls of a given mesh, and what a mesh keeps of its groups' meanings. */
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { addLayers, curve, generateMesh, readCad, readCase, readMesh, refine, writeMesh } from '../../src/index.js';
import { withMeanings } from '../../src/mesh/meanings.js';
import { Cells } from '../../src/mesh/mesh.js';
import { withOnlyPlainGroups } from '../../src/mesh/plain-names.js';
import { groupPoints } from '../support/bodies.js';
import { fileIn } from '../support/cases.js';
import { inProject } from '../support/command.js';
import { GRID_KINDS, grid } from '../support/grids.js';
import { countIn, expectClosed, expectSizes, sizesOf } from '../support/groups.js';
import { renamed } from '../support/regrouped.js';
import { scratchFolder } from '../support/scratch.js';

const folder = scratchFolder();
const SPACING = { layers: 3, firstHeight: 1e-3, threads: 1 };
const told = (mesh, meanings) => withMeanings(mesh, ({ name }) => meanings[name]);
const square = (names) =>
  renamed(
    grid('triangle', 3),
    Object.fromEntries(['y-low', 'x-high', 'y-high', 'x-low'].map((side, k) => [side, names[k]])),
  );

test.each([
  ['bed outlet lid inlet', {}, 'bed lid', 'rest', ''],
  ['wall outlet lid inlet', {}, 'wall', 'name', 'lid'],
  ['bed drain mid feed', { bed: 'wall', drain: 'open', mid: 'symmetry', feed: 'open' }, 'bed', 'type', ''],
  ['bed drain wall-like feed', { bed: 'wall', drain: 'open', 'wall-like': 'open' }, 'bed', 'type', 'feed'],
  [
    'bed outlet lid inlet',
    { bed: 'wall', outlet: 'wall', lid: 'wall', inlet: 'wall' },
    'bed lid',
    'type',
    'inlet outlet',
  ],
  ['bed far lid in', { bed: 'slip' }, 'bed', 'type', 'lid'],
])('of %s with the types %j, the walls are %s', async (names, roles, walls, rule, bare) => {
  const mesh = withMeanings(square(names.split(' ')), ({ name }) => ({ role: roles[name] }));
  const notes = [];
  const { layers } = (await addLayers(mesh, { ...SPACING, onNote: (note) => notes.push(note) })).report;
  expect([layers.walls.toSorted().join(' '), layers.chosenBy, layers.bare.toSorted().join(' ')]).toEqual([
    walls,
    [rule],
    bare,
  ]);
  expect(notes.join().includes('--walls')).toBe(bare !== '');
});

test('an inlet gets layers only if it is named', async () => {
  const mesh = square(['inlet', 'outlet', 'symmetry', 'farfield']);
  await expect(addLayers(mesh, SPACING)).rejects.toThrow(/Name the walls with --walls/);
  expect((await addLayers(mesh, { ...SPACING, walls: ['inlet'] })).report.layers.walls).toEqual(['inlet']);
});

/** The elements whose centres pass a test go from one group to a new one. */
function parted(mesh, from, name, holds) {
  const { dimension, id } = mesh.groups.find((group) => group.name === from);
  const blocks = mesh.blocks.map((block) => {
    const width = block.nodes.length / block.ids.length;
    const centreOf = (k) =>
      [0, 1, 2].map((c) =>
        block.nodes
          .subarray(k * width, (k + 1) * width)
          .reduce((all, node) => all + mesh.points[3 * node + c] / width, 0),
      );
    const entity = block.entity.map((own, k) =>
      mesh.entities[own].id === id && holds(centreOf(k)) ? mesh.entities.length : own,
    );
    return { ...block, entity };
  });
  return {
    ...mesh,
    blocks,
    entities: [...mesh.entities, { dimension, id: 9, groups: [9] }],
    groups: [...mesh.groups, { dimension, id: 9, name }],
  };
}

describe.each(GRID_KINDS)('%s', (kind) => {
  const whole = grid(kind, 4);

  test('layers stand on the fluid side of an interface, and leave the solid as it is', async () => {
    const sides = Object.fromEntries(
      ['x-low', 'x-high', 'y-high', 'z-low', 'z-high'].map((side) => [side, `far ${side}`]),
    );
    const input = renamed(
      parted(whole, 'domain', 'metal', ([, y]) => y < 0.5),
      { ...sides, domain: 'gas' },
    );
    const { mesh, report } = await addLayers(input, { ...SPACING, fluid: ['gas'] });
    expect(report).toMatchObject({
      valid: true,
      layers: { chosenBy: ['interface'], fluid: ['gas'], count: 3, firstHeight: { onTarget: 1 } },
    });
    expectSizes(mesh, sizesOf(input), 1e-9);
    expectClosed(mesh);
    expect(countIn(mesh, 'metal', mesh.dimension)).toBe(countIn(input, 'metal', mesh.dimension));
    expect(groupPoints(mesh, 'far x-low').some(([, y]) => Math.abs(y - 0.501) < 1e-9)).toBe(true);
  });
});

// In a structured grid, the layers that it has already are split from end to end.
describe.each(['triangle', 'tetrahedron', 'prism', 'pyramid'])('%s', (kind) => {
  const whole = grid(kind, 4);

  test.each([
    ['symmetry', ['symmetry']],
    ['inlet', []],
  ])('beside a %s in line with the wall, layers run on over %j', async (name, runOn) => {
    const input = parted(renamed(whole, { 'y-low': 'wall' }), 'wall', name, ([x]) => x < 0.25);
    const { mesh, report } = await addLayers(input, SPACING);
    expect(report).toMatchObject({ valid: true, straightened: { faces: 0 }, layers: { walls: ['wall'], runOn } });
    expect(report.layers.thinner.faces === 0).toBe(runOn.length > 0);
    expectSizes(mesh, sizesOf(input), 1e-9);
  });
});

test.each([
  [9, 1e-4],
  [12, 1e-4],
  [20, 1e-5],
  [13, undefined],
])('eight coarse layers are split into %i', async (layers, firstHeight) => {
  const ring = generateMesh(await readCad(inProject('geometry/cylinder.toml')), {
    layers: 8,
    firstHeight: 0.01,
    growth: 1.1,
  });
  const { mesh, report } = await addLayers(ring, { layers, firstHeight, threads: 1 });
  const { count } = new Cells(mesh).blocks.find(({ shape }) => shape.name === 'quadrilateral');
  expect([report.layers.count, count]).toEqual([layers, layers * countIn(mesh, 'wall')]);
});

test('two walls of a grid share its rows', async () => {
  const { report } = await addLayers(grid('quadrilateral', 8), { ...SPACING, layers: 12, walls: ['y-low', 'y-high'] });
  expect([report.layers.count, report.cells]).toEqual([12, 8 * 24]);
});

test('layers taper towards an inlet round a convex corner, and leave its length as it is', async () => {
  const curves = `body = { type = "rectangle", from = [0, 0], to = [3, 1], group = ["wall", "outlet", "wall", "inlet"] }
    far = { type = "circle", radius = 9 }`;
  const cad = await readCad(fileIn(folder, 'jet.toml', `version = 1\n[curves]\n${curves}`));
  const { mesh, report } = await addLayers(generateMesh(cad), { ...SPACING, firstHeight: 0.02, cad });
  expect([report.valid, report.straightened.faces]).toEqual([true, 0]);
  expectSizes(mesh, { wall: 6, inlet: 1, outlet: 1, far: 18 * Math.PI, fluid: 81 * Math.PI - 3 });
});

describe('plain names', () => {
  const meanings = {
    feed: { role: 'end', plain: ['xmin'] },
    drain: { plain: ['xmax'] },
    'Gehäuse <1>': { role: 'body', plain: ['ymin', 'ymax', 'zmin', 'zmax'] },
    water: { plain: ['domain'] },
  };
  const casing = Object.fromEntries(['y-low', 'y-high', 'z-low', 'z-high'].map((side) => [side, 'Gehäuse <1>']));
  const duct = told(
    renamed(grid('hexahedron', 3), { 'x-low': 'feed', 'x-high': 'drain', domain: 'water', ...casing }),
    meanings,
  );
  const plain = { xmin: 1, xmax: 1, ymin: 1, ymax: 1, zmin: 1, zmax: 1, domain: 1 };

  test.each(['msh', 'msh.gz', 'vtu', 'cgns', 'su2', 'inp', 'exo', 'h5'])(
    'outlast two trips through %s',
    async (extension) => {
      const path = join(folder, `duct.${extension}`);
      await writeMesh(path, duct);
      await writeMesh(path, await readMesh(path));
      const { domain, ...sides } = plain;
      expect(sizesOf(withOnlyPlainGroups(await readMesh(path)))).toMatchObject(
        Object.fromEntries(Object.keys(sides).map((name) => [name, expect.closeTo(1, 9)])),
      );
      expect((await addLayers(await readMesh(path), SPACING)).report.layers.chosenBy).toEqual(['shape']);
    },
  );

  test('outlast curving, layers and refining', async () => {
    const { mesh } = await refine((await addLayers((await curve(duct)).mesh, SPACING)).mesh);
    expectSizes(withOnlyPlainGroups(mesh), plain, 1e-9);
  });

  test('are found in a group that the CAD calls wall', async () => {
    const walled = told(renamed(duct, { 'Gehäuse <1>': 'wall' }), { wall: meanings['Gehäuse <1>'] });
    await writeMesh(join(folder, 'walled.msh'), walled);
    const lines = 'feed = "farfield", drain = "farfield", wall = "slip-wall", ymax = "farfield"';
    const path = fileIn(folder, 'walled.toml', `mesh = "walled.msh"\nfreestream.mach = 0.3\nboundaries = { ${lines} }`);
    expectSizes((await readCase(path)).mesh, { feed: 1, drain: 1, wall: 3, ymax: 1, water: 1 });
  });

  test('select walls and periodic sides', async () => {
    const { mesh, report } = await addLayers(duct, { ...SPACING, walls: ['ymin'], periodic: [['xmin', 'xmax']] });
    const isNear = (height) => groupPoints(mesh, 'feed').some(([, y]) => Math.abs(y - height) < 1e-9);
    expect([report.valid, isNear(1e-3), isNear(1 - 1e-3), mesh.periodic.length]).toEqual([true, true, false, 1]);
  });

  test('stand for the groups that a case does not name', async () => {
    await writeMesh(join(folder, 'case.msh'), duct);
    const lines =
      'drain = "farfield", xmin = "farfield", ymin = "slip-wall", ymax = "slip-wall", zmin = "periodic", zmax = "periodic"';
    const notes = [];
    const path = fileIn(folder, 'case.toml', `mesh = "case.msh"\nfreestream.mach = 0.3\nboundaries = { ${lines} }`);
    const { mesh } = await readCase(path, { onNote: (note) => notes.push(note) });
    expectSizes(mesh, { drain: 1, xmin: 1, ymin: 1, ymax: 1, zmin: 1, zmax: 1, water: 1 });
    expect(notes[0]).toMatch(/line for "xmin" holds where feed has/);
  });
});
