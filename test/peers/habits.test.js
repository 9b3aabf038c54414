/** One bush, as other exporters write it and other meshers mesh it. The truth is its profile, by formula. */
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { findSkin, skinMesh } from '../../src/association/skin.js';
import { curve, readCad, readMesh } from '../../src/index.js';
import { pointAt } from '../../src/numerics/dense/vector.js';
import { largestOf, usedNodes } from '../support/bodies.js';
import { shaken } from '../support/grids.js';
import { gmshTool } from '../support/python.js';
import { seededRandom } from '../support/random.js';
import { scratchFolder } from '../support/scratch.js';

const { abs, hypot, min } = Math;
const folder = scratchFolder();

function offBush([x, y, z]) {
  const r = hypot(x, y);
  const side = r > 0.7 && z > 1.5 ? abs(hypot(r - 0.7, z - 1.5) - 0.3) : min(abs(r - 1), abs(z - 1.8));
  return min(abs(r - 0.4), abs(z), side);
}

async function curved(mesh, cad, options) {
  const result = await curve(await readMesh(join(folder, `${mesh}.msh`)), {
    cad: await readCad(join(folder, cad)),
    minQuality: 0.02,
    ...options,
  });
  expect(result.report).toMatchObject({ invalid: 0, undecided: 0, straightened: { faces: 0 } });
  const skin = skinMesh(result.mesh, findSkin(result.mesh));
  return { ...result.report, boundary: usedNodes(skin).map((node) => pointAt(skin.points, node)) };
}

beforeAll(async () => {
  gmshTool('habits.py', folder);
  // One start of OpenCascade fills the cache for all.
  await readCad(readdirSync(folder).flatMap((file) => (/\.(step|brep)$/.test(file) ? [join(folder, file)] : [])));
});

test.each([
  ...['bush.brep', 'unsewn.step', 'solid-twice.step', 'construction-geometry.step', 'two-halves.step'].map((cad) => [
    cad,
    1e-6,
  ]),
  ...['one-line', 'long-preamble', 'signed', 'unicode-names', 'no-names', 'other-schema', 'vendor-entities'].map(
    (name) => [`${name}.step`, 1e-9],
  ),
  ['declared-in-metres.step', 1e-9],
  ['eight-digits.step', 1e-6],
  // The chords of the mesh are 0.03 deep. A surface through the vertices of another mesh is good to a small part of that.
  ['fine.stl', 1e-3],
  ['untidy.stl', 1e-3],
  ['slivers.stl', 1e-3],
  ['quadratic-volume.msh', 1e-3],
])('a mesh lands on %s', async (cad, tolerance) => {
  const report = await curved('plain', cad);
  expect(report.cad.notOnCad).toEqual([]);
  expect(largestOf(report.boundary, offBush)).toBeLessThan(tolerance);
});

test.each([
  ['five-digits'],
  ['single-precision'],
  ['noisy'],
  ['refined'],
  ['refined-in-metres', 1e3],
  ['split-into-hexahedra'],
  ['refined-quadrilaterals'],
  ['across-faces'],
  ['from-coarse-stl'],
  ['from-like-stl'],
])('the mesh %s lands on the CAD', async (mesh, factor = 1) => {
  const report = await curved(mesh, 'bush.step');
  expect(report.cad.notOnCad).toEqual([]);
  expect(largestOf(report.boundary, (point) => offBush(point.map((value) => value * factor)))).toBeLessThan(1e-6);
  expect(report.cad.distance).toBeLessThan(0.3 * report.cad.distanceBefore);
});

test.each([1, 2, 3, 4, 5, 6])('a low minQuality leaves no face straightened, with rounding errors %i', async (seed) => {
  const linear = shaken(await readMesh(join(folder, 'refined-in-metres.msh')), 1e-17, seededRandom(seed));
  const { report } = await curve(linear, { cad: await readCad(join(folder, 'bush.step')), minQuality: 0.02 });
  expect(report).toMatchObject({ invalid: 0, undecided: 0, straightened: { faces: 0 } });
});

test('where one chord that was split twice spans a whole fillet, the mesh is valid and says how far off it stays', async () => {
  const cad = await readCad(join(folder, 'bush.step'));
  const { mesh, report } = await curve(await readMesh(join(folder, 'refined-twice.msh')), { cad, minQuality: 0.02 });
  const skin = skinMesh(mesh, findSkin(mesh));
  const gaps = usedNodes(skin).map((node) => offBush(pointAt(skin.points, node)));
  expect([report.valid, report.cad.notOnCad]).toEqual([true, []]);
  expect(Math.max(...gaps)).toBeLessThan(report.straightened.distance + 1e-6);
  expect(gaps.filter((gap) => gap > 1e-6).length).toBeLessThanOrEqual(6 * report.straightened.faces);
});

test('half a model keeps its cut, and is not said to be off the CAD', async () => {
  const report = await curved('half-model', 'bush.step');
  expect(report.cad.offCad).toEqual([]);
  expect(largestOf(report.boundary, (point) => min(abs(point[1]), offBush(point)))).toBeLessThan(1e-6);
});

test('a fillet that the CAD lacks is said to be off it, and is curved from the estimate', async () => {
  const report = await curved('plain', 'no-fillet.step');
  expect(report.cad.offCad).toHaveLength(1);
  expect(report.cad.offCad[0].at[2]).toBeGreaterThan(1.5);
  expect(largestOf(report.boundary, offBush)).toBeLessThan(0.012);
});

test.each(['plain', 'refined', 'from-like-stl'])(
  'CAD that is an eighth too large is refused for the mesh %s',
  async (mesh) => {
    await expect(curved(mesh, 'too-large.step')).rejects.toThrow(/fits no part of the mesh.*--snap/s);
  },
);
