/** Fills the room between the walls and the mesh that was pushed away from them with one layer of cells. */

import { largest, range, sharedCopy, sum } from '../../base/arrays.js';
import { memo } from '../../base/memo.js';
import type { Edit } from '../../fitted/carry.js';
import type { CellBlock } from '../../mesh/mesh.js';
import { type Block, Cells, type Mesh } from '../../mesh/mesh.js';
import { PartTable } from '../../mesh/topology/part-table.js';
import { cellOfSide, SIDES, verticesOfCells } from '../../mesh/topology/topology.js';
import { addScaled, pointAt, setPoint } from '../../numerics/dense/vector.js';
import { combinePoints } from '../../numerics/sparse/rows.js';
import { lagrange, reordering } from '../../reference/lagrange.js';
import { faceNodes, nodeAt, nodeCount, nodePoints } from '../../reference/lattice.js';
import { faceShape, type Part, SHAPES, type Shape } from '../../reference/shapes.js';
import type { Behind } from './behind.js';
import type { Edge } from './sheets.js';

/** The element that stands on a face: for each of its nodes, the face's node below it, and how many nodes higher it is. */
interface Extrusion {
  shape: Shape;
  below: number[];
  level: number[];
}

/** `rising` has a bit for each vertex of the face that rises. A polygon is seen from outside, so the cell lies behind it. */
const extrusionOf = memo((face: Shape, order: number, rising: number): Extrusion => {
  const count = face.vertices.length;
  const rises = (corner: number): boolean => (rising & (1 << corner)) !== 0;
  // A vertex is a corner of the face, plus `count` if it lies on top.
  const top = (corner: number): number => (rises(corner) ? corner + count : corner);
  const turned = range(count).map((k) => (count - k) % count);
  const start = Math.max(
    0,
    turned.findIndex((corner, k) => rises(corner) && !rises(turned.at(k - 1) as number)),
  );
  const [a, b, c, d] = range(count).map((k) => turned[(start + k) % count]);
  const choices: Record<string, [Shape, number[]]> = {
    '3 3': [SHAPES.prism, [a, b, c, top(a), top(b), top(c)]],
    '3 2': [SHAPES.pyramid, [a, top(a), top(b), b, c]],
    '3 1': [SHAPES.tetrahedron, [a, b, c, top(a)]],
    '4 4': [SHAPES.hexahedron, [a, b, c, d, top(a), top(b), top(c), top(d)]],
    '4 2': [SHAPES.prism, [a, d, top(a), b, c, top(b)]],
  };
  const flat = [...new Set(count === 1 ? [0, top(0)] : [0, 1, top(1), top(0)])];
  const [shape, vertices] = choices[`${count} ${range(count).filter(rises).length}`] ?? [faceShape(flat.length), flat];
  const weights = nodePoints(shape, order).map((point) => lagrange(shape, 1, point).values);
  const blend = (own: Float64Array, value: (vertex: number) => number): number =>
    Math.round(order * sum(vertices.map((vertex, k) => own[k] * value(vertex)))) + 0;
  return {
    shape,
    below: weights.map((own) =>
      nodeAt(
        face,
        order,
        range(3).map((axis) => blend(own, (vertex) => face.vertices[vertex % count][axis])),
      ),
    ),
    level: weights.map((own) => blend(own, (vertex) => Number(vertex >= count))),
  };
});

/** A cell's face, a face's edge or a line's end that lies on a wall gets an element above it, in the same entity. */
export function insertLayer(mesh: Mesh, faces: Cells, pushed: Float64Array, behind?: Behind): Edit & { edges: Edge[] } {
  const { order } = mesh;
  const shifts = shiftsOfNodes(mesh, pushed, behind);
  const rises = (vertex: number): boolean => pointAt(shifts, vertex).some((value) => value !== 0);
  const wall = new PartTable(mesh.nodeIds.length);
  // Above each wall node stand `steps` new ones, numbered from `first`.
  const columns = new Map<number, { first: number; steps: number }>();
  let count = mesh.nodeIds.length;
  for (let face = 0; face < faces.count; face++) {
    const [{ shape }, nodes] = [faces.blockOf(face), faces.nodesOf(face)];
    for (const parts of shape.parts) for (const part of parts) wall.add(nodes, 0, part.vertices);
    const { start, column, value } = reordering(shape, 1, order);
    for (const [local, node] of nodes.entries()) {
      if (columns.has(node)) continue;
      let share = 0;
      for (let k = start[local]; k < start[local + 1]; k++) share += rises(nodes[column[k]]) ? value[k] : 0;
      const steps = Math.round(order * share);
      if (steps === 0) continue;
      columns.set(node, { first: count, steps });
      count += steps;
    }
  }
  const above = (node: number, level = Infinity): number => {
    const column = columns.get(node);
    return column && level > 0 ? column.first + Math.min(level, column.steps) - 1 : node;
  };

  const vertices = verticesOfCells(faces);
  const [isRising, isWallVertex] = [0, 1].map(() => new Uint8Array(mesh.nodeIds.length));
  for (const vertex of vertices) isWallVertex[vertex] = 1;
  for (const node of columns.keys()) isRising[node] = 1;

  const points = sharedCopy(mesh.points, 3 * count);
  for (let node = 0; node < mesh.nodeIds.length; node++) {
    const [point, shift, { steps = 0 } = {}] = [pointAt(points, node), pointAt(shifts, node), columns.get(node)];
    if (steps === 0) setPoint(points, node, addScaled(point, shift, 1));
    for (let level = 1; level <= steps; level++)
      setPoint(points, above(node, level), addScaled(point, shift, level / steps));
  }

  const added = new Map<Shape, { nodes: number[]; entity: number[] }>();
  const extrude = (part: Part, base: Int32Array, own: Int32Array, entity: number): void => {
    let rising = 0;
    for (let k = 0; k < part.vertices.length; k++) rising |= isRising[own[base[k]]] << k;
    if (rising === 0) return;
    const { shape, below, level } = extrusionOf(part.shape, order, rising);
    const list = added.get(shape) ?? { nodes: [], entity: [] };
    added.set(shape, list);
    for (let k = 0; k < below.length; k++) list.nodes.push(above(own[base[below[k]]], level[k]));
    list.entity.push(entity);
  };
  const lifted = mesh.blocks.map((block) => {
    const [shape, nodes] = [SHAPES[block.shape], sharedCopy(block.nodes)];
    const [width, bases] = [nodeCount(shape, order), faceNodes(shape, order)];
    for (let element = 0; element < block.ids.length; element++) {
      let rising = 0;
      for (let at = element * width; at < (element + 1) * width; at++) rising += isRising[nodes[at]];
      if (rising === 0) continue;
      const own = nodes.subarray(element * width, (element + 1) * width);
      const isCell = shape.dimension === mesh.dimension;
      if (behind?.holdsElement(isCell, block.entity[element], own.subarray(0, shape.vertices.length))) continue;
      const isOnWall = ({ vertices }: Part): boolean =>
        vertices.every((vertex) => isWallVertex[own[vertex]]) && wall.find(own, 0, vertices) >= 0;
      if (!isCell && isOnWall(shape.parts[shape.dimension][0])) continue;
      for (let f = 0; f < bases.length; f++)
        if (isOnWall(shape.faces[f])) extrude(shape.faces[f], bases[f], own, block.entity[element]);
      for (let k = 0; k < width; k++) if (isRising[own[k]]) own[k] = above(own[k]);
    }
    return { ...block, nodes };
  });

  const periodic = mesh.periodic.map((link) => {
    const tops = link.pairs.filter((node, k, all) => columns.has(node) && columns.has(all[k ^ 1]));
    return { ...link, pairs: Int32Array.from([...link.pairs, ...tops.map((node) => above(node))]) };
  });
  const edges = vertices.filter((vertex) => columns.has(vertex)).map((bottom) => ({ bottom, top: above(bottom) }));
  const below = new Map(edges.map(({ bottom, top }) => [top, bottom]));
  const layered = {
    ...mesh,
    points,
    nodeIds: extendedIds(mesh.nodeIds, count),
    blocks: withAdded(lifted, added),
    periodic,
  };
  // The cells behind the layer meet other cells than they did.
  const cellFrom = keptCells(mesh, layered).map((cell) => (cell >= 0 && behind?.holdsCell(cell) ? -1 : cell));
  return { mesh: layered, parentsOf: (vertex) => [below.get(vertex) ?? vertex], cellFrom, edges };
}

/** Each block of cells has the old ones first. */
function keptCells(old: Mesh, layered: Mesh): Int32Array {
  const cells = new Cells(layered);
  const cellFrom = new Int32Array(cells.count).fill(-1);
  for (const { shape, first, count } of new Cells(old).blocks) {
    const { first: now } = cells.blocks.find((block) => block.shape === shape) as CellBlock;
    for (let k = 0; k < count; k++) cellFrom[now + k] = first + k;
  }
  return cellFrom;
}

/** The numbers that some sides have once layers have been inserted elsewhere. */
export function sidesAfterInserting(old: Mesh, layered: Mesh, sides: number[]): number[] {
  const cellTo = new Int32Array(new Cells(old).count);
  for (const [cell, from] of keptCells(old, layered).entries()) if (from >= 0) cellTo[from] = cell;
  return sides.map((side) => SIDES * cellTo[cellOfSide(side)] + (side % SIDES));
}

/** The other nodes of a cell move as its vertices do, so that it stays as curved as it was. */
function shiftsOfNodes(mesh: Mesh, pushed: Float64Array, behind?: Behind): Float64Array {
  const shifts = pushed.map((value, at) => value - mesh.points[at]);
  for (const { shape, nodes, width, first, count } of mesh.order > 1 ? new Cells(mesh).blocks : []) {
    const linear = reordering(shape, 1, mesh.order);
    for (let offset = 0; offset < count * width; offset += width) {
      if (behind?.holdsCell(first + offset / width)) continue;
      for (let local = shape.vertices.length; local < width; local++)
        combinePoints(linear, local, shifts, nodes, offset, shifts, nodes[offset + local]);
    }
  }
  return shifts;
}

/** `count` numbers: these, and then the ones after `highest`. */
export function extendedIds(ids: Float64Array, count: number, highest = largest(ids)): Float64Array {
  const extended = sharedCopy(ids, count);
  for (let k = ids.length; k < count; k++) extended[k] = highest + 1 + k - ids.length;
  return extended;
}

function withAdded(blocks: Block[], added: Map<Shape, { nodes: number[]; entity: number[] }>): Block[] {
  let highest = largest(blocks.map(({ ids }) => largest(ids)));
  const joined = (old: Int32Array, fresh: number[]): Int32Array => {
    const all = sharedCopy(old, old.length + fresh.length);
    all.set(fresh, old.length);
    return all;
  };
  const fresh = [...added.keys()]
    .filter(({ name }) => !blocks.some(({ shape }) => shape === name))
    .map(({ name }) => ({ shape: name, nodes: new Int32Array(), ids: new Float64Array(), entity: new Int32Array() }));
  return [...blocks, ...fresh]
    .sort((a, b) => SHAPES[b.shape].dimension - SHAPES[a.shape].dimension)
    .map(({ shape, nodes, ids, entity }) => {
      const more = added.get(SHAPES[shape]) ?? { nodes: [], entity: [] };
      highest += more.entity.length;
      return {
        shape,
        nodes: joined(nodes, more.nodes),
        ids: extendedIds(ids, ids.length + more.entity.length, highest - more.entity.length),
        entity: joined(entity, more.entity),
      };
    });
}
