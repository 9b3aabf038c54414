/** A trimmed face as triangles, for drawing it and for telling the inside of a solid. They need not meet their neighbours'. */
import { pointAt, type Vector } from '../../numerics/dense/vector.js';
import { curveOf, pointOn } from '../model/curves.js';
import type { FaceData } from '../model/model.js';
import { surfaceOf } from '../model/surfaces.js';
import { cutsOf, gridLinesOf } from './measure.js';

/** Levels are one if they are this near, as a share of the range of v. That closes the gaps between trims. */
const SAME_LEVEL = 1e-5;

export interface Drawn {
  points: Vector[];
  /** Three points for each. */
  triangles: number[];
  /** A polyline for each trim. */
  outlines: Vector[][];
}

/** The plane of the parameters is cut into slabs at every vertex of the trims. The face is a row of trapezoids in each. */
export function drawFace(face: FaceData): Drawn {
  const { surface, domain, trims } = face;
  const at = surfaceOf(surface, domain);
  const [us, vs] = gridLinesOf(face, at);
  const polylines = trims.map((trim) => {
    const curve = curveOf(trim.curve);
    return cutsOf(trim, at).map((t) => pointOn(curve, t));
  });
  const sides = [0, 1].map((k): Vector[] => [2, 3].map((j) => [domain[k], domain[j], 0]));
  const chords = (trims.length > 0 ? polylines : sides).flatMap((line) =>
    line.slice(1).map((end, k) => [line[k], end]),
  );
  const levels = [...vs, ...chords.flat().map(([, v]) => v)].sort((a, b) => a - b);
  const drawn: Drawn = {
    points: [],
    triangles: [],
    outlines: polylines.map((line) => line.map(([u, v]) => pointAt(at(u, v), 0))),
  };
  const row = (from: number, to: number, v: number): { u: number; point: number }[] =>
    [from, ...us.filter((u) => u > from && u < to), to].map((u) => ({
      u,
      point: drawn.points.push(pointAt(at(u, v), 0)) - 1,
    }));
  for (let k = 1, low = levels[0]; k < levels.length; k++) {
    const high = levels[k];
    if (high - low < SAME_LEVEL * (domain[3] - domain[2])) continue;
    const middle = (low + high) / 2;
    const crossings = chords
      .filter(([a, b]) => a[1] > middle !== b[1] > middle)
      .map(([a, b]) =>
        [low, high].map((v) => a[0] + (b[0] - a[0]) * Math.max(0, Math.min(1, (v - a[1]) / (b[1] - a[1])))),
      )
      .sort((a, b) => a[0] + a[1] - b[0] - b[1]);
    for (let j = 1; j < crossings.length; j += 2) {
      const [bottom, top] = [low, high].map((v, end) => row(crossings[j - 1][end], crossings[j][end], v));
      while (bottom.length + top.length > 2) {
        const ahead = top.length === 1 || (bottom.length > 1 && bottom[1].u < top[1].u) ? bottom : top;
        drawn.triangles.push(top[0].point, bottom[0].point, ahead[1].point);
        ahead.shift();
      }
    }
    low = high;
  }
  return drawn;
}
