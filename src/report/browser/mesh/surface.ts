/** Curved polygons as small flat triangles, in double precision. */

import { range } from '../../../base/arrays.js';
import { memo } from '../../../base/memo.js';
import { separation } from '../../../numerics/dense/vector.js';
import { lagrange } from '../../../reference/lagrange.js';
import { edgeNodes, nodePoints } from '../../../reference/lattice.js';
import type { Shape } from '../../../reference/shapes.js';
import { subCells } from '../../../reference/subcells.js';
import type { Element, State } from './model.js';

const MOST_TRIANGLES = 150_000;
const MOST_STEPS = 24;

const patternOf = memo((shape: Shape, order: number, steps: number) => ({
  weights: nodePoints(shape, steps).map((point) => lagrange(shape, order, point).values),
  triangles: subCells(shape, steps).flatMap(({ vertices: [a, b, c, d] }) =>
    d === undefined ? [a, b, c] : [a, b, c, a, c, d],
  ),
  // An edge lists its two ends first.
  rim: edgeNodes(shape, steps).flatMap((edge) => [edge[0], ...edge.subarray(2)]),
}));

export interface Surface {
  /** x, y, z for each sample. */
  points: Float64Array;
  /** A polygon's `triangles` and `rim` count from its `first` sample. */
  polygons: { first: number; count: number; colour: number[]; triangles: number[]; rim: number[] }[];
  /** Red, green and blue for each sample, where the colour varies across a polygon. */
  shades?: Uint8Array;
  /** Pairs of samples to draw lines between, in place of the polygons' rims. */
  lines?: Uint32Array;
  /** The size of its larger polygons. */
  grain: number;
  /** Only of a draft, which has straight edges because its polygons are very many: the surface proper. */
  refined?: () => Surface;
}

/** All polygons take the same steps along an edge, so that the chords of a thin layer do not cross. An outline needs no colours. */
export function tessellate<Polygon extends Element>(
  state: Pick<State, 'order' | 'points'>,
  pieces: Polygon[],
  colourOf: (piece: Polygon) => number[] = () => [],
  draft = pieces.length > MOST_TRIANGLES / 4,
): Surface {
  const { order, points: nodePlaces } = state;
  const affordable = Math.floor(Math.sqrt(MOST_TRIANGLES / (2 * pieces.length)));
  const steps = draft || (order === 1 && pieces.length > 6) ? 1 : Math.max(order, Math.min(MOST_STEPS, affordable));
  const patterns = [3, 4].map((corners) => {
    const piece = pieces.find(({ shape }) => shape.vertices.length === corners);
    return piece ? patternOf(piece.shape, order, steps) : { weights: [], triangles: [], rim: [] };
  });
  const patternFor = ({ shape }: Element) => patterns[shape.vertices.length - 3];
  const points = new Float64Array(3 * pieces.reduce((count, piece) => count + patternFor(piece).weights.length, 0));
  let at = 0;
  const polygons = pieces.map((piece) => {
    const { weights, triangles, rim } = patternFor(piece);
    const first = at / 3;
    for (const row of weights) {
      for (let k = 0; k < row.length; k++) {
        const node = 3 * piece.nodes[piece.offset + k];
        for (let c = 0; c < 3; c++) points[at + c] += row[k] * nodePlaces[node + c];
      }
      at += 3;
    }
    return { first, count: weights.length, colour: colourOf(piece), triangles, rim };
  });
  const refined = draft && order > 1 ? () => tessellate(state, pieces, colourOf, false) : undefined;
  return { points, polygons, grain: grainOf(points, polygons), refined };
}

/** The length that one polygon in fifty exceeds, from a sample of them. */
function grainOf(points: Float64Array, polygons: Surface['polygons']): number {
  const stride = Math.ceil(polygons.length / 2000);
  const sizes = polygons
    .filter((_, k) => k % stride === 0)
    .map(({ first }) => Math.max(separation(points, first, first + 1), separation(points, first, first + 2)));
  return sizes.sort((a, b) => b - a)[Math.floor(sizes.length / 50)] ?? 0;
}

export const samplesOf = ({ points }: Surface): Float64Array[] =>
  range(points.length / 3).map((k) => points.subarray(3 * k, 3 * k + 3));
