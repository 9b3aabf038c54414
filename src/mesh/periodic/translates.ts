/** Pairs of boundary groups that no periodic link or name announces. */
import { groupedBy, range } from '../../base/arrays.js';
import { move } from '../../numerics/dense/rigid.js';
import { distance, pointAt, separation } from '../../numerics/dense/vector.js';
import { boxAround, boxDiagonal } from '../../numerics/spatial/box-tree.js';
import { planeNormal } from '../measure.js';
import { Cells, type Mesh, type PeriodicLink } from '../mesh.js';
import { connectedPieces, faceSetOf, matchFaceSets } from './face-sets.js';
import { facesWhere } from './links.js';

/** A translate is exact if no vertex misses its place by more than this fraction of its shortest edge. */
const EXACT = 1e-4;

/** Links between the groups, or pieces of groups, that are exact translates and face away from each other. */
export function findTranslates(mesh: Mesh, outside: Mesh): PeriodicLink[] {
  const linked = new Set(
    mesh.periodic.filter((link) => link.dimension === outside.dimension).flatMap((link) => [link.image, link.source]),
  );
  const pieces = outside.groups
    .filter(({ dimension }) => dimension === outside.dimension)
    .flatMap(({ id }) =>
      connectedPieces(
        outside,
        facesWhere(outside, (entity) => entity.groups.includes(id) && !linked.has(entity.id)),
      ),
    );
  const candidates = groupedBy(pieces, (piece) => piece.length).filter((alike) => alike.length > 1);
  const normal = candidates.length > 0 ? planeNormal(mesh) : undefined;
  const links: PeriodicLink[] = [];
  for (const alike of candidates) {
    const sets = alike.map((piece) => {
      const set = faceSetOf(outside, piece, normal);
      const box = boxAround(set.points);
      return { ...set, piece, size: boxDiagonal(box), extents: range(3).map((c) => box[3 + c] - box[c]) };
    });
    const left = new Set(sets);
    for (const source of left) {
      left.delete(source);
      for (const image of left) {
        // Closed walls, such as two equal holes, face no way at all, and are no two sides of anything.
        const opposed = Math.hypot(...source.facing) > 0.1 * source.piece.length;
        if (!opposed || distance(source.extents, image.extents) > EXACT * source.size) continue;
        const match = matchFaceSets(source, image, normal, { turns: false });
        if (!match || !isExact(outside, image.piece, match)) continue;
        links.push({ dimension: outside.dimension, image: -1, source: -1, ...match });
        left.delete(image);
        break;
      }
    }
  }
  return links;
}

function isExact(
  outside: Mesh,
  image: number[],
  { transform, pairs }: Pick<PeriodicLink, 'transform' | 'pairs'>,
): boolean {
  const { points } = outside;
  const faces = new Cells(outside);
  const misses = new Map<number, number>();
  for (let k = 0; k < pairs.length; k += 2)
    misses.set(pairs[k], distance(move(transform, pointAt(points, pairs[k + 1])), pointAt(points, pairs[k])));
  return image.every((face) =>
    faces
      .verticesOf(face)
      .every(
        (vertex, k, all) => (misses.get(vertex) ?? 0) <= EXACT * separation(points, vertex, all.at(k - 1) as number),
      ),
  );
}
