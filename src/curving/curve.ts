import { largest } from '../base/arrays.js';
import { CamberError } from '../base/errors.js';
import type { JudgedReport } from '../checking/judge.js';
import type { FittedMesh } from '../fitted/fitted.js';
import { blendDependentNodes } from '../mesh/dependent-nodes.js';
import type { Mesh } from '../mesh/mesh.js';
import { closeGaps } from '../mesh/renumber.js';
import type { Topology } from '../mesh/topology/topology.js';
import { type Run, withRun } from '../parallel/run.js';
import type { Assessed } from './assessed.js';
import type { BendReport } from './bend.js';
import { bendCells, firstOrder, separateAndJudge } from './bend.js';
import type { FitReport } from './measure.js';
import { beginMeasuring } from './measure.js';
import type { CurveOptions, ResolvedOptions } from './options.js';
import { resolveOptions } from './options.js';
import type { PreparationReport, Prepared } from './prepare.js';
import { fit, prepare } from './prepare.js';
import type { Splitting } from './split/split.js';
import { finishChanging, type SplitOptions, splitWhereNeeded, unchanged } from './split/split.js';

export interface CurveReport extends JudgedReport, PreparationReport, BendReport, FitReport {
  /** What `split` changed; null if it was not allowed to. */
  split: Splitting | null;
  seconds: Record<string, number>;
}

export interface CurveResult {
  mesh: Mesh;
  report: CurveReport;
  /** @internal The input, with the same cells as the result. */
  before: Mesh;
}

/** Curves a mesh onto its CAD, or onto a boundary estimated from its vertices, and proves the result. The input is left as it is. */
export async function curve(input: Mesh, options: CurveOptions = {}): Promise<CurveResult> {
  const { known, report, before } = await curveToFitted(input, options);
  return { mesh: known.mesh, report, before };
}

type Curved = Omit<CurveResult, 'mesh'> & { known: FittedMesh };

/** For a command that goes on with the fitted mesh. `topology` is the input's, if that is known. */
export async function curveToFitted(input: Mesh, asked: CurveOptions, topology?: Topology): Promise<Curved> {
  const options = resolveOptions(input, asked, Math.max(2, input.order));
  return withRun(options, async (run) => {
    const prepared = await prepare(input, { ...options, topology, raisesTo: firstOrder(input, options.order) }, run);
    const given = await fit(prepared, options, run);
    if (options.split && given.known.mesh.order > 1)
      throw new CamberError(
        '--split changes the cells of a linear mesh, and this one is curved. Give the linear mesh.',
      );
    return curveFitted(given, options, run);
  });
}

/** For a mesh that knows where it lies on its geometry. */
export async function curveFitted(given: Prepared, options: ResolvedOptions, run: Run): Promise<Curved> {
  const { mesh: original } = given.known;
  const finish = async (mended: Assessed) => {
    const assessed = (await options.reshape?.(mended, options, run)) ?? mended;
    const measure = beginMeasuring(assessed.known, options, run);
    const before = assessed.known.mesh;
    const sources = { input: before, original };
    const { bent, verdict } = await separateAndJudge(await bendCells(assessed, options, run), sources, options, run);
    // The cells that `reshape` makes are not those that could be changed.
    return { bent, verdict, measure, before, stubborn: options.reshape ? [] : bent.report.straightened.cells };
  };
  const changing: SplitOptions = { ...options, liberties: { sheets: 'all' } };
  const { split, result } = options.split
    ? await finishChanging(await splitWhereNeeded(unchanged(given), changing, run), finish, changing, run)
    : { split: null, result: await finish(given) };
  const { bent, verdict, before } = result;
  const fits = await result.measure(bent);
  const report = { ...verdict, ...given.report, split, ...bent.report, ...fits, seconds: run.stages.seconds };
  return {
    known: { ...bent.known, mesh: withoutGaps(bent.known.mesh, before, options.serendipity) },
    report,
    before,
  };
}

/** Raising the order in two steps, or leaving nodes out, would leave gaps among the numbers of the new nodes. */
export function withoutGaps(mesh: Mesh, input: Mesh, serendipity: boolean): Mesh {
  if (!serendipity && (input.order > 1 || mesh.order <= 2)) return mesh;
  return numberedAfter(largest(input.nodeIds), mesh, serendipity);
}

/** The nodes whose numbers are above the `highest` follow that without a gap. Those that serendipity leaves out come last. */
export function numberedAfter(highest: number, mesh: Mesh, serendipity: boolean): Mesh {
  const dependent = serendipity ? new Uint8Array(mesh.nodeIds.length) : undefined;
  if (dependent) blendDependentNodes(mesh, 1, (node) => dependent.fill(1, node, node + 1));
  return closeGaps(mesh, highest, dependent);
}
