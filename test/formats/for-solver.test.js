/** `--for` and `--serendipity`. test/peers/solvers.test.js runs the solvers themselves. */
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { range } from '../../src/base/arrays.js';
import { solverOf } from '../../src/formats/solvers/solvers.js';
import { check, curve, readMesh, writeMesh } from '../../src/index.js';
import { elevate } from '../../src/mesh/elevate.js';
import { camber, inProject } from '../support/command.js';
import { sector } from '../support/flows.js';
import { grid, mapped } from '../support/grids.js';
import { scratchFolder } from '../support/scratch.js';

const folder = scratchFolder();
const path = (name) => join(folder, name);

test.each([
  ['fenicsx', 'mixed-2d', 2, 'a.msh', {}, /one shape only/],
  ['fenicsx', 'tetrahedron', 4, 'a.msh', {}, /up to order 3, not 4.*--order 3/],
  ['trixi', 'triangle', 2, 'a.inp', {}, /no triangles.*quadrilaterals alone/],
  ['nek5000', 'hexahedron', 1, 'a.msh', {}, /needs order 2/],
  ['calculix', 'pyramid', 1, 'a.inp', {}, /no pyramids/],
  ['su2', 'triangle', 2, 'a.msh', {}, /reads .su2 files/],
  ['pyfr', 'triangle', 2, 'a.msh', { binary: true }, /--binary/],
  ['mfem', 'triangle', 2, 'a.msh', { mshVersion: '4.1' }, /--msh-version/],
  ['mfen', 'triangle', 2, 'a.msh', {}, /No solver.*mfem/],
])('%s refuses %s at order %i in %s with %o', async (solver, kind, order, name, options, message) => {
  await expect(writeMesh(path(name), elevate(grid(kind), order), { for: solver, ...options })).rejects.toThrow(message);
  expect(existsSync(path(name))).toBe(false);
});

test('a clockwise mesh is turned, renumbered and grouped for its solver', async () => {
  const mirrored = mapped(grid('triangle'), ([x, y]) => [-x, y, 0]);
  await writeMesh(path('pyfr.msh'), { ...mirrored, nodeIds: mirrored.nodeIds.map((id) => 3 * id) }, { for: 'pyfr' });
  const mesh = await readMesh(path('pyfr.msh'));
  expect([...mesh.nodeIds].sort((a, b) => a - b)).toEqual(range(9).map((k) => k + 1));
  expect(await check(mesh)).toMatchObject({
    mirrored: 0,
    groups: expect.arrayContaining([expect.objectContaining({ name: 'fluid', elements: 8 })]),
  });
});

test('the command chooses the format, and names the next step', () => {
  const { stdout } = camber(['curve', inProject('meshes/cylinder.msh'), '--for', 'nektar', '-o', path('c.msh')]);
  expect(stdout).toContain(`Next, run: NekMesh ${path('c.msh')} ${path('c.xml')}`);
  expect(camber(['curve', path('c.msh'), '--for', 'su2', '--json']).json.output).toBe(path('c.curved.su2'));
});

test.each([3, 4])('new nodes are numbered without gaps at order %i', async (order) => {
  const { mesh } = await curve(sector('mixed-3d', 2, 1), { order, threads: 1 });
  expect([...mesh.nodeIds].sort((a, b) => a - b)).toEqual(range(mesh.nodeIds.length).map((k) => k + 1));
});

test.each(['quadrilateral', 'prism', 'hexahedron', 'mixed-3d'])(
  'serendipity cells are proved as they are written: %s',
  async (kind) => {
    const { mesh, report } = await curve(sector(kind, 2, 1), { serendipity: true, minQuality: 0.9, threads: 1 });
    const notes = [];
    await writeMesh(path('s.msh'), mesh, { serendipity: true, mshVersion: '2.2', onNote: (note) => notes.push(note) });
    const [, count, lines] = /\$Nodes\n(\d+)\n([^$]*)/.exec(readFileSync(path('s.msh'), 'utf8'));
    expect(Number(count)).toBeLessThan(report.nodes);
    expect(
      Math.max(
        ...lines
          .trim()
          .split('\n')
          .map((line) => Number.parseInt(line, 10)),
      ),
    ).toBe(Number(count));
    expect([notes, report.repaired > 0]).toEqual([[], true]);
    expect(await check(await readMesh(path('s.msh')))).toMatchObject({
      valid: true,
      worst: expect.closeTo(report.worst, 2),
    });
  },
);

test('leaving out the inner nodes of other cells gets a note', async () => {
  const lifted = mapped(elevate(grid('quadrilateral', 1), 2), ([x, y]) => [
    x,
    y + 4 * x * (1 - x) * (y === 1 ? 0 : 0.1),
    0,
  ]);
  const notes = [];
  await writeMesh(path('l.msh'), lifted, { serendipity: true, onNote: (note) => notes.push(note) });
  expect(notes).toEqual([expect.stringContaining('change shape by up to 0.05')]);
});

test('Nek5000 gets 20-node hexahedra, 8-node faces with names, and nothing else', async () => {
  const box = elevate(grid('hexahedron'), 2);
  const corner = { shape: 'point', nodes: Int32Array.of(0), ids: Float64Array.of(999) };
  const mesh = {
    ...box,
    blocks: [...box.blocks, { ...corner, entity: Int32Array.of(box.entities.length) }],
    entities: [...box.entities, { dimension: 0, id: 1, groups: [99] }],
    groups: [{ dimension: 0, id: 99, name: 'probe' }, ...box.groups.map((group) => ({ ...group, name: '' }))],
  };
  const notes = [];
  await writeMesh(path('nek.msh'), mesh, { for: 'nek5000', onNote: (note) => notes.push(note) });
  const text = readFileSync(path('nek.msh'), 'utf8');
  const rows = (section) => text.split(`$${section}\n`)[1].split('\n$')[0].split('\n').slice(1);
  expect(new Set(rows('Elements').map((row) => row.split(' ')[1]))).toEqual(new Set(['16', '17']));
  expect(
    rows('PhysicalNames')
      .map((row) => row[0])
      .join(''),
  ).toBe('2222223');
  expect(rows('Nodes').map((row) => Number.parseInt(row, 10))).toEqual(range(81).map((k) => k + 1));
  expect(notes.join()).toContain('left out: probe (1 element)');
  await writeMesh(path('nek.exo'), mesh, { for: 'nek5000' });
  expect(readFileSync(path('nek.exo')).includes('HEX20')).toBe(true);
});

test.each([
  ['a shift', [1, 0, 0, 0, 0, 1, 0, 3, 0, 0, 1, 4], /surf1=2:surf2=3:dir=0,0.6\d*,0.8\d* a.msh a.xml$/],
  ['a turn about y', [0, 0, 1, 0, 0, 1, 0, 0, -1, 0, 0, 0], /dir=y:rot=1.5707\d+:abstol=\de-8 a.msh a.xml$/],
  ['half a turn', [-1, 0, 0, 0, 0, -1, 0, 0, 0, 0, 1, 0], /dir=z:rot=3.1415/],
  ['a turn off the origin', [0, -1, 0, 1, 1, 0, 0, 0, 0, 0, 1, 0], /^NekMesh a.msh a.xml\n.*2 and 3 unaligned/],
  ['a turn about a diagonal', [0, 0, 1, 0, 1, 0, 0, 0, 0, 1, 0, 0], /unaligned/],
  ['an unknown motion', [], /unaligned/],
])('NekMesh is told of %s', async (_, transform, expected) => {
  const mesh = await readMesh(inProject('meshes/sector-periodic.msh'));
  const periodic = mesh.periodic.map((link) => ({ ...link, transform }));
  expect(solverOf('nektar').next('a.msh', 'a', { ...mesh, periodic })).toMatch(expected);
});

test('for Nektar++, both ends of each prism have their highest node at the same corner', async () => {
  const agrees = ({ blocks, nodeIds }) => {
    const { nodes } = blocks.find(({ shape }) => shape === 'prism');
    const highest = range(nodes.length / 3).map((end) => {
      const ids = range(3).map((k) => nodeIds[nodes[3 * end + k]]);
      return ids.indexOf(Math.max(...ids));
    });
    return highest.every((corner, end) => corner === highest[end ^ 1]);
  };
  const box = grid('prism');
  const mesh = { ...box, nodeIds: box.nodeIds.map((id) => (11 * id) % 29) };
  await writeMesh(path('prisms.msh'), mesh, { for: 'nektar' });
  expect([mesh, await readMesh(path('prisms.msh'))].map(agrees)).toEqual([false, true]);
});
