/** The one meaning of a thin cell. Such a cell cannot bend unless those above and below it do. */
import { memo } from '../base/memo.js';
import { norm, separation } from '../numerics/dense/vector.js';
import type { Shape } from '../reference/shapes.js';
import { areaVector } from './measure.js';
import type { Cells } from './mesh.js';
import { cellOfSide, SIDES } from './topology/topology.js';

/**
 * A cell is thin on a face if no vertex rises from there by the first fraction of the face's length, or by the second of its
 * width. So a needle is not thin, nor is a cell that is only long along an extrusion.
 */
const OF_LENGTH = 0.2;
const OF_WIDTH = 0.5;

/** For each face of a shape: its vertices, and for each other vertex those of them that an edge joins it to. */
const risesOf = memo((shape: Shape) =>
  shape.faces.map(({ vertices: face }) => ({
    face,
    rises: [...shape.vertices.keys()]
      .filter((top) => !face.includes(top))
      .map((top) => ({
        top,
        bottoms: face.filter((bottom) =>
          shape.parts[1].some(({ vertices }) => vertices.includes(top) && vertices.includes(bottom)),
        ),
      })),
  })),
);

const polygon = new Int32Array(4);

export function isThin(cells: Cells, points: Float64Array, side: number): boolean {
  const { shape, nodes, width, first } = cells.blockOf(cellOfSide(side));
  const offset = (cellOfSide(side) - first) * width;
  const { face, rises } = risesOf(shape)[side % SIDES];
  let longest = 0;
  for (let k = 0; k < face.length; k++)
    longest = Math.max(
      longest,
      separation(points, nodes[offset + face[k]], nodes[offset + face[(k + 1) % face.length]]),
    );
  let highest = 0;
  for (const { top, bottoms } of rises) {
    let rise = Infinity;
    for (const bottom of bottoms)
      rise = Math.min(rise, separation(points, nodes[offset + top], nodes[offset + bottom]));
    highest = Math.max(highest, rise);
  }
  if (!(highest < OF_LENGTH * longest)) return false;
  if (face.length === 2) return true;
  for (let k = 0; k < face.length; k++) polygon[k] = nodes[offset + face[k]];
  const breadth = (norm(areaVector(points, polygon, 0, face.length)) * (face.length === 3 ? 2 : 1)) / longest;
  return highest < OF_WIDTH * breadth;
}
