/** What curving asks of geometry, whether it is real CAD or estimated from a mesh. */

import type { Vector } from '../../numerics/dense/vector.js';
import { BoxTree } from '../../numerics/spatial/box-tree.js';

/** Where a point lands on an edge or face. */
export interface Foot {
  point: Vector;
  distance: number;
  /** A face's unit normal or an edge's unit tangent, of either sign. */
  direction: Vector;
  patch: Patch;
  /** The patch's own parameters. */
  u: number;
  v: number;
}

/** Parameters on a CAD edge or face, from which a search can start. */
export type Start = Pick<Foot, 'patch' | 'u' | 'v'>;

/** A CAD edge or a trimmed CAD face. */
export interface Patch {
  readonly dimension: 1 | 2;
  readonly box: number[];
  /** A straight line or a plane. */
  readonly flat: boolean;
  /** Only where u and v alone tell a place, as on exact CAD. */
  readonly chart?: Chart;
  /** Of an exact edge, the CAD's corners at which it starts and ends. */
  readonly ends?: Vector[];
  /** The closest point, if it lies within `reach`. */
  closest(point: Vector, reach: number): Foot | undefined;
  /** The closest point near an earlier foot. It is much cheaper, but gives up at a seam, pole or rim. */
  follow(point: Vector, from: Start): Foot | undefined;
  /** The `order - 1` evenly spaced points between two feet, where the patch has a way of its own to tell. */
  between?(from: Foot, to: Foot, order: number): Foot[] | undefined;
  /** Of an exact face: the `steps - 1` points between two feet at equal steps of the parameters, if all lie within its rim. */
  stepsBetween?(from: Start, to: Start, steps: number): Foot[] | undefined;
}

export interface Chart {
  /** The patch's place among the geometry's edges or faces. */
  index: number;
  /** The least and greatest u, then v. An edge's v is 0. */
  domain: Float64Array;
}

export class Geometry {
  private readonly trees: BoxTree[];

  /** `borders` holds each face's edges. */
  constructor(
    readonly edges: Patch[],
    readonly faces: Patch[],
    readonly borders: number[][],
  ) {
    this.trees = [edges, faces].map(treeOver);
  }

  patches(dimension: number): Patch[] {
    return dimension === 1 ? this.edges : this.faces;
  }

  /** The patches of one dimension that may lie within `reach` of a point. */
  near(dimension: number, point: Vector, reach: number): number[] {
    return this.trees[dimension - 1].within(point, reach);
  }

  /** The closest point on any patch of one dimension, among the patches whose closest point is `wanted`. */
  closest(dimension: number, point: Vector, reach = Infinity, wanted?: (foot: Foot) => boolean): Foot | undefined {
    return closestInTree(this.trees[dimension - 1], this.patches(dimension), point, reach, wanted);
  }
}

export const treeOver = (patches: Patch[]): BoxTree => new BoxTree(patches.length, (k) => patches[k].box);

export function closestInTree(
  tree: BoxTree,
  patches: Patch[],
  point: Vector,
  reach: number,
  wanted?: (foot: Foot) => boolean,
): Foot | undefined {
  let best: Foot | undefined;
  tree.search(point, reach, (k) => {
    const foot = patches[k].closest(point, best?.distance ?? reach);
    if (foot && (wanted?.(foot) ?? true)) best = foot;
    return best?.distance ?? reach;
  });
  return best;
}

export function closestAmong(patches: Patch[], point: Vector, reach = Infinity): Foot | undefined {
  let best: Foot | undefined;
  for (const patch of patches) best = patch.closest(point, best?.distance ?? reach) ?? best;
  return best;
}
