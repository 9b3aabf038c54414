/** Names the outside of a solid's mesh by where it lies. */
import { range } from '../../base/arrays.js';
import { AXES, type Axis, BOX_SIDES, ON_SIDE } from '../../mesh/plain-names.js';
import { DisjointSets } from '../../numerics/disjoint-sets.js';
import { boxDiagonal, joinBoxes } from '../../numerics/spatial/box-tree.js';
import type { Surface } from './survey.js';

/**
 * A plane surface on the box round everything is named after that side, or `farfield` if the box is ours. If there are holes,
 * those are the `wall` and the rest is `outer`. Otherwise all the rest is the `wall`.
 */
export function plainNames(
  outside: Surface[],
  nodeCount: number,
  { farfield, symmetry }: { farfield?: number; symmetry?: Axis },
): Map<Surface, string> {
  const shells = new DisjointSets(nodeCount);
  for (const { triangles } of outside)
    for (const nodes of triangles) for (const node of nodes) shells.join(triangles[0][0], node);
  const shellOf = ({ triangles }: Surface): number => shells.find(triangles[0][0]);
  const whole = joinBoxes(outside.map(({ box }) => box));
  const isAt = (value: number, side: number): boolean => Math.abs(value - whole[side]) <= ON_SIDE * boxDiagonal(whole);
  const outerShells = new Set(outside.filter(({ box }) => box.some(isAt)).map(shellOf));
  const hasHoles = outside.some((surface) => !outerShells.has(shellOf(surface)));
  const nameOf = (surface: Surface): string => {
    const side = range(6).find((k) => isAt(surface.box[(k + 3) % 6], k));
    if (side === undefined) return !farfield && hasHoles && outerShells.has(shellOf(surface)) ? 'outer' : 'wall';
    if (AXES[side % 3] === symmetry && isAt(0, side)) return 'symmetry';
    return farfield ? 'farfield' : BOX_SIDES[side];
  };
  return new Map(outside.map((surface) => [surface, nameOf(surface)]));
}
