/** The last step: where on the geometry the skin lies, and which stacks stand on it. */

import type { AssociateOptions } from '../association/associate.js';
import { associate } from '../association/associate.js';
import { estimate } from '../association/estimate/estimate.js';
import { noFeet } from '../association/feet.js';
import type { Cad } from '../cad/model/model.js';
import type { Run } from '../parallel/run.js';
import type { ConnectedMesh, FittedMesh } from './fitted.js';
import { beginStacks } from './stacks.js';

export interface GeometryOptions extends AssociateOptions {
  cad?: Cad | Promise<Cad>;
}

/** Without CAD, the geometry is estimated from a linear mesh, and is a curved mesh's own faces. */
export async function fitToGeometry(connected: ConnectedMesh, options: GeometryOptions, run: Run): Promise<FittedMesh> {
  const { mesh, skin, regions } = connected;
  const stacksOn = beginStacks(mesh, skin, run.pool);
  const found = options.cad
    ? await associate(mesh, skin, options.cad, options, run)
    : await run.stages.run('estimate', () => ({
        association: estimate(mesh, skin, regions, options.featureAngle),
        feet: noFeet(mesh),
        cadScale: 1,
      }));
  const { skin: walls } = found.association;
  const stacks = await run.stages.run('stacks', () => stacksOn(walls));
  return { ...connected, ...found, skin: walls, stacks };
}
