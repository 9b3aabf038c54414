/** The cavity operator on every kind of mesh: after any edits the mesh is whole, valid, and still fitted. */
import { describe, expect, test } from 'vitest';
import { range } from '../../src/base/arrays.js';
import { Stages } from '../../src/base/progress.js';
import { putTogether } from '../../src/fitted/complex/put-together.js';
import { takeApart } from '../../src/fitted/complex/take-apart.js';
import { connectMesh, linkPeriodic } from '../../src/fitted/connect.js';
import { Editor } from '../../src/fitted/edit/editor.js';
import { fitToGeometry } from '../../src/fitted/fit.js';
import { brokenInvariants } from '../../src/fitted/invariants.js';
import { check, readCad, readMesh } from '../../src/index.js';
import { Cells } from '../../src/mesh/mesh.js';
import { pointAt, scale, subtract } from '../../src/numerics/dense/vector.js';
import { Pool } from '../../src/parallel/pool.js';
import {
  cadUnder,
  dome,
  groupMesh,
  groupPoints,
  largestOf,
  offUnitSphere,
  sphereCad,
  wallOf,
} from '../support/bodies.js';
import { inProject } from '../support/command.js';
import { GRID_KINDS, grid, spun } from '../support/grids.js';
import { sizeOfGroup } from '../support/metrics.js';
import { pick, seededRandom } from '../support/random.js';
import { layered, withInnerFaces } from '../support/remeshing.js';

const pool = new Pool(1);
const fit = (mesh, { cad, periodic } = {}) =>
  fitToGeometry(linkPeriodic(connectMesh(mesh), { periodic }), { cad }, { pool, stages: new Stages({}) });

/** Whatever leaves the cells well clear of flat. */
const CARELESS = { enough: 1e-3, factor: 1, shortest: 0, longest: Infinity };

async function editedAtRandom(known, random, count = 400) {
  const { complex, remainder } = takeApart(known);
  const editor = new Editor(complex);
  const { piece } = editor;
  const edits = [
    ([a, b]) => editor.split(a, b, 0.5, CARELESS),
    ([a, b]) => editor.collapse(a, b, CARELESS),
    ([a, b]) => editor.swap(a, b, CARELESS),
    ([a, b, c, d]) => d !== undefined && editor.swapFace(a, b, c, d, CARELESS),
    ([a, b]) => editor.travel(a, b, 0.3 * random(), CARELESS, 0),
    ([a, b]) =>
      editor.step(a, scale(subtract(...[b, a].map((end) => pointAt(piece.vertices.points, end))), 0.2), CARELESS, 0),
  ];
  const sets = piece.sets.filter((set) => set.rows.count > 0);
  for (const _ of range(sets.length > 0 ? count : 0)) {
    const { rows, dimension } = pick(sets, random);
    const simplex = Math.floor(random() * rows.count);
    const vertices = Array.from(rows.vertices.subarray(4 * simplex, 4 * simplex + dimension + 1), (vertex) => [
      random(),
      vertex,
    ]);
    if (rows.kind[simplex] >= 0) pick(edits, random)(vertices.sort().map(([, vertex]) => vertex));
  }
  const edited = (await putTogether({ ...complex, ...piece.parts }, remainder, {}, pool)).known;
  expect(brokenInvariants(edited)).toEqual([]);
  expect(await check(edited.mesh, { threads: 1 })).toMatchObject({ valid: true });
  const ids = edited.mesh.blocks.flatMap((block) => [...block.ids]);
  expect(new Set(ids).size).toBe(ids.length);
  return { known: edited, counts: editor.counts };
}

const SEEDS = range(Number(process.env.SEEDS ?? 2));
const sizesOf = (mesh) => mesh.groups.map(({ name }) => expect.closeTo(sizeOfGroup(mesh, name), 10));
const elementsOf = (mesh) =>
  mesh.blocks
    .flatMap(({ shape, nodes, ids, entity }) => {
      const width = nodes.length / ids.length;
      return Array.from(
        ids,
        (id, k) => `${shape} ${id} ${entity[k]} ${nodes.slice(k * width, (k + 1) * width).sort()}`,
      );
    })
    .sort();

const BOXES = [
  ...GRID_KINDS.map((kind) => [`${kind} cells`, () => grid(kind, 3)]),
  ...['triangle', 'tetrahedron'].flatMap((kind) => [
    [`${kind} cells in two regions, with a baffle`, () => withInnerFaces(grid(kind, 4))],
    [`${kind} cells on layers`, () => layered(grid(kind, 3))],
  ]),
];

describe.each(BOXES)('a box of %s', (_, make) => {
  test('comes back as it was if nothing is edited', async () => {
    const mesh = spun(await make(), seededRandom(1));
    const { known } = await editedAtRandom(await fit(mesh), seededRandom(1), 0);
    expect(elementsOf(known.mesh)).toEqual(elementsOf(mesh));
    expect(known.mesh.points).toEqual(mesh.points);
  });

  test.each(SEEDS)('keeps the size of each group, seed %i', async (seed) => {
    const mesh = spun(await make(), seededRandom(seed));
    const { known } = await editedAtRandom({ ...(await fit(mesh)), translates: [] }, seededRandom(seed));
    expect(known.mesh.groups.map(({ name }) => sizeOfGroup(known.mesh, name))).toEqual(sizesOf(mesh));
  });

  test.each(SEEDS)('keeps its periodic sides and its translates, seed %i', async (seed) => {
    const mesh = await make();
    const { known } = await editedAtRandom(await fit(mesh, { periodic: [['x-low', 'x-high']] }), seededRandom(seed));
    const [low, high] = ['x-low', 'x-high'].map((name) =>
      groupPoints(known.mesh, name).map(([, y, z]) => `${y.toFixed(9)} ${z.toFixed(9)}`.replaceAll('-', '')),
    );
    expect(high.sort()).toEqual(low.sort());
  });
});

describe.each([
  ['triangles', () => dome('triangle', 4)],
  ['tetrahedra', () => dome('tetrahedron', 3)],
  ['prisms', () => dome('prism', 3)],
  ['triangles on layers', () => layered(dome('triangle', 4), cadUnder(dome('triangle')))],
  ['tetrahedra on layers', () => layered(dome('tetrahedron', 3), sphereCad())],
])('%s on CAD', (_, make) => {
  test.each(SEEDS)('take each kind of edit, and stay on it, seed %i', async (seed) => {
    const mesh = await make();
    const { known, counts } = await editedAtRandom(await fit(mesh, { cad: cadUnder(mesh) }), seededRandom(seed));
    expect(Math.min(...Object.values(counts))).toBeGreaterThan(0);
    expect(groupPoints(known.mesh, wallOf(mesh))).not.toEqual(groupPoints(mesh, wallOf(mesh)));
    expect(largestOf(groupPoints(known.mesh, wallOf(mesh)), offUnitSphere)).toBeLessThan(1e-12);
  });
});

test.each(SEEDS)('triangles in space stay on their CAD face, seed %i', async (seed) => {
  const mesh = groupMesh(dome('tetrahedron', 4), 'z-low');
  const { known, counts } = await editedAtRandom(await fit(mesh, { cad: sphereCad() }), seededRandom(seed));
  expect(Math.min(...Object.values(counts))).toBeGreaterThan(0);
  expect(largestOf(groupPoints(known.mesh, 'z-low'), offUnitSphere)).toBeLessThan(1e-12);
});

test.each(['sector-periodic', 'naca-layers', 'plate-holes'])('the sample %s stays fitted', async (name) => {
  const mesh = await readMesh(inProject(`meshes/${name}.msh`));
  const { known } = await editedAtRandom(
    await fit(mesh, { cad: await readCad(inProject(`geometry/${name}.step`)) }),
    seededRandom(3),
  );
  expect(new Cells(known.mesh).count).not.toBe(new Cells(mesh).count);
});
