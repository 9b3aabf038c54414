import { sharedCopy } from '../base/arrays.js';
import { combinePoints } from '../numerics/sparse/rows.js';
import { reordering } from '../reference/lagrange.js';
import type { Mesh } from './mesh.js';
import { Cells } from './mesh.js';

/** The nodes of `mesh` if its cells had straight sides between the given vertices. */
export function straightPoints(mesh: Mesh, vertices: Float64Array): Float64Array {
  const points = sharedCopy(vertices);
  for (const { shape, nodes, width, count } of new Cells(mesh).blocks) {
    const matrix = reordering(shape, 1, mesh.order);
    for (let offset = 0; offset < count * width; offset += width) {
      for (let row = shape.vertices.length; row < width; row++)
        combinePoints(matrix, row, vertices, nodes, offset, points, nodes[offset + row]);
    }
  }
  return points;
}
