import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { range } from '../../src/base/arrays.js';
import { CamberError } from '../../src/base/errors.js';
import { nodeOrder } from '../../src/formats/cgns/element-types.js';
import { readHdf5, writeHdf5 } from '../../src/formats/cgns/hdf5.js';
import { readCgns } from '../../src/formats/cgns/read.js';
import { addNode, describeRoot } from '../../src/formats/cgns/tree.js';
import { readMesh, writeMesh } from '../../src/formats/mesh-files.js';
import { elevate } from '../../src/mesh/elevate.js';
import { lattice } from '../../src/reference/lattice.js';
import { SHAPES } from '../../src/reference/shapes.js';
import { bytesSource } from '../support/bytes.js';
import { contentOf, elementsOf } from '../support/cells.js';
import { inProject } from '../support/command.js';
import { grid, shaken } from '../support/grids.js';
import { pick, seededRandom } from '../support/random.js';
import { scratchFolder } from '../support/scratch.js';

const folder = scratchFolder();

async function roundTrip(mesh, name = 'mesh.cgns') {
  const notes = [];
  await writeMesh(join(folder, name), mesh, { onNote: (note) => notes.push(note) });
  return { back: await readMesh(join(folder, name)), notes: notes.join('\n') };
}

describe('round trips', () => {
  test.each(['mixed-2d', 'mixed-3d'].flatMap((kind) => [1, 2, 3, 4].map((order) => [kind, order])))(
    '%s at order %i',
    async (kind, order) => {
      const mesh = shaken(elevate(grid(kind), order), 0.01, seededRandom(order));
      expect(contentOf((await roundTrip(mesh)).back)).toEqual(contentOf(mesh));
    },
  );

  test('periodic links are said to be left out, and the rest survives gzip', async () => {
    const mesh = await readMesh(inProject('meshes/sector-periodic.msh'));
    const { back, notes } = await roundTrip(mesh, 'mesh.cgns.gz');
    expect(notes).toMatch(/leaves out \d+ periodic link/);
    expect(contentOf(back)).toEqual({ ...contentOf(mesh), periodic: [] });
  });

  test('awkward names, overlapping groups and huge numbers come back, and are announced', async () => {
    const plain = grid('mixed-3d');
    const names = [`${'x'.repeat(40)}1`, `${'x'.repeat(40)}2`, 'a/b 翼', 'Zone', '', ' data', '..'];
    const mesh = {
      ...plain,
      nodeIds: plain.nodeIds.map((id) => 2 ** 40 + 3 * id),
      groups: plain.groups.map((group, k) => ({ ...group, name: names[k] })),
      entities: plain.entities.map((entity) => (entity.groups[0] === 4 ? { ...entity, groups: [1, 4] } : entity)),
    };
    const { back, notes } = await roundTrip(mesh);
    expect(contentOf(back)).toEqual(contentOf(mesh));
    expect(notes).toContain('"a/b 翼" as "a_b _"');
    expect(notes).toContain('new numbers');
  });

  test('order 5 is refused, and nothing is written', async () => {
    await expect(roundTrip(elevate(grid('triangle'), 5), 'five.cgns')).rejects.toThrow(/up to order 4/);
    expect(existsSync(join(folder, 'five.cgns'))).toBe(false);
  });
});

// A quartic element's nodes on the plane one step above its base, row by row, numbered from 0 as SU2 reads them.
test.each([
  ['tetrahedron', '13 25 26 16 32 34 28 31 29 19'],
  ['pyramid', '17 38 39 20 48 50 51 41 47 53 52 42 26 45 44 23'],
  ['prism', '15 36 37 38 18 56 66 67 45 55 68 46 54 47 21'],
  ['hexahedron', '20 53 54 55 23 82 98 99 100 62 81 105 106 101 63 80 104 103 102 64 29 73 72 71 26'],
])('the node order of a quartic %s', (name, expected) => {
  const points = Array.from(nodeOrder(SHAPES[name], 4), (node) => lattice(SHAPES[name], 4)[node]);
  const plane = range(points.length).filter((k) => points[k][2] === 1);
  expect(plane.sort((a, b) => points[a][1] - points[b][1] || points[a][0] - points[b][0]).join(' ')).toBe(expected);
});

/** Trees are written as { name: [label, values, children] }. */
const integers = (...values) => Int32Array.from(values);
const section = (type, first, last, ...list) => [
  'Elements_t',
  integers(type, 0),
  { ElementRange: ['IndexRange_t', integers(first, last)], ElementConnectivity: ['DataArray_t', integers(...list)] },
];
/** The unit square from x = `left`, with the middles of its sides, as two triangles. */
const zone = (children, left = 0) => [
  'Zone_t',
  integers(8, 1, 0),
  {
    ZoneType: ['ZoneType_t', 'Unstructured'],
    GridCoordinates: [
      'GridCoordinates_t',
      undefined,
      {
        CoordinateX: ['DataArray_t', Float32Array.from([0, 1, 1, 0, 0.5, 1, 0.5, 0], (x) => x + left)],
        CoordinateY: ['DataArray_t', Float32Array.of(0, 0, 1, 1, 0, 0.5, 1, 0.5)],
      },
    ],
    fluid: section(5, 1, 2, 1, 2, 3, 1, 3, 4),
    ...children,
  },
];
const conditions = (children) => ({
  ZoneBC: [
    'ZoneBC_t',
    undefined,
    Object.fromEntries(Object.entries(children).map(([k, v]) => [k, ['BC_t', 'BCWall', v]])),
  ],
});

async function readZones(zones, onNote, dimension = 2, version = 4) {
  const add = (parent, tree) => {
    for (const [name, [label, values, children = {}]] of Object.entries(tree)) {
      const group = addNode(parent, name, label, typeof values === 'function' ? undefined : values);
      if (typeof values === 'function') values(group);
      add(group, children);
    }
  };
  const bytes = await writeHdf5((root) => {
    describeRoot(root);
    add(root, { CGNSLibraryVersion: ['CGNSLibraryVersion_t', Float32Array.of(version)] });
    add(root, { Base: ['CGNSBase_t', integers(dimension, dimension), zones] });
  });
  return readCgns(bytesSource('in.cgns', bytes), { onNote });
}

const listing = (mesh) =>
  elementsOf(mesh).map(
    ({ nodes, groups }) => `${nodes} ${groups.map((id) => mesh.groups.find((group) => group.id === id).name)}`,
  );

const BOUNDED = {
  fluid: section(20, 1, 3, 5, 1, 2, 3, 3, 1, 2, 5, 1, 3, 4),
  outlet: section(3, 7, 7, 2, 3),
  ...conditions({
    floor: { ElementRange: ['IndexRange_t', integers(2, 2)], FamilyName: ['FamilyName_t', 'wall  '] },
    inlet: { PointList: ['IndexArray_t', integers(1, 4)] },
  }),
};

describe('files of other programs', () => {
  test('MIXED without offsets, gaps in numbers, families, section names and conditions on nodes', async () => {
    const mesh = await readZones({ A: zone(BOUNDED) });
    expect(listing(mesh)).toEqual(['1,2,3 fluid', '1,2 wall', '1,3,4 fluid', '2,3 outlet', '4,1 inlet']);
  });

  test('version 3.0 has other codes, such as 21 for MIXED', async () => {
    const mesh = await readZones({ A: zone({ fluid: section(21, 1, 1, 7, 1, 2, 3, 4) }) }, undefined, 2, 3);
    expect(listing(mesh)).toEqual(['1,2,3,4 fluid']);
  });

  test('a condition is in its additional families too', async () => {
    const floor = { PointList: ['IndexArray_t', integers(1, 2)], More: ['AdditionalFamilyName_t', 'heated'] };
    expect(listing(await readZones({ A: zone(conditions({ floor })) })).at(-1)).toBe('1,2 floor,heated');
  });

  test('elements with their own node positions are refused', async () => {
    const points = { LagrangeControlPoints: ['DataArray_t', Float64Array.of(-1, 1, -0.447, 0.447)] };
    const Family = ['Family_t', undefined, { Lobatto: ['ElementInterpolation_t', integers(24), points] }];
    await expect(readZones({ A: zone({}), Family })).rejects.toThrow(/Lobatto: .*own node positions/);
  });

  test('a condition on nodes takes no inner face', async () => {
    const mesh = await readZones({ A: zone(conditions({ all: { PointRange: ['IndexRange_t', integers(1, 4)] } })) });
    expect(listing(mesh).slice(2)).toEqual(['1,2 all', '2,3 all', '3,4 all', '4,1 all']);
  });

  test('serendipity cells are completed', async () => {
    const mesh = await readZones({ A: zone({ fluid: section(8, 1, 1, 1, 2, 3, 4, 5, 6, 7, 8) }) });
    expect(elementsOf(mesh)[0].points[8]).toEqual([0.5, 0.5, 0]);
  });

  test.each([false, true])('the upright edges of a hexahedron, crossed: %s', async (crossed) => {
    const points = lattice(SHAPES.hexahedron, 3);
    const list = Array.from(nodeOrder(SHAPES.hexahedron, 3), (node) => node + 1);
    if (crossed) list.splice(20, 4, list[22], list[23], list[20], list[21]);
    const axes = [...'XYZ'].map((axis, c) => [
      `Coordinate${axis}`,
      ['DataArray_t', Float64Array.from(points, (point) => point[c])],
    ]);
    const tree = zone({
      GridCoordinates: ['GridCoordinates_t', undefined, Object.fromEntries(axes)],
      fluid: section(39, 1, 1, ...list),
    });
    tree[1] = integers(64, 1, 0);
    const notes = [];
    const mesh = await readZones({ A: tree }, (note) => notes.push(note), 3);
    expect(elementsOf(mesh)[0].points).toEqual(points);
    expect(notes.length).toBe(Number(crossed));
  });

  test('zones are joined', async () => {
    const notes = [];
    const mesh = await readZones({ A: zone({}), B: zone({}, 1) }, (note) => notes.push(note));
    expect(listing(mesh).slice(2)).toEqual(['2,9,10 fluid', '2,10,3 fluid']);
    expect(notes.join()).toContain('joined at 3 nodes');
  });

  const huge = (group) =>
    group.create_dataset({ name: ' data', data: integers(1), shape: [1], maxshape: [null], chunks: [1] }).resize([1e9]);
  test.each([
    [{ ZoneType: ['ZoneType_t', 'UserDefined'] }, /type UserDefined.*as unstructured/],
    [{ faces: section(22, 3, 3, 1, 2, 3) }, /polyhedral.*convert/],
    [{ ghosts: ['Elements_t', integers(5, 0), { Rind: ['Rind_t', integers(0, 1)] }] }, /rind \(ghost\)/],
    [{ fluid: section(46, 1, 1, 1) }, /TETRA_34/],
    [{ fluid: section(99, 1, 1, 1) }, /type 99 is unknown/],
    [{ fluid: section(5, 1, 2e9, 1, 2, 3) }, /ends before/],
    [{ fluid: section(5, 1, 1, 1, 2, 9) }, /in.cgns: at \/Base\/A\/fluid: element 1 refers to node 9/],
    [{ more: section(3, 2, 2, 1, 2) }, /in two sections/],
    [conditions({ wall: { ElementRange: ['IndexRange_t', integers(1, 2e9)] } }), /no element 3/],
    [conditions({ wall: { PointList: ['IndexArray_t', huge] } }), /claims 1,000,000,000 values/],
  ])('refusal %#', async (children, message) => {
    await expect(readZones({ A: zone(children) })).rejects.toThrow(message);
  });

  test.each([
    ['\xc0\xa8\xa3\xa9ADF Database Version A02011>', /ADF data is damaged or cut short/],
    ['$MeshFormat', /not a CGNS file/],
    ['\x89HDF\r\n\x1a\n', /damaged or cut short/],
  ])('other kinds of file %#', async (text, message) => {
    writeFileSync(join(folder, 'other.cgns'), text, 'latin1');
    await expect(readMesh(join(folder, 'other.cgns'))).rejects.toThrow(message);
  });
});

describe('fuzz', () => {
  /** Whether the file was refused. What is read must be a sound mesh. */
  const refused = (reading) =>
    reading.then(
      (mesh) => {
        expect(elementsOf(mesh).every(({ points }) => points.flat().every(Number.isFinite))).toBe(true);
        return 0;
      },
      (error) => {
        expect(error).toBeInstanceOf(CamberError);
        return 1;
      },
    );

  test('changed values are read or refused, and never blamed on HDF5', async () => {
    const random = seededRandom(1);
    const arrays = ([, values, children = {}]) => [
      ...(ArrayBuffer.isView(values) ? [values] : []),
      ...Object.values(children).flatMap(arrays),
    ];
    let count = 0;
    for (const _ of range(60)) {
      const tree = structuredClone(zone(BOUNDED));
      const values = pick(arrays(tree), random);
      values[Math.floor(random() * values.length)] = pick([-1, 0, 1, 2, 3, 7, 20, 2e9, NaN], random);
      const reading = readZones({ A: tree });
      count += await refused(reading);
      expect(await reading.then(() => '', String)).not.toContain('HDF5');
    }
    expect(count).toBeGreaterThan(15);
  }, 30000);

  test('damaged bytes are read or refused, and the next file still reads', async () => {
    const random = seededRandom(2);
    const mesh = grid('triangle');
    await roundTrip(mesh);
    const whole = readFileSync(join(folder, 'mesh.cgns'));
    let count = 0;
    for (const k of range(12)) {
      const bytes = Uint8Array.from(k % 4 ? whole : whole.subarray(0, random() * whole.length));
      for (const _ of range(3)) bytes[Math.floor(random() * bytes.length)] = 256 * random();
      count += await refused(readCgns(bytesSource('in.cgns', bytes)));
    }
    expect(count).toBeGreaterThan(3);
    expect(contentOf((await roundTrip(mesh)).back)).toEqual(contentOf(mesh));
  }, 30000);
});

test('serendipity elements are written with the nodes of their vertices and edges alone', async () => {
  const mesh = elevate(grid('mixed-3d'), 2);
  const path = join(folder, 'serendipity.cgns');
  await writeMesh(path, mesh, { serendipity: true });
  const widths = { hexahedron: 20, prism: 15, pyramid: 13, quadrilateral: 8 };
  const outer = (from) =>
    elementsOf(from).map(({ shape, nodes, points }) => [nodes, points].map((list) => list.slice(0, widths[shape])));
  const back = await readMesh(path);
  expect(outer(back)).toEqual(outer(mesh));
  // A node that no element used would be there beside those that reading adds.
  expect(back.nodeIds.length).toBe(mesh.nodeIds.length);
  const [size] = await readHdf5(bytesSource(path, readFileSync(path)), (root) => root.get('Base/Zone/ data').value);
  expect(size).toBe(new Set(outer(mesh).flatMap(([nodes]) => nodes)).size);
});

test('a file that describes each group under its own family, as 0.2.0 wrote it, keeps their numbers', async () => {
  const [{ groups }, original] = await Promise.all(
    ['fixtures/faults/groups-by-family.cgns.gz', 'released/mixed-2d.msh'].map((name) =>
      readMesh(inProject(`test/${name}`)),
    ),
  );
  expect(groups).toEqual(original.groups);
});
