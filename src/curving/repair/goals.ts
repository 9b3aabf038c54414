/** How good repair tries to make each cell, and how much work it may spend on that. */

import type { GapCeilings } from './patch.js';

/**
 * The qualities that the worst cell is raised to in turn. Each is half as much again as the last, which one patch can
 * usually gain. Above the highest, J varies by less than a third within a cell.
 */
const QUALITY_TARGETS = [0.1, 0.15, 0.22, 0.33, 0.5, 0.75];

/** Up to this target a cell is poor. It gets every attempt, even if others are stuck below it. */
export const POOR_QUALITY = 0.35;

/** No cell is asked for less, nor any for more. */
export const LOWEST_GOAL = 1e-3;
const HIGHEST_GOAL = 0.99;
/** A target within this share of the required one is not worth a round of its own. */
const TARGETS_APART = 0.15;
/** All cells are raised alike to this share of the worst straight quality, which that cell itself can just reach. */
const SHARE_OF_WORST = 0.97;
/** It stands in for the straight quality of a cell that is invalid even then. */
const TANGLED_QUALITY = 0.5;
/** Of the budget: what a required target may cost, and what one for poor cells may. */
const REQUIRED_BUDGETS = 8;
const POOR_BUDGETS = 3;

/** Work is counted in Bezier coefficients evaluated, so that it is the same on every machine. */
const BUDGET = 20e6;
const BUDGET_PER_CELL = 100;

export interface Goals {
  targets: number[];
  /** The targets up to this one are required. Those above are pursued as far as the budget lasts. */
  required: number;
  /** A trial pursues only the required targets, and spares the costliest attempts. */
  isTrial: boolean;
  budget: number;
  /** Whether this is a higher order, where a cell that fails can go back to its quadratic shape. */
  hasFallback: boolean;
  /** For each cell, its quality with straight sides. */
  straightQuality: Float64Array;
  /** Up to this quality, a target holds for all cells alike. Beyond it, a cell keeps a fraction of its straight quality. */
  common: number;
  /** For some cells, a quality that they cannot exceed. */
  limits: Map<number, number>;
  /** They are measured only if nodes are going to slide. */
  gapCeilings(): Promise<GapCeilings>;
}

interface Wishes {
  order: number;
  /** What the user asked of every cell. */
  minQuality?: number;
  /** What a lower order reached, and this one has to keep. */
  kept?: number;
  /** The worst quality of that order. It can be above the worst straight one, and is then aimed at instead. */
  reached?: number;
  isTrial?: boolean;
}

export function goalsFor(
  straightQuality: Float64Array,
  { order, minQuality, kept, reached = 0, isTrial = false }: Wishes,
  gapCeilings: Goals['gapCeilings'],
): Goals {
  const least = kept ?? 0;
  let worstStraight = 1;
  for (const quality of straightQuality) if (quality > 0 && quality < worstStraight) worstStraight = quality;
  const top = Math.min(
    HIGHEST_GOAL,
    minQuality === undefined ? QUALITY_TARGETS[QUALITY_TARGETS.length - 1] : Math.max(minQuality, least, LOWEST_GOAL),
  );
  const required = Math.min(top, Math.max(minQuality ?? 0, least) || QUALITY_TARGETS[0]);
  const isApart = (target: number): boolean => target < top && Math.abs(Math.log(target / required)) > TARGETS_APART;
  const budget = (order / 2) * (BUDGET + BUDGET_PER_CELL * straightQuality.length);
  return {
    targets: [...new Set([...QUALITY_TARGETS.filter(isApart), required, top])].sort((a, b) => a - b),
    required,
    isTrial,
    budget,
    hasFallback: kept !== undefined,
    straightQuality,
    common: Math.max(minQuality ?? Math.max(SHARE_OF_WORST * worstStraight, reached), least),
    limits: new Map(),
    gapCeilings,
  };
}

export const topTarget = ({ targets }: Goals): number => targets[targets.length - 1];

export function goalOf({ straightQuality, common, limits }: Goals, target: number, cell: number): number {
  const straight = straightQuality[cell] > 0 ? straightQuality[cell] : TANGLED_QUALITY;
  return Math.min(Math.max(Math.min(target, common), target * straight), limits.get(cell) ?? 1);
}

/** The first target makes cells valid. That may cost anything, unless there is a quadratic cell to fall back on. */
export const isVital = ({ targets, hasFallback }: Goals, target: number): boolean =>
  target === targets[0] && !hasFallback;

/** An invalid cell is pulled up to the usual first target even if less is asked. A weaker pull often stalls just short of J = 0. */
export const untanglingTarget = (goals: Goals, target: number): number =>
  isVital(goals, target) ? Math.max(target, QUALITY_TARGETS[0]) : target;

/** What is required or poor may cost much. */
export function budgetFor(goals: Goals, target: number): number {
  if (isVital(goals, target)) return Infinity;
  return goals.budget * (target <= goals.required ? REQUIRED_BUDGETS : target <= POOR_QUALITY ? POOR_BUDGETS : 1);
}
