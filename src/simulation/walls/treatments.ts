/** How a solve sees a curved wall. Each treatment ends in a layout. */

import { noStraightening } from '../../curving/straightening.js';
import { type FaceRule, fittedFaces, type Interface } from '../../dg/space/quadrature-layout.js';
import { elevate } from '../../mesh/elevate.js';
import type { Mesh } from '../../mesh/mesh.js';
import type { Case } from '../case/case.js';
import { modelOf } from '../models/models.js';
import { findInterfaces, wallGroups } from './interfaces.js';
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
  const curved = treatment === 'curved' ? await curvedMesh(flowCase, options) : undefined;
  const mesh = curved?.mesh ?? elevate(flowCase.mesh, 1);
  const { projectFace, offCad = [] } =
    !curved?.fit && (flowCase.cad || treatment.startsWith('projected'))
      ? await (await import('./projection.js')).trueWalls(mesh, flowCase, options)
      : {};
  if (
    treatment === 'projected-normal' &&
    Object.values(flowCase.settings.boundaries).some(({ type }) => type === 'slip-wall')
  )
    options.onNote?.(
      'With "projected-normal", cp and the forces are taken on the straight faces, which lie off the wall. So they are of second order at any degree.',
    );
  const fit = curved?.fit ?? { offCad, straightened: noStraightening() };
  const { kinds, interfaces } = findInterfaces(flowCase, mesh, hanging);
  const share = options.ranks && shareMesh(flowCase, mesh, interfaces(), options.ranks);
  function* faces(count: number): Generator<FaceRule> {
    for (const fitted of fittedFaces(mesh, share ? interfacesIn(share, interfaces()) : interfaces(), count)) {
      const face = projectFace?.(fitted) ?? fitted;
      yield share ? faceIn(share, face) : face;
    }
  }
  return {
    mesh,
    share,
    fit,
    layout: (count) => ({ mesh: share?.mesh ?? mesh, share, kinds, faces: () => faces(count) }),
  };
}

async function curvedMesh(flowCase: Case, options: RunOptions): Promise<{ mesh: Mesh; fit?: Walls['fit'] }> {
  const { settings, mesh, cad } = flowCase;
  if (mesh.order > 1 && (settings.order ?? mesh.order) === mesh.order) return { mesh };
  if (!cad && mesh.order === 1) options.onNote?.('The case names no CAD, so the walls are estimated from the mesh.');
  const { order = Math.max(2, modelOf(flowCase).geometryOrder(settings.degree, mesh.dimension)) } = settings;
  const { threads, onNote, onProgress, signal } = options;
  const { curve } = await import('../../curving/curve.js');
  const { mesh: curved, report } = await curve(mesh, {
    cad,
    cadScale: settings['cad-scale'],
    snap: settings.snap,
    walls: wallGroups(flowCase),
    order,
    threads,
    onNote,
    onProgress,
    signal,
  });
  return { mesh: curved, fit: { offCad: report.cad.offCad, straightened: report.straightened, validity: report } };
}
