/** One pass of curving: from a mesh of a lower order, through projection, propagation and repair, to a proved one. */

import type { Association } from '../association/association.js';
import { FIXED, FREE } from '../association/sites.js';
import { sharedCopy, sharedFloats, sharedIntegers, smallest } from '../base/arrays.js';
import type { Stages } from '../base/progress.js';
import { largestGap } from '../checking/fit.js';
import { CellBuilder, type CellRules, straightensFlat } from '../mesh/as-built.js';
import { blendDependentNodes } from '../mesh/dependent-nodes.js';
import { elevate } from '../mesh/elevate.js';
import { Cells, type Mesh } from '../mesh/mesh.js';
import { alignOrbit, type Orbit } from '../mesh/periodic/orbits.js';
import { closeSteps } from '../mesh/topology/hanging.js';
import { SIDES } from '../mesh/topology/topology.js';
import { add, pointAt, reject, setPoint, subtract, type Vector } from '../numerics/dense/vector.js';
import { defineJob, type Pool } from '../parallel/pool.js';
import { type Proof, prove, unprovedCells } from '../validity/jacobian/proof.js';
import { proverOf, VALID } from '../validity/jacobian/prover.js';
import type { Prepared } from './prepare.js';
import { orbitsOf } from './project/orbits.js';
import { type Projection, project } from './project/project.js';
import { measureSnapping, type Snapping } from './project/snap.js';
import { blendRemainder, type MovingMesh, PLACED, setInMotion } from './propagate/motion.js';
import { propagate } from './propagate/propagate.js';
import { wallFlags } from './propagate/stacks.js';
import { type Goals, goalOf, goalsFor } from './repair/goals.js';
import { type RepairState, reprove } from './repair/improve.js';
import { Neighbourhood } from './repair/patch.js';
import { repair } from './repair/repair.js';
import { repairWalls } from './repair/walls.js';
import { straightPoints } from './straighten.js';

/** Repair may leave this many times the largest gap of plain projection: just under twice. */
const GAP_GROWTH = 1.95;
/** Of repair, each followed by a solver's rules. */
const MOST_ROUNDS = 4;
/** A higher order keeps this share of the worst quality of order 2. */
export const KEPT_QUALITY = 0.8;

/** What all passes over a mesh share. */
export interface Setting {
  prepared: Prepared;
  association: Association;
  minQuality: number | undefined;
  cellRules: CellRules;
  /** Where the vertices that splitting added to the walls belong. */
  placed?: Map<number, Vector>;
  /** Whether the pass only has to find the cells that fail, and so spares the costliest attempts. */
  isTrial?: boolean;
  pool: Pool;
  stages: Stages;
}

/** The outcome of a pass. Some of its cells may still be invalid. */
export interface Pass {
  state: RepairState;
  goals: Goals;
  around: Neighbourhood;
  snapped: Snapping;
  invalidAfterProjection: number;
  invalidAfterPropagation: number;
  /** The cells whose nodes repair moved. */
  repaired: Set<number>;
  /** The largest gap of plain projection, if repair went on to slide nodes on the walls. */
  projectedGap: number | undefined;
}

/** What order 2 reached, which a higher order is held to. */
export interface QuadraticBaseline {
  worst: number;
  gap: number;
}

export const elevateToQuadratic = defineJob(
  import.meta.url,
  'elevateToQuadratic',
  (mesh: Mesh) => () => elevate(mesh, 2),
);

/** A large linear mesh is elevated on a spare thread, while it is being prepared and associated. */
export function elevateEarly(input: Mesh, pool: Pool): Promise<Mesh> | undefined {
  const pays = input.order === 1 && pool.paysAside(new Cells(input).count);
  return pays ? pool.aside(elevateToQuadratic, input) : undefined;
}

/** `raised` is the mesh that is curved, in place. */
export async function curvePass(
  setting: Setting,
  raised: Mesh,
  how: Projection,
  baseline?: QuadraticBaseline,
): Promise<Pass> {
  const { prepared, association, minQuality, cellRules, pool, stages } = setting;
  if (how.given) raised.points.set(straightPoints(raised, raised.points));
  const moving = setInMotion(raised);
  for (const [vertex, point] of how.fresh ? (setting.placed ?? []) : []) setPoint(raised.points, vertex, point);
  const { mesh, siteOf, orbits } = await stages.run('project', async (advance) => {
    const siteOf = await project(moving, association, how, pool, advance);
    return { siteOf, ...keepSymmetries(moving, setting, siteOf) };
  });
  if (cellRules.blendedFrom)
    blendDependentNodes(mesh, cellRules.blendedFrom, (node) => siteOf.fill(FIXED, node, node + 1));
  const invalidAfterProjection = countInvalidAtBoundary(moving, prepared);
  const snapped = measureSnapping(prepared.mesh, mesh, association);

  const projected = sharedCopy(mesh.points);
  let projectedGap: number | undefined;
  // Repair aims a little inside the baseline, since it sees the cells and gaps a little differently.
  const kept = baseline && { least: 1.02 * KEPT_QUALITY * baseline.worst, quadraticGap: 0.98 * baseline.gap };
  const goals = goalsFor(
    prepared.straightQuality,
    { order: mesh.order, minQuality, isTrial: setting.isTrial, ...kept },
    async () => {
      projectedGap ??= await largestGap({ ...mesh, points: projected }, association, pool);
      return Math.min(GAP_GROWTH * projectedGap, kept?.quadraticGap ?? Infinity);
    },
  );
  const { skin, geometry, sites } = association;
  const common = { association: { geometry, sites }, siteOf, projected, cellRules };
  const walls = await stages.run('repair', () => repairWalls(mesh, association, common, goals, orbits, pool));
  await stages.run('propagate', () => {
    if (!skin.sides) return;
    propagate(moving, skin.topology.across, wallFlags(skin.topology.across, skin.sides));
    blendRemainder(moving);
    if (skin.hanging.interfaces.length === 0) return;
    for (const node of closeSteps(mesh, skin.hanging)) [moving.claim[node], siteOf[node]] = [PLACED, FIXED];
    blendRemainder(moving);
  });

  return stages.run('repair', async (advance) => {
    if (cellRules.blendedFrom) blendDependentNodes(mesh, cellRules.blendedFrom);
    const builder = new CellBuilder(mesh, cellRules);
    if (straightensFlat(cellRules)) builder.apply();
    const proof = await prove(mesh, pool, { enough: goals.targets[goals.targets.length - 1] });
    const invalidAfterPropagation = unprovedCells(proof).length;
    const state = { ...common, ...repairStateOf(mesh, setting, goals, proof) };
    const around = new Neighbourhood(mesh, skin.topology.across, orbits);
    for (const [foot, limit] of walls.limits)
      for (const cell of around.withStacks(new Set([foot])))
        goals.limits.set(
          cell,
          Math.min(goals.limits.get(cell) ?? 1, Math.max(1e-3, 0.8 * limit, baseline ? goals.required : 0)),
        );
    const repaired = around.withStacks(new Set(walls.moved));
    // Repair knows nothing of the limit below which a solver straightens, so the two take turns.
    for (let round = 0; round < MOST_ROUNDS; round++) {
      const touched = await repair(state, goals, around, pool, advance);
      for (const cell of touched) repaired.add(cell);
      const changed = [...builder.apply(straightensFlat(cellRules) ? touched : [])];
      reprove(state, around.cells, changed);
      if (changed.every((cell) => proof.quality[cell] >= goalOf(goals, goals.required, cell))) break;
    }
    const { start } = moving;
    // Sliding put some nodes back on the CAD's own plane.
    if (prepared.normal?.[2] === 1) for (let at = 2; at < start.length; at += 3) mesh.points[at] = start[at];
    return { state, goals, around, snapped, invalidAfterProjection, invalidAfterPropagation, repaired, projectedGap };
  });
}

export const worstOfPass = ({ state }: Pass): number => smallest(state.proof.quality);

/** Keeps a planar mesh in its own plane, even if the CAD is slightly out of it, and periodic nodes with their images. */
function keepSymmetries(moving: MovingMesh, setting: Setting, siteOf: Int32Array): { mesh: Mesh; orbits: Orbit[] } {
  const { points } = moving.mesh;
  const { normal, translates } = setting.prepared;
  for (let node = 0; normal && node < moving.claim.length; node++) {
    if (moving.claim[node] !== PLACED) continue;
    const start = pointAt(moving.start, node);
    setPoint(points, node, add(start, reject(subtract(pointAt(points, node), start), normal)));
  }
  const { periodic, orbits } = orbitsOf(moving.mesh, translates, setting.association, siteOf);
  for (const orbit of orbits) alignOrbit(points, orbit);
  return { mesh: { ...moving.mesh, periodic }, orbits };
}

function repairStateOf(
  mesh: Mesh,
  { prepared, association: { skin, elementSite } }: Setting,
  goals: Goals,
  proof: Proof,
) {
  const sideSite = sharedIntegers(skin.topology.across.length).fill(FREE);
  elementSite.forEach((site, element) => {
    sideSite[skin.sides ? skin.sides[element] : SIDES * element] = site;
  });
  const { straightQuality } = goals;
  const { normal } = prepared;
  return {
    mesh,
    normal,
    sideSite,
    isSurface: !skin.sides,
    goals: sharedFloats(straightQuality.length),
    straightQuality,
    proof,
  };
}

function countInvalidAtBoundary({ mesh, claim }: MovingMesh, { normal }: Prepared): number {
  let invalid = 0;
  for (const { shape, nodes, width, count } of new Cells(mesh).blocks) {
    const prover = proverOf(shape, mesh.order);
    for (let offset = 0; offset < count * width; offset += width) {
      let k = shape.vertices.length;
      while (k < width && claim[nodes[offset + k]] !== PLACED) k++;
      if (k === width) continue;
      prover.load(mesh.points, nodes, offset, normal);
      prover.prove(0);
      if (prover.verdict !== VALID) invalid++;
    }
  }
  return invalid;
}
