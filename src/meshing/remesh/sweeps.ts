/** One sweep of edits over the vertices that are due. */

import { DUE, DUE_NEXT, PASSIVE, SHARED } from '../../fitted/complex/complex.js';
import type { Demand, Editor } from '../../fitted/edit/editor.js';
import { Improver } from '../../fitted/edit/improver.js';
import { Scratch } from '../../fitted/edit/workpiece.js';
import { Smoother } from '../../fitted/edit/smoother.js';
import { LONGEST, lengthAt, regularityOf, SHORTEST } from '../../mesh/metric/measures.js';

const T = (name: string, value: number): number => Number(process.env[name] ?? value);

/** `size` brings edges near unit length, `settle` into the unit range, and `polish` raises the worst cells. */
export type Phase = 'size' | 'settle' | 'polish';

const SPLIT: Demand = { enough: regularityOf(T('SE', 0.2)), factor: T('SF', 0.3), shortest: T('SS', 0.6), longest: Infinity };
const SPLIT_LATE: Demand = { enough: regularityOf(T('SE2', 0.35)), factor: T('SF2', 0.8), shortest: T('SS2', 0.55), longest: Infinity };
const SPLIT_FAR: Demand = { ...SPLIT, shortest: 0, factor: 0.1 };
const COLLAPSE: Demand = { enough: regularityOf(T('CE', 0.3)), factor: T('CF', 0.7), shortest: 0, longest: T('CL', 1.6) };
const COLLAPSE_LATE: Demand = { enough: regularityOf(T('CE2', 0.4)), factor: 1, shortest: 0, longest: T('CL2', LONGEST) };
const SWAP: Demand = { enough: Infinity, factor: 1.02, shortest: T('WS', 0.5), longest: T('WL', 1.6) };
const SWAP_LATE: Demand = { ...SWAP, shortest: T('WS2', 0.65), longest: T('WL2', 1.5) };
const EVEN: Demand = { enough: regularityOf(T('EE', 0.5)), factor: T('EF', 0.95), shortest: 0, longest: Infinity, evensLengths: true };
const POLISH: Demand = { enough: Infinity, factor: 1.02, shortest: T('PS', 0.6), longest: T('PL', 1.6) };
const RESCUE: Demand = { ...POLISH, shortest: T('RS', 0.3), longest: T('RL', 2.2) };
const FAR = T('FAR', 2);
const SHORTEN: Demand = { enough: regularityOf(T('HE', 0.55)), factor: 1, shortest: SHORTEST, longest: Infinity };
const SWAP_ANY: Demand = { ...SWAP, shortest: 0, longest: Infinity };
const SWAP_BELOW = regularityOf(T('WB', 0.6));
const POLISH_BELOW = regularityOf(T('PB', 0.5));
const RESCUE_BELOW = regularityOf(T('RB', 0.36));

export class Sweeper {
  private readonly smoother: Smoother;
  private readonly near = new Scratch();

  constructor(private readonly editor: Editor) {
    this.smoother = new Smoother(editor);
  }

  sweep(phase: Phase): void {
    if (phase === 'polish') this.polish();
    else {
      const isEarly = phase === 'size';
      this.collapseShort(isEarly ? COLLAPSE : COLLAPSE_LATE);
      this.splitLong(isEarly ? SPLIT : SPLIT_LATE);
      this.swapPoor(isEarly ? SWAP : SWAP_LATE);
      for (const vertex of this.dueVertices()) if (this.editor.piece.isUsed(vertex)) this.smoother.even(vertex, EVEN);
    }
    // A vertex that this piece shares has not had its turn.
    const { flags, count } = this.editor.piece.vertices;
    for (let vertex = 0; vertex < count; vertex++)
      if (!(flags[vertex] & SHARED)) flags[vertex] = (flags[vertex] & ~(DUE | DUE_NEXT)) | (flags[vertex] & DUE_NEXT ? DUE : 0);
  }

  private dueVertices(): Int32Array {
    const { flags, count } = this.editor.piece.vertices;
    const due = new Int32Array(count);
    let length = 0;
    for (let vertex = 0; vertex < count; vertex++) if ((flags[vertex] & (DUE | PASSIVE)) === DUE) due[length++] = vertex;
    return due.subarray(0, length);
  }

  /** Visits the edges at due vertices that are too short, or too long, those furthest out first. */
  private eachEdgeOutside(areLong: boolean, visit: (a: number, b: number, length: number) => void): void {
    const { editor, near } = this;
    const { flags } = editor.piece.vertices;
    const ends: number[] = [];
    const lengths: number[] = [];
    for (const vertex of this.dueVertices()) {
      editor.piece.neighbours(near, vertex);
      for (let k = 0; k < near.length; k++) {
        const other = near.values[k];
        if (other < vertex && flags[other] & DUE) continue;
        const length = editor.length(vertex, other);
        if (areLong ? length <= LONGEST : length >= SHORTEST) continue;
        ends.push(vertex, other);
        lengths.push(length);
      }
    }
    const order = Array.from(lengths.keys()).sort((a, b) => (areLong ? lengths[b] - lengths[a] : lengths[a] - lengths[b]));
    for (const edge of order) visit(ends[2 * edge], ends[2 * edge + 1], lengths[edge]);
  }

  private collapseShort(demand: Demand): void {
    const { editor } = this;
    const { piece } = editor;
    this.eachEdgeOutside(false, (a, b) => {
      if (piece.isUsed(a) && piece.isUsed(b) && !editor.collapse(a, b, demand)) editor.collapse(b, a, demand);
    });
  }

  private splitLong(demand: Demand): void {
    const { editor } = this;
    this.eachEdgeOutside(true, (a, b, length) => {
      if (editor.split(a, b, this.middleOf(a, b), length > FAR ? SPLIT_FAR : demand) >= 0) return;
      const own = length > FAR ? SPLIT_FAR : SHORTEN;
      editor.swap(a, b, { ...own, longest: 0.95 * length });
    });
  }

  /** A very poor simplex is worth edges of any length. */
  private swapPoor(demand: Demand): void {
    const improver = new Improver(this.editor);
    improver.eachPoor(SWAP_BELOW, Infinity, (vertices, merit) => {
      if (merit >= RESCUE_BELOW) improver.swapEdge(vertices, demand);
      else if (!improver.swapEdge(vertices, SWAP_ANY)) improver.swapFace(vertices, SWAP_ANY);
    });
  }

  /** The share of an edge that halves its length, if the size varies geometrically along it. */
  private middleOf(a: number, b: number): number {
    const { points, roots } = this.editor.piece.vertices;
    const [x, y, z] = [points[3 * b] - points[3 * a], points[3 * b + 1] - points[3 * a + 1], points[3 * b + 2] - points[3 * a + 2]];
    const ratio = lengthAt(roots, b, x, y, z) / lengthAt(roots, a, x, y, z);
    return Math.abs(ratio - 1) < 0.2 ? 0.5 : Math.min(0.8, Math.max(0.2, Math.log((1 + ratio) / 2) / Math.log(ratio)));
  }

  private polish(): void {
    const improver = new Improver(this.editor);
    improver.eachPoor(POLISH_BELOW, T('PM', 100) + T('PQ', 0.05) * this.editor.piece.vertices.count, (vertices, merit) => {
      const demand = merit < RESCUE_BELOW ? RESCUE : POLISH;
      if (improver.improve(vertices, demand) || demand === POLISH) return;
      if (!improver.collapse(vertices, demand)) improver.split(vertices, demand);
    });
  }
}
