/**
 * A face's parameters, each stretched so that a step of 1 is about one edge of its tessellation. In that plane Delaunay's triangles are long
 * where the face is straight, whatever the speed of its parameters.
 */
import { cheapest, range, sum } from '../../base/arrays.js';
import { razorMargins } from '../../cad/model/creases.js';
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
const MOST_BY_SAG = 1000;

/** A face may end at a crease of its surface, so normals are taken at least this share of the domain inside. */
const INSIDE = 1e-6;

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
  /** The share of the domain that a razor edge takes at each bound. */
  private readonly razors: number[];
  /** The part of the domain in which normals are taken. */
  private readonly core: number[];

  /** `longest` is the length of an edge where the face is flat. */
  constructor(
    private readonly face: FaceData,
    readonly longest: number,
  ) {
    this.surface = surfaceOf(face.surface, face.domain);
    this.razors = razorMargins(face);
    this.core = face.domain.map((bound, k) => bound + Math.max(INSIDE, this.razors[k]) * (face.domain[k ^ 1] - bound));
    const grids = [0, 1].map((direction) => this.gridAlong(direction));
    const first = grids.map((grid) => tableOf(grid, this.stepsOn(grid)));
    this.tables = grids.map((grid, direction) => {
      const other = first[1 - direction];
      const nose = {
        ...grid,
        lines: [this.lineOf(direction, grid.parameters, narrowest(grids[1 - direction], other))],
      };
      const [usual, onNose] = [grid, nose].map((own) =>
        this.stepsOn(own, (line, k) => this.widthAt(own, line, k, other)),
      );
      return tableOf(
        grid,
        usual.map((step, k) => Math.max(step, onNose[k])),
      );
    });
  }

  sample([u, v]: ArrayLike<number> & Iterable<number>): Sample {
    const { surface, core } = this;
    const values = surface(u, v);
    const point = pointAt(values, 0);
    const [innerU, innerV] = [u, v].map((t, k) => Math.min(core[2 * k + 1], Math.max(core[2 * k], t)));
    const inner = innerU === u && innerV === v ? values : surface(innerU, innerV);
    return { point, normal: normalOf(surface, this.face.domain, inner, innerU, innerV) };
  }

  /** Whether some parameters lie on the flank of a razor edge, whose turn is passed over. */
  isOnRazor(parameters: Vector): boolean {
    const { razors, core } = this;
    return [0, 1].some(
      (k) =>
        (razors[2 * k] > 0 && parameters[k] <= core[2 * k]) ||
        (razors[2 * k + 1] > 0 && parameters[k] >= core[2 * k + 1]),
    );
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
    return { direction, parameters, lines: levels.map((across) => this.lineOf(direction, parameters, across)) };
  }

  private lineOf(direction: number, parameters: number[], across: number): Grid['lines'][number] {
    return { across, samples: parameters.map((t) => this.sampleOn(direction, t, across)) };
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

  /** For each interval of a grid, the mean over its lines of the steps that it takes. */
  private stepsOn({ parameters, lines }: Grid, widthAt?: (line: number, k: number) => number): number[] {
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
    return range(parameters.length - 1).map((k) => sum(steps.map((own) => own[k])) / lines.length);
  }
}

function tableOf({ parameters }: Grid, steps: number[]): Table {
  const [places, span] = [[0], parameters[parameters.length - 1] - parameters[0]];
  // Where the parameter stands still in space, the table must still rise.
  for (const [k, step] of steps.entries())
    places.push(places[k] + Math.max((1e-6 * (parameters[k + 1] - parameters[k])) / span, step));
  return { parameters, places };
}

/** The parameter at which a whole step is the shortest in space. A thin nose lies there, and evenly spread lines would miss it. */
function narrowest({ parameters, lines }: Grid, { places }: Table): number {
  const lengths = [0];
  for (let k = 1; k < parameters.length; k++)
    lengths.push(lengths[k - 1] + sum(lines.map(({ samples }) => distance(samples[k - 1].point, samples[k].point))));
  const total = places[places.length - 1];
  const middles = total > 1 ? range(Math.floor(2 * total) - 1).map((k) => (k + 1) / 2) : [total / 2];
  const lengthOf = (middle: number): number =>
    interpolated(places, lengths, middle + 0.5) - interpolated(places, lengths, middle - 0.5);
  return interpolated(places, parameters, cheapest(middles, lengthOf) as number);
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
