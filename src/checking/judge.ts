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

export interface Findings {
  proof: Proof;
  overlaps: Overlaps | undefined;
}

export interface Evidence {
  /** A proof of the mesh as it is, which is refined in place. */
  proof?: Proof;
  /** The overlaps, if they have been searched for. Otherwise, the mesh that this one was made from. */
  search: { overlaps: Overlaps | undefined } | { input: Mesh };
}

/** Proves the cells, while a spare thread searches for overlaps. */
export async function examine(
  known: ConnectedMesh,
  { proof: earlier, search }: Evidence,
  options: ReportOptions,
  { pool, stages }: Run,
): Promise<Findings> {
  const overlapsGiven = 'input' in search ? beginOverlaps(known, search.input, pool) : async () => search.overlaps;
  const proof = await stages.run('prove', (advance) => proveForReport(known.mesh, pool, options, { earlier }, advance));
  return { proof, overlaps: await stages.run('overlaps', () => overlapsGiven(proof)) };
}

export function verdictOn(mesh: Mesh, { proof, overlaps }: Findings, options: ReportOptions & Listener): JudgedReport {
  return { ...reportValidity(mesh, proof, overlaps, options), belowMinQuality: countBelow(proof, options.minQuality) };
}

export const judge = async (
  known: ConnectedMesh,
  evidence: Evidence,
  options: ReportOptions & Listener,
  run: Run,
): Promise<JudgedReport> => verdictOn(known.mesh, await examine(known, evidence, options, run), options);
