/** The import checks itself: what was translated must give OpenCascade's own points, at the same parameters. */
import { range } from '../../base/arrays.js';
import { distance, norm, pointAt, type Vector } from '../../numerics/dense/vector.js';
import { boxAround, boxDiagonal } from '../../numerics/spatial/box-tree.js';
import { curveOf, pointOn } from '../model/curves.js';
import type { Arc, FaceData } from '../model/model.js';
import { surfaceOf } from '../model/surfaces.js';
import { isCppException } from './exceptions.js';

/** As a fraction of the piece's size. A NURBS that stands in for a piece is fitted ten times closer. */
export const AGREEMENT = 1e-6;

/** Uneven, so that they miss the knots and the planes of symmetry, where wrong data can give right points. */
const FRACTIONS = [0.013, 0.19, 0.41, 0.57, 0.83, 0.991];

const samplesOf = (from: number, to: number): number[] => FRACTIONS.map((t) => from + t * (to - from));

/** NaN agrees with nothing. */
function agree(ours: Vector[], theirs: Vector[]): boolean {
  const tolerance = AGREEMENT * boxDiagonal(boxAround(theirs)) + 1e-12 * norm(theirs[0]);
  return ours.every((point, k) => distance(point, theirs[k]) <= tolerance);
}

export function arcAgrees({ curve, from, to }: Arc, truth: (t: number) => Vector): boolean {
  const [evaluate, parameters] = [curveOf(curve), samplesOf(from, to)];
  return agree(
    parameters.map((t) => pointOn(evaluate, t)),
    parameters.map(truth),
  );
}

/** Compares a grid over the face's domain, and points along `trims`. */
export function surfaceAgrees(
  { surface, domain, trims }: Pick<FaceData, 'surface' | 'domain' | 'trims'>,
  truth: (u: number, v: number) => Vector,
): boolean {
  const [us, vs] = range(2).map((axis) => samplesOf(domain[2 * axis], domain[2 * axis + 1]));
  const places = [
    ...us.flatMap((u) => vs.map((v) => [u, v])),
    ...trims.flatMap(({ curve, from, to }) => {
      const trim = curveOf(curve);
      return samplesOf(from, to).map((t) => pointOn(trim, t));
    }),
  ];
  const evaluate = surfaceOf(surface, domain);
  return agree(
    places.map(([u, v]) => pointAt(evaluate(u, v), 0)),
    places.map(([u, v]) => truth(u, v)),
  );
}

/** The result of the first way that neither fails nor disagrees. */
export function firstAgreeing<Data>(ways: (() => Data)[], agrees: (data: Data) => boolean): Data | undefined {
  for (const way of ways) {
    try {
      const data = way();
      if (agrees(data)) return data;
    } catch (error) {
      // Anything but a C++ exception leaves OpenCascade's memory unsound.
      if (!isCppException(error)) throw error;
    }
  }
  return undefined;
}
