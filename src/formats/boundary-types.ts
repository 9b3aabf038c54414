/** What the boundary types of other programs mean for boundary layers. A type that is not listed says nothing. */
import type { Role } from '../mesh/roles.js';

const firstMatch = (rules: [RegExp, Role][], type: string): Role | undefined =>
  rules.find(([pattern]) => pattern.test(type))?.[1];

const FLUENT_WORDS: [RegExp, Role][] = [
  [/^wall$/, 'wall'],
  [/^(symmetry|axis)$/, 'symmetry'],
  [/^(periodic|shadow|periodic-shadow)$/, 'periodic'],
  [/inlet|outlet|outflow|far-field|vent$|fan$|^(interface|overset|porous-jump|radiator)$/, 'open'],
  [/^fluid$/, 'fluid'],
  [/^solid$/, 'solid'],
];
const FLUENT_NUMBERS: [RegExp, Role][] = [
  [/^3$/, 'wall'],
  [/^(7|37)$/, 'symmetry'],
  [/^(8|12)$/, 'periodic'],
  [/^(4|5|9|10|14|20|24|36)$/, 'open'],
];

/** A zone's type is a number in the header of its faces, and a word beside its name. Fluent goes by the word. */
export const fluentRole = (word = '', number?: number): Role | undefined =>
  firstMatch(FLUENT_WORDS, word) ?? firstMatch(FLUENT_NUMBERS, `${number}`);

const CGNS_TYPES: [RegExp, Role][] = [
  [/^BCWallInviscid/, 'slip'],
  [/^BCWall/, 'wall'],
  [/^BC(Symmetry|AxisymmetricWedge|Degenerate)/, 'symmetry'],
  [/^BC(Inflow|Outflow|Tunnel|Farfield|Extrapolate)/, 'open'],
];

export const cgnsRole = (type = ''): Role | undefined => firstMatch(CGNS_TYPES, type);

/** FUN3D's conditions have four digits. Those with fewer are USM3D's and VGRID's, which FUN3D reads too. */
const MAPBC_NUMBERS: [RegExp, Role][] = [
  [/^(4\d{3}|4)$/, 'wall'],
  [/^(3\d{3}|5|44|55)$/, 'slip'],
  [/^(602\d|666\d|1)$/, 'symmetry'],
  [/^61\d\d$/, 'periodic'],
  [/^([57]\d{3}|[023]|[1-4]0[1-3])$/, 'open'],
];

export const mapbcRole = (condition: number): Role | undefined => firstMatch(MAPBC_NUMBERS, `${condition}`);

const NEUTRAL_MAP_TYPES: [RegExp, Role][] = [
  [/tangency|inviscid|(?<!no.?)slip/i, 'slip'],
  [/viscous|no.?slip|wall/i, 'wall'],
  [/symmetry|axis|pole|singular/i, 'symmetry'],
  [/periodic/i, 'periodic'],
  [/far.?field|inflow|outflow|inlet|outlet|pressure|riem|extrap|free.?stream|one.to.one|patched/i, 'open'],
];

export const neutralMapRole = (type: string): Role | undefined => firstMatch(NEUTRAL_MAP_TYPES, type);
