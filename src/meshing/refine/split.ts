/** Halves every edge of a mesh. */

import { skinMesh } from '../../association/skin.js';
import { range, sharedFloats, sharedIntegers, sum } from '../../base/arrays.js';
import { memo } from '../../base/memo.js';
import type { Edit } from '../../fitted/carry.js';
import { carry } from '../../fitted/carry.js';
import { withPairedNodes } from '../../fitted/connect.js';
import type { ConnectedMesh } from '../../fitted/fitted.js';
import { withAllLinks } from '../../fitted/fitted.js';
import { raiseOrder } from '../../fitted/raise.js';
import type { Block, Mesh } from '../../mesh/mesh.js';
import { Cells } from '../../mesh/mesh.js';
import type { Vector } from '../../numerics/dense/vector.js';
import { addScaled, centroid, cross, dot, pointAt, scale, separation, subtract } from '../../numerics/dense/vector.js';
import type { Pool } from '../../parallel/pool.js';
import { lattice, nodeAt, nodeCount } from '../../reference/lattice.js';
import { axisVertices, SHAPES, type Shape } from '../../reference/shapes.js';
import { subCells } from '../../reference/subcells.js';

/** A child's nodes, as nodes of its parent at twice the child's order. */
interface Child {
  shape: Shape;
  nodes: Int32Array;
}

/** Turns the reference tetrahedron about (1, 1, 1), which takes each inner diagonal to the next. */
const cycled = (point: number[], turns: number): number[] => point.map((_, c) => point[(c + turns) % 3]);

const childrenOf = memo((shape: Shape, order: number, turns: number): Child[] =>
  subCells(shape, 2).map((child) => {
    const corners = child.vertices.map((vertex) => cycled(lattice(shape, 2)[vertex], turns));
    const axes = axisVertices(child.shape).map((vertex) => subtract(corners[vertex], corners[0]));
    const inParent = (point: number[]): number[] =>
      axes.reduce((total, axis, k) => addScaled(total, axis, point[k]), scale(corners[0], order));
    const nodes = Int32Array.from(lattice(child.shape, order), (point) => nodeAt(shape, 2 * order, inParent(point)));
    return { shape: child.shape, nodes };
  }),
);

/**
 * The children, of `order`, interpolate their parents, and are numbered from 1. Nodes keep their numbers. At the
 * mesh's own order or a higher one the geometry stays the same, except inside a pyramid, whose space is rational.
 */
export async function split<Known extends ConnectedMesh>(known: Known, order: number, pool: Pool): Promise<Known> {
  const fine = withPairedNodes(await raiseOrder(known, 2 * order));
  return carry(fine, { mesh: childrenIn(withAllLinks(fine), order), parentsOf: parentsOnSkin(fine) }, pool);
}

/** `fine` has twice the children's order. */
function childrenIn(fine: Mesh, order: number): Mesh {
  const parentsOf = (shape: Shape): { block: Block; each: number }[] =>
    fine.blocks.map((block) => ({
      block,
      each: childrenOf(SHAPES[block.shape], order, 0).filter((child) => child.shape === shape).length,
    }));
  const shapes = new Set(fine.blocks.flatMap(({ shape }) => subCells(SHAPES[shape], 2).map((child) => child.shape)));
  let lastId = 0;
  const blocks = [...shapes].map((shape): Block => {
    const parents = parentsOf(shape).filter(({ each }) => each > 0);
    const count = sum(parents.map(({ block, each }) => each * block.ids.length));
    const [nodes, ids, entity] = [
      sharedIntegers(count * nodeCount(shape, order)),
      sharedFloats(count),
      sharedIntegers(count),
    ];
    let [element, at] = [0, 0];
    for (const { block } of parents) {
      const parent = SHAPES[block.shape];
      const width = nodeCount(parent, fine.order);
      const ways = range(parent.name === 'tetrahedron' ? 3 : 1).map((turns) =>
        childrenOf(parent, order, turns).filter((child) => child.shape === shape),
      );
      const choose = ways.length > 1 ? diagonalChooser(fine.points, block.nodes, order) : () => 0;
      for (let k = 0; k < block.ids.length; k++) {
        for (const child of ways[choose(k * width)]) {
          for (let j = 0; j < child.nodes.length; j++) nodes[at++] = block.nodes[k * width + child.nodes[j]];
          ids[element] = ++lastId;
          entity[element++] = block.entity[k];
        }
      }
    }
    return { shape: shape.name, nodes, ids, entity };
  });
  return { ...fine, order, blocks };
}

/**
 * The middle of a tetrahedron is an octahedron, which can be cut along three diagonals. The shortest keeps the children
 * in shape over any number of levels (Zhang 1995). In a curved parent it may flatten a child, and is then passed over.
 */
function diagonalChooser(points: Float64Array, nodes: Int32Array, order: number): (offset: number) => number {
  const shape = SHAPES.tetrahedron;
  const ways = range(3).map((turns) => {
    const ends = [
      [0, order, 0],
      [order, 0, order],
    ].map((point) => nodeAt(shape, 2 * order, cycled(point, turns)));
    const inner = childrenOf(shape, order, turns).filter(({ nodes }) => nodes.subarray(0, 4).every((node) => node > 3));
    return { ends, inner };
  });
  const [lengths, volumes] = [new Float64Array(3), new Float64Array(3)];
  return (offset) => {
    for (let way = 0; way < 3; way++) {
      const { ends, inner } = ways[way];
      lengths[way] = separation(points, nodes[offset + ends[0]], nodes[offset + ends[1]]);
      volumes[way] = Infinity;
      for (const child of inner) {
        const origin = pointAt(points, nodes[offset + child.nodes[0]]);
        const side = (k: number) => subtract(pointAt(points, nodes[offset + child.nodes[k]]), origin);
        volumes[way] = Math.min(volumes[way], dot(cross(side(1), side(2)), side(3)));
      }
    }
    const most = Math.max(volumes[0], volumes[1], volumes[2]);
    let best = Math.max(0, volumes.indexOf(most));
    for (let way = 0; way < 3; way++) if (volumes[way] > 0.5 * most && lengths[way] < lengths[best]) best = way;
    return best;
  };
}

/** For each vertex that halving makes on the skin, those of the edge or face in whose middle it lies. */
function parentsOnSkin({ mesh, skin }: ConnectedMesh): Edit['parentsOf'] {
  const parents = new Map<number, number[]>();
  for (const { shape, nodes, width } of new Cells(skinMesh(mesh, skin)).blocks) {
    for (const { shape: part, vertices } of shape.parts.slice(1).flat()) {
      if (part === SHAPES.triangle) continue;
      const middle = nodeAt(
        shape,
        mesh.order,
        scale(centroid(vertices.map((vertex) => shape.vertices[vertex] as Vector)), mesh.order),
      );
      for (let offset = 0; offset < nodes.length; offset += width)
        parents.set(
          nodes[offset + middle],
          vertices.map((vertex) => nodes[offset + vertex]),
        );
    }
  }
  return (vertex) => parents.get(vertex) ?? [vertex];
}
