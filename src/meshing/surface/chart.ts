/**
 * A face's parameters, each stretched so that a step of 1 is about one edge of its tessellation. In that plane Delaunay's triangles are long
 * where the face is straight, whatever the speed of its parameters.
 */
import { range } from '../../base/arrays.js';
import type { FaceData } from '../../cad/model/model.js';
import { breakpoints } from '../../cad/model/sampling.js';
import { normalOf, type Surface, surfaceKnots, surfaceOf } from '../../cad/model/surfaces.js';
import { angleBetween, distance, pointAt, type Vector } from '../../numerics/dense/vector.js';

/** A face or an edge turns by about this angle along an edge of the tessellation. That is fine enough to tell its curvature. */
export const TURN = Math.PI / 9;

const [LINES, LEAST_STEPS, SLACK] = [7, 12, 0.02];

export interface Sample {
  point: Vector;
  normal: Vector;
}

/** Ascending, and linear between the entries. */
interface Table {
  parameters: number[];
  places: number[];
}

export class Chart {
  private readonly surface: Surface;
  private readonly tables: Table[];

  /** `longest` is the length of an edge where the face is flat. */
  constructor(
    private readonly face: FaceData,
    readonly longest: number,
  ) {
    this.surface = surfaceOf(face.surface, face.domain);
    this.tables = [0, 1].map((direction) => this.tableAlong(direction));
  }

  sample([u, v]: ArrayLike<number> & Iterable<number>): Sample {
    const values = this.surface(u, v);
    return { point: pointAt(values, 0), normal: normalOf(this.surface, this.face.domain, values, u, v) };
  }

  placeOf(parameters: Vector): Vector {
    const [x, y] = this.tables.map((table, k) => interpolated(table.parameters, table.places, parameters[k]));
    return [x, y, 0];
  }

  parametersAt(place: Vector): Vector {
    const [u, v] = this.tables.map((table, k) => interpolated(table.places, table.parameters, place[k]));
    return [u, v, 0];
  }

  private tableAlong(direction: number): Table {
    const { domain, surface } = this.face;
    const [from, to] = domain.slice(2 * direction);
    const [low, high] = domain.slice(2 - 2 * direction);
    const lines = range(LINES).map((k) => {
      const across = low + ((k + 0.5) / LINES) * (high - low);
      return (t: number): Sample => this.sample(direction === 0 ? [t, across] : [across, t]);
    });
    const parameters = finelyCut(
      lines.map((line) => (t) => line(t).point),
      from,
      to,
      surfaceKnots(surface)[direction],
    );
    const samples = parameters.map((t) => lines.map((line) => line(t)));
    const places = [0];
    for (let k = 1; k < parameters.length; k++) {
      const steps = samples[k].map(({ point, normal }, line) => {
        const before = samples[k - 1][line];
        return Math.hypot(distance(point, before.point) / this.longest, angleBetween(normal, before.normal) / TURN);
      });
      // Where the parameter stands still in space, the table must still rise.
      const least = (1e-6 * (parameters[k] - parameters[k - 1])) / (to - from);
      places.push(places[k - 1] + Math.max(least, steps.reduce((a, b) => a + b) / LINES));
    }
    return { parameters, places };
  }
}

/** Parameters between which some curves are nearly straight. */
export function finelyCut(curves: ((t: number) => Vector)[], from: number, to: number, knots: number[]): number[] {
  const even = range(LEAST_STEPS).map((k) => from + (k / LEAST_STEPS) * (to - from));
  const isApart = (t: number): boolean => knots.every((knot) => Math.abs(knot - t) > 1e-3 * (to - from));
  const starts = [...knots, ...even.filter(isApart)].sort((a, b) => a - b);
  return breakpoints(curves, from, to, starts, SLACK);
}

/** Beyond the ends, the first and last pieces go on. */
export function interpolated(ascending: number[], values: number[], at: number): number {
  let low = 0;
  for (let high = ascending.length - 2; low < high; ) {
    const middle = (low + high + 1) >> 1;
    if (ascending[middle] <= at) low = middle;
    else high = middle - 1;
  }
  const share = (at - ascending[low]) / (ascending[low + 1] - ascending[low] || 1);
  return values[low] + share * (values[low + 1] - values[low]);
}
