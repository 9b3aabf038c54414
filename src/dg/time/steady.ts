/**
 * Steady states R(u) = 0 by pseudo-transient continuation: backward Euler with local time steps Δt = CFL h/λ, and one
 * inexact Newton step for each time step,
 *
 *   (M/Δt + ∂R/∂u) δ = R,   u ← u - α δ.
 *
 * GMRES with an ILU preconditioner finds δ, and a backtracking line search finds α. The CFL number grows while steps
 * succeed, until this is Newton's method. A step that fails is tried again with a smaller one.
 */

import { largest, range } from '../../base/arrays.js';
import { paced } from '../../base/progress.js';
import { accumulate } from '../../numerics/dense/matrices.js';
import type { LinearProblem } from '../../numerics/solvers/gmres.js';
import { euclideanNorm } from '../../numerics/solvers/norm.js';
import { ONE_RANK, onAnyRank } from '../../parallel/ranks.js';
import { addMassTimes, flatten } from '../space/field.js';
import type { Linearised, System } from '../system.js';

/** A part of the residual that is no flux: a source, or one that joins distant cells. The preconditioner leaves it out. */
export interface ExtraTerm {
  addTo(residual: Float64Array): void;
  /** Adds its derivative times a vector, if it depends on the state. */
  addProduct?(vector: Float64Array, out: Float64Array): void;
}

export interface SteadyOptions {
  /** The residual's norm that counts as 1, and the fraction of it to reach. */
  reference: number;
  tolerance: number;
  steps: number;
  cfl: number;
  /** The run has stalled when its residual has not halved in this many steps: 40 unless given. */
  patience?: number;
  extras?: ExtraTerm[];
  onStep?(residual: number): void;
  /** Awaited often, and only while the state is one that a step has accepted. */
  pause?(cfl: number): Promise<void>;
  /** Once it aborts, the next `pause` comes soon. */
  signal?: AbortSignal;
}

export interface SteadyResult {
  converged: boolean;
  steps: number;
  linearIterations: number;
  /** Relative to the reference. */
  residual: number;
  cfl: number;
  /** Where the run diverged, if it did; -1 if another rank has that cell. The state is then the last physical one. */
  failedCell?: number;
}

/** Rounding leaves a residual of up to this many ε (p + 1) times the norm of the face fluxes that cancel in it. */
const ROUND_OFF_FACTOR = 30;

// The CFL controller: switched evolution relaxation, CFL ← CFL × CFL_GROWTH × |R_old|/|R_new|, after an easy step.
// The values are empirical. Faster growth saves steps on smooth flows, and costs rejected ones on hard flows.

/** The growth at a constant residual, so that a slow transient does not hold the CFL number down. */
const CFL_GROWTH = 2.5;
/** One lucky drop of the residual must not jump to a system that GMRES cannot solve. */
const MAX_CFL_GROWTH = 30;
/** The divisors after a rejected step, and after one that was accepted with difficulty. */
const CFL_CUT_REJECTED = 10;
const CFL_CUT_HARD = 2;
/** Below this the state hardly moves, and the run gives up. */
const MIN_CFL = 1e-6;
/** A run that ends below this CFL number, or with this many times its first residual, has diverged. */
const STUCK_CFL = 1e-2;
const DIVERGED = 1e3;
/** Here M/Δt is lost in the rounding of ∂R/∂u. */
const MAX_CFL = 1e14;
/**
 * The relative residual that GMRES leaves makes a step easy below the first, hard above the second, and not worth a
 * line search from the third on. A smaller CFL number helps, since M/Δt strengthens the diagonal blocks.
 */
const EASY_LINEAR_RESIDUAL = 0.2;
const HARD_LINEAR_RESIDUAL = 0.5;
const FAILED_LINEAR_RESIDUAL = 0.95;
/** A step is also hard if α is below this, that is after two backtracks. It is easy only if α = 1. */
const HARD_STEP_FRACTION = 0.2;

// The forcing term, GMRES's relative tolerance, is of Eisenstat and Walker's kind: FORCING_FACTOR (|R_new|/|R_old|)².
// It asks for accuracy only once Newton's method converges fast enough to use it. Its bounds trade GMRES iterations
// against Newton steps.
const FORCING_FACTOR = 0.3;
const MAX_FORCING = 0.03;
const MIN_FORCING = 1e-4;
/** Whatever those say, the linear residual need not fall below this fraction of the run's target. */
const TARGET_MARGIN = 0.3;
/** Bounds the cost of a step. A system that needs more is left to the CFL controller. */
const MAX_LINEAR_ITERATIONS = 240;

/** The line search tries α = 1, 1/3, 1/9 and 1/27. Beyond that, a smaller CFL number gives a better direction. */
const BACKTRACK_DIVISOR = 3;
const MIN_STEP_FRACTION = 0.02;
/**
 * A step must still be physical if it is made this much longer. Density is linear and pressure concave in the state,
 * so then both at most halve.
 */
const POSITIVITY_MARGIN = 2;
/**
 * The line search accepts an unsteady residual |R(u - α δ) - α M δ/Δt| below this many times |R(u)|. A viscous penalty
 * is so stiff that a good step can raise it tenfold.
 */
const INVISCID_RESIDUAL_GROWTH = 1.1;
const VISCOUS_RESIDUAL_GROWTH = 30;
/**
 * Along a slow mode, a whole step is long, and leaves a residual that the next would remove at once. So after this many steps in a
 * row that were each cut once, an inviscid step may raise the residual by this factor.
 */
const [CRAWLING_STEPS, CRAWLING_RESIDUAL_GROWTH] = [3, 10];
/** With that much freedom, Newton's method would hop for ever between the branches of a turbulence model's limiters. */
const STIFF_RESIDUAL_GROWTH = 1;

/**
 * A stiff equation's residual counts for a unit of each cell's surface. Otherwise the largest cells would hide the thinnest,
 * in the line search and in GMRES's single precision alike. This multiplies a vector by those weights in place, or divides it.
 */
function weigh({ space: { cells }, problem }: System, vector: Float64Array, divides = false): Float64Array {
  for (let cell = 0; problem.equation.isStiff && cell < cells.count; cell++) {
    const weight = divides ? cells.volume[cell] / cells.length[cell] : cells.length[cell] / cells.volume[cell];
    for (let k = cells.first[cell]; k < cells.first[cell + 1]; k++) vector[k] *= weight;
  }
  return vector;
}

/** Leaves the weighed residual in the system. */
export function residualNorm(system: System, extras: ExtraTerm[] = []): number {
  const residual = system.residual();
  for (const term of extras) term.addTo(residual);
  return euclideanNorm(weigh(system, system.halo.clear(residual)), system.ranks);
}

/** A state from another degree can be unphysical at this one's points. Such cells keep only their means. */
export function makePhysical(system: System): void {
  const { problem, space, fields } = system;
  for (const cell of unphysicalCells(system)) flatten({ problem, space, state: fields.state }, cell);
}

function unphysicalCells(system: System): number[] {
  const [residual, speeds, { first, count }] = [system.residual(), system.speeds(), system.space.cells];
  return range(count).filter(
    (cell) => !Number.isFinite(speeds[cell] + euclideanNorm(residual.subarray(first[cell], first[cell + 1]))),
  );
}

export async function solveSteady(system: System, options: SteadyOptions): Promise<SteadyResult> {
  const stepper = new PseudoTimeStepper(system, options);
  const { reference, tolerance, patience = 40 } = options;
  const { equation, degree } = system.problem;
  // For a unit of area, the fluxes are about 1.
  const fluxes = equation.isStiff
    ? Math.sqrt(system.ranks.sum([system.fields.state.length])[0])
    : euclideanNorm(system.fields.faceFluxes, system.ranks);
  const rounding = ROUND_OFF_FACTOR * Number.EPSILON * (degree + 1) * fluxes;
  const target = Math.max(tolerance * reference, rounding);
  const firstNorm = Math.max(reference, stepper.norm);
  let [steps, lastHalvedNorm, stalledSteps] = [0, stepper.norm, 0];
  while (stepper.norm > target && steps < options.steps && stalledSteps < patience && stepper.cfl > MIN_CFL) {
    await stepper.step(target);
    steps++;
    [lastHalvedNorm, stalledSteps] =
      stepper.norm < lastHalvedNorm / 2 ? [stepper.norm, 0] : [lastHalvedNorm, stalledSteps + 1];
    options.onStep?.(stepper.norm / reference);
  }
  const { norm, cfl, matrix } = stepper;
  const hasDiverged = !(norm <= target) && !(norm < DIVERGED * firstNorm && cfl > STUCK_CFL);
  return {
    converged: norm <= target,
    steps,
    linearIterations: matrix.gmres.iterations,
    residual: norm === 0 ? 0 : norm / reference,
    cfl,
    failedCell: hasDiverged ? (stepper.troubledCell ?? worstCell(system)) : undefined,
  };
}

function worstCell({ fields: { residual }, space: { cells }, ranks }: System): number {
  const sizes = range(cells.count).map((cell) =>
    ONE_RANK.max(euclideanNorm(residual.subarray(cells.first[cell], cells.first[cell + 1]))),
  );
  return sizes.indexOf(ranks.max(largest(sizes)));
}

class PseudoTimeStepper {
  /** The last cell in which a step would have left the state unphysical, since a whole step was taken; -1 if another rank has it. */
  troubledCell?: number;
  norm: number;
  cfl: number;
  readonly matrix: Linearised;
  private readonly start: Float64Array;
  private readonly update: Float64Array;
  private readonly unsteadyResidual: Float64Array;
  /** The latest steps that were each cut once. */
  private cutSteps = 0;
  /** The last step's residual over the one before. */
  private residualRatio = 1;

  constructor(
    private readonly system: System,
    private readonly options: SteadyOptions,
  ) {
    const { length } = system.fields.state;
    this.matrix = system.linearised as Linearised;
    [this.start, this.update, this.unsteadyResidual] = [0, 1, 2].map(() => new Float64Array(length));
    this.cfl = options.cfl;
    this.norm = residualNorm(system, options.extras);
  }

  async step(target: number): Promise<void> {
    const before = this.norm;
    const forcing = Math.max(
      Math.min(MAX_FORCING, FORCING_FACTOR * this.residualRatio ** 2),
      MIN_FORCING,
      (TARGET_MARGIN * target) / before,
    );
    const linearResidual = await this.solveLinear(forcing);
    const fraction = linearResidual < FAILED_LINEAR_RESIDUAL ? this.lineSearch() : 0;
    this.residualRatio = this.norm / before;
    this.cutSteps = fraction < 1 && fraction > HARD_STEP_FRACTION ? this.cutSteps + 1 : 0;
    if (fraction === 0) this.cfl /= CFL_CUT_REJECTED;
    else if (linearResidual > HARD_LINEAR_RESIDUAL || fraction < HARD_STEP_FRACTION) this.cfl /= CFL_CUT_HARD;
    else if (fraction === 1 && linearResidual < EASY_LINEAR_RESIDUAL)
      this.cfl = Math.min(MAX_CFL, this.cfl * Math.min(MAX_CFL_GROWTH, Math.max(1, CFL_GROWTH / this.residualRatio)));
  }

  /** The factor by which the line search lets the residual rise. */
  private get allowedGrowth(): number {
    const { diffusion, isStiff } = this.system.problem.equation;
    if (diffusion) return isStiff ? STIFF_RESIDUAL_GROWTH : VISCOUS_RESIDUAL_GROWTH;
    return this.cutSteps < CRAWLING_STEPS ? INVISCID_RESIDUAL_GROWTH : CRAWLING_RESIDUAL_GROWTH;
  }

  /** Solves (M/Δt + ∂R/∂u) δ = R, and returns the relative residual of that system. */
  private async solveLinear(tolerance: number): Promise<number> {
    const { system, matrix } = this;
    const pause = async (): Promise<void> => this.options.pause?.(this.cfl);
    await pause();
    const speeds = system.speeds();
    const { length } = system.space.cells;
    for (let cell = 0; cell < speeds.length; cell++) this.matrix.rates[cell] = speeds[cell] / (this.cfl * length[cell]);
    const pace = { signal: this.options.signal, pause };
    await paced(matrix.assembly(), pace);
    await paced(matrix.factorisation(), pace);
    const withExtras =
      (product: LinearProblem['multiply']): LinearProblem['multiply'] =>
      (vector, out) => {
        product(vector, out);
        for (const term of this.options.extras ?? []) term.addProduct?.(vector, out);
        weigh(system, out);
      };
    const problem = {
      multiply: withExtras((vector, out) => matrix.multiply(vector, out)),
      multiplyQuickly: withExtras((_, out) => matrix.multiplyQuickly(out)),
      pause,
      precondition: (vector: Float64Array) => matrix.precondition(weigh(system, vector, true)),
    };
    return matrix.gmres.solve(problem, system.fields.residual, this.update, tolerance, MAX_LINEAR_ITERATIONS);
  }

  /** Takes the longest step that keeps the state physical and the unsteady residual in bounds. Returns α, or 0. */
  private lineSearch(): number {
    const { system, start, update, unsteadyResidual } = this;
    const { state, residual } = system.fields;
    start.set(state);
    const { largestSteps = [] } = system.problem.equation;
    let longest = 1;
    for (const [variable, most] of largestSteps.entries())
      for (let k = variable; most < Infinity && k < update.length; k += largestSteps.length)
        longest = Math.min(longest, most / Math.abs(update[k]));
    for (let fraction = -system.ranks.max(-longest); fraction > MIN_STEP_FRACTION; fraction /= BACKTRACK_DIVISOR) {
      state.set(start);
      accumulate(state, update, -POSITIVITY_MARGIN * fraction);
      const [unphysical] = unphysicalCells(system);
      const fails = onAnyRank(system.ranks, unphysical !== undefined);
      if (fails || fraction === 1) this.troubledCell = fails ? (unphysical ?? -1) : undefined;
      if (fails) continue;
      accumulate(state, update, (POSITIVITY_MARGIN - 1) * fraction);
      const norm = residualNorm(system, this.options.extras);
      unsteadyResidual.fill(0);
      for (let cell = 0; cell < system.space.cells.count; cell++)
        addMassTimes(system.space, cell, false, update, unsteadyResidual, -fraction * this.matrix.rates[cell]);
      accumulate(weigh(system, unsteadyResidual), residual, 1);
      if (euclideanNorm(system.halo.clear(unsteadyResidual), system.ranks) < this.allowedGrowth * this.norm) {
        this.norm = norm;
        return fraction;
      }
    }
    state.set(start);
    residualNorm(system, this.options.extras);
    return 0;
  }
}
