/**
 * Halves an edge. A quadrilateral can only be halved from side to side, so the split runs on through every edge
 * opposite: up a stack of prisms, or along a row of quadrilaterals. It ends in simplices, or at the boundary.
 */
import { memo } from '../../base/memo.js';
import type { PeriodicLink } from '../../mesh/mesh.js';
import { move, moveBack } from '../../numerics/dense/rigid.js';
import { distance } from '../../numerics/dense/vector.js';
import { SHAPES, type Shape } from '../../reference/shapes.js';
import type { Element, SheetEditor } from './editor.js';

/** A split that runs through more edges than this is a refinement of the mesh, and no local repair. */
const LONGEST_RUN = 256;

type Edge = [number, number];
export const edgeKey = ([a, b]: ArrayLike<number> & Iterable<number>): string => (a < b ? `${a} ${b}` : `${b} ${a}`);

/** An edge of a shape and those that its quadrilaterals make parallel to it, all in one sense. None if it is no edge. */
const parallelEdges = memo((shape: Shape, from: number, to: number): Edge[] => {
  if (!shape.parts[1]?.some(({ vertices }) => vertices.includes(from) && vertices.includes(to))) return [];
  const found: Edge[] = [[from, to]];
  for (const [a, b] of found) {
    for (const { vertices } of shape.parts[2] ?? []) {
      if (vertices.length !== 4 || !vertices.includes(a) || !vertices.includes(b)) continue;
      const opposite = (vertex: number): number => vertices[(vertices.indexOf(vertex) + 2) % 4];
      if (!found.some(([start]) => start === opposite(b))) found.push([opposite(b), opposite(a)]);
    }
  }
  return found;
});

/** The images of edges under a mesh's periodic links, and the pairs that new vertices add to those links. */
export class Periodicity {
  private readonly partners = new Map<number, number[]>();
  private readonly added = new Map<PeriodicLink, number[]>();

  constructor(
    private readonly editor: SheetEditor,
    private readonly links: PeriodicLink[],
  ) {
    for (const { pairs } of links) for (let k = 0; k < pairs.length; k += 2) this.join(pairs[k], pairs[k + 1]);
  }

  /** The edges that a link takes this one to, or from. */
  imagesOf([a, b]: Edge): { edge: Edge; link: PeriodicLink; forwards: boolean }[] {
    const { pointOf, mesh } = this.editor;
    if (!this.partners.has(a) || !this.partners.has(b)) return [];
    const tolerance = 0.01 * distance(pointOf(a), pointOf(b));
    return this.links
      .filter(({ dimension, transform }) => dimension === mesh.dimension - 1 && transform.length > 0)
      .flatMap((link) =>
        [true, false].flatMap((forwards) => {
          const { transform } = link;
          const [first, second] = [a, b].map((vertex) => {
            const point = pointOf(vertex);
            const place = forwards ? move(transform, point) : moveBack(transform, point);
            return this.partners.get(vertex)?.find((other) => distance(pointOf(other), place) <= tolerance);
          });
          if (first === undefined || second === undefined || this.editor.holding([first, second]).length === 0)
            return [];
          return [{ edge: [first, second] as Edge, link, forwards }];
        }),
      );
  }

  add(link: PeriodicLink, image: number, source: number): void {
    if (this.partners.get(image)?.includes(source)) return;
    this.join(image, source);
    this.added.set(link, [...(this.added.get(link) ?? []), image, source]);
  }

  completed = (link: PeriodicLink): PeriodicLink => ({
    ...link,
    pairs: Int32Array.from([...link.pairs, ...(this.added.get(link) ?? [])]),
  });

  private join(a: number, b: number): void {
    this.partners.set(a, [...(this.partners.get(a) ?? []), b]).set(b, [...(this.partners.get(b) ?? []), a]);
  }
}

/** Gives each new vertex, at the middle of its edge, by the key of that edge. Gives none if the split cannot be made. */
export function splitEdge(editor: SheetEditor, periodicity: Periodicity, edge: Edge): Map<string, number> {
  const run = new Map([[edgeKey(edge), edge]]);
  const cuts = new Map<Element, Edge[]>();
  for (const [a, b] of run.values()) {
    for (const { edge: image } of periodicity.imagesOf([a, b]))
      run.set(edgeKey(image), run.get(edgeKey(image)) ?? image);
    for (const element of editor.holding([a, b])) {
      const { shape, vertices } = element;
      const parallel = parallelEdges(shape, vertices.indexOf(a), vertices.indexOf(b));
      const edges = parallel.map(([from, to]): Edge => [vertices[from], vertices[to]]);
      const isKnown = cuts.get(element)?.some((own) => edgeKey(own) === edgeKey([a, b]));
      if (edges.length === 0 || isKnown) continue;
      // A run that crosses itself would cut an element twice.
      if (cuts.has(element) || run.size > LONGEST_RUN) return new Map();
      cuts.set(element, edges);
      for (const own of edges) run.set(edgeKey(own), run.get(edgeKey(own)) ?? own);
    }
  }
  if (cuts.size === 0) return new Map();

  const middles = new Map<string, number>();
  for (const [key, [a, b]] of run) middles.set(key, editor.addVertexBetween(a, b));
  const middleOf = (own: Edge): number => middles.get(edgeKey(own)) as number;
  for (const own of run.values())
    for (const { edge: image, link, forwards } of periodicity.imagesOf(own))
      if (forwards) periodicity.add(link, middleOf(image), middleOf(own));
  for (const [element, edges] of cuts) editor.replace([element], halves(element, edges, middleOf));
  return middles;
}

function halves({ shape, vertices, entity }: Element, edges: Edge[], middleOf: (edge: Edge) => number): Element[] {
  const without = (end: number): Element => ({
    shape,
    entity,
    vertices: vertices.map((vertex) => {
      const edge = edges.find((own) => own[end] === vertex);
      return edge ? middleOf(edge) : vertex;
    }),
  });
  const apex = vertices[4];
  if (shape !== SHAPES.pyramid || !edges[0].includes(apex)) return [without(0), without(1)];
  // A lower pyramid remains, with a tetrahedron on each of the two triangles that the edge does not touch.
  const foot = vertices.indexOf(edges[0][0] + edges[0][1] - apex);
  const tetrahedra = [1, 2].map((step) => ({
    shape: SHAPES.tetrahedron,
    entity,
    vertices: [vertices[(foot + step) % 4], vertices[(foot + step + 1) % 4], middleOf(edges[0]), apex],
  }));
  return [without(edges[0].indexOf(apex)), ...tetrahedra];
}
