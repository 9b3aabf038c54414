/**
 * The cavity operator (Loseille and Löhner 2013). The cavity is all the simplices, of every dimension, that hold a core: a vertex, an
 * edge or a triangle. They are taken out, and the hole is filled from an apex. Each that lacks the apex gives one new simplex for each
 * vertex of the core, with the apex in that vertex's place. So each new simplex has the kind and the orientation of an old one.
 *
 *   core      apex                edit
 *   edge      a new vertex        split
 *   vertex    a neighbour         collapse
 *   edge      a vertex round it   edge swap
 *   triangle  a vertex beside it  face swap
 *   vertex    a new vertex        move
 */

import { dot, pointAt, setPoint } from '../../numerics/dense/vector.js';
import { SHARED } from '../complex/complex.js';
import type { Merits } from './merit.js';
import type { Placer } from './placer.js';
import { Scratch, type Workpiece } from './workpiece.js';

export const REFUSED = -Infinity;
/** No simplex has it, not even at a corner that it lacks. */
export const NO_APEX = -2;

/** A cavity that has to take in more cells than this has not found a way to see its apex. */
const MOST_GROWTH = 40;

export class Cavity {
  /** By dimension, the simplices that go. */
  readonly old = [new Scratch(), new Scratch(), new Scratch(), new Scratch()];
  /** By dimension, the corners of those at which the apex goes in. */
  private readonly corners = [new Scratch(), new Scratch(), new Scratch(), new Scratch()];
  private readonly cellMerits: number[] = [];
  private readonly walls = new Scratch();
  /** For each new facet of a wall: the facet, then what lay on either side of its parent. */
  private readonly beside = new Scratch();
  private readonly found = new Scratch();
  private a = 0;
  private b = 0;
  private c = 0;
  private apex = 0;
  private hasWalls = false;

  constructor(
    private readonly piece: Workpiece,
    private readonly merits: Merits,
    private readonly placer: Placer,
  ) {}

  /** Tells whether the core is in the complex. */
  open(a: number, b = a, c = b): boolean {
    const { old } = this;
    const { sets } = this.piece;
    const { filling } = this.merits;
    this.a = a;
    this.b = b;
    this.c = c;
    for (let dimension = 1; dimension <= 3; dimension++) sets[dimension].gather(old[dimension], a, b, c);
    this.hasWalls = old[1].length > 0 || (filling !== 2 && old[2].length > 0);
    return this.hasWalls || old[filling].length > 0;
  }

  /** The least merit in it. */
  worst(): number {
    let worst = Infinity;
    for (let dimension = 1; dimension <= 3; dimension++) {
      const { values, length } = this.old[dimension];
      for (let k = 0; k < length; k++) worst = Math.min(worst, this.merits.of(dimension, values[k]));
    }
    return worst;
  }

  /**
   * The least merit after filling it from an apex, or REFUSED unless that is over the bar. The walls are changed by this, and the
   * cells only by `close`. Either is final once the workpiece keeps it.
   */
  fill(apex: number, bar: number, sparesWalls = false): number {
    const { filling } = this.merits;
    const isNew = !this.piece.isUsed(apex);
    this.apex = apex;
    this.beside.length = 0;
    this.listCorners(filling);
    if (isNew && this.hasWalls && this.a !== this.b && !this.grow(bar)) return REFUSED;
    if (this.rateCells(bar, false) <= bar) return REFUSED;
    const walls = this.hasWalls ? this.replaceWalls(isNew, bar, sparesWalls) : Infinity;
    const worst = walls > bar ? Math.min(walls, this.rateCells(bar, true)) : REFUSED;
    return worst > bar ? worst : REFUSED;
  }

  /** Replaces the cells, after `fill`. Tells whether each wall still lies between what it did. */
  close(): boolean {
    const { piece, beside, apex } = this;
    const { filling } = this.merits;
    const [set, old, corners] = [piece.sets[filling], this.old[filling], this.corners[filling]];
    for (let k = 0; k < old.length; k++) piece.remove(filling, old.values[k]);
    for (let k = 0; k < corners.length; k++) {
      const cell = this.derive(filling, corners.values[k]);
      set.merit[cell] = this.cellMerits[k];
      piece.add(filling, cell);
    }
    // An edge of a cell beside the cavity may have joined a wall.
    for (let corner = beside.length > 0 ? set.first[apex] : -1; corner >= 0; corner = set.next[corner])
      set.merit[corner >> 2] = Number.NaN;
    for (let k = 0; k < beside.length; k += 2)
      if (this.kindsBeside(beside.values[k]) !== beside.values[k + 1]) return false;
    return true;
  }

  /** Lists the vertices that an apex is not joined to yet within the cavity's simplices of one dimension. */
  strangers(into: Scratch, apex: number, dimension: number): void {
    const { piece } = this;
    const [set, { values, length }] = [piece.sets[dimension], this.old[dimension]];
    const { vertices } = set.rows;
    into.length = 0;
    piece.clearMarks();
    piece.markAnew(this.a);
    piece.markAnew(this.b);
    piece.markAnew(this.c);
    for (let k = 0; k < length; k++)
      if (set.has(values[k], apex)) for (let c = 0; c <= dimension; c++) piece.markAnew(vertices[4 * values[k] + c]);
    for (let k = 0; k < length; k++)
      for (let at = 4 * values[k]; at <= 4 * values[k] + dimension; at++)
        if (piece.markAnew(vertices[at])) into.push(vertices[at]);
  }

  private listCorners(dimension: number): void {
    const { a, b, c, apex } = this;
    const [set, old, corners] = [this.piece.sets[dimension], this.old[dimension], this.corners[dimension]];
    const { vertices } = set.rows;
    corners.length = 0;
    for (let k = 0; k < old.length; k++) {
      if (set.has(old.values[k], apex)) continue;
      for (let corner = 4 * old.values[k], last = corner + dimension; corner <= last; corner++)
        if (vertices[corner] === a || vertices[corner] === b || vertices[corner] === c) corners.push(corner);
    }
  }

  /** Of the cell that has the apex in place of a corner: its straight merit, or the factor for its bending. */
  private measure(corner: number, isBending: boolean): number {
    const { apex, merits } = this;
    const { vertices } = this.piece.sets[merits.filling].rows;
    const first = corner & ~3;
    const a = corner === first ? apex : vertices[first];
    const b = corner === first + 1 ? apex : vertices[first + 1];
    const c = corner === first + 2 ? apex : vertices[first + 2];
    const d = corner === first + 3 ? apex : vertices[first + 3];
    return isBending ? merits.bending(a, b, c, d) : merits.straight(a, b, c, d);
  }

  /** Stops at the first that is not over the bar. */
  private rateCells(bar: number, isBending: boolean): number {
    const { cellMerits } = this;
    const { values, length } = this.corners[this.merits.filling];
    let worst = Infinity;
    for (let k = 0; k < length && worst > bar; k++) {
      cellMerits[k] = (isBending ? cellMerits[k] : 1) * this.measure(values[k], isBending);
      worst = Math.min(worst, cellMerits[k]);
    }
    return worst;
  }

  /** A vertex that went onto a curved wall may lie beyond thin cells. The cavity takes in those whose facets hide it, or nearly. */
  private grow(bar: number): boolean {
    const { filling } = this.merits;
    const [set, old, corners] = [this.piece.sets[filling], this.old[filling], this.corners[filling]];
    for (let k = 0, grown = 0; k < corners.length; k++) {
      if (this.measure(corners.values[k], false) > bar) continue;
      const cell = this.beyond(corners.values[k]) >> 2;
      if (cell < 0 || ++grown > MOST_GROWTH || old.toArray().includes(cell)) return false;
      old.push(cell);
      for (let corner = 4 * cell; corner <= 4 * cell + filling; corner++) {
        const facing = corners.toArray().findIndex((other) => this.haveOneFacet(corner, other));
        if (facing < 0) corners.push(corner);
        else if (this.beyond(corner) < 0) return false;
        else corners.drop(facing);
      }
      // Only a vertex that is free may be swallowed.
      for (const vertex of set.rows.vertices.subarray(4 * cell, 4 * cell + filling + 1)) {
        const isLeft = corners.toArray().some((own) => set.has(own >> 2, vertex) && set.rows.vertices[own] !== vertex);
        const { freedom, flags } = this.piece.vertices;
        if (!isLeft && (freedom[vertex] < filling || flags[vertex] & SHARED)) return false;
      }
      k = -1;
    }
    return true;
  }

  private facetFacing(corner: number): number[] {
    const { filling } = this.merits;
    const { vertices } = this.piece.sets[filling].rows;
    return Array.from(vertices.subarray(corner & ~3, (corner & ~3) + filling + 1)).filter(
      (own) => own !== vertices[corner],
    );
  }

  private haveOneFacet(corner: number, other: number): boolean {
    const facet = this.facetFacing(other);
    return this.facetFacing(corner).every((vertex) => facet.includes(vertex));
  }

  /** A corner of the cell beyond the facet that faces a corner. It is -1 if a wall, a loose line or another piece is in the way. */
  private beyond(corner: number): number {
    const { sets, vertices } = this.piece;
    const { filling } = this.merits;
    const facet = this.facetFacing(corner);
    const [a, b, c = b] = facet;
    const isLoose = (from: number, to: number): boolean => sets[1].find(from, to) >= 0 && sets[2].find(from, to) < 0;
    if (sets[filling - 1].find(a, b, c) >= 0 || facet.every((vertex) => vertices.flags[vertex] & SHARED)) return -1;
    if (filling === 3 && (isLoose(a, b) || isLoose(b, c) || isLoose(c, a))) return -1;
    sets[filling].gather(this.found, a, b, c);
    return 4 * (this.found.toArray().find((cell) => cell !== corner >> 2) ?? -1);
  }

  private replaceWalls(isNew: boolean, bar: number, isSpared: boolean): number {
    const { piece, merits, walls } = this;
    if (!isNew && this.joinsTwice()) return REFUSED;
    let worst = Infinity;
    for (let dimension = 1; dimension < (merits.filling || 3); dimension++) {
      const [old, corners] = [this.old[dimension], this.corners[dimension]];
      this.listCorners(dimension);
      walls.length = 0;
      for (let k = 0; k < old.length; k++) piece.remove(dimension, old.values[k]);
      for (let k = 0; k < corners.length; k++) {
        const parent = corners.values[k];
        const wall = this.derive(dimension, parent);
        piece.add(dimension, wall);
        walls.push(wall);
        if (isNew) this.placer.direct(dimension, 4 * wall + (parent & 3), parent >> 2, this.a, this.b);
        else if (!this.inheritDirection(dimension, 4 * wall + (parent & 3))) return REFUSED;
        if (isNew || dimension !== merits.filling - 1) continue;
        this.beside.push(wall);
        this.beside.push(this.kindsBeside(parent >> 2));
      }
      for (let k = 0; k < walls.length && worst > bar; k++)
        worst = Math.min(
          worst,
          isSpared ? merits.ofCellAbove(dimension, walls.values[k]) : merits.of(dimension, walls.values[k]),
        );
    }
    return worst;
  }

  private derive(dimension: number, corner: number): number {
    const set = this.piece.sets[dimension];
    const { origin } = this.piece.vertices;
    const simplex = set.derive(corner, this.apex);
    const hasOnlyMoved = this.a === this.b && origin[this.apex] === origin[this.a];
    if (!hasOnlyMoved) set.rows.origin[simplex] = -1;
    return simplex;
  }

  /** From a simplex of the same kind that had the apex. Where a patch lies on both sides of a ridge, it is the one on this side. */
  private inheritDirection(dimension: number, corner: number): boolean {
    const set = this.piece.sets[dimension];
    const { kind, directions } = set.rows;
    const { values, length } = this.old[dimension];
    const replaced = pointAt(directions, corner);
    let best = -Infinity;
    for (let k = 0; k < length; k++) {
      if (kind[values[k]] !== kind[corner >> 2] || !set.has(values[k], this.apex)) continue;
      const direction = pointAt(directions, set.cornerOf(values[k], this.apex));
      if (dot(direction, replaced) <= best) continue;
      best = dot(direction, replaced);
      setPoint(directions, corner, direction);
    }
    return best > -Infinity;
  }

  /**
   * Whether a new edge is in the complex already, or may be in another piece. Inside the mesh, cells of positive volume rule that out.
   * A wall, though, changes its place, and could close a thin gap or come to lie on itself.
   */
  private joinsTwice(): boolean {
    const { apex, found } = this;
    const { sets, vertices } = this.piece;
    for (let dimension = 1; dimension <= 3; dimension++) {
      this.strangers(found, apex, dimension);
      for (let k = 0; k < found.length; k++) {
        const other = found.values[k];
        if (vertices.flags[apex] & vertices.flags[other] & SHARED) return true;
        if (sets[dimension].find(apex, other) >= 0 || sets[1].find(apex, other) >= 0) return true;
      }
    }
    return false;
  }

  /** A number that tells the kinds of the cells on a facet. */
  private kindsBeside(facet: number): number {
    const { sets } = this.piece;
    const { filling } = this.merits;
    const { vertices } = sets[filling - 1].rows;
    const { found } = this;
    sets[filling].gather(found, vertices[4 * facet], vertices[4 * facet + 1], vertices[4 * facet + filling - 1]);
    let code = found.length;
    for (let k = 0; k < found.length; k++) code += 4 * sets[filling].rows.kind[found.values[k]];
    return code;
  }
}
