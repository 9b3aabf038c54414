/** Overlaps by brute force: sample points of one cell, located in another by Newton's method. */
import { range } from '../../src/base/arrays.js';
import { Cells } from '../../src/mesh/mesh.js';
import { cross, dot, norm, subtract } from '../../src/numerics/dense/vector.js';
import { lagrange } from '../../src/reference/lagrange.js';
import { centreOf } from '../../src/reference/shapes.js';
import { cellPoints, combine } from './cells.js';

export const cellList = (mesh) =>
  range(new Cells(mesh).count).map((cell) => ({
    shape: new Cells(mesh).blockOf(cell).shape,
    order: mesh.order,
    points: cellPoints(mesh, cell),
  }));

/** The reference coordinates of a position, which may lie outside the cell; nothing if Newton's method does not find them. */
export function placeIn({ shape, order, points }, target) {
  let at = centreOf(shape);
  for (let step = 0; step < 10; step++) {
    const { values, derivatives } = lagrange(shape, order, at);
    const [miss, u, v, w = [0, 0, 1]] = [
      subtract(combine(values, points), target),
      ...derivatives.map((own) => combine(own, points)),
    ];
    if (norm(miss) < 1e-12 * (1 + norm(target))) return at;
    at = subtract(
      at,
      [cross(v, w), cross(w, u), cross(u, v)].map((normal) => dot(normal, miss) / dot(u, cross(v, w))),
    );
  }
  return undefined;
}
