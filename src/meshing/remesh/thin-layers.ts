/**
 * In the plane, a metric can be far thinner at a curved wall than the wall's edges sag. Triangles that long and thin are valid only if their
 * vertices stand in columns, so that their chords are parallel and they all bend alike. No local edit finds that. So the mesh is made to a metric
 * that is thicker there, and `columns.ts` then divides the room at the wall.
 */

import { largest } from '../../base/arrays.js';
import { type Complex, eachSimplex, hasPartners, roomForVertices } from '../../fitted/complex/complex.js';
import { lengthAt } from '../../mesh/metric/measures.js';
import { inBasis, tensorAt } from '../../mesh/metric/tensor.js';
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
/** Edits take over at the height where an edge's offset is this many sizes across. See `turning.ts`. */
const EASY_OFFSET = 1.5;
/** At the wall, sizes are at least this many times that height. They fall from there until they meet the metric's. */
const ROOM = 1.3;
/** The first triangles then leave the columns about this share of that size. */
const COLUMN_SHARE = 0.35;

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

/** More levels than this are not counted, since a mesh with so many is refused anyway. */
const MOST_LEVELS = 1e5;

export interface ThinLayers {
  profiles: Profiles;
  /** At the vertices near the wall, the least size in the metric that is followed. */
  thicknesses: Map<number, number>;
  /** About how many triangles they will have. */
  count: number;
}

/** Nothing if no wall needs them. `given` has the tensors of the `asked` field at the complex's vertices. */
export function planThinLayers(
  complex: Complex,
  given: Float64Array,
  asked: Field,
  order: number,
): ThinLayers | undefined {
  const { normal: plane } = complex.frame;
  if (!plane) return undefined;
  const { lines } = wallsOf(complex);
  const { points } = complex.vertices;
  const layers = { profiles: new Profiles(points, lines, asked), thicknesses: new Map<number, number>(), count: 0 };
  for (const { ends, normals } of lines) {
    const chord = distance(pointAt(points, ends[0]), pointAt(points, ends[1]));
    const curvature = angleBetween(normals[0], normals[1]) / chord;
    for (const [k, vertex] of ends.entries()) {
      const [tensor, normal] = [tensorAt(given, vertex), normals[k]];
      // The metric's extent along the wall is √(tᵀ M⁻¹ t), which a slight tilt of its axes does not change.
      const [nn, nt, tt] = inBasis(tensor, [normal, cross(normal, plane), plane]);
      const length = Math.min(turnAt(order) / curvature, Math.sqrt(nn / (nn * tt - nt * nt)));
      const offset = (curvature * length ** 2) / 2;
      if (!(offset * Math.sqrt(nn) > MOST_OFFSET)) continue;
      const heights: number[] = [];
      for (const { height, size } of layers.profiles.above(pointAt(points, vertex), normal, length))
        if (heights.push(height) > MOST_LEVELS || size * EASY_OFFSET > offset) break;
      const thickness = Math.min(length, ROOM * heights[heights.length - 1]);
      layers.thicknesses.set(vertex, Math.max(layers.thicknesses.get(vertex) ?? 0, thickness));
      const levels =
        heights.length > MOST_LEVELS ? Infinity : heights.filter((height) => height < COLUMN_SHARE * thickness).length;
      layers.count += (levels * chord) / length;
    }
  }
  if (layers.thicknesses.size === 0) return undefined;
  // The edges near the wall are much longer than it is far, so gradation along them would not do.
  const [atWalls, reach] = [new Map(layers.thicknesses), largest([...layers.thicknesses.values()])];
  for (let vertex = 0; vertex < complex.vertices.count; vertex++) {
    const foot = layers.profiles.footOf(pointAt(points, vertex), reach);
    const [first, second] = foot?.line.ends.map((end) => atWalls.get(end) ?? 0) ?? [];
    const thickness = foot ? first + foot.share * (second - first) - foot.height : 0;
    if (thickness > 0) layers.thicknesses.set(vertex, thickness);
  }
  return layers;
}

/** A vertex of a column, with the metric there. */
export interface Level {
  height: number;
  /** Along the column. */
  size: number;
  root: Float64Array;
}

/** Reads a metric above the walls. Between its vertices the first mesh's wall is a chord, and heights in its metric count from that. */
export class Profiles {
  private readonly chords: Vector[][];
  private readonly tree: BoxTree;
  private readonly probe = roomForVertices(1, 0);
  private readonly evaluate: ReturnType<typeof evaluatorOf>;

  /** The walls are those of the field's background. */
  constructor(
    points: Float64Array,
    private readonly lines: WallLine[],
    private readonly field: Field,
  ) {
    this.chords = lines.map(({ ends }) => ends.map((end) => pointAt(points, end)));
    this.tree = new BoxTree(lines.length, (line) => boxAround(this.chords[line]));
    this.evaluate = evaluatorOf(field);
  }

  /** The nearest point of those chords within a reach. */
  footOf(point: Vector, reach: number): { point: Vector; line: WallLine; share: number; height: number } | undefined {
    let best: ReturnType<Profiles['footOf']>;
    this.tree.search(point, reach, (line) => {
      const [start, end] = this.chords[line];
      const share = Math.min(
        1,
        Math.max(0, dot(subtract(point, start), subtract(end, start)) / distance(start, end) ** 2),
      );
      const height = distance(between(start, end, share), point);
      if (height < (best?.height ?? reach))
        best = { point: between(start, end, share), line: this.lines[line], share, height };
      return best?.height ?? reach;
    });
    return best;
  }

  /** The wall and the levels above it, each a unit length from the last, up to a height. */
  *above(point: Vector, normal: Vector, highest: number): Generator<Level> {
    const { probe } = this;
    const foot = this.footOf(point, Infinity);
    const base = this.field.exact || !foot ? point : foot.point;
    probe.home[0] = foot?.line.triangle ?? 0;
    const sizeAt = (height: number): number => {
      setPoint(probe.points, 0, addScaled(base, normal, height));
      this.evaluate(probe, 0, 0);
      return 1 / lengthAt(probe.roots, 0, ...normal);
    };
    for (let height = 0; height <= highest; ) {
      const size = sizeAt(height);
      yield { height, size, root: probe.roots.slice() };
      height += Math.min(2 * size, sizeAt(height + size / 2));
    }
  }
}
