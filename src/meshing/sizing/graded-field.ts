/** The metric that grows from what some vertices ask for, up to the largest size. */
import { range } from '../../base/arrays.js';
import type { Complex } from '../../fitted/complex/complex.js';
import { grade } from '../../mesh/metric/gradation.js';
import { rootAt } from '../../mesh/metric/measures.js';
import { applied, inBasis, intersection, isotropic, type Tensor, tensorAt } from '../../mesh/metric/tensor.js';
import { applyField, backgroundOf, type Field } from '../remesh/field.js';
import { logsOf, withLinearLimits } from '../remesh/fields.js';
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
  const plain = Float64Array.from(range(complex.vertices.count).flatMap(() => coarsest));
  const [tensors, graph] = [plain.slice(), graphOf(complex)];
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
  const geometric = { background: backgroundOf(complex), logs: logsOf(tensors) };
  const field = {
    ...withLinearLimits(geometric, { logs: logsOf(plain) }),
    boxes: boxes.length > 0 ? { boxes, grading } : undefined,
  };
  applyField(complex, field);
  return field;
}
