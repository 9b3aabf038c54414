import { expect, test } from 'vitest';
import { curve } from '../../src/curving/curve.js';
import { curveText } from '../../src/report/text/mesh.js';
import { cadUnder, dome, filtered, groupPoints, largestOf, offUnitSphere } from '../support/bodies.js';
import { judged } from '../support/cells.js';
import { grid, mapped, rotated } from '../support/grids.js';

const curved = (mesh, options) => curve(mesh, { cad: cadUnder(mesh), threads: 1, ...options });
const worstIn = (mesh) => Math.min(...judged(mesh).map(({ quality }) => quality));

test('minQuality is the target of repair', async () => {
  const linear = dome('triangle', 4, (t) => 0.6 * t, 2.4);
  const modest = await curved(linear, { minQuality: 0.4 });
  const target = 0.75;
  expect(modest.report.worst).toBeLessThan(0.7);
  const { mesh, report } = await curved(linear, { minQuality: target });
  expect(report).toMatchObject({ belowMinQuality: 0, straightened: { faces: 0 } });
  expect(worstIn(mesh)).toBeGreaterThanOrEqual(target - 1e-3);
  expect(largestOf(groupPoints(mesh, 'y-low'), offUnitSphere)).toBeLessThan(1e-12);
});

test.each([2, 4])(
  'a face with no room to bulge is pulled back at order %i, and the summary opens with it',
  async (order) => {
    // One triangle stands on a chord of the unit circle, and its apex lies inside the circle.
    const corner = ([x, y]) => (y === 0 ? rotated([1, 0, 0], 0.8 - 1.6 * x) : [0.85, 0, 0]);
    const square = grid('triangle', 1);
    const holdsCorner = (nodes) =>
      nodes.some((node) => square.points[3 * node] === 1 && square.points[3 * node + 1] === 0);
    const linear = mapped(
      filtered(square, (shape, _, nodes) => shape.dimension === 2 && holdsCorner(nodes)),
      corner,
    );
    const { mesh, report } = await curved(linear, { order });
    expect(worstIn(mesh)).toBeGreaterThan(0);
    expect(report).toMatchObject({ invalid: 0, undecided: 0, straightened: { faces: 1 } });
    expect(report.straightened.distance).toBeCloseTo(offUnitSphere(report.straightened.at), 9);
    expect(report.straightened.distance).toBeGreaterThan(0.1);
    expect(report.straightened.distance).toBeLessThan(1 - Math.cos(0.8));
    expect(curveText(report, { input: 'in', cad: ['cad'], output: 'out' })[0]).toMatch(/^STRAIGHTENED: 1 face/);
  },
);
