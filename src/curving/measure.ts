/** How a curved mesh fits its geometry, beside its input and plain projection. */

import { beginFits, largestGap, refit } from '../checking/face-fits.js';
import type { CadFit, Straying } from '../checking/fit.js';
import { strayingOf, summariseFit } from '../checking/fit.js';
import type { FittedMesh } from '../fitted/fitted.js';
import type { Run } from '../parallel/run.js';
import type { Bent } from './bend.js';
import type { CurveOptions } from './options.js';
import { firstLayerChange } from './propagate/first-layer.js';

/** A face has strayed if its gap is over this many times the largest of plain projection. */
const STRAYED_GAP = 2;

export interface FitReport {
  /** Where the boundary's shape came from: the CAD, an estimate from a linear mesh, or a curved mesh's own faces. */
  geometry: 'cad' | 'estimated' | 'mesh';
  /** Faces whose nodes are on the geometry, but whose gap is over twice the largest of plain projection. */
  strayed: Straying;
  /** The largest relative change in the height of a first layer, away from repairs; null without layers. */
  firstLayerChange: number | null;
  /**
   * The result's fit, with the input's largest and mean distance between the nodes, and the largest that plain
   * projection left before repair.
   */
  cad: CadFit & { scale: number; distanceBefore: number; meanDistanceBefore: number; distanceProjected: number };
}

/** Lets the workers measure a mesh before it is curved. Returns the way to the report on what became of it. */
export function beginMeasuring(
  before: FittedMesh,
  { cad }: Pick<CurveOptions, 'cad'>,
  { pool, stages }: Run,
): (bent: Bent) => Promise<FitReport> {
  const fitsBefore = beginFits(before, pool, { withNodes: false });
  return ({ known, projectedFits, repaired, report }) =>
    stages.run('measure', async (advance) => {
      const { distance, meanDistance } = summariseFit(before, await fitsBefore());
      const projected = await projectedFits(advance);
      const [fits, distanceProjected] = [await refit(known, projected, pool), largestGap(projected)];
      const after = summariseFit(known, fits);
      const hasStrayed = !report.straightened.at && after.distance > STRAYED_GAP * distanceProjected;
      return {
        geometry: cad ? 'cad' : before.mesh.order === 1 ? 'estimated' : 'mesh',
        strayed: strayingOf(known, fits, hasStrayed ? STRAYED_GAP * distanceProjected : Infinity),
        firstLayerChange: firstLayerChange(before.mesh, known.mesh, known.skin, repaired),
        cad: {
          ...after,
          scale: known.cadScale,
          distanceBefore: distance,
          meanDistanceBefore: meanDistance,
          distanceProjected,
        },
      };
    });
}
