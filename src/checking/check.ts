import { smallest, sum } from '../base/arrays.js';
import type { Listener } from '../base/progress.js';
import { counted } from '../base/wording.js';
import { connectAsListed } from '../fitted/connect.js';
import { fitToGeometry } from '../fitted/fit.js';
import { type GroupSize, groupSizes, type Mesh } from '../mesh/mesh.js';
import { findMirrored, orient } from '../mesh/topology/orientation.js';
import type { Run } from '../parallel/run.js';
import { withRun } from '../parallel/run.js';
import { unprovedCells } from '../validity/jacobian/proof.js';
import { beginOverlaps } from '../validity/overlap/overlaps.js';
import { beginFits } from './face-fits.js';
import type { CadFit } from './fit.js';
import { summariseFit } from './fit.js';
import type { JudgedReport } from './judge.js';
import { diagnoseNodeOrder } from './node-order.js';
import { type CheckOptions, validateCheckOptions } from './options.js';
import { countBelow, proveForReport, reportValidity } from './report.js';

export interface CheckReport extends JudgedReport {
  /** Cells that are listed inside out. In 3D they count as invalid; in 2D, where they are clockwise, they do not. */
  mirrored: number;
  /** Hartmann's smallest sub-cell volume over the largest: the worst ratio, and the cells where it is not positive. */
  subCells: { worstRatio: number; negative: number };
  groups: GroupSize[];
  /** Only with CAD. */
  cad?: CadFit & { scale: number };
  seconds: Record<string, number>;
}

/** Proves each cell valid or invalid, looks for overlaps, and tabulates the mesh's regularity and quality. */
export async function check(mesh: Mesh, options: CheckOptions = {}): Promise<CheckReport> {
  validateCheckOptions(options);
  return withRun(options, async (run) => {
    const { pool, stages } = run;
    const clockwise = mesh.dimension === 2 ? findMirrored(mesh) : undefined;
    const overlapsGiven = beginOverlaps({ mesh: clockwise ? orient(mesh, clockwise).mesh : mesh }, undefined, pool);
    const proof = await stages.run('prove', (advance) =>
      proveForReport(mesh, pool, options, { mirrored: clockwise, subCells: true }, advance),
    );
    const flags = mesh.dimension === 3 && unprovedCells(proof).length > 0 ? findMirrored(mesh) : clockwise;
    const mirrored = noteMirrored(mesh, flags, options);
    const overlaps = await stages.run('overlaps', () => overlapsGiven(proof));
    const misordered = await diagnoseNodeOrder(mesh, proof);
    if (misordered) options.onNote?.(misordered);
    const { subCellRatio } = proof;
    return {
      ...reportValidity(mesh, proof, overlaps, options, clockwise),
      groups: groupSizes(mesh),
      belowMinQuality: countBelow(proof, options.minQuality),
      mirrored,
      subCells: {
        worstRatio: smallest(subCellRatio),
        negative: subCellRatio.reduce((count, ratio) => count + Number(ratio <= 0), 0),
      },
      cad: options.cad && (await fitToCad(flags ? orient(mesh, flags).mesh : mesh, options, run)),
      seconds: stages.seconds,
    };
  });
}

/** Returns how many cells are flagged. */
function noteMirrored({ dimension }: Mesh, flags: Uint8Array | undefined, { onNote }: Listener): number {
  if (!flags) return 0;
  const how =
    dimension === 2 ? 'listed clockwise, and judged as if they were not' : 'listed inside out, which makes J negative';
  onNote?.(`Of the cells, ${counted(sum(flags), 'is', 'are')} ${how}. "camber curve" turns them round.`);
  return sum(flags);
}

async function fitToCad(mesh: Mesh, options: CheckOptions, run: Run): Promise<CheckReport['cad']> {
  const fitted = await fitToGeometry(connectAsListed(mesh), options, run);
  const fits = await run.stages.run('measure', beginFits(fitted, run.pool));
  return { ...summariseFit(fitted, fits), scale: fitted.cadScale };
}
