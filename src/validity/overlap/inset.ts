/**
 * A face moved a little way into its own cell, and trimmed by as much. Whatever only touches the face misses its inset,
 * and whatever meets the inset has entered the cell. That is what tells contact from overlap.
 */
import { gatherLocal } from '../../mesh/mesh.js';
import { cellOfSide, faceOfSide } from '../../mesh/topology/topology.js';
import {
  addScaled,
  cross,
  dot,
  norm,
  pointAt,
  scale,
  subtract,
  unit,
  type Vector,
} from '../../numerics/dense/vector.js';
import { mapPoints } from '../../numerics/sparse/rows.js';
import { interpolation, lagrange } from '../../reference/lagrange.js';
import { edgeNodes, nodePoints } from '../../reference/lattice.js';
import type { Shape } from '../../reference/shapes.js';
import type { Net } from './net.js';
import type { Outline } from './outline.js';

/** In a thin cell, the inset goes no deeper than this fraction of an edge. */
const DEEPEST = 0.2;

export interface Inset {
  net: Net;
  /** In a thin cell it is less than that asked for. */
  depth: number;
  /** A point of the face, and the point of the inset that lies behind it. */
  foot: Vector;
  probe: Vector;
}

/** The probe's weights on a face's corners, by their number. They are uneven, to keep it off the edges of finer faces. */
const PROBE_WEIGHTS = [[], [], [0.4382, 0.5618], [0.2917, 0.3371, 0.3712], [0.2113, 0.2459, 0.2903, 0.2525]];

const blend = (weights: ArrayLike<number>, corners: number[][]): Vector =>
  corners.reduce<Vector>((place, corner, k) => addScaled(place, corner, weights[k]), [0, 0, 0]);

export function inset(outline: Outline, face: number, wanted: number): Inset {
  const { cells, mesh } = outline;
  const { side } = outline.faces[face];
  const { shape, local, origin, corners, depth } = insetCorners(outline, face, wanted);
  const polygon = faceOfSide(cells, side);
  const onFace = polygon.vertices.map((vertex) => shape.vertices[vertex]);
  const places = nodePoints(polygon.shape, mesh.order).map((point) =>
    blend(lagrange(polygon.shape, 1, point).values, corners),
  );
  const ends = [onFace, corners].map((own) => blend(PROBE_WEIGHTS[own.length], own));
  const coordinates = new Float64Array(3 * (places.length + ends.length));
  mapPoints(interpolation(shape, mesh.order, [...places, ...ends]), local, coordinates);
  const inSpace = coordinates.map((value, at) => value + origin[at % 3]);
  const [foot, probe] = ends.map((_, k) => outline.inPlane(pointAt(inSpace, places.length + k)));
  return { net: outline.netOn(side, inSpace.subarray(0, 3 * places.length)), depth, foot, probe };
}

/** The depth beyond which nothing counts as contact in the cell of a face. */
export const deepestInset = (outline: Outline, face: number): number => insetCorners(outline, face, Infinity).depth;

/** The inset's `corners` in the reference shape, with the cell's nodes relative to its first. */
function insetCorners(
  { cells, mesh, faces }: Outline,
  face: number,
  wanted: number,
): { shape: Shape; local: Float64Array; origin: Vector; corners: Vector[]; depth: number } {
  const { side } = faces[face];
  const { shape, width } = cells.blockOf(cellOfSide(side));
  const nodes = cells.nodesOf(cellOfSide(side));
  const local = new Float64Array(3 * width);
  gatherLocal(mesh.points, nodes, 0, width, local);

  let depth = wanted;
  const corners = faceOfSide(cells, side).vertices.map((vertex) => {
    const edges = edgesFrom(shape, mesh.order, local, vertex);
    return edges.reduce((corner, { end, tangent }, k) => {
      const [a, b] = edges.filter((_, other) => other !== k).map((edge) => edge.tangent);
      const height = b ? Math.abs(dot(tangent, unit(cross(a, b)))) : norm(cross(tangent, unit(a)));
      const fraction = Math.min(DEEPEST, wanted / height);
      depth = Math.min(depth, fraction * height);
      return addScaled(corner, subtract(shape.vertices[end], shape.vertices[vertex]), fraction);
    }, shape.vertices[vertex] as Vector);
  });
  return { shape, local, origin: pointAt(mesh.points, nodes[0]), corners, depth };
}

/** The edges that leave a vertex: the vertex at the other end, and about the tangent. */
function edgesFrom(
  shape: Shape,
  order: number,
  local: Float64Array,
  vertex: number,
): { end: number; tangent: Vector }[] {
  return edgeNodes(shape, order).flatMap((nodes) => {
    if (nodes[0] !== vertex && nodes[1] !== vertex) return [];
    const end = nodes[0] + nodes[1] - vertex;
    const next = order === 1 ? end : nodes[nodes[0] === vertex ? 2 : order];
    return { end, tangent: scale(subtract(pointAt(local, next), pointAt(local, vertex)), order) };
  });
}
