/** Remeshing, measured by the definitions in `support/metrics.js` and against exact shapes. */
import { describe, expect, test } from 'vitest';
import { range } from '../../src/base/arrays.js';
import { check, curve, extrude, generateMesh, readCad, readMesh, remesh } from '../../src/index.js';
import { elevate } from '../../src/mesh/elevate.js';
import { Cells } from '../../src/mesh/mesh.js';
import { AdaptiveMesh } from '../../src/meshing/refine/adaptive.js';
import { move } from '../../src/numerics/dense/rigid.js';
import { distance, norm, pointAt, tangentsOf, unit } from '../../src/numerics/dense/vector.js';
import { remeshText } from '../../src/report/text/remesh.js';
import {
  arc,
  cadUnder,
  curvesCad,
  dome,
  filtered,
  groupMesh,
  groupPoints,
  largestOf,
  offUnitSphere,
  pointsWithin,
  sphereCad,
  wallOf,
} from '../support/bodies.js';
import { inProject } from '../support/command.js';
import { grid, mapped, pointsOf, rotated, SIDE_NAMES } from '../support/grids.js';
import { fitTo, randomLayer, sampledOn, sizeOfGroup, stretched } from '../support/metrics.js';
import { seededRandom } from '../support/random.js';
import { cutIntoSimplices, LAYERS, layered, withInnerFaces } from '../support/remeshing.js';

async function remeshed(mesh, options) {
  const notes = [];
  const result = await remesh(mesh, { order: 1, threads: 1, onNote: (note) => notes.push(note), ...options });
  expect(result.report).toMatchObject({ valid: true, straightened: { faces: 0 } });
  const text = remeshText(result.report, { input: 'in', cad: ['cad'], metric: 'metric', output: 'out' });
  return { ...result, notes: notes.join(' '), text: text.join('\n') };
}

const sample = async (name) => [
  await readMesh(inProject(`meshes/${name}.msh`)),
  await readCad(inProject(`geometry/${name}.step`)),
];
const expectSameSizes = (mesh, input) =>
  expect(mesh.groups.map(({ name }) => sizeOfGroup(mesh, name))).toEqual(
    input.groups.map(({ name }) => expect.closeTo(sizeOfGroup(input, name), 10)),
  );

describe.each([
  ['triangle', 0.06, 300, [1, 2, 3]],
  ['tetrahedron', 0.3, 30, [4, 5]],
])('a box of %s cells', (kind, size, stretch, seeds) => {
  test.each(seeds)('follows a random layer, and keeps its regions and its baffle, seed %i', async (seed) => {
    const input = withInnerFaces(grid(kind, 4));
    const metric = randomLayer(seededRandom(seed), { size, stretch, isPlanar: kind === 'triangle' });
    const { mesh, report } = await remeshed(input, { metric });
    const fit = fitTo(mesh, metric);
    expect(fit.unit).toBeGreaterThan(0.85);
    expect(fit.worst).toBeGreaterThan(0.2);
    expect(report.metric.unitEdges).toBeCloseTo(fit.unit, 9);
    expect(report.metric.leastMeanRatio).toBeCloseTo(fit.worst, 6);
    expect(Math.abs(Math.log(report.predictedCells / report.cells))).toBeLessThan(0.4);
    expectSameSizes(mesh, input);
    expect([...mesh.nodeIds]).toEqual(range(report.nodes).map((node) => node + 1));
  });

  test('goes back to a few cells', async () => {
    const { mesh, report } = await remeshed(grid(kind, 6), { size: 2 });
    expect(report.cells).toBeLessThan(kind === 'triangle' ? 3 : 30);
    expectSameSizes(mesh, grid(kind));
  });
});

test('a metric at the vertices is interpolated geometrically, and graded only if that is asked', async () => {
  const input = grid('triangle', 1);
  const size = ([x]) => 0.01 * 20 ** x;
  const plain = await remeshed(input, { metric: sampledOn(input, size) });
  expect(fitTo(plain.mesh, size).unit).toBeGreaterThan(0.95);
  expect(plain.report.limited).toBeNull();
  const graded = await remeshed(input, { metric: sampledOn(input, size), grading: 0.02 });
  expect(fitTo(graded.mesh, ([x]) => 0.01 * 3 ** x).unit).toBeGreaterThan(0.9);
});

test('a plane in space is remeshed as the x-y plane is', async () => {
  const input = mapped(grid('triangle', 3), (point) => rotated(point, 0.4, 1.1));
  const { mesh, report } = await remeshed(input, { size: 0.07 });
  expect(report.metric.unitEdges).toBeGreaterThan(0.95);
  expectSameSizes(mesh, input);
});

test('the result is the same for any thread count, also when it is made in pieces', async () => {
  const [first, second] = await Promise.all(
    [1, 2].map((threads) => remeshed(grid('triangle', 4), { size: 0.007, threads, periodic: [['x-low', 'x-high']] })),
  );
  expect(first.report.nodes).toBeGreaterThan(20_000);
  expect(first.report.metric.unitEdges).toBeGreaterThan(0.98);
  expect(first.mesh.points.every((value, at) => value === second.mesh.points[at])).toBe(true);
  expect(groupPoints(first.mesh, 'x-high')).toHaveLength(first.mesh.periodic[0].pairs.length / 2);
});

describe.each(['triangle', 'tetrahedron'])('a dome of %s cells', (kind) => {
  const input = dome(kind, 4);
  const [cad, wall] = [cadUnder(input), wallOf(input)];
  const corners = pointsOf(dome(kind, 1));

  test.each([0.15, 0.6])('stays on its CAD, with its corners, at size %s', async (size) => {
    const { mesh, report } = await remeshed(input, { cad, size, order: 3 });
    expect(Math.sign(report.cells - new Cells(input).count)).toBe(size < 0.3 ? 1 : -1);
    expect(largestOf(groupPoints(mesh, wall), offUnitSphere)).toBeLessThan(1e-12);
    const vertices = pointsOf(elevate(mesh, 1));
    for (const corner of corners) expect(-largestOf(vertices, (point) => -distance(point, corner))).toBeLessThan(1e-12);
    expect(report.cad.distance).toBeLessThan(size ** 4 / 20);
  });

  test('is put on the CAD first, if its vertices are near that', async () => {
    const { mesh } = await remeshed(
      mapped(input, (point) => point.map((value) => 1.002 * value)),
      { cad, cadScale: 1, size: 0.2 },
    );
    expect(largestOf(groupPoints(mesh, wall), offUnitSphere)).toBeLessThan(1e-12);
  });

  test('follows the estimate of its wall without CAD', async () => {
    const { mesh, report } = await remeshed(input, { size: 0.15 });
    expect(report.geometry).toBe('estimated');
    // The chords lie up to 0.008 inside.
    expect(largestOf(groupPoints(mesh, wall), offUnitSphere)).toBeLessThan(1e-3);
  });

  test('follows its own faces if it is curved, and takes a metric at its vertices or at all its nodes', async () => {
    const { mesh: curved } = await curve(input, { cad, order: 3, threads: 1 });
    const own = largestOf(pointsWithin(groupMesh(curved, wall), 60), offUnitSphere);
    const size = ([, y]) => 0.2 + 0.1 * y;
    for (const metric of [elevate(curved, 1), curved].map((mesh) => sampledOn(mesh, size))) {
      const { mesh, report } = await remeshed(curved, { metric });
      expect(report.geometry).toBe('mesh');
      expect(largestOf(groupPoints(mesh, wall), offUnitSphere)).toBeLessThan(1.1 * own);
      expect(fitTo(mesh, size).unit).toBeGreaterThan(0.85);
    }
  });

  test.each([0.12, 0.5])('keeps its stacks, with their heights, at size %s', async (size) => {
    const stacked = await layered(input, cad);
    const { mesh, report, notes, text } = await remeshed(stacked, { cad, size });
    const feet = new Cells(groupMesh(mesh, wall)).count;
    expect(Math.sign(feet - new Cells(groupMesh(input, wall)).count)).toBe(size < 0.3 ? 1 : -1);
    expect(report.shapes[kind === 'triangle' ? 'quadrilateral' : 'prism']).toBe(LAYERS.layers * feet);
    expect(report.stackedCells).toBe(LAYERS.layers * feet);
    expect(text).toMatch(/^Stacks .* not measured/m);
    expect(notes).not.toContain('stacks');
    const heights = pointsOf(mesh).map((point) => norm(point) - 1);
    for (const height of [0, 0.004, 0.01, 0.019])
      expect(heights.filter((own) => Math.abs(own - height) <= 0.02 * height + 1e-12)).toHaveLength(
        groupPoints(mesh, wall).length,
      );
    expect((await remeshed(stacked, { cad, size, order: 2 })).report.worst).toBeGreaterThan(0.5);
  });
});

test('an O-grid changes only along its wall, and says so', async () => {
  const { report, notes } = await remeshed(await readMesh(inProject('meshes/cylinder.msh')), { size: 0.05 });
  expect(report.cells / 16).toBe(report.metric.edges);
  expect(report.stackedCells).toBe(report.cells);
  expect((0.05 * report.metric.edges) / Math.PI).toBeCloseTo(1, 1);
  expect(notes).toContain('All the cells that can be remeshed are in stacks');
});

test('an extruded mesh keeps its prisms, and its ends stay periodic', async () => {
  const { mesh: input } = await extrude(grid('triangle', 3), { length: 2, cells: 2, periodic: true, threads: 1 });
  const { mesh, report } = await remeshed(input, { size: 0.1 });
  expect(Object.keys(report.shapes)).toEqual(['prism']);
  expect(report.metric.unitEdges).toBeGreaterThan(0.95);
  expect(mesh.periodic[0].pairs).toHaveLength((2 * report.nodes) / 3);
  expectSameSizes(mesh, input);
});

test('triangles in space are remeshed on their CAD face', async () => {
  const input = groupMesh(dome('tetrahedron', 3), 'z-low');
  const metric = (point) => stretched([1, 0.04, 0.2], [unit(point), ...tangentsOf(unit([point[0], point[1], 1e-3]))]);
  const { mesh, report } = await remeshed(input, { cad: sphereCad(), metric: sampledOn(input, metric), order: 2 });
  expect(report.cells).toBeGreaterThan(100);
  expect(report.metric.unitEdges).toBeGreaterThan(0.85);
  expect(largestOf(groupPoints(mesh, 'z-low'), offUnitSphere)).toBeLessThan(1e-12);
});

test('a sector stays periodic, under a metric that is not', async () => {
  const [input, cad] = await sample('sector-periodic');
  const { mesh, report } = await remeshed(input, {
    cad,
    metric: sampledOn(input, ([, y]) => 0.2 + 0.2 * Math.abs(y)),
    order: 2,
  });
  expect(report.limited.atPartners).toBeGreaterThan(0);
  const links = mesh.periodic.filter(({ dimension }) => dimension === 2);
  expect(links).not.toEqual([]);
  for (const { pairs, transform, image } of links) {
    const side = filtered(mesh, (shape, entity) => shape.dimension === 2 && entity.id === image);
    expect(new Set(pairs.filter((_, k) => k % 2 === 0))).toEqual(new Set(side.blocks[0].nodes));
    for (let k = 0; k < pairs.length; k += 2)
      expect(
        distance(move(transform, pointAt(mesh.points, pairs[k + 1])), pointAt(mesh.points, pairs[k])),
      ).toBeLessThan(1e-9);
  }
});

test('sides that match stay so where the metric lets them, and a note tells of the others', async () => {
  const { mesh, notes } = await remeshed(grid('triangle', 4), { metric: ([x]) => 0.05 + 0.2 * x });
  const places = SIDE_NAMES.slice(0, 4).map((name, side) =>
    groupPoints(mesh, name)
      .map((point) => point[1 - (side >> 1)])
      .sort(),
  );
  expect(places[3]).toEqual(places[2].map((place) => expect.closeTo(place, 12)));
  expect(places[0].length).toBeGreaterThan(3 * places[1].length);
  expect(notes).toMatch(/"x-low" and "x-high" had matching faces.*--periodic x-low,x-high/);
});

describe('cells that cannot be remeshed', () => {
  test.each([
    ['quadrilateral', 6, 0.02, ([x]) => x > 0.5],
    ['pyramid', 3, 0.12, (centre) => centre.every((value) => value > 0 && value < 1)],
  ])(
    'of a %s grid stay as they are, with a note, and the metric is blended towards them',
    async (shape, count, size, isCut) => {
      const input = cutIntoSimplices(grid(shape, count), isCut);
      const cornersOf = (mesh) =>
        Array.from(mesh.blocks.find((block) => block.shape === shape).nodes, (node) => pointAt(mesh.points, node));
      const { mesh, report, notes } = await remeshed(input, { size });
      expect(cornersOf(mesh)).toEqual(cornersOf(input));
      expect(report.kept).toEqual({ [shape]: report.shapes[shape] });
      expect(notes).toContain(
        `stay as they are, and the metric is blended towards their size: ${report.shapes[shape]} ${shape}s`,
      );
      expect(report.cells).toBeGreaterThan(2 * new Cells(input).count);
      expect(report.limited.leastMeanRatio).toBeGreaterThan(0.3);
      expectSameSizes(mesh, input);
    },
  );

  test('are those at hanging nodes too', async () => {
    const adaptive = new AdaptiveMesh(grid('triangle', 4));
    adaptive.refine(new Set([10]));
    const { report } = await remeshed(adaptive.mesh, { size: 0.08 });
    expect(report.hanging.nodes).toBe(3);
    expect(report.kept.triangle).toBeLessThan(10);
  });

  test('are all that a mesh of hexahedra has, which the first line says', async () => {
    const input = grid('hexahedron', 2);
    const { mesh, text } = await remeshed(input, { size: 0.1 });
    expect(mesh.points).toEqual(input.points);
    expect(text).toMatch(/^NOT REMESHED/);
  });
});

describe('a metric that cannot be met', () => {
  test('is limited by the curvature of a wall, and the summary says by how much it is missed', async () => {
    const input = await generateMesh(curvesCad(arc(1)), { size: 0.2 });
    const { mesh, report, text } = await remeshed(input, { cad: curvesCad(arc(1)), size: 50, order: 2 });
    expect(new Cells(mesh, 1).count).toBeGreaterThanOrEqual(5);
    expect(report.cells).toBeLessThan(20);
    expect(report.limited.atCurvedWalls).toBeGreaterThan(0);
    expect(text).toMatch(/^METRIC NOT MET: only 0% of the edges have its length; 100% are shorter, down to 0\.0\d+\./);
  });

  test('is limited where a thin layer turns fast, away from any wall', async () => {
    const metric = ([x, y]) => {
      const across = unit([x + 0.2, y + 0.2, 0]);
      return stretched(
        [1e-5 + 0.4 * Math.abs(Math.hypot(x + 0.2, y + 0.2) - 0.6), 0.2, 1],
        [across, [-across[1], across[0], 0], [0, 0, 1]],
      );
    };
    const { report } = await remeshed(grid('triangle', 4), { metric });
    expect(report.limited.atTurningLayers).toBeGreaterThan(0);
    expect(report.limited.unitEdges).toBeGreaterThan(0.75);
  });
});

test.each([1, -1])(
  'triangles 10,000 times as long as high line a curved wall, on its side %i, pass after pass',
  async (side) => {
    const cad = curvesCad(arc(1));
    const metric = (point) => {
      const [across, height] = [unit(point), Math.abs(norm(point) - 1)];
      return stretched([1e-5 + 0.3 * height, 0.1 + 0.3 * height, 1], [across, [-across[1], across[0], 0], [0, 0, 1]]);
    };
    let mesh = mapped(
      dome('triangle', 4, (t) => 0.5 * side * t, 2),
      ([x, y]) => [x, side * y, 0],
    );
    for (const [pass, order] of [1, 1, 2].entries()) {
      const result = await remeshed(mesh, { cad, metric: pass === 0 ? metric : sampledOn(mesh, metric), order });
      ({ mesh } = result);
      expect(result.report.metric.unitEdges).toBeGreaterThan(0.8);
      expect(result.report.cells).toBeLessThan(1600);
    }
    expect((await check(mesh, { threads: 1 })).worst).toBeGreaterThan(0.3);
    const heights = pointsOf(elevate(mesh, 1)).map(offUnitSphere);
    const [onWall, onFirst] = [0, 1.2e-5].map(
      (height) => heights.filter((own) => Math.abs(own - height) < 3e-6).length,
    );
    // The wall is 2 long, and layers run out at its two ends.
    expect(onWall).toBeLessThan(28);
    expect(onFirst).toBe(onWall - 2);
  },
);

test.each([
  [{}, /either --metric or --size\./],
  [{ size: 1, metric: () => 1 }, /and not both/],
  [{ size: 0 }, /size must be a positive number/],
  [{ size: 1e-9 }, /asks for about 2\.\de18 cells, which is too many/],
  [{ size: 1, grading: 0 }, /grading must be/],
  [{ metric: { components: 1, values: [1, 1, 1] } }, /has 3 values, but the mesh has 4 vertices/],
  [{ metric: { components: 1, values: [1, 1, -2, 1] } }, /vertex 3 at \(1, 1, 0\): the size is -2/],
  [
    { metric: { components: 3, values: [1, 0, 1, 1, 2, 1, 1, 0, 1, 1, 0, 1] } },
    /vertex 2 .* 1 2 1 is not positive definite: its eigenvalues are 3, -1/,
  ],
  [{ metric: () => [1, 0, Number.NaN] }, /metric at \([01], [01], 0\).*not positive definite/],
  [{ metric: () => [1, 1] }, /there are 2 numbers/],
])('%o is refused', async (options, words) => {
  await expect(remesh(grid('triangle', 1), options)).rejects.toThrow(words);
});
