import { range, smallest } from '../base/arrays.js';
import type { Advance, Listener } from '../base/progress.js';
import { centreOfNodes } from '../mesh/measure.js';
import { Cells, type Mesh } from '../mesh/mesh.js';
import type { Pool } from '../parallel/pool.js';
import type { ShapeName } from '../reference/shapes.js';
import { type Proof, type ProofOptions, prove, unprovedCells } from '../validity/jacobian/proof.js';
import { INVALID, UNDECIDED } from '../validity/jacobian/prover.js';
import type { Overlaps } from '../validity/overlap/overlaps.js';
import { type OverlapReport, reportOverlaps } from '../validity/overlap/report.js';
import { type RegularityRow, regularity } from '../validity/regularity.js';

export interface CellReport {
  /** The cell's number in its file. */
  id: number;
  quality: number;
  /** The mean of its vertices. */
  at: number[];
}

export interface MeshSize {
  cells: number;
  shapes: Partial<Record<ShapeName, number>>;
  nodes: number;
  order: number;
}

export interface ValidityReport extends MeshSize, OverlapReport {
  /** The whole verdict: J > 0 is proved in every cell, and no cell overlaps another, but for what is `exempt`. */
  valid: boolean;
  invalid: number;
  undecided: number;
  /** The lowest quality, minJ/maxJ. */
  worst: number;
  regularity: RegularityRow[];
  worstCells: CellReport[];
  /** Eleven counts of cells: quality at or below 0, then up to 0.1, 0.2 and so on to 1. */
  histogram: number[];
}

/** What the first line of a summary says of a mesh. */
export type Verdict = Pick<
  ValidityReport,
  'valid' | 'cells' | 'invalid' | 'undecided' | 'worst' | 'overlaps' | 'undecidedOverlaps' | 'overlapping' | 'exempt'
>;

export interface ReportOptions {
  /** The solution degrees of the regularity table: 0, 1 and 2 unless given. */
  degrees?: number[];
  /** How many of the worst cells to list: 10 unless given. */
  worstCells?: number;
  /** The quality that every cell should have. */
  minQuality?: number;
}

export function sizeOf(mesh: Mesh): MeshSize {
  const { count: cells, blocks } = new Cells(mesh);
  const shapes = Object.fromEntries(blocks.map(({ shape, count }) => [shape.name, count]));
  return { cells, shapes, nodes: mesh.nodeIds.length, order: mesh.order };
}

export function describeCell(mesh: Mesh, cells: Cells, proof: Proof, cell: number): CellReport {
  return { id: cells.idOf(cell), quality: proof.quality[cell], at: centreOfNodes(mesh.points, cells.verticesOf(cell)) };
}

/** The `count` cells of lowest quality, the worst first. */
export function worstOf({ quality }: Proof, count: number): number[] {
  let kept: number[] = [];
  let bar = Infinity;
  const trim = (): number[] => kept.sort((a, b) => quality[a] - quality[b] || a - b).slice(0, count);
  for (let cell = 0; cell < quality.length; cell++) {
    if (quality[cell] < bar && kept.push(cell) > 2 * count + 64) {
      kept = trim();
      bar = quality[kept[kept.length - 1]];
    }
  }
  return trim();
}

/** The histogram's last bar starts here. */
export const TOP_BAR = 0.9;

/** A proof that is exact wherever a report can tell: at the borders of the histogram's bars, at `minQuality`, and in the worst cells. */
export async function proveForReport(
  mesh: Mesh,
  pool: Pool,
  { minQuality = 0, worstCells = 10 }: ReportOptions,
  how: ProofOptions,
  advance: Advance,
): Promise<Proof> {
  const enough = Math.max(TOP_BAR, minQuality);
  const marks = Float64Array.from([...range(10).map((bar) => bar / 10), minQuality]);
  const proof = await prove(mesh, pool, { ...how, enough, marks }, advance);
  const listed = worstOf(proof, Math.max(1, worstCells));
  if (listed.every((cell) => proof.isExact[cell])) return proof;
  // None of those is better than the mark above the last, so the true worst are below that too.
  const last = proof.quality[listed[listed.length - 1]];
  const above = last < enough ? smallest(marks.filter((mark) => mark > last)) : undefined;
  return prove(mesh, pool, { mirrored: how.mirrored, earlier: proof, enough: above }, advance);
}

export function reportValidity(
  mesh: Mesh,
  proof: Proof,
  overlaps: Overlaps | undefined,
  options: ReportOptions & Listener,
  mirrored?: Uint8Array,
): ValidityReport {
  const cells = new Cells(mesh);
  const unproved = unprovedCells(proof);
  const histogram = new Array<number>(11).fill(0);
  for (let cell = 0; cell < cells.count; cell++)
    histogram[Math.min(10, Math.max(0, Math.ceil(10 * proof.quality[cell])))]++;
  return {
    ...sizeOf(mesh),
    valid: unproved.length === 0 && !overlaps?.found.length,
    ...reportOverlaps(cells, overlaps, options),
    invalid: unproved.filter((cell) => proof.verdict[cell] === INVALID).length,
    undecided: unproved.filter((cell) => proof.verdict[cell] === UNDECIDED).length,
    worst: proof.quality[worstOf(proof, 1)[0]],
    regularity: regularity(mesh, unproved, options.degrees ?? [0, 1, 2], mirrored),
    worstCells: worstOf(proof, options.worstCells ?? 10).map((cell) => describeCell(mesh, cells, proof, cell)),
    histogram,
  };
}

export function countBelow({ quality }: Proof, least: number | undefined): number {
  return least === undefined ? 0 : quality.reduce((count, own) => count + Number(own < least), 0);
}
