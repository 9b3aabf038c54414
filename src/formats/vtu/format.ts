import type { Format } from '../format.js';

export const vtu: Format = {
  extensions: ['.vtu'],
  read: async (source, options) => (await import('./read.js')).readVtu(source, options),
  write: async (mesh, { binary, serendipity, qualityOf }) => {
    const cellArrays = qualityOf && [{ name: 'Quality', components: 1, values: await qualityOf(mesh) }];
    return (await import('./write.js')).writeVtu(mesh, { binary, serendipity, cellArrays });
  },
  postscript: (lines) => lines.map((line) => `<?${line}?>\n`).join(''),
  holdsSerendipity: true,
};
