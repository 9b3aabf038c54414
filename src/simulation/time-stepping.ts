/** How a run's state came about, and the explicit steps that every model shares. */
import type { Field } from '../dg/space/field.js';
import type { System } from '../dg/system.js';
import { solveUnsteady, type UnsteadyOptions } from '../dg/time/unsteady.js';
import { centreOfNodes } from '../mesh/measure.js';
import { Cells } from '../mesh/mesh.js';
import type { Checkpoint } from './checkpoints.js';
import type { Saved } from './output/saved.js';
import type { RunOptions } from './walls/walls.js';

export interface Run extends RunOptions {
  /** The state to start from. */
  saved?: Saved;
  checkpoint: Checkpoint;
}

export interface Evolution {
  field: Field;
  /** Those of the residual at the last state. */
  faceFluxes: Float64Array;
  /** Whether the steady state or the end time was reached. */
  converged: boolean;
  iterations: number;
  linearIterations: number;
  /** For each implicit step, the residual over that of the free stream at the same degree. */
  history: { degree: number; residual: number }[];
  residual: number | null;
  time: number | null;
  /** Where the state ceased to be physical, in the step after `time`; or where a steady run diverged. */
  failure: { cell: number; at: number[] } | null;
  /** In a steady run of a gas: the viscosity in thin cells over wave speed × height, and whether shocks were captured. */
  artificialViscosity?: number;
  shockCapturing?: boolean;
}

export const fieldOf = ({ problem, space, fields }: System): Field => ({ problem, space, state: fields.state });

export function failureIn({ problem, ranks }: System, cell: number | undefined): Evolution['failure'] {
  if (cell === undefined) return null;
  const { mesh } = problem.layout;
  const cells = new Cells(mesh);
  const placeOf = (own: number) => ({ cell: cells.idOf(own), at: centreOfNodes(mesh.points, cells.verticesOf(own)) });
  const places = ranks.gather({ isKnown: cell >= 0, place: placeOf(Math.max(0, cell)) });
  return (places.find(({ isKnown }) => isKnown) ?? places[0]).place;
}

export async function stepInTime(
  system: System,
  timing: UnsteadyOptions,
  { onProgress, checkpoint }: Run,
): Promise<Evolution> {
  const field = fieldOf(system);
  const onStep = (time: number): Promise<void> => {
    onProgress?.('time steps', time / timing.to);
    return checkpoint({ field, progress: { time } });
  };
  const { time, steps, failedCell } = await solveUnsteady(system, { ...timing, onStep });
  system.residual();
  const failure = failureIn(system, failedCell);
  const steady = { linearIterations: 0, history: [], residual: null };
  return {
    field,
    faceFluxes: system.fields.faceFluxes,
    converged: !failure,
    iterations: steps,
    ...steady,
    time,
    failure,
  };
}
