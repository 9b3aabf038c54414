/**
 * How good a simplex is, as one number up to 1: its regularity in the metric, less what it will lose when it is curved. It is 0 or
 * less only if the simplex, or the cell that is swept from it, is invalid with straight sides.
 */

import { tetrahedronRegularity, triangleRegularity } from '../../mesh/metric/measures.js';
import { cross, dot, norm, pointAt, subtract, type Vector } from '../../numerics/dense/vector.js';
import { CURVED, isSurface, PASSIVE, skinDimension, UP } from '../complex/complex.js';
import type { Workpiece } from './workpiece.js';

/** A corner may keep this share of its straight Jacobian at no cost. */
const ENOUGH_JACOBIAN = 0.4;
/** Where one of the corner's edges lies inside the mesh, curving bends that too. It can then mend a share as low as this. */
const MENDABLE_JACOBIAN = -1.5;
/** A wall may lean from its geometry by 35° at no cost. At 60°, an edge spans a third of a circle. */
const [UPRIGHT, LEANING] = [0.82, 0.5];
/** Likewise for the least over the largest Jacobian of a swept cell, and for the sine of the angle at which it rises. */
const ENOUGH_SWEEP = 0.5;

/** 1 from `good` up, 0.02 at `bad`, and positive however far below. So an edit can always tell which is the lesser evil. */
function fade(value: number, good: number, bad: number): number {
  if (value >= good) return 1;
  const lack = (good - value) / (good - bad);
  const denominator = 1 + 6 * lack * lack;
  return 1 / (denominator * denominator);
}

export class Merits {
  /** The dimension of the simplices that fill a volume or a plane. A surface mesh has none, and 0 here. */
  readonly filling: number;
  /** The result of `leave`. */
  readonly tangents = new Float64Array(9);

  constructor(private readonly piece: Workpiece) {
    this.filling = isSurface(piece.frame) ? 0 : piece.frame.dimension;
  }

  of(dimension: number, simplex: number): number {
    const { merit, rows } = this.piece.sets[dimension];
    if (!Number.isNaN(merit[simplex])) return merit[simplex];
    const { vertices } = rows;
    const at = 4 * simplex;
    merit[simplex] =
      dimension === this.filling
        ? this.ofCell(vertices[at], vertices[at + 1], vertices[at + 2], vertices[at + 3])
        : this.ofWall(dimension, simplex);
    return merit[simplex];
  }

  /** The last vertex of a triangle is -1. */
  ofCell(a: number, b: number, c: number, d: number): number {
    const straight = this.straight(a, b, c, d);
    return straight > 0 ? straight * this.bending(a, b, c, d) : straight;
  }

  straight(a: number, b: number, c: number, d: number): number {
    const { points, roots } = this.piece.vertices;
    return d < 0
      ? triangleRegularity(points, roots, a, b, c, this.piece.frame.normal)
      : tetrahedronRegularity(points, roots, a, b, c, d);
  }

  /** What a simplex of any dimension would have if no wall were curved. */
  unbent([a, b, c, d = -1]: number[]): number {
    const { points, roots } = this.piece.vertices;
    return c === undefined ? 1 : d < 0 ? triangleRegularity(points, roots, a, b, c) : this.straight(a, b, c, d);
  }

  /** Of the cell that is swept from a simplex, or 1 if there is none. */
  ofCellAbove(dimension: number, simplex: number): number {
    const { frame, sets } = this.piece;
    const isSwept = dimension === frame.dimension - 1 && frame.kinds[sets[dimension].rows.kind[simplex]].above;
    return isSwept ? this.ofSweep(dimension, simplex) : 1;
  }

  /** The cosine of the angle by which a wall or a ridge turns along an edge; 1 for any other edge. */
  turnAlong(a: number, b: number): number {
    const { sets, vertices, frame } = this.piece;
    const chord = subtract(pointAt(vertices.points, b), pointAt(vertices.points, a));
    let least = 1;
    for (const set of sets.slice(1, 1 + skinDimension(frame))) {
      for (let corner = set.first[a]; corner >= 0; corner = set.next[corner]) {
        if (!set.has(corner >> 2, b)) continue;
        const [first, second] = [corner, set.cornerOf(corner >> 2, b)].map((own) => pointAt(set.rows.directions, own));
        const sign = set.dimension === 1 ? Math.sign(dot(first, chord) * dot(second, chord)) : 1;
        if (norm(first) > 0) least = Math.min(least, sign * dot(first, second));
      }
    }
    return least;
  }

  /** The factor for a cell's worst corner, once the edges on the walls follow the geometry. */
  bending(a: number, b: number, c: number, d: number): number {
    const { flags } = this.piece.vertices;
    const curved = (flags[a] & CURVED) + (flags[b] & CURVED) + (flags[c] & CURVED) + (d < 0 ? 0 : flags[d] & CURVED);
    if (curved < 2 * CURVED) return 1;
    const first = Math.min(this.atCorner(a, b, c, d), this.atCorner(b, a, c, d));
    return Math.min(first, this.atCorner(c, a, b, d), d < 0 ? 1 : this.atCorner(d, a, b, c));
  }

  /**
   * Sets tangent k to the direction in which the edge from `from` to `to` will leave once it is curved: the part of the chord that
   * lies along its ridge or face. Tells whether it is an edge of a wall.
   */
  leave(k: number, from: number, to: number): boolean {
    const { sets, vertices, frame } = this.piece;
    const line = sets[1].find(from, to);
    this.setChord(k, from, to);
    if (line >= 0 && this.project(k, sets[1].rows.directions, line, true)) return true;
    const face = frame.normal || vertices.freedom[to] > 2 ? -1 : sets[2].find(from, to);
    return face >= 0 ? this.project(k, sets[2].rows.directions, face, false) : line >= 0;
  }

  private atCorner(corner: number, a: number, b: number, c: number): number {
    if (!(this.piece.vertices.flags[corner] & CURVED)) return 1;
    this.setChord(0, corner, a);
    this.setChord(1, corner, b);
    if (c >= 0) this.setChord(2, corner, c);
    else this.tangents.set(this.piece.frame.normal as Vector, 6);
    const straight = this.determinant();
    const onWalls = Number(this.leave(0, corner, a)) + Number(this.leave(1, corner, b));
    const isBound = onWalls + Number(c < 0 || this.leave(2, corner, c)) === 3;
    return fade(this.determinant() / straight, ENOUGH_JACOBIAN, isBound ? 0 : MENDABLE_JACOBIAN);
  }

  private setChord(k: number, from: number, to: number): void {
    const { points } = this.piece.vertices;
    for (let c = 0; c < 3; c++) this.tangents[3 * k + c] = points[3 * to + c] - points[3 * from + c];
  }

  /** Keeps the part of tangent k along a corner's direction, or that across it. Tells whether the corner has a direction. */
  private project(k: number, directions: Float64Array, corner: number, isAlong: boolean): boolean {
    const t = this.tangents;
    const x = directions[3 * corner];
    const y = directions[3 * corner + 1];
    const z = directions[3 * corner + 2];
    if (x === 0 && y === 0 && z === 0) return false;
    const along = t[3 * k] * x + t[3 * k + 1] * y + t[3 * k + 2] * z;
    t[3 * k] = isAlong ? along * x : t[3 * k] - along * x;
    t[3 * k + 1] = isAlong ? along * y : t[3 * k + 1] - along * y;
    t[3 * k + 2] = isAlong ? along * z : t[3 * k + 2] - along * z;
    return true;
  }

  private determinant(): number {
    const t = this.tangents;
    return t[6] * (t[1] * t[5] - t[2] * t[4]) + t[7] * (t[2] * t[3] - t[0] * t[5]) + t[8] * (t[0] * t[4] - t[1] * t[3]);
  }

  private ofWall(dimension: number, simplex: number): number {
    return Math.min(
      dimension === 1 ? this.ofLine(simplex) : this.ofTriangle(simplex),
      this.ofCellAbove(dimension, simplex),
    );
  }

  private ofLine(line: number): number {
    const { vertices, directions } = this.piece.sets[1].rows;
    const { points } = this.piece.vertices;
    const chord = subtract(pointAt(points, vertices[4 * line + 1]), pointAt(points, vertices[4 * line]));
    const [first, second] = [pointAt(directions, 4 * line), pointAt(directions, 4 * line + 1)];
    if (norm(first) === 0) return 1;
    return fade(Math.min(Math.abs(dot(first, chord)), Math.abs(dot(second, chord))) / norm(chord), UPRIGHT, LEANING);
  }

  private ofTriangle(triangle: number): number {
    const { vertices, directions } = this.piece.sets[2].rows;
    const { points, roots, flags } = this.piece.vertices;
    const { tangents } = this;
    const first = 4 * triangle;
    const [a, b, c] = [vertices[first], vertices[first + 1], vertices[first + 2]];
    const facing = pointAt(directions, first);
    if (norm(facing) === 0)
      return flags[a] & flags[b] & flags[c] & PASSIVE ? 1 : triangleRegularity(points, roots, a, b, c);
    for (let k = 0; k < 3; k++) facing[k] += directions[3 * first + 3 + k] + directions[3 * first + 6 + k];
    const regularity = triangleRegularity(points, roots, a, b, c, facing);
    if (regularity <= 0 || !((flags[a] | flags[b] | flags[c]) & CURVED)) return regularity;
    const origin = pointAt(points, a);
    const area = norm(cross(subtract(pointAt(points, b), origin), subtract(pointAt(points, c), origin)));
    let factor = 1;
    for (let k = 0; k < 3; k++) {
      const [corner, next, last] = [
        vertices[first + k],
        vertices[first + ((k + 1) % 3)],
        vertices[first + ((k + 2) % 3)],
      ];
      for (let axis = 0; axis < 3; axis++) tangents[6 + axis] = directions[3 * (first + k) + axis];
      this.setChord(0, corner, next);
      this.setChord(1, corner, last);
      const upright = this.determinant() / area;
      factor = Math.min(factor, fade(upright, UPRIGHT, LEANING));
      if (this.piece.sets[1].first[corner] < 0) continue;
      const isBound = Number(this.alongRidge(0, corner, next)) + Number(this.alongRidge(1, corner, last)) === 2;
      factor = Math.min(factor, fade(this.determinant() / area, ENOUGH_JACOBIAN, isBound ? 0 : MENDABLE_JACOBIAN));
    }
    return regularity * factor;
  }

  private alongRidge(k: number, from: number, to: number): boolean {
    const lines = this.piece.sets[1];
    const line = lines.find(from, to);
    if (line >= 0) this.project(k, lines.rows.directions, line, true);
    return line >= 0;
  }

  /**
   * Of the prism or quadrilateral above a facet. Its J is linear across the facet, and along each rising edge r it has the Bezier
   * coefficients n · r, for the normals n of the bottom, the top and, in a prism, the mixed one. Their least bounds it.
   */
  private ofSweep(dimension: number, simplex: number): number {
    const { points, partners, slots } = this.piece.vertices;
    const below = this.piece.sets[dimension].rows.vertices.subarray(4 * simplex, 4 * simplex + dimension + 1);
    const above = Array.from(below, (vertex) => partners[slots * vertex + UP]);
    // The level above is in another piece.
    if (above.includes(-1)) return 1;
    const edge = (level: ArrayLike<number>, k: number): Vector =>
      subtract(pointAt(points, level[k]), pointAt(points, level[0]));
    const normals: Vector[] = [];
    for (const level of [below, above])
      normals.push(
        dimension === 1
          ? cross(this.piece.frame.normal as Vector, edge(level, 1))
          : cross(edge(level, 1), edge(level, 2)),
      );
    if (dimension === 2) {
      const [first, second] = [cross(edge(below, 1), edge(above, 2)), cross(edge(above, 1), edge(below, 2))];
      normals.push([(first[0] + second[0]) / 2, (first[1] + second[1]) / 2, (first[2] + second[2]) / 2]);
    }
    let [least, most, sine] = [Infinity, 0, 1];
    for (let k = 0; k <= dimension; k++) {
      const rise = subtract(pointAt(points, above[k]), pointAt(points, below[k]));
      for (const normal of normals) {
        const jacobian = dot(normal, rise);
        least = Math.min(least, jacobian);
        most = Math.max(most, Math.abs(jacobian));
        sine = Math.min(sine, jacobian / (norm(normal) * norm(rise)));
      }
    }
    return Math.min(1, Math.min(sine, least / most) / ENOUGH_SWEEP) || 0;
  }
}
