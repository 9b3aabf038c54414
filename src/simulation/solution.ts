/** What a run gives, whatever its equations. */
import { range, sum } from '../base/arrays.js';
import { noStraightening } from '../curving/straightening.js';
import type { Field } from '../dg/space/field.js';
import { isOwn, ranksOf } from '../dg/space/quadrature-layout.js';
import type { Settings, Treatment } from './case/settings.js';
import type { MadeMesh } from './output/saved.js';
import type { PolarRow } from './polar-row.js';
import type { Evolution } from './time-stepping.js';
import type { WallFit } from './walls/walls.js';

/** Each is null where it does not apply. */
export interface Figures {
  /** The largest total pressure loss, and the root mean squares of that and of the entropy error. */
  maxLoss: number | null;
  meanLoss: number | null;
  entropyError: number | null;
  lift: number | null;
  drag: number | null;
  /** About the reference point, nose up. */
  moment: number | null;
  /** The same three for each group of walls. */
  groups: { name: string; lift: number; drag: number; moment: number }[];
  pressureDrag: number | null;
  frictionDrag: number | null;
  /** The root mean square error of density, or of acoustic pressure, if the case has an exact solution. */
  error: number | null;
  /** The largest acoustic energy since the sources fell silent, over its value then. */
  energyGrowth: number | null;
  /** What the coefficients refer to. */
  freestream: { mach: number; alpha: number; beta: number; gamma: number; reynolds: number | null } | null;
  reference: { length: number; area: number; point: number[] } | null;
}

export interface SolveReport extends Omit<Evolution, 'field' | 'faceFluxes'>, Figures, WallFit {
  equations: string;
  treatment: Treatment;
  degree: number;
  order: number;
  cells: number;
  unknowns: number;
  /** The processes that shared the run, and what divided the mesh among them. */
  ranks: number;
  partitioner: string | null;
  seconds: number;
  /** If the case names no mesh: the command that makes the one that was used. */
  meshCommand?: string | null;
  /** In turbulent flow: the model, and the largest height of a wall's cell in wall units. */
  turbulence?: string;
  yPlus?: number | null;
  /** With a list of angles: each one's forces. The rest of the report is the last one's, but `converged` is true only if all are. */
  polar?: PolarRow[];
}

/** The arrays that show a state, with the components of each; those worth a picture; and their values in a row. */
export interface View {
  arrays: Record<string, number>;
  shown: string[];
  valuesOf(state: number[]): number[];
}

export interface Solution {
  report: SolveReport;
  /** The wall values, or the receivers' traces, as in the CSV. */
  table: { header: string[]; rows: (string | number)[][] };
  /** @internal */
  field: Field;
  /** @internal */
  view: View;
  /** @internal */
  made?: MadeMesh;
  /** @internal Times, each with the acoustic energy. */
  energies?: number[][];
}

const NO_FIGURES: Figures = {
  maxLoss: null,
  meanLoss: null,
  entropyError: null,
  lift: null,
  drag: null,
  moment: null,
  groups: [],
  pressureDrag: null,
  frictionDrag: null,
  error: null,
  energyGrowth: null,
  freestream: null,
  reference: null,
};

export function reportOn(
  { equations, treatment, degree }: Settings,
  { field, faceFluxes: _, ...evolution }: Evolution,
  figures: Partial<Figures>,
): SolveReport {
  const { layout } = field.problem;
  const { first, count } = field.space.cells;
  const own = range(count).filter((cell) => isOwn(layout, cell));
  const [cells, unknowns] = ranksOf(layout).sum([own.length, sum(own.map((cell) => first[cell + 1] - first[cell]))]);
  const size = {
    order: layout.mesh.order,
    cells,
    unknowns,
    ranks: ranksOf(layout).size,
    partitioner: layout.share?.method ?? null,
  };
  const fit = { offCad: [], straightened: noStraightening(), valid: true, validity: null };
  return { equations, treatment, degree, ...size, ...evolution, ...NO_FIGURES, ...figures, ...fit, seconds: 0 };
}
