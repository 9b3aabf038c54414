import { bendCells } from '../../curving/bend.js';
import type { Reshape } from '../../curving/options.js';
import { assess } from '../../curving/prepare.js';
import { retreatUntilValid } from '../refine/split-straight.js';
import { splitIntoHexahedra } from './split.js';

/** Curves the cells and splits them, so that thin ones follow their wall. The next curving puts the new nodes on the geometry. */
export const intoHexahedra: Reshape = async (from, options, run) => {
  const { order } = options;
  const least = Math.max(2, from.known.mesh.order);
  const parents = await bendCells(from, { order: Math.max(order, least), cellRules: {} }, run);
  return run.stages.run('split', async () => {
    const { known, straightPoints } = await splitIntoHexahedra(parents.known, options, run.pool);
    if (order === 1) await retreatUntilValid(known, straightPoints, run.pool);
    return assess(known, run.pool);
  });
};
