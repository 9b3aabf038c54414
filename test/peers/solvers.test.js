/** The real solvers read what `--for` writes, at each order that they take. */
import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { solverOf } from '../../src/formats/solvers/solvers.js';
import { curve, readCad, readMesh, writeMesh } from '../../src/index.js';
import { elevate } from '../../src/mesh/elevate.js';
import { camber, inProject } from '../support/command.js';
import { sector } from '../support/flows.js';
import { grid } from '../support/grids.js';
import { peerFolder, run, su2FreeStream, volumeOf } from '../support/peers.js';
import { withCovering, withGroup } from '../support/regrouped.js';
import { scratchFolder } from '../support/scratch.js';

const folder = scratchFolder();
const driver = (name) => inProject(`test/peers/solvers/${name}`);
const MADE = { 'four-shapes': 'mixed-3d', hexahedra: 'hexahedron', quadrilaterals: 'quadrilateral' };
const ALL = ['cylinder-layers', 'torus-tets', 'sphere-layers', 'four-shapes', 'sector-periodic'];
const meshes = new Map();

/** A square with a group inside it, a group off it, and a group that covers two others. */
function untidy() {
  const line = (mesh, name, ...ends) => withGroup(mesh, name, 'line', ends);
  const covered = withCovering(grid('quadrilateral'), 'all', 'x-low', 'y-low');
  return line(line(covered, 'cut', [0.5, 0], [0.5, 0.5]), 'stray', [0, 0], [-1, -1]);
}

async function curved(name, order) {
  if (name === 'untidy') return elevate(untidy(), order);
  if (name in MADE) return sector(MADE[name], 3, order);
  const cad = await readCad(inProject(`geometry/${name}.step`));
  return (await curve(await readMesh(inProject(`meshes/${name}.msh`)), { cad, order })).mesh;
}

/** The file, the volume, and the groups of boundary faces as the file numbers them. */
async function written(solver, name, order) {
  if (!meshes.has(name + order)) meshes.set(name + order, await curved(name, order));
  const path = join(folder, `${solver}-${name}.${order}.${solver === 'su2' ? 'su2' : 'msh'}`);
  await writeMesh(path, meshes.get(name + order), { for: solver });
  const { groups, dimension } = await readMesh(path);
  return {
    path,
    volume: volumeOf(meshes.get(name + order)),
    boundaries: groups.filter((group) => group.dimension === dimension - 1),
  };
}

const cases = (names, orders) => names.flatMap((name) => orders.map((order) => [name, order]));
const numberAfter = (word, text) => Number(new RegExp(`${word} (\\S+)`).exec(text)?.[1] ?? expect.fail(text));

test.each([...cases(ALL, [2, 3, 4]), ['untidy', 2]])(
  'SU2 keeps the free stream on %s at order %i',
  async (name, order) => {
    const { path, boundaries } = await written('su2', name, order);
    // SU2 stops at a negative Jacobian, and at a marker that it is not told of.
    const { log, residuals } = su2FreeStream(
      path,
      boundaries.map((group) => group.name),
    );
    expect(residuals, log.slice(-800)).toHaveLength(2);
    expect(Math.max(...residuals)).toBeLessThan(-8);
  },
);

test.each([...cases(ALL, [2, 3, 4]), ['untidy', 2]])('Nektar++ solves on %s at order %i', async (name, order) => {
  const { path, volume, boundaries } = await written('nektar', name, order);
  peerFolder('nektar');
  const said = run(folder, '/usr/bin/python3', driver('nektar-run.py'), basename(path));
  expect(said).toMatch(/negative \['0'\].* exit 0 /);
  expect(numberAfter('volume', said) / volume).toBeCloseTo(1, 3);
  expect(numberAfter('error', said)).toBeLessThan(1e-4);
  // A group of several shapes is split, and its other parts get new numbers.
  expect(said.match(/\b\d+[EF]\b/g).length).toBeGreaterThanOrEqual(boundaries.length);
});

test('the printed NekMesh command aligns a periodic sector, and keeps it curved', async () => {
  const { path } = await written('nektar', 'sector-periodic', 3);
  const [program, ...words] = solverOf('nektar')
    .next(basename(path), 'aligned', await readMesh(path))
    .split(' ');
  words.push(`${words.pop()}:xml:uncompress`);
  const said = run(folder, join(peerFolder('nektar'), 'bin', program), '-v', ...words);
  expect(said).toContain('ProcessPerAlign');
  expect(said).not.toMatch(/Skipping/i);
  expect(readFileSync(join(folder, 'aligned.xml'), 'utf8')).toMatch(/<F ID=.*NUMPOINTS="10"/);
});

test('Nektar++ solves on prisms whose nodes are numbered in no order', async () => {
  const mesh = await curved('sphere-layers', 2);
  // The modulus is a prime above the number of nodes, so the numbers stay distinct.
  meshes.set('scattered2', { ...mesh, nodeIds: mesh.nodeIds.map((id) => (7919 * id) % 100003) });
  const { path } = await written('nektar', 'scattered', 2);
  peerFolder('nektar');
  const said = run(folder, '/usr/bin/python3', driver('nektar-run.py'), basename(path));
  expect(numberAfter('error', said)).toBeLessThan(1e-4);
});

describe('MFEM', () => {
  beforeAll(() => {
    const mfem = peerFolder('mfem');
    const flags = [
      `-I${mfem}/include`,
      `-L${mfem}/lib`,
      `-Wl,-rpath,${mfem}/lib`,
      '-Wl,--allow-shlib-undefined',
      '-lmfem',
      '-lmpi',
    ];
    expect(run(folder, 'g++', '-std=c++17', driver('mfem-read.cpp'), '-o', 'mfem-read', ...flags)).not.toMatch(/error/);
  });

  test.each([
    ...cases(
      ALL.filter((name) => name !== 'four-shapes'),
      [2, 3, 4],
    ),
    ['hexahedra', 3],
    ['four-shapes', 1],
    ['untidy', 2],
  ])('reads %s at order %i', async (name, order) => {
    const { path, volume, boundaries } = await written('mfem', name, order);
    const said = run(folder, join(folder, 'mfem-read'), path);
    expect([numberAfter('negative', said), numberAfter('volume', said) / volume]).toEqual([0, expect.closeTo(1, 6)]);
    for (const group of boundaries.filter((own) => !/periodic/.test(own.name)))
      expect(said).toContain(`area[${group.id}]`);
  });

  const inMfem = (...words) => {
    const path = join(folder, 'made.msh');
    const { json } = camber([...words, '--for', 'mfem', '-o', path, '--json']);
    const said = run(folder, join(folder, 'mfem-read'), path);
    expect([numberAfter('cells', said), numberAfter('negative', said)]).toEqual([json.cells, 0]);
    return numberAfter('volume', said);
  };

  test('finds the volume of an extruded ring', () => {
    const section = join(folder, 'section.msh');
    camber(['mesh', inProject('geometry/cylinder.toml'), '--layers', '4', '--order', '4', '-o', section]);
    expect(
      inMfem('extrude', section, '--length', '-2', '--cells', '3') / (2 * Math.PI * (20 ** 2 - 0.5 ** 2)),
    ).toBeCloseTo(1, 7);
  });

  test('finds the volume of a duct with layers that is split into hexahedra', () => {
    const flags = ['--hexahedra', '--layers', '3', '--first-height', '0.1', '--order', '3'];
    const volume = 400 * Math.PI * (120 + 20 * Math.PI);
    expect(inMfem('mesh', inProject('geometry/bent-duct.step'), ...flags) / volume).toBeCloseTo(1, 4);
  });

  test('is spared curved pyramids, which it would scramble', () =>
    expect(written('mfem', 'four-shapes', 2)).rejects.toThrow(/pyramids up to order 1/));
});

describe('DOLFINx', () => {
  test.each([
    ...cases(['plate-holes', 'quadrilaterals', 'torus-tets', 'sector-periodic'], [2, 3]),
    ['hexahedra', 2],
    ['untidy', 2],
  ])('reads %s at order %i', async (name, order) => {
    const { path, volume, boundaries } = await written('fenicsx', name, order);
    const said = run(
      folder,
      'micromamba',
      'run',
      '-p',
      peerFolder('fenics'),
      'python',
      driver('dolfinx-read.py'),
      path,
    );
    // It integrates |J|, so a negative Jacobian would change the volume.
    expect(numberAfter('volume', said) / volume).toBeCloseTo(1, 8);
    for (const group of boundaries) expect(said).toContain(`'${group.name}':`);
  });

  test.each([
    ['cylinder-layers', 2],
    ['sphere-layers', 2],
    ['hexahedra', 3],
  ])('is spared %s at order %i', (name, order) =>
    expect(written('fenicsx', name, order)).rejects.toThrow(/DOLFINx cannot take/),
  );
});
