/** Closest points on a smooth stretch of facets, which stands in for a CAD edge or face. */

import { range } from '../../base/arrays.js';
import { add, addScaled, cross, distance, dot, norm, pointAt, unit, type Vector } from '../../numerics/dense/vector.js';
import { BoxTree, boxAround, boxDiagonal } from '../../numerics/spatial/box-tree.js';
import { FacetCursor, type FacetModel, type Facets, netSize, placeOnSide } from '../model/facets.js';
import type { Foot, Patch, Start } from './geometry.js';

interface FacetFoot extends Foot {
  facet: number;
}

const LONGEST_WALK = 8;

class FacetPatch implements Patch {
  readonly box: number[];
  private readonly tree: BoxTree;
  private readonly cursor: FacetCursor;

  constructor(
    readonly dimension: 1 | 2,
    private readonly all: Facets,
    private readonly members: Int32Array,
    readonly flat: boolean,
    rim: Patch[],
  ) {
    this.cursor = new FacetCursor(all);
    this.tree = new BoxTree(members.length, (k) => this.boxOf(members[k]));
    this.box = boxAround([this.tree, ...rim].flatMap(({ box }) => [pointAt(box, 0), pointAt(box, 1)]));
  }

  closest(point: Vector, reach: number): Foot | undefined {
    const { cursor } = this;
    let best: FacetFoot | undefined;
    let [least, done] = [this.isPlane ? Infinity : reach, false];
    cursor.target = point;
    this.tree.search(point, least, (k) => {
      cursor.moveToCentre(this.members[k]);
      cursor.descend();
      const gap = norm(cursor.offset);
      if (gap <= least) [best, least, done] = [this.foot(), gap, gap <= 1e-13 * norm(cursor.alongU)];
      return done ? -1 : least;
    });
    const foot = best && this.isPlane && this.reachesTo(point, best) ? onPlane(point, best) : best;
    return foot && foot.distance <= reach ? foot : undefined;
  }

  /** It has no chart, so `start` is one of its own feet. */
  follow(point: Vector, start: Start): Foot | undefined {
    const from = start as FacetFoot;
    const { cursor } = this;
    if (this.isPlane) return onPlane(point, from);
    cursor.target = point;
    cursor.moveTo(from.facet, from.u, from.v);
    let best: FacetFoot | undefined;
    for (let step = 0; step < LONGEST_WALK; step++) {
      const side = cursor.descend();
      // Facets meet at a slight angle, so the foot can lie on the very side between two.
      if (best && norm(cursor.offset) >= best.distance * (1 - 1e-12)) return best;
      best = this.foot();
      if (side < 0) return best;
      const next = this.all.across[4 * cursor.facet + side];
      if (next < 0) return undefined;
      cursor.moveToCentre(next);
    }
    return undefined;
  }

  /** Between two neighbouring vertices, the points of the side that joins them. */
  between(from: Foot, to: Foot, order: number): Foot[] | undefined {
    const { cursor } = this;
    const tolerance = 1e-6 * distance(from.point, to.point);
    for (const member of this.tree.within(from.point, tolerance)) {
      const facet = this.members[member];
      const corners = this.all.corners[facet];
      const [start, end] = [from, to].map(({ point }) =>
        range(corners).findIndex((k) => distance(this.control(facet, placeOnSide(corners, k, 0)), point) <= tolerance),
      );
      const forwards = (start + 1) % corners === end;
      if (start < 0 || end < 0 || !(forwards || (end + 1) % corners === start)) continue;
      return range(order - 1).map((k) => {
        const t = (k + 1) / order;
        cursor.target = from.point;
        cursor.moveAlong(facet, forwards ? start : end, forwards ? t : 1 - t);
        return { ...this.foot(), distance: 0 };
      });
    }
    return undefined;
  }

  /** A plane's facets have straight sides, so it has to reach past them to where its rim bulges. */
  private get isPlane(): boolean {
    return this.flat && this.dimension === 2;
  }

  /** No rim bulges from its side by more than half the length of that side. */
  private reachesTo(point: Vector, near: FacetFoot): boolean {
    return distance(onPlane(point, near).point, near.point) <= 0.5 * boxDiagonal(this.boxOf(near.facet));
  }

  private foot(): FacetFoot {
    const { facet, u, v, offset, alongU, alongV, target } = this.cursor;
    const direction = unit(this.dimension === 1 ? alongU : cross(alongU, alongV));
    return { point: add(target, offset), distance: norm(offset), direction, patch: this, u, v, facet };
  }

  private control(facet: number, place: number): Vector {
    const { nets, origins, corners } = this.all;
    return add(pointAt(origins, facet), pointAt(nets, (facet * netSize(corners[facet])) / 3 + place));
  }

  /** A facet lies within the hull of its net. Unused places hold the origin, which is a vertex. */
  private boxOf(facet: number): number[] {
    const hull: Vector[] = [];
    for (let place = netSize(this.all.corners[facet]) / 3 - 1; place >= 0; place--)
      hull.push(this.control(facet, place));
    return boxAround(hull, 1e-12 * boxDiagonal(boxAround(hull)));
  }
}

function onPlane(point: Vector, near: Foot): Foot {
  const height = dot(addScaled(point, near.point, -1), near.direction);
  return { ...near, point: addScaled(point, near.direction, -height), distance: Math.abs(height) };
}

export function patchesOfFacets({ curves, surfaces, borders }: FacetModel): { edges: Patch[]; faces: Patch[] } {
  const edges = curves.patches.map(({ facets, flat }) => new FacetPatch(1, curves, facets, flat, []));
  const rimOf = (face: number): Patch[] => borders[face].map((edge) => edges[edge]);
  return {
    edges,
    faces: surfaces.patches.map(({ facets, flat }, k) => new FacetPatch(2, surfaces, facets, flat, rimOf(k))),
  };
}
