/** A metric as its user gives it, checked and put on the vertices of a mesh. */

import { range, sharedFloats } from '../../base/arrays.js';
import { CamberError } from '../../base/errors.js';
import { counted, formatCount, formatNumber, formatPoint } from '../../base/wording.js';
import { distance, pointAt, type Vector } from '../../numerics/dense/vector.js';
import { BoxTree, boxAround } from '../../numerics/spatial/box-tree.js';
import { boundingBox } from '../measure.js';
import { Cells, type Mesh } from '../mesh.js';
import { verticesOfCells } from '../topology/topology.js';
import { flattened, isotropic, spectrumInPlane, spectrumOf, type Tensor } from './tensor.js';

/** A metric at each vertex of a mesh, in the order of their numbers. For a curved mesh, it may be at each node. */
export interface VertexMetric {
  /** For each: an edge length; m11, m12, m22 in the x-y plane; or those and m13, m23, m33. */
  components: 1 | 3 | 6;
  values: ArrayLike<number>;
  /** Where the values are, as x, y, z for each. If this is given, their order does not matter. */
  points?: ArrayLike<number>;
  /** What messages call it. */
  name?: string;
}

/** Gives an edge length, or the 3 or 6 components of a tensor. It is also asked for points slightly outside the mesh. */
export type MetricFunction = (point: [x: number, y: number, z: number]) => number | ArrayLike<number>;

export type Metric = VertexMetric | MetricFunction;

/** Sizes beyond these have squares and cubes that a double cannot hold. */
const [SMALLEST_SIZE, LARGEST_SIZE] = [1e-50, 1e50];
/** A tensor that is stretched more than this is singular, as far as its digits can tell. */
const MOST_STRETCH = 1e7;

/** `normal` is that of a planar mesh. `fail` gets what is wrong, as a clause. */
function tensorOf(values: number[], normal: Vector | undefined, fail: (cause: string) => never): Tensor {
  const listed = (): string => values.map((value) => formatNumber(value, 6)).join(' ');
  const isSize = (size: number): boolean => size > SMALLEST_SIZE && size < LARGEST_SIZE;
  if (values.length === 1)
    return isSize(values[0])
      ? isotropic(values[0] ** -2)
      : fail(`the size is ${listed()}, and must be a positive length`);
  if (values.length === 3 && !(normal && Math.abs(normal[2]) > 1 - 1e-9))
    fail('the tensor has the 3 components of the x-y plane, and the mesh does not lie in that. Give all 6');
  if (values.length !== 3 && values.length !== 6)
    fail(`there are ${values.length} numbers, and a metric has 1, 3 or 6`);
  const tensor = (values.length === 6 ? values : [...values, 0, 0, 0]) as Tensor;
  const { values: eigenvalues } = normal ? spectrumInPlane(tensor, normal) : spectrumOf(tensor);
  const sizes = eigenvalues.map((value) => 1 / Math.sqrt(value));
  if (!sizes.every(isSize) || Math.max(...sizes) > MOST_STRETCH * Math.min(...sizes))
    fail(
      `the tensor ${listed()} is not positive definite: its eigenvalues are ${eigenvalues.map((value) => formatNumber(value)).join(', ')}. The components must be m11 m12 m22${values.length === 6 ? ' m13 m23 m33' : ''}`,
    );
  return normal ? flattened(tensor, normal) : tensor;
}

export const evaluated =
  (metric: MetricFunction, normal: Vector | undefined) =>
  (point: Vector): Tensor => {
    const value = metric([...point]);
    return tensorOf(typeof value === 'number' ? [value] : Array.from(value ?? []), normal, (cause) => {
      throw new CamberError(`The metric at ${formatPoint(point)}: ${cause}.`);
    });
  };

/** Six numbers for each node of the mesh, of which only those of the cells' vertices are set. */
export function tensorsAtVertices(mesh: Mesh, metric: VertexMetric, normal: Vector | undefined): Float64Array {
  const { components, values, name = 'The metric' } = metric;
  if (![1, 3, 6].includes(components) || !Number.isInteger(values?.length / components))
    throw new CamberError(`${name} must have 1, 3 or 6 components, and that many values for each vertex.`);
  const vertices = verticesOfCells(new Cells(mesh)).sort((a, b) => mesh.nodeIds[a] - mesh.nodeIds[b]);
  const rowOf = metric.points
    ? rowsByPlace(mesh, vertices, metric.points, name)
    : rowsByNumber(mesh, vertices, values.length / components, name);
  const tensors = sharedFloats(6 * mesh.nodeIds.length);
  for (const vertex of vertices) {
    const own = range(components).map((c) => values[components * rowOf[vertex] + c]);
    const tensor = tensorOf(own, normal, (cause) => {
      throw new CamberError(
        `${name}, vertex ${mesh.nodeIds[vertex]} at ${formatPoint(pointAt(mesh.points, vertex))}: ${cause}.`,
      );
    });
    tensors.set(tensor, 6 * vertex);
  }
  return tensors;
}

function rowsByNumber({ nodeIds }: Mesh, vertices: number[], count: number, name: string): Int32Array {
  const listed = count === vertices.length ? vertices : range(nodeIds.length).sort((a, b) => nodeIds[a] - nodeIds[b]);
  if (count !== listed.length) {
    const nodes = nodeIds.length > vertices.length ? ` among ${formatCount(nodeIds.length)} nodes` : '';
    throw new CamberError(
      `${name} has ${counted(count, 'value')}, but the mesh has ${counted(vertices.length, 'vertex', 'vertices')}${nodes}. Give the metric of this very mesh.`,
    );
  }
  const rowOf = new Int32Array(nodeIds.length);
  for (const [row, node] of listed.entries()) rowOf[node] = row;
  return rowOf;
}

/** A point is at a vertex within this share of the largest coordinate, which allows for single precision. */
const SAME_PLACE = 2e-6;

/** Where two points coincide, as on a slit, the one with the vertex's own place in the list counts. */
function rowsByPlace(mesh: Mesh, vertices: number[], points: ArrayLike<number>, name: string): Int32Array {
  const { low, high } = boundingBox(mesh.points);
  const reach = SAME_PLACE * Math.max(...high, ...low.map(Math.abs));
  const count = points.length / 3;
  const gap = (vertex: number, row: number): number => distance(pointAt(mesh.points, vertex), pointAt(points, row));
  const rowOf = new Int32Array(mesh.nodeIds.length);
  const byNumber =
    count === vertices.length || count === rowOf.length ? rowsByNumber(mesh, vertices, count, name) : undefined;
  for (const rows of [byNumber, rowOf.map((_, node) => node)])
    if (rows && vertices.every((vertex) => gap(vertex, rows[vertex]) <= reach)) return rows;
  const tree = new BoxTree(count, (row) => boxAround([pointAt(points, row)]));
  for (const vertex of vertices) {
    let nearest = Infinity;
    tree.search(pointAt(mesh.points, vertex), reach, (row) => {
      if (gap(vertex, row) < nearest) [nearest, rowOf[vertex]] = [gap(vertex, row), row];
      return nearest;
    });
    if (nearest > reach)
      throw new CamberError(
        `${name} has ${counted(count, 'point')}, and the mesh ${counted(vertices.length, 'vertex', 'vertices')}. No point is at vertex ${mesh.nodeIds[vertex]}, ${formatPoint(pointAt(mesh.points, vertex))}. Give the metric of this very mesh.`,
      );
  }
  return rowOf;
}
