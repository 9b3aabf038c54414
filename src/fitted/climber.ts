import { Cells, type Mesh } from '../mesh/mesh.js';
import { cellOfSide, SIDES } from '../mesh/topology/topology.js';
import { separation } from '../numerics/dense/vector.js';
import type { Stacks } from './stacks.js';

/** Climbs one stack at a time, a cell with each `step`, and measures its heights along the edges that rise. */
export class Climber {
  readonly cells: Cells;
  /** The level last entered, and its cell. */
  level = 0;
  cell = -1;
  /** How many corners the foot has. For each: the highest vertex so far, and its height. */
  cornerCount = 0;
  readonly top = new Int32Array(4);
  readonly topHeight = new Float64Array(4);
  /** For each vertex of the cell, its height. */
  readonly height = new Float64Array(8);
  private stack = 0;
  private readonly points: Float64Array;

  constructor(
    mesh: Mesh,
    readonly stacks: Stacks,
  ) {
    this.cells = new Cells(mesh);
    this.points = mesh.points;
  }

  begin(stack: number): void {
    const foot = this.stacks.feet[stack];
    const { vertices } = this.cells.blockOf(cellOfSide(foot)).shape.faces[foot % SIDES];
    this.stack = stack;
    this.level = this.stacks.start[stack] - 1;
    this.cornerCount = vertices.length;
    for (let c = 0; c < vertices.length; c++) {
      this.top[c] = this.cells.nodeOf(cellOfSide(foot), vertices[c]);
      this.topHeight[c] = 0;
    }
  }

  /** Whether it has arrived at another wall. */
  get isBlocked(): boolean {
    return this.stacks.isBlocked[this.stack] === 1 && this.level + 1 === this.stacks.start[this.stack + 1];
  }

  /** Whether the cell is a prism, hexahedron or quadrilateral with a face opposite the one below. */
  get isWhole(): boolean {
    return this.cells.blockOf(this.cell).shape.vertices.length === 2 * this.cornerCount;
  }

  /** Enters the next cell, if the stack has one. */
  step(): boolean {
    const { stacks, top, topHeight, height } = this;
    if (this.level + 1 === stacks.start[this.stack + 1]) return false;
    this.cell = cellOfSide(stacks.exits[++this.level]);
    const { shape, nodes, width, first } = this.cells.blockOf(this.cell);
    const offset = (this.cell - first) * width;
    const corners = stacks.corners[this.level];
    const { length } = shape.vertices;
    let risen = 0;
    for (let v = 0; v < length; v++) {
      const c = (corners >> (2 * v)) & 3;
      height[v] = topHeight[c];
      if (nodes[offset + v] !== top[c]) risen |= 1 << v;
    }
    for (let v = 0; v < length; v++) {
      if (!(risen & (1 << v))) continue;
      const c = (corners >> (2 * v)) & 3;
      height[v] += separation(this.points, nodes[offset + v], top[c]);
      top[c] = nodes[offset + v];
      topHeight[c] = height[v];
    }
    return true;
  }
}
