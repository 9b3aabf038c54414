/** What subdivision does to the coefficients of a Bernstein polynomial: as loops, and as routines with the same bits. */
import { addressOf } from '../../codegen/heap.js';
import type { Register, RoutineBuilder } from '../../codegen/routine.js';
import type { Arena } from '../../numerics/arena.js';
import { type BernsteinSpace, type EdgeLines, edgeLines } from '../../reference/bernstein.js';

export interface Halving {
  least(piece: Float64Array): number;
  /**
   * De Casteljau's algorithm at one half. `piece` becomes the first half. Coefficients stray from values in proportion
   * to their second differences, so the edge with the largest of those is halved.
   */
  halve(piece: Float64Array, half: Float64Array): void;
}

export class HalvingByLoops implements Halving {
  private readonly edges: EdgeLines[];
  private readonly line: Float64Array;

  constructor(space: BernsteinSpace) {
    this.edges = edgeLines(space);
    this.line = new Float64Array(Math.max(...space.degrees) + 1);
  }

  least(piece: Float64Array): number {
    let least = Infinity;
    for (let k = 0; k < piece.length; k++) if (piece[k] < least) least = piece[k];
    return least;
  }

  halve(piece: Float64Array, half: Float64Array): void {
    const { start, members } = this.mostBentEdge(piece);
    const { line } = this;
    for (let n = 0; n + 1 < start.length; n++) {
      const first = start[n];
      const degree = start[n + 1] - first - 1;
      for (let k = 0; k <= degree; k++) line[k] = piece[members[first + k]];
      for (let level = 0; level <= degree; level++) {
        piece[members[first + level]] = line[0];
        half[members[first + degree - level]] = line[degree - level];
        for (let k = 0; k < degree - level; k++) line[k] = 0.5 * (line[k] + line[k + 1]);
      }
    }
  }

  private mostBentEdge(piece: Float64Array): EdgeLines {
    let best = this.edges[0];
    let most = -1;
    for (const edge of this.edges) {
      const { start, members } = edge;
      for (let line = 0; line + 1 < start.length; line++) {
        for (let k = start[line] + 2; k < start[line + 1]; k++) {
          const bend = Math.abs(piece[members[k]] - 2 * piece[members[k - 1]] + piece[members[k - 2]]);
          if (bend > most) {
            most = bend;
            best = edge;
          }
        }
      }
    }
    return best;
  }
}

/** The routines are written out in full. Pieces must be views of the arena, which also gives two doubles for each edge. */
export function compileHalving(space: BernsteinSpace, arena: Arena): Halving {
  const { heap } = arena;
  const edges = edgeLines(space).map(({ start, members }) =>
    Array.from(start.subarray(1), (end, line) => [...members.subarray(start[line], end)]),
  );
  const results = arena.floats(2 * edges.length);
  const result = addressOf(results);
  const least = heap.routine('least', 1, (code) => {
    const { length } = space.indices;
    const lowest = code.real(Infinity);
    for (let k = 0; k < length; k += 2)
      code.update(lowest, 'lesser', code.load(code.parameters[0], k, k + 1 < length ? 'doubles' : 'broadcast'));
    code.store(code.integer(0), result, lowest);
  });
  const bends = heap.routine('bends', 1, (code) => {
    for (const [edge, lines] of edges.entries())
      code.store(code.integer(0), result + edge, largestBend(code, lines), 'doubles', 1);
  });
  const halvings = edges.map((lines, edge) => heap.routine(`halve ${edge}`, 2, (code) => writeHalving(code, lines)));
  return {
    least(piece) {
      least(addressOf(piece));
      return Math.min(results[0], results[1]);
    },
    halve(piece, half) {
      const address = addressOf(piece);
      bends(address);
      let best = 0;
      for (let edge = 1; edge < edges.length; edge++) if (results[edge] > results[best]) best = edge;
      halvings[best](address, addressOf(half));
    },
  };
}

const loadLine = (code: RoutineBuilder, members: number[]): Register[] =>
  members.map((member) => code.load(code.parameters[0], member, 'doubles', 1));

function largestBend(code: RoutineBuilder, lines: number[][]): Register {
  const none = code.real(-1);
  let most = none;
  for (const members of lines.filter(({ length }) => length > 2)) {
    const line = loadLine(code, members);
    let own = none;
    for (let k = 2; k < line.length; k++) {
      const twice = code.apply('+', line[k - 1], line[k - 1]);
      own = code.apply(
        'greater',
        own,
        code.apply('abs', code.apply('+', code.apply('-', line[k], twice), line[k - 2])),
      );
    }
    most = code.apply('greater', most, own);
  }
  return most;
}

function writeHalving(code: RoutineBuilder, lines: number[][]): void {
  const [piece, half] = code.parameters;
  const oneHalf = code.real(0.5);
  for (const members of lines) {
    let line = loadLine(code, members);
    for (const member of members) {
      const last = line.length - 1;
      code.store(piece, member, line[0], 'doubles', 1);
      code.store(half, members[last], line[last], 'doubles', 1);
      line = line.slice(1).map((next, k) => code.apply('*', oneHalf, code.apply('+', line[k], next)));
    }
  }
}
