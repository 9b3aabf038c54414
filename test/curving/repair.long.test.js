import { expect, test } from 'vitest';
import { curve } from '../../src/curving/curve.js';
import { cylinderCad } from '../support/bodies.js';
import { judged } from '../support/cells.js';
import { grid, mapped } from '../support/grids.js';

test.each([3, 4])('thin layers on a face with a straight angle are no worse at order %i than at 2', async (order) => {
  // Each corner of the wall lies on the rim of a disc, so the exact geometry has J = 0 there.
  const mesh = grid('hexahedron', 2);
  const linear = mapped(mesh, ([x, y, z]) => {
    const [u, v] = [2 * x - 1, 2 * y - 1];
    const radius = Math.hypot(u, v) || 1;
    return [u / radius, v / radius, 1e-3 * z];
  });
  const { report: quadratic } = await curve(linear, { cad: cylinderCad(), threads: 1 });
  expect(quadratic).toMatchObject({ invalid: 0, undecided: 0, straightened: { faces: 0 }, cad: { faces: 16 } });
  expect(quadratic.cad.nodeDistance).toBeLessThan(1e-12);
  expect(quadratic.cad.distance).toBeLessThanOrEqual(2 * quadratic.cad.distanceProjected);

  const { mesh: raised, report } = await curve(linear, { cad: cylinderCad(), order, threads: 1 });
  expect(Math.min(...judged(raised).map(({ quality }) => quality))).toBeGreaterThanOrEqual(
    0.8 * quadratic.worst - 1e-3,
  );
  // The last resort is the quadratic cell. A straight one would be 0.076 off.
  expect(report.straightened.distance).toBeLessThan(2 * quadratic.cad.distance);
});
