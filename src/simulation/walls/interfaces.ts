/** From a case's named boundaries to what each side of each cell meets. */

import { range } from '../../base/arrays.js';
import { suggest } from '../../base/nearest-word.js';
import type { Listener } from '../../base/progress.js';
import { counted, formatPoint } from '../../base/wording.js';
import type { FaceKind, Interface } from '../../dg/space/quadrature-layout.js';
import { boundaryOf, connectAsListed } from '../../fitted/connect.js';
import type { GeometryOptions } from '../../fitted/fit.js';
import type { ConnectedMesh } from '../../fitted/fitted.js';
import { centreOfNodes } from '../../mesh/measure.js';
import { Cells, type Group, groupLabel, groupsOf, type Mesh, type PeriodicLink } from '../../mesh/mesh.js';
import { completeLinks } from '../../mesh/periodic/links.js';
import { pairFaces } from '../../mesh/periodic/orbits.js';
import { boundarySides, facesOnSides } from '../../mesh/topology/boundary.js';
import { cellOfSide, faceOfSide, SIDES, sideNodes, type Topology } from '../../mesh/topology/topology.js';
import type { Case } from '../case/case.js';

/** For each entity, the index of its entry in `[boundaries]`, or -1. */
export function assignments({ settings }: Case, mesh: Mesh): number[] {
  const names = Object.keys(settings.boundaries);
  return mesh.entities.map((_, entity) => {
    const labels = groupsOf(mesh, entity).map(groupLabel);
    return names.findIndex((name) => labels.includes(name));
  });
}

export const wallGroups = ({ settings: { boundaries } }: Case): string[] =>
  Object.keys(boundaries).filter((name) => boundaries[name].type.endsWith('wall'));

/** What a case says of its geometry, as the options of `curve`. */
export const geometryOptionsOf = (flowCase: Case): GeometryOptions => ({
  cad: flowCase.cad,
  cadScale: flowCase.settings['cad-scale'],
  snap: flowCase.settings.snap,
  walls: wallGroups(flowCase),
});

export function checkGroups(flowCase: Case, { mesh, topology }: ConnectedMesh): void {
  const { settings, fault } = flowCase;
  const known = mesh.groups.filter(({ dimension }) => dimension === mesh.dimension - 1).map(groupLabel);
  const unknown = Object.keys(settings.boundaries).find((name) => !known.includes(name));
  if (unknown !== undefined)
    throw fault(['boundaries', unknown], `the mesh has no boundary group of this name. ${suggest(unknown, known)}`);
  const assigned = assignments(flowCase, mesh);
  const open = boundarySides(mesh, topology).filter(
    (side) => topology.across[side] < 0 && !(assigned[topology.faceEntity[side]] >= 0),
  );
  if (open.length === 0) return;
  const names = [...new Set(open.map((side) => topology.faceEntity[side]))].flatMap((entity) =>
    entity < 0 ? [] : groupsOf(mesh, entity).map(groupLabel),
  );
  if (names.length > 0)
    throw fault(
      ['boundaries'],
      `the group "${names[0]}" has no condition. Add a line for each of: ${[...new Set(names)].join(', ')}.`,
    );
  throw fault(
    ['mesh'],
    `${counted(open.length, 'boundary face is', 'boundary faces are')} in no group, the first at ${placeOf(mesh, open[0])}. Put every boundary in a named group.`,
  );
}

const placeOf = (mesh: Mesh, side: number): string =>
  formatPoint(centreOfNodes(mesh.points, sideNodes(new Cells(mesh), mesh.order, side)));

/** Groups that the case calls periodic are paired, whatever their names. */
export function withPeriodicLinks(
  { settings: { boundaries } }: Case,
  known: ConnectedMesh,
  { onNote }: Listener,
): Mesh {
  const { mesh } = known;
  const chosen = mesh.groups.filter(
    (group) => group.dimension === mesh.dimension - 1 && boundaries[groupLabel(group)]?.type === 'periodic',
  );
  if (chosen.length === 0) return mesh;
  const outside = boundaryOf(known);
  const linksWith = (own: Group[], periodic: PeriodicLink[], note?: Listener['onNote']): PeriodicLink[] => {
    const groups = own.map((group) => (chosen.includes(group) ? { ...group, name: `periodic ${group.name}` } : group));
    return completeLinks({ ...mesh, groups, periodic }, { ...outside, groups }, note);
  };
  const links = linksWith([], mesh.periodic, onNote);
  const withOwnNames = (note: string): void => onNote?.(note.replace('"periodic ', '"'));
  // Groups that only their names call periodic come last, so that they cannot take a chosen group's partner.
  return { ...mesh, periodic: linksWith(mesh.groups, linksWith(chosen, links), withOwnNames) };
}

/** Whether every face that the case calls periodic has its image. */
export function hasAllImages(flowCase: Case): boolean {
  const [{ mesh }, types] = [flowCase, Object.values(flowCase.settings.boundaries).map(({ type }) => type)];
  const [boundary, assigned] = [boundaryOf(connectAsListed(mesh)), assignments(flowCase, mesh)];
  const [faces, paired] = [
    new Cells(boundary),
    new Set(pairFaces(boundary, mesh.periodic).flatMap(({ image, source }) => [image, source])),
  ];
  return range(faces.count).every((face) => types[assigned[faces.entityOf(face)]] !== 'periodic' || paired.has(face));
}

export interface Interfaces {
  /** First one for each entry of `[boundaries]`, then the plain interior, then each periodic motion. */
  kinds: FaceKind[];
  /** The boundaries come first. */
  interfaces(): Iterable<Interface>;
}

/** `hanging` replaces the open sides between cells of two sizes: the small ones by its interfaces, the large ones by nothing. */
export function findInterfaces(
  flowCase: Case,
  { mesh, topology }: ConnectedMesh,
  hanging: Omit<Interface, 'kind'>[] = [],
): Interfaces {
  const types = Object.values(flowCase.settings.boundaries).map(({ type }) => type);
  const [cells, assigned] = [new Cells(mesh), assignments(flowCase, mesh)];
  const { across, faceEntity } = topology;
  const interior = types.length;
  const kinds: FaceKind[] = [...types.map((_, boundary) => ({ boundary })), {}];
  const conditionOf = (side: number): number => assigned[faceEntity[side]] ?? -1;
  const periodic = types.includes('periodic')
    ? periodicInterfaces(flowCase, mesh, topology, (side) => types[conditionOf(side)] === 'periodic', kinds)
    : [];
  function* interfaces(): Generator<Interface> {
    for (let side = 0; side < across.length; side++)
      if (conditionOf(side) >= 0 && types[conditionOf(side)] !== 'periodic') yield { side, kind: conditionOf(side) };
    yield* periodic;
    for (const own of hanging) yield { ...own, kind: interior };
    for (let side = 0; side < across.length; side++) {
      if (across[side] < side || conditionOf(side) >= 0) continue;
      const [nodes, cell] = [cells.nodesOf(cellOfSide(side)), cellOfSide(across[side])];
      yield {
        side,
        kind: interior,
        other: cornersIn(
          cells,
          cell,
          faceOfSide(cells, side).vertices.map((vertex) => nodes[vertex]),
        ),
      };
    }
  }
  return { kinds, interfaces };
}

function cornersIn(cells: Cells, cell: number, vertices: number[]): Interface['other'] {
  const nodes = cells.nodesOf(cell);
  return { cell, corners: vertices.map((vertex) => cells.blockOf(cell).shape.vertices[nodes.indexOf(vertex)]) };
}

/** Adds a kind for each motion. */
function periodicInterfaces(
  { fault }: Case,
  mesh: Mesh,
  topology: Topology,
  isPeriodic: (side: number) => boolean,
  kinds: FaceKind[],
): Interface[] {
  const cells = new Cells(mesh);
  const sides = boundarySides(mesh, topology).filter(isPeriodic);
  const boundary = facesOnSides(mesh, topology, sides);
  const [faces, pairs] = [new Cells(boundary), pairFaces(boundary, mesh.periodic)];
  const paired = new Set(pairs.flatMap(({ image, source }) => [image, source]));
  const lonely = sides.find((_, face) => !paired.has(face));
  if (lonely !== undefined)
    throw fault(
      ['boundaries'],
      `the periodic face at ${placeOf(mesh, lonely)} has no image. Call both sides periodic, and mesh them alike.`,
    );
  return pairs.map(({ link: { transform: motion }, image, source, corners }) => {
    if (!kinds.some((kind) => kind.motion === motion)) kinds.push({ motion });
    const vertices = corners.map((corner) => faces.verticesOf(source)[corner]);
    return {
      side: sides[image],
      kind: kinds.findIndex((kind) => kind.motion === motion),
      other: cornersIn(cells, (sides[source] / SIDES) | 0, vertices),
    };
  });
}
