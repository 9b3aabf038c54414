import { sharedFloats, sharedIntegers } from '../../base/arrays.js';
import { faceNodes, nodeCount } from '../../reference/lattice.js';
import { SHAPES } from '../../reference/shapes.js';
import { Cells, groupLabel, groupsOf, type Mesh } from '../mesh.js';
import { cellOfSide, faceOfSide, SIDES, type Topology } from './topology.js';

/** One side of each face that is on the outside, carries a face element (a baffle) or parts two entities. */
export function boundarySides(mesh: Mesh, { across, faceEntity }: Topology): number[] {
  const cells = new Cells(mesh);
  const entityOf = new Int32Array(cells.count);
  for (const { entity, first } of cells.blocks) entityOf.set(entity, first);
  const others: number[] = [];
  const quadrilaterals: number[] = [];
  for (const { shape, first, count } of cells.blocks) {
    const lists = shape.faces.map(({ vertices }) => (vertices.length === 4 ? quadrilaterals : others));
    for (let cell = first; cell < first + count; cell++) {
      for (let face = 0, side = SIDES * cell; face < lists.length; face++, side++) {
        const other = across[side];
        if (other < 0 || (other > side && (faceEntity[side] >= 0 || entityOf[cellOfSide(other)] !== entityOf[cell])))
          lists[face].push(side);
      }
    }
  }
  return others.concat(quadrilaterals);
}

/**
 * The faces on some sides, as a mesh of one dimension less on the same nodes. Triangles must come before
 * quadrilaterals, so that face k is the one on `sides[k]`. A face's entity is that of its face element, or -1.
 */
export function facesOnSides(mesh: Mesh, { faceEntity }: Topology, sides: ArrayLike<number>): Mesh {
  const cells = new Cells(mesh);
  const localNodes = cells.blocks.map(({ shape }) => faceNodes(shape, mesh.order));
  const blocks = [SHAPES.line, SHAPES.triangle, SHAPES.quadrilateral].flatMap((shape) => {
    const own: number[] = [];
    if (shape.dimension === mesh.dimension - 1)
      for (let k = 0; k < sides.length; k++) if (faceOfSide(cells, sides[k]).shape === shape) own.push(sides[k]);
    if (own.length === 0) return [];
    const width = nodeCount(shape, mesh.order);
    const [nodes, ids, entity] = [
      sharedIntegers(own.length * width),
      sharedFloats(own.length),
      sharedIntegers(own.length),
    ];
    for (let k = 0; k < own.length; k++) {
      const cell = cellOfSide(own[k]);
      const index = cells.blockIndexOf(cell);
      const block = cells.blocks[index];
      const local = localNodes[index][own[k] % SIDES];
      for (let j = 0; j < width; j++) nodes[k * width + j] = block.nodes[(cell - block.first) * block.width + local[j]];
      ids[k] = block.ids[cell - block.first];
      entity[k] = faceEntity[own[k]];
    }
    return [{ shape: shape.name, nodes, ids, entity }];
  });
  return { ...mesh, dimension: mesh.dimension - 1, blocks };
}

/** The name under which a face is reported. */
export function boundaryLabel(mesh: Mesh, entity: number): string {
  return (entity < 0 ? [] : groupsOf(mesh, entity)).map(groupLabel).join(' + ') || '(no group)';
}
