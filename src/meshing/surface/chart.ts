/**
 * A face's parameters, each stretched so that a step of 1 is about one edge of its tessellation. In that plane Delaunay's triangles are long
 * where the face is straight, whatever the speed of its parameters.
 */
import { range, sum } from '../../base/arrays.js';
import type { FaceData } from '../../cad/model/model.js';
import { breakpoints } from '../../cad/model/sampling.js';
import { normalOf, type Surface, surfaceKnots, surfaceOf } from '../../cad/model/surfaces.js';
import { angleBetween, distance, norm, pointAt, subtract, type Vector } from '../../numerics/dense/vector.js';

/** A face or an edge turns by about this angle along an edge of the tessellation. That is fine enough to tell its curvature. */
export const TURN = Math.PI / 9;

/**
 * A triangle whose long edge sags by as much as the triangle is wide can lean any way. So an edge may sag by only this share of the step across
 * it. That is what bounds the length of the triangles along a thin fillet or a narrow strip.
 */
const SAG_OF_WIDTH = 0.3;

/** An edge h on a radius R sags by h²/(8 R). */
export const lengthWithSag = (radius: number, sag: number): number => Math.sqrt(8 * radius * sag);

/** The most steps that this rule asks for in a radian. */
const MOST_BY_SAG = 300;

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

/** Lines along one direction, each at a fixed value of the other parameter. */
interface Grid {
  direction: number;
  parameters: number[];
  lines: { across: number; samples: Sample[] }[];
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
    const grids = [0, 1].map((direction) => this.gridAlong(direction));
    const first = grids.map((grid) => this.tableOf(grid));
    this.tables = grids.map((grid, direction) =>
      this.tableOf(grid, (line, k) => this.widthAt(grid, line, k, first[1 - direction])),
    );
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

  private sampleOn(direction: number, along: number, across: number): Sample {
    return this.sample(direction === 0 ? [along, across] : [across, along]);
  }

  private gridAlong(direction: number): Grid {
    const { domain, surface } = this.face;
    const [from, to] = domain.slice(2 * direction);
    const [low, high] = domain.slice(2 - 2 * direction);
    const levels = range(LINES).map((k) => low + ((k + 0.5) / LINES) * (high - low));
    const curves = levels.map((across) => (t: number) => this.sampleOn(direction, t, across).point);
    const parameters = finelyCut(curves, from, to, surfaceKnots(surface)[direction]);
    const lines = levels.map((across) => ({
      across,
      samples: parameters.map((t) => this.sampleOn(direction, t, across)),
    }));
    return { direction, parameters, lines };
  }

  /** The length in space of a step across a grid's line, in the middle of its interval k. */
  private widthAt({ direction, parameters, lines }: Grid, line: number, k: number, other: Table): number {
    const total = other.places[other.places.length - 1];
    const step = Math.min(1, total);
    const start = Math.max(
      0,
      Math.min(total - step, interpolated(other.parameters, other.places, lines[line].across) - step / 2),
    );
    const [a, b] = [start, start + step].map(
      (place) =>
        this.sampleOn(
          direction,
          (parameters[k] + parameters[k + 1]) / 2,
          interpolated(other.places, other.parameters, place),
        ).point,
    );
    return distance(a, b);
  }

  private tableOf({ parameters, lines }: Grid, widthAt?: (line: number, k: number) => number): Table {
    const steps = lines.map(({ samples }, line) => {
      const turns = turnsAlong(samples.map(({ point }) => point));
      return turns.map((turn, k) => {
        const length = distance(samples[k].point, samples[k + 1].point);
        const own = Math.hypot(length / this.longest, angleBetween(samples[k].normal, samples[k + 1].normal) / TURN);
        const bySag =
          widthAt && length * turn > 0 ? length / lengthWithSag(length / turn, SAG_OF_WIDTH * widthAt(line, k)) : 0;
        return Math.max(own, Math.min(bySag, MOST_BY_SAG * turn));
      });
    });
    const [places, span] = [[0], parameters[parameters.length - 1] - parameters[0]];
    for (let k = 0; k + 1 < parameters.length; k++) {
      // Where the parameter stands still in space, the table must still rise.
      const least = (1e-6 * (parameters[k + 1] - parameters[k])) / span;
      places.push(places[k] + Math.max(least, sum(steps.map((own) => own[k])) / LINES));
    }
    return { parameters, places };
  }
}

/** For each chord of a polyline, the angle by which its curve turns along it. */
export function turnsAlong(points: Vector[]): number[] {
  const chords = points.slice(1).map((point, k) => subtract(point, points[k]));
  return chords.map((chord, k) => {
    const shares = [chords[k - 1], chords[k + 1]].flatMap((other) =>
      other ? (angleBetween(chord, other) * norm(chord)) / (norm(chord) + norm(other) || 1) : [],
    );
    return (2 * sum(shares)) / (shares.length || 1);
  });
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
