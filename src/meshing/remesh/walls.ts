/** Gets a mesh's walls ready to be remeshed: each has geometry to stay on, and each vertex lies on that. */

import { hasPatches } from '../../association/association.js';
import { inSameGroups, overlay } from '../../association/estimate/estimate.js';
import { Footprints, startBetween } from '../../association/feet.js';
import { FIXED, Locator, SiteList } from '../../association/sites.js';
import { findSkin, skinMesh, verticesOfUse } from '../../association/skin.js';
import { bucket, groupedBy, range, sharedCopy } from '../../base/arrays.js';
import { openGeometry } from '../../cad/closest-point/shared-geometry.js';
import { associateAsListed, sitedEdges, sitedFaces } from '../../fitted/complex/site-table.js';
import type { FittedMesh } from '../../fitted/fitted.js';
import { stacksOnSkin } from '../../fitted/stacks.js';
import { centreOfNodes } from '../../mesh/measure.js';
import { Cells, type Mesh } from '../../mesh/mesh.js';
import { cellOfSide } from '../../mesh/topology/topology.js';
import { between, dot, pointAt, separation } from '../../numerics/dense/vector.js';
import { DisjointSets } from '../../numerics/disjoint-sets.js';
import type { Pool } from '../../parallel/pool.js';
import { isSimplex } from '../../reference/shapes.js';

/**
 * Every face between simplices of two entities joins the skin, so that each entity keeps its shape. Faces without geometry get an
 * estimate to stand in, or in a curved mesh their own shape.
 */
export async function withStandIns(
  known: FittedMesh,
  featureAngle: number | undefined,
  pool: Pool,
): Promise<FittedMesh> {
  const { mesh, topology } = known;
  const cells = new Cells(mesh);
  const partsSimplices = (side: number): boolean =>
    [side, topology.across[side]].every((own) => isSimplex(cells.blockOf(cellOfSide(own)).shape));
  const whole = findSkin(mesh, topology, { isConforming: known.skin.hanging.interfaces.length === 0 });
  let { association, stacks } = known;
  if (whole.sides && whole.sides.length > (known.skin.sides?.length ?? 0)) {
    const listed = [...sitedFaces(mesh, association), ...sitedEdges(mesh, association)];
    association = associateAsListed(association, mesh, whole, listed, partsSimplices);
    stacks = await stacksOnSkin(mesh, association.skin, pool);
  }
  const { skin, elementSite, isExact } = association;
  const surface = skinMesh(mesh, skin);
  const lacking = range(elementSite.length).filter((element) => elementSite[element] === FIXED);
  const standsIn = isExact && openGeometry(association.geometry).edges.length > 0 ? true : undefined;
  association = overlay(association, surface, lacking, {
    alike: inSameGroups(surface),
    featureAngle,
    standsIn,
    isOwnShape: mesh.order > 1,
  });
  return {
    ...known,
    skin,
    stacks,
    association: withoutSmoothSeams(withSeamlessPatches(association, new Cells(surface)), surface),
  };
}

/** Where a mesh ignores the edges between some CAD faces, its faces straddle them. Those CAD faces become one site. */
function withSeamlessPatches(association: FittedMesh['association'], elements: Cells): FittedMesh['association'] {
  const { sites, edges, elementSite, edgeSite } = association;
  const isPlain = (site: number): boolean =>
    hasPatches(association, site) && !sites[site].plane && !sites[site].standsIn;
  const sitesOn = (edge: number): number[] => Array.from(bucket(edges, edge), (use) => elementSite[use >> 2]);
  const ignored = range(edgeSite.length).filter((edge) => {
    const [first, second, third] = bucket(edges, edge);
    if (second === undefined || third !== undefined || elementSite[first >> 2] === elementSite[second >> 2])
      return false;
    const isAlike = elements.entityOf(first >> 2) === elements.entityOf(second >> 2);
    return isAlike && sites[edgeSite[edge]]?.dimension === 2 && [edgeSite[edge], ...sitesOn(edge)].every(isPlain);
  });
  if (ignored.length === 0) return association;
  const sets = new DisjointSets(sites.length);
  for (const edge of ignored) for (const site of sitesOn(edge)) sets.join(site, edgeSite[edge]);
  const list = new SiteList();
  list.adopt(sites);
  const merged = range(sites.length);
  for (const members of groupedBy(merged, (site) => sets.find(site)))
    if (members.length > 1) for (const site of members) merged[site] = list.union(members);
  const mapped = (own: Int32Array): Int32Array => sharedCopy(own.map((site) => merged[site] ?? site));
  return { ...association, sites: list.sites, elementSite: mapped(elementSite), edgeSite: mapped(edgeSite) };
}

/** The normals on both sides of a seam are taken this share of the way into its faces. If they agree to 5°, it is smooth. */
const [BESIDE_SEAM, SMOOTH_SEAM] = [1e-3, 0.996];

/** A coarse mesh folds along the seam of a cylinder or a torus as it does at a ridge, but vertices may cross that. */
function withoutSmoothSeams(association: FittedMesh['association'], surface: Mesh): FittedMesh['association'] {
  const { sites, edges, elementSite } = association;
  const [elements, locator] = [new Cells(surface), new Locator(openGeometry(association.geometry), sites)];
  const edgeSite = association.edgeSite.map((site, edge) => {
    const uses = bucket(edges, edge);
    const own = elementSite[uses[0] >> 2];
    const isSeam =
      surface.dimension === 2 && sites[site]?.dimension === 1 && uses.length === 2 && elementSite[uses[1] >> 2] === own;
    if (!isSeam || !hasPatches(association, own) || elements.entityOf(uses[0] >> 2) !== elements.entityOf(uses[1] >> 2))
      return site;
    const { point } = locator.locate(site, centreOfNodes(surface.points, verticesOfUse(elements, 1, uses[0])));
    const [first, second] = Array.from(uses, (use) =>
      locator.locate(own, between(point, centreOfNodes(surface.points, elements.verticesOf(use >> 2)), BESIDE_SEAM)),
    );
    // At a sharp seam, such as a trailing edge, both points might land on one flank.
    const areApart = first.patch.chart && !startBetween(first, second, 0);
    return areApart && first.patch === second.patch && dot(first.direction, second.direction) > SMOOTH_SEAM
      ? own
      : site;
  });
  return { ...association, edgeSite: sharedCopy(edgeSite) };
}

/** A vertex that is nearer to the CAD than this share of an edge is on it. */
const ON_CAD = 1e-6;

/** Whether a vertex has to move to reach its site. */
export function needsSnapping({ mesh, association, feet }: FittedMesh): boolean {
  const { dimension } = skinMesh(mesh, association.skin);
  const geometry = openGeometry(association.geometry);
  const [locator, footprints] = [new Locator(geometry, association.sites), new Footprints(feet, geometry, dimension)];
  const isSeen = new Uint8Array(mesh.nodeIds.length);
  const parts = dimension === 1 ? sitedFaces(mesh, association) : sitedEdges(mesh, association);
  // Ridges go first, since a vertex on one need not be on its faces to the last digit.
  const ridgesFirst = [1, 2].flatMap((own) =>
    parts.filter(({ site }) => hasPatches(association, site) && association.sites[site].dimension === own),
  );
  return ridgesFirst.some(({ vertices, site }) =>
    vertices.some((vertex) => {
      if (isSeen[vertex]) return false;
      isSeen[vertex] = 1;
      const reach = ON_CAD * separation(mesh.points, vertices[0], vertices[1]);
      return (
        locator.locateFrom(site, pointAt(mesh.points, vertex), footprints.at(vertex, association.sites[site]), reach)
          .distance > reach
      );
    }),
  );
}
