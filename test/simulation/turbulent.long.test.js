import { describe, expect, test } from 'vitest';
import { range } from '../../src/base/arrays.js';
import { norms, project } from '../../src/dg/space/field.js';
import { System } from '../../src/dg/system.js';
import { generateMesh, solve } from '../../src/index.js';
import { makeCase } from '../../src/simulation/case/read-case.js';
import { GasFlow } from '../../src/simulation/models/euler/set-up.js';
import { TURBULENCE_MODELS } from '../../src/simulation/models/rans/keys.js';
import { turbulentPhysics } from '../../src/simulation/models/rans/set-up.js';
import { treatWalls } from '../../src/simulation/walls/treatments.js';
import { CHANNEL_BOUNDARIES, channel, flat, frictionNear } from '../../src/studies/support/turbulent.js';
import { disturb, fieldOf, jacobianError, sides, wavy } from '../support/flows.js';
import { grid } from '../support/grids.js';
import { MACH, manufacturedTurbulence, REYNOLDS } from '../support/turbulence.js';

function manufacturedCase(mesh, turbulence, degree, ...types) {
  const settings = {
    equations: 'rans',
    turbulence,
    degree,
    treatment: mesh.order > 1 ? 'curved' : 'straight',
    freestream: { mach: MACH, reynolds: REYNOLDS },
    boundaries: sides(mesh, 'exact', ...types),
  };
  return makeCase(mesh, undefined, settings, manufacturedTurbulence(turbulence, mesh.dimension));
}

/** For each variable. */
async function errorsOf(flowCase) {
  const { field, report } = await solve(flowCase, { threads: 1 });
  expect(report.converged).toBe(true);
  const errorOf = (k) => norms(field, ({ state, position }) => state[k] - flowCase.known.exact(position)[k]).mean;
  return range(field.space.variables).map(errorOf);
}

describe.each(TURBULENCE_MODELS)('%s', (turbulence) => {
  test.each([
    ['quadrilateral', 1, 6],
    ['triangle', 2, 4],
    ['mixed-2d', 3, 2],
    ['hexahedron', 1, 2],
  ])('converges on a %s grid of degree %i at the full rate', async (kind, degree, count) => {
    const coarse = await errorsOf(manufacturedCase(grid(kind, count), turbulence, degree));
    const fine = await errorsOf(manufacturedCase(grid(kind, 2 * count), turbulence, degree));
    const rates = fine.map((error, k) => Math.log2(coarse[k] / error));
    expect(Math.min(...rates)).toBeGreaterThan(degree + 0.5);
  });

  test.each(['mixed-2d', 'mixed-3d'])('has an exact Jacobian on a curved %s grid', async (kind) => {
    const flowCase = manufacturedCase(wavy(kind, 2, 2), turbulence, 1, 'farfield', 'adiabatic-wall', 'isothermal-wall');
    const flow = new GasFlow(flowCase, turbulentPhysics(flowCase));
    const system = await System.create(flow.problem(await treatWalls(flowCase, {}), 1), {
      threads: 1,
      isImplicit: true,
    });
    project(fieldOf(system), flowCase.known.exact);
    expect(jacobianError(disturb(system, 1e-4), 1e-8)).toBeLessThan(1e-5);
  });
});

describe('a flat plate at Re 5e6', () => {
  const cad = channel([flat(-0.3, 0, 'symmetry'), flat(0, 0.05, 'wall', 0.02), flat(0.05, 2, 'wall')], [-0.3, 2], 1);
  async function plate(turbulence, firstHeight, layers) {
    const sizes = { size: 0.5, wallSize: 0.3, grading: 1, firstHeight, layers, growth: 2, walls: ['wall', 'symmetry'] };
    const boundaries = { ...CHANNEL_BOUNDARIES, top: 'farfield' };
    const settings = { equations: 'rans', turbulence, freestream: { mach: 0.2, reynolds: 5e6 }, boundaries };
    const notes = [];
    const flowCase = makeCase(generateMesh(cad, sizes), cad, settings);
    return { solution: await solve(flowCase, { threads: 1, onNote: (note) => notes.push(note) }), notes };
  }

  // NASA's figure at x = 0.97 is 0.00271, for Spalart-Allmaras and for the k-ω model of 2006.
  test.each(TURBULENCE_MODELS)('has turbulent friction with %s, and its y⁺', async (turbulence) => {
    const { solution, notes } = await plate(turbulence, 4e-6, 14);
    expect([solution.report.converged, notes]).toEqual([true, []]);
    const friction = frictionNear(solution, 0.97);
    expect(Math.abs(friction / 0.00271 - 1)).toBeLessThan(0.05);
    const { header, rows } = solution.table;
    const yPlus = rows.find((row) => row[header.indexOf('x')] > 0.97)[header.indexOf('yPlus')];
    expect(yPlus / (4e-6 * 5e6 * Math.sqrt(friction / 2))).toBeCloseTo(1, 1);
  });

  test('says when its first cell is too high', async () =>
    expect((await plate('spalart-allmaras', 2e-4, 8)).notes).toEqual([expect.stringMatching(/too high for degree 2/)]));
});
