/** Which cells hold some points. It names the second cell of an overlap that a winding number has shown. */
import { range } from '../../base/arrays.js';
import { Cells, type Mesh } from '../../mesh/mesh.js';
import { SIDES } from '../../mesh/topology/topology.js';
import type { Vector } from '../../numerics/dense/vector.js';
import { BoxTree } from '../../numerics/spatial/box-tree.js';
import { Outline } from './outline.js';
import { windingNumbers } from './winding.js';

/** A curved cell is looked for this far beyond the box of its nodes, as a fraction of that box's longest side. */
const BULGE = 0.25;

/** For each point, the cells that cover it. `normal` is that of a planar mesh. */
export function cellsCovering(mesh: Mesh, points: Vector[], normal: Vector | undefined): number[][] {
  const covering = points.map((): number[] => []);
  if (points.length === 0) return covering;
  const tree = new BoxTree(points.length, (k) => [...points[k], ...points[k]]);
  const box = new Array<number>(6);
  for (const { shape, nodes, width, first, count } of new Cells(mesh).blocks) {
    for (let k = 0; k < count; k++) {
      box.fill(Infinity, 0, 3).fill(-Infinity, 3);
      for (let at = k * width; at < (k + 1) * width; at++) {
        for (let c = 0; c < 3; c++) {
          box[c] = Math.min(box[c], mesh.points[3 * nodes[at] + c]);
          box[3 + c] = Math.max(box[3 + c], mesh.points[3 * nodes[at] + c]);
        }
      }
      const margin = BULGE * Math.max(box[3] - box[0], box[4] - box[1], box[5] - box[2]);
      const near = tree.meeting(box.map((value, c) => (c < 3 ? value - margin : value + margin)));
      if (near.length === 0) continue;
      const sides = range(shape.faces.length).map((face) => SIDES * (first + k) + face);
      const own = new Outline(mesh, sides, normal);
      for (const point of near)
        if (windingNumbers(own, own.inPlane(points[point]), () => 0)?.get(0)) covering[point].push(first + k);
    }
  }
  return covering;
}
