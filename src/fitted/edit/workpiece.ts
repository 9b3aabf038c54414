/** A complex while it is edited: it knows the simplices at each vertex, grows as needed, and can take back its last changes. */

import {
  type Complex,
  copySimplex,
  copyVertex,
  type Frame,
  GONE,
  hasDirections,
  type Parts,
  roomForSimplices,
  roomForVertices,
  type Simplices,
  type Vertices,
} from '../complex/complex.js';

/** A list of integers that is emptied and filled again millions of times. */
export class Scratch {
  length = 0;
  values = new Int32Array(64);

  push(value: number): void {
    if (this.length === this.values.length) this.values = longer(this.values, 2 * this.length);
    this.values[this.length++] = value;
  }

  /** The last takes its place. */
  drop(place: number): void {
    this.values[place] = this.values[--this.length];
  }

  toArray(): number[] {
    return Array.from(this.values.subarray(0, this.length));
  }
}

function longer(values: Int32Array, length: number): Int32Array<ArrayBuffer> {
  const copy = new Int32Array(length).fill(-1);
  copy.set(values);
  return copy;
}

const roomAfter = (count: number): number => Math.ceil(1.5 * count) + 64;

/** The simplices of one dimension. The corners at each vertex form a doubly linked list. */
class SimplexSet {
  /** By vertex, its first corner; and by corner, the next and the one before at the same vertex. -1 ends a list. */
  first = new Int32Array(0);
  next: Int32Array;
  private previous: Int32Array;
  /** By simplex, its merit if that is known, or else NaN. */
  merit: Float64Array;
  private readonly free = new Scratch();

  constructor(
    readonly dimension: number,
    public rows: Simplices,
    private readonly withDirections: boolean,
    vertexRoom: number,
  ) {
    const room = rows.kind.length;
    this.next = new Int32Array(4 * room);
    this.previous = new Int32Array(4 * room);
    this.merit = new Float64Array(room).fill(Number.NaN);
    this.reserveVertices(vertexRoom);
    for (let simplex = 0; simplex < rows.count; simplex++) {
      if (rows.kind[simplex] === GONE) this.free.push(simplex);
      else this.link(simplex);
    }
  }

  reserveVertices(room: number): void {
    this.first = longer(this.first, room);
  }

  has(simplex: number, vertex: number): boolean {
    const { vertices } = this.rows;
    const at = 4 * simplex;
    return (
      vertices[at] === vertex ||
      vertices[at + 1] === vertex ||
      vertices[at + 2] === vertex ||
      vertices[at + 3] === vertex
    );
  }

  cornerOf(simplex: number, vertex: number): number {
    let corner = 4 * simplex;
    while (this.rows.vertices[corner] !== vertex) corner++;
    return corner;
  }

  /** The corner at `a` of a simplex that has all three vertices, or -1. */
  find(a: number, b: number, c = b): number {
    let corner = this.first[a];
    while (corner >= 0 && !(this.has(corner >> 2, b) && this.has(corner >> 2, c))) corner = this.next[corner];
    return corner;
  }

  /** Lists the simplices that have all three vertices, of which some may be the same. */
  gather(into: Scratch, a: number, b: number, c: number): void {
    const { next } = this;
    into.length = 0;
    for (let corner = this.first[a]; corner >= 0; corner = next[corner]) {
      const simplex = corner >> 2;
      if ((b === a || this.has(simplex, b)) && (c === b || this.has(simplex, c))) into.push(simplex);
    }
  }

  /** A copy of a corner's simplex, with another vertex at that corner. It is not linked yet. */
  derive(corner: number, vertex: number): number {
    if (this.free.length === 0 && this.rows.count === this.merit.length) this.grow();
    const simplex = this.free.length > 0 ? this.free.values[--this.free.length] : this.rows.count++;
    copySimplex(this.rows, corner >> 2, this.rows, simplex);
    this.rows.vertices[4 * simplex + (corner & 3)] = vertex;
    this.merit[simplex] = Number.NaN;
    return simplex;
  }

  link(simplex: number): void {
    const { first, next, previous } = this;
    const { vertices } = this.rows;
    for (let corner = 4 * simplex; corner <= 4 * simplex + this.dimension; corner++) {
      const head = first[vertices[corner]];
      next[corner] = head;
      previous[corner] = -1;
      if (head >= 0) previous[head] = corner;
      first[vertices[corner]] = corner;
    }
  }

  unlink(simplex: number): void {
    const { first, next, previous } = this;
    for (let corner = 4 * simplex; corner <= 4 * simplex + this.dimension; corner++) {
      if (next[corner] >= 0) previous[next[corner]] = previous[corner];
      if (previous[corner] >= 0) next[previous[corner]] = next[corner];
      else first[this.rows.vertices[corner]] = next[corner];
    }
  }

  release(simplex: number): void {
    this.rows.kind[simplex] = GONE;
    this.free.push(simplex);
  }

  private grow(): void {
    const { rows, merit } = this;
    const room = roomAfter(rows.count);
    this.rows = { ...roomForSimplices(room, this.withDirections), count: rows.count };
    for (let simplex = 0; simplex < rows.count; simplex++) copySimplex(rows, simplex, this.rows, simplex);
    this.next = longer(this.next, 4 * room);
    this.previous = longer(this.previous, 4 * room);
    this.merit = new Float64Array(room);
    this.merit.set(merit);
  }
}

/** It takes the complex's arrays over, and changes them. */
export class Workpiece {
  readonly frame: Frame;
  vertices: Vertices;
  /** By dimension, up to 3. */
  readonly sets: SimplexSet[];
  /** The changes since the last `keep`, each as 8 × simplex + 2 × dimension, and 1 more if it was added. */
  private readonly journal = new Scratch();
  private readonly freeVertices = new Scratch();
  private marks: Int32Array;
  private mark = 0;

  constructor({ frame, vertices, simplices }: Complex) {
    const room = vertices.flags.length;
    this.frame = frame;
    this.vertices = vertices;
    this.sets = simplices.map(
      (rows, dimension) => new SimplexSet(dimension, rows, hasDirections(frame, dimension), room),
    );
    this.marks = new Int32Array(room);
  }

  get parts(): Parts {
    return { vertices: this.vertices, simplices: this.sets.map(({ rows }) => rows) };
  }

  /** A copy of a vertex, with no simplices. */
  addVertex(like: number): number {
    const { freeVertices } = this;
    if (freeVertices.length === 0 && this.vertices.count === this.marks.length) this.grow();
    const vertex = freeVertices.length > 0 ? freeVertices.values[--freeVertices.length] : this.vertices.count++;
    copyVertex(this.vertices, like, this.vertices, vertex);
    return vertex;
  }

  releaseVertex(vertex: number): void {
    this.vertices.flags[vertex] = 0;
    this.freeVertices.push(vertex);
  }

  isUsed(vertex: number): boolean {
    const { sets } = this;
    return sets[3].first[vertex] >= 0 || sets[2].first[vertex] >= 0 || sets[1].first[vertex] >= 0;
  }

  add(dimension: number, simplex: number): void {
    this.sets[dimension].link(simplex);
    this.journal.push(8 * simplex + 2 * dimension + 1);
  }

  remove(dimension: number, simplex: number): void {
    this.sets[dimension].unlink(simplex);
    this.journal.push(8 * simplex + 2 * dimension);
  }

  /** Makes the changes final, and sets some flags of the vertices that they touched. */
  keep(flags: number): void {
    const { journal } = this;
    for (let k = 0; k < journal.length; k++) {
      const entry = journal.values[k];
      if (entry & 1) continue;
      const set = this.sets[(entry >> 1) & 3];
      const first = 4 * (entry >> 3);
      for (let c = 0; c <= set.dimension; c++) this.vertices.flags[set.rows.vertices[first + c]] |= flags;
      set.release(entry >> 3);
    }
    journal.length = 0;
  }

  undo(): void {
    const { journal } = this;
    while (journal.length > 0) {
      const entry = journal.values[--journal.length];
      const set = this.sets[(entry >> 1) & 3];
      if (entry & 1) {
        set.unlink(entry >> 3);
        set.release(entry >> 3);
      } else set.link(entry >> 3);
    }
  }

  /** Starts a set of vertices. There is one at a time. */
  clearMarks(): void {
    this.mark++;
  }

  /** Puts a vertex in that set, and tells whether it was missing. */
  markAnew(vertex: number): boolean {
    if (this.marks[vertex] === this.mark) return false;
    this.marks[vertex] = this.mark;
    return true;
  }

  /** The highest dimension of the simplices at a vertex. In a stack it is below the cells'. */
  topAt(vertex: number): number {
    return this.sets[3].first[vertex] >= 0 ? 3 : this.sets[2].first[vertex] >= 0 ? 2 : 1;
  }

  /** Lists the other vertices of the simplices of one dimension at a vertex. */
  neighbours(into: Scratch, vertex: number, dimension = this.topAt(vertex)): void {
    const { first, next, rows } = this.sets[dimension];
    const { vertices } = rows;
    into.length = 0;
    this.clearMarks();
    this.markAnew(vertex);
    for (let corner = first[vertex]; corner >= 0; corner = next[corner])
      for (let at = corner & ~3, end = at + dimension; at <= end; at++)
        if (this.markAnew(vertices[at])) into.push(vertices[at]);
  }

  private grow(): void {
    const old = this.vertices;
    const room = roomAfter(old.count);
    this.vertices = { ...roomForVertices(room, old.slots), count: old.count };
    for (let vertex = 0; vertex < old.count; vertex++) copyVertex(old, vertex, this.vertices, vertex);
    for (const set of this.sets) set.reserveVertices(room);
    this.marks = longer(this.marks, room);
  }
}
