import { describe, expect, test } from 'vitest';
import { range, sum } from '../../src/base/arrays.js';
import { addMassTimes } from '../../src/dg/space/field.js';
import { solveUnsteady } from '../../src/dg/time/unsteady.js';
import { elevate } from '../../src/mesh/elevate.js';
import { Cells } from '../../src/mesh/mesh.js';
import { factorise } from '../../src/reference/factorisation.js';
import { basisOn } from '../../src/reference/modes.js';
import { gaussRule } from '../../src/reference/quadrature.js';
import { SHAPES } from '../../src/reference/shapes.js';
import { solve } from '../../src/simulation/solve.js';
import { joinBytes } from '../support/bytes.js';
import {
  disturb,
  gap,
  gasCase,
  gasSystem,
  jacobianError,
  noise,
  sector,
  sides,
  sizeOf,
  totalRates,
  wavy,
} from '../support/flows.js';
import { CELL_SHAPES, GRID_KINDS, grid, mapped } from '../support/grids.js';
import { pointInside, seededRandom } from '../support/random.js';

const FLUXES = ['hllc', 'roe', 'rusanov'];
const VORTEX = { exact: 'supersonic-vortex', freestream: { mach: 2.25 } };
const RIEMANN_WALL = { type: 'slip-wall', wall: 'riemann' };
const MIRROR_WALL = { type: 'slip-wall', wall: 'mirror' };

describe.each(CELL_SHAPES)('the modes of a %s', (name) => {
  const shape = SHAPES[name];

  test.each([false, true])('are orthonormal, and hold those of lower degree first (total degree: %s)', (total) => {
    const [basis, lower] = [4, 3].map((degree) => basisOn(shape, degree, total));
    const { points, weights } = gaussRule(shape, 7);
    const rows = points.map((point) => basis.at(point));
    const modes = range(basis.indices.length);
    const counts = { triangle: 15, quadrilateral: 25, tetrahedron: 35, prism: 75, pyramid: 55, hexahedron: 125 };
    expect(modes.length).toBe(total ? { 2: 15, 3: 35 }[shape.dimension] : counts[name]);
    const product = (i, j) => rows.reduce((all, row, q) => all + weights[q] * row[i] * row[j], 0) / sum(weights);
    expect(sizeOf(modes.flatMap((i) => range(i + 1).map((j) => product(i, j) - (i === j))))).toBeLessThan(1e-12);
    expect(gap(lower.at(points[9]), rows[9])).toBeLessThan(1e-12);
  });

  test('have derivatives that agree with differences, and values at the vertices', () => {
    const [basis, point] = [basisOn(shape, 3, false), pointInside(shape, seededRandom(1))];
    for (const axis of range(shape.dimension)) {
      const [ahead, behind] = [1e-6, -1e-6].map((step) => basis.at(point.with(axis, point[axis] + step)));
      expect(
        gap(
          basis.at(point, axis),
          ahead.map((value, k) => (value - behind[k]) / 2e-6),
        ),
      ).toBeLessThan(1e-6);
    }
    expect(shape.vertices.flatMap((vertex) => basis.at(vertex)).every(Number.isFinite)).toBe(true);
  });
});

describe.each(CELL_SHAPES.filter((name) => name !== 'pyramid'))('sum factorisation on a %s', (name) => {
  const shape = SHAPES[name];

  test.each([false, true])('gives the values and derivatives at any point (total degree: %s)', (total) => {
    const [basis, random] = [basisOn(shape, 3, total), seededRandom(2)];
    const points = [...gaussRule(shape, 2).points, ...shape.vertices, pointInside(shape, random)];
    const derivatives = [[], ...range(shape.dimension).map((axis) => [axis]), [0, shape.dimension - 1]];
    const probes = points.flatMap((point) => derivatives.map((axes) => ({ point, axes })));
    const modes = basis.indices.map(() => random());
    const apply = (input, { rows, start, column, value }) =>
      range(rows).map((row) =>
        sum(range(start[row + 1] - start[row]).map((k) => value[start[row] + k] * input[column[start[row] + k]])),
      );
    const direct = probes.map(({ point, axes }) => sum(basis.at(point, ...axes).map((value, k) => value * modes[k])));
    const factorised = factorise(basis, probes).reduce(apply, modes);
    expect(factorised.length).toBe(probes.length);
    expect(gap(factorised, direct)).toBeLessThan(1e-13 * sizeOf(direct));
  });

  test('saves a third of the products or more at the Gauss points', () => {
    const basis = basisOn(shape, 4, false);
    const probes = gaussRule(shape, 6).points.map((point) => ({ point, axes: [] }));
    const products = sum(factorise(basis, probes).map(({ value }) => value.length));
    expect(products).toBeLessThan((2 / 3) * probes.length * basis.indices.length);
  });
});

describe.each(GRID_KINDS)('on a curved %s grid', (kind) => {
  const isFlat = grid(kind, 1).dimension === 2;

  test.each([
    [1, 0, {}],
    [2, 1, { quadrature: 'taylor', flux: 'hllc' }],
    [isFlat ? 7 : 4, 1, { flux: 'rusanov' }],
    [3, 2, { basis: 'total' }],
    [2, isFlat ? 4 : 3, {}],
  ])('the free stream is kept at order %i and degree %i, %j', async (order, degree, settings) => {
    const mesh = wavy(kind, 2, order);
    const system = await gasSystem(mesh, { degree, ...settings, boundaries: sides(mesh, 'farfield') });
    expect(sizeOf(system.residual())).toBeLessThan(1e-13);
  });
});

test.each([...CELL_SHAPES, 'mixed-2d'])('a periodic %s grid conserves every variable', async (kind) => {
  const mesh = wavy(kind, 2, 2);
  const system = disturb(await gasSystem(mesh, { degree: 1, boundaries: sides(mesh, 'periodic') }));
  expect(sizeOf(system.rate())).toBeGreaterThan(0.01);
  expect(sizeOf(totalRates(system))).toBeLessThan(1e-13);
});

test.each([
  ...FLUXES.flatMap((flux) => ['gauss', 'taylor'].map((quadrature) => ['mixed-2d', flux, quadrature])),
  ['mixed-3d', 'roe', 'gauss'],
  ['mixed-3d', 'hllc', 'taylor'],
])('curved walls keep mass and energy in: %s, %s, %s', async (kind, flux, quadrature) => {
  const mesh = wavy(kind, 2, 3);
  const boundaries = sides(mesh, MIRROR_WALL, RIEMANN_WALL, 'symmetry');
  const totals = totalRates(disturb(await gasSystem(mesh, { degree: 1, flux, quadrature, boundaries })));
  expect(sizeOf([totals[0], totals.at(-1)])).toBeLessThan(1e-13);
  expect(Math.abs(totals[1])).toBeGreaterThan(0.1);
});

describe('periodic sides', () => {
  test.each([
    ['quadrilateral', ['left', 'right', 'bottom', 'top']],
    ['quadrilateral', ['side 1', 'other 1', 'side 2', 'other 2']],
    ['hexahedron', ['left', 'right', 'bottom', 'top', 'back', 'front']],
  ])('of a %s box face one another under the names %j', async (kind, names) => {
    const mesh = grid(kind, 2);
    const groups = mesh.groups.map((group, k) => ({ ...group, name: names[k] ?? group.name }));
    groups.sort((a, b) => a.name.localeCompare(b.name));
    const boundaries = Object.fromEntries(names.map((name) => [name, 'periodic']));
    const system = await gasSystem({ ...mesh, groups }, { degree: 0, boundaries });
    expect(sizeOf(system.residual())).toBeLessThan(1e-13);
  });

  test('that are meshed differently are refused', async () => {
    const mesh = grid('mixed-3d', 2);
    await expect(gasSystem(mesh, { boundaries: sides(mesh, 'periodic') })).rejects.toThrow(/face at .* has no image/);
  });

  test.each(['mixed-2d', 'hexahedron'])('of a %s sector turn the momentum', async (kind) => {
    const mesh = sector(kind, 2, 4);
    const boundaries = sides(mesh, 'slip-wall', 'slip-wall', 'periodic', 'periodic', 'periodic', 'periodic');
    const system = await gasSystem(mesh, { ...VORTEX, degree: 3, boundaries });
    expect(sizeOf(system.rate())).toBeLessThan(0.05);
    expect(Math.abs(totalRates(disturb(system, 0.001))[0])).toBeLessThan(1e-13);
  });
});

describe('the Jacobian agrees with differences', () => {
  const check = async (mesh, settings, ...types) => {
    const system = await gasSystem(
      mesh,
      { degree: 1, ...settings, boundaries: sides(mesh, ...types) },
      { isImplicit: true },
    );
    expect(jacobianError(disturb(system))).toBeLessThan(1e-7);
  };
  const flat = wavy('mixed-2d', 2, 2);
  const subsonic = ['subsonic-inflow', { type: 'subsonic-outflow', pressure: 0.9 }, MIRROR_WALL, RIEMANN_WALL];

  describe.each(['gauss', 'taylor'])('by %s quadrature', (quadrature) => {
    test.each(FLUXES)('for %s, with walls and subsonic gridFaces', (flux) =>
      check(flat, { flux, quadrature }, ...subsonic),
    );
    test('with supersonic gridFaces, and an exact state', () => {
      const settings = { flux: 'hllc', quadrature, exact: 'density-wave', freestream: { mach: 1.6, alpha: 10 } };
      return check(flat, settings, 'supersonic-inflow', 'supersonic-outflow', 'exact', 'farfield');
    });
    test('across a rotated periodic pair', () =>
      check(sector('mixed-2d', 2, 2), { ...VORTEX, quadrature }, 'symmetry', 'farfield', 'periodic', 'periodic'));
  });
  test.each([0, 3])('at degree %i', (degree) => check(flat, { degree }, 'farfield'));
  test('where a cell is its own neighbour', () => check(wavy('quadrilateral', 1, 3), { degree: 2 }, 'periodic'));
  test('on every solid shape', () => check(wavy('mixed-3d', 2, 2), {}, 'periodic', 'periodic', ...subsonic));

  test('and has the mass matrix over the time step added', async () => {
    const system = await gasSystem(flat, { degree: 2, boundaries: sides(flat, 'farfield') }, { isImplicit: true });
    const vector = noise(system.fields.state.length, seededRandom(2));
    const [steady, unsteady] = [0, 3].map((rate) => {
      const product = vector.slice();
      system.linearised.rates.fill(rate);
      system.linearised.multiply(vector, product);
      return product;
    });
    for (const cell of range(system.space.cells.count)) addMassTimes(system.space, cell, false, vector, steady, 3);
    expect(gap(steady, unsteady)).toBeLessThan(1e-13);
  });
});

describe('the error falls at the rate degree + 1', () => {
  const rateOf = async (counts, caseAt) => {
    const errors = [];
    for (const count of counts) {
      const { report } = await solve(caseAt(count), { threads: 1 });
      expect(report.converged).toBe(true);
      errors.push(report.error);
    }
    return Math.log(errors[0] / errors[1]) / Math.log(counts[1] / counts[0]);
  };
  const vortex = (kind, settings) => (count) => {
    const mesh = sector(kind, count, settings.degree + 1);
    const boundaries = sides(mesh, 'slip-wall', 'slip-wall', 'exact', 'supersonic-outflow', 'symmetry', 'symmetry');
    return gasCase(mesh, { ...VORTEX, ...settings, boundaries });
  };

  test.each([
    ...CELL_SHAPES.slice(0, 2).flatMap((kind) => range(5).map((degree) => [kind, { degree }, [4, 8]])),
    ['quadrilateral', { degree: 1, quadrature: 'taylor', flux: 'hllc' }, [4, 8]],
    ...CELL_SHAPES.slice(2).map((kind) => [kind, { degree: 1 }, [2, 4]]),
  ])('for the vortex on a %s grid, %j', async (kind, settings, counts) => {
    expect(await rateOf(counts, vortex(kind, settings))).toBeGreaterThan(settings.degree + 0.7);
  });

  test.each([1, 2, 3])('for a moving wave at degree %i', async (degree) => {
    const wave = (count) => {
      const mesh = wavy('mixed-2d', count, 2);
      return gasCase(mesh, { degree, exact: 'density-wave', time: { end: 0.2 }, boundaries: sides(mesh, 'periodic') });
    };
    expect(await rateOf([6, 12], wave)).toBeGreaterThan(degree + 0.7);
  });
});

test.each([1, 2, 3, 4])('the Runge-Kutta scheme of order %i has that order', async (order) => {
  const mesh = grid('quadrilateral', 1);
  // The fluxes of one periodic cell cancel, which leaves ρ' = ρ² cos t, and so ρ = 1/(1 - sin t).
  const run = async (cfl) => {
    const system = await gasSystem(mesh, { degree: 0, boundaries: sides(mesh, 'periodic') });
    const { state } = system.fields;
    const addRate = (time, rate) => rate.set(rate.map((value, k) => value + Math.cos(time) * state[0] * state[k]));
    const { time, steps } = await solveUnsteady(system, { from: 0, to: 0.5, order, cfl, addRate });
    expect(time).toBe(0.5);
    return { steps, error: Math.abs(state[0] - 1 / (1 - Math.sin(0.5))) };
  };
  const [coarse, fine] = [await run(0.02), await run(0.01)];
  expect(Math.log(coarse.error / fine.error) / Math.log(fine.steps / coarse.steps)).toBeCloseTo(order, 0.7);
});

test('one thread and two give the same bits', async () => {
  const mesh = wavy('mixed-2d', 16, 2);
  const settings = { degree: 2, boundaries: sides(mesh, 'periodic', 'periodic', 'slip-wall', 'farfield') };
  const [one, two] = await Promise.all(
    [1, 2].map((threads) => gasSystem(mesh, settings, { isImplicit: true, threads })),
  );
  const bytesOf = (system) => {
    const product = system.fields.state.slice();
    Array.from(system.linearised.assembly());
    system.linearised.multiply(system.fields.state, product);
    return joinBytes([product, system.speeds().slice(), system.rate().slice()].map(({ buffer }) => buffer));
  };
  try {
    expect(two.team.workers).toHaveLength(1);
    const expected = bytesOf(disturb(one));
    disturb(two);
    // Nothing waits for a worker, so it is given time to start and join in.
    for (const end = performance.now() + 1200; performance.now() < end; )
      expect(bytesOf(two).equals(expected)).toBe(true);
  } finally {
    two.close();
  }
});

test('an irregular mesh is refused with its cells', async () => {
  // The middle of the edge between the two lower cells goes through the far side of the second.
  const mesh = mapped(elevate(grid('quadrilateral', 2), 2), ([x, y, z]) => [
    Math.hypot(x - 0.5, y - 0.25) < 1e-9 ? 1.1 : x,
    y,
    z,
  ]);
  const refusal = solve(gasCase(mesh, { boundaries: sides(mesh, 'farfield') }), { threads: 1 });
  await expect(refusal).rejects.toThrow(new RegExp(`irregular.* in 1 cell: cell ${new Cells(mesh).idOf(1)} at `));
});
