/** Contact is told from overlap by depth, however flat the angle at which two sides cross. */
import { expect, test } from 'vitest';
import { range } from '../../src/base/arrays.js';
import { check } from '../../src/index.js';
import { elevate } from '../../src/mesh/elevate.js';
import { add, distance } from '../../src/numerics/dense/vector.js';
import { nodePoints } from '../../src/reference/lattice.js';
import { centreOf, margins, SHAPES } from '../../src/reference/shapes.js';
import { cellsOf, meshOfCells } from '../support/assemblies.js';
import { cellList, placeIn } from '../support/brute-force.js';
import { positionAt } from '../support/cells.js';
import { CELL_SHAPES, grid, mapped, rotated } from '../support/grids.js';
import { pick, seededRandom } from '../support/random.js';

/** The corners of the blocks of a frame, outer and inner. It is open between its first and last block, along y = 0 to 1. */
const FRAME = [
  [0, 0, 0, 1],
  [1, 0, 1, 1],
  [3, 0, 2, 1],
  [3, 4, 2, 3],
  [-3, 4, -2, 3],
  [-3, 0, -2, 1],
  [-1, 0, -1, 1],
  [0, 0, 0, 1],
];

/**
 * One connected strip whose ends meet at x = 0. `ends` moves the corners of the first and the last end, and `bend` then
 * maps the whole, so that the sides of the two ends stay nearly on top of each other.
 */
function frame(kind, order, ends, bend) {
  const cells = range(7).flatMap((k) => {
    const corner = (station, y, z) => {
      const point = [FRAME[station][2 * y], FRAME[station][2 * y + 1], z];
      return station % 7 === 0 ? add(point, ends[station / 7](y, z)) : point;
    };
    const block = mapped(grid(kind, 1), ([x, y, z]) => {
      const corners = SHAPES.hexahedron.vertices.map(([i, j, l]) => corner(k + i, j, l));
      const point = positionAt(SHAPES.hexahedron, 1, corners, [x, y, z]);
      return SHAPES[kind].dimension === 2 ? point.with(2, 0) : point;
    });
    return cellsOf(block, 0);
  });
  return mapped(elevate(meshOfCells(cells), order), bend);
}

/** The deepest that a sample point of the last block lies in both it and the first, in reference coordinates. */
function depthByBruteForce(mesh) {
  const all = cellList(mesh);
  const [first, last] = [all.slice(0, all.length / 7), all.slice(-all.length / 7)];
  const depthIn = (cell, at) => (at ? Math.min(...margins(cell.shape, at)) : -1);
  let deepest = 0;
  for (const cell of last) {
    const centre = centreOf(cell.shape);
    for (const inwards of [3e-5, 3e-4, 3e-3, 3e-2]) {
      for (const rim of nodePoints(cell.shape, 3)) {
        const at = rim.map((value, c) => value + inwards * (centre[c] - value));
        const point = positionAt(cell.shape, mesh.order, cell.points, at);
        if (depthIn(cell, at) <= deepest) continue;
        for (const other of first.filter(({ points }) => points.some((own) => distance(own, point) < 1)))
          deepest = Math.max(deepest, Math.min(depthIn(cell, at), depthIn(other, placeIn(other, point))));
      }
    }
  }
  return deepest;
}

const CASES = CELL_SHAPES.flatMap((kind) => [1, 2, 3].map((order) => [kind, order]));

test.each(CASES)('nearly parallel crossings agree with brute force: %s, order %i', async (kind, order) => {
  const random = seededRandom(100 * order + kind.length);
  const logUniform = (low, high) => low * (high / low) ** random();
  const { dimension } = SHAPES[kind];
  const verdicts = range(dimension === 2 ? 60 : order === 1 ? 20 : 6).map(async (trial) => {
    // The tolerance is 1e-6. The last end goes far deeper, or a small part of that, or stays short.
    const reach = [logUniform(3e-5, 0.2), logUniform(1e-9, 1e-7), -logUniform(1e-9, 1e-3)][trial % 3];
    // Both ends are pointed by about the tolerance, so that their sides cross flatly. An overlap may also taper to nothing.
    const [narrowing, taper] = [logUniform(1e-9, 1e-5), pick([0, 1, 1.5], random)];
    const inwards = (y, z) => [0, narrowing * (1 - 2 * y), narrowing * (1 - 2 * z)];
    const ends = [inwards, (y, z) => add(inwards(y, z), [reach * (reach > 0 ? 1 - taper * y : 1), 0, 0])];
    const [curvature, turn, shift] = [order > 1 ? 0.03 * random() : 0, 6 * random(), 3 * random()];
    const bend = ([x, y, z]) => {
      const bent = [x + curvature * y * y, y + curvature * x * x, z && z + curvature * x * y * z];
      return add(rotated(bent, turn, dimension === 3 ? shift : 0), [shift, 0, 0]);
    };
    const mesh = frame(kind, order, ends, bend);
    const [report, depth] = [await check(mesh, { threads: 1 }), depthByBruteForce(mesh)];
    const trace = JSON.stringify({ trial, reach, narrowing, taper, depth, exempt: report.exempt });
    expect([report.invalid, report.undecidedOverlaps], trace).toEqual([0, 0]);
    // Only a depth that the report owns up to may hide an overlap.
    if (depth > Math.max(3e-6, 3 * report.exempt.depth)) expect(report.valid, trace).toBe(false);
    if (trial % 3 > 0) expect([report.valid, depth < 1e-6], trace).toEqual([true, true]);
    return report.valid;
  });
  expect(new Set(await Promise.all(verdicts)).size).toBe(2);
});
