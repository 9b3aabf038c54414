/** The cells that will fill the room between the walls and the mesh that is pushed away from them, and how sound each would be. */
import { type Buckets, sum } from '../../base/arrays.js';
import { planeNormal } from '../../mesh/measure.js';
import type { Cells, Mesh } from '../../mesh/mesh.js';
import { cellsAtVertices } from '../../mesh/topology/topology.js';
import { pointAt, subtract, unit, type Vector } from '../../numerics/dense/vector.js';
import type { Plan } from './directions.js';

/** Seen along each column, a stack keeps this share of the wall's area at every height. The levels above keep this share of the stack's top. */
const [LEAST_AREA, LEAST_AREA_ABOVE] = [0.4, 0.35];
/** At no corner of a face is its stack lower than this share of the highest, since its thin cells would be no better than that. */
const LEAST_EVENNESS = 0.3;
/** Where it is less even than that to begin with, as at a trailing edge, it keeps this share of what it has. */
const KEPT_EVENNESS = 0.7;
/**
 * A column that cannot rise holds back those round it, ring by ring, and must not cost much of the wall its first height. So on a face with
 * this share of the wall's area, every column counts as high enough for that; and on a smaller face, as high in proportion.
 */
const LARGE_FACE = 3e-4;
/** Over a narrow face, the cells have turned most of the way by this share of the height. */
const LOW_LEVEL = 0.1;

const LEVELS = [0, LOW_LEVEL, 1];

/** Smoothing asks for a face's soundness many thousands of times, so that makes no vectors. */
export class Shell {
  readonly facesAt: Buckets;
  /** Where the stacks end, once they have been pushed. Until then they end at the mesh. */
  stackTops: Float64Array | undefined;
  private readonly feet: Float64Array;
  /** That of a planar mesh. */
  private readonly plane: Vector | undefined;
  private readonly leastEvenness: Float64Array;
  private readonly leastRise: Float64Array;
  /** For each corner of the face in hand: its vertex, and its place at some level. */
  private readonly vertices = new Int32Array(4);
  private count = 0;
  private readonly corners = new Float64Array(12);
  /** For each corner: the unit vector up its column; and the face's area as seen along that, at each of three levels. */
  private readonly ups = new Float64Array(12);
  private readonly seen = new Float64Array(12);
  private readonly heights = new Float64Array(4);
  /** The results of `setNormal` and of `measureStack`. */
  private readonly normal = new Float64Array(3);
  private area = 1;
  private evenness = 1;

  /** `neededShare` is that of its thickness which a stack needs for its first height. */
  constructor(
    mesh: Mesh,
    readonly faces: Cells,
    readonly plans: Map<number, Plan>,
    neededShare: number,
  ) {
    this.feet = mesh.points;
    this.plane = planeNormal(mesh);
    this.facesAt = cellsAtVertices(faces, mesh.nodeIds.length);
    const areas = new Float64Array(faces.count).map((_, face) => {
      this.enter(face);
      this.place(this.feet, this.feet, 0);
      return this.setNormal(0);
    });
    const large = LARGE_FACE * sum(areas);
    this.leastRise = areas.map((area) => neededShare * Math.min(1, area / large));
    this.leastEvenness = areas.map((_, face) => {
      this.measureStack(face, this.feet);
      return Math.min(LEAST_EVENNESS, KEPT_EVENNESS * this.evenness);
    });
  }

  /** From a wall vertex to the top of its column. */
  riseOf(vertex: number, points: Float64Array): Vector {
    return subtract(pointAt(points, vertex), pointAt(this.feet, vertex));
  }

  /** 1 at the limit of what is allowed, and 0 or less if a cell is folded. */
  soundness(face: number, points: Float64Array): number {
    if (this.stackTops) return this.areaAbove(face, this.stackTops, points) / LEAST_AREA_ABOVE;
    this.measureStack(face, points);
    return Math.min(this.area / LEAST_AREA, this.evenness / this.leastEvenness[face]);
  }

  private enter(face: number): void {
    this.count = this.faces.blockOf(face).shape.vertices.length;
    for (let k = 0; k < this.count; k++) this.vertices[k] = this.faces.nodeOf(face, k);
  }

  /** Puts the corners that have a bit in `which` a share of the way from one set of points to another, and the others at the first. */
  private place(from: Float64Array, to: Float64Array, share: number, which = 15): void {
    for (let k = 0; k < this.count; k++)
      for (let c = 0, at = 3 * this.vertices[k]; c < 3; c++, at++)
        this.corners[3 * k + c] = from[at] + (which & (1 << k) ? share * (to[at] - from[at]) : 0);
  }

  /** At a corner, into the mesh, and as long as the area that the corner's edges span. Returns that length. */
  private setNormal(corner: number): number {
    const { corners, count, plane, normal } = this;
    const own = plane ? 0 : 3 * corner;
    const next = plane ? 3 : 3 * ((corner + 1) % count);
    const last = 3 * ((corner + count - 1) % count);
    const x = plane ? plane[0] : corners[last] - corners[own];
    const y = plane ? plane[1] : corners[last + 1] - corners[own + 1];
    const z = plane ? plane[2] : corners[last + 2] - corners[own + 2];
    normal[0] = y * (corners[next + 2] - corners[own + 2]) - z * (corners[next + 1] - corners[own + 1]);
    normal[1] = z * (corners[next] - corners[own]) - x * (corners[next + 2] - corners[own + 2]);
    normal[2] = x * (corners[next + 1] - corners[own + 1]) - y * (corners[next] - corners[own]);
    return Math.sqrt(normal[0] * normal[0] + normal[1] * normal[1] + normal[2] * normal[2]);
  }

  private seenFrom(corner: number): number {
    const { normal, ups } = this;
    return normal[0] * ups[3 * corner] + normal[1] * ups[3 * corner + 1] + normal[2] * ups[3 * corner + 2];
  }

  /** A column that has not risen yet has its planned direction, or else the face's normal. Returns its length. */
  private setUp(corner: number, tops: Float64Array): number {
    const { ups, feet } = this;
    const vertex = this.vertices[corner];
    const length = Math.sqrt(
      (tops[3 * vertex] - feet[3 * vertex]) ** 2 +
        (tops[3 * vertex + 1] - feet[3 * vertex + 1]) ** 2 +
        (tops[3 * vertex + 2] - feet[3 * vertex + 2]) ** 2,
    );
    if (length > 0)
      for (let c = 0; c < 3; c++) ups[3 * corner + c] = (tops[3 * vertex + c] - feet[3 * vertex + c]) / length;
    else {
      this.setNormal(corner);
      ups.set(this.plans.get(vertex)?.direction ?? unit(this.normal), 3 * corner);
    }
    return length;
  }

  private measureStack(face: number, points: Float64Array): void {
    const { seen, heights } = this;
    this.enter(face);
    this.place(this.feet, points, 0);
    for (let k = 0; k < this.count; k++) {
      const length = this.setUp(k, points);
      const plan = this.plans.get(this.vertices[k]);
      heights[k] = plan ? Math.max(length, this.leastRise[face] * plan.stack) : 0;
    }
    this.evenness = 1;
    for (let level = 0; level < 3; level++) {
      this.place(this.feet, points, LEVELS[level]);
      let lowest = Infinity;
      let highest = 0;
      for (let k = 0, size = 0; k < this.count; k++) {
        if (k === 0 || this.count === 4) size = this.setNormal(k);
        seen[3 * k + level] = this.seenFrom(k);
        if (heights[k] === 0) continue;
        lowest = Math.min(lowest, (heights[k] * seen[3 * k + level]) / size);
        highest = Math.max(highest, (heights[k] * seen[3 * k + level]) / size);
      }
      if (highest > 0) this.evenness = Math.min(this.evenness, lowest / highest);
    }
    this.area = 1;
    for (let at = 0; at < 3 * this.count; at += 3)
      this.area = Math.min(
        this.area,
        seen[at] > 0 ? leastOfParabola(seen[at], seen[at + 1], seen[at + 2]) / seen[at] : -1,
      );
  }

  /** The columns rise there one at a time, so each has to see its face with any of the others at its top. */
  private areaAbove(face: number, stackTops: Float64Array, points: Float64Array): number {
    const { seen } = this;
    this.enter(face);
    this.place(stackTops, points, 0);
    for (let k = 0; k < this.count; k++) {
      this.setUp(k, stackTops);
      this.setNormal(k);
      seen[k] = this.seenFrom(k);
    }
    let least = 1;
    for (let state = -2; state < this.count; state++) {
      this.place(stackTops, points, state === -2 ? 0.5 : 1, state < 0 ? 15 : 1 << state);
      for (let k = 0; k < this.count; k++) {
        if (k === 0 || this.count === 4) this.setNormal(k);
        if (seen[k] > 0) least = Math.min(least, this.seenFrom(k) / seen[k]);
      }
    }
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
