/** Meshes against CAD files of each format. In the fixtures, shape k is tilted by 0.5 about x and moved to x = 20 k. */
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { readCad } from '../../src/association/geometry-files.js';
import { curve } from '../../src/curving/curve.js';
import { readMesh, writeMesh } from '../../src/formats/mesh-files.js';
import { add, distance, scale, unit } from '../../src/numerics/dense/vector.js';
import { dome, filtered, groupMesh, groupPoints, largestOf, wallOf } from '../support/bodies.js';
import { camber, inProject } from '../support/command.js';
import { grid, mapped, rotated } from '../support/grids.js';
import { scratchFolder } from '../support/scratch.js';

const folder = scratchFolder();
const FORMATS = ['step', 'iges', 'brep'];
const fixture = (name) => inProject(`test/fixtures/cad/${name}`);
const tilt = ([x, y, z]) => [x, y * Math.cos(0.5) - z * Math.sin(0.5), y * Math.sin(0.5) + z * Math.cos(0.5)];

beforeAll(() =>
  readCad(['faces', 'curves', 'cylinder'].flatMap((name) => FORMATS.map((format) => fixture(`${name}.${format}`)))),
);

describe.each(FORMATS)('against one part of a %s assembly', (format) => {
  test.each([
    ['a volume mesh on a sphere', dome('mixed-3d'), 'faces', [60, 0, 0], 2, 1],
    ['a volume mesh in metres', dome('prism'), 'faces', [60, 0, 0], 2, 1e-3],
    ['a surface mesh on a NURBS sphere', groupMesh(dome('prism', 3), 'z-low'), 'faces', [180, 0, 0], 2, 1],
    ['a 2D mesh at the hole of a planar face', dome('mixed-2d', 3), 'faces', [1, 0, 0], 1, 1],
    ['a 2D mesh at a bare curve', dome('mixed-2d', 3), 'curves', [120, 0, 0], 2, 1],
    ['a 2D mesh in inches', dome('mixed-2d', 3), 'curves', [120, 0, 0], 2, 1 / 25.4],
  ])('%s is curved', async (_, round, name, centre, radius, factor) => {
    const linear = mapped(round, (point) => scale(add(scale(tilt(point), radius), centre), factor));
    const { mesh, report } = await curve(linear, {
      cad: await readCad(fixture(`${name}.${format}`)),
      order: 3,
      threads: 1,
    });
    expect(report).toMatchObject({ invalid: 0, undecided: 0, straightened: { faces: 0 }, cad: { scale: factor } });
    const wall = groupPoints(mesh, round.groups.length > 5 ? 'z-low' : wallOf(round));
    expect(largestOf(wall, (point) => Math.abs(distance(scale(point, 1 / factor), centre) - radius))).toBeLessThan(
      1e-6,
    );
  });
});

describe('a mesh in metres with a piece on a cylinder in one file, and one on a sphere in another', () => {
  const at = (name) => join(folder, name);
  const words = ['curve', at('Stücke 1.MSH.gz'), '--threads', '1', '--json', '-o', at('out.msh')];
  const cad = ['--cad', fixture('cylinder.iges'), '--cad', fixture('faces.brep')];

  beforeAll(() => {
    const cube = grid('hexahedron', 3);
    const isLeft = (node) => cube.points[3 * node] < 0.5;
    const halves = filtered(cube, (_, __, nodes) => nodes.every(isLeft) || !nodes.some(isLeft));
    const pieces = mapped(halves, ([x, y, z]) => {
      const onSphere = add([60, 0, 0], scale(unit([-2, y - 0.5, z - 0.5]), 3 - x));
      return scale(x < 0.5 ? rotated([1 + x, 0, 1.8 + z], y - 0.5) : onSphere, 1e-3);
    });
    return writeMesh(at('Stücke 1.MSH.gz'), pieces);
  });

  test.each([
    ['recognised and said', [], true],
    ['given', ['--cad-scale', '0.001'], false],
  ])('lands on both, with its unit %s', async (_, flags, said) => {
    const { status, stderr } = camber([...words, ...cad, ...flags]);
    expect([status, stderr.includes('mesh is in metres')]).toEqual([0, said]);
    const mesh = await readMesh(at('out.msh'));
    expect(largestOf(groupPoints(mesh, 'x-low'), ([x, y]) => Math.abs(Math.hypot(x, y) - 1e-3))).toBeLessThan(1e-9);
    expect(
      largestOf(groupPoints(mesh, 'x-high'), (point) => Math.abs(distance(point, [0.06, 0, 0]) - 2e-3)),
    ).toBeLessThan(1e-9);
  });
});

test.each([
  ['split in two', '(#192,#193,#194)', '(2,1,3),(0.,0.,1.)'],
  ['with a pole that has no weight', '(#192,#193,#194,#193)', '(3,1,3),(0.,1.,1.)'],
])('a spline whose end knot is listed twice, %s, is the same curve', async (_, poles, knots) => {
  const text = readFileSync(fixture('curves.step'), 'utf8');
  const path = join(folder, 'knots.step');
  writeFileSync(
    path,
    text.replace('(#192,#193,#194)', poles).replace(/(#191 =[^;]*)\(3,3\),\(0\.,1\.\)/, `$1${knots}`),
  );
  expect(readFileSync(path, 'utf8')).toContain(knots);
  expect((await readCad(path)).edges).toEqual((await readCad(fixture('curves.step'))).edges);
});
