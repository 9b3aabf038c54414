/** Regions, walls and periodic sides in the plane. */
import { describe, expect, test } from 'vitest';
import { range } from '../../src/base/arrays.js';
import { extrude, generateMesh, meshGeometry, readCad, readCase, refine } from '../../src/index.js';
import { Cells } from '../../src/mesh/mesh.js';
import { add } from '../../src/numerics/dense/vector.js';
import { groupPoints } from '../support/bodies.js';
import { fileIn } from '../support/cases.js';
import { inProject } from '../support/command.js';
import { nacaPoints } from '../support/drawn.js';
import { rotated } from '../support/grids.js';
import { countIn, expectAlike, expectClosed, expectImages, expectSizes } from '../support/groups.js';
import { pick, seededRandom } from '../support/random.js';
import { scratchFolder } from '../support/scratch.js';

const folder = scratchFolder();
const { PI } = Math;
const LAYERS = { layers: 5, firstHeight: 2e-3, order: 2, threads: 1 };
const drawn = (curves, regions) =>
  readCad(fileIn(folder, 'drawn.toml', `version = 1\n[curves]\n${curves}\n${regions ? `[regions]\n${regions}` : ''}`));

async function meshed(cad, options) {
  const notes = [];
  const result = await meshGeometry(await cad, { ...options, onNote: (note) => notes.push(note) });
  return { ...result, notes: notes.join('\n') };
}
const quadrilateralsIn = (mesh) => new Cells(mesh).blocks.find(({ shape }) => shape.name === 'quadrilateral').count;

describe('a rod in a channel', () => {
  const rod = (outer, inner) =>
    drawn(
      `skin = { type = "circle", radius = 0.5 }
       box = { type = "rectangle", from = [-2, -2], to = [4, 2], group = ["bed", "outlet", "lid", "inlet"] }`,
      `${outer} = { boundary = "box", holes = "skin" }\n${inner} = { boundary = "skin" }`,
    );
  const sides = { bed: 6, outlet: 4, lid: 6, inlet: 4, skin: PI };

  test.each([
    ['fluid', {}, 'fluid'],
    ['air', {}, 'air'],
    ['tank', { fluid: ['tank'] }, 'tank'],
    ['air', { fluid: ['rod'] }, 'rod'],
  ])('with %s and %j has layers on one side of the interface', async (outer, options, fluid) => {
    const { mesh, report } = await meshed(rod(outer, 'rod'), { ...LAYERS, ...options });
    expect(report).toMatchObject({
      valid: true,
      layers: { walls: ['skin'], chosenBy: ['interface'], fluid: [fluid], count: 5 },
    });
    expect(report.layers.firstHeight.onTarget).toBe(1);
    expect(quadrilateralsIn(mesh)).toBe(5 * countIn(mesh, 'skin'));
    expectClosed(mesh, countIn(mesh, 'skin'));
    expectSizes(mesh, { ...sides, [outer]: 24 - PI / 4, rod: PI / 4 });
  });

  test('has them on both sides if both are fluids and it is named', async () => {
    const { mesh, report } = await meshed(rod('air', 'oil'), { ...LAYERS, walls: ['skin'] });
    expect([report.valid, quadrilateralsIn(mesh)]).toEqual([true, 10 * countIn(mesh, 'skin')]);
  });

  test('says what it assumed and left bare', async () => {
    expect((await meshed(rod('tank', 'rod'), LAYERS)).notes).toMatch(/are all taken for fluids.*--fluid/);
    expect((await meshed(rod('fluid', 'rod'), LAYERS)).notes).toMatch(/no layers on bed, lid\..*--walls skin,/);
  });

  test('can be meshed without the rod', async () => {
    const { mesh } = await meshed(rod('air', 'rod'), { ...LAYERS, fluid: ['air'], onlyFluid: true });
    expectSizes(mesh, { ...sides, air: 24 - PI / 4 });
    expectClosed(mesh);
  });

  test('takes names for its curves by a point', async () =>
    expect(generateMesh(await rod('air', 'rod'), { group: ['top=@0,2.1'] }).groups.map(({ name }) => name)).toContain(
      'top',
    ));

  test.each([
    [{ fluid: ['water'] }, /no region is called "water"\. The regions are tank, rod/],
    [{ onlyFluid: true }, /Choose them with --fluid, from tank, rod/],
    [
      { periodic: [['inlet', 'bed']] },
      /no translation or rotation takes "inlet" onto "bed"\. The outer boundaries are /,
    ],
    [{ periodic: [['inlet', 'exit']] }, /no boundary is called "exit"/],
    [{ periodic: [['inlet', 'inlet']] }, /named twice/],
    [{ periodic: [['bed', 'lid']], walls: ['bed'] }, /"bed" is periodic/],
    [{ group: ['a=@4,2'] }, /equally near/],
  ])('refuses %j', (options, message) => expect(meshed(rod('tank', 'rod'), options)).rejects.toThrow(message));
});

test('round bodies, a pocket is left out and each named body is a group', async () => {
  const cad = await drawn(
    `a = { type = "circle", radius = 1 }\nb = { type = "circle", radius = 0.6 }\nc = { type = "circle", radius = 0.3 }
     d = { type = "circle", radius = 0.5, centre = [3, 0] }`,
    'tube = { boundary = "a", holes = "b" }\ncore = { boundary = "c" }\nwire = { boundary = "d" }',
  );
  // Imported CAD has names on faces only.
  const unnamed = { ...cad, edges: cad.edges.map((edge) => ({ ...edge, name: undefined })) };
  const { mesh, notes, report } = await meshed(unnamed, { farfield: 2, ...LAYERS });
  expectSizes(mesh, { tube: 2 * PI, wire: PI, farfield: 18 * PI, domain: PI * (81 - 1.25) });
  expect([notes, report.layers.walls.toSorted(), report.bodySize[0]]).toEqual([
    expect.stringMatching(/1 sealed pocket/),
    ['tube', 'wire'],
    expect.closeTo(4.5, 6),
  ]);
  expectSizes((await meshed(unnamed, { farfield: 2, order: 2, plainGroups: true })).mesh, {
    wall: 3 * PI,
    farfield: 18 * PI,
    domain: PI * (81 - 1.25),
  });
});

const plate = (ahead) =>
  drawn(
    `b = { type = "polygon", points = [[-0.3, 0], [0, 0], [2, 0], [2, 1], [-0.3, 1]], group = ["${ahead}", "wall", "outlet", "top", "inlet"] }`,
  );

test('layers run on over a symmetry line ahead of a plate, but not over an inlet', async () => {
  const { mesh, report } = await meshed(plate('symmetry'), LAYERS);
  expect(report.layers).toMatchObject({ walls: ['wall'], runOn: ['symmetry'], thinner: { faces: 0 } });
  expect(quadrilateralsIn(mesh)).toBe(5 * (countIn(mesh, 'wall') + countIn(mesh, 'symmetry')));
  expect(report.layers.jump.median).toBeLessThan(3);
  expect((await meshed(plate('inlet'), LAYERS)).report.layers).toMatchObject({ runOn: [], thinner: { faces: 1 } });
});

test.each([1, 3, 4])('quadrilaterals alone have %i layers if so asked', async (layers) => {
  const options = { ...LAYERS, layers, growth: 1.5, quadrilaterals: true, order: 1 };
  const { mesh, report } = await meshed(plate('symmetry'), options);
  const heights = [
    ...new Set(
      Array.from(
        mesh.points.filter((_, at) => at % 3 === 1),
        (y) => Number(y.toFixed(9)),
      ),
    ),
  ];
  const tops = range(layers + 1).map((count) => expect.closeTo((2e-3 * (1.5 ** count - 1)) / 0.5, 8));
  expect([report.valid, report.layers.count]).toEqual([true, layers]);
  expect(heights.sort((a, b) => a - b).slice(0, layers + 1)).toEqual(tops);
  expectClosed(mesh);
  expect((await meshed(plate('inlet'), options)).notes.includes('even number')).toBe(layers % 2 === 1);
});

test.each([1, 2])('layers fit a base that is slanted by %i missing points', async (missing) => {
  const table = nacaPoints([0, 0, 0.12], 40, 0.1036).slice(missing);
  const cad = readCad(fileIn(folder, 'open.dat', table.map(([x, y]) => `${x.toFixed(6)} ${y.toFixed(6)}`).join('\n')));
  const { report } = await meshed(cad, { layers: 25, firstHeight: 1.5e-5, order: 2, threads: 1 });
  expect(report).toMatchObject({ valid: true, layers: { count: 25 } });
});

describe('periodic sides', () => {
  const random = seededRandom(25);
  const between = (low, high) => low + (high - low) * random();
  const anyWay = () => ({
    ...LAYERS,
    order: pick([1, 2, 3], random),
    quadrilaterals: random() < 0.4,
    layers: pick([3, 4], random),
  });
  const listed = (points) => JSON.stringify(points.map(([x, y]) => [x, y]));

  test.each(range(8))('match across a wavy passage with a body near one side, case %i', async () => {
    const shift = [between(-0.3, 0.3), 1, 0];
    const lower = range(4).map((k) => [k, between(-0.1, 0.1), 0]);
    const upper = lower.map((point) => add(point, shift));
    const cad = drawn(
      `a = { type = "spline", points = ${listed(lower)}, group = "periodic_0_l" }
       b = { type = "spline", points = ${listed(upper.toReversed())}, group = "periodic_0_r" }
       wall = { type = "line", points = ${listed([lower[0], upper[0]])} }
       outlet = { type = "line", points = ${listed([lower[3], upper[3]])} }
       rod-wall = { type = "circle", centre = [1, ${lower[1][1] + between(0.23, 0.5)}], radius = 0.2 }`,
    );
    const { mesh, report } = await meshed(cad, anyWay());
    expect([report.valid, report.periodic[0].groups.toSorted()]).toEqual([true, ['periodic_0_l', 'periodic_0_r']]);
    expect(report.layers.firstHeight.onTarget).toBeGreaterThan(0.9);
    expectImages(mesh, 'periodic_0_l', 'periodic_0_r', (point) => add(point, shift));
    expectClosed(mesh);
  });

  test.each(range(6))('match across a sector with layers that end on them, case %i', async (k) => {
    const angle = k === 0 ? PI : between(0.3, 2.8);
    const at = (radius, turn) => JSON.stringify(rotated([radius, 0, 0], turn).slice(0, 2));
    const cad = drawn(
      `a = { type = "line", points = [${at(1, 0)}, ${at(between(1.2, 1.8), 0)}, ${at(2, 0)}] }
       b = { type = "line", points = [${at(1, angle)}, ${at(2, angle)}] }
       hub = { type = "arc", centre = [0, 0], from = ${at(1, 0)}, to = ${at(1, angle)}, size = ${between(0.05, 0.3)} }
       shroud = { type = "arc", centre = [0, 0], from = ${at(2, 0)}, to = ${at(2, angle)} }`,
    );
    const { mesh, report } = await meshed(cad, { ...anyWay(), periodic: [['a', 'b']] });
    expect([report.valid, report.layers.walls.toSorted(), report.layers.thinner.faces]).toEqual([
      true,
      ['hub', 'shroud'],
      0,
    ]);
    expectImages(mesh, 'a', 'b', (point) => rotated(point, angle));
    const { mesh: split } = await refine((await extrude(mesh, { length: 1, cells: 1 })).mesh, { threads: 1 });
    expectAlike(split, 'a', 'b', (point) => rotated(point, angle));
    const images = new Set(mesh.periodic.flatMap(({ pairs }) => [...pairs.filter((_, at) => at % 2 === 0)]));
    expect(images.size).toBe(groupPoints(mesh, 'b').length);
  });

  const box = (groups) =>
    drawn(
      `wall = { type = "circle", centre = [0.3, 0.3], radius = 0.25 }\nbox = { type = "rectangle", from = [0, 0], to = [2, 1], group = ${JSON.stringify(groups)} }`,
    );

  test('match both ways round a box, and in a grid', async () => {
    const periodic = [
      ['south', 'north'],
      ['west', 'east'],
    ];
    const mesh = generateMesh(await box(['south', 'east', 'north', 'west']), { periodic });
    expectImages(mesh, 'south', 'north', (point) => add(point, [0, 1, 0]));
    expectImages(mesh, 'west', 'east', (point) => add(point, [2, 0, 0]));
    const channel = await drawn(
      'box = { type = "rectangle", from = [0, 0], to = [2, 1], group = ["wall", "east", "lid", "west"] }',
    );
    expectImages(
      generateMesh(channel, { grid: [4, 5], growth: 1.4, periodic: [periodic[1]] }),
      'west',
      'east',
      (point) => add(point, [2, 0, 0]),
    );
  });

  test('may be in one group, and get a note if they cannot match', async () => {
    expect((await meshed(box(['periodic', 'outlet', 'periodic', 'inlet']))).report.periodic).toMatchObject([
      { groups: ['periodic', 'periodic'] },
    ]);
    expect((await meshed(box(['periodic_a', 'periodic_b', 'lid', 'inlet']))).notes).toMatch(
      /"periodic_a" is named as periodic, but/,
    );
  });

  test('are made for a case that calls them so', async () => {
    const text = `cad = ${JSON.stringify(inProject('geometry/cascade.toml'))}\nfreestream.mach = 0.3
      boundaries = { wall = "slip-wall", inlet = "farfield", outlet = "farfield", lower = "periodic", upper = "periodic" }`;
    expectImages((await readCase(fileIn(folder, 'case.toml', text))).mesh, 'lower', 'upper', (point) =>
      add(point, [0, 0.8, 0]),
    );
  });
});
