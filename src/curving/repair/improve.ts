/**
 * Optimises one patch, as a job for the pool. The new positions are accepted only if they lower the patch's quality
 * deficit, measured on proved bounds of J, and leave every wall within its allowed gap to the CAD.
 */

import type { Association } from '../../association/association.js';
import { Locator } from '../../association/sites.js';
import { smallest } from '../../base/arrays.js';
import { openGeometry } from '../../cad/closest-point/shared-geometry.js';
import { Cells, type Mesh } from '../../mesh/mesh.js';
import { faceOfSide, sideNodes } from '../../mesh/topology/topology.js';
import type { Vector } from '../../numerics/dense/vector.js';
import { minimise } from '../../numerics/solvers/lbfgs.js';
import { defineJob } from '../../parallel/jobs.js';
import type { Proof } from '../../validity/jacobian/proof.js';
import { proverOf, VALID } from '../../validity/jacobian/prover.js';
import { PATIENT } from './attempts.js';
import type { ProjectedWall, Wall } from './gap-energy.js';
import { measureProjected } from './gap-energy.js';
import { POOR_QUALITY } from './goals.js';
import type { Patch } from './patch.js';
import { PatchProblem, type RepairContext } from './patch-problem.js';
import type { SideSites } from './side-sites.js';
import { sitedSides } from './side-sites.js';

export interface RepairState {
  /** No other has it, unless its cells, sites and projected nodes are the same. */
  id: string;
  mesh: Mesh;
  normal: Vector | undefined;
  association: Pick<Association, 'geometry' | 'sites'>;
  siteOf: Int32Array;
  sideSites: SideSites;
  isSurface: boolean;
  projected: RepairContext['projected'];
  gapCeilings?: RepairContext['gapCeilings'];
  /** The largest gap of any wall so far. It is known once the ceilings are. */
  largestGap?: number;
  sizes?: RepairContext['sizes'];
  guarded?: RepairContext['guarded'];
  cellRules?: RepairContext['cellRules'];
  /** For each cell, its goal at the present target. */
  goals: Float64Array;
  /** No patch may take a cell below this, to raise others, unless one of its cells is lower already. */
  floor?: number;
  straightQuality: Float64Array;
  /** Kept up to date as nodes move. */
  proof: Proof;
}

/** The proof stops refining a quality above this, which is beyond the highest default target. */
const SUFFICIENT_QUALITY = 0.8;

/**
 * Untangling by continuation in the regularisation ε of log J (see `spreadEnergy`), as a fraction of the straight
 * cell's J. A large ε is smooth and easy to minimise. A small one penalises J ≤ 0 harder, and is stiffer.
 */
const REGULARISATIONS = [0.1, 0.02, 0.004];
/** The continuation ends once every cell is valid, and has its goal or a quality above this fraction of ε. */
const UNTANGLED_FRACTION = 0.5;

/** The restarts, at half the iterations, for each of two causes: nodes at the rim of a site, and too large a gap. */
const MAX_RESTARTS = 2;
/** The penalty method's growth of the weight on gaps. More needs fewer restarts, and conditions the problem worse. */
const GAP_PENALTY_GROWTH = 30;

/** A result must cut the deficit below this fraction of the best so far, so that no node moves for a trifling gain. */
const ACCEPTANCE_RATIO = 0.98;
/** High enough that the worst cell dominates the deficit, while gains in the others still count. */
const DEFICIT_EXPONENT = 6;
/** An unproved cell costs at least the first, and all valid ones at most the second: validity always comes first. */
const UNPROVED_DEFICIT = 1e60;
const MAX_VALID_DEFICIT = 1e59;

/**
 * A small gap is what curving is for. So where no cell is poor, widening the mesh's largest gap by some share has to gain this many
 * times that share of quality.
 */
export const PRICE_OF_GAP = 2;

interface Outcome {
  changed: boolean;
  /** That of the mesh, or of this patch if it has left a larger one. */
  largestGap: number;
  work: number;
}

/** Patches share no cell, so none reads what another writes. */
export const improvePatches = defineJob(
  import.meta.url,
  'improvePatches',
  ({ state, patches }: { state: RepairState; patches: Patch[] }) => {
    const context = openContext(state);
    return (piece: number): Outcome => improve(state, context, patches[piece]);
  },
  { searchesGeometry: true },
);

function improve(state: RepairState, context: RepairContext, patch: Patch): Outcome {
  const problem = new PatchProblem(context, patch);
  const { iterations } = patch.attempt;
  // Untangling gains slowly at first, and what one attempt leaves tangled is hard for the next to undo.
  const isTangled = patch.cells.some((cell) => state.proof.verdict[cell] !== VALID);
  const leastGain = isTangled ? PATIENT : patch.attempt.leastGain;
  const start = { worst: worstIn(state, patch.cells), gap: state.largestGap ?? Infinity };
  const least = Math.min(state.floor ?? -Infinity, start.worst);
  let best = { positions: problem.positions(), qualityDeficit: qualityDeficit(state, patch.cells), gap: start.gap };
  let isAtBest = true;
  let changed = false;
  // An ε above the goal would pull J higher than it has to be, at the cost of the gap.
  const highest = Math.max(...patch.cells.map((cell) => state.goals[cell]));
  for (const [step, share] of REGULARISATIONS.entries()) {
    const regularisation = share * Math.min(1, highest / REGULARISATIONS[0]);
    problem.setRegularisation(regularisation);
    minimise(problem, iterations, leastGain);
    for (let tries = 0; tries < MAX_RESTARTS && !problem.satisfied() && problem.holdAtRims(); tries++)
      minimise(problem, iterations / 2, leastGain);
    for (let tries = 0; tries < MAX_RESTARTS && problem.exceedsAllowedGap(); tries++) {
      problem.gapPenaltyWeight *= GAP_PENALTY_GROWTH;
      minimise(problem, iterations / 2, leastGain);
    }
    reprove(state, context.cells, patch.cells);
    const deficit = qualityDeficit(state, patch.cells);
    const hasGained = deficit < ACCEPTANCE_RATIO * best.qualityDeficit;
    const end = { worst: worstIn(state, patch.cells), gap: problem.largestGap(start.gap) };
    const isTooDear = patch.attempt.mustPay && !paysForGap(start, end);
    isAtBest = hasGained && end.worst >= least && !isTooDear && !problem.exceedsAllowedGap();
    if (isAtBest) best = { positions: problem.positions(), qualityDeficit: deficit, gap: end.gap };
    changed ||= isAtBest;
    if (!hasGained && (leastGain > PATIENT || (step > 0 && !isTangled))) break;
    const enough = UNTANGLED_FRACTION * regularisation;
    const isDone = (cell: number): boolean =>
      state.proof.verdict[cell] === VALID && state.proof.quality[cell] > Math.min(state.goals[cell], enough);
    if (patch.cells.every(isDone)) break;
  }
  if (!isAtBest) {
    problem.moveTo(best.positions);
    reprove(state, context.cells, patch.cells);
  }
  return { changed, largestGap: best.gap, work: problem.work };
}

/** A patch's worst quality, and the mesh's largest gap. */
interface Standing {
  worst: number;
  gap: number;
}

const paysForGap = (start: Standing, end: Standing): boolean =>
  end.gap === start.gap ||
  start.worst < POOR_QUALITY ||
  end.worst >= start.worst * (end.gap / start.gap) ** PRICE_OF_GAP;

const worstIn = ({ proof }: RepairState, cells: number[]): number => smallest(cells.map((cell) => proof.quality[cell]));

/** Σ ((goal/quality)⁶ - 1) over the cells below their goals. If any is not proved valid, only those count. */
function qualityDeficit({ proof, goals }: RepairState, cells: number[]): number {
  let [valid, unproved] = [0, 0];
  for (const cell of cells) {
    const quality = proof.quality[cell];
    if (proof.verdict[cell] !== VALID) unproved += 1 + Math.log(1 + Math.abs(quality));
    else if (quality < goals[cell]) valid += (goals[cell] / quality) ** DEFICIT_EXPONENT - 1;
  }
  return unproved > 0 ? UNPROVED_DEFICIT * unproved : Math.min(valid, MAX_VALID_DEFICIT);
}

/** A guarded cell with a folded wall takes that wall's verdict. */
export function reprove(state: RepairState, cells: Cells, which: Iterable<number>): void {
  const { mesh, normal, proof, goals } = state;
  for (const cell of which) {
    const prover = proverOf(cells.blockOf(cell).shape, mesh.order);
    prover.load(mesh.points, cells.nodesOf(cell), 0, normal);
    prover.prove(Math.max(SUFFICIENT_QUALITY, goals[cell]));
    prover.record(proof, cell);
    for (const { shape, nodes } of state.guarded?.has(cell) ? openContext(state).wallsOf(cell) : []) {
      const wall = proverOf(shape, mesh.order);
      wall.load(mesh.points, nodes, 0, undefined);
      wall.prove(0);
      if (wall.verdict === VALID) continue;
      proof.verdict[cell] = wall.verdict;
      proof.quality[cell] = Math.min(proof.quality[cell], wall.quality);
    }
  }
}

/** What this thread has found out for the repair that it last worked on. It changes no result. */
let remembered: { id: string; locator: Locator; walls: Map<number, ProjectedWall> } | undefined;

export function openContext(state: RepairState): RepairContext {
  const { mesh, association, sideSites, isSurface } = state;
  const cells = new Cells(mesh);
  if (remembered?.id !== state.id)
    remembered = {
      id: state.id,
      locator: new Locator(openGeometry(association.geometry), association.sites),
      walls: new Map(),
    };
  const { locator, walls } = remembered;
  const wallsOf: RepairContext['wallsOf'] = (cell) =>
    sitedSides(sideSites, cell).flatMap(({ side, site }) => {
      if (locator.isFlat(site)) return [];
      if (isSurface) return [{ side, shape: cells.blockOf(cell).shape, nodes: cells.nodesOf(cell), site }];
      return [{ side, shape: faceOfSide(cells, side).shape, nodes: sideNodes(cells, mesh.order, side), site }];
    });
  const projectedOf = (wall: Wall): ProjectedWall => {
    if (!walls.has(wall.side)) walls.set(wall.side, measureProjected(wall, mesh.order, locator, state.projected));
    return walls.get(wall.side) as ProjectedWall;
  };
  return { ...state, cells, locator, wallsOf, projectedOf };
}
