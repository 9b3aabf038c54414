/** Curves a fitted mesh: one pass or two, and then whatever it takes to leave every cell valid and no wall crossing another. */

import { smallest } from '../base/arrays.js';
import type { PendingFits } from '../checking/face-fits.js';
import { largestGap, refit } from '../checking/face-fits.js';
import type { FittedMesh } from '../fitted/fitted.js';
import type { Mesh } from '../mesh/mesh.js';
import type { Run } from '../parallel/run.js';
import type { Proof } from '../validity/jacobian/proof.js';
import type { Overlaps } from '../validity/overlap/overlaps.js';
import type { Demands, Pass, PassReport } from './pass.js';
import { curvePass, KEPT_QUALITY } from './pass.js';
import type { Assessed } from './prepare.js';
import { keepQuadratic, removeOverlaps, straighten } from './straighten.js';
import type { Straightening } from './straightening.js';
import { farther } from './straightening.js';

/** By symmetry a quadratic face has no cubic error, so order 3 only draws level with it: to this many times its gap. */
const CUBIC_GAP_GROWTH = 1.5;

export interface BendOptions extends Pick<Demands, 'minQuality' | 'cellRules'> {
  order: number;
}

export interface BendReport extends PassReport {
  /** Cells whose nodes repair moved. */
  repaired: number;
  /** Faces that had to be pulled off the geometry. */
  straightened: Straightening;
  /** Those of them that would otherwise have crossed another wall. */
  separated: number;
}

export interface Bent {
  known: FittedMesh;
  proof: Proof;
  overlaps: Overlaps | undefined;
  projectedFits: PendingFits;
  repaired: Set<number>;
  report: BendReport;
}

/** `original` is the mesh as the user gave it, before any cell was changed. */
export async function bend(from: Assessed, original: Mesh, options: BendOptions, run: Run): Promise<Bent> {
  const { order, minQuality, cellRules } = options;
  const { mesh: input } = from.known;
  const first = await curvePass(from, firstOrder(input, order), { minQuality, cellRules }, run);
  const straightened = straighten(first, input);
  const higher = first.known.mesh.order < order ? await raisePass(first, options, run) : undefined;
  const last = higher?.pass ?? first;
  const { overlaps, retreated } = await run.stages.run('overlaps', () =>
    removeOverlaps(last, { input, original }, run.pool),
  );
  const repaired = last === first ? first.repaired : new Set([...first.repaired, ...last.repaired]);
  const report = {
    ...first.report,
    repaired: repaired.size,
    straightened: farther(higher?.straightened ?? straightened, retreated),
    separated: retreated.faces,
  };
  return { known: last.known, proof: last.state.proof, overlaps, projectedFits: last.projectedFits, repaired, report };
}

/** Most of the repair is done at order 2, where it is cheap. A higher order then adds only a small correction. */
export const firstOrder = (input: Mesh, order: number): number => (input.order === 1 ? Math.min(2, order) : order);

/** Raises a quadratic mesh. Wherever the result would be worse, in quality or in its gap, it stays quadratic. */
async function raisePass(
  { known, state, projectedFits }: Pass,
  { order, minQuality, cellRules }: BendOptions,
  run: Run,
): Promise<{ pass: Pass; straightened: Straightening }> {
  const { pool, stages } = run;
  const worst = Math.max(0, smallest(state.proof.quality));
  const gap = await stages.run('measure', async () => largestGap(await refit(known, await projectedFits(), pool)));
  const from = { known, straightQuality: state.straightQuality, isTangled: false };
  const pass = await curvePass(from, order, { minQuality, cellRules, quadratic: { worst, gap } }, run);
  const thresholds = { quality: KEPT_QUALITY * worst, gap: order === 3 ? CUBIC_GAP_GROWTH * gap : gap };
  return { pass, straightened: await stages.run('repair', () => keepQuadratic(pass, known.mesh, thresholds, pool)) };
}
