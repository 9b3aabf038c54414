import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readMesh, writeMesh } from '../../src/index.js';
import { camber, sample } from '../support/command.js';
import { grid } from '../support/grids.js';
import { fitTo, stretched } from '../support/metrics.js';
import { scratchFolder } from '../support/scratch.js';

const folder = scratchFolder();
const remesh = (...words) => camber(['remesh', ...words], { cwd: folder });

async function squareWith(count, values) {
  await writeMesh(join(folder, 'square.mesh'), grid('triangle', 1));
  const head = `MeshVersionFormatted 2\nDimension 2\nSolAtVertices\n${count}\n1 3`;
  writeFileSync(join(folder, 'square.sol'), `${head}\n${values}\nEnd\n`);
  return ['square.mesh', '--metric', 'square.sol'];
}

test('a mesh is remeshed to a size on its CAD, and check agrees with the report', () => {
  const { status, json } = remesh(...sample('torus-tets'), '--size', '0.6', '-o', 'torus.msh', '--json');
  expect(status).toBe(0);
  expect(json).toMatchObject({ order: 2, valid: true, geometry: 'cad', straightened: { faces: 0 } });
  const checked = camber(['check', 'torus.msh', ...sample('torus-tets').slice(1), '--json'], { cwd: folder }).json;
  expect(checked).toMatchObject({ cells: json.cells, worst: json.worst });
  expect(checked.cad.nodeDistance).toBeLessThan(1e-9);
  expect(checked.cad.distance).toBeCloseTo(json.cad.distance, 4);
});

test('a Medit mesh follows the tensors of a solution, and the summary says how well', async () => {
  const axes = [
    [0.6, 0.8, 0],
    [-0.8, 0.6, 0],
  ];
  const tensor = stretched([0.02, 0.1], axes).slice(0, 3);
  const { status, stdout } = remesh(
    ...(await squareWith(4, `${tensor.join(' ')}\n`.repeat(4))),
    '-o',
    'out.meshb',
    '--report',
    'out.html',
  );
  expect(status).toBe(0);
  const { unit } = fitTo(await readMesh(join(folder, 'out.meshb')), () => [...tensor, 0, 0, 1]);
  expect(unit).toBeGreaterThan(0.95);
  expect(Number(/Followed +([\d.]+)% of the edges are 0.71 to 1.41 long/.exec(stdout)[1])).toBeCloseTo(100 * unit, 0);
  expect(stdout).toMatch(/^Valid/);
  expect(readFileSync(join(folder, 'out.html'), 'utf8')).toContain(`Followed: ${/Followed +(.*)/.exec(stdout)[1]}.`);
});

test.each([
  [3, '1 0 1\n'.repeat(3), /square\.sol has 3 values, but the mesh has 4 vertices/],
  [4, '1 0 1\n1 2 1\n1 0 1\n1 0 1', /square\.sol.*vertex 2 at \(1, 0, 0\).*not positive definite/],
  [4, '1e14 0 1e14\n'.repeat(4), /asks for about 2\.\de14 cells/],
])('a solution of %i values is refused before anything is written: %j', async (count, values, words) => {
  const { status, stderr } = remesh(...(await squareWith(count, values)));
  expect([status, existsSync(join(folder, 'square.remeshed.msh'))]).toEqual([2, false]);
  expect(stderr).toMatch(words);
});

test('the metric is not written over', async () => {
  const words = await squareWith(4, '9 0 9\n'.repeat(4));
  writeFileSync(join(folder, 'metric.vtu'), 'kept');
  expect(remesh(words[0], '--metric', 'metric.vtu', '-o', 'metric.vtu').status).toBe(2);
  expect(readFileSync(join(folder, 'metric.vtu'), 'utf8')).toBe('kept');
});
