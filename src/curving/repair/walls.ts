/**
 * Repairs the skin as a surface mesh, before its displacement is carried into the layers. A thin cell is no better
 * than the face that it stands on, and one face is far cheaper to mend than the stack above it.
 */

import { acrossEdges, skinMesh } from '../../association/skin.js';
import { range, sharedFloats } from '../../base/arrays.js';
import type { FittedMesh } from '../../fitted/fitted.js';
import { elevate } from '../../mesh/elevate.js';
import { Cells } from '../../mesh/mesh.js';
import type { Orbit } from '../../mesh/periodic/orbits.js';
import { isThin } from '../../mesh/thin.js';
import { cellOfSide } from '../../mesh/topology/topology.js';
import type { Pool } from '../../parallel/pool.js';
import { prove } from '../../validity/jacobian/proof.js';
import { VALID } from '../../validity/jacobian/prover.js';
import { type Goals, goalOf, topTarget } from './goals.js';
import type { RepairState } from './improve.js';
import { Neighbourhood } from './patch.js';
import { repair } from './repair.js';
import { sideSitesOf } from './side-sites.js';

/** A face without a stack only has to keep this quality: its cell can make up for the rest. */
const BARE_QUALITY = 0.04;

export interface WallRepair {
  /** The cells on the faces that were moved. */
  moved: number[];
  /** For each thin cell whose face is still below its goal, that face's quality. */
  limits: Map<number, number>;
  /** As in `RepairState`. */
  largestGap?: number;
}

export async function repairWalls(
  { mesh, association }: FittedMesh,
  common: Pick<RepairState, 'association' | 'siteOf' | 'projected' | 'cellRules'>,
  cellGoals: Goals,
  orbits: Orbit[],
  pool: Pool,
): Promise<WallRepair> {
  const none: WallRepair = { moved: [], limits: new Map() };
  const { sides } = association.skin;
  if (!sides || mesh.dimension < 3) return none;
  const [cells, walls] = [new Cells(mesh), skinMesh(mesh, association.skin)];
  const top = topTarget(cellGoals);
  const proof = await prove(walls, pool, { enough: top, ownNormals: true });
  const layered = range(sides.length).filter((face) => isThin(cells, mesh.points, sides[face]));
  const goalOfCell = (face: number): number => goalOf(cellGoals, top, cellOfSide(sides[face]));
  const fallsShort = (face: number): boolean => proof.verdict[face] !== VALID || proof.quality[face] < goalOfCell(face);
  if (!layered.some(fallsShort)) return none;

  const limits = new Map(range(sides.length).map((face) => [face, BARE_QUALITY]));
  for (const face of layered) limits.set(face, goalOfCell(face));
  const goals = {
    ...cellGoals,
    isTrial: false,
    straightQuality: Float64Array.from(sides, (side) => cellGoals.straightQuality[cellOfSide(side)]),
    limits,
  };
  const state: RepairState = {
    ...common,
    id: crypto.randomUUID(),
    mesh: walls,
    normal: undefined,
    sideSites: sideSitesOf(association.elementSite),
    isSurface: true,
    goals: sharedFloats(sides.length),
    straightQuality: (await prove(elevate(walls, 1), pool, { ownNormals: true })).quality,
    proof,
  };
  const moved = await repair(
    state,
    goals,
    new Neighbourhood(walls, acrossEdges(association.edges, sides.length), orbits),
    pool,
  );
  return {
    moved: [...moved].map((face) => cellOfSide(sides[face])),
    limits: new Map(layered.filter(fallsShort).map((face) => [cellOfSide(sides[face]), proof.quality[face]])),
    largestGap: state.largestGap,
  };
}
