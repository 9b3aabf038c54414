/**
 * The part of a fitted mesh that local edits can change, as a simplicial complex in plain data: its tetrahedra or triangles, the
 * triangles and lines of its skin, and the lines of its ridges.
 *
 * A stack is there as one facet for each level, and its cells are swept from those. Vertices that stand above one another are
 * partners, as periodic images are. An edit is made alike on all partners, so stacks stay stacks and periodic sides match.
 */

import type { Feet } from '../../association/feet.js';
import type { Site } from '../../association/sites.js';
import type { SharedGeometry } from '../../cad/closest-point/shared-geometry.js';
import { ROOT } from '../../mesh/metric/measures.js';
import type { Motion } from '../../numerics/dense/rigid.js';
import type { Vector } from '../../numerics/dense/vector.js';

/** What an element of the mesh belongs to. */
export interface Belonging {
  /** -1 if the file has no element for it. */
  entity: number;
  /** FREE if it is not in the skin. */
  site: number;
  isOffCad?: boolean;
}

/** What the simplices of one connected patch, ridge or region have in common. Those that an edit makes inherit it. */
export interface Kind extends Belonging {
  /** The slots in which its simplices have images. */
  links: number[];
  /** The element that is swept from it to the level above: a cell, or a quadrilateral on the side of a stack. */
  above?: Belonging;
  /** Of a line: it is an edge of a cell outside the complex, and so stays whole. */
  isHeld?: boolean;
  /** Of triangles, by CAD face: 1 if they face the way that its normals point, and -1 if not. */
  signs?: Record<number, number | undefined>;
}

/** Slots of partners. Those of periodic motion m follow: 2 + 2 m for the image, and one more for the source. */
export const [UP, DOWN, FIRST_PERIODIC] = [0, 1, 2];
export const opposite = (slot: number): number => slot ^ 1;

export const isLevel = ({ links }: Kind): boolean => links.includes(UP) || links.includes(DOWN);

/** What no edit changes. */
export interface Frame {
  /** Of the cells. */
  dimension: number;
  /** Of a planar mesh. */
  normal: Vector | undefined;
  kinds: Kind[];
  motions: Motion[];
  geometry: SharedGeometry;
  sites: Site[];
  /** Whether the skin's edges stay just as they are wherever both their ends do. */
  holdsSkin?: boolean;
}

/** Whether its cells are triangles in space, which lie on the geometry themselves. */
export const isSurface = ({ dimension, normal }: Frame): boolean => dimension === 2 && !normal;

/** The dimension of the skin's elements. */
export const skinDimension = ({ normal }: Frame): number => (normal ? 1 : 2);

/** A vertex's flags. It lies on a curved site. */
export const CURVED = 1;
/** It is in a stack, and only follows the partner whose edges are measured. */
export const PASSIVE = 2;
/** Some of the simplices round it, or round a partner, are in another piece. */
export const SHARED = 4;
/** It is to be looked at in this sweep, and in the next. */
export const DUE = 8;
export const DUE_NEXT = 16;

/** By vertex. The arrays may have room for more. */
export interface Vertices {
  count: number;
  points: Float64Array;
  /** The metric, as in `measures.ts`. */
  roots: Float64Array;
  /** The dimension in which it can move: 0 if it stays, 1 on a ridge, 2 on a face. */
  freedom: Uint8Array;
  flags: Uint8Array;
  /** The simplex of the metric's background that holds it. */
  home: Int32Array;
  /** The node that it was, or -1 if it is new. */
  origin: Int32Array;
  feet: Feet;
  /** `slots` for each vertex: its partner, or -1. */
  partners: Int32Array;
  slots: number;
}

/** Bits of `flips`: the file's element, and the one above, are listed the other way round. */
export const [OWN_FLIP, ABOVE_FLIP] = [1, 2];
export const GONE = -1;

/** Of one dimension. Corner 4 × simplex + k is its vertex k. The arrays may have room for more. */
export interface Simplices {
  count: number;
  /** By corner; -1 where there is none. */
  vertices: Int32Array;
  /** GONE marks a place that is free. */
  kind: Int32Array;
  /** The simplex that it was, or -1 if it is new. */
  origin: Int32Array;
  flips: Uint8Array;
  /**
   * Three numbers for each corner: the geometry's normal, on the side that a triangle faces, or its tangent along a line, of either
   * sign. They are zero where that says nothing. Cells that fill a volume or a plane have none.
   */
  directions: Float64Array;
}

/** What edits change. */
export interface Parts {
  vertices: Vertices;
  /** By dimension. That of 0 is empty. */
  simplices: Simplices[];
}

export interface Complex extends Parts {
  frame: Frame;
}

/** Where arrays lie. Threads share the one kind, and the other is freed sooner. */
export type Memory = typeof ArrayBuffer | typeof SharedArrayBuffer;

export function roomForVertices(room: number, slots: number, memory: Memory = ArrayBuffer): Vertices {
  return {
    count: 0,
    points: new Float64Array(new memory(8 * 3 * room)),
    roots: new Float64Array(new memory(8 * ROOT * room)),
    freedom: new Uint8Array(new memory(room)),
    flags: new Uint8Array(new memory(room)),
    home: new Int32Array(new memory(4 * room)),
    origin: new Int32Array(new memory(4 * room)),
    feet: { patch: new Int32Array(new memory(4 * room)), parameters: new Float64Array(new memory(8 * 2 * room)) },
    partners: new Int32Array(new memory(4 * slots * room)).fill(-1),
    slots,
  };
}

export const hasDirections = (frame: Frame, dimension: number): boolean => dimension <= skinDimension(frame);

export function roomForSimplices(room: number, withDirections: boolean, memory: Memory = ArrayBuffer): Simplices {
  return {
    count: 0,
    vertices: new Int32Array(new memory(4 * 4 * room)),
    kind: new Int32Array(new memory(4 * room)),
    origin: new Int32Array(new memory(4 * room)),
    flips: new Uint8Array(new memory(room)),
    directions: new Float64Array(new memory(withDirections ? 8 * 12 * room : 0)),
  };
}

/** Its partners keep their old numbers. */
export function copyVertex(from: Vertices, vertex: number, to: Vertices, target: number): void {
  const { slots } = from;
  for (let k = 0; k < 3; k++) to.points[3 * target + k] = from.points[3 * vertex + k];
  for (let k = 0; k < ROOT; k++) to.roots[ROOT * target + k] = from.roots[ROOT * vertex + k];
  for (let k = 0; k < 2; k++) to.feet.parameters[2 * target + k] = from.feet.parameters[2 * vertex + k];
  for (let k = 0; k < slots; k++) to.partners[slots * target + k] = from.partners[slots * vertex + k];
  to.freedom[target] = from.freedom[vertex];
  to.flags[target] = from.flags[vertex];
  to.home[target] = from.home[vertex];
  to.origin[target] = from.origin[vertex];
  to.feet.patch[target] = from.feet.patch[vertex];
}

/** With `renumbered`, its vertices get those numbers. */
export function copySimplex(
  from: Simplices,
  simplex: number,
  to: Simplices,
  target: number,
  renumbered?: Int32Array,
): void {
  for (let k = 0; k < 4; k++) {
    const vertex = from.vertices[4 * simplex + k];
    to.vertices[4 * target + k] = renumbered && vertex >= 0 ? renumbered[vertex] : vertex;
  }
  to.kind[target] = from.kind[simplex];
  to.origin[target] = from.origin[simplex];
  to.flips[target] = from.flips[simplex];
  if (to.directions.length > 0)
    for (let k = 0; k < 12; k++) to.directions[12 * target + k] = from.directions[12 * simplex + k];
}

export function hasPartners({ partners, slots }: Vertices, vertex: number): boolean {
  for (let slot = 0; slot < slots; slot++) if (partners[slots * vertex + slot] >= 0) return true;
  return false;
}

/** Calls `visit` with each simplex that is there, and its vertices. */
export function eachSimplex(
  { count, kind, vertices }: Simplices,
  dimension: number,
  visit: (simplex: number, vertices: Int32Array) => void,
): void {
  const own = new Int32Array(dimension + 1);
  for (let simplex = 0; simplex < count; simplex++) {
    if (kind[simplex] === GONE) continue;
    for (let k = 0; k <= dimension; k++) own[k] = vertices[4 * simplex + k];
    visit(simplex, own);
  }
}
