/**
 * A mesher can bridge a thin nose or rim with faces whose vertices all lie on its flanks. Those faces stand on the CAD, so they are matched
 * to nothing. Once cells may change, they can be split until they follow it.
 */

import { isOnGeometry } from '../../association/association.js';
import { Locator } from '../../association/sites.js';
import { skinMesh } from '../../association/skin.js';
import { bucket, range, sharedCopy } from '../../base/arrays.js';
import { openGeometry } from '../../cad/closest-point/shared-geometry.js';
import { sideLengths } from '../../mesh/measure.js';
import { Cells } from '../../mesh/mesh.js';
import { pointAt } from '../../numerics/dense/vector.js';
import type { FittedMesh } from '../fitted.js';

/** Such a face's vertices are on the CAD within this share of its longest edge. */
const ON_CAD = 1e-4;

/** Gives each of those faces the site of a neighbour that holds all its vertices. Also returns the faces. */
export function reclaimBridges(known: FittedMesh): { known: FittedMesh; faces: number[] } {
  const { mesh, association } = known;
  const { edges, sites } = association;
  const lost = new Set(association.offCad);
  if (lost.size === 0 || mesh.order > 1) return { known, faces: [] };
  const [elements, locator] = [
    new Cells(skinMesh(mesh, association.skin)),
    new Locator(openGeometry(association.geometry), sites),
  ];
  const [elementSite, edgeSite] = [sharedCopy(association.elementSite), sharedCopy(association.edgeSite)];
  const facesOn = (edge: number): number[] => Array.from(bucket(edges, edge), (use) => use >> 2);
  const bridges = (face: number, site: number): boolean => {
    const vertices = elements.verticesOf(face);
    const reach = ON_CAD * Math.max(...sideLengths(mesh.points, vertices));
    const feet = Array.from(vertices, (vertex) => locator.locate(site, pointAt(mesh.points, vertex)));
    // A lid on a hole or a tube has its vertices on the wall's rim, and is no part of that.
    const isOnRim = ({ point, patch }: (typeof feet)[number]): boolean =>
      locator.geometry.borders[patch.chart?.index ?? -1]?.some((edge) =>
        locator.geometry.edges[edge].closest(point, reach),
      );
    return feet.every(({ distance }) => distance <= reach) && !feet.every(isOnRim);
  };
  const rims = range(edgeSite.length).filter((edge) => facesOn(edge).some((face) => lost.has(face)));
  for (let count = Infinity; lost.size < count; ) {
    count = lost.size;
    for (const faces of rims.map(facesOn)) {
      const [face, other] = lost.has(faces[0]) ? faces : faces.toReversed();
      const isBeside = faces.length === 2 && lost.has(face) && isOnGeometry(association, elementSite[other]);
      if (!isBeside || elements.entityOf(face) !== elements.entityOf(other) || !bridges(face, elementSite[other]))
        continue;
      elementSite[face] = elementSite[other];
      lost.delete(face);
    }
  }
  for (const edge of rims) {
    const [first, ...others] = facesOn(edge).map((face) => elementSite[face]);
    if (others.length === 1 && others[0] === first && isOnGeometry(association, first)) edgeSite[edge] = first;
  }
  const faces = association.offCad.filter((face) => !lost.has(face));
  return { known: { ...known, association: { ...association, elementSite, edgeSite, offCad: [...lost] } }, faces };
}
