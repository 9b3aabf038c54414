/** CAD with parts that are much thinner than the cells: a blunt edge, and a nose that the faces bridge. */
import { expect, test } from 'vitest';
import { range, sharedCopy } from '../../src/base/arrays.js';
import { curve, remesh } from '../../src/index.js';
import { Cells } from '../../src/mesh/mesh.js';
import { addScaled } from '../../src/numerics/dense/vector.js';
import { arc, largestOf, line, polygon } from '../support/bodies.js';
import { grid, mapped, pointsOf, rotated } from '../support/grids.js';

const { PI } = Math;

/** A curve in the x-z plane, turned about the z axis by some angle. */
const revolved = ({ curve: profile, from, to }, angle, edges) => ({
  surface: { kind: 'revolution', curve: profile, origin: [0, 0, 0], axis: [0, 0, 1] },
  domain: [0, angle, from, to],
  trims: polygon([0, from, 0], [angle, from, 0], [angle, to, 0], [0, to, 0]),
  edges,
  box: [-2, -2, -1, 2, 2, 1],
});

test('each edge beside a narrow strip that bends goes onto its own rim', async () => {
  // One face goes round a blade's nose, so it shares both rims with the blunt edge.
  const [width, angle] = [1e-4, 1.2];
  const poles = [
    [1, 0, 0],
    [0.4, 0, -0.8],
    [1.6, 0, -0.8],
    [1 + width, 0, 0],
  ];
  const onSection = (t) =>
    poles.reduce((point, pole, k) => addScaled(point, pole, [1, 3, 3, 1][k] * t ** k * (1 - t) ** (3 - k)), [0, 0, 0]);
  const along = { degree: 3, knots: [0, 0, 0, 0, 1, 1, 1, 1], periodic: false };
  const section = (turn) => [
    { curve: { kind: 'nurbs', along, poles: poles.flatMap((pole) => [...rotated(pole, turn), 1]) }, from: 0, to: 1 },
    line(rotated(poles[3], turn), rotated(poles[0], turn)),
  ];
  const cad = {
    name: 'blunt ring',
    faces: section(0).map((side, k) => revolved(side, angle, [0, 1, 2 + k, 4 + k])),
    edges: [arc(1, 0, angle), arc(1 + width, 0, angle), ...section(0), ...section(angle)],
  };
  const input = mapped(grid('triangle', 8), ([x, y]) => rotated(onSection(y < 1 ? (8 * y) / 7 : 0), angle * x));
  const { mesh, report } = await curve(input, { cad, cadScale: 1, threads: 1 });
  expect(report).toMatchObject({ valid: true, straightened: { faces: 0 } });
  expect(pointsOf(mesh).filter(([x, y, z]) => Math.hypot(Math.hypot(x, y) - 1 - width, z) < 1e-9)).toHaveLength(17);
});

const HEIGHT = 0.08;
const meridian = { kind: 'ellipse', centre: [0, 0, 0], first: [1, 0, 0], second: [0, 0, HEIGHT] };
const seam = { curve: meridian, from: -PI / 2, to: PI / 2 };
const lens = { name: 'lens', faces: [revolved(seam, 2 * PI, [0])], edges: [seam] };
const offLens = ([x, y, z]) => Math.abs(Math.hypot(x, y, z / HEIGHT) - 1);

/** One layer of tetrahedra between the lens's flanks, which stops short of its nose. */
function bridgedLens() {
  const disc = mapped(grid('triangle', 6), (point) => {
    const [x, y] = point.map((value) => 2 * value - 1);
    return [0.8 * x * Math.sqrt(1 - y ** 2 / 2), 0.8 * y * Math.sqrt(1 - x ** 2 / 2), 0];
  });
  const [triangles, count] = [new Cells(disc), disc.nodeIds.length];
  const points = [-1, 1].flatMap((side) =>
    pointsOf(disc).flatMap(([x, y]) => [x, y, side * HEIGHT * Math.sqrt(1 - x * x - y * y)]),
  );
  // Vertices rise in the order of their numbers, so neighbours take the same diagonals.
  const nodes = range(triangles.count).flatMap((cell) => {
    const front = [...triangles.nodesOf(cell)];
    return front
      .toSorted((a, b) => a - b)
      .flatMap((vertex) => {
        const own = [...front, vertex + count];
        front[front.indexOf(vertex)] += count;
        return own;
      });
  });
  const ids = (length) => sharedCopy(Float64Array.from(range(length), (k) => k + 1));
  const entity = sharedCopy(new Int32Array(nodes.length / 4));
  return {
    ...disc,
    dimension: 3,
    points: sharedCopy(Float64Array.from(points)),
    nodeIds: ids(2 * count),
    blocks: [{ shape: 'tetrahedron', nodes: sharedCopy(Int32Array.from(nodes)), ids: ids(entity.length), entity }],
    entities: [{ dimension: 3, id: 1, groups: [] }],
    groups: [],
  };
}

test('faces that bridge a nose follow it, once cells may change', async () => {
  const [input, options] = [bridgedLens(), { cad: lens, cadScale: 1, threads: 1 }];
  expect((await curve(input, options)).report.cad.offCad).toMatchObject([{ faces: 48 }]);
  for (const { mesh, report } of [
    await curve(input, { ...options, split: true }),
    await remesh(input, { ...options, size: 0.25 }),
  ]) {
    expect(report).toMatchObject({ valid: true, straightened: { faces: 0 }, cad: { offCad: [] } });
    expect(largestOf(pointsOf(mesh), ([x, y]) => Math.hypot(x, y))).toBeGreaterThan(0.999);
    expect(
      largestOf(
        pointsOf(mesh).filter(([x, y]) => Math.hypot(x, y) > 0.999),
        offLens,
      ),
    ).toBeLessThan(1e-9);
  }
});
