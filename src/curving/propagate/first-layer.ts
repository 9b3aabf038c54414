import type { Skin } from '../../association/skin.js';
import { Cells, gatherLocal, type Mesh } from '../../mesh/mesh.js';
import { cellOfSide, SIDES } from '../../mesh/topology/topology.js';
import { separation } from '../../numerics/dense/vector.js';
import { mapPoints } from '../../numerics/sparse/rows.js';
import { reordering } from '../../reference/lagrange.js';
import { faceNodes, lattice, nodeAt, nodeCount } from '../../reference/lattice.js';
import type { Shape } from '../../reference/shapes.js';
import { SHAPES } from '../../reference/shapes.js';

/** Each node of a face with the node straight across from it; none unless the shape is that face times a line. */
function columnsOn(shape: Shape, order: number, face: number): { bottom: number; top: number }[] {
  const corners = shape.faces[face].vertices.map((vertex) => shape.vertices[vertex]);
  if (2 * corners.length !== shape.vertices.length) return [];
  const axis = [0, 1, 2].findIndex((c) => corners.every((corner) => corner[c] === corners[0][c]));
  return Array.from(faceNodes(shape, order)[face], (node) => {
    const point = lattice(shape, order)[node];
    return { bottom: node, top: nodeAt(shape, order, point.with(axis, order - point[axis])) };
  });
}

/** The largest relative change in height, node by node, of the layer cells on the boundary that repair left alone. */
export function firstLayerChange(
  before: Mesh,
  after: Mesh,
  { sides = new Int32Array() }: Skin,
  repaired: Set<number>,
): number | null {
  const [oldCells, newCells] = [new Cells(before), new Cells(after)];
  const tables = oldCells.blocks.map(({ shape }) => ({
    columns: shape.faces.map((_, face) => columnsOn(shape, after.order, face)),
    raising: reordering(shape, before.order, after.order),
  }));
  const room = 3 * nodeCount(SHAPES.hexahedron, Math.max(before.order, after.order));
  const [local, old] = [new Float64Array(room), new Float64Array(room)];
  let largest = -1;
  for (const side of sides) {
    const cell = cellOfSide(side);
    const { shape, nodes, width, first } = oldCells.blockOf(cell);
    const { columns, raising } = tables[oldCells.blockIndexOf(cell)];
    const own = columns[side % SIDES];
    if (own.length === 0 || repaired.has(cell)) continue;
    gatherLocal(before.points, nodes, (cell - first) * width, width, local);
    mapPoints(raising, local, old);
    // A cell that is taller than its base is wide is no layer on this face.
    const { length } = shape.faces[side % SIDES].vertices;
    let k = 0;
    while (
      k < length &&
      separation(old, own[k].bottom, own[(k + length - 1) % length].bottom) >=
        separation(old, own[k].bottom, own[k].top)
    )
      k++;
    if (k < length) continue;
    for (const { bottom, top } of own) {
      const height = separation(after.points, newCells.nodeOf(cell, bottom), newCells.nodeOf(cell, top));
      largest = Math.max(largest, Math.abs(height / separation(old, bottom, top) - 1));
    }
  }
  return largest < 0 ? null : largest;
}
