import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { check, curve, extrude, readMesh } from '../../src/index.js';
import { add, dot, scale } from '../../src/numerics/dense/vector.js';
import { cadUnder, dome, groupPoints } from '../support/bodies.js';
import { camber, inProject } from '../support/command.js';
import { grid, mapped, rotated, shaken, spun } from '../support/grids.js';
import { expectAlike, expectClosed, expectImages, expectSizes, sizesOf } from '../support/groups.js';
import { seededRandom } from '../support/random.js';
import { renamed } from '../support/regrouped.js';
import { scratchFolder } from '../support/scratch.js';

const folder = scratchFolder();
const random = seededRandom(10);
const timesAll = (sizes, factor) =>
  Object.fromEntries(Object.entries(sizes).map(([name, size]) => [name, size * factor]));

describe.each(['triangle', 'quadrilateral', 'mixed-2d'])('%s', (kind) => {
  test.each([
    [1, 0.7],
    [2, -2],
    [4, 0.3],
  ])('at order %i is swept by %d', async (order, length) => {
    const linear = spun(dome(kind, 3), random);
    const { mesh: section, report: before } = await curve(linear, { cad: cadUnder(linear), order });
    const { mesh, report } = await extrude(section, { length, cells: 3, periodic: true });
    expect(report).toMatchObject({ valid: true, order, cells: 3 * before.cells, ends: ['zmin', 'zmax'] });
    expect((await check(mesh)).worst).toBeCloseTo(before.worst, 2);
    const sizes = sizesOf(section);
    expectSizes(mesh, { ...timesAll(sizes, Math.abs(length)), zmin: sizes.domain, zmax: sizes.domain }, 1e-9);
    expect(groupPoints(mesh, 'zmin')[0][2]).toBeCloseTo(Math.min(0, length), 12);
    expectImages(mesh, 'zmin', 'zmax', (point) => add(point, [0, 0, Math.abs(length)]));
    expectClosed(mesh);
  });
});

test.each([
  ['a mirrored', ([x, y]) => [y, x, 2], ['zmin', 'zmax']],
  ['an upright', ([x, y]) => [x, 0, y], ['ymax', 'ymin']],
  ['a tilted', (point) => rotated(point, 0.3, 0.8), ['back', 'front']],
])('%s section is swept along its normal', async (_, map, ends) => {
  const section = mapped(shaken(grid('mixed-2d', 3), 0.03, random), map);
  const { mesh, report } = await extrude(section, { length: 2, cells: 1 });
  expect([report.valid, report.ends, mesh.periodic]).toEqual([true, ends, []]);
  expect(sizesOf(mesh).domain).toBeCloseTo(2 * Math.abs(sizesOf(section).domain), 9);
  const [from, to] = ends.map((name) => dot(groupPoints(mesh, name)[0], scale(report.sweep, 0.5)));
  expect(to - from).toBeCloseTo(2, 9);
});

test('the ends take no name that is in use', async () => {
  const { report } = await extrude(renamed(grid('triangle'), { 'x-low': 'zmin' }), { length: 1, cells: 1 });
  expect(report.ends).toEqual(['end-zmin', 'end-zmax']);
});

test.each([
  [grid('prism'), {}, /this is a volume mesh/],
  [mapped(grid('triangle'), ([x, y]) => [x, y, x * y]), {}, /not flat/],
  [grid('triangle'), { length: 0 }, /other than 0/],
  [grid('triangle'), { cells: 1.5 }, /whole number/],
  [grid('triangle', 40), { cells: 1e6 }, /too many/],
  [grid('triangle'), { for: 'flexi' }, /no prisms/],
])('refusal %#', (mesh, options, message) =>
  expect(extrude(mesh, { length: 1, cells: 2, ...options })).rejects.toThrow(message),
);

test('a blade passage reaches PyFR with both pairs of periodic sides', async () => {
  const [section, solid] = ['section', 'solid'].map((name) => join(folder, `${name}.msh`));
  const flags = ['--periodic', 'lower,upper', '--layers', '3', '--per-circle', '10', '--order', '2'];
  expect(camber(['mesh', inProject('geometry/cascade.toml'), '-o', section, ...flags]).status).toBe(0);
  const { status, stdout } = camber([
    'extrude',
    section,
    '--length',
    '-0.2',
    '--cells',
    '3',
    '--periodic',
    '--for',
    'pyfr',
    '-o',
    solid,
  ]);
  expect([status, stdout]).toEqual([0, expect.stringMatching(/^Valid.*by \(0, 0, -0.2\), in 3 cells.*pyfr import/s)]);
  const mesh = await readMesh(solid);
  expectAlike(mesh, 'periodic_0_l', 'periodic_0_r', (point) => add(point, [0, 0.8, 0]));
  expectAlike(mesh, 'periodic_1_l', 'periodic_1_r', (point) => add(point, [0, 0, 0.2]));
});
