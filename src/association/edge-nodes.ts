/** Where the nodes of one mesh edge go on a curved site. */

import { range } from '../base/arrays.js';
import type { Foot } from '../cad/closest-point/geometry.js';
import {
  add,
  addScaled,
  between,
  distance,
  dot,
  norm,
  scale,
  subtract,
  unit,
  type Vector,
} from '../numerics/dense/vector.js';
import { startBetween } from './feet.js';
import type { Locator } from './sites.js';

/** A foot that was followed from the edge's ends is trusted within this fraction of its length from the guess. */
export const NEAR_GUESS = 0.01;
/** The nodes are evenly spaced to this fraction of the edge. */
const EVEN = 1e-8;
const MOST_ITERATIONS = 12;
/** cos 15°. An arc that turns by a right angle leaves its chord at 45°. */
const SHALLOW = 0.966;

/** The `order - 1` inner nodes, on the site and at equal distances from one another. */
export function spreadAlong(locator: Locator, site: number, from: Foot, to: Foot, order: number): Foot[] {
  const [start, end] = [from.point, to.point];
  const length = distance(start, end);
  const own = from.patch === to.patch ? from.patch.between?.(from, to, order) : undefined;
  let feet =
    own ??
    arcGuess(locator, site, from, to, order).map((point, k) =>
      locator.locateFrom(site, point, startBetween(from, to, (k + 1) / order), NEAR_GUESS * length),
    );
  for (let iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
    const points = [start, ...feet.map((foot) => foot.point), end];
    const reached = [0];
    for (let k = 0; k < order; k++) reached.push(reached[k] + distance(points[k], points[k + 1]));
    const shifts = feet.map((_, k) => (reached[order] * (k + 1)) / order - reached[k + 1]);
    if (shifts.every((shift) => Math.abs(shift) < EVEN * length)) break;
    feet = feet.map((foot, k) =>
      locator.locate(site, addScaled(foot.point, unit(subtract(points[k + 2], points[k])), shifts[k]), foot),
    );
  }
  return feet;
}

/**
 * Points of the cubic that leaves both ends along the site, with the speed that would make it a circular arc. The
 * chord would not do: across a thin nose, its middle lies nearer to the flanks than to the tip.
 */
function arcGuess(locator: Locator, site: number, from: Foot, to: Foot, order: number): Vector[] {
  const chord = subtract(to.point, from.point);
  const tangents = [from, to].map((foot) => unit(locator.along(site, foot, chord)));
  const cosines = tangents.map((tangent) => dot(tangent, unit(chord)));
  // One end may lie just beyond the tip of a nose that is far thinner than the edge is long. Its tangent would lead onto the far flank.
  const isPastTip = from.patch === to.patch && dot(from.direction, to.direction) < 0 && Math.max(...cosines) > SHALLOW;
  const [first, second] = tangents.map((tangent, k) =>
    isPastTip ? chord : scale(tangent, (2 * norm(chord)) / (1 + cosines[k])),
  );
  return range(order - 1).map((k) => {
    const t = (k + 1) / order;
    const offsetFromChord = add(
      scale(subtract(first, chord), t * (1 - t) ** 2),
      scale(subtract(chord, second), t * t * (1 - t)),
    );
    return add(between(from.point, to.point, t), offsetFromChord);
  });
}
