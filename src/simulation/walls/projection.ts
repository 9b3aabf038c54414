/** The true wall as seen from a mesh that is not curved onto it. */

import { type Association, hasPatches } from '../../association/association.js';
import type { OffCad } from '../../association/off-cad.js';
import { Locator } from '../../association/sites.js';
import { CamberError } from '../../base/errors.js';
import type { Foot } from '../../cad/closest-point/geometry.js';
import { openGeometry } from '../../cad/closest-point/shared-geometry.js';
import { offCadOf } from '../../checking/fit.js';
import { referencePoint } from '../../dg/space/locate.js';
import type { FaceRule } from '../../dg/space/quadrature-layout.js';
import { fitToGeometry } from '../../fitted/fit.js';
import type { ConnectedMesh } from '../../fitted/fitted.js';
import { Cells, type Mesh } from '../../mesh/mesh.js';
import { dot, scale, type Vector } from '../../numerics/dense/vector.js';
import { withRun } from '../../parallel/run.js';
import type { Case } from '../case/case.js';
import { geometryOptionsOf } from './interfaces.js';
import type { RunOptions } from './walls.js';

/** The closest point of the true wall to a point of a side; nothing if the side is on no wall. */
type Projector = (side: number, position: Vector) => Foot | undefined;

/** What is off the CAD, and for a projected treatment what becomes of each face. */
export interface TrueWalls {
  offCad: OffCad[];
  projectFace?(face: FaceRule & { side: number }): FaceRule;
}

export async function trueWalls(known: ConnectedMesh, flowCase: Case, options: RunOptions): Promise<TrueWalls> {
  const { treatment } = flowCase.settings;
  if (!treatment.startsWith('projected')) return { offCad: await offCadAsGiven(known, flowCase, options) };
  const association = await geometryOf(known, flowCase, options);
  const projector = projectorOn(association);
  return {
    offCad: offCadOf(known.mesh, association),
    projectFace: (face) => projected(face, projector, known.mesh, treatment === 'projected-flux'),
  };
}

async function geometryOf(known: ConnectedMesh, flowCase: Case, options: RunOptions): Promise<Association> {
  const { onNote } = options;
  if (!flowCase.cad) onNote?.('The case names no CAD, so the walls are estimated from the mesh.');
  const fitted = await withRun(options, (run) => fitToGeometry(known, { ...geometryOptionsOf(flowCase), onNote }, run));
  return fitted.association;
}

/** For a mesh that is used as it is. Its run does not need the CAD, so CAD that fits nowhere does not stop it. */
async function offCadAsGiven(known: ConnectedMesh, flowCase: Case, options: RunOptions): Promise<OffCad[]> {
  try {
    return offCadOf(known.mesh, await geometryOf(known, flowCase, options));
  } catch (error) {
    if (!(error instanceof CamberError)) throw error;
    options.onNote?.(`The walls are used as the mesh has them. ${error.message.split('\n')[0]}`);
    return [];
  }
}

function projectorOn(association: Association): Projector {
  const locator = new Locator(openGeometry(association.geometry), association.sites);
  const siteOf = new Map<number, number>();
  association.skin.sides?.forEach((side, element) => {
    const site = association.elementSite[element];
    if (hasPatches(association, site) && !locator.isFlat(site))
      siteOf.set(side, site).set(association.skin.topology.across[side], site);
  });
  return (side, position) => (siteOf.has(side) ? locator.locate(siteOf.get(side) as number, position) : undefined);
}

/** With `movesPoints`, both cells are also sampled at the projected point (Zhang and Tan 2015, (11)). */
function projected(
  face: FaceRule & { side: number },
  projector: Projector,
  mesh: Mesh,
  movesPoints: boolean,
): FaceRule {
  const feet = face.positions.flatMap((position) => projector(face.side, position) ?? []);
  if (feet.length === 0) return face;
  const trueNormals = feet.map(({ direction }, q) => {
    const across: Vector = mesh.dimension === 2 ? [direction[1], -direction[0], 0] : direction;
    return scale(across, dot(across, face.normals[q]) < 0 ? -1 : 1);
  });
  if (!movesPoints) return { ...face, trueNormals };
  const cells = new Cells(mesh);
  const points = face.points.map((own, end) =>
    own.map((point, q) => referencePoint(mesh, cells, face.cells[end], feet[q].point, point) ?? point),
  );
  return { ...face, trueNormals, points };
}
