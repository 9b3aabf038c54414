import { range } from '../base/arrays.js';
import { geometryOfModel } from '../cad/closest-point/shared-geometry.js';
import { type Field, gradientSamples } from '../dg/space/field.js';
import type { Mesh } from '../mesh/mesh.js';
import { generateMesh } from '../meshing/generate.js';
import { AdaptiveMesh } from '../meshing/refine/adaptive.js';
import { makeCase } from '../simulation/case/read-case.js';
import { checkpointFor } from '../simulation/checkpoints.js';
import type { GasCase } from '../simulation/models/euler/keys.js';
import { solveGas } from '../simulation/models/euler/run.js';
import { GasFlow } from '../simulation/models/euler/set-up.js';
import type { Solution } from '../simulation/solution.js';
import { treatWalls } from '../simulation/walls/treatments.js';
import { cylinder, SLIP_CYLINDER } from './support/bodies.js';
import { type Findings, type Row, type Study, solveWith } from './support/study.js';

/** The share of the cells that each step splits. */
const SHARE = 0.1;

/** The cells with the largest mean of ω². The exact flow has no vorticity. */
function mostVortical(field: Field): Set<number> {
  const enstrophy = new Float64Array(field.space.cells.count);
  for (const { cell, weight, state, gradient } of gradientSamples(field)) {
    const slope = (component: number, axis: number): number =>
      (gradient[axis][component] - (state[component] / state[0]) * gradient[axis][0]) / state[0];
    enstrophy[cell] += (weight / field.space.cells.volume[cell]) * (slope(2, 0) - slope(1, 1)) ** 2;
  }
  return new Set(
    range(enstrophy.length)
      .sort((a, b) => enstrophy[b] - enstrophy[a])
      .slice(0, SHARE * enstrophy.length),
  );
}

export const adaptiveCylinder: Study = {
  summary: 'Local refinement of straight cells, in place of curved ones',
  source: 'van der Vegt and van der Ven 2002',
  async run(size, options) {
    const cad = cylinder(1, 20);
    const settings = { ...SLIP_CYLINDER, treatment: 'straight', quadrature: 'taylor' };
    const [rows, exhibits]: [Row[], Findings['exhibits']] = [[], {}];
    const record = (mesh: string, solution: Solution, paperCells: number | undefined): void => {
      const { treatment, degree, cells, maxLoss, entropyError, drag, converged } = solution.report;
      rows.push({
        treatment,
        degree,
        mesh,
        cells,
        paperCells: isSmall ? null : (paperCells ?? null),
        maxLoss,
        entropyError,
        drag,
        converged,
      });
      exhibits[mesh] = solution;
    };
    const isSmall = size === 'small';
    const gridOf = (scale: number): Mesh =>
      generateMesh(cad, { grid: isSmall ? [24 * scale, 16 * scale] : [48 * scale, 32 * scale] });
    const adaptive = new AdaptiveMesh(gridOf(1), geometryOfModel(cad));
    const base = makeCase(adaptive.mesh, cad, settings);
    for (const step of range({ small: 2, usual: 4, full: 5 }[size])) {
      const flowCase = { ...base, mesh: adaptive.mesh };
      const solution = await solveGas(
        new GasFlow(flowCase as GasCase),
        await treatWalls(flowCase, options, adaptive.hangingSides()),
        { ...options, checkpoint: checkpointFor({ equations: 'euler' }, options) },
      );
      record(step === 0 ? 'coarse' : `adapted ${step}`, solution, [1536, 1710, 2439, 8358][step]);
      adaptive.refine(mostVortical(solution.field));
    }
    record('fine', await solveWith(gridOf(2), cad, settings, 'fine', options), 6144);
    return {
      rows,
      exhibits,
      remarks: [
        'Each step splits the tenth of the cells with the most vorticity, and puts new wall vertices on the circle.',
      ],
    };
  },
};
