import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { writeMesh } from '../../src/formats/mesh-files.js';
import { elevate } from '../../src/mesh/elevate.js';
import { INVALID, VALID } from '../../src/validity/jacobian/prover.js';
import { judged } from '../support/cells.js';
import { CELL_SHAPES, grid, shaken, spun } from '../support/grids.js';
import { askPython } from '../support/python.js';
import { seededRandom } from '../support/random.js';
import { scratchFolder } from '../support/scratch.js';

const folder = scratchFolder();

/** Cells a side, and at orders 2, 3 and 4 the shake, over the cell size, that spoils some cells but not all. */
const SHAKES = {
  triangle: [8, 0.15, 0.06, 0.03],
  quadrilateral: [10, 0.15, 0.06, 0.025],
  tetrahedron: [3, 0.13, 0.06, 0.028],
  prism: [4, 0.1, 0.04, 0.019],
  pyramid: [2, 0.1, 0.04, 0.018],
  hexahedron: [4, 0.11, 0.05, 0.022],
};

describe.each(CELL_SHAPES)('a shaken %s grid', (name) => {
  test.each([2, 3, 4])('of order %i has the invalid cells and the qualities that Gmsh finds', async (order) => {
    const random = seededRandom(order);
    const count = SHAKES[name][0];
    const mesh = shaken(elevate(spun(grid(name, count), random), order), SHAKES[name][order - 1] / count, random);
    const path = join(folder, `${name}-${order}.msh`);
    await writeMesh(path, mesh);
    const [theirs] = askPython('gmsh_quality.py', [{ path }]);
    const ours = judged(mesh);
    const invalid = ours.filter(({ id }) => theirs[id] <= 0).length;
    expect(invalid).toBeGreaterThan(0.05 * ours.length);
    expect(invalid).toBeLessThan(0.95 * ours.length);
    expect(ours.map(({ verdict }) => verdict)).toEqual(ours.map(({ id }) => (theirs[id] > 0 ? VALID : INVALID)));
    // Each side finds both extremes of J to a thousandth of the largest. Samples of a pyramid can miss them by more.
    const tolerance = name === 'pyramid' ? 2e-2 : 4e-3;
    expect(Math.max(...ours.map(({ id, quality }) => Math.abs(quality - theirs[id])))).toBeLessThan(tolerance);
  });
});
