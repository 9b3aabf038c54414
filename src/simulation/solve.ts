import { availableParallelism, cpus, hostname } from 'node:os';
import { CamberError } from '../base/errors.js';
import { validateThreads } from '../base/options.js';
import { withoutRepeats } from '../base/progress.js';
import { formatNumber, formatPoint } from '../base/wording.js';
import { ONE_RANK } from '../parallel/ranks.js';
import { type Case, madeOf } from './case/case.js';
import { fingerprintOf } from './case/fingerprint.js';
import { checkMemory } from './case/memory.js';
import { type Checkpoint, checkpointFor, type SaveOptions, type Snapshot, saveSnapshot } from './checkpoints.js';
import { modelOf } from './models/models.js';
import { progressOf, readSaved, type Saved, savedInMemory } from './output/saved.js';
import type { PolarRow } from './polar-row.js';
import type { Solution } from './solution.js';
import { proveWalls } from './walls/proof.js';
import { treatWalls } from './walls/treatments.js';
import type { RunOptions } from './walls/walls.js';

export interface SolveOptions extends RunOptions, SaveOptions {
  /** A saved solution to start from. */
  resume?: string;
  /** In a polar, called with the solution at each angle but the last, which is returned, and with its place in the list. */
  onSolution?(solution: Solution, index: number): void | Promise<void>;
  /** @internal Called with the state that is saved when `signal` aborts the run. */
  onAbort?(state: Snapshot & Pick<Solution, 'view'>): Promise<void>;
}

/** Solves a case. A run that does not converge returns its last state, and says so in the report. */
export async function solve(asRead: Case, given: SolveOptions = {}): Promise<Solution> {
  const began = performance.now();
  validateThreads(given.threads);
  const { ranks = ONE_RANK } = given;
  const onMachine = ranks.gather(hostname()).filter((name) => name === hostname()).length;
  const cores = Math.min(availableParallelism(), Math.max(1, Math.floor(cpus().length / onMachine)));
  const options = { ...given, threads: given.threads ?? (given.ranks && cores) };
  options.signal?.throwIfAborted();
  const onNote = withoutRepeats(options);
  let saved = options.resume === undefined ? undefined : await resumed(options.resume, asRead);
  const isElsewhere = saved && !saved.isOn(asRead.mesh);
  const flowCase = (saved && isElsewhere && (await madeOf(asRead)?.caseFor(saved, { onNote }))) || asRead;
  const model = modelOf(flowCase);
  const subject = { equations: flowCase.settings.equations, made: madeOf(flowCase) };
  const polar = model.polar?.(flowCase);
  const setUps = (polar ?? [{ flowCase }]).map((own) => model.setUp(own.flowCase));
  checkMemory(flowCase, setUps[0].equation.variables, ranks, onMachine);
  const fingerprint = polar && fingerprintOf(flowCase);
  const rows = polar ? rowsDone(saved, fingerprint, options).slice(0, polar.length - 1) : [];
  const keep = checkpointFor(subject, options, (state) =>
    options.onAbort?.({ ...state, view: setUps[rows.length].view }),
  );
  const walls = await treatWalls(flowCase, { ...options, onNote });
  const fit = await proveWalls(walls, { ...options, onNote });

  /** The solution at the angle before, which stands in while the next is being set up. */
  let latest: Snapshot | undefined;
  const checkpoint: Checkpoint = (snapshot = latest) =>
    keep(
      snapshot && fingerprint
        ? { ...snapshot, progress: { ...snapshot.progress, polar: { settings: fingerprint, rows } } }
        : snapshot,
    );
  for (let k = rows.length; ; k++) {
    const solution = await setUps[k].run(walls, { ...options, onNote, saved, checkpoint });
    solution.made = subject.made;
    const { report, field } = solution;
    const { freestream, lift, drag, moment, iterations, converged } = report;
    Object.assign(report, fit, {
      meshCommand: subject.made?.command ?? null,
      seconds: (performance.now() - began) / 1000,
    });
    rows.push({ alpha: freestream?.alpha ?? 0, lift, drag, moment, iterations, converged });
    if (polar && report.failure)
      onNote(
        `At ${freestream?.alpha}° the run diverged, in cell ${report.failure.cell} at ${formatPoint(report.failure.at)}. Its figures are those of the last physical state.`,
      );
    if (k === setUps.length - 1) {
      if (polar) Object.assign(report, { polar: rows, converged: rows.every((row) => row.converged) });
      if (options.save) await saveSnapshot(options.save, { field, progress: progressOf(report) }, subject, options);
      return solution;
    }
    await options.onSolution?.(solution, k);
    if (converged) saved = savedInMemory(field);
    if (converged || !latest) latest = { field, progress: progressOf(report) };
  }
}

async function resumed(path: string, { settings: { time } }: Case): Promise<Saved> {
  const saved = await readSaved(path);
  if (time && saved.time > time.end * (1 + 1e-12))
    throw new CamberError(
      `${path}: it was saved at t = ${formatNumber(saved.time, 6)}, which is past time.end = ${time.end}. Raise time.end, or start afresh.`,
    );
  return saved;
}

/** A polar that was stopped goes on at the angle that it had reached, unless the case has changed since. */
function rowsDone(
  saved: Saved | undefined,
  fingerprint: string | undefined,
  { onNote, resume }: SolveOptions,
): PolarRow[] {
  if (!saved?.polar?.rows.length) return [];
  if (saved.polar.settings === fingerprint) return saved.polar.rows;
  onNote?.(
    `The angles in ${resume} are not known to be of this case, with these keys, mesh and CAD. So the polar starts again at its first angle.`,
  );
  return [];
}
