/** Changes a mesh's order, with one shared set of nodes on each edge and polygon. */

import { floatList, largest, range, sharedCopy, sharedFloats, sharedIntegers, sum } from '../base/arrays.js';
import { CamberError } from '../base/errors.js';
import { multiply, stackRows } from '../numerics/dense/matrices.js';
import { combinePoints, compressRows, type SparseRows } from '../numerics/sparse/rows.js';
import { blendingRows } from '../reference/blending.js';
import { lagrange, reordering } from '../reference/lagrange.js';
import {
  innerCount,
  lattice,
  nodeAt,
  nodeCount,
  nodePoints,
  partNodes,
  partsWithInnerNodes,
  serendipityCount,
  turnedNodes,
} from '../reference/lattice.js';
import { type Part, SHAPES, type Shape } from '../reference/shapes.js';
import { sizeFault } from './limits.js';
import type { Block, Mesh } from './mesh.js';
import { PartTable, paddedCorners } from './topology/part-table.js';

/** A block as a file may hold it: of its own order, and perhaps with nodes on its edges only. */
export interface LooseBlock extends Block {
  order: number;
  serendipity: boolean;
}

type LooseMesh = Omit<Mesh, 'blocks' | 'order'> & { blocks: LooseBlock[] };

/**
 * The same geometry at another order: exactly when raising, interpolated when lowering. Elements keep their places
 * and numbers, and so does every node that still lies on the lattice. New nodes are numbered after the highest.
 */
export function elevate(mesh: Mesh, order: number): Mesh {
  if (order === mesh.order) return { ...mesh, points: sharedCopy(mesh.points) };
  const blocks = mesh.blocks.map((block) => ({ ...block, order: mesh.order, serendipity: false }));
  return completeAtOrder({ ...mesh, blocks }, order);
}

/** Brings every block to complete elements of one order. Where blocks disagree about a part, the first decides. */
export function completeAtOrder(mesh: LooseMesh, order: number): Mesh {
  const refuse = (fault: string | undefined): void => {
    if (fault)
      throw new CamberError(
        `Order ${order} is too high for this mesh: ${fault}. Use a lower order, or split the mesh.`,
      );
  };
  refuse(
    sizeFault({
      references: largest(mesh.blocks.map(({ shape, ids }) => ids.length * nodeCount(SHAPES[shape], order))),
    }),
  );
  const numbering = new SharedNodes(mesh.nodeIds.length, order, mesh.blocks);
  // Linear blocks cannot disagree, so there the faces go first. Data that only the skin has then lies close together.
  const turns = mesh.blocks.every((block) => block.order === 1) ? mesh.blocks.toReversed() : mesh.blocks;
  const numbered = new Map(turns.map((block) => [block, numbering.number(block)]));
  const blocks = mesh.blocks.map((block) => numbered.get(block) as Block);
  refuse(sizeFault({ nodes: numbering.count }));
  const points = sharedCopy(mesh.points, 3 * numbering.count);
  const nodeIds = sharedCopy(mesh.nodeIds, numbering.count);
  const highest = Math.max(0, largest(mesh.nodeIds));
  const placed = mesh.nodeIds.length;
  for (let node = placed; node < nodeIds.length; node++) nodeIds[node] = highest + 1 + node - placed;
  let next = placed;
  for (const [old, { nodes }] of numbered) next = placeNewNodes(old, nodes, order, next, points);
  const raised = { ...mesh, order, points, nodeIds, blocks };
  return mesh.blocks.some((block) => block.order > 1) ? dropOrphans(raised, mesh) : raised;
}

/** New nodes were numbered as they were met, from `first` on in this block. Returns the first of the next block. */
function placeNewNodes(old: LooseBlock, nodes: Int32Array, order: number, first: number, points: Float64Array): number {
  const [matrix, oldWidth] = [latticeFrom(old, order), looseWidth(old)];
  const { rows } = matrix;
  const corners = SHAPES[old.shape].vertices.length;
  let next = first;
  for (let k = 0; k < old.ids.length; k++) {
    // An element's own come in any order.
    const known = next;
    for (let local = corners; local < rows; local++) {
      const node = nodes[k * rows + local];
      if (node < known) continue;
      combinePoints(matrix, local, points, old.nodes, k * oldWidth, points, node);
      if (node >= next) next = node + 1;
    }
  }
  return next;
}

export const looseWidth = ({
  shape,
  order,
  serendipity,
}: Pick<LooseBlock, 'shape' | 'order' | 'serendipity'>): number =>
  (serendipity ? serendipityCount : nodeCount)(SHAPES[shape], order);

/** Takes an element's own nodes to the complete lattice of `order`. */
function latticeFrom(block: LooseBlock, order: number): SparseRows {
  const shape = SHAPES[block.shape];
  if (!block.serendipity) return reordering(shape, block.order, order);
  const complete = stackRows(blendingRows(shape, block.order, 1));
  const rows = nodePoints(shape, order).map((point) => lagrange(shape, block.order, point).values);
  return compressRows(rows.map((row) => multiply(row, complete, row.length).subarray(0, looseWidth(block))));
}

/** For each node of the lattice of `order`, the element's own node in the same place, or -1. */
function keptNodes(block: LooseBlock, order: number): Int32Array {
  const shape = SHAPES[block.shape];
  return Int32Array.from(lattice(shape, order), (point) => {
    const own = nodeAt(
      shape,
      block.order,
      point.map((value) => (value * block.order) / order),
    );
    return own < looseWidth(block) ? own : -1;
  });
}

/** A part that has nodes inside it. */
interface Carrier {
  dimension: number;
  corners: Int32Array;
  padded: Int32Array;
  /**
   * The element's inner nodes on this part, for each way of seeing it: entry 2 × first vertex + (1 if backwards). A lone
   * node and the inside of a cell have one view.
   */
  views: Int32Array[];
}

function carriersOf(shape: Shape, order: number): Carrier[] {
  const carrier = (part: Part): Carrier => {
    const { dimension } = part.shape;
    const nodes = partNodes(shape, order, part);
    const inner = (all: Int32Array): Int32Array => all.slice(-innerCount(part.shape, order));
    const view = (k: number): Int32Array => turnedNodes(part.shape, order, k >> 1, k & 1 ? -1 : 1).map((n) => nodes[n]);
    const hasOneView = dimension === 3 || innerCount(part.shape, order) === 1;
    const views = hasOneView ? [nodes] : range(2 * part.vertices.length).map(view);
    return {
      dimension,
      corners: Int32Array.from(part.vertices),
      padded: paddedCorners([part]),
      views: views.map(inner),
    };
  };
  return partsWithInnerNodes(shape, order).map(carrier);
}

/** Every element sees a shared part alike: from its lowest vertex, towards the lower of that vertex's neighbours. */
function commonView(nodes: Int32Array, offset: number, corners: Int32Array): number {
  const count = corners.length;
  let first = 0;
  for (let k = 1; k < count; k++) if (nodes[offset + corners[k]] < nodes[offset + corners[first]]) first = k;
  const next = nodes[offset + corners[first + 1 === count ? 0 : first + 1]];
  const previous = nodes[offset + corners[first === 0 ? count - 1 : first - 1]];
  return 2 * first + (previous < next ? 1 : 0);
}

class SharedNodes {
  /** Which edges and which polygons have been met. */
  private readonly edges: PartTable;
  private readonly polygons: PartTable;
  /** The inner nodes of those, in their common view: `order - 1` for each edge, and room for a quadrilateral's for each polygon. */
  private readonly onEdges: Int32Array;
  private readonly onPolygons: Int32Array;

  constructor(
    public count: number,
    private readonly order: number,
    blocks: LooseBlock[],
  ) {
    const [edges, polygons] = [1, 2].map((dimension) =>
      sum(
        blocks.map(({ shape, ids }) => {
          const parts = partsWithInnerNodes(SHAPES[shape], order);
          return ids.length * parts.filter((part) => part.shape.dimension === dimension).length;
        }),
      ),
    );
    this.edges = new PartTable(count, edges);
    this.polygons = new PartTable(count, polygons);
    this.onEdges = new Int32Array(edges * (order - 1));
    this.onPolygons = new Int32Array(polygons * (order - 1) ** 2);
  }

  number(old: LooseBlock): Block {
    const shape = SHAPES[old.shape];
    const kept = keptNodes(old, this.order);
    const carriers = carriersOf(shape, this.order);
    const nodes = sharedIntegers(old.ids.length * kept.length);
    const [oldWidth, corners] = [looseWidth(old), shape.vertices.length];
    for (let k = 0; k < old.ids.length; k++)
      this.numberElement(old.nodes, k * oldWidth, nodes, k * kept.length, corners, carriers, kept);
    return { shape: old.shape, nodes, ids: old.ids, entity: old.entity };
  }

  private numberElement(
    old: Int32Array,
    from: number,
    nodes: Int32Array,
    to: number,
    vertices: number,
    carriers: Carrier[],
    kept: Int32Array,
  ): void {
    const { edges, polygons, order } = this;
    for (let v = 0; v < vertices; v++) nodes[to + v] = old[from + v];
    for (let c = 0; c < carriers.length; c++) {
      const { dimension, corners, padded, views } = carriers[c];
      const view = views[views.length > 1 ? commonView(old, from, corners) : 0];
      const known = dimension === 1 ? this.onEdges : this.onPolygons;
      let at = -1;
      let isNew = true;
      if (dimension === 1) {
        const count = edges.count;
        at = edges.addEdge(old[from + padded[0]], old[from + padded[1]]) * (order - 1);
        isNew = edges.count > count;
      } else if (dimension === 2) {
        const count = polygons.count;
        at = polygons.addPadded(old, from, padded, 0) * (order - 1) * (order - 1);
        isNew = polygons.count > count;
      }
      for (let j = 0; j < view.length; j++) {
        const local = view[j];
        const node = !isNew ? known[at + j] : kept[local] >= 0 ? old[from + kept[local]] : this.count++;
        nodes[to + local] = node;
        if (isNew && at >= 0) known[at + j] = node;
      }
    }
  }
}

/** Removes the nodes that elements used before and use no more. Nodes that were never used stay. */
function dropOrphans(mesh: Mesh, before: LooseMesh): Mesh {
  const orphan = new Uint8Array(mesh.nodeIds.length);
  for (const { nodes } of before.blocks) for (let k = 0; k < nodes.length; k++) orphan[nodes[k]] = 1;
  for (const { nodes } of mesh.blocks) for (let k = 0; k < nodes.length; k++) orphan[nodes[k]] = 0;
  if (!orphan.includes(1)) return mesh;
  const index = new Int32Array(orphan.length).fill(-1);
  const ids = floatList(orphan.length);
  const points = sharedFloats(mesh.points.length);
  for (let node = 0; node < orphan.length; node++) {
    if (orphan[node]) continue;
    index[node] = ids.length;
    for (let c = 0; c < 3; c++) points[3 * ids.length + c] = mesh.points[3 * node + c];
    ids.push(mesh.nodeIds[node]);
  }
  for (const { nodes } of mesh.blocks) for (let k = 0; k < nodes.length; k++) nodes[k] = index[nodes[k]];
  const periodic = mesh.periodic.map((link) => ({
    ...link,
    pairs: link.pairs.map((node) => index[node]).filter((node, k, all) => node >= 0 && all[k ^ 1] >= 0),
  }));
  return { ...mesh, points: points.subarray(0, 3 * ids.length), nodeIds: ids.finish(), periodic };
}
