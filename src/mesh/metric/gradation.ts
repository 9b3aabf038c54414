/** Limits how fast a metric's sizes grow: by at most `grading` times the distance, each along its own axis (Alauzet 2010). */

import type { Buckets } from '../../base/arrays.js';
import { separation } from '../../numerics/dense/vector.js';
import { composed, intersection, spectrumOf, type Tensor, tensorAt } from './tensor.js';

/** Vertices, and for each those that edges join to it. */
export interface VertexGraph {
  points: Float64Array;
  neighbours: Buckets;
}

/** A vertex is left as it is unless an eigenvalue would grow by this share. Each intersection refines a little too much. */
const SLACK = 0.04;
/** Where sizes differ so much that rounding decides which is the finer, neighbours would wake each other for ever. */
const MOST_VISITS = 100;

/**
 * Refines the neighbours of the `sources` in place, and theirs in turn, for as far as any is too coarse. A tensor of zeros asks for nothing.
 * It stops where the metric that is `there` is fine enough.
 */
export function grade(
  { points, neighbours }: VertexGraph,
  tensors: Float64Array,
  sources: number[],
  grading: number,
  there?: Float64Array,
): void {
  spread(sources, tensors.length / 6, (vertex, wake) => {
    const { values, vectors } = spectrumOf(tensorAt(tensors, vertex));
    for (let at = neighbours.start[vertex]; at < neighbours.start[vertex + 1]; at++) {
      const other = neighbours.items[at];
      const growth = grading * separation(points, vertex, other);
      const grown = composed({ values: values.map((value) => (1 / Math.sqrt(value) + growth) ** -2), vectors });
      const own = tensorAt(tensors, other);
      if (isFiner(own, grown) || (there && isFiner(tensorAt(there, other), grown))) continue;
      tensors.set(own[0] === 0 ? grown : intersection(own, grown), 6 * other);
      wake(other);
    }
  });
}

/** The other way: raises least sizes in place, so that they fall by at most `grading` times the distance. */
export function gradeLeastSizes({ points, neighbours }: VertexGraph, sizes: Float64Array, grading: number): void {
  const sources = [...sizes.keys()].filter((vertex) => sizes[vertex] > 0);
  spread(sources, sizes.length, (vertex, wake) => {
    for (let at = neighbours.start[vertex]; at < neighbours.start[vertex + 1]; at++) {
      const other = neighbours.items[at];
      const least = sizes[vertex] - grading * separation(points, vertex, other);
      if (least <= (1 + SLACK) * sizes[other]) continue;
      sizes[other] = least;
      wake(other);
    }
  });
}

/** Visits vertices in waves, each again if it is woken after its turn. */
function spread(
  sources: number[],
  count: number,
  visit: (vertex: number, wake: (other: number) => void) => void,
): void {
  const [isWaiting, visits] = [new Uint8Array(count), new Uint8Array(count)];
  for (const vertex of sources) isWaiting[vertex] = 1;
  let next = sources;
  const wake = (vertex: number): void => {
    if (visits[vertex] === MOST_VISITS) return;
    if (!isWaiting[vertex]) next.push(vertex);
    isWaiting[vertex] = 1;
  };
  while (next.length > 0) {
    const wave = next;
    next = [];
    for (const vertex of wave) {
      isWaiting[vertex] = 0;
      visits[vertex]++;
      visit(vertex, wake);
    }
  }
}

/** Whether (1 + SLACK) A - B is positive definite, by the pivots of its elimination. */
function isFiner(first: Tensor, second: Tensor): boolean {
  const [a, b, c, d, e, f] = first.map((value, k) => (1 + SLACK) * value - second[k]);
  const pivot = c - (b * b) / a;
  return a > 0 && pivot > 0 && f - (d * d) / a - (e - (b * d) / a) ** 2 / pivot > 0;
}
