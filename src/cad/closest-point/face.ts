/**
 * Point projection onto a trimmed parametric surface S(u, v). The foot of a point P minimises d = |r|²/2, where
 * r = S - P. Newton's method solves H Δ = -∇d, with
 *
 *   ∇d = (r·Su, r·Sv),   H = | E + r·Suu   F + r·Suv |
 *                            | F + r·Suv   G + r·Svv |
 *
 * and the first fundamental form E = Su·Su, F = Su·Sv, G = Sv·Sv. This is the usual point inversion of NURBS texts
 * (Piegl and Tiller), with safeguards: H is made positive definite, so that Δ descends; the step is clipped to a
 * rectangle of parameters; and it is halved until d does not rise.
 */

import { range } from '../../base/arrays.js';
import { between, distance, dot, pointAt, subtract, unit, type Vector } from '../../numerics/dense/vector.js';
import { type BoxTree, boxDiagonal } from '../../numerics/spatial/box-tree.js';
import type { FaceData } from '../model/model.js';
import { hessianLowerBound } from '../model/sampling.js';
import { normalOf, type Surface, surfaceOf } from '../model/surfaces.js';
import type { Chart, Start } from './geometry.js';
import { closestInTree, type Foot, type Patch, treeOver } from './geometry.js';
import { Outline } from './outline.js';
import { Tiles } from './tiles.js';

/** A Newton step below this fraction of the rectangle is the last, and is taken along the tangents. */
const LAST_STEP = 1e-7;
/** Convergence is quadratic as a rule. These only bound the work where it is not, as near a centre of curvature. */
const MAX_ITERATIONS = 40;
const MAX_HALVINGS = 20;
/** The line search accepts any step below this fraction of Newton's. */
const MIN_STEP_FRACTION = 1e-6;
/** A relative rise of the squared distance that is put down to rounding. */
const ROUND_OFF = 1e-12;
/** An indefinite H has its off-diagonal entry cut to this fraction of the value that would make it singular. */
const OFF_DIAGONAL_LIMIT = 0.9;
/** A point is on the face within this fraction of its box's diagonal. */
const ON_FACE_TOLERANCE = 1e-10;
/** cos 20°: a chord within that angle of the normal says too little about which way the surface runs. */
const ALONG_NORMAL_COSINE = 0.94;

/** What is made only for the faces that are searched. */
interface Prepared {
  tiles: Tiles;
  outline: Outline;
  edgeTree: BoxTree;
}

/**
 * Closest points on a trimmed face: the nearer of its edges' closest point and the best foot inside the trims, which
 * Newton's method finds from each tile that could hold a closer one.
 */
export class Face implements Patch {
  readonly dimension = 2;
  readonly flat: boolean;
  readonly box: number[];
  readonly chart: Chart;
  private readonly surface: Surface;
  /** The least and greatest u, then v. */
  private readonly domain: Float64Array;
  /** A point this near lies on the face, and no closer foot is looked for. */
  private readonly onFaceDistance: number;
  private prepared: Prepared | undefined;

  constructor(
    private readonly data: FaceData,
    private readonly edges: Patch[],
    index = 0,
  ) {
    this.flat = data.surface.kind === 'extrusion' && data.surface.curve.kind === 'line';
    this.box = data.box;
    this.domain = Float64Array.from(data.domain);
    this.chart = { index, domain: this.domain };
    this.surface = surfaceOf(data.surface, data.domain);
    this.onFaceDistance = ON_FACE_TOLERANCE * boxDiagonal(data.box);
  }

  /** The likeliest tile goes first, and then the edges, because their feet rule out nearly all other tiles. */
  closest(point: Vector, reach: number): Foot | undefined {
    const tile = this.likeliestTile(point, reach);
    const first = tile < 0 ? undefined : this.footInTile(tile, point);
    const inner =
      first && first.distance <= reach && this.prepare().outline.contains(first.u, first.v) ? first : undefined;
    if (inner && inner.distance < this.onFaceDistance) return inner;
    const onEdge = closestInTree(this.prepare().edgeTree, this.edges, point, inner?.distance ?? reach);
    const isOnEdge = onEdge !== undefined && onEdge.distance < this.onFaceDistance;
    const other =
      first && !isOnEdge ? this.inOtherTiles(tile, point, (onEdge ?? inner)?.distance ?? reach, true) : undefined;
    if (other || !onEdge) return other ?? inner;
    // An edge has no normal, nor parameters on the face.
    const { direction, u, v } =
      first && isOnEdge ? this.untrimmedFoot(point, tile, first) : this.untrimmedFoot(onEdge.point);
    return { point: onEdge.point, distance: onEdge.distance, direction, patch: this, u, v };
  }

  follow(point: Vector, from: Start): Foot | undefined {
    const { outline } = this.prepare();
    const { domain } = this;
    const foot = this.newtonSearch(point, from.u, from.v, domain);
    const { u, v } = foot;
    return u > domain[0] && u < domain[1] && v > domain[2] && v < domain[3] && outline.contains(u, v)
      ? foot
      : undefined;
  }

  /** Where a chord runs along the normal at both ends, as across a round tip, only the parameters tell which way round to go. */
  between(from: Foot, to: Foot, order: number): Foot[] | undefined {
    const chord = unit(subtract(to.point, from.point));
    if ([from, to].some(({ direction }) => Math.abs(dot(direction, chord)) < ALONG_NORMAL_COSINE)) return undefined;
    const feet = this.stepsBetween(from, to, order);
    return feet?.every(({ point }) => distance(point, from.point) < 2 * distance(to.point, from.point))
      ? feet
      : undefined;
  }

  stepsBetween(from: Start, to: Start, steps: number): Foot[] | undefined {
    const feet = range(steps - 1).map((k): Foot => {
      const [u, v] = between([from.u, from.v, 0], [to.u, to.v, 0], (k + 1) / steps);
      const values = this.surface(u, v);
      return {
        point: pointAt(values, 0),
        distance: 0,
        direction: normalOf(this.surface, this.domain, values, u, v),
        patch: this,
        u,
        v,
      };
    });
    return feet.every(({ u, v }) => this.prepare().outline.contains(u, v)) ? feet : undefined;
  }

  private prepare(): Prepared {
    this.prepared ??= {
      tiles: new Tiles(this.data, this.surface, this.onFaceDistance),
      outline: new Outline(this.data.trims),
      edgeTree: treeOver(this.edges),
    };
    return this.prepared;
  }

  /** The tile whose box is nearest, or -1 if none is within reach. */
  private likeliestTile(point: Vector, reach: number): number {
    const { tiles } = this.prepare();
    let likeliest = -1;
    let least = reach;
    tiles.tree.search(point, reach, (tile) => {
      const gap = tiles.gap(tile, point);
      if (gap <= least) {
        likeliest = tile;
        least = gap;
      }
      return least === 0 ? -1 : least;
    });
    return likeliest;
  }

  private footInTile(tile: number, point: Vector): Foot {
    const { tiles } = this.prepare();
    tiles.enter(tile, point);
    return this.newtonSearch(point, tiles.u, tiles.v, tiles.rectangle);
  }

  /** The closest foot within `reach` in any tile but the one that was `tried`. */
  private inOtherTiles(tried: number, point: Vector, reach: number, trimmed: boolean): Foot | undefined {
    const { tiles, outline } = this.prepare();
    let best: Foot | undefined;
    tiles.tree.search(point, reach, (tile) => {
      const limit = best?.distance ?? reach;
      if (tile === tried || tiles.gap(tile, point) > limit) return limit;
      const foot = this.footInTile(tile, point);
      if (foot.distance > limit || (trimmed && !outline.contains(foot.u, foot.v))) return limit;
      best = foot;
      return foot.distance < this.onFaceDistance ? -1 : foot.distance;
    });
    return best;
  }

  private untrimmedFoot(
    point: Vector,
    tile = this.likeliestTile(point, Infinity),
    first = this.footInTile(tile, point),
  ): Foot {
    return first.distance < this.onFaceDistance
      ? first
      : (this.inOtherTiles(tile, point, first.distance, false) ?? first);
  }

  /** Newton's method within a rectangle of parameters. r is (x, y, z), ∇d is (gu, gv), and H is [a b; b c]. */
  private newtonSearch(point: Vector, uStart: number, vStart: number, rectangle: Float64Array): Foot {
    const u0 = rectangle[0];
    const u1 = rectangle[1];
    const v0 = rectangle[2];
    const v1 = rectangle[3];
    let u = uStart;
    let v = vStart;
    let s = this.surface(u, v);
    for (let iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
      const x = s[0] - point[0];
      const y = s[1] - point[1];
      const z = s[2] - point[2];
      const gu = x * s[3] + y * s[4] + z * s[5];
      const gv = x * s[6] + y * s[7] + z * s[8];
      const e = s[3] * s[3] + s[4] * s[4] + s[5] * s[5];
      const f = s[3] * s[6] + s[4] * s[7] + s[5] * s[8];
      const g = s[6] * s[6] + s[7] * s[7] + s[8] * s[8];
      const least = hessianLowerBound(iteration);
      const a = Math.max(e + x * s[9] + y * s[10] + z * s[11], least * e);
      const c = Math.max(g + x * s[15] + y * s[16] + z * s[17], least * g);
      let b = f + x * s[12] + y * s[13] + z * s[14];
      if (b * b >= a * c) b = Math.sign(b) * OFF_DIAGONAL_LIMIT * Math.sqrt(a * c);
      let du = (b * gv - c * gu) / (a * c - b * b);
      let dv = (b * gu - a * gv) / (a * c - b * b);
      // At a side that the step would cross, and at a pole, only the other parameter moves.
      const uHeld = (u <= u0 && du < 0) || (u >= u1 && du > 0);
      const vHeld = (v <= v0 && dv < 0) || (v >= v1 && dv > 0);
      if (uHeld || vHeld || !Number.isFinite(du + dv)) {
        du = Math.min(u1, Math.max(u0, u - (gu / a || 0))) - u;
        dv = Math.min(v1, Math.max(v0, v - (gv / c || 0))) - v;
        if (Math.abs(du * gu) > Math.abs(dv * gv)) dv = 0;
        else du = 0;
      }
      const clipped = Math.min(1, du ? ((du < 0 ? u0 : u1) - u) / du : 1, dv ? ((dv < 0 ? v0 : v1) - v) / dv : 1);
      const uFrom = u;
      const vFrom = v;
      if (Math.abs(du) <= LAST_STEP * (u1 - u0) && Math.abs(dv) <= LAST_STEP * (v1 - v0)) {
        u = snap(u + clipped * du, u0, u1);
        v = snap(v + clipped * dv, v0, v1);
        for (let k = 0; k < 3; k++) s[k] += s[3 + k] * (u - uFrom) + s[6 + k] * (v - vFrom);
        break;
      }
      const acceptable = (x * x + y * y + z * z) * (1 + ROUND_OFF);
      for (let step = clipped, halvings = 0; halvings < MAX_HALVINGS; step /= 2, halvings++) {
        u = snap(uFrom + step * du, u0, u1);
        v = snap(vFrom + step * dv, v0, v1);
        s = this.surface(u, v);
        if (step < MIN_STEP_FRACTION || squaredDistance(s, point) <= acceptable) break;
      }
    }
    const foot: Vector = [s[0], s[1], s[2]];
    return {
      point: foot,
      distance: Math.sqrt(squaredDistance(s, point)),
      direction: normalOf(this.surface, this.domain, s, u, v),
      patch: this,
      u,
      v,
    };
  }
}

function squaredDistance(values: Float64Array, point: Vector): number {
  const x = values[0] - point[0];
  const y = values[1] - point[1];
  const z = values[2] - point[2];
  return x * x + y * y + z * z;
}

/** Clamps, and lands exactly on a side that rounding would just miss. */
function snap(value: number, low: number, high: number): number {
  const margin = 1e-14 * (high - low);
  return value < low + margin ? low : value > high - margin ? high : value;
}
