/** The first line and the JSON claim only what was proved. */
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { addLayers, check, curve, readMesh, refine, writeMesh } from '../../src/index.js';
import { elevate } from '../../src/mesh/elevate.js';
import { add } from '../../src/numerics/dense/vector.js';
import { verdict } from '../../src/report/text/mesh.js';
import { cellsOf, merged, meshOfCells, together } from '../support/assemblies.js';
import { camber, inProject } from '../support/command.js';
import { grid, mapped, rotated } from '../support/grids.js';
import { scratchFolder } from '../support/scratch.js';

const folder = scratchFolder();
const fault = (name) => inProject(`test/fixtures/faults/${name}`);
const NONE = { partPairs: 0, hangingNodes: 0, closeFaces: 0, depth: 0, surfaceCells: 0 };
/** Off the origin by an amount that takes all digits, so that the tolerance is 1e-6. */
const exactly = (mesh) => mapped(mesh, (point) => add(point, [1 / 3, 1 / 7, 0]));
const shifted = (mesh, by) => mapped(mesh, (point) => add(point, by));

test('sides that cross at a flat angle hide no overlap, and both cells are named', async () => {
  const { valid, overlapping } = await check(await readMesh(fault('flat-crossing.msh')));
  expect([valid, new Set(overlapping.map(({ cells }) => String(cells.toSorted())))]).toEqual([false, new Set(['1,7'])]);
});

test('only a mesh with no exemption is said to have no overlap', async () => {
  const report = await check(grid('triangle'));
  expect([report.exempt, verdict(report)]).toEqual([NONE, expect.stringContaining('none overlaps another')]);
});

test('overset parts are counted in the first line and the JSON', async () => {
  const square = grid('quadrilateral');
  const path = join(folder, 'overset.msh');
  await writeMesh(path, together(square, shifted(square, [0.7, 0.2, 0]), shifted(square, [1.4, 0.4, 0])));
  const [line] = camber(['check', path]).stdout.split('\n');
  expect(line).toMatch(/^Valid part by part: .* 2 pairs of separate parts/);
  expect(line).not.toContain('none overlaps');
  expect(camber(['check', path, '--json']).json.exempt).toEqual({ ...NONE, partPairs: 2 });
});

test('so are the cells of a surface mesh', async () => {
  const report = await check(mapped(grid('triangle'), ([x, y]) => [x, y, x * y]));
  expect([report.exempt.surfaceCells, verdict(report)]).toEqual([8, expect.stringMatching(/Exempt.* 8 cells/)]);
});

test.each([
  [1e-7, true, 0],
  [5e-6, true, 1],
  [1e-4, false, 0],
  [1e-2, false, 0],
])('a hanging node that lies %f inside its coarse cell', async (depth, valid, hangingNodes) => {
  const mesh = merged(grid('quadrilateral', 1), shifted(grid('quadrilateral', 2), [1, 0, 0]));
  const report = await check(exactly(mapped(mesh, ([x, y]) => [x === 1 && y === 0.5 ? 1 - depth : x, y, 0])));
  expect(report).toMatchObject({ valid, exempt: { hangingNodes } });
  expect(verdict(report).includes('none overlaps')).toBe(depth < 1e-6);
});

test('twin faces do not cancel where they are further apart than their cells are thick', async () => {
  const slit = (depth) => {
    const thin = mapped(grid('quadrilateral', 1), ([x, y]) => [x, 3e-7 * y, 0]);
    const loose = together(thin, shifted(thin, [0, 3e-7 - depth, 0]), shifted(grid('quadrilateral', 1), [0, -1, 0]));
    return check(exactly(loose));
  };
  expect((await slit(0)).exempt).toEqual(NONE);
  expect(verdict(await slit(2e-7))).not.toContain('none overlaps');
});

const bulging = together(
  mapped(elevate(grid('quadrilateral', 1), 2), ([x, y]) => [x, y * (1 + 1.2 * x * (1 - x)), 0]),
  shifted(elevate(grid('quadrilateral', 1), 2), [0, 1.1, 0]),
);

test('refining does not turn an overlap into an exemption', async () => {
  expect((await check(bulging)).valid).toBe(false);
  expect((await refine(bulging, { levels: 2 })).report).toMatchObject({ valid: false, exempt: NONE });
  // Cells with nodes of their own are one part, and become many once they are split.
  const frame = await readMesh(fault('flat-crossing.msh'));
  const loose = meshOfCells(cellsOf(frame, (cell) => cell));
  expect([(await check(loose)).valid, (await refine(loose)).report.valid]).toEqual([false, false]);
});

test('an overset grid stays exempt through each command', async () => {
  const ring = await readMesh(inProject('meshes/cylinder.msh'));
  const overset = together(ring, shifted(ring, [3, 0, 0]));
  const results = [await curve(overset), await refine(overset), await addLayers(overset, { layers: 18 })];
  for (const { report } of results) expect(report).toMatchObject({ valid: true, exempt: { partPairs: 1 } });
});

test('a contact in coordinates of six digits stays one when nodes are added', async () => {
  const [left, right] = [grid('quadrilateral', 2), shifted(grid('quadrilateral', 3), [1, 0, 0])];
  const turned = mapped(together(left, right), (point) => add(rotated(point, 0.4), [31 / 3, 50 / 7, 0]));
  const mesh = mapped(turned, (point) => point.map((value) => Number(value.toPrecision(6))));
  const curved = await curve(mesh, { threads: 1 });
  const reports = [
    await check(mesh),
    curved.report,
    await check(curved.mesh),
    (await refine(mesh, { threads: 1 })).report,
  ];
  for (const report of reports) expect(report).toMatchObject({ valid: true, exempt: { partPairs: 0 } });
});
