import { type Buckets, bucketed } from '../../base/arrays.js';
import { directionOf, sideLengths } from '../../mesh/measure.js';
import { Cells, type Mesh } from '../../mesh/mesh.js';
import { dot, norm, pointAt, reject, subtract, type Vector } from '../../numerics/dense/vector.js';
import { usesOfParts } from '../skin.js';

/** For each element of a skin, those that share an edge with it (in 2D, a vertex). */
export function neighboursIn(skin: Mesh): Buckets {
  const { start, items } = usesOfParts(skin, skin.dimension - 1);
  return bucketed(new Cells(skin).count, (put) => {
    for (let part = 0; part + 1 < start.length; part++) {
      for (let a = start[part]; a < start[part + 1]; a++) {
        for (let b = start[part]; b < start[part + 1]; b++) if (a !== b) put(items[a] >> 2, items[b] >> 2);
      }
    }
  });
}

/** Connected sets of elements. Each grows from the first free seed over the elements that `admits(seed)` accepts. */
export function growRegions(
  neighbours: Buckets,
  seeds: Iterable<number>,
  admits: (seed: number) => (element: number) => boolean,
): number[][] {
  const taken = new Uint8Array(neighbours.start.length);
  const regions: number[][] = [];
  for (const seed of seeds) {
    if (taken[seed]) continue;
    taken[seed] = 1;
    const [region, belongs] = [[seed], admits(seed)];
    for (const element of region) {
      for (let at = neighbours.start[element]; at < neighbours.start[element + 1]; at++) {
        const next = neighbours.items[at];
        if (taken[next] || !belongs(next)) continue;
        taken[next] = 1;
        region.push(next);
      }
    }
    regions.push(region);
  }
  return regions;
}

interface FlatRegion {
  elements: number[];
  origin: Vector;
  /** The normal of a plane, or the tangent of a line. */
  direction: Vector;
}

/** The sets of two or more `eligible` elements that lie in one plane (in 2D, on one line), to six digits. */
export function flatRegions(skin: Mesh, neighbours: Buckets, eligible: number[]): FlatRegion[] {
  const { points } = skin;
  const elements = new Cells(skin);
  const allowed = new Uint8Array(elements.count);
  const width = new Float64Array(elements.count);
  for (const element of eligible) {
    allowed[element] = 1;
    width[element] = Math.min(...sideLengths(points, elements.verticesOf(element)));
  }
  const frame = (seed: number): Omit<FlatRegion, 'elements'> => ({
    origin: pointAt(points, elements.verticesOf(seed)[0]),
    direction: directionOf(points, elements.verticesOf(seed)),
  });
  const liesIn = (seed: number) => {
    const { origin, direction } = frame(seed);
    const onIt = (node: number): boolean => {
      const offset = subtract(pointAt(points, node), origin);
      return (
        (skin.dimension === 2 ? Math.abs(dot(offset, direction)) : norm(reject(offset, direction))) <=
        1e-5 * (norm(offset) + width[seed])
      );
    };
    return (element: number): boolean => allowed[element] === 1 && elements.nodesOf(element).every(onIt);
  };
  // The widest element gives the surest direction.
  return growRegions(
    neighbours,
    eligible.toSorted((a, b) => width[b] - width[a]),
    liesIn,
  )
    .filter((region) => region.length > 1 && liesIn(region[0])(region[0]))
    .map((region) => ({ elements: region, ...frame(region[0]) }));
}
