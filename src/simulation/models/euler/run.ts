import { largest } from '../../../base/arrays.js';
import { norms, samples } from '../../../dg/space/field.js';
import { ranksOf } from '../../../dg/space/quadrature-layout.js';
import { reportOn, type Solution, type View } from '../../solution.js';
import type { Run } from '../../time-stepping.js';
import type { Walls } from '../../walls/walls.js';
import { noteDoubts } from './doubts.js';
import type { GasFlow } from './set-up.js';
import { convergeToSteadyState } from './steady.js';
import { advanceInTime } from './unsteady.js';
import type { WallValue } from './wall-point.js';
import { forceCoefficients, wallValues } from './wall-values.js';

export async function solveGas(flow: GasFlow, walls: Walls, run: Run): Promise<Solution> {
  const {
    exact,
    measure,
    flowCase: { settings },
  } = flow;
  const evolution = await (settings.time ? advanceInTime : convergeToSteadyState)(flow, walls, run);
  const { field, faceFluxes, time } = evolution;
  const wall = wallValues(flow, field, faceFluxes);
  let maxLoss = largest(wall.map(({ state }) => measure(state).totalPressureLoss));
  const squares = { loss: 0, entropy: 0, volume: 0 };
  for (const { state, weight } of samples(field)) {
    const { totalPressureLoss, entropyError } = measure(state);
    maxLoss = Math.max(maxLoss, totalPressureLoss);
    squares.loss += weight * totalPressureLoss ** 2;
    squares.entropy += weight * entropyError ** 2;
    squares.volume += weight;
  }
  const ranks = ranksOf(field.problem.layout);
  const [loss, entropy, volume] = ranks.sum([squares.loss, squares.entropy, squares.volume]);
  const report = reportOn(settings, evolution, {
    maxLoss: ranks.max(maxLoss),
    meanLoss: Math.sqrt(loss / volume),
    entropyError: Math.sqrt(entropy / volume),
    ...forceCoefficients(flow, wall),
    freestream: flow.conditions,
    reference: flow.reference,
    error: exact ? norms(field, ({ state, position }) => state[0] - exact(position, time ?? 0)[0]).mean : null,
  });
  noteDoubts(flow, report, wall, run);
  const solution = { report, field, view: gasView(flow), table: wallTable(flow, wall) };
  flow.physics?.addResults?.(solution, flow, wall, run);
  return solution;
}

export function gasView(flow: GasFlow): View {
  const valuesOf = (state: number[]): number[] => {
    const { density, velocity, pressure, mach, totalPressureLoss } = flow.measure(state);
    return [density, velocity[0], velocity[1], velocity[2] ?? 0, pressure, mach, totalPressureLoss];
  };
  // A start from two gases has no free stream to lose total pressure against.
  const shown = flow.flowCase.settings.initial ? ['Density', 'Pressure'] : ['Mach', 'TotalPressureLoss'];
  const view = { arrays: { Density: 1, Velocity: 3, Pressure: 1, Mach: 1, TotalPressureLoss: 1 }, shown, valuesOf };
  return flow.physics?.extendView?.(view, flow) ?? view;
}

function wallTable({ equation, measure }: GasFlow, values: WallValue[]): Solution['table'] {
  return {
    header: ['group', 'x', 'y', 'z', 'cp', ...(equation.diffusion ? ['cf'] : ['mach', 'totalPressureLoss'])],
    rows: values.map(({ group, position, cp, cf, state }) => {
      const { mach, totalPressureLoss } = measure(state);
      return [group, ...position, cp, ...(equation.diffusion ? [cf] : [mach, totalPressureLoss])];
    }),
  };
}
