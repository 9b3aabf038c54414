/** Which regions hold a fluid, and so get boundary layers. */
import { CamberError } from '../../base/errors.js';
import { formatList } from '../../base/wording.js';
import type { Role } from '../../mesh/roles.js';

export interface FluidOptions {
  /** The regions that get layers. Unless given: those that the file types as fluid, or else those called fluid, or else all. */
  fluid?: string[];
}

export interface NamedRegion {
  name: string;
  /** Other names that select it. */
  aliases?: string[];
  role?: Role;
}

const hasFluidInName = (name: string): boolean => /fluid/i.test(name);

/** In CAD, a fluid is as often called by its medium. "AirDuct" and "oil pan" are not among these. */
export const isFluidInCad = (name: string): boolean =>
  hasFluidInName(name) ||
  /^((hot|cold)[\W_]*)?(air|water|oil|gas|coolant)([\W_]*(domain|volume|region|hot|cold))?[\W_\d]*$/i.test(name);

/** `isCalledFluid` may know more words than "fluid". */
export function chooseFluid<Region extends NamedRegion>(
  regions: Region[],
  names: string[] | undefined,
  source: string,
  isCalledFluid = hasFluidInName,
): Set<Region> {
  const called = (name: string): Region[] => {
    const own = regions.filter((region) => region.name === name);
    const found = own.length > 0 ? own : regions.filter(({ aliases }) => aliases?.includes(name));
    if (found.length > 0) return found;
    const known = formatList([...new Set(regions.map((region) => region.name))], 20);
    throw new CamberError(
      `${source}: no region is called "${name}". ${known ? `The regions are ${known}` : 'The cells are in no group'}.`,
    );
  };
  if (names?.length) return new Set(names.flatMap(called));
  const choices = regions.some(({ role }) => role === 'solid')
    ? [regions.filter(({ role }) => role !== 'solid')]
    : [regions.filter(({ name }) => isCalledFluid(name)), regions.filter(({ name }) => !/solid/i.test(name))];
  return new Set(choices.find(({ length }) => length > 0) ?? regions);
}

/** The regions that are meshed. */
export function keptRegions<Region extends NamedRegion>(
  regions: Region[],
  fluid: Set<Region>,
  source: string,
  options: FluidOptions & { onlyFluid?: boolean },
): Region[] {
  if (!options.onlyFluid) return regions;
  const names = [...new Set(regions.map(({ name }) => name))];
  if (!options.fluid?.length && fluid.size === regions.length && names.length > 1 && !names.every(isFluidInCad))
    throw new CamberError(
      `${source}: --only-fluid: the names do not tell which regions are fluids. Choose them with --fluid, from ${formatList(names, 20)}.`,
    );
  return regions.filter((region) => fluid.has(region));
}
