/** Where a new vertex goes: onto the site of its edge or face, above its wall in a stack, or to its periodic place. */

import { spreadAlong } from '../../association/edge-nodes.js';
import { Footprints } from '../../association/feet.js';
import { FREE, type Locator } from '../../association/sites.js';
import { cheapest } from '../../base/arrays.js';
import type { Foot } from '../../cad/closest-point/geometry.js';
import { openGeometry } from '../../cad/closest-point/shared-geometry.js';
import { directionAt } from '../../mesh/measure.js';
import { move, moveBack } from '../../numerics/dense/rigid.js';
import {
  add,
  addScaled,
  angleBetween,
  between,
  distance,
  dot,
  norm,
  pointAt,
  reject,
  scale,
  setPoint,
  subtract,
  unit,
  type Vector,
} from '../../numerics/dense/vector.js';
import { CURVED, FIRST_PERIODIC, skinDimension, type Vertices } from '../complex/complex.js';
import { Directions } from '../complex/directions.js';
import type { Merits } from './merit.js';
import { columnOf, type Member } from './orbit.js';
import type { Workpiece } from './workpiece.js';

/** A foot is trusted within this share of the edge from the guess. */
const NEAR_GUESS = 0.1;
/** A foot lies under its point, unless that is beyond the site's rim. It may be this share of the edge or step to one side. */
const SIDEWAYS = 0.02;
/** cos 30°: a chord that leaves its wall more steeply than this tells too little of where the middle is. */
const SHALLOW = 0.87;

/** A foot is on the far flank if its normal points back by more than this cosine. */
const FAR_FLANK = 0.3;

const NOSE_STEPS = 32;

/**
 * Where a face turns by over a right angle between two feet, only its parameters tell the way round. This is the point of that way at which it
 * has turned by half. There is none if the way turns by much more than a half turn, as the long way round a cylinder does.
 */
function roundTheNose(from: Foot, to: Foot): Foot | undefined {
  const inner = from.patch === to.patch ? from.patch.stepsBetween?.(from, to, NOSE_STEPS) : undefined;
  if (!inner) return undefined;
  const feet = [from, ...inner, to];
  const turned = [0];
  for (let k = 0; k < NOSE_STEPS; k++) turned.push(turned[k] + angleBetween(feet[k].direction, feet[k + 1].direction));
  const whole = turned[NOSE_STEPS];
  return whole < 1.1 * Math.PI
    ? inner[cheapest(inner.keys(), (k) => Math.abs(turned[k + 1] - whole / 2)) ?? 0]
    : undefined;
}

export class Placer {
  private readonly directions: Directions;
  private readonly locator: Locator;
  private printed: { vertices: Vertices; footprints: Footprints } | undefined;
  /** The vertex that was last put on a site. */
  private last: { vertex: number; site: number; foot: Foot } | undefined;

  constructor(
    private readonly piece: Workpiece,
    private readonly merits: Merits,
  ) {
    this.directions = new Directions(piece.frame);
    this.locator = this.directions.locator;
  }

  /** Puts each member's apex a share of the way along its edge. Tells whether that could be done. */
  placeAlong(members: Member[], share: number): boolean {
    this.last = undefined;
    if (members.length === 1) return this.onEdge(members[0], share);
    const placed = new Map<Member, Vector>();
    const isOnLine = ({ a, b }: Member): number => Number(this.piece.sets[1].find(a, b) >= 0);
    for (const member of members.toSorted((first, second) => isOnLine(second) - isOnLine(first))) {
      if (placed.has(member)) continue;
      const column = columnOf(member);
      if (!this.inColumn(column, share)) return false;
      for (const level of column)
        if (!placed.has(level)) this.repeat(level, pointAt(this.piece.vertices.points, level.apex), placed);
    }
    for (const [{ apex }, point] of placed) setPoint(this.piece.vertices.points, apex, point);
    return true;
  }

  /** Puts a new vertex where an old one on a face comes to by a step, of which only the part along the face counts. */
  slide(vertex: number, from: number, step: Vector): boolean {
    const { first, rows } = this.piece.sets[2];
    const { points } = this.piece.vertices;
    const { site } = this.piece.frame.kinds[rows.kind[first[from] >> 2]];
    const along = reject(step, pointAt(rows.directions, first[from]));
    const target = add(pointAt(points, from), along);
    this.last = undefined;
    setPoint(points, vertex, target);
    if (site < 0) return true;
    const start = this.footprints.at(from, this.locator.sites[site]);
    const foot = this.onFlank(
      this.locator.locateFrom(site, target, start, norm(along)),
      target,
      [first[from]],
      norm(along),
    );
    return foot.distance <= norm(along) && this.settle(vertex, site, foot, target, norm(along));
  }

  /** Sets the direction at a new vertex's corner, in a simplex that comes from a parent with the core a, b. */
  direct(dimension: number, corner: number, parent: number, a: number, b: number): void {
    const set = this.piece.sets[dimension];
    const { rows } = set;
    const { points, flags, freedom } = this.piece.vertices;
    const [vertex, kind] = [rows.vertices[corner], rows.kind[corner >> 2]];
    if (!this.directions.isCurved[dimension][kind]) return;
    flags[vertex] |= CURVED;
    if (dimension === 1) {
      setPoint(rows.directions, corner, this.directions.tangentAt(rows, points, corner));
      return;
    }
    const { last } = this;
    const isKnown = last?.vertex === vertex && last.site === this.piece.frame.kinds[kind].site && freedom[vertex] === 2;
    const { direction, patch } = isKnown ? last.foot : this.directions.footInside(rows, points, corner);
    const sign = this.piece.frame.kinds[kind].signs?.[patch.chart?.index ?? -1];
    if (sign) {
      setPoint(rows.directions, corner, scale(direction, sign));
      return;
    }
    // Across a round tip the normals at the two ends cancel, and the triangle itself has to tell the side.
    const ends = add(
      pointAt(rows.directions, set.cornerOf(parent, a)),
      pointAt(rows.directions, set.cornerOf(parent, b)),
    );
    const side = addScaled(ends, directionAt(points, rows.vertices, corner & ~3, 3), 0.2);
    setPoint(rows.directions, corner, scale(direction, dot(direction, side) < 0 ? -1 : 1));
  }

  private get footprints(): Footprints {
    const { vertices, frame } = this.piece;
    if (this.printed?.vertices !== vertices) {
      const footprints = new Footprints(vertices.feet, openGeometry(frame.geometry), skinDimension(frame));
      this.printed = { vertices, footprints };
    }
    return this.printed.footprints;
  }

  /** That of the line on an edge, or else of a face. */
  private siteOf({ a, b }: Member): number {
    const { sets, frame } = this.piece;
    for (let dimension = 1; dimension <= skinDimension(frame); dimension++) {
      const corner = sets[dimension].find(a, b);
      if (corner >= 0) return frame.kinds[sets[dimension].rows.kind[corner >> 2]].site;
    }
    return FREE;
  }

  private onEdge(member: Member, share: number): boolean {
    const { a, b, apex } = member;
    const { points } = this.piece.vertices;
    const { locator } = this;
    const [start, end] = [pointAt(points, a), pointAt(points, b)];
    const site = this.siteOf(member);
    setPoint(points, apex, between(start, end, share));
    if (site < 0) return true;
    if (distance(start, end) === 0) return false;

    // The cubic that leaves both ends along the wall, with the speed that would make it a circular arc.
    const chord = subtract(end, start);
    const length = norm(chord);
    let [guess, least] = [between(start, end, share), 1];
    for (const [from, to, t, sign] of [
      [a, b, share, 1],
      [b, a, 1 - share, -1],
    ]) {
      this.merits.leave(0, from, to);
      const tangent = pointAt(this.merits.tangents, 0);
      const cosine = norm(tangent) / length;
      const offset = addScaled(scale(unit(tangent), (2 * length) / (1 + cosine)), chord, -sign);
      guess = addScaled(guess, offset, t * (1 - t) ** 2);
      least = Math.min(least, cosine);
    }
    const turn = this.merits.turnAlong(a, b);
    if ((least < SHALLOW || turn < 0) && share === 0.5) {
      const [from, to] = [locator.locate(site, start), locator.locate(site, end)];
      const nose = turn < 0 ? roundTheNose(from, to) : undefined;
      const foot = nose ?? spreadAlong(locator, site, from, to, 2)[0];
      const [toStart, toEnd] = [distance(foot.point, start), distance(foot.point, end)];
      if (Math.max(toStart, toEnd) < 2 * Math.min(toStart, toEnd) || foot === nose)
        return this.settle(apex, site, foot, foot.point, length);
    }
    const own = locator.sites[site];
    const known = this.footprints.at(a, own) ?? this.footprints.at(b, own);
    const faces = this.piece.sets[2];
    const corner = own.dimension === 2 && turn > 0 ? faces.find(a, b) : -1;
    const nearest = locator.locateFrom(site, guess, known, NEAR_GUESS * length);
    const foot = corner < 0 ? nearest : this.onFlank(nearest, guess, [corner, faces.cornerOf(corner >> 2, b)], length);
    return foot.distance < Math.min(share, 1 - share) * length && this.settle(apex, site, foot, guess, length);
  }

  /** On a thin body the closest point may be on the far flank, which faces away from some corners of a triangle. The near one is found from outside. */
  private onFlank(foot: Foot, target: Vector, corners: number[], size: number): Foot {
    const { rows } = this.piece.sets[2];
    const { site, signs } = this.piece.frame.kinds[rows.kind[corners[0] >> 2]];
    const facing = unit(corners.map((corner) => pointAt(rows.directions, corner)).reduce(add));
    const isNear = ({ patch, direction }: Foot): boolean =>
      (signs?.[patch.chart?.index ?? -1] ?? 0) * dot(direction, facing) > -FAR_FLANK;
    if (isNear(foot)) return foot;
    const feet = [1, -1].map((side) =>
      this.locator.locate(site, target, this.locator.locate(site, addScaled(target, facing, side * NEAR_GUESS * size))),
    );
    return feet.find(isNear) ?? { ...foot, distance: Infinity };
  }

  /** Refuses a foot that has stopped at the site's rim, or gone on to the patch beyond. */
  private settle(vertex: number, site: number, foot: Foot, target: Vector, size: number): boolean {
    const { points } = this.piece.vertices;
    const { normal } = this.piece.frame;
    const { patches, plane, crossing } = this.locator.sites[site];
    const { chart } = foot.patch;
    const offset = subtract(foot.point, target);
    if (chart && !crossing && !patches.includes(chart.index)) return false;
    if (!plane && norm(this.locator.along(site, foot, offset)) > SIDEWAYS * size) return false;
    // A planar mesh stays in its own plane, even if the CAD is slightly out of it.
    const height = normal ? dot(subtract(pointAt(points, vertex), foot.point), normal) : 0;
    setPoint(points, vertex, normal ? addScaled(foot.point, normal, height) : foot.point);
    this.footprints.keep(vertex, foot);
    this.last = { vertex, site, foot };
    return true;
  }

  /** The levels that are walls go onto their sites. The others rise from there as the two old columns do, with heights between theirs. */
  private inColumn(column: Member[], share: number): boolean {
    const { points } = this.piece.vertices;
    const walls = column.length === 1 ? [0] : [...column.keys()].filter((level) => this.isWall(column[level]));
    if (walls.length === 0 || !walls.every((level) => this.onEdge(column[level], share))) return false;
    const places: Vector[] = [];
    const heights: number[] = [];
    const riseFrom = (from: number, level: number): void => {
      const [first, second] = (['a', 'b'] as const).map((end) =>
        subtract(pointAt(points, column[level][end]), pointAt(points, column[from][end])),
      );
      const height = (1 - share) * norm(first) + share * norm(second);
      places[level] = addScaled(places[from], unit(between(first, second, share)), height);
      heights[level] = heights[from] + height;
    };
    [places[walls[0]], heights[walls[0]]] = [pointAt(points, column[walls[0]].apex), 0];
    for (let level = walls[0] - 1; level >= 0; level--) riseFrom(level + 1, level);
    for (let level = walls[0] + 1, base = walls[0]; level < column.length; level++) {
      riseFrom(level - 1, level);
      if (!walls.includes(level)) continue;
      const miss = subtract(pointAt(points, column[level].apex), places[level]);
      for (let k = base + 1; k <= level; k++)
        places[k] = addScaled(places[k], miss, (heights[k] - heights[base]) / (heights[level] - heights[base]));
      base = level;
    }
    for (const [level, member] of column.entries()) {
      if (walls.includes(level)) continue;
      const site = this.siteOf(member);
      setPoint(points, member.apex, site < 0 ? places[level] : this.locator.locate(site, places[level]).point);
    }
    return true;
  }

  private isWall({ a, b }: Member): boolean {
    const { sets, frame } = this.piece;
    const facets = sets[frame.dimension - 1];
    for (let corner = facets.first[a]; corner >= 0; corner = facets.next[corner]) {
      const { site, links } = frame.kinds[facets.rows.kind[corner >> 2]];
      if (facets.has(corner >> 2, b) && site !== FREE && links.some((slot) => slot < FIRST_PERIODIC)) return true;
    }
    return false;
  }

  /** Gives a member a place, and its periodic images theirs. */
  private repeat(member: Member, point: Vector, placed: Map<Member, Vector>): void {
    placed.set(member, point);
    for (let slot = FIRST_PERIODIC; slot < member.images.length; slot++) {
      const image = member.images[slot];
      if (!image || placed.has(image)) continue;
      const motion = this.piece.frame.motions[(slot - FIRST_PERIODIC) >> 1];
      this.repeat(image, slot & 1 ? moveBack(motion, point) : move(motion, point), placed);
    }
  }
}
