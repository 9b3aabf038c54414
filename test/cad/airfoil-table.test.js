import { expect, test } from 'vitest';
import { readCad } from '../../src/association/geometry-files.js';
import { CamberError } from '../../src/base/errors.js';
import { airfoilCad } from '../../src/cad/drawing/airfoil.js';
import { parseAirfoilTable } from '../../src/cad/drawing/airfoil-table.js';
import { largestDifference } from '../support/cells.js';
import { inProject } from '../support/command.js';
import { farthest, nacaPoint, nacaPoints, named } from '../support/drawn.js';
import { pick, seededRandom } from '../support/random.js';

const SECTION = [0.02, 0.4, 0.12];
const listed = (rows, between = ' ', end = '\n') => rows.map((row) => row.join(between)).join(end);
const percent = (rows) => rows.map((row) => row.map((value) => 100 * value));
const sides = (rows) => [rows.slice(0, 13).reverse(), rows.slice(12)];
const lednicer = (head, rows) =>
  `Title\n${head}\n\n${sides(rows)
    .map((side) => listed(side))
    .join('\n\n')}\n`;

const LAYOUTS = {
  'no title': listed,
  'titles that hold numbers': (rows) => `2412\nNACA 2412, 12% thick\n25\n${listed(rows)}\nFrom a report.`,
  'the lower side first': (rows) => listed(rows.toReversed()),
  Lednicer: (rows) => lednicer('13. 13.', rows),
  'wrong counts': (rows) => lednicer('11 17', rows),
  'no counts': (rows) => lednicer('', rows),
  'Lednicer in percent': (rows) => lednicer('13 13', percent(rows)),
  'both sides from the tail': (rows) => listed(sides(rows).flatMap((side) => side.reverse())),
  'once round from the nose': (rows) => listed([...rows.slice(12), ...rows.slice(0, 13)]),
  percent: (rows) => listed(percent(rows)),
  'commas and CRLF': (rows) => `x,y\r\n${listed(rows, ',', '\r\n')}\r\n\x1a`,
  ...Object.fromEntries(
    [
      'y,x',
      '"Y","X"',
      '# y/c, x/c',
      'NACA 2412\nz (mm), x (mm)',
      'y_upper,x_upper\n[-],[-]',
      'y,x,',
      '% y x',
      '// y x',
      '# columns: y x',
      'y mm  x mm',
      'y / c  x / c',
    ].map((header) => [
      `the header ${JSON.stringify(header)}`,
      (rows) =>
        `${header}\n${listed(
          rows.map((row) => row.toReversed()),
          ',',
        )}`,
    ]),
  ),
  'an index, y and x': (rows) => `n y x\n${listed(rows.map(([x, y], k) => [k + 1, y, x]))}`,
  'a title with Y and X': (rows) => `Clark Y x\n${listed(rows)}`,
  'commas and spaces': (rows) => listed(rows, ', '),
  'decimal commas': (rows) => listed(rows, ';').replaceAll('.', ','),
  'a column of zeros': (rows) =>
    listed(
      rows.map((row) => [...row, 0]),
      '\t',
      '\r',
    ),
  'Fortran exponents': (rows) => listed(rows.map((row) => row.map((x) => x.toExponential().replace('e', 'D')))),
  'repeated points': (rows) => listed(rows.flatMap((row) => [row, row])),
  'the first point again': (rows) => listed([...rows, rows[0]]),
  'a point in the base': (rows) => listed([[1, 0], ...rows, [1, 0]]),
  'group, index and z columns': (rows) => listed(rows.map((row, k) => [1, k + 1, ...row, 0])),
  'a column of remarks': (rows) =>
    `x,y,Remarks\n${listed(
      rows.map((row) => [...row, 'checked twice']),
      ',',
    )}`,
  'a few remarks': (rows) => listed(rows.map((row, k) => (k % 12 ? row : [...row, 'edge']))),
  labels: (rows) => `NACA 2412 at 12 %\n${listed(rows.map((row, k) => [`P${k}`, ...row]))}`,
  'percent signs': (rows) =>
    listed(
      percent(rows).map((row) => row.map((value) => `${value}%`)),
      ',',
    ),
  'the sides side by side': (rows) => listed(sides(rows)[0].map((row, k) => [...row, ...rows[12 + k]])),
  'a camber line after it': (rows) => `${listed(rows)}\nCamber line,\nX,Y\n0,0\n0.5,0.02\n1,0`,
  'dots, parentheses and a stray 100': (rows) => `1.0 .....\n${listed(rows.map(([x, y]) => [x, `(${y})`]))}\n100.0 0.0`,
};

test.each(Object.keys(LAYOUTS))('a table with %s gives the same points, sharp or blunt', (layout) => {
  for (const last of [0.1015, 0.1036]) {
    const rows = nacaPoints(SECTION, 12, last);
    expect(largestDifference(parseAirfoilTable('a.dat', LAYOUTS[layout](rows)).points, rows)).toBeLessThan(1e-14);
  }
});

test('both sides can share a column of x', () => {
  const rows = nacaPoints([0, 0, 0.12], 12);
  const text = listed(sides(rows)[0].map(([x, y]) => [x, y, -y]));
  expect(largestDifference(parseAirfoilTable('a.dat', text).points, rows)).toBeLessThan(1e-14);
});

test.each([0.1015, 0.1036])('a section with its nose at the right stays where it is, with a note', (last) => {
  const [rows, notes] = [nacaPoints([0, 0, 0.12], 12, last), []];
  const { points } = parseAirfoilTable('a.dat', listed(rows.map(([x, y]) => [1 - x, y])), {
    onNote: (note) => notes.push(note),
  });
  const flipped = (all) => all.map(([x, y]) => [1 - x, y]);
  expect(largestDifference(points, flipped(rows))).toBeLessThan(1e-14);
  expect(notes).toEqual([expect.stringContaining('taken as the nose')]);
  const exact = nacaPoints([0, 0, 0.12], 150, last);
  const error = farthest(exact, named(airfoilCad(rows), 'wall'));
  expect(farthest(flipped(exact), named(airfoilCad(points), 'wall'))).toBeCloseTo(error, 9);
});

test('the nose is followed from the few stations of a printed table', () => {
  const stations = [1.25, 2.5, 5, 7.5, 10, 15, 20, 25, 30, 40, 50, 60, 70, 80, 90, 95, 100];
  for (const section of [[0, 0, 0.12], SECTION, [0.04, 0.4, 0.15]]) {
    const [upper, lower] = [1, -1].map((side) => stations.map((x) => nacaPoint(section, x / 100, side)));
    const wall = named(airfoilCad([...upper.reverse(), [0, 0], ...lower]), 'wall');
    expect(farthest(nacaPoints(section, 150), wall)).toBeLessThan(1e-4);
  }
});

test('a table alone is a face between a wall and a far field', async () => {
  const cad = await readCad(inProject('geometry/naca4412.dat'), { farfield: 8 });
  expect(cad.faces).toMatchObject([{ name: 'fluid', edges: [0, 1, 2, 3] }]);
  expect(cad.edges.map(({ name }) => name)).toEqual(['farfield', 'wall', 'wall', 'wall']);
  expect(cad.edges[0].curve.first[0]).toBeCloseTo(8, 2);
  expect(farthest(nacaPoints([0.04, 0.4, 0.12], 150), named(cad, 'wall'))).toBeLessThan(2e-5);
});

const rows = nacaPoints(SECTION, 12);

test.each([
  ['words', listed(rows.with(5, ['0.6', 'O.06'])), 'line 6: "0.6 O.06" is not a point'],
  ['a lost number', listed(rows.with(5, [0.6])), 'line 6: "0.6" is not a point'],
  ['a lost decimal point', listed(rows.with(5, [0.6, 61])), 'line 6: (0.6, 61) lies far'],
  ['a point out of order', listed(rows.with(5, rows[2])), 'line 6: x goes from'],
  ['its end cut off', listed(rows.slice(0, 20)), 'line 20: one side ends at'],
  ['one side', listed(rows.slice(0, 13)), 'line 13: one side ends at'],
  ['three columns', listed(rows.map(([x, y]) => [x, y, -y])), 'line 1: 3 columns vary'],
  ['no thickness', listed(rows.map(([x]) => [x, 0])), 'line 1: the section has no thickness'],
  ['parentheses for minus signs', listed(rows).replace(/-(\S+)/g, '($1)'), 'line 14: the parentheses'],
  ['no points', 'Title\n', 'line 1: an airfoil table needs'],
])('a table with %s is refused', (_, text, message) => {
  expect(() => parseAirfoilTable('a.dat', text)).toThrow(`a.dat, ${message}`);
});

test('a damaged first point is not taken for a title in silence', () => {
  const notes = [];
  parseAirfoilTable('a.dat', `NACA 2412\nn/a 0.0013\n${listed(rows)}`, { onNote: (note) => notes.push(note) });
  expect(notes).toEqual([expect.stringContaining('line 2: "n/a 0.0013" is taken as a title')]);
});

test('a damaged table gives a finite model, or a message with a line', () => {
  const random = seededRandom(2);
  const words = ['', '\n', '0', '1', '100', '-', '1e308', '1e-300', ',', '.', 'x', '0 0\n', '\n1 0\n'];
  let read = 0;
  for (let trial = 0; trial < 600; trial++) {
    const parts = pick(Object.values(LAYOUTS), random)(rows).split(/(\s)/);
    parts.splice(Math.floor(random() * parts.length), pick([0, 1, 1, 4, 40, 90], random), pick(words, random));
    let cad;
    try {
      cad = airfoilCad(parseAirfoilTable('a.dat', parts.join('')).points);
    } catch (error) {
      expect([error instanceof CamberError, error.message]).toEqual([
        true,
        expect.stringMatching(/^a\.dat, line \d+: /),
      ]);
      continue;
    }
    expect(JSON.stringify(cad)).not.toContain('null');
    read++;
  }
  expect(read).toBeGreaterThan(50);
});
