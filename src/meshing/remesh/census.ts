/** How many cells a metric asks for, and how well a complex follows it. */

import {
  type Complex,
  DOWN,
  eachSimplex,
  isSurface,
  roomForVertices,
  type Vertices,
} from '../../fitted/complex/complex.js';
import type { MetricField } from '../../fitted/edit/editor.js';
import { centreOfNodes } from '../../mesh/measure.js';
import {
  edgeLength,
  lengthAt,
  meanRatioOf,
  ROOT,
  rootAt,
  tetrahedronRegularity,
  triangleRegularity,
} from '../../mesh/metric/measures.js';
import { adjugate, applied, inBasis } from '../../mesh/metric/tensor.js';
import { PartTable } from '../../mesh/topology/part-table.js';
import { addScaled, cross, dot, norm, pointAt, setPoint, subtract, type Vector } from '../../numerics/dense/vector.js';
import type { Standing } from './columns.js';
import { eachMeasured, evaluatorOf, type Field, leadersInColumns } from './field.js';

/** By dimension, the mean size of a simplex in its metric. A regular one's is 1, √3/4 or √2/12, and those that fill space are smaller. */
const MEAN_SIZE = [0, 1, 0.42, 0.1];
/** Cells at a wall are smaller than the others, which adds about this many for each face. */
const CELLS_PER_FACE = 0.6;
/** A metric that is sampled is asked at about this many points. */
const SAMPLES = 50_000;

/** The size of a simplex in the metric of one vertex. */
function sizeIn(points: Float64Array, own: Int32Array, roots: Float64Array, vertex: number): number {
  const edge = (k: number, c: number): number => points[3 * own[k] + c] - points[3 * own[0] + c];
  if (own.length === 2) return lengthAt(roots, vertex, edge(1, 0), edge(1, 1), edge(1, 2));
  const x = edge(1, 1) * edge(2, 2) - edge(1, 2) * edge(2, 1);
  const y = edge(1, 2) * edge(2, 0) - edge(1, 0) * edge(2, 2);
  const z = edge(1, 0) * edge(2, 1) - edge(1, 1) * edge(2, 0);
  if (own.length === 4)
    return (Math.abs(x * edge(3, 0) + y * edge(3, 1) + z * edge(3, 2)) * roots[ROOT * vertex + 6]) / 6;
  // R e × R f = adj(R) (e × f).
  return norm(applied(adjugate(rootAt(roots, vertex)), [x, y, z])) / 2;
}

/** The mean of exp f over a simplex, for a linear f with some ascending values at its vertices: d! times a divided difference. */
function meanExponential(logs: Float64Array, first: number, last: number): number {
  const spread = logs[last] - logs[first];
  if (spread > 1)
    return (
      ((last - first) * (meanExponential(logs, first + 1, last) - meanExponential(logs, first, last - 1))) / spread
    );
  let total = 0;
  for (let k = first; k <= last; k++) total += logs[k];
  return Math.exp(total / (last - first + 1));
}

/** The simplices, and the cells of stacks. A function, or a metric with strong limits, does not vary geometrically between the vertices. */
export function predictCells(complex: Complex, field: Field): { simplices: number; stacked: number } {
  const { frame, vertices, simplices } = complex;
  const { points, roots } = vertices;
  const cells = simplices[frame.dimension];
  const logs = [1, 2, 3, 4].map((length) => new Float64Array(length));
  /** With the power -1, it is the harmonic mean, which is exact on a line whose sizes vary linearly. */
  const interpolated = (own: Int32Array, power = 1): number => {
    const values = logs[own.length - 1];
    for (let k = 0; k < own.length; k++) values[k] = power * Math.log(sizeIn(points, own, roots, own[k]));
    return meanExponential(values.sort(), 0, own.length - 1) ** power || 0;
  };
  // Most tetrahedra have nearly one metric, and their sizes differ only by its determinant.
  const quickly = (own: Int32Array): number => {
    let [least, most, product] = [Infinity, 0, 1];
    for (let k = 0; k < own.length; k++) {
      const ratio = roots[ROOT * own[k] + 6] / roots[ROOT * own[0] + 6];
      least = Math.min(least, ratio);
      most = Math.max(most, ratio);
      product *= ratio;
    }
    const isEven = own.length === 4 && most < Math.E * least;
    return isEven ? sizeIn(points, own, roots, own[0]) * Math.sqrt(Math.sqrt(product)) : interpolated(own);
  };
  const isGeometric = !field.exact && !field.limited;
  const ofCell = isGeometric ? quickly : sampler(vertices, evaluatorOf(field), Math.ceil(SAMPLES / cells.count));
  const count = { simplices: 0, stacked: 0 };
  eachSimplex(cells, frame.dimension, (_, own) => {
    count.simplices += ofCell(own) / MEAN_SIZE[frame.dimension];
  });
  const [facets, leaders] = [simplices[frame.dimension - 1], leadersInColumns(complex)];
  eachSimplex(facets, frame.dimension - 1, (facet, own) => {
    const { above, links } = frame.kinds[facets.kind[facet]];
    if (!above && (isSurface(frame) || links.includes(DOWN))) return;
    const faces =
      interpolated(
        own.map((vertex) => leaders[vertex]),
        field.limited ? -1 : 1,
      ) / MEAN_SIZE[frame.dimension - 1];
    if (above) count.stacked += faces;
    else count.simplices += CELLS_PER_FACE * faces;
  });
  return count;
}

export function countStacked({ frame, simplices }: Complex): number {
  const facets = simplices[frame.dimension - 1];
  let count = 0;
  eachSimplex(facets, frame.dimension - 1, (facet) => {
    if (frame.kinds[facets.kind[facet]].above) count++;
  });
  return count;
}

/** The steps of Roberts's sequence, which fills the unit cube evenly. */
const STRIDES = [0.8191725133961645, 0.6710436067037893, 0.5497004779019703];

/** It must be given the cells in turn, which are the background's first simplices. */
function sampler({ points }: Vertices, field: MetricField, samples: number): (own: Int32Array) => number {
  const probe = roomForVertices(1, 0);
  let [turn, cell] = [0, -1];
  return (own) => {
    cell++;
    let total = 0;
    for (let sample = 0; sample < samples; sample++, turn++) {
      // The gaps between sorted uniform numbers are uniform barycentric coordinates.
      const cuts = [0, ...STRIDES.slice(0, own.length - 1).map((stride) => (0.5 + turn * stride) % 1), 1].sort(
        (a, b) => a - b,
      );
      probe.points.fill(0);
      for (const [k, vertex] of own.entries())
        for (let c = 0; c < 3; c++) probe.points[c] += (cuts[k + 1] - cuts[k]) * points[3 * vertex + c];
      probe.home[0] = cell;
      field(probe, 0, 0);
      total += sizeIn(points, own, probe.roots, 0);
    }
    return total / samples;
  };
}

/** Of the simplices, with straight sides. Stacks count only where they have no simplex on either end, and then by their feet. Without any, all is 0. */
export interface MetricFit {
  edges: number;
  /** The shares of the edges whose length in the metric is from 0.71 to 1.41, below that, and above. */
  unitEdges: number;
  shortEdges: number;
  longEdges: number;
  shortest: number;
  longest: number;
  /** 1 for a simplex that is regular in the metric. */
  leastMeanRatio: number;
  /** The middle of that simplex. */
  at: number[] | null;
}

/** The range of unit edges, as it is commonly rounded. */
const [UNIT_FROM, UNIT_TO] = [0.71, 1.41];

/** In the metric that its vertices have. Edges between the columns of thin layers are measured along the wall, as they will be curved. */
export function measureFit(complex: Complex, standings = new Map<number, Standing>()): MetricFit {
  const { points, roots, count } = complex.vertices;
  const { normal } = complex.frame;
  const table = new PartTable(count, 7 * count);
  let [short, long, shortest, longest, least] = [0, 0, Infinity, 0, Infinity];
  let at: number[] | null = null;
  eachMeasured(complex, (own) => {
    const flat =
      standings.size > 0 && own.every((vertex) => standings.has(vertex))
        ? unrolled(complex, own, standings)
        : undefined;
    for (let i = 1; i < own.length; i++) {
      for (let j = 0; j < i; j++) {
        const known = table.count;
        if (table.addEdge(own[i], own[j]) < known) continue;
        const length = flat ? edgeLength(flat.points, flat.roots, i, j) : edgeLength(points, roots, own[i], own[j]);
        if (length < UNIT_FROM) short++;
        if (length > UNIT_TO) long++;
        shortest = Math.min(shortest, length);
        longest = Math.max(longest, length);
      }
    }
    let regularity = 1;
    if (flat) regularity = triangleRegularity(flat.points, flat.roots, 0, 1, 2);
    else if (own.length === 3) regularity = triangleRegularity(points, roots, own[0], own[1], own[2], normal);
    else if (own.length === 4) regularity = tetrahedronRegularity(points, roots, own[0], own[1], own[2], own[3]);
    if (regularity < least) [least, at] = [regularity, centreOfNodes(points, own)];
  });
  const edges = table.count;
  if (edges === 0)
    return { edges, unitEdges: 0, shortEdges: 0, longEdges: 0, shortest: 0, longest: 0, leastMeanRatio: 0, at };
  const [shortEdges, longEdges] = [short / edges, long / edges];
  return {
    edges,
    unitEdges: (edges - short - long) / edges,
    shortEdges,
    longEdges,
    shortest,
    longest,
    leastMeanRatio: meanRatioOf(least),
    at,
  };
}

/** A triangle of a thin layer with its metric, in the distance along the wall and the height above it. */
function unrolled(
  { vertices, frame }: Complex,
  own: Int32Array,
  standings: Map<number, Standing>,
): { points: Float64Array; roots: Float64Array } {
  const [points, roots] = [new Float64Array(9), new Float64Array(3 * ROOT)];
  const plane = frame.normal as Vector;
  const places = Array.from(own, (vertex) => standings.get(vertex) as Standing);
  const feet = places.map(({ normal, height }, k) => addScaled(pointAt(vertices.points, own[k]), normal, -height));
  for (const [k, { normal, height }] of places.entries()) {
    const [tangent, chord] = [cross(normal, plane), subtract(feet[k], feet[0])];
    setPoint(points, k, [Math.sign(dot(chord, tangent)) * norm(chord), height, 0]);
    roots.set(inBasis(rootAt(vertices.roots, own[k]), [tangent, normal, plane]), ROOT * k);
    roots[ROOT * k + 6] = vertices.roots[ROOT * own[k] + 6];
  }
  return { points, roots };
}
