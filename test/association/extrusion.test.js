/** An extruded mesh, curved against its planar section. The truth is by formula. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { range } from '../../src/base/arrays.js';
import { curve, readCad } from '../../src/index.js';
import { add } from '../../src/numerics/dense/vector.js';
import { curveText } from '../../src/report/text/mesh.js';
import { groupPoints } from '../support/bodies.js';
import { grid, mapped, rotated } from '../support/grids.js';
import { scratchFolder } from '../support/scratch.js';

const folder = scratchFolder();

function circles(...radii) {
  const path = join(folder, `${radii.join('-')}.toml`);
  const curves = radii.map((radius, k) => `[curves.c${k}]\ntype = "circle"\ncentre = [0, 0]\nradius = ${radius}`);
  writeFileSync(path, ['version = 1', ...curves].join('\n'));
  return readCad(path);
}

/** A quarter of the ring between the radii 1 and 2, whose inner side is called `name`. */
function slab(kind, { start = [0, 0, 0], travel = [0, 0, 1], name = 'wall', unit = 1 } = {}) {
  const mesh = mapped(grid(kind, 3), ([x, y, z]) => {
    const section = [(1 + x) * Math.cos(1.5 * y), (1 + x) * Math.sin(1.5 * y), 0];
    return range(3).map((c) => unit * (add(section, start)[c] + z * travel[c]));
  });
  return { ...mesh, groups: mesh.groups.map((group) => (group.name === 'x-low' ? { ...group, name } : group)) };
}

test.each([
  ['hexahedron', 'from its plane', {}],
  ['prism', 'backwards', { travel: [0, 0, 2], start: [0, 0, -2] }],
  ['tetrahedron', 'to both sides', { start: [0, 0, -0.3] }],
  ['hexahedron', 'away from its plane', { start: [0, 0, 5] }],
  ['hexahedron', 'far thinner than its cells', { travel: [0, 0, 1e-3] }],
  ['hexahedron', 'thinner than the rounding of six digits', { travel: [0, 0, 1e-5] }],
  ['hexahedron', 'far longer than its section', { travel: [0, 0, 3000] }],
  ['tetrahedron', 'far longer than its section', { travel: [0, 0, 3000] }],
  ['prism', 'obliquely', { travel: [0.5, 0.2, 1] }],
  ['tetrahedron', 'obliquely', { travel: [-0.3, 0, 1] }],
  ['hexahedron', 'in other units', { unit: 1e-3, start: [0, 0, 1] }],
])('%s, extruded %s', async (kind, _, how) => {
  const { travel = [0, 0, 1], start = [0, 0, 0], unit = 1 } = how;
  const notes = [];
  const options = { cad: circles(1, 2), order: 3, threads: 1, onNote: (note) => notes.push(note) };
  const { mesh, report } = await curve(slab(kind, how), options);
  expect(report).toMatchObject({ valid: true, straightened: { faces: 0 }, cad: { offCad: [], scale: unit } });
  expect(notes).toContainEqual(expect.stringContaining('section of an extruded mesh'));
  for (const [name, radius] of Object.entries({ wall: 1, 'x-high': 2 }))
    for (const [x, y, z] of groupPoints(mesh, name).map((point) => point.map((value) => value / unit)))
      expect(Math.hypot(x - (z * travel[0]) / travel[2], y - (z * travel[1]) / travel[2])).toBeCloseTo(radius, 9);
  for (const [name, height] of Object.entries({ 'z-low': start[2], 'z-high': start[2] + travel[2] }))
    for (const [, , z] of groupPoints(mesh, name)) expect(z / unit).toBeCloseTo(height, 9);
});

test('a section in another plane is refused', async () => {
  const turned = mapped(slab('hexahedron'), ([x, y, z]) => [x, -z, y]);
  await expect(curve(turned, { cad: circles(1, 2), threads: 1 })).rejects.toThrow(/no section of this mesh/);
});

test('thin layers round a body are not drawn onto the face of its section', async () => {
  const mesh = mapped(grid('hexahedron', 4), ([x, y, z]) => rotated([1 + 1e-4 * Math.expm1(9 * x), 0, z], y));
  const { report } = await curve(mesh, { cad: circles(1), threads: 1 });
  expect(report).toMatchObject({ valid: true, snapped: { vertices: 0 }, straightened: { faces: 0 } });
  expect(report.cad.distance).toBeLessThan(1e-4);
});

test('a curved group that the CAD lacks is in the first line if it is named as a wall', async () => {
  const firstLine = async (name, walls) => {
    const { report } = await curve(slab('hexahedron', { name }), { cad: circles(2), walls, threads: 1 });
    return curveText(report, { input: 'in', cad: ['cad'], output: 'out' })[0];
  };
  expect(await firstLine('Wall_2')).toMatch(/^OFF THE CAD: 9 faces of Wall_2/);
  expect(await firstLine('hub', ['hub'])).toMatch(/^OFF THE CAD: 9 faces of hub/);
  expect(await firstLine('inlet')).toMatch(/^Valid/);
});
