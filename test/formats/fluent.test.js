import { expect, test } from 'vitest';
import { fluent } from '../../src/formats/fluent/format.js';
import { readFluent } from '../../src/formats/fluent/read.js';
import { SHAPES } from '../../src/reference/shapes.js';
import { joinBytes } from '../support/bytes.js';
import {
  expectValid,
  fuzz,
  POINTS,
  packed,
  reading,
  rolesOf,
  SOLIDS,
  solidsIn,
  summary,
} from '../support/small-files.js';

function solids(binary = 0, turn = () => false, isBig = false) {
  const faces = new Map();
  for (const [cell, [shape, nodes]] of Object.entries(SOLIDS).entries()) {
    for (const { vertices } of SHAPES[shape].faces) {
      const own = vertices.map((vertex) => nodes[vertex]);
      const key = own.toSorted().join();
      if (faces.has(key)) faces.get(key).cells[1] = cell + 1;
      else faces.set(key, { nodes: turn(faces.size) ? own : own.reverse(), cells: [cell + 1, 0] });
    }
  }
  const [floor, ...rest] = [...faces.values()].map(({ nodes, cells }) => [nodes.length, ...nodes, ...cells]);
  const bytesOf = (values, type) =>
    isBig ? Buffer.from(packed(values, type))[type === 'Float64' ? 'swap64' : 'swap32']() : packed(values, type);
  const section = (index, header, values, type) =>
    binary
      ? [`(${binary + index} (${header})\n(`, bytesOf(values, type), `)\nEnd of Binary Section ${binary + index})\n`]
      : [`(${index}(${header})(\n${values.map((value) => value.toString(type === 'Int32' ? 16 : 10)).join(' ')}))\n`];
  return joinBytes([
    '(0 "a ) in C:\\meshes\\")\n(2 3)\n(37 ((sign #\\() (text "\\")")))(10 (0 1 c 0))(12 (0 1 4 0))(13 (0 1 11 0))\n',
    isBig === 'unsaid' ? '' : isBig ? '(4 (23 1 0 1 2 4 4 4 8 4 4))' : '(4 (60 0 0 1 2 4 4 4 8 4 4))',
    ...section(10, '1 1 c 1 3', POINTS.flat(), binary === 2000 ? 'Float32' : 'Float64'),
    ...section(12, '2 1 4 1 0', [4, 5, 2, 6], 'Int32'),
    ...section(41, '1 2', [41, 34], 'Int32'),
    ...section(13, '1a 1 1 3 4', floor.slice(1), 'Int32'),
    ...section(13, '3 2 4 2 0', rest.filter((face) => face.at(-1)).flat(), 'Int32'),
    ...section(13, '4 5 11 3 0', rest.filter((face) => !face.at(-1)).flat(), 'Int32'),
    '(45 (2 fluid air)())(39 (26 wall floor 1)((a . #f)))(45 (4 wall rest)())\n',
  ]);
}

const PLANE = `(2 2)(10 (1 1 5 1 2)(0 0 1 0 1 1 0 1 2 0.5))(12 (7 1 2 1 0)(3 1))
(13 (3 1 1 2 2)(2 3 1 2))
(13 (4 2 6 3 2)(1 2 1 0
3 4 1 0
1 4 0 1
2 5 2 0
5 3 2 0))(45 (4 wall rim)())`;

test.each([
  ['text', solids()],
  ['single precision', solids(2000)],
  ['double precision', solids(3000)],
  ['big-endian single precision', solids(2000, undefined, true)],
  ['big-endian double precision', solids(3000, undefined, true)],
  ['big-endian without a word', solids(3000, undefined, 'unsaid')],
  ['faces that all point the other way', solids(0, () => true)],
  ['faces that point any way', solids(0, (face) => face % 2)],
])('finds the four solids from their faces: %s', async (name, content) => {
  const { mesh, notes } = await reading(readFluent, 'a.cas', content);
  expect(summary(mesh)).toEqual(expect.arrayContaining([...solidsIn('air'), 'quadrilateral 1,2,3,4 floor']));
  expect(summary(mesh).filter((line) => line.endsWith('rest'))).toHaveLength(13);
  expect(notes.includes('oriented by its shape')).toBe(name.includes('any way'));
  await expectValid(mesh);
});

test('reads a 2D mesh', async () => {
  const { mesh, notes } = await reading(readFluent, 'a.msh', PLANE);
  expect(summary(mesh).slice(-3)).toEqual(['line 3,5 rim', 'quadrilateral 1,2,3,4 7', 'triangle 2,3,5 7']);
  expect(notes).toBe('');
  await expectValid(mesh);
});

test.each([
  ['without nodes', '(13 (8 7 8 3f4 0)(\n0 1 0\n0 2 0\n))'],
  ['with many nodes, or unknown ones', '(13 (8 7 8 3ea 5)(5 1 2 3 4 5 1 2\n2 63 64 1 2))'],
  ['that section 61 lists', '(13 (8 7 8 2 0)(2 1 2 1 2\n5 1 2 3 4 5 1 2))(61 (7 8)(2 3 2 4))'],
  ['that section 62 lists', '(13 (c 7 7 3 2)(1 2 1 0))(62 (12 4 1)(7 2))'],
  [
    'in binary',
    joinBytes([
      '(2013 (8 7 7 3f0 0)(',
      packed([0, 1, 0], 'Int32'),
      ')End of Binary Section 2013)(2061 (7 7)(',
      packed([41, 3], 'Int32'),
      ')End of Binary Section 2061)',
    ]),
  ],
])('leaves out the faces of a non-conformal interface %s', async (_, more) => {
  const { mesh, notes } = await reading(readFluent, 'a.cas', joinBytes([PLANE, more]));
  expect(summary(mesh)).toEqual(summary((await reading(readFluent, 'a.cas', PLANE)).mesh));
  expect(notes).toContain('non-conformal');
});

test("tells its files from Gmsh's", () => {
  expect([PLANE, '\uFEFF\n(0 "")', '$MeshFormat'].map((text) => fluent.recognises(Buffer.from(text)))).toEqual([
    true,
    true,
    false,
  ]);
});

test.each([
  ['(2 3)(13 (1 1 1 3 5)(5 1 2 3 4 5 1 0))', /polyhedral.*Tetrahedralize/],
  [`${PLANE}(58 (1 1 2 3)())`, /hanging nodes/],
  [PLANE.replace('1 1 5 1', '1 1 fffffff 1'), /announces 268,435,455 nodes/],
  [PLANE.replace('5 3 2 0', '5 4 2 0'), /cell 2 do not close/],
])('refuses %#', (text, message) => expect(reading(readFluent, 'a.msh', text)).rejects.toThrow(message));

test.each([[PLANE], [solids()], [solids(3000)]])('survives damage %#', (content) => fuzz(readFluent, 'a.msh', content));

test.each([
  ['wall', 'wall'],
  ['velocity-inlet', 'open'],
  ['symmetry', 'symmetry'],
  ['periodic', 'periodic'],
])('a zone of the type %s has the role %s', async (type, role) =>
  expect(rolesOf((await reading(readFluent, 'a.msh', PLANE.replace('wall rim', `${type} rim`))).mesh)).toEqual({
    rim: role,
  }),
);
