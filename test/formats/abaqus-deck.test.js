import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { abaqus } from '../../src/formats/abaqus/format.js';
import { readAbaqus } from '../../src/formats/abaqus/read.js';
import { writeAbaqus } from '../../src/formats/abaqus/write.js';
import { readMesh, writeMesh } from '../../src/formats/mesh-files.js';
import { elevate } from '../../src/mesh/elevate.js';
import { refine } from '../../src/meshing/refine/refine.js';
import { bytesSource } from '../support/bytes.js';
import { grid, pointsOf } from '../support/grids.js';
import { scratchFolder } from '../support/scratch.js';
import { fuzzOutcomes, written } from '../support/text-formats.js';

const folder = scratchFolder();
const parse = (text) => readAbaqus(bytesSource('sample.inp', Buffer.from(text)));
const encode = (mesh, options) => written((own, listener) => writeAbaqus(own, { ...options, ...listener }), mesh).text;
const square = (type) => `*NODE\n1,0,0\n2,1,0\n3,1,1\n4,0,1\n*ELEMENT,TYPE=${type},ELSET=E\n1,1,2,3,4\n`;
const SECTION = '*NSET,NSET=low\n1,2\n*SOLID SECTION, ELSET=E, MATERIAL=M\n';
const DECK = `${square('CPE4R')}${SECTION}*STEP\n*BOUNDARY\n3,1,2\n4,1\n*CLOAD\nlow,2,5.\n*END STEP\n`;

test.each([
  ['CPE4R', {}, 'CPE8R'],
  ['CAX4', {}, 'CAX8'],
  ['S4', { for: 'abaqus' }, 'S8R'],
  ['CPS4R', {}, 'M3D9'],
  ['CPS4I', { for: 'calculix' }, 'CPS8'],
])('a bare %s with %o becomes %s', (type, options, quadratic) => {
  const mesh = parse(square(type));
  const text = encode(elevate(mesh, 2), options);
  expect(text).toContain(`type=${quadratic}\n`);
  expect(abaqus.demandsSerendipity(mesh, options)).toBe(quadratic !== 'M3D9');
  expect(/^9, /m.test(text)).toBe(quadratic === 'M3D9');
});

test('hexahedra have 20 nodes on request', async () => {
  const path = join(folder, 'hexahedron.inp');
  await writeMesh(path, elevate(grid('hexahedron', 1), 2), { serendipity: true });
  expect(readFileSync(path, 'utf8')).toMatch(/\*NODE\n(.*\n){20}\*.*\n\*ELEMENT, type=C3D20\n\d+(, \d+){15},\n/);
});

test('sets and supports gain their new nodes, and a concentrated load keeps its total', () => {
  const mesh = elevate(structuredClone(parse(DECK)), 2);
  const at = (x, y) => mesh.nodeIds[pointsOf(mesh).findIndex((point) => point[0] === x && point[1] === y)];
  expect(encode(mesh)).toContain(
    `low\n1, 2, ${at(0.5, 0)},\n*SOLID SECTION, ELSET=E, MATERIAL=M\n*STEP\n*BOUNDARY\n3,1,2\n4,1\n${at(0.5, 1)}, 1, 1\n*CLOAD\n1,2,5.\n2,2,5.\n*END STEP\n`,
  );
});

test('each instance keeps its place', () => {
  const instances =
    '*INSTANCE,NAME=A,PART=P\n*END INSTANCE\n*INSTANCE,NAME=B,PART=P\n3,0,0\n1,0,0,1,0,1,30\n*END INSTANCE\n';
  const mesh = elevate(
    parse(`*PART,NAME=P\n${square('CPE4')}${SECTION}*END PART\n*ASSEMBLY\n${instances}*END ASSEMBLY\n`),
    2,
  );
  const places = (own) =>
    pointsOf(own)
      .map((point) => point.map((value) => Math.round(1e9 * value)).join())
      .sort();
  expect(places(parse(encode(mesh)))).toEqual(places(mesh));
  expect(encode(mesh).match(/SOLID SECTION/g)).toHaveLength(2);
});

test('numbers that would mean something else are refused', async () => {
  const { mesh } = await refine(parse(`${DECK}*DLOAD\nE,P1,1\n`), { threads: 1 });
  expect(() => encode(mesh)).toThrow(/\*DLOAD names elements or faces/);
  expect(() => encode(parse(DECK), { renumber: true })).toThrow(/Leave out --renumber/);
});

test('included files are read, and blamed for their own faults', async () => {
  const [main, mesh, nodes] = ['main', 'mesh', 'nodes'].map((name) => join(folder, `${name}.inp`));
  writeFileSync(main, `*Include, input="mesh.inp"\r\n${SECTION}`);
  writeFileSync(mesh, '*NODE, INPUT=nodes.inp\n*ELEMENT,TYPE=CPE4,ELSET=E\n1,1,2,3,4');
  writeFileSync(nodes, '\ufeff1,0,0\n2,1,0\n3,1,1\n4,0,1');
  expect(encode(await readMesh(main))).toBe(encode(parse(square('CPE4') + SECTION)));
  writeFileSync(nodes, '1,0,0\n2,x,0\n');
  await expect(readMesh(main)).rejects.toThrow(/nodes\.inp, line 2/);
  writeFileSync(nodes, '*INCLUDE, INPUT=main.inp\n');
  await expect(readMesh(main)).rejects.toThrow(/includes itself/);
  writeFileSync(nodes, '*INCLUDE, INPUT=gone.inp\n');
  await expect(readMesh(main)).rejects.toThrow(/no file .*gone\.inp/);
});

test('a damaged deck is refused, or else can be written and read again', () => {
  const outcomes = fuzzOutcomes(DECK, (text) => parse(encode(elevate(parse(text), 2))));
  expect(outcomes).toEqual({ result: expect.any(Number), refusal: expect.any(Number) });
});
