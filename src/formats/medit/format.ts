import type { Format } from '../format.js';

/** The extension alone chooses between text and binary, since that is how other programs tell them apart. */
const flavour = (extension: string, isBinary: boolean): Format => ({
  extensions: [extension],
  read: async (source, options) => (await import('./read.js')).readMedit(source, options),
  write: async (mesh, options) => (await import('./write.js')).writeMedit(mesh, options, isBinary),
  postscript: (lines) => lines.map((line) => `# ${line}\n`).join(''),
});

export const medit = [flavour('.mesh', false), flavour('.meshb', true)];
