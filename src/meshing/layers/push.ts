/**
 * Pushes a mesh away from its walls, in steps. In each, the wall's vertices advance, the others follow on springs, and
 * motion that would flatten a cell is halved until it does not. So the mesh is valid throughout, and where there is no
 * room the wall just stops.
 */
import { type Buckets, bucket, bucketed, largest, range, sharedCopy } from '../../base/arrays.js';
import { Cells, type Mesh } from '../../mesh/mesh.js';
import { alignOrbit, type Orbit } from '../../mesh/periodic/orbits.js';
import { cellsAtVertices } from '../../mesh/topology/topology.js';
import {
  addScaled,
  distance,
  dot,
  norm,
  pointAt,
  scale,
  separation,
  setPoint,
  unit,
  type Vector,
} from '../../numerics/dense/vector.js';
import { shapelinessIn } from './shapeliness.js';
import { type Constraints, Springs } from './springs.js';

/** A wall that meets no resistance arrives after this many steps, and any has this many. */
const FREE_STEPS = 4;
const MOST_STEPS = 12;
/** A cell keeps this share of its shapeliness, or else this much of it, which is plenty. */
const KEPT_SHARE = 0.35;
const PLENTY = 0.17;
/** Springs stiffen and vertices are smoothed as a cell falls below this many times that limit. */
const MARGIN = 1.7;
/** Vertices follow as far as this many times the largest rise, and at least this many edges, from a wall. */
const REACH = 12;
const LEAST_RINGS = 3;

/** The nodes, with the vertices moved. Wall vertices without a rise stay. */
export function push(
  mesh: Mesh,
  wall: Set<number>,
  rises: Map<number, Vector>,
  constraints: Constraints,
): Float64Array {
  const pusher = new Pusher({ ...mesh, points: sharedCopy(mesh.points) }, wall, rises, constraints);
  for (let step = 0; step < MOST_STEPS && pusher.advance(); step++) pusher.smooth();
  return pusher.mesh.points;
}

class Pusher {
  private readonly cells: Cells;
  private readonly cellsAt: Buckets;
  private readonly neighbours: Buckets;
  private readonly shapeliness: (cell: number) => number;
  /** The vertices that follow, nearest first, and the cells of all that move. */
  private readonly followers: number[];
  private readonly touched: number[];
  private readonly springs: Springs;
  /** For each cell: its shapeliness at the start, and now. */
  private readonly initial: Float64Array;
  private readonly current: Float64Array;
  /** For each vertex: its motion in the step in hand, and what is left of its rise. */
  private readonly motion: Float64Array;
  private readonly left: Float64Array;
  /** The largest share of its rise that it has had. */
  private readonly furthest: Float64Array;
  private readonly orbitOf = new Map<number, Orbit>();

  constructor(
    readonly mesh: Mesh,
    private readonly wall: Set<number>,
    private readonly rises: Map<number, Vector>,
    private readonly constraints: Constraints,
  ) {
    const count = mesh.nodeIds.length;
    this.cells = new Cells(mesh);
    this.cellsAt = cellsAtVertices(this.cells, count);
    this.neighbours = neighboursOf(this.cells, this.cellsAt, count);
    this.shapeliness = shapelinessIn(mesh);
    for (const orbit of constraints.orbits) for (const node of orbit.nodes) this.orbitOf.set(node, orbit);
    this.followers = this.findFollowers();
    this.springs = new Springs(this.neighbours, this.followers, constraints);
    const isTouched = new Uint8Array(this.cells.count);
    for (const vertex of [...rises.keys(), ...this.followers])
      for (const cell of bucket(this.cellsAt, vertex)) isTouched[cell] = 1;
    this.touched = range(this.cells.count).filter((cell) => isTouched[cell]);
    this.initial = new Float64Array(this.cells.count).map((_, cell) => this.shapeliness(cell));
    this.current = this.initial.slice();
    this.motion = new Float64Array(3 * count);
    [this.left, this.furthest] = [new Float64Array(count), new Float64Array(count)];
    for (const vertex of rises.keys()) this.left[vertex] = 1;
  }

  private findFollowers(): number[] {
    const { slides } = this.constraints;
    const reach = REACH * largest([...this.rises.values()].map(norm));
    const met = new Map([...this.wall].map((vertex) => [vertex, { root: vertex, ring: 0 }]));
    for (const [vertex, { root, ring }] of met)
      for (const other of bucket(this.neighbours, vertex))
        if (!met.has(other) && (ring < LEAST_RINGS || separation(this.mesh.points, root, other) < reach))
          met.set(other, { root, ring: ring + 1 });
    const isFree = (vertex: number): boolean =>
      met.has(vertex) && !this.wall.has(vertex) && slides.freedomOf(vertex) > 0;
    return [...met.keys()].filter((vertex) => this.imagesOf(vertex).every(isFree));
  }

  private wanted(cell: number): number {
    return Math.min(this.initial[cell], PLENTY / KEPT_SHARE);
  }

  private imagesOf(vertex: number): number[] {
    return this.orbitOf.get(vertex)?.nodes ?? [vertex];
  }

  /** Takes one step. False if the walls had arrived. */
  advance(): boolean {
    const { motion, left } = this;
    const stride = (vertex: number): number => Math.min(left[vertex], 1 / FREE_STEPS);
    if (![...this.rises.keys()].some((vertex) => left[vertex] > 0)) return false;
    for (const [vertex, rise] of this.rises) setPoint(motion, vertex, scale(rise, stride(vertex)));
    // The followers start from the last step's motion.
    this.springs.relax(this.mesh.points, this.stiffness(), motion);
    const shares = this.moveAsFarAsValid();
    for (const vertex of this.rises.keys()) {
      left[vertex] -= shares[vertex] * stride(vertex);
      this.furthest[vertex] = Math.max(this.furthest[vertex], 1 - left[vertex]);
    }
    return true;
  }

  /** For each vertex. Those of cells that have suffered are stiff. */
  private stiffness(): Float64Array {
    const { cells } = this;
    const stiffness = new Float64Array(this.left.length).fill(1);
    for (const cell of this.touched) {
      const loss = this.wanted(cell) / this.current[cell];
      if (!(loss > 1)) continue;
      const cubed = loss ** 3;
      for (let k = 0, corners = cells.blockOf(cell).shape.vertices.length; k < corners; k++) {
        const vertex = cells.nodeOf(cell, k);
        if (cubed > stiffness[vertex]) stiffness[vertex] = cubed;
      }
    }
    return stiffness;
  }

  /** Returns the share of its motion that each vertex made. */
  private moveAsFarAsValid(): Float64Array {
    const { motion, current } = this;
    const { points } = this.mesh;
    const from = points.slice();
    const shares = new Float64Array(this.left.length);
    const place = (vertices: Iterable<number>): void => {
      for (const vertex of vertices) {
        const point = addScaled(pointAt(from, vertex), pointAt(motion, vertex), shares[vertex]);
        setPoint(points, vertex, shares[vertex] > 0 ? this.constraints.slides.settle(vertex, point) : point);
      }
    };
    const moving = [...this.rises.keys(), ...this.followers];
    for (const vertex of moving) shares[vertex] = 1;
    place(moving);
    const reached = current.slice();
    const holds = (cell: number): boolean => {
      reached[cell] = this.shapeliness(cell);
      return reached[cell] >= Math.min(KEPT_SHARE * this.wanted(cell), current[cell]);
    };
    for (let doubtful: Iterable<number> = this.touched; ; ) {
      const slowed = new Set<number>();
      for (const cell of doubtful) {
        if (holds(cell)) continue;
        // The fastest go first, since slowing all alike would leave the cell as bad as before, only later.
        const vertices = [...this.cells.verticesOf(cell)];
        const fastest = largest(vertices.map((vertex) => shares[vertex]));
        for (const vertex of vertices)
          if (fastest > 0 && shares[vertex] === fastest) for (const image of this.imagesOf(vertex)) slowed.add(image);
      }
      if (slowed.size === 0) break;
      for (const vertex of slowed) shares[vertex] = shares[vertex] > 1e-3 ? shares[vertex] / 2 : 0;
      place(slowed);
      doubtful = new Set([...slowed].flatMap((vertex) => [...bucket(this.cellsAt, vertex)]));
    }
    for (const orbit of this.constraints.orbits) if (shares[orbit.nodes[0]] > 0) alignOrbit(points, orbit);
    if (this.constraints.orbits.length === 0) current.set(reached);
    else for (const cell of this.touched) current[cell] = this.shapeliness(cell);
    return shares;
  }

  /** Moves the vertices of the cells that are near their limit to where those cells are better. */
  smooth(): void {
    const { current } = this;
    const isFree = new Uint8Array(this.left.length);
    for (const vertex of [...this.followers, ...this.rises.keys()]) isFree[vertex] = 1;
    for (let sweep = 0; sweep < 4; sweep++) {
      const poor = this.touched.filter((cell) => current[cell] < MARGIN * KEPT_SHARE * this.wanted(cell));
      for (const vertex of new Set(poor.flatMap((cell) => [...this.cells.verticesOf(cell)])))
        if (isFree[vertex] && !this.orbitOf.has(vertex)) this.descend(vertex);
    }
  }

  /** One step of steepest descent on the sum of (wanted shapeliness / shapeliness)⁴. A wall's vertex keeps to its rise. */
  private descend(vertex: number): void {
    const { points } = this.mesh;
    const { slides } = this.constraints;
    const around = bucket(this.cellsAt, vertex);
    const energyAt = (point: Vector): number => {
      setPoint(points, vertex, point);
      let total = 0;
      for (const cell of around) {
        const loss = this.wanted(cell) / Math.max(0, this.shapeliness(cell));
        total += loss * loss * loss * loss;
      }
      return total;
    };
    const origin = pointAt(points, vertex);
    let size = Infinity;
    for (const other of bucket(this.neighbours, vertex))
      size = Math.min(size, distance(origin, pointAt(points, other)));
    const before = energyAt(origin);
    const downhill = origin.map((_, c) => before - energyAt(origin.with(c, origin[c] + 1e-6 * size) as Vector));
    const rise = this.rises.get(vertex);
    const direction = unit(rise ? scale(rise, dot(rise, downhill)) : slides.allowed(vertex, downhill as Vector));
    // How the rise that is left changes with each unit of the step. It is not overshot, and only in part undone.
    const rate = rise ? dot(direction, rise) / dot(rise, rise) : 0;
    const room = rate > 0 ? this.left[vertex] : 1 - this.left[vertex] - 0.75 * this.furthest[vertex];
    let step = Math.min(0.3 * size, rate ? room / Math.abs(rate) : Infinity);
    while (step > 0.005 * size && !(energyAt(slides.settle(vertex, addScaled(origin, direction, step))) < before))
      step /= 2;
    if (step <= 0.005 * size) setPoint(points, vertex, origin);
    else this.left[vertex] -= rate * step;
    for (const cell of around) this.current[cell] = this.shapeliness(cell);
  }
}

/** For each vertex, those that share a cell with it. */
function neighboursOf(cells: Cells, cellsAt: Buckets, count: number): Buckets {
  return bucketed(count, (put) => {
    const seenFrom = new Int32Array(count).fill(-1);
    for (let vertex = 0; vertex < count; vertex++) {
      seenFrom[vertex] = vertex;
      for (const cell of bucket(cellsAt, vertex)) {
        for (let k = 0, corners = cells.blockOf(cell).shape.vertices.length; k < corners; k++) {
          const other = cells.nodeOf(cell, k);
          if (seenFrom[other] !== vertex) put(vertex, other);
          seenFrom[other] = vertex;
        }
      }
    }
  });
}
