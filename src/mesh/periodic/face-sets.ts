/** Finds the rigid motion between two sets of boundary faces from their vertices alone. */
import { cheapest, groupedBy, range } from '../../base/arrays.js';
import {
  asScrew,
  type Motion,
  motionBetween,
  move,
  spreadTriple,
  translation,
  turn,
} from '../../numerics/dense/rigid.js';
import { add, centroid, cross, distance, dot, pointAt, scale, type Vector } from '../../numerics/dense/vector.js';
import { BoxTree, boxAround } from '../../numerics/spatial/box-tree.js';
import { directionOf } from '../measure.js';
import { Cells, type Mesh, type PeriodicLink } from '../mesh.js';
import { matchTolerance } from './orbits.js';

/** The vertices of some faces, and the sum of their outward normals. */
export interface FaceSet {
  vertices: number[];
  points: Vector[];
  facing: Vector;
}

/** `normal` is that of a planar mesh. */
export function faceSetOf(outside: Mesh, members: number[], normal: Vector | undefined): FaceSet {
  const faces = new Cells(outside);
  const found = new Set<number>();
  let facing: Vector = [0, 0, 0];
  for (const face of members) {
    for (const vertex of faces.verticesOf(face)) found.add(vertex);
    const direction = directionOf(outside.points, faces.verticesOf(face));
    facing = add(facing, normal ? cross(direction, normal) : direction);
  }
  return { vertices: [...found], points: [...found].map((vertex) => pointAt(outside.points, vertex)), facing };
}

/** Splits faces into the sets that hang together. */
export function connectedPieces(outside: Mesh, members: number[]): number[][] {
  const faces = new Cells(outside);
  const parent = new Map<number, number>();
  const root = (node: number): number => {
    let at = node;
    for (let above = parent.get(at) ?? at; above !== at; above = parent.get(at) ?? at) {
      parent.set(at, parent.get(above) ?? above);
      at = above;
    }
    return at;
  };
  const rootOfFace = (face: number): number => root(faces.verticesOf(face)[0]);
  for (const face of members) for (const vertex of faces.verticesOf(face)) parent.set(root(vertex), rootOfFace(face));
  return groupedBy(members, rootOfFace);
}

/** Three points that fix a motion. In a plane, two and the normal do. */
export function anchors(points: Vector[], [a, b, c]: number[], normal: Vector | undefined): Vector[] {
  return [points[a], points[b], normal ? add(points[a], scale(normal, distance(points[a], points[b]))) : points[c]];
}

/** The smallest turn that takes one set onto the other with the domain on its far side. */
export function matchFaceSets(
  source: FaceSet,
  image: FaceSet,
  normal: Vector | undefined,
  allowed = { turns: true },
): Pick<PeriodicLink, 'transform' | 'pairs'> | undefined {
  if (source.points.length === 0 || source.points.length !== image.points.length) return undefined;
  const tolerance = matchTolerance(source.points);
  const [from, to] = [centroid(source.points), centroid(image.points)];
  const triple = spreadTriple(source.points);
  const [a, b, c] = triple.map((k) => source.points[k]);
  /**
   * The image's points that lie as far from some of its landmarks as `point` does from the source's. The best come
   * first, because many thin layers fit within the tolerance.
   */
  const alike = (point: Vector, ...landmarks: Vector[][]): number[] => {
    const misfits = image.points.map((candidate) =>
      Math.max(...landmarks.map(([own, other]) => Math.abs(distance(point, own) - distance(candidate, other)))),
    );
    return range(misfits.length)
      .filter((k) => misfits[k] < 2 * tolerance)
      .sort((j, k) => misfits[j] - misfits[k])
      .slice(0, 16 / landmarks.length);
  };
  const turns = (allowed.turns ? alike(a, [from, to]) : []).flatMap((i) =>
    alike(b, [from, to], [a, image.points[i]]).flatMap((j) =>
      alike(c, [from, to], [a, image.points[i]], [b, image.points[j]]).map((k) =>
        motionBetween(anchors(source.points, triple, normal), anchors(image.points, [i, j, k], normal)),
      ),
    ),
  );
  // The trace is 1 + 2 cos(angle). Of turns by nearly one angle, a screw comes last: that may fit the sides of a half ring too.
  const slides = (motion: Motion): number => Number(Math.abs(asScrew(motion).slide) > 100 * tolerance);
  turns.sort((m, n) => Math.round(1e3 * (n[0] + n[5] + n[10] - (m[0] + m[5] + m[10]))) || slides(m) - slides(n));
  const tree = new BoxTree(image.points.length, (k) => boxAround([image.points[k]]));
  for (const transform of [translation(from, to), ...turns]) {
    if (dot(turn(transform, source.facing), image.facing) > 0) continue;
    const pairs: number[] = [];
    const taken = new Uint8Array(image.points.length);
    const fits = source.points.every((point, k) => {
      const moved = move(transform, point);
      const partner = cheapest(tree.within(moved, tolerance), (other) => distance(image.points[other], moved));
      return partner !== undefined && taken[partner]++ === 0 && pairs.push(image.vertices[partner], source.vertices[k]);
    });
    if (fits) return { transform, pairs: Int32Array.from(pairs) };
  }
  return undefined;
}
