/**
 * Carries the displacement of wall faces up their stacks. A node above the point ξ of a face, at height s, moves by
 * D(ξ) × fade(s). So a thin cell's top and bottom move alike, however thin it is, and no system is solved.
 */

import { Climber } from '../../fitted/climber.js';
import type { Stacks } from '../../fitted/stacks.js';
import type { Cells } from '../../mesh/mesh.js';
import { cellOfSide, faceOfSide, SIDES, sideNodes } from '../../mesh/topology/topology.js';
import type { SparseRows } from '../../numerics/sparse/rows.js';
import { defineJob } from '../../parallel/jobs.js';
import { interpolation, lagrange, reordering } from '../../reference/lagrange.js';
import { faceNodes, nodeCount, nodePoints } from '../../reference/lattice.js';
import type { Shape } from '../../reference/shapes.js';
import { SHAPES } from '../../reference/shapes.js';
import type { MovingMesh } from './motion.js';
import { blendRemainder, startOfNode } from './motion.js';

/** A displacement dies out over this many times its own size. The first layer then changes by at most 1.125/12. */
const FADE_LENGTH = 12;

/** From 1 at the wall to 0 at `length`: level at both ends, but nearer to linear when another wall leaves no room. */
function fade(height: number, length: number, room: number): number {
  if (!(length > 0)) return 0;
  const t = Math.min(1, height / Math.min(length, room));
  return 1 - t - Math.min(1, room / length) * t * (1 - t) * (2 * t - 1);
}

/** Two stacks reach a node from equally far if their heights differ by less than this share. The first keeps it. */
const EQUALLY_FAR = 1e-3;
/** A stack that knows both walls counts as this much nearer, and so outranks itself as seen from a wall that it does not reach. */
const BETWEEN_WALLS = 0.99;

export function propagate(moving: MovingMesh, stacks: Stacks): void {
  const carrier = new Carrier(moving, new Climber({ ...moving.mesh, points: moving.start }, stacks));
  const { start, feet } = stacks;
  for (let stack = 0; stack < feet.length; stack++) carrier.measure(feet[stack]);
  for (let stack = 0; stack < feet.length; stack++) if (start[stack + 1] > start[stack]) carrier.carry(stack);
}

/** Up the stacks, and into the nodes between. It has one piece. */
export const propagateDisplacements = defineJob(
  import.meta.url,
  'propagateDisplacements',
  ({ moving, stacks }: { moving: MovingMesh; stacks: Stacks }) =>
    () => {
      propagate(moving, stacks);
      blendRemainder(moving);
    },
);

class Carrier {
  private readonly cells: Cells;
  /** For each wall vertex, the fade length of the most displaced face around it. */
  private readonly lengths: Float32Array;
  /** By block and by which corner each vertex stands above: from a face's nodes to the points under a cell's nodes. */
  private readonly patterns = new Map<number, SparseRows>();
  private readonly linear: SparseRows[];
  /** For each cell of the stack in hand, the heights of eight vertices. */
  private heights = new Float64Array(0);
  /** For each vertex of the cell in hand: the weights of both walls, and the distance to the nearer. */
  private readonly weights = new Float64Array(24);
  /** The displacements of the nodes of the stack's foot, and of the wall at which it ends. */
  private readonly near: Float64Array;
  private readonly far: Float64Array;

  constructor(
    private readonly moving: MovingMesh,
    private readonly climber: Climber,
  ) {
    const { order } = moving.mesh;
    this.cells = climber.cells;
    this.lengths = new Float32Array(moving.claim.length);
    this.linear = this.cells.blocks.map(({ shape }) => reordering(shape, 1, order));
    this.near = new Float64Array(3 * nodeCount(SHAPES.quadrilateral, order));
    this.far = new Float64Array(this.near.length);
  }

  measure(foot: number): void {
    const { cells, near, lengths } = this;
    const nodes = sideNodes(cells, this.moving.mesh.order, foot);
    this.gatherDisplacements(nodes, near);
    let most = 0;
    for (let at = 0; at < 3 * nodes.length; at += 3)
      most = Math.max(most, near[at] * near[at] + near[at + 1] * near[at + 1] + near[at + 2] * near[at + 2]);
    for (let c = faceOfSide(cells, foot).vertices.length - 1; c >= 0; c--)
      lengths[nodes[c]] = Math.max(lengths[nodes[c]], FADE_LENGTH * Math.sqrt(most));
  }

  carry(stack: number): void {
    const { climber, cells, lengths, weights } = this;
    const { stacks, top, topHeight } = climber;
    const face = faceOfSide(cells, stacks.feet[stack]).shape;
    const wall = sideNodes(cells, this.moving.mesh.order, stacks.feet[stack]);
    const count = this.climb(stack, wall);
    if (count === 0) return;
    const { heights } = this;
    const { isBlocked } = climber;
    this.gatherDisplacements(wall, this.near);
    if (isBlocked) this.gatherDisplacements(this.facingNodes(face), this.far);
    for (let k = 0, level = stacks.start[stack]; k < count; k++, level++) {
      const cell = cellOfSide(stacks.exits[level]);
      const { shape } = cells.blockOf(cell);
      let total = 0;
      for (let v = 0; v < shape.vertices.length; v++) {
        const c = (stacks.corners[level] >> (2 * v)) & 3;
        const height = heights[8 * k + v];
        const room = isBlocked ? topHeight[c] || Number.MIN_VALUE : Infinity;
        weights[3 * v] = fade(height, lengths[wall[c]], room);
        weights[3 * v + 1] = isBlocked && topHeight[c] ? fade(room - height, lengths[top[c]], room) : 0;
        weights[3 * v + 2] = isBlocked ? BETWEEN_WALLS * Math.min(height, room - height) : height;
        total += weights[3 * v] + weights[3 * v + 1];
      }
      if (total > 0) this.displace(cell, this.pattern(shape, face, stacks.corners[level]), isBlocked);
    }
  }

  /** Goes twice as far as the fade reaches, to meet a wall whose own fade would overlap it. Returns the count of cells. */
  private climb(stack: number, wall: Int32Array): number {
    const { climber, lengths } = this;
    const { start } = climber.stacks;
    const room = 8 * (start[stack + 1] - start[stack]);
    if (this.heights.length < room) this.heights = new Float64Array(room);
    climber.begin(stack);
    for (let count = 0; ; count++) {
      let c = 0;
      while (c < climber.cornerCount && !(climber.topHeight[c] < 2 * lengths[wall[c]])) c++;
      if (c === climber.cornerCount || !climber.step()) return count;
      for (let v = 0; v < 8; v++) this.heights[8 * count + v] = climber.height[v];
    }
  }

  /** Where stacks cross, as in a concave corner, a node follows the nearer wall. */
  private displace(cell: number, pattern: SparseRows, isBlocked: boolean): void {
    const { mesh, claim } = this.moving;
    const { points } = mesh;
    const { weights, near, far } = this;
    const index = this.cells.blockIndexOf(cell);
    const { nodes, width, first } = this.cells.blocks[index];
    const linear = this.linear[index];
    for (let row = 0, offset = (cell - first) * width; row < width; row++) {
      const node = nodes[offset + row];
      let height = 0;
      for (let k = linear.start[row]; k < linear.start[row + 1]; k++)
        height += linear.value[k] * weights[3 * linear.column[k] + 2];
      if (!(height < (1 - EQUALLY_FAR) * claim[node])) continue;
      if (claim[node] < Infinity || node < this.moving.kept)
        startOfNode(this.moving, linear, row, nodes, offset, points, node);
      claim[node] = height;
      let nearWeight = 0;
      let farWeight = 0;
      for (let k = linear.start[row]; k < linear.start[row + 1]; k++) {
        nearWeight += linear.value[k] * weights[3 * linear.column[k]];
        farWeight += linear.value[k] * weights[3 * linear.column[k] + 1];
      }
      for (let c = 0; c < 3; c++) {
        let shift = 0;
        for (let k = pattern.start[row]; k < pattern.start[row + 1]; k++) {
          const at = 3 * pattern.column[k] + c;
          shift += pattern.value[k] * (nearWeight * near[at] + (isBlocked ? farWeight * far[at] : 0));
        }
        points[3 * node + c] += shift;
      }
    }
  }

  /** `corners` is as in `Stacks`. */
  private pattern(shape: Shape, face: Shape, corners: number): SparseRows {
    const key = 64 * corners + 8 * face.vertices.length + shape.vertices.length - 1;
    let pattern = this.patterns.get(key);
    if (!pattern) {
      pattern = pointsUnder(shape, face, this.moving.mesh.order, corners);
      this.patterns.set(key, pattern);
    }
    return pattern;
  }

  /** The nodes of the wall at which the stack ends, each in the place of the node that it stands above. */
  private facingNodes(face: Shape): Int32Array {
    const { cells, cell, level, stacks } = this.climber;
    const { shape } = cells.blockOf(cell);
    const { start, column, value } = this.pattern(shape, face, stacks.corners[level]);
    const local = faceNodes(shape, this.moving.mesh.order)[stacks.exits[level] % SIDES];
    const facing = new Int32Array(local.length);
    for (const row of local) {
      for (let k = start[row]; k < start[row + 1]; k++) if (value[k] > 0.5) facing[column[k]] = cells.nodeOf(cell, row);
    }
    return facing;
  }

  private gatherDisplacements(nodes: Int32Array, shifts: Float64Array): void {
    const { mesh, start } = this.moving;
    for (let k = 0; k < nodes.length; k++)
      for (let c = 0; c < 3; c++) shifts[3 * k + c] = mesh.points[3 * nodes[k] + c] - start[3 * nodes[k] + c];
  }
}

function pointsUnder(shape: Shape, face: Shape, order: number, corners: number): SparseRows {
  const under = nodePoints(shape, order).map((point) => {
    const { values } = lagrange(shape, 1, point);
    return [0, 1, 2].map((c) =>
      values.reduce((total, value, v) => total + value * face.vertices[(corners >> (2 * v)) & 3][c], 0),
    );
  });
  return interpolation(face, order, under);
}
