/** Tries the edits on a poor simplex, the cheapest first, until one raises the least merit round it. */

import { SHAPES } from '../../reference/shapes.js';
import { DUE, GONE } from '../complex/complex.js';
import type { Demand, Editor } from './editor.js';
import { Smoother } from './smoother.js';

/** By dimension, the corners at the ends of each edge. */
const EDGES = [SHAPES.point, SHAPES.line, SHAPES.triangle, SHAPES.tetrahedron].map(({ parts }) =>
  (parts[1] ?? []).map(({ vertices }) => vertices),
);

export class Improver {
  readonly smoother: Smoother;

  constructor(private readonly editor: Editor) {
    this.smoother = new Smoother(editor);
  }

  /** Visits the simplices below a merit that have a vertex which is due. */
  eachPoor(below: number, visit: (dimension: number, simplex: number) => void): void {
    const { piece, merits } = this.editor;
    for (let dimension = 1; dimension <= 3; dimension++) {
      const set = piece.sets[dimension];
      for (let simplex = 0, { count } = set.rows; simplex < count; simplex++) {
        const { kind, vertices } = set.rows;
        if (kind[simplex] === GONE) continue;
        let flags = 0;
        for (let k = 0; k <= dimension; k++) flags |= piece.vertices.flags[vertices[4 * simplex + k]];
        if (flags & DUE && merits.of(dimension, simplex) < below) visit(dimension, simplex);
      }
    }
  }

  verticesOf(dimension: number, simplex: number): number[] {
    const { vertices } = this.editor.piece.sets[dimension].rows;
    const own: number[] = [];
    for (let k = 0; k <= dimension; k++) own.push(vertices[4 * simplex + k]);
    return own;
  }

  swap(vertices: number[], demand: Demand): boolean {
    const { editor } = this;
    for (const ends of EDGES[vertices.length - 1]) if (editor.swap(vertices[ends[0]], vertices[ends[1]], demand)) return true;
    for (let k = 0; k < 4 && vertices.length === 4; k++)
      if (editor.swapFace(vertices[k ^ 1], vertices[k ^ 2], vertices[k ^ 3], vertices[k], demand)) return true;
    return false;
  }

  move(vertices: number[], demand: Demand): boolean {
    return vertices.filter((vertex) => this.smoother.improve(vertex, demand)).length > 0;
  }

  collapse(vertices: number[], demand: Demand): boolean {
    const { editor } = this;
    return this.edgesByLength(vertices).some(([a, b]) => editor.collapse(a, b, demand) || editor.collapse(b, a, demand));
  }

  split(vertices: number[], demand: Demand): boolean {
    return this.edgesByLength(vertices)
      .reverse()
      .some(([a, b]) => this.editor.split(a, b, 0.5, demand) >= 0);
  }

  private edgesByLength(vertices: number[]): number[][] {
    const { editor } = this;
    const edges = EDGES[vertices.length - 1].map(([from, to]) => [vertices[from], vertices[to]]);
    return edges.sort((first, second) => editor.length(first[0], first[1]) - editor.length(second[0], second[1]));
  }
}
