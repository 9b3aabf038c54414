/** Proves that two faces do not cross, from their control nets. Where the nets cannot show it, they are halved. */
import { range } from '../../base/arrays.js';
import {
  add,
  cross,
  distance,
  dot,
  norm,
  pointAt,
  reject,
  setPoint,
  subtract,
  unit,
  type Vector,
} from '../../numerics/dense/vector.js';
import { hullsApart } from '../../numerics/spatial/convex-hulls.js';
import { turnedNodes } from '../../reference/lattice.js';
import {
  bisect,
  edgeLength,
  longestEdge,
  type Net,
  normalOfNet,
  sag,
  sizeOfNet,
  stepsAlong,
  stepsAway,
} from './net.js';

/** Two faces are proved apart, or to meet only at a common corner or along a common edge; or neither is proved. */
export const [APART, JOINED, UNPROVED] = [0, 1, 2];

/** The halvings that one pair of faces may take. Faces that touch would take any number. */
const MOST_HALVINGS = 600;
const DEEPEST = 60;
/** Two edges run side by side if their ends are within this fraction of their length of each other. */
const SIDE_BY_SIDE = 0.25;
const ORIGIN = new Float64Array(3);

/** Points within `rounding` of each other are one point. */
export function meeting(first: Net, second: Net, rounding: number): number {
  let halvings = 0;
  const visit = (a: Net, b: Net, depth: number): number => {
    const corner = commonCorner(a, b, rounding);
    // Faces can cross just where they were halved, and their pieces then only touch.
    if (corner && a.layout.corners === 2 && (isCut(a, corner[0]) || isCut(b, corner[1]))) return UNPROVED;
    if (corner ? partedAtCorner(a, b, corner) : hullsApart(a.points, b.points, rounding))
      return corner ? JOINED : APART;
    const edges = edgesSideBySide(a, b);
    const alongEdges = edges ? partedAlongEdges(a, b, edges, rounding) : UNPROVED;
    if (
      edges &&
      alongEdges === JOINED &&
      (isCut(a, edges.ofA) || isCut(b, edges.ofB)) &&
      coincide(a, b, edges, rounding)
    )
      return UNPROVED;
    if (alongEdges !== UNPROVED) return alongEdges;
    if (edges && !corner && areStacked(a, b, edges, rounding)) return APART;
    // Halving a flat face leaves its hull as it is.
    if (++halvings > MOST_HALVINGS || depth > DEEPEST || sag(a) + sag(b) <= 8 * rounding) return UNPROVED;
    let result = APART;
    const [ofA, ofB] = halves(a, b, edges);
    for (const x of ofA) for (const y of ofB) if (result < UNPROVED) result = Math.max(result, visit(x, y, depth + 1));
    return result;
  };
  return visit(first, second, 0);
}

/**
 * Whether a face is proved not to meet itself. X(u) - X(s) = α Tu + β Tv, where Tu and Tv are means of the two tangents,
 * so it is enough that Tu × Tv never vanishes.
 */
export function isSimple(net: Net, rounding: number, depth = 0): boolean {
  const normal = normalOfNet(net);
  const away: Vector[] = net.layout.corners === 2 ? [[0, 0, 1]] : stepsAway(net, 0);
  if (stepsAlong(net, 0).every((u) => away.every((v) => dot(cross(u, v), normal) > 0))) return true;
  if (depth === 12) return false;
  const [a, b] = bisect(net, longestEdge(net)).map((half) => ({ ...half, cuts: 0 }));
  return meeting(a, b, rounding) !== UNPROVED && isSimple(a, rounding, depth + 1) && isSimple(b, rounding, depth + 1);
}

const isCut = ({ cuts = 0 }: Net, place: number): boolean => (cuts & (1 << place)) !== 0;

/** Whether two edges have both ends in common. */
function coincide(a: Net, b: Net, { ofA, ofB, alike }: EdgePair, rounding: number): boolean {
  const end = ({ layout, points }: Net, corner: number): Vector => pointAt(points, corner % layout.corners);
  return [0, 1].every((k) => distance(end(a, ofA + k), end(b, ofB + (alike ? k : 1 - k))) <= rounding);
}

function commonCorner(a: Net, b: Net, rounding: number): [number, number] | undefined {
  for (let i = 0; i < a.layout.corners; i++)
    for (let j = 0; j < b.layout.corners; j++)
      if (distance(pointAt(a.points, i), pointAt(b.points, j)) <= rounding) return [i, j];
  return undefined;
}

/** Whether a plane through the common corner has the other control points of the two faces on opposite sides. */
function partedAtCorner(a: Net, b: Net, [i, j]: [number, number]): boolean {
  const rays = new Float64Array(a.points.length + b.points.length - 6);
  let count = 0;
  for (let k = 0; k < a.points.length / 3; k++)
    if (k !== i) setPoint(rays, count++, unit(subtract(pointAt(a.points, k), pointAt(a.points, i))));
  for (let k = 0; k < b.points.length / 3; k++)
    if (k !== j) setPoint(rays, count++, unit(subtract(pointAt(b.points, j), pointAt(b.points, k))));
  return hullsApart(rays, ORIGIN, 1e-10);
}

/** An edge of each of two polygons, and whether they run the same way. */
interface EdgePair {
  ofA: number;
  ofB: number;
  alike: boolean;
}

function edgesSideBySide(a: Net, b: Net): EdgePair | undefined {
  const [m, n] = [a.layout.corners, b.layout.corners];
  if (m === 2) return undefined;
  const gaps = range(m).map((i) => range(n).map((j) => distance(pointAt(a.points, i), pointAt(b.points, j))));
  let best: EdgePair | undefined;
  let least = SIDE_BY_SIDE;
  for (let ofA = 0; ofA < m; ofA++) {
    const [from, to, length] = [gaps[ofA], gaps[(ofA + 1) % m], edgeLength(a, ofA)];
    for (let ofB = 0; ofB < n; ofB++) {
      const alike = Math.max(from[ofB], to[(ofB + 1) % n]) / length;
      const opposed = Math.max(to[ofB], from[(ofB + 1) % n]) / length;
      if (Math.min(alike, opposed) < least)
        [best, least] = [{ ofA, ofB, alike: alike < opposed }, Math.min(alike, opposed)];
    }
  }
  return best;
}

/**
 * With C the edge of a, and C + D that of b, A(u, v) - B(s, t) = (u - s) T + v Av - t Bt - D, where T, Av and Bt are means
 * of derivatives and v, t ≥ 0. Take the product with w = m × T. If w · Av > 0, w · Bt < 0 and w · D ≤ 0 for all of their
 * coefficients, the faces can meet only where v = t = 0. The vector m halves the angle between them.
 */
function partedAlongEdges(a: Net, b: Net, { ofA, ofB, alike }: EdgePair, rounding: number): number {
  const [tangents, intoA, intoB] = [stepsAlong(a, ofA, 1), stepsAway(a, ofA), stepsAway(b, ofB)];
  const [rowA, rowB] = [a.layout.rows[ofA][0], b.layout.rows[ofB][0]];
  const offsets = rowA.map((point, i) =>
    subtract(pointAt(b.points, rowB[alike ? i : rowB.length - 1 - i]), pointAt(a.points, point)),
  );
  const gaps = offsets.filter((offset) => norm(offset) > rounding);
  const along = unit(tangents.reduce(add));
  const [towardsA, towardsB] = [intoA, intoB].map((steps) => unit(reject(steps.reduce(add), along)));
  const bisector = cross(along, subtract(towardsA, towardsB));
  if (norm(bisector) < 1e-10) return UNPROVED;
  for (const tangent of tangents) {
    const w = cross(bisector, tangent);
    const isBehind = (step: Vector): boolean => dot(w, step) < 0;
    if (!(intoA.every((step) => dot(w, step) > 0) && intoB.every(isBehind) && gaps.every(isBehind))) return UNPROVED;
  }
  const ends = [offsets[0], offsets[offsets.length - 1]];
  return ends.every((offset) => norm(offset) > rounding) ? APART : JOINED;
}

/**
 * For like faces, one above the other, such as those of a thin shell. With D = B - A,
 * A(u) - B(s) = α Tu + β Tv - D, which cannot vanish if det(Tu, Tv, D) has one sign for all of their coefficients.
 */
function areStacked(a: Net, b: Net, { ofA, ofB, alike }: EdgePair, rounding: number): boolean {
  const { shape, order, corners } = a.layout;
  if (b.layout !== a.layout) return false;
  const inB = turnedNodes(shape, order, alike ? ofB : (ofB + 1) % corners, alike ? 1 : -1);
  const offsets = Array.from(turnedNodes(shape, order, ofA, 1), (point, k) =>
    subtract(pointAt(b.points, inB[k]), pointAt(a.points, point)),
  );
  const [sign, away] = [Math.sign(dot(normalOfNet(a), offsets[0])), stepsAway(a, ofA)];
  const clears = (normal: Vector): boolean => offsets.every((offset) => sign * dot(normal, offset) > rounding);
  return stepsAlong(a, ofA).every((u) => away.every((v) => clears(unit(cross(u, v)))));
}

/** Halves the longest edge of the two faces. Edges that run side by side are halved together, so that they still do. */
function halves(a: Net, b: Net, edges: EdgePair | undefined): [Net[], Net[]] {
  const [sizeA, sizeB] = [sizeOfNet(a), sizeOfNet(b)];
  if (edges && edgeLength(a, edges.ofA) > 0.6 * Math.max(sizeA, sizeB))
    return [bisect(a, edges.ofA), bisect(b, edges.ofB)];
  return sizeA >= sizeB ? [bisect(a, longestEdge(a)), [b]] : [[a], bisect(b, longestEdge(b))];
}

/**
 * A point where two faces come within about `tolerance` of each other; 'apart' if they stay further than `margin` from
 * each other; or 'unknown' if that takes too long for the `effort`.
 */
export function findCrossing(
  first: Net,
  second: Net,
  tolerance: number,
  { margin = tolerance / 16, effort = 1 } = {},
): Vector | 'apart' | 'unknown' {
  const waiting = [[first, second]];
  for (let halvings = 0; waiting.length > 0; ) {
    const [a, b] = waiting.pop() as Net[];
    if (hullsApart(a.points, b.points, margin)) continue;
    const [sagA, sagB] = [sag(a), sag(b)];
    if (sagA + sagB <= tolerance) return placeOfCrossing(a, b, tolerance);
    if (++halvings > 8 * effort * MOST_HALVINGS) return 'unknown';
    const [halved, other] = sagA > sagB ? [a, b] : [b, a];
    for (const half of bisect(halved, longestEdge(halved))) waiting.push([half, other]);
  }
  return 'apart';
}

/** Narrows two flat pieces that meet down to a point. */
function placeOfCrossing(first: Net, second: Net, tolerance: number): Vector {
  let [a, b] = [first, second];
  for (let step = 0; step < 24; step++) {
    if (sizeOfNet(a) < sizeOfNet(b)) [a, b] = [b, a];
    const [low, high] = bisect(a, longestEdge(a));
    a = hullsApart(low.points, b.points, tolerance) ? high : low;
  }
  return pointAt(a.points, 0);
}
