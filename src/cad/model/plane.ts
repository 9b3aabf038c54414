/** The plane that a model lies in, if it is flat. */
import { cheapest, range } from '../../base/arrays.js';
import {
  addScaled,
  cross,
  distance,
  dot,
  norm,
  pointAt,
  scale,
  subtract,
  tangentsOf,
  unit,
  type Vector,
} from '../../numerics/dense/vector.js';
import { boxAround, boxDiagonal } from '../../numerics/spatial/box-tree.js';
import { curveOf, pointOn } from './curves.js';
import type { Cad } from './model.js';
import { surfaceOf } from './surfaces.js';

export interface Plane {
  /** The diagonal of the box round the model. */
  extent: number;
  /** From space to the plane's coordinates, and back. */
  flatten(point: Vector): Vector;
  lift(point: Vector): Vector;
}

/** Beside faces, loose curves are construction lines. */
export const usedEdges = ({ faces, edges }: Cad): number[] =>
  faces.length > 0 ? [...new Set(faces.flatMap((face) => face.edges))] : range(edges.length);

export const isPlanar = (cad: Cad): boolean => planeOf(cad) !== undefined;

export function planeOf(cad: Cad): Plane | undefined {
  const fractions = range(12).map((k) => k / 11);
  const onEdges = usedEdges(cad).flatMap((k) => {
    const { curve, from, to } = cad.edges[k];
    const along = curveOf(curve);
    return fractions.map((t) => pointOn(along, from + t * (to - from)));
  });
  const onFaces = cad.faces.map(({ surface, domain: [u0, u1, v0, v1] }) =>
    pointAt(surfaceOf(surface, [u0, u1, v0, v1])(0.4 * u0 + 0.6 * u1, 0.4 * v0 + 0.6 * v1), 0),
  );
  const points = [...onEdges, ...onFaces];
  const [origin, extent] = [points[0], boxDiagonal(boxAround(points))];
  const far = subtract(cheapest(points, (point) => -distance(point, origin)) ?? origin, origin);
  const areas = points.map((point) => cross(far, subtract(point, origin)));
  let normal = unit(cheapest(areas, (area) => -norm(area)) ?? [0, 0, 1]);
  if (Math.hypot(normal[0], normal[1]) < 1e-9) normal = [0, 0, 1];
  if (points.some((point) => Math.abs(dot(subtract(point, origin), normal)) > 1e-6 * extent)) return undefined;
  const [right, up] = tangentsOf(normal);
  const base = scale(normal, dot(origin, normal));
  return {
    extent,
    flatten: (point) => [dot(point, right), dot(point, up), 0],
    lift: ([x, y]) => addScaled(addScaled(base, right, x), up, y),
  };
}
