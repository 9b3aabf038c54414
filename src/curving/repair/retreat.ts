/**
 * The last resort: pulls the cells that still fail towards a mesh in which they do not. That is the straight mesh for a
 * quadratic one, and the quadratic mesh for a higher order. So it always ends well.
 */
import { CellBuilder } from '../../mesh/as-built.js';
import { type RepairState, reprove } from './improve.js';
import type { Neighbourhood } from './patch.js';

/**
 * `fallback` holds the points of that mesh. `remainders` is the fraction of a node's offset from there that is left
 * after each pull, from 1 to 0. Returns the nodes that were moved.
 */
export function retreat(
  state: RepairState,
  around: Neighbourhood,
  failing: number[],
  isFailing: (cell: number) => boolean,
  fallback: Float64Array,
  remainders: number[],
): number[] {
  const { points } = state.mesh;
  const { cells } = around;
  const [pulls, builder] = [new Map<number, number>(), new CellBuilder(state.mesh, state.cellRules ?? {})];
  for (let open = failing.filter(isFailing); open.length > 0; ) {
    const core = around.withStacks(new Set(open));
    const nodes = new Set([...core].flatMap((cell) => [...cells.nodesOf(cell)].flatMap((node) => around.images(node))));
    let moved = false;
    for (const node of nodes) {
      const done = pulls.get(node) ?? 0;
      if (remainders[done] === 0) continue;
      pulls.set(node, done + 1);
      moved = true;
      const factor = remainders[done + 1] / remainders[done];
      for (let at = 3 * node; at < 3 * node + 3; at++) points[at] = fallback[at] + factor * (points[at] - fallback[at]);
    }
    if (!moved) break;
    const affected = [...around.ring(core)].filter((cell) => cells.nodesOf(cell).some((node) => nodes.has(node)));
    const changed = [...new Set([...affected, ...builder.apply(affected)])];
    reprove(state, cells, changed);
    open = changed.filter(isFailing);
  }
  return [...pulls.keys()];
}
