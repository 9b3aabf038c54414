/** Where each element and edge of a skin has to stay. */

import { type Buckets, bucket, range, sharedCopy } from '../base/arrays.js';
import { openGeometry, type SharedGeometry } from '../cad/closest-point/shared-geometry.js';
import type { Mesh } from '../mesh/mesh.js';
import { siteEdges } from './matching/edges.js';
import { flatRegions, neighboursIn } from './matching/regions.js';
import { FIXED, type Site, SiteList } from './sites.js';
import { type Skin, skinMesh, usesOfParts } from './skin.js';

/** It holds for the mesh at any order. */
export interface Association {
  skin: Skin;
  geometry: SharedGeometry;
  sites: Site[];
  /** For each element of the skin, its site or FIXED. */
  elementSite: Int32Array;
  /** For each edge of the skin, its uses, and its site or FIXED. In 2D these are the elements again. */
  edges: Buckets;
  edgeSite: Int32Array;
  /** The elements that ought to be on the CAD, to judge by their neighbours or their place, and are not. */
  offCad: number[];
  /** Whether the geometry was given, and not estimated from the mesh. */
  isExact: boolean;
}

/** Whether a site has patches, of the CAD or of an estimate. */
export const hasPatches = ({ sites }: Pick<Association, 'sites'>, site: number): boolean =>
  site >= 0 && sites[site].patches.length > 0;

/** Whether a site is on the geometry that was asked for, and not on a stand-in for it. */
export const isOnGeometry = (association: Pick<Association, 'sites'>, site: number): boolean =>
  hasPatches(association, site) && !association.sites[site].standsIn;

/** Which patches the elements of a skin lie on. */
export interface Match {
  /** For each element its patches, or none. */
  patches: number[][];
  /** How near a patch must pass to hold a vertex of an element or edge of this size. */
  tolerance(vertex: number, size: number): number;
}

/** Whether an element is a wall at all. An interface that is neither on the CAD nor named is just interior. */
export const isWall = (mesh: Mesh, { topology, sides }: Skin, patches: number[][], element: number): boolean =>
  !sides ||
  patches[element].length > 0 ||
  topology.across[sides[element]] < 0 ||
  mesh.entities[topology.faceEntity[sides[element]]]?.groups.length > 0;

/** From each element's patches to the sites of elements and edges. The `estimated` elements are left for an overlay. */
export function assemble(
  mesh: Mesh,
  whole: Skin,
  geometry: SharedGeometry,
  { patches, tolerance }: Match,
  estimated = new Set<number>(),
): Association {
  const kept = range(patches.length).filter((element) => isWall(mesh, whole, patches, element));
  const { sides } = whole;
  const skin = {
    ...whole,
    sides: sides && (kept.length < sides.length ? sharedCopy(Int32Array.from(kept, (k) => sides[k])) : sides),
  };
  const surface = skinMesh(mesh, skin);
  const dimension = surface.dimension === 1 ? 1 : 2;
  const list = new SiteList();
  const siteOf = (own: number[]): number =>
    own.length === 1
      ? list.indexOfPatch(dimension, own[0])
      : own.length > 0
        ? list.index({ dimension, patches: own })
        : FIXED;
  const elementSite = Int32Array.from(kept.map((element) => siteOf(patches[element])));
  const edges = usesOfParts(surface, 1);
  if (dimension === 2) keepPlanes(surface, elementSite, list, (element) => estimated.has(kept[element]));
  const edgeSite =
    dimension === 1
      ? edgeSitesOfLines(edges, elementSite)
      : siteEdges(surface, edges, elementSite, list, openGeometry(geometry), tolerance);
  return {
    skin,
    geometry,
    sites: list.sites,
    elementSite: sharedCopy(elementSite),
    edges,
    edgeSite: sharedCopy(edgeSite),
    offCad: [],
    isExact: true,
  };
}

/** In 2D, the edges of the skin are its elements. */
export const edgeSitesOfLines = ({ start, items }: Buckets, elementSite: Int32Array): Int32Array =>
  start.slice(0, -1).map((at) => elementSite[items[at] >> 2]);

/** A plane that the CAD lacks keeps its shape, but where it borders on a curved wall its nodes must move within it. */
function keepPlanes(
  surface: Mesh,
  elementSite: Int32Array,
  list: SiteList,
  isEstimated: (element: number) => boolean,
): void {
  const lacking = range(elementSite.length).filter((k) => elementSite[k] === FIXED && !isEstimated(k));
  if (lacking.length === 0) return;
  const neighbours = neighboursIn(surface);
  const curves = (element: number): boolean =>
    surface.order > 1 ||
    bucket(neighbours, element).some((other) => hasPatches(list, elementSite[other]) || isEstimated(other));
  for (const { elements, origin, direction } of flatRegions(surface, neighbours, lacking)) {
    if (!elements.some(curves)) continue;
    const site = list.index({ dimension: 2, patches: [], plane: { origin, normal: direction } });
    for (const element of elements) elementSite[element] = site;
  }
}
