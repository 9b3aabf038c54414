/** An acoustic run, with its traces and the watch on energy. */

import { largest } from '../../../base/arrays.js';
import { formatNumber } from '../../../base/wording.js';
import { addMassTimes, type Field, norms, project } from '../../../dg/space/field.js';
import { isOwn, ranksOf } from '../../../dg/space/quadrature-layout.js';
import { System } from '../../../dg/system.js';
import { reportOn, type Solution, type View } from '../../solution.js';
import { fieldOf, type Run, stepInTime } from '../../time-stepping.js';
import type { RunOptions, Walls } from '../../walls/walls.js';
import type { WaveCase } from './keys.js';
import type { Medium } from './set-up.js';
import { placeSourcesAndReceivers } from './sources-receivers.js';

/** Energy that has grown by this factor since the sources fell silent is reported. */
const GROWTH = 1.1;

export async function solveWaves(flowCase: WaveCase, medium: Medium, walls: Walls, options: Run): Promise<Solution> {
  const { saved } = options;
  const { settings, fault, mesh, known } = flowCase;
  const { sources = [], time } = settings;
  const { exact, start = exact } = known;
  if (!time) throw fault(['time'], 'it is missing. Give a table with the time to stop at, end.');
  if (sources.length === 0 && !start && !saved)
    throw fault(['sources'], 'nothing would sound. Add a [[sources]] table with at and frequency.');
  const { end, cfl, interval = Math.min(end / 50, ...sources.map(({ frequency }) => 1 / (16 * frequency))) } = time;
  const system = await System.create(medium.problem(walls), { ...options, pause: options.checkpoint });
  try {
    const field = fieldOf(system);
    if (saved) await saved.restore(field);
    else if (start) project(field, (position) => [...start(position, 0), 0, 0].slice(0, field.space.variables));
    const { silent, addRate, listen } = placeSourcesAndReceivers(flowCase, medium, field);

    const [traces, energies]: number[][][] = [[], []];
    const onSample = (now: number): void => {
      traces.push([now, ...listen()]);
      energies.push([now, energyOf(field, medium)]);
    };
    const names = listen().map((_, k) => `receiver-${k + 1}`);
    const table = { header: ['time', ...names], rows: names.length > 0 ? traces : [] };
    const timing = { from: saved?.time ?? 0, to: end, order: 4, cfl, interval };
    const evolution = await stepInTime(
      system,
      { ...timing, stiffness: () => medium.stiffness, addRate, onSample },
      { ...options, checkpoint: (snapshot) => options.checkpoint(snapshot && { ...snapshot, table }) },
    );

    const energyGrowth = exact ? null : growthAfter(silent, energies, settings.treatment, options);
    const pressure = mesh.dimension;
    const error = exact
      ? norms(field, ({ state, position }) => state[pressure] - exact(position, evolution.time ?? 0)[pressure]).mean
      : null;
    if (timing.from > 0 && names.length > 0)
      options.onNote?.(
        `The traces start at t = ${formatNumber(timing.from)}, since a saved solution holds no earlier ones.`,
      );
    return {
      report: reportOn(settings, evolution, { error, energyGrowth }),
      field,
      view: waveView(mesh.dimension),
      table,
      energies,
    };
  } finally {
    system.close();
  }
}

/** The pressure follows the components of the velocity in a state. */
export const waveView = (dimension: number): View => ({
  arrays: { Pressure: 1, Velocity: 3 },
  shown: ['Pressure'],
  valuesOf: (state) => [state[dimension], ...[...state.slice(0, dimension), 0].slice(0, 3)],
});

/** The largest energy from a time on, over its value then. Warns if that shows an instability. */
function growthAfter(silent: number, energies: number[][], treatment: string, { onNote }: RunOptions): number | null {
  const quiet = energies.filter(([now]) => now >= silent).map(([, energy]) => energy);
  const growth = (quiet.length > 1 && largest(quiet) / quiet[0]) || null;
  if (growth && !(growth < GROWTH))
    onNote?.(
      `With "${treatment}" the energy grew ${growth < 1e6 ? `${formatNumber(growth)} times` : 'without bound'} after the sources fell silent: the run is unstable. Use "curved", or a finer mesh along the interfaces.`,
    );
  return growth;
}

/** ∫ (ρ v² + p²/κ)/2 dx */
function energyOf({ problem, space, state }: Field, medium: Medium): number {
  const { cells, variables } = space;
  const { dimension } = problem.layout.mesh;
  const weighed = new Float64Array(state.length);
  let energy = 0;
  for (let cell = 0; cell < cells.count; cell++) {
    if (!isOwn(problem.layout, cell)) continue;
    const { density, modulus } = medium.materialOf(cell, problem.layout.share);
    addMassTimes(space, cell, false, state, weighed, 0.5);
    for (let at = cells.first[cell]; at < cells.first[cell + 1]; at += variables)
      for (let v = 0; v <= dimension; v++)
        energy += (v < dimension ? density : 1 / modulus) * state[at + v] * weighed[at + v];
  }
  return ranksOf(problem.layout).sum([energy])[0];
}
