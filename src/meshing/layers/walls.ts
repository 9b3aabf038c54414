/** Which faces get layers, and how they are turned. */

import { bucketed, groupedBy, largest, range } from '../../base/arrays.js';
import { CamberError } from '../../base/errors.js';
import { memo } from '../../base/memo.js';
import { formatList } from '../../base/wording.js';
import type { ConnectedMesh } from '../../fitted/fitted.js';
import { planeNormal } from '../../mesh/measure.js';
import { Cells, groupLabel, groupsOf, type Mesh, type PeriodicLink } from '../../mesh/mesh.js';
import { boundaryLabel, isCalledWall } from '../../mesh/topology/boundary.js';
import { sideNodes } from '../../mesh/topology/topology.js';
import { cross, pointAt, subtract, unit, type Vector } from '../../numerics/dense/vector.js';
import { DisjointSets } from '../../numerics/disjoint-sets.js';
import { boxAround, boxDiagonal } from '../../numerics/spatial/box-tree.js';
import { lagrange } from '../../reference/lagrange.js';
import { nodePoints } from '../../reference/lattice.js';
import type { Shape } from '../../reference/shapes.js';

const NO_WALL = /in(let|flow)|out(let|flow)|far|free|sym|periodic|cyclic/i;

/** The sides in the named groups. Without names: in those called wall, or else round holes, or else wherever no flow passes. */
export function wallSides({ mesh, topology, skin }: ConnectedMesh, names: string[] | undefined): number[] {
  const { across, faceEntity } = topology;
  const all = [...(skin.sides ?? [])];
  const labels = mesh.entities.map((_, entity) => groupsOf(mesh, entity).map(groupLabel));
  const namesOf = (side: number): string[] => labels[faceEntity[side]] ?? [];
  const outside = all.filter((side) => across[side] < 0);
  const periodic = new Set(
    mesh.periodic.flatMap(({ dimension, image, source }) => (dimension === mesh.dimension - 1 ? [image, source] : [])),
  );
  const isPeriodic = (side: number): boolean => periodic.has(mesh.entities[faceEntity[side]]?.id);
  if (names) {
    const known = [...new Set(all.flatMap(namesOf))];
    const unknown = names.find((name) => !known.includes(name));
    if (unknown !== undefined)
      throw new CamberError(
        `--walls: no boundary group is called "${unknown}". The mesh has ${formatList(known, 20) || 'none'}.`,
      );
    const chosen = all.filter((side) => namesOf(side).some((name) => names.includes(name)));
    const baffle = chosen.find((side) => across[side] >= 0 || isPeriodic(side));
    if (baffle !== undefined)
      throw new CamberError(
        `--walls: "${boundaryLabel(mesh, faceEntity[baffle])}" has cells on both sides or is periodic, and layers stand only on the outside of a mesh.`,
      );
    return chosen;
  }
  const named = outside.filter((side) => !isPeriodic(side) && namesOf(side).some(isCalledWall));
  if (named.length > 0) return named;
  const isSolid = (side: number): boolean => !namesOf(side).some((name) => NO_WALL.test(name)) && !isPeriodic(side);
  const walls = [holes(mesh, outside), outside].map((own) => own.filter(isSolid)).find((own) => own.length > 0);
  if (!walls) throw new CamberError('No boundary of this mesh is named like a wall. Name the walls with --walls.');
  return walls;
}

/** The links that a layer on some walls can keep: between other sides that the walls meet alike, and within the walls. */
export function linksAtWalls(walls: Cells, links: PeriodicLink[]): { beside: PeriodicLink[]; within: PeriodicLink[] } {
  const nodes = new Set(links.length > 0 ? walls.blocks.flatMap((block) => [...block.nodes]) : []);
  const within = links.filter(({ pairs }) => pairs.every((node) => nodes.has(node)));
  const isAlike = ({ pairs }: PeriodicLink): boolean =>
    pairs.every((node, k) => nodes.has(node) === nodes.has(pairs[k ^ 1]));
  return { beside: links.filter((link) => !within.includes(link) && isAlike(link)), within };
}

/** The connected pieces of the boundary, other than the largest. */
function holes(mesh: Mesh, sides: number[]): number[] {
  const cells = new Cells(mesh);
  const nodesOf = (side: number): Int32Array => sideNodes(cells, mesh.order, side);
  const sets = new DisjointSets(mesh.nodeIds.length);
  for (const nodes of sides.map(nodesOf)) for (const node of nodes) sets.join(nodes[0], node);
  const pieces = groupedBy(sides, (side) => sets.find(nodesOf(side)[0]));
  const sizes = pieces.map((own) => boxDiagonal(boxAround(own.map((side) => pointAt(mesh.points, nodesOf(side)[0])))));
  const inner = new Set(pieces.filter((_, k) => k !== sizes.indexOf(Math.max(...sizes))).flat());
  return sides.filter((side) => inner.has(side));
}

const derivativesAtNodes = memo((shape: Shape, order: number): Float64Array[][] =>
  nodePoints(shape, order).map((point) => lagrange(shape, order, point).derivatives),
);

/** An element's tangents along its reference axes, from the derivatives of its basis at a point. */
export function tangentsAt(points: Float64Array, nodes: ArrayLike<number>, derivatives: Float64Array[]): Vector[] {
  const origin = 3 * nodes[0];
  return derivatives.map((weights) => {
    let x = 0;
    let y = 0;
    let z = 0;
    for (let k = 1; k < weights.length; k++) {
      const at = 3 * nodes[k];
      x += weights[k] * (points[at] - points[origin]);
      y += weights[k] * (points[at + 1] - points[origin + 1]);
      z += weights[k] * (points[at + 2] - points[origin + 2]);
    }
    return [x, y, z];
  });
}

/** From the tangents of an outer face: its normal into the mesh, as long as the area that they span. */
export type Inward = (tangents: Vector[]) => Vector;

export function inwardIn(mesh: Mesh): Inward {
  const normal = planeNormal(mesh);
  return ([first, second]) => (normal ? cross(normal, first) : cross(second, first));
}

/** At each corner of a straight face, its normal into the mesh, as long as the area that the corner's edges span. */
export function cornerNormals(corners: Vector[], inward: Inward): Vector[] {
  const { length } = corners;
  if (length === 2) return range(2).map(() => inward([subtract(corners[1], corners[0])]));
  return corners.map((corner, k) =>
    inward([subtract(corners[(k + 1) % length], corner), subtract(corners[(k + length - 1) % length], corner)]),
  );
}

/** Gives, for a node of some outer faces, the unit normal of each curved face there. */
export function normalsAtNodes(mesh: Mesh, faces: Cells): (node: number) => Vector[] {
  const inward = inwardIn(mesh);
  const derivatives = faces.blocks.map(({ shape }) => derivativesAtNodes(shape, mesh.order));
  const widest = largest(faces.blocks.map(({ width }) => width));
  // A use of a node is widest × face + its place in the face.
  const { start, items } = bucketed(mesh.nodeIds.length, (put) => {
    for (const { nodes, width, first } of faces.blocks)
      for (let at = 0; at < nodes.length; at++)
        put(nodes[at], widest * (first + Math.floor(at / width)) + (at % width));
  });
  return (node) => {
    const normals: Vector[] = [];
    for (let at = start[node]; at < start[node + 1]; at++) {
      const face = Math.floor(items[at] / widest);
      const own = derivatives[faces.blockIndexOf(face)][items[at] % widest];
      normals.push(unit(inward(tangentsAt(mesh.points, faces.nodesOf(face), own))));
    }
    return normals;
  };
}
