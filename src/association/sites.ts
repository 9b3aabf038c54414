/** A site is where a boundary node has to stay. */
import type { Start } from '../cad/closest-point/geometry.js';
import { closestAmong, type Foot, type Geometry, type Patch } from '../cad/closest-point/geometry.js';
import {
  addScaled,
  cross,
  distance,
  dot,
  norm,
  reject,
  scale,
  subtract,
  unit,
  type Vector,
} from '../numerics/dense/vector.js';
import { Crossing } from './crossing.js';

interface Plane {
  origin: Vector;
  normal: Vector;
}

/** Some CAD edges or faces, a plane that the CAD lacks, or the line in which faces and such a plane meet. */
export interface Site {
  dimension: 1 | 2;
  patches: number[];
  plane?: Plane;
  /** If given, the site is the line in which these faces cross those in `patches`, and its dimension is 1. */
  crossing?: number[];
  /** Whether the patches are an estimate that stands in for CAD which does not fit. */
  standsIn?: true;
}

/** In place of a site's index: a boundary node that stays as it is, and a node that is not on the boundary. */
export const FIXED = -1;
export const FREE = -2;

/** Gives equal sites the same index. */
export class SiteList {
  readonly sites: Site[] = [];
  private readonly known = new Map<string, number>();
  private readonly ofPatches: Record<1 | 2, number[]> = { 1: [], 2: [] };

  /** Of the site that is just one patch, which most elements ask for. */
  indexOfPatch(dimension: 1 | 2, patch: number): number {
    this.ofPatches[dimension][patch] ??= this.index({ dimension, patches: [patch] });
    return this.ofPatches[dimension][patch];
  }

  index(site: Site): number {
    const patches = [...new Set(site.patches)].sort((a, b) => a - b);
    const key = keyOf({ ...site, patches });
    if (!this.known.has(key)) this.known.set(key, this.sites.push({ ...site, patches }) - 1);
    return this.known.get(key) as number;
  }

  /** Takes in sites that keep their indices. */
  adopt(sites: Site[]): void {
    for (const site of sites) this.known.set(keyOf(site), this.sites.push(site) - 1);
  }

  /** The site of an edge between faces on these sites, where the geometry has no edge of its own. */
  union(indices: number[]): number {
    const sites = indices.filter((site) => site !== FIXED).map((site) => this.sites[site]);
    const patches = sites.flatMap((site) => site.patches);
    if (patches.length === 0) return FIXED;
    return this.index({ dimension: 2, patches, plane: sites.find((site) => site.plane)?.plane });
  }
}

const keyOf = ({ dimension, patches, crossing, plane }: Site): string =>
  `${dimension} ${patches} ${crossing ?? ''} ${plane ? [plane.origin, plane.normal] : ''}`;

function planePatch({ origin, normal }: Plane): Patch {
  const closest = (point: Vector): Foot => {
    const height = dot(subtract(point, origin), normal);
    return {
      point: addScaled(point, normal, -height),
      distance: Math.abs(height),
      direction: normal,
      patch,
      u: 0,
      v: 0,
    };
  };
  const patch: Patch = { dimension: 2, box: [], flat: true, closest, follow: closest };
  return patch;
}

export const crossingOf = (geometry: Geometry, ...sides: number[][]): Crossing =>
  new Crossing(sides.map((faces) => faces.map((face) => geometry.faces[face])));

/** Closest points on sites. */
export class Locator {
  private readonly patches: Patch[][];

  constructor(
    readonly geometry: Geometry,
    readonly sites: Site[],
  ) {
    this.patches = sites.map(({ dimension, patches, plane, crossing }) => {
      if (crossing) return [crossingOf(geometry, patches, crossing)];
      if (patches.length === 0 && plane) return [planePatch(plane)];
      return patches.map((patch) => geometry.patches(dimension)[patch]);
    });
  }

  /** Whether sliding on the site leaves the geometry exactly as it is. */
  isFlat(site: number): boolean {
    return this.patches[site].length === 1 && this.patches[site][0].flat;
  }

  /** `near` is the foot of a nearby point, if one is known. */
  locate(site: number, point: Vector, near?: Foot): Foot {
    const { plane, patches } = this.sites[site];
    let foot = this.onPatches(site, point, near);
    if (!plane || patches.length === 0) return foot;
    for (let iteration = 0; iteration < 4; iteration++) {
      // Towards the plane, along the face.
      const heightGradient = reject(plane.normal, foot.direction);
      if (dot(heightGradient, heightGradient) < 1e-2) break;
      const height = dot(subtract(foot.point, plane.origin), plane.normal);
      foot = this.onPatches(
        site,
        addScaled(foot.point, heightGradient, -height / dot(heightGradient, heightGradient)),
        foot,
      );
    }
    return { ...foot, distance: distance(foot.point, point) };
  }

  /**
   * As `locate`, from known parameters. Following them can stop on the wrong flank of a thin nose, so a foot that is
   * farther than `trusted` is looked for afresh.
   */
  locateFrom(site: number, point: Vector, start: Start | undefined, trusted: number): Foot {
    const foot = this.sites[site].plane ? undefined : start?.patch.follow(point, start);
    return foot && foot.distance <= trusted ? foot : this.locate(site, point);
  }

  /** The foot of a node that has been placed. It may lie on a patch that carries on from its site. */
  under(site: number, point: Vector): Foot {
    const foot = this.locate(site, point);
    const { dimension, plane, crossing } = this.sites[site];
    if (plane || crossing || foot.distance <= 1e-9 * norm(point)) return foot;
    return this.geometry.closest(dimension, point, 0.01 * foot.distance) ?? foot;
  }

  /**
   * Where a node ends up that moves from a foot towards a point. An edge lies on its face only within the CAD's
   * tolerance, so the closest point can leap at a rim. The node then stays where it was.
   */
  slide(site: number, from: Foot, point: Vector): Foot {
    const foot = this.locate(site, point, from);
    return distance(foot.point, from.point) > 1.5 * distance(point, from.point) ? from : foot;
  }

  /** The part of a vector along which a node at this foot can slide. */
  along(site: number, foot: Foot, vector: ArrayLike<number>): Vector {
    const { dimension, plane, patches } = this.sites[site];
    if (dimension === 2 && !(plane && patches.length > 0)) return reject(vector, foot.direction);
    const tangent = plane ? unit(cross(plane.normal, foot.direction)) : foot.direction;
    return scale(tangent, dot(vector, tangent));
  }

  private onPatches(site: number, point: Vector, near: Foot | undefined): Foot {
    const followed = near?.patch.follow(point, near);
    if (followed) return followed;
    const foot = closestAmong(this.patches[site], point) ?? near;
    if (!foot) throw new Error(`no closest point to ${point}`);
    const { dimension } = this.sites[site];
    const normalPart = Math.abs(dot(unit(subtract(point, foot.point)), foot.direction));
    if (foot.distance === 0 || (dimension === 2 ? normalPart > 0.9999 : normalPart < 0.01)) return foot;
    // The point lies beyond the rim. A patch that carries on smoothly from there takes it.
    let best = foot;
    for (const index of this.geometry.near(dimension, foot.point, 0.1 * foot.distance)) {
      const patch = this.geometry.patches(dimension)[index];
      // An estimate that stands in for part of a wall lies over the CAD's own faces, and does not carry on from them.
      if (foot.patch.chart && !patch.chart) continue;
      const other = patch.closest(point, 0.999 * best.distance);
      const joint = other && patch.closest(foot.point, 0.1 * foot.distance);
      if (other && joint && Math.abs(dot(joint.direction, foot.direction)) > 0.99) best = other;
    }
    return best;
  }
}
