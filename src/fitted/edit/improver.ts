/** Tries the edits on a poor simplex, the cheapest first, until one raises the least merit round it. */

import { cheapest } from '../../base/arrays.js';
import { PartTable } from '../../mesh/topology/part-table.js';
import { SHAPES } from '../../reference/shapes.js';
import { DUE, GONE } from '../complex/complex.js';
import type { Demand, Editor } from './editor.js';
import { Smoother } from './smoother.js';

/** By dimension, the corners at the ends of each edge. */
const EDGES = [SHAPES.point, SHAPES.line, SHAPES.triangle, SHAPES.tetrahedron].map(({ parts }) =>
  (parts[1] ?? []).map(({ vertices }) => vertices),
);

/** For one sweep. It tries to swap each edge and to move each vertex only once, though several poor simplices may have them. */
export class Improver {
  private readonly smoother: Smoother;
  private readonly vertexCount: number;
  private readonly tried: PartTable;

  constructor(private readonly editor: Editor) {
    this.smoother = new Smoother(editor);
    this.vertexCount = editor.piece.vertices.count;
    this.tried = new PartTable(this.vertexCount);
  }

  /** Visits the simplices below a merit that have a vertex which is due, or the worst `most` of them. */
  eachPoor(below: number, most: number, visit: (vertices: number[], merit: number) => void): void {
    const { piece, merits } = this.editor;
    const [found, own]: number[][] = [[], []];
    for (let dimension = 1; dimension <= 3; dimension++) {
      const { kind, vertices, count } = piece.sets[dimension].rows;
      for (let simplex = 0; simplex < count; simplex++) {
        if (kind[simplex] === GONE) continue;
        let flags = 0;
        for (let k = 0; k <= dimension; k++) flags |= piece.vertices.flags[vertices[4 * simplex + k]];
        if (!(flags & DUE && merits.of(dimension, simplex) < below)) continue;
        found.push(4 * simplex + dimension);
        own.push(merits.of(dimension, simplex));
      }
    }
    const order = Array.from(found.keys());
    for (const place of most < Infinity ? order.sort((a, b) => own[a] - own[b]).slice(0, most) : order) {
      const [dimension, simplex] = [found[place] & 3, found[place] >> 2];
      const { kind, vertices } = piece.sets[dimension].rows;
      if (kind[simplex] === GONE || merits.of(dimension, simplex) >= below) continue;
      const corners: number[] = [];
      for (let k = 0; k <= dimension; k++) corners.push(vertices[4 * simplex + k]);
      visit(corners, merits.of(dimension, simplex));
    }
  }

  /** The edits that keep the number of vertices, in turn. */
  improve(vertices: number[], demand: Demand): boolean {
    return this.swapEdge(vertices, demand) || this.swapFace(vertices, demand) || this.move(vertices, demand);
  }

  swapEdge(vertices: number[], demand: Demand): boolean {
    for (const ends of EDGES[vertices.length - 1])
      if (
        this.isUntried(vertices[ends[0]], vertices[ends[1]]) &&
        this.editor.swap(vertices[ends[0]], vertices[ends[1]], demand)
      )
        return true;
    return false;
  }

  swapFace(vertices: number[], demand: Demand): boolean {
    for (let k = 0; k < 4 && vertices.length === 4; k++)
      if (this.editor.swapFace(vertices[k ^ 1], vertices[k ^ 2], vertices[k ^ 3], vertices[k], demand)) return true;
    return false;
  }

  move(vertices: number[], demand: Demand): boolean {
    return (
      vertices.filter((vertex) => this.isUntried(vertex, vertex) && this.smoother.improve(vertex, demand)).length > 0
    );
  }

  collapse(vertices: number[], demand: Demand): boolean {
    const { editor } = this;
    return this.edgesByLength(vertices).some(
      ([a, b]) => editor.collapse(a, b, demand) || editor.collapse(b, a, demand),
    );
  }

  split(vertices: number[], demand: Demand): boolean {
    return this.edgesByLength(vertices)
      .reverse()
      .some(([a, b]) => this.editor.split(a, b, 0.5, demand) >= 0);
  }

  /** The edge along which the wall turns most, if the cosine of that angle is below a limit. */
  mostTurning(vertices: number[], limit: number): number[] | undefined {
    const turnOf = ([a, b]: number[]): number => this.editor.merits.turnAlong(a, b);
    return cheapest(
      this.edgesByLength(vertices).filter((edge) => turnOf(edge) < limit),
      turnOf,
    );
  }

  /** What is newer than this sweep counts as untried. */
  private isUntried(a: number, b: number): boolean {
    const known = this.tried.count;
    return Math.min(a, b) >= this.vertexCount || this.tried.addEdge(a, b) === known;
  }

  private edgesByLength(vertices: number[]): number[][] {
    const { editor } = this;
    const edges = EDGES[vertices.length - 1].map(([from, to]) => [vertices[from], vertices[to]]);
    return edges.sort((first, second) => editor.length(first[0], first[1]) - editor.length(second[0], second[1]));
  }
}
