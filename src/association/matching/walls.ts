/** The skin as the mesh alone shows it: elements that carry on smoothly from one another make a wall. */

import { type Buckets, bucket, bucketed, range } from '../../base/arrays.js';
import { directionOf } from '../../mesh/measure.js';
import { Cells, type Mesh } from '../../mesh/mesh.js';
import { dot, type Vector } from '../../numerics/dense/vector.js';
import { inSameGroups } from '../estimate/estimate.js';
import { DEFAULT_FEATURE_ANGLE } from '../estimate/limits.js';
import { endOfUse, type Skin, usesOfParts } from '../skin.js';
import { flatRegions, growRegions, neighboursIn } from './regions.js';
import { type Sizes, sizesOf } from './sizes.js';

/** The cosines of the largest fold in a wall: within a group, and from one group to another. */
const [WITHIN_GROUP, BETWEEN_GROUPS] = [DEFAULT_FEATURE_ANGLE, 20].map((degrees) =>
  Math.cos((degrees * Math.PI) / 180),
);

export class Walls {
  readonly elements: Cells;
  /** For each element, those that share an edge with it (in 2D, a vertex). */
  readonly neighbours: Buckets;
  readonly sizes: Sizes;
  /** Made when first needed, which on a mesh that lies on its CAD is never. */
  private joined: Buckets | undefined;
  private atVertices: Buckets | undefined;

  constructor(
    readonly surface: Mesh,
    private readonly skin: Skin,
  ) {
    this.elements = new Cells(surface);
    this.neighbours = neighboursIn(surface);
    this.sizes = sizesOf(surface);
  }

  sizeOf = (element: number): number => this.sizes.ofElements[element];
  directionOf = (element: number): Vector => directionOf(this.surface.points, this.elements.verticesOf(element));
  verticesOf = (elements: number[]): number[] => [
    ...new Set(elements.flatMap((element) => [...this.elements.verticesOf(element)])),
  ];

  /** Whether an element lies between two cells. */
  isInner(element: number): boolean {
    const { sides, topology } = this.skin;
    return sides !== undefined && topology.across[sides[element]] >= 0;
  }

  elementsAt(vertex: number): Int32Array {
    this.atVertices ??= bucketed(this.surface.nodeIds.length, (put) => {
      for (let element = 0; element < this.elements.count; element++)
        for (const own of this.elements.verticesOf(element)) put(own, element);
    });
    return bucket(this.atVertices, vertex);
  }

  /** The walls that hold some seeds, as far as they run over the elements that are `eligible`. */
  through(seeds: number[], eligible: (element: number) => boolean): number[][] {
    if (seeds.length === 0) return [];
    this.joined ??= this.join();
    return growRegions(this.joined, seeds, () => eligible);
  }

  /** Coplanar polygons alone prove no plane, since a cylinder's come in strips. A vertex inside them does. */
  planesAmong(eligible: number[]): number[][] {
    return flatRegions(this.surface, this.neighbours, eligible)
      .map(({ elements }) => elements)
      .filter((elements) => {
        const members = new Set(elements);
        const isInside = (vertex: number): boolean =>
          this.elementsAt(vertex).length > this.surface.dimension &&
          this.elementsAt(vertex).every((element) => members.has(element));
        return this.surface.dimension === 1 || this.verticesOf(elements).some(isInside);
      });
  }

  private join(): Buckets {
    const { surface, elements } = this;
    const parts = usesOfParts(surface, surface.dimension - 1);
    const alike = inSameGroups(surface);
    // Elements that are listed the same way round pass their common part in opposite senses.
    const sense = (use: number): number => (surface.dimension === 1 ? use & 3 : endOfUse(elements, use, 0));
    const directions = range(elements.count).map(this.directionOf);
    const pairs: number[] = [];
    const joinIfSmooth = (use: number, other: number): void => {
      const [a, b] = [use >> 2, other >> 2];
      const cosine = (sense(use) === sense(other) ? -1 : 1) * dot(directions[a], directions[b]);
      if (cosine > (alike(a, b) ? WITHIN_GROUP : BETWEEN_GROUPS)) pairs.push(a, b);
    };
    const { start, items } = parts;
    for (let part = 0; part + 1 < start.length; part++) {
      if (start[part + 1] === start[part] + 2) {
        const at = start[part];
        if (this.isInner(items[at] >> 2) === this.isInner(items[at + 1] >> 2)) joinIfSmooth(items[at], items[at + 1]);
        continue;
      }
      for (const inner of [false, true]) {
        const uses = bucket(parts, part).filter((use) => this.isInner(use >> 2) === inner);
        if (uses.length === 2) joinIfSmooth(uses[0], uses[1]);
      }
    }
    return bucketed(elements.count, (put) => {
      for (let k = 0; k < pairs.length; k++) put(pairs[k], pairs[k ^ 1]);
    });
  }
}
