/** Pairs the surfaces of a solid's periodic sides. */
import { cheapest, evenSample } from '../../base/arrays.js';
import type { Listener } from '../../base/progress.js';
import { closestAmong } from '../../cad/closest-point/geometry.js';
import { matchTolerance } from '../../mesh/periodic/orbits.js';
import { move, spreadTriple } from '../../numerics/dense/rigid.js';
import {
  add,
  addScaled,
  centroid,
  cross,
  distance,
  dot,
  norm,
  pointAt,
  scale,
  subtract,
  unit,
  type Vector,
} from '../../numerics/dense/vector.js';
import { boxDiagonal, joinBoxes } from '../../numerics/spatial/box-tree.js';
import { type Images, pairSides } from '../periodic-sides.js';
import type { Face } from './boundaries.js';
import type { Origins } from './origins.js';

const SAMPLED_VERTICES = 20;

export function pairFaces(
  faces: Face[],
  origins: Origins,
  options: Listener & { periodic?: string[][] },
): Images<Face>[] {
  const cornersOf = ({ surface }: Face): Vector[] => [...new Set(surface.landmarks)];
  /** Each surface of the source with the image's that has the same landmarks and lies where it should, or nothing. */
  const oneByOne = ({ source, image, motion }: Images<Face[]>): Images<Face>[] => {
    const tolerance =
      2 * matchTolerance(source.flatMap(cornersOf)) +
      1e-5 * boxDiagonal(joinBoxes(source.map(({ surface }) => surface.box)));
    const pairs = source.flatMap((own) => {
      const centre = move(motion, centroid(cornersOf(own)));
      const other = cheapest(image, (candidate) => distance(centroid(cornersOf(candidate)), centre)) as Face;
      const under = origins.facesUnder(other.surface).map((face) => origins.geometry.faces[face]);
      const liesOn = ([vertex]: Int32Array): unknown =>
        closestAmong(under, move(motion, pointAt(origins.survey.rough.points, vertex)), tolerance);
      const fits =
        distance(centroid(cornersOf(other)), centre) <= tolerance &&
        (under.length === 0 || evenSample(own.surface.triangles, SAMPLED_VERTICES).every(liesOn));
      return fits ? [{ source: own, image: other, motion }] : [];
    });
    return pairs.length === source.length && new Set(pairs.map((pair) => pair.image)).size === image.length
      ? pairs
      : [];
  };
  const sides = pairSides(
    {
      file: origins.cad.name,
      pieces: faces.filter(({ volumes }) => volumes.length === 1),
      namesOf: ({ name, plain = name }) => [name, plain],
      cornersOf,
      landmarksOf: (side) => landmarksOf(side, side.flatMap(cornersOf)),
      fits: (images) => oneByOne(images).length > 0,
    },
    options,
  );
  return sides.flatMap(oneByOne);
}

/** Concentric circles have one centre. The corners and centres of circles may lie on one line, and then the normal fixes the rest. */
function landmarksOf(side: Face[], all: Vector[]): { points: Vector[]; facing: Vector } {
  const facing = side
    .map(({ surface, volumes }) => scale(surface.facing, volumes[0].outward.get(surface) as number))
    .reduce(add);
  const tolerance = matchTolerance(all);
  const points = [...new Set(all)].filter(
    (point, k, list) => list.findIndex((other) => distance(point, other) <= tolerance) === k,
  );
  const [a, b, c] = spreadTriple(points).map((k) => points[k]);
  const [along, centre] = [subtract(b, a), centroid(points)];
  if (norm(cross(along, subtract(c, a))) > 1e-3 * dot(along, along)) return { points, facing };
  const aside = cross(unit(facing), along);
  return { points: [...points, addScaled(centre, aside, 0.25), addScaled(centre, aside, -0.25)], facing };
}
