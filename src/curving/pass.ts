/** One pass of curving: from a mesh of a lower order, through projection, propagation and repair, to a proved one. */

import { FIXED } from '../association/sites.js';
import { sharedFloats } from '../base/arrays.js';
import { once } from '../base/memo.js';
import type { Advance } from '../base/progress.js';
import type { PendingFits } from '../checking/face-fits.js';
import { beginFits, largestGap } from '../checking/face-fits.js';
import { TOP_BAR } from '../checking/report.js';
import type { FittedMesh } from '../fitted/fitted.js';
import { withPoints } from '../fitted/fitted.js';
import { raiseOrder } from '../fitted/raise.js';
import type { CellRules } from '../mesh/as-built.js';
import { CellBuilder, straightensFlat } from '../mesh/as-built.js';
import { blendDependentNodes } from '../mesh/dependent-nodes.js';
import { closeSteps } from '../mesh/topology/hanging.js';
import type { Pool } from '../parallel/pool.js';
import type { Run } from '../parallel/run.js';
import type { ProofOptions } from '../validity/jacobian/proof.js';
import { prove, unprovedCells } from '../validity/jacobian/proof.js';
import type { Assessed } from './assessed.js';
import type { Projected, ProjectionReport } from './project/projection.js';
import { projectSkin } from './project/projection.js';
import { blendRemainder, PLACED } from './propagate/motion.js';
import { propagateDisplacements } from './propagate/propagate.js';
import type { Goals } from './repair/goals.js';
import { goalOf, goalsFor, LOWEST_GOAL, topTarget } from './repair/goals.js';
import type { RepairState } from './repair/improve.js';
import { reprove } from './repair/improve.js';
import { narrowGaps } from './repair/narrow.js';
import type { GapCeilings } from './repair/patch.js';
import { Neighbourhood } from './repair/patch.js';
import { repair } from './repair/repair.js';
import { sideSitesOf } from './repair/side-sites.js';
import type { WallRepair } from './repair/walls.js';
import { repairWalls } from './repair/walls.js';

/** Repair may leave this many times the largest gap of plain projection: just under twice. */
const GAP_GROWTH = 1.95;
/** Of repair, each followed by a solver's rules. */
const MOST_ROUNDS = 4;
/** A higher order keeps this share of the worst quality of order 2. */
export const KEPT_QUALITY = 0.8;
/** Repair aims this much inside what a higher order has to keep, since it sees the cells and gaps a little differently. */
const BASELINE_MARGIN = 0.02;
/** A stack is asked for this share of the quality of a face that could not be mended. */
const SHARE_OF_FOOT = 0.8;

/** What is asked of the cells. */
export interface Demands {
  minQuality?: number;
  cellRules: CellRules;
  /** Whether the pass only has to find the cells that fail, and so spares the costliest attempts. */
  isTrial?: boolean;
  /** For a higher order, the worst quality and the largest gap that order 2 reached. */
  quadratic?: { worst: number; gap: number };
}

export interface PassReport extends ProjectionReport {
  /** Cells that were not valid once the boundary's motion had been carried into the layers. */
  invalidAfterPropagation: number;
}

/** The outcome of a pass. Some of its cells may still be invalid. */
export interface Pass {
  known: FittedMesh;
  state: RepairState;
  goals: Goals;
  around: Neighbourhood;
  /** How the faces fitted after plain projection. */
  projectedFits: PendingFits;
  /** The cells whose nodes repair moved. */
  repaired: Set<number>;
  report: PassReport;
}

export async function curvePass(from: Assessed, order: number, demands: Demands, { pool, stages }: Run): Promise<Pass> {
  const { cellRules } = demands;
  const raised = await stages.run('elevate', () => raiseOrder(from.known, order));
  const projected = await stages.run('project', (advance) => projectSkin(from, raised, demands, pool, advance));
  const { known, siteOf, orbits } = projected;
  const { geometry, sites } = known.association;
  const common = { association: { geometry, sites }, siteOf, projected: projected.points, cellRules };
  const projectedFits = once(() => beginFits(withPoints(known, projected.points), pool));
  const goals = goalsOfPass(from, order, demands, () => projectedFits()());
  const walls = await stages.run('repair', () => repairWalls(known, common, goals, orbits, pool));
  // Propagation takes one thread, and leaves another time to measure: a worker if those search geometry, and otherwise this one.
  if (!demands.isTrial) projectedFits();
  const propagation =
    known.skin.sides && pool.begin(propagateDisplacements, { moving: projected.moving, stacks: known.stacks });
  if (!demands.isTrial && !pool.sharesSearches) await stages.run('measure', projectedFits());
  await stages.run('propagate', async () => {
    await propagation?.finish();
    settleDependents(projected, cellRules);
  });

  return stages.run('repair', async (advance) => {
    const { mesh, normal, skin, association } = known;
    const proof = await prove(mesh, pool, exactBelowGoals(goals));
    const report = { ...projected.report, invalidAfterPropagation: unprovedCells(proof).length };
    const state: RepairState = {
      ...common,
      id: crypto.randomUUID(),
      mesh,
      normal,
      sideSites: sideSitesOf(association.elementSite, skin.sides),
      isSurface: !skin.sides,
      goals: sharedFloats(proof.quality.length),
      straightQuality: from.straightQuality,
      proof,
    };
    const around = new Neighbourhood(mesh, known.topology.across, orbits);
    limitStacks(goals, around, walls, demands.quadratic ? goals.required : LOWEST_GOAL);
    const repaired = around.withStacks(new Set(walls.moved));
    for (const cell of await repairAsBuilt(state, goals, around, pool, advance)) repaired.add(cell);
    if (walls.largestGap) state.largestGap = Math.max(state.largestGap ?? 0, walls.largestGap);
    // A face that a solver has made straight cannot be narrowed, and others might be made so.
    if (!demands.isTrial && !straightensFlat(cellRules)) await narrowGaps(state, goals, around, repaired);
    // Sliding put some nodes back on the CAD's own plane.
    if (normal?.[2] === 1)
      for (let at = 2; at < mesh.points.length; at += 3) mesh.points[at] = projected.moving.start[at];
    return { known, state, goals, around, projectedFits: (own) => projectedFits()(own), repaired, report };
  });
}

function goalsOfPass(
  { straightQuality }: Assessed,
  order: number,
  demands: Demands,
  projectedFits: PendingFits,
): Goals {
  const { minQuality, isTrial, quadratic } = demands;
  const kept = quadratic && (1 + BASELINE_MARGIN) * KEPT_QUALITY * quadratic.worst;
  const utmost = quadratic ? (1 - BASELINE_MARGIN) * quadratic.gap : Infinity;
  const gapCeilings = async (): Promise<GapCeilings> => {
    const gap = largestGap(await projectedFits());
    return {
      usual: Math.min(gap, utmost),
      raised: Math.min(GAP_GROWTH * gap, utmost),
      utmost,
    };
  };
  return goalsFor(straightQuality, { order, minQuality, isTrial, kept, reached: quadratic?.worst }, gapCeilings);
}

/** Repair needs to know a quality only where that may be below its goal. Most skewed prisms are not. */
function exactBelowGoals(goals: Goals): ProofOptions {
  const top = topTarget(goals);
  return {
    enough: Math.min(Math.max(TOP_BAR, top), goals.common),
    relative: { share: top, of: goals.straightQuality },
  };
}

/** Places the nodes that may only follow others: those that hang, and those that a solver does without. */
function settleDependents({ known: { mesh, skin }, moving, siteOf }: Projected, cellRules: CellRules): void {
  if (skin.hanging.interfaces.length > 0) {
    for (const node of closeSteps(mesh, skin.hanging)) {
      moving.claim[node] = PLACED;
      siteOf[node] = FIXED;
    }
    blendRemainder(moving);
  }
  if (cellRules.blendedFrom) blendDependentNodes(mesh, cellRules.blendedFrom);
  if (straightensFlat(cellRules)) new CellBuilder(mesh, cellRules).apply();
}

/** A thin cell is no better than the face that it stands on. No goal is lowered below `least`. */
function limitStacks({ limits }: Goals, around: Neighbourhood, walls: WallRepair, least: number): void {
  for (const [first, quality] of walls.limits) {
    const limit = Math.max(LOWEST_GOAL, least, SHARE_OF_FOOT * quality);
    for (const cell of around.withStacks(new Set([first]))) limits.set(cell, Math.min(limits.get(cell) ?? 1, limit));
  }
}

/** Repair knows nothing of the limit below which a solver straightens a cell, so the two take turns. */
export async function repairAsBuilt(
  state: RepairState,
  goals: Goals,
  around: Neighbourhood,
  pool: Pool,
  advance?: Advance,
): Promise<Set<number>> {
  const { mesh, proof, cellRules = {} } = state;
  const builder = new CellBuilder(mesh, cellRules);
  const repaired = new Set<number>();
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const touched = await repair(state, goals, around, pool, { advance });
    for (const cell of touched) repaired.add(cell);
    const changed = [...builder.apply(straightensFlat(cellRules) ? touched : [])];
    reprove(state, around.cells, changed);
    if (changed.every((cell) => proof.quality[cell] >= goalOf(goals, goals.required, cell))) break;
  }
  return repaired;
}
