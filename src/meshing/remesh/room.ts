/** Refuses a mesh that would not fit, before the work and while it grows. */

import { sum } from '../../base/arrays.js';
import { CamberError } from '../../base/errors.js';
import { formatCount, formatNumber } from '../../base/wording.js';
import { nodeCount } from '../../reference/lattice.js';
import type { Shape } from '../../reference/shapes.js';
import { memoryShortage, meshMemory } from '../options.js';

/** Bytes for each cell that remeshing takes on top of the mesh, rounded up from the peaks of runs with up to a million cells. */
const WORKING_BYTES = { 2: 1000, 3: 500 };

export function refuseHuge(blocks: { shape: Shape; count: number }[], order: number): void {
  const cells = sum(blocks.map(({ count }) => count));
  const working = sum(blocks.map(({ shape, count }) => count * WORKING_BYTES[shape.dimension as 2 | 3]));
  // Elements hold their nodes in arrays that 32-bit integers index, and a workpiece's journal takes 8 numbers for each simplex.
  const isCountable = blocks.every(({ shape, count }) => count * Math.max(12, nodeCount(shape, order)) < 2 ** 31);
  const shortage = isCountable ? memoryShortage(working + meshMemory(blocks, order, order > 1)) : 'which is too many';
  if (!shortage) return;
  const about = cells < 1e12 ? formatCount(Number(cells.toPrecision(2))) : formatNumber(cells, 2);
  throw new CamberError(
    `The metric asks for about ${about} cells, ${shortage}. Choose larger sizes${order > 1 && isCountable ? ' or a lower order' : ''}, and check that they are in the mesh's units.`,
  );
}
