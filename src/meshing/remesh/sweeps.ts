/** One sweep of edits over the vertices that are due. */

import { cheapest } from '../../base/arrays.js';
import { DUE, DUE_NEXT, PASSIVE, SHARED } from '../../fitted/complex/complex.js';
import { type Demand, type EditCounts, type Editor, noEdits } from '../../fitted/edit/editor.js';
import { Improver } from '../../fitted/edit/improver.js';
import { Smoother } from '../../fitted/edit/smoother.js';
import { Scratch } from '../../fitted/edit/workpiece.js';
import { LONGEST, lengthAt, regularityOf, SHORTEST } from '../../mesh/metric/measures.js';

/** `size` brings edges near unit length, `settle` into the unit range, and `polish` raises the worst cells. */
export type Phase = 'size' | 'settle' | 'polish';

/**
 * An edit must leave a mean ratio that is `enough`, or else a factor times the merit that was there. The new edges must lie between two
 * lengths. Those keep one edit from undoing the last: a split makes no edge much shorter than a collapse takes away, and the other way round.
 */
const demand = (enough: number, factor: number, shortest: number, longest: number): Demand => ({
  enough: regularityOf(enough),
  factor,
  shortest,
  longest,
});
/** A gain below this factor is not worth the edits that it sets off. */
const GAIN = 1.02;

const RULES = {
  size: {
    // Smoothing brings most edges that are a little too long into range. Halving them would give a tenth more cells.
    splitsAbove: 1.6,
    collapse: demand(0.3, 0.7, 0, 1.6),
    split: demand(0.2, 0.3, 0.6, Infinity),
    swap: demand(Infinity, GAIN, 0.5, 1.6),
  },
  settle: {
    splitsAbove: LONGEST,
    collapse: demand(0.4, 1, 0, LONGEST),
    split: demand(0.35, 0.8, 0.55, Infinity),
    swap: demand(Infinity, GAIN, 0.65, 1.5),
  },
};
/** An edge longer than this goes at almost any cost, since its halves are long enough to be mended. */
const FAR_TOO_LONG = 2;
const AT_ANY_COST = demand(0.2, 0.1, 0, Infinity);
/** For a swap that takes away a long edge which cannot be split. */
const SHORTEN = demand(0.5, 1, SHORTEST, Infinity);
const EVEN: Demand = { ...demand(0.5, 0.95, 0, Infinity), evensLengths: true };

/** Below these mean ratios a simplex is worth a swap, worth polishing, and worth edges that are far from unit length. */
const [FAIR, POOR, VERY_POOR] = [0.6, 0.5, 0.36].map(regularityOf);
const SWAP_ANY = demand(Infinity, GAIN, 0, Infinity);
const POLISH = demand(Infinity, GAIN, 0.6, 1.6);
const RESCUE = demand(Infinity, GAIN, 0.3, 2.2);
/** A sweep polishes only the worst: this many, and more for each vertex. Where a metric turns sharply, most cells are poor. */
const [POLISHED, POLISHED_PER_VERTEX] = [100, 0.03];

export interface Swept {
  counts: EditCounts;
  /** The splits of edges that were far too long, less the collapses of those that were as much too short. */
  strides: number;
}

/** For one sweep. */
export class Sweeper {
  private strides = 0;
  private readonly smoother: Smoother;
  private readonly near = new Scratch();

  constructor(private readonly editor: Editor) {
    this.smoother = new Smoother(editor);
  }

  sweep(phase: Phase): Swept {
    this.editor.counts = noEdits();
    if (phase === 'polish') this.polish();
    else {
      this.collapseShort(RULES[phase].collapse);
      this.splitLong(RULES[phase].split, RULES[phase].splitsAbove);
      // Where the sizes were right already, the next phase will do the rest.
      const { splits, collapses } = this.editor.counts;
      if (phase === 'settle' || splits + collapses > 0) this.reshape(RULES[phase].swap);
    }
    // A vertex that this piece shares has not had its turn.
    const { flags, count } = this.editor.piece.vertices;
    for (let vertex = 0; vertex < count; vertex++)
      if (!(flags[vertex] & SHARED))
        flags[vertex] = (flags[vertex] & ~(DUE | DUE_NEXT)) | (flags[vertex] & DUE_NEXT ? DUE : 0);
    return { counts: this.editor.counts, strides: this.strides };
  }

  private reshape(swap: Demand): void {
    this.swapPoor(swap);
    for (const vertex of this.dueVertices()) if (this.editor.piece.isUsed(vertex)) this.smoother.even(vertex, EVEN);
  }

  private dueVertices(): Int32Array {
    const { flags, count } = this.editor.piece.vertices;
    const due = new Int32Array(count);
    let length = 0;
    for (let vertex = 0; vertex < count; vertex++)
      if ((flags[vertex] & (DUE | PASSIVE)) === DUE) due[length++] = vertex;
    return due.subarray(0, length);
  }

  /** Visits the edges at due vertices that are beyond a length, on its side of 1, those furthest out first. */
  private eachEdgeBeyond(bound: number, visit: (a: number, b: number, length: number) => void): void {
    const { editor, near } = this;
    const { flags } = editor.piece.vertices;
    const areLong = bound > 1;
    const ends: number[] = [];
    const lengths: number[] = [];
    for (const vertex of this.dueVertices()) {
      editor.piece.neighbours(near, vertex);
      for (let k = 0; k < near.length; k++) {
        const other = near.values[k];
        if (other < vertex && flags[other] & DUE) continue;
        const length = editor.length(vertex, other);
        if (areLong ? length <= bound : length >= bound) continue;
        ends.push(vertex, other);
        lengths.push(length);
      }
    }
    const order = Array.from(lengths.keys()).sort((a, b) =>
      areLong ? lengths[b] - lengths[a] : lengths[a] - lengths[b],
    );
    for (const edge of order) visit(ends[2 * edge], ends[2 * edge + 1], lengths[edge]);
  }

  /** Where an edge was far too short, those at the vertex that is left go next. So a column of thin cells is gone before other edits tangle it. */
  private collapseShort(rule: Demand): void {
    const { editor, near } = this;
    const { piece } = editor;
    const merged = (a: number, b: number): number =>
      !piece.isUsed(a) || !piece.isUsed(b)
        ? -1
        : editor.collapse(a, b, rule)
          ? b
          : editor.collapse(b, a, rule)
            ? a
            : -1;
    this.eachEdgeBeyond(SHORTEST, (a, b, length) => {
      for (let left = merged(a, b), last = length; left >= 0 && last < 1 / FAR_TOO_LONG; ) {
        const vertex = left;
        this.strides--;
        piece.neighbours(near, vertex);
        const nearest =
          cheapest(near.values.subarray(0, near.length), (other) => editor.length(vertex, other)) ?? vertex;
        last = editor.length(vertex, nearest);
        left = last < 1 / FAR_TOO_LONG ? merged(nearest, vertex) : -1;
      }
    });
  }

  private splitLong(rule: Demand, longest: number): void {
    const { editor } = this;
    this.eachEdgeBeyond(longest, (a, b, length) => {
      const isFar = length > FAR_TOO_LONG;
      if (editor.split(a, b, this.middleOf(a, b), isFar ? AT_ANY_COST : rule) >= 0) this.strides += Number(isFar);
      else editor.swap(a, b, { ...(isFar ? AT_ANY_COST : SHORTEN), longest: length / GAIN });
    });
  }

  /** A very poor simplex is worth edges of any length. */
  private swapPoor(rule: Demand): void {
    const improver = new Improver(this.editor);
    improver.eachPoor(FAIR, Infinity, (vertices, merit) => {
      if (merit >= VERY_POOR) improver.swapEdge(vertices, rule);
      else if (!improver.swapEdge(vertices, SWAP_ANY)) improver.swapFace(vertices, SWAP_ANY);
    });
  }

  /** The share of an edge that halves its length, if the size varies geometrically along it. */
  private middleOf(a: number, b: number): number {
    const { points, roots } = this.editor.piece.vertices;
    const [x, y, z] = [
      points[3 * b] - points[3 * a],
      points[3 * b + 1] - points[3 * a + 1],
      points[3 * b + 2] - points[3 * a + 2],
    ];
    const ratio = lengthAt(roots, b, x, y, z) / lengthAt(roots, a, x, y, z);
    // A wall's edge is found best at its very middle, and no split should leave a sliver of an edge.
    return Math.abs(ratio - 1) < 0.2 ? 0.5 : Math.min(0.8, Math.max(0.2, Math.log((1 + ratio) / 2) / Math.log(ratio)));
  }

  private polish(): void {
    const improver = new Improver(this.editor);
    improver.eachPoor(POOR, POLISHED + POLISHED_PER_VERTEX * this.editor.piece.vertices.count, (vertices, merit) => {
      const rule = merit < VERY_POOR ? RESCUE : POLISH;
      if (improver.improve(vertices, rule) || rule === POLISH) return;
      if (!improver.collapse(vertices, rule)) improver.split(vertices, rule);
    });
  }
}
