/** The sizes at which a wall can be curved, from how far its normals and tangents turn along the edges that it has now. */

import { type Complex, CURVED, eachSimplex } from '../../fitted/complex/complex.js';
import { applied, composed, isotropic, spectrumOf, type Tensor, tensorAt } from '../../mesh/metric/tensor.js';
import {
  addScaled,
  angleBetween,
  cross,
  dot,
  norm,
  pointAt,
  scale,
  subtract,
  unit,
  type Vector,
} from '../../numerics/dense/vector.js';

/** The angle by which the wall may turn along an edge of unit length. Straight faces have to stay nearer to it than curved ones. */
export const turnAt = (order: number): number => (order === 1 ? Math.PI / 4 : Math.PI / 3);

/**
 * A fillet can be a thousand times smaller than the cells, and following it would take more of them than all the rest. So curvature asks
 * for no size below this share of the metric's, unless the wall's edges are that short already.
 */
const LEAST_SHARE = 1 / 6;

/** Still, no edge should span a whole nose, or the faces round it would fold. */
const WIDEST_TURN = (5 * Math.PI) / 9;

interface Bend {
  /** Σ area × SᵀS for the shape operator S, so that eᵀ (SᵀS) e is the square of the turn along e. */
  squares: Tensor;
  area: number;
  longest: number;
}

export function* curvatureLimits(
  complex: Complex,
  leaders: Int32Array,
  wanted: Float64Array,
  order: number,
): Generator<[number, Tensor]> {
  for (const { vertex, radii, vectors, longest } of bendsOf(complex, leaders)) {
    const limits = radii.map((radius, k) => {
      const asked = 1 / Math.sqrt(dot(vectors[k], applied(tensorAt(wanted, vertex), vectors[k])));
      return Math.max(turnAt(order) * radius, Math.min(longest, LEAST_SHARE * asked, WIDEST_TURN * radius)) ** -2;
    });
    yield [vertex, composed({ values: limits, vectors })];
  }
}

/** How one face or ridge curves at a vertex: its radii along three directions, and its longest edge there. */
export interface Bending {
  vertex: number;
  radii: number[];
  vectors: Vector[];
  longest: number;
}

/** A stack's edges are measured at its `leaders`, so those are the lengths over which its wall turns. */
export function* bendsOf(complex: Complex, leaders: Int32Array): Generator<Bending> {
  const { vertices, simplices, frame } = complex;
  const edgeFrom = (a: number, b: number): Vector =>
    subtract(pointAt(vertices.points, leaders[b]), pointAt(vertices.points, leaders[a]));
  // By vertex and kind, since a ridge has another curvature on each side.
  const bends = new Map<number, Bend>();
  const add = (own: Int32Array, kind: number, squares: Tensor, area: number, longest: number): void => {
    for (const vertex of own) {
      const key = leaders[vertex] * frame.kinds.length + kind;
      const bend = bends.get(key) ?? { squares: isotropic(0), area: 0, longest: 0 };
      for (let c = 0; c < 6; c++) bend.squares[c] += area * squares[c];
      bend.area += area;
      bend.longest = Math.max(bend.longest, longest);
      bends.set(key, bend);
    }
  };
  const [, lines, triangles] = simplices;
  eachSimplex(lines, 1, (line, ends) => {
    const chord = edgeFrom(ends[0], ends[1]);
    const [first, second] = [0, 1].map((end) => pointAt(lines.directions, 4 * line + end));
    const turn = angleBetween(scale(first, dot(first, chord)), scale(second, dot(second, chord)));
    if (turn > 0)
      add(
        ends,
        lines.kind[line],
        composed({ values: [(turn / norm(chord)) ** 2], vectors: [unit(chord)] }),
        norm(chord),
        norm(chord),
      );
  });
  eachSimplex(triangles, 2, (triangle, own) => {
    if (frame.normal || !own.every((vertex) => vertices.flags[vertex] & CURVED)) return;
    const edges = [edgeFrom(own[0], own[1]), edgeFrom(own[0], own[2])];
    const [origin, ...normals] = [0, 1, 2].map((k) => pointAt(triangles.directions, 4 * triangle + k));
    const [first, second] = normals.map((normal) => subtract(normal, origin));
    const area = cross(edges[0], edges[1]);
    if (norm(first) + norm(second) === 0 || norm(area) === 0) return;
    // S = Δn₁ g₁ᵀ + Δn₂ g₂ᵀ, where g₁ and g₂ are the dual basis of the two edges.
    const duals = [cross(edges[1], area), cross(area, edges[0])].map((dual) => scale(dual, 1 / dot(area, area)));
    const rows = [0, 1, 2].map((c) => addScaled(scale(duals[0], first[c]), duals[1], second[c]));
    const longest = Math.max(norm(edges[0]), norm(edges[1]), norm(subtract(edges[1], edges[0])));
    add(own, triangles.kind[triangle], composed({ values: [1, 1, 1], vectors: rows }), norm(area), longest);
  });

  for (const [key, { squares, area, longest }] of bends) {
    const vertex = Math.floor(key / frame.kinds.length);
    const { values, vectors } = spectrumOf(squares);
    yield { vertex, radii: values.map((value) => Math.sqrt(area / Math.max(0, value))), vectors, longest };
  }
}
