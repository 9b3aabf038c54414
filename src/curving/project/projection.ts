/** The first stage of a pass: the skin goes onto the geometry, and nothing else moves. */

import { FIXED } from '../../association/sites.js';
import { skinMesh } from '../../association/skin.js';
import { largest, sharedCopy, sum } from '../../base/arrays.js';
import type { Advance } from '../../base/progress.js';
import type { FittedMesh } from '../../fitted/fitted.js';
import type { CellRules } from '../../mesh/as-built.js';
import { blendDependentNodes } from '../../mesh/dependent-nodes.js';
import { Cells } from '../../mesh/mesh.js';
import type { Orbit } from '../../mesh/periodic/orbits.js';
import { alignOrbit } from '../../mesh/periodic/orbits.js';
import { straightPoints } from '../../mesh/straight-points.js';
import type { Vector } from '../../numerics/dense/vector.js';
import { add, pointAt, reject, setPoint, subtract } from '../../numerics/dense/vector.js';
import { defineJob } from '../../parallel/jobs.js';
import { type Pool, pieceCount, pieceRange } from '../../parallel/pool.js';
import { proverOf } from '../../validity/jacobian/prover.js';
import type { Assessed } from '../assessed.js';
import type { MovingMesh } from '../propagate/motion.js';
import { PLACED, setInMotion } from '../propagate/motion.js';
import { orbitsOf } from './orbits.js';
import { project } from './project.js';
import type { Snapping } from './snap.js';
import { measureSnapping } from './snap.js';

export interface ProjectionReport {
  /** The boundary vertices that had to move to reach the geometry. */
  snapped: Snapping;
  /** Cells that were not valid with only the boundary moved. */
  invalidAfterProjection: number;
}

export interface Projected {
  /** Its periodic links have all their nodes. Its points go on moving. */
  known: FittedMesh;
  moving: MovingMesh;
  /** For each node: its site, FIXED or FREE. */
  siteOf: Int32Array;
  orbits: Orbit[];
  /** The nodes of the skin, as they are now. A trial has the others too, to tell why it failed. */
  points: Float64Array;
  report: ProjectionReport;
}

/** `raised` has the cells of `from`, and is moved in place. */
export async function projectSkin(
  from: Assessed,
  raised: FittedMesh,
  { cellRules: { blendedFrom }, isTrial }: { cellRules: CellRules; isTrial?: boolean },
  pool: Pool,
  advance: Advance,
): Promise<Projected> {
  const { mesh: input } = from.known;
  // A tangled input is no start to trust. Only its boundary is kept, and only where the CAD has none.
  const given = input.order > 1 && from.isTangled ? sharedCopy(raised.mesh.points) : undefined;
  if (given) raised.mesh.points.set(straightPoints(raised.mesh, given));
  // The new nodes of faces come before those inside cells, so the skin has low indices.
  const onSkin = largest(
    new Cells(skinMesh(raised.mesh, raised.skin)).blocks.map(({ nodes }) => largest(nodes) + 1).concat(0),
  );
  const isStraight = input.order === 1 && input.dimension === 3;
  const moving = setInMotion(raised.mesh, isStraight ? Math.max(onSkin, input.nodeIds.length) : undefined);
  for (const [vertex, point] of from.placed ?? []) setPoint(raised.mesh.points, vertex, point);
  const siteOf = await project(moving, raised, { fresh: input.order === 1 || from.isTangled, given }, pool, advance);
  if (raised.normal) keepInPlane(moving, raised.normal);
  const { periodic, orbits } = orbitsOf(raised, siteOf);
  const mesh = { ...raised.mesh, periodic };
  for (const orbit of orbits) alignOrbit(mesh.points, orbit);
  if (blendedFrom) blendDependentNodes(mesh, blendedFrom, (node) => siteOf.fill(FIXED, node, node + 1));

  const pieces = pieceCount(new Cells(mesh).count, PIECE);
  const counting = pool.begin(countInvalidAtSkin, { moving, normal: raised.normal }, pieces);
  const [points, snapped] = [
    sharedCopy(isTrial ? mesh.points : mesh.points.subarray(0, 3 * onSkin), mesh.points.length),
    measureSnapping(input, mesh, raised.association),
  ];
  const report = { snapped, invalidAfterProjection: sum(await counting.finish()) };
  return { known: { ...raised, mesh }, moving, siteOf, orbits, points, report };
}

/** A planar mesh stays in its own plane, even if the CAD is slightly out of it. */
function keepInPlane({ mesh: { points }, start, claim }: MovingMesh, normal: Vector): void {
  for (let node = 0; node < claim.length; node++) {
    if (claim[node] !== PLACED) continue;
    const from = pointAt(start, node);
    setPoint(points, node, add(from, reject(subtract(pointAt(points, node), from), normal)));
  }
}

const PIECE = 2048;

const countInvalidAtSkin = defineJob(
  import.meta.url,
  'countInvalidAtSkin',
  ({ moving: { mesh, claim }, normal }: { moving: MovingMesh; normal: Vector | undefined }) => {
    const cells = new Cells(mesh);
    return (piece: number): number => {
      const { first: from, end } = pieceRange(piece, PIECE, cells.count);
      let invalid = 0;
      for (let cell = from; cell < end; cell++) {
        const { shape, nodes, width, first } = cells.blockOf(cell);
        const offset = (cell - first) * width;
        let k = shape.vertices.length;
        while (k < width && claim[nodes[offset + k]] !== PLACED) k++;
        if (k === width) continue;
        const prover = proverOf(shape, mesh.order);
        prover.load(mesh.points, nodes, offset, normal);
        if (!prover.isValid()) invalid++;
      }
      return invalid;
    };
  },
);
