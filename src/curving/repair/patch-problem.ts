/**
 * One patch as a minimisation over the positions x of its moving nodes:
 *
 *   E(x) = Σ_cells spreadEnergy + DISTORTION_WEIGHT (x - x0)ᵀ K (x - x0) + Σ_walls GapEnergy.
 *
 * The first term evens out J in each cell, the second keeps the nodes near their start x0, and the third keeps wall
 * faces near the CAD. The stiffness matrix K is also the preconditioner. Nodes on the CAD slide along their sites.
 */

import { FREE, type Locator } from '../../association/sites.js';
import { largest, sum } from '../../base/arrays.js';
import { briefCopy, briefFloats } from '../../base/slab.js';
import type { Foot } from '../../cad/closest-point/geometry.js';
import type { CellRules } from '../../mesh/as-built.js';
import { type DependentNodes, dependentNodes, followingNodes, passOn } from '../../mesh/dependent-nodes.js';
import type { Cells, Mesh } from '../../mesh/mesh.js';
import { alignOrbit } from '../../mesh/periodic/orbits.js';
import { accumulate, innerProduct } from '../../numerics/dense/matrices.js';
import { turn, turnBack } from '../../numerics/dense/rigid.js';
import {
  add,
  addScaled,
  norm,
  pointAt,
  reject,
  scale,
  separation,
  setPoint,
  subtract,
  unit,
  type Vector,
} from '../../numerics/dense/vector.js';
import type { Descent } from '../../numerics/solvers/lbfgs.js';
import type { Envelope } from '../../numerics/sparse/envelope.js';
import { combinePoints, mapPoints, type SparseRows } from '../../numerics/sparse/rows.js';
import type { Expansion } from '../../validity/jacobian/expansion.js';
import type { ProverPair } from '../../validity/jacobian/prover.js';
import { proversOf } from '../../validity/jacobian/prover.js';
import type { ProjectedWall } from './gap-energy.js';
import { GapEnergy, type Wall } from './gap-energy.js';
import type { GapCeilings, Patch } from './patch.js';
import { spreadEnergy } from './spread-energy.js';
import { assembleStiffness, narrowOrder, straightFrame } from './stiffness.js';

/** What all patches of a mesh share. */
export interface RepairContext {
  mesh: Mesh;
  cells: Cells;
  normal: Vector | undefined;
  siteOf: Int32Array;
  locator: Locator;
  /** For each cell, the quality that it should reach, and that of the straight cell. */
  goals: Float64Array;
  straightQuality: Float64Array;
  /** A cell's faces that lie on curved CAD. */
  wallsOf(cell: number): Wall[];
  projectedOf(wall: Wall): ProjectedWall;
  /** The nodes of the skin, as plain projection left them. */
  projected: Float64Array;
  gapCeilings?: GapCeilings;
  /** For a linear mesh, whose simplices have quality 1 however flat they are: the J that each cell should have. */
  sizes?: Float64Array;
  /** The cells whose wall faces must be valid as surface cells too. */
  guarded?: Set<number>;
  /** Some nodes inside faces and cells may only follow the others. */
  cellRules?: CellRules;
}

/** Picks the smoothest of the moves that reach the goals. A larger weight moves nodes less, and reaches fewer goals. */
const DISTORTION_WEIGHT = 1e-3;
/** The energy aims this much above the goal, so that it still pulls when the goal is reached. */
const GOAL_MARGIN = 1.2;
/** Narrowing starts where quality and gap are both at their limits, and has no room for more than this. */
const NARROWING_MARGIN = 1.03;
/** The quality of a guarded face. It only has to stay clear of folding. */
const GUARDED_FACE_QUALITY = 0.02;
/** A straight cell counts as at least this good when its J is scaled, so that the scale stays positive. */
const MIN_STRAIGHT_QUALITY = 0.01;
/** In a linear mesh, J must exceed this fraction of the regularisation: J > 0 alone would accept a flat simplex. */
const MIN_LINEAR_JACOBIAN = 0.5;
/** Short of the ceiling, a wall may always have this many times the gap of plain projection, as room to slide in. */
const PROJECTED_GAP_FACTOR = 2;
/** The trial move that detects a rim, as a fraction of an edge: short, so that the site's curvature hardly shows. */
const RIM_PROBE_LENGTH = 1e-4;
/** A node is at a rim if more than this fraction of that move is blocked within the site's tangent plane. */
const RIM_BLOCKED_FRACTION = 0.05;
/** A closest point takes about as long as this many coefficients. */
const WORK_OF_SEARCH = 60;
/** And an entry of the preconditioner's factor, each time that it is applied, this many. */
const WORK_OF_ENTRY = 0.1;

interface PatchElement {
  provers: ProverPair;
  nodes: Int32Array;
  /** For each of `nodes`, its row among the unknowns, or -1 if it is fixed. */
  rows: Int32Array;
  goal: number;
  aim: number;
  /** About the least J of the straight cell. */
  size: number;
  /** The dependent nodes that follow moving ones. */
  following?: DependentNodes;
}

/** The unknowns are x, y, z of each moving node: first the interior ones, then those on faces, then those on ridges. */
export class PatchProblem implements Descent {
  readonly size: number;
  /** The ε below which log J is continued linearly, as a fraction of the straight cell's J. */
  private regularisation = 0;
  /** The weight on the gaps. */
  gapPenaltyWeight = 1;
  private coefficients = 0;
  private searches = 0;
  private readonly points: Float64Array;
  private readonly nodes: number[];
  private readonly interior: number;
  private readonly firstOnRidge: number;
  private readonly rowOf: Map<number, number>;
  private readonly members: PatchElement[];
  private readonly walls: { energy: GapEnergy; rows: Int32Array }[];
  private readonly stiffness: SparseRows;
  private readonly factor: Envelope;
  /** Positions, as [row][x, y, z]: at the start, and where the present line search began. */
  private readonly initial: Float64Array;
  private anchored: Float64Array;
  private feet: Foot[];
  private anchoredFeet: Foot[];
  /** For the sliding nodes that are held at a rim, the way over it. */
  private readonly outwards = new Map<number, Vector>();
  private allGoalsMet = false;

  constructor(
    private readonly context: RepairContext,
    private readonly patch: Patch,
  ) {
    const { mesh, cells, siteOf, locator } = context;
    this.points = mesh.points;
    const rowsIn =
      (index: Map<number, number>) =>
      (nodes: Int32Array): Int32Array =>
        nodes.map((node) => index.get(node) ?? -1);
    const cellNodes = patch.cells.map((cell) => cells.nodesOf(cell));
    const uses = cellNodes.map(rowsIn(new Map(patch.nodes.map((node, k) => [node, k]))));
    const ordered = narrowOrder(uses, patch.nodes.length).map((k) => patch.nodes[k]);
    const degreesOfFreedom = (node: number): number => {
      if (siteOf[node] === FREE) return 3;
      const { dimension, plane, patches } = locator.sites[siteOf[node]];
      return plane && patches.length > 0 ? 1 : dimension;
    };
    // Periodic images are of one kind, that of the least free.
    const orbitOf = new Map(patch.orbits.flatMap(({ nodes }) => nodes.map((node) => [node, nodes])));
    const kindOf = (node: number): number => Math.min(...(orbitOf.get(node) ?? [node]).map(degreesOfFreedom));
    const [inside, onFaces, onRidges] = [3, 2, 1].map((kind) => ordered.filter((node) => kindOf(node) === kind));
    const sliding = [...onFaces, ...onRidges];
    this.nodes = [...inside, ...sliding];
    this.interior = inside.length;
    this.firstOnRidge = inside.length + onFaces.length;
    this.size = 3 * ordered.length;
    this.rowOf = new Map(this.nodes.map((node, row) => [node, row]));
    const rows = cellNodes.map(rowsIn(this.rowOf));
    const margin = patch.narrowing ? NARROWING_MARGIN : GOAL_MARGIN;
    this.members = patch.cells.map((cell, k) => {
      const { shape } = cells.blockOf(cell);
      const goal = context.goals[cell];
      const straight = context.straightQuality[cell];
      const size =
        context.sizes?.[cell] ??
        straightFrame(shape, mesh.points, cellNodes[k]).jacobian * Math.max(straight, MIN_STRAIGHT_QUALITY);
      const aim = Math.min(margin * goal, (goal + (straight > goal ? straight : 1)) / 2);
      const known = context.cellRules?.blendedFrom;
      const following = known ? followingNodes(dependentNodes(shape, mesh.order, known), rows[k]) : undefined;
      return { provers: proversOf(shape, mesh.order), nodes: cellNodes[k], rows: rows[k], goal, aim, size, following };
    });
    for (const cell of patch.cells.filter((own) => context.guarded?.has(own))) {
      for (const { shape, nodes } of context.wallsOf(cell)) {
        const size = straightFrame(shape, mesh.points, nodes).jacobian;
        const [goal, aim] = [GUARDED_FACE_QUALITY, GOAL_MARGIN * GUARDED_FACE_QUALITY];
        this.members.push({
          provers: proversOf(shape, mesh.order),
          nodes,
          rows: rowsIn(this.rowOf)(nodes),
          goal,
          aim,
          size,
        });
      }
    }
    const slidesOnCurve = (node: number): boolean => this.rowOf.has(node) && siteOf[node] !== FREE;
    const { gapFraction = 0, ceiling = 'usual' } = patch.attempt;
    this.walls = (gapFraction > 0 ? patch.cells : [])
      .flatMap((cell) => context.wallsOf(cell))
      .filter(({ nodes }) => nodes.some(slidesOnCurve))
      .map((wall) => ({
        energy: new GapEnergy(wall, context.projectedOf(wall), context),
        rows: rowsIn(this.rowOf)(wall.nodes),
      }));
    // A sliver has hardly any gap of its own to go by, so the faces around it count too.
    const straightGap = largest(this.walls.map(({ energy }) => energy.projected.straightGap));
    for (const { energy } of this.walls)
      energy.allow(
        Math.max(
          PROJECTED_GAP_FACTOR * energy.projected.gap,
          gapFraction * Math.max(energy.projected.straightGap, gapFraction * straightGap),
        ),
        context.gapCeilings?.[ceiling] ?? Infinity,
      );
    if (patch.narrowing) for (const { energy } of this.walls) energy.narrow(patch.narrowing);
    const stiffness = assembleStiffness(cells, mesh.order, mesh.points, patch.cells, rows, ordered.length);
    this.stiffness = stiffness.nonZeros();
    this.factor = stiffness.factor();
    this.feet = this.anchoredFeet = sliding.map((node) => locator.under(siteOf[node], pointAt(mesh.points, node)));
    this.initial = this.anchored = this.positions();
  }

  /** So far, in Bezier coefficients evaluated. */
  get work(): number {
    return this.coefficients + WORK_OF_SEARCH * (this.searches + sum(this.walls.map(({ energy }) => energy.searches)));
  }

  /** The gaps must hold against whatever the cells have to gain, so their weight follows the energy of those. */
  setRegularisation(regularisation: number): void {
    this.regularisation = regularisation;
    const gradient = new Float64Array(this.walls.length > 0 ? this.size : 0);
    if (this.walls.length > 0) this.gapPenaltyWeight = Math.max(1, this.addSpreads(gradient));
  }

  positions(positions: Float64Array = new Float64Array(this.size)): Float64Array {
    const { points, nodes } = this;
    for (let row = 0; row < nodes.length; row++)
      for (let c = 0; c < 3; c++) positions[3 * row + c] = points[3 * nodes[row] + c];
    return positions;
  }

  moveTo(positions: Float64Array): void {
    const { points, nodes } = this;
    for (let row = 0; row < nodes.length; row++)
      for (let c = 0; c < 3; c++) points[3 * nodes[row] + c] = positions[3 * row + c];
    this.moveFollowers();
  }

  private moveFollowers(): void {
    for (const { following, nodes } of this.members) {
      if (!following) return;
      for (const local of following.nodes)
        combinePoints(following.weights, local, this.points, nodes, 0, this.points, nodes[local]);
    }
  }

  evaluate(gradient: Float64Array): number {
    const shift = this.positions(briefFloats(this.size));
    accumulate(shift, this.initial, -1);
    mapPoints(this.stiffness, shift, gradient);
    let energy = DISTORTION_WEIGHT * innerProduct(shift, gradient);
    for (let k = 0; k < gradient.length; k++) gradient[k] *= 2 * DISTORTION_WEIGHT;
    this.allGoalsMet = true;
    energy += this.addSpreads(gradient);
    for (const wall of this.walls)
      energy += wall.energy.evaluate(this.points, this.gapPenaltyWeight, wall.rows, gradient);
    this.constrain(gradient);
    return energy;
  }

  /** Whether a wall has a larger gap than it may. That would straighten the wall without reporting it. */
  exceedsAllowedGap(): boolean {
    return this.walls.some(({ energy }) => energy.isExceeded(this.points));
  }

  /** By a factor for each cell. */
  raiseGoals(factors: number[]): void {
    for (const [k, factor] of factors.entries()) {
      this.members[k].goal *= factor;
      this.members[k].aim *= factor;
    }
  }

  /** The largest gap of the walls that can slide, or `least` if that is more. */
  largestGap(least: number): number {
    return this.walls.reduce((gap, { energy }) => energy.largestGap(this.points, gap), least);
  }

  /**
   * A node on the rim of its site cannot follow a pull that points over the rim, and that stalls the whole search.
   * From now on such nodes slide only along the rim. Returns whether there were new ones.
   */
  holdAtRims(): boolean {
    const { locator, siteOf } = this.context;
    const gradient = new Float64Array(this.size);
    this.evaluate(gradient);
    const [a, b] = this.members[0].nodes;
    const probeLength = RIM_PROBE_LENGTH * separation(this.points, a, b);
    const before = this.outwards.size;
    for (const [k, foot] of this.feet.entries()) {
      const site = siteOf[this.nodes[this.interior + k]];
      const wanted = addScaled(foot.point, unit(pointAt(gradient, this.interior + k)), -probeLength);
      const blocked = locator.along(site, foot, subtract(wanted, locator.slide(site, foot, wanted).point));
      if (norm(blocked) > RIM_BLOCKED_FRACTION * probeLength && !this.outwards.has(k))
        this.outwards.set(k, unit(blocked));
    }
    return this.outwards.size > before;
  }

  satisfied(): boolean {
    return this.allGoalsMet && !this.exceedsAllowedGap();
  }

  /**
   * Block elimination: each kind of node sees the Schur complement of the freer kinds, and those follow it harmonically.
   * So a thin stack moves only as its most constrained node can.
   */
  precondition(vector: Float64Array): void {
    const { factor, interior, firstOnRidge } = this;
    const count = this.nodes.length;
    this.coefficients += WORK_OF_ENTRY * factor.values.length;
    const kinds = [
      [0, interior],
      [interior, firstOnRidge],
      [firstOnRidge, count],
    ];
    for (const [from, to] of kinds) {
      this.constrain(vector, from, to);
      factor.forward(vector, from, to, count);
    }
    for (const [from, to] of kinds.toReversed()) {
      factor.backward(vector, from, to, count);
      this.constrain(vector, from, to);
    }
  }

  anchor(): void {
    this.anchored = this.positions(briefFloats(this.size));
    this.anchoredFeet = this.feet;
  }

  step(direction: Float64Array, length: number): void {
    const { points, interior, nodes, context } = this;
    const positions = briefCopy(this.anchored);
    accumulate(positions, direction, length);
    this.moveTo(positions);
    this.feet = this.anchoredFeet;
    if (length === 0 || this.feet.length === 0) return;
    this.searches += this.feet.length;
    this.feet = this.feet.map((foot, k) =>
      context.locator.slide(context.siteOf[nodes[interior + k]], foot, pointAt(positions, interior + k)),
    );
    for (const [k, foot] of this.feet.entries()) setPoint(points, nodes[interior + k], foot.point);
    for (const orbit of this.patch.orbits) alignOrbit(points, orbit);
    // The way back to a curved site can be longer than a layer is thick, so the interior goes along.
    const correction = briefFloats(this.size);
    for (let row = interior; row < nodes.length; row++)
      setPoint(correction, row, subtract(pointAt(points, nodes[row]), pointAt(positions, row)));
    this.factor.backward(correction, 0, interior, nodes.length);
    for (let row = 0; row < interior; row++)
      for (let c = 0; c < 3; c++) points[3 * nodes[row] + c] += correction[3 * row + c];
    this.moveFollowers();
  }

  /** Members of one shape are taken two at a time. */
  private addSpreads(gradient: Float64Array): number {
    const { members, points } = this;
    let energy = 0;
    for (let k = 0; k < members.length; k++) {
      const member = members[k];
      const { expansions, first, second } = member.provers;
      const partner = k + 1 < members.length && members[k + 1].provers === member.provers ? members[++k] : undefined;
      first.load(points, member.nodes, 0, this.context.normal);
      if (partner) second.load(points, partner.nodes, 0, this.context.normal);
      expansions.expand(false);
      const own = this.spreadOf(member, first.expansion);
      const other = partner ? this.spreadOf(partner, second.expansion) : 0;
      if (own === 0 && other === 0) continue;
      expansions.pullBack();
      if (own !== 0) addGradient(member, first.expansion.gradient, gradient);
      if (partner && other !== 0) addGradient(partner, second.expansion.gradient, gradient);
      energy += own + other;
    }
    return energy;
  }

  /** Unless it is 0, the expansion's weights receive its derivatives. */
  private spreadOf({ goal, aim, size }: PatchElement, expansion: Expansion): number {
    const { least, most } = expansion;
    this.coefficients += expansion.coefficients.length;
    const minJacobian = this.context.sizes ? MIN_LINEAR_JACOBIAN * this.regularisation * size : 0;
    if (!(least > minJacobian && least >= goal * most)) this.allGoalsMet = false;
    if (least >= this.regularisation * size && least >= aim * most) return 0;
    return spreadEnergy(expansion, aim, this.regularisation * size);
  }

  /** In some rows of a vector, keeps the part that slides along the sites and moves periodic images alike. */
  private constrain(vector: Float64Array, from = 0, to = this.nodes.length): void {
    const { locator, siteOf } = this.context;
    for (let row = Math.max(from, this.interior); row < to; row++) {
      const k = row - this.interior;
      const along = locator.along(siteOf[this.nodes[row]], this.feet[k], pointAt(vector, row));
      const outwards = this.outwards.get(k);
      setPoint(vector, row, outwards ? reject(along, outwards) : along);
    }
    for (const { nodes, motions } of this.patch.orbits) {
      const rows = nodes.map((node) => this.rowOf.get(node) as number);
      if (rows.some((row) => row < from || row >= to)) continue;
      const mean = scale(rows.map((row, k) => turnBack(motions[k], pointAt(vector, row))).reduce(add), 1 / rows.length);
      for (const [k, row] of rows.entries()) setPoint(vector, row, turn(motions[k], mean));
    }
  }
}

function addGradient({ rows, following }: PatchElement, own: Float64Array, gradient: Float64Array): void {
  if (following) passOn(following, own);
  for (let k = 0; k < rows.length; k++) {
    const at = 3 * rows[k];
    if (at < 0) continue;
    gradient[at] += own[3 * k];
    gradient[at + 1] += own[3 * k + 1];
    gradient[at + 2] += own[3 * k + 2];
  }
}
