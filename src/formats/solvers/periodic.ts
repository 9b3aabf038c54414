/** A mesh's periodic faces, for the solvers that pair them anew. */
import { groupedBy } from '../../base/arrays.js';
import { Cells, type Group, groupLabel, groupsOf, type Mesh, type PeriodicLink } from '../../mesh/mesh.js';
import { completeLinks } from '../../mesh/periodic/links.js';
import { pairFaces } from '../../mesh/periodic/orbits.js';
import { boundarySides, facesOnSides } from '../../mesh/topology/boundary.js';
import { connect } from '../../mesh/topology/topology.js';
import { isTranslation } from '../../numerics/dense/rigid.js';
import { DisjointSets } from '../../numerics/disjoint-sets.js';
import { facesBySide } from './faces.js';
import { sizesOfFaceGroups } from './groups.js';
import type { Voice } from './solver.js';

/** Two motions are one if they agree to this share of their size. */
const SAME_MOTION = 1e-4;

/** Faces of one group, each with its image in another, or in the same. They go by their numbers among the faces. */
export interface PeriodicSides {
  isTranslation: boolean;
  groups: [Group | undefined, Group | undefined];
  faces: [number[], number[]];
}

/** Those of the mesh's links, and of the groups that are named as periodic. */
export function periodicityOf(mesh: Mesh): { links: PeriodicLink[]; sides: PeriodicSides[] } {
  const topology = connect(mesh);
  const outer = boundarySides(mesh, topology).filter((side) => topology.across[side] < 0);
  const outside = facesOnSides(mesh, topology, outer);
  const links = completeLinks(mesh, outside);
  const pairs = pairFaces(outside, links);
  if (pairs.length === 0) return { links, sides: [] };
  const faceOn = facesBySide(mesh);
  const groupOf = (face: number): Group | undefined => {
    const entity = topology.faceEntity[outer[face]];
    return entity < 0 ? undefined : groupsOf(mesh, entity)[0];
  };
  // The links of one pair of sides may differ in their last digits, and in which side is the image.
  const motions: number[][] = [];
  const keyed = pairs.map(({ link: { transform }, source, image }) => {
    const [a, b] = [groupOf(source)?.id ?? 0, groupOf(image)?.id ?? 0];
    const isReversed = isTranslation(transform) && a > b;
    const motion = transform.map((value, k) => (isReversed && k % 4 === 3 && k < 12 ? -value : value));
    const size = Math.max(...[3, 7, 11].map((k) => Math.abs(motion[k])));
    const isSame = (other: number[]): boolean =>
      other.every((value, k) => Math.abs(value - motion[k]) <= SAME_MOTION * (k % 4 === 3 ? size : 1));
    const index = motions.findIndex(isSame) + 1 || motions.push(motion);
    const ends = isReversed ? [image, source] : [source, image];
    return { key: `${index} ${ends.map((face) => groupOf(face)?.id)}`, motion, ends };
  });
  const sides = groupedBy(keyed, ({ key }) => key).map((alike): PeriodicSides => {
    const [source, image] = [0, 1].map((end) => alike.flatMap(({ ends }) => faceOn.get(outer[ends[end]]) ?? []));
    const [{ motion, ends }] = alike;
    return {
      isTranslation: isTranslation(motion),
      groups: [groupOf(ends[0]), groupOf(ends[1])],
      faces: [source, image],
    };
  });
  return { links, sides };
}

export function refuseRotations(mesh: Mesh, voice: Voice, sides = periodicityOf(mesh).sides): Mesh {
  const turned = sides.find(({ isTranslation: isShifted }) => !isShifted);
  if (turned)
    voice.refuse(
      `it takes only translations between periodic sides, and ${namesOf(turned)} are joined by a rotation. Mesh the whole ring`,
    );
  return mesh;
}

export const namesOf = ({ groups }: { groups: (Group | undefined)[] }): string =>
  [...new Set(groups)].map((group) => `"${group ? groupLabel(group) : '(no group)'}"`).join(' and ');

/** Tells whether each of two periodic sides is the whole of a group. */
export function ownGroupsTest(mesh: Mesh): (sides: PeriodicSides) => boolean {
  const sizes = sizesOfFaceGroups(mesh);
  return ({ groups, faces }) => groups.every((group, end) => group && sizes.get(group.id) === faces[end].length);
}

/** How many cells lie between the periodic sides where they are fewest: 1, 2, or 3 for any more. */
export function cellsAcrossPeriod(mesh: Mesh, links: PeriodicLink[]): number {
  const [images, isPaired] = [new DisjointSets(mesh.nodeIds.length), new Uint8Array(mesh.nodeIds.length)];
  for (const { pairs } of links) {
    for (let k = 0; k < pairs.length; k += 2) images.join(pairs[k], pairs[k + 1]);
    for (const node of pairs) isPaired[node] = 1;
  }
  /** For a vertex and a set of images, the one of them that an edge joins it to. */
  const joined = new Map<string, number>();
  let fewest = 3;
  for (const { shape, nodes, width } of links.length > 0 ? new Cells(mesh).blocks : []) {
    for (let at = 0; at < nodes.length; at += width) {
      for (const { vertices } of shape.parts[1]) {
        for (const end of [0, 1]) {
          const [from, to] = [nodes[at + vertices[end]], nodes[at + vertices[1 - end]]];
          if (images.find(from) === images.find(to)) return 1;
          if (isPaired[from] || !isPaired[to]) continue;
          const key = `${from} ${images.find(to)}`;
          if ((joined.get(key) ?? to) !== to) fewest = 2;
          joined.set(key, to);
        }
      }
    }
  }
  return fewest;
}
