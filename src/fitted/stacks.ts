/**
 * A stack is the chain of cells above a wall face, its foot: prisms, hexahedra or quadrilaterals, or the thin simplices
 * and pyramids into which a mesher cut them. Each vertex in it stands above one corner of the foot.
 */

import type { Skin } from '../association/skin.js';
import { firstFrom, integerList, range, sharedBytes, sharedIntegers } from '../base/arrays.js';
import { memo } from '../base/memo.js';
import { Cells, type Mesh } from '../mesh/mesh.js';
import { isThin } from '../mesh/thin.js';
import { cellOfSide, SIDES } from '../mesh/topology/topology.js';
import { separation } from '../numerics/dense/vector.js';
import { defineJob } from '../parallel/jobs.js';
import { type Pool, pieceCount, pieceRange } from '../parallel/pool.js';
import type { Shape } from '../reference/shapes.js';

/** They name no nodes, and so hold at any order. */
export interface Stacks {
  /** The sides on the walls, in ascending order. A stack may have no cells. */
  feet: Int32Array;
  /** Stack k has the levels from `start[k]` up to `start[k + 1]`. */
  start: Int32Array;
  /** For each level, the side by which the stack leaves its cell. */
  exits: Int32Array;
  /** For each level, two bits for each vertex of its cell: the corner of the foot that it stands above. */
  corners: Int32Array;
  /** For each stack, 1 if it ends on another wall. */
  isBlocked: Uint8Array;
}

/** The narrow side of a layer, as on a symmetry plane, is no foot: its cell rises by more than this many of its short edges. */
const TALLEST_FIRST_CELL = 1.5;
/** Stacks in a piece of the job. */
const PIECE = 1024;

interface Ground {
  mesh: Mesh;
  across: Int32Array;
  /** 1 for both sides of each wall face. */
  isWall: Uint8Array;
  feet: Int32Array;
  /** Whether a stack ends at the first cell that is not thin, whatever its shape. */
  thinOnly: boolean;
}

function groundOf(mesh: Mesh, across: Int32Array, walls: Iterable<number>, thinOnly: boolean): Ground {
  const isWall = sharedBytes(across.length);
  const feet = integerList();
  for (const first of walls) {
    for (let side = first; side >= 0 && !isWall[side]; side = across[side]) {
      isWall[side] = 1;
      feet.push(side);
    }
  }
  return { mesh, across, isWall, feet: feet.finish().sort(), thinOnly };
}

const walkStacks = defineJob(import.meta.url, 'walkStacks', (ground: Ground) => {
  const walker = new StackWalker(ground);
  return (piece: number): Stacks => walker.walk(pieceRange(piece, PIECE, ground.feet.length));
});

export const stacksOnSkin = (mesh: Mesh, skin: Skin, pool: Pool): Promise<Stacks> =>
  beginStacks(mesh, skin, pool)(skin);

/** Lets the workers start on a skin. Returns the way to the stacks on that one, or on what is left of it by then. */
export function beginStacks(mesh: Mesh, { topology, sides }: Skin, pool: Pool): (left: Skin) => Promise<Stacks> {
  const ground = groundOf(mesh, topology.across, sides ?? [], false);
  const task = pool.begin(walkStacks, ground, pieceCount(ground.feet.length, PIECE));
  return async (left) => {
    if (left.sides?.length === sides?.length) return joined(ground.feet, await task.finish());
    task.abandon();
    return stacksOnSkin(mesh, left, pool);
  };
}

/** On any sides of any mesh, on this thread. */
export function stacksOn(mesh: Mesh, across: Int32Array, walls: Iterable<number>, { thinOnly = false } = {}): Stacks {
  const ground = groundOf(mesh, across, walls, thinOnly);
  return new StackWalker(ground).walk({ first: 0, end: ground.feet.length });
}

function joined(feet: Int32Array, pieces: Stacks[]): Stacks {
  const levels = pieces.reduce((count, { exits }) => count + exits.length, 0);
  const [start, isBlocked] = [sharedIntegers(feet.length + 1), sharedBytes(feet.length)];
  const [exits, corners] = [sharedIntegers(levels), sharedIntegers(levels)];
  for (const [piece, own] of pieces.entries()) {
    const first = PIECE * piece;
    exits.set(own.exits, start[first]);
    corners.set(own.corners, start[first]);
    isBlocked.set(own.isBlocked, first);
    for (let k = 1; k < own.start.length; k++) start[first + k] = start[first] + own.start[k];
  }
  return { feet, start, exits, corners, isBlocked };
}

/** The stack that stands on a side of the walls. */
export const stackOn = ({ feet }: Stacks, side: number): number => firstFrom(feet, side);

const tablesOf = memo((shape: Shape) => ({
  /** For each vertex, a bit for each of those that an edge joins to it. */
  joined: Int32Array.from(shape.vertices.keys(), (vertex) =>
    shape.parts[1].reduce(
      (bits, { vertices: [a, b] }) => bits | (a === vertex ? 1 << b : b === vertex ? 1 << a : 0),
      0,
    ),
  ),
  /** For each set of vertices, as bits, the face that has just those; -1 if there is none. */
  faceOfBits: Int32Array.from(range(1 << shape.vertices.length), (bits) =>
    shape.faces.findIndex((face) => face.vertices.reduce((all, vertex) => all | (1 << vertex), 0) === bits),
  ),
}));

class StackWalker {
  private readonly cells: Cells;
  private readonly tables: ReturnType<typeof tablesOf>[];
  /** Of the stack in hand: for each corner, the highest vertex so far. */
  private readonly top = new Int32Array(4);
  private cornerCount = 0;
  /** Of the cell last entered: its `corners`, as in `Stacks`, and how far it rises. */
  private corners = 0;
  private rise = 0;

  constructor(private readonly ground: Ground) {
    this.cells = new Cells(ground.mesh);
    this.tables = this.cells.blocks.map(({ shape }) => tablesOf(shape));
  }

  walk({ first, end }: { first: number; end: number }): Stacks {
    const { across, isWall, feet } = this.ground;
    const [start, isBlocked] = [new Int32Array(end - first + 1), new Uint8Array(end - first)];
    const [exits, corners] = [integerList(), integerList()];
    for (let stack = first; stack < end; stack++) {
      const shortest = this.begin(feet[stack]);
      let exit = this.cross(feet[stack]);
      if (this.rise > TALLEST_FIRST_CELL * shortest) exit = -1;
      while (exit >= 0) {
        exits.push(exit);
        corners.push(this.corners);
        isBlocked[stack - first] = isWall[exit];
        exit = isWall[exit] || across[exit] < 0 ? -1 : this.cross(across[exit]);
      }
      start[stack - first + 1] = exits.length;
    }
    return { feet: feet.subarray(first, end), start, exits: exits.finish(), corners: corners.finish(), isBlocked };
  }

  /** Returns the foot's shortest edge. */
  private begin(foot: number): number {
    const { cells, top } = this;
    const { vertices } = cells.blockOf(cellOfSide(foot)).shape.faces[foot % SIDES];
    this.cornerCount = vertices.length;
    for (let c = 0; c < vertices.length; c++) top[c] = cells.nodeOf(cellOfSide(foot), vertices[c]);
    let shortest = Infinity;
    for (let c = 0; c < vertices.length; c++)
      shortest = Math.min(shortest, separation(this.ground.mesh.points, top[c], top[(c + 1) % vertices.length]));
    return shortest;
  }

  /** Enters a cell by a side. Returns the side by which the stack leaves it, or -1 if the cell is not in the stack. */
  private cross(entry: number): number {
    const { top, cornerCount, cells } = this;
    const { points } = this.ground.mesh;
    const cell = cellOfSide(entry);
    const index = cells.blockIndexOf(cell);
    const { nodes, width, first } = cells.blocks[index];
    const { joined, faceOfBits } = this.tables[index];
    const offset = (cell - first) * width;
    const isWhole = joined.length === 2 * cornerCount;
    if ((this.ground.thinOnly || !isWhole) && !isThin(cells, points, entry)) return -1;
    let entered = 0;
    let corners = 0;
    for (let v = 0; v < joined.length; v++) {
      for (let c = 0; c < cornerCount; c++) {
        if (nodes[offset + v] !== top[c]) continue;
        entered |= 1 << v;
        corners |= c << (2 * v);
      }
    }
    let leaving = entered;
    let rise = 0;
    for (let v = 0; v < joined.length; v++) {
      if (entered & (1 << v)) continue;
      let below = -1;
      let nearest = Infinity;
      for (let others = joined[v] & entered; others !== 0; others &= others - 1) {
        const other = 31 - Math.clz32(others & -others);
        const length = separation(points, nodes[offset + v], nodes[offset + other]);
        if (length < nearest) {
          nearest = length;
          below = other;
        }
      }
      if (below < 0 || !(leaving & (1 << below))) return -1;
      leaving ^= (1 << below) | (1 << v);
      const corner = (corners >> (2 * below)) & 3;
      corners |= corner << (2 * v);
      top[corner] = nodes[offset + v];
      rise = Math.max(rise, nearest);
    }
    this.corners = corners;
    this.rise = rise;
    return faceOfBits[leaving] < 0 ? -1 : SIDES * cell + faceOfBits[leaving];
  }
}
