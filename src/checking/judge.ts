/** The last stage of every command that makes a mesh: the verdict on it. */

import type { Listener } from '../base/progress.js';
import type { ConnectedMesh } from '../fitted/fitted.js';
import type { Mesh } from '../mesh/mesh.js';
import type { Run } from '../parallel/run.js';
import type { Proof } from '../validity/jacobian/proof.js';
import type { Overlaps } from '../validity/overlap/overlaps.js';
import { beginOverlaps } from '../validity/overlap/overlaps.js';
import type { ReportOptions, ValidityReport } from './report.js';
import { countBelow, proveForReport, reportValidity } from './report.js';

export interface JudgedReport extends ValidityReport {
  /** Cells below `minQuality`; 0 if none was given. */
  belowMinQuality: number;
}

export interface Evidence {
  /** A proof of the mesh as it is, which is refined in place. */
  proof?: Proof;
  /** The overlaps, if they have been searched for. Otherwise, the mesh that this one was made from. */
  search: { overlaps: Overlaps | undefined } | { input: Mesh };
}

export async function judge(
  known: ConnectedMesh,
  { proof: earlier, search }: Evidence,
  options: ReportOptions & Listener,
  { pool, stages }: Run,
): Promise<JudgedReport> {
  const { mesh } = known;
  const overlapsGiven = 'input' in search ? beginOverlaps(known, search.input, pool) : async () => search.overlaps;
  const proof = await stages.run('prove', (advance) => proveForReport(mesh, pool, options, { earlier }, advance));
  const overlaps = await ('input' in search
    ? stages.run('overlaps', () => overlapsGiven(proof))
    : overlapsGiven(proof));
  return { ...reportValidity(mesh, proof, overlaps, options), belowMinQuality: countBelow(proof, options.minQuality) };
}
