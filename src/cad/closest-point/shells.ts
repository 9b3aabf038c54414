/** The sets of faces that hang together by their edges. */
import { groupedBy, range } from '../../base/arrays.js';
import { distance } from '../../numerics/dense/vector.js';
import { DisjointSets } from '../../numerics/disjoint-sets.js';
import { boxDiagonal } from '../../numerics/spatial/box-tree.js';
import type { CadShape } from '../model/model.js';
import { middlesOfTrims } from './face-samples.js';
import { closestAmong, type Geometry } from './geometry.js';

export interface Shell {
  faces: number[];
  /** The edges that only one face meets. A closed shell has none. */
  freeEdges: number[];
  /** Whether more than two faces meet at one of its edges. */
  branches: boolean;
}

/** A trim runs along an edge if its middle is this near, as a share of the edge's size. */
const ON_EDGE = 0.005;

export function shellsOf({ faces, edges }: CadShape, geometry: Geometry): Shell[] {
  const [sets, users] = [new DisjointSets(faces.length), edges.map((): number[] => [])];
  for (const [face, { edges: own }] of faces.entries())
    for (const edge of own) {
      users[edge].push(face);
      sets.join(users[edge][0], face);
    }
  // A seam has one face, two of whose trims run along it.
  const isFree = (edge: number): boolean => {
    if (users[edge].length !== 1) return false;
    const patch = geometry.edges[edge];
    const reach = ON_EDGE * boxDiagonal(patch.box);
    const face = faces[users[edge][0]];
    // The two sides of a narrow strip are as near, but each has an edge of its own.
    const own = face.edges.map((other) => geometry.edges[other]);
    const middles = middlesOfTrims(face).filter((point) => closestAmong(own, point, reach)?.patch === patch);
    return !middles.some((point, k) => middles.slice(0, k).some((other) => distance(point, other) <= reach));
  };
  return groupedBy(range(faces.length), (face) => sets.find(face)).map((own) => {
    const itsEdges = [...new Set(own.flatMap((face) => faces[face].edges))];
    return {
      faces: own,
      freeEdges: itsEdges.filter(isFree),
      branches: itsEdges.some((edge) => users[edge].length > 2),
    };
  });
}
