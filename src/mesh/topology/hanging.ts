/** Hanging nodes: where several fine faces, with no neighbour of their own, cover one coarse face. */

import { bucket, bucketed, range, sum } from '../../base/arrays.js';
import {
  addScaled,
  cross,
  distance,
  dot,
  norm,
  pointAt,
  setPoint,
  subtract,
  type Vector,
} from '../../numerics/dense/vector.js';
import { combinePoints, type SparseRows } from '../../numerics/sparse/rows.js';
import { interpolation, lagrange } from '../../reference/lagrange.js';
import { nodePoints } from '../../reference/lattice.js';
import { centreOf, margins, type Shape } from '../../reference/shapes.js';
import { areaVector, coordinateRounding, directionAt, directionOf, sideLengths } from '../measure.js';
import { Cells, type Mesh } from '../mesh.js';
import { cellOfSide, faceOfSide, sideNodes, type Topology } from './topology.js';

export interface Hanging {
  /** The largest coarse faces come first, since their hanging nodes can be vertices of smaller ones. */
  interfaces: Interface[];
  /** The vertices that hang. */
  vertices: number[];
}

interface Interface {
  coarse: number;
  /** Each fine side, and its vertices in the reference shape of the coarse face. */
  fine: { side: number; corners: number[][] }[];
}

/** A vertex lies on a face within this fraction of the face's size. */
const ON_FACE = 1e-5;
/** That, and what the file's digits add, up to a limit. */
const allowance = (size: number, rounding: number, point: Vector): number =>
  ON_FACE * size + Math.min(rounding * norm(point), 1e-3 * size);
/** Refinement may have moved a middle vertex towards the CAD, by up to this fraction of the coarse edge. */
const MOVED = 0.21;
/** The cosine above which two faces do not face each other. */
const OPPOSED = -0.8;

/** `allOuter` lists the sides that meet no other. Each vertex of a coarse face must be a vertex of its fine faces too. */
export function findHanging(mesh: Mesh, { faceEntity }: Topology, allOuter: number[]): Hanging {
  const cells = new Cells(mesh);
  const outer = withOpposedFaces(mesh, cells, allOuter);
  if (outer.length === 0) return { interfaces: [], vertices: [] };
  const rounding = coordinateRounding(mesh.points);
  const faces = outer.map((side) => {
    const { shape } = faceOfSide(cells, side);
    const nodes = sideNodes(cells, mesh.order, side);
    const vertices = nodes.subarray(0, shape.vertices.length);
    return { side, shape, nodes, vertices, direction: directionOf(mesh.points, vertices) };
  });
  const atVertices = bucketed(mesh.nodeIds.length, (put) => {
    for (const [face, { vertices }] of faces.entries()) for (const vertex of vertices) put(vertex, face);
  });
  const opposedAt = (vertex: number, direction: Vector): number[] => {
    const opposed: number[] = [];
    for (let at = atVertices.start[vertex]; at < atVertices.start[vertex + 1]; at++)
      if (dot(faces[atVertices.items[at]].direction, direction) < OPPOSED) opposed.push(atVertices.items[at]);
    return opposed;
  };
  const found: (Interface & { size: number })[] = [];
  const hanging = new Set<number>();
  for (const coarse of faces) {
    if (!coarse.vertices.every((vertex) => opposedAt(vertex, coarse.direction).length > 0)) continue;
    const candidates = new Set<number>();
    const addAround = (vertices: Int32Array): void => {
      for (const vertex of vertices) for (const face of opposedAt(vertex, coarse.direction)) candidates.add(face);
    };
    addAround(coarse.vertices);
    const size = Math.max(...sideLengths(mesh.points, coarse.vertices));
    // A slit or a wedge is a named boundary, so its faces hang only if they lie on each other exactly.
    const mayHaveMoved = faceEntity[coarse.side] < 0;
    const areJoined = (a: number, b: number): boolean =>
      bucket(atVertices, a).some((face) => faceEntity[faces[face].side] < 0 && faces[face].vertices.includes(b));
    const placeOf = (vertex: number): number[] | undefined => {
      if (coarse.vertices.includes(vertex)) return coarse.shape.vertices[coarse.vertices.indexOf(vertex)];
      const point = pointAt(mesh.points, vertex);
      const allowed = allowance(size, rounding, point);
      for (const order of new Set([mesh.order, 1])) {
        const { place, gap } = closestPlace(mesh, coarse.shape, order, coarse.nodes, point);
        if (gap <= allowed && margins(coarse.shape, place).every((margin) => margin > (-10 * allowed) / size))
          return tidy(place, (10 * allowed) / size);
      }
      return mayHaveMoved ? middlePlace(mesh, coarse, vertex, areJoined) : undefined;
    };
    const fine: Interface['fine'] = [];
    const own = new Set<number>();
    for (const face of candidates) {
      const { side, vertices } = faces[face];
      const corners = Array.from(vertices, placeOf).filter((place) => place !== undefined);
      if (corners.length < vertices.length || cellOfSide(side) === cellOfSide(coarse.side)) continue;
      fine.push({ side, corners });
      addAround(vertices);
      for (const vertex of vertices) if (!coarse.vertices.includes(vertex)) own.add(vertex);
    }
    const covered = sum(fine.map(({ corners }) => measureOf(corners))) / measureOf(coarse.shape.vertices);
    if (fine.length < 2 || Math.abs(covered - 1) > 1e-3) continue;
    found.push({ coarse: coarse.side, fine, size });
    for (const vertex of own) hanging.add(vertex);
  }
  return { interfaces: found.sort((a, b) => b.size - a.size), vertices: [...hanging] };
}

/** The sides, or none if no face has an opposed one at each of its vertices, as in nearly every mesh. */
function withOpposedFaces({ points }: Mesh, cells: Cells, sides: number[]): number[] {
  const directions = new Float64Array(3 * sides.length);
  // At 4 × face + corner: the vertex or -1, and one more than the use of that vertex before this one.
  const [vertices, earlier] = [new Int32Array(4 * sides.length).fill(-1), new Int32Array(4 * sides.length)];
  const latest = new Int32Array(points.length / 3);
  for (let face = 0; face < sides.length; face++) {
    const corners = faceOfSide(cells, sides[face]).vertices;
    for (let k = 0, use = 4 * face; k < corners.length; k++, use++) {
      vertices[use] = cells.nodeOf(cellOfSide(sides[face]), corners[k]);
      earlier[use] = latest[vertices[use]];
      latest[vertices[use]] = use + 1;
    }
    setPoint(directions, face, directionAt(points, vertices, 4 * face, corners.length));
  }
  const isOpposed = (use: number): boolean => {
    const own = 3 * (use >> 2);
    for (let other = latest[vertices[use]] - 1; other >= 0; other = earlier[other] - 1) {
      const at = 3 * (other >> 2);
      const cosine =
        directions[own] * directions[at] +
        directions[own + 1] * directions[at + 1] +
        directions[own + 2] * directions[at + 2];
      if (cosine < OPPOSED) return true;
    }
    return false;
  };
  for (let face = 0; face < sides.length; face++) {
    let use = 4 * face;
    while (use < 4 * face + 4 && (vertices[use] < 0 || isOpposed(use))) use++;
    if (use === 4 * face + 4) return sides;
  }
  return [];
}

/** Another order can drop nodes, and so renumber the vertices. */
export function hangingAtOrder(hanging: Hanging, from: Mesh, to: Mesh): Hanging {
  if (hanging.vertices.length === 0) return hanging;
  const [before, after, index] = [new Cells(from), new Cells(to), new Map<number, number>()];
  for (const { side } of hanging.interfaces.flatMap(({ fine }) => fine))
    for (const [k, vertex] of before.verticesOf(cellOfSide(side)).entries())
      index.set(vertex, after.nodeOf(cellOfSide(side), k));
  return { ...hanging, vertices: hanging.vertices.map((vertex) => index.get(vertex) as number) };
}

/** Rounds the coordinates that are simple fractions, so that two coarse faces agree on the nodes of their common edge. */
const tidy = (place: number[], tolerance: number): number[] =>
  place.map((value) => {
    const parts = [1, 2, 4, 12, 240].find((own) => Math.abs(value - Math.round(own * value) / own) < tolerance);
    return parts ? Math.round(parts * value) / parts : value;
  });

/** The length or area of a line or polygon in a reference shape. */
function measureOf(corners: number[][]): number {
  if (corners.length === 2) return distance(corners[0], corners[1]);
  return norm(areaVector(Float64Array.from(corners.flat()), range(corners.length), 0, corners.length));
}

const blend = (weights: Float64Array, pointOf: (k: number) => ArrayLike<number>): Vector =>
  weights.reduce<Vector>((total, weight, k) => addScaled(total, pointOf(k), weight), [0, 0, 0]);

/** The Gauss-Newton method for the point of a face, taken at some order, that is nearest to a given one. */
function closestPlace(
  { points }: Mesh,
  shape: Shape,
  order: number,
  nodes: Int32Array,
  point: Vector,
): { place: number[]; gap: number } {
  const offsetOf = (k: number): Vector => subtract(pointAt(points, nodes[k]), point);
  let [place, gap] = [centreOf(shape), Infinity];
  for (let step = 0; step < 8; step++) {
    const { values, derivatives } = lagrange(shape, order, place);
    const [miss, u, v] = [values, ...derivatives].map((weights) => blend(weights, offsetOf));
    const normal = v && cross(u, v);
    const change = normal
      ? [dot(cross(miss, v), normal), dot(cross(u, miss), normal), 0].map((value) => value / dot(normal, normal))
      : [dot(miss, u) / dot(u, u), 0, 0];
    [place, gap] = [subtract(place, change), norm(miss)];
    if (!(norm(change) > 1e-12)) break;
  }
  return { place, gap };
}

/** The middle of the coarse edge whose ends a vertex is joined to, or else of a quadrilateral, if it lies near there. */
function middlePlace(
  { points }: Mesh,
  { shape, vertices }: { shape: Shape; vertices: Int32Array },
  vertex: number,
  areJoined: (a: number, b: number) => boolean,
): number[] | undefined {
  const edges = shape.parts[1].filter((edge) => edge.vertices.every((end) => areJoined(vertex, vertices[end])));
  const isCentre = vertices.length === 4 && !vertices.some((corner) => areJoined(vertex, corner));
  for (const part of isCentre ? shape.parts[2] : edges) {
    const weights = Float64Array.from(part.vertices, () => 1 / part.vertices.length);
    const corners = Int32Array.from(part.vertices, (corner) => vertices[corner]);
    const middle = blend(weights, (k) => pointAt(points, corners[k]));
    if (distance(middle, pointAt(points, vertex)) <= MOVED * Math.max(...sideLengths(points, corners)))
      return blend(weights, (k) => shape.vertices[part.vertices[k]]);
  }
  return undefined;
}

/** The nodes of a fine face, as `weights` on those of its coarse face. */
export interface Tie {
  side: number;
  nodes: Int32Array;
  coarseNodes: Int32Array;
  weights: SparseRows;
}

function tiesOf(mesh: Mesh, { coarse, fine }: Interface, known = new Map<string, SparseRows>()): Tie[] {
  const cells = new Cells(mesh);
  const { shape } = faceOfSide(cells, coarse);
  const coarseNodes = sideNodes(cells, mesh.order, coarse);
  return fine.map(({ side, corners }) => {
    const own = faceOfSide(cells, side).shape;
    const key = `${shape.name} ${corners}`;
    if (!known.has(key)) {
      const places = nodePoints(own, mesh.order).map((at) => blend(lagrange(own, 1, at).values, (k) => corners[k]));
      known.set(key, interpolation(shape, mesh.order, places));
    }
    return { side, nodes: sideNodes(cells, mesh.order, side), coarseNodes, weights: known.get(key) as SparseRows };
  });
}

/** Puts the nodes of the fine faces on their coarse faces. Returns the nodes of both. */
export function closeSteps(mesh: Mesh, { interfaces }: Hanging): Set<number> {
  const [known, tied] = [new Map<string, SparseRows>(), new Set<number>()];
  const ties = interfaces.flatMap((own) => tiesOf(mesh, own, known));
  // A second pass serves the coarse faces that hang from faces no larger than themselves.
  for (const { nodes, coarseNodes, weights } of [...ties, ...ties]) {
    for (const node of coarseNodes) tied.add(node);
    for (const [row, node] of nodes.entries()) {
      if (!coarseNodes.includes(node)) combinePoints(weights, row, mesh.points, coarseNodes, 0, mesh.points, node);
      tied.add(node);
    }
  }
  return tied;
}

/** An interface whose fine faces lie on the coarse one: its sides, and what is left of a step between them. */
interface ClosedInterface {
  sides: number[];
  step: number;
}

/** The largest distance of a fine face's node from its place on the coarse face, and the interfaces that have no such step. */
export function stepsAt(
  mesh: Mesh,
  { interfaces }: Hanging,
): { step: number; at: Vector | null; closed: ClosedInterface[] } {
  const result = { step: 0, at: null as Vector | null, closed: [] as ClosedInterface[] };
  const rounding = coordinateRounding(mesh.points);
  const [known, wanted] = [new Map<string, SparseRows>(), new Float64Array(3)];
  for (const own of interfaces) {
    const ties = tiesOf(mesh, own, known);
    const [a, b, c = b] = Array.from(ties[0].coarseNodes.subarray(0, 3), (node) => pointAt(mesh.points, node));
    const allowed = allowance(Math.max(distance(a, b), distance(b, c)), rounding, a);
    let largest = twistOf(mesh, own, ties[0].coarseNodes);
    for (const { nodes, coarseNodes, weights } of ties) {
      for (const [row, node] of nodes.entries()) {
        combinePoints(weights, row, mesh.points, coarseNodes, 0, wanted, 0);
        const step = distance(wanted, pointAt(mesh.points, node));
        largest = Math.max(largest, step);
        if (step > Math.max(allowed, result.step)) Object.assign(result, { step, at: pointAt(mesh.points, node) });
      }
    }
    if (largest <= allowed) result.closed.push({ sides: [own.coarse, ...ties.map(({ side }) => side)], step: largest });
  }
  return result;
}

/** Triangles cannot cover a twisted linear quadrilateral, even with all of their nodes on it. */
function twistOf({ order, points }: Mesh, { fine }: Interface, coarseNodes: Int32Array): number {
  if (order > 1 || coarseNodes.length < 4 || fine.every(({ corners }) => corners.length === 4)) return 0;
  const side = subtract(pointAt(points, coarseNodes[1]), pointAt(points, coarseNodes[0]));
  return Math.abs(dot(directionOf(points, coarseNodes), side));
}
