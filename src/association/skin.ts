import { type Buckets, placesByValue, sharedCopy, sharedIntegers } from '../base/arrays.js';
import { planeNormal } from '../mesh/measure.js';
import type { Block } from '../mesh/mesh.js';
import { Cells, type Mesh } from '../mesh/mesh.js';
import { boundarySides, facesOnSides } from '../mesh/topology/boundary.js';
import { findHanging, type Hanging } from '../mesh/topology/hanging.js';
import { PartTable } from '../mesh/topology/part-table.js';
import { connect, joinRing, SIDES, type Topology } from '../mesh/topology/topology.js';

/** The elements that may lie on geometry: a mesh's boundary faces, or the cells of a surface mesh in space. */
export interface Skin {
  topology: Topology;
  /** The side under each element; nothing for a surface mesh. */
  sides: Int32Array | undefined;
  hanging: Hanging;
}

const noHanging = (): Hanging => ({ interfaces: [], vertices: [] });

/** A mesh that `isConforming` is not searched for hanging nodes. */
export function findSkin(mesh: Mesh, topology = connect(mesh), { isConforming = false } = {}): Skin {
  if (mesh.dimension === 2 && !planeNormal(mesh)) return { topology, sides: undefined, hanging: noHanging() };
  const sides = boundarySides(mesh, topology);
  const outer = sides.filter((side) => topology.across[side] < 0);
  const hanging = isConforming ? noHanging() : findHanging(mesh, topology, outer);
  const inner = new Set(hanging.interfaces.flatMap(({ coarse, fine }) => [coarse, ...fine.map(({ side }) => side)]));
  // An interface that is named may lie on geometry, like any other.
  const isWall = (side: number): boolean => !inner.has(side) || topology.faceEntity[side] >= 0;
  return { topology, sides: sharedCopy(Int32Array.from(inner.size > 0 ? sides.filter(isWall) : sides)), hanging };
}

/** For the sides of a skin: its blocks, and the cells that they were last taken from. Each stage asks for them. */
const skinBlocks = new WeakMap<Int32Array, { of: Block[]; blocks: Block[] }>();

/** The skin's elements as a mesh, at whatever order `mesh` has by now. */
export function skinMesh(mesh: Mesh, { topology, sides }: Skin): Mesh {
  if (!sides) return mesh;
  let known = skinBlocks.get(sides);
  if (known?.of !== mesh.blocks) {
    known = { of: mesh.blocks, blocks: facesOnSides(mesh, topology, sides).blocks };
    skinBlocks.set(sides, known);
  }
  return { ...mesh, dimension: mesh.dimension - 1, blocks: known.blocks };
}

/** The distinct vertices or edges of a skin, and for each its uses, numbered 4 × element + place in the element. */
export function usesOfParts(skin: Mesh, dimension: number): Buckets {
  const elements = new Cells(skin);
  const table = new PartTable(skin.nodeIds.length, 2 * elements.count);
  const partOf = new Int32Array(4 * elements.count).fill(-1);
  for (const { shape, nodes, width, first, count } of elements.blocks) {
    const ends = Int32Array.from(shape.parts[dimension].flatMap(({ vertices }) => [vertices[0], vertices[dimension]]));
    for (let k = 0; k < count; k++)
      for (let at = 0; at < ends.length; at += 2)
        partOf[4 * (first + k) + (at >> 1)] = table.addEdge(
          nodes[k * width + ends[at]],
          nodes[k * width + ends[at + 1]],
        );
  }
  return placesByValue(partOf, table.count);
}

/** For the sides of a skin's polygons, as `Topology` has it, from the uses of its edges. */
export function acrossEdges({ start, items }: Buckets, elements: number): Int32Array {
  const across = sharedIntegers(SIDES * elements).fill(-1);
  for (let edge = 0; edge + 1 < start.length; edge++)
    for (let at = start[edge] + 1; at < start[edge + 1]; at++)
      joinRing(across, sideOfUse(items[start[edge]]), sideOfUse(items[at]));
  return across;
}

export const sideOfUse = (use: number): number => SIDES * (use >> 2) + (use & 3);

/** One end of a used edge: 0 or 1. */
export const endOfUse = (elements: Cells, use: number, end: number): number =>
  elements.nodeOf(use >> 2, elements.blockOf(use >> 2).shape.parts[1][use & 3].vertices[end]);

/** The vertices of a used vertex or edge. */
export function verticesOfUse(elements: Cells, dimension: number, use: number): Int32Array {
  const nodes = elements.nodesOf(use >> 2);
  return Int32Array.from(
    elements.blockOf(use >> 2).shape.parts[dimension][use & 3].vertices,
    (vertex) => nodes[vertex],
  );
}
