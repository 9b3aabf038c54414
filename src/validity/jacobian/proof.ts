/** The verdicts on all cells of a mesh, on all threads. */

import { sharedBytes, sharedFloats } from '../../base/arrays.js';
import type { Advance } from '../../base/progress.js';
import { planeNormal } from '../../mesh/measure.js';
import type { CellBlock } from '../../mesh/mesh.js';
import { Cells, type Mesh } from '../../mesh/mesh.js';
import type { Vector } from '../../numerics/dense/vector.js';
import { defineJob } from '../../parallel/jobs.js';
import { type Pool, pieceCount, pieceRange } from '../../parallel/pool.js';
import { EXACT, INVALID, proversOf, UNDECIDED, VALID } from './prover.js';
import { subCellRatiosOf } from './subcell-volumes.js';

/** One entry for each cell. */
export interface Proof {
  verdict: Uint8Array;
  quality: Float64Array;
  /** 1 where the quality is known to the prover's accuracy, and 0 where it is only bounded from below. */
  isExact: Uint8Array;
  /** Empty unless asked for. */
  subCellRatio: Float64Array;
}

export interface ProofOptions {
  /** Qualities above this need not be exact. */
  enough?: number;
  /** But those must be that are below a share of each cell's own figure. */
  relative?: { share: number; of: Float64Array };
  /** Qualities need not be exact where they are plainly between two of these, or beyond them all. */
  marks?: Float64Array;
  /** The 2D cells that are listed clockwise. */
  mirrored?: Uint8Array;
  subCells?: boolean;
  /** Measure each 2D cell along its own straight normal, even if they all lie in one plane. */
  ownNormals?: boolean;
  /** A proof of the same mesh to refine in place: cells that it knows exactly, or shows to be good `enough`, are passed over. */
  earlier?: Proof;
}

interface Input extends ProofOptions {
  mesh: Mesh;
  normal: Vector | undefined;
  proof: Proof;
}

/** A few milliseconds of work. */
const pieceSize = ({ order }: Mesh): number => Math.ceil(Math.min(4096, 32_768 / order ** 4));

const proveCells = defineJob(import.meta.url, 'proveCells', (input: Input) => {
  const cells = new Cells(input.mesh);
  return (piece: number): void => {
    const { first, end } = pieceRange(piece, pieceSize(input.mesh), cells.count);
    for (const block of cells.blocks)
      proveInBlock(input, block, Math.max(first, block.first), Math.min(end, block.first + block.count));
  };
});

function proveInBlock(input: Input, { shape, nodes, width, first }: CellBlock, from: number, end: number): void {
  if (from >= end) return;
  const { mesh, normal, proof, enough = EXACT, relative, marks, mirrored, subCells, earlier } = input;
  const { expansions, first: one, second: other } = proversOf(shape, mesh.order);
  const ratios = subCells ? subCellRatiosOf(shape, mesh.order) : undefined;
  const nextFrom = (start: number): number => {
    let cell = start;
    while (earlier && cell < end && (proof.isExact[cell] || proof.quality[cell] >= enough)) cell++;
    return cell;
  };
  const enoughFor = (cell: number): number =>
    relative ? Math.max(enough, relative.share * relative.of[cell]) : enough;
  if (!earlier) {
    expansions.routinesFor(end - from);
    prefetch(mesh.points, nodes.subarray((from - first) * width, (end - first) * width));
  }
  for (let cell = nextFrom(from); cell < end; ) {
    const next = nextFrom(cell + 1);
    // The last of an odd number is its own partner.
    const partner = next < end ? next : cell;
    one.load(mesh.points, nodes, (cell - first) * width, normal, mirrored?.[cell] === 1);
    other.load(mesh.points, nodes, (partner - first) * width, normal, mirrored?.[partner] === 1);
    expansions.expand(true);
    ratios?.measure(proof.subCellRatio, cell, partner);
    one.proveExpanded(enoughFor(cell), marks);
    one.record(proof, cell);
    if (partner > cell) {
      other.proveExpanded(enoughFor(partner), marks);
      other.record(proof, partner);
    }
    cell = nextFrom(next + 1);
  }
}

const sink = new Float64Array(1);

/**
 * Brings some nodes into the processor's cache. In a loop this short it waits for many at once, where between two
 * expansions it would wait for each.
 */
function prefetch(points: Float64Array, nodes: Int32Array): void {
  for (let at = 0; at < nodes.length; at++) sink[0] = points[3 * nodes[at] + 1];
}

/** Lets the workers start on a proof. */
export function beginProof(mesh: Mesh, pool: Pool, options: ProofOptions = {}): (advance?: Advance) => Promise<Proof> {
  const { count } = new Cells(mesh);
  const proof = options.earlier ?? {
    verdict: sharedBytes(count),
    quality: sharedFloats(count),
    isExact: sharedBytes(count),
    subCellRatio: sharedFloats(options.subCells ? count : 0),
  };
  const input = { ...options, mesh, normal: options.ownNormals ? undefined : planeNormal(mesh), proof };
  const task = pool.begin(proveCells, input, pieceCount(count, pieceSize(mesh)));
  return (advance) => task.finish(advance).then(() => proof);
}

export const prove = (mesh: Mesh, pool: Pool, options?: ProofOptions, advance?: Advance): Promise<Proof> =>
  beginProof(mesh, pool, options)(advance);

/** The cells with a verdict other than valid. */
export function unprovedCells({ verdict }: Proof): number[] {
  const found: number[] = [];
  if (!verdict.includes(INVALID) && !verdict.includes(UNDECIDED)) return found;
  for (let cell = 0; cell < verdict.length; cell++) if (verdict[cell] !== VALID) found.push(cell);
  return found;
}
