/** A tessellation as a complex, which `remesh` can edit. Its vertices keep their numbers. */
import { Footprints } from '../../association/feet.js';
import { SiteList } from '../../association/sites.js';
import { openGeometry, type SharedGeometry } from '../../cad/closest-point/shared-geometry.js';
import {
  type Complex,
  FIRST_PERIODIC,
  type Kind,
  opposite,
  roomForSimplices,
  roomForVertices,
  type Simplices,
} from '../../fitted/complex/complex.js';
import { setDirections } from '../../fitted/complex/directions.js';
import { slotOf } from '../../fitted/complex/drafts.js';
import type { Motion } from '../../numerics/dense/rigid.js';
import { setPoint } from '../../numerics/dense/vector.js';
import type { SurfacePlan } from './plan.js';
import type { Ridges } from './ridges.js';
import type { Tessellation } from './tessellate.js';

/** The entity of a kind of triangles is its first face. */
export function complexOf(
  tessellation: Tessellation,
  ridges: Ridges,
  { periodic }: SurfacePlan,
  geometry: SharedGeometry,
): Complex {
  const { points, feet, triangles } = tessellation;
  const [list, kinds] = [new SiteList(), [] as Kind[]];
  const kindsOf = (sets: number[][], dimension: 1 | 2): Map<number, number> =>
    new Map(
      sets.flatMap((patches) => {
        const kind =
          kinds.push({
            entity: dimension === 2 ? patches[0] : -1,
            site: list.index({ dimension, patches }),
            links: [],
          }) - 1;
        return patches.map((patch) => [patch, kind]);
      }),
    );
  const [ofFace, ofEdge] = [kindsOf(ridges.patches, 2), kindsOf(ridges.chains, 1)];
  const motions: Motion[] = [];
  for (const { motion } of periodic) if (slotOf(motions, motion) < 0) motions.push(motion);

  const slots = motions.length > 0 ? FIRST_PERIODIC + 2 * motions.length : 0;
  const vertices = { ...roomForVertices(points.length, slots), count: points.length };
  const opened = openGeometry(geometry);
  const footprints = new Footprints(vertices.feet, opened, 2);
  for (const [vertex, point] of points.entries()) setPoint(vertices.points, vertex, point);
  for (const [
    vertex,
    {
      face,
      parameters: [u, v],
    },
  ] of feet)
    footprints.keep(vertex, { patch: opened.faces[face], u, v });
  vertices.origin.fill(-1);
  vertices.freedom.fill(2);
  for (const { ends } of ridges.segments) for (const end of ends) vertices.freedom[end] = 1;
  for (const corner of ridges.corners) vertices.freedom[corner] = 0;
  for (const { source, image, motion } of periodic) {
    const slot = slotOf(motions, motion);
    kinds[ofFace.get(source) as number].links.push(slot);
    kinds[ofFace.get(image) as number].links.push(opposite(slot));
    const copies = (triangles.get(image) as number[][]).flat();
    for (const [k, vertex] of (triangles.get(source) as number[][]).flat().entries()) {
      vertices.partners[slots * vertex + slot] = copies[k];
      vertices.partners[slots * copies[k] + opposite(slot)] = vertex;
    }
  }

  const faces = [...triangles].flatMap(([face, own]) =>
    own.map((corners) => ({
      corners: ridges.turned.has(face) ? corners.toReversed() : corners,
      kind: ofFace.get(face) as number,
    })),
  );
  const lines = ridges.segments.map(({ ends, edge }) => ({ corners: ends, kind: ofEdge.get(edge) as number }));
  const complex = {
    frame: { dimension: 2, normal: undefined, kinds, motions, geometry, sites: list.sites },
    vertices,
    simplices: [[], lines, faces, []].map((own, dimension) => simplicesOf(own, dimension < 3)),
  };
  setDirections(complex);
  return complex;
}

function simplicesOf(listed: { corners: number[]; kind: number }[], withDirections: boolean): Simplices {
  const rows = { ...roomForSimplices(listed.length, withDirections), count: listed.length };
  rows.vertices.fill(-1);
  rows.origin.fill(-1);
  for (const [simplex, { corners, kind }] of listed.entries()) {
    rows.vertices.set(corners, 4 * simplex);
    rows.kind[simplex] = kind;
  }
  return rows;
}
