/** Changes cells where moving nodes cannot succeed: tries a quick pass, edits the cells where it fails, and tries again. */

import { range } from '../../base/arrays.js';
import { reclaimBridges } from '../../fitted/complex/reclaim.js';
import { Cells } from '../../mesh/mesh.js';
import { cellOfSide } from '../../mesh/topology/topology.js';
import type { Run } from '../../parallel/run.js';
import { VALID } from '../../validity/jacobian/prover.js';
import type { Assessed } from '../assessed.js';
import { curvePass, type Demands, type Pass } from '../pass.js';
import { assess } from '../prepare.js';
import { type Liberties, mend } from './mend.js';

const MOST_ROUNDS = 8;
/** Rounds in a row that may pass without a gain. Halving an edge often shows the next fault before it mends any. */
const PATIENCE = 3;
/** A cell fails below this share of its straight quality, which is the lowest target of repair. */
const FAILING_SHARE = 0.1;
/** An invalid cell counts as this many that merely fail. */
const WEIGHT_OF_INVALID = 100;

export interface Splitting {
  /** Edges that were halved, each with a new vertex, and edges that were swapped. */
  splitEdges: number;
  swappedEdges: number;
  /** Less those that were taken away. */
  addedCells: number;
  /** Where each change started. */
  at: number[][];
}

export interface Changed {
  assessed: Assessed;
  split: Splitting;
}

export const unchanged = (assessed: Assessed): Changed => ({
  assessed,
  split: { splitEdges: 0, swappedEdges: 0, addedCells: 0, at: [] },
});

export type SplitOptions = Demands & { liberties: Liberties };

/** The cells with the `stubborn` numbers count as failing at first, whatever a trial says. */
export async function splitWhereNeeded(
  given: Changed,
  options: SplitOptions,
  run: Run,
  stubborn: number[] = [],
): Promise<Changed> {
  const { minQuality, cellRules, liberties } = options;
  const { known, faces } = reclaimBridges(given.assessed.known);
  const ids = new Set(stubborn);
  const cells = new Cells(known.mesh);
  let suspects = [
    ...range(ids.size > 0 ? cells.count : 0).filter((cell) => ids.has(cells.idOf(cell))),
    ...faces.map((face) => (known.skin.sides ? cellOfSide(known.skin.sides[face]) : face)),
  ];
  let now = { ...given, assessed: { ...given.assessed, known } };
  let best = { changed: given, shortfall: Infinity, round: 0 };
  for (let round = 0; ; round++, suspects = []) {
    const pass = await curvePass(now.assessed, 2, { minQuality, cellRules, isTrial: true }, run);
    const failing = [...new Set([...failingCells(pass, minQuality), ...suspects])];
    const invalid = failing.filter((cell) => pass.state.proof.verdict[cell] !== VALID).length;
    const shortfall = suspects.length > 0 ? Infinity : failing.length + WEIGHT_OF_INVALID * invalid;
    if (shortfall < best.shortfall) best = { changed: now, shortfall, round };
    if (shortfall === 0 || round === MOST_ROUNDS || round === best.round + PATIENCE) return best.changed;

    const {
      known: edited,
      placed,
      counts,
      at,
    } = await run.stages.run('split', () => mend(now.assessed, pass, failing, liberties, run.pool));
    if (at.length === 0) return best.changed;
    now = {
      assessed: { ...(await assess(edited, run.pool)), placed },
      split: {
        splitEdges: now.split.splitEdges + counts.splits,
        swappedEdges: now.split.swappedEdges + counts.swaps,
        addedCells: now.split.addedCells + new Cells(edited.mesh).count - pass.around.cells.count,
        at: [...now.split.at, ...at],
      },
    };
  }
}

/** Those below the quality that was asked for, or else those that fail. The worst is first. */
function failingCells({ state: { proof, straightQuality } }: Pass, minQuality: number | undefined): number[] {
  const failing: number[] = [];
  for (let cell = 0; cell < straightQuality.length; cell++) {
    const least = minQuality ?? FAILING_SHARE * straightQuality[cell];
    if (proof.verdict[cell] !== VALID || proof.quality[cell] < least) failing.push(cell);
  }
  return failing.sort((a, b) => proof.quality[a] - proof.quality[b] || a - b);
}

/** Of curving in full. */
const MOST_ATTEMPTS = 4;

/** How a mesh came out of curving, for whoever can change its cells. */
export interface Outcome {
  /** The numbers of the cells whose faces left the geometry or cross others. */
  stubborn: number[];
}

/**
 * Finishes a mesh, and changes its cells for as long as that leaves fewer faces off the geometry. A trial cannot tell all of those: it looks at
 * order 2 alone, and not for walls that cross.
 */
export async function finishChanging<Result extends Outcome>(
  first: Changed,
  finish: (assessed: Assessed) => Promise<Result>,
  options: SplitOptions,
  run: Run,
): Promise<Changed & { result: Result }> {
  let best = { ...first, result: await finish(first.assessed) };
  for (let attempt = 1, last = best; attempt < MOST_ATTEMPTS && best.result.stubborn.length > 0; attempt++) {
    const changed = await splitWhereNeeded(last, options, run, last.result.stubborn);
    if (changed.assessed === last.assessed) break;
    const isSecondMiss = last !== best;
    last = { ...changed, result: await finish(changed.assessed) };
    if (last.result.stubborn.length < best.result.stubborn.length) best = last;
    else if (isSecondMiss) break;
  }
  return best;
}
