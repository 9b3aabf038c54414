/** Edits a complex in sweeps until it follows a metric, or no longer comes nearer to it. */

import { setImmediate } from 'node:timers/promises';
import { range, sum } from '../../base/arrays.js';
import type { Advance } from '../../base/progress.js';
import { type Complex, DUE, type Parts } from '../../fitted/complex/complex.js';
import { type EditCounts, Editor, noEdits } from '../../fitted/edit/editor.js';
import { defineJob } from '../../parallel/jobs.js';
import type { Pool } from '../../parallel/pool.js';
import { approachTo } from './approach.js';
import { applyField, evaluatorOf, type Field } from './field.js';
import { type Cut, Cutter, cutIntoPieces, joinPieces, PIECE_VERTICES, type Piece } from './pieces.js';
import { type Phase, Sweeper } from './sweeps.js';

/** A phase ends once its splits and collapses, or in `polish` all its edits, are fewer than this share of the vertices. */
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
  return (index: number): Piece & { counts: EditCounts } => {
    const piece = cutter.piece(index);
    const editor = new Editor(piece, evaluate);
    new Sweeper(editor).sweep(phase);
    return { ...editor.piece.parts, inWhole: piece.inWhole, counts: editor.counts };
  };
});

export interface AdaptOptions {
  /** Called with the number of vertices after each sweep. It may throw. */
  watch(vertices: number): void;
  advance: Advance;
  /** The edits so far, which it adds to. */
  counts?: EditCounts;
}

/** The complex is used up. */
export async function adapt(
  start: Complex,
  field: Field,
  pool: Pool,
  { watch, advance, counts = noEdits() }: AdaptOptions,
): Promise<{ complex: Complex; counts: EditCounts }> {
  const steps = approachTo(field, start);
  const rounds = new Rounds(start, field, pool, counts);
  for (const step of steps) {
    advance(0);
    rounds.follow(step);
    await rounds.sweep('size');
    watch(rounds.vertexCount);
  }
  rounds.follow(field);
  for (const [index, { phase, quiet, mostSweeps }] of PHASES.entries()) {
    rounds.wakeAll();
    for (let sweep = 0, fewest = Infinity, idle = 0; sweep < mostSweeps && idle < PATIENCE; sweep++) {
      const { splits, collapses, swaps, moves } = await rounds.sweep(phase);
      const edits = splits + collapses + (phase === 'polish' ? swaps + moves : 0);
      watch(rounds.vertexCount);
      advance((index + 1 - 0.8 ** (sweep + 1)) / PHASES.length);
      if (edits <= quiet * rounds.vertexCount && (sweep > 0 || phase !== 'settle')) break;
      const isGaining = edits < 0.9 * fewest || Math.abs(splits - collapses) > 0.5 * edits;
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
    private readonly counts: EditCounts,
  ) {
    this.vertexCount = whole.vertices.count;
  }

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

  async sweep(phase: Phase): Promise<EditCounts> {
    const made = this.vertexCount > PIECE_VERTICES ? await this.inPieces(phase) : await this.inOne(phase);
    for (const key of Object.keys(made) as (keyof EditCounts)[]) this.counts[key] += made[key];
    return made;
  }

  private async inOne(phase: Phase): Promise<EditCounts> {
    await setImmediate();
    this.editor ??= new Editor(this.whole, evaluatorOf(this.field));
    const { counts } = this.editor;
    Object.assign(counts, noEdits());
    new Sweeper(this.editor).sweep(phase);
    this.vertexCount += counts.splits - counts.collapses;
    return counts;
  }

  private async inPieces(phase: Phase): Promise<EditCounts> {
    const { complex: whole, field, pool } = this;
    const round = { whole, cut: cutIntoPieces(whole, this.round++), field, phase };
    const { count } = round.cut;
    const pieces = field.exact
      ? range(count).map(sweepPieces.prepare(round))
      : await pool.run(sweepPieces, round, count);
    this.whole = joinPieces(whole, pieces, this.spare);
    this.spare = whole.vertices.points.buffer instanceof SharedArrayBuffer ? whole : undefined;
    this.vertexCount = this.whole.vertices.count;
    const total = (key: keyof EditCounts): number => sum(pieces.map(({ counts }) => counts[key]));
    return { splits: total('splits'), collapses: total('collapses'), swaps: total('swaps'), moves: total('moves') };
  }
}
