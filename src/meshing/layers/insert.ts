/** Fills the room between the walls and the mesh that was pushed away from them with one layer of cells, and the levels above it. */

import { floatList, groupedBy, largest, range, sharedCopy, sum } from '../../base/arrays.js';
import { memo } from '../../base/memo.js';
import type { Edit } from '../../fitted/carry.js';
import type { CellBlock } from '../../mesh/mesh.js';
import { type Block, Cells, type Mesh } from '../../mesh/mesh.js';
import { PartTable } from '../../mesh/topology/part-table.js';
import { cellOfSide, SIDES, verticesOfCells } from '../../mesh/topology/topology.js';
import { addScaled, pointAt, setPoint, subtract, type Vector } from '../../numerics/dense/vector.js';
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

/** A wall vertex's column: how far from it the stack ends, and then each level above that. */
export interface Levels {
  offsets: Vector[];
  /** For each level above the stack, its turn. Periodic images have the same. */
  turns: number[];
}

/** The corners of a face that rise together, as bits, and how far each goes. */
interface Step {
  rising: number;
  moves: Vector[];
}

/** The stack rises first, and all at once. Then each level does in its turn: alone, which gives a simplex, or with those that have the same. */
function stepsOn(columns: (Levels | undefined)[]): Step[] {
  const later = columns.flatMap((own, corner) =>
    (own?.turns ?? []).map((turn, k) => ({
      corner,
      turn,
      move: subtract((own as Levels).offsets[k + 1], (own as Levels).offsets[k]),
    })),
  );
  const first = columns.flatMap((own, corner) => (own ? [{ corner, move: own.offsets[0] }] : []));
  const all = [
    first,
    ...groupedBy(
      later.sort((a, b) => a.turn - b.turn),
      ({ turn }) => turn,
    ),
  ];
  return all.map((members) => ({
    rising: sum(members.map(({ corner }) => 1 << corner)),
    moves: columns.map((_, k) => members.find(({ corner }) => corner === k)?.move ?? [0, 0, 0]),
  }));
}

/** For each node of a face: how many nodes higher a step takes it. */
const climbsOf = memo((face: Shape, order: number, rising: number): number[] =>
  nodePoints(face, order).map((point) =>
    Math.round(
      order * sum(lagrange(face, 1, point).values.map((weight, corner) => (rising & (1 << corner) ? weight : 0))),
    ),
  ),
);

/** A cell's face, a face's edge or a line's end that lies on a wall gets elements above it, in the same entity. */
export function insertLayer(
  mesh: Mesh,
  faces: Cells,
  { pushed, levels }: { pushed: Float64Array; levels: Map<number, Levels> },
  behind?: Behind,
): Edit & { edges: Edge[] } {
  const { order } = mesh;
  const shifts = shiftsOfNodes(mesh, pushed, behind);
  const wall = new PartTable(mesh.nodeIds.length);
  // Above each wall node stand `steps` new ones, numbered from `first`.
  const columns = new Map<number, { first: number; steps: number }>();
  const raised = floatList();
  for (let face = 0; face < faces.count; face++) {
    const [{ shape }, nodes] = [faces.blockOf(face), faces.nodesOf(face)];
    for (const parts of shape.parts) for (const part of parts) wall.add(nodes, 0, part.vertices);
    const { start, column, value } = reordering(shape, 1, order);
    const steps = stepsOn(Array.from(faces.verticesOf(face), (vertex) => levels.get(vertex)));
    for (const [local, node] of nodes.entries()) {
      if (columns.has(node)) continue;
      const first = mesh.nodeIds.length + raised.length / 3;
      let point = pointAt(mesh.points, node);
      for (const { rising, moves } of steps) {
        let move: Vector = [0, 0, 0];
        for (let k = start[local]; k < start[local + 1]; k++) move = addScaled(move, moves[column[k]], value[k]);
        for (let climb = climbsOf(shape, order, rising)[local], left = climb; left > 0; left--) {
          point = addScaled(point, move, 1 / climb);
          for (const coordinate of point) raised.push(coordinate);
        }
      }
      const count = mesh.nodeIds.length + raised.length / 3 - first;
      if (count > 0) columns.set(node, { first, steps: count });
    }
  }
  const count = mesh.nodeIds.length + raised.length / 3;
  const above = (node: number, level = Infinity): number => {
    const column = columns.get(node);
    return column && level > 0 ? column.first + Math.min(level, column.steps) - 1 : node;
  };

  const vertices = verticesOfCells(faces);
  const [isRising, isWallVertex] = [0, 1].map(() => new Uint8Array(mesh.nodeIds.length));
  for (const vertex of vertices) isWallVertex[vertex] = 1;
  for (const node of columns.keys()) isRising[node] = 1;

  const points = sharedCopy(mesh.points, 3 * count);
  points.set(raised.finish(), mesh.points.length);
  for (let node = 0; node < mesh.nodeIds.length; node++)
    if (!isRising[node]) setPoint(points, node, addScaled(pointAt(points, node), pointAt(shifts, node), 1));

  const added = new Map<Shape, { nodes: number[]; entity: number[] }>();
  const extrude = (part: Part, base: Int32Array, own: Int32Array, entity: number): void => {
    const reached = Array.from(base, () => 0);
    for (const { rising } of stepsOn(part.vertices.map((_, k) => levels.get(own[base[k]])))) {
      if (rising === 0) continue;
      const { shape, below, level } = extrusionOf(part.shape, order, rising);
      const list = added.get(shape) ?? { nodes: [], entity: [] };
      added.set(shape, list);
      for (let k = 0; k < below.length; k++) list.nodes.push(above(own[base[below[k]]], reached[below[k]] + level[k]));
      list.entity.push(entity);
      for (const [k, climb] of climbsOf(part.shape, order, rising).entries()) reached[k] += climb;
    }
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

  /** The vertices in a wall vertex's column, or the top of another node's. */
  const landings = (node: number): number[] =>
    levels.get(node)?.offsets.map((_, k) => above(node, (k + 1) * order)) ?? [above(node)];
  const periodic = mesh.periodic.map((link) => {
    const tops = range(link.pairs.length / 2).flatMap((k) => {
      const [image, source] = link.pairs.subarray(2 * k, 2 * k + 2);
      return columns.has(image) && columns.has(source)
        ? landings(image).flatMap((top, level) => [top, landings(source)[level]])
        : [];
    });
    return { ...link, pairs: Int32Array.from([...link.pairs, ...tops]) };
  });
  const rising = vertices.filter((vertex) => columns.has(vertex));
  const edges = rising.map((bottom) => ({ bottom, top: above(bottom, order) }));
  const below = new Map(rising.flatMap((bottom) => landings(bottom).map((top) => [top, bottom])));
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
