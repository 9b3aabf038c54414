/** The outline of a face as polygons in its chart. A seam is in it twice, and a pole is a side whose vertices are all one. */
import { cheapest, range } from '../../base/arrays.js';
import { curveOf, pointOn } from '../../cad/model/curves.js';
import type { PartitionFace } from '../../cad/model/partition.js';
import { addScaled, between, distance, reject, subtract, unit, type Vector } from '../../numerics/dense/vector.js';
import { findCrossings, polygonArea } from '../planar/crossings.js';
import type { Chart } from './chart.js';
import type { Polyline } from './polylines.js';

/** Where a piece of an edge's polyline is to be halved. */
export interface Halving {
  edge: number;
  parameter: number;
}

/** A corner of a polygon, and the side that leads to the next. */
export interface Station {
  vertex: number;
  place: Vector;
  /** None on a pole. */
  side?: Halving & { middle: Vector };
}

/** A side needs room for this many times its sag. */
const SAG_ROOM = 3;
/** Trims that end at one corner, and are further apart than this in the chart, have a pole between them that the CAD does not list. */
const UNLISTED_POLE = 0.5;
const SAME_PLACE = 1e-3;

/** The outer polygon comes first. The face lies on the left of each. */
export function outlineOf(face: PartitionFace, chart: Chart, polylines: Map<number, Polyline>): Station[][] {
  const runs = new Set(
    face.uses.map((_, use) => stationsOn(face, use, chart, polylines)).filter(({ length }) => length > 1),
  );
  const rings: Station[][] = [];
  for (const first of runs) {
    const ring: Station[] = [];
    for (let run = first; runs.delete(run); ) {
      const end = run[run.length - 1];
      const gapTo = ([start]: Station[]): number =>
        distance(start.place, end.place) + (start.vertex === end.vertex ? 0 : 1e6);
      ring.push(...run.slice(0, -1));
      run = cheapest([...runs, first], gapTo) as Station[];
      if (distance(end.place, run[0].place) > UNLISTED_POLE)
        ring.push(...across(end.vertex, end.place, run[0].place).slice(0, -1));
    }
    rings.push(ring);
  }
  // Where a hole touches the rim, the two have to agree on the place.
  const places = new Map<number, Vector[]>();
  for (const station of rings.flat()) {
    const known =
      station.side && places.get(station.vertex)?.find((place) => distance(place, station.place) < SAME_PLACE);
    if (known) station.place = known;
    else places.set(station.vertex, [...(places.get(station.vertex) ?? []), station.place]);
  }
  const areaOf = (ring: Station[]): number => polygonArea(ring.map(({ place }) => place));
  return rings
    .filter((ring) => ring.some(({ side }) => side))
    .sort((a, b) => Math.abs(areaOf(b)) - Math.abs(areaOf(a)))
    .map((ring, k) => (areaOf(ring) > 0 === (k === 0) ? ring : reversed(ring)));
}

const reversed = (ring: Station[]): Station[] =>
  ring.map((station, k) => ({ ...station, side: ring.at(k - 1)?.side })).reverse();

function across(vertex: number, from: Vector, to: Vector): Station[] {
  const steps = distance(from, to) < SAME_PLACE ? 0 : Math.max(1, Math.round(distance(from, to)));
  return range(steps + 1).map((k) => ({ vertex, place: between(from, to, k / (steps || 1)) }));
}

/** With both ends. */
function stationsOn(
  { uses, trims }: PartitionFace,
  use: number,
  chart: Chart,
  polylines: Map<number, Polyline>,
): Station[] {
  const [{ edge, corners, isReversed }, { curve, from, to }] = [uses[use], trims[use]];
  const trim = curveOf(curve);
  const placeAt = (t: number): Vector => chart.placeOf(pointOn(trim, t));
  const polyline = polylines.get(edge);
  if (!polyline) return across(corners[0], placeAt(isReversed ? to : from), placeAt(isReversed ? from : to));
  const [parameters, vertices] = [polyline.parameters, polyline.vertices].map((own) =>
    isReversed ? own.toReversed() : own,
  );
  return parameters.map((t, k) => {
    const parameter = (t + (parameters[k + 1] ?? t)) / 2;
    return { vertex: vertices[k], place: placeAt(t), side: { edge, parameter, middle: placeAt(parameter) } };
  });
}

const chordsOf = (rings: Station[][]): [Vector, Vector][] =>
  rings.flatMap((ring) => ring.map(({ place }, k): [Vector, Vector] => [place, ring[(k + 1) % ring.length].place]));

/** The sides that cross others, as they do where a face is narrower than their sag. With `wantsRoom`, also those that nearly do. */
export function crowdedSides(rings: Station[][], wantsRoom: boolean): Halving[] {
  const stations = rings.flat();
  if (rings.some(({ length }) => length < 3)) return stations.flatMap(({ side }) => side ?? []);
  const chords = chordsOf(rings);
  const sags = (wantsRoom ? chords : []).map(([a, b], k): [Vector, Vector] => {
    const centre = between(a, b, 0.5);
    const sag = reject(subtract(stations[k].side?.middle ?? centre, centre), unit(subtract(b, a)));
    return [addScaled(centre, sag, 0.5), addScaled(centre, sag, SAG_ROOM)];
  });
  return findCrossings([...chords, ...sags])
    .filter(({ first, second }) => first < chords.length && first !== second % chords.length)
    .flatMap(({ first, second }) => (second < chords.length ? [first, second] : [second - chords.length]))
    .flatMap((k) => stations[k].side ?? []);
}

const MOST_NUDGES = 16;

/**
 * Trims may truly cross, within the CAD's tolerance, as they do at a cusp or a curl. No refinement parts those. But only the order of the
 * places matters, so they are smoothed and moved outwards, by more each time. Gives nothing if that does not help.
 */
export function untangled(given: Station[][]): Station[][] | undefined {
  let rings = given;
  for (let nudge = 0; nudge < MOST_NUDGES && rings.every(({ length }) => length > 2); nudge++) {
    const stations = rings.flat();
    const crossing = new Set(
      findCrossings(chordsOf(rings)).flatMap(({ first, second }) => [stations[first], stations[second]]),
    );
    if (crossing.size === 0) return rings;
    rings = rings.map((ring) =>
      ring.map((station, k) => {
        const [before, after] = [ring.at(k - 1) as Station, ring[(k + 1) % ring.length]];
        if (!crossing.has(station) && !crossing.has(before)) return station;
        const [x, y] = subtract(after.place, before.place);
        const smoothed = between(
          station.place,
          between(before.place, after.place, 0.5),
          nudge < MOST_NUDGES / 2 ? 0 : 0.5,
        );
        return { ...station, place: addScaled(smoothed, [y, -x, 0], 1e-3 * 2 ** (nudge % (MOST_NUDGES / 2))) };
      }),
    );
  }
  return undefined;
}
