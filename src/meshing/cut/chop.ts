/** Chops the boundary of a region into pieces that each lie in one cell of a grid, and run one way in x and in y. */

import { range } from '../../base/arrays.js';
import { type Curve, curveOf, knotsOf, pointOn } from '../../cad/model/curves.js';
import { breakpoints } from '../../cad/model/sampling.js';
import { rootOf } from '../../numerics/bisection.js';
import type { Strand, Use } from '../planar/strand.js';

export interface Grid {
  /** For x and for y: the first line, the distance between lines, and the number of cells. */
  origin: number[];
  step: number[];
  counts: number[];
}

/** The region lies on the left of the way from `from` to `to`, which may run against the parameter. */
export interface Piece {
  strand: Strand;
  curve: Curve;
  from: number;
  to: number;
}

export interface Chopped {
  /** By cell, with x fastest. */
  pieces: Map<number, Piece[]>;
  /** For each axis, and each line across it, the sorted places where the boundary crosses. Between each pair is fluid. */
  crossings: number[][][];
}

export function chop(uses: Use[], grid: Grid): Chopped {
  const { origin, step, counts } = grid;
  const chopped: Chopped = { pieces: new Map(), crossings: counts.map((count) => range(count + 1).map(() => [])) };
  for (const { strand, forwards } of uses) {
    const curve = curveOf(strand.edge.curve);
    const indexAt = (t: number, axis: number): number => Math.floor((curve(t)[axis] - origin[axis]) / step[axis]);
    const turns = monotoneBreaks(strand, curve);
    const cuts = turns.slice(1).flatMap((to, k) =>
      [0, 1].flatMap((axis) => {
        const [first, last] = [indexAt(turns[k], axis), indexAt(to, axis)].sort((a, b) => a - b);
        return range(last - first).map((passed) => {
          const line = first + passed + 1;
          const t = rootOf((own) => curve(own)[axis] - origin[axis] - line * step[axis], turns[k], to);
          chopped.crossings[axis][line].push(curve(t)[1 - axis]);
          return t;
        });
      }),
    );
    const breaks = [...new Set([...turns, ...cuts])].sort((a, b) => (forwards ? a - b : b - a));
    for (const [k, to] of breaks.slice(1).entries()) {
      const cell = indexAt((breaks[k] + to) / 2, 0) + counts[0] * indexAt((breaks[k] + to) / 2, 1);
      chopped.pieces.set(cell, [...(chopped.pieces.get(cell) ?? []), { strand, curve, from: breaks[k], to }]);
    }
  }
  for (const line of chopped.crossings.flat()) line.sort((a, b) => a - b);
  return chopped;
}

/** The ends, the knots, where x or y turns back, and enough more that no piece turns far. */
function monotoneBreaks({ edge }: Strand, curve: Curve): number[] {
  const knots = knotsOf(edge.curve).filter((knot) => knot > edge.from && knot < edge.to);
  const samples = breakpoints([(t) => pointOn(curve, t)], edge.from, edge.to, knots, 0.05);
  const turns = samples
    .slice(1)
    .flatMap((to, k) =>
      [3, 4].flatMap((tangentComponent) =>
        curve(samples[k])[tangentComponent] * curve(to)[tangentComponent] < 0
          ? [rootOf((t) => curve(t)[tangentComponent], samples[k], to)]
          : [],
      ),
    );
  return [...new Set([...samples, ...knots, ...turns])].sort((a, b) => a - b);
}

/** The parts of a stretch of a grid line that lie in the region. */
export function openParts(crossings: number[], from: number, to: number): number[][] {
  return range(crossings.length >> 1)
    .map((k) => [Math.max(from, crossings[2 * k]), Math.min(to, crossings[2 * k + 1])])
    .filter(([low, high]) => high > low);
}
