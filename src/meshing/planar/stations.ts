/** Where the vertices go along each strand: by curvature and size, and graded from one strand to the next. */
import { range, smallest } from '../../base/arrays.js';
import { move } from '../../numerics/dense/rigid.js';
import {
  addScaled,
  angleBetween,
  between,
  distance,
  dot,
  reject,
  subtract,
  unit,
  type Vector,
} from '../../numerics/dense/vector.js';
import { BoxTree, boxAround } from '../../numerics/spatial/box-tree.js';
import { findCrossings } from './crossings.js';
import type { Layout } from './layout.js';
import { cornerAngle, type Strand, startOf, type Use } from './strand.js';

export interface Sizing {
  /** The largest size anywhere, and on each strand. */
  size: number;
  sizeOn(strand: Strand): number;
  /** Edges for each full turn of a curve. */
  perCircle: number;
  /** How much the size may grow over a unit of distance. */
  grading: number;
  /** The size that the user's boxes allow at a point. */
  inBoxes?(point: Vector): number;
  /** Two if every cell will be split once more. */
  coarsening: number;
}

/** The mesh is refined towards a corner that it wraps this far round, such as a trailing edge. */
const WRAPPED = 1.6 * Math.PI;

/** A size that holds along a segment. */
interface Source {
  ends: Vector[];
  size: number;
}

/** For each strand, the arc lengths of its vertices, both ends included. */
export function placeStations(layout: Layout, sizing: Sizing): Map<Strand, number[]> {
  const sources = [...layout.strands.flatMap((strand) => sourcesOn(strand, sizing)), ...cornerSources(layout, sizing)];
  const sizeAt = gradedSize(sources, sizing);
  // A periodic side takes the finer of its own and its image's sizes, and its neighbours are graded from those.
  const paired = new Map<Strand, number[]>();
  for (const { source, image, motion } of layout.periodic) {
    const lengths = spread(source, (point) => Math.min(sizeAt(point), sizeAt(move(motion, point))));
    paired.set(source, lengths).set(image, image.mapLengths(lengths));
  }
  const onPaired = [...paired].flatMap(([strand, lengths]) =>
    lengths.slice(1).map((end, k) => ({ ends: [strand.at(lengths[k]), strand.at(end)], size: end - lengths[k] })),
  );
  const graded = paired.size > 0 ? gradedSize([...sources, ...onPaired], sizing) : sizeAt;
  const stations = new Map(layout.strands.map((strand) => [strand, paired.get(strand) ?? spread(strand, graded)]));
  separate(layout, stations);
  return stations;
}

/** Stations of a side and its image are one if they are this near, as a share of the gaps beside them. */
const SAME_STATION = 0.2;

/** Gives both strands of each periodic pair the stations that either has. */
export function shareStations({ periodic }: Layout, stations: Map<Strand, number[]>): void {
  for (const { source, image } of periodic) {
    const lengths = stations.get(source) as number[];
    const others = image.mapLengths(stations.get(image) as number[]);
    const isNew = (length: number, k: number): boolean => {
      const gap = Math.min(length - others[k - 1], others[k + 1] - length);
      return lengths.every((own) => Math.abs(own - length) > SAME_STATION * gap);
    };
    const all = [...lengths, ...others.filter(isNew)].sort((a, b) => a - b);
    stations.set(source, all).set(image, image.mapLengths(all));
  }
}

function sourcesOn(strand: Strand, { sizeOn, perCircle, coarsening }: Sizing): Source[] {
  const { points, lengths, length } = strand;
  const most = Math.min(sizeOn(strand), coarsening * length);
  // The polyline's curvature at each inner point.
  const curvatures = points.map((point, k) =>
    k === 0 || k === points.length - 1
      ? 0
      : (2 * angleBetween(subtract(point, points[k - 1]), subtract(points[k + 1], point))) /
        (lengths[k + 1] - lengths[k - 1]),
  );
  return points.slice(1).map((point, k) => {
    const curved = (2 * Math.PI) / (perCircle * Math.max(curvatures[k], curvatures[k + 1]));
    return { ends: [points[k], point], size: Math.min(most, Math.max(curved, 1e-4 * length)) };
  });
}

function cornerSources({ regions, corners }: Layout, { perCircle }: Sizing): Source[] {
  return regions
    .flatMap(({ loops }) => loops)
    .flatMap((loop) =>
      loop.flatMap((use, k) => {
        const before = loop.at(k - 1) as Use;
        const corner = corners[startOf(use)];
        const [own, other = own] = [before, use].map(({ strand }) => strand).filter(({ isMirror }) => !isMirror);
        const size = Math.min(own.length, other.length) / (4 * perCircle);
        const angle = cornerAngle(before, use) * (before.strand.isMirror || use.strand.isMirror ? 2 : 1);
        return angle > WRAPPED ? [{ ends: [corner, corner], size }] : [];
      }),
    );
}

/** h(x) = min (size + grading × distance) over the sources. */
function gradedSize(all: Source[], { size, grading, inBoxes }: Sizing): (point: Vector) => number {
  const sources = all.filter((source) => source.size < size);
  const least = smallest(sources.map((source) => source.size));
  const tree = new BoxTree(sources.length, (k) => boxAround(sources[k].ends));
  return (point) => {
    let best = Math.min(size, inBoxes?.(point) ?? size);
    tree.search(point, (best - least) / grading, (k) => {
      const [a, b] = sources[k].ends;
      const along = dot(subtract(point, a), subtract(b, a)) / distance(a, b) ** 2 || 0;
      best = Math.min(
        best,
        sources[k].size + grading * distance(point, between(a, b, Math.min(1, Math.max(0, along)))),
      );
      return (best - least) / grading;
    });
    return best;
  };
}

/** Equal steps in ∫ ds/h. */
function spread(strand: Strand, sizeAt: (point: Vector) => number): number[] {
  const [lengths, counts] = [[0], [0]];
  for (let length = 0, size = sizeAt(strand.at(0)); length < strand.length; ) {
    const next = Math.min(strand.length, length + size / 2);
    const nextSize = sizeAt(strand.at(next));
    counts.push(counts[counts.length - 1] + (2 * (next - length)) / (size + nextSize));
    lengths.push(next);
    [length, size] = [next, nextSize];
  }
  const total = counts[counts.length - 1];
  const fewest = strand.corners[0] === strand.corners[1] ? 3 : strand.points.length > 2 ? 2 : 1;
  const edges = Math.max(fewest, Math.ceil(total - 0.1));
  let k = 0;
  const inner = range(edges - 1).map((station) => {
    const wanted = (total * (station + 1)) / edges;
    while (counts[k + 1] < wanted) k++;
    return lengths[k] + ((lengths[k + 1] - lengths[k]) * (wanted - counts[k])) / (counts[k + 1] - counts[k]);
  });
  return [0, ...inner, strand.length];
}

/** In the first rounds an edge also needs room for this many times its sag, which curving will take up. */
const SAG_ROOM = 10;

/** Halves the edges whose chords cross, as they do where a curved gap is narrower than their sag. */
function separate(layout: Layout, stations: Map<Strand, number[]>): void {
  const { corners, fail } = layout;
  for (let round = 0; ; round++) {
    const edges = [...stations].flatMap(([strand, lengths]) => {
      const last = lengths.length - 1;
      const points = lengths.map((length, k) => (k % last ? strand.at(length) : corners[strand.corners[k / last]]));
      return range(last).map((k) => ({
        strand,
        lengths,
        middle: (lengths[k] + lengths[k + 1]) / 2,
        ends: [points[k], points[k + 1]] as [Vector, Vector],
      }));
    });
    const sags = (round < 3 ? edges : []).map(({ strand, middle, ends: [a, b] }): [Vector, Vector] => {
      const centre = between(a, b, 0.5);
      const sag = reject(subtract(strand.at(middle), centre), unit(subtract(b, a)));
      return [addScaled(centre, sag, 0.5), addScaled(centre, sag, SAG_ROOM)];
    });
    const crossings = findCrossings([...edges.map(({ ends }) => ends), ...sags]).filter(
      ({ first, second }) => first !== second % edges.length,
    );
    if (crossings.length === 0) return;
    if (round === 12) fail('two curves touch or cross', crossings[0].at, 'Move them apart, or let both end here.');
    const crowded = crossings.flatMap(({ first, second }) =>
      second < edges.length ? [first, second] : [second - edges.length],
    );
    for (const k of new Set(crowded)) edges[k].lengths.push(edges[k].middle);
    for (const lengths of stations.values()) lengths.sort((a, b) => a - b);
    shareStations(layout, stations);
  }
}
