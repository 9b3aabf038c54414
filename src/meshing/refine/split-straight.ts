/** Splits a curved mesh into linear cells. Those can be invalid although their parent is valid. */

import { sharedCopy } from '../../base/arrays.js';
import { noStraightening, type Straightening } from '../../curving/straightening.js';
import { boundaryOf } from '../../fitted/connect.js';
import type { ConnectedMesh } from '../../fitted/fitted.js';
import { withAllLinks } from '../../fitted/fitted.js';
import { raiseOrder } from '../../fitted/raise.js';
import { Cells } from '../../mesh/mesh.js';
import { straightPoints } from '../../mesh/straight-points.js';
import { boundaryLabel } from '../../mesh/topology/boundary.js';
import { between, distance, pointAt, setPoint } from '../../numerics/dense/vector.js';
import type { Pool } from '../../parallel/pool.js';
import { prove, unprovedCells } from '../../validity/jacobian/proof.js';
import { split } from './split.js';

/** A vertex goes from its curved place to its straight one in this many steps. */
const STEPS = 8;

/** The new vertices of invalid children retreat towards the straight parent, whose children are as valid as itself. */
export async function splitStraight<Known extends ConnectedMesh>(
  curved: Known,
  pool: Pool,
): Promise<{ known: Known; retreat: Straightening }> {
  const parents = curved.mesh.order === 2 ? curved : await raiseOrder(curved, 2);
  const known = await split(parents, 1, pool);
  return {
    known,
    retreat: await retreatUntilValid(known, () => straightPoints(parents.mesh, parents.mesh.points), pool),
  };
}

/** Moves the vertices of a linear mesh, in place. */
export async function retreatUntilValid(
  known: ConnectedMesh,
  towards: () => Float64Array,
  pool: Pool,
): Promise<Straightening> {
  const { mesh } = known;
  const invalid = async (): Promise<number[]> => unprovedCells(await prove(mesh, pool, { enough: 0 }));
  let failing = await invalid();
  if (failing.length === 0) return noStraightening();

  const cells = new Cells(mesh);
  const [start, straight] = [sharedCopy(mesh.points), towards()];
  const steps = new Uint8Array(mesh.nodeIds.length);
  for (;;) {
    const moving = new Set(failing.flatMap((cell) => [...cells.nodesOf(cell)]).filter((node) => steps[node] < STEPS));
    if (moving.size === 0) break;
    // A corner of a periodic box reaches its last image through three links.
    for (let pass = 0; pass < 3; pass++)
      for (const { pairs } of withAllLinks(known).periodic)
        for (let k = 0; k < pairs.length; k++) if (moving.has(pairs[k])) moving.add(pairs[k ^ 1]);
    for (const node of moving)
      setPoint(mesh.points, node, between(pointAt(start, node), pointAt(straight, node), ++steps[node] / STEPS));
    failing = await invalid();
  }

  const retreat = noStraightening();
  const faces = new Cells(boundaryOf(known));
  for (let face = 0; face < faces.count; face++) {
    const [first, second] = faces.nodesOf(face);
    const rounding = 1e-9 * distance(pointAt(start, first), pointAt(start, second));
    let moved = false;
    for (const node of faces.nodesOf(face)) {
      const gap = distance(pointAt(start, node), pointAt(mesh.points, node));
      moved ||= gap > rounding;
      if (gap > Math.max(rounding, retreat.distance)) [retreat.distance, retreat.at] = [gap, pointAt(start, node)];
    }
    if (!moved) continue;
    retreat.faces++;
    retreat.cells.push(faces.idOf(face));
    retreat.groups.push(boundaryLabel(mesh, faces.entityOf(face)));
  }
  return { ...retreat, groups: [...new Set(retreat.groups)], cells: [...new Set(retreat.cells)] };
}
