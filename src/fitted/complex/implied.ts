/** The metric that a complex's own edges imply. */

import { setRoot } from '../../mesh/metric/measures.js';
import { mapped, tensorAt } from '../../mesh/metric/tensor.js';
import { separation } from '../../numerics/dense/vector.js';
import { type Complex, eachSimplex } from './complex.js';

/**
 * For each vertex, d times the mean e eᵀ of its edges, in the highest dimension d that it has any in. Unit edges that point every way would
 * make that M⁻¹. It is singular where d is below 3.
 */
export function edgeSpreads({ vertices: { points, count }, simplices }: Complex): Float64Array {
  const [spreads, counts, dimensions] = [new Float64Array(6 * count), new Int32Array(count), new Uint8Array(count)];
  for (let dimension = 3; dimension > 0; dimension--) {
    eachSimplex(simplices[dimension], dimension, (_, own) => {
      for (let i = 0; i <= dimension; i++) {
        const vertex = own[i];
        if (dimensions[vertex] > dimension) continue;
        dimensions[vertex] = dimension;
        counts[vertex]++;
        for (let j = 0, at = 6 * vertex; j <= dimension; j++) {
          const x = points[3 * own[j]] - points[3 * vertex];
          const y = points[3 * own[j] + 1] - points[3 * vertex + 1];
          const z = points[3 * own[j] + 2] - points[3 * vertex + 2];
          spreads[at] += x * x;
          spreads[at + 1] += x * y;
          spreads[at + 2] += y * y;
          spreads[at + 3] += x * z;
          spreads[at + 4] += y * z;
          spreads[at + 5] += z * z;
        }
      }
    });
  }
  // Each simplex has added d edges.
  for (let at = 0; at < spreads.length; at++) spreads[at] /= counts[Math.floor(at / 6)];
  return spreads;
}

/** Gives the vertices that metric, so that edits keep the cells stretched as they are. No size is below the shortest edge's. */
export function applyImpliedMetric(complex: Complex): void {
  const { points, roots, count } = complex.vertices;
  const shortest = new Float64Array(count).fill(Infinity);
  for (const [dimension, rows] of complex.simplices.entries())
    eachSimplex(rows, dimension, (_, own) => {
      for (const a of own)
        for (const b of own) if (a !== b) shortest[a] = Math.min(shortest[a], separation(points, a, b));
    });
  const spreads = edgeSpreads(complex);
  for (let vertex = 0; vertex < count; vertex++)
    setRoot(
      roots,
      vertex,
      mapped(tensorAt(spreads, vertex), (value) => -Math.log(Math.max(value, shortest[vertex] ** 2))),
    );
}
