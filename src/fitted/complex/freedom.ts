/** Which vertices of a complex may move, and in how many dimensions. Corners stay. */

import { LEVEL } from '../../association/estimate/limits.js';
import { FREE } from '../../association/sites.js';
import { type Buckets, bucket, placesByValue } from '../../base/arrays.js';
import { openGeometry } from '../../cad/closest-point/shared-geometry.js';
import { angleBetween, distance, pointAt, reject, subtract, type Vector } from '../../numerics/dense/vector.js';
import { type Complex, CURVED, isLevel, type Kind, skinDimension } from './complex.js';

/** A vertex is at a corner of the CAD within this share of its shortest edge on the skin. */
const AT_CORNER = 0.01;
/** On an estimated wall, a vertex is an apex if the angles round it fall short of a full turn by this much. */
const APEX_DEFICIT = Math.PI / 2;

/** `beside` has the kinds of the triangles on each kind of line. Vertices whose freedom is 0 already keep that. */
export function limitFreedom(complex: Complex, beside: Map<number, number[]>): void {
  const { vertices, simplices, frame } = complex;
  const cornersAt = [0, 1, 2].map((dimension) => {
    const { vertices: own, count } = simplices[dimension];
    return placesByValue(own.subarray(0, dimension <= skinDimension(frame) ? 4 * count : 0), vertices.count);
  });
  const judge = new CornerJudge(complex, cornersAt, beside);
  for (let vertex = 0; vertex < vertices.count; vertex++) {
    const dimension = cornersAt.findIndex(({ start }) => start[vertex + 1] > start[vertex]);
    if (dimension > 0 && vertices.freedom[vertex] > 0)
      vertices.freedom[vertex] = judge.isCorner(vertex, dimension) ? 0 : dimension;
  }
}

class CornerJudge {
  constructor(
    private readonly complex: Complex,
    private readonly cornersAt: Buckets[],
    private readonly beside: Map<number, number[]>,
  ) {}

  isCorner(vertex: number, dimension: number): boolean {
    const [lines, triangles] = [1, 2].map((own) => this.kindsAt(vertex, own));
    const own = dimension === 1 ? lines : triangles;
    if (own.some((kind) => kind !== own[0])) return true;
    if (dimension === 1 && (own.length !== 2 || triangles.some((kind) => !this.beside.get(own[0])?.includes(kind))))
      return true;
    const { kinds, sites } = this.complex.frame;
    const site = sites[kinds[own[0]].site];
    const follows = (kind: Kind): boolean => kind.site === FREE && isLevel(kind);
    if ([...lines, ...triangles].some((kind) => follows(kinds[kind]))) return false;
    if (site && this.isAtCornerOfCad(vertex, dimension, site.dimension, site.patches)) return true;
    if (dimension === 2) return Boolean(site) && this.isApex(vertex, site.patches);
    const hasCurve = site && (site.dimension === 1 || (site.plane && site.patches.length > 0));
    return !hasCurve && this.turnsWithinWall(vertex);
  }

  private kindsAt = (vertex: number, dimension: number): number[] =>
    Array.from(
      bucket(this.cornersAt[dimension], vertex),
      (corner) => this.complex.simplices[dimension].kind[corner >> 2],
    );

  /** For each simplex at a vertex, the edges that leave it. */
  private legsAt(vertex: number, dimension: number): Vector[][] {
    const { points } = this.complex.vertices;
    const { vertices } = this.complex.simplices[dimension];
    return Array.from(bucket(this.cornersAt[dimension], vertex), (corner) =>
      Array.from(vertices.subarray(corner & ~3, (corner & ~3) + dimension + 1))
        .filter((other) => other !== vertex)
        .map((other) => subtract(pointAt(points, other), pointAt(points, vertex))),
    );
  }

  /** Such as the one end of a circle, or a pole, where the mesh itself shows none. */
  private isAtCornerOfCad(vertex: number, dimension: number, ofPatches: number, patches: number[]): boolean {
    const { edges, borders } = openGeometry(this.complex.frame.geometry);
    const point = pointAt(this.complex.vertices.points, vertex);
    let nearest = Infinity;
    for (const patch of patches)
      for (const edge of ofPatches === 1 ? [patch] : borders[patch])
        for (const end of edges[edge].ends ?? []) nearest = Math.min(nearest, distance(end, point));
    return (
      nearest < Infinity && this.legsAt(vertex, dimension).every(([leg]) => nearest < AT_CORNER * Math.hypot(...leg))
    );
  }

  private isApex(vertex: number, patches: number[]): boolean {
    const { faces } = openGeometry(this.complex.frame.geometry);
    if (!(this.complex.vertices.flags[vertex] & CURVED) || patches.every((patch) => faces[patch].chart)) return false;
    const angle = this.legsAt(vertex, 2).reduce((total, [first, second]) => total + angleBetween(first, second), 0);
    return angle < 2 * Math.PI - APEX_DEFICIT;
  }

  /** A line that the geometry lacks, such as the border of a group, is a polygon that bends only as its wall does. */
  private turnsWithinWall(vertex: number): boolean {
    const [[first], [second]] = this.legsAt(vertex, 1);
    const normals = Array.from(bucket(this.cornersAt[2], vertex), (corner) =>
      pointAt(this.complex.simplices[2].directions, corner),
    );
    return (normals.length > 0 ? normals : [[0, 0, 0]]).some(
      (normal) => Math.PI - angleBetween(reject(first, normal), reject(second, normal)) > LEVEL,
    );
  }
}
