/**
 * Takes an edge out of a mesh of simplices. Those round it that have a chosen vertex go, and each of the others is cut
 * in two at that vertex. Between two triangles, this gives the other diagonal of their quadrilateral.
 */
import { cross, dot, norm, subtract, type Vector } from '../../numerics/dense/vector.js';
import type { Editor, Element } from './editor.js';

/** Each new element must have at least this share of the size of the one that it is cut from. */
const LEAST_SHARE = 0.05;

/**
 * The edge must not be a border between groups, unless the vertex lies on that border too: then the border runs
 * through it afterwards. Returns whether the swap was made.
 */
export function swapEdge(editor: Editor, edge: [number, number], vertex: number, isOnBorder: boolean): boolean {
  const around = editor.holding(edge);
  if (around.some(({ shape }) => shape.vertices.length !== shape.dimension + 1)) return false;
  const [gone, cut] = [true, false].map((has) => around.filter(({ vertices }) => vertices.includes(vertex) === has));
  const isMixed = (dimension: number): boolean =>
    new Set(around.filter(({ shape }) => shape.dimension === dimension).map(({ entity }) => entity)).size > 1;
  const isBorder = isMixed(2) || around.some(({ shape }) => shape.dimension === 1);
  if (gone.length === 0 || isMixed(3) || (isBorder && !isOnBorder)) return false;

  const made = cut.flatMap((element) =>
    edge.map((end) => ({ ...element, vertices: element.vertices.map((own) => (own === end ? vertex : own)) })),
  );
  const extent = (element: Element): Vector => extentOf(element.vertices.map(editor.pointOf));
  const isSound = (element: Element, k: number): boolean =>
    dot(extent(element), extent(cut[k >> 1])) > LEAST_SHARE * norm(extent(cut[k >> 1])) ** 2;
  // An edge that is there already would come to lie in two places.
  const near = new Set(gone.flatMap(({ vertices }) => vertices));
  const joinsTwice = (other: number): boolean => !near.has(other) && editor.holding([vertex, other]).length > 0;
  if (!made.every(isSound) || cut.some(({ vertices }) => vertices.some(joinsTwice))) return false;
  const isLone = !cut.some(({ shape }) => shape.dimension === editor.mesh.dimension);
  if (isLone && (editor.mesh.dimension === 2 || !isEnclosed(editor, gone, edge))) return false;

  for (const dimension of [1, 2, 3]) {
    const isOwn = ({ shape }: Element): boolean => shape.dimension === dimension;
    editor.replace(around.filter(isOwn), made.filter(isOwn));
  }
  return true;
}

/** A line's direction, a triangle's normal, or a tetrahedron's volume as the first component. */
function extentOf([origin, ...rest]: Vector[]): Vector {
  const [u, v, w] = rest.map((point) => subtract(point, origin));
  return w ? [dot(cross(u, v), w), 0, 0] : v ? cross(u, v) : u;
}

/** A lone tetrahedron can go only if cells close all the way round its opposite edge, which then joins the boundary. */
function isEnclosed(editor: Editor, gone: Element[], edge: number[]): boolean {
  const opposite = (gone.find(({ shape }) => shape.dimension === 3) ?? gone[0]).vertices.filter(
    (vertex) => !edge.includes(vertex),
  );
  const around = editor.holding(opposite);
  const corners = new Set(around.flatMap(({ vertices }) => vertices));
  return around.every(({ vertices }) => vertices.length === 4) && corners.size === around.length + 2;
}
