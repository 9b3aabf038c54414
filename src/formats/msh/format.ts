import { renumber as renumbered } from '../../mesh/renumber.js';
import type { Format } from '../format.js';
import { readMsh } from './read.js';
import { writeMsh4 } from './write-version-4.js';

export const msh: Format = {
  extensions: ['.msh'],
  read: async (source, options) => readMsh(source, options),
  holdsSerendipity: true,
  postscript: (lines) => `$CamberGroups\n${lines.join('\n')}\n$EndCamberGroups\n`,
  async write(given, { mshVersion, binary = false, serendipity, renumber }) {
    let mesh = serendipity ? (await import('../../mesh/serendipity.js')).withoutDependentNodes(given) : given;
    if (serendipity && renumber) mesh = renumbered(mesh);
    return mshVersion === '2.2'
      ? (await import('./write-version-2.js')).writeMsh2(mesh, binary, serendipity)
      : writeMsh4(mesh, binary, serendipity);
  },
};
