/** The site of each edge of a surface, from the sites of the polygons on it and from what both its ends lie on. */

import { type Buckets, bucket, cheapest, sum } from '../../base/arrays.js';
import type { Geometry } from '../../cad/closest-point/geometry.js';
import { directionAt } from '../../mesh/measure.js';
import { Cells, type Mesh } from '../../mesh/mesh.js';
import { between, distance, dot, pointAt, setPoint, type Vector } from '../../numerics/dense/vector.js';
import { crossingOf, FIXED, type SiteList } from '../sites.js';
import { endOfUse, verticesOfUse } from '../skin.js';

/** Polygons whose normals differ by more than about 30° may meet in a ridge. */
const RIDGE_COSINE = 0.87;
/** A CAD edge that meets a plane at over 30° passes through it. A rim leaves a facet of a coarse, curved wall at less. */
const PIERCING_SINE = 0.5;

export function siteEdges(
  skin: Mesh,
  edges: Buckets,
  elementSite: Int32Array,
  list: SiteList,
  geometry: Geometry,
  tolerance: (vertex: number, size: number) => number,
): Int32Array {
  const elements = new Cells(skin);
  const faceCounts = new Int32Array(geometry.edges.length);
  for (const border of geometry.borders) for (const edge of border) faceCounts[edge]++;

  const normals = new Float64Array(3 * elements.count);
  for (const { shape, nodes, width, first, count } of elements.blocks)
    for (let k = 0; k < count; k++)
      setPoint(normals, first + k, directionAt(skin.points, nodes, k * width, shape.vertices.length));
  const isFold = (use: number, other: number): boolean => {
    const [a, b] = [3 * (use >> 2), 3 * (other >> 2)];
    const cosine = normals[a] * normals[b] + normals[a + 1] * normals[b + 1] + normals[a + 2] * normals[b + 2];
    return (endOfUse(elements, use, 0) === endOfUse(elements, other, 0) ? -cosine : cosine) < RIDGE_COSINE;
  };

  /** Two sets of faces that have no CAD edge in common. */
  const areStrangers = (sides: number[][]): boolean => {
    if (sides.length !== 2 || sides.some((faces) => faces.length === 0)) return false;
    const [first, second] = sides.map((faces) => faces.flatMap((face) => geometry.borders[face]));
    return !first.some((edge) => second.includes(edge));
  };

  const siteOf = (uses: Int32Array): number => {
    const around = [...new Set(Array.from(uses, (use) => elementSite[use >> 2]))];
    const sites = around.filter((site) => site !== FIXED).map((site) => list.sites[site]);
    const faces = [...new Set(sites.flatMap((site) => site.patches))];
    const within = around.length === 1 && uses.length === 2;
    if (faces.length === 0) return within ? around[0] : FIXED;
    const sharp = uses.length !== 2 || isFold(uses[0], uses[1]);

    // Within one face, only its seam can be a ridge: any other edge with both ends on its rim is a chord.
    const borders = faces
      .flatMap((face) => geometry.borders[face])
      .filter((edge) => !within || faces.length > 1 || faceCounts[edge] === 1);
    const shared = (edge: number): boolean => borders.indexOf(edge) !== borders.lastIndexOf(edge);
    const vertices = verticesOfUse(elements, 1, uses[0]);
    const [start, end] = Array.from(vertices, (vertex) => pointAt(skin.points, vertex));
    const length = distance(start, end);
    // A plane that the CAD lacks can cut across a narrow face in one edge, whose ends lie on rims that it does not follow.
    const plane = sites.find((site) => site.plane)?.plane;
    const [atStart, atEnd] = [start, end].map((point, k) =>
      [...new Set(borders)].filter((edge) => {
        const foot = geometry.edges[edge].closest(point, 1.5 * tolerance(vertices[k], length));
        return foot && !(plane && Math.abs(dot(foot.direction, plane.normal)) > PIERCING_SINE);
      }),
    );
    const parts = (edge: number): boolean => faces.length === 1 || shared(edge) || faceCounts[edge] === 1;
    const reach = (within ? 0.3 : 1) * length;
    const offMiddle = (edge: number): number =>
      geometry.edges[edge].closest(between(start, end, 0.5), reach)?.distance ?? Infinity;
    // The two rims of a narrow strip both hold the ends, and where they bend, the middle can be nearer to the wrong one.
    const offEnds = (edge: number): number =>
      sum([start, end].map((point) => geometry.edges[edge].closest(point, Infinity)?.distance ?? 0));
    const holders = atStart.filter((edge) => atEnd.includes(edge) && parts(edge));
    const common = cheapest(holders, (edge) => offMiddle(edge) + (holders.length > 1 ? offEnds(edge) : 0));
    if (common !== undefined) return list.index({ dimension: 1, patches: [common] });
    const sides = sites.map(({ patches }) => patches).sort((a, b) => a[0] - b[0]);
    if (areStrangers(sides)) {
      const crossing = crossingOf(geometry, ...sides);
      const holds = (point: Vector, k: number): boolean =>
        crossing.closest(point, 3 * tolerance(vertices[k], length)) !== undefined;
      if ([start, end].every(holds) && crossing.passes(between(start, end, 0.5), length))
        return list.index({ dimension: 1, patches: sides[0], crossing: sides[1] });
    }
    const ridge = [atStart, atEnd].map((held) => cheapest(held.filter(parts), offMiddle));
    if (sharp && !within && ridge.every((edge) => edge !== undefined))
      return list.index({ dimension: 1, patches: ridge });
    return list.index({ dimension: 2, patches: faces, plane });
  };

  /** A loose face that lies on a larger one marks a part of it. Where two groups meet along its rim, their edges follow that. */
  const rimOfMarker = (uses: Int32Array, site: number): number | undefined => {
    const vertices = verticesOfUse(elements, 1, uses[0]);
    const [start, end] = Array.from(vertices, (vertex) => pointAt(skin.points, vertex));
    const length = distance(start, end);
    const reaches = [0, 1].map((k) => 1.5 * tolerance(vertices[k], length));
    const under = list.sites[site].patches;
    const rim = geometry.near(1, start, reaches[0]).find((edge) => {
      if (faceCounts[edge] !== 1 || under.some((face) => geometry.borders[face].includes(edge))) return false;
      const patch = geometry.edges[edge];
      const middle =
        patch.closest(start, reaches[0]) &&
        patch.closest(end, reaches[1]) &&
        patch.closest(between(start, end, 0.5), length);
      return middle && under.some((face) => geometry.faces[face].closest(middle.point, Math.max(...reaches)));
    });
    return rim === undefined ? undefined : list.index({ dimension: 1, patches: [rim] });
  };

  const { start, items } = edges;
  const edgeSite = new Int32Array(start.length - 1);
  for (let edge = 0; edge < edgeSite.length; edge++) {
    const at = start[edge];
    const site = elementSite[items[at] >> 2];
    const isPlain =
      start[edge + 1] === at + 2 && elementSite[items[at + 1] >> 2] === site && !isFold(items[at], items[at + 1]);
    edgeSite[edge] = isPlain ? site : siteOf(bucket(edges, edge));
    const partsGroups =
      start[edge + 1] === at + 2 && elements.entityOf(items[at] >> 2) !== elements.entityOf(items[at + 1] >> 2);
    if (partsGroups && list.sites[edgeSite[edge]]?.dimension === 2)
      edgeSite[edge] = rimOfMarker(bucket(edges, edge), edgeSite[edge]) ?? edgeSite[edge];
  }
  return edgeSite;
}
