import { expect, test } from 'vitest';
import { project } from '../../src/dg/space/field.js';
import { System } from '../../src/dg/system.js';
import { stateFrom } from '../../src/physics/euler/exact.js';
import { GasFlow } from '../../src/simulation/models/euler/set-up.js';
import { treatWalls } from '../../src/simulation/walls/treatments.js';
import { disturb, fieldOf, gap, gasCase, jacobianError, sides, totalRates, wavy } from '../support/flows.js';

/** A stream whose Mach number changes linearly across the unit square. */
async function systemOf(shocks, from, to, isImplicit = false) {
  const mesh = wavy('mixed-2d', 2, 2);
  const flowCase = gasCase(mesh, { degree: 2, boundaries: sides(mesh, 'farfield') });
  const flow = new GasFlow(flowCase);
  const problem = flow.problem(await treatWalls(flowCase, {}), 2, { thin: 0, shocks });
  const system = await System.create(problem, { threads: 1, isImplicit });
  project(fieldOf(system), ([x]) =>
    stateFrom(flow.gas, 1 + 0.2 * x, [from + (to - from) * x, 0.1], (1 + 0.2 * x) / 1.4),
  );
  return system;
}

test('the viscosity at shocks acts on a supersonic compression, conserves, and has its exact Jacobian', async () => {
  const [on, off] = [disturb(await systemOf(true, 1.5, 0.7, true)), disturb(await systemOf(false, 1.5, 0.7))];
  expect(gap(on.residual(), off.residual())).toBeGreaterThan(1e-3);
  expect(gap(totalRates(on), totalRates(off))).toBeLessThan(1e-12);
  expect(jacobianError(on)).toBeLessThan(1e-6);
});

test.each([
  ['an expansion', 0.7, 1.5],
  ['a subsonic compression', 0.5, 0],
  ['a gentle supersonic compression', 1.5, 1.45],
])('it leaves %s alone', async (_, from, to) => {
  const [on, off] = [await systemOf(true, from, to), await systemOf(false, from, to)];
  expect(gap(on.residual(), off.residual())).toBeLessThan(1e-14);
});
