/** No run is on a mesh that has not been judged. */
import { check } from '../../checking/check.js';
import type { Verdict } from '../../checking/report.js';
import type { RunOptions, WallFit, Walls } from './walls.js';

/** Curving has proved its own result. A mesh that is used as it is, or with straight cells, is proved here. */
export async function proveWalls(
  { mesh, fit }: Walls,
  { threads, signal, onNote }: RunOptions,
): Promise<Partial<WallFit>> {
  if (!fit) return {};
  const whole: Verdict = fit.validity ?? (await check(mesh, { threads, signal, onNote, degrees: [], worstCells: 0 }));
  const { valid, cells, invalid, undecided, worst, overlaps, undecidedOverlaps, overlapping, exempt } = whole;
  if (!valid) onNote?.('The mesh is not valid. The run goes on, but its figures are not to be trusted.');
  const validity = { valid, cells, invalid, undecided, worst, overlaps, undecidedOverlaps, overlapping, exempt };
  return { ...fit, valid, validity };
}
