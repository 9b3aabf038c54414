/** Boundary layers on a given mesh: one thick layer is inserted and curved, and then split through its own mapping. */

import { CamberError } from '../../base/errors.js';
import { demand } from '../../base/options.js';
import { withoutRepeats } from '../../base/progress.js';
import { judge } from '../../checking/judge.js';
import { bend } from '../../curving/bend.js';
import { type CurveReport, withoutGaps } from '../../curving/curve.js';
import { beginMeasuring } from '../../curving/measure.js';
import { type CurveOptions, resolveOptions } from '../../curving/options.js';
import { fit, prepare } from '../../curving/prepare.js';
import type { ConnectedMesh } from '../../fitted/fitted.js';
import { elevate } from '../../mesh/elevate.js';
import type { Mesh } from '../../mesh/mesh.js';
import { withRun } from '../../parallel/run.js';
import { divide } from './divide.js';
import { type LayerReport, measureLayers } from './measure.js';
import { firstHeightOf, type LayerSpacing, validateSpacing } from './options.js';
import { thickLayers } from './thick.js';
import { wallSides } from './walls.js';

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
    const prepared = await prepare(lowered, options, run);
    const walls = wallsForLayers(prepared.known, options.walls);
    const { thick, divisions, wanted } = await thickLayers(await fit(prepared, options, run), walls, options, run);
    const measure = beginMeasuring(thick.known, options, run);
    const bent = await bend(thick, input, options, run);
    const fits = await measure(bent);
    const { known, proof } = await run.stages.run('divide', () => divide(bent.known, divisions, options, run.pool));
    const [layers, verdict] = await Promise.all([
      run.stages.run('measure', () => measureLayers(known, wallSides(known, options.walls), wanted)),
      judge(known, { proof, search: { input } }, options, run),
    ]);
    const { seconds } = run.stages;
    const report = { ...verdict, ...prepared.report, split: null, ...bent.report, ...fits, layers, seconds };
    return { mesh: withoutGaps(known.mesh, input, options.serendipity), report };
  });
}

function wallsForLayers(known: ConnectedMesh, names: string[] | undefined): number[] {
  if (!known.skin.sides) throw new CamberError('This is a surface mesh. Layers need a planar mesh or a volume mesh.');
  const walls = wallSides(known, names);
  if (known.skin.hanging.interfaces.length > 0)
    throw new CamberError('This mesh has hanging nodes, and layers need a conforming one. Add them before refining.');
  return walls;
}
