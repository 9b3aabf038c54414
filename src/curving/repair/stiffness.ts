/**
 * The Laplacian of a patch's straight cells, each of equal weight: dᵀ K d = Σ mean |∇d|². It measures how much a
 * displacement distorts the cells, and as a preconditioner it undoes the aspect ratio of thin layers.
 */

import { bucket, bucketed, range, sum } from '../../base/arrays.js';
import { memo } from '../../base/memo.js';
import { type Cells, gatherLocal } from '../../mesh/mesh.js';
import { cross, dot, pointAt, scale, unit, type Vector } from '../../numerics/dense/vector.js';
import { Envelope } from '../../numerics/sparse/envelope.js';
import { mapPoints } from '../../numerics/sparse/rows.js';
import { differentiation, lagrange } from '../../reference/lagrange.js';
import { gaussRule } from '../../reference/quadrature.js';
import { centreOf, type Shape } from '../../reference/shapes.js';

/** For each pair of axes a ≥ b, the mean of ∂a φi ∂b φj + ∂b φi ∂a φj over the reference shape. */
const referenceStiffness = memo((shape: Shape, order: number) => {
  const { points, weights } = gaussRule(shape, order + 1);
  const derivatives = points.map((point) => lagrange(shape, order, point).derivatives);
  const [width, volume] = [derivatives[0][0].length, sum(weights)];
  return range(shape.dimension).flatMap((a) =>
    range(a + 1).map((b) => {
      const matrix = new Float64Array(width * width);
      derivatives.forEach(({ [a]: first, [b]: second }, q) => {
        const weight = weights[q] / volume;
        for (let i = 0; i < width; i++) {
          for (let j = 0; j < width; j++)
            matrix[i * width + j] += weight * (first[i] * second[j] + second[i] * first[j]);
        }
      });
      return { a, b, matrix };
    }),
  );
});

const tangentsAtCentre = memo((shape: Shape) => differentiation(shape, 1, [centreOf(shape)]));

/** A flat cell counts as having this J, relative to its size, so that its gradients stay finite. */
const FLAT = 1e-14;

const scratch = { local: new Float64Array(3 * 8), tangents: new Float64Array(9) };

/** The gradients of the reference coordinates at the centre of the straight cell, and J there. */
export function straightFrame(
  shape: Shape,
  points: Float64Array,
  nodes: Int32Array,
): { gradients: Vector[]; jacobian: number } {
  const { local, tangents } = scratch;
  gatherLocal(points, nodes, 0, shape.vertices.length, local);
  mapPoints(tangentsAtCentre(shape), local, tangents);
  const [u, v] = [pointAt(tangents, 0), pointAt(tangents, 1)];
  const w = shape.dimension === 3 ? pointAt(tangents, 2) : unit(cross(u, v));
  const size = Math.sqrt(dot(u, u) + dot(v, v));
  const jacobian = Math.max(Math.abs(dot(cross(u, v), w)), FLAT * size ** shape.dimension, Number.MIN_VALUE);
  return { gradients: [cross(v, w), cross(w, u), cross(u, v)].map((normal) => scale(normal, 1 / jacobian)), jacobian };
}

/** An empty matrix that couples the nodes of each cell. `rows` holds, for each cell, the row of each of its nodes or -1. */
export function envelopeFor(rows: Int32Array[], size: number): Envelope {
  const first = Int32Array.from(range(size));
  for (const own of rows) {
    const lowest = own.reduce((least, row) => (row >= 0 && row < least ? row : least), size);
    for (const row of own) if (row >= 0 && lowest < first[row]) first[row] = lowest;
  }
  return new Envelope(first);
}

export function assembleStiffness(
  cells: Cells,
  order: number,
  points: Float64Array,
  members: number[],
  rows: Int32Array[],
  size: number,
): Envelope {
  const stiffness = envelopeFor(rows, size);
  members.forEach((cell, m) => {
    const { shape, width } = cells.blockOf(cell);
    const { gradients } = straightFrame(shape, points, cells.nodesOf(cell));
    const own = rows[m];
    for (const { a, b, matrix } of referenceStiffness(shape, order)) {
      const metric = dot(gradients[a], gradients[b]) * (a === b ? 0.5 : 1);
      for (let i = 0; i < width; i++) {
        for (let j = 0; j < width && own[i] >= 0; j++) {
          if (own[j] >= 0 && own[j] <= own[i]) stiffness.add(own[i], own[j], metric * matrix[i * width + j]);
        }
      }
    }
  });
  return stiffness;
}

/**
 * An order of the unknowns that keeps the envelope narrow: cell by cell, breadth first from a far end of the patch, and
 * reversed (Cuthill and McKee). `uses` holds each cell's unknowns or -1.
 */
export function narrowOrder(uses: Int32Array[], size: number): number[] {
  const cellsOf = bucketed(size, (put) => {
    uses.forEach((own, cell) => {
      for (const unknown of own) if (unknown >= 0) put(unknown, cell);
    });
  });
  const sweep = (start: number): number[] => {
    const [order, seen, visited] = [[] as number[], new Uint8Array(size), new Uint8Array(uses.length)];
    const reach = (unknown: number): void => {
      if (unknown < 0 || seen[unknown]) return;
      seen[unknown] = 1;
      order.push(unknown);
    };
    reach(start);
    for (let next = 0; next < size; next++) {
      if (next === order.length) reach(seen.indexOf(0));
      for (const cell of bucket(cellsOf, order[next])) {
        if (!visited[cell]) uses[cell].forEach(reach);
        visited[cell] = 1;
      }
    }
    return order;
  };
  return sweep(sweep(0)[size - 1]).reverse();
}
