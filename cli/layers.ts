import { settleBeforeWork } from '../src/formats/solvers/for-solver.js';
import { needsOf, orderAsked } from '../src/formats/solvers/solvers.js';
import { addLayers } from '../src/meshing/layers/layers.js';
import { layersText } from '../src/report/text/layers.js';
import {
  cadFlags,
  command,
  layerFlags,
  meshFiles,
  numberFlag,
  periodicFlag,
  qualityFlags,
  readFlags,
  readInputs,
  textFlag,
  writeFlags,
} from './command.js';
import { writeResult } from './write-result.js';

export const layersCommand = command(
  'layers <mesh>',
  'Put thin, curved boundary layers on the walls of a mesh',
  (yargs) =>
    yargs.positional('mesh', { type: 'string', demandOption: true }).options({
      ...cadFlags,
      ...readFlags,
      output: { ...textFlag('Where to write [default: NAME.layers.msh beside the input]'), alias: 'o' },
      order: numberFlag("Order of the geometry [default: 2, or a curved mesh's own]"),
      ...layerFlags,
      ...periodicFlag,
      ...qualityFlags,
      ...writeFlags,
    }),
  async (flags, terminal, plan, pool) => {
    const { onProgress, onNote } = terminal;
    const files = meshFiles(plan, flags, 'layers');
    const { mesh: input, cad, seconds } = await readInputs(flags, terminal, pool);
    const options = settleBeforeWork(files.output, input, orderAsked(flags) ?? Math.max(2, input.order), flags);

    const { mesh, report } = await addLayers(input, { ...options, cad, pool, onProgress, onNote });
    const next = await writeResult(files.output, { mesh, report }, { ...options, pool }, seconds, terminal);
    terminal.finish(
      { ...report, output: files.output },
      () => [...layersText(report, files, needsOf(mesh, mesh.order, flags).minQuality), ...next],
      report.valid && report.belowMinQuality === 0,
    );
  },
);
