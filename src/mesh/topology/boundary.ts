import { range, sharedFloats, sharedIntegers } from '../../base/arrays.js';
import { faceNodes, nodeCount } from '../../reference/lattice.js';
import { SHAPES } from '../../reference/shapes.js';
import { Cells, groupLabel, groupsOf, type Mesh } from '../mesh.js';
import { cellOfSide, faceOfSide, SIDES, type Topology } from './topology.js';

/** One side of each face that is on the outside, carries a face element (a baffle) or parts two entities. */
export function boundarySides(mesh: Mesh, { across, faceEntity }: Topology): number[] {
  const cells = new Cells(mesh);
  const entityOf = new Int32Array(cells.count);
  for (const { entity, first } of cells.blocks) entityOf.set(entity, first);
  const sides: number[] = [];
  for (const { shape, first, count } of cells.blocks) {
    for (let cell = first; cell < first + count; cell++) {
      for (let side = SIDES * cell; side < SIDES * cell + shape.faces.length; side++) {
        const other = across[side];
        if (other < 0 || (other > side && (faceEntity[side] >= 0 || entityOf[cellOfSide(other)] !== entityOf[cell])))
          sides.push(side);
      }
    }
  }
  const corners = (side: number): number => faceOfSide(cells, side).vertices.length;
  return sides.sort((a, b) => corners(a) - corners(b));
}

/**
 * The faces on some sides, as a mesh of one dimension less on the same nodes. Triangles must come before
 * quadrilaterals, so that face k is the one on `sides[k]`. A face's entity is that of its face element, or -1.
 */
export function facesOnSides(mesh: Mesh, { faceEntity }: Topology, sides: ArrayLike<number>): Mesh {
  const cells = new Cells(mesh);
  const blocks = [SHAPES.line, SHAPES.triangle, SHAPES.quadrilateral].flatMap((shape) => {
    const own = range(sides.length)
      .filter((k) => faceOfSide(cells, sides[k]).shape === shape)
      .map((k) => sides[k]);
    if (own.length === 0) return [];
    const width = nodeCount(shape, mesh.order);
    const block = {
      shape: shape.name,
      nodes: sharedIntegers(own.length * width),
      ids: sharedFloats(own.length),
      entity: sharedIntegers(own.length),
    };
    own.forEach((side, k) => {
      const cell = cellOfSide(side);
      const nodes = cells.nodesOf(cell);
      const local = faceNodes(cells.blockOf(cell).shape, mesh.order)[side % SIDES];
      for (let j = 0; j < width; j++) block.nodes[k * width + j] = nodes[local[j]];
      block.ids[k] = cells.idOf(cell);
      block.entity[k] = faceEntity[side];
    });
    return [block];
  });
  return { ...mesh, dimension: mesh.dimension - 1, blocks };
}

/** The name under which a face is reported. */
export function boundaryLabel(mesh: Mesh, entity: number): string {
  return (entity < 0 ? [] : groupsOf(mesh, entity)).map(groupLabel).join(' + ') || '(no group)';
}

export const isCalledWall = (name: string): boolean => /wall/i.test(name);
