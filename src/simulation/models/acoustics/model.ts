/** Linear acoustics in a medium of several materials. */
import type { Treatment } from '../../case/settings.js';
import type { Solution } from '../../solution.js';
import type { Model } from '../model.js';
import { WAVE_BOUNDARIES, WAVE_KEYS, type WaveCase } from './keys.js';
import { solveWaves, waveView } from './run.js';
import { Medium } from './set-up.js';

export const WAVE_TREATMENTS: Treatment[] = ['straight', 'projected-normal', 'projected-flux', 'curved'];

export const acoustics: Model = {
  keys: WAVE_KEYS,
  boundaries: WAVE_BOUNDARIES,
  check({ settings, fault }) {
    if (settings.time?.damping) throw fault(['time', 'damping'], 'it is for shocks in a gas. Remove it.');
    if ('quadrature' in settings && settings.quadrature === 'taylor')
      throw fault(['quadrature'], 'Taylor quadrature is for the Euler equations at degree 1. Use "gauss".');
    if (settings.treatment === 'embedded') throw fault(['treatment'], '"embedded" is for a gas in 2D. Use "curved".');
  },
  unusedKeys: ({ settings: { receivers = [] } }: WaveCase) => ({
    'time.damping': 'it is for shocks in a gas',
    ...Object.fromEntries(
      receivers.map(({ count }, k) => [
        `receivers.${k}.to`,
        count === 1 && 'a line of receivers needs a count above 1',
      ]),
    ),
  }),
  geometryOrder: (degree, dimension) => Math.min(degree, dimension === 2 ? 8 : 6),
  rowsAtFacePoint: () => 0,
  setUp(flowCase: WaveCase) {
    const medium = new Medium(flowCase);
    return {
      equation: medium.equation,
      view: waveView(flowCase.mesh.dimension),
      run: (...how) => solveWaves(flowCase, medium, ...how),
    };
  },
  comparison: {
    treatments({ settings, fault }: WaveCase) {
      if (!settings.receivers?.length)
        throw fault(['receivers'], 'waves are compared by their traces. Add a [[receivers]] table with at.');
      return WAVE_TREATMENTS;
    },
    errorMeasure:
      "the root mean square difference of the traces from the reference run's, over that of the reference's",
    errorAgainst: misfit,
  },
};

/** The root mean square difference of two runs' traces from a time on, over that of the reference's. */
export function misfit({ table }: Solution, reference: Solution, from = 0): number {
  let [difference, size] = [0, 0];
  for (const [k, [time, ...values]] of (reference.table.rows as number[][]).entries()) {
    for (const [receiver, value] of (time >= from ? values : []).entries()) {
      difference += (Number(table.rows[k]?.[receiver + 1]) - value) ** 2;
      size += value * value;
    }
  }
  return Math.sqrt(difference / size);
}
