/**
 * Pushes a mesh away from its walls, in steps: first as far as the stacks reach, and then for the levels above them. In each step the wall's
 * vertices advance, the others follow on springs, and motion that would flatten a cell, or spoil a stack, is halved until it does not. So all
 * cells are valid throughout, and where there is no room the wall just stops.
 */
import { type Buckets, bucket, bucketed, cheapest, largest, range, sharedCopy, sum } from '../../base/arrays.js';
import { Cells, type Mesh } from '../../mesh/mesh.js';
import { alignOrbit, type Orbit } from '../../mesh/periodic/orbits.js';
import { cellsAtVertices, verticesOfCells } from '../../mesh/topology/topology.js';
import {
  addScaled,
  dot,
  norm,
  pointAt,
  scale,
  separation,
  setPoint,
  subtract,
  unit,
  type Vector,
} from '../../numerics/dense/vector.js';
import { type Plan, visibility } from './directions.js';
import { shapelinessIn } from './shapeliness.js';
import type { Shell } from './shell.js';
import { type Constraints, Springs } from './springs.js';

/** A wall that meets no resistance arrives after this many steps. One that does goes on for as long as it gains this share of what is left. */
const [FREE_STEPS, LEAST_GAIN] = [3, 0.03];
const MOST_STEPS = { stacks: 30, above: 6 };
/** A cell keeps this share of its shapeliness, counted up to an ample value. */
const KEPT_SHARE = 0.2;
const AMPLE = 0.5;
/** Springs stiffen and vertices are smoothed as a cell falls below this many times its limit. */
const MARGIN = 1.7;
/** A column may lean until it sees its faces this share as well as at best. */
const KEPT_VISIBILITY = 0.5;
/** How hard a stack that is too thin pulls its top outwards, against a cell at its limit. */
const PULL = 1.5;
/** A vertex is left alone until the strain round it changes by this share. */
const LEAST_CHANGE = 0.1;
/** Vertices follow as far as this many times the largest rise, and at least this many edges, from a wall. */
const REACH = 12;
const LEAST_RINGS = 3;

export interface Pushed {
  /** The nodes, with the vertices moved. */
  points: Float64Array;
  /** The same when the stacks had risen. */
  stackTops: Float64Array;
}

/** The vertices of the shell's faces stay if they have no plan. */
export function push(mesh: Mesh, shell: Shell, constraints: Constraints): Pushed {
  const { plans } = shell;
  const pusher = new Pusher({ ...mesh, points: sharedCopy(mesh.points) }, shell, plans, constraints);
  const { points } = pusher.mesh;
  pusher.pushTo(({ stack }) => stack, MOST_STEPS.stacks);
  const stackTops = points.slice();
  shell.stackTops = stackTops;
  const lengthOf = ({ vertex, stack, length }: Plan): number =>
    norm(shell.riseOf(vertex, stackTops)) * (length / stack);
  pusher.pushTo(lengthOf, MOST_STEPS.above);
  return { points, stackTops };
}

/** Its elements are the mesh's cells, and after those the shell's faces. The health of each is 1 at its limit. */
class Pusher {
  private readonly cells: Cells;
  private readonly cellsAt: Buckets;
  private readonly neighbours: Buckets;
  private readonly shapeliness: (cell: number) => number;
  /** The vertices that follow, nearest first, and the elements of all that move. */
  private readonly followers: number[];
  private readonly touched: number[];
  private readonly springs: Springs;
  /** For each cell, the shapeliness that it should have. */
  private readonly wanted: Float64Array;
  /** For each element, its health now. */
  private readonly current: Float64Array;
  /** For each vertex: its motion in the step in hand, and the lengths that its column had at first and is to have. */
  private readonly motion: Float64Array;
  private readonly starts: Float64Array;
  private readonly targets: Float64Array;
  /** The points before that step. */
  private readonly before: Float64Array;
  /** For each vertex, the strain round it when smoothing last failed to lower that. */
  private readonly settled: Float64Array;
  private readonly orbitOf = new Map<number, Orbit>();

  constructor(
    readonly mesh: Mesh,
    private readonly shell: Shell,
    private readonly plans: Map<number, Plan>,
    private readonly constraints: Constraints,
  ) {
    const count = mesh.nodeIds.length;
    this.cells = new Cells(mesh);
    this.cellsAt = cellsAtVertices(this.cells, count);
    this.neighbours = neighboursOf(this.cells, this.cellsAt, count);
    this.shapeliness = shapelinessIn(mesh);
    for (const orbit of constraints.orbits) for (const node of orbit.nodes) this.orbitOf.set(node, orbit);
    this.followers = this.findFollowers(new Set(verticesOfCells(shell.faces)));
    this.springs = new Springs(this.neighbours, this.followers, constraints);
    const isTouched = new Uint8Array(this.cells.count + shell.faces.count);
    for (const vertex of [...plans.keys(), ...this.followers])
      for (const element of this.elementsAt(vertex)) isTouched[element] = 1;
    this.touched = range(isTouched.length).filter((element) => isTouched[element]);
    this.wanted = new Float64Array(this.cells.count).map((_, cell) => Math.min(this.shapeliness(cell), AMPLE));
    this.current = new Float64Array(isTouched.length);
    [this.motion, this.before] = [new Float64Array(3 * count), new Float64Array(3 * count)];
    this.settled = new Float64Array(count);
    [this.starts, this.targets] = [new Float64Array(count), new Float64Array(count)];
  }

  pushTo(lengthOf: (plan: Plan) => number, mostSteps: number): void {
    const { plans, starts, targets } = this;
    this.motion.fill(0);
    for (const [vertex, plan] of plans) [starts[vertex], targets[vertex]] = [this.lengthAt(vertex), lengthOf(plan)];
    const shortfall = (): number =>
      sum(
        [...plans.keys()].map(
          (vertex) => Math.log((1.001 * targets[vertex]) / (this.lengthAt(vertex) + 0.001 * targets[vertex])) || 0,
        ),
      );
    let left = shortfall();
    for (const element of left > 1e-6 ? this.touched : []) this.current[element] = this.healthOf(element);
    for (let step = 0, idle = 0; step < mostSteps && left > 1e-6 && idle < 3; step++) {
      this.advance();
      this.smooth();
      const before = left;
      left = shortfall();
      idle = left > (1 - LEAST_GAIN) * before ? idle + 1 : 0;
    }
  }

  private findFollowers(wall: Set<number>): number[] {
    const { slides } = this.constraints;
    const reach = REACH * largest([...this.plans.values()].map(({ length }) => length));
    const met = new Map([...wall].map((vertex) => [vertex, { root: vertex, ring: 0 }]));
    for (const [vertex, { root, ring }] of met)
      for (const other of bucket(this.neighbours, vertex))
        if (!met.has(other) && (ring < LEAST_RINGS || separation(this.mesh.points, root, other) < reach))
          met.set(other, { root, ring: ring + 1 });
    const isFree = (vertex: number): boolean => met.has(vertex) && !wall.has(vertex) && slides.freedomOf(vertex) > 0;
    return [...met.keys()].filter((vertex) => this.imagesOf(vertex).every(isFree));
  }

  private elementsAt(vertex: number): number[] {
    return [
      ...bucket(this.cellsAt, vertex),
      ...bucket(this.shell.facesAt, vertex).map((face) => this.cells.count + face),
    ];
  }

  private verticesOf(element: number): Int32Array {
    const { cells, shell } = this;
    return element < cells.count ? cells.verticesOf(element) : shell.faces.verticesOf(element - cells.count);
  }

  private healthOf(element: number): number {
    const { count } = this.cells;
    return element < count
      ? this.shapeliness(element) / (KEPT_SHARE * this.wanted[element])
      : this.shell.soundness(element - count, this.mesh.points);
  }

  private imagesOf(vertex: number): number[] {
    return this.orbitOf.get(vertex)?.nodes ?? [vertex];
  }

  private lengthAt(vertex: number): number {
    return norm(this.shell.riseOf(vertex, this.mesh.points));
  }

  private advance(): void {
    const { motion, starts, targets } = this;
    for (const [vertex, { direction }] of this.plans) {
      const rise = this.shell.riseOf(vertex, this.mesh.points);
      const stride = Math.min(targets[vertex] - norm(rise), (targets[vertex] - starts[vertex]) / FREE_STEPS);
      setPoint(
        motion,
        vertex,
        scale(norm(rise) > 0 ? unit(rise) : direction, stride > 1e-9 * targets[vertex] ? stride : 0),
      );
    }
    // The followers start from the last step's motion.
    this.springs.relax(this.mesh.points, this.stiffness(), motion);
    this.moveAsFarAsValid();
  }

  /** For each vertex. Those of cells that have suffered are stiff. */
  private stiffness(): Float64Array {
    const { cells } = this;
    const stiffness = new Float64Array(this.targets.length).fill(1);
    for (const cell of this.touched) {
      const loss = 1 / (KEPT_SHARE * this.current[cell]);
      if (cell >= cells.count || !(loss > 1)) continue;
      const cubed = loss ** 3;
      for (let k = 0, corners = cells.blockOf(cell).shape.vertices.length; k < corners; k++) {
        const vertex = cells.nodeOf(cell, k);
        if (cubed > stiffness[vertex]) stiffness[vertex] = cubed;
      }
    }
    return stiffness;
  }

  private moveAsFarAsValid(): void {
    const { motion, current } = this;
    const { points } = this.mesh;
    const from = this.before;
    from.set(points);
    const shares = new Float64Array(this.targets.length);
    const place = (vertices: Iterable<number>): void => {
      for (const vertex of vertices) {
        const point = addScaled(pointAt(from, vertex), pointAt(motion, vertex), shares[vertex]);
        setPoint(points, vertex, shares[vertex] > 0 ? this.constraints.slides.settle(vertex, point) : point);
      }
    };
    const moving = [...this.plans.keys(), ...this.followers].filter((vertex) => norm(pointAt(motion, vertex)) > 0);
    for (const vertex of moving) shares[vertex] = 1;
    place(moving);
    const reached = current.slice();
    for (let doubtful: Iterable<number> = this.touched; ; ) {
      const slowed = new Set<number>();
      for (const element of doubtful) {
        reached[element] = this.healthOf(element);
        if (reached[element] >= Math.min(1, current[element])) continue;
        for (const vertex of this.culprits(element, shares))
          for (const image of this.imagesOf(vertex)) slowed.add(image);
      }
      if (slowed.size === 0) break;
      for (const vertex of slowed) shares[vertex] = shares[vertex] > this.leastShare(vertex) ? shares[vertex] / 2 : 0;
      place(slowed);
      doubtful = new Set([...slowed].flatMap((vertex) => this.elementsAt(vertex)));
    }
    for (const orbit of this.constraints.orbits) if (shares[orbit.nodes[0]] > 0) alignOrbit(points, orbit);
    if (this.constraints.orbits.length === 0) current.set(reached);
    else for (const element of this.touched) current[element] = this.healthOf(element);
  }

  /** A wall's vertex has to start however little room it has, or its stack would taper. */
  private leastShare(vertex: number): number {
    const stride = norm(pointAt(this.motion, vertex));
    const risen = this.plans.has(vertex) ? norm(this.shell.riseOf(vertex, this.before)) : stride;
    return Math.max(1e-7, 0.05 * Math.min(1, risen / stride));
  }

  /** In a cell the fastest go first, since slowing all alike would leave it as bad as before, only later. In a stack it is the furthest. */
  private culprits(element: number, shares: Float64Array): number[] {
    const moving = [...this.verticesOf(element)].filter((vertex) => shares[vertex] > 0);
    const leadOf = (vertex: number): number =>
      element < this.cells.count ? shares[vertex] : this.lengthAt(vertex) / this.targets[vertex];
    const most = leadOf(cheapest(moving, (vertex) => -leadOf(vertex)) ?? 0);
    return moving.filter((vertex) => leadOf(vertex) > 0.99 * most);
  }

  /** Moves the vertices of the elements that are near their limit to where those are better. */
  private smooth(): void {
    const { current } = this;
    const isFree = new Uint8Array(this.targets.length);
    for (const vertex of [...this.followers, ...this.plans.keys()]) isFree[vertex] = 1;
    for (let sweep = 0; sweep < 4; sweep++) {
      const poor = this.touched.filter((element) => current[element] < MARGIN);
      for (const vertex of new Set(poor.flatMap((element) => [...this.verticesOf(element)])))
        if (isFree[vertex] && !this.orbitOf.has(vertex)) this.descend(vertex);
    }
  }

  /** One step of steepest descent on the sum of health⁻⁴. While its stack rises a wall's vertex may lean; later it keeps to its column. */
  private descend(vertex: number): void {
    const [{ points }, { slides }, { shell }] = [this.mesh, this.constraints, this];
    const [around, plan, origin] = [this.elementsAt(vertex), this.plans.get(vertex), pointAt(points, vertex)];
    const rise = shell.riseOf(vertex, points);
    const foot = subtract(origin, rise);
    const strain = (): number => sum(around.map((element) => this.current[element] ** -4));
    const strainBefore = strain();
    if ((plan && norm(rise) === 0) || Math.abs(strainBefore / this.settled[vertex] - 1) < LEAST_CHANGE) return;
    const energyAt = (point: Vector): number => {
      setPoint(points, vertex, point);
      let total = 0;
      for (const element of around) total += Math.max(0, this.healthOf(element)) ** -4;
      if (!plan) return total;
      const own = subtract(point, foot);
      if (norm(own) < this.starts[vertex]) return Infinity;
      const sight = Math.max(0, visibility(plan, unit(own))) / (KEPT_VISIBILITY * plan.visibility);
      return total + sight ** -4 - PULL * around.length * Math.log(norm(own));
    };
    const moved = (direction: Vector, step: number): Vector => {
      const own = addScaled(rise, direction, step);
      const isBeyond = plan && norm(own) > this.targets[vertex];
      return slides.settle(
        vertex,
        isBeyond ? addScaled(foot, unit(own), this.targets[vertex]) : addScaled(origin, direction, step),
      );
    };
    let size = plan ? norm(rise) : Infinity;
    for (const other of plan ? [] : bucket(this.neighbours, vertex))
      size = Math.min(size, separation(points, vertex, other));
    const before = energyAt(origin);
    const slope = origin.map((_, c) => before - energyAt(origin.with(c, origin[c] + 1e-6 * size) as Vector)) as Vector;
    const isAtTarget = plan && norm(rise) > 0.999 * this.targets[vertex] && dot(slope, rise) > 0;
    const downhill = isAtTarget ? addScaled(slope, rise, -dot(slope, rise) / dot(rise, rise)) : slope;
    const direction = unit(
      plan && shell.stackTops ? scale(rise, dot(rise, downhill)) : slides.allowed(vertex, downhill),
    );
    let step = Number.isFinite(norm(direction)) && norm(direction) > 0.5 ? 0.3 * size : 0;
    while (step > 0.002 * size && !(energyAt(moved(direction, step)) < before)) step /= 2;
    if (step <= 0.002 * size) setPoint(points, vertex, origin);
    else for (const element of around) this.current[element] = this.healthOf(element);
    this.settled[vertex] = Math.abs(strain() / strainBefore - 1) < LEAST_CHANGE ? strain() : 0;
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
