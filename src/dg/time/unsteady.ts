/** Explicit Runge-Kutta schemes in Williamson's low-storage form: w = A w + Δt du/dt, then u += B w. */

import { Cells } from '../../mesh/mesh.js';
import { onAnyRank } from '../../parallel/ranks.js';
import { isSimplex } from '../../reference/shapes.js';
import { isOwn } from '../space/quadrature-layout.js';
import type { System } from '../system.js';
import { Stage } from './stage.js';

interface Scheme {
  a: number[];
  b: number[];
  c: number[];
  /** Its stable time step beside the second-order scheme's. */
  reach: number;
}

/** By order: Euler, Heun, Williamson 1980, and the five stages of Carpenter and Kennedy 1994. */
const SCHEMES: Scheme[] = [
  { a: [0], b: [1], c: [0], reach: 1 },
  { a: [0, -1], b: [1, 1 / 2], c: [0, 1], reach: 1 },
  { a: [0, -5 / 9, -153 / 128], b: [1 / 3, 15 / 16, 8 / 15], c: [0, 1 / 3, 3 / 4], reach: 1.15 },
  {
    a: [
      0,
      -567301805773 / 1357537059087,
      -2404267990393 / 2016746695238,
      -3550918686646 / 2091501179385,
      -1275806237668 / 842570457699,
    ],
    b: [
      1432997174477 / 9575080441755,
      5161836677717 / 13612068292357,
      1720146321549 / 2090206949498,
      3134564353537 / 4481467310338,
      2277821191437 / 14882151754819,
    ],
    c: [
      0,
      1432997174477 / 9575080441755,
      2526269341429 / 6820363962896,
      2006345519317 / 3224310063776,
      2802321613138 / 2924317926251,
    ],
    reach: 1.8,
  },
];

export interface UnsteadyOptions {
  from: number;
  to: number;
  /** From 1 to 4. */
  order: number;
  /** The share of the estimated stable time step to take. */
  cfl: number;
  /** Adds further terms to du/dt. */
  addRate?(time: number, rate: Float64Array): void;
  /** The fastest rate at which such terms, or the equation's own source, make the state decay. Asked before each step. */
  stiffness?(): number;
  /** Steps land on each multiple of `interval`. `onSample` is called there, at the start and at the end. */
  interval?: number;
  onSample?(time: number): void;
  /** Awaited after each good step. */
  onStep?(time: number): Promise<void>;
}

export interface UnsteadyResult {
  time: number;
  steps: number;
  /** The cell where the state ceased to be physical, or -1 if another rank has it. The state and time are then the last good ones. */
  failedCell?: number;
}

export async function solveUnsteady(system: System, options: UnsteadyOptions): Promise<UnsteadyResult> {
  const { a, b, c, reach } = SCHEMES[options.order - 1];
  const update = new Stage(system);
  let [time, steps] = [options.from, 0];
  let good = { time, steps };
  const stopIn = (failedCell: number): UnsteadyResult => {
    update.restore();
    return { ...good, failedCell };
  };
  let stable = stableStep(system);
  const { interval = Infinity } = options;
  options.onSample?.(time);
  if (!(stable > 0)) return stopIn(cellWithoutSpeed(system));
  while (time < options.to) {
    const multiple = (Math.floor(time / interval + 1e-9) + 1) * interval;
    const stop = multiple < options.to * (1 - 1e-12) ? multiple : options.to;
    const stiffness = system.ranks.max(options.stiffness?.() ?? 0);
    const longest = (options.cfl * reach) / (1 / stable + stiffness / 2);
    // Equal steps to the stop, so that the last is not a sliver.
    const left = Math.max(1, Math.ceil((stop - time) / longest - 1e-9));
    const step = (stop - time) / left;
    for (let stage = 0; stage < a.length; stage++) {
      updateGivens(system, time + c[stage] * step);
      const rate = system.rate();
      options.addRate?.(time + c[stage] * step, rate);
      // Only its rate shows that a state is physical on the faces too.
      if (!update.advance(a[stage], b[stage], step, stage === 0)) return stopIn(cellOfFault(system, rate));
      if (stage === 0) good = { time, steps };
    }
    // A linear equation's speeds do not change.
    if (!system.problem.equation.isLinear) stable = stableStep(system);
    if (!(stable > 0)) return stopIn(cellWithoutSpeed(system));
    time = left > 1 ? time + step : stop;
    if (left === 1) options.onSample?.(time);
    steps++;
    await options.onStep?.(time);
  }
  const rate = system.rate();
  return !onAnyRank(system.ranks, !allFinite(rate)) ? { time, steps } : stopIn(cellOfFault(system, rate));
}

function updateGivens({ problem, space: { givens, records } }: System, time: number): void {
  if (!problem.boundaries.some(({ unsteady }) => unsteady)) return;
  for (let at = 0; at < givens.length; at += 5) {
    const { unsteady, given } = problem.boundaries[problem.layout.kinds[givens[at]].boundary as number];
    if (unsteady && given) records.set(given([givens[at + 2], givens[at + 3], givens[at + 4]], time), givens[at + 1]);
  }
}

/** The least h/λ over 2p + 1, or over a square of p at the high degrees, where the spectrum grows like one. */
function stableStep(system: System): number {
  const { degree, layout } = system.problem;
  const [speeds, { length }] = [system.speeds(), system.space.cells];
  let least = Infinity;
  for (let cell = 0; cell < speeds.length; cell++)
    if (isOwn(layout, cell)) least = Math.min(least, length[cell] / speeds[cell]);
  least = -system.ranks.max(-least);
  const areSimplices = new Cells(layout.share?.whole ?? layout.mesh).blocks.every(({ shape }) => isSimplex(shape));
  return least / Math.max(2 * degree + 1, areSimplices ? (degree + 1) ** 2 / 4 : ((degree + 1) * (degree + 2)) / 2.5);
}

function allFinite(rate: Float64Array): boolean {
  let total = 0;
  for (let k = 0; k < rate.length; k++) total += rate[k];
  return Number.isFinite(total);
}

const cellWithoutSpeed = ({ fields }: System): number => fields.speeds.findIndex((speed) => !Number.isFinite(speed));

function cellOfFault({ space }: System, rate: Float64Array): number {
  const unknown = rate.findIndex((value) => !Number.isFinite(value));
  return space.cells.first.findLastIndex((first) => first <= unknown);
}
