/** Moves the triangles at a planar mesh's walls back, and fills the room with thin ones between columns of vertices. See `thin-layers.ts`. */

import { sum } from '../../base/arrays.js';
import {
  type Complex,
  copySimplex,
  copyVertex,
  eachSimplex,
  roomForSimplices,
  roomForVertices,
} from '../../fitted/complex/complex.js';
import { ROOT } from '../../mesh/metric/measures.js';
import { addScaled, cross, dot, pointAt, setPoint, subtract, type Vector } from '../../numerics/dense/vector.js';
import { type Level, type Profiles, type Walls, wallsOf } from './thin-layers.js';

/** A triangle gives up to this share of its area. The last level is lower than that allows, by a growing step. */
const MOST_TAKEN = 0.7;
/** A wall gets a column where there is room for this many levels above it. */
const FEWEST_LEVELS = 2;

/** Where a vertex stands in a column. */
export interface Standing {
  normal: Vector;
  height: number;
}

export interface Layered {
  complex: Complex;
  standings: Map<number, Standing>;
  /** The triangles that were added. */
  count: number;
}

/** The complex has no free places. The vertices of the columns get the metric of the profiles. */
export function withColumns(complex: Complex, profiles: Profiles): Layered {
  const { frame, vertices: old, simplices } = complex;
  const walls = wallsOf(complex);
  const levels = new Map<number, Level[]>();
  for (const [vertex, room] of roomAtWalls(complex, walls)) {
    const own = [...profiles.above(pointAt(old.points, vertex), walls.normals.get(vertex) as Vector, room)];
    if (own.length > FEWEST_LEVELS) levels.set(vertex, own);
  }
  const added = sum(Array.from(levels.values(), ({ length }) => length - 1));
  const vertices = roomForVertices(old.count + added, old.slots);
  for (; vertices.count < old.count; vertices.count++) copyVertex(old, vertices.count, vertices, vertices.count);
  const [standings, columns] = [new Map<number, Standing>(), new Map<number, number[]>()];
  const tops = new Int32Array(old.count).map((_, vertex) => vertex);
  for (const [foot, own] of levels) {
    const normal = walls.normals.get(foot) as Vector;
    const column = own.map(({ height, root }, level) => {
      const vertex = level === 0 ? foot : vertices.count++;
      if (level > 0) vertices.origin[vertex] = -1;
      setPoint(vertices.points, vertex, addScaled(pointAt(old.points, foot), normal, height));
      vertices.roots.set(root, ROOT * vertex);
      standings.set(vertex, { normal, height });
      return vertex;
    });
    columns.set(foot, column);
    tops[foot] = column[column.length - 1];
  }

  // Each level adds a triangle on either side of its column.
  const triangles = roomForSimplices(simplices[2].count + 2 * added, false);
  for (; triangles.count < simplices[2].count; triangles.count++)
    copySimplex(simplices[2], triangles.count, triangles, triangles.count, tops);
  const heightOf = (vertex: number | undefined): number => standings.get(vertex ?? -1)?.height ?? Infinity;
  for (const { ends, triangle } of walls.lines) {
    const [left, right] = ends.map((end) => columns.get(end) ?? [end]);
    for (let i = 0, j = 0; i + j + 2 < left.length + right.length; triangles.count++) {
      const corners = [left[i], right[j], heightOf(left[i + 1]) <= heightOf(right[j + 1]) ? left[++i] : right[++j]];
      copySimplex(simplices[2], triangle, triangles, triangles.count);
      triangles.vertices.set(corners, 4 * triangles.count);
      triangles.origin[triangles.count] = -1;
    }
  }
  return { complex: { frame, vertices, simplices: simplices.with(2, triangles) }, standings, count: 2 * added };
}

/** For each vertex that may have a column, how far it can rise while the others do too. */
function roomAtWalls(
  { frame, vertices: { points }, simplices }: Complex,
  { lines, normals }: Walls,
): Map<number, number> {
  const room = new Map(Array.from(normals.keys(), (vertex) => [vertex, Infinity]));
  const limit = (vertex: number, height: number): void => {
    if (height < (room.get(vertex) ?? 0)) room.set(vertex, height);
  };
  const area = (a: Vector, b: Vector): number => dot(cross(a, b), frame.normal as Vector);
  eachSimplex(simplices[2], 2, (_, own) => {
    if (!own.some((vertex) => normals.has(vertex))) return;
    const corners = Array.from(own, (vertex) => pointAt(points, vertex));
    const rises = Array.from(own, (vertex) => normals.get(vertex) ?? ([0, 0, 0] as Vector));
    // With heights of at most h, twice the area falls by at most `linear` h + `square` h².
    const linear = sum(
      rises.map((rise, k) => Math.max(0, area(rise, subtract(corners[(k + 2) % 3], corners[(k + 1) % 3])))),
    );
    const square = sum(rises.map((rise, k) => Math.max(0, area(rises[(k + 1) % 3], rise))));
    const taken = MOST_TAKEN * area(subtract(corners[1], corners[0]), subtract(corners[2], corners[0]));
    for (const vertex of own) limit(vertex, (2 * taken) / (linear + Math.sqrt(linear ** 2 + 4 * square * taken)) || 0);
  });
  // On a hollow wall, two columns must end before they meet.
  for (const { ends } of lines) {
    const chord = subtract(pointAt(points, ends[1]), pointAt(points, ends[0]));
    const [first, second] = ends.map((end) => normals.get(end));
    const closing = first && second ? area(first, second) : 0;
    if (first && second && closing > 0)
      for (const end of ends) limit(end, (MOST_TAKEN * Math.min(area(chord, first), area(chord, second))) / closing);
  }
  return room;
}
