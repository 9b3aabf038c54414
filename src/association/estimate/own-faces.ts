/** The geometry that a curved surface or outline is, as cubic facets. It is exact up to order 3. */

import { type Buckets, bucket, range } from '../../base/arrays.js';
import { memo } from '../../base/memo.js';
import { FacetCursor, type FacetModel, type Facets, netSize, placeOnSide } from '../../cad/model/facets.js';
import { Cells, type Mesh } from '../../mesh/mesh.js';
import { inverse, multiply, stackRows } from '../../numerics/dense/matrices.js';
import {
  angleBetween,
  cross,
  dot,
  norm,
  pointAt,
  setPoint,
  subtract,
  unit,
  type Vector,
} from '../../numerics/dense/vector.js';
import { lagrange } from '../../reference/lagrange.js';
import { lattice } from '../../reference/lattice.js';
import type { Shape } from '../../reference/shapes.js';
import { estimateCurves } from './curves.js';
import { LEVEL } from './limits.js';
import { roomForFacets } from './nets.js';
import { Polygons } from './polygons.js';

/** Quadratic faces that each span a quarter turn of a smooth wall meet at 11°. Above this, in radians, they meet in a ridge. */
const SMOOTH_JOINT = 0.3;

/** Whether two elements may belong to one smooth patch. */
export type Alike = (first: number, second: number) => boolean;

/** Takes an element's nodes to its control points, in the order of the cubic lattice. */
const toNet = memo((shape: Shape, order: number): Float64Array => {
  const places = lattice(shape, 3);
  const factorial = (n: number): number => [1, 1, 2, 6][n];
  const term = (t: number, power: number): number => t ** power / factorial(power);
  const bernstein = ([i, j]: number[], [u, v]: number[]): number =>
    shape.vertices.length === 4
      ? 36 * term(u, i) * term(1 - u, 3 - i) * term(v, j) * term(1 - v, 3 - j)
      : 6 * term(u, i) * term(v, j) * term(1 - u - v, 3 - i - j);
  const points = places.map((place) => place.map((step) => step / 3));
  const values = stackRows(points.map((point) => places.map((place) => bernstein(place, point))));
  return multiply(
    inverse(values, places.length),
    stackRows(points.map((point) => lagrange(shape, order, point).values)),
    places.length,
  );
});

function facetsOf(surface: Mesh): Facets {
  const elements = new Cells(surface);
  const facets = roomForFacets(elements.count, 2 * surface.dimension);
  for (let element = 0; element < elements.count; element++) {
    const [{ shape }, nodes] = [elements.blockOf(element), elements.nodesOf(element)];
    const origin = pointAt(surface.points, nodes[0]);
    const local = Array.from(nodes, (node) => subtract(pointAt(surface.points, node), origin));
    const net = multiply(toNet(shape, surface.order), local.flat(), nodes.length);
    facets.corners[element] = shape.vertices.length;
    setPoint(facets.origins, element, origin);
    const first = (element * netSize(shape.vertices.length)) / 3;
    for (const [k, [i, j]] of lattice(shape, 3).entries()) setPoint(facets.nets, first + i + 4 * j, pointAt(net, k));
  }
  return facets;
}

/** Whether all control points of some facets lie on the line or plane of the first. */
function areFlat({ nets, origins, corners }: Facets, members: Int32Array): boolean {
  const control = (facet: number, place: number): Vector =>
    pointAt(nets, (facet * netSize(corners[facet])) / 3 + place);
  const isLine = corners[members[0]] === 2;
  const axis = unit(isLine ? control(members[0], 3) : cross(control(members[0], 3), control(members[0], 12)));
  const leaves = (offset: Vector): boolean =>
    (isLine ? norm(cross(offset, axis)) : Math.abs(dot(offset, axis))) > 1e-3 * LEVEL * norm(offset);
  return members.every(
    (facet) =>
      !leaves(subtract(pointAt(origins, facet), pointAt(origins, members[0]))) &&
      !range(isLine ? 4 : 16).some((place) => leaves(control(facet, place))),
  );
}

/** Joins line facets into curves where they run on smoothly. `vertices` has the two ends of each. */
function joinCurves(
  own: Facets,
  points: Float64Array,
  vertices: Int32Array,
  alike: Alike,
): { curves: Facets; patchOf: Int32Array } {
  const leaving = (segment: number, other: number): Vector => {
    const end = Number(!vertices.subarray(2 * other, 2 * other + 2).includes(vertices[2 * segment]));
    return subtract(pointAt(own.nets, 4 * segment + 1 + end), pointAt(own.nets, 4 * segment + 3 * end));
  };
  const runsOn: Alike = (a, b) => alike(a, b) && angleBetween(leaving(a, b), leaving(b, a)) > Math.PI - SMOOTH_JOINT;
  const { facets, patchOf } = estimateCurves({ points, vertices, alike: runsOn }, Math.PI);
  const patches = facets.patches.map(({ facets: members }) => ({ facets: members, flat: areFlat(own, members) }));
  return { curves: { ...own, across: facets.across, patches }, patchOf };
}

export interface Patches {
  model: FacetModel;
  /** For each element its patch; and for each edge that, or after all those, its curve. */
  elementSite: Int32Array;
  edgeSite: Int32Array;
}

export function ownPatches(surface: Mesh, edges: Buckets, alike: Alike): Patches {
  const [facets, elements] = [facetsOf(surface), new Cells(surface)];
  const firstUses = edges.start.slice(0, -1).map((at) => edges.items[at]);
  if (surface.dimension === 1) {
    const ends = Int32Array.from(range(elements.count).flatMap((element) => [...elements.verticesOf(element)]));
    const { curves, patchOf } = joinCurves(facets, surface.points, ends, alike);
    return {
      model: { curves, surfaces: roomForFacets(0, 4), borders: [] },
      elementSite: patchOf,
      edgeSite: firstUses.map((use) => patchOf[use >> 2]),
    };
  }
  const polygons = new Polygons(surface, edges);
  const cursor = new FacetCursor(facets);
  const normalOn = (side: number): Vector => {
    cursor.moveAlong(side >> 2, side & 3, 0.5);
    return unit(cross(cursor.alongU, cursor.alongV));
  };
  const flat = range(elements.count).map((element) => areFlat(facets, Int32Array.of(element)));
  const isRidge = Array.from(firstUses, (side) => {
    const twin = polygons.twin[side];
    if (twin < 0 || !alike(side >> 2, twin >> 2)) return true;
    const joint = Math.acos(Math.min(1, polygons.agreement(side) * dot(normalOn(side), normalOn(twin))));
    return joint > (flat[side >> 2] && flat[twin >> 2] ? LEVEL : SMOOTH_JOINT);
  });
  const { regionOf, members } = polygons.regions((edge) => !isRidge[edge]);
  for (const side of polygons.corners)
    if (!isRidge[polygons.edge[side]]) facets.across[side] = polygons.twin[side] >> 2;
  facets.patches = members.map((own) => ({ facets: own, flat: areFlat(facets, own) }));

  const ridges = range(isRidge.length).filter((edge) => isRidge[edge]);
  const lines = roomForFacets(ridges.length, 2);
  const ends = ridges.flatMap((edge, segment) => {
    const side = firstUses[edge];
    const control = (step: number): Vector =>
      pointAt(facets.nets, 16 * (side >> 2) + placeOnSide(polygons.sizes[side >> 2], side & 3, step));
    lines.corners[segment] = 2;
    setPoint(lines.origins, segment, polygons.point(side));
    for (const step of range(4)) setPoint(lines.nets, 4 * segment + step, subtract(control(step), control(0)));
    return [polygons.vertex[side], polygons.vertex[polygons.next(side)]];
  });
  const regionsOn = ridges.map((edge) => Array.from(bucket(edges, edge), (side) => regionOf[side >> 2]).sort());
  const { curves, patchOf } = joinCurves(
    lines,
    surface.points,
    Int32Array.from(ends),
    (a, b) => `${regionsOn[a]}` === `${regionsOn[b]}`,
  );
  const borders = members.map(() => new Set<number>());
  const edgeSite = firstUses.map((side) => regionOf[side >> 2]);
  for (const [segment, edge] of ridges.entries()) {
    edgeSite[edge] = members.length + patchOf[segment];
    for (const region of regionsOn[segment]) borders[region].add(patchOf[segment]);
  }
  return {
    model: { curves, surfaces: facets, borders: borders.map((border) => [...border]) },
    elementSite: regionOf,
    edgeSite,
  };
}
