/** The ways in which a cell is tried, from the cheapest to the most free. */

import { type Goals, POOR_QUALITY } from './goals.js';
import type { Attempt } from './patch.js';

/** The gains at which an attempt gives up: one that has a freer one after it, the freest for most cells, and a last resort. */
const HASTY = 0.3;
const STEADY = 0.1;
export const PATIENT = 0.01;

/** These leave curved walls as they are. At a higher order, a ring of cells costs too much to try that way. */
const CHEAP: Attempt[] = [
  { rings: 0, vertices: 'none', iterations: 40, leastGain: HASTY },
  { role: 'short cut', rings: 1, vertices: 'interior', iterations: 60, leastGain: HASTY },
];

/** For the cells that hold the worst quality down. */
const SLIDING: Attempt[] = [
  { rings: 0, gapFraction: 0.1, vertices: 'none', iterations: 40, leastGain: HASTY },
  { role: 'short cut', rings: 1, gapFraction: 0.1, vertices: 'interior', iterations: 100, leastGain: HASTY },
  { rings: 1, gapFraction: 0.3, vertices: 'all', iterations: 150, leastGain: STEADY },
];

/** Only for what is required. A higher order may come as far off the geometry as order 2 did. */
const WIDER: Attempt = {
  role: 'first choice',
  rings: 2,
  gapFraction: 0.7,
  ceiling: 'raised',
  vertices: 'all',
  iterations: 200,
  leastGain: PATIENT,
};
const AS_QUADRATIC: Attempt = {
  rings: 1,
  gapFraction: 0.7,
  ceiling: 'utmost',
  vertices: 'all',
  iterations: 150,
  leastGain: PATIENT,
};

/** Only for cells that are still invalid, or nearly so. */
export const RESCUES: Attempt[] = [
  {
    role: 'last resort',
    rings: 2,
    gapFraction: 0.7,
    ceiling: 'utmost',
    vertices: 'all',
    iterations: 200,
    leastGain: PATIENT,
  },
  {
    role: 'last resort',
    rings: 3,
    gapFraction: 0.7,
    ceiling: 'utmost',
    vertices: 'all',
    iterations: 300,
    leastGain: PATIENT,
  },
];

/** As free as those, on small patches, where one hopeless cell spoils less. */
export const SECOND_TRIES: Attempt[] = [0, 1].map((rings) => ({ ...RESCUES[0], rings }));

/**
 * For cells that stay below the lowest target. In a cusp the exact shape has J = 0, so quality can only be bought with distance
 * from the CAD. Where projection left next to none, this allows a fiftieth of what the straight face had.
 */
export const SLIGHTLY_OFF: Attempt = {
  rings: 0,
  gapFraction: 0.02,
  ceiling: 'utmost',
  vertices: 'none',
  iterations: 40,
  leastGain: PATIENT,
};

/** Above this target, the gain is not worth moving vertices for, except round the few worst cells. */
const MAX_TARGET_MOVING_VERTICES = 0.5;

/** The place of the freest attempt that any target may get. */
export const lastUsualAttempt = (goals: Goals): number => cheapFor(goals).length + SLIDING.length - 1;

const cheapFor = ({ hasFallback }: Goals): Attempt[] => (hasFallback ? CHEAP.slice(0, 1) : CHEAP);

/** A target that is not `urgent` gets only the cheap attempts. */
export function attemptsFor(goals: Goals, target: number, isUrgent: boolean): Attempt[] {
  const { isTrial, hasFallback, required } = goals;
  const isRequired = target <= required;
  const cheap = cheapFor(goals);
  const last = hasFallback ? [AS_QUADRATIC, RESCUES[0]] : [WIDER];
  const all = isUrgent ? [...cheap, ...SLIDING, ...(isRequired && !isTrial ? last : [])] : cheap;
  return isRequired ? all.map(inEarnest) : sparingVertices(all, target);
}

/** For what is required, an attempt that slides is dropped only if it mends nothing, and each may leave a larger gap. */
const inEarnest = (attempt: Attempt): Attempt =>
  attempt.gapFraction ? { ceiling: 'raised', ...attempt, role: attempt.role && 'first choice' } : attempt;

const sparingVertices = (attempts: Attempt[], target: number): Attempt[] =>
  target <= MAX_TARGET_MOVING_VERTICES ? attempts : attempts.map((attempt) => ({ ...attempt, vertices: 'none' }));

/** For the few worst cells, once the others have been tried. A higher order is there for its small gap, and widens that only for what is required. */
export const climbingAttempts = ({ required, hasFallback }: Goals, target: number): Attempt[] =>
  [SLIDING[0], SLIDING[2], ...(target <= required ? RESCUES : [])].map((attempt) => ({
    ...attempt,
    ceiling: hasFallback && target > required ? 'usual' : 'raised',
    mustPay: target > required,
    leastGain: PATIENT,
  }));

/** For the same cells when all targets have been pursued, and their surroundings have changed. Only poor ones may widen the largest gap. */
export const finalAttempts = (worst: number): Attempt[] =>
  [SLIDING[0], SLIDING[2], { ...WIDER, role: undefined, iterations: WIDER.iterations / 2 }].map((attempt) => ({
    ...attempt,
    ceiling: worst < POOR_QUALITY ? 'raised' : 'usual',
    mustPay: true,
    leastGain: PATIENT,
  }));

/** For the face with the largest gap, once the cells have their quality. Its vertices may need room from far along the wall. */
export const NARROWING: Attempt[] = [SLIDING[0], SLIDING[2], { ...SLIDING[2], rings: 3 }].map((attempt) => ({
  ...attempt,
  leastGain: STEADY,
}));

/** An attempt is judged by this many patches. A short cut has to mend this share of their seeds. */
export const FAIR_TRIAL = 8;
const LEAST_SUCCESS = 0.3;

/** Whether an attempt is worth giving to more cells. */
export class Tally {
  tried = 0;
  mended = 0;
  private failuresInRow = 0;

  constructor(private readonly attempt: Attempt) {}

  add(isMended: boolean): void {
    this.tried++;
    this.mended += Number(isMended);
    this.failuresInRow = isMended ? 0 : this.failuresInRow + 1;
  }

  get isHopeless(): boolean {
    const { role } = this.attempt;
    if (role === 'last resort') return this.failuresInRow >= FAIR_TRIAL;
    if (role === 'first choice') return this.tried >= FAIR_TRIAL && this.mended === 0;
    return role === 'short cut' && this.tried >= FAIR_TRIAL && this.mended < LEAST_SUCCESS * this.tried;
  }
}
