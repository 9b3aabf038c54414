/** Puts the surfaces of a solid's mesh in groups, and says what each is. */
import { cheapest, groupedBy } from '../../base/arrays.js';
import type { Listener } from '../../base/progress.js';
import { formatList } from '../../base/wording.js';
import { looseFaces } from '../../cad/model/solids.js';
import { asGroupName } from '../../cad/names.js';
import { isCalledNoWall, isCalledOpen, isCalledWall, withMeanings } from '../../mesh/meanings.js';
import type { Mesh } from '../../mesh/mesh.js';
import { isCalledPeriodic } from '../../mesh/periodic/by-name.js';
import { type Axis, BOX_SIDES, isPlainName } from '../../mesh/plain-names.js';
import type { Role } from '../../mesh/roles.js';
import { boxDiagonal } from '../../numerics/spatial/box-tree.js';
import { findEnds } from './ends.js';
import type { Origins } from './origins.js';
import { plainNames } from './plain-sides.js';
import { namesOfSolids, type Region, type Regions } from './regions.js';
import type { Surface, Volume } from './survey.js';

/** A surface on the outside of the mesh, or between two of its regions. */
export interface Face {
  surface: Surface;
  /** The one or two that it bounds. */
  volumes: Volume[];
  regions: Region[];
  name: string;
  /** Whether the name is a person's. */
  isNamed: boolean;
  /** An interface has none. */
  plain?: string;
  /** The same for all of a group. */
  role?: Role;
}

export interface Naming extends Listener {
  /** By CAD face, the names that the user gave. */
  selected: Map<number, string>;
  plainGroups?: boolean;
  farfield?: number;
  symmetry?: Axis;
}

export function nameFaces(origins: Origins, { kept, regionOf }: Regions, naming: Naming): Face[] {
  const { surfaces, rough } = origins.survey;
  const meshed = new Set(kept.flatMap(({ volumes }) => volumes));
  const faces = surfaces.flatMap((surface): Face[] => {
    const volumes = surface.volumes.filter((volume) => meshed.has(volume));
    const regions = kept.filter((region) => volumes.some((volume) => regionOf.get(volume) === region));
    return volumes.length > 0 && regions.length === volumes.length
      ? [{ surface, volumes, regions, name: '', isNamed: false }]
      : [];
  });
  const outside = faces.filter(({ volumes }) => volumes.length === 1);
  const plain = plainNames(
    outside.map(({ surface }) => surface),
    rough.nodeIds.length,
    naming,
  );
  for (const face of outside) face.plain = plain.get(face.surface);
  takeGivenNames(faces, origins, naming);
  nameInterfaces(faces);
  nameBodies(outside, origins, regionOf, naming);
  const ends = naming.farfield ? [] : [...meshed].flatMap((volume) => endsOf(volume, outside, origins));
  nameByPlace(outside, ends);
  giveRoles(outside, new Set(ends.flat()));
  return faces;
}

/** A loose face lies over a solid's own, and a small one over a large one. The user's choice lies over a face of its size. */
function takeGivenNames(faces: Face[], origins: Origins, { selected, plainGroups, onNote }: Naming): void {
  const [{ cad }, loose] = [origins, looseFaces(origins.cad)];
  // Among plain groups, `wall` means what it does by shape.
  const names = cad.faces.map(
    ({ name = '' }, face) => selected.get(face) ?? (plainGroups && isPlainName(name) ? '' : asGroupName(name)),
  );
  if (!names.some(Boolean)) return;
  const depthOf = (face: number): number =>
    selected.has(face) || loose.has(face) ? -(selected.has(face) ? 1.01 : 1) / boxDiagonal(cad.faces[face].box) : 0;
  const nameOn = (surface: Surface): string | undefined =>
    names[
      cheapest(
        origins.facesUnder(surface).filter((face) => names[face]),
        depthOf,
      ) ?? -1
    ];
  for (const face of faces.filter(({ plain }) => plain !== 'farfield')) face.name = nameOn(face.surface) ?? '';
  // A plane of symmetry is never a part of another group.
  const elsewhere = new Set(faces.filter(({ plain }) => plain !== 'symmetry').map(({ name }) => name));
  for (const face of faces) {
    if (face.plain === 'symmetry' && elsewhere.has(face.name)) face.name = '';
    face.isNamed = face.name !== '';
  }
  const used = new Set(faces.map(({ name }) => name));
  const found = new Set(
    origins.survey.surfaces.flatMap((surface) => origins.facesUnder(surface).map((face) => names[face])),
  );
  const unused = names.filter((name, face) => name && !used.has(name) && (selected.has(face) || !found.has(name)));
  if (unused.length > 0)
    onNote?.(
      `There is no group for ${formatList([...new Set(unused as string[])], 12)}: no boundary or interface of the mesh lies there.`,
    );
}

function nameInterfaces(faces: Face[]): void {
  const nameOf = ({ regions }: Face): string => ['interface', ...regions.map(({ name }) => name)].join('-');
  const interfaces = faces.filter(({ regions }) => regions.length > 1);
  const sets = groupedBy(interfaces, nameOf);
  for (const [k, own] of sets.entries()) {
    const whole = nameOf(own[0]);
    const name = sets.length === 1 ? 'interface' : asGroupName(whole) === whole ? whole : `interface-${k + 1}`;
    for (const face of own) face.name ||= name;
  }
}

/** Where the flow goes round several bodies that are not meshed, each that has a name is a group. A lone body is the `wall`. */
function nameBodies(outside: Face[], origins: Origins, regionOf: Regions['regionOf'], { farfield }: Naming): void {
  const names = namesOfSolids(origins.cad);
  const bodyAt = ({ surface, volumes, plain }: Face): { key: unknown; name?: string } | undefined => {
    if (farfield) {
      const [solid] = plain === 'wall' && names.length > 1 ? origins.solidsUnder(surface) : [];
      return solid === undefined ? undefined : { key: solid, name: names[solid] };
    }
    const region = regionOf.get(surface.volumes.find((volume) => volume !== volumes[0]) as Volume);
    return region && { key: region, name: region.isNamed ? region.name : undefined };
  };
  const bodies = outside.map(bodyAt);
  const areSeveral = new Set(bodies.flatMap((body) => (body ? [body.key] : []))).size > 1;
  for (const [k, face] of outside.entries()) {
    const body = bodies[k];
    if (!body || face.isNamed) continue;
    Object.assign(face, { name: (areSeveral && body.name) || 'wall', role: 'body' });
  }
}

/** Where two openings have names, the unnamed faces are taken to be none. */
function endsOf(volume: Volume, outside: Face[], origins: Origins): Face[][] {
  const own = new Map(outside.filter(({ volumes }) => volumes[0] === volume).map((face) => [face.surface, face]));
  const faces = [...own.values()];
  if (!faces[0]?.regions[0].isFluid) return [];
  const keyOf = (surface: Surface): string | undefined => {
    const face = own.get(surface);
    return face && !face.role && face.plain !== 'symmetry' && !isCalledWall(face.name) ? face.name : undefined;
  };
  const ends = findEnds(origins, volume, keyOf).map((end) => end.map((surface) => own.get(surface) as Face));
  const openings = [...ends.flat(), ...faces.filter(({ name }) => isCalledOpen(name))].filter(({ isNamed }) => isNamed);
  if (new Set(openings.map(({ name }) => name)).size > 1) return ends.filter(([{ isNamed }]) => isNamed);
  const beside = openings.flatMap(({ surface }) => surface.rim.map((edge) => volume.across.get(edge)?.surface));
  return ends.filter((end) => end.every(({ surface, isNamed }) => isNamed || !beside.includes(surface)));
}

/** A side of the box is split between its regions, and between the ends that lie on it. */
function nameByPlace(outside: Face[], ends: Face[][]): void {
  const [unnamed, hasFarfield] = [
    outside.filter(({ name }) => !name),
    outside.some(({ plain }) => plain === 'farfield'),
  ];
  const isOnBox = ({ plain = '' }: Face): boolean => BOX_SIDES.includes(plain);
  for (const face of unnamed) {
    const { surfaces, outerShell } = face.volumes[0];
    const isRoundHoles =
      !hasFarfield && face.plain === 'wall' && outerShell.has(face.surface) && outerShell.size < surfaces.length;
    const isShared =
      isOnBox(face) && unnamed.some(({ plain, regions }) => plain === face.plain && regions[0] !== face.regions[0]);
    face.name = isShared
      ? asGroupName(`${face.plain}-${face.regions[0].name}`)
      : isRoundHoles
        ? 'outer'
        : (face.plain as string);
  }
  const taken = new Set(outside.map(({ name }) => name));
  const stemOf = ([face]: Face[]): string => (isOnBox(face) ? face.name : 'end');
  for (const alike of groupedBy(
    ends.filter(([{ isNamed }]) => !isNamed),
    stemOf,
  )) {
    const stem = stemOf(alike[0]);
    if (isOnBox(alike[0][0]) && outside.filter(({ name }) => name === stem).length === alike[0].length) continue;
    let number = 0;
    for (const end of alike) {
      do number++;
      while (taken.has(`${stem}-${number}`));
      for (const face of end) face.name = `${stem}-${number}`;
    }
  }
}

/** A name that says what a group is needs no role. */
function giveRoles(outside: Face[], ends: Set<Face>): void {
  for (const group of groupedBy(outside, ({ name }) => name)) {
    const [{ name }] = group;
    const roleOf = (): Role | undefined => {
      if (group.some(({ role }) => role === 'body')) return 'body';
      if (group.every(({ plain }) => plain === 'symmetry')) return name === 'symmetry' ? undefined : 'symmetry';
      if (isCalledNoWall(name) || isCalledPeriodic(name) || name === 'outer') return undefined;
      if (group.every((face) => ends.has(face))) return 'end';
      return group.some((face) => face.plain === 'wall' && !ends.has(face)) ? 'body' : undefined;
    };
    const role = roleOf();
    for (const face of group) face.role = role;
  }
}

/** The groups of faces go by the alphabet, and the regions come last. */
export function withGroups(mesh: Mesh, faces: Face[], regions: Region[]): Mesh {
  const sets = groupedBy(faces, ({ name }) => name).sort(([a], [b]) => (a.name < b.name ? -1 : 1));
  const ids = new Map([
    ...sets.flatMap((own, k) => own.map(({ surface }) => [`2 ${surface.tag}`, k + 1] as const)),
    ...regions.flatMap(({ volumes }, k) => volumes.map(({ tag }) => [`3 ${tag}`, sets.length + k + 1] as const)),
  ] as [string, number][]);
  const grouped = {
    ...mesh,
    entities: mesh.entities.map(({ dimension, id }) => ({
      dimension,
      id,
      groups: [ids.get(`${dimension} ${id}`) ?? []].flat(),
    })),
    groups: [
      ...sets.map(([{ name }], k) => ({ dimension: 2, id: k + 1, name })),
      ...regions.map(({ name }, k) => ({ dimension: 3, id: sets.length + k + 1, name })),
    ],
    periodic: [],
  };
  const hasSolids = regions.some(({ isFluid }) => !isFluid);
  return withMeanings(grouped, ({ id, name }) => {
    if (id > sets.length)
      return {
        role: hasSolids ? (regions[id - sets.length - 1].isFluid ? 'fluid' : 'solid') : undefined,
        plain: ['domain'],
      };
    const own = sets[id - 1];
    const { role } = own.find(({ plain }) => plain) ?? {};
    return {
      role:
        (role === 'body' && isCalledWall(name)) || (role === 'periodic' && isCalledPeriodic(name)) ? undefined : role,
      plain: [...new Set(own.flatMap(({ plain }) => plain ?? []))],
    };
  });
}
