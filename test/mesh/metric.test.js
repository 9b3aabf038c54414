/** Tensors, lengths and shapes, against their definitions. */
import { describe, expect, test } from 'vitest';
import { bucketed, range, sum } from '../../src/base/arrays.js';
import { Interpolator, REFINEMENT, setRefinement } from '../../src/mesh/metric/background.js';
import { grade } from '../../src/mesh/metric/gradation.js';
import {
  edgeLength,
  lengthAt,
  meanRatioOf,
  ROOT,
  setRoot,
  tetrahedronRegularity,
  triangleRegularity,
} from '../../src/mesh/metric/measures.js';
import { applied, intersection, isotropic, logarithm, spectrumOf } from '../../src/mesh/metric/tensor.js';
import { dot, scale, tangentsOf, unit } from '../../src/numerics/dense/vector.js';
import { stretched } from '../support/metrics.js';
import { seededRandom } from '../support/random.js';

function rootsOf(...tensors) {
  const roots = new Float64Array(ROOT * tensors.length);
  for (const [k, tensor] of tensors.entries()) setRoot(roots, k, logarithm(tensor));
  return roots;
}

describe.each(range(6))('a random metric, seed %i', (seed) => {
  const random = seededRandom(seed);
  const direction = () => unit(range(3).map(() => random() - 0.5));
  const [axes, otherAxes] = [direction(), direction()].map((normal) => [normal, ...tangentsOf(normal)]);
  const sizes = [1e-4, 10 ** (-4 * random()), 1].map((size) => size * 10 ** (seed - 3));
  const metric = stretched(sizes, axes);

  test('has its sizes as its spectrum, and as the lengths of its root', () => {
    const found = spectrumOf(metric).values.map((value) => value ** -0.5);
    expect(found.sort((a, b) => a - b).map((size, k) => size / sizes[k])).toEqual(
      [1, 1, 1].map((one) => expect.closeTo(one, 6)),
    );
    for (const [k, axis] of axes.entries())
      expect(lengthAt(rootsOf(metric), 0, ...scale(axis, sizes[k]))).toBeCloseTo(1, 6);
  });

  test('has a regular simplex with a mean ratio of 1', () => {
    const corners = [
      [0, 0, 0],
      [1, 0, 0],
      [0.5, Math.sqrt(0.75), 0],
      [0.5, Math.sqrt(1 / 12), Math.sqrt(2 / 3)],
    ];
    const points = Float64Array.from(
      corners.flatMap((corner) =>
        range(3).map((c) => sum(corner.map((value, k) => 3 * value * sizes[k] * axes[k][c]))),
      ),
    );
    const roots = rootsOf(metric, metric, metric, metric);
    expect(meanRatioOf(tetrahedronRegularity(points, roots, 0, 1, 2, 3))).toBeCloseTo(1, 6);
    expect(meanRatioOf(tetrahedronRegularity(points, roots, 1, 0, 2, 3))).toBeCloseTo(-1, 6);
    expect(meanRatioOf(triangleRegularity(points, roots, 1, 2, 3))).toBeCloseTo(1, 6);
  });

  test('meets another in one that is at least as fine as both, whichever comes first', () => {
    const other = stretched(
      sizes.map((size) => Math.sqrt(size * sizes[1])),
      otherAxes,
    );
    const [both, turned] = [intersection(metric, other), intersection(other, metric)];
    for (const edge of [...axes, ...otherAxes, ...range(20).map(direction)]) {
      const [own, again, ...parts] = [both, turned, metric, other].map((tensor) => dot(edge, applied(tensor, edge)));
      expect(again / own).toBeCloseTo(1, 4);
      expect(own).toBeGreaterThan(0.9999 * Math.max(...parts));
      expect(own).toBeLessThan(1.0001 * sum(parts));
    }
  });
});

test.each([1, 1.3, 1.9, 50])('an edge whose size grows by %s has the length ∫ dx / h', (ratio) => {
  const integral = sum(range(20_000).map((k) => ratio ** (-(k + 0.5) / 20_000) / 20_000));
  expect(
    edgeLength(Float64Array.of(0, 0, 0, 0, 1, 0), rootsOf(isotropic(1), isotropic(ratio ** -2)), 0, 1) / integral,
  ).toBeCloseTo(1, 4);
});

test('interpolation walks to the simplex of a point, and does not extrapolate', () => {
  const points = Float64Array.of(0, 0, 0, 1, 0, 0, 1, 1, 0, 0, 1, 0);
  const [vertices, neighbours] = [Int32Array.of(0, 1, 2, -1, 0, 2, 3, -1), Int32Array.of(-1, 1, -1, -1, -1, -1, 0, -1)];
  const interpolator = new Interpolator({ points, vertices, neighbours });
  const values = Float64Array.of(0, 1, 3, 2);
  expect([interpolator.locate(0.25, 0.5, 0, 0), interpolator.interpolate(values, 1)[0]]).toEqual([1, 1.25]);
  interpolator.locate(1.5, 0.5, 0, 1);
  expect(interpolator.interpolate(values, 1)[0]).toBeLessThan(3);
});

test('gradation lets each size grow with the distance, and coarsens nothing', () => {
  const points = Float64Array.from(range(5).flatMap((k) => [k, 0, 0]));
  const neighbours = bucketed(5, (put) => {
    for (const k of range(4)) for (const end of [0, 1]) put(k + end, k + 1 - end);
  });
  const axes = [
    [1, 0, 0],
    [0, 1, 0],
    [0, 0, 1],
  ];
  const tensors = Float64Array.from(range(5).flatMap((k) => stretched(k === 0 ? [0.1, 0.5, 1] : [1, 1, 1], axes)));
  grade({ points, neighbours }, tensors, range(5), 0.2);
  const sizes = range(5).map((k) => [0, 2, 5].map((c) => Number((tensors[6 * k + c] ** -0.5).toFixed(6))));
  expect(sizes).toEqual([
    [0.1, 0.5, 1],
    [0.3, 0.7, 1],
    [0.5, 0.9, 1],
    [0.7, 1, 1],
    [0.9, 1, 1],
  ]);
});

test.each([1, 2, 3])('the sizes of a refinement vary linearly in a tetrahedron, seed %i', (seed) => {
  const random = seededRandom(seed);
  const sizes = range(4).map(() => 1e-3 ** random());
  const logs = Float64Array.from(sizes.flatMap((size) => [-2 * Math.log(size), 0, 0, 0, 0, 0]));
  const refinements = new Float64Array(4 * REFINEMENT);
  for (const vertex of range(4)) setRefinement(refinements, vertex, logs, new Float64Array(24));
  const interpolator = new Interpolator({
    points: Float64Array.of(0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 1),
    vertices: Int32Array.of(0, 1, 2, 3),
    neighbours: new Int32Array(4).fill(-1),
  });
  const point = range(3).map(() => random() / 3);
  interpolator.locate(...point, 0);
  const log = interpolator.interpolate(logs, 6);
  interpolator.gradeLinearly(refinements);
  const linear = point.reduce((size, weight, k) => size + weight * (sizes[k + 1] - sizes[0]), sizes[0]);
  expect([Math.exp(-log[0] / 2), ...log.slice(1)]).toEqual([expect.closeTo(linear, 12), 0, 0, 0, 0, 0]);
});
