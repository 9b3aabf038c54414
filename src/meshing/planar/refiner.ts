/** Fills a triangulation with vertices: a front for size, smoothing, then Ruppert's refinement for angles. */
import { floatList, integerList } from '../../base/arrays.js';
import { between, centroid, distance, type Vector } from '../../numerics/dense/vector.js';
import type { Side } from './draft.js';
import type { Sizing } from './stations.js';
import { next, previous, RIM, type Triangulation, triangleOf } from './triangulation.js';

/** A little above the 25° that is promised, so that rounding cannot break the promise. */
const LEAST_SINE = Math.sin((25.5 * Math.PI) / 180);
/** A triangle is too large if its circumradius exceeds this share of the size. An equilateral one has 0.58. */
const LARGE = 0.8;
/** No edge is longer than this share of its region's size. */
const LONGEST = 1.45;
/** The front keeps its vertices this share of the size apart. */
const APART = 0.65;

/** Within `radius` of a sharp corner of the input, small angles are left alone: refinement there would never end. */
export interface SharpCorner {
  vertex: number;
  radius: number;
}

const canSplit = ({ strand, isFixed }: Side): boolean => strand !== undefined && !isFixed;

export class Refiner {
  private readonly sizes = floatList();
  /** The circle of the triangle last measured: its centre, and its squared radius. */
  private x = 0;
  private y = 0;
  private squaredRadius = 0;

  constructor(
    private readonly mesh: Triangulation,
    private readonly regionSizes: number[],
    private readonly sizing: Pick<Sizing, 'grading' | 'inBoxes'>,
    private readonly sharpCorners: SharpCorner[],
  ) {
    const { draft, sides } = mesh;
    const counts = new Int32Array(draft.vertexCount);
    for (let vertex = 0; vertex < counts.length; vertex++) this.sizes.push(0);
    const { values } = this.sizes;
    for (const { from, to } of sides) {
      const length = distance(draft.point(from), draft.point(to));
      for (const vertex of [from, to]) values[vertex] += (length - values[vertex]) / ++counts[vertex];
    }
  }

  /** Rebay's front: each edge between a finished triangle and a large one gets the vertex that makes it equilateral. */
  advanceFront(): void {
    const { mesh } = this;
    const queue = integerList();
    const isLarge = integerList();
    const judge = (triangle: number): void => {
      while (isLarge.length < mesh.count) isLarge.push(0);
      const { vertex } = mesh;
      const sizes = this.sizes.values;
      const mean =
        (sizes[vertex[3 * triangle]] + sizes[vertex[3 * triangle + 1]] + sizes[vertex[3 * triangle + 2]]) / 3;
      this.measure(triangle);
      isLarge.values[triangle] = Number(this.squaredRadius > (LARGE * Math.min(mean, this.largestIn(triangle))) ** 2);
    };
    const isFront = (edge: number): boolean =>
      edge >= 0 &&
      isLarge.values[triangleOf(edge)] === 1 &&
      (mesh.side[edge] >= 0 || !isLarge.values[triangleOf(mesh.twin[edge])]);
    const enqueue = (triangle: number): void => {
      for (let edge = 3 * triangle; edge < 3 * triangle + 3; edge++) {
        if (isFront(edge)) queue.push(edge);
        else if (isFront(mesh.twin[edge])) queue.push(mesh.twin[edge]);
      }
    };
    for (let triangle = 0; triangle < mesh.count; triangle++) judge(triangle);
    for (let edge = 0; edge < 3 * mesh.count; edge++) if (isFront(edge)) queue.push(edge);
    for (let head = 0; head < queue.length; head++) {
      const edge = queue.values[head];
      if (!isFront(edge)) continue;
      if (this.advance(edge)) {
        for (let k = 0; k < mesh.cavity.length; k++) judge(mesh.cavity.values[k]);
        for (let k = 0; k < mesh.cavity.length; k++) enqueue(mesh.cavity.values[k]);
      } else {
        isLarge.values[triangleOf(edge)] = 0;
        enqueue(triangleOf(edge));
      }
    }
  }

  /** Moves each vertex from `firstFree` on to the mean of its neighbours, unless that turns a triangle over. */
  smooth(firstFree: number): void {
    const { mesh } = this;
    const { vertex } = mesh;
    const xy = mesh.draft.coordinates.finish();
    const [old, sums] = [xy.slice(), new Float64Array(1.5 * xy.length)];
    for (let edge = 0; edge < 3 * mesh.count; edge++) {
      const other = 2 * vertex[next(edge)];
      sums[3 * vertex[edge]] += xy[other];
      sums[3 * vertex[edge] + 1] += xy[other + 1];
      sums[3 * vertex[edge] + 2]++;
    }
    for (let k = firstFree; 2 * k < xy.length; k++)
      for (let c = 0; c < 2; c++) xy[2 * k + c] = sums[3 * k + c] / sums[3 * k + 2];
    for (let mended = true; mended; ) {
      mended = false;
      for (let triangle = 0; triangle < mesh.count; triangle++) {
        if (mesh.isUpright(triangle)) continue;
        for (const own of vertex.subarray(3 * triangle, 3 * triangle + 3)) {
          mended ||= xy[2 * own] !== old[2 * own] || xy[2 * own + 1] !== old[2 * own + 1];
          xy.set(old.subarray(2 * own, 2 * own + 2), 2 * own);
        }
      }
    }
    mesh.legalise();
  }

  /** Ruppert's algorithm with Üngör's off-centres. Vertices that split a side go on its curve. */
  widenAngles(shortest: number): void {
    const { mesh } = this;
    const queue = integerList();
    for (let triangle = 0; triangle < mesh.count; triangle++)
      if (this.narrowEdge(triangle, shortest) >= 0) queue.push(triangle);
    for (let head = 0; head < queue.length; head++) {
      const triangle = queue.values[head];
      const edge = this.narrowEdge(triangle, shortest);
      if (edge < 0) continue;
      this.aim(edge, 1.6 * this.lengthOf(edge), 0);
      const { x, y } = this;
      const seen = mesh.dig(edge, x, y, false);
      const encroached = this.encroachedEdge(x, y, 0, true);
      if (encroached >= 0 && this.split(encroached)) queue.push(triangle);
      else if (seen && mesh.dig(edge, x, y, false) && this.encroachedEdge(x, y, 0.7, false) < 0) this.insert(x, y);
      else continue;
      for (let k = 0; k < mesh.cavity.length; k++) queue.push(mesh.cavity.values[k]);
    }
  }

  private advance(edge: number): boolean {
    const { mesh } = this;
    const sizes = this.sizes.values;
    const atEdge = (sizes[mesh.vertex[edge]] + sizes[mesh.vertex[next(edge)]]) / 2;
    const size = Math.min(atEdge * (1 + this.sizing.grading / 2), this.largestIn(triangleOf(edge)));
    this.aim(edge, Math.sqrt(Math.max(size ** 2 - this.lengthOf(edge) ** 2 / 4, size ** 2 / 2)), 0.5);
    const { x, y } = this;
    if (!mesh.dig(edge, x, y, false) || this.encroachedEdge(x, y, 0, false) >= 0) return false;
    const xy = mesh.draft.coordinates.values;
    for (let at = 0; at < mesh.rim.length; at += RIM) {
      const vertex = mesh.rim.values[at];
      if ((xy[2 * vertex] - x) ** 2 + (xy[2 * vertex + 1] - y) ** 2 < (APART * Math.min(size, sizes[vertex])) ** 2)
        return false;
    }
    this.insert(x, y);
    return true;
  }

  /** Sets x and y on an edge's bisector, `height` from it, but at most `overshoot` radii beyond the circumcentre. */
  private aim(edge: number, height: number, overshoot: number): void {
    const xy = this.mesh.draft.coordinates.values;
    const a = 2 * this.mesh.vertex[edge];
    const b = 2 * this.mesh.vertex[next(edge)];
    const length = this.lengthOf(edge);
    const nx = (xy[a + 1] - xy[b + 1]) / length;
    const ny = (xy[b] - xy[a]) / length;
    this.measure(triangleOf(edge));
    const toCentre = (this.x - xy[a]) * nx + (this.y - xy[a + 1]) * ny;
    const rise = Math.min(height, toCentre + overshoot * Math.sqrt(this.squaredRadius));
    this.x = (xy[a] + xy[b]) / 2 + rise * nx;
    this.y = (xy[a + 1] + xy[b + 1]) / 2 + rise * ny;
  }

  /** A side on the rim that hides a point, or is seen from it at an angle whose cosine is below `-slack`; or -1. */
  private encroachedEdge(x: number, y: number, slack: number, splittableOnly: boolean): number {
    const { mesh } = this;
    const xy = mesh.draft.coordinates.values;
    for (let k = 0; k < mesh.cavity.length; k++) {
      for (let edge = 3 * mesh.cavity.values[k], end = edge + 3; edge < end; edge++) {
        if (mesh.side[edge] < 0 || (splittableOnly && !canSplit(mesh.sides[mesh.side[edge]]))) continue;
        const [a, b] = [mesh.vertex[edge], mesh.vertex[next(edge)]];
        const [ax, ay, bx, by] = [xy[2 * a] - x, xy[2 * a + 1] - y, xy[2 * b] - x, xy[2 * b + 1] - y];
        if (ax * bx + ay * by < -slack * Math.hypot(ax, ay) * Math.hypot(bx, by) || mesh.leftOf(a, b, x, y) <= 0)
          return edge;
      }
    }
    return -1;
  }

  /** Next to a sharp corner a side is split at a power of two, so that both flanks are split alike. */
  private split(edge: number): boolean {
    const { mesh } = this;
    const indices = [edge, mesh.twin[edge]].filter((own) => own >= 0).map((own) => mesh.side[own]);
    const { from, to, strand, start, end } = mesh.sides[indices[0]];
    const length = this.lengthOf(edge);
    const shell = 2 ** Math.round(Math.log2(length / 2)) / length;
    const isSharp = (vertex: number): boolean => this.sharpCorners.some((corner) => corner.vertex === vertex);
    const fraction = isSharp(from) ? shell : isSharp(to) ? 1 - shell : 0.5;
    const at = start + fraction * (end - start);
    // Where the curve has no room yet, the vertex goes on the chord, and is snapped when the mesh is curved.
    const places = [strand?.at(at), between(mesh.draft.point(from), mesh.draft.point(to), fraction)];
    const place = places.find((point) => point && mesh.dig(edge, point[0], point[1], true)) as Vector | undefined;
    if (!place) return false;
    const vertex = this.insert(place[0], place[1]);
    for (const index of indices) mesh.divide(index, vertex, at);
    return true;
  }

  private insert(x: number, y: number): number {
    const { mesh } = this;
    const { coordinates } = mesh.draft;
    const [xy, rim] = [coordinates.values, mesh.rim.values];
    let size = Math.min(this.regionSizes[rim[4]], this.sizing.inBoxes?.([x, y, 0]) ?? Infinity);
    for (let at = 0; at < mesh.rim.length; at += RIM) {
      const vertex = rim[at];
      size = Math.min(
        size,
        this.sizes.values[vertex] +
          this.sizing.grading * Math.sqrt((xy[2 * vertex] - x) ** 2 + (xy[2 * vertex + 1] - y) ** 2),
      );
    }
    coordinates.push(x);
    coordinates.push(y);
    this.sizes.push(size);
    mesh.fill(this.sizes.length - 1);
    return this.sizes.length - 1;
  }

  /** The shortest edge of a triangle with too long an edge, or too small an angle that can be mended; or -1. */
  private narrowEdge(triangle: number, shortest: number): number {
    let edge = 3 * triangle;
    for (let other = edge + 1; other < 3 * triangle + 3; other++)
      if (this.lengthOf(other) < this.lengthOf(edge)) edge = other;
    const length = this.lengthOf(edge);
    this.measure(triangle);
    const longest = Math.max(this.lengthOf(next(edge)), this.lengthOf(previous(edge)));
    if (longest > LONGEST * this.largestIn(triangle)) return edge;
    if (length ** 2 >= 4 * this.squaredRadius * LEAST_SINE ** 2 || length < shortest) return -1;
    const { draft, vertex } = this.mesh;
    const ends = [edge, next(edge)].map((own) => draft.point(vertex[own]));
    const holds = (corner: SharpCorner): boolean =>
      ends.every((end) => distance(end, draft.point(corner.vertex)) <= corner.radius);
    return this.sharpCorners.some(holds) ? -1 : edge;
  }

  private largestIn(triangle: number): number {
    const { draft, vertex, region } = this.mesh;
    const size = this.regionSizes[region[triangle]];
    if (!this.sizing.inBoxes) return size;
    return Math.min(size, this.sizing.inBoxes(centroid([0, 1, 2].map((k) => draft.point(vertex[3 * triangle + k])))));
  }

  private lengthOf(edge: number): number {
    const xy = this.mesh.draft.coordinates.values;
    const a = 2 * this.mesh.vertex[edge];
    const b = 2 * this.mesh.vertex[next(edge)];
    return Math.sqrt((xy[a] - xy[b]) ** 2 + (xy[a + 1] - xy[b + 1]) ** 2);
  }

  private measure(triangle: number): void {
    const xy = this.mesh.draft.coordinates.values;
    const a = 2 * this.mesh.vertex[3 * triangle];
    const b = 2 * this.mesh.vertex[3 * triangle + 1];
    const c = 2 * this.mesh.vertex[previous(3 * triangle)];
    const bx = xy[b] - xy[a];
    const by = xy[b + 1] - xy[a + 1];
    const cx = xy[c] - xy[a];
    const cy = xy[c + 1] - xy[a + 1];
    const factor = 0.5 / (bx * cy - by * cx);
    const x = factor * (cy * (bx * bx + by * by) - by * (cx * cx + cy * cy));
    const y = factor * (bx * (cx * cx + cy * cy) - cx * (bx * bx + by * by));
    this.x = xy[a] + x;
    this.y = xy[a + 1] + y;
    this.squaredRadius = x * x + y * y;
  }
}
