/** Grids with more in them than simplices. */

import { range, sharedCopy } from '../../src/base/arrays.js';
import { addLayers } from '../../src/index.js';
import { centreOfNodes } from '../../src/mesh/measure.js';
import { Cells, joinBlocks, selectElements } from '../../src/mesh/mesh.js';
import { connect, SIDES, sideNodes } from '../../src/mesh/topology/topology.js';
import { wallOf } from './bodies.js';

export const LAYERS = { layers: 3, firstHeight: 0.004, growth: 1.5 };

/** A grid or a dome with straight layers on its wall. */
export const layered = async (mesh, cad) =>
  (await addLayers(mesh, { ...LAYERS, cad, walls: [wallOf(mesh)], order: 1, threads: 1 })).mesh;

/**
 * A grid of simplices, with 4 cubes a side. The cells with y > 0.75 become the region "lid", with no face elements under them. The faces at
 * y = 0.25 that reach from x = 0.25 to 0.75, and in 3D up to z = 0.5, become the group "baffle".
 */
export function withInnerFaces(mesh) {
  const { dimension, points, entities, groups, blocks } = mesh;
  const [cells, { across }] = [new Cells(mesh), connect(mesh)];
  const isOnBaffle = (node) =>
    points[3 * node + 1] === 0.25 && Math.abs(points[3 * node] - 0.5) <= 0.25 && points[3 * node + 2] <= 0.5;
  const faces = range(SIDES * cells.count)
    .filter((side) => across[side] > side)
    .map((side) => [...sideNodes(cells, 1, side)])
    .filter((nodes) => nodes.every(isOnBaffle));
  const baffle = {
    shape: blocks[1].shape,
    nodes: Int32Array.from(faces.flat()),
    ids: Float64Array.from(faces, (_, k) => 10_000 + k),
    entity: new Int32Array(faces.length).fill(entities.length),
  };
  const entity = blocks[0].entity.map((own, cell) =>
    centreOfNodes(points, cells.nodesOf(cell))[1] > 0.75 ? entities.length + 1 : own,
  );
  const added = [
    { dimension: dimension - 1, id: 8, name: 'baffle' },
    { dimension, id: 9, name: 'lid' },
  ];
  return {
    ...mesh,
    blocks: [{ ...blocks[0], entity: sharedCopy(entity) }, joinBlocks(blocks[1], baffle)],
    entities: [
      ...entities,
      ...added.map((group) => ({ dimension: group.dimension, id: group.id, groups: [group.id] })),
    ],
    groups: [...groups, ...added],
  };
}

/** A grid of quadrilaterals or pyramids, with each cut in two whose quadrilateral has a centre that `isCut`. Neighbours take one diagonal. */
export function cutIntoSimplices(mesh, isCut) {
  const [cells, [block, ...others]] = [new Cells(mesh), mesh.blocks];
  const isWhole = (cell) => !isCut(centreOfNodes(mesh.points, cells.nodesOf(cell).subarray(0, 4)));
  const halves = range(cells.count)
    .filter((cell) => !isWhole(cell))
    .flatMap((cell) => {
      const nodes = [...cells.nodesOf(cell)];
      const first = nodes.indexOf(Math.min(...nodes.slice(0, 4)));
      return [1, 2].map((step) => [...[0, step, step + 1].map((k) => nodes[(first + k) % 4]), ...nodes.slice(4)]);
    });
  const simplices = {
    shape: mesh.dimension === 2 ? 'triangle' : 'tetrahedron',
    nodes: sharedCopy(Int32Array.from(halves.flat())),
    ids: sharedCopy(Float64Array.from(halves, (_, k) => 10_000 + k)),
    entity: sharedCopy(new Int32Array(halves.length).fill(block.entity[0])),
  };
  return { ...mesh, blocks: [simplices, selectElements(block, isWhole), ...others] };
}
