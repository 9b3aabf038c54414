/** The geometry's normals and tangents at the corners of the skin's simplices. */

import { Footprints } from '../../association/feet.js';
import { FREE, Locator } from '../../association/sites.js';
import type { Foot } from '../../cad/closest-point/geometry.js';
import { openGeometry } from '../../cad/closest-point/shared-geometry.js';
import { areaVector } from '../../mesh/measure.js';
import {
  between,
  centroid,
  dot,
  norm,
  pointAt,
  scale,
  setPoint,
  subtract,
  unit,
  type Vector,
} from '../../numerics/dense/vector.js';
import { type Complex, CURVED, eachSimplex, type Frame, isLevel, type Simplices } from './complex.js';

/** On a ridge or at an apex a face's normal is taken this share of the way to the triangle's centre, where it has only one. */
const INWARDS = 1e-3;
/** A corner may lie on a nose that is far smaller than its triangle, or just beyond. The face then turns by over 45° within this share. */
const [PAST_NOSE, SAME_FLANK] = [0.05, Math.SQRT1_2];

export class Directions {
  readonly locator: Locator;
  /** By dimension and kind, whether the direction changes from place to place. */
  readonly isCurved: boolean[][];

  constructor(private readonly frame: Frame) {
    const { geometry, sites, kinds } = frame;
    this.locator = new Locator(openGeometry(geometry), sites);
    const bends = (site: number): boolean => site >= 0 && !this.locator.isFlat(site);
    // A line that only runs over a face goes as the face's normals say.
    const isCurve = (site: number): boolean => sites[site].dimension === 1 || sites[site].plane !== undefined;
    this.isCurved = [[], kinds.map(({ site }) => bends(site) && isCurve(site)), kinds.map(({ site }) => bends(site))];
  }

  /** Whether triangles of a kind have normals. A level of a stack only follows its wall. */
  hasNormals(kind: number): boolean {
    return this.frame.kinds[kind].site !== FREE || !isLevel(this.frame.kinds[kind]);
  }

  /** Of either sign. */
  tangentAt({ vertices, kind }: Simplices, points: Float64Array, corner: number): Vector {
    const { site } = this.frame.kinds[kind[corner >> 2]];
    const [point, other] = [pointAt(points, vertices[corner]), pointAt(points, vertices[corner ^ 1])];
    const foot = this.locator.locate(site, between(point, other, INWARDS));
    return unit(this.locator.along(site, foot, subtract(other, point)));
  }

  footInside({ vertices, kind }: Simplices, points: Float64Array, corner: number, near?: Foot): Foot {
    const centre = centroid([0, 1, 2].map((k) => pointAt(points, vertices[(corner & ~3) + k])));
    const { site } = this.frame.kinds[kind[corner >> 2]];
    const footAt = (share: number, start?: Foot): Foot =>
      this.locator.locate(site, between(pointAt(points, vertices[corner]), centre, share), start);
    const first = footAt(INWARDS, near);
    if (near) return first;
    const second = footAt(PAST_NOSE);
    if (first.patch !== second.patch || dot(first.direction, second.direction) > SAME_FLANK) return first;
    const { direction } = footAt(1);
    return dot(second.direction, direction) > dot(first.direction, direction) ? second : first;
  }
}

/** Gives a new complex its directions, and marks the vertices on curved sites. */
export function setDirections({ frame, vertices, simplices }: Complex): void {
  const directions = new Directions(frame);
  const { points, flags } = vertices;
  const [, lines, triangles] = simplices;
  const isOnLine = new Uint8Array(vertices.count);
  for (let corner = 0; corner < 4 * lines.count; corner++) {
    if ((corner & 3) > 1) continue;
    isOnLine[lines.vertices[corner]] = 1;
    if (!directions.isCurved[1][lines.kind[corner >> 2]]) continue;
    flags[lines.vertices[corner]] |= CURVED;
    setPoint(lines.directions, corner, directions.tangentAt(lines, points, corner));
  }
  if (frame.normal) return;

  const footprints = new Footprints(vertices.feet, openGeometry(frame.geometry), 2);
  const inside = new Map<number, Foot>();
  const footAt = (corner: number, site: number, size: number): Foot => {
    const vertex = triangles.vertices[corner];
    const start = footprints.at(vertex, frame.sites[site]);
    if (isOnLine[vertex]) return directions.footInside(triangles, points, corner);
    // A vertex without a foot may be an apex, where each triangle has its own normal.
    if (!start)
      return inside
        .set(vertex, directions.footInside(triangles, points, corner, inside.get(vertex)))
        .get(vertex) as Foot;
    if (!inside.has(vertex))
      inside.set(vertex, directions.locator.locateFrom(site, pointAt(points, vertex), start, INWARDS * size));
    return inside.get(vertex) as Foot;
  };
  // The CAD's normals have one sign all over a face, so its triangles vote on which side they face. One that is folded is outvoted.
  const ballots: [corner: number, face: number][] = [];
  eachSimplex(triangles, 2, (triangle, own) => {
    const kind = triangles.kind[triangle];
    const area = areaVector(points, own, 0, 3);
    for (let corner = 4 * triangle; corner < 4 * triangle + 3 && directions.hasNormals(kind); corner++) {
      const foot = directions.isCurved[2][kind]
        ? footAt(corner, frame.kinds[kind].site, Math.sqrt(norm(area)))
        : undefined;
      const [normal, chart] = [foot?.direction ?? unit(area), foot?.patch.chart];
      setPoint(triangles.directions, corner, scale(normal, chart || dot(normal, area) > 0 ? 1 : -1));
      if (foot) flags[triangles.vertices[corner]] |= CURVED;
      if (!chart) continue;
      const votes = frame.kinds[kind].signs ?? {};
      frame.kinds[kind].signs = Object.assign(votes, { [chart.index]: (votes[chart.index] ?? 0) + dot(normal, area) });
      ballots.push([corner, chart.index]);
    }
  });
  for (const [corner, face] of ballots) {
    const signs = frame.kinds[triangles.kind[corner >> 2]].signs ?? {};
    signs[face] = (signs[face] ?? 0) < 0 ? -1 : 1;
    setPoint(triangles.directions, corner, scale(pointAt(triangles.directions, corner), signs[face]));
  }
}
