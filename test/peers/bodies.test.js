/** Loose and open surfaces, awkward shapes, and the sizes of a solid's mesh. Gmsh draws the bodies. */
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { median, range } from '../../src/base/arrays.js';
import { readMesh } from '../../src/index.js';
import { Cells, groupsOf } from '../../src/mesh/mesh.js';
import { centroid, cross, distance, norm, pointAt, subtract } from '../../src/numerics/dense/vector.js';
import { fileIn } from '../support/cases.js';
import { camber, inProject } from '../support/command.js';
import { expectClosed, expectSizes, sizesOf } from '../support/groups.js';
import { scratchFolder } from '../support/scratch.js';

const folder = scratchFolder();
const { PI } = Math;
const output = join(folder, 'body.msh');

function drawn(shapes, name = 'body') {
  const path = join(folder, `${name}.step`);
  const script = fileIn(folder, 'body.geo', `SetFactory("OpenCASCADE");\n${shapes}\n`);
  spawnSync('gmsh', [script, '-0', '-format', 'step', '-o', path]);
  return path;
}

const run = (path, flags) => camber(['mesh', path, ...flags.split(' '), '-o', output, '--json']);

async function meshed(shapes, flags) {
  const { json, status } = run(drawn(shapes), flags);
  expect([json.error, status]).toEqual([undefined, 0]);
  return { json, notes: json.notes.join('\n'), mesh: await readMesh(output) };
}

/** Copies of some faces of the one solid, which share no edge, in its place. */
const loose = (faces, shift = 0) =>
  `${faces.map((face, k) => `Translate {${shift * (k % 2)}, 0, 0} { Duplicata { Surface{${face}}; } }`).join('\n')}
   Recursive Delete { Volume{1}; }`;
// Face 1 is the mantle, 2 the end at y = 2, and 3 that at y = 0.
const ROD = 'Cylinder(1) = {0, 0, 0, 0, 2, 0, 0.5};';

describe('loose faces', () => {
  test.each([0, 2e-4])('that are %f apart are sewn', async (shift) => {
    const { mesh, json, notes } = await meshed(ROD + loose([1, 2, 3], shift), '--order 3');
    expect([json.valid, /sewn across gaps/.test(notes)]).toEqual([true, shift > 0]);
    expect(sizesOf(mesh).domain / (PI / 2)).toBeCloseTo(1, 3);
  });

  test('are closed by the symmetry plane, without a cap', async () => {
    const { mesh, notes } = await meshed(ROD + loose([1, 2]), '--farfield 2 --symmetry y --order 3');
    expectSizes(mesh, { wall: 2.25 * PI, symmetry: 64 - PI / 4, farfield: 64 + 160, domain: 320 - PI / 2 });
    expect(notes).not.toMatch(/cap/);
  });

  test('get a cap on a plane hole, with a note', async () => {
    const { mesh, notes } = await meshed(ROD + loose([1]), '--farfield 2 --symmetry y --order 3');
    expect(sizesOf(mesh).wall / (2.25 * PI)).toBeCloseTo(1, 3);
    expect(notes).toMatch(/1 plane hole, now closed by a flat cap: along face 1 at \(.*, 2, .*\)/);
  });

  test('that stay open are refused with the place, and no word of sizes', () => {
    const bitten = `Sphere(3) = {0, 0, 0, 1}; Cylinder(2) = {0.5, 0.4, 0, 0, 0, 2, 0.3};
      BooleanDifference(1) = { Volume{3}; Delete; }{ Volume{2}; Delete; };`;
    const { status, json } = run(drawn(bitten + loose([1])), '--farfield 3');
    expect([status, json.error]).toEqual([2, expect.stringMatching(/is open along \d+ edges? of face 1, as at \(/)]);
    expect(json.error).not.toMatch(/size|finer/);
  });
});

const hollow = (outer, inner) =>
  `${outer}${inner} BooleanDifference(3) = { Volume{1}; Delete; }{ Volume{2}; Delete; };`;

test.each([
  ['a cone', 'Cone(1) = {0, 0, 0, 3, 0, 0, 0.5, 0};', PI / 4],
  ['a ball, with its poles and seam', 'Sphere(1) = {0, 0, 0, 1};', (4 * PI) / 3],
  ['a thin shell', hollow('Sphere(1) = {0, 0, 0, 1};', 'Sphere(2) = {0, 0, 0, 0.98};'), (4 * PI * (1 - 0.98 ** 3)) / 3],
  ['an eccentric tube', hollow(ROD, 'Cylinder(2) = {0.095, -1, 0, 0, 4, 0, 0.4};'), 2 * PI * 0.09],
  ['a box with a sliver of a chamfer', 'Box(1) = {0, 0, 0, 1, 1, 1}; Chamfer{1}{1}{1}{0.0005}', 1],
])('the inside of %s has its volume', async (_, shapes, volume) => {
  const { mesh, json } = await meshed(shapes, '--order 3 --plain-groups');
  expect(json).toMatchObject({ valid: true, straightened: { faces: 0 } });
  expectClosed(mesh);
  expect(sizesOf(mesh).domain / volume).toBeCloseTo(1, 2);
});

test('the creases of a spline face become edges', async () => {
  // Its side is one face, swept from a closed spline of degree 1 round a rhombus.
  expect(run(inProject('test/fixtures/solids/creased-wedge.step'), '--order 2').json).toMatchObject({ valid: true });
  expect(sizesOf(await readMesh(output)).domain).toBeCloseTo(0.6, 9);
});

test('the flow round a cone gets sound layers, whose number follows from the first height', async () => {
  const { json } = await meshed(
    'Cone(1) = {0, 0, 0, 3, 0, 0, 0.5, 0};',
    '--farfield 5 --first-height 1e-4 --growth 1.6 --order 2',
  );
  expect(json).toMatchObject({ valid: true, straightened: { faces: 0 } });
  expect(json.worst).toBeGreaterThan(0.1);
  expect(json.layers.count).toBeGreaterThan(10);
  expect(json.layers.jump.median).toBeLessThan(3);
});

test('a curved trailing edge with a radius of 0.02% of the chord is followed', async () => {
  const wing = `For k In {0:2}
      c = 1 - 0.2*k - 0.08*k^2; x = 0.15*k*(k + 1); twist = 0.1*(1 - k);
      For i In {0:59}
        a = Pi*i/30; s = (1 + Cos(a))/2;
        h = (i < 30 ? 0.6 : -0.6)*(0.2969*Sqrt(s) - 0.126*s - 0.3516*s^2 + 0.2843*s^3 - 0.1036*s^4) + 0.007*Sin(a);
        Point(100*k + 100 + i) = {x + c*(s + twist*h), 1.5*k, c*(h - twist*s)};
      EndFor
      BSpline(100*k + 100) = {100*k + 100:100*k + 159, 100*k + 100}; Wire(100*k + 100) = {100*k + 100};
    EndFor
    ThruSections(1) = {100, 200, 300};`;
  const { json } = await meshed(wing, '--farfield 5 --order 2');
  expect(json).toMatchObject({ valid: true, straightened: { faces: 0 } });
  expect(json.cells).toBeLessThan(60_000);
  expect(json.notes.join()).not.toMatch(/sharp edge/);
});

test.each([
  ['trailing', 0],
  ['leading', 30],
])('a closed spline through a sharp trailing edge gets a sharp edge, if it starts at the %s edge', async (_, start) => {
  // A NACA 0012 with camber. Its area is 0.081706 c², and the wing's bending leaves the volume as it is.
  const wing = `For k In {0:2}
      c = 1 - 0.25*k;
      For j In {0:59}
        i = (j + ${start}) % 60; s = (1 + Cos(Pi*i/30))/2;
        h = (i < 30 ? 0.6 : -0.6)*(0.2969*Sqrt(s) - 0.126*s - 0.3516*s^2 + 0.2843*s^3 - 0.1036*s^4) + 0.1*s*(1 - s);
        Point(100*k + 100 + j) = {0.1*k^2 + c*s, k, c*h + 0.05*k^2};
      EndFor
      Spline(100*k + 100) = {100*k + 100:100*k + 159, 100*k + 100}; Wire(100*k + 100) = {100*k + 100};
    EndFor
    ThruSections(1) = {100, 200, 300};`;
  const { json, notes, mesh } = await meshed(wing, '--order 3 --plain-groups');
  expect(json).toMatchObject({ valid: true, straightened: { faces: 0 } });
  expect(json.cells).toBeLessThan(10_000);
  expect(notes).toMatch(/A nose of face 1 has a radius under about 0.0002, and is meshed as a sharp edge/);
  expect(sizesOf(mesh).domain / ((0.081706 * 2 * 1.75) / 3)).toBeCloseTo(1, 3);
});

// On each, the plane crosses a narrow face in one edge, whose ends lie on that face's rim.
test.each([
  ['a thin plate', 'Box(1) = {0, 0, -1, 1, 0.02, 2};'],
  ['a body with a small flat base', readFileSync(inProject('test/fixtures/solids/blunt-wing.geo'), 'utf8')],
])('the linear mesh of half of %s is curved against the whole', async (_, shapes) => {
  const { mesh } = await meshed(shapes, '--farfield 3 --symmetry z');
  const curved = join(folder, 'curved.msh');
  for (const [command, ...flags] of [['curve'], ['layers', '--first-height', '1e-3']]) {
    const words = [command, output, '--cad', join(folder, 'body.step'), '--order', '2', ...flags];
    expect(camber([...words, '-o', curved, '--json']).json).toMatchObject({ valid: true, straightened: { faces: 0 } });
    expect(sizesOf(await readMesh(curved)).symmetry / sizesOf(mesh).symmetry).toBeCloseTo(1, 3);
  }
});

/** The corners of the elements of a group. */
function cornersIn(mesh, name, dimension) {
  const elements = new Cells(mesh, dimension);
  return range(elements.count)
    .filter((k) => groupsOf(mesh, elements.entityOf(k)).some((own) => own.name === name))
    .map((k) => Array.from(elements.verticesOf(k), (vertex) => pointAt(mesh.points, vertex)));
}
const edgesOf = (corners) => corners.flatMap((from, k) => corners.slice(k + 1).map((to) => distance(from, to)));

describe('sizes', () => {
  test('faces are stretched along a thin rod, up to --stretch', async () => {
    const wire = 'Cylinder(1) = {0, 0, 0, 0, 4, 0, 0.02};';
    const aspect = ([a, b, c]) => Math.max(...edgesOf([a, b, c])) ** 2 / norm(cross(subtract(b, a), subtract(c, a)));
    const walls = [];
    for (const stretch of [1, 4, 16])
      walls.push(cornersIn((await meshed(wire, `--farfield 2 --stretch ${stretch}`)).mesh, 'wall', 2));
    const [plain, some, most] = walls.map((faces) => median(faces.map(aspect)));
    expect([plain < 2, some > 2.5, some < 7, most > 9, most < 27], `${[plain, some, most]}`).not.toContain(false);
    expect(walls[2].length).toBeLessThan(walls[0].length / 8);
  });

  test('--size-on refines a group, and --size-in a box', async () => {
    const flags =
      '--size 0.4 --wall-size 0.4 --group lid=@1,1,2 --size-on lid=0.1 --size-in 0.5,0.5,0.2,1.5,1.5,0.8=0.15';
    const { mesh } = await meshed('Box(1) = {0, 0, 0, 2, 2, 2};', flags);
    const isInBox = (corners) => centroid(corners).every((value, c) => Math.abs(value - [1, 1, 0.5][c]) < 0.3);
    const typical = (elements) => median(elements.flatMap(edgesOf));
    expect(Math.abs(typical(cornersIn(mesh, 'lid', 2)) / 0.1 - 1)).toBeLessThan(0.25);
    expect(Math.abs(typical(cornersIn(mesh, 'domain', 3).filter(isInBox)) / 0.15 - 1)).toBeLessThan(0.25);
    expect(typical(cornersIn(mesh, 'xmin', 2))).toBeGreaterThan(0.2);
  });

  test('the mesh is the same on any number of threads', () => {
    const path = drawn(ROD);
    const [one, three] = [1, 3].map((threads) => {
      expect(run(path, `--farfield 3 --layers 4 --first-height 0.002 --order 2 --threads ${threads}`).status).toBe(0);
      return readFileSync(output);
    });
    expect(one.equals(three)).toBe(true);
  });
});

describe('a case that names only a solid', () => {
  const caseFile = (text) => fileIn(folder, 'case.toml', `cad = "ball.step"\n${text}`);
  const inFolder = (words) => camber([...words, '--json'], { cwd: folder }).json;

  test('is meshed as its command says, solved, and resumed', () => {
    drawn('Sphere(1) = {0, 0, 0, 0.5};', 'ball');
    const path = caseFile(`degree = 2\nbasis = "total"\nfreestream.mach = 0.3
      meshing = { farfield = 8, symmetry = "y", wall-size = 0.3, per-circle = 8 }
      boundaries = { wall = "slip-wall", symmetry = "symmetry", farfield = "farfield" }`);
    const solved = inFolder(['solve', path, '--save', 'ball.camber']);
    expect(solved).toMatchObject({ converged: true });
    // d'Alembert: whatever drag there is, is error.
    expect(Math.abs(solved.drag)).toBeLessThan(0.02);
    expect(inFolder(solved.meshCommand.split(' ').slice(1))).toMatchObject({ valid: true, cells: solved.cells });
    const withoutGmsh = { cwd: folder, env: { ...process.env, CAMBER_GMSH: join(folder, 'none') } };
    expect(camber(['solve', path, '--resume', 'ball.camber', '--json'], withoutGmsh).json).toMatchObject({
      iterations: 0,
      drag: expect.closeTo(solved.drag, 10),
    });
  });
});
