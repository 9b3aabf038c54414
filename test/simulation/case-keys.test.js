import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse, stringify } from 'smol-toml';
import { beforeAll, describe, expect, test } from 'vitest';
import { compare, readCase, solve, writeMesh } from '../../src/index.js';
import { parseOverride, withOverride } from '../../src/simulation/case/overrides.js';
import { fileIn } from '../support/cases.js';
import { grid } from '../support/grids.js';
import { scratchFolder } from '../support/scratch.js';

const folder = scratchFolder();
const path = fileIn(
  folder,
  'box.toml',
  `mesh = "box.msh"
degree = 1
freestream = { mach = 0.3, alpha = [1, 2] }
[boundaries]
x-low = "farfield"
x-high = "farfield"
y-low = "slip-wall"
y-high = "farfield"
`,
);
beforeAll(() => writeMesh(join(folder, 'box.msh'), grid('quadrilateral')));

describe('--set', () => {
  test.each([
    [['degree=3'], { degree: 3 }],
    [['degree=3', 'degree = 4'], { degree: 4 }],
    [['flux=hllc', 'treatment="straight"'], { flux: 'hllc', treatment: 'straight' }],
    [['freestream.alpha=-2.5'], { freestream: { mach: 0.3, alpha: -2.5 } }],
    [['freestream.alpha.1=5'], { freestream: { alpha: [1, 5] } }],
    [['reference.point=[0.5, 1]'], { reference: { length: 1, point: [0.5, 1] } }],
    [['steady.shock-capturing=false'], { steady: { 'shock-capturing': false } }],
    [['boundaries."y-low".wall=riemann'], { boundaries: { 'y-low': { type: 'slip-wall', wall: 'riemann' } } }],
  ])('%j', async (set, settings) => expect((await readCase(path, { set })).settings).toMatchObject(settings));

  test.each([
    ['degree', /--set degree: give a key and its value/],
    ['=3', /--set =3: give a key and its value/],
    ['degre=2', /^--set: degre: unknown key. Did you mean "degree"/],
    ['degree=high', /^--set: degree: it must be a number, not "high"/],
    ['freestream.mach=-1', /^--set: freestream.mach: it must be above 0/],
    ['freestream.alpha=0,2', /^--set: freestream.alpha: it must be a number, or a list/],
    ['boundaries.y-lo=symmetry', /^--set: boundaries.y-lo: .*Did you mean "y-low"/],
  ])('refuses %s', (text, message) => expect(readCase(path, { set: [text] })).rejects.toThrow(message));

  test('is not blamed for a fault of the file', async () => {
    const wrong = fileIn(folder, 'wrong.toml', 'mesh = "box.msh"\n[freestream]\nmach = 0');
    await expect(readCase(wrong, { set: ['freestream.alpha=1'] })).rejects.toThrow(/wrong.toml, line 3: freestream/);
  });
});

async function unusedIn(file, options) {
  const noted = [];
  await readCase(file, {
    ...options,
    onNote: (note) => noted.push(/^The key (\S+) is not used, since/.exec(note)?.[1]),
  });
  return noted;
}

const VISCOUS = ['equations=navier-stokes', 'freestream.reynolds=100'];

test.each([
  [[], []],
  [['freestream.reynolds=100'], ['freestream.reynolds']],
  [VISCOUS, []],
  [[...VISCOUS, 'freestream.temperature=300'], ['freestream.temperature']],
  [[...VISCOUS, 'freestream.temperature=300', 'freestream.viscosity=sutherland'], []],
  [[...VISCOUS, 'steady.artificial-viscosity=1'], ['steady.artificial-viscosity']],
  [['time.end=1', 'steady.steps=5', 'steady.tolerance=0.1'], ['steady']],
  [['order=3'], []],
  [['order=3', 'treatment=straight'], ['order']],
  [['embedded.cells=[4, 4]'], ['embedded']],
  [['degree=0', 'steady.shock-capturing=true'], ['steady.shock-capturing']],
  [['degree=0', 'time.end=1', 'time.damping=true'], ['time.damping']],
  [['steady.artificial-viscosity=1'], ['steady.artificial-viscosity']],
  [['steady.circulation=free'], ['steady.circulation']],
  [['reference.area=2'], []],
  [['reference.area=2', 'boundaries.y-low=symmetry'], ['reference.area']],
])('with %j, the keys noted as unused are %j, in a file as with --set', async (set, keys) => {
  const data = set.map(parseOverride).reduce(withOverride, parse(readFileSync(path, 'utf8')));
  expect(await unusedIn(path, { set })).toEqual(keys);
  expect(await unusedIn(fileIn(folder, 'all.toml', stringify(data)))).toEqual(keys);
});

test('a comparison uses the keys of each of its treatments, and not the case’s own', async () => {
  const set = ['order=3', 'treatment=straight'];
  expect(await unusedIn(path, { set, comparing: {} })).toEqual(['treatment']);
  expect(await unusedIn(path, { set, comparing: { treatments: ['straight'] } })).toEqual(['order', 'treatment']);
});

test('the basis is no choice on triangles', async () => {
  await writeMesh(join(folder, 'triangles.msh'), grid('triangle'));
  expect(await unusedIn(path, { set: ['basis=total'] })).toEqual([]);
  expect(await unusedIn(path, { set: ['basis=total', 'mesh=triangles.msh'] })).toEqual(['basis']);
});

test('the initial state is not used on resuming', async () => {
  const jump =
    'initial={ point=[0.5, 0], normal=[1, 0], left={ density=1, pressure=1 }, right={ density=1, pressure=0.9 } }';
  const flowCase = await readCase(path, { set: ['freestream.alpha=0', 'time.end=0.001', jump] });
  const [save, notes] = [join(folder, 'jump.camber'), []];
  for (const resume of [undefined, save])
    await solve(flowCase, { save, resume, threads: 1, onNote: (note) => notes.push(note) });
  expect(notes.filter((note) => note.includes('initial is not used'))).toHaveLength(1);
});

test('a condition that no face gets is noted', async () => {
  const box = grid('quadrilateral');
  const entities = box.entities.map((own) => (own.id === 3 ? { ...own, groups: [3, 9] } : own));
  await writeMesh(join(folder, 'twice.msh'), {
    ...box,
    entities,
    groups: [...box.groups, { dimension: 1, id: 9, name: 'floor' }],
  });
  expect(await unusedIn(path, { set: ['mesh=twice.msh', 'boundaries.floor=symmetry'] })).toEqual(['boundaries.floor']);
});

test.each(['\u00a0', '\u202f', '\u2003'])('the space %j is a space, except in a string', async (space) => {
  await writeMesh(join(folder, `a${space}box.msh`), grid('quadrilateral'));
  const text = readFileSync(path, 'utf8')
    .replace('box.msh', 'a box.msh')
    .replaceAll('\n', ' \n ')
    .replaceAll(' ', space);
  const { settings } = await readCase(fileIn(folder, 'pasted.toml', text), { set: [`degree${space}=${space}3`] });
  expect(settings).toEqual({ ...(await readCase(path)).settings, mesh: `a${space}box.msh`, degree: 3 });
});

test('a list of angles is for steady solves only', async () => {
  await expect(compare(await readCase(path))).rejects.toThrow(/freestream.alpha: a comparison is made at one angle/);
  await expect(solve(await readCase(path, { set: ['time.end=1'] }))).rejects.toThrow(/a polar is made of steady runs/);
});
