import { expect, test } from 'vitest';
import { range } from '../../src/base/arrays.js';
import { Cells } from '../../src/mesh/mesh.js';
import { isThin } from '../../src/mesh/thin.js';
import { grid, mapped, rotated } from '../support/grids.js';

/** On how many of its faces the first cell of a box is thin, once the box is stretched and turned. */
function thinFaces(kind, [a, b, c]) {
  const mesh = mapped(grid(kind, 1), ([x, y, z]) => rotated([a * x, b * y, c * z], 0.3, 0.7));
  const cells = new Cells(mesh);
  return range(cells.blocks[0].shape.faces.length).filter((side) => isThin(cells, mesh.points, side)).length;
}

test.each([
  ['quadrilateral', 'a square', [1, 1, 1], 0],
  ['quadrilateral', 'a layer', [1, 0.01, 1], 2],
  ['hexahedron', 'a cube', [1, 1, 1], 0],
  ['hexahedron', 'a layer', [1, 1, 0.01], 2],
  ['hexahedron', 'a layer that is long along a span', [1, 100, 0.01], 2],
  ['hexahedron', 'only long along a span', [1, 100, 1], 0],
  ['prism', 'a layer', [1, 1, 0.01], 2],
  ['prism', 'only long along a span', [1, 1, 100], 0],
  ['tetrahedron', 'a needle', [100, 1, 1], 0],
])('a %s that is %s', (kind, _, stretch, faces) => {
  expect(thinFaces(kind, stretch)).toBe(faces);
});
