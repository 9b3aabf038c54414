import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { range, sum } from '../../src/base/arrays.js';
import { drawCad } from '../../src/cad/drawing/drawing.js';
import { curve } from '../../src/curving/curve.js';
import { boundaryOf, connectAsListed } from '../../src/fitted/connect.js';
import { readMesh } from '../../src/formats/mesh-files.js';
import { elevate } from '../../src/mesh/elevate.js';
import { Cells } from '../../src/mesh/mesh.js';
import { refine } from '../../src/meshing/refine/refine.js';
import { splitStraight } from '../../src/meshing/refine/split-straight.js';
import { move } from '../../src/numerics/dense/rigid.js';
import { distance, pointAt } from '../../src/numerics/dense/vector.js';
import { withPool } from '../../src/parallel/pool.js';
import { centreOf } from '../../src/reference/shapes.js';
import { prove, unprovedCells } from '../../src/validity/jacobian/proof.js';
import {
  cadUnder,
  dome,
  groupMesh,
  groupPoints,
  largestOf,
  offUnitSphere,
  pointsWithin,
  usedNodes,
  wallOf,
} from '../support/bodies.js';
import { cellPoints, jacobianAt } from '../support/cells.js';
import { camber, inProject } from '../support/command.js';
import { GRID_KINDS, grid, mapped, spun } from '../support/grids.js';
import { seededRandom } from '../support/random.js';
import { scratchFolder } from '../support/scratch.js';

const folder = scratchFolder();
const refined = (mesh, options) => refine(mesh, { threads: 1, ...options });
const count = (mesh) => new Cells(mesh).count;
const SIZES = { triangle: 1 / 2, tetrahedron: 1 / 6, prism: 1 / 2, pyramid: 1 / 3 };

/** Exact for affine cells. */
function volumeOf(mesh) {
  const cells = new Cells(mesh);
  return sum(
    range(cells.count).map((cell) => {
      const { shape } = cells.blockOf(cell);
      return (SIZES[shape.name] ?? 1) * jacobianAt(shape, mesh.order, cellPoints(mesh, cell), centreOf(shape));
    }),
  );
}

describe.each(GRID_KINDS)('%s', (kind) => {
  test('is split into conforming cells of the same volume, in the same groups', async () => {
    const input = spun(grid(kind, 2), seededRandom(1));
    const { mesh, report } = await refined(input, { levels: 2 });
    const growth = 4 ** (input.dimension - 1);
    expect(report).toMatchObject({ invalid: 0, undecided: 0, order: 1, worst: expect.closeTo(1, 9) });
    expect(volumeOf(mesh) / volumeOf(input)).toBeCloseTo(1, 11);
    expect(count(boundaryOf(connectAsListed(mesh)))).toBe(growth * count(boundaryOf(connectAsListed(input))));
    expect(count(groupMesh(mesh, 'x-low'))).toBe(growth * count(groupMesh(input, 'x-low')));
    expect(largestOf(groupPoints(mesh, 'x-low'), ([x]) => Math.abs(x))).toBe(0);
    expect(usedNodes(mesh)).toHaveLength(mesh.nodeIds.length);
  });

  test.each([2, 3])('keeps its curved geometry at order %i', async (order) => {
    const floor = (x, z) => 0.2 * x ** order + 0.1 * x * z;
    const input = mapped(elevate(spun(grid(kind, 2), seededRandom(2)), order), ([x, y, z]) => [x, y + floor(x, z), z]);
    const { mesh, report } = await refined(input);
    expect(report).toMatchObject({ invalid: 0, order, worst: expect.closeTo(1, 8) });
    const points = pointsWithin(groupMesh(mesh, 'y-low'), 2);
    expect(largestOf(points, ([x, y, z]) => Math.abs(y - floor(x, z)))).toBeLessThan(1e-13);
    expect(usedNodes(mesh)).toHaveLength(mesh.nodeIds.length);
  });

  test.each([1, 3])('gets its new wall nodes on the CAD at order %i', async (order) => {
    const input = dome(kind, 2);
    const { mesh, report } = await refined(input, { cad: cadUnder(input), order, levels: order === 1 ? 2 : 1 });
    expect(report).toMatchObject({ invalid: 0, undecided: 0, order, straightened: { faces: 0 } });
    expect(largestOf(groupPoints(mesh, wallOf(mesh)), offUnitSphere)).toBeLessThan(1e-9);
  });
});

test.each(['quadrilateral', 'triangle', 'prism', 'hexahedron'])('thin layers of a %s stay valid', async (kind) => {
  const input = dome(kind, 4, (t) => (t ? 1e4 ** (t - 1) : 0));
  const { mesh, report } = await refined(input, { cad: cadUnder(input) });
  expect(report).toMatchObject({ invalid: 0, undecided: 0, straightened: { faces: 0 } });
  expect(largestOf(groupPoints(mesh, wallOf(mesh)), offUnitSphere)).toBeLessThan(1e-9);
});

test('tetrahedra keep their shape over many levels', async () => {
  const longest = (mesh) =>
    largestOf(range(count(mesh)), (cell) =>
      largestOf(cellPoints(mesh, cell), (a) => largestOf(cellPoints(mesh, cell), (b) => distance(a, b))),
    );
  const input = spun(grid('tetrahedron', 1), seededRandom(4));
  expect(8 * longest((await refined(input, { levels: 3 })).mesh)).toBeLessThan(1.001 * longest(input));
});

test('a vertex that would invert a child retreats, and that is reported', async () => {
  const bent = mapped(elevate(grid('quadrilateral', 1), 2), ([x, y, z]) => [x, x === 0.5 && y === 0 ? 0.6 : y, z]);
  await withPool({ threads: 1 }, async (pool) => {
    const { known, retreat } = await splitStraight(connectAsListed(bent), pool);
    expect(unprovedCells(await prove(known.mesh, pool))).toEqual([]);
    expect(retreat).toMatchObject({ faces: 2, distance: expect.closeTo(0.15, 12), at: [0.5, 0.6, 0] });
  });
});

test.each([1, 2])('periodic links list the new nodes at order %i', async (order) => {
  const input = await readMesh(inProject('meshes/sector-periodic.msh'));
  const { mesh } = await refined(input, { order });
  const links = mesh.periodic.filter(({ dimension }) => dimension === mesh.dimension - 1);
  expect(links.length).toBeGreaterThan(0);
  const faces = new Cells(mesh, mesh.dimension - 1);
  for (const { image, pairs, transform } of links) {
    const sourceOf = new Map(range(pairs.length / 2).map((k) => [pairs[2 * k], pairs[2 * k + 1]]));
    const own = range(faces.count).filter((face) => mesh.entities[faces.entityOf(face)].id === image);
    const gap = (node) =>
      distance(pointAt(mesh.points, node), move(transform, pointAt(mesh.points, sourceOf.get(node))));
    expect(
      Math.abs(
        largestOf(
          own.flatMap((face) => [...faces.nodesOf(face)]),
          gap,
        ),
      ),
    ).toBeLessThan(1e-7);
  }
});

test('a curved mesh of odd order gets its new nodes on the CAD', async () => {
  const cad = drawCad({ version: 1, curves: { wall: { type: 'circle', radius: 1 } } });
  const { mesh: input } = await curve(dome('mixed-2d', 2), { cad, order: 3, threads: 1 });
  const { mesh, report } = await refined(input, { cad, levels: 2 });
  expect(report).toMatchObject({ order: 3, invalid: 0, cells: 16 * count(input) });
  expect(largestOf(groupPoints(mesh, 'y-low'), offUnitSphere)).toBeLessThan(1e-12);
});

test('the command writes what it reports, and refuses what cannot be', async () => {
  const [input, output] = [inProject('meshes/naca-layers.msh'), join(folder, 'fine.msh')];
  const words = ['refine', input, '-o', output, '--threads', '1'];
  const { status, json } = camber([...words, '--cad', inProject('geometry/naca0012.toml'), '--json']);
  expect([status, json.invalid, json.cells]).toEqual([0, 0, 4 * count(await readMesh(input))]);
  expect(count(await readMesh(output))).toBe(json.cells);
  for (const levels of ['0', '20'])
    expect(camber([...words, '--levels', levels])).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/levels/),
    });
});
