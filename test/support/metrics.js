/** Random metrics, and the measures of a mesh in a metric by their definitions. */

import { range, sum } from '../../src/base/arrays.js';
import { elevate } from '../../src/mesh/elevate.js';
import { areaVector, polygonTable, signedSize } from '../../src/mesh/measure.js';
import { Cells } from '../../src/mesh/mesh.js';
import { cross, dot, pointAt, subtract, tangentsOf, unit } from '../../src/numerics/dense/vector.js';
import { groupMesh } from './bodies.js';

const PLACES = [
  [0, 0],
  [0, 1],
  [1, 1],
  [0, 2],
  [1, 2],
  [2, 2],
];

/** The metric with these sizes along orthonormal axes, in Medit's order. */
export const stretched = (sizes, axes) =>
  PLACES.map(([i, j]) => sum(axes.map((axis, k) => (axis[i] * axis[j]) / sizes[k] ** 2)));

/** A layer at a random place and angle, up to `stretch` times finer across than the `size` elsewhere. */
export function randomLayer(random, { size, stretch, centre = [0.5, 0.5, 0.5], isPlanar = false }) {
  const normal = unit(range(3).map((c) => (isPlanar && c === 2 ? 0 : random() - 0.5)));
  const least = size / stretch ** random();
  return (point) => {
    const across = Math.min(size, least + 0.5 * Math.abs(dot(normal, subtract(point, centre))));
    return stretched([across, size, size], [normal, ...tangentsOf(normal)]);
  };
}

/** As `remesh` takes it, from a function. */
export function sampledOn(mesh, metric) {
  const nodes = range(mesh.nodeIds.length).sort((a, b) => mesh.nodeIds[a] - mesh.nodeIds[b]);
  const values = nodes.flatMap((node) => metric(pointAt(mesh.points, node)));
  return { components: values.length / nodes.length, values };
}

const squareIn = (m, e) => sum(PLACES.map(([i, j], k) => (i === j ? 1 : 2) * m[k] * e[i] * e[j]));
const rowsOf = (m) => [
  [m[0], m[1], m[3]],
  [m[1], m[2], m[4]],
  [m[3], m[4], m[5]],
];
const determinantOf = (m) => dot(cross(...rowsOf(m).slice(0, 2)), rowsOf(m)[2]);

/** Of a mesh's triangles or tetrahedra, by their vertices. A triangle must lie in the x-y plane for its mean ratio. */
export function fitTo(mesh, metric) {
  const at = (node) => pointAt(mesh.points, node);
  const tensorAt = (node) =>
    [metric(at(node))].flat().length === 1
      ? stretched([0, 0, 0].fill(metric(at(node))), [
          [1, 0, 0],
          [0, 1, 0],
          [0, 0, 1],
        ])
      : metric(at(node));
  const [cells, lengths, ratios] = [new Cells(mesh), new Map(), []];
  for (const cell of range(cells.count)) {
    const vertices = [...cells.verticesOf(cell)];
    if (vertices.length !== mesh.dimension + 1) continue;
    const pairs = vertices.flatMap((a) => vertices.filter((b) => b > a).map((b) => [a, b]));
    const tensors = new Map(vertices.map((vertex) => [vertex, tensorAt(vertex)]));
    for (const [a, b] of pairs) {
      const [first, second] = [a, b].map((end) => Math.sqrt(squareIn(tensors.get(end), subtract(at(a), at(b)))));
      lengths.set(`${a} ${b}`, Math.abs(first - second) < 1e-6 ? first : (first - second) / Math.log(first / second));
    }
    const density = (m) => (mesh.dimension === 3 ? determinantOf(m) : m[0] * m[2] - m[1] ** 2);
    const finest = [...tensors.values()].sort((a, b) => density(b) - density(a))[0];
    const [u, v, w = [0, 0, 1]] = vertices.slice(1).map((vertex) => subtract(at(vertex), at(vertices[0])));
    const share =
      (Math.abs(dot(cross(u, v), w)) * Math.sqrt(density(finest))) /
      (mesh.dimension === 3 ? Math.SQRT1_2 : Math.sqrt(0.75));
    ratios.push(
      (share ** (2 / mesh.dimension) * pairs.length) /
        sum(pairs.map(([a, b]) => squareIn(finest, subtract(at(a), at(b))))),
    );
  }
  const all = [...lengths.values()];
  return {
    unit: all.filter((length) => length > 0.71 && length < 1.41).length / all.length,
    worst: ratios.reduce((a, b) => Math.min(a, b)),
  };
}

/** The length, area or volume of a group, with straight sides. */
export function sizeOfGroup(mesh, name) {
  const part = groupMesh(elevate(mesh, 1), name);
  const elements = new Cells(part);
  return sum(
    range(elements.count).map((element) => {
      const [{ shape }, nodes] = [elements.blockOf(element), elements.nodesOf(element)];
      if (shape.dimension === 1)
        return Math.hypot(...subtract(pointAt(part.points, nodes[0]), pointAt(part.points, nodes[1])));
      if (shape.dimension === 2) return Math.hypot(...areaVector(part.points, nodes, 0, nodes.length));
      const local = Float64Array.from([...nodes].flatMap((node) => pointAt(part.points, node)));
      return signedSize(polygonTable(shape.parts[3][0]), local, [0, 0, 1]);
    }),
  );
}
