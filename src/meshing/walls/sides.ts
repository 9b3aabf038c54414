/** The walls of a mesh, as sides of its cells. */
import { usesOfParts } from '../../association/skin.js';
import { bucket, groupedBy, range } from '../../base/arrays.js';
import { CamberError } from '../../base/errors.js';
import { memo, once } from '../../base/memo.js';
import type { ConnectedMesh } from '../../fitted/fitted.js';
import { meaningOf, roleOf } from '../../mesh/meanings.js';
import { Cells, groupLabel, groupsOf } from '../../mesh/mesh.js';
import { plainNamer } from '../../mesh/plain-names.js';
import { boundaryLabel, boundarySides, facesOnSides } from '../../mesh/topology/boundary.js';
import { outermostPiece } from '../../mesh/topology/pieces.js';
import { cellOfSide, faceOfSide, sideNodes } from '../../mesh/topology/topology.js';
import { dot, pointAt, unit } from '../../numerics/dense/vector.js';
import { DisjointSets } from '../../numerics/disjoint-sets.js';
import { cornerNormals, inwardIn } from '../layers/normals.js';
import { type Boundary, chooseWalls, NO_WALLS, type WallChoice } from './choose.js';
import { chooseFluid, type FluidOptions } from './fluid.js';

export interface WallOptions extends FluidOptions {
  /** The groups that count as walls. Unless given they are chosen by type, name and shape, and the report says how. */
  walls?: string[];
}

export interface WallSides extends WallChoice<number> {
  /** For each entity of cells, whether it is in a fluid. */
  isFluid: boolean[];
  /** The names of the regions that hold a fluid; null if all do, or if a wall lies in another. */
  fluid: string[] | null;
  /** The fluids that have an interface with another. */
  meetingFluids: string[];
}

/** A boundary is in line with a wall if it turns from it by less than this angle. */
export const IN_LINE = Math.PI / 4;

/** Triangles come before quadrilaterals, as `facesOnSides` needs. */
export function wallSides({ mesh, topology, skin, regions }: ConnectedMesh, options: WallOptions): WallSides {
  const { across, faceEntity } = topology;
  const cells = new Cells(mesh);
  const named = mesh.groups
    .filter(({ dimension }) => dimension === mesh.dimension)
    .map((group) => ({
      group,
      name: groupLabel(group),
      role: meaningOf(mesh, group)?.role,
      aliases: meaningOf(mesh, group)?.plain,
    }));
  const fluid = [...chooseFluid(named, options.fluid, '--fluid')];
  const [isAllFluid, fluidGroups] = [fluid.length === named.length, new Set(fluid.map(({ group }) => group))];
  const isFluid = mesh.entities.map(
    (_, entity) => isAllFluid || groupsOf(mesh, entity).some((group) => fluidGroups.has(group)),
  );
  const periodic = new Set(
    mesh.periodic.flatMap(({ dimension, image, source }) => (dimension === mesh.dimension - 1 ? [image, source] : [])),
  );
  const groupsAt = memo((entity: number) => (entity < 0 ? [] : groupsOf(mesh, entity)));
  const boundaryOf = memo(
    (entity: number, plain: string, isWetted: boolean, beyond: Boundary['beyond']): Boundary => ({
      names: groupsAt(entity).map(groupLabel),
      role: entity < 0 ? undefined : roleOf(mesh, entity),
      isPeriodic: periodic.has(mesh.entities[entity]?.id),
      ...{ plain, isWetted, beyond },
    }),
  );
  const verticesOf = (side: number): Int32Array =>
    sideNodes(cells, mesh.order, side).subarray(0, faceOfSide(cells, side).vertices.length);
  const plainOf = mesh.meanings && options.walls && plainNamer(mesh);
  const describe = (side: number): Boundary => {
    const [own, other] = [side, across[side]].map((at) => (at < 0 ? -1 : cells.entityOf(cellOfSide(at))));
    const beyond =
      other < 0 ? 'nothing' : regions[own] === regions[other] ? 'itself' : isFluid[other] ? 'fluid' : 'solid';
    const plain =
      plainOf &&
      groupsAt(faceEntity[side])
        .map((group) => plainOf(group, verticesOf(side)))
        .find(Boolean);
    return boundaryOf(faceEntity[side], plain || '', isFluid[own], beyond);
  };
  // A fitted mesh's skin may have lost the interfaces that are in no group.
  const listed = isAllFluid ? [...(skin.sides ?? [])] : boundarySides(mesh, topology);
  const described = new Map<number, Boundary>();
  for (const first of listed)
    for (let side = first; side >= 0 && !described.has(side); side = across[side]) described.set(side, describe(side));
  const parts = [...described.keys()];
  const isOutermost = once(() => outermostPiece(mesh.points, parts.filter((side) => across[side] < 0).map(verticesOf)));
  const choice = chooseWalls(
    {
      parts,
      describe: (side) => described.get(side) as Boundary,
      isHole: (side) => !isOutermost()(verticesOf(side)[0]),
      source: '--walls',
    },
    options.walls,
  );
  if (choice.walls.length === 0) throw new CamberError(NO_WALLS);
  const meeting = [...described].flatMap(([side, { isWetted, beyond }]) =>
    isWetted && beyond === 'fluid' ? [cells.entityOf(cellOfSide(side))] : [],
  );
  return {
    ...choice,
    isFluid,
    fluid:
      isAllFluid || choice.walls.some((side) => !described.get(side)?.isWetted) ? null : fluid.map(({ name }) => name),
    meetingFluids: [...new Set(meeting.flatMap((entity) => groupsAt(entity).map(groupLabel)))],
  };
}

export const labelsOfSides = ({ mesh, topology }: ConnectedMesh, sides: number[]): string[] => [
  ...new Set([...new Set(sides.map((side) => topology.faceEntity[side]))].map((entity) => boundaryLabel(mesh, entity))),
];

export function trianglesFirst(cells: Cells, sides: number[]): number[] {
  const corners = (side: number): number => faceOfSide(cells, side).vertices.length;
  return sides.toSorted((a, b) => corners(a) - corners(b));
}

/** The smooth pieces of the `slipping` sides that continue the walls along most of the rim that they share with them. */
export function sidesInLine({ mesh, topology }: ConnectedMesh, walls: number[], slipping: number[]): number[] {
  if (slipping.length === 0) return [];
  const [sides, isWall] = [trianglesFirst(new Cells(mesh), [...walls, ...slipping]), new Set(walls)];
  const surface = facesOnSides(mesh, topology, sides);
  const [faces, inward, ridges] = [new Cells(surface), inwardIn(mesh), usesOfParts(surface, mesh.dimension - 2)];
  const normals = sides.map((_, face) =>
    unit(
      cornerNormals(
        Array.from(faces.verticesOf(face), (vertex) => pointAt(mesh.points, vertex)),
        inward,
      )[0],
    ),
  );
  const [pieces, votes] = [new DisjointSets(sides.length), new Int32Array(sides.length)];
  for (let ridge = 0; ridge + 1 < ridges.start.length; ridge++) {
    const pair = Array.from(bucket(ridges, ridge), (use) => use >> 2);
    const [first, second] = pair.filter((face) => !isWall.has(sides[face]));
    if (pair.length !== 2 || first === undefined) continue;
    const isInLine = dot(normals[pair[0]], normals[pair[1]]) > Math.cos(IN_LINE);
    // In a plane a piece has two ends, and one in line is enough.
    if (second === undefined) votes[first] += isInLine ? 1 : 2 - mesh.dimension;
    else if (isInLine) pieces.join(first, second);
  }
  return groupedBy(range(sides.length), (face) => pieces.find(face))
    .filter((piece) => piece.reduce((total, face) => total + votes[face], 0) > 0)
    .flatMap((piece) => piece.map((face) => sides[face]));
}
