/**
 * A thick cell that is much wider at its top than at the wall can be sound as a whole and yet poor in its lowest part, which its repair does
 * not see. So where thin cells come out poor, they are repaired themselves.
 */
import { smallest } from '../../base/arrays.js';
import { refit } from '../../checking/face-fits.js';
import { type CadFit, summariseFit } from '../../checking/fit.js';
import type { JudgedReport } from '../../checking/judge.js';
import { type Bent, bendCells, separateAndJudge } from '../../curving/bend.js';
import type { ResolvedOptions } from '../../curving/options.js';
import { assess } from '../../curving/prepare.js';
import type { FittedMesh } from '../../fitted/fitted.js';
import type { Mesh } from '../../mesh/mesh.js';
import type { Run } from '../../parallel/run.js';
import type { Proof } from '../../validity/jacobian/proof.js';
import type { WallOptions } from '../walls/sides.js';
import { divide } from './divide.js';
import type { Division } from './sheets.js';

/** Thin cells are raised to this quality. More would cost the layers their even heights. */
export const FAIR_QUALITY = 0.25;

/** `plain` is the proof of the thin cells as they were divided. Gives nothing unless some are poor, and can be improved on the geometry. */
export async function mendThinCells(
  thick: FittedMesh,
  divisions: Division[],
  plain: Proof,
  original: Mesh,
  options: ResolvedOptions & WallOptions,
  run: Run,
): Promise<{ known: FittedMesh; verdict: JudgedReport; fit: CadFit } | undefined> {
  const [{ pool, stages }, worst, minQuality] = [
    run,
    smallest(plain.quality),
    Math.max(FAIR_QUALITY, options.minQuality ?? 0),
  ];
  if (worst >= minQuality) return undefined;
  const thin = await stages.run('divide', async () =>
    assess((await divide(thick, divisions, options, pool)).known, pool),
  );
  const repaired = await bendCells(thin, { ...options, minQuality }, run);
  const isBetter = ({ report, state }: Bent): boolean =>
    report.straightened.faces === 0 && smallest(state.proof.quality) > worst;
  if (!isBetter(repaired)) return undefined;
  const { bent, verdict } = await separateAndJudge(repaired, { input: thin.known.mesh, original }, options, run);
  if (!isBetter(bent) || !verdict.valid) return undefined;
  const { known, projectedFits } = bent;
  const fits = await stages.run('measure', async () => refit(known, await projectedFits(), pool));
  return { known, verdict, fit: summariseFit(known, fits) };
}
