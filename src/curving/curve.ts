import { associate } from '../association/associate.js';
import { estimate } from '../association/estimate/estimate.js';
import { largest, sharedCopy } from '../base/arrays.js';
import { Stages } from '../base/progress.js';
import { countBelow } from '../checking/check.js';
import { type CadFit, largestGap, measureFit, type Straying, strayingOf } from '../checking/fit.js';
import { type CellReport, proveForReport, reportValidity, type ValidityReport } from '../checking/report.js';
import { needsOf, orderAsked } from '../formats/solvers/solvers.js';
import { blendDependentNodes } from '../mesh/dependent-nodes.js';
import { elevate } from '../mesh/elevate.js';
import type { Mesh } from '../mesh/mesh.js';
import { closeGaps } from '../mesh/renumber.js';
import { withPool } from '../parallel/pool.js';
import { type CurveOptions, validateOptions, validateOrder } from './options.js';
import { curvePass, elevateEarly, KEPT_QUALITY, type Pass, type Setting, worstOfPass } from './pass.js';
import { type Prepared, prepare } from './prepare.js';
import type { Snapping } from './project/snap.js';
import { firstLayerChange } from './propagate/first-layer.js';
import { type Splitting, splitWhereNeeded } from './split/split.js';
import { keepQuadratic, removeOverlaps, straighten } from './straighten.js';
import type { Straightening } from './straightening.js';

export interface CurveReport extends ValidityReport {
  /** Cells below `minQuality`; 0 if none was given. */
  belowMinQuality: number;
  input: { order: number; invalid: number; invalidCells: CellReport[] };
  /** Where the boundary's shape came from: the CAD, an estimate from a linear mesh, or a curved mesh's own faces. */
  geometry: 'cad' | 'estimated' | 'mesh';
  /** What `split` changed; null if it was not allowed to. */
  split: Splitting | null;
  /** The interior vertices that had to move to make the input's straight cells valid. */
  untangled: number;
  /** The boundary vertices that had to move to reach the geometry. */
  snapped: Snapping;
  /** Cells that were not valid with only the boundary moved, and once that had been carried into the layers. */
  invalidAfterProjection: number;
  invalidAfterPropagation: number;
  /** Cells whose nodes repair moved. */
  repaired: number;
  /** Faces that had to be pulled off the geometry. */
  straightened: Straightening;
  /** Those of them that would otherwise have crossed another wall. */
  separated: number;
  /** Faces whose nodes are on the geometry, but whose gap is over twice the largest of plain projection. */
  strayed: Straying;
  /** The largest relative change in the height of a first layer, away from repairs; null without layers. */
  firstLayerChange: number | null;
  /**
   * The result's fit, with the input's largest and mean distance between the nodes, and the largest that plain
   * projection left before repair.
   */
  cad: CadFit & { scale: number; distanceBefore: number; meanDistanceBefore: number; distanceProjected: number };
  seconds: Record<string, number>;
}

export interface CurveResult {
  mesh: Mesh;
  report: CurveReport;
  /** @internal The input, with the same cells as the result. */
  before: Mesh;
}

/** Curves a mesh onto its CAD, or onto a boundary estimated from its vertices, and proves the result. The input is left as it is. */
export async function curve(original: Mesh, asked: CurveOptions = {}): Promise<CurveResult> {
  const order = orderAsked(asked) ?? Math.max(2, original.order);
  validateOrder(order, 1, original);
  validateOptions(asked);
  const needs = needsOf(original, order, asked);
  const options = { ...asked, ...needs };
  const input = order === 1 && original.order > 1 ? elevate(original, 1) : original;
  return withPool(options.threads, async (pool) => {
    const stages = new Stages(options);
    const early = order > 1 ? elevateEarly(input, pool) : undefined;
    const geometryOf = async (mesh: Mesh, { skin }: Prepared, how: CurveOptions) =>
      how.cad
        ? associate(mesh, skin, how.cad, how, pool, stages)
        : { association: await stages.run('estimate', () => estimate(mesh, skin, how.featureAngle)), cadScale: 1 };
    const given = await stages.run('prepare', () => prepare(input, pool, options));
    const { cadScale, ...found } = await geometryOf(given.mesh, given, options);
    await noteUnusedOptions(input, options);
    const unchanged: Setting = {
      prepared: given,
      ...found,
      minQuality: asked.minQuality,
      cellRules: needs.cellRules,
      pool,
      stages,
    };
    const again = { ...options, cadScale, onNote: undefined };
    const [setting, split] = options.split
      ? await splitWhereNeeded(unchanged, async (...changed) => (await geometryOf(...changed, again)).association)
      : [unchanged, null];
    const { prepared, association } = setting;

    // Most of the repair is done at order 2, where it is cheap. A higher order then adds only a small correction.
    const first = await firstPass(
      setting,
      input.order === 1 ? Math.min(2, order) : order,
      setting === unchanged ? early : undefined,
    );
    let [last, straightened] = [first, straighten(first, association, prepared.mesh)];
    if (first.state.mesh.order < order) [last, straightened] = await higherPass(setting, first, order);
    const { overlaps, retreated } = await stages.run('overlaps', () =>
      removeOverlaps(last, association, { input: prepared.mesh, original: given.mesh }, pool),
    );
    if (retreated.distance > straightened.distance) straightened = retreated;
    const { mesh } = last.state;
    const repaired = new Set([...first.repaired, ...last.repaired]);
    const proof = await stages.run('prove', (advance) =>
      proveForReport(mesh, pool, options, { earlier: last.state.proof }, advance),
    );

    const [before, after] = await stages.run('measure', async (advance) => [
      await measureFit(prepared.mesh, association, false, pool, (fraction) => advance(0.2 * fraction)),
      await measureFit(mesh, association, true, pool, (fraction) => advance(0.2 + 0.8 * fraction)),
    ]);
    const isAsProjected = last.projectedGap === undefined && !straightened.at && association.offCad.length === 0;
    const distanceProjected = isAsProjected
      ? after.distance
      : (last.projectedGap ?? (await largestGap({ ...mesh, points: last.state.projected }, association, pool)));
    const hasStrayed = !straightened.at && after.distance > 2 * distanceProjected;
    const report: CurveReport = {
      ...reportValidity(mesh, proof, overlaps, options),
      belowMinQuality: countBelow(proof, options.minQuality),
      input: {
        order: original.order,
        invalid: given.invalid.length,
        invalidCells: given.invalid.slice(0, options.worstCells ?? 10),
      },
      geometry: options.cad ? 'cad' : input.order === 1 ? 'estimated' : 'mesh',
      split,
      untangled: given.untangled,
      snapped: first.snapped,
      invalidAfterProjection: first.invalidAfterProjection,
      invalidAfterPropagation: first.invalidAfterPropagation,
      repaired: repaired.size,
      straightened,
      separated: retreated.faces,
      strayed: await strayingOf(mesh, association, hasStrayed ? 2 * distanceProjected : Infinity, pool),
      firstLayerChange: firstLayerChange(prepared.mesh, mesh, association.skin, repaired),
      cad: {
        ...after,
        scale: cadScale,
        distanceBefore: before.distance,
        meanDistanceBefore: before.meanDistance,
        distanceProjected,
      },
      seconds: stages.seconds,
    };
    return { mesh: withoutGaps(mesh, prepared.mesh, needs.serendipity), report, before: prepared.mesh };
  });
}

/** Raising the order in two steps, or leaving nodes out, would leave gaps among the numbers of the new nodes. */
export function withoutGaps(mesh: Mesh, input: Mesh, serendipity: boolean): Mesh {
  if (!serendipity && (input.order > 1 || mesh.order <= 2)) return mesh;
  const dependent = serendipity ? new Uint8Array(mesh.nodeIds.length) : undefined;
  if (dependent) blendDependentNodes(mesh, 1, (node) => dependent.fill(1, node, node + 1));
  return closeGaps(mesh, largest(input.nodeIds), dependent);
}

async function noteUnusedOptions(input: Mesh, { cad, featureAngle, snap, onNote }: CurveOptions): Promise<void> {
  const estimates = cad ? Boolean((await cad).meshes?.length) : input.order === 1;
  if (featureAngle !== undefined && !estimates)
    onNote?.('The feature angle is not used: it applies only to a linear mesh without CAD, or to a mesh given as CAD.');
  if (snap !== undefined && !cad) onNote?.('The snap distance is not used: without CAD, no vertex has to move.');
}

/** `early` is what `elevateEarly` made of the input. */
async function firstPass(setting: Setting, order: number, early?: Promise<Mesh>): Promise<Pass> {
  const { mesh: input, invalid, turned, untangled } = setting.prepared;
  const raised = await setting.stages.run('elevate', async () =>
    early && turned + untangled === 0 ? { ...(await early), periodic: input.periodic } : elevate(input, order),
  );
  // A tangled input is no start to trust. Only its boundary is kept, and only where the CAD has none.
  const given = input.order > 1 && invalid.length > 0 ? sharedCopy(raised.points) : undefined;
  return curvePass(setting, raised, { fresh: input.order === 1 || given !== undefined, given });
}

/** Raises a quadratic mesh. Wherever the result would be worse, in quality or in its gap, it stays quadratic. */
async function higherPass(setting: Setting, quadratic: Pass, order: number): Promise<[Pass, Straightening]> {
  const { association, pool, stages } = setting;
  const { mesh } = quadratic.state;
  const worst = Math.max(0, worstOfPass(quadratic));
  const gap = await stages.run('measure', () => largestGap(mesh, association, pool));
  const raised = await stages.run('elevate', () => elevate(mesh, order));
  const pass = await curvePass(setting, raised, { fresh: false }, { worst, gap });
  // By symmetry a quadratic face has no cubic error, so order 3 only draws level with it, give or take.
  const thresholds = { quality: KEPT_QUALITY * worst, gap: order === 3 ? 1.5 * gap : gap };
  return [pass, await stages.run('repair', () => keepQuadratic(pass, association, mesh, thresholds, pool))];
}
