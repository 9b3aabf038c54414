/** The metric that grows from what some vertices ask for, up to the largest size. */
import { range, sharedFloats } from '../../base/arrays.js';
import { type Complex, eachSimplex } from '../../fitted/complex/complex.js';
import { grade } from '../../mesh/metric/gradation.js';
import { LONGEST, rootAt } from '../../mesh/metric/measures.js';
import {
  applied,
  composed,
  inBasis,
  intersection,
  isotropic,
  spectrumOf,
  type Tensor,
  tensorAt,
} from '../../mesh/metric/tensor.js';
import { dot, pointAt, subtract } from '../../numerics/dense/vector.js';
import { applyField, backgroundOf, type Field } from '../remesh/field.js';
import { logsOf } from '../remesh/fields.js';
import { acrossPeriods, graphOf } from '../remesh/limits.js';
import type { SolidSizes } from './solid-sizes.js';

/** M = R², from the root that a vertex holds. */
export function metricOf(roots: Float64Array, vertex: number): Tensor {
  const root = rootAt(roots, vertex);
  return inBasis(isotropic(1), [applied(root, [1, 0, 0]), applied(root, [0, 1, 0]), applied(root, [0, 0, 1])]);
}

/** Gives the complex's vertices that metric too. */
export function gradedField(
  complex: Complex,
  sources: Map<number, Tensor>,
  { most, grading, boxes }: SolidSizes,
): Field {
  const coarsest = isotropic(most ** -2);
  const tensors = Float64Array.from(range(complex.vertices.count).flatMap(() => coarsest));
  const graph = graphOf(complex);
  const impose = (limits: Iterable<[number, Tensor]>): void => {
    const changed: number[] = [];
    for (const [vertex, limit] of limits) {
      tensors.set(intersection(tensorAt(tensors, vertex), limit), 6 * vertex);
      changed.push(vertex);
    }
    grade(graph, tensors, changed, grading);
  };
  impose(sources);
  impose(acrossPeriods(complex, tensors, new Map()));
  if (complex.frame.holdsSkin) relaxAlongSkin(complex, tensors);
  const sizes = sharedFloats(tensors.length);
  for (let vertex = 0; 6 * vertex < sizes.length; vertex++) {
    const own = spectrumOf(tensorAt(tensors, vertex))
      .values.map((value) => value ** -0.5)
      .sort((a, b) => a - b);
    sizes.set([...own, ...own.map(Math.log)], 6 * vertex);
  }
  const field = {
    background: backgroundOf(complex),
    logs: logsOf(tensors),
    sizes,
    boxes: boxes.length > 0 ? { boxes, grading } : undefined,
  };
  applyField(complex, field);
  return field;
}

/** Beside an edge e that is too long and cannot be split, splitting would never end. So M loses a multiple of (M e)(M e)ᵀ, until e is a unit edge. */
function relaxAlongSkin({ simplices, vertices: { points } }: Complex, tensors: Float64Array): void {
  eachSimplex(simplices[2], 2, (_, own) => {
    for (const vertex of own) {
      for (const other of own) {
        const [tensor, edge] = [tensorAt(tensors, vertex), subtract(pointAt(points, other), pointAt(points, vertex))];
        const pull = applied(tensor, edge);
        const squared = dot(pull, edge);
        if (squared <= LONGEST ** 2) continue;
        const excess = composed({ values: [(1 - LONGEST ** 2 / squared) / squared], vectors: [pull] });
        tensors.set(
          tensor.map((value, c) => value - excess[c]),
          6 * vertex,
        );
      }
    }
  });
}
