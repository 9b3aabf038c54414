/** Makes the cells of a linear mesh valid by moving its interior vertices. Springs undo the gross tangles, and repair the rest. */

import { FIXED, FREE } from '../../association/sites.js';
import { sharedCopy, sharedFloats, sharedIntegers, smallest } from '../../base/arrays.js';
import { shareGeometry } from '../../cad/closest-point/shared-geometry.js';
import type { ConnectedMesh } from '../../fitted/fitted.js';
import { withPoints } from '../../fitted/fitted.js';
import { Cells, type Mesh } from '../../mesh/mesh.js';
import { sideNodes } from '../../mesh/topology/topology.js';
import { distance, pointAt, setPoint } from '../../numerics/dense/vector.js';
import type { Pool } from '../../parallel/pool.js';
import { type Proof, unprovedCells } from '../../validity/jacobian/proof.js';
import { VALID } from '../../validity/jacobian/prover.js';
import { goalsFor } from '../repair/goals.js';
import { type RepairState, reprove } from '../repair/improve.js';
import { Neighbourhood } from '../repair/patch.js';
import { repair } from '../repair/repair.js';
import { noSideSites } from '../repair/side-sites.js';
import { straightFrame } from '../repair/stiffness.js';
import { relaxOnSprings } from './springs.js';

/** How far round the invalid cells the springs may reach. */
const MOST_RINGS = 2;
/** Repair keeps J above this share of each cell's wanted size. */
const LEAST_SHARE = 0.1;

/** Keeps `proof` up to date. Also gives how many vertices moved. Any other mesh is left as it is. */
export async function untangle<Known extends ConnectedMesh>(
  known: Known,
  proof: Proof,
  pool: Pool,
): Promise<{ known: Known; moved: number }> {
  const { mesh: input, topology, normal } = known;
  const { sides, hanging } = known.skin;
  if (input.order > 1 || !sides || unprovedCells(proof).length === 0) return { known, moved: 0 };
  const mesh = { ...input, points: sharedCopy(input.points) };
  const cells = new Cells(mesh);
  const siteOf = sharedIntegers(mesh.nodeIds.length).fill(FREE);
  const interfaces = hanging.interfaces.flatMap(({ coarse, fine }) => [coarse, ...fine.map(({ side }) => side)]);
  for (const side of [...sides, ...interfaces]) for (const node of sideNodes(cells, 1, side)) siteOf[node] = FIXED;
  const straightQuality = sharedCopy(proof.quality);
  const goals = {
    ...goalsFor(straightQuality, { order: 1 }, async () => ({ usual: Infinity, raised: Infinity, utmost: Infinity })),
    targets: [LEAST_SHARE],
  };
  const around = new Neighbourhood(mesh, topology.across, []);
  const state = {
    id: crypto.randomUUID(),
    mesh,
    normal,
    association: { geometry: shareGeometry({ faces: [], edges: [] }), sites: [] },
    siteOf,
    sideSites: noSideSites(),
    isSurface: false,
    projected: input.points,
    goals: sharedFloats(cells.count),
    straightQuality,
    proof,
  };
  for (let rings = 0; rings <= MOST_RINGS; rings++)
    for (const tangle of tangles(around, proof, rings)) restart(state, around, tangle);
  straightQuality.set(proof.quality);
  await repair({ ...state, sizes: wantedSizes(mesh, around, proof) }, goals, around, pool);
  let moved = 0;
  for (let node = 0; node < siteOf.length; node++)
    if (distance(pointAt(mesh.points, node), pointAt(input.points, node)) > 0) moved++;
  return { known: withPoints(known, mesh.points), moved };
}

/** The invalid cells with some rings of neighbours, in groups that share no vertex. */
function tangles(around: Neighbourhood, proof: Proof, rings: number): Set<number>[] {
  let waiting = new Set(unprovedCells(proof));
  for (let ring = 0; ring < rings; ring++) waiting = around.withStacks(around.ring(waiting));
  const groups: Set<number>[] = [];
  for (const seed of waiting) {
    const group = new Set([seed]);
    for (const cell of group) for (const other of around.ring([cell])) if (waiting.delete(other)) group.add(other);
    groups.push(group);
  }
  return groups;
}

/** Puts the interior vertices of some cells on springs, if that at least halves the invalid cells there. */
function restart(state: RepairState, around: Neighbourhood, tangle: Set<number>): void {
  const { mesh, siteOf, proof, projected: given } = state;
  const { cells } = around;
  const vertices = [...new Set([...tangle].flatMap((cell) => [...cells.nodesOf(cell)]))].filter(
    (own) => siteOf[own] === FREE,
  );
  if (vertices.length === 0) return;
  const members = [...around.ring(tangle)];
  const invalid = (): number => members.filter((cell) => proof.verdict[cell] !== VALID).length;
  const [before, places] = [invalid(), vertices.map((vertex) => pointAt(mesh.points, vertex))];
  relaxOnSprings(cells, members, vertices, given, mesh.points);
  reprove(state, cells, members);
  if (2 * invalid() <= before && before > 0) return;
  for (const [k, vertex] of vertices.entries()) setPoint(mesh.points, vertex, places[k]);
  reprove(state, cells, members);
}

/** Repair keeps J above a tenth of these. That lets a valid cell shrink to 0.4, and opens the others about as far. */
function wantedSizes({ points }: Mesh, around: Neighbourhood, proof: Proof): Float64Array {
  const { cells } = around;
  const own = sharedFloats(cells.count).map(
    (_, cell) =>
      4 *
      straightFrame(cells.blockOf(cell).shape, points, cells.nodesOf(cell)).jacobian *
      Math.abs(proof.quality[cell]),
  );
  const sizes = sharedCopy(own);
  for (const cell of unprovedCells(proof)) {
    const valid = [...around.ring([cell])].filter((other) => proof.verdict[other] === VALID);
    if (valid.length > 0) sizes[cell] = smallest(valid.map((other) => own[other]));
    sizes[cell] ||= Number.MIN_VALUE;
  }
  return sizes;
}
