/** The triangles of a surface complex in a tree: which of them cross, and what a ray meets. */
import { orient3d } from 'robust-predicates';
import { type Complex, eachSimplex } from '../../fitted/complex/complex.js';
import { addScaled, cross, dot, pointAt, subtract, type Vector } from '../../numerics/dense/vector.js';
import { BoxTree, boxAround } from '../../numerics/spatial/box-tree.js';

export interface Facet {
  vertices: number[];
  corners: Vector[];
  kind: number;
}

export class Facets {
  readonly all: Facet[] = [];
  private readonly tree: BoxTree;

  constructor({ simplices: [, , triangles], vertices: { points } }: Complex) {
    eachSimplex(triangles, 2, (triangle, own) => {
      this.all.push({
        vertices: [...own],
        corners: Array.from(own, (vertex) => pointAt(points, vertex)),
        kind: triangles.kind[triangle],
      });
    });
    this.tree = new BoxTree(this.all.length, (k) => boxAround(this.all[k].corners));
  }

  /** The pairs in which an edge of one passes through the other. */
  crossing(): Facet[][] {
    const pairs: Facet[][] = [];
    this.tree.pairs(
      (k) => k,
      (a, b) => {
        const [first, second] = [this.all[a], this.all[b]];
        if (pierces(first, second) || pierces(second, first)) pairs.push([first, second]);
      },
    );
    return pairs;
  }

  /** The nearest triangle on a line through a facet, within `reach` either way. Those that touch the facet do not count. */
  nearestAlong(
    own: Facet,
    from: Vector,
    direction: Vector,
    reach: number,
  ): { facet: Facet; distance: number } | undefined {
    let best: { facet: Facet; distance: number } | undefined;
    const [start, end] = [-reach, reach].map((length) => addScaled(from, direction, length));
    for (const k of this.tree.meeting(boxAround([start, end]))) {
      const facet = this.all[k];
      if (facet.vertices.some((vertex) => own.vertices.includes(vertex)) || !passesThrough(start, end, facet.corners))
        continue;
      const [a, b, c] = facet.corners;
      const normal = cross(subtract(b, a), subtract(c, a));
      const distance = Math.abs(dot(subtract(a, from), normal) / dot(direction, normal));
      if (distance < (best?.distance ?? Infinity)) best = { facet, distance };
    }
    return best;
  }
}

const pierces = ({ vertices, corners }: Facet, other: Facet): boolean =>
  vertices.some((vertex, k) => {
    const next = (k + 1) % 3;
    return (
      !other.vertices.includes(vertex) &&
      !other.vertices.includes(vertices[next]) &&
      passesThrough(corners[k], corners[next], other.corners)
    );
  });

const sideOf = (a: Vector, b: Vector, c: Vector, d: Vector): number => Math.sign(orient3d(...a, ...b, ...c, ...d));

/** The signs are exact. */
function passesThrough(from: Vector, to: Vector, [a, b, c]: Vector[]): boolean {
  if (sideOf(a, b, c, from) * sideOf(a, b, c, to) >= 0) return false;
  const sides = [sideOf(from, to, a, b), sideOf(from, to, b, c), sideOf(from, to, c, a)];
  return !(sides.includes(1) && sides.includes(-1));
}
