/** The nodes that must move as one: those of periodic faces, and of groups that are translates of each other. */

import { hasPatches } from '../../association/association.js';
import { Locator } from '../../association/sites.js';
import { skinMesh } from '../../association/skin.js';
import { openGeometry } from '../../cad/closest-point/shared-geometry.js';
import type { FittedMesh } from '../../fitted/fitted.js';
import { Cells, type PeriodicLink } from '../../mesh/mesh.js';
import { type Orbit, pairFaces, pairNodes } from '../../mesh/periodic/orbits.js';
import { move } from '../../numerics/dense/rigid.js';
import { distance, pointAt, separation } from '../../numerics/dense/vector.js';

/** Geometry that repeats does so to this fraction of an edge: exactly if it is CAD, and roughly if it is estimated. */
const REPEATS = 1e-3;

/** The mesh has just been projected. Also gives its periodic links with all of their nodes. */
export function orbitsOf(
  { mesh, translates, association }: FittedMesh,
  siteOf: Int32Array,
): { periodic: PeriodicLink[]; orbits: Orbit[] } {
  if (mesh.periodic.length + translates.length === 0) return { periodic: [], orbits: [] };
  const boundary = skinMesh(mesh, association.skin);
  const faces = new Cells(boundary);
  const locator = new Locator(openGeometry(association.geometry), association.sites);

  // Two groups can have the same vertices and yet lie on different shapes, such as a flat end and a domed one.
  const repeats = (link: PeriodicLink): boolean => {
    const pairs = pairFaces(boundary, [link]);
    const [{ pairs: nodes }] = pairNodes(boundary, [link], pairs).links;
    const sizes = new Map<number, number>();
    for (const { image } of pairs) {
      const own = faces.nodesOf(image);
      for (const node of own) sizes.set(node, separation(mesh.points, own[0], own[1]));
    }
    for (let k = 0; k < nodes.length; k += 2) {
      const [image, wanted] = [nodes[k], move(link.transform, pointAt(mesh.points, nodes[k + 1]))];
      const tolerance = REPEATS * (sizes.get(image) ?? Infinity);
      if (distance(wanted, pointAt(mesh.points, image)) <= tolerance) continue;
      if (!hasPatches(association, siteOf[image]) || locator.locate(siteOf[image], wanted).distance > tolerance)
        return false;
    }
    return true;
  };
  const links = [...mesh.periodic, ...translates.filter((link) => !association.isExact || repeats(link))];
  const paired = pairNodes(boundary, links, pairFaces(boundary, links));
  return { periodic: paired.links.slice(0, mesh.periodic.length), orbits: paired.orbits };
}
