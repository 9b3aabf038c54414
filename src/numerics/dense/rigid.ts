/** Rigid motions as 4 × 4 matrices, row by row. */
import { cheapest, range } from '../../base/arrays.js';
import { cross, distance, dot, norm, reject, scale, subtract, unit, type Vector } from './vector.js';

export type Motion = number[];

export const isTranslation = (m: Motion): boolean => [0, 5, 10].every((diagonal) => m[diagonal] > 1 - 1e-12);

export const turn = (m: Motion, a: ArrayLike<number>): Vector =>
  [0, 4, 8].map((row) => m[row] * a[0] + m[row + 1] * a[1] + m[row + 2] * a[2]) as Vector;

export const turnBack = (m: Motion, a: ArrayLike<number>): Vector =>
  [0, 1, 2].map((column) => m[column] * a[0] + m[column + 4] * a[1] + m[column + 8] * a[2]) as Vector;

export const move = (m: Motion, point: ArrayLike<number>): Vector =>
  turn(m, point).map((value, c) => value + m[4 * c + 3]) as Vector;

export const moveBack = (m: Motion, point: Vector): Vector => turnBack(m, subtract(point, move(m, [0, 0, 0])));

const withShift = (rotation: number[][], from: Vector, to: Vector): Motion => [
  ...rotation.flatMap((row, c) => [...row, to[c] - dot(row, from)]),
  ...[0, 0, 0, 1],
];

export const translation = (from: Vector, to: Vector): Motion =>
  withShift(
    range(3).map((row) => range(3).map((column) => Number(row === column))),
    from,
    to,
  );

/** The motion that takes one triangle onto a congruent one. */
export function motionBetween(from: Vector[], to: Vector[]): Motion {
  const frame = ([a, b, c]: Vector[]): Vector[] => {
    const first = unit(subtract(b, a));
    const second = unit(reject(subtract(c, a), first));
    return [first, second, cross(first, second)];
  };
  const [before, after] = [frame(from), frame(to)];
  const entry = (row: number, column: number): number =>
    range(3).reduce((total, k) => total + after[k][row] * before[k][column], 0);
  return withShift(
    range(3).map((row) => range(3).map((column) => entry(row, column))),
    from[0],
    to[0],
  );
}

/** The indices of three points that lie far apart. */
export function spreadTriple(points: Vector[]): number[] {
  const farthest = (measure: (point: Vector) => number): number =>
    cheapest(points.keys(), (k) => -measure(points[k])) ?? 0;
  const first = farthest((point) => distance(point, points[0]));
  const second = farthest((point) => distance(point, points[first]));
  const axis = unit(subtract(points[second], points[first]));
  return [first, second, farthest((point) => norm(reject(subtract(point, points[first]), axis)))];
}

/** Any motion is a turn about an axis, by 0 to π, and a slide along that axis. A translation's axis is its direction. */
export function asScrew(m: Motion): { angle: number; axis: Vector; slide: number } {
  const shift = move(m, [0, 0, 0]);
  if (isTranslation(m)) return { angle: 0, axis: unit(shift), slide: norm(shift) };
  // R - Rᵀ = 2 sin θ [a]× and R + Rᵀ - 2 cos θ I = 2 (1 - cos θ) a aᵀ. The second still gives the axis at a half turn.
  const [skew, twiceCosine]: [Vector, number] = [[m[9] - m[6], m[2] - m[8], m[4] - m[1]], m[0] + m[5] + m[10] - 1];
  const rows = range(3).map((i) => range(3).map((j) => m[4 * i + j] + m[4 * j + i] - (i === j ? twiceCosine : 0)));
  const along = unit(twiceCosine > 0 ? skew : (cheapest(rows, (row) => -norm(row)) as number[]));
  const axis = dot(along, skew) < -1e-9 ? scale(along, -1) : along;
  return { angle: Math.atan2(norm(skew), twiceCosine), axis, slide: dot(shift, axis) };
}
