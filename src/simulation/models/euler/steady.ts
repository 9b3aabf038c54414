/** Takes a gas from the free stream to a steady state, degree by degree. */

import { range } from '../../../base/arrays.js';
import { formatList, formatNumber, formatPoint } from '../../../base/wording.js';
import { embed, type Field, fill, moments, project, samples } from '../../../dg/space/field.js';
import { type ArtificialViscosity, DAMPED_ASPECT } from '../../../dg/stabilisation/artificial-viscosity.js';
import { System } from '../../../dg/system.js';
import { type ExtraTerm, makePhysical, residualNorm, solveSteady } from '../../../dg/time/steady.js';
import { flattest } from '../../../mesh/measure.js';
import { accumulate } from '../../../numerics/dense/matrices.js';
import { ONE_RANK, onAnyRank } from '../../../parallel/ranks.js';
import type { Case } from '../../case/case.js';
import { type Evolution, failureIn, fieldOf, type Run } from '../../time-stepping.js';
import type { Walls } from '../../walls/walls.js';
import { circulationTerms, heldBodies } from './circulation.js';
import type { GasFlow } from './set-up.js';
import { forcesOn, wallPoints } from './wall-values.js';

/** The degrees below the last only have to give it a start. */
const ROUGH_STEPS = 30;
const FIRST_CFL = 10;
/** From a start that is nearly the solution. */
const WARM_CFL = 1e3;
/** The viscosity in thin cells is lowered through these, for as long as each converges briskly from the last. */
const THIN_VISCOSITIES = [100, 10, 1, 0.1, 0];
/** From this Mach number, shocks are expected. */
const TRANSONIC = 0.7;

/** One discrete problem on the way, and how far to solve it. */
interface Stage {
  degree: number;
  viscosity: ArtificialViscosity;
  tolerance: number;
  steps: number;
  patience?: number;
  cfl: number;
  /** It is dropped unless it converges. So the stage before it is the one to save. */
  isTrial?: boolean;
}

/** What a stage leaves. It does not hold on to the stage's matrix. */
interface Outcome extends Evolution {
  stage: Stage;
  cfl: number;
}

export async function convergeToSteadyState(flow: GasFlow, walls: Walls, run: Run): Promise<Evolution> {
  const { exact, flowCase, mach, equation } = flow;
  const { saved, onNote } = run;
  const { degree: last, steady, quadrature } = flowCase.settings;
  const solveStage = stageSolver(flow, walls, run);
  const mayDamp = last > 0 && quadrature !== 'taylor';
  const needsThin = mayDamp && !equation.diffusion && flattest(walls.mesh) < DAMPED_ASPECT;
  const given = steady['artificial-viscosity'];
  const thin = needsThin ? (given ?? saved?.viscosity?.thin ?? THIN_VISCOSITIES[0]) : 0;
  const expectsShocks = saved?.viscosity?.shocks || (mach >= TRANSONIC && !exact);
  let viscosity = { thin, shocks: mayDamp && (steady['shock-capturing'] ?? expectsShocks) };

  // Degree 0 leaves a wide false wake, which takes longer to clear than it saves, unless there are shocks or
  // boundary layers.
  const coldest = mach < TRANSONIC && !equation.diffusion ? 1 : 0;
  const lowest = Math.min(last, saved ? (saved.cfl ? saved.degree : last) : exact ? last : coldest);
  // In viscous flow, the free stream's residual is mostly its slip at the walls, which goes in the first steps.
  const rough = flow.physics?.roughGoal ?? { tolerance: equation.diffusion ? 1e-6 : 1e-4, steps: ROUGH_STEPS };
  let [outcome, cfl]: [Outcome | undefined, number] = [
    undefined,
    saved?.cfl ?? (saved || exact ? WARM_CFL : FIRST_CFL),
  ];
  for (const degree of range(last + 1).slice(lowest)) {
    const goal = degree === last ? steady : { ...rough, steps: Math.min(rough.steps, steady.steps) };
    outcome = await solveStage({ ...goal, degree, viscosity, cfl }, outcome);
    cfl = Math.max(FIRST_CFL, Math.min(outcome.cfl, 10 * FIRST_CFL));
    const looksForShocks = mayDamp && !viscosity.shocks && steady['shock-capturing'] === undefined && !exact;
    if (!looksForShocks || !onAnyRank(run.ranks ?? ONE_RANK, flow.hasShocks(samples(outcome.field)))) continue;
    viscosity = { thin, shocks: true };
    if (degree === last) outcome = await solveStage({ ...goal, degree, viscosity, cfl }, outcome);
  }
  let best = outcome as Outcome;
  for (const lower of given === undefined ? THIN_VISCOSITIES.filter((own) => own < thin) : []) {
    if (!best.converged) break;
    const stage = {
      ...best.stage,
      viscosity: { ...viscosity, thin: lower },
      patience: 3,
      isTrial: true,
      cfl: Math.max(WARM_CFL, best.cfl),
    };
    const tried = await solveStage(stage, best);
    best = tried.converged ? tried : { ...best, linearIterations: tried.linearIterations };
    if (!tried.converged) break;
  }
  const { stage, cfl: _, ...evolution } = best;
  if (stage.viscosity.thin > 0)
    onNote?.(
      `The thin cells have an artificial viscosity of ${stage.viscosity.thin} × wave speed × height${given === undefined && best.converged ? ', the least that converged' : ''}. It adds to the entropy error and the drag. Set it with steady.artificial-viscosity.`,
    );
  return { ...evolution, artificialViscosity: stage.viscosity.thin, shockCapturing: stage.viscosity.shocks };
}

function stageSolver(flow: GasFlow, walls: Walls, run: Run): (stage: Stage, before?: Outcome) => Promise<Outcome> {
  const { exact, freeStream, flowCase } = flow;
  const { saved, threads, signal, onProgress, onNote, checkpoint } = run;
  const held = heldBodies(flowCase);
  if (held)
    onNote?.(
      `No edge fixes the circulation round the ${held.places.length > 1 ? 'bodies' : 'body'} at ${formatList(held.places.map(formatPoint))}, so it is held at zero. To leave it to the mesh, set steady.circulation = "free".`,
    );
  return async (stage, before) => {
    const { degree, viscosity, tolerance } = stage;
    const saveEarlier = (): Promise<void> =>
      checkpoint(
        before && { field: before.field, progress: { time: 0, cfl: before.cfl, viscosity: before.stage.viscosity } },
      );
    const seed =
      degree > 0 && before?.stage.degree === 0
        ? await flow.physics?.prepareSeed?.(flow, walls, { ...run, checkpoint: saveEarlier })
        : undefined;
    onProgress?.(`degree ${degree}`, 0);
    const system = await System.create(flow.problem(walls, degree, viscosity), {
      isImplicit: true,
      threads,
      signal,
      pause: saveEarlier,
    });
    try {
      const field = fieldOf(system);
      fill(field, freeStream);
      const extras = [...sourceTerms(flowCase, field), ...(held ? circulationTerms(flowCase, held, field) : [])];
      const reference = residualNorm(system, extras);
      if (before) embed(before.field.space.cells, before.field.state, field);
      else if (saved) await saved.restore(field);
      else if (exact) project(field, (position) => exact(position, 0));
      seed?.(field);
      makePhysical(system);

      const history = [...(before?.history ?? [])];
      const points = wallPoints(flow, field);
      const onStep = (residual: number): void => {
        history.push({ degree, residual });
        const own = forcesOn(flow, points, system.fields.faceFluxes);
        const [lift, drag, count] = system.ranks.sum([own.lift, own.drag, points.length]);
        const forces = count > 0 ? `, lift ${formatNumber(lift, 5)}, drag ${formatNumber(drag, 5)}` : '';
        const fraction = Math.min(1, Math.max(0, Math.log(residual) / Math.log(tolerance)));
        onProgress?.(
          `degree ${degree}, step ${history.length}, residual ${formatNumber(residual, 2)}${forces}`,
          fraction,
        );
      };
      const pause = (cfl: number): Promise<void> =>
        stage.isTrial ? saveEarlier() : checkpoint({ field, progress: { time: 0, cfl, viscosity } });
      const result = await solveSteady(system, { ...stage, reference, onStep, pause, signal, extras });
      return {
        stage,
        cfl: result.cfl,
        ...system.detach(),
        converged: result.converged,
        iterations: history.length,
        linearIterations: (before?.linearIterations ?? 0) + result.linearIterations,
        history,
        residual: result.residual,
        time: null,
        failure: failureIn(system, result.failedCell),
      };
    } finally {
      system.close();
    }
  };
}

function sourceTerms({ known: { source } }: Case, { problem, space }: Field): ExtraTerm[] {
  const forcing = source && moments(problem, space, source);
  return forcing ? [{ addTo: (residual) => accumulate(residual, forcing, -1) }] : [];
}
