/** The ordinary differential equations M du/dt + R(u) = 0 of a problem, evaluated on threads. */

import { availableParallelism } from 'node:os';
import { sharedBytes, sharedIntegers } from '../base/arrays.js';
import type { Interruptible, Pace } from '../base/progress.js';
import { type Heap, HeapPlan } from '../codegen/heap.js';
import { Gmres } from '../numerics/solvers/gmres.js';
import { scheduleRows, startSweep } from '../numerics/solvers/ilu.js';
import { pieceCount } from '../parallel/pool.js';
import type { Ranks } from '../parallel/ranks.js';
import { Team } from '../parallel/team.js';
import { Halo } from './halo.js';
import { traceKernels } from './kernels.js';
import type { Problem } from './problem.js';
import type { Field } from './space/field.js';
import { ranksOf } from './space/quadrature-layout.js';
import { buildSpace, type Space } from './space/space.js';
import { type ImplicitStorage, planStorage, type Storage } from './storage.js';
import { PIECE, type SystemData, systemJob, TASKS, type Task } from './tasks.js';

/** Smaller problems are done before a thread could start. An implicit step takes far longer than an explicit one. */
const UNKNOWNS_FOR_EACH_THREAD = { explicit: 8000, implicit: 4000 };

interface SystemOptions {
  isImplicit?: boolean;
  threads?: number;
}

export class System {
  readonly space: Space;
  /** Views of the arrays that `Storage` describes. */
  readonly fields: Record<'state' | 'residual' | 'faceFluxes' | 'speeds', Float64Array>;
  readonly linearised?: Linearised;
  readonly heap: Heap;
  readonly storage: Storage;
  readonly halo: Halo;
  readonly ranks: Ranks;
  private readonly team: Team<SystemData>;

  /** Call `close` when done. Results are the same for any thread count. */
  static async create(problem: Problem, options: SystemOptions & Pace = {}): Promise<System> {
    return new System(problem, await buildSpace(problem, options), options);
  }

  private constructor(
    readonly problem: Problem,
    built: Space,
    { isImplicit = false, threads = availableParallelism() }: SystemOptions,
  ) {
    const size = built.cells.first[built.cells.count];
    const team = Math.min(threads, Math.ceil(size / UNKNOWNS_FOR_EACH_THREAD[isImplicit ? 'implicit' : 'explicit']));
    const plan = new HeapPlan();
    const { share } = problem.layout;
    const depth = share?.depth ?? sharedBytes(built.cells.count);
    const storage = planStorage(plan, built, depth, team, isImplicit);
    const heap = plan.allocate();
    [this.heap, this.storage] = [heap, storage];
    this.space = onHeap(built, storage, heap);
    const { cells, faces, variables } = this.space;
    this.fields = {
      state: heap.view(storage.residual.input, size),
      residual: heap.view(storage.residual.output, size),
      faceFluxes: heap.view(storage.residual.faceFluxes, faces.fluxAt[2 * faces.count]),
      speeds: heap.view(storage.speeds, cells.count),
    };
    [this.halo, this.ranks] = [new Halo(share, cells.first), ranksOf(problem.layout)];
    const kernels = traceKernels(problem, heap.backEnd, isImplicit);
    const data = {
      space: { cells, faces, variables },
      depth,
      kernels,
      memory: heap.memory,
      storage,
      started: sharedIntegers(1),
    };
    this.team = new Team(systemJob, data, team);
    this.linearised = storage.implicit && new Linearised(this, storage.implicit, heap, this.run, this.runInBatches);
  }

  /** R at the state. On ghosts it is 0. */
  residual(): Float64Array {
    this.findFaceFluxes();
    this.run('cells');
    return this.halo.clear(this.fields.residual);
  }

  /** du/dt at the state, in the same array. */
  rate(): Float64Array {
    this.findFaceFluxes();
    this.run('rates');
    return this.halo.clear(this.fields.residual);
  }

  /** The fastest wave in each cell; not a number where the state is not physical. */
  speeds(): Float64Array {
    this.run('speeds');
    return this.fields.speeds;
  }

  /** Copies of the solution and its face fluxes, which do not keep the heap alive. Their space cannot evaluate a residual. */
  detach(): { field: Field; faceFluxes: Float64Array } {
    const { problem, space, fields } = this;
    const cells = { ...space.cells, masses: space.cells.masses.slice(), inverses: space.cells.inverses.slice() };
    const bare = { ...space, cells, tables: [], records: new Float64Array() };
    return { field: { problem, space: bare, state: fields.state.slice() }, faceFluxes: fields.faceFluxes.slice() };
  }

  close(): void {
    this.team.close();
  }

  private findFaceFluxes(): void {
    this.halo.exchange(this.fields.state, () => this.run('faces'));
    if (this.ranks.size > 1) this.run('haloFaces');
  }

  private readonly run = (task: Task, pieces?: number): void => {
    const { count } =
      task === 'faces' || task === 'haloFaces' || task === 'faceProducts' ? this.space.faces : this.space.cells;
    this.team.run(TASKS.indexOf(task), pieces ?? pieceCount(count, PIECE));
  };

  private readonly runInBatches = (task: Task, pieces: number): Interruptible<void> =>
    this.team.runInBatches(TASKS.indexOf(task), pieces);
}

/** The space with its large arrays replaced by their copies on the heap, so that they are not kept twice. */
function onHeap(space: Space, { records, inverses, tables, implicit }: Storage, heap: Heap): Space {
  const moved = (address: number, { length }: Float64Array): Float64Array => heap.view(address, length);
  const masses = implicit ? moved(implicit.masses, space.cells.masses) : space.cells.masses;
  return {
    ...space,
    records: moved(records, space.records),
    cells: { ...space.cells, masses, inverses: moved(inverses, space.cells.inverses) },
    tables: space.tables.map(({ trial, test, ...counts }, k) => ({
      ...counts,
      trial: { ...trial, dense: moved(tables[k].trial.dense, trial.dense) },
      test: { ...test, dense: moved(tables[k].test.dense, test.dense) },
    })),
  };
}

/** The matrix M/Δt + ∂R/∂u at a system's state. Products with it are exact, and need no stored matrix. */
export class Linearised {
  /** 1/Δt in each cell. */
  readonly rates: Float64Array;
  readonly gmres: Gmres;
  private readonly toPrecondition: Float64Array;
  private readonly direction: Float64Array;
  private readonly product: Float64Array;

  constructor(
    private readonly system: System,
    readonly storage: ImplicitStorage,
    readonly heap: Heap,
    private readonly run: (task: Task, pieces?: number) => void,
    private readonly runInBatches: (task: Task, pieces: number) => Interruptible<void>,
  ) {
    const { rates, krylov, ilu, product } = storage;
    this.rates = heap.view(rates, system.space.cells.count);
    this.gmres = new Gmres(krylov, heap, (step) => run(step, krylov.chunks), system.ranks);
    [this.toPrecondition, this.direction, this.product] = [ilu.input, product.input, product.output].map((address) =>
      heap.view(address, krylov.size),
    );
  }

  assembly(): Interruptible<void> {
    return this.runInBatches('rows', pieceCount(this.system.space.cells.count, PIECE));
  }

  /** Turns the assembled matrix into the preconditioner. */
  *factorisation(): Interruptible<void> {
    const { space, problem } = this.system;
    scheduleRows(this.storage.ilu, this.heap, space.variables, problem.layout.share?.depth);
    yield* this.runInBatches('factor', startSweep(this.storage.ilu));
  }

  /**
   * Restricted additive Schwarz (Cai and Sarkis 1999): each rank solves with its first ghosts, and keeps the result in its own
   * cells. That lasts until the next product or preconditioning.
   */
  precondition(vector: Float64Array): Float64Array {
    copyUnlessSame(vector, this.toPrecondition);
    this.system.halo.exchange(this.toPrecondition);
    this.run('forward', startSweep(this.storage.ilu));
    this.run('backward', startSweep(this.storage.ilu));
    this.system.halo.exchange(this.direction);
    return this.direction;
  }

  /** The product with what `precondition` last gave, from the factors. It is rounded as they are. */
  multiplyQuickly(out: Float64Array): void {
    const { matrix, rowsInPiece } = this.storage.ilu;
    this.run('quickProducts', pieceCount(matrix.count, rowsInPiece));
    copyUnlessSame(this.system.halo.clear(this.product), out);
  }

  /** The vector's ghosts must be up to date. */
  multiply(vector: Float64Array, out: Float64Array): void {
    copyUnlessSame(vector, this.direction);
    this.run('faceProducts');
    this.run('cellProducts');
    copyUnlessSame(this.system.halo.clear(this.product), out);
  }
}

function copyUnlessSame(from: Float64Array, to: Float64Array): void {
  if (from.buffer !== to.buffer || from.byteOffset !== to.byteOffset) to.set(from);
}
