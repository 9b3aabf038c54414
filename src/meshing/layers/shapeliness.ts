import { memo } from '../../base/memo.js';
import { planeNormal } from '../../mesh/measure.js';
import { Cells, type Mesh } from '../../mesh/mesh.js';
import { cross, dot, subtract } from '../../numerics/dense/vector.js';
import { isSimplex, type Shape } from '../../reference/shapes.js';

/** For each corner at which J may be least, four vertices: itself and its neighbours, right-handed. In 2D the last is unused. */
const cornersOf = memo((shape: Shape): Int32Array => {
  const corners = shape.vertices.flatMap((origin, vertex) => {
    const ends = shape.parts[1].flatMap(({ vertices: [a, b] }) => (a === vertex ? b : b === vertex ? a : []));
    if (ends.length > shape.dimension) return [];
    const [u, v, w = [0, 0, 1]] = ends.map((end) => subtract(shape.vertices[end], origin));
    const [first, second] = dot(cross(u, v), w) > 0 ? ends : [ends[1], ends[0]];
    return [vertex, first, second, ends[2] ?? vertex];
  });
  return Int32Array.from(isSimplex(shape) ? corners.slice(0, 4) : corners);
});

/** How far straight cells are from flat: the least J at a corner, over the mean squared edge to the power d/2. */
export function shapelinessIn(mesh: Mesh): (cell: number) => number {
  const { points } = mesh;
  const normal = planeNormal(mesh);
  const cells = new Cells(mesh);
  const tables = cells.blocks.map(({ shape }) => ({
    corners: cornersOf(shape),
    edges: Int32Array.from(shape.parts[1].flatMap(({ vertices }) => vertices)),
  }));
  return (cell) => {
    const index = cells.blockIndexOf(cell);
    const block = cells.blocks[index];
    const { corners, edges } = tables[index];
    const { nodes } = block;
    const offset = (cell - block.first) * block.width;
    let squares = 0;
    for (let k = 0; k < edges.length; k += 2) {
      const a = 3 * nodes[offset + edges[k]];
      const b = 3 * nodes[offset + edges[k + 1]];
      for (let c = 0; c < 3; c++) squares += (points[a + c] - points[b + c]) * (points[a + c] - points[b + c]);
    }
    let least = Infinity;
    for (let k = 0; k < corners.length; k += 4) {
      const origin = 3 * nodes[offset + corners[k]];
      const u = 3 * nodes[offset + corners[k + 1]];
      const v = 3 * nodes[offset + corners[k + 2]];
      const w = 3 * nodes[offset + corners[k + 3]];
      let jacobian = 0;
      for (let c = 0, d = 1, e = 2; c < 3; d = e, e = c++)
        jacobian +=
          (normal ? normal[c] : points[w + c] - points[origin + c]) *
          ((points[u + d] - points[origin + d]) * (points[v + e] - points[origin + e]) -
            (points[u + e] - points[origin + e]) * (points[v + d] - points[origin + d]));
      if (jacobian < least) least = jacobian;
    }
    const mean = (2 * squares) / edges.length;
    return least / (normal ? mean : mean * Math.sqrt(mean));
  };
}
