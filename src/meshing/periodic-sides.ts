/** Which sides of the geometry are periodic images of each other, before there is a mesh. */
import { cheapest, groupedBy, range, sharedCopy } from '../base/arrays.js';
import { CamberError } from '../base/errors.js';
import type { Listener } from '../base/progress.js';
import { formatList, formatPoint } from '../base/wording.js';
import { Cells, type Mesh, type PeriodicLink } from '../mesh/mesh.js';
import { isCalledPeriodic, pairByName } from '../mesh/periodic/by-name.js';
import { type FaceSet, matchFaceSets } from '../mesh/periodic/face-sets.js';
import { matchTolerance } from '../mesh/periodic/orbits.js';
import { type Motion, move } from '../numerics/dense/rigid.js';
import { distance, pointAt, setPoint, type Vector } from '../numerics/dense/vector.js';
import { DisjointSets } from '../numerics/disjoint-sets.js';
import { BoxTree, boxAround } from '../numerics/spatial/box-tree.js';

/** The motion takes the source to the image. */
export interface Images<Side> {
  source: Side;
  image: Side;
  motion: Motion;
}

/** The outside of a domain: its curves in a plane, or its faces. */
export interface Outside<Piece> {
  file: string;
  pieces: Piece[];
  /** A piece's group, then any plain name. */
  namesOf(piece: Piece): string[];
  /** Pieces that share one of these hang together. */
  cornersOf(piece: Piece): unknown[];
  /** Points that a motion must take to those of the other side, and the sum of the outward normals. */
  landmarksOf(side: Piece[]): Omit<FaceSet, 'vertices'>;
  /** Whether the sides agree between their landmarks too. */
  fits(images: Images<Piece[]>): boolean;
  /** That of the plane. */
  normal?: Vector;
}

/** The pairs that are `named`, and those among the other groups whose names call them periodic. */
export function pairSides<Piece>(
  outside: Outside<Piece>,
  { periodic: named = [], onNote }: Listener & { periodic?: string[][] },
): Images<Piece[]>[] {
  const { file, pieces, namesOf, normal } = outside;
  const sideOf = (name: string, own: Piece[]): FaceSet & { name: string; pieces: Piece[] } => {
    const { points, facing } = outside.landmarksOf(own);
    return { name, pieces: own, points, facing, vertices: range(points.length) };
  };
  const linksOf = (
    source: { pieces: Piece[] },
    image: { pieces: Piece[] },
    { transform }: { transform: Motion },
  ): Images<Piece[]>[] => [{ source: source.pieces, image: image.pieces, motion: transform }].filter(outside.fits);
  const choices = `The outer boundaries are ${formatList([...new Set(pieces.map((piece) => namesOf(piece)[0]))], 20)}.`;
  const taken = new Set<Piece>();
  const asked = [...new Map(named.map((pair) => [pair.toSorted().join(), pair])).values()].flatMap((pair) => {
    const [source, image] = pair.map((name) => {
      const own = pieces.filter((piece) => namesOf(piece).includes(name));
      if (own.length === 0) throw new CamberError(`${file}: --periodic: no boundary is called "${name}". ${choices}`);
      if (own.some((piece) => taken.has(piece)))
        throw new CamberError(
          `${file}: --periodic: "${name}" is named twice, and a side has only one image. ${choices}`,
        );
      for (const piece of own) taken.add(piece);
      return sideOf(name, own);
    });
    const match = matchFaceSets(source, image, normal);
    const links = match ? linksOf(source, image, match) : [];
    if (links.length > 0) return links;
    throw new CamberError(
      `${file}: --periodic: no translation or rotation takes "${pair[0]}" onto "${pair[1]}"${normal ? '' : ', face by face and edge by edge'}. ${choices}`,
    );
  });
  const called = pieces.filter((piece) => !taken.has(piece) && isCalledPeriodic(namesOf(piece)[0]));
  const { links, lonely } = pairByName<ReturnType<typeof sideOf>, Images<Piece[]>>(
    groupedBy(called, (piece) => namesOf(piece)[0]).map((own) => sideOf(namesOf(own[0])[0], own)),
    {
      piecesOf: (side) => connected(side.pieces, outside.cornersOf).map((own) => sideOf(side.name, own)),
      linksOf,
      normal,
    },
  );
  for (const name of lonely)
    onNote?.(
      `"${name}" is named as periodic, but no other such side has its shape, so it is meshed on its own and has no link.`,
    );
  return [...asked, ...links];
}

function connected<Piece>(pieces: Piece[], cornersOf: (piece: Piece) => unknown[]): Piece[][] {
  const [sets, firstAt] = [new DisjointSets(pieces.length), new Map<unknown, number>()];
  for (const [k, piece] of pieces.entries())
    for (const corner of cornersOf(piece)) {
      sets.join(k, firstAt.get(corner) ?? k);
      firstAt.set(corner, k);
    }
  return groupedBy(range(pieces.length), (k) => sets.find(k)).map((own) => own.map((k) => pieces[k]));
}

/** Links boundary entities, given by their ids, that were meshed alike. Each image's vertices move exactly onto their places. */
export function withLinks(mesh: Mesh, entities: Images<number>[]): Mesh {
  if (entities.length === 0) return mesh;
  const [faces, points] = [new Cells(mesh, mesh.dimension - 1), sharedCopy(mesh.points)];
  const vertices = new Map(
    entities.flatMap(({ source, image }) => [source, image]).map((id) => [id, new Set<number>()]),
  );
  for (let face = 0; face < faces.count; face++)
    for (const vertex of faces.verticesOf(face)) vertices.get(mesh.entities[faces.entityOf(face)].id)?.add(vertex);
  const periodic = entities.map(({ source, image, motion }): PeriodicLink => {
    const [sources, images] = [source, image].map((id) => [...(vertices.get(id) as Set<number>)]);
    const places = images.map((vertex) => pointAt(mesh.points, vertex));
    const [tree, tolerance] = [new BoxTree(places.length, (k) => boxAround([places[k]])), 10 * matchTolerance(places)];
    const pairs = sources.flatMap((vertex) => {
      const moved = move(motion, pointAt(mesh.points, vertex));
      return [images[cheapest(tree.within(moved, tolerance), (k) => distance(places[k], moved)) ?? -1], vertex];
    });
    const found = new Set(pairs.filter((_, k) => k % 2 === 0));
    if (sources.length !== images.length || images.some((vertex) => !found.has(vertex)))
      throw new CamberError(
        `The periodic sides differ by more than their cells allow, near ${formatPoint(places[0])}. Make one an exact copy of the other.`,
      );
    return { dimension: mesh.dimension - 1, image, source, transform: motion, pairs: Int32Array.from(pairs) };
  });
  // A corner of several pairs of sides is the image of an image, once for each axis at most.
  for (let round = 0; round < mesh.dimension; round++)
    for (const { pairs, transform } of periodic)
      for (let k = 0; k < pairs.length; k += 2)
        setPoint(points, pairs[k], move(transform, pointAt(points, pairs[k + 1])));
  return { ...mesh, points, periodic };
}
