import { describe, expect, test } from 'vitest';
import { addLayers, check, curve, extrude, refine } from '../../src/index.js';
import { Cells } from '../../src/mesh/mesh.js';
import { add } from '../../src/numerics/dense/vector.js';
import { cadUnder, dome, groupPoints, largestOf, offUnitSphere, wallOf } from '../support/bodies.js';
import { grid, spun } from '../support/grids.js';
import { expectClosed, expectImages, expectSizes, sizesOf } from '../support/groups.js';
import { volumeOf } from '../support/peers.js';
import { seededRandom } from '../support/random.js';

const random = seededRandom(11);
const hexahedra = { hexahedra: true, threads: 1 };
const shapesIn = (mesh) => new Cells(mesh).blocks.map(({ shape, count }) => `${count} ${shape.name}`);

describe.each([
  ['tetrahedron', 4, 'hexahedron'],
  ['prism', 3, 'hexahedron'],
  ['hexahedron', 1, 'hexahedron'],
  ['triangle', 3, 'quadrilateral'],
])('a %s has %i children', (kind, children, cube) => {
  const linear = spun(dome(kind, 2), random);
  const cad = cadUnder(linear);

  test.each([1, 2, 3])('which fill it exactly at order %i', async (order) => {
    const { mesh: parents, report: before } = await curve(linear, { cad, order });
    const { mesh, report } = await refine(parents, hexahedra);
    expect([report.valid, report.levels, shapesIn(mesh)]).toEqual([true, 0, [`${children * before.cells} ${cube}`]]);
    expect(volumeOf(mesh) / volumeOf(parents)).toBeCloseTo(1, 12);
    expectSizes(mesh, sizesOf(parents), 1e-5);
    expectClosed(mesh);
  });

  test.each([1, 2, 3])('whose wall nodes lie on the CAD at order %i', async (order) => {
    const { mesh, report } = await refine(linear, { ...hexahedra, cad, order });
    expect([report.valid, report.straightened.faces, (await check(mesh)).valid]).toEqual([true, 0, true]);
    expect(largestOf(groupPoints(mesh, wallOf(linear)), offUnitSphere)).toBeLessThan(1e-12);
  });
});

test.each(['tetrahedron', 'triangle'])('layers under a %s keep their heights', async (kind) => {
  const linear = dome(kind, 3);
  const options = { cad: cadUnder(linear), threads: 1 };
  const { mesh: layered } = await addLayers(linear, {
    ...options,
    walls: [wallOf(linear)],
    layers: 4,
    firstHeight: 1e-5,
    growth: 3,
    order: 3,
  });
  const { mesh, report } = await refine(layered, { ...options, hexahedra: true });
  expect([report.valid, report.straightened.faces]).toEqual([true, 0]);
  const cells = new Cells(mesh);
  const heights = Array.from({ length: cells.count }, (_, cell) => [...cells.verticesOf(cell)])
    .flat()
    .map((vertex) => offUnitSphere(mesh.points.subarray(3 * vertex, 3 * vertex + 3)))
    .filter((height) => height > 1e-9 && height < 3e-5);
  expect([Math.min(...heights), Math.max(...heights)].map((height) => height / 1e-5)).toEqual([
    expect.closeTo(1, 1),
    expect.closeTo(1, 1),
  ]);
  expectClosed(mesh);
});

test('hexahedra beside prisms are split only as far as they must be, and links follow', async () => {
  const { mesh: slab } = await extrude(grid('mixed-2d', 4), { length: 1, cells: 3, periodic: true });
  const linked = (await curve(slab, { periodic: [['x-low', 'x-high']] })).mesh;
  const { mesh, report } = await refine(linked, hexahedra);
  expect([report.valid, new Set(groupPoints(mesh, 'x-low').map(([, , z]) => z.toFixed(9))).size]).toEqual([true, 7]);
  expectClosed(mesh);
  expectImages(mesh, 'x-low', 'x-high', (point) => add(point, [1, 0, 0]));
  expectImages(mesh, 'zmin', 'zmax', (point) => add(point, [0, 0, 1]));
});

test('levels follow the split, and a solver judges the children', async () => {
  const linear = dome('tetrahedron', 1);
  const { report } = await refine(linear, { ...hexahedra, cad: cadUnder(linear), levels: 1, for: 'nek5000' });
  expect(report).toMatchObject({ valid: true, order: 2, cells: 32 * new Cells(linear).count });
});

test('pyramids are refused', () =>
  expect(refine(grid('mixed-3d'), hexahedra)).rejects.toThrow(/has \d+ pyramids, the first at \(/));

test('a note says where layers cannot keep their height', async () => {
  const notesOn = async (kind) => {
    const notes = [];
    await refine(
      dome(kind, 3, (t) => 0.01 * t),
      { ...hexahedra, onNote: (note) => notes.push(note) },
    );
    return notes.join();
  };
  expect([await notesOn('tetrahedron'), await notesOn('prism')]).toEqual([
    expect.stringMatching(/on \d+ boundary faces get about half/),
    '',
  ]);
});
