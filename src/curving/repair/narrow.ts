/**
 * Wins back the gap. Repair widens it freely up to a ceiling and stops once the cells have their quality, so it leaves more than
 * that quality needs. Here the widest face is drawn back towards the geometry, again and again, until none is wider than plain
 * projection left the widest, or one will not come.
 */

import { largest, smallest } from '../../base/arrays.js';
import { minimise } from '../../numerics/solvers/lbfgs.js';
import { unprovedCells } from '../../validity/jacobian/proof.js';
import { proverOf, VALID } from '../../validity/jacobian/prover.js';
import { NARROWING } from './attempts.js';
import { GapEnergy, type Wall } from './gap-energy.js';
import { type Goals, POOR_QUALITY } from './goals.js';
import { openContext, PRICE_OF_GAP, type RepairState, reprove } from './improve.js';
import type { Neighbourhood, Patch } from './patch.js';
import { PatchProblem, type RepairContext } from './patch-problem.js';

/** The widest gap is asked to shrink to a share for as long as it does. At order 2, only the last steps may cost the worst cell anything. */
const STEPS = [
  { share: 0.8, mayCostWorst: false },
  { share: 0.92, mayCostWorst: false },
  { share: 0.97, mayCostWorst: false },
  { share: 0.97, mayCostWorst: true },
];
/** With more nodes than this, one patch with rings would take the whole budget. */
const LARGEST_PATCH = 1000;
/** The cells are valid, so ε only has to stay below their least J: this share of the lowest quality that is allowed. */
const REGULARISATION = 0.2;
/** A patch that meets either its gaps or its qualities is run again with more weight on the other. */
const MAX_RESTARTS = 2;
const GAP_PENALTY_GROWTH = 10;
const GOAL_GROWTH = 1.01;

/** Only the walls of the `repaired` cells can be wider than plain projection left them. The cells that move are added. */
export async function narrowGaps(
  state: RepairState,
  goals: Goals,
  around: Neighbourhood,
  repaired: Set<number>,
): Promise<void> {
  if (!state.largestGap) return;
  const { usual } = await goals.gapCeilings();
  // The faces of invalid cells are going to be straightened, and will be the widest.
  if (state.largestGap <= usual || unprovedCells(state.proof).length > 0) return;
  const narrower = new Narrower(state, around, usual, repaired);
  const worst = smallest(state.proof.quality);
  // A higher order is there for its small gap, and keeps only what is required.
  const least = Math.min(worst, goals.hasFallback ? goals.required : Math.max(goals.required, POOR_QUALITY));
  for (const { share, mayCostWorst } of STEPS) {
    const floor = mayCostWorst || goals.hasFallback ? least : worst;
    while (narrower.work < goals.budget && narrower.narrowWidest(share, floor));
  }
}

class Narrower {
  work = 0;
  private readonly context: RepairContext;
  /** For the cells with a wall that is wider than `usual`, its gap. */
  private readonly gaps = new Map<number, number>();
  /** What was last asked in vain. */
  private failed: { widest: number; floor: number } | undefined;

  constructor(
    private readonly state: RepairState,
    private readonly around: Neighbourhood,
    private readonly usual: number,
    private readonly repaired: Set<number>,
  ) {
    this.context = openContext(state);
    for (const cell of repaired) this.measure(cell);
  }

  /** Each cell pays at most `PRICE_OF_GAP`, and none falls below the `floor`. Returns whether the gap has shrunk. */
  narrowWidest(share: number, floor: number): boolean {
    const { state, usual, failed } = this;
    if (this.gaps.size === 0) return false;
    const [seed, gap] = [...this.gaps].reduce((first, own) => (own[1] > first[1] ? own : first));
    const widest = Math.max(usual, share * gap);
    if (failed?.widest === widest && failed.floor === floor) return false;
    const keptOf = (cell: number): number =>
      Math.max(floor, state.proof.quality[cell] * (widest / gap) ** PRICE_OF_GAP);
    for (const attempt of NARROWING) {
      const patch = this.around.patch(seed, attempt, state.siteOf, this.context.locator);
      if (patch.nodes.length === 0 || (attempt.rings > 0 && patch.nodes.length > LARGEST_PATCH)) continue;
      if (!this.narrow({ ...patch, narrowing: { widest, usual } }, patch.cells.map(keptOf))) continue;
      for (const cell of patch.cells) {
        this.repaired.add(cell);
        this.measure(cell);
      }
      this.failed = undefined;
      return true;
    }
    this.failed = { widest, floor };
    return false;
  }

  /** Moves the nodes only if every gap comes down, and each cell has the quality that it is to have `kept`. */
  private narrow(patch: Patch, kept: number[]): boolean {
    const { state, context } = this;
    const { cells, attempt } = patch;
    const { verdict, quality } = state.proof;
    for (const [k, cell] of cells.entries()) state.goals[cell] = kept[k] * this.shareInCoefficients(cell);
    const problem = new PatchProblem(context, patch);
    const start = problem.positions();
    problem.setRegularisation(REGULARISATION * smallest(kept));
    let isNarrowed = false;
    for (let restarts = 0; restarts <= MAX_RESTARTS; restarts++) {
      minimise(problem, attempt.iterations, attempt.leastGain);
      reprove(state, context.cells, cells);
      if (cells.some((cell) => verdict[cell] !== VALID)) break;
      const shortfalls = cells.map((cell, k) => kept[k] / quality[cell]);
      const [isPoor, isWide] = [largest(shortfalls) > 1, problem.exceedsAllowedGap()];
      isNarrowed = !isPoor && !isWide;
      if (isPoor === isWide) break;
      if (isWide) problem.gapPenaltyWeight *= GAP_PENALTY_GROWTH;
      else problem.raiseGoals(shortfalls.map((shortfall) => (shortfall > 1 ? GOAL_GROWTH * shortfall : 1)));
    }
    this.work += problem.work;
    if (isNarrowed) return true;
    problem.moveTo(start);
    reprove(state, context.cells, cells);
    return false;
  }

  /** The energy sees J's Bezier coefficients, whose least over their largest is only this share of the cell's quality. */
  private shareInCoefficients(cell: number): number {
    const { mesh, normal, proof } = this.state;
    const { cells } = this.context;
    const prover = proverOf(cells.blockOf(cell).shape, mesh.order);
    prover.load(mesh.points, cells.nodesOf(cell), 0, normal);
    prover.expansion.expand();
    const { least, most } = prover.expansion;
    return least > 0 ? Math.min(1, least / most / proof.quality[cell]) : 1;
  }

  private measure(cell: number): void {
    const { context, usual } = this;
    const { mesh, projected } = context;
    const hasMoved = ({ nodes }: Wall): boolean =>
      nodes.some((node) => [0, 1, 2].some((c) => mesh.points[3 * node + c] !== projected[3 * node + c]));
    const gapOf = (wall: Wall): number =>
      new GapEnergy(wall, context.projectedOf(wall), context).largestGap(mesh.points, usual);
    const gap = largest(context.wallsOf(cell).filter(hasMoved).map(gapOf));
    if (gap > usual) this.gaps.set(cell, gap);
    else this.gaps.delete(cell);
  }
}
