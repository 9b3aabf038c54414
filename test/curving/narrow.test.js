import { expect, test } from 'vitest';
import { curve } from '../../src/curving/curve.js';
import { readCad, readMesh } from '../../src/index.js';
import { judged } from '../support/cells.js';
import { inProject } from '../support/command.js';

async function curved(name, options) {
  const [linear, cad] = [
    await readMesh(inProject(`meshes/${name}.msh`)),
    await readCad(inProject(`geometry/${name}.step`)),
  ];
  const { mesh, report } = await curve(linear, { cad, threads: 1, ...options });
  return { worst: Math.min(...judged(mesh).map(({ quality }) => quality)), gap: report.cad.distance, report };
}

test('narrowing pays with quality only down to minQuality, and leaves the nodes on the CAD', async () => {
  const minQuality = 0.6;
  const [free, bound] = [await curved('plate-holes'), await curved('plate-holes', { minQuality })];
  expect(free.worst).toBeLessThan(minQuality);
  expect(bound.worst).toBeGreaterThanOrEqual(minQuality);
  expect(free.gap).toBeLessThan(bound.gap);
  for (const { report } of [free, bound]) expect(report.cad.nodeDistance).toBeLessThan(1e-12);
});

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
