import { cheapest, groupedBy } from '../../base/arrays.js';
import { pointAt } from '../../numerics/dense/vector.js';
import { DisjointSets } from '../../numerics/disjoint-sets.js';
import { boxAround, boxDiagonal } from '../../numerics/spatial/box-tree.js';

/** Of the connected pieces of a boundary, the largest is its outside and the others are holes. Tells if a node is on the outside. */
export function outermostPiece(points: Float64Array, faces: Int32Array[]): (node: number) => boolean {
  const sets = new DisjointSets(points.length / 3);
  for (const nodes of faces) for (const node of nodes) sets.join(nodes[0], node);
  const pieces = groupedBy(faces, ([node]) => sets.find(node));
  const outermost = cheapest(pieces, (own) => -boxDiagonal(boxAround(own.map(([node]) => pointAt(points, node)))));
  return (node) => outermost !== undefined && sets.find(node) === sets.find(outermost[0][0]);
}
