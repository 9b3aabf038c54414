/** Pairs the strands of a plane's periodic sides. */
import { cheapest, groupedBy } from '../../base/arrays.js';
import type { Listener } from '../../base/progress.js';
import { Edge } from '../../cad/closest-point/edge.js';
import { closestAmong } from '../../cad/closest-point/geometry.js';
import { matchTolerance } from '../../mesh/periodic/orbits.js';
import { type Motion, move, moveBack } from '../../numerics/dense/rigid.js';
import { add, addScaled, cross, distance, dot, subtract, type Vector } from '../../numerics/dense/vector.js';
import type { MeshOptions } from '../options.js';
import { type Images, pairSides } from '../periodic-sides.js';
import type { Layout } from './layout.js';
import { pointAlong, reversed, type Strand, type Use } from './strand.js';

const ALONG = [0.1, 0.3, 0.5, 0.7, 0.9];

/** The motions are in the plane's own coordinates. */
function sidesOf(layout: Layout, file: string, options: Listener & { periodic?: string[][] }): Images<Use[]>[] {
  const { regions, borders, groups, corners, lift } = layout;
  const liesOn = (side: Use[], other: Use[], map: (point: Vector) => Vector): boolean => {
    const edges = other.map(({ strand }) => new Edge(strand.edge));
    const tolerance = matchTolerance(side.flatMap(({ strand }) => strand.points));
    return side.every(({ strand }) =>
      ALONG.every((share) => closestAmong(edges, lift(map(strand.at(share * strand.length))), tolerance)),
    );
  };
  return pairSides(
    {
      file,
      pieces: regions.flatMap(({ loops }) => loops.flat()).filter(({ strand }) => borders.get(strand)?.length === 1),
      namesOf: ({ strand }) => [groups.get(strand)?.name as string, groups.get(strand)?.plain ?? []].flat(),
      cornersOf: ({ strand }) => strand.corners,
      // Only the ends of a side, since the two may be cut into curves at different places.
      landmarksOf: (side) => ({
        points: groupedBy(
          side.flatMap(({ strand }) => strand.corners),
          (corner) => corner,
        ).flatMap((own) => (own.length === 1 ? [corners[own[0]]] : [])),
        facing: side
          .map((use) => cross(subtract(pointAlong(reversed(use), 0), pointAlong(use, 0)), [0, 0, 1]))
          .reduce(add),
      }),
      fits: ({ source, image, motion }) =>
        liesOn(source, image, (point) => move(motion, point)) &&
        liesOn(image, source, (point) => moveBack(motion, point)),
      normal: [0, 0, 1],
    },
    options,
  );
}

/** `layOutWith` makes the layout, with its curves cut at some more points. Each image is then a copy of its source. */
export function withPeriodicSides(layOutWith: (cuts: Vector[]) => Layout, file: string, options: MeshOptions): Layout {
  let layout = layOutWith([]);
  if (options.pairsSides === false) return layout;
  let sides = sidesOf(layout, file, options);
  const cornersOf = (side: Use[]): Vector[] =>
    side.flatMap(({ strand }) => strand.corners.map((k) => layout.corners[k]));
  const lacking = (wanted: Vector[], had: Vector[]): Vector[] =>
    wanted.filter((point) => had.every((own) => distance(own, point) > matchTolerance(had)));
  const cuts = sides.flatMap(({ source, image, motion }) => [
    ...lacking(
      cornersOf(source).map((point) => move(motion, point)),
      cornersOf(image),
    ),
    ...lacking(
      cornersOf(image).map((point) => moveBack(motion, point)),
      cornersOf(source),
    ),
  ]);
  if (cuts.length > 0) {
    const edges = layout.strands.map(({ edge }) => new Edge(edge));
    layout = layOutWith(cuts.flatMap((cut) => closestAmong(edges, layout.lift(cut)) ?? []).map(({ point }) => point));
    sides = sidesOf(layout, file, { periodic: options.periodic });
  }
  const periodic = sides.flatMap(({ source, image, motion }) =>
    source.map(({ strand }) => {
      const middleOf = (own: Strand): Vector => own.at(own.length / 2);
      const other = cheapest(image, (use) => distance(middleOf(use.strand), move(motion, middleOf(strand))))
        ?.strand as Strand;
      other.follow(strand, motion);
      return { source: strand, image: other, motion };
    }),
  );
  return { ...layout, periodic };
}

/** A motion of the plane as one of space. */
export function lifted(motion: Motion, { lift }: Layout): Motion {
  const origin = lift([0, 0, 0]);
  const [right, up] = [subtract(lift([1, 0, 0]), origin), subtract(lift([0, 1, 0]), origin)];
  const normal = cross(right, up);
  const moved = (point: Vector): Vector => {
    const offset = subtract(point, origin);
    return addScaled(lift(move(motion, [dot(offset, right), dot(offset, up), 0])), normal, dot(offset, normal));
  };
  const turned = (axis: Vector): Vector => {
    const [x, y] = [dot(axis, right), dot(axis, up)];
    const inPlane = addScaled(
      addScaled([0, 0, 0], right, motion[0] * x + motion[1] * y),
      up,
      motion[4] * x + motion[5] * y,
    );
    return addScaled(inPlane, normal, dot(axis, normal));
  };
  const columns = [turned([1, 0, 0]), turned([0, 1, 0]), turned([0, 0, 1]), moved([0, 0, 0])];
  return [...[0, 1, 2].flatMap((row) => columns.map((column) => column[row])), 0, 0, 0, 1];
}
