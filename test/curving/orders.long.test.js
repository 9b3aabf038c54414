import { describe, expect, test } from 'vitest';
import { range } from '../../src/base/arrays.js';
import { curve } from '../../src/curving/curve.js';
import { elevate } from '../../src/mesh/elevate.js';
import { norm, scale } from '../../src/numerics/dense/vector.js';
import { VALID } from '../../src/validity/jacobian/prover.js';
import {
  cadUnder,
  dome,
  groupMesh,
  groupPoints,
  hillCad,
  hillHeight,
  largestOf,
  offUnitSphere,
  pointsWithin,
  sphereCad,
  wallOf,
} from '../support/bodies.js';
import { judged, largestDifference } from '../support/cells.js';
import { CELL_SHAPES, grid, mapped, spun } from '../support/grids.js';
import { seededRandom } from '../support/random.js';

const curved = (mesh, options) => curve(mesh, { cad: cadUnder(mesh), threads: 1, ...options });
const gapOf = (mesh) => largestOf(pointsWithin(groupMesh(mesh, wallOf(mesh))), offUnitSphere);

function expectOnWall({ mesh, report }, order) {
  expect(report).toMatchObject({ order, invalid: 0, undecided: 0, straightened: { faces: 0 } });
  expect(largestOf(groupPoints(mesh, wallOf(mesh)), offUnitSphere)).toBeLessThan(1e-12);
}

describe.each(CELL_SHAPES)('a %s mesh', (kind) => {
  const planar = grid(kind, 1).dimension === 2;
  const linear = spun(dome(kind, planar ? 2 : 1, undefined, planar ? 2 : 0.6), seededRandom(1));

  test('curves at every order, and comes closer to the CAD', async () => {
    const gaps = [gapOf(linear)];
    for (const order of range(planar ? 9 : 5).map((k) => k + 2)) {
      const result = await curved(linear, { order });
      expectOnWall(result, order);
      const gap = gapOf(result.mesh);
      expect(gap, `order ${order}`).toBeLessThan(0.1 * (gaps.at(-2) ?? gaps[0]));
      // Sliding may bring one order closer than plain projection, which sets no bar for the next.
      gaps.push(Math.max(gap, result.report.cad.distanceProjected));
    }
  });

  test('is refused beyond the highest order', async () => {
    await expect(curved(linear, { order: planar ? 11 : 7 })).rejects.toThrow(
      planar ? /1 to 10, not 11/ : /1 to 6, not 7/,
    );
  });
});

describe.each(['mixed-2d', 'mixed-3d'])('a curved %s mesh', (kind) => {
  const linear = dome(kind);

  test.each([
    [2, 4],
    [4, 2],
    [4, 3],
  ])('goes from order %i to %i as close to the CAD as the linear mesh does', async (from, order) => {
    const result = await curved((await curved(linear, { order: from })).mesh, { order });
    expectOnWall(result, order);
    expect(gapOf(result.mesh)).toBeLessThan(2 * gapOf((await curved(linear, { order })).mesh));
  });

  test('is left as it is where it is good', async () => {
    const { mesh } = await curved(linear, { order: 3 });
    expect(largestDifference((await curved(mesh)).mesh.points, mesh.points)).toBeLessThan(1e-12);
  });

  test('keeps its shape when raised without CAD', async () => {
    const { mesh } = await curved(linear);
    const { mesh: raised } = await curved(mesh, { cad: undefined, order: 4 });
    expect(largestDifference(pointsWithin(raised, 2), pointsWithin(mesh, 2))).toBeLessThan(1e-12);
  });
});

describe.each(['triangle', 'quadrilateral', 'prism', 'hexahedron'])(
  'thin %s layers with only the wall curved',
  (kind) => {
    const straight = elevate(
      dome(kind, 3, (t) => 1e-3 * (900 ** t - 1)),
      2,
    );
    const wall = new Set(groupPoints(straight, wallOf(straight)).map(String));
    const tangled = mapped(straight, (point) => (wall.has(`${point}`) ? scale(point, 1 / norm(point)) : point));

    test.each([
      ['with', cadUnder(tangled)],
      ['without', undefined],
    ])('are repaired %s CAD', async (_, cad) => {
      const invalid = judged(tangled).filter(({ verdict }) => verdict !== VALID).length;
      expect(invalid).toBeGreaterThan(0);
      const result = await curved(tangled, { cad });
      expect(result.report.input.invalid).toBe(invalid);
      expectOnWall(result, 2);
    });
  },
);

describe.each([
  ['a sphere', sphereCad(), (kind, count) => dome(kind, count, undefined, 0.8), offUnitSphere, 4],
  [
    'a NURBS surface',
    hillCad(),
    (kind, count) => mapped(grid(kind, count), ([x, y, z]) => [x, y, z + hillHeight(x, y)]),
    ([x, y, z]) => Math.abs(z - hillHeight(x, y)),
    8,
  ],
])('the gap to %s', (_, cad, meshOf, gapAt, coarse) => {
  describe.each(['prism', 'hexahedron'])('under the faces of a %s', (kind) => {
    test.each([2, 3, 4, 5, 6])('falls at rate order + 1, at order %i', async (order) => {
      const gaps = [];
      for (const count of [coarse, 2 * coarse]) {
        const { mesh } = await curve(groupMesh(meshOf(kind, count), 'z-low'), { cad, order, threads: 1 });
        const all = pointsWithin(mesh, 1024 / count ** 2).map(gapAt);
        gaps.push(Math.hypot(...all) / Math.sqrt(all.length));
      }
      expect(Math.log2(gaps[0] / gaps[1])).toBeGreaterThan(order + 0.75);
    });
  });
});
