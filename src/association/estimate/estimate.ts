/** The geometry of a mesh, or of part of one, that comes without CAD. */

import { type Buckets, range, sharedCopy, sharedIntegers } from '../../base/arrays.js';
import { shareGeometry, withEstimate } from '../../cad/closest-point/shared-geometry.js';
import type { FacetModel } from '../../cad/model/facets.js';
import { Cells, type Mesh, selectCells } from '../../mesh/mesh.js';
import { cellOfSide } from '../../mesh/topology/topology.js';
import { type Association, assemble } from '../association.js';
import { FIXED, type Site } from '../sites.js';
import { type Skin, skinMesh, usesOfParts } from '../skin.js';
import { estimateCurves } from './curves.js';
import { DEFAULT_FEATURE_ANGLE } from './limits.js';
import { roomForFacets } from './nets.js';
import { type Alike, ownPatches, type Patches } from './own-faces.js';
import { Polygons } from './polygons.js';
import { estimateSurfaces } from './surfaces.js';

const labelsOf = (mesh: Mesh): string[] => mesh.entities.map(({ groups }) => `${groups.toSorted()}`);

export function inSameGroups(surface: Mesh): Alike {
  const [labels, elements] = [labelsOf(surface), new Cells(surface)];
  const labelOf = (element: number): string => labels[elements.entityOf(element)] ?? '';
  return (first, second) => labelOf(first) === labelOf(second);
}

/** A linear mesh gets a smooth boundary through its vertices, and a curved one keeps its own. The angle is in degrees. */
export function estimate(mesh: Mesh, whole: Skin, regions: Int32Array, featureAngle?: number): Association {
  const geometry = shareGeometry({ faces: [], edges: [] });
  if (mesh.order > 1) {
    const none = range(new Cells(skinMesh(mesh, whole)).count).map(() => []);
    return assemble(mesh, whole, geometry, { patches: none, tolerance: () => 0 });
  }
  const skin = withoutPlainInterfaces(mesh, whole, regions);
  const surface = skinMesh(mesh, skin);
  const all = range(new Cells(surface).count);
  const edges = usesOfParts(surface, 1);
  const [elementSite, edgeSite] = [all.length, edges.start.length - 1].map((count) =>
    sharedIntegers(count).fill(FIXED),
  );
  const isInner = (element: number): boolean => Boolean(skin.sides && skin.topology.across[skin.sides[element]] >= 0);
  // The outside goes first and alone, so that inner faces which end on it put no ridge there.
  return [all.filter((element) => !isInner(element)), all.filter(isInner)].reduce<Association>(
    (association, members) => overlay(association, surface, members, { alike: inSameGroups(surface), featureAngle }),
    { skin, geometry, sites: [], elementSite, edges, edgeSite, offCad: [], isExact: false },
  );
}

/** The smooth surface through the vertices of a linear surface mesh. */
export const smoothSurface = (surface: Mesh, featureAngle?: number): FacetModel =>
  estimatePatches(surface, inSameGroups(surface), featureAngle).model;

/**
 * Estimates the smooth wall through some elements of the skin, listed in ascending order. Those of them and of their
 * edges that have no site yet are put on it. Curved elements may give it `isOwnShape`.
 */
export function overlay(
  association: Association,
  surface: Mesh,
  members: number[],
  {
    alike,
    featureAngle,
    standsIn,
    isOwnShape,
  }: { alike: Alike; featureAngle?: number; standsIn?: true; isOwnShape?: boolean },
): Association {
  if (members.length === 0) return association;
  const own = estimatePatches(
    selectCells(surface, members),
    (a, b) => alike(members[a], members[b]),
    featureAngle,
    isOwnShape,
  );
  const { geometry, firstEdge, firstFace } = withEstimate(association.geometry, own.model);
  const sitesOf = (dimension: 1 | 2, first: number, patches: unknown[]): Site[] =>
    patches.map((_, k) => ({ dimension, patches: [first + k], standsIn }));
  const sites = [
    ...association.sites,
    ...sitesOf(2, firstFace, own.model.surfaces.patches),
    ...sitesOf(1, firstEdge, own.model.curves.patches),
  ];
  const firstSite = association.sites.length;
  const [elementSite, edgeSite] = [sharedCopy(association.elementSite), sharedCopy(association.edgeSite)];
  members.forEach((element, k) => {
    if (elementSite[element] === FIXED) elementSite[element] = firstSite + own.elementSite[k];
  });
  const edgeOfUse = new Int32Array(4 * elementSite.length);
  const { start, items } = association.edges;
  for (let edge = 0; edge < edgeSite.length; edge++)
    for (let at = start[edge]; at < start[edge + 1]; at++) edgeOfUse[items[at]] = edge;
  own.edgeSite.forEach((site, local) => {
    const use = own.edges.items[own.edges.start[local]];
    const edge = edgeOfUse[4 * members[use >> 2] + (use & 3)];
    if (edgeSite[edge] === FIXED) edgeSite[edge] = firstSite + site;
  });
  return { ...association, geometry, sites, elementSite, edgeSite };
}

/** Sites count the surfaces first, then the curves. */
function estimatePatches(
  surface: Mesh,
  alike: Alike,
  featureAngle = DEFAULT_FEATURE_ANGLE,
  isOwnShape = false,
): Patches & { edges: Buckets } {
  const edges = usesOfParts(surface, 1);
  if (isOwnShape) return { ...ownPatches(surface, edges, alike), edges };
  const firstElements = edges.start.slice(0, -1).map((at) => edges.items[at] >> 2);
  const radians = (featureAngle * Math.PI) / 180;
  if (surface.dimension === 1) {
    const { facets, patchOf } = estimateCurves(
      { points: surface.points, vertices: surface.blocks[0].nodes, alike },
      radians,
    );
    return {
      model: { curves: facets, surfaces: roomForFacets(0, 4), borders: [] },
      elementSite: patchOf,
      edges,
      edgeSite: firstElements.map((element) => patchOf[element]),
    };
  }
  const { model, regionOf, curveOf } = estimateSurfaces(new Polygons(surface, edges), alike, radians);
  const regions = model.surfaces.patches.length;
  const edgeSite = curveOf.map((curve, edge) => (curve < 0 ? regionOf[firstElements[edge]] : regions + curve));
  return { model, elementSite: regionOf, edges, edgeSite };
}

/** An unnamed face between cells of one region, such as the top of a boundary layer, is just interior. */
function withoutPlainInterfaces(mesh: Mesh, skin: Skin, regions: Int32Array): Skin {
  const { topology, sides } = skin;
  const [cells, labels] = [new Cells(mesh), labelsOf(mesh)];
  const { across, faceEntity } = topology;
  const regionOf = (side: number): number => regions[cells.entityOf(cellOfSide(side))];
  const counts = (side: number): boolean =>
    across[side] < 0 || Boolean(labels[faceEntity[side]]) || regionOf(side) !== regionOf(across[side]);
  return { ...skin, sides: sides && sharedCopy(sides.filter(counts)) };
}
