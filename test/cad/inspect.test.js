import { expect, test } from 'vitest';
import { range, sum } from '../../src/base/arrays.js';
import { drawFace } from '../../src/cad/inspect/triangles.js';
import { joinModels } from '../../src/cad/model/model.js';
import { inspect, readCad } from '../../src/index.js';
import { add, cross, norm, subtract } from '../../src/numerics/dense/vector.js';
import { polygon, sphereCad } from '../support/bodies.js';
import { camber, inProject } from '../support/command.js';
import { rotated } from '../support/grids.js';

const { PI } = Math;
const near = (values, digits = 6) => values.map((value) => expect.closeTo(value, digits));

test.each(['step', 'iges', 'brep'])('kinds, areas and centres in %s are those of the formulas', async (format) => {
  const cad = await readCad(inProject(`test/fixtures/cad/faces.${format}`));
  const { faces } = inspect(cad);
  const of = (shape) => faces.filter(({ centre }) => Math.abs(centre[0] - 20 * shape) < 5);
  const areaOf = (shape) => sum(of(shape).map(({ area }) => area));
  const cone = 2 * PI * (2 + Math.sqrt(13));
  expect([0, 1, 2, 3, 4, 9, 10, 11].map(areaOf)).toEqual(
    near([8 * PI, 8 * PI, cone, 16 * PI, 12 * PI ** 2, 16 * PI, 12 * PI ** 2, cone], 3),
  );
  expect(of(0)[0].centre).toEqual(near([-1 / 8, 0, 0], 5));
  expect(of(1)[0].centre).toEqual(near(add([20, 0, 0], rotated([0, 0, 1.5], 0, 0.5)), 5));
  if (format !== 'iges')
    expect([0, 1, 2, 3, 4, 9].map((shape) => of(shape)[0].kind).join()).toBe('plane,cylinder,cone,sphere,torus,spline');
  for (const [k, face] of cad.faces.entries()) {
    const { points, triangles } = drawFace(face);
    const corners = range(triangles.length / 3).map((j) => triangles.slice(3 * j, 3 * j + 3).map((own) => points[own]));
    expect(
      sum(corners.map(([a, b, c]) => norm(cross(subtract(b, a), subtract(c, a))) / 2)) / faces[k].area,
    ).toBeCloseTo(1, 1);
  }
});

test('the command lists an assembly, in the unit asked for', () => {
  const path = inProject('test/fixtures/named/cooler.step');
  const { status, json } = camber(['inspect', path, '--unit', 'cm', '--json']);
  expect([status, json.unit, json.lengthUnit, json.size]).toEqual([0, 'in', 'cm', near([4, 1, 1.2])]);
  expect(json.solids[1]).toEqual({ number: 2, name: 'left chip', colour: '#00ff00', faces: [7, 8, 9, 10, 11, 12] });
  expect(json.faces[18]).toMatchObject({
    number: 19,
    name: 'bleed outlet',
    area: expect.closeTo(0.09 * PI, 7),
    centre: near([2, 0.5, 1]),
    solids: [],
  });
  expect(json.troubles.map(({ kind, solids }) => `${kind} ${solids}`)).toEqual(['touch 1,2', 'touch 1,3']);
  expect(camber(['inspect', path]).stdout).toMatch(/the file is in inches.*\n {6}2 {2}left chip +#00ff00 {2}7-12\n/s);
  expect(camber(['inspect', path, '--unit', 'furlong'])).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/"m", "cm", "mm"/),
  });
});

const ball = (radius, x) => ({ ...sphereCad(radius, 1, 1 + 2 * PI, [x, 0, 0]), solids: [{ faces: [0] }] });
const kindsIn = (...models) => inspect(joinModels(models)).troubles.map(({ kind }) => kind);

test.each([
  [3, []],
  [1.502, ['gap']],
  [1.5, ['touch']],
  [1.4, ['overlap']],
  [0.1, ['overlap']],
])('a ball at x = %d beside a larger one gives %j', (x, kinds) =>
  expect(kindsIn(ball(1, 0), ball(0.5, x))).toEqual(kinds),
);

test('a copy of a solid overlaps it', () => expect(kindsIn(ball(1, 0), ball(1, 0))).toEqual(['overlap']));

test('open shells, gaps and slivers are found', () => {
  const lune = (from, to) => sphereCad(1, from, to);
  expect(kindsIn(lune(0, 4))).toEqual(['open shell']);
  const [gap] = inspect(joinModels([lune(0, 3), lune(3.002, 2 * PI)])).troubles;
  expect(gap).toMatchObject({ kind: 'gap', faces: [1, 2], text: expect.stringContaining('up to 0.002') });
  expect(inspect(joinModels([lune(0, 3), lune(3, 2 * PI)])).troubles).toEqual([]);
  expect(kindsIn(ball(1, 5), lune(0, 0.001))).toContain('sliver');
});

test('curves have a size and no trouble', () =>
  expect(inspect({ name: 'a', faces: [], edges: polygon([0, 0, 0], [2, 0, 0], [0, 1, 0]) })).toMatchObject({
    unit: null,
    size: near([2, 1, 0]),
    troubles: [],
  }));
