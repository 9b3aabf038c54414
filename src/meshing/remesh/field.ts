/** The metric anywhere in a mesh that is being changed. It is interpolated on the mesh as it was at first, so no edit blurs it. */

import { sharedCopy, sharedIntegers, sum } from '../../base/arrays.js';
import { type Complex, DOWN, DUE, eachSimplex, PASSIVE, UP, type Vertices } from '../../fitted/complex/complex.js';
import type { MetricField } from '../../fitted/edit/editor.js';
import { type Background, Interpolator } from '../../mesh/metric/background.js';
import { ROOT, setRoot } from '../../mesh/metric/measures.js';
import { composed, mapped, spectrumOf, type Tensor, tensorAt } from '../../mesh/metric/tensor.js';
import { PartTable, paddedCorners } from '../../mesh/topology/part-table.js';
import { pointAt, type Vector } from '../../numerics/dense/vector.js';
import { type SizeBoxes, sizeFromBoxes } from '../sizing/boxes.js';

export interface Field {
  background: Background;
  /** log M at the background's vertices. For a metric that is `exact`, it is what has to be added to that one's. */
  logs: Float64Array;
  /**
   * Where limits refine a metric much: its logs without them, and the `REFINEMENT` at each vertex. Sizes that varied geometrically would stay
   * small far into a large cell, and give several times the cells in each direction.
   */
  limited?: { plain: Float64Array; refinements: Float64Array };
  /** In place of that: at each vertex, its three sizes in ascending order and then their logarithms. Each is made to vary linearly. */
  sizes?: Float64Array;
  /** Where sizes are smaller still. The background's vertices might miss those. */
  boxes?: SizeBoxes;
  /** A function of position, which only the thread that has it can use; and at the background's vertices, a floor under its sizes. */
  exact?: { metricAt(point: Vector): Tensor; least?: Float64Array };
}

/** A walk that ends further outside than this, in barycentric coordinates, may have run into a wall that was not its own. */
const ASTRAY = -0.05;
/** A metric whose determinant changes by less than this share asks for the same cells. */
const UNCHANGED = 0.02;

export function evaluatorOf({ background, logs, limited, sizes, boxes, exact }: Field): MetricField {
  const interpolator = new Interpolator(background);
  return ({ points, home, roots }, vertex, near) => {
    const x = points[3 * vertex];
    const y = points[3 * vertex + 1];
    const z = points[3 * vertex + 2];
    let found = interpolator.locate(x, y, z, home[vertex]);
    const { margin } = interpolator;
    if (margin < ASTRAY && home[near] !== home[vertex]) {
      const other = interpolator.locate(x, y, z, home[near]);
      found = interpolator.margin > margin ? other : interpolator.locate(x, y, z, found);
    }
    home[vertex] = found;
    const least = exact?.least ? interpolator.interpolate(exact.least, 1)[0] : 0;
    const means = sizes && tensorAt(interpolator.interpolate(sizes, 6), 0);
    const log = interpolator.interpolate(logs, 6);
    if (means) widen(log, means);
    if (limited) interpolator.gradeLinearly(limited.refinements);
    const own =
      exact && mapped(exact.metricAt(pointAt(points, vertex)), (value) => Math.log(Math.min(value, least ** -2)));
    for (let c = 0; own && c < 6; c++) log[c] += own[c];
    const cap = boxes ? -2 * Math.log(sizeFromBoxes(boxes, [x, y, z])) : -Infinity;
    setRoot(roots, vertex, cap > -Infinity ? mapped(tensorAt(log, 0), (value) => Math.max(value, cap)) : log);
  };
}

/** Sizes whose corrections differ by less than this share are all given the same. */
const ALIKE = 0.1;

/** Interpolating log M gives each size's geometric mean. This takes it to the arithmetic one. `means` is as in `sizes`. */
function widen(log: Float64Array, means: Tensor): void {
  const gains = [0, 1, 2].map((k) => Math.log(means[k]) - means[3 + k]);
  if (Math.max(...gains) - Math.min(...gains) < ALIKE) for (const c of [0, 2, 5]) log[c] -= (2 * sum(gains)) / 3;
  else {
    const { values, vectors } = spectrumOf(tensorAt(log, 0));
    const finestFirst = [0, 1, 2].sort((a, b) => values[b] - values[a]);
    log.set(composed({ values: values.map((value, k) => value - 2 * gains[finestFirst.indexOf(k)]), vectors }));
  }
}

/** For each vertex, the nearest of its column whose edges are measured. That is itself, outside stacks. */
export function leadersInColumns({ vertices: { partners, slots, flags, count } }: Complex): Int32Array {
  return new Int32Array(count).map((_, vertex) => {
    for (const slot of flags[vertex] & PASSIVE ? [UP, DOWN] : [])
      for (let other = vertex; other >= 0; other = partners[slots * other + slot])
        if (!(flags[other] & PASSIVE)) return other;
    return vertex;
  });
}

/** Gives every vertex its metric. Those whose metric changes are due. */
export function applyField(complex: Complex, field: Field): void {
  const { vertices } = complex;
  const { roots, flags, count } = vertices;
  const [evaluate, leaders] = [evaluatorOf(field), leadersInColumns(complex)];
  for (let vertex = 0; vertex < count; vertex++) {
    if (leaders[vertex] !== vertex) continue;
    const before = roots[ROOT * vertex + 6];
    evaluate(vertices, vertex, vertex);
    if (Math.abs(roots[ROOT * vertex + 6] / before - 1) > UNCHANGED) flags[vertex] |= DUE;
  }
  for (const [vertex, leader] of leaders.entries())
    if (leader !== vertex) roots.copyWithin(ROOT * vertex, ROOT * leader, ROOT * (leader + 1));
}

/** Visits the simplices whose edges are measured: the cells, and the feet of the stacks that have no cells on either end. */
export function eachMeasured({ frame, vertices, simplices }: Complex, visit: (vertices: Int32Array) => void): void {
  const { dimension } = frame;
  const hasCells = new Uint8Array(vertices.count);
  eachSimplex(simplices[dimension], dimension, (_, own) => {
    for (let k = 0; k <= dimension; k++) hasCells[own[k]] = 1;
    visit(own);
  });
  const facets = simplices[dimension - 1];
  eachSimplex(facets, dimension - 1, (facet, own) => {
    const leads = (vertex: number): boolean => !hasCells[vertex] && !(vertices.flags[vertex] & PASSIVE);
    if (frame.kinds[facets.kind[facet]].above && own.some(leads)) visit(own);
  });
}

/** Also gives the complex's vertices their homes. */
export function backgroundOf(complex: Complex): Background {
  const { home, points, count }: Vertices = complex.vertices;
  const vertices = sharedIntegers(4 * sum(complex.simplices.map((rows) => rows.count))).fill(-1);
  const neighbours = sharedIntegers(vertices.length).fill(-1);
  const table = new PartTable(count, vertices.length / 2);
  const firstCorner = new Int32Array(vertices.length);
  let first = 0;
  eachMeasured(complex, (own) => {
    for (let k = 0; k < own.length; k++) {
      vertices[first + k] = own[k];
      home[own[k]] = first >> 2;
      const known = table.count;
      const facet = table.addPadded(own, 0, FACETS[own.length], 4 * k);
      if (facet === known) firstCorner[facet] = first + k;
      else [neighbours[first + k], neighbours[firstCorner[facet]]] = [firstCorner[facet] >> 2, first >> 2];
    }
    first += 4;
  });
  return { points: sharedCopy(points, 3 * count), vertices: vertices.subarray(0, first), neighbours };
}

/** By the number of corners, the facet that faces each. A line's is one vertex, which is listed twice. */
const FACETS = ['', '', '11 00', '12 02 01', '123 023 013 012'].map((facets) =>
  paddedCorners(facets.split(' ').map((digits) => ({ vertices: [...digits].map(Number) }))),
);
