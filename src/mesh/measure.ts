/** Sizes of meshes and of straight-sided elements. */
import { range } from '../base/arrays.js';
import {
  centroid,
  dot,
  norm,
  pointAt,
  scale,
  separation,
  subtract,
  unit,
  type Vector,
} from '../numerics/dense/vector.js';
import type { Part } from '../reference/shapes.js';
import { Cells, type Mesh } from './mesh.js';

export function boundingBox(points: Float64Array): { low: Vector; high: Vector; diagonal: number } {
  let [lowX, lowY, lowZ] = [Infinity, Infinity, Infinity];
  let [highX, highY, highZ] = [-Infinity, -Infinity, -Infinity];
  for (let at = 0; at < points.length; at += 3) {
    if (points[at] < lowX) lowX = points[at];
    if (points[at] > highX) highX = points[at];
    if (points[at + 1] < lowY) lowY = points[at + 1];
    if (points[at + 1] > highY) highY = points[at + 1];
    if (points[at + 2] < lowZ) lowZ = points[at + 2];
    if (points[at + 2] > highZ) highZ = points[at + 2];
  }
  const low: Vector = [lowX, lowY, lowZ];
  const high: Vector = [highX, highY, highZ];
  return { low, high, diagonal: norm(subtract(high, low)) };
}

/** The normal, as long as the area, of a triangle or quadrilateral whose vertices start at `nodes[offset]`. */
export function areaVector(
  points: Float64Array,
  nodes: ArrayLike<number>,
  offset: number,
  vertexCount: number,
): Vector {
  // Half the cross product of the diagonals. A triangle's fourth vertex is its first.
  const a = 3 * nodes[offset];
  const b = 3 * nodes[offset + 1];
  const c = 3 * nodes[offset + 2];
  const d = 3 * nodes[offset + (3 % vertexCount)];
  const ux = points[c] - points[a];
  const uy = points[c + 1] - points[a + 1];
  const uz = points[c + 2] - points[a + 2];
  const vx = points[d] - points[b];
  const vy = points[d + 1] - points[b + 1];
  const vz = points[d + 2] - points[b + 2];
  return [(uy * vz - uz * vy) / 2, (uz * vx - ux * vz) / 2, (ux * vy - uy * vx) / 2];
}

/** A linear element's polygons as four nodes each; a triangle repeats its first. */
export function polygonTable({ shape, vertices }: Part): Int32Array {
  return Int32Array.from(
    shape.parts[2].flatMap((polygon) =>
      [0, 1, 2, 3].map((k) => vertices[polygon.vertices[k % polygon.vertices.length]]),
    ),
  );
}

/**
 * The signed size of a linear element from its `polygonTable` and coordinates near the origin. A volume is a third of
 * Σ centre · area vector, which is exact for warped faces too; an area is the area vector along `normal`.
 */
export function signedSize(polygons: Int32Array, local: Float64Array, normal: ArrayLike<number>): number {
  let total = 0;
  for (let k = 0; k < polygons.length; k += 4) {
    const a = 3 * polygons[k];
    const b = 3 * polygons[k + 1];
    const c = 3 * polygons[k + 2];
    const d = 3 * polygons[k + 3];
    const ux = local[c] - local[a];
    const uy = local[c + 1] - local[a + 1];
    const uz = local[c + 2] - local[a + 2];
    const vx = local[d] - local[b];
    const vy = local[d + 1] - local[b + 1];
    const vz = local[d + 2] - local[b + 2];
    const x = uy * vz - uz * vy;
    const y = uz * vx - ux * vz;
    const z = ux * vy - uy * vx;
    if (polygons.length === 4) return (x * normal[0] + y * normal[1] + z * normal[2]) / 2;
    // The area vector is normal to both diagonals, so two neighbouring vertices stand for all four.
    total += x * (local[a] + local[b]) + y * (local[a + 1] + local[b + 1]) + z * (local[a + 2] + local[b + 2]);
  }
  return total / 12;
}

/** The normal of a 2D mesh that lies in one plane: +z if it can be, or else the side that most cells face. */
export function planeNormal(mesh: Mesh): Vector | undefined {
  if (mesh.dimension !== 2) return undefined;
  const { blocks } = new Cells(mesh);
  if (blocks.every(({ nodes }) => isLevel(mesh.points, nodes, mesh.points[3 * blocks[0].nodes[0] + 2])))
    return [0, 0, 1];
  const total: Vector = [0, 0, 0];
  let balance = 0;
  for (const { shape, nodes, width, count } of blocks) {
    for (let k = 0; k < count; k++) {
      const area = areaVector(mesh.points, nodes, k * width, shape.vertices.length);
      const sign = dot(area, total) < 0 ? -1 : 1;
      for (let c = 0; c < 3; c++) total[c] += sign * area[c];
      balance += sign * norm(area);
    }
  }
  const normal = unit(scale(total, balance < 0 ? -1 : 1));
  const origin = pointAt(mesh.points, blocks[0].nodes[0]);
  let [thickness, reach] = [0, 0];
  for (const { nodes } of blocks) {
    for (const node of nodes) {
      const offset = subtract(pointAt(mesh.points, node), origin);
      thickness = Math.max(thickness, Math.abs(dot(offset, normal)));
      reach = Math.max(reach, norm(offset));
    }
  }
  // Coordinates of six digits leave a tilted plane this thick, and thicker away from the origin.
  const isRounded = (): boolean =>
    thickness < Math.min(2e-5 * norm(origin), 1e-2 * reach) &&
    hasFewDigits(mesh.points, blocks[0].nodes, blocks[0].width);
  if (thickness > 1e-5 * reach && !isRounded()) return undefined;
  return Math.hypot(normal[0], normal[1]) < 1e-12 ? [0, 0, 1] : normal;
}

function isLevel(points: Float64Array, nodes: Int32Array, z: number): boolean {
  for (let k = 0; k < nodes.length; k++) if (points[3 * nodes[k] + 2] !== z) return false;
  return true;
}

/** Whether the first vertices of some elements were written with at most nine digits, or in single precision. */
function hasFewDigits(points: Float64Array, nodes: Int32Array, width: number): boolean {
  const isShort = (value: number): boolean => value === Number(value.toPrecision(9)) || value === Math.fround(value);
  return nodes.every((node, k) => k % width > 0 || pointAt(points, node).every(isShort));
}

/** As a fraction of a coordinate, how far apart a file's digits can have put two points that should coincide. */
export function coordinateRounding(points: Float64Array): number {
  const sample = Array.from({ length: 600 }, (_, k) => points[Math.floor(((k + 0.5) * points.length) / 600)]);
  if (sample.every((value) => value === Number(value.toPrecision(6)))) return 1e-5;
  return sample.every((value) => value === Number(value.toPrecision(9)) || value === Math.fround(value)) ? 1e-6 : 0;
}

/** Likewise, where only the vertices have few digits, as in a mesh that was curved from such a file. Round numbers show nothing. */
export function meshRounding(mesh: Mesh): number {
  const whole = coordinateRounding(mesh.points);
  if (whole > 0 || mesh.order === 1) return whole;
  const cells = new Cells(mesh);
  const vertices = Float64Array.from(
    range(200).flatMap((k) =>
      pointAt(mesh.points, cells.verticesOf(Math.floor(((k + 0.5) * cells.count) / 200))[k % 3]),
    ),
  );
  const long = vertices.filter((value) => value !== Number(value.toPrecision(4)));
  return 4 * long.length > vertices.length ? coordinateRounding(vertices) : 0;
}

/** The unit tangent of a straight line element, or the unit normal of a polygon. */
export const directionOf = (points: Float64Array, vertices: Int32Array): Vector =>
  directionAt(points, vertices, 0, vertices.length);

/** Likewise, for the one whose vertices start at `nodes[offset]`. */
export function directionAt(points: Float64Array, nodes: Int32Array, offset: number, vertexCount: number): Vector {
  if (vertexCount > 2) return unit(areaVector(points, nodes, offset, vertexCount));
  return unit(subtract(pointAt(points, nodes[offset + 1]), pointAt(points, nodes[offset])));
}

/** The lengths of a polygon's sides, or of a line. */
export const sideLengths = (points: Float64Array, vertices: Int32Array): number[] =>
  Array.from(vertices, (vertex, k) => separation(points, vertex, vertices[(k + 1) % vertices.length]));

export const centreOfNodes = (points: Float64Array, nodes: Int32Array): Vector =>
  centroid(Array.from(nodes, (node) => pointAt(points, node)));

/** The least ratio of a cell's shortest edge to its longest. */
export function flattest(mesh: Mesh): number {
  let least = 1;
  for (const { shape, nodes, width } of new Cells(mesh).blocks) {
    for (let at = 0; at < nodes.length; at += width) {
      const lengths = shape.parts[1].map(({ vertices: [a, b] }) =>
        separation(mesh.points, nodes[at + a], nodes[at + b]),
      );
      least = Math.min(least, Math.min(...lengths) / Math.max(...lengths));
    }
  }
  return least;
}

export function shortestEdge(mesh: Mesh): number {
  let least = Infinity;
  for (const { shape, nodes, width } of new Cells(mesh).blocks)
    for (let at = 0; at < nodes.length; at += width)
      for (const { vertices } of shape.parts[1])
        least = Math.min(least, separation(mesh.points, nodes[at + vertices[0]], nodes[at + vertices[1]]));
  return least;
}
