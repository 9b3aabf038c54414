import type { Format } from '../format.js';
import { demandsSerendipity } from './dialect.js';

export const abaqus: Format = {
  extensions: ['.inp'],
  async read(source, options) {
    const [{ withIncludes }, { readAbaqus }] = await Promise.all([import('./includes.js'), import('./read.js')]);
    return withIncludes(source, (whole) => readAbaqus(whole, options));
  },
  write: async (mesh, options) => (await import('./write.js')).writeAbaqus(mesh, options),
  postscript: (lines) => lines.map((line) => `** ${line}\n`).join(''),
  holdsSerendipity: true,
  demandsSerendipity,
};
