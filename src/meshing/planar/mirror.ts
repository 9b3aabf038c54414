/**
 * A section that is symmetric about a line along x is meshed above that line, and mirrored. Any other mesh gives it a lift at no incidence.
 * That takes one region, with a body on the line and the same walls and sizes on both sides.
 */
import { cheapest, range } from '../../base/arrays.js';
import { Edge } from '../../cad/closest-point/edge.js';
import { between, distance, subtract, type Vector } from '../../numerics/dense/vector.js';
import { boxAround } from '../../numerics/spatial/box-tree.js';
import { encloses, polygonArea } from './crossings.js';
import type { Draft, Side } from './draft.js';
import { type Layout, polygonOf } from './layout.js';
import { reversed, Strand, startOf, type Use } from './strand.js';

/** Curves are images of each other within this share of their length. */
const ALIKE = 1e-7;
const PROBES = [0.13, 0.5, 0.81];

const reflected = ([x, y]: Vector, axis: number): Vector => [x, 2 * axis - y, 0];

/** The y of the line, if the layout may be symmetric about one. */
function axisOf({ regions, corners, periodic, tolerance }: Layout): number | undefined {
  if (regions.length > 1 || periodic.length > 0) return undefined;
  // The polygon's centroid is only near the line. A corner on it, or a pair across it, tells it exactly.
  const polygon = polygonOf(regions[0].loops[0]);
  const moments = polygon.map(
    (point, k) =>
      polygonArea([polygon[0], polygon.at(k - 1) as Vector, point]) *
      (polygon[0][1] + (polygon.at(k - 1) as Vector)[1] + point[1]),
  );
  const middle = moments.reduce((a, b) => a + b) / (3 * polygonArea(polygon));
  const pairs = corners.flatMap((a) =>
    corners.filter((b) => Math.abs(a[0] - b[0]) < tolerance).map((b) => (a[1] + b[1]) / 2),
  );
  const axis = cheapest(pairs, (own) => Math.abs(own - middle)) as number;
  return regions[0].loops
    .slice(1)
    .map((loop) => boxAround(polygonOf(loop)))
    .some((box) => box[1] < axis && axis < box[4])
    ? axis
    : undefined;
}

/** Where the curves have to be cut, so that each strand lies on one side and has an image. */
function cutsAbout({ strands, corners, tolerance }: Layout, axis: number): Vector[] {
  const onAxis = strands.flatMap((strand) =>
    strand.lengths.slice(1).flatMap((end, k) => {
      let [low, high] = [strand.lengths[k], end];
      const isAbove = strand.at(low)[1] > axis;
      if (isAbove === strand.at(high)[1] > axis) return [];
      for (const _ of range(60))
        [low, high] =
          strand.at((low + high) / 2)[1] > axis === isAbove ? [(low + high) / 2, high] : [low, (low + high) / 2];
      return [strand.at(low)];
    }),
  );
  return [...onAxis, ...corners.map((corner) => reflected(corner, axis))].filter((point) =>
    corners.every((own) => distance(own, point) > 2 * tolerance),
  );
}

export interface Mirror {
  /** Cut at the line. */
  whole: Layout;
  /** It has the strands of the whole that lie above the line, and the pieces of that. */
  half: Layout;
  axis: number;
  imageOf: Map<Strand, Strand>;
}

/** `cutAt` gives the layout with more corners. */
export function findMirror(given: Layout, cutAt: (cuts: Vector[]) => Layout): Mirror | undefined {
  const axis = axisOf(given);
  if (axis === undefined) return undefined;
  const whole = cutAt(cutsAbout(given, axis).map(given.lift));
  const isAbove = (strand: Strand): boolean => strand.at(strand.length / 2)[1] > axis;
  const imageOf: Mirror['imageOf'] = new Map();
  for (const own of whole.strands.filter(isAbove)) {
    const middle = reflected(own.at(own.length / 2), axis);
    const strand = cheapest(whole.strands, (other) => distance(other.at(other.length / 2), middle)) as Strand;
    const patch = new Edge(strand.edge);
    if (
      !PROBES.every((share) =>
        patch.closest(whole.lift(reflected(own.at(share * own.length), axis)), ALIKE * own.length),
      )
    )
      return undefined;
    imageOf.set(own, strand);
  }
  const half = 2 * imageOf.size === whole.strands.length ? upperHalf(whole, [...imageOf.keys()], axis) : undefined;
  return half && { whole, half, axis, imageOf };
}

function upperHalf(whole: Layout, upper: Strand[], axis: number): Layout | undefined {
  const {
    corners,
    tolerance,
    regions: [region],
  } = whole;
  const polygons = region.loops.map(polygonOf);
  const onAxis = [...new Set(upper.flatMap((strand) => strand.corners))]
    .filter((corner) => Math.abs(corners[corner][1] - axis) <= 2 * tolerance)
    .sort((a, b) => corners[a][0] - corners[b][0]);
  const lines = onAxis.slice(1).flatMap((end, k) => {
    const [origin, far] = [corners[onAxis[k]], corners[end]];
    if (polygons.filter((polygon) => encloses(polygon, between(origin, far, 0.5))).length % 2 === 0) return [];
    const line = new Strand(
      { curve: { kind: 'line', origin, direction: subtract(far, origin) }, from: 0, to: 1 },
      (point) => point,
    );
    return [Object.assign(line, { corners: [onAxis[k], end], isMirror: true })];
  });
  const open = new Set([
    ...lines.map((strand) => ({ strand, forwards: true })),
    ...region.loops.flat().filter(({ strand }) => upper.includes(strand)),
  ]);
  const loops: Use[][] = [];
  for (const first of open) {
    const loop: Use[] = [];
    for (let use: Use | undefined = first; use && open.delete(use); ) {
      const end = startOf(reversed(use));
      loop.push(use);
      use = [...open].find((next) => startOf(next) === end);
    }
    loops.push(loop);
  }
  const areas = loops.map((loop) => polygonArea(polygonOf(loop)));
  if (areas[0] <= 0 || areas.slice(1).some((area) => area > 0)) return undefined;
  const [half, strands] = [{ ...region, loops }, [...upper, ...lines]];
  return { ...whole, strands, regions: [half], borders: new Map(strands.map((strand) => [strand, [half]])) };
}

/** Adds the image of every cell, and takes away the lines on the axis. */
export function reflect(draft: Draft, { axis, imageOf }: Mirror): void {
  const onAxis = new Set(draft.lines.flatMap(({ strand, from, to }) => (strand?.isMirror ? [from, to] : [])));
  const images = range(draft.vertexCount).map((vertex) =>
    onAxis.has(vertex) ? vertex : draft.add(reflected(draft.point(vertex), axis)),
  );
  const cells = draft.cells.finish().slice();
  for (let at = 0; at < cells.length; at += 5) {
    const [a, b, c, d] = Array.from(cells.subarray(at, at + 4), (vertex) => images[vertex]);
    // A triangle keeps its last vertex, to which Gauss rules collapse, so that its quadrature is mirrored too.
    if (d === undefined) draft.addCell(cells[at + 4], b, a, c);
    else draft.addCell(cells[at + 4], b, a, d, c);
  }
  draft.lines = draft.lines.flatMap((line): Side[] => {
    const image = imageOf.get(line.strand as Strand);
    return image ? [line, { ...line, from: images[line.to], to: images[line.from], strand: image }] : [];
  });
}
