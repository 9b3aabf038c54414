/** How the faces of a wall are turned. */

import { bucketed, largest, range } from '../../base/arrays.js';
import { memo } from '../../base/memo.js';
import { planeNormal } from '../../mesh/measure.js';
import type { Cells, Mesh } from '../../mesh/mesh.js';
import { cross, subtract, unit, type Vector } from '../../numerics/dense/vector.js';
import { lagrange } from '../../reference/lagrange.js';
import { nodePoints } from '../../reference/lattice.js';
import type { Shape } from '../../reference/shapes.js';

const derivativesAtNodes = memo((shape: Shape, order: number): Float64Array[][] =>
  nodePoints(shape, order).map((point) => lagrange(shape, order, point).derivatives),
);

/** An element's tangents along its reference axes, from the derivatives of its basis at a point. */
export function tangentsAt(points: Float64Array, nodes: ArrayLike<number>, derivatives: Float64Array[]): Vector[] {
  const origin = 3 * nodes[0];
  return derivatives.map((weights) => {
    let x = 0;
    let y = 0;
    let z = 0;
    for (let k = 1; k < weights.length; k++) {
      const at = 3 * nodes[k];
      x += weights[k] * (points[at] - points[origin]);
      y += weights[k] * (points[at + 1] - points[origin + 1]);
      z += weights[k] * (points[at + 2] - points[origin + 2]);
    }
    return [x, y, z];
  });
}

/** From the tangents of an outer face: its normal into the mesh, as long as the area that they span. */
export type Inward = (tangents: Vector[]) => Vector;

export function inwardIn(mesh: Mesh): Inward {
  const normal = planeNormal(mesh);
  return ([first, second]) => (normal ? cross(normal, first) : cross(second, first));
}

/** At each corner of a straight face, its normal into the mesh, as long as the area that the corner's edges span. */
export function cornerNormals(corners: Vector[], inward: Inward): Vector[] {
  const { length } = corners;
  if (length === 2) return range(2).map(() => inward([subtract(corners[1], corners[0])]));
  return corners.map((corner, k) =>
    inward([subtract(corners[(k + 1) % length], corner), subtract(corners[(k + length - 1) % length], corner)]),
  );
}

/** Gives, for a node of some outer faces, the unit normal of each curved face there. */
export function normalsAtNodes(mesh: Mesh, faces: Cells): (node: number) => Vector[] {
  const inward = inwardIn(mesh);
  const derivatives = faces.blocks.map(({ shape }) => derivativesAtNodes(shape, mesh.order));
  const widest = largest(faces.blocks.map(({ width }) => width));
  // A use of a node is widest × face + its place in the face.
  const { start, items } = bucketed(mesh.nodeIds.length, (put) => {
    for (const { nodes, width, first } of faces.blocks)
      for (let at = 0; at < nodes.length; at++)
        put(nodes[at], widest * (first + Math.floor(at / width)) + (at % width));
  });
  return (node) => {
    const normals: Vector[] = [];
    for (let at = start[node]; at < start[node + 1]; at++) {
      const face = Math.floor(items[at] / widest);
      const own = derivatives[faces.blockIndexOf(face)][items[at] % widest];
      normals.push(unit(inward(tangentsAt(mesh.points, faces.nodesOf(face), own))));
    }
    return normals;
  };
}
