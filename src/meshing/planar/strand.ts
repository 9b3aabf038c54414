import { curveOf, knotsOf, pointOn } from '../../cad/model/curves.js';
import type { Arc, Label } from '../../cad/model/model.js';
import { breakpoints } from '../../cad/model/sampling.js';
import { type Motion, move } from '../../numerics/dense/rigid.js';
import { angleBetween, distance, pointAt, subtract, unit, type Vector } from '../../numerics/dense/vector.js';

/** The polyline of a strand turns by about eight times this angle at each point. */
const SLACK = 0.002;

/** A smooth stretch of a CAD edge between two corners, in the plane's own coordinates, by arc length. */
export class Strand {
  /** The corners at its start and end. */
  corners = [-1, -1];
  /** A close polyline, and the arc length at each of its points. */
  points: Vector[];
  lengths = [0];
  length: number;
  /** Whether it is a piece of the line in which the mesh will be mirrored. */
  isMirror = false;
  /** Only on the image of a periodic side. */
  original?: { source: Strand; motion: Motion; isReversed: boolean };
  private readonly parameters: number[];
  private readonly evaluate: (t: number) => Vector;

  constructor(
    readonly edge: Arc & Label,
    flatten: (point: Vector) => Vector,
  ) {
    const curve = curveOf(edge.curve);
    this.evaluate = (t) => flatten(pointOn(curve, t));
    this.parameters = breakpoints([this.evaluate], edge.from, edge.to, knotsOf(edge.curve), SLACK);
    this.points = this.parameters.map(this.evaluate);
    for (let k = 1; k < this.points.length; k++)
      this.lengths.push(this.lengths[k - 1] + distance(this.points[k - 1], this.points[k]));
    this.length = this.lengths[this.lengths.length - 1];
  }

  /** Becomes the exact image of a strand that it matches, so that equal arc lengths give matching points. */
  follow(source: Strand, motion: Motion): void {
    const [first, last] = [this.points[0], this.points[this.points.length - 1]];
    const inner = source.points.slice(1, -1).map((point) => move(motion, point));
    const start = move(motion, source.points[0]);
    const isReversed = distance(start, last) < distance(start, first);
    this.original = { source, motion, isReversed };
    this.length = source.length;
    this.points = [first, ...(isReversed ? inner.reverse() : inner), last];
    this.lengths = this.mapLengths(source.lengths);
  }

  /** From an arc length on an image to that on its source, or back. */
  alongSource(length: number): number {
    return this.original?.isReversed ? this.length - length : length;
  }

  /** The same for an ascending list. */
  mapLengths(lengths: number[]): number[] {
    return lengths.map((length) => this.alongSource(length)).sort((a, b) => a - b);
  }

  /** The piece of the polyline that holds an arc length. */
  pieceAt(length: number): number {
    let low = 0;
    for (let high = this.lengths.length - 2; low < high; ) {
      const middle = (low + high + 1) >> 1;
      if (this.lengths[middle] <= length) low = middle;
      else high = middle - 1;
    }
    return low;
  }

  /** A point exactly on the curve. */
  at(length: number): Vector {
    if (this.original) return move(this.original.motion, this.original.source.at(this.alongSource(length)));
    const { lengths, parameters } = this;
    const k = this.pieceAt(length);
    const fraction = (length - lengths[k]) / (lengths[k + 1] - lengths[k] || 1);
    return this.evaluate(parameters[k] + fraction * (parameters[k + 1] - parameters[k]));
  }
}

/** A strand as a loop runs through it. */
export interface Use {
  strand: Strand;
  forwards: boolean;
}

export const reversed = ({ strand, forwards }: Use): Use => ({ strand, forwards: !forwards });
export const startOf = ({ strand, forwards }: Use): number => strand.corners[forwards ? 0 : 1];
export const pointAlong = ({ strand, forwards }: Use, length: number): Vector =>
  strand.at(forwards ? length : strand.length - length);

/** The unit vector along which a use leaves its first corner. */
export const heading = (use: Use, reach = 1e-5 * use.strand.length): Vector =>
  unit(subtract(pointAlong(use, reach), pointAlong(use, 0)));

/** The angle from one direction anticlockwise to another, from 0 to 2π. */
export function sweep(from: Vector, to: Vector): number {
  const angle = Math.atan2(from[0] * to[1] - from[1] * to[0], from[0] * to[0] + from[1] * to[1]);
  return angle < 0 ? angle + 2 * Math.PI : angle;
}

/** The angle on a loop's left at the corner between two uses. A cusp is told from a full turn by looking along it. */
export function cornerAngle(before: Use, after: Use): number {
  const close = sweep(heading(after), heading(reversed(before)));
  if (Math.cos(close) < 0.999) return close;
  const reach = 0.02 * Math.min(before.strand.length, after.strand.length);
  return sweep(heading(after, reach), heading(reversed(before), reach));
}

/** The parameters inside an edge at which its tangent jumps. */
export function kinksOf({ curve: data, from, to }: Arc): number[] {
  if (data.kind !== 'nurbs') return [];
  const { knots, degree } = data.along;
  const [curve, step] = [curveOf(data), 1e-9 * (to - from)];
  const tangent = (t: number): Vector => pointAt(curve(t), 1);
  const repeated = knots.filter((knot, k) => knot === knots[k + degree - 1] && knot > from + step && knot < to - step);
  return [...new Set(repeated)].filter((knot) => angleBetween(tangent(knot - step), tangent(knot + step)) > 0.02);
}
