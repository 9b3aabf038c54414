/**
 * Splits the cells of a sheet into thin ones, through their own mappings (Moxey, Green, Sherwin and Peiró 2015). A column
 * is a line of a cell's lattice that runs as the sheet's edges do. A thin cell has its parent's shape and columns, and
 * takes its nodes from further up in each.
 */

import { largest, range, sharedCopy, sharedFloats, sharedIntegers, sum } from '../../base/arrays.js';
import { CamberError } from '../../base/errors.js';
import { memo, once } from '../../base/memo.js';
import type { Edit } from '../../fitted/carry.js';
import { sizeFault } from '../../mesh/limits.js';
import type { Block, Mesh } from '../../mesh/mesh.js';
import { Cells } from '../../mesh/mesh.js';
import { PartTable } from '../../mesh/topology/part-table.js';
import { add, addScaled, pointAt, scale, setPoint, subtract, type Vector } from '../../numerics/dense/vector.js';
import { lagrange } from '../../reference/lagrange.js';
import { lattice, nodeAt, nodeCount } from '../../reference/lattice.js';
import { SHAPES, type Shape } from '../../reference/shapes.js';
import { extendedIds } from './insert.js';
import type { Division, Edge } from './sheets.js';
import { capsOf, type Slicing } from './slice-topology.js';

export interface Column {
  division: Division;
  /** Its nodes in the parent, from the bottom up. */
  nodes: number[];
  /** The first of its new nodes. */
  first: number;
  /** Only if it has fewer steps than the order, as in a cell that tapers: its parent, and its nodes' places there. */
  within?: { shape: Shape; nodes: Int32Array; locals: number[] };
}

/** An element that was split: its columns, and where its thin elements start in their block. */
export interface Parent {
  block: number;
  first: number;
  count: number;
  columns: number[];
}

/** The division of each edge that is divided, by its bottom and then its top. */
export type Rising = Map<number, Map<number, Division>>;

export interface Slices extends Edit {
  columns: Column[];
  parents: Parent[];
  slicing: Slicing;
  /** The column that starts with these two nodes, or -1. */
  columnAt(bottom: number, next: number): number;
}

/** The columns of a shape in which vertex `top` stands above vertex `bottom`. */
const columnsOf = memo((shape: Shape, order: number, bottom: number, top: number): number[][] => {
  const up = subtract(shape.vertices[top], shape.vertices[bottom]);
  return lattice(shape, order)
    .filter((point) => nodeAt(shape, order, subtract(point, up)) < 0)
    .map((point) => range(order + 1).map((k) => nodeAt(shape, order, addScaled(point, up, k))))
    .map((nodes) => nodes.filter((node) => node >= 0))
    .filter(({ length }) => length > 1);
});

/** The node that stands `level` places above a column's bottom, once it is divided. The parent's inner nodes are used first. */
export function nodeInColumn({ nodes, first, division }: Column, level: number): number {
  const steps = nodes.length - 1;
  return level < steps ? nodes[level] : level === steps * division.count ? nodes[steps] : first + level - steps;
}

/** The mesh with its thin elements. Their nodes have yet to be placed. */
export function slice(mesh: Mesh, rising: Rising): Slices {
  const { order } = mesh;
  const table = new PartTable(mesh.nodeIds.length);
  const columns: Column[] = [];
  const parents: Parent[] = [];
  const { count: length } = new Cells(mesh);
  const slicing = {
    first: new Int32Array(length),
    count: new Int32Array(length),
    bottom: new Int8Array(length),
    top: new Int8Array(length),
  };
  let [oldCells, thinCells] = [0, 0];
  let count = mesh.nodeIds.length;
  let lastId = largest(mesh.blocks.map(({ ids }) => largest(ids)));

  const blocks = mesh.blocks.map((block, index): Block => {
    const shape = SHAPES[block.shape];
    const width = nodeCount(shape, order);
    const nodesOf = (element: number): Int32Array => block.nodes.subarray(element * width, (element + 1) * width);
    const ways = range(block.ids.length).map((element) => wayOf(shape, nodesOf(element), rising));
    const total = sum(ways.map((way) => way?.division.count ?? 1));
    const fault = sizeFault({ references: total * width });
    if (fault) throw new CamberError(`These layers are too many: ${fault}. Use fewer, or a coarser mesh.`);
    const [nodes, ids, entity] = [sharedIntegers(total * width), sharedFloats(total), sharedIntegers(total)];
    let next = 0;
    for (const [element, way] of ways.entries()) {
      const [own, first, layers] = [nodesOf(element), next, way?.division.count ?? 1];
      for (let layer = 0; layer < layers; layer++) {
        ids[first + layer] = layer === 0 ? block.ids[element] : ++lastId;
        entity[first + layer] = block.entity[element];
      }
      next += layers;
      if (shape.dimension === mesh.dimension) {
        const caps = way ? capsOf(shape, way.bottom, way.top) : { bottom: -1, top: -1 };
        slicing.first[oldCells] = thinCells;
        slicing.count[oldCells] = layers;
        slicing.bottom[oldCells] = caps.bottom;
        slicing.top[oldCells++] = caps.top;
        thinCells += layers;
      }
      // In a cell that tapers, the nodes of the sharp end are in no column, and all its layers share them.
      const lines = way ? columnsOf(shape, order, way.bottom, way.top) : [];
      if (lines.reduce((covered, { length }) => covered + length, 0) < width)
        for (let layer = 0; layer < layers; layer++) nodes.set(own, (first + layer) * width);
      if (!way) continue;
      const members = lines.map((locals) => {
        const known = table.addEdge(own[locals[0]], own[locals[1]]);
        const steps = locals.length - 1;
        if (known === columns.length) {
          const within = steps < order ? { shape, nodes: own, locals } : undefined;
          columns.push({ division: way.division, nodes: locals.map((local) => own[local]), first: count, within });
          count += steps * (layers - 1);
        }
        fillColumn(columns[known], locals, nodes, first * width, width);
        return known;
      });
      parents.push({ block: index, first, count: layers, columns: members });
    }
    return { shape: block.shape, nodes, ids, entity };
  });
  const points = sharedCopy(mesh.points, 3 * count);
  return {
    mesh: { ...mesh, points, nodeIds: extendedIds(mesh.nodeIds, count), blocks },
    columns,
    parents,
    columnAt: (bottom, next) => table.find([bottom, next], 0, [0, 1]),
    parentsOf: endsOfColumns(columns, count),
    slicing,
  };
}

/** Gives a column's nodes to the thin elements that start at `offset`. It has the places `locals` in each. */
function fillColumn(column: Column, locals: number[], nodes: Int32Array, offset: number, width: number): void {
  const steps = locals.length - 1;
  const last = column.division.count - 1;
  for (let k = 0; k <= steps; k++) {
    const at = offset + locals[k];
    nodes[at] = nodeInColumn(column, k);
    for (let layer = 1, node = column.first + k; layer < last; layer++, node += steps) nodes[at + layer * width] = node;
    nodes[at + last * width] = nodeInColumn(column, last * steps + k);
  }
}

/** A new vertex lies between the ends of its column. */
function endsOfColumns(columns: Column[], nodeCount: number): Edit['parentsOf'] {
  const columnOf = once(() => {
    const indices = new Int32Array(nodeCount).fill(-1);
    for (const [index, column] of columns.entries())
      for (let layer = 1; layer < column.division.count; layer++)
        indices[nodeInColumn(column, layer * (column.nodes.length - 1))] = index;
    return indices;
  });
  return (vertex) => {
    const nodes = columns[columnOf()[vertex]]?.nodes;
    return nodes ? [nodes[0], nodes[nodes.length - 1]] : [vertex];
  };
}

function wayOf(shape: Shape, nodes: Int32Array, rising: Rising): (Edge & { division: Division }) | undefined {
  if (!shape.vertices.some((_, vertex) => rising.has(nodes[vertex]))) return undefined;
  for (const { vertices } of shape.parts[1] ?? []) {
    for (let end = 0; end < 2; end++) {
      const bottom = vertices[end];
      const top = vertices[1 - end];
      const division = rising.get(nodes[bottom])?.get(nodes[top]);
      if (division) return { bottom, top, division };
    }
  }
  return undefined;
}

/** Sets point `target` of `out` to the parent's point at a share of a column's height. */
export function pointInColumn(
  { points, order }: Mesh,
  { nodes, within }: Column,
  share: number,
  out: Float64Array,
  target: number,
): void {
  if (within) {
    setPoint(out, target, throughCell(points, order, within, share));
    return;
  }
  // With as many steps as the order, it determines the mapping along itself.
  const origin = 3 * nodes[0];
  let x = 0;
  let y = 0;
  let z = 0;
  for (let k = 1; k <= order; k++) {
    let weight = 1;
    let divisor = 1;
    for (let j = 0; j <= order; j++) {
      if (j === k) continue;
      weight *= order * share - j;
      divisor *= k - j;
    }
    weight /= divisor;
    x += weight * (points[3 * nodes[k]] - points[origin]);
    y += weight * (points[3 * nodes[k] + 1] - points[origin + 1]);
    z += weight * (points[3 * nodes[k] + 2] - points[origin + 2]);
  }
  out[3 * target] = points[origin] + x;
  out[3 * target + 1] = points[origin + 1] + y;
  out[3 * target + 2] = points[origin + 2] + z;
}

function throughCell(
  points: Float64Array,
  order: number,
  { shape, nodes, locals }: NonNullable<Column['within']>,
  share: number,
): Vector {
  const [from, to] = [locals[0], locals[locals.length - 1]].map((local) => lattice(shape, order)[local]);
  const { values } = lagrange(shape, order, scale(addScaled(from, subtract(to, from), share), 1 / order));
  const origin = pointAt(points, nodes[locals[0]]);
  const offset = values.reduce<Vector>(
    (total, value, k) => addScaled(total, subtract(pointAt(points, nodes[k]), origin), value),
    [0, 0, 0],
  );
  return add(origin, offset);
}
