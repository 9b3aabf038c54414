/**
 * Improves the worst cells first. The quality target rises in steps, and at each the cells that fall short get patches
 * that grow and gain freedom until they succeed.
 */

import { Locator } from '../../association/sites.js';
import type { Advance } from '../../base/progress.js';
import { openGeometry } from '../../cad/closest-point/shared-geometry.js';
import type { Pool } from '../../parallel/pool.js';
import { VALID } from '../../validity/jacobian/prover.js';
import { attemptsFor, RESCUES } from './attempts.js';
import { budgetFor, type Goals, goalOf, POOR_QUALITY, topTarget } from './goals.js';
import { improvePatches, type RepairState } from './improve.js';
import type { Attempt, Neighbourhood, Patch } from './patch.js';

/** A cell below this fraction of its lowest goal is nearly invalid. */
const NEARLY_INVALID = 0.2;
/** Beyond this many nodes, a patch's matrix costs more than further rings are likely to give. */
const LARGEST_PATCH = 6000;
/** Patches between two looks at the budget. */
const BATCH = 32;

/** Returns the cells whose nodes were moved. */
export async function repair(
  state: RepairState,
  goals: Goals,
  around: Neighbourhood,
  pool: Pool,
  advance: Advance,
): Promise<Set<number>> {
  const schedule = new RepairSchedule(state, goals, around, pool);
  const targets = goals.targets.filter((target) => !goals.isTrial || target <= goals.required);
  for (const [step, target] of targets.entries()) {
    if (!(await schedule.raiseTo(target, targets[step - 1] ?? 0))) break;
    advance((step + 1) / targets.length);
  }
  return schedule.touched;
}

class RepairSchedule {
  readonly touched = new Set<number>();
  private readonly locator: Locator;
  /** The cells that are below the top target. */
  private belowTopTarget: number[] = [];
  /** Cells that fell short of a target whatever was tried, and the quality that they keep. They are not tried again. */
  private readonly stuck = new Map<number, number>();
  /** For each cell, the first attempt that is worth its while: the one that it needed last. */
  private readonly firstAttempt = new Map<number, number>();
  /** The work done, and where it has to stop. */
  private work = 0;
  private workLimit = 0;

  constructor(
    private readonly state: RepairState,
    private readonly goals: Goals,
    private readonly around: Neighbourhood,
    private readonly pool: Pool,
  ) {
    this.locator = new Locator(openGeometry(state.association.geometry), state.association.sites);
    for (let cell = 0; cell < state.goals.length; cell++)
      if (this.isBelowTopTarget(cell)) this.belowTopTarget.push(cell);
  }

  /** Raises the cells from the `previous` target to this one. Returns whether it is worth going on. */
  async raiseTo(target: number, previous: number): Promise<boolean> {
    const { state, goals, stuck, firstAttempt } = this;
    if (this.candidates().length === 0) return false;
    const raisesWorst = stuck.size === 0 && previous < goals.common;
    const isUrgent = raisesWorst || target <= Math.max(POOR_QUALITY, goals.required);
    // Targets with equal budgets share one.
    const budget = budgetFor(goals, target);
    if (previous === 0 || budget !== budgetFor(goals, previous)) this.workLimit = this.work + budget;
    if (!isUrgent) this.workLimit = Math.min(this.workLimit, this.work + budget / 4);

    for (let cell = 0; cell < state.goals.length; cell++)
      state.goals[cell] = stuck.get(cell) ?? goalOf(goals, target, cell);
    const fallsShort = (cell: number): boolean => !stuck.has(cell) && this.isBelow(cell, state.goals[cell]);
    const lastUsual = attemptsFor(goals, Infinity, true).length - 1;
    for (const [level, attempt] of attemptsFor(goals, target, isUrgent).entries()) {
      // The first attempt is so cheap that every cell gets it.
      const seeds = this.candidates().filter(
        (cell) => fallsShort(cell) && (level === 0 || (firstAttempt.get(cell) ?? 0) <= level),
      );
      for (const cell of level > 0 ? seeds : []) firstAttempt.set(cell, Math.min(level, lastUsual));
      await this.applyAttempt(seeds, attempt, fallsShort);
    }
    const isNearlyInvalid = (cell: number): boolean => this.isBelow(cell, NEARLY_INVALID * state.goals[cell]);
    if (budget === Infinity && !goals.isTrial)
      for (const attempt of RESCUES) await this.applyAttempt(this.candidates(), attempt, isNearlyInvalid);

    for (const cell of this.candidates().filter(fallsShort))
      stuck.set(cell, Math.max(state.proof.quality[cell], NEARLY_INVALID * state.goals[cell]));
    return this.work < this.workLimit;
  }

  private isBelow(cell: number, goal: number): boolean {
    const { verdict, quality } = this.state.proof;
    return verdict[cell] !== VALID || quality[cell] < goal;
  }

  private isBelowTopTarget = (cell: number): boolean =>
    this.isBelow(cell, goalOf(this.goals, topTarget(this.goals), cell));

  private candidates(): number[] {
    this.belowTopTarget = [...new Set([...this.belowTopTarget, ...this.touched])].filter(this.isBelowTopTarget);
    return this.belowTopTarget;
  }

  /** Gives one attempt to each seed that is still waiting when its turn comes, the worst first. */
  private async applyAttempt(seeds: number[], attempt: Attempt, isWaiting: (cell: number) => boolean): Promise<void> {
    const { state, goals, around } = this;
    // Rounded, so that cells which differ only by rounding are taken in the same order wherever the mesh lies.
    const percentOfGoal = (cell: number): number => Math.round((100 * state.proof.quality[cell]) / state.goals[cell]);
    let waiting = seeds.filter(isWaiting).sort((a, b) => percentOfGoal(a) - percentOfGoal(b) || a - b);
    const attempted = new Set<number>();
    const built = new Map<number, Patch>();
    const patchAt = (seed: number): Patch => {
      if (!built.has(seed)) built.set(seed, around.patch(seed, attempt, state.siteOf, this.locator));
      return built.get(seed) as Patch;
    };
    if (waiting.length > 0 && attempt.gapFraction)
      state.gapCeilings ??= { usual: await goals.gapCeiling(), utmost: goals.quadraticGap };
    while (waiting.length > 0 && this.work < this.workLimit) {
      const patches = disjointPatches(waiting, attempted, around, patchAt);
      for (const [k, outcome] of (await this.pool.run(improvePatches, { state, patches }, patches.length)).entries()) {
        this.work += outcome.work;
        if (outcome.changed) for (const cell of patches[k].cells) this.touched.add(cell);
      }
      waiting = waiting.filter((cell) => !attempted.has(cell) && isWaiting(cell));
    }
  }
}

/** Patches that share no cell, for as many seeds as that allows, the worst first. Adds to the cells that are `attempted`. */
function disjointPatches(
  seeds: number[],
  attempted: Set<number>,
  around: Neighbourhood,
  patchAt: (seed: number) => Patch,
): Patch[] {
  const taken = new Set<number>();
  const patches: Patch[] = [];
  for (const seed of seeds) {
    if (patches.length === BATCH) break;
    if (taken.has(seed)) continue;
    const patch = patchAt(seed);
    if (patch.cells.some((cell) => taken.has(cell))) continue;
    attempted.add(seed);
    if (patch.nodes.length === 0 || (patch.nodes.length > LARGEST_PATCH && patch.attempt.rings > 0)) continue;
    const moving = new Set(patch.nodes);
    const movingIn = (cell: number): number => around.cells.nodesOf(cell).filter((node) => moving.has(node)).length;
    const own = movingIn(seed);
    for (const cell of patch.cells) {
      taken.add(cell);
      // A cell that is as free here as the seed would gain nothing from a patch of its own.
      if (movingIn(cell) >= own) attempted.add(cell);
    }
    patches.push(patch);
  }
  return patches;
}
