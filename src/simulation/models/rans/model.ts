/** Turbulent flow of a perfect gas, by the Reynolds-averaged equations. */
import { setUpGas } from '../euler/model.js';
import type { Model } from '../model.js';
import { viscousWishes } from '../navier-stokes/mesh-wishes.js';
import { navierStokes } from '../navier-stokes/model.js';
import { TURBULENT_KEYS, type TurbulentCase } from './keys.js';
import { turbulentPhysics } from './set-up.js';

export const rans: Model = {
  ...navierStokes,
  keys: TURBULENT_KEYS,
  check(flowCase: TurbulentCase, listener) {
    const { settings, fault } = flowCase;
    navierStokes.check(flowCase, listener);
    if (settings.time) throw fault(['time'], '"rans" is for steady flow. Remove the table.');
    if (settings.exact) throw fault(['exact'], 'these are no solutions of "rans". Remove it.');
    if (settings.treatment === 'embedded')
      throw fault(['treatment'], 'cut cells cannot resolve a turbulent boundary layer. Use "curved".');
  },
  meshWishes: (settings: TurbulentCase['settings']) => viscousWishes(settings, true),
  setUp: (flowCase: TurbulentCase) => setUpGas(flowCase, turbulentPhysics(flowCase)),
};
