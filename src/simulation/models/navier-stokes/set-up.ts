/** A case's viscosity, heat conduction and no-slip walls. */
import { viscousForm } from '../../../dg/forms/viscous-form.js';
import { scale } from '../../../numerics/dense/vector.js';
import { navierStokes, type Transport } from '../../../physics/navier-stokes/equation.js';
import { noSlipWall } from '../../../physics/navier-stokes/walls.js';
import type { GasPhysics } from '../euler/set-up.js';
import { NO_SLIP_WALLS, type ViscousCase, type WallSettings } from './keys.js';
import { noteHighCells, wallUnits } from './wall-units.js';

export function viscousPhysics(flowCase: ViscousCase): GasPhysics {
  const { scheme = 'ddg-ic' } = flowCase.settings;
  return {
    reynolds: flowCase.settings.freestream?.reynolds ?? 0,
    equation: (inviscid, gas) => navierStokes(inviscid, gas, transportOf(flowCase)),
    form: (equation, dimension, degree) => viscousForm(equation, dimension, degree, scheme),
    addResults({ report }, flow, wall, listener) {
      const remedy = 'Mesh with layers, or with a smaller --first-height.';
      noteHighCells(wall, wallUnits(flow, transportOf(flowCase), wall), report.degree, remedy, listener);
    },
    boundary: (
      { type, temperature, velocity: [u, v, w = 0] = [0, 0], spin = 0 }: WallSettings,
      { gas, mach, riemann },
    ) => {
      if (!(type in NO_SLIP_WALLS)) return undefined;
      const velocityAt = ([x, y]: number[]): number[] => scale([u - spin * y, v + spin * x, w], mach);
      return noSlipWall(
        gas,
        riemann,
        type === 'moving-wall' ? velocityAt : undefined,
        temperature ?? (type === 'isothermal-wall' ? 1 : undefined),
      );
    },
  };
}

/** Sutherland's constant for air, in kelvin. */
const SUTHERLAND = 110.4;

export function transportOf({ settings: { freestream, reference }, fault }: ViscousCase): Transport {
  if (!freestream?.reynolds)
    throw fault(['freestream'], 'viscous flow needs the Reynolds number. Add the key reynolds.');
  const { mach, reynolds, prandtl, viscosity, temperature } = freestream;
  return {
    viscosity: (mach * reference.length) / reynolds,
    prandtl,
    sutherland: viscosity === 'sutherland' ? SUTHERLAND / temperature : undefined,
  };
}
