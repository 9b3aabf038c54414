import type { Format } from '../format.js';

export const su2: Format = {
  extensions: ['.su2'],
  read: async (source, options) => (await import('./read.js')).readSu2(source, options),
  write: async (mesh, options) => (await import('./write.js')).writeSu2(mesh, options),
  postscript: (lines) => lines.map((line) => `% ${line}\n`).join(''),
};
