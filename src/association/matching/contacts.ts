/** For each vertex of the skin, the CAD patches that pass near it. */

import type { Advance } from '../../base/progress.js';
import { openGeometry, type SharedGeometry } from '../../cad/closest-point/shared-geometry.js';
import { Cells, type Mesh } from '../../mesh/mesh.js';
import { norm, pointAt, type Vector } from '../../numerics/dense/vector.js';
import { defineJob } from '../../parallel/jobs.js';
import { type Pool, pieceCount, pieceRange } from '../../parallel/pool.js';
import type { Sizes } from './sizes.js';

export interface Contact {
  patch: number;
  distance: number;
  direction: Vector;
  u: number;
  v: number;
}

/** As fractions of an element's size: how far off a vertex may be at most, and how far most may be. */
export const LOOSE = 0.15;
export const FIRM = 0.03;

/** The cosine of the largest angle between a chord and the CAD at its ends: it spans a little over a quarter turn. */
export const ALIGNED = 0.6;

/** What rounding to six digits can do to a vertex, as long as that is small beside its element. */
export const roundingAllowance = (point: Vector, size: number): number => Math.min(1e-5 * norm(point), 0.3 * size);

interface Input {
  geometry: SharedGeometry;
  dimension: number;
  points: Float64Array;
  vertices: Int32Array;
  reaches: Float64Array;
}

const PIECE = 128;

export const touchVertices = defineJob(import.meta.url, 'touchVertices', (input: Input) => {
  const { dimension, points, vertices, reaches } = input;
  const geometry = openGeometry(input.geometry);
  return (piece: number): Contact[][] => {
    const { first, end } = pieceRange(piece, PIECE, vertices.length);
    return Array.from(vertices.subarray(first, end), (vertex, k) => {
      const point = pointAt(points, vertex);
      const reach = reaches[first + k];
      return geometry
        .near(dimension, point, reach)
        .flatMap((patch) => {
          const foot = geometry.patches(dimension)[patch].closest(point, reach);
          return foot ? [{ patch, distance: foot.distance, direction: foot.direction, u: foot.u, v: foot.v }] : [];
        })
        .sort((a, b) => a.distance - b.distance);
    });
  };
});

/** Gives each skin vertex's contacts, the nearest first. `allowances` lets each element's vertices reach farther. */
export async function findContacts(
  skin: Mesh,
  sizes: Sizes,
  geometry: SharedGeometry,
  allowances: Float64Array,
  pool: Pool,
  advance: Advance,
): Promise<(vertex: number) => Contact[]> {
  const elements = new Cells(skin);
  const place = new Int32Array(skin.nodeIds.length).fill(-1);
  const vertices: number[] = [];
  const reaches: number[] = [];
  for (let element = 0; element < elements.count; element++) {
    const size = sizes.ofElements[element];
    for (const vertex of elements.verticesOf(element)) {
      if (place[vertex] < 0) place[vertex] = vertices.push(vertex) - 1;
      const reach = Math.max(LOOSE * size, allowances[element]) + roundingAllowance(pointAt(skin.points, vertex), size);
      reaches[place[vertex]] = Math.max(reaches[place[vertex]] ?? 0, reach);
    }
  }
  const input = {
    geometry,
    dimension: skin.dimension,
    points: skin.points,
    vertices: Int32Array.from(vertices),
    reaches: Float64Array.from(reaches),
  };
  const contacts = (await pool.run(touchVertices, input, pieceCount(vertices.length, PIECE), advance)).flat();
  return (vertex) => contacts[place[vertex]];
}
