/** The cells that will fill the room between the walls and the mesh that is pushed away from them, and how sound each would be. */
import { type Buckets, range } from '../../base/arrays.js';
import type { Cells, Mesh } from '../../mesh/mesh.js';
import { cellsAtVertices } from '../../mesh/topology/topology.js';
import { addScaled, between, dot, norm, pointAt, scale, subtract, unit, type Vector } from '../../numerics/dense/vector.js';
import type { Plan } from './directions.js';
import { cornerNormals, type Inward, inwardIn } from './normals.js';

/** Seen along each column, a stack keeps this share of the wall's area at every height. The levels above keep this share of the stack's top. */
const [LEAST_AREA, LEAST_AREA_ABOVE] = [0.4, 0.35];
/** At no corner of a face is its stack lower than this share of the highest, since its thin cells would be no better than that. */
const LEAST_EVENNESS = +(process.env.EV ?? 0.3);
/** Where it is less even than that to begin with, as at a trailing edge, it keeps this share of what it has. */
const KEPT_EVENNESS = 0.7;
/** A column counts as at least this share as high as it should be, so that one which cannot rise holds back only those near it. */
const LEAST_RISE = +(process.env.LR ?? 1e-4);
/** Over a narrow face, the cells have turned most of the way by this share of the height. */
const LOW_LEVEL = 0.1;

export class Shell {
  readonly facesAt: Buckets;
  /** Where the stacks end, once they have been pushed. Until then they end at the mesh. */
  stackTops: Float64Array | undefined;
  private readonly feet: Float64Array;
  private readonly inward: Inward;
  private readonly leastEvenness: Float64Array;

  constructor(
    mesh: Mesh,
    readonly faces: Cells,
    private readonly plans: Map<number, Plan>,
  ) {
    this.feet = mesh.points;
    this.inward = inwardIn(mesh);
    this.facesAt = cellsAtVertices(faces, mesh.nodeIds.length);
    this.leastEvenness = new Float64Array(faces.count).map((_, face) =>
      Math.min(LEAST_EVENNESS, KEPT_EVENNESS * this.ofStack(face, mesh.points).evenness),
    );
  }

  /** From a wall vertex to the top of its column. */
  riseOf(vertex: number, points: Float64Array): Vector {
    return subtract(pointAt(points, vertex), pointAt(this.feet, vertex));
  }

  /** 1 at the limit of what is allowed, and 0 or less if a cell is folded. */
  soundness(face: number, points: Float64Array): number {
    if (this.stackTops) return this.areaAbove(face, this.stackTops, points) / LEAST_AREA_ABOVE;
    const { area, evenness } = this.ofStack(face, points);
    return Math.min(area / LEAST_AREA, evenness / this.leastEvenness[face]);
  }

  private ofStack(face: number, points: Float64Array): { area: number; evenness: number } {
    const vertices = this.faces.verticesOf(face);
    const feet = Array.from(vertices, (vertex) => pointAt(this.feet, vertex));
    const rises = Array.from(vertices, (vertex) => this.riseOf(vertex, points));
    const levels = [0, LOW_LEVEL, 1].map((share) => cornerNormals(feet.map((foot, k) => addScaled(foot, rises[k], share)), this.inward));
    const [lowest, highest] = [[Infinity, Infinity, Infinity], [0, 0, 0]];
    let area = 1;
    for (const [k, vertex] of vertices.entries()) {
      const plan = this.plans.get(vertex);
      const length = norm(rises[k]);
      const up = length > 0 ? scale(rises[k], 1 / length) : (plan?.direction ?? unit(levels[0][k]));
      const [bottom, low, top] = levels.map((normals) => dot(normals[k], up));
      area = Math.min(area, bottom > 0 ? leastOfParabola(bottom, low, top) / bottom : -1);
      for (let level = 0; plan && level < 3; level++) {
        const height = Math.max(length, LEAST_RISE * plan.stack) * dot(unit(levels[level][k]), up);
        lowest[level] = Math.min(lowest[level], height);
        highest[level] = Math.max(highest[level], height);
      }
    }
    return { area, evenness: Math.min(1, ...range(3).map((level) => (lowest[level] < Infinity ? lowest[level] / (highest[level] || 1) : 1))) };
  }

  /** The columns rise there one at a time, so each has to see its face with any of the others at its top. */
  private areaAbove(face: number, stackTops: Float64Array, points: Float64Array): number {
    const vertices = Array.from(this.faces.verticesOf(face));
    const [low, high] = [stackTops, points].map((own) => vertices.map((vertex) => pointAt(own, vertex)));
    const base = cornerNormals(low, this.inward);
    const ups = vertices.map((vertex, k) => (this.plans.has(vertex) ? this.riseOf(vertex, stackTops) : base[k]));
    const states = [high, low.map((point, k) => between(point, high[k], 0.5)), ...high.map((point, k) => low.with(k, point))];
    let least = 1;
    for (const corners of states)
      for (const [k, normal] of cornerNormals(corners, this.inward).entries())
        if (dot(base[k], ups[k]) > 0) least = Math.min(least, dot(normal, ups[k]) / dot(base[k], ups[k]));
    return least;
  }
}

/** On [0, 1], from its values at 0, at the low level and at 1. */
function leastOfParabola(start: number, low: number, end: number): number {
  const square = (end - start - (low - start) / LOW_LEVEL) / (1 - LOW_LEVEL);
  const linear = end - start - square;
  const hasDip = square > 0 && linear < 0 && -linear < 2 * square;
  return hasDip ? start - (linear * linear) / (4 * square) : Math.min(start, end);
}
