/** Which regions hold a fluid, and so get boundary layers. */
import { CamberError } from '../../base/errors.js';
import type { Listener } from '../../base/progress.js';
import { formatList } from '../../base/wording.js';
import type { Role } from '../../mesh/meanings.js';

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

/** `isCalledFluid` may know more words than "fluid". */
export function chooseFluid<Region extends NamedRegion>(
  regions: Region[],
  names: string[] | undefined,
  source: string,
  isCalledFluid = (name: string): boolean => /fluid/i.test(name),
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

/** For a mesh of several regions that meet, all of which were taken for fluids without being named so. */
export function noteAllFluid(regions: string[], { onNote }: Listener): void {
  onNote?.(
    `All the regions (${formatList(regions, 12)}) are taken for fluids, so their interfaces have no layers. Name the fluids with --fluid.`,
  );
}
