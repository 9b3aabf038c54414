/**
 * Cuts a complex into pieces that threads edit on their own, and joins them again. A piece leaves the vertices that it shares alone, and
 * the next round cuts elsewhere. The cuts depend on the complex only, so the result is the same for any thread count. A piece also
 * fits the processor's cache, which keeps the time for each cell the same in a large mesh.
 */

import { type Buckets, bucket, sum } from '../../base/arrays.js';
import {
  type Complex,
  copySimplex,
  copyVertex,
  DUE,
  DUE_NEXT,
  type Frame,
  GONE,
  hasDirections,
  hasPartners,
  type Memory,
  type Parts,
  roomForSimplices,
  roomForVertices,
  SHARED,
} from '../../fitted/complex/complex.js';

/** Vertices in a piece, at most. About a sixth of them are then shared. */
export const PIECE_VERTICES = 12_000;

export interface Cut {
  count: number;
  /** By dimension, the simplices of each piece. */
  members: Buckets[];
}

/** A piece as it is sent back. */
export interface Piece extends Parts {
  /** For each of its vertices that is shared, the number in the whole. */
  inWhole: Int32Array;
}

/** By recursive bisection, along axes that turn from round to round. It marks the shared vertices. */
export function cutIntoPieces({ vertices, simplices }: Parts, round: number): Cut {
  const { flags, slots } = vertices;
  const count = Math.ceil(vertices.count / PIECE_VERTICES);
  const leaders = leadersOf(vertices);
  const pieceOf = bisect(vertices.points, leaders, count, round);
  const seenIn = new Int32Array(vertices.count).fill(-1);
  const members = simplices.map((rows, dimension): Buckets => {
    const own = new Int32Array(rows.count);
    const start = new Int32Array(count + 2);
    for (let simplex = 0; simplex < rows.count; simplex++) {
      let piece = count;
      for (let at = 4 * simplex; at <= 4 * simplex + dimension; at++)
        piece = Math.min(piece, pieceOf[rows.vertices[at]]);
      for (let at = 4 * simplex; at <= 4 * simplex + dimension; at++) {
        const leader = leaders[rows.vertices[at]];
        if (seenIn[leader] >= 0 && seenIn[leader] !== piece) flags[leader] |= SHARED;
        seenIn[leader] = piece;
      }
      own[simplex] = piece;
      start[piece + 2]++;
    }
    for (let k = 2; k < start.length; k++) start[k] += start[k - 1];
    const items = new Int32Array(rows.count);
    for (let simplex = 0; simplex < rows.count; simplex++) items[start[own[simplex] + 1]++] = simplex;
    return { start, items };
  });
  for (let vertex = 0; vertex < vertices.count && slots > 0; vertex++) flags[vertex] |= flags[leaders[vertex]] & SHARED;
  return { count, members };
}

/** For each vertex, the lowest of its partners and theirs. All of those go where that one does. */
function leadersOf(vertices: Parts['vertices']): Int32Array {
  const { partners, slots, count } = vertices;
  const leaders = new Int32Array(count).fill(-1);
  for (let leader = 0; leader < count; leader++) {
    if (leaders[leader] >= 0) continue;
    leaders[leader] = leader;
    for (const waiting = hasPartners(vertices, leader) ? [leader] : undefined; waiting?.length; ) {
      const vertex = waiting.pop() as number;
      for (const partner of partners.subarray(slots * vertex, slots * (vertex + 1))) {
        if (partner < 0 || leaders[partner] >= 0) continue;
        leaders[partner] = leader;
        waiting.push(partner);
      }
    }
  }
  return leaders;
}

const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));

function bisect(points: Float64Array, leaders: Int32Array, count: number, round: number): Int32Array {
  const pieceOf = new Int32Array(leaders.length);
  const [cosine, sine] = [Math.cos(GOLDEN_ANGLE * (round + 1)), Math.sin(GOLDEN_ANGLE * (round + 1))];
  const [level, tilt] = [Math.cos(round + 1), Math.sin(round + 1)];
  const axes = [
    [cosine, sine, 0],
    [-sine * level, cosine * level, tilt],
    [sine * tilt, -cosine * tilt, level],
  ];
  // Halves would meet near one place in every round, whatever the axes.
  const share = 0.3 + 0.4 * ((round * 0.618) % 1);
  const divide = (own: Int32Array, first: number, pieces: number): void => {
    if (pieces === 1 || own.length === 0) {
      for (let k = 0; k < own.length; k++) pieceOf[own[k]] = first;
      return;
    }
    const heightOf = (vertex: number, [x, y, z]: number[]): number =>
      x * points[3 * leaders[vertex]] + y * points[3 * leaders[vertex] + 1] + z * points[3 * leaders[vertex] + 2];
    const stride = Math.ceil(own.length / 512);
    const samples = axes.map((axis) =>
      new Float64Array(Math.floor(own.length / stride)).map((_, k) => heightOf(own[k * stride], axis)).sort(),
    );
    const quantile = (heights: Float64Array, part: number): number => heights[Math.floor(part * heights.length)];
    const widths = samples.map((heights) => quantile(heights, 0.75) - quantile(heights, 0.25));
    const widest = widths.indexOf(Math.max(...widths));
    const below = Math.max(1, Math.min(pieces - 1, Math.round(share * pieces)));
    const limit = quantile(samples[widest], below / pieces + (0.4 * (share - 0.5)) / pieces);
    let middle = 0;
    for (let k = 0; k < own.length; k++) {
      const vertex = own[k];
      if (heightOf(vertex, axes[widest]) >= limit) continue;
      own[k] = own[middle];
      own[middle++] = vertex;
    }
    divide(own.subarray(0, middle), first, below);
    divide(own.subarray(middle), first + below, pieces - below);
  };
  divide(
    pieceOf.map((_, vertex) => vertex),
    0,
    count,
  );
  return pieceOf;
}

/** Copies pieces out of one whole. */
export class Cutter {
  /** For each vertex of the whole, its number in the piece in hand, or -1. */
  private readonly local: Int32Array;

  constructor(
    private readonly whole: Complex,
    private readonly cut: Cut,
  ) {
    this.local = new Int32Array(whole.vertices.count).fill(-1);
  }

  piece(index: number): Complex & Piece {
    const { whole, local } = this;
    const members = this.cut.members.map((own) => bucket(own, index));
    const inWhole: number[] = [];
    for (let dimension = 3; dimension > 0; dimension--) {
      const { vertices } = whole.simplices[dimension];
      for (const simplex of members[dimension])
        for (let at = 4 * simplex; at <= 4 * simplex + dimension; at++)
          if (local[vertices[at]] < 0) local[vertices[at]] = inWhole.push(vertices[at]) - 1;
    }
    const { vertices, simplices } = roomFor(
      whole.frame,
      whole.vertices.slots,
      [inWhole.length, ...members.slice(1).map(({ length }) => length)],
      ArrayBuffer,
    );
    for (const vertex of inWhole) copyVertex(whole.vertices, vertex, vertices, vertices.count++);
    renumber(vertices.partners.subarray(0, vertices.slots * vertices.count), local);
    for (const [dimension, rows] of simplices.entries())
      for (const simplex of members[dimension])
        copySimplex(whole.simplices[dimension], simplex, rows, rows.count++, local);
    for (const vertex of inWhole) local[vertex] = -1;
    return { frame: whole.frame, vertices, simplices, inWhole: Int32Array.from(inWhole) };
  }
}

function renumber(vertices: Int32Array, numbers: Int32Array): void {
  for (let k = 0; k < vertices.length; k++) if (vertices[k] >= 0) vertices[k] = numbers[vertices[k]];
}

/** `counts` are those of the vertices, lines, triangles and tetrahedra. A quarter more fit. */
function roomFor(frame: Frame, slots: number, counts: number[], memory: Memory): Parts {
  const rooms = counts.map((count) => Math.ceil(1.25 * count));
  return {
    vertices: roomForVertices(rooms[0], slots, memory),
    simplices: rooms.map((room, dimension) =>
      roomForSimplices(dimension > 0 ? room : 0, hasDirections(frame, dimension), memory),
    ),
  };
}

/**
 * One complex on shared memory, with no unused vertex or place. It is written over `spare` if that has room, since shared memory is freed
 * late. `old` is the whole that the pieces came from, and knows the partners of their shared vertices.
 */
export function joinPieces(old: Complex, pieces: Piece[], spare?: Parts): Complex {
  const countsOf = ({ vertices, simplices }: Parts): number[] => [
    vertices.count,
    ...simplices.slice(1).map(({ count }) => count),
  ];
  const counts = [0, 1, 2, 3].map((dimension) => sum(pieces.map((piece) => countsOf(piece)[dimension])));
  const fits =
    spare && counts.every((count, k) => count <= (k === 0 ? spare.vertices.flags : spare.simplices[k].kind).length);
  const { vertices, simplices } = fits ? spare : roomFor(old.frame, old.vertices.slots, counts, SharedArrayBuffer);
  const { slots, partners, flags } = vertices;
  const ofShared = new Int32Array(old.vertices.count).fill(-1);
  for (const own of [vertices, ...simplices]) own.count = 0;
  for (const piece of pieces) {
    const numbers = new Int32Array(piece.vertices.count).fill(-1);
    const first = vertices.count;
    const place = (vertex: number): void => {
      const shared = piece.vertices.flags[vertex] & SHARED ? piece.inWhole[vertex] : -1;
      numbers[vertex] = shared < 0 || ofShared[shared] < 0 ? vertices.count++ : ofShared[shared];
      if (numbers[vertex] >= first) copyVertex(piece.vertices, vertex, vertices, numbers[vertex]);
      if (shared < 0) return;
      ofShared[shared] = numbers[vertex];
      flags[numbers[vertex]] = (flags[numbers[vertex]] | (piece.vertices.flags[vertex] & DUE)) & ~(SHARED | DUE_NEXT);
    };
    for (let dimension = 3; dimension > 0; dimension--) {
      const [from, to] = [piece.simplices[dimension], simplices[dimension]];
      for (let simplex = 0; simplex < from.count; simplex++) {
        if (from.kind[simplex] === GONE) continue;
        for (let at = 4 * simplex; at <= 4 * simplex + dimension; at++)
          if (numbers[from.vertices[at]] < 0) place(from.vertices[at]);
        copySimplex(from, simplex, to, to.count++, numbers);
      }
    }
    renumber(partners.subarray(slots * first, slots * vertices.count), numbers);
  }
  for (let vertex = 0; vertex < old.vertices.count && slots > 0; vertex++) {
    if (ofShared[vertex] < 0) continue;
    partners.set(old.vertices.partners.subarray(slots * vertex, slots * (vertex + 1)), slots * ofShared[vertex]);
    renumber(partners.subarray(slots * ofShared[vertex], slots * (ofShared[vertex] + 1)), ofShared);
  }
  return { frame: old.frame, vertices, simplices };
}
