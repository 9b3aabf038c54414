import { expect, test } from 'vitest';
import { range } from '../../src/base/arrays.js';
import { CamberError } from '../../src/base/errors.js';
import { readCgns } from '../../src/formats/cgns/read.js';
import { bytesSource } from '../support/bytes.js';
import { elementsOf } from '../support/cells.js';
import { pick, seededRandom } from '../support/random.js';
import { rolesOf } from '../support/small-files.js';

/** A big-endian ADF file of version A, from a tree of { name: [label, values, children] }. Arrays are in two chunks. */
function adf(tree) {
  const hex = (value, width) => value.toString(16).padStart(width, '0');
  const pointer = (at) => hex(at >> 12, 8) + hex(at & 4095, 4);
  let body = '';
  const put = (text) => {
    body += text;
    return 186 + body.length - text.length;
  };
  const chunk = (tag, text) => put(`${tag}${pointer(186 + body.length + 16 + text.length)}${text}....`);
  const node = (name, [label, values = '', children = {}]) => {
    const isText = typeof values === 'string';
    const type = label === '' ? 'LK' : isText ? 'C1' : 'R8';
    const items = isText
      ? [...values]
      : values.map((x) => Buffer.from(Float64Array.of(x).buffer).reverse().toString('latin1'));
    const halves = [items.slice(0, 1), items.slice(1)].map(
      (half) => pointer(chunk('DaTa', half.join(''))) + pointer(0),
    );
    const entries = Object.entries(children).map(([key, child]) => key.padEnd(32) + pointer(node(key, child)));
    const below = hex(entries.length, 8).repeat(2) + pointer(chunk('SNTb', entries.join('')));
    const data = `${type.padEnd(32)}01${hex(items.length, 8).padEnd(96, '0')}0002${pointer(chunk('DCtb', halves.join('')))}`;
    return put(`NoDe${name.padEnd(32)}${label.padEnd(32)}${below}${data}TaiL`);
  };
  const root = pointer(node('root', ['root', '', tree]));
  return Buffer.from(
    `${'@(#)ADF Database Version A02011>'.padEnd(100)}${'B'.padEnd(34)}${root.padEnd(52)}${body}`,
    'latin1',
  );
}

const condition = (type, location, set, ...indices) => [
  'BC_t',
  type,
  { [`Point${set}`]: ['IndexRange_t', indices], GridLocation: ['GridLocation_t', location] },
];
const zone = (left, y, conditions, links = {}) => [
  'Zone_t',
  [3, 3, 2, 2, 0, 0],
  {
    GridCoordinates: [
      'GridCoordinates_t',
      '',
      { CoordinateX: ['DataArray_t', range(9).map((n) => left + (n % 3))], CoordinateY: y },
    ],
    ZoneBC: ['ZoneBC_t', '', conditions],
    Links: ['ZoneGridConnectivity_t', '', links],
  },
];
const FILE = adf({
  Base: [
    'CGNSBase_t',
    [2, 2],
    {
      A: zone(
        0,
        ['DataArray_t', [0, 0, 0, 1, 1, 1, 2, 2, 2]],
        {
          low: condition('BCWall', 'Vertex', 'Range', 3, 1, 1, 1),
          top: condition('BCWall', 'JFaceCenter', 'List', 2, 3),
        },
        { turn: ['GridConnectivity1to1_t', 'B', { PointRange: ['IndexRange_t', [1, 1, 1, 3]] }] },
      ),
      B: zone(2, ['', '>/Base/A/GridCoordinates/CoordinateY'], {
        low: condition('BCWall', 'Vertex', 'List', 1, 1, 2, 1, 3, 1),
        top: condition('BCFarfield', 'EdgeCenter', 'Range', 1, 3, 2, 3),
        out: condition('BCOutflow', 'CellCenter', 'Range', 2, 1, 2, 2),
      }),
    },
  ],
});

test('structured zones in ADF are joined, with their conditions as groups', async () => {
  const notes = [];
  const mesh = await readCgns(bytesSource('in.cgns', FILE), { onNote: (note) => notes.push(note) });
  const middle = ({ points: [a, b] }) => `${(a[0] + b[0]) / 2},${(a[1] + b[1]) / 2}`;
  const lines = mesh.groups
    .filter(({ dimension }) => dimension === 1)
    .map(({ id, name }) => [
      name,
      elementsOf(mesh)
        .filter(({ groups }) => groups.includes(id))
        .map(middle)
        .join(' '),
    ]);
  expect(Object.fromEntries(lines)).toEqual({
    ...{ low: '0.5,0 1.5,0 2.5,0 3.5,0', out: '4,0.5 4,1.5', A_turn: '0,0.5 0,1.5' },
    ...{ A_jmax: '0.5,2', A_top: '1.5,2', B_top: '2.5,2 3.5,2' },
  });
  expect(mesh.nodeIds.length).toBe(15);
  expect(rolesOf(mesh)).toEqual({ low: 'wall', A_top: 'wall', B_top: 'open', out: 'open' });
  expect(notes.join()).toMatch(/left open as boundaries: A_turn/);
});

test('damaged ADF gives a mesh or a CamberError', async () => {
  const random = seededRandom(2);
  for (const round of range(400)) {
    const [bytes, at] = [Buffer.from(FILE), Math.floor(random() * FILE.length)];
    bytes[at] = pick([0, 48, 49, 55, 70, 127, 255], random);
    const source = bytesSource('in.cgns', round % 20 ? bytes : bytes.subarray(0, at));
    const mesh = await readCgns(source).catch((error) => void expect(error).toBeInstanceOf(CamberError));
    for (const { nodes } of mesh?.blocks ?? [])
      expect(nodes.every((node) => Number.isFinite(mesh.points[3 * node]))).toBe(true);
  }
});
