import { describe, expect, test } from 'vitest';
import { addLayers, check, curve, generateMesh, meshGeometry, readCad, readMesh } from '../../../src/index.js';
import { firstHeightOf, growthFor, progression } from '../../../src/meshing/layers/options.js';
import { move } from '../../../src/numerics/dense/rigid.js';
import { distance, norm, pointAt } from '../../../src/numerics/dense/vector.js';
import { arc, cadUnder, curvesCad, dome, groupPoints, largestOf, offUnitSphere, wallOf } from '../../support/bodies.js';
import { camber, inProject } from '../../support/command.js';
import { GRID_KINDS, grid, mapped, pointsOf, shaken } from '../../support/grids.js';
import { expectClosed } from '../../support/groups.js';
import { volumeOf } from '../../support/peers.js';
import { seededRandom } from '../../support/random.js';

const spacing = { layers: 6, firstHeight: 1e-4, growth: 2, threads: 1 };

const distinct = (values, digits) =>
  [...new Set(values.map((value) => Number(value.toFixed(digits))))].sort((a, b) => a - b);

describe.each(GRID_KINDS)('%s', (kind) => {
  test('layers follow a round wall, and their sides stay on the next boundary', async () => {
    const input = dome(kind, 3);
    const cad = cadUnder(input);
    const { mesh, report } = await addLayers(input, { ...spacing, cad, walls: [wallOf(input)], order: 3 });
    expect(report).toMatchObject({ valid: true, straightened: { faces: 0 }, layers: { firstHeight: { onTarget: 1 } } });
    expect((await check(mesh)).valid).toBe(true);
    expectClosed(mesh);
    expect(largestOf(groupPoints(mesh, wallOf(input)), offUnitSphere)).toBeLessThan(1e-12);
    // A third of the way up the first layer, since the order is 3.
    const heights = distinct(
      pointsOf(mesh).map((point) => norm(point) - 1),
      6,
    );
    expect(heights[1] / (1e-4 / 3)).toBeCloseTo(1, 1);
    const side = groupPoints(mesh, 'x-low');
    const slope = mesh.dimension === 2 ? Math.tan(0.5) : -0.5;
    expect(largestOf(side, ([x, y]) => Math.abs(y - slope * x))).toBeLessThan(1e-12);
    expect(volumeOf(mesh) / volumeOf((await curve(input, { cad, order: 3 })).mesh)).toBeCloseTo(1, 3);
  });

  test('walls that meet in concave corners keep the volume', async () => {
    const input = grid(kind, 3);
    const walls = ['x-low', 'y-low', 'y-high', ...(input.dimension === 3 ? ['z-low'] : [])];
    const { mesh, report } = await addLayers(input, { ...spacing, walls, order: 2 });
    expect(report.valid).toBe(true);
    expect(report.layers.firstHeight.onTarget).toBeGreaterThan(0.95);
    expectClosed(mesh);
    expect(volumeOf(mesh)).toBeCloseTo(1, 10);
  });
});

test('the heights are the progression that was asked for', async () => {
  const { mesh, report } = await addLayers(grid('tetrahedron', 2), { ...spacing, walls: ['z-low'], order: 1 });
  const heights = distinct(
    pointsOf(mesh).map(([, , z]) => z),
    12,
  );
  expect(heights.slice(0, 7)).toEqual([0, 1e-4, 3e-4, 7e-4, 15e-4, 31e-4, 63e-4]);
  expect(report.layers).toMatchObject({ count: 6, thinner: { faces: 0 } });
  expect(report.layers.jump.median).toBeCloseTo((heights[7] - 63e-4) / 32e-4, -1);
});

test('one coarse layer is split into as many as are asked for', async () => {
  const thick = await addLayers(grid('tetrahedron', 2), { walls: ['z-low'], layers: 1, firstHeight: 0.1, order: 1 });
  const notes = [];
  const onNote = (note) => notes.push(note);
  const { mesh } = await addLayers(thick.mesh, { walls: ['z-low'], layers: 8, firstHeight: 1e-3, order: 1, onNote });
  const heights = distinct(
    pointsOf(mesh).map(([, , z]) => z),
    12,
  );
  expect([heights[1], heights[8]]).toEqual([1e-3, 0.1]);
  expect(notes.join()).toMatch(/has layers already/);
});

test('in a narrow gap the stacks get thinner, keep their first height, and are reported', async () => {
  const input = mapped(grid('tetrahedron', 3), ([x, y, z]) => [x, y, z * (0.004 + 0.1 * x)]);
  const { mesh, report } = await addLayers(input, { ...spacing, walls: ['z-low', 'z-high'] });
  expect(report).toMatchObject({ valid: true, layers: { firstHeight: { onTarget: 1 } } });
  expect(report.layers.thinner.share).toBeLessThan(0.002 / 0.0063);
  expect(report.layers.thinner.at[0]).toBeLessThan(0.3);
  expectClosed(mesh);
});

test.each(['triangle', 'tetrahedron'])(
  'on %s cells, layers taper where the next boundary runs on in line',
  async (kind) => {
    const whole = grid(kind, 4);
    const wall = wallOf(whole);
    const entity = whole.groups.findIndex(({ name }) => name === wall);
    const blocks = whole.blocks.map((block) => {
      const width = block.nodes.length / block.ids.length;
      const isAhead = (k) =>
        block.nodes.subarray(k * width, (k + 1) * width).every((node) => whole.points[3 * node] <= 0.5);
      return { ...block, entity: block.entity.map((own, k) => (own === entity && isAhead(k) ? 0 : own)) };
    });
    const { mesh, report } = await addLayers({ ...whole, blocks }, { ...spacing, walls: [wall], order: 3 });
    expect(report).toMatchObject({ valid: true, layers: { thinner: { share: 0 } } });
    expectClosed(mesh);
    expect(volumeOf(mesh)).toBeCloseTo(1, 10);
  },
);

test('seeded, shaken meshes get valid layers, however thick', async () => {
  const random = seededRandom(3);
  for (const kind of ['triangle', 'tetrahedron', 'triangle', 'tetrahedron']) {
    const input = shaken(grid(kind, 3), 0.05, random);
    const { mesh, report } = await addLayers(input, { ...spacing, firstHeight: 10 ** (-1 - 3 * random()), order: 1 });
    expect(report.valid).toBe(true);
    expectClosed(mesh);
  }
});

test('periodic sides stay images of each other, with every new node paired', async () => {
  const input = await readMesh(inProject('meshes/sector-periodic.msh'));
  const cad = await readCad(inProject('geometry/sector-periodic.step'));
  const { mesh, report } = await addLayers(input, { ...spacing, cad });
  expect(report.valid).toBe(true);
  const images = new Set();
  for (const { pairs, transform } of mesh.periodic)
    for (let k = 0; k < pairs.length; k += 2) {
      images.add(pairs[k]);
      expect(
        distance(move(transform, pointAt(mesh.points, pairs[k + 1])), pointAt(mesh.points, pairs[k])),
      ).toBeLessThan(1e-10);
    }
  const name = mesh.groups.find((group) => /periodic/.test(group.name)).name;
  expect(images.size).toBe(groupPoints(mesh, name).length);
});

test('a far field is put round bare curves', async () => {
  const bodies = curvesCad(arc(1), arc(0.5, 0, 2 * Math.PI, [2.5, 0, 0]));
  const { mesh, report } = await meshGeometry(bodies, { ...spacing, farfield: 5, order: 3 });
  expect(report).toMatchObject({ valid: true, groups: expect.arrayContaining(['wall', 'farfield']) });
  expect(report.layers.firstHeight.onTarget).toBe(1);
  expect(volumeOf(mesh) / Math.PI).toBeCloseTo(20 ** 2 - 1.25, 2);
  expect(groupPoints(generateMesh(bodies, { farfield: 5 }), 'farfield').length).toBeGreaterThan(10);
});

test('the flat-plate law gives the height of one wall unit', () => {
  // cf = 0.026/10 at Re = 1e7, so u_τ/U = √0.0013.
  expect(firstHeightOf({ yPlus: 2, reynolds: 1e7, length: 3 })).toBeCloseTo(6 / (1e7 * Math.sqrt(0.0013)), 15);
  expect(growthFor(progression(1.44, 20), 20)).toBeCloseTo(1.44, 12);
});

test.each([
  [{ walls: ['wing'] }, /no boundary is called "wing"/],
  [{ yPlus: 1 }, /--y-plus and --reynolds together/],
  [{ yPlus: 1, reynolds: 1e6, firstHeight: 1 }, /either/],
  [{ layers: 0 }, /at least 1/],
])('%j is refused', (options, message) => expect(addLayers(grid('triangle'), options)).rejects.toThrow(message));

test('without Gmsh, meshing a solid says how to install it', () => {
  const words = ['mesh', inProject('geometry/torus-tets.step'), '-o', 'unwritten.msh'];
  const { status, stderr } = camber(words, { env: { ...process.env, PATH: '' } });
  expect([status, /apt install gmsh/.test(stderr)]).toEqual([2, true]);
});
