/** The local edits: split, collapse, swap and move. Each is made whole, on all images, or not at all. */

import { edgeLength, ROOT } from '../../mesh/metric/measures.js';
import type { Vector } from '../../numerics/dense/vector.js';
import {
  type Complex,
  CURVED,
  DUE,
  DUE_NEXT,
  hasPartners,
  PASSIVE,
  SHARED,
  skinDimension,
  type Vertices,
} from '../complex/complex.js';
import { Cavity, NO_APEX, REFUSED } from './cavity.js';
import { Merits } from './merit.js';
import { alone, canTravel, columnOf, type Member, orbitOf } from './orbit.js';
import { Placer } from './placer.js';
import { Scratch, Workpiece } from './workpiece.js';

/** Sets the metric of a vertex that is new or has moved. Its home is still that of a vertex beside it, and `near` is another. */
export type MetricField = (vertices: Vertices, vertex: number, near: number) => void;

/** What an edit has to achieve. */
export interface Demand {
  /** The least merit afterwards is over `enough`, or over `factor` times the least before. */
  enough: number;
  factor: number;
  /** New edges are within these lengths in the metric. A move may leave edges outside, but none further than before. */
  shortest: number;
  longest: number;
  /** A move brings the lengths of its edges nearer to 1. */
  evensLengths?: boolean;
  /** Only the cells that fill a volume or a plane are judged. A wall that is folded may take several edits to come right. */
  sparesWalls?: boolean;
}

export interface EditCounts {
  splits: number;
  collapses: number;
  swaps: number;
  moves: number;
}

export const noEdits = (): EditCounts => ({ splits: 0, collapses: 0, swaps: 0, moves: 0 });

export function addEdits(total: EditCounts, more: EditCounts): void {
  for (const key of Object.keys(total) as (keyof EditCounts)[]) total[key] += more[key];
}

/** Whatever was there before, no edit leaves a merit below this, where rounding could hide an inverted cell. */
const LEAST_MERIT = 1e-13;

/** A swap inside the mesh hardly ever improves more tetrahedra than this. */
const LARGEST_SHELL = 7;

const barOf = ({ enough, factor }: Demand, before: number): number =>
  Math.max(LEAST_MERIT, Math.min(enough, factor * before));

/** How far an edge is from unit length. The fourth power leaves those alone that are near enough. */
export function strainOf(length: number): number {
  const excess = length - 1 / length;
  return excess * excess * (0.25 + excess * excess);
}

export class Editor {
  readonly piece: Workpiece;
  readonly merits: Merits;
  counts = noEdits();
  private readonly placer: Placer;
  private readonly cavity: Cavity;
  private readonly near = new Scratch();
  private readonly ring = new Scratch();
  private readonly saved = new Float64Array(3 + ROOT);
  private readonly fresh: number[] = [];
  /** What `survey` found. */
  private strain = 0;
  private shortest = 0;
  private longest = 0;

  /** Without a field, each new vertex takes the metric of an old one. */
  constructor(
    complex: Complex,
    private readonly field?: MetricField,
  ) {
    this.piece = new Workpiece(complex);
    this.merits = new Merits(this.piece);
    this.placer = new Placer(this.piece, this.merits);
    this.cavity = new Cavity(this.piece, this.merits, this.placer);
  }

  length(a: number, b: number): number {
    return edgeLength(this.piece.vertices.points, this.piece.vertices.roots, a, b);
  }

  isHeld(a: number, b: number): boolean {
    const { sets, frame } = this.piece;
    if (this.isPinned(a, b)) return sets[2].find(a, b) >= 0;
    const line = sets[1].find(a, b);
    return line >= 0 && Boolean(frame.kinds[sets[1].rows.kind[line >> 2]].isHeld);
  }

  /** Returns the new vertex, which lies a share of the way from a to b, or -1. */
  split(a: number, b: number, share: number, demand: Demand): number {
    const { piece } = this;
    const members = this.isWithin(a, b) ? orbitOf(piece, a, b) : undefined;
    if (!members?.every((member) => this.canSplit(member))) return -1;
    this.addApexes(members);
    for (const member of members) this.classify(member);
    const turns = demand.sparesWalls ? members.map((member) => this.merits.turnAlong(member.a, member.b)) : [];
    let isMade = this.placer.placeAlong(members, share) && this.measure(members) && this.apply(members, true, demand);
    // On a thin body, the closest point may be on the far flank. The halves then turn further than the whole did.
    const turnsFurther = (turn: number, k: number): boolean =>
      [members[k].a, members[k].b].some((end) => this.merits.turnAlong(end, members[k].apex) < Math.min(0, turn));
    if (isMade && turns.some(turnsFurther)) {
      piece.undo();
      isMade = false;
    }
    if (!this.finish(members, isMade, DUE | DUE_NEXT)) return -1;
    this.counts.splits += members.length;
    return members[0].apex;
  }

  /** Takes the vertex a away, and joins its neighbours to b. */
  collapse(a: number, b: number, demand: Demand): boolean {
    const members = this.travellers(a, b);
    if (!members) return false;
    for (const member of members) member.apex = member.b;
    if (!this.apply(members, false, demand)) return false;
    this.piece.keep(DUE | DUE_NEXT);
    for (const member of members) this.piece.releaseVertex(member.a);
    this.counts.collapses += members.length;
    return true;
  }

  /** Takes an edge away, and joins the best of the vertices round it to the others. On a wall, that gives the other diagonal. */
  swap(a: number, b: number, demand: Demand): boolean {
    const { piece, cavity, ring } = this;
    if (!this.isWithin(a, b) || !cavity.open(a, b) || cavity.old[1].length > 0) return false;
    if (cavity.old[2].length > 0 ? this.isPinned(a, b) : cavity.old[3].length > LARGEST_SHELL) return false;
    const top = cavity.old[3].length > 0 ? 3 : 2;
    let [best, bar] = [-1, barOf(demand, cavity.worst())];
    cavity.strangers(ring, NO_APEX, cavity.old[2].length > 0 ? 2 : 3);
    // Three cells become the same two from any apex.
    const choices = cavity.old[2].length === 0 && ring.length === 3 ? 1 : ring.length;
    for (let k = 0; k < choices; k++) {
      const merit = cavity.fill(ring.values[k], bar);
      piece.undo();
      if (merit === REFUSED || !this.joinsWithin(ring.values[k], top, demand)) continue;
      best = ring.values[k];
      bar = merit;
    }
    const members = best < 0 ? undefined : orbitOf(piece, a, b, best);
    if (!members?.every((member) => piece.sets[1].find(member.a, member.b) < 0)) return false;
    if (!this.apply(members, true, demand)) return false;
    piece.keep(DUE | DUE_NEXT);
    this.counts.swaps += members.length;
    return true;
  }

  /** Makes three tetrahedra of the two on a triangle, of which one has the apex. */
  swapFace(a: number, b: number, c: number, apex: number, demand: Demand): boolean {
    const { piece, cavity } = this;
    if (!(this.isWithin(a, b) || this.isWithin(c, c))) return false;
    if (!cavity.open(a, b, c) || cavity.old[3].length !== 2 || cavity.old[2].length > 0) return false;
    if (cavity.fill(apex, barOf(demand, cavity.worst())) === REFUSED || !this.joinsWithin(apex, 3, demand))
      return false;
    cavity.close();
    piece.keep(DUE | DUE_NEXT);
    this.counts.swaps++;
    return true;
  }

  /** Whether a vertex moves by steps in any direction. Those on ridges, and those with partners, only go along edges. */
  takesSteps(vertex: number): boolean {
    return this.piece.vertices.freedom[vertex] > 1 && !hasPartners(this.piece.vertices, vertex);
  }

  /** Returns the vertex's number afterwards, or -1 if it stays. `flags` are set on those round it. */
  step(vertex: number, step: Vector, demand: Demand, flags: number): number {
    const { vertices, frame } = this.piece;
    if (vertices.flags[vertex] & SHARED || !this.takesSteps(vertex)) return -1;
    if (vertices.freedom[vertex] > skinDimension(frame)) return this.stepInside(vertex, step, demand, flags);
    const members = alone(vertex, vertex);
    this.addApexes(members);
    return this.move(members, this.placer.slide(members[0].apex, vertex, step), demand, flags);
  }

  /** As `step`, for a share of the way along an edge. */
  travel(a: number, b: number, share: number, demand: Demand, flags: number): number {
    const members = this.travellers(a, b);
    if (!members) return -1;
    this.addApexes(members);
    return this.move(members, this.placer.placeAlong(members, share), demand, flags);
  }

  private isPinned(a: number, b: number): boolean {
    const { frame, vertices } = this.piece;
    return Boolean(frame.holdsSkin) && vertices.freedom[a] + vertices.freedom[b] === 0;
  }

  /** Whether this piece has all that lies round an edge. */
  private isWithin(a: number, b: number): boolean {
    const { flags } = this.piece.vertices;
    return !(flags[a] & flags[b] & SHARED);
  }

  private canSplit({ a, b }: Member): boolean {
    return !this.isHeld(a, b) && this.piece.sets.some((set) => set.find(a, b) >= 0);
  }

  private travellers(a: number, b: number): Member[] | undefined {
    const { freedom, flags } = this.piece.vertices;
    const members = flags[a] & SHARED || freedom[a] < freedom[b] ? undefined : orbitOf(this.piece, a, b);
    return members && canTravel(this.piece, members) ? members : undefined;
  }

  /** Each is a copy of its member's first vertex, and they are partners as their members are. */
  private addApexes(members: Member[]): void {
    for (const member of members) member.apex = this.piece.addVertex(member.a);
    const { partners, slots } = this.piece.vertices;
    for (const { apex, images } of members)
      for (let slot = 0; slot < slots; slot++) partners[slots * apex + slot] = images[slot]?.apex ?? -1;
  }

  /** Makes the apex of a split a vertex of the lowest simplex on its edge. */
  private classify({ a, b, apex, images }: Member): void {
    const { sets, vertices } = this.piece;
    const { flags } = vertices;
    vertices.freedom[apex] = sets[1].find(a, b) >= 0 ? 1 : sets[2].find(a, b) >= 0 ? 2 : 3;
    vertices.origin[apex] = -1;
    vertices.feet.patch[apex] = 0;
    flags[apex] = DUE | DUE_NEXT | (images.length > 0 ? (flags[a] | flags[b]) & PASSIVE : 0);
  }

  /** Gives the apexes their metrics. One that only follows has that of a vertex of its column. */
  private measure(members: Member[]): true {
    const { vertices } = this.piece;
    const isPassive = ({ apex }: Member): boolean => (vertices.flags[apex] & PASSIVE) > 0;
    for (const member of members) if (!isPassive(member)) this.field?.(vertices, member.apex, member.b);
    for (const member of members) {
      const leader = isPassive(member) && columnOf(member).find((level) => !isPassive(level));
      if (leader) vertices.roots.copyWithin(ROOT * member.apex, ROOT * leader.apex, ROOT * (leader.apex + 1));
    }
    return true;
  }

  /** Fills the cavity of each member's edge or first vertex. If one fails, all are put back. */
  private apply(members: Member[], isOnEdge: boolean, demand: Demand, isMove = false): boolean {
    const { piece, cavity } = this;
    let before = Infinity;
    for (const { a, b, apex } of members) {
      if (!cavity.open(a, isOnEdge ? b : a)) return false;
      const top = cavity.old[3].length > 0 ? 3 : cavity.old[2].length > 0 ? 2 : 1;
      if (!isMove && !(piece.vertices.flags[apex] & PASSIVE) && !this.joinsWithin(apex, top, demand)) return false;
      before = Math.min(before, cavity.worst());
    }
    const bar = barOf(demand, before);
    for (const { a, b, apex } of members) {
      if (members.length > 1) cavity.open(a, isOnEdge ? b : a);
      if (cavity.fill(apex, bar, demand.sparesWalls) !== REFUSED && cavity.close()) continue;
      piece.undo();
      return false;
    }
    return true;
  }

  /** Whether the edges that an apex would get in the open cavity have the lengths that are demanded. */
  private joinsWithin(apex: number, dimension: number, { shortest, longest }: Demand): boolean {
    const { near } = this;
    this.cavity.strangers(near, apex, dimension);
    for (let k = 0; k < near.length; k++) {
      const length = this.length(apex, near.values[k]);
      if (length < shortest || length > longest) return false;
    }
    return true;
  }

  /** Keeps an edit that made new vertices, or else gives those back. */
  private finish(members: Member[], isMade: boolean, flags: number): boolean {
    if (isMade) this.piece.keep(flags);
    else for (const { apex } of members) this.piece.releaseVertex(apex);
    return isMade;
  }

  private move(members: Member[], isPlaced: boolean, demand: Demand, flags: number): number {
    const { piece } = this;
    const keepsLengths = ({ a, apex }: Member): boolean => {
      if (piece.vertices.flags[a] & PASSIVE) return true;
      piece.neighbours(this.near, a);
      this.survey(a);
      return this.isNoWorse(apex, demand);
    };
    const isMade =
      isPlaced && this.measure(members) && members.every(keepsLengths) && this.apply(members, false, demand, true);
    if (!this.finish(members, isMade, flags)) return -1;
    for (const { a, apex } of members) {
      piece.vertices.flags[apex] |= flags | (piece.vertices.flags[a] & CURVED);
      piece.releaseVertex(a);
    }
    this.counts.moves++;
    return members[0].apex;
  }

  /** No wall changes, so the vertex keeps its simplices. Most edits are these. */
  private stepInside(vertex: number, step: Vector, demand: Demand, flags: number): number {
    const { piece, saved, near, fresh, merits } = this;
    const { points, roots, home } = piece.vertices;
    const { first, next, merit, rows } = piece.sets[merits.filling];
    const oldHome = home[vertex];
    let before = Infinity;
    for (let corner = first[vertex]; corner >= 0; corner = next[corner])
      before = Math.min(before, merits.of(merits.filling, corner >> 2));
    piece.neighbours(near, vertex);
    this.survey(vertex);
    for (let c = 0; c < ROOT; c++) saved[3 + c] = roots[ROOT * vertex + c];
    for (let c = 0; c < 3; c++) {
      saved[c] = points[3 * vertex + c];
      points[3 * vertex + c] += step[c];
    }
    this.field?.(piece.vertices, vertex, vertex);

    // A vertex of inverted cells may move as long as that helps.
    const bar = before > 0 ? barOf(demand, before) : before;
    const { vertices } = rows;
    let isBetter = this.isNoWorse(vertex, demand);
    for (let corner = first[vertex], k = 0; corner >= 0 && isBetter; corner = next[corner], k++) {
      const at = corner & ~3;
      fresh[k] = merits.ofCell(vertices[at], vertices[at + 1], vertices[at + 2], vertices[at + 3]);
      isBetter = fresh[k] > bar;
    }
    if (!isBetter) {
      for (let c = 0; c < 3; c++) points[3 * vertex + c] = saved[c];
      for (let c = 0; c < ROOT; c++) roots[ROOT * vertex + c] = saved[3 + c];
      home[vertex] = oldHome;
      return -1;
    }
    for (let corner = first[vertex], k = 0; corner >= 0; corner = next[corner], k++) merit[corner >> 2] = fresh[k];
    piece.vertices.flags[vertex] |= flags;
    for (let k = 0; k < near.length; k++) piece.vertices.flags[near.values[k]] |= flags;
    this.counts.moves++;
    return vertex;
  }

  /** Measures the edges from a vertex to those that are `near`. */
  private survey(vertex: number): void {
    const { near } = this;
    let strain = 0;
    let shortest = Infinity;
    let longest = 0;
    for (let k = 0; k < near.length; k++) {
      const length = this.length(vertex, near.values[k]);
      strain += strainOf(length);
      shortest = Math.min(shortest, length);
      longest = Math.max(longest, length);
    }
    this.strain = strain;
    this.shortest = shortest;
    this.longest = longest;
  }

  /** Compares the edges at a vertex's new place with the last survey. */
  private isNoWorse(vertex: number, demand: Demand): boolean {
    const { strain, shortest, longest } = this;
    this.survey(vertex);
    const isWithin =
      this.shortest >= Math.min(demand.shortest, shortest) && this.longest <= Math.max(demand.longest, longest);
    return isWithin && (!demand.evensLengths || this.strain < strain);
  }
}
