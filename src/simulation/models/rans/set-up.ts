/** A case's turbulence model, joined to its viscous gas. */
import { largest } from '../../../base/arrays.js';
import { numeric } from '../../../codegen/kernel.js';
import { f, times } from '../../../codegen/terms.js';
import { viscousForm } from '../../../dg/forms/viscous-form.js';
import type { Mesh } from '../../../mesh/mesh.js';
import type { Transport } from '../../../physics/navier-stokes/equation.js';
import { meanFlowOf, reynoldsAveraged, turbulentWall } from '../../../physics/turbulence/equation.js';
import { kOmega } from '../../../physics/turbulence/k-omega.js';
import type { Scales, TurbulenceModel } from '../../../physics/turbulence/model.js';
import { spalartAllmaras } from '../../../physics/turbulence/spalart-allmaras.js';
import type { View } from '../../solution.js';
import type { Walls } from '../../walls/walls.js';
import { GasFlow, type GasPhysics } from '../euler/set-up.js';
import { convergeToSteadyState } from '../euler/steady.js';
import { transportOf, viscousPhysics } from '../navier-stokes/set-up.js';
import { noteHighCells, wallUnits } from '../navier-stokes/wall-units.js';
import type { Turbulence, TurbulentCase } from './keys.js';
import { flatPlateGuess, guessFrom, seed } from './seed.js';
import { measureWalls, type WallGeometry } from './wall-geometry.js';

const ROUGH_GOAL = { tolerance: 1e-6, steps: 100 };

const TURBULENCE: Record<Turbulence, (scales: Scales) => TurbulenceModel> = {
  'k-omega': (scales) => kOmega(1988, scales),
  'k-omega-2006': (scales) => kOmega(2006, scales),
  'spalart-allmaras': spalartAllmaras,
};

export function turbulentPhysics(flowCase: TurbulentCase, measured = new WeakMap<Mesh, WallGeometry>()): GasPhysics {
  const { turbulence = 'k-omega', scheme = 'br2', freestream, reference } = flowCase.settings;
  const [laminar, transport] = [viscousPhysics(flowCase), transportOf(flowCase)];
  const scales = { viscosity: transport.viscosity, speed: freestream?.mach ?? 1, length: reference.length };
  const model = TURBULENCE[turbulence](scales);
  const geometryOf = ({ mesh, topology, share }: Walls): WallGeometry => {
    if (!measured.has(mesh)) measured.set(mesh, measureWalls(flowCase, share?.mesh ?? mesh, { mesh, topology }));
    return measured.get(mesh) as WallGeometry;
  };
  return {
    reynolds: laminar.reynolds,
    scalars: model.freeStream,
    roughGoal: ROUGH_GOAL,
    equation: (inviscid, gas) => reynoldsAveraged(inviscid, gas, transport, model),
    form: (equation, dimension, degree) => viscousForm(equation, dimension, degree, scheme),
    boundary(settings, flow) {
      const wall = laminar.boundary(settings, flow);
      return wall && turbulentWall(wall, flow.gas, transport, model);
    },
    parameters(walls) {
      const { distanceAt, heights } = geometryOf(walls);
      const { wallDistance } = flowCase.known;
      return (cell, position, inCell) => [
        wallDistance?.(position) ?? (inCell ? distanceAt(cell, inCell) : 0),
        heights.get(cell) ?? 0,
      ];
    },
    async prepareSeed(flow, walls, run) {
      let guess = flatPlateGuess(flow, transport);
      // The k-ω models take only short steps, so a sturdier model settles the mean flow for them.
      if (turbulence !== 'spalart-allmaras') {
        const steady = { ...flowCase.settings.steady, ...ROUGH_GOAL };
        const settings = { ...flowCase.settings, turbulence: 'spalart-allmaras', degree: 1, steady } as const;
        const first = new GasFlow({ ...flowCase, settings }, turbulentPhysics({ ...flowCase, settings }, measured));
        const onProgress = (stage: string, fraction: number): void => run.onProgress?.(`start: ${stage}`, fraction);
        const { field } = await convergeToSteadyState(first, walls, { ...run, saved: undefined, onProgress });
        guess = guessFrom(field, first, transport, spalartAllmaras(scales));
      }
      return (field) => seed(field, guess, model, geometryOf(walls));
    },
    extendView: (view, flow) => withEddyViscosity(view, flow, transport, model),
    addResults(solution, flow, wall, { onNote }) {
      const yPlus = wallUnits(flow, transport, wall);
      const { header, rows } = solution.table;
      solution.table = { header: [...header, 'yPlus'], rows: rows.map((row, k) => [...row, yPlus[k]]) };
      Object.assign(solution.report, { turbulence, yPlus: wall.length > 0 ? largest(yPlus) : null });
      noteHighCells(wall, yPlus, solution.report.degree, 'Mesh with a smaller --y-plus.', { onNote });
    },
  };
}

/** The eddy viscosity is given over the free stream's molecular one, and without the k-ω models' limits, which need a gradient. */
function withEddyViscosity(view: View, { gas, equation }: GasFlow, transport: Transport, model: TurbulenceModel): View {
  const ratioAt = numeric(equation.variables, (state) => {
    const uniform = new Array(gas.dimension).fill(times(0, state));
    return [f`${model.eddyViscosity(meanFlowOf(gas, transport, state, uniform))} / ${transport.viscosity}`];
  });
  return {
    arrays: { ...view.arrays, EddyViscosity: 1 },
    shown: ['Mach', 'EddyViscosity'],
    valuesOf: (state) => [...view.valuesOf(state), ...ratioAt(state)],
  };
}
