/** Where a spline has a sharp edge inside a face, or a nose so thin that it counts as one. */
import { range } from '../../base/arrays.js';
import { rootOf } from '../../numerics/bisection.js';
import { angleBetween, distance, pointAt, type Vector } from '../../numerics/dense/vector.js';
import { boxDiagonal } from '../../numerics/spatial/box-tree.js';
import type { FaceData } from './model.js';
import { normalOf, type Surface, surfaceKnots, surfaceOf } from './surfaces.js';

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

/**
 * A closed spline through a sharp trailing edge rounds that off, with a radius of about 10⁻⁶ of the wing. Such a razor edge counts as a crease.
 * Each of its flanks turns by over an angle within this share of the face's diagonal, and by less from there on.
 */
const RAZOR_REACH = 1e-4;
const RAZOR_TURN = Math.PI / 4;
/** A seam may lie a little beside the tip. So the flank counts as this many times as wide, though no more than this share of the domain. */
const [FLANK_WIDTH, WIDEST_FLANK] = [8, 0.25];

export const razorReach = ({ box }: FaceData): number => RAZOR_REACH * boxDiagonal(box);

/** Samples a face on lines that run along one of its parameters. */
class Lines {
  readonly from: number;
  readonly to: number;
  /** Of the other parameter. */
  readonly span: number[];
  private readonly surface: Surface;

  constructor(
    private readonly face: FaceData,
    private readonly direction: number,
  ) {
    this.surface = surfaceOf(face.surface, face.domain);
    [[this.from, this.to], this.span] = [direction, 1 - direction].map((own) =>
      face.domain.slice(2 * own, 2 * own + 2),
    );
  }

  private sample(along: number, line: number): { point: Vector; normal: Vector } {
    const { surface, span } = this;
    const across = span[0] + ((line + 0.5) / SAMPLES) * (span[1] - span[0]);
    const [u, v] = this.direction === 0 ? [along, across] : [across, along];
    const values = surface(u, v);
    return { point: pointAt(values, 0), normal: normalOf(surface, this.face.domain, values, u, v) };
  }

  /** On each line, a share of the domain from a parameter. */
  at(parameter: number, share: number): { point: Vector; normal: Vector }[] {
    return range(SAMPLES).map((line) => this.sample(parameter + share * (this.to - this.from), line));
  }

  /** Where the middle line has made half its turn between two parameters, if that turn is over a right angle. */
  tipBetween(from: number, to: number): number | undefined {
    const normalAt = (along: number): Vector => this.sample(along, SAMPLES >> 1).normal;
    const first = normalAt(from);
    const turn = angleBetween(first, normalAt(to));
    return turn < Math.PI / 2
      ? undefined
      : rootOf((along) => angleBetween(first, normalAt(along)) - turn / 2, from, to);
  }

  /** The share of the domain that the flank of a razor edge takes, on one side of a parameter. It is 0 if there is none. */
  razorBeside(parameter: number, side: number): number {
    const [start, reach] = [this.at(parameter, side * BESIDE), razorReach(this.face)];
    let flank = 0;
    for (let share = WIDEST_FLANK; share > BESIDE; share /= 2) {
      const ends = this.at(parameter, side * share);
      const turning = range(SAMPLES).filter((k) => angleBetween(start[k].normal, ends[k].normal) > RAZOR_TURN);
      if (turning.length < 2) break;
      const within = (length: number): number[] =>
        turning.filter((k) => distance(start[k].point, ends[k].point) < length);
      if (within(FLANK_WIDTH * reach).length > 1) flank ||= share;
      if (within(reach).length < 2) continue;
      // A thin wire goes on turning.
      const beyond = this.at(parameter, (side * share) / WIDEST_FLANK);
      if (within(reach).filter((k) => angleBetween(ends[k].normal, beyond[k].normal) < RAZOR_TURN).length > 1)
        return flank;
    }
    return 0;
  }
}

export function creasesOf(data: FaceData, face: number, leastLength: number): Crease[] {
  return surfaceKnots(data.surface).flatMap((all, direction) => {
    const lines = new Lines(data, direction);
    const { from, to, span } = lines;
    const isKinked = (knot: number): boolean => {
      const [before, after] = [-1, 1].map((side) => lines.at(knot, side * BESIDE));
      const kinks = before.filter(({ normal }, k) => angleBetween(normal, after[k].normal) > LEAST_KINK);
      return kinks.length > 1 && kinks.some(({ point }) => distance(point, kinks[0].point) > leastLength);
    };
    const margin = 1e-6 * (to - from);
    const knots = [...new Set(all)].filter((knot) => knot > from + margin && knot < to - margin);
    const parameters = knots.flatMap((knot, k) => {
      if (isKinked(knot)) return [knot];
      const tip = lines.tipBetween(((knots[k - 1] ?? from) + knot) / 2, (knot + (knots[k + 1] ?? to)) / 2);
      return tip !== undefined && [-1, 1].every((side) => lines.razorBeside(tip, side) > 0) ? [tip] : [];
    });
    return parameters.map((parameter) => ({ face, direction, parameter, span }));
  });
}

/** For each bound of a face's domain, the share of that which the flank of a razor edge takes there, or 0. */
export function razorMargins(face: FaceData): number[] {
  return [0, 1].flatMap((direction) => {
    const lines = new Lines(face, direction);
    return [lines.razorBeside(lines.from, 1), lines.razorBeside(lines.to, -1)];
  });
}
