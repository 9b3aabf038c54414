/** The walls of planar geometry. */
import { isCalledNoWall, isCalledWall } from '../../mesh/meanings.js';
import type { Role } from '../../mesh/roles.js';
import { type Boundary, chooseWalls, type WallChoice } from '../walls/choose.js';
import { IN_LINE } from '../walls/sides.js';
import type { Layout, StrandGroup } from './layout.js';
import { cornerAngle, type Use } from './strand.js';

export const roleOfGroup = ({ name, isBody }: StrandGroup): Role | undefined =>
  isBody && !isCalledNoWall(name) && !isCalledWall(name) ? 'body' : undefined;

/** A use is a strand as one region sees it. */
export function findWalls(layout: Layout, names: string[] | undefined, source: string): WallChoice<Use> {
  const { regions, borders, groups, periodic } = layout;
  const paired = new Set(periodic.flatMap((pair) => [pair.source, pair.image]));
  const described = new Map<Use, Boundary>();
  for (const region of regions)
    for (const use of region.loops.flat()) {
      const group = groups.get(use.strand) as StrandGroup;
      const other = borders.get(use.strand)?.find((own) => own !== region);
      described.set(use, {
        ...{ names: [group.name], plain: group.plain, role: roleOfGroup(group) },
        ...{ isPeriodic: paired.has(use.strand), isWetted: region.isFluid },
        beyond: !other ? 'nothing' : other.name === region.name ? 'itself' : other.isFluid ? 'fluid' : 'solid',
      });
    }
  const holes = new Set(regions.flatMap(({ loops }) => loops.slice(1).flat()));
  return chooseWalls(
    {
      parts: [...described.keys()],
      describe: (use) => described.get(use) as Boundary,
      isHole: (use) => holes.has(use),
      source,
    },
    names,
  );
}

/** The symmetry lines and slip walls that continue a wall, or continue one of those. */
export function usesInLine({ regions }: Layout, { walls, slipping }: WallChoice<Use>): Use[] {
  const reached = new Set(walls);
  const joints = regions
    .flatMap(({ loops }) => loops)
    .flatMap((loop) => loop.map((use, k) => [loop.at(k - 1) as Use, use]))
    .filter(([before, after]) => Math.abs(cornerAngle(before, after) - Math.PI) < IN_LINE);
  for (const use of reached)
    for (const joint of joints.filter((own) => own.includes(use)))
      for (const other of joint) if (slipping.includes(other)) reached.add(other);
  return slipping.filter((use) => reached.has(use));
}
