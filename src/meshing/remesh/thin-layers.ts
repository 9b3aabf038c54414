/**
 * In the plane, a metric can be far thinner at a curved wall than the wall's edges sag. Triangles that long and thin are valid only if their
 * vertices stand in columns, so that their chords are parallel and they all bend alike. No local edit finds that. So the mesh is made to a metric
 * that is thicker there, and `columns.ts` then divides the room at the wall.
 */

import { type Complex, eachSimplex, hasPartners, roomForVertices } from '../../fitted/complex/complex.js';
import { lengthAt } from '../../mesh/metric/measures.js';
import { adjugate, applied, tensorAt } from '../../mesh/metric/tensor.js';
import { PartTable } from '../../mesh/topology/part-table.js';
import {
  add,
  addScaled,
  angleBetween,
  between,
  cross,
  distance,
  dot,
  norm,
  pointAt,
  scale,
  setPoint,
  subtract,
  unit,
  type Vector,
} from '../../numerics/dense/vector.js';
import { BoxTree, boxAround } from '../../numerics/spatial/box-tree.js';
import { turnAt } from './curvature.js';
import { evaluatorOf, type Field } from './field.js';
import { MOST_OFFSET } from './turning.js';

/** cos 20°: where the wall's normals on the two sides of a vertex differ by more, it is a corner. Layers run out towards that. */
const SMOOTH = 0.94;
/** In sizes across, the offset of an edge at the wall in the metric that is followed. See `turning.ts`. */
const EASY_OFFSET = 3;

/** A line with a triangle on one side only. It runs with that on its left. */
export interface WallLine {
  ends: [number, number];
  triangle: number;
  /** At each end, towards the triangle. */
  normals: Vector[];
}

export interface Walls {
  lines: WallLine[];
  /** At each vertex that a column can stand on. */
  normals: Map<number, Vector>;
}

/** Of a planar complex. Periodic sides, stacks and kept cells are no such walls. */
export function wallsOf({ frame, vertices, simplices: [, lines, triangles] }: Complex): Walls {
  const table = new PartTable(vertices.count);
  const sides: { line: number; corners: number[] }[] = [];
  const lineCounts = new Uint8Array(vertices.count);
  eachSimplex(lines, 1, (line, [a, b]) => {
    for (const end of [a, b]) lineCounts[end]++;
    const { links, isHeld } = frame.kinds[lines.kind[line]];
    if (links.length === 0 && !isHeld) sides[table.addEdge(a, b)] = { line, corners: [] };
  });
  eachSimplex(triangles, 2, (triangle, own) => {
    for (let k = 0; k < 3; k++)
      if (lineCounts[own[k]] > 0) sides[table.find(own, 0, [k, (k + 1) % 3])]?.corners.push(4 * triangle + k);
  });
  const found = sides.flatMap(({ line, corners: [corner, other] }): WallLine[] => {
    if (corner === undefined || other !== undefined) return [];
    const ends: WallLine['ends'] = [
      triangles.vertices[corner],
      triangles.vertices[(corner & ~3) + (((corner & 3) + 1) % 3)],
    ];
    const chord = subtract(pointAt(vertices.points, ends[1]), pointAt(vertices.points, ends[0]));
    const normals = ends.map((end) => {
      const tangent = pointAt(lines.directions, 4 * line + Number(lines.vertices[4 * line] !== end));
      return unit(cross(frame.normal as Vector, norm(tangent) > 0 ? scale(tangent, dot(tangent, chord)) : chord));
    });
    return [{ ends, triangle: corner >> 2, normals }];
  });
  const arriving = new Map(found.map(({ ends, normals }) => [ends[1], normals[1]]));
  const normals = new Map<number, Vector>();
  for (const {
    ends: [vertex],
    normals: [leaving],
  } of found) {
    const other = arriving.get(vertex);
    const isPlain = lineCounts[vertex] === 2 && !hasPartners(vertices, vertex);
    if (isPlain && other && dot(leaving, other) > SMOOTH) normals.set(vertex, unit(add(leaving, other)));
  }
  return { lines: found, normals };
}

/** For the vertices of walls at which the metric is too thin, the least size that edits can follow. */
export function leastThicknesses(complex: Complex, given: Float64Array, order: number): Map<number, number> {
  const least = new Map<number, number>();
  const { points } = complex.vertices;
  for (const { ends, normals } of complex.frame.normal ? wallsOf(complex).lines : []) {
    const curvature =
      angleBetween(normals[0], normals[1]) / distance(pointAt(points, ends[0]), pointAt(points, ends[1]));
    for (const [k, vertex] of ends.entries()) {
      const [tensor, tangent] = [tensorAt(given, vertex), cross(normals[k], complex.frame.normal as Vector)];
      const inverse = adjugate(tensor);
      const determinant = dot(applied(inverse, [1, 0, 0]), applied(tensor, [1, 0, 0]));
      const length = Math.min(
        turnAt(order) / curvature,
        Math.sqrt(dot(tangent, applied(inverse, tangent)) / determinant),
      );
      const offset = (curvature * length ** 2) / 2;
      if (offset * Math.sqrt(dot(normals[k], applied(tensor, normals[k]))) > MOST_OFFSET)
        least.set(vertex, Math.max(least.get(vertex) ?? 0, offset / EASY_OFFSET));
    }
  }
  return least;
}

/** A vertex of a column, with the metric there. */
export interface Level {
  height: number;
  root: Float64Array;
}

/** Reads a metric above the walls. Between its vertices the first mesh's wall is a chord, and heights in its metric count from that. */
export class Profiles {
  private readonly chords: Vector[][];
  private readonly homes: number[];
  private readonly tree: BoxTree;
  private readonly probe = roomForVertices(1, 0);
  private readonly evaluate: ReturnType<typeof evaluatorOf>;

  /** `first` is the complex of the field's background. */
  constructor(
    first: Complex,
    private readonly field: Field,
  ) {
    const { lines } = wallsOf(first);
    this.chords = lines.map(({ ends }) => ends.map((end) => pointAt(first.vertices.points, end)));
    this.homes = lines.map(({ triangle }) => triangle);
    this.tree = new BoxTree(lines.length, (line) => boxAround(this.chords[line]));
    this.evaluate = evaluatorOf(field);
  }

  /** The wall and the levels above it, each a unit length from the last, up to a height. */
  *above(point: Vector, normal: Vector, highest: number): Generator<Level> {
    const { probe } = this;
    let [base, nearest] = [point, Infinity];
    this.tree.search(point, Infinity, (line) => {
      const [start, end] = this.chords[line];
      const share = dot(subtract(point, start), subtract(end, start)) / distance(start, end) ** 2;
      const foot = between(start, end, Math.min(1, Math.max(0, share)));
      if (distance(foot, point) < nearest)
        [base, nearest, probe.home[0]] = [foot, distance(foot, point), this.homes[line]];
      return nearest;
    });
    const sizeAt = (height: number): number => {
      setPoint(probe.points, 0, addScaled(this.field.exact ? point : base, normal, height));
      this.evaluate(probe, 0, 0);
      return 1 / lengthAt(probe.roots, 0, ...normal);
    };
    for (let height = 0; height <= highest; ) {
      const size = sizeAt(height);
      yield { height, root: probe.roots.slice() };
      height += Math.min(2 * size, sizeAt(height + size / 2));
    }
  }
}
