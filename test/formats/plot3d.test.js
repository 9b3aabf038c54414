import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { range } from '../../src/base/arrays.js';
import { CamberError } from '../../src/base/errors.js';
import { readMesh } from '../../src/formats/mesh-files.js';
import { readPlot3d } from '../../src/formats/plot3d/read.js';
import { bytesSource } from '../support/bytes.js';
import { contentOf, elementsOf, judged } from '../support/cells.js';
import { pick, seededRandom } from '../support/random.js';
import { scratchFolder } from '../support/scratch.js';
import { rolesOf } from '../support/small-files.js';

const { PI, sin, cos } = Math;
const folder = scratchFolder();

function block(size, place) {
  const [ni, nj, nk = 1] = size;
  const points = range(ni * nj * nk).map((n) => place(n % ni, Math.floor(n / ni) % nj, Math.floor(n / ni / nj)));
  return { size, points };
}

/** `place` may give IBLANK after the coordinates. */
function encode(blocks, { form = 'text', counted = true, blanks = false, little = true, real = 8 } = {}) {
  const pack = (values, size, kind) => {
    if (form === 'text') return Buffer.from(`${values.join(' ')}\n`);
    const view = new DataView(new ArrayBuffer(size * values.length));
    for (const [k, value] of values.entries()) view[`set${kind}${8 * size}`](size * k, value, little);
    return Buffer.from(view.buffer);
  };
  const integers = (values) => pack(values, 4, 'Int');
  const data = blocks.map(({ size, points }) =>
    Buffer.concat([
      ...size.map((_, c) =>
        pack(
          points.map((point) => point[c]),
          real,
          'Float',
        ),
      ),
      ...(blanks ? [integers(points.map((point) => point[size.length] ?? 1))] : []),
    ]),
  );
  const records = [
    ...(counted ? [integers([blocks.length])] : []),
    integers(blocks.flatMap(({ size }) => size)),
    ...data,
  ];
  const marked = (record) => [integers([record.length]), record, integers([record.length])];
  return Buffer.concat(form === 'records' ? records.flatMap(marked) : records);
}

const read = (bytes, options) => readPlot3d(bytesSource(join(folder, 'bare.p3d'), bytes), options);
const counts = (mesh) => Object.fromEntries(mesh.blocks.map(({ shape, ids }) => [shape, ids.length]));
const isValid = (mesh) => judged(mesh).every(({ quality }) => quality > 0);
const members = (mesh) =>
  Object.fromEntries(
    mesh.groups.map(({ id, name }) => [name, elementsOf(mesh).filter(({ groups }) => groups.includes(id)).length]),
  );

function named(blocks, map, options) {
  writeFileSync(join(folder, 'named.p2dfmt'), encode(blocks));
  writeFileSync(join(folder, 'named.nmf'), map);
  return readMesh(join(folder, 'named.p2dfmt'), options);
}

test.each([2, 3])('every encoding gives the same %iD mesh', async (dimension) => {
  const box = (left) =>
    block([4, 3, 2].slice(0, dimension), (...at) => [left + at[0] / 4, at[1], at[2]].slice(0, dimension));
  for (const [blocks, counted] of [
    [[box(0)], false],
    [[box(0)], true],
    [[box(0), box(0.75)], true],
  ]) {
    const expected = await read(encode(blocks));
    expect(expected.nodeIds.length).toBe((3 * blocks.length + 1) * 3 * (dimension - 1));
    for (const form of ['text', 'stream', 'records']) {
      for (const bits of range(8)) {
        const options = { form, counted, blanks: bits & 1, little: Boolean(bits & 2), real: bits & 4 ? 4 : 8 };
        expect(contentOf(await read(encode(blocks, options))), JSON.stringify(options)).toEqual(contentOf(expected));
      }
    }
  }
});

test('list-directed text, in the x-z plane', async () => {
  const mesh = await read(Buffer.from('2,1,2\r\n0,1.D0,0,1\r\n4*5.\r\n2*0 2*3\r\n'));
  expect([...mesh.points]).toEqual([0, 0, 0, 1, 0, 0, 0, 3, 0, 1, 3, 0]);
});

test('an O-grid is closed and turned, and its layers of 1e-9 stay open beside cells of 100', async () => {
  const radii = [1, 1 + 1e-9, 1 + 3e-9, 2, 500];
  const ring = block([9, 5], (i, j) => [radii[j] * cos((i * PI) / 4), radii[j] * sin((i * PI) / 4)]);
  const mesh = await read(encode([ring]));
  expect(mesh.nodeIds.length).toBe(40);
  expect(members(mesh)).toEqual({ block1: 32, block1_jmin: 8, block1_jmax: 8 });
  for (const {
    shape,
    points: [a, b, c],
  } of elementsOf(mesh)) {
    if (shape !== 'line') expect((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])).toBeGreaterThan(0);
  }
});

test.each([1, 2])('a left-handed cylinder has prisms on its axis, at order %i', async (agglomerate) => {
  const cylinder = block([13, 5, 3], (i, j, k) => [j * cos((i * PI) / 6), j * sin((i * PI) / 6), k]);
  const mesh = await read(encode([cylinder]), { agglomerate });
  expect(counts(mesh)).toEqual(
    agglomerate === 1
      ? { hexahedron: 72, prism: 24, quadrilateral: 96, triangle: 24 }
      : { hexahedron: 6, prism: 6, quadrilateral: 18, triangle: 12 },
  );
  expect(mesh.nodeIds.length).toBe(agglomerate === 1 ? 147 : 129);
  expect(isValid(mesh)).toBe(true);
});

test('cells at a blanked node are left out', async () => {
  const mesh = await read(encode([block([5, 5], (i, j) => [i, j, Number(i !== 2 || j !== 2)])], { blanks: true }));
  expect(members(mesh)).toMatchObject({ block1: 12, blanked: 8 });
  expect(mesh.nodeIds.length).toBe(24);
});

/** A C-grid round the half-line x > 0, whose first and last two intervals are the wake. */
const slit = block([9, 3], (i, j) => [(i - 4) ** 2 - j ** 2, 2 * (i - 4) * j]);
const MAP = `# A map \\\n1 \\\n \\\n1 2 9 3 \\\n'side' 1 3 1 9 1 3\n'far' 1 5 1 3 1 2\n'far' 1 2 1 2 1 9
'thin wall' 1 1 1 2 3 7\n'one-to-one' 1 1 1 2 1 3 1 1 1 2 9 7 false\n`;

test('a map of two planes names a 2D grid, whose wake is joined and whose thin wall is not', async () => {
  const mesh = await named([slit], MAP);
  expect(members(mesh)).toEqual({ block1: 16, far_1: 2, far_2: 8, thin_wall: 4, block1_imax: 2 });
  expect(mesh.nodeIds.length).toBe(24);
});

test.each([
  [MAP.replace('2 9 3', '2 9 4'), 1, /named.nmf, line 4: block 1 has 2 × 9 × 4 nodes here/],
  [MAP.replace('3 7', '3 10'), 1, /line 8: the range 3 to 10/],
  [MAP.replace('3 7', '3 6'), 2, /ends at node/],
  [MAP, 4, /8 × 2 cells.*divided by 2\./],
])('refusal %#', async (map, agglomerate, message) => {
  await expect(named([slit], map, { agglomerate })).rejects.toThrow(message);
});

test('agglomerated cells interpolate the grid', async () => {
  const place = (i, j, k) => [i, j + (i * i) / 64, k + (i * j) / 64];
  const mesh = await read(encode([block([7, 4, 4], place)]), { agglomerate: 3 });
  expect([mesh.order, mesh.nodeIds.length]).toEqual([3, 112]);
  // The map is a shear, so J is constant only if every node is in its place.
  for (const { quality } of judged(mesh)) expect(quality).toBeCloseTo(1, 9);
});

test('a huge claim is refused', async () => {
  await expect(read(Buffer.from('1\n90000 90000 90000\n0 1'))).rejects.toThrow(/there are 6/);
  await expect(read(Buffer.from('2 2\n9000000000*0'))).rejects.toThrow(/repeats more/);
});

test('damaged grids and maps give a mesh or a CamberError', async () => {
  const random = seededRandom(1);
  const damaged = (whole) => {
    const [bytes, at] = [Buffer.from(whole), Math.floor(random() ** 2 * whole.length)];
    bytes[at] = pick([0, 1, 32, 45, 48, 49, 57, 127, 255], random);
    return random() < 0.2 ? bytes.subarray(0, at + 1) : bytes;
  };
  for (const round of range(400)) {
    const form = ['text', 'stream', 'records', 'map'][round % 4];
    const reading = form === 'map' ? named([slit], damaged(MAP)) : read(damaged(encode([slit], { form })));
    const mesh = await reading.catch((error) => void expect(error).toBeInstanceOf(CamberError));
    for (const { nodes } of mesh?.blocks ?? [])
      expect(nodes.every((node) => Number.isFinite(mesh.points[3 * node]))).toBe(true);
  }
});

test.each([
  ['a box', [4, 3, 5], (i, j, k) => [i, j, k]],
  ['two planes', [9, 4, 2], (i, j, k) => [(1 + j) * cos(i / 4), (1 + j) * sin(i / 4), 50 * k]],
  ['a cylinder with its axis', [7, 3, 3], (i, j, k) => [j * cos(i / 2), j * sin(i / 2), k]],
  [
    'a sector of a sphere',
    [4, 4, 6],
    (i, j, k) => [cos(i / 5) * cos(j / 5), sin(i / 5) * cos(j / 5), sin(j / 5)].map((x) => x * (1 + k)),
  ],
  ['a 2D grid in x and z', [5, 1, 4], (i, _, k) => [i + k / 8, 0, k]],
])('%s written plane by plane gives the same mesh', async (_, size, place) => {
  const whole = block(size, place);
  const planes = range(size[2]).map((k) => block([size[0], size[1], 1], (i, j) => place(i, j, k)));
  for (const form of ['text', 'stream', 'records']) {
    for (const blanks of [false, true]) {
      const options = { form, blanks };
      const body = (part) =>
        encode([part], options).subarray(
          encode([{ ...part, points: [] }], { form }).length - { text: 3, stream: 0, records: 8 }[form],
        );
      const bytes = encode([whole], options);
      const header = bytes.subarray(0, bytes.length - body(whole).length);
      const notes = [];
      const onNote = (note) => notes.push(note);
      const expected = contentOf(await read(bytes, { onNote }));
      expect(notes.join()).not.toContain('plane by plane');
      expect(contentOf(await read(Buffer.concat([header, ...planes.map(body)]), { onNote })), form).toEqual(expected);
      expect(notes.join()).toContain('plane by plane');
    }
  }
});

test("a map's types give the groups' roles", async () =>
  expect(
    rolesOf(await named([slit], MAP.replace("'thin wall'", "'viscous_solid'").replace("'far' 1 5", "'tangency' 1 5"))),
  ).toEqual({ viscous_solid: 'wall', tangency: 'slip' }));
