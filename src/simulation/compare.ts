import { CamberError } from '../base/errors.js';
import { suggest } from '../base/nearest-word.js';
import { withoutRepeats } from '../base/progress.js';
import type { Case } from './case/case.js';
import { checkKeys } from './case/keys.js';
import { type Settings, TREATMENTS, type Treatment } from './case/settings.js';
import { modelOf } from './models/models.js';
import type { Solution, SolveReport } from './solution.js';
import { solve } from './solve.js';
import type { RunOptions } from './walls/walls.js';

export interface CompareOptions extends RunOptions {
  /** All that suit the equations, unless given. */
  treatments?: Treatment[];
}

export interface CompareRow extends SolveReport {
  /** The error with straight walls over this row's, as `errorMeasure` defines it. */
  gain: number | null;
}

export interface Comparison {
  rows: CompareRow[];
  /** One for each row. */
  solutions: Solution[];
  /** What the errors behind the gains are, in words. */
  errorMeasure: string;
  /** The run that the errors are measured against, if they are. */
  reference: SolveReport | null;
  /** The treatment with the least error, and those that the runs cannot tell from it. Empty if none has an error. */
  best: Treatment[];
}

/**
 * One error beats another only by more than these factors. A reference that merely halves the best run's error is wrong by
 * as much as it measures in that run. Other errors are exact, but one norm may rank two close runs either way.
 */
const MARGINS = { againstReference: 2, exact: 1.2 };

/** Solves a case with each treatment of its walls. One that cannot run on this mesh is left out, with a note. */
export async function compare(flowCase: Case, options: CompareOptions = {}): Promise<Comparison> {
  const { comparison, polar } = modelOf(flowCase);
  if (polar?.(flowCase)) throw flowCase.fault(['freestream', 'alpha'], 'a comparison is made at one angle. Give one.');
  const usual = comparison.treatments(flowCase);
  const { treatments = usual } = options;
  if (treatments.length === 0) throw new CamberError('There is no treatment to compare. Name at least one.');
  const unknown = treatments.find((treatment) => !TREATMENTS.includes(treatment));
  if (unknown !== undefined)
    throw new CamberError(`No treatment is called "${unknown}". ${suggest(unknown, [...TREATMENTS])}`);
  const onNote = withoutRepeats(options);
  const solveWith = async (label: string, changes: Partial<Settings>): Promise<Solution | CamberError> => {
    const changed = { ...flowCase, settings: { ...flowCase.settings, ...changes } };
    const onProgress = (stage: string, fraction: number): void => options.onProgress?.(`${label}: ${stage}`, fraction);
    try {
      checkKeys(changed);
      return await solve(changed, { ...options, onProgress, onNote });
    } catch (error) {
      if (error instanceof CamberError && !options.signal?.aborted) return error;
      throw error;
    }
  };
  const [solutions, faults]: [Solution[], Map<Treatment, CamberError>] = [[], new Map()];
  for (const treatment of treatments) {
    const result = await solveWith(treatment, { treatment });
    if (result instanceof CamberError) faults.set(treatment, result);
    else solutions.push(result);
  }
  if (solutions.length === 0) throw [...faults.values()][0];
  for (const [treatment, { message }] of faults) onNote(`The treatment "${treatment}" could not run: ${message}`);

  const isExact = solutions[0].report.error !== null;
  let reference: SolveReport | null = null;
  if (comparison.errorAgainst && !isExact) {
    // Nothing here is known to vanish, so each run is held against curved cells of the next degree.
    const finer = await solveWith('reference', { treatment: 'curved', degree: flowCase.settings.degree + 1 });
    if (finer instanceof CamberError)
      onNote(`There are no errors to show, since the reference run could not be made: ${finer.message}`);
    else {
      reference = finer.report;
      if (!reference.converged) onNote('The reference run did not converge, so the errors are rough.');
      for (const solution of solutions) solution.report.error = comparison.errorAgainst(solution, finer);
    }
  }
  const objection = isExact ? undefined : comparison.objection?.(solutions);
  if (objection) onNote(objection);
  const errorOf = (solution: Solution | undefined): number =>
    (solution?.report.valid && reference?.valid !== false && !objection
      ? (solution.report.error ?? comparison.errorOf?.(solution))
      : null) ?? Number.NaN;
  const straight = errorOf(solutions.find(({ report }) => report.treatment === 'straight'));
  const ranked = solutions
    .filter((own) => own.report.converged && errorOf(own) >= 0)
    .sort((a, b) => errorOf(a) - errorOf(b));
  const margin = !reference ? MARGINS.exact : reference.converged ? MARGINS.againstReference : Infinity;
  return {
    rows: solutions.map((solution) => ({ ...solution.report, gain: straight / errorOf(solution) || null })),
    solutions,
    errorMeasure: isExact ? 'the root mean square distance from the exact solution' : comparison.errorMeasure,
    reference,
    best: ranked.filter((own) => !(errorOf(own) > margin * errorOf(ranked[0]))).map(({ report }) => report.treatment),
  };
}
