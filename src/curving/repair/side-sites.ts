/** The sites of the sides that are on the skin. A surface mesh has each cell's site on its first side. */

import { FIXED } from '../../association/sites.js';
import { firstFrom, sharedCopy, sharedIntegers } from '../../base/arrays.js';
import { SIDES } from '../../mesh/topology/topology.js';

export interface SideSites {
  /** In ascending order. */
  sides: Int32Array;
  sites: Int32Array;
}

export const noSideSites = (): SideSites => ({ sides: new Int32Array(), sites: new Int32Array() });

/** Element k of the skin lies on `sides[k]`. Without them, it is cell k. */
export function sideSitesOf(elementSite: Int32Array, sides?: Int32Array): SideSites {
  if (!sides) return { sides: sharedCopy(elementSite.map((_, cell) => SIDES * cell)), sites: elementSite };
  const own = { sides: sharedCopy(sides).sort(), sites: sharedIntegers(sides.length) };
  for (let element = 0; element < sides.length; element++)
    own.sites[firstFrom(own.sides, sides[element])] = elementSite[element];
  return own;
}

/** The sides of a cell that have a site. */
export function sitedSides({ sides, sites }: SideSites, cell: number): { side: number; site: number }[] {
  const found: { side: number; site: number }[] = [];
  for (let at = firstFrom(sides, SIDES * cell); at < sides.length && sides[at] < SIDES * (cell + 1); at++)
    if (sites[at] !== FIXED) found.push({ side: sides[at], site: sites[at] });
  return found;
}
