/** Inviscid flow of a perfect gas. */

import type { Listener } from '../../../base/progress.js';
import { DAMPED_ASPECT } from '../../../dg/stabilisation/artificial-viscosity.js';
import { flattest } from '../../../mesh/measure.js';
import { Cells } from '../../../mesh/mesh.js';
import { wallGroups } from '../../walls/interfaces.js';
import type { Model } from '../model.js';
import { bodiesToHold } from './circulation.js';
import { GAS_BOUNDARIES, GAS_KEYS, type GasCase } from './keys.js';
import { gasView, solveGas } from './run.js';
import { GasFlow, type GasPhysics } from './set-up.js';

export function setUpGas(flowCase: GasCase, physics?: GasPhysics): ReturnType<Model['setUp']> {
  const flow = new GasFlow(flowCase, physics);
  return { equation: flow.equation, view: gasView(flow), run: (...how) => solveGas(flow, ...how) };
}

export const euler: Model = {
  keys: GAS_KEYS,
  boundaries: GAS_BOUNDARIES,
  check,
  unusedKeys,
  polar({ settings, ...rest }: GasCase) {
    const { freestream, time } = settings;
    if (!freestream || typeof freestream.alpha === 'number') return undefined;
    if (time)
      throw rest.fault(['freestream', 'alpha'], 'a polar is made of steady runs. Give one angle, or remove [time].');
    return freestream.alpha.map((alpha) => ({
      alpha,
      flowCase: { ...rest, settings: { ...settings, freestream: { ...freestream, alpha } } },
    }));
  },
  // A wall's normal is one order less accurate than its position, so the geometry is one order above the solution.
  geometryOrder: (degree, dimension) => Math.min(degree + 1, dimension === 2 ? 8 : 4),
  meshWishes: () => ({ wallTypes: ['slip-wall'] }),
  rowsAtFacePoint: () => 0,
  setUp: (flowCase: GasCase) => setUpGas(flowCase),
  comparison: {
    treatments: () => ['straight', 'projected-normal', 'curved'],
    errorMeasure: 'the root mean square change of entropy, which smooth inviscid flow keeps',
    errorOf: ({ report }) => report.entropyError,
    // Straight walls can make shocks of their own at their corners, and the entropy from those is an error.
    objection: (solutions) =>
      solutions.some(({ report }) => report.treatment !== 'straight' && report.shockCapturing)
        ? 'The treatments are not ranked, since shocks make entropy that is no error. Compare the forces with those on a finer mesh.'
        : undefined,
  },
};

function unusedKeys(flowCase: GasCase): ReturnType<Model['unusedKeys']> {
  const { time, degree, quadrature, equations, treatment } = flowCase.settings;
  const isConstant = degree === 0 && 'degree 0 has no oscillations to damp';
  const isUndamped = isConstant || (quadrature === 'taylor' && 'Taylor quadrature takes no artificial viscosity');
  const hasNoForces = wallGroups(flowCase).length === 0 && 'no boundary is a wall';
  return {
    steady: time !== undefined && 'the table [time] makes the run unsteady',
    'steady.shock-capturing': isUndamped,
    'steady.artificial-viscosity':
      isUndamped ||
      ((treatment === 'embedded' || flattest(flowCase.mesh) >= DAMPED_ASPECT) &&
        'the mesh has no thin cells with an aspect ratio over 20'),
    'steady.circulation': !bodiesToHold(flowCase) && 'it is for smooth bodies in 2D, in flow without shocks',
    'time.interval': 'only acoustic runs record traces',
    'time.damping': isConstant,
    'reference.length': equations === 'euler' && hasNoForces,
    'reference.area': hasNoForces,
    'reference.point': hasNoForces,
  };
}

function check({ settings, mesh, fault }: GasCase, { onNote }: Listener): void {
  const { equations, treatment, quadrature, degree } = settings;
  if (quadrature === 'taylor' && new Cells(mesh).blocks.some(({ shape }) => shape.factors.some((size) => size > 1)))
    onNote?.('Taylor quadrature is of second order only on quadrilaterals and hexahedra.');
  if (treatment === 'projected-flux')
    throw fault(['treatment'], '"projected-flux" is for acoustics. Use "projected-normal".');
  if (quadrature === 'taylor' && (degree !== 1 || equations !== 'euler'))
    throw fault(['quadrature'], 'Taylor quadrature is for the Euler equations at degree 1. Use "gauss".');
  const isPeriodic = Object.values(settings.boundaries).some(({ type }) => type === 'periodic');
  if (treatment === 'embedded' && (mesh.dimension > 2 || isPeriodic || quadrature === 'taylor'))
    throw fault(
      ['treatment'],
      '"embedded" is for a gas in 2D, with Gauss quadrature and no periodic boundary. Use "curved".',
    );
}
