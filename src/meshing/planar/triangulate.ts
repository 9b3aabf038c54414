/** The constrained Delaunay triangulation of polygons with holes: for each region, its outer ring and then its holes. */
import earcut, { refine as flipToDelaunay } from 'earcut';
import { range } from '../../base/arrays.js';
import type { Draft, Side } from './draft.js';
import { Triangulation } from './triangulation.js';

/**
 * earcut drops vertices that lie in line with their neighbours, so all are nudged aside by a millionth of their sides.
 * Most slivers that this lets in do not survive the flips. Those that face a large void do, and go once the vertices are put back.
 */
export function triangulate(rings: Side[][][], draft: Draft): Triangulation | { failsAt: number } {
  const xy = draft.coordinates.finish();
  const exact = xy.slice();
  const sides = rings.flat(2);
  for (const { from, to } of sides) {
    const nudge = 1e-6 * Math.hypot(exact[2 * to] - exact[2 * from], exact[2 * to + 1] - exact[2 * from + 1]);
    xy[2 * from] += nudge * Math.cos(from * from);
    xy[2 * from + 1] += nudge * Math.sin(from * from);
  }
  const triangles = rings.map((own) => {
    const vertices = own.flat().map(({ from }) => from);
    const coordinates = vertices.flatMap((vertex) => [xy[2 * vertex], xy[2 * vertex + 1]]);
    let end = 0;
    const holes = own.slice(0, -1).map((ring) => (end += ring.length));
    const cut = earcut(coordinates, holes);
    flipToDelaunay(cut, coordinates);
    return cut.map((k) => vertices[k]);
  });
  const mesh = new Triangulation(draft, sides, triangles);
  mesh.legalise();
  xy.set(exact);
  mesh.flipSlivers();
  const covered = new Set(mesh.side.subarray(0, 3 * mesh.count));
  const fault =
    sides.find((_, k) => !covered.has(k))?.from ??
    mesh.vertex[
      range(3 * mesh.count).find(
        (edge) => (mesh.twin[edge] < 0 && mesh.side[edge] < 0) || (edge % 3 === 0 && !mesh.isUpright(edge / 3)),
      ) ?? -1
    ];
  if (fault !== undefined) return { failsAt: fault };
  mesh.legalise();
  return mesh;
}
