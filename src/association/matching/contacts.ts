/** For each vertex of the skin, the CAD patches that pass near it. */

import { range } from '../../base/arrays.js';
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

const touchVertices = defineJob(
  import.meta.url,
  'touchVertices',
  (input: Input) => {
    const { dimension, points, vertices, reaches } = input;
    const geometry = openGeometry(input.geometry);
    const patches = geometry.patches(dimension);
    return (piece: number): Float64Array => {
      const { first, end } = pieceRange(piece, PIECE, vertices.length);
      const records: number[] = [];
      for (let k = first; k < end; k++) {
        const point = pointAt(points, vertices[k]);
        for (const patch of geometry.near(dimension, point, reaches[k])) {
          const foot = patches[patch].closest(point, reaches[k]);
          if (foot)
            records.push(
              k,
              patch,
              foot.distance,
              foot.u,
              foot.v,
              foot.direction[0],
              foot.direction[1],
              foot.direction[2],
            );
        }
      }
      return Float64Array.from(records);
    };
  },
  { searchesGeometry: true },
);

/** For each of `count` vertices, its contacts. A record has its vertex's place, and the seven numbers of a contact. */
function contactsIn(pieces: Float64Array[], count: number): Contact[][] {
  const contacts = range(count).map((): Contact[] => []);
  for (const records of pieces) {
    for (let at = 0; at < records.length; at += 8) {
      const direction: Vector = [records[at + 5], records[at + 6], records[at + 7]];
      contacts[records[at]].push({
        patch: records[at + 1] | 0,
        distance: records[at + 2],
        u: records[at + 3],
        v: records[at + 4],
        direction,
      });
    }
  }
  for (const own of contacts) if (own.length > 1) own.sort((a, b) => a.distance - b.distance);
  return contacts;
}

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
    for (let c = 0, corners = elements.blockOf(element).shape.vertices.length; c < corners; c++) {
      const vertex = elements.nodeOf(element, c);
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
  const contacts = contactsIn(
    await pool.run(touchVertices, input, pieceCount(vertices.length, PIECE), advance),
    vertices.length,
  );
  return (vertex) => contacts[place[vertex]];
}
