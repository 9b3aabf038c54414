/**
 * Improves the worst cells first. The quality target rises in steps, and at each the cells that fall short get patches
 * that grow and gain freedom until they succeed.
 */

import { Locator } from '../../association/sites.js';
import { smallest } from '../../base/arrays.js';
import { memo } from '../../base/memo.js';
import type { Advance } from '../../base/progress.js';
import { openGeometry } from '../../cad/closest-point/shared-geometry.js';
import type { Pool } from '../../parallel/pool.js';
import { VALID } from '../../validity/jacobian/prover.js';
import {
  attemptsFor,
  climbingAttempts,
  FAIR_TRIAL,
  finalAttempts,
  lastUsualAttempt,
  RESCUES,
  SECOND_TRIES,
  SLIGHTLY_OFF,
  Tally,
} from './attempts.js';
import { budgetFor, type Goals, goalOf, isVital, POOR_QUALITY, topTarget, untanglingTarget } from './goals.js';
import { improvePatches, type RepairState } from './improve.js';
import type { Attempt, Neighbourhood, Patch } from './patch.js';
import { Stalls } from './stalls.js';

/** A cell below this fraction of its lowest goal is nearly invalid. */
const NEARLY_INVALID = 0.2;
/** Second tries go on while each round mends this share of those cells. */
const LEAST_MENDED = 0.2;
/** Beyond this many nodes, a patch's matrix costs more than further rings are likely to give. */
const LARGEST_PATCH = 6000;
/** Patches between two looks at the budget and the progress. */
const BATCH = 32;
/** Where a target is out of reach, the worst cells are asked for this share more than they have, and then for less. */
const CLIMBING_STEPS = [0.25, 0.08, 0.03];
/** A step is taken again while it gains this share of what it asked for. */
const LEAST_CLIMB = 0.25;
/** Budgets for the climb to a target that is required. Others have one. */
const REQUIRED_CLIMB = 3;
/** Of the budget, for the last climb. It is made if the worst cell is left below a quality. */
const LAST_SHARE = 0.5;
const LAST_CLIMB_BELOW = 0.5;
/** Of the budget, for a target that does not raise the worst cell. */
const MINOR_SHARE = 0.25;

/** Repairs the cells that are `only` to be, or else all. Returns the cells whose nodes were moved. */
export async function repair(
  state: RepairState,
  goals: Goals,
  around: Neighbourhood,
  pool: Pool,
  { advance, only }: { advance?: Advance; only?: Set<number> } = {},
): Promise<Set<number>> {
  const schedule = new RepairSchedule(state, goals, around, pool, only);
  const targets = goals.targets.filter((target) => !goals.isTrial || target <= goals.required);
  for (const [step, target] of targets.entries()) {
    if (!(await schedule.raiseTo(target, targets[step - 1]))) break;
    advance?.((step + 1) / targets.length);
  }
  if (!goals.isTrial && !state.isSurface) await schedule.climbLast();
  return schedule.touched;
}

class RepairSchedule {
  readonly touched = new Set<number>();
  private readonly locator: Locator;
  /** The cells that are below the top target, or have been touched. No other can fall short. */
  private readonly watched = new Set<number>();
  /** Cells that fell short of a target whatever was tried, and the quality that they keep. They are not tried again. */
  private readonly stuck = new Map<number, number>();
  /** For each cell, the first attempt that is worth its while: the one that it needed last. */
  private readonly firstAttempt = new Map<number, number>();
  private readonly stalls: Stalls;
  /** Whether the last climb moved no node, and nothing has since. At the next target it would fail in the same way. */
  private hasClimbFailed = false;
  /** The work done, and where it has to stop. */
  private work = 0;
  private workLimit = 0;
  private target = 0;
  private leastGoal = 0;

  constructor(
    private readonly state: RepairState,
    private readonly goals: Goals,
    private readonly around: Neighbourhood,
    private readonly pool: Pool,
    only: Set<number> | undefined,
  ) {
    this.locator = new Locator(openGeometry(state.association.geometry), state.association.sites);
    this.stalls = new Stalls(state, around.cells);
    const top = topTarget(goals);
    for (let cell = 0; cell < state.goals.length; cell++)
      if (
        this.isBelow(cell, top) &&
        this.isBelow(cell, Math.max(goals.common, goalOf(goals, top, cell))) &&
        (only?.has(cell) ?? true)
      )
        this.watched.add(cell);
  }

  /** Raises the cells from the `previous` target, if there was one, to this. Returns whether it is worth going on. */
  async raiseTo(target: number, previous: number | undefined): Promise<boolean> {
    const { state, goals, stuck } = this;
    if (this.watched.size === 0) return false;
    const raisesWorst = stuck.size === 0 && (previous === undefined || previous < goals.common);
    const isUrgent = raisesWorst || target <= Math.max(POOR_QUALITY, goals.required);
    // Targets with equal budgets share one.
    const budget = budgetFor(goals, target);
    if (previous === undefined || budget !== budgetFor(goals, previous)) this.workLimit = this.work + budget;
    if (!raisesWorst && target > goals.required)
      this.workLimit = Math.min(this.workLimit, this.work + MINOR_SHARE * goals.budget);

    // The worst cell may have to give a little while its neighbours rise, but only if it is going to be raised itself.
    const worst = smallest(state.proof.quality);
    state.floor = previous && (raisesWorst ? Math.min(worst, previous) : worst);
    this.aimAt(target);
    await this.applyInTurn(attemptsFor(goals, target, isUrgent));
    if (isVital(goals, target) && !goals.isTrial) await this.rescue();
    const hasWorkLeft = this.work < this.workLimit;
    if (raisesWorst && !goals.isTrial && !this.hasClimbFailed) {
      const budgets = target <= goals.required ? REQUIRED_CLIMB : 1;
      await this.climb(Math.min(target, goals.common), budgets, () => climbingAttempts(goals, target));
    }

    for (const cell of this.shortCells())
      stuck.set(cell, Math.max(state.proof.quality[cell], NEARLY_INVALID * state.goals[cell]));
    // Poor cells get their turn even if a lower target has used up its budget.
    return hasWorkLeft || target < POOR_QUALITY;
  }

  /** Raising their neighbours may have freed the cells that were stuck. */
  async climbLast(): Promise<void> {
    const { goals, stuck } = this;
    if (stuck.size === 0 || smallest(this.state.proof.quality) >= LAST_CLIMB_BELOW) return;
    stuck.clear();
    await this.climb(Math.min(topTarget(goals), goals.common), LAST_SHARE, finalAttempts);
  }

  /** One cell's gain often frees its neighbour. So the quicker attempts go round again, as long as that mends any cell. */
  private async rescue(): Promise<void> {
    const isNearlyInvalid = (cell: number): boolean => this.isBelow(cell, NEARLY_INVALID * this.state.goals[cell]);
    for (const attempt of RESCUES) await this.apply(attempt, isNearlyInvalid);
    await this.apply(SLIGHTLY_OFF, this.fallsShort);
    const count = (): number => [...this.watched].filter(isNearlyInvalid).length;
    for (
      let before = Infinity, left = count();
      left > 0 && left <= (1 - LEAST_MENDED) * before;
      before = left, left = count()
    )
      for (const attempt of SECOND_TRIES) await this.apply(attempt, isNearlyInvalid);
  }

  /** Spends budgets of its own on the very worst cells, for as long as the worst gains and is below `highest`. */
  private async climb(highest: number, budgets: number, attemptsAt: (worst: number) => Attempt[]): Promise<void> {
    const { state, goals, target } = this;
    // The faces of the skin that carry no stack may well be poorer than those that fall short.
    const worstNow = (): number =>
      smallest(state.isSurface ? this.shortCells().map((cell) => state.proof.quality[cell]) : state.proof.quality);
    this.hasClimbFailed = worstNow() < highest;
    const left = this.workLimit - this.work;
    this.workLimit = this.work + budgets * goals.budget;
    for (const step of CLIMBING_STEPS) {
      for (let worst = worstNow(); worst > 0 && worst < highest && this.work < this.workLimit; ) {
        const [before, wanted] = [worst, Math.min(highest, (1 + step) * worst)];
        state.floor = smallest(state.proof.quality);
        this.aimAt(wanted, state.isSurface ? 0 : wanted);
        const isCrowded = target > goals.required && this.shortCells().length > BATCH;
        for (const attempt of isCrowded ? [] : attemptsAt(worst)) await this.apply(attempt, this.fallsShort);
        this.aimAt(target);
        worst = worstNow();
        if (worst <= before + LEAST_CLIMB * (wanted - before)) break;
      }
    }
    this.workLimit = this.work + left;
  }

  /** No goal is below `least`, even where the face under a stack is. */
  private aimAt(target: number, least = 0): void {
    this.target = target;
    this.leastGoal = least;
    for (const cell of this.watched) this.setGoal(cell);
  }

  /** A cell's goal is set only when it is watched or in a patch, since most cells of a large mesh are neither. */
  private setGoal(cell: number): void {
    const { state, goals } = this;
    const target = state.proof.verdict[cell] === VALID ? this.target : untanglingTarget(goals, this.target);
    state.goals[cell] = this.stuck.get(cell) ?? Math.max(this.leastGoal, goalOf(goals, target, cell));
  }

  private async applyInTurn(attempts: Attempt[]): Promise<void> {
    const { firstAttempt } = this;
    const lastUsual = lastUsualAttempt(this.goals);
    for (const [level, attempt] of attempts.entries()) {
      // The first attempt is so cheap that every cell gets it.
      const isDue = (cell: number): boolean =>
        this.fallsShort(cell) && (level === 0 || (firstAttempt.get(cell) ?? 0) <= level);
      for (const cell of level > 0 ? [...this.watched].filter(isDue) : [])
        firstAttempt.set(cell, Math.min(level, lastUsual));
      await this.apply(attempt, isDue);
    }
  }

  private isBelow(cell: number, goal: number): boolean {
    const { verdict, quality } = this.state.proof;
    return verdict[cell] !== VALID || quality[cell] < goal;
  }

  private fallsShort = (cell: number): boolean => !this.stuck.has(cell) && this.isBelow(cell, this.state.goals[cell]);

  private shortCells = (): number[] => [...this.watched].filter(this.fallsShort);

  private isWorthTrying = (patch: Patch): boolean =>
    patch.nodes.length > 0 &&
    (patch.nodes.length <= LARGEST_PATCH || patch.attempt.rings === 0) &&
    !this.stalls.isFutile(patch);

  /** Gives one attempt to each cell that is waiting now, and still is when its turn comes, the worst first. */
  private async apply(attempt: Attempt, isWaiting: (cell: number) => boolean): Promise<void> {
    const { state, goals, around } = this;
    // Rounded, so that cells which differ only by rounding are taken in the same order wherever the mesh lies.
    const percentOfGoal = (cell: number): number => Math.round((100 * state.proof.quality[cell]) / state.goals[cell]);
    let waiting = [...this.watched].filter(isWaiting).sort((a, b) => percentOfGoal(a) - percentOfGoal(b) || a - b);
    if (attempt.role === 'last resort') waiting.reverse();
    const attempted = new Set<number>();
    const patchAt = memo((seed: number) => around.patch(seed, attempt, state.siteOf, this.locator));
    if (waiting.length > 0 && attempt.gapFraction) state.gapCeilings ??= await goals.gapCeilings();
    state.largestGap ??= state.gapCeilings?.usual;
    const tally = new Tally(attempt);
    while (waiting.length > 0 && this.work < this.workLimit && !tally.isHopeless) {
      const patches = disjointPatches(
        waiting,
        attempted,
        patchAt,
        this.isWorthTrying,
        attempt.role ? FAIR_TRIAL : BATCH,
      );
      for (const { cells } of patches) for (const cell of cells) this.setGoal(cell);
      for (const [k, outcome] of (await this.pool.run(improvePatches, { state, patches }, patches.length)).entries()) {
        this.work += outcome.work;
        state.largestGap &&= Math.max(state.largestGap, outcome.largestGap);
        if (outcome.changed) this.hasClimbFailed = false;
        else this.stalls.add(patches[k]);
        for (const cell of outcome.changed ? patches[k].cells : []) {
          this.touched.add(cell);
          this.watched.add(cell);
          this.setGoal(cell);
        }
        tally.add(!isWaiting(patches[k].seed));
      }
      waiting = waiting.filter((cell) => !attempted.has(cell) && isWaiting(cell));
    }
  }
}

/** Patches that share no cell, for as many seeds as that allows, the worst first. Adds to the cells that are `attempted`. */
function disjointPatches(
  seeds: number[],
  attempted: Set<number>,
  patchAt: (seed: number) => Patch,
  isWorthTrying: (patch: Patch) => boolean,
  most: number,
): Patch[] {
  const taken = new Set<number>();
  const patches: Patch[] = [];
  for (const seed of seeds) {
    if (patches.length === most) break;
    if (taken.has(seed)) continue;
    const patch = patchAt(seed);
    if (patch.cells.some((cell) => taken.has(cell))) continue;
    attempted.add(seed);
    if (!isWorthTrying(patch)) continue;
    const own = patch.movingCounts[patch.cells.indexOf(seed)] ?? 0;
    for (const [k, cell] of patch.cells.entries()) {
      taken.add(cell);
      // A cell that is as free here as the seed would gain nothing from a patch of its own.
      if (patch.movingCounts[k] >= own) attempted.add(cell);
    }
    patches.push(patch);
  }
  return patches;
}
