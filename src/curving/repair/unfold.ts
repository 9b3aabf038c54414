/**
 * A wall face can fold over on its surface while its cell keeps J > 0, and then it crosses its neighbour. Such faces are
 * repaired again, this time as surface cells too.
 */
import { smallest } from '../../base/arrays.js';
import type { Pool } from '../../parallel/pool.js';
import { unprovedCells } from '../../validity/jacobian/proof.js';
import type { Goals } from './goals.js';
import { type RepairState, reprove } from './improve.js';
import type { Neighbourhood } from './patch.js';
import { repair } from './repair.js';

/** Returns the cells that moved: none, if that would have left one invalid. */
export async function unfoldWalls(
  state: RepairState,
  goals: Goals,
  around: Neighbourhood,
  crossing: number[],
  pool: Pool,
): Promise<Set<number>> {
  const { mesh, proof } = state;
  const [before, invalid] = [mesh.points.slice(), unprovedCells(proof).length];
  const guarded = around.ring(crossing);
  // The cells have had their repair, so they only have to get back what the unfolding takes.
  const limits = new Map(goals.limits);
  for (const cell of around.ring(guarded))
    limits.set(cell, Math.min(limits.get(cell) ?? 1, Math.max(goals.required, proof.quality[cell])));
  const common = Math.min(goals.common, Math.max(goals.required, smallest(proof.quality)));
  reprove({ ...state, guarded }, around.cells, guarded);
  const moved = await repair({ ...state, guarded }, { ...goals, limits, common }, around, pool, { only: guarded });
  reprove(state, around.cells, guarded);
  if (unprovedCells(proof).length <= invalid) return moved;
  mesh.points.set(before);
  reprove(state, around.cells, moved);
  return new Set();
}
