/** What the walls ask of the metric: by their curvature, by narrow faces, short and sharp edges, and by other walls close by. */
import { range } from '../../base/arrays.js';
import type { Geometry } from '../../cad/closest-point/geometry.js';
import { closestAmong } from '../../cad/closest-point/geometry.js';
import { type Complex, eachSimplex } from '../../fitted/complex/complex.js';
import { composed, intersection, isotropic, mapped, spectrumOf, type Tensor } from '../../mesh/metric/tensor.js';
import { centroid, cross, pointAt, subtract, unit, type Vector } from '../../numerics/dense/vector.js';
import { type Bending, bendsOf, turnAt } from '../remesh/curvature.js';
import { lengthWithSag } from './chart.js';
import { type Facet, Facets } from './facets.js';
import type { SurfacePlan } from './plan.js';
import type { Ridges } from './ridges.js';

/** Across a trailing edge, faces are this share of their size. */
const ACROSS_SHARP = 1 / 4;
/** A straight edge may sag by this share of its face's width, or the face would lean. */
const SAG_OF_FACE = 0.5;
/** And by this share of the distance to the next wall. */
const SAG_OF_GAP = 0.5;
/** No size is under this share of a detail. That is 10⁻⁵ of the body, and a radius that runs out to 0 would else be followed into the CAD's noise. */
const FINEST = 5e-3;

export function wallMetric(
  complex: Complex,
  ridges: Ridges,
  plan: SurfacePlan,
  geometry: Geometry,
): Map<number, Tensor> {
  const { sizes, faces } = plan;
  const { vertices, simplices, frame } = complex;
  // A narrow face, a short edge or a narrow gap refines what is round it to no less than a detail.
  const floor = sizes.detail;
  const sizeAt = new Float64Array(vertices.count).fill(Infinity);
  const [, , triangles] = simplices;
  eachSimplex(triangles, 2, (triangle, own) => {
    for (const vertex of own) {
      const patches = frame.sites[frame.kinds[triangles.kind[triangle]].site].patches;
      sizeAt[vertex] = Math.min(sizeAt[vertex], ...patches.map((face) => faces.get(face)?.size ?? Infinity));
    }
  });
  const tensors = new Map(
    [...sizeAt.entries()]
      .filter(([, size]) => size < Infinity)
      .map(([vertex, size]) => [vertex, isotropic(size ** -2)]),
  );
  const limit = (vertex: number, lengths: number[], vectors: Vector[]): void => {
    tensors.set(
      vertex,
      intersection(tensors.get(vertex) as Tensor, composed({ values: lengths.map((length) => length ** -2), vectors })),
    );
  };

  const bends = [...bendsOf(complex, Int32Array.from(range(vertices.count)))];
  const lengthOn = (radius: number): number =>
    Math.max(sizes.turn * radius, Math.min(sizes.detail, turnAt(2) * radius));
  const gaps = gapsAt(complex, geometry, bends, (vertex, radius) => Math.min(sizeAt[vertex], lengthOn(radius)));
  const widths = new Float64Array(vertices.count).fill(Infinity);
  for (const { ends, flanks } of ridges.segments)
    for (const { face, width } of flanks)
      for (const end of ridges.strips.has(face) ? [] : ends) widths[end] = Math.min(widths[end], width);
  for (const { vertex, radii, vectors } of bends) {
    const across = SAG_OF_FACE * Math.min(widths[vertex], lengthOn(Math.min(...radii)));
    const sag = Math.min(SAG_OF_GAP * Math.max(floor, gaps[vertex]), across);
    limit(
      vertex,
      radii.map((radius) => Math.min(lengthOn(radius), lengthWithSag(radius, sag))),
      vectors,
    );
  }
  const sharp = new Set(plan.sharpEdges);
  for (const { edge, ends, flanks } of ridges.segments) {
    const along = unit(subtract(pointAt(vertices.points, ends[1]), pointAt(vertices.points, ends[0])));
    for (const end of ends) {
      limit(end, [Math.max(floor, ridges.lengths.get(edge) as number)], [along]);
      for (const { face, width, inward } of flanks) {
        const across = ridges.strips.has(face) ? Infinity : Math.max(floor, width);
        limit(end, [Math.min(across, sharp.has(edge) ? ACROSS_SHARP * sizeAt[end] : Infinity)], [inward]);
      }
    }
  }

  for (const [vertex, tensor] of tensors) {
    const width = 1 / Math.sqrt(Math.max(...spectrumOf(tensor).values));
    const longest = sizes.stretch * Math.max(width, sizes.detail);
    tensors.set(
      vertex,
      mapped(tensor, (value) => Math.min((FINEST * sizes.detail) ** -2, Math.max(value, longest ** -2))),
    );
  }
  return tensors;
}

/** For each vertex, the distance to the next wall on either side, where that may be near enough to matter. */
function gapsAt(
  complex: Complex,
  geometry: Geometry,
  bends: Bending[],
  lengthOn: (vertex: number, radius: number) => number,
): Float64Array {
  const { vertices, frame } = complex;
  const [sags, gaps] = [new Float64Array(vertices.count), new Float64Array(vertices.count).fill(Infinity)];
  for (const { vertex, radii } of bends)
    for (const radius of radii) sags[vertex] = Math.max(sags[vertex], lengthOn(vertex, radius) ** 2 / (8 * radius));
  const facets = new Facets(complex);
  const patchesOf = ({ kind }: Facet) =>
    frame.sites[frame.kinds[kind].site].patches.map((face) => geometry.faces[face]);
  for (const facet of facets.all) {
    const [[a, b, c], centre] = [facet.corners, centroid(facet.corners)];
    const reach = (1.5 * Math.max(...facet.vertices.map((vertex) => sags[vertex]))) / SAG_OF_GAP;
    const hit = reach > 0 && facets.nearestAlong(facet, centre, unit(cross(subtract(b, a), subtract(c, a))), reach);
    if (!hit) continue;
    // The triangles sag too, so the distance is the CAD's, where the two faces can be told apart.
    const onWall = hit.facet.kind === facet.kind ? undefined : closestAmong(patchesOf(facet), centre)?.point;
    const gap = (onWall && closestAmong(patchesOf(hit.facet), onWall)?.distance) ?? hit.distance;
    for (const vertex of facet.vertices) gaps[vertex] = Math.min(gaps[vertex], gap);
  }
  return gaps;
}
