/** How well a mesh's boundary fits the CAD, group by group. */

import { type Association, isOnGeometry } from '../association/association.js';
import { measureOffCad } from '../association/misfit.js';
import type { OffCad } from '../association/off-cad.js';
import { skinMesh } from '../association/skin.js';
import { cheapest, range } from '../base/arrays.js';
import { memo } from '../base/memo.js';
import { openGeometry } from '../cad/closest-point/shared-geometry.js';
import type { FittedMesh } from '../fitted/fitted.js';
import { centreOfNodes } from '../mesh/measure.js';
import { Cells, type Mesh } from '../mesh/mesh.js';
import { boundaryLabel } from '../mesh/topology/boundary.js';
import { cellOfSide } from '../mesh/topology/topology.js';
import { separation } from '../numerics/dense/vector.js';
import type { FaceFits } from './face-fits.js';

/** Distances are in the mesh's units and angles in degrees. All are the largest found, except the mean. */
interface Fit {
  faces: number;
  nodeDistance: number;
  /** Between the nodes, at the centres of the sub-cells that they make. */
  distance: number;
  meanDistance: number;
  /** Between the mesh's normal and the CAD's. */
  nodeAngle: number;
  angle: number;
}

export interface CadFit extends Fit {
  groups: (Fit & { name: string })[];
  /** All boundary faces that are not on the CAD. The figures leave them out, except for those in `offCad`. */
  notOnCad: { name: string; faces: number }[];
  /** Those that ought to be on it, such as part of a wall whose rest is. Their distances count in the figures. */
  offCad: OffCad[];
}

type Walled = Pick<FittedMesh, 'mesh' | 'association'>;

const noFit = (): Fit => ({ faces: 0, nodeDistance: 0, distance: 0, meanDistance: 0, nodeAngle: 0, angle: 0 });

function merge(into: Fit, other: Fit): Fit {
  into.faces += other.faces;
  into.meanDistance += ((other.meanDistance - into.meanDistance) * other.faces) / (into.faces || 1);
  into.nodeDistance = Math.max(into.nodeDistance, other.nodeDistance);
  into.distance = Math.max(into.distance, other.distance);
  into.nodeAngle = Math.max(into.nodeAngle, other.nodeAngle);
  into.angle = Math.max(into.angle, other.angle);
  return into;
}

/** The figures of each group, from those of its faces. */
export function summariseFit({ mesh, association }: Walled, fits: FaceFits): CadFit {
  const elements = new Cells(skinMesh(mesh, association.skin));
  const label = memo((entity: number) => boundaryLabel(mesh, entity));
  const groups = new Map<string, Fit>();
  const { distance, meanDistance, angle, nodeDistance, nodeAngle } = fits;
  for (let element = 0; element < elements.count; element++) {
    if (!isOnGeometry(association, association.elementSite[element])) continue;
    const name = label(elements.entityOf(element));
    if (!groups.has(name)) groups.set(name, noFit());
    merge(groups.get(name) as Fit, {
      faces: 1,
      nodeDistance: nodeDistance[element],
      distance: distance[element],
      meanDistance: meanDistance[element],
      nodeAngle: nodeAngle[element],
      angle: angle[element],
    });
  }
  const { notOnCad, offCad } = lacksOf({ mesh, association });
  for (const { name, distance: off } of offCad)
    groups.set(name, merge(groups.get(name) ?? noFit(), { ...noFit(), distance: off, nodeDistance: off }));
  return {
    ...[...groups.values()].reduce(merge, noFit()),
    groups: [...groups].map(([name, fit]) => ({ name, ...fit })),
    notOnCad,
    offCad,
  };
}

/** The faces that are not on the CAD. */
export function lacksOf({ mesh, association }: Walled): Pick<CadFit, 'notOnCad' | 'offCad'> {
  const elements = new Cells(skinMesh(mesh, association.skin));
  const label = memo((entity: number) => boundaryLabel(mesh, entity));
  const lacking = new Map<string, number>();
  for (let element = 0; element < elements.count; element++) {
    if (isOnGeometry(association, association.elementSite[element])) continue;
    const name = label(elements.entityOf(element));
    lacking.set(name, (lacking.get(name) ?? 0) + 1);
  }
  return { notOnCad: [...lacking].map(([name, faces]) => ({ name, faces })), offCad: offCadOf(mesh, association) };
}

/** How far the walls that ought to be on the CAD, and are not, lie from it. */
export function offCadOf(mesh: Mesh, association: Association): OffCad[] {
  if (association.offCad.length === 0) return [];
  const geometry = openGeometry(association.geometry);
  const standIns = new Set(
    association.sites.flatMap(({ standsIn, dimension, patches }) =>
      standsIn ? patches.map((patch) => geometry.patches(dimension)[patch]) : [],
    ),
  );
  return measureOffCad(skinMesh(mesh, association.skin), geometry, association.offCad, (patch) => !standIns.has(patch));
}

function facesWithGapsOver({ mesh, association }: Walled, { distance: gaps }: FaceFits, limit: number) {
  const elements = new Cells(skinMesh(mesh, association.skin));
  // On geometry that the faces can follow exactly, gaps are only rounding.
  const isReal = (element: number): boolean =>
    gaps[element] > 1e-7 * separation(mesh.points, elements.nodeOf(element, 0), elements.nodeOf(element, 1));
  return { elements, faces: range(gaps.length).filter((element) => gaps[element] > limit && isReal(element)) };
}

export function cellsWithGapsOver(walled: Walled, fits: FaceFits, limit: number): Set<number> {
  const { sides } = walled.association.skin;
  const { faces } = facesWithGapsOver(walled, fits, limit);
  return new Set(faces.map((element) => (sides ? cellOfSide(sides[element]) : element)));
}

export interface Straying {
  faces: number;
  /** The largest gap, and the middle of its face. */
  distance: number;
  at: number[] | null;
  /** The numbers of the cells on those faces. */
  cells: number[];
}

export function strayingOf(walled: Walled, fits: FaceFits, limit: number): Straying {
  if (limit === Infinity) return { faces: 0, distance: 0, at: null, cells: [] };
  const { elements, faces } = facesWithGapsOver(walled, fits, limit);
  const gaps = fits.distance;
  const worst = cheapest(faces, (element) => -gaps[element]);
  return {
    faces: faces.length,
    distance: worst === undefined ? 0 : gaps[worst],
    at: worst === undefined ? null : centreOfNodes(walled.mesh.points, elements.verticesOf(worst)),
    cells: [...new Set(faces.map((element) => elements.idOf(element)))],
  };
}
