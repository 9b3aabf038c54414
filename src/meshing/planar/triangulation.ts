/**
 * A constrained Delaunay triangulation as half-edges. Half-edge e = 3 × triangle + k runs anticlockwise from the
 * triangle's vertex k. All decisions rest on exact predicates.
 */
import { incircle, orient2d } from 'robust-predicates';
import { cheapest, integerList } from '../../base/arrays.js';
import { distance } from '../../numerics/dense/vector.js';
import { type Draft, edgeKey, type Side } from './draft.js';

export const next = (edge: number): number => (edge % 3 === 2 ? edge - 2 : edge + 1);
export const previous = (edge: number): number => (edge % 3 === 0 ? edge + 2 : edge - 1);
export const triangleOf = (edge: number): number => (edge / 3) | 0;

/** For each edge round a cavity: its two vertices, its twin, its side and its region. */
export const RIM = 5;

export class Triangulation {
  count = 0;
  /** For each half-edge: its first vertex, the half-edge that runs against it or -1, and its index in `sides` or -1. */
  vertex: Int32Array = new Int32Array(0);
  twin: Int32Array = new Int32Array(0);
  side: Int32Array = new Int32Array(0);
  region: Int32Array = new Int32Array(0);
  /** Results of `dig`. After `fill`, `cavity` holds the new triangles, each with its rim edge first. */
  readonly cavity = integerList(64);
  readonly rim = integerList(256);
  private visited: Int32Array = new Int32Array(0);
  private visit = 0;

  /** `triangles` holds the vertices of each region's triangles. */
  constructor(
    readonly draft: Draft,
    readonly sides: Side[],
    triangles: number[][],
  ) {
    triangles.forEach((vertices, region) => {
      for (let at = 0; at < vertices.length; at += 3) {
        const triangle = this.addTriangle();
        this.vertex.set(vertices.slice(at, at + 3), 3 * triangle);
        this.region[triangle] = region;
      }
    });
    const directed = (from: number, to: number): number => (from < to ? 1 : -1) * edgeKey(from, to);
    const sideOf = new Map(sides.map(({ from, to }, k) => [directed(from, to), k]));
    const edgeOf = new Map<number, number>();
    for (let edge = 0; edge < 3 * this.count; edge++) {
      const key = directed(this.vertex[edge], this.vertex[next(edge)]);
      edgeOf.set(key, edge);
      this.link(edge, edgeOf.get(-key) ?? -1, sideOf.get(key) ?? -1);
    }
  }

  /** Positive if (x, y) lies to the left of the way from a to b. */
  leftOf(a: number, b: number, x: number, y: number): number {
    const xy = this.draft.coordinates.values;
    return -orient2d(xy[2 * a], xy[2 * a + 1], xy[2 * b], xy[2 * b + 1], x, y);
  }

  isUpright(triangle: number): boolean {
    const xy = this.draft.coordinates.values;
    const apex = 2 * this.vertex[3 * triangle + 2];
    return this.leftOf(this.vertex[3 * triangle], this.vertex[3 * triangle + 1], xy[apex], xy[apex + 1]) > 0;
  }

  /** Lawson's flips, until every edge that is no side is Delaunay. */
  legalise(): void {
    const { vertex, twin, side } = this;
    const xy = this.draft.coordinates.values;
    const stack: number[] = [];
    for (let first = 0; first < 3 * this.count; first++) {
      for (let edge = twin[first] > first ? first : undefined; edge !== undefined; edge = stack.pop()) {
        const other = twin[edge];
        if (side[edge] >= 0 || other < 0) continue;
        const apex = vertex[previous(other)];
        if (!this.circles(triangleOf(edge), xy[2 * apex], xy[2 * apex + 1])) continue;
        this.flip(edge);
        stack.push(edge, other, next(edge), next(other));
      }
    }
  }

  /** Removes the triangles that are flat or turned over, by flipping their longest edges wherever that makes two upright ones. */
  flipSlivers(): void {
    const { vertex, twin, side, draft } = this;
    const lengthOf = (edge: number): number => distance(draft.point(vertex[edge]), draft.point(vertex[next(edge)]));
    for (let hasFlipped = true; hasFlipped; ) {
      hasFlipped = false;
      for (let triangle = 0; triangle < this.count; triangle++) {
        if (this.isUpright(triangle)) continue;
        const edge = cheapest(
          [0, 1, 2].map((k) => 3 * triangle + k),
          (own) => -lengthOf(own),
        ) as number;
        if (side[edge] >= 0 || twin[edge] < 0) continue;
        const [x, y] = draft.point(vertex[previous(twin[edge])]);
        const [from, to, middle] = [vertex[edge], vertex[next(edge)], vertex[previous(edge)]];
        if (this.leftOf(to, middle, x, y) <= 0 || this.leftOf(middle, from, x, y) <= 0) continue;
        this.flip(edge);
        hasFlipped = true;
      }
    }
  }

  private flip(edge: number): void {
    const { vertex, twin, side } = this;
    const other = twin[edge];
    const before = previous(edge);
    const otherBefore = previous(other);
    const [outer, outerSide] = [twin[before], side[before]];
    vertex[other] = vertex[before];
    vertex[edge] = vertex[otherBefore];
    this.link(edge, twin[otherBefore], side[otherBefore]);
    this.link(other, outer, outerSide);
    this.link(before, otherBefore, -1);
    side[otherBefore] = -1;
  }

  /**
   * Finds the triangles whose circles hold a point, from one half-edge's triangle outwards and across no side (Bowyer
   * and Watson). With `splitting`, the point is to split that half-edge. Tells whether it sees the whole rim.
   */
  dig(start: number, x: number, y: number, splitting: boolean): boolean {
    const { vertex, twin, side, cavity, rim, visited } = this;
    const visit = ++this.visit;
    const opposite = splitting ? twin[start] : -1;
    cavity.length = rim.length = 0;
    cavity.push(triangleOf(start));
    if (opposite >= 0) cavity.push(triangleOf(opposite));
    for (let k = 0; k < cavity.length; k++) visited[cavity.values[k]] = visit;
    let seen = true;
    for (let k = 0; k < cavity.length; k++) {
      const triangle = cavity.values[k];
      for (let edge = 3 * triangle; edge < 3 * triangle + 3; edge++) {
        if (splitting && (edge === start || edge === opposite)) continue;
        if (side[edge] < 0) {
          const neighbour = triangleOf(twin[edge]);
          if (visited[neighbour] === visit) continue;
          if (this.circles(neighbour, x, y)) {
            visited[neighbour] = visit;
            cavity.push(neighbour);
            continue;
          }
        }
        rim.push(vertex[edge]);
        rim.push(vertex[next(edge)]);
        rim.push(twin[edge]);
        rim.push(side[edge]);
        rim.push(this.region[triangle]);
        seen &&= this.leftOf(vertex[edge], vertex[next(edge)], x, y) > 0;
      }
    }
    // A cavity with a vertex inside it has too short a rim.
    return seen && rim.length / RIM === cavity.length + (splitting && opposite < 0 ? 1 : 2);
  }

  /** Joins a new vertex to the rim that was dug. */
  fill(centre: number): void {
    const { cavity } = this;
    const rim = this.rim.values;
    const count = this.rim.length / RIM;
    while (cavity.length < count) cavity.push(this.addTriangle());
    const { vertex, twin, side } = this;
    for (let k = 0; k < count; k++) {
      const edge = 3 * cavity.values[k];
      vertex[edge] = rim[RIM * k];
      vertex[edge + 1] = rim[RIM * k + 1];
      vertex[edge + 2] = centre;
      twin[edge + 1] = twin[edge + 2] = side[edge + 1] = side[edge + 2] = -1;
      this.region[cavity.values[k]] = rim[RIM * k + 4];
      this.link(edge, rim[RIM * k + 2], rim[RIM * k + 3]);
    }
    for (let k = 0; k < count; k++) {
      for (let j = 0; j < count; j++)
        if (rim[RIM * j] === rim[RIM * k + 1]) this.link(3 * cavity.values[k] + 1, 3 * cavity.values[j] + 2, -1);
    }
  }

  /** After `fill` has split a side: makes its two halves sides. */
  divide(index: number, centre: number, length: number): void {
    const { sides, vertex, cavity } = this;
    const whole = sides[index];
    sides[index] = { ...whole, to: centre, end: length };
    const second = sides.push({ ...whole, from: centre, start: length }) - 1;
    for (const triangle of cavity.finish()) {
      if (vertex[3 * triangle + 1] === whole.from) this.side[3 * triangle + 1] = index;
      if (vertex[3 * triangle] === whole.to) this.side[3 * triangle + 2] = second;
    }
  }

  private circles(triangle: number, x: number, y: number): boolean {
    const xy = this.draft.coordinates.values;
    const a = 2 * this.vertex[3 * triangle];
    const b = 2 * this.vertex[3 * triangle + 1];
    const c = 2 * this.vertex[3 * triangle + 2];
    return incircle(xy[a], xy[a + 1], xy[b], xy[b + 1], xy[c], xy[c + 1], x, y) > 0;
  }

  private link(edge: number, other: number, side: number): void {
    this.twin[edge] = other;
    this.side[edge] = side;
    if (other >= 0) this.twin[other] = edge;
  }

  private addTriangle(): number {
    if (this.count === this.region.length) {
      const room = 2 * this.count + 1024;
      for (const [key, each] of [
        ['vertex', 3],
        ['twin', 3],
        ['side', 3],
        ['region', 1],
        ['visited', 1],
      ] as const) {
        const grown = new Int32Array(each * room);
        grown.set(this[key]);
        this[key] = grown;
      }
    }
    return this.count++;
  }
}
