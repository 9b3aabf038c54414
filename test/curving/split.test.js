/** Changing cells: the edits alone on every kind of mesh, and `split` where moving nodes cannot succeed. */
import { describe, expect, test } from 'vitest';
import { range, sum } from '../../src/base/arrays.js';
import { SheetEditor } from '../../src/fitted/sheet/editor.js';
import { Periodicity, splitEdge } from '../../src/fitted/sheet/split-edge.js';
import { check, curve } from '../../src/index.js';
import { polygonTable, signedSize } from '../../src/mesh/measure.js';
import { Cells } from '../../src/mesh/mesh.js';
import { boundarySides } from '../../src/mesh/topology/boundary.js';
import { connect } from '../../src/mesh/topology/topology.js';
import { pointAt } from '../../src/numerics/dense/vector.js';
import { curveText } from '../../src/report/text/mesh.js';
import { arc, cadUnder, curvesCad, cylinderCad, dome, groupPoints, largestOf } from '../support/bodies.js';
import { GRID_KINDS, grid, mapped, rotated, spun } from '../support/grids.js';
import { pick, seededRandom } from '../support/random.js';

function sizes(mesh) {
  const cells = new Cells(mesh);
  return range(cells.count).map((cell) => {
    const { shape } = cells.blockOf(cell);
    const local = Float64Array.from([...cells.nodesOf(cell)].flatMap((node) => pointAt(mesh.points, node)));
    return signedSize(polygonTable(shape.parts[shape.dimension][0]), local, [0, 0, 1]);
  });
}

/** The cells fill the unit box, and the only open faces are those that carry the groups of its sides. */
function expectWhole(mesh) {
  expect(Math.min(...sizes(mesh))).toBeGreaterThan(0);
  expect(sum(sizes(mesh))).toBeCloseTo(1, 12);
  const topology = connect(mesh);
  const sides = boundarySides(mesh, topology);
  expect(sides.every((side) => topology.faceEntity[side] >= 0 && topology.across[side] < 0)).toBe(true);
  expect(sides).toHaveLength(new Cells(mesh, mesh.dimension - 1).count);
  const ids = mesh.blocks.flatMap((block) => [...block.ids]);
  expect(new Set(ids).size).toBe(ids.length);
}

function someEdge(mesh, random) {
  const cells = new Cells(mesh);
  const cell = Math.floor(random() * cells.count);
  return {
    cell: [...cells.nodesOf(cell)],
    edge: pick(cells.blockOf(cell).shape.parts[1], random).vertices.map((k) => cells.nodesOf(cell)[k]),
  };
}

test.each(GRID_KINDS)('splitting any edges of a %s mesh keeps it whole', (kind) => {
  const random = seededRandom(5);
  const mesh = spun(grid(kind, 3), random);
  const editor = new SheetEditor(mesh);
  const added = sum(
    range(12).map(() => splitEdge(editor, new Periodicity(editor, []), someEdge(mesh, random).edge).size),
  );
  const result = editor.finish().mesh;
  expect(added).toBeGreaterThan(8);
  expect(result.nodeIds).toHaveLength(mesh.nodeIds.length + added);
  expect(result.points.subarray(0, mesh.points.length)).toEqual(mesh.points);
  expectWhole(result);
});

describe('a disc whose corner cells have two edges on its rim', () => {
  const round = (kind) =>
    mapped(grid(kind, 2), ([x, y, z]) => {
      const radius = Math.hypot(2 * x - 1, 2 * y - 1) || 1;
      return [(2 * x - 1) / radius, (2 * y - 1) / radius, 1e-2 * z];
    });

  test.each([
    ['triangle', curvesCad(arc(1))],
    ['prism', cylinderCad()],
  ])('of %ss is poor without split, and good with it', async (kind, cad) => {
    const linear = round(kind);
    const plain = await curve(linear, { cad, threads: 1 });
    expect(plain.report).toMatchObject({ split: null, cells: new Cells(linear).count });
    expect(plain.report.worst).toBeLessThan(0.1);

    const { mesh, report } = await curve(linear, { cad, split: true, threads: 1 });
    expect(report).toMatchObject({
      invalid: 0,
      straightened: { faces: 0 },
      cells: plain.report.cells + report.split.addedCells,
    });
    expect((await check(mesh, { threads: 1 })).worst).toBeGreaterThan(0.4);
    expect(largestOf(groupPoints(mesh, 'x-high'), ([x, y]) => Math.abs(Math.hypot(x, y) - 1))).toBeLessThan(1e-12);
    expect(curveText(report, { input: 'in', cad: ['cad'], output: 'out' }).join('\n')).toMatch(
      /Changed +\d+ edges? split and \d+ swapped/,
    );
  });

  test('keeps its periodic pair', async () => {
    const { mesh, report } = await curve(round('prism'), {
      cad: cylinderCad(),
      split: true,
      periodic: [['z-low', 'z-high']],
      threads: 1,
    });
    expect(report.split.splitEdges + report.split.swappedEdges).toBeGreaterThan(0);
    const [{ pairs }] = mesh.periodic;
    expect(pairs).toHaveLength(2 * groupPoints(mesh, 'z-high').length);
    for (let k = 0; k < pairs.length; k += 2)
      for (const c of [0, 1]) expect(mesh.points[3 * pairs[k] + c]).toBeCloseTo(mesh.points[3 * pairs[k + 1] + c], 13);
  });
});

test('a face that spans nearly half a turn is split, with its new vertex on the CAD', async () => {
  const linear = mapped(grid('quadrilateral', 1), ([x, y]) => rotated([1 + 0.01 * y, 0, 0], 2.6 * (0.5 - x)));
  const cad = curvesCad(arc(1), arc(1.01));
  const { mesh, report } = await curve(linear, { cad, split: true, minQuality: 0.8, threads: 1 });
  expect(report).toMatchObject({ belowMinQuality: 0, straightened: { faces: 0 } });
  expect(report.split.splitEdges).toBeGreaterThan(1);
  expect(largestOf(groupPoints(mesh, 'y-low'), (point) => Math.abs(Math.hypot(...point) - 1))).toBeLessThan(1e-12);
});

test('cells do not change where moving nodes succeeds', async () => {
  const linear = dome('mixed-3d');
  const [plain, allowed] = await Promise.all(
    [false, true].map((split) => curve(linear, { cad: cadUnder(linear), split, threads: 1 })),
  );
  expect(allowed.report.split).toEqual({ splitEdges: 0, swappedEdges: 0, addedCells: 0, at: [] });
  expect(allowed.mesh).toEqual(plain.mesh);
});
