/** Edits a complex in sweeps until it follows a metric, or no longer comes nearer to it. */

import { setImmediate } from 'node:timers/promises';
import { range } from '../../base/arrays.js';
import type { Advance } from '../../base/progress.js';
import { type Complex, DUE, type Parts } from '../../fitted/complex/complex.js';
import { addEdits, type EditCounts, Editor, noEdits } from '../../fitted/edit/editor.js';
import { defineJob } from '../../parallel/jobs.js';
import type { Pool } from '../../parallel/pool.js';
import { approachTo } from './approach.js';
import { applyField, evaluatorOf, type Field } from './field.js';
import { type Cut, Cutter, cutIntoPieces, joinPieces, PIECE_VERTICES, type Piece } from './pieces.js';
import { type Phase, Sweeper, type Swept } from './sweeps.js';

/** A phase is done once its splits and collapses, or in `polish` all its edits, are no more than a `quiet` share of the vertices. */
const PHASES: { phase: Phase; quiet: number; mostSweeps: number }[] = [
  { phase: 'size', quiet: 0.1, mostSweeps: 60 },
  { phase: 'settle', quiet: 0.02, mostSweeps: 8 },
  { phase: 'polish', quiet: 0, mostSweeps: 12 },
];
/** It also ends after this many sweeps in which the edits only undid each other, and grew no fewer. */
const PATIENCE = 3;

interface Round {
  whole: Complex;
  cut: Cut;
  field: Field;
  phase: Phase;
}

const sweepPieces = defineJob(import.meta.url, 'sweepPieces', ({ whole, cut, field, phase }: Round) => {
  const [cutter, evaluate] = [new Cutter(whole, cut), evaluatorOf(field)];
  return (index: number): Piece & Swept => {
    const piece = cutter.piece(index);
    const editor = new Editor(piece, evaluate);
    const swept = new Sweeper(editor).sweep(phase);
    return { ...editor.piece.parts, inWhole: piece.inWhole, ...swept };
  };
});

export interface AdaptOptions {
  /** Called with the number of vertices after each sweep. It may throw. */
  watch(vertices: number): void;
  advance: Advance;
  /** The edits so far, which it adds to. */
  counts?: EditCounts;
}

/** The complex has the field's metric, and is used up. */
export async function adapt(
  start: Complex,
  field: Field,
  pool: Pool,
  { watch, advance, counts = noEdits() }: AdaptOptions,
): Promise<{ complex: Complex; counts: EditCounts }> {
  const rounds = new Rounds(start, field, pool);
  const sweep = async (phase: Phase, progress: number): Promise<Swept> => {
    const swept = await rounds.sweep(phase);
    addEdits(counts, swept.counts);
    watch(rounds.vertexCount);
    advance(progress);
    return swept;
  };
  // Nothing tells how many sweeps a part will take, so its progress only nears its end.
  const progressIn = (part: number, sweeps: number): number => (part + 1 - 0.8 ** (sweeps + 1)) / (PHASES.length + 1);
  let steps = 0;
  for (const step of approachTo(field, start)) {
    rounds.follow(step);
    await sweep('size', progressIn(0, steps++));
  }
  rounds.follow(field);
  for (const [index, { phase, quiet, mostSweeps }] of PHASES.entries()) {
    rounds.wakeAll();
    for (let turn = 0, fewest = Infinity, idle = 0; turn < mostSweeps && idle < PATIENCE; turn++) {
      const { counts: made, strides } = await sweep(phase, progressIn(index + 1, turn));
      const edits = made.splits + made.collapses + (phase === 'polish' ? made.swaps + made.moves : 0);
      // A small part of a large mesh may still have far to go.
      const isUnderWay = phase === 'size' && Math.abs(strides) > 0.1 * edits;
      if (edits <= quiet * rounds.vertexCount && !isUnderWay && (turn > 0 || phase !== 'settle')) break;
      const isGaining = edits < 0.9 * fewest || Math.abs(made.splits - made.collapses) > 0.5 * edits;
      idle = isGaining ? 0 : idle + 1;
      fewest = isGaining ? edits : Math.min(fewest, edits);
    }
  }
  return { complex: rounds.complex, counts };
}

/** A complex that makes one piece stays in its editor from sweep to sweep. */
class Rounds {
  vertexCount: number;
  private editor: Editor | undefined;
  private spare: Parts | undefined;
  private round = 0;

  constructor(
    private whole: Complex,
    private field: Field,
    private readonly pool: Pool,
  ) {
    this.vertexCount = whole.vertices.count;
  }

  /** It has no free places. */
  get complex(): Complex {
    if (this.editor) this.whole = joinPieces(this.whole, [{ ...this.editor.piece.parts, inWhole: new Int32Array(0) }]);
    this.editor = undefined;
    return this.whole;
  }

  /** The vertices whose metric that changes are due. */
  follow(field: Field): void {
    if (field === this.field) return;
    this.field = field;
    applyField(this.complex, field);
  }

  wakeAll(): void {
    const { flags, count } = this.editor?.piece.vertices ?? this.whole.vertices;
    for (let vertex = 0; vertex < count; vertex++) flags[vertex] |= DUE;
  }

  sweep(phase: Phase): Promise<Swept> {
    return this.vertexCount > PIECE_VERTICES ? this.inPieces(phase) : this.inOne(phase);
  }

  private async inOne(phase: Phase): Promise<Swept> {
    await setImmediate();
    this.editor ??= new Editor(this.whole, evaluatorOf(this.field));
    const swept = new Sweeper(this.editor).sweep(phase);
    this.vertexCount += swept.counts.splits - swept.counts.collapses;
    return swept;
  }

  private async inPieces(phase: Phase): Promise<Swept> {
    const { complex: whole, field, pool } = this;
    const round = { whole, cut: cutIntoPieces(whole, this.round++), field, phase };
    const { count } = round.cut;
    const pieces = field.exact
      ? await onThisThread(sweepPieces.prepare(round), count)
      : await pool.run(sweepPieces, round, count);
    this.whole = joinPieces(whole, pieces, this.spare);
    this.spare = whole.vertices.points.buffer instanceof SharedArrayBuffer ? whole : undefined;
    this.vertexCount = this.whole.vertices.count;
    const total = { counts: noEdits(), strides: 0 };
    for (const { counts, strides } of pieces) {
      addEdits(total.counts, counts);
      total.strides += strides;
    }
    return total;
  }
}

async function onThisThread<Output>(work: (piece: number) => Output, count: number): Promise<Output[]> {
  const outputs: Output[] = [];
  for (const piece of range(count)) outputs.push(await setImmediate().then(() => work(piece)));
  return outputs;
}
