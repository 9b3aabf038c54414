/** Curves a fitted mesh: one pass or two, and then whatever it takes to leave every cell valid and no wall crossing another. */

import { smallest } from '../base/arrays.js';
import type { Listener } from '../base/progress.js';
import { largestGap, refit } from '../checking/face-fits.js';
import type { JudgedReport } from '../checking/judge.js';
import { examine, judge, verdictOn } from '../checking/judge.js';
import type { ReportOptions } from '../checking/report.js';
import type { Mesh } from '../mesh/mesh.js';
import type { Run } from '../parallel/run.js';
import type { Overlaps } from '../validity/overlap/overlaps.js';
import type { Assessed } from './assessed.js';
import type { Demands, Pass, PassReport } from './pass.js';
import { curvePass, KEPT_QUALITY } from './pass.js';
import type { Sources } from './straighten.js';
import { closeStepsAgain, keepQuadratic, removeOverlaps, straighten } from './straighten.js';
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

/** Its cells are valid, if straight ones could be. Its walls may still cross. */
export interface Bent extends Pass {
  report: BendReport;
}

/** `original` is the mesh as the user gave it, before any cell was changed. */
export async function bend(from: Assessed, original: Mesh, options: BendOptions, run: Run): Promise<Separated> {
  return separate(await bendCells(from, options, run), { input: from.known.mesh, original }, run);
}

export async function bendCells(from: Assessed, options: BendOptions, run: Run): Promise<Bent> {
  const { order, minQuality, cellRules } = options;
  const { mesh: input } = from.known;
  const first = await curvePass(from, firstOrder(input, order), { minQuality, cellRules }, run);
  const quadratic = {
    pass: first,
    straightened: await run.stages.run('repair', () => straighten(first, input, run.pool)),
  };
  const { pass, straightened } = first.known.mesh.order < order ? await raisePass(first, options, run) : quadratic;
  closeStepsAgain(pass);
  const repaired = pass === first ? first.repaired : new Set([...first.repaired, ...pass.repaired]);
  return { ...pass, repaired, report: { ...first.report, repaired: repaired.size, straightened, separated: 0 } };
}

export interface Separated extends Bent {
  /** Those that are left, which the input had too. */
  overlaps: Overlaps | undefined;
}

/** Few meshes have walls that cross, so the cells are proved during the search, and again only if it finds any. */
export async function separateAndJudge(
  bent: Bent,
  sources: Sources,
  options: ReportOptions & Listener,
  run: Run,
): Promise<{ bent: Bent; verdict: JudgedReport }> {
  const { known, state } = bent;
  const findings = await examine(known, { proof: state.proof, search: { input: sources.original } }, options, run);
  if (!findings.overlaps?.found.length) return { bent, verdict: verdictOn(known.mesh, findings, options) };
  const separated = await separate(bent, sources, run, findings.overlaps);
  return { bent: separated, verdict: await judge(known, { proof: state.proof, search: separated }, options, run) };
}

/** Parts the walls that cross, which may have been `found` already. It moves the nodes of `bent` in place. */
export async function separate(
  bent: Bent,
  sources: Sources,
  { pool, stages }: Run,
  found?: Overlaps,
): Promise<Separated> {
  const { overlaps, retreated } = await stages.run('overlaps', () => removeOverlaps(bent, sources, pool, found));
  const straightened = farther(bent.report.straightened, retreated);
  return {
    ...bent,
    overlaps,
    report: { ...bent.report, repaired: bent.repaired.size, straightened, separated: retreated.faces },
  };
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
