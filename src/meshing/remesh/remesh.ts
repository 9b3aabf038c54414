/** Changes a mesh's cells until they follow a metric, on the CAD, and curves and proves the result. */

import { sum } from '../../base/arrays.js';
import { CamberError } from '../../base/errors.js';
import { demand } from '../../base/options.js';
import { Stages, withoutRepeats } from '../../base/progress.js';
import { counted, formatList } from '../../base/wording.js';
import { beginFits, refit } from '../../checking/face-fits.js';
import { type CadFit, summariseFit } from '../../checking/fit.js';
import { type JudgedReport, judge } from '../../checking/judge.js';
import { type MeshSize, sizeOf } from '../../checking/report.js';
import type { Assessed } from '../../curving/assessed.js';
import { bendCells, separateAndJudge } from '../../curving/bend.js';
import { numberedAfter } from '../../curving/curve.js';
import { type CurveOptions, highestOrder, type ResolvedOptions, resolveOptions } from '../../curving/options.js';
import { assess, fit, prepare } from '../../curving/prepare.js';
import { finishChanging, type Splitting, splitWhereNeeded, unchanged } from '../../curving/split/split.js';
import { noStraightening, type Straightening } from '../../curving/straightening.js';
import { putTogether } from '../../fitted/complex/put-together.js';
import { reclaimBridges } from '../../fitted/complex/reclaim.js';
import { type Remainder, takeApart } from '../../fitted/complex/take-apart.js';
import type { FittedMesh } from '../../fitted/fitted.js';
import { raiseOrder } from '../../fitted/raise.js';
import { analysisKeywords } from '../../mesh/deck.js';
import { planeNormal } from '../../mesh/measure.js';
import type { Mesh } from '../../mesh/mesh.js';
import { evaluated, type Metric, tensorsAtVertices } from '../../mesh/metric/metric.js';
import { tensorAt } from '../../mesh/metric/tensor.js';
import { type Run, withRun } from '../../parallel/run.js';
import { SHAPES, type ShapeName } from '../../reference/shapes.js';
import type { Given } from './fields.js';
import { type Following, follow } from './follow.js';
import { withTranslatesThatHold } from './translates.js';
import { needsSnapping, withStandIns } from './walls.js';

export interface RemeshOptions extends Omit<CurveOptions, 'split'> {
  /** A size or a tensor at each vertex, as `readMetric` gives it, or as a function of position. */
  metric?: Metric;
  /** In place of a metric: one edge length everywhere. */
  size?: number;
  /** How much the metric's sizes may grow over a unit of distance. Unless given, they stay as they are. */
  grading?: number;
}

export interface RemeshReport extends JudgedReport, Following {
  input: MeshSize;
  /** The cells that could not be remeshed, by shape. */
  kept: Partial<Record<ShapeName, number>>;
  /** What was changed afterwards, so that every cell could be curved. */
  split: Splitting;
  /** Faces that had to be pulled off the geometry. */
  straightened: Straightening;
  /** Where the boundary's shape came from: the CAD, an estimate from a linear mesh, or a curved mesh's own faces. */
  geometry: 'cad' | 'estimated' | 'mesh';
  /** The result's fit to that geometry, and the factor on the CAD's lengths. */
  cad: CadFit & { scale: number };
  seconds: Record<string, number>;
}

export interface RemeshResult {
  mesh: Mesh;
  report: RemeshReport;
}

type Resolved = ResolvedOptions<RemeshOptions>;

/** Remeshes triangles and tetrahedra, with the stacks under them, to a metric or a size. The input is left as it is. */
export async function remesh(input: Mesh, asked: RemeshOptions): Promise<RemeshResult> {
  const options = { ...resolveOptions(input, asked, Math.max(2, input.order)), onNote: withoutRepeats(asked) };
  const given = givenMetric(input, options);
  return withRun(options, async (run) => {
    const { pool, stages } = run;
    const linear = await fitted(withoutDeck(input, options), options, run);
    const onLinear = typeof given === 'function' ? given : atNodesOf(linear.mesh, input, given);
    const { complex, remainder } = await stages.run('prepare', () =>
      takeApart(withTranslatesThatHold(linear, onLinear, options)),
    );
    const kept = keptCells(remainder, options);
    const { complex: edited, ...following } = await follow(complex, onLinear, { ...options, kept }, run);
    if (following.stackedCells > 0 && edited.simplices[input.dimension].count === 0)
      options.onNote?.(
        'All the cells that can be remeshed are in stacks, which keep their heights. Only their widths at the wall follow the metric, ' +
          'and only those are measured. "camber refine" halves cells in every direction.',
      );
    const made = await stages.run('prepare', async () =>
      assess((await putTogether(edited, remainder, { renumbers: true }, pool)).known, pool),
    );
    const { split, result } = await curved(made, input, options, run);
    const geometry = options.cad ? 'cad' : input.order === 1 ? 'estimated' : 'mesh';
    return {
      mesh: numberedAfter(0, result.mesh, options.serendipity),
      report: { ...result.report, input: sizeOf(input), ...following, kept, split, geometry, seconds: stages.seconds },
    };
  });
}

/** It is checked before any work. */
function givenMetric(input: Mesh, { metric, size, grading = 1 }: RemeshOptions): Given {
  if ((metric === undefined) === (size === undefined))
    throw new CamberError(`Give either --metric or --size${metric ? ', and not both' : ''}.`);
  demand(size === undefined || (size > 0 && size < Infinity), 'The size must be a positive number', size);
  demand(grading >= 0.01 && grading <= 10, 'The grading must be from 0.01 to 10', grading);
  const normal = planeNormal(input);
  if (typeof metric === 'function') return evaluated(metric, normal);
  const values = new Float64Array(metric ? 0 : input.nodeIds.length).fill(size as number);
  return tensorsAtVertices(input, metric ?? { components: 1, values, name: '--size' }, normal);
}

/** Lowering the order leaves nodes out, and keeps the numbers of the others. */
function atNodesOf(linear: Mesh, input: Mesh, tensors: Float64Array): Float64Array {
  if (input.order === 1) return tensors;
  const nodeOf = new Map(Array.from(input.nodeIds, (id, node) => [id, node]));
  const own = new Float64Array(6 * linear.nodeIds.length);
  for (const [node, id] of linear.nodeIds.entries()) own.set(tensorAt(tensors, nodeOf.get(id) as number), 6 * node);
  return own;
}

/** A deck names nodes and elements by their numbers, and none of those is left. */
function withoutDeck({ deck, ...mesh }: Mesh, { onNote }: Resolved): Mesh {
  const keywords = deck ? analysisKeywords(deck) : [];
  if (keywords.length > 0)
    onNote?.(
      `The deck's groups are kept, but not the rest of it (${formatList(keywords)}), which goes by the old cells and nodes.`,
    );
  return mesh;
}

/** The mesh with straight sides, and with its vertices on the geometry. */
async function fitted(input: Mesh, options: Resolved, run: Run): Promise<FittedMesh> {
  const { pool, stages } = run;
  const prepared = await fit(await prepare(input, { ...options, order: highestOrder(input) }, run), options, run);
  return stages.run('prepare', async () => {
    const given = { ...prepared, known: reclaimBridges(prepared.known).known };
    const quietly = { pool, stages: new Stages({ signal: options.signal }) };
    const isOff = options.cad && needsSnapping(given.known);
    const snapped = isOff ? await bendCells(given, { order: input.order, cellRules: {} }, quietly) : given;
    const known = await withStandIns(snapped.known, options.featureAngle, pool);
    return input.order > 1 ? (await assess(await raiseOrder(known, 1), pool)).known : known;
  });
}

function keptCells({ known: { mesh }, isKept }: Remainder, { onNote }: Resolved): RemeshReport['kept'] {
  const counts = mesh.blocks
    .map(({ shape }, b) => [shape, SHAPES[shape].dimension === mesh.dimension ? sum(isKept[b]) : 0] as const)
    .filter(([, count]) => count > 0);
  const listed = counts.map(([shape, count]) => counted(count, shape, SHAPES[shape].plural)).join(', ');
  const which =
    'Only triangles, tetrahedra, and whole stacks of prisms or quadrilaterals on walls can be remeshed, and none at a hanging node';
  if (counts.length > 0)
    onNote?.(`${which}. These stay as they are, and the metric is blended towards their size: ${listed}.`);
  return Object.fromEntries(counts);
}

interface Finished {
  mesh: Mesh;
  report: JudgedReport & Pick<RemeshReport, 'straightened' | 'cad'>;
  stubborn: number[];
}

/** Changes the cells further wherever they cannot be curved, or their walls cross. */
async function curved(made: Assessed, input: Mesh, options: Resolved, run: Run) {
  const { pool, stages } = run;
  const isLinear = options.order === 1;
  const finish = async (assessed: Assessed): Promise<Finished> => {
    const { bent, verdict } = isLinear
      ? { bent: undefined, verdict: await judge(assessed.known, { search: { input } }, options, run) }
      : await separateAndJudge(
          await bendCells(assessed, options, run),
          { input: assessed.known.mesh, original: input },
          options,
          run,
        );
    const { known } = bent ?? assessed;
    const straightened = bent?.report.straightened ?? noStraightening();
    const fits = await stages.run('measure', async () =>
      bent ? refit(known, await bent.projectedFits(), pool) : beginFits(known, pool)(),
    );
    const cad = { ...summariseFit(known, fits), scale: known.cadScale };
    const crossing = (verdict.overlapping ?? []).flatMap(({ cells }) => cells);
    return {
      mesh: known.mesh,
      report: { ...verdict, straightened, cad },
      stubborn: [...straightened.cells, ...crossing],
    };
  };
  const changing = {
    ...options,
    liberties: { collapses: true, renumbers: true, sheets: isLinear ? undefined : 'editable' },
  } as const;
  return finishChanging(
    isLinear ? unchanged(made) : await splitWhereNeeded(unchanged(made), changing, run),
    finish,
    changing,
    run,
  );
}
