/** The regions of a solid's mesh: their names, which hold a fluid, and which volumes are left out. */
import { cheapest, groupedBy, sum } from '../../base/arrays.js';
import type { Listener } from '../../base/progress.js';
import { counted, formatList, formatPoint } from '../../base/wording.js';
import type { Cad } from '../../cad/model/model.js';
import { asGroupName } from '../../cad/names.js';
import { between, pointAt } from '../../numerics/dense/vector.js';
import { joinBoxes } from '../../numerics/spatial/box-tree.js';
import type { MeshOptions } from '../options.js';
import { chooseFluid, isFluidInCad, keptRegions } from '../walls/fluid.js';
import type { Origins } from './origins.js';
import type { Surface, Volume } from './survey.js';

export interface Region {
  name: string;
  /** Whether the name is from the CAD. */
  isNamed: boolean;
  isFluid: boolean;
  /** Those that are meshed. */
  volumes: Volume[];
}

export interface Regions {
  /** Those that are meshed. */
  kept: Region[];
  /** Of every volume but the sealed pockets. */
  regionOf: Map<Volume, Region>;
  dropped: Volume[];
}

/** For each solid, its name as a group. Solids of one name are numbered. */
export function namesOfSolids({ solids = [] }: Cad): (string | undefined)[] {
  const names = solids.map(({ name }) => name && asGroupName(name));
  const taken = new Set(names);
  return names.map((name) => {
    if (!name || names.indexOf(name) === names.lastIndexOf(name)) return name;
    let number = 1;
    while (taken.has(`${name}-${number}`)) number++;
    taken.add(`${name}-${number}`);
    return `${name}-${number}`;
  });
}

const centreOf = (volumes: Volume[]): string => {
  const box = joinBoxes(volumes.flatMap(({ surfaces }) => surfaces.map((own) => own.box)));
  return formatPoint(between(pointAt(box, 0), pointAt(box, 1), 0.5));
};

function notePockets(pockets: Volume[], { onNote }: Listener): void {
  if (pockets.length === 0) return;
  onNote?.(
    `The mesh leaves out ${counted(pockets.length, 'sealed pocket')} that the flow cannot reach, ${pockets.length > 1 ? 'the first ' : ''}round ${centreOf([pockets[0]])}.`,
  );
}

/** The flow round the bodies is one region. */
export function regionRound(
  { cad, survey }: Origins,
  isFarfield: (surface: Surface) => boolean,
  options: MeshOptions,
): Regions {
  const volumes = survey.volumes.filter(({ surfaces }) => surfaces.some(isFarfield));
  const region = { name: 'domain', isNamed: false, isFluid: true, volumes };
  chooseFluid([region], options.fluid, `${cad.name}: --fluid with --farfield`);
  const dropped = survey.volumes.filter((volume) => !volumes.includes(volume));
  notePockets(dropped, options);
  return { kept: [region], regionOf: new Map(volumes.map((volume) => [volume, region])), dropped };
}

/** Each solid is a region. What several share goes to the smallest, as a body does that stands in an uncut box of air. */
export function regionsWithin(origins: Origins, options: MeshOptions): Regions {
  const { cad, survey } = origins;
  const names = [...namesOfSolids(cad), ...origins.partition.closing.solids.map(() => undefined)];
  const sizes = names.map((_, solid) =>
    sum(survey.volumes.map(({ size, solids }) => (solids.includes(solid) ? size : 0))),
  );
  const ownerOf = (volume: Volume): number => cheapest(volume.solids, (solid) => sizes[solid]) as number;
  const sets = groupedBy(survey.volumes, ownerOf).sort(([a], [b]) => ownerOf(a) - ownerOf(b));
  const regions = sets.map((volumes) => {
    const solid = ownerOf(volumes[0]);
    const number = solid + 1;
    return {
      name: names[solid] ?? (sets.length > 1 ? `region-${number}` : 'domain'),
      aliases: [asGroupName(cad.solids?.[solid]?.name ?? ''), `${number}`, 'domain'],
      ...{ isNamed: names[solid] !== undefined, isFluid: false, volumes },
    };
  });
  const regionOf = new Map<Volume, Region>(
    regions.flatMap((region) => region.volumes.map((own) => [own, region] as const)),
  );
  for (const own of groupedBy(survey.volumes, (volume) => volume.solids.join())) {
    const overlapping = own[0].solids.map((solid) => names[solid] ?? `number ${solid + 1}`);
    if (overlapping.length > 1)
      options.onNote?.(
        `The solids ${formatList(overlapping, 6, ' and ')} overlap round ${centreOf(own)}. What they share goes to the smallest, as ${regionOf.get(own[0])?.name}.`,
      );
  }
  const fluid = chooseFluid(regions, options.fluid, `${cad.name}: --fluid`, isFluidInCad);
  for (const region of fluid) region.isFluid = true;
  const kept = keptRegions(regions, fluid, cad.name, options);
  if (options.onlyFluid) {
    // A hollow body that overlaps the fluid cuts a pocket off it.
    const isEnclosed = ({ outerShell }: Volume): boolean =>
      [...outerShell].every(({ volumes }) => volumes.some((own) => !regionOf.get(own)?.isFluid));
    const pockets = kept.flatMap(({ volumes }) => (volumes.every(isEnclosed) ? [] : volumes.filter(isEnclosed)));
    for (const region of kept) region.volumes = region.volumes.filter((volume) => !pockets.includes(volume));
    notePockets(pockets, options);
  }
  const meshed = new Set(kept.flatMap(({ volumes }) => volumes));
  return { kept, regionOf, dropped: survey.volumes.filter((volume) => !meshed.has(volume)) };
}
