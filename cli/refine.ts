import { settleOptions } from '../src/formats/solvers/for-solver.js';
import { needsOf, orderAsked } from '../src/formats/solvers/solvers.js';
import { refine } from '../src/meshing/refine/refine.js';
import { refineText } from '../src/report/text/refine.js';
import {
  cadFlags,
  command,
  hexahedraFlag,
  meshFiles,
  numberFlag,
  readFlags,
  readInputs,
  textFlag,
  writeFlags,
} from './command.js';
import { writeResult } from './write-result.js';

export const refineCommand = command(
  'refine <mesh>',
  'Halve every edge, or split into hexahedra, with the new boundary nodes on the CAD',
  (yargs) =>
    yargs.positional('mesh', { type: 'string', demandOption: true }).options({
      ...cadFlags,
      ...readFlags,
      output: { ...textFlag('Where to write [default: NAME.refined.msh beside the input]'), alias: 'o' },
      levels: numberFlag('How many times to refine [default: 1, or 0 with --hexahedra]'),
      ...hexahedraFlag,
      order: numberFlag("Order of the geometry [default: the mesh's own]"),
      ...writeFlags,
    }),
  async (flags, terminal, plan, pool) => {
    const { onProgress, onNote } = terminal;
    const files = meshFiles(plan, flags, 'refined');
    const { mesh: input, cad, seconds } = await readInputs(flags, terminal, pool);

    // A solver's objection may be one that refining meets, so the input is not tried on it.
    const options = settleOptions(files.output, input, orderAsked(flags) ?? input.order, flags);

    const { mesh, report } = await refine(input, { ...options, cad, pool, onProgress, onNote });
    const next = await writeResult(files.output, { mesh, report }, { ...options, pool }, seconds, terminal);
    terminal.finish(
      { ...report, output: files.output },
      () => [...refineText(report, files, needsOf(mesh, mesh.order, flags).minQuality), ...next],
      report.valid && report.belowMinQuality === 0,
    );
  },
);
