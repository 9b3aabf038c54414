/** Takes a gas from its initial state through time. */
import { fill, flatten, project } from '../../../dg/space/field.js';
import { Damping } from '../../../dg/stabilisation/damping.js';
import { System } from '../../../dg/system.js';
import type { UnsteadyOptions } from '../../../dg/time/unsteady.js';
import { type Evolution, fieldOf, type Run, stepInTime } from '../../time-stepping.js';
import type { Walls } from '../../walls/walls.js';
import type { GasFlow } from './set-up.js';

export async function advanceInTime(flow: GasFlow, walls: Walls, options: Run): Promise<Evolution> {
  const { saved } = options;
  const { settings } = flow.flowCase;
  const { degree, time: { end, cfl } = { end: 0, cfl: 1 } } = settings;
  if (saved && settings.initial && !settings.exact)
    options.onNote?.('The key initial is not used, since the run starts from a saved solution.');
  const system = await System.create(flow.problem(walls, degree), { ...options, pause: options.checkpoint });
  try {
    if (saved) await saved.restore(fieldOf(system));
    else setStart(flow, system);
    const damping = settings.time?.damping && degree > 0 ? new Damping(fieldOf(system)) : undefined;
    const terms: Partial<UnsteadyOptions> | undefined = damping && {
      stiffness() {
        system.halo.exchange(system.fields.state);
        return damping.measure();
      },
      addRate: (_, rate) => damping.addRate(rate),
    };
    return await stepInTime(
      system,
      { from: saved?.time ?? 0, to: end, order: Math.min(4, degree + 1), cfl, ...terms },
      options,
    );
  } finally {
    system.close();
  }
}

/** The projection of a jump overshoots. So cells start from their means at a known jump, or where that is not physical. */
function setStart({ start, freeStream, flowCase }: GasFlow, system: System): void {
  const field = fieldOf(system);
  if (!start) {
    fill(field, freeStream);
    return;
  }
  project(field, (position) => start(position, 0));
  const { cells } = system.space;
  const [speeds, rate] = [system.speeds(), system.rate()];
  for (let cell = 0; cell < cells.count; cell++)
    if (flowCase.settings.initial || !Number.isFinite(speeds[cell] + rate[cells.first[cell]])) flatten(field, cell);
}
