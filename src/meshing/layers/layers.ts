/** Boundary layers on a given mesh: one thick layer is inserted and curved, and then split through its own mapping. */

import { smallest } from '../../base/arrays.js';
import { CamberError } from '../../base/errors.js';
import { demand } from '../../base/options.js';
import { withoutRepeats } from '../../base/progress.js';
import type { CadFit } from '../../checking/fit.js';
import type { JudgedReport } from '../../checking/judge.js';
import { judge } from '../../checking/judge.js';
import type { Bent } from '../../curving/bend.js';
import { bendCells, separate } from '../../curving/bend.js';
import { type CurveReport, withoutGaps } from '../../curving/curve.js';
import { beginMeasuring } from '../../curving/measure.js';
import type { ResolvedOptions } from '../../curving/options.js';
import { type CurveOptions, resolveOptions } from '../../curving/options.js';
import { fit, type Prepared, prepare } from '../../curving/prepare.js';
import type { ConnectedMesh } from '../../fitted/fitted.js';
import { withoutGeometry } from '../../fitted/fitted.js';
import { elevate } from '../../mesh/elevate.js';
import type { Mesh } from '../../mesh/mesh.js';
import type { Run } from '../../parallel/run.js';
import { withRun } from '../../parallel/run.js';
import { noteChoice } from '../walls/report.js';
import { labelsOfSides, type WallOptions, type WallSides, wallSides } from '../walls/sides.js';
import { divide } from './divide.js';
import { type LayerReport, measureLayers } from './measure.js';
import { FAIR_QUALITY, mendThinCells } from './mend.js';
import { firstHeightOf, type LayerSpacing, validateSpacing } from './options.js';
import type { ThickLayers } from './thick.js';
import { thickLayers } from './thick.js';

export interface LayersOptions extends Omit<CurveOptions, 'split'>, LayerSpacing {}

/** The verdict and the sizes are the result's. What `curve` did, it did to the mesh with thick layers. */
export interface LayersReport extends CurveReport {
  layers: LayerReport;
}

export interface LayersResult {
  mesh: Mesh;
  report: LayersReport;
}

/** Puts thin layers on a mesh's walls, curves it, and proves the result. The input is left as it is. */
export async function addLayers(input: Mesh, asked: LayersOptions = {}): Promise<LayersResult> {
  const resolved = resolveOptions(input, asked, Math.max(2, input.order));
  validateSpacing(asked);
  demand(asked.layers !== 0, 'The number of layers must be at least 1', 0);
  const options = { ...resolved, firstHeight: firstHeightOf(asked), onNote: withoutRepeats(asked) };
  const lowered = options.order < input.order ? elevate(input, options.order) : input;
  return withRun(options, async (run) => {
    run.pool.shareSearches();
    const prepared = await prepare(lowered, options, run);
    const walls = wallsForLayers(prepared.known, options);
    return layersOn(await fit(prepared, options, run), walls, input, options, run);
  });
}

/** For a mesh that knows where it lies on its geometry. `input` is the mesh as the user gave it. */
export async function layersOn(
  prepared: Prepared,
  walls: WallSides,
  input: Mesh,
  options: ResolvedOptions<LayersOptions>,
  run: Run,
): Promise<LayersResult> {
  const plan = await thickLayers(prepared, walls, options, run);
  if (options.reshape) plan.thick = await options.reshape(plan.thick, options, run);
  const measure = beginMeasuring(plan.thick.known, options, run);
  // Cells that are poor even with straight sides, as split hexahedra are, would take all of repair's effort.
  const mayMend = !options.reshape && smallest(prepared.straightQuality) >= FAIR_QUALITY;
  let bent = await bendCells(plan.thick, options, run);
  let thin = await thinLayers(bent, { ...plan, mayMend }, input, options, run);
  // Thick and thin layers have the same walls, so one search serves both unless those cross. Hardly any do.
  if (thin.report.overlapping?.length) {
    bent = await separate(bent, { input: plan.thick.known.mesh, original: input }, run);
    thin = await thinLayers(bent, { ...plan, mayMend: false }, input, options, run);
  }
  const fits = await measure(bent);
  noteChoice(thin.report.layers, walls.meetingFluids, options);
  const report = {
    ...thin.report,
    ...prepared.report,
    split: null,
    ...bent.report,
    ...fits,
    cad: { ...fits.cad, ...thin.fit },
    seconds: run.stages.seconds,
  };
  return { mesh: withoutGaps(thin.mesh, input, options.serendipity), report };
}

/** Divides the thick layers, and judges and measures the result. */
async function thinLayers(
  thick: Bent,
  { divisions, wanted, runOn, mayMend }: ThickLayers & { mayMend: boolean },
  input: Mesh,
  options: ResolvedOptions<LayersOptions>,
  run: Run,
): Promise<{ mesh: Mesh; report: JudgedReport & { layers: LayerReport }; fit?: CadFit }> {
  const divided = await run.stages.run('divide', () =>
    divide(withoutGeometry(thick.known), divisions, options, run.pool),
  );
  const mended =
    mayMend && divided.proof
      ? await mendThinCells(thick.known, divisions, divided.proof, input, options, run)
      : undefined;
  const { known } = mended ?? divided;
  const [layers, verdict] = await Promise.all([
    run.stages.run('measure', () => {
      const { walls, chosenBy, doubtful, fluid } = wallSides(known, options);
      return measureLayers(known, walls, wanted, { chosenBy, runOn, bare: labelsOfSides(known, doubtful), fluid });
    }),
    mended?.verdict ?? judge(known, { proof: divided.proof, search: { input } }, options, run),
  ]);
  return { mesh: known.mesh, report: { ...verdict, layers }, fit: mended?.fit };
}

function wallsForLayers(known: ConnectedMesh, options: WallOptions): WallSides {
  if (!known.skin.sides) throw new CamberError('This is a surface mesh. Layers need a planar mesh or a volume mesh.');
  const walls = wallSides(known, options);
  if (known.skin.hanging.interfaces.length > 0)
    throw new CamberError('This mesh has hanging nodes, and layers need a conforming one. Add them before refining.');
  return walls;
}
