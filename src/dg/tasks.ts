/** What the threads of a system do. Each task comes in numbered pieces. */

import { Heap, type HeapMemory } from '../codegen/heap.js';
import { IluSweeps } from '../numerics/solvers/ilu.js';
import { krylovSteps } from '../numerics/solvers/krylov.js';
import { defineJob } from '../parallel/jobs.js';
import type { Work } from '../parallel/team.js';
import { Jacobian } from './jacobian.js';
import type { Kernels } from './kernels.js';
import { Residual } from './residual.js';
import type { Space } from './space/space.js';
import { OVERLAP, type Storage } from './storage.js';

export interface SystemData {
  space: Pick<Space, 'variables' | 'cells' | 'faces'>;
  /** For each cell, 0 if it is this rank's own, and else how deep among the ghosts it lies. */
  depth: Uint8Array;
  kernels: Kernels;
  memory: HeapMemory;
  storage: Storage;
  /** Counts the threads as they start. */
  started: Int32Array;
}

export const TASKS = [
  'faces',
  'haloFaces',
  'cells',
  'rates',
  'speeds',
  'faceProducts',
  'cellProducts',
  'rows',
  'factor',
  'forward',
  'backward',
  'quickProducts',
  'project',
  'subtract',
  'append',
] as const;
export type Task = (typeof TASKS)[number];

/** Cells or faces in a piece. */
export const PIECE = 32;

export const systemJob = defineJob(import.meta.url, 'system', (data: SystemData): Work => {
  const tasks = tasksOf(data);
  const byNumber = TASKS.map((task) => tasks[task]);
  return (task, piece) => byNumber[task]?.(piece);
});

function tasksOf({
  space,
  depth,
  kernels,
  memory,
  storage,
  started,
}: SystemData): Partial<Record<Task, (piece: number) => void>> {
  const [heap, thread, { implicit }] = [new Heap(memory), Atomics.add(started, 0, 1), storage];
  const residual = new Residual(space, kernels, heap, storage, thread);
  const over =
    ({ count }: { count: number }, work: (item: number) => void) =>
    (piece: number) => {
      for (let item = piece * PIECE, end = Math.min(item + PIECE, count); item < end; item++) work(item);
    };
  const ownCells = (work: (cell: number) => void) => over(space.cells, (cell) => depth[cell] === 0 && work(cell));
  const { cell: cellAt } = space.faces;
  /** The faces that have from `least` to `most` of their two ends in this rank's own cells. A boundary's end counts twice. */
  const facesWith = (least: number, most: number, work: (face: number) => void) =>
    over(space.faces, (face) => {
      const other = cellAt[2 * face + 1] < 0 ? cellAt[2 * face] : cellAt[2 * face + 1];
      const own = Number(depth[cellAt[2 * face]] === 0) + Number(depth[other] === 0);
      if (own >= least && own <= most) work(face);
    });
  const explicit = {
    faces: facesWith(2, 2, (face) => residual.face(face)),
    haloFaces: facesWith(1, 1, (face) => residual.face(face)),
    cells: ownCells((cell) => residual.cell(cell)),
    rates: ownCells((cell) => residual.rate(cell)),
    speeds: over(space.cells, (cell) => residual.measureSpeed(cell)),
  };
  if (!implicit) return explicit;
  const jacobian = new Jacobian(space, kernels, residual, heap, storage, implicit, thread);
  const sweeps = new IluSweeps(implicit.ilu, heap, thread);
  return {
    ...explicit,
    faceProducts: facesWith(1, 2, (face) => residual.faceProduct(face, implicit)),
    cellProducts: ownCells((cell) => residual.cellProduct(cell, implicit)),
    rows: over(space.cells, (cell) => (depth[cell] > OVERLAP ? jacobian.identityRow(cell) : jacobian.row(cell, depth))),
    factor: (piece) => sweeps.run('factor', piece),
    forward: (piece) => sweeps.run('forward', piece),
    backward: (piece) => sweeps.run('backward', piece),
    quickProducts: (piece) => sweeps.multiply(piece),
    ...krylovSteps(implicit.krylov, heap),
  };
}
