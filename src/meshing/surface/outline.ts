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

/** The outer polygon comes first. The face lies on the left of each. */
export function outlineOf(face: PartitionFace, chart: Chart, polylines: Map<number, Polyline>): Station[][] {
  const runs = new Set(face.uses.map((_, use) => stationsOn(face, use, chart, polylines)));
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
  const areaOf = (ring: Station[]): number => polygonArea(ring.map(({ place }) => place));
  return rings
    .filter((ring) => ring.some(({ side }) => side))
    .sort((a, b) => Math.abs(areaOf(b)) - Math.abs(areaOf(a)))
    .map((ring, k) => (areaOf(ring) > 0 === (k === 0) ? ring : reversed(ring)));
}

const reversed = (ring: Station[]): Station[] =>
  ring.map((station, k) => ({ ...station, side: ring.at(k - 1)?.side })).reverse();

function across(vertex: number, from: Vector, to: Vector): Station[] {
  const steps = Math.max(1, Math.round(distance(from, to)));
  return range(steps + 1).map((k) => ({ vertex, place: between(from, to, k / steps) }));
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

/** The sides that cross others, as they do where a face is narrower than their sag. With `wantsRoom`, also those that nearly do. */
export function crowdedSides(rings: Station[][], wantsRoom: boolean): Halving[] {
  const stations = rings.flat();
  if (rings.some(({ length }) => length < 3)) return stations.flatMap(({ side }) => side ?? []);
  const chords = rings.flatMap((ring) =>
    ring.map(({ place }, k): [Vector, Vector] => [place, ring[(k + 1) % ring.length].place]),
  );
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
