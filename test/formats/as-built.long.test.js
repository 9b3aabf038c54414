/** What is proved is what the solver builds. Each solver's rule is written out here again, and applied to the file. */
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { range } from '../../src/base/arrays.js';
import { addLayers, check, curve, readCad, readMesh, refine, writeMesh } from '../../src/index.js';
import { elevate } from '../../src/mesh/elevate.js';
import { Cells } from '../../src/mesh/mesh.js';
import { between, distance } from '../../src/numerics/dense/vector.js';
import { nodePoints } from '../../src/reference/lattice.js';
import { fileIn } from '../support/cases.js';
import { cellPoints, positionAt } from '../support/cells.js';
import { inProject } from '../support/command.js';
import { grid, mapped, rotated } from '../support/grids.js';
import { renamed } from '../support/regrouped.js';
import { scratchFolder } from '../support/scratch.js';

const folder = scratchFolder();
const fault = (name) => inProject(`test/fixtures/faults/${name}`);

/** The Boolean sum of linear blends along the axes in which a node is inside, as Gordon and Hall have it. */
function transfinite(places, points, place) {
  const at = (own) => points[places.findIndex((other) => distance(other, own) < 1e-9)];
  const axes = range(3).filter((axis) => place[axis] % 1 !== 0);
  const blended = (own, [axis, ...rest]) =>
    axis === undefined
      ? at(own)
      : between(blended(own.with(axis, 0), rest), blended(own.with(axis, 1), rest), own[axis]);
  const subsets = range(2 ** axes.length - 1).map((bits) => axes.filter((_, k) => (bits + 1) & (1 << k)));
  return range(3).map((c) => subsets.reduce((sum, own) => sum - (-1) ** own.length * blended(place, own)[c], 0));
}
const insideCount = (place) => place.filter((value) => value % 1 !== 0).length;
const centresBlended = ({ shape, places, points }) =>
  places.map((place, k) => (insideCount(place) === shape.dimension ? transfinite(places, points, place) : points[k]));

/** Each gives a cell's nodes as the solver has them. */
const RULES = {
  trixi: centresBlended,
  nektar: centresBlended,
  nek5000: ({ places, points }) =>
    places.map((place, k) => {
      if (insideCount(place) !== 1) return points[k];
      const ends = [Math.floor, Math.ceil].map(
        (round) => points[places.findIndex((own) => `${own}` === `${place.map(round)}`)],
      );
      return distance(points[k], between(...ends, 0.5)) > 1e-4 * distance(...ends) ? points[k] : between(...ends, 0.5);
    }),
  pyfr({ shape, places, points }) {
    const straight = places.map((place) => positionAt(shape, 1, points.slice(0, shape.vertices.length), place));
    const isFlat = range(shape.dimension).every((c) => {
      const values = points.map((point) => point[c]);
      return values.every(
        (value, k) => Math.abs(value - straight[k][c]) < 1e-5 * (Math.max(...values) - Math.min(...values)),
      );
    });
    return isFlat ? straight : points;
  },
};

function changeBy(solver, mesh) {
  const cells = new Cells(mesh);
  return Math.max(
    ...range(cells.count).map((cell) => {
      const [{ shape }, points] = [cells.blockOf(cell), cellPoints(mesh, cell)];
      const built = RULES[solver]({ shape, places: nodePoints(shape, mesh.order), points });
      return Math.max(...built.map((point, k) => distance(point, points[k])));
    }),
  );
}

async function expectAsProved(solver, { mesh, report }) {
  const [path, notes] = [join(folder, solver === 'trixi' ? 'out.inp' : 'out.msh'), []];
  await writeMesh(path, mesh, { for: solver, onNote: (note) => notes.push(note) });
  const written = await readMesh(path);
  expect(notes.join()).not.toContain('change shape');
  expect(changeBy(solver, written)).toBeLessThan(1e-12 * Math.max(...written.points));
  expect(report).toMatchObject({ valid: true, straightened: { faces: 0 } });
  expect(await check(written)).toMatchObject({ valid: true, worst: expect.closeTo(report.worst, 2) });
}

const circle = (radius) =>
  readCad(fileIn(folder, 'circle.toml', `version = 1\n[curves.wall]\ntype = "circle"\nradius = ${radius}`));

/** Thin layers on an oblique piece of a circle, whose edges bulge by this fraction of their length. */
function arch(kind, bulge, first) {
  const radius = 1 / (8 * bulge);
  const height = (x) => first * Math.expm1(x * Math.log1p(1 / first));
  const mesh = mapped(grid(kind, kind === 'hexahedron' ? 8 : 20), ([x, y, z]) =>
    rotated([radius + height(x), 0, z], 0.7 + ((kind === 'hexahedron' ? 8 : 20) * y) / radius),
  );
  return [renamed(mesh, { 'x-low': 'wall' }), circle(radius)];
}

describe.each([
  ['nek5000', 'quadrilateral', 1.3e-4, 1e-5],
  ['nek5000', 'quadrilateral', 4e-4, 1e-6],
  ['nek5000', 'hexahedron', 1.3e-4, 1e-5],
  ['pyfr', 'quadrilateral', 2e-5, 1e-5],
])('%s on a %s arch that bulges by %f', (solver, kind, bulge, first) => {
  test('curve', async () => {
    const [mesh, cad] = arch(kind, bulge, first);
    expect(changeBy(solver, (await curve(mesh, { cad, threads: 1 })).mesh)).toBeGreaterThan(1e-7);
    const result = await curve(mesh, { cad, for: solver, threads: 1 });
    await expectAsProved(solver, result);
    expect(result.report.cad.nodeDistance).toBeLessThan(1e-9);
  });

  test('refine and layers', async () => {
    const [mesh, cad] = arch(kind, 2 * bulge, 10 * first);
    const options = { for: solver, order: 2, threads: 1 };
    await expectAsProved(solver, await addLayers(mesh, { ...options, cad, firstHeight: first }));
    await expectAsProved(solver, await refine((await curve(mesh, { cad })).mesh, options));
  });
});

test('Trixi.jl on a ring whose centres repair would move', async () => {
  const [mesh, cad] = [await readMesh(fault('trixi-ring.msh')), readCad(fault('trixi-ring.toml'))];
  const free = (await curve(mesh, { cad })).mesh;
  await expect(writeMesh(join(folder, 'free.inp'), free, { for: 'trixi' })).rejects.toThrow(/would then be invalid/);
  const { mesh: curved, report } = await curve(mesh, { cad, for: 'trixi' });
  expect([report.valid, changeBy('trixi', curved) < 1e-12]).toEqual([true, true]);
});

test.each([
  ['trixi', 2],
  ['nektar', 2],
  ['nektar', 3],
])('%s on repaired hexahedra of order %i', async (solver, order) => {
  const mesh = mapped(grid('hexahedron', 2), ([x, y, z]) => rotated([1 + 0.6 * x, 0, z], 2.6 * y));
  const options = { cad: circle(1), order, minQuality: 0.6, threads: 1 };
  expect(changeBy(solver, (await curve(mesh, options)).mesh)).toBeGreaterThan(1e-4);
  await expectAsProved(solver, await curve(mesh, { ...options, for: solver }));
});

test('a mesh that was curved for no solver changes with a note', async () => {
  const bent = mapped(elevate(grid('quadrilateral', 1), 2), ([x, y]) => [x, y + 2e-4 * x * (1 - x), 0]);
  const notes = [];
  await writeMesh(join(folder, 'bent.msh'), bent, { for: 'nek5000', onNote: (note) => notes.push(note) });
  expect(notes).toContainEqual(expect.stringMatching(/^Nek5000 .* change shape by up to 5.00e-5/));
});
