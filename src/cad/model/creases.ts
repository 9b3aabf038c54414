/** Where a spline's knots leave a sharp edge inside a face. */
import { range } from '../../base/arrays.js';
import { angleBetween, distance, pointAt } from '../../numerics/dense/vector.js';
import type { FaceData } from './model.js';
import { normalOf, surfaceKnots, surfaceOf } from './surfaces.js';

/** The line of a face on which u (direction 0) or v (1) has a value, while the other runs over a span. */
export interface Crease {
  face: number;
  direction: number;
  parameter: number;
  span: number[];
}

/** A crease turns by more than this, at two samples or more. */
const LEAST_KINK = (5 * Math.PI) / 180;
const SAMPLES = 9;
/** The two flanks are sampled this share of the domain from the knot. */
const BESIDE = 1e-9;

export function creasesOf({ surface: data, domain }: FaceData, face: number, leastLength: number): Crease[] {
  const surface = surfaceOf(data, domain);
  return surfaceKnots(data).flatMap((knots, direction) => {
    const [[from, to], span] = [direction, 1 - direction].map((own) => domain.slice(2 * own, 2 * own + 2));
    const stations = range(SAMPLES).map((k) => span[0] + ((k + 0.5) / SAMPLES) * (span[1] - span[0]));
    const sample = (along: number, across: number) => {
      const [u, v] = direction === 0 ? [along, across] : [across, along];
      const values = surface(u, v);
      return { point: pointAt(values, 0), normal: normalOf(surface, domain, values, u, v) };
    };
    const isCrease = (knot: number): boolean => {
      const flanks = stations.map((across) =>
        [-1, 1].map((side) => sample(knot + side * BESIDE * (to - from), across)),
      );
      const kinks = flanks.filter(([before, after]) => angleBetween(before.normal, after.normal) > LEAST_KINK);
      return kinks.length > 1 && kinks.some(([{ point }]) => distance(point, kinks[0][0].point) > leastLength);
    };
    const margin = 1e-6 * (to - from);
    return [...new Set(knots)]
      .filter((knot) => knot > from + margin && knot < to - margin && isCrease(knot))
      .map((parameter) => ({ face, direction, parameter, span }));
  });
}
