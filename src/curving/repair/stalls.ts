/**
 * The invalid cells that a wide patch has left as they were. Another wide patch round them, with another seed or more rings, is
 * taken to end at the same minimum. That is not certain, but among stacks each takes seconds to get there.
 */

import { FIXED } from '../../association/sites.js';
import type { Cells } from '../../mesh/mesh.js';
import { VALID } from '../../validity/jacobian/prover.js';
import type { RepairState } from './improve.js';
import type { Attempt, Patch } from './patch.js';

/** A patch is wide from this many rings on. */
const WIDE_RINGS = 2;
/** With no more nodes than this it is cheap enough to try anyway. */
const CHEAP_NODES = 500;

export class Stalls {
  /** For each such cell: its quality then, and the ceiling on gaps that held. Once either is another, it is worth a new try. */
  private readonly stalled = new Map<number, { quality: number; ceiling: Attempt['ceiling'] }>();

  constructor(
    private readonly state: Pick<RepairState, 'proof' | 'siteOf'>,
    private readonly cells: Cells,
  ) {}

  /** Takes a patch that changed nothing. The cells at its rim were held by their other nodes, and so have not been tried. */
  add({ attempt, cells, movingCounts }: Patch): void {
    if (attempt.rings < WIDE_RINGS) return;
    const { proof, siteOf } = this.state;
    for (const [k, cell] of cells.entries()) {
      if (proof.verdict[cell] === VALID) continue;
      const movable = this.cells.nodesOf(cell).filter((node) => siteOf[node] !== FIXED);
      if (movingCounts[k] === movable.length)
        this.stalled.set(cell, { quality: proof.quality[cell], ceiling: attempt.ceiling });
    }
  }

  /** A patch with invalid cells is judged by those alone, so it can gain nothing if all of them have stalled. */
  isFutile({ attempt, nodes, cells }: Patch): boolean {
    if (attempt.rings < WIDE_RINGS || nodes.length <= CHEAP_NODES) return false;
    const { verdict, quality } = this.state.proof;
    const hasStalled = (cell: number): boolean => {
      const last = this.stalled.get(cell);
      return last?.quality === quality[cell] && last.ceiling === attempt.ceiling;
    };
    const invalid = cells.filter((cell) => verdict[cell] !== VALID);
    return invalid.length > 0 && invalid.every(hasStalled);
  }
}
