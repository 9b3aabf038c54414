/**
 * A thick cell that is much wider at its top than at the wall can be sound as a whole and yet poor in its lowest part, which its repair does
 * not see. So where thin cells come out poor, they are repaired themselves.
 */
import { smallest } from '../../base/arrays.js';
import { refit } from '../../checking/face-fits.js';
import { type CadFit, summariseFit } from '../../checking/fit.js';
import { type BendOptions, bendCells } from '../../curving/bend.js';
import { assess } from '../../curving/prepare.js';
import type { FittedMesh } from '../../fitted/fitted.js';
import type { Run } from '../../parallel/run.js';
import type { Proof } from '../../validity/jacobian/proof.js';
import type { WallOptions } from '../walls/sides.js';
import { divide } from './divide.js';
import type { Division } from './sheets.js';

/** Thin cells are raised to this quality. More would cost the layers their even heights. */
export const FAIR_QUALITY = +(process.env.FQ ?? 0.25);

/** `plain` is the proof of the thin cells as they were divided. Gives nothing unless some are poor, and can be improved on the geometry. */
export async function mendThinCells(
  thick: FittedMesh,
  divisions: Division[],
  plain: Proof,
  options: BendOptions & WallOptions,
  run: Run,
): Promise<{ known: FittedMesh; proof: Proof; fit: CadFit } | undefined> {
  const [{ pool, stages }, worst, minQuality] = [
    run,
    smallest(plain.quality),
    Math.max(FAIR_QUALITY, options.minQuality ?? 0),
  ];
  if (worst >= minQuality) return undefined;
  const thin = await stages.run('divide', async () =>
    assess((await divide(thick, divisions, options, pool)).known, pool),
  );
  const { known, state, report, projectedFits } = await bendCells(thin, { ...options, minQuality }, run);
  if (report.straightened.faces > 0 || !(smallest(state.proof.quality) > worst)) return undefined;
  const fits = await stages.run('measure', async () => refit(known, await projectedFits(), pool));
  return { known, proof: state.proof, fit: summariseFit(known, fits) };
}
