/** Laminar flow of a perfect gas. */
import type { Solution } from '../../solution.js';
import { euler, setUpGas } from '../euler/model.js';
import type { Model } from '../model.js';
import { VISCOUS_BOUNDARIES, VISCOUS_KEYS, type ViscousCase } from './keys.js';
import { viscousWishes } from './mesh-wishes.js';
import { viscousPhysics } from './set-up.js';

/** The errors of the two parts of the drag are added, so that they cannot cancel. */
const dragError = ({ report }: Solution, { report: right }: Solution): number =>
  Math.abs(Number(report.pressureDrag) - Number(right.pressureDrag)) +
  Math.abs(Number(report.frictionDrag) - Number(right.frictionDrag));

export const navierStokes: Model = {
  ...euler,
  keys: VISCOUS_KEYS,
  boundaries: VISCOUS_BOUNDARIES,
  // Value and gradient, for the solution and for the test functions, and each twice while the heap is filled.
  rowsAtFacePoint: (dimension) => 5 * (1 + dimension),
  meshWishes: (settings: ViscousCase['settings']) => viscousWishes(settings, false),
  setUp: (flowCase: ViscousCase) => setUpGas(flowCase, viscousPhysics(flowCase)),
  unusedKeys: (flowCase: ViscousCase) => ({
    ...euler.unusedKeys(flowCase),
    'freestream.temperature': flowCase.settings.freestream?.viscosity === 'constant' && 'the viscosity is constant',
    'steady.artificial-viscosity': 'the gas has a viscosity of its own',
    'steady.circulation': 'friction fixes the circulation',
  }),
  comparison: {
    // Only a slip wall looks at the true normal.
    treatments: (flowCase) =>
      Object.values(flowCase.settings.boundaries).some(({ type }) => type === 'slip-wall')
        ? euler.comparison.treatments(flowCase)
        : ['straight', 'curved'],
    errorMeasure: "the sum of the differences of pressure drag and of friction drag from the reference run's",
    errorAgainst: dragError,
  },
};
