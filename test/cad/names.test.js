import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { geometryOfModel } from '../../src/cad/closest-point/shared-geometry.js';
import { asGroupName, isMadeUp } from '../../src/cad/names.js';
import { namesSelected, parseSelections } from '../../src/cad/selectors.js';
import { scalingOf } from '../../src/cad/units.js';
import { readCad } from '../../src/index.js';
import { fileIn } from '../support/cases.js';
import { inProject } from '../support/command.js';
import { scratchFolder } from '../support/scratch.js';

const folder = scratchFolder();
const COOLER = inProject('test/fixtures/named/cooler.step');
const namesOf = ({ faces }) => Object.fromEntries(faces.flatMap(({ name }, k) => (name ? [[k + 1, name]] : [])));

test('names and colours come through nested assemblies, for each instance', async () => {
  const cad = await readCad(COOLER);
  expect(cad.solids.map(({ name, colour, faces }) => [name, colour, faces.length])).toEqual([
    ['Coolant', '#0000ff', 6],
    ['left chip', '#00ff00', 6],
    ['right chip', '#00ff00', 6],
  ]);
  expect(namesOf(cad)).toEqual({ 1: 'Zulauf, kalt', 11: 'heated', 17: 'heated', 19: 'bleed outlet' });
  expect([0, 1, 18].map((face) => cad.faces[face].colour)).toEqual(['#ff0000', '#0000ff', undefined]);
  expect(cad.unit).toBeCloseTo(25.4, 9);
});

test.each(['geometry/bent-duct.step', 'test/fixtures/named/bent-duct.iges'])(
  "in %s the body's name is not that of its faces",
  async (path) => {
    const cad = await readCad(inProject(path));
    expect(namesOf(cad)).toEqual({ 1: 'inlet', 5: 'outlet' });
    expect(cad.faces[4].colour).toBe('#ff0000');
  },
);

test.each([
  ['Einla\\X2\\00DF\\X0\\', 'Einlaß'],
  ['Einla\\X\\DF', 'Einlaß'],
  ['Einlaß', 'Einlaß'],
  ["Joe''s; #1 (in)", "Joe's; #1 (in)"],
])('the STEP text %s is the name %s', async (written, name) => {
  const text = readFileSync(inProject('geometry/bent-duct.step'), 'utf8').replace("'inlet'", `'${written}'`);
  expect((await readCad(fileIn(folder, 'renamed.step', text))).faces[0].name).toBe(name);
});

test("exporters' own names do not count", () => {
  const stock = [
    '',
    'NONE',
    'SOLID',
    'Part 1',
    'TrimSurf(0)',
    'Body1',
    'Boss-Extrude1',
    'Open CASCADE STEP translator 7.6 1',
  ];
  expect(stock.filter((name) => !isMadeUp(name))).toEqual([]);
  expect(['inlet', 'Air', 'wall_pipe', 'Water001', 'body', '入口'].filter(isMadeUp)).toEqual([]);
});

test('a group name fits in a list, between quotes and in 127 bytes', () => {
  expect(asGroupName(' a,"b"\\\n c ')).toBe('a__b__ c');
  expect(asGroupName('入'.repeat(200))).toBe('入'.repeat(33));
});

const select = async (groups, scale) => {
  const cad = await readCad(COOLER);
  const names = namesSelected(cad, geometryOfModel(cad), parseSelections(cad, groups, scale));
  return Object.fromEntries([...names].map(([face, name]) => [face + 1, name]));
};

test('faces are selected by number, colour and point, and the last choice holds', async () => {
  expect(await select(['a=3,4,7-9', 'b=#F00', 'c=@45,5,5', 'd = 4'])).toEqual({
    1: 'b',
    2: 'c',
    3: 'a',
    4: 'd',
    7: 'a',
    8: 'a',
    9: 'a',
  });
  // The disc lies on the lid. Points are in the mesh's unit.
  expect(await select(['disc=@0.02,0.005,0.011', 'lid=@0.03,0.005,0.011'], 1e-3)).toEqual({ 19: 'disc', 6: 'lid' });
});

test.each([
  ['inlet', /not NAME=WHICH.*3,4,7-9/],
  ['a=20', /no face 20\. The faces are 1 to 19/],
  ['a=0-2', /no face 0/],
  ['a=5-3', /Write 3-5/],
  ['a=left', /"left" is no face number/],
  ['a=#123456', /The colours are #ff0000, #0000ff, #00ff00/],
  ['a=@1,,2', /a point is @x,y,z/],
  ['a=@41,11,5', /faces 2 and 4 are equally near/],
  ['a,b=1', /Try "a_b"/],
])('--group %s is refused', (group, message) => expect(select([group])).rejects.toThrow(message));

test("the length is 1 of the file's unit, unless the mesh's is chosen", () => {
  const inches = { name: 'a.step', unit: 25.4 };
  expect(scalingOf(inches, {})).toEqual({ cadScale: 1, file: 'in', mesh: 'mm', length: 25.4 });
  expect(scalingOf(inches, { unit: 'ft' })).toEqual({ cadScale: 1 / 304.8, file: 'in', mesh: 'ft', length: 1 });
  expect(scalingOf(inches, { cadScale: 1e-3 })).toEqual({ cadScale: 1e-3, file: 'in', mesh: 'm', length: 1 });
  expect(() => scalingOf(inches, { unit: 'yd' })).toThrow(/m, cm, mm, in, ft/);
  expect(() => scalingOf(inches, { unit: 'm', cadScale: 2 })).toThrow(/either/);
  const notes = [];
  expect(scalingOf({ name: 'a.brep' }, { unit: 'm', onNote: (note) => notes.push(note) }).cadScale).toBe(1);
  expect(notes.join()).toMatch(/a.brep states no unit/);
});

test.each(['utf8', 'latin1'])(
  'an IGES file in metres keeps its unit and names when it is saved as %s',
  async (encoding) => {
    const text = readFileSync(inProject('test/fixtures/named/bent-duct.iges'), 'utf8')
      .replace(',2,2HMM,', ',6,1HM ,')
      .replace('16HOpen', '16HÖpen')
      .replaceAll('outlet', 'Auslaß');
    const cad = await readCad(fileIn(folder, 'accents.iges', Buffer.from(text, encoding)));
    expect([cad.unit, cad.faces[4].name, cad.faces[0].box[5]]).toEqual([1000, 'Auslaß', expect.closeTo(20000, -3)]);
  },
);
