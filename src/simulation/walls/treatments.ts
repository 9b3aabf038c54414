/** How a solve sees a curved wall. Each treatment ends in a layout. */

import { curveToFitted } from '../../curving/curve.js';
import { noStraightening } from '../../curving/straightening.js';
import { type FaceRule, fittedFaces, type Interface } from '../../dg/space/quadrature-layout.js';
import type { ConnectedMesh } from '../../fitted/fitted.js';
import { raiseOrder } from '../../fitted/raise.js';
import type { Case } from '../case/case.js';
import { connectedOf } from '../case/case.js';
import { modelOf } from '../models/models.js';
import { findInterfaces, geometryOptionsOf } from './interfaces.js';
import type { TrueWalls } from './projection.js';
import { faceIn, interfacesIn, shareMesh } from './sharing.js';
import type { RunOptions, Walls } from './walls.js';

export async function treatWalls(
  flowCase: Case,
  options: RunOptions,
  hanging?: Omit<Interface, 'kind'>[],
): Promise<Walls> {
  const { treatment } = flowCase.settings;
  if (treatment === 'embedded' && options.ranks)
    throw flowCase.fault(
      ['treatment'],
      'cut cells are merged with their neighbours, which ranks cannot share. Use "curved", or one rank.',
    );
  if (treatment === 'embedded') return (await import('./embedded.js')).embeddedWalls(flowCase);
  const { known, fit, projectFace } = await fitWalls(flowCase, options);
  const { mesh } = known;
  const { kinds, interfaces } = findInterfaces(flowCase, known, hanging);
  const share = options.ranks && shareMesh(flowCase, mesh, interfaces(), options.ranks);
  function* faces(count: number): Generator<FaceRule> {
    for (const fitted of fittedFaces(mesh, share ? interfacesIn(share, interfaces()) : interfaces(), count)) {
      const face = projectFace?.(fitted) ?? fitted;
      yield share ? faceIn(share, face) : face;
    }
  }
  return {
    mesh,
    topology: known.topology,
    share,
    fit,
    layout: (count) => ({ mesh: share?.mesh ?? mesh, share, kinds, faces: () => faces(count) }),
  };
}

/** The mesh that a run is on, and how it lies to the geometry. */
interface FittedWalls {
  known: ConnectedMesh;
  fit: Walls['fit'];
  projectFace?: TrueWalls['projectFace'];
}

async function fitWalls(flowCase: Case, options: RunOptions): Promise<FittedWalls> {
  const { mesh, cad, settings } = flowCase;
  const { treatment, order = mesh.order, boundaries } = settings;
  if (treatment === 'curved' && (mesh.order === 1 || order !== mesh.order)) return curveWalls(flowCase, options);
  const known = treatment === 'curved' ? connectedOf(flowCase) : await raiseOrder(connectedOf(flowCase), 1);
  const { projectFace, offCad = [] } =
    cad || treatment.startsWith('projected')
      ? await (await import('./projection.js')).trueWalls(known, flowCase, options)
      : {};
  if (treatment === 'projected-normal' && Object.values(boundaries).some(({ type }) => type === 'slip-wall'))
    options.onNote?.(
      'With "projected-normal", cp and the forces are taken on the straight faces, which lie off the wall. So they are of second order at any degree.',
    );
  return { known, fit: { offCad, straightened: noStraightening() }, projectFace };
}

async function curveWalls(flowCase: Case, { threads, onNote, onProgress, signal }: RunOptions): Promise<FittedWalls> {
  const { settings, cad } = flowCase;
  const { mesh, topology } = connectedOf(flowCase);
  if (!cad && mesh.order === 1) onNote?.('The case names no CAD, so the walls are estimated from the mesh.');
  const { order = Math.max(2, modelOf(flowCase).geometryOrder(settings.degree, mesh.dimension)) } = settings;
  const asked = { ...geometryOptionsOf(flowCase), order, threads, onNote, onProgress, signal };
  const { known, report } = await curveToFitted(mesh, asked, topology);
  return { known, fit: { offCad: report.cad.offCad, straightened: report.straightened, validity: report } };
}
