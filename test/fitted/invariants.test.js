import { describe, expect, test } from 'vitest';
import { readCad } from '../../src/association/geometry-files.js';
import { range, sharedCopy } from '../../src/base/arrays.js';
import { Stages } from '../../src/base/progress.js';
import { bend } from '../../src/curving/bend.js';
import { assess } from '../../src/curving/prepare.js';
import { carry } from '../../src/fitted/carry.js';
import { connectMesh, linkPeriodic } from '../../src/fitted/connect.js';
import { fitToGeometry } from '../../src/fitted/fit.js';
import { withAllLinks, withPoints } from '../../src/fitted/fitted.js';
import { brokenInvariants } from '../../src/fitted/invariants.js';
import { raiseOrder } from '../../src/fitted/raise.js';
import { SheetEditor } from '../../src/fitted/sheet/editor.js';
import { Periodicity, splitEdge } from '../../src/fitted/sheet/split-edge.js';
import { readMesh } from '../../src/formats/mesh-files.js';
import { Cells } from '../../src/mesh/mesh.js';
import { divide } from '../../src/meshing/layers/divide.js';
import { withLayer } from '../../src/meshing/layers/thick.js';
import { split } from '../../src/meshing/refine/split.js';
import { wallSides } from '../../src/meshing/walls/sides.js';
import { Pool } from '../../src/parallel/pool.js';
import { cadUnder, dome, wallOf } from '../support/bodies.js';
import { inProject } from '../support/command.js';
import { GRID_KINDS, grid } from '../support/grids.js';
import { pick, seededRandom } from '../support/random.js';

const pool = new Pool(1);
const run = { pool, stages: new Stages({}) };
const fit = (mesh, cad) => fitToGeometry(linkPeriodic(connectMesh(mesh), {}), { cad }, run);
const countOf = ({ mesh }) => new Cells(mesh).count;

function whole(known) {
  expect(brokenInvariants(known)).toEqual([]);
  return known;
}

const curved = async (known, order) =>
  (await bend(await assess(known, pool), known.mesh, { order, cellRules: {} }, run)).known;

function withSheetsSplit(known, random) {
  const mesh = withAllLinks(known);
  const [editor, cells] = [new SheetEditor(mesh), new Cells(mesh)];
  const periodicity = new Periodicity(editor, mesh.periodic);
  for (const cell of range(8).map(() => pick(range(cells.count), random))) {
    const vertices = [...cells.verticesOf(cell)];
    const edge = pick(cells.blockOf(cell).shape.parts[1], random).vertices.map((vertex) => vertices[vertex]);
    splitEdge(editor, periodicity, edge);
  }
  const edit = editor.finish();
  return carry(known, { ...edit, mesh: { ...edit.mesh, periodic: mesh.periodic.map(periodicity.completed) } }, pool);
}

const SUBJECTS = [
  ...GRID_KINDS.flatMap((kind) => {
    const mesh = dome(kind, 3);
    return [
      [`${kind} cells on CAD`, async () => ({ mesh, cad: cadUnder(mesh), walls: [wallOf(mesh)] })],
      [`${kind} cells without CAD`, async () => ({ mesh, walls: [wallOf(mesh)] })],
    ];
  }),
  ['a periodic sector', async () => ({ mesh: await readMesh(inProject('meshes/sector-periodic.msh')) })],
  [
    'an airfoil',
    async () => ({
      mesh: await readMesh(inProject('meshes/naca-layers.msh')),
      cad: await readCad(inProject('geometry/naca-layers.step')),
    }),
  ],
];

describe.each(SUBJECTS)('%s', (_, make) => {
  test('stay fitted as their order is raised and lowered, and as they are curved and refined', async () => {
    const { mesh, cad } = await make();
    const linear = whole(await fit(mesh, cad));
    whole(await raiseOrder(whole(await raiseOrder(linear, 3)), 1));
    const quadratic = whole(await curved(linear, 2));
    const children = whole(await split(quadratic, 1, pool));
    expect(countOf(children)).toBeGreaterThanOrEqual(2 ** mesh.dimension * countOf(linear));
    whole(await split(quadratic, 2, pool));
  });

  test('stay fitted as sheets of edges are split', async () => {
    const { mesh, cad } = await make();
    const random = seededRandom(7);
    let known = await fit(mesh, cad);
    const before = countOf(known);
    for (const _ of range(2)) known = whole(await withSheetsSplit(known, random));
    expect(countOf(known)).toBeGreaterThan(before);
  });

  test('stay fitted as a layer is inserted, curved and divided', async () => {
    const { mesh, cad, walls } = await make();
    const bare = await fit(mesh, cad);
    const sides = wallSides(bare, { walls }).walls;
    const { layered, edges } = await withLayer(bare, sides, { thickness: 1e-4, least: 6e-5, last: 5e-5 }, pool);
    // Each wall face has its thick cell, and levels above that unless the mesh is thin there already.
    expect(countOf(whole(layered))).toBeGreaterThanOrEqual(countOf(bare) + sides.length);
    const divisions = [{ edges, count: 3, first: { share: 0.2 } }];
    const { known } = await divide(await curved(layered, 2), divisions, { walls, cellRules: {} }, pool);
    expect(countOf(whole(known))).toBe(countOf(layered) + 2 * sides.length);
  });
});

test('translates stay paired through a refinement', async () => {
  const known = await fit(grid('tetrahedron', 2));
  const pairs = ({ translates }) => translates.reduce((count, link) => count + link.pairs.length, 0);
  expect(pairs(known)).toBeGreaterThan(0);
  expect(pairs(whole(await split(known, 1, pool)))).toBe((25 / 9) * pairs(known));
});

test('each kind of damage is found', async () => {
  const mesh = dome('prism', 3);
  const known = await fit(mesh, cadUnder(mesh));
  const { topology, association, stacks } = known;
  const damaged = (values, change) => sharedCopy(values.map(change));
  const faults = [
    [{ ...known, topology: { ...topology, across: damaged(topology.across, () => -1) } }, /cells do not meet/],
    [{ ...known, regions: known.regions.map(() => 0) }, /regions/],
    [{ ...known, association: { ...association, edgeSite: association.edgeSite.slice(1) } }, /has a site/],
    [
      withPoints(
        known,
        damaged(mesh.points, (value) => 1.5 * value),
      ),
      /off its site/,
    ],
    [{ ...known, stacks: { ...stacks, exits: damaged(stacks.exits, (exit) => exit + 6) } }, /stack .* is broken/],
    [{ ...(await raiseOrder(known, 2)), feet: known.feet }, /feet/],
  ];
  for (const [own, words] of faults) expect(brokenInvariants(own).join()).toMatch(words);
});
