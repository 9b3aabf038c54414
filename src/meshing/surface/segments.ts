/** The pieces of the edges' polylines, each with what lies beside it. */
import type { Geometry } from '../../cad/closest-point/geometry.js';
import {
  addScaled,
  angleBetween,
  between,
  centroid,
  distance,
  dot,
  reject,
  subtract,
  unit,
  type Vector,
} from '../../numerics/dense/vector.js';
import { BoxTree, boxAround } from '../../numerics/spatial/box-tree.js';
import { edgeKey } from '../planar/draft.js';
import type { SurfacePlan } from './plan.js';
import type { Tessellation } from './tessellate.js';

export interface Flank {
  face: number;
  /** Whether its triangle runs along the segment from the first end to the second. */
  isAlong: boolean;
  /** Unit vectors: into the face, and its normal. */
  inward: Vector;
  normal: Vector;
  /** How far it is straight across the face to another edge, if that is under the face's size. */
  width: number;
  /** The angle by which the face turns on that way. */
  turn: number;
}

export interface Segment {
  edge: number;
  ends: number[];
  flanks: Flank[];
}

/** cos 45°: the far side of a face lies within that angle of the way into it. */
const ACROSS = 0.7;
/** A face's normal at an edge is taken this share of the way into its triangle, so that a seam's two flanks differ. */
const BESIDE = 0.01;

export function segmentsOf(
  { points, lines, triangles }: Tessellation,
  plan: SurfacePlan,
  geometry: Geometry,
): Segment[] {
  const segments = new Map<number, Segment>();
  for (const [edge, vertices] of lines)
    for (let k = 1; k < vertices.length; k++)
      segments.set(edgeKey(vertices[k - 1], vertices[k]), { edge, ends: vertices.slice(k - 1, k + 1), flanks: [] });
  const normalAt = (face: number, point: Vector): Vector =>
    geometry.faces[face].closest(point, Infinity)?.direction ?? [0, 0, 0];
  for (const [face, own] of triangles) {
    const sides = own.flatMap((corners) =>
      corners.flatMap((from, k) => {
        const segment = segments.get(edgeKey(from, corners[(k + 1) % 3]));
        return segment ? [{ segment, from, corners, ends: segment.ends.map((end) => points[end]) }] : [];
      }),
    );
    const tree = new BoxTree(sides.length, (k) => boxAround(sides[k].ends));
    for (const { segment, from, corners, ends } of sides) {
      const middle = geometry.edges[segment.edge].closest(centroid(ends), Infinity)?.point ?? centroid(ends);
      const way = reject(
        subtract(centroid(corners.map((corner) => points[corner])), centroid(ends)),
        unit(subtract(ends[1], ends[0])),
      );
      const normal = normalAt(face, addScaled(middle, way, BESIDE));
      const inward = unit(reject(way, normal));
      let [width, beyond] = [plan.faces.get(face)?.size ?? 0, undefined as Vector | undefined];
      tree.search(middle, width, (k) => {
        const other = sides[k].segment;
        const point = nearestOn(sides[k].ends, middle);
        const isAcross = other !== segment && dot(unit(subtract(point, centroid(ends))), inward) > ACROSS;
        if (isAcross && distance(point, centroid(ends)) < width)
          [width, beyond] = [distance(point, centroid(ends)), point];
        return width + distance(middle, centroid(ends));
      });
      const turn = beyond ? angleBetween(normal, normalAt(face, beyond)) : 0;
      segment.flanks.push({
        face,
        isAlong: from === segment.ends[0],
        inward,
        normal,
        width: beyond ? width : Infinity,
        turn,
      });
    }
  }
  return [...segments.values()];
}

function nearestOn([a, b]: Vector[], point: Vector): Vector {
  const along = dot(subtract(point, a), subtract(b, a)) / distance(a, b) ** 2 || 0;
  return between(a, b, Math.min(1, Math.max(0, along)));
}
