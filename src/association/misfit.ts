/** What does not lie on the CAD: whether it ought to, and how far off it is. */

import { bucket, evenSample, groupedBy, range } from '../base/arrays.js';
import { memo } from '../base/memo.js';
import { formatPoint } from '../base/wording.js';
import type { Geometry, Patch } from '../cad/closest-point/geometry.js';
import type { Cad } from '../cad/model/model.js';
import { isCalledWall, meaningOf } from '../mesh/meanings.js';
import { boundingBox } from '../mesh/measure.js';
import { Cells, groupLabel, groupsOf, type Mesh } from '../mesh/mesh.js';
import { boundaryLabel } from '../mesh/topology/boundary.js';
import { dot, pointAt } from '../numerics/dense/vector.js';
import { boxAround, boxDiagonal } from '../numerics/spatial/box-tree.js';
import type { Blend } from './matching/blend.js';
import { ALIGNED } from './matching/contacts.js';
import type { Walls } from './matching/walls.js';
import { describeOffCad, type OffCad } from './off-cad.js';

/** A wall runs beside the CAD if most of it is within this fraction of its own extent. */
const BESIDE = 0.1;
const SAMPLES = 15;

/**
 * The elements that ought to be on the CAD and are not. A whole far field or plane that the CAD lacks is not among
 * them, nor is a whole group, unless it is named as a wall, or the CAD has a wall beside it that nothing else lies on, or is
 * damaged.
 */
export function findOffCad(
  walls: Walls,
  geometry: Geometry,
  { patches, unfitted, planes }: Blend,
  { isKept, isDamaged, wallNames = [] }: { isKept(element: number): boolean; isDamaged: boolean; wallNames?: string[] },
): number[] {
  const { surface, elements } = walls;
  const onPlanes = new Set(planes.flat());
  const isMatched = (element: number): boolean => patches[element].length > 0;
  const isLacking = (element: number): boolean =>
    !isMatched(element) && isKept(element) && !unfitted.has(element) && !onPlanes.has(element);
  const all = range(elements.count);
  const groupKey = (element: number): string => `${surface.entities[elements.entityOf(element)]?.groups ?? ''}`;
  const groupsOnCad = new Set(all.filter(isMatched).map(groupKey));
  const used = new Set(patches.flat().map((patch) => geometry.patches(surface.dimension)[patch]));

  const runsBeside = (wall: number[]): boolean => {
    const extent = boxDiagonal(boxAround(walls.verticesOf(wall).map((vertex) => pointAt(surface.points, vertex))));
    const sample = evenSample(wall, SAMPLES);
    const beside = sample.filter((element) => {
      const point = pointAt(surface.points, elements.verticesOf(element)[0]);
      const foot = geometry.closest(surface.dimension, point, BESIDE * extent, (own) => !used.has(own.patch));
      return foot && Math.abs(dot(foot.direction, walls.directionOf(element))) > ALIGNED;
    });
    return beside.length > 0.7 * sample.length;
  };
  const isFlat = (wall: number[]): boolean =>
    wall.every((element) => Math.abs(dot(walls.directionOf(element), walls.directionOf(wall[0]))) > 1 - 1e-8);
  // Without groups, only what touches the fitted walls can belong with them.
  const touchesCad = (element: number): boolean => bucket(walls.neighbours, element).some(isMatched);
  const isNamedWall = memo((entity: number): boolean =>
    (entity < 0 ? [] : groupsOf(surface, entity)).some(
      (group) =>
        isCalledWall(groupLabel(group)) ||
        wallNames.includes(groupLabel(group)) ||
        meaningOf(surface, group)?.role === 'body',
    ),
  );
  const belongsWithCad = (element: number): boolean =>
    isNamedWall(elements.entityOf(element)) ||
    (isDamaged && touchesCad(element)) ||
    (groupsOnCad.has(groupKey(element)) && (groupKey(element) !== '' || touchesCad(element)));
  const lacking = walls
    .through(all.filter(isLacking), isLacking)
    .filter((wall) => !walls.isInner(wall[0]) && ((!isFlat(wall) && wall.some(belongsWithCad)) || runsBeside(wall)));
  // The facets of a wall that lies on chords are planes too, but they meet one another at slight folds.
  const faceted = walls
    .through([...onPlanes], (element) => onPlanes.has(element))
    .filter((wall) => !walls.isInner(wall[0]) && !isFlat(wall) && (wall.some(belongsWithCad) || runsBeside(wall)));
  return [...unfitted, ...lacking.flat(), ...faceted.flat()];
}

/** For some elements of a skin, group by group, the node that is farthest from the CAD. The farthest group is first. */
export function measureOffCad(
  surface: Mesh,
  geometry: Geometry,
  members: number[],
  isCad = (_: Patch) => true,
): OffCad[] {
  const elements = new Cells(surface);
  const names = new Map<number, string>();
  const nameOf = (element: number): string => {
    const entity = elements.entityOf(element);
    if (!names.has(entity)) names.set(entity, boundaryLabel(surface, entity));
    return names.get(entity) as string;
  };
  return groupedBy(members, nameOf)
    .map((own) => {
      const cells = [...new Set(own.map((element) => elements.idOf(element)))];
      const found: OffCad = { name: nameOf(own[0]), faces: own.length, distance: -1, at: [], cells };
      for (const node of new Set(own.flatMap((element) => [...elements.nodesOf(element)]))) {
        const at = pointAt(surface.points, node);
        const distance = geometry.closest(surface.dimension, at, Infinity, ({ patch }) => isCad(patch))?.distance ?? 0;
        if (distance > found.distance) Object.assign(found, { distance, at });
      }
      return found;
    })
    .sort((a, b) => b.distance - a.distance);
}

export function describeMisfit(surface: Mesh, geometry: Geometry, cad: Cad, snap: number | undefined): string {
  const patches = geometry.patches(surface.dimension);
  if (patches.length === 0)
    return `${cad.name}: it has ${surface.dimension === 2 ? 'curves only, and this mesh needs faces. Export the surfaces too' : 'no curves, which a 2D mesh needs'}.`;
  const groups = measureOffCad(surface, geometry, range(new Cells(surface).count));
  const { low, high } = boundingBox(surface.points);
  const box = boxAround(patches.flatMap((patch) => [patch.box.slice(0, 3), patch.box.slice(3)]));
  return [
    `${cad.name}: this CAD fits no part of the mesh${snap === undefined ? '' : ` within --snap ${snap}`}. In distance from it, the boundary is off: ${describeOffCad(groups, 12)}.`,
    `The mesh spans ${formatPoint(low)} to ${formatPoint(high)}, and the CAD about ${formatPoint(box.slice(0, 3))} to ${formatPoint(box.slice(3))}.`,
    ...(cad.losses ?? []),
    'Check that the two files belong together and lie in the same place, or give --cad-scale.',
    'If they do, --snap D lets vertices move up to D to reach the CAD. Or leave out --cad, to curve the mesh through its own vertices.',
  ].join('\n');
}

export function describeNeededLoss(surface: Mesh, geometry: Geometry, cad: Cad, offCad: number[]): string {
  return [
    ...(cad.losses ?? []),
    `The mesh needs what was lost. Off the rest of the CAD are ${describeOffCad(measureOffCad(surface, geometry, offCad))}. Export the geometry again.`,
  ].join('\n');
}
