import { expect, test, vi } from 'vitest';
import { curve } from '../../src/curving/curve.js';
import { narrowGaps } from '../../src/curving/repair/narrow.js';
import { readCad, readMesh } from '../../src/index.js';
import { judged } from '../support/cells.js';
import { inProject } from '../support/command.js';

vi.mock('../../src/curving/repair/narrow.js', { spy: true });

async function curved(name, options) {
  const [linear, cad] = [
    await readMesh(inProject(`meshes/${name}.msh`)),
    await readCad(inProject(`geometry/${name}.step`)),
  ];
  const { mesh, report } = await curve(linear, { cad, threads: 1, ...options });
  return { worst: Math.min(...judged(mesh).map(({ quality }) => quality)), gap: report.cad.distance, report };
}

test.each([undefined, 0.5, 0.6])(
  'narrowing keeps a minQuality of %s, and pays at most 2%% for each 1%% of gap',
  async (minQuality) => {
    narrowGaps.mockResolvedValueOnce();
    const before = await curved('plate-holes', { minQuality });
    const after = await curved('plate-holes', { minQuality });
    expect(after.gap).toBeLessThan(0.97 * before.gap);
    expect(after.worst).toBeGreaterThan(Math.max(minQuality ?? 0, before.worst * (after.gap / before.gap) ** 2) - 1e-3);
    expect(after.report.cad.nodeDistance).toBeLessThan(1e-12);
  },
);

// The figures are those of release 0.2.0. At order 4 it had reached the highest target.
test.each([
  { name: 'plate-holes', order: 2, worst: 0.5362, gap: 2.354e-4 },
  { name: 'plate-holes', order: 4, worst: 0.75, gap: 1.04e-5 },
  { name: 'naca-layers', order: 3, worst: 0.1421, gap: 6.42e-5 },
])('$name at order $order has no less quality and no wider gap than it had', async ({ name, order, worst, gap }) => {
  const result = await curved(name, { order });
  expect(result.worst).toBeGreaterThan(worst);
  expect(result.gap).toBeLessThan(gap);
});
