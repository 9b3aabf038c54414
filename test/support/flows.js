/** Curved meshes for the solver, and checks that hold for the system of any equation. */

import { largest, range } from '../../src/base/arrays.js';
import { project, samples } from '../../src/dg/space/field.js';
import { System } from '../../src/dg/system.js';
import { elevate } from '../../src/mesh/elevate.js';
import { makeCase } from '../../src/simulation/case/read-case.js';
import { GasFlow } from '../../src/simulation/models/euler/set-up.js';
import { viscousPhysics } from '../../src/simulation/models/navier-stokes/set-up.js';
import { treatWalls } from '../../src/simulation/walls/treatments.js';
import { grid, mapped, rotated, SIDE_NAMES, spun } from './grids.js';
import { seededRandom } from './random.js';

export const sizeOf = (values) => largest(Array.from(values, Math.abs));
/** The largest difference between two lists; not a number if any entry is not. */
export const gap = (a, b) => Array.from(a).reduce((most, value, k) => Math.max(most, Math.abs(value - b[k])), 0);
export const noise = (length, random) => Float64Array.from({ length }, () => 2 * random() - 1);

const spunGrid = (kind, count, order) => elevate(spun(grid(kind, count), seededRandom(count)), order);

/** The unit square or cube with every face bent. Opposite sides still match. */
export function wavy(kind, count, order) {
  const mesh = spunGrid(kind, count, order);
  const wave = (point, axis) => Math.sin(2 * Math.PI * point[axis % mesh.dimension] + axis + 1);
  const shift = (point, axis) => (axis < mesh.dimension ? 0.025 * wave(point, axis + 1) * wave(point, axis + 2) : 0);
  return mapped(mesh, (point) => point.map((value, axis) => value + shift(point, axis)));
}

/** Part of the supersonic vortex's ring. The grid's x runs outwards, and its y along the flow. */
export const sector = (kind, count, order) =>
  mapped(spunGrid(kind, count, order), ([x, y, z]) => rotated([1 + 0.384 * x, 0, 0.4 * z], 0.5 * y));

/** The table of boundaries that gives `types` to the sides in turn, again and again. */
export const sides = (mesh, ...types) =>
  Object.fromEntries(SIDE_NAMES.slice(0, 2 * mesh.dimension).map((name, k) => [name, types[k % types.length]]));

/** A case that takes the mesh as it is. */
export const gasCase = (mesh, settings) =>
  makeCase(mesh, undefined, {
    treatment: mesh.order > 1 ? 'curved' : 'straight',
    freestream: { mach: 0.5, alpha: 20, beta: mesh.dimension === 3 ? 10 : 0 },
    ...settings,
  });

export const fieldOf = ({ problem, space, fields }) => ({ problem, space, state: fields.state });

/** A system that holds the exact solution, or else the free stream. With more threads than one, close it. */
export async function gasSystem(mesh, settings, options = {}) {
  const flowCase = gasCase(mesh, settings);
  const flow = new GasFlow(flowCase, flowCase.settings.equations === 'euler' ? undefined : viscousPhysics(flowCase));
  const problem = flow.problem(await treatWalls(flowCase, {}), flowCase.settings.degree);
  const system = await System.create(problem, { threads: 1, ...options });
  project(fieldOf(system), (position) => flow.exact?.(position, 0) ?? flow.freeStream);
  return system;
}

/** Adds noise to every unknown, so that the state jumps at every face. */
export function disturb(system, amount = 0.004, random = seededRandom(5)) {
  const { state } = system.fields;
  state.set(noise(state.length, random).map((value, k) => state[k] + amount * value));
  return system;
}

/** How fast the integral of each variable over the domain changes. */
export function totalRates(system) {
  const totals = new Array(system.space.variables).fill(0);
  for (const { weight, state } of samples({ ...fieldOf(system), state: system.rate() }))
    for (const v of range(totals.length)) totals[v] += weight * state[v];
  return totals;
}

/** The assembled matrix times a vector. */
function assembledTimes({ storage, heap }, vector) {
  const { count, first, start, column, at } = storage.ilu.matrix;
  const product = new Float64Array(vector.length);
  for (let row = 0; row < count; row++)
    for (let entry = start[row]; entry < start[row + 1]; entry++)
      for (let j = first[column[entry]], k = at[entry]; j < first[column[entry] + 1]; j++)
        for (let i = first[row]; i < first[row + 1]; i++) product[i] += heap.singles[k++] * vector[j];
  return product;
}

/**
 * The relative gap between an implicit system's ∂R/∂u and central differences of R, along random directions. The
 * assembled matrix, which is in single precision, must agree too.
 */
export function jacobianError(system, step = 1e-7, random = seededRandom(7)) {
  const {
    fields: { state },
    linearised,
  } = system;
  const base = state.slice();
  linearised.rates.fill(0);
  Array.from(linearised.assembly());
  const errors = range(3).map(() => {
    const [direction, product] = [noise(state.length, random), new Float64Array(state.length)];
    linearised.multiply(direction, product);
    if (!(gap(assembledTimes(linearised, direction), product) < 1e-5 * sizeOf(product))) return Infinity;
    const [ahead, behind] = [step, -step].map((along) => {
      state.set(base.map((value, k) => value + along * direction[k]));
      return system.residual().slice();
    });
    state.set(base);
    const differences = ahead.map((value, k) => (value - behind[k]) / (2 * step));
    return gap(product, differences) / sizeOf(differences);
  });
  return Math.max(...errors);
}
