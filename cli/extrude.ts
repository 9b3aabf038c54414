import { writerOptions } from '../src/formats/solvers/for-solver.js';
import { needsOf } from '../src/formats/solvers/solvers.js';
import { extrude } from '../src/meshing/extrude/extrude.js';
import { extrudeText } from '../src/report/text/extrude.js';
import { command, meshFiles, numberFlag, readFlags, readInputs, textFlag, writeFlags } from './command.js';
import { writeResult } from './write-result.js';

export const extrudeCommand = command(
  'extrude <mesh>',
  'Sweep a planar mesh into prisms and hexahedra of the same order',
  (yargs) =>
    yargs.positional('mesh', { type: 'string', demandOption: true }).options({
      output: { ...textFlag('Where to write [default: NAME.extruded.msh beside the input]'), alias: 'o' },
      length: { ...numberFlag('How far, along +z or the normal; negative for the other way'), demandOption: true },
      cells: { ...numberFlag('Cells along that length'), demandOption: true },
      periodic: { type: 'boolean', describe: 'Link the two ends' },
      ...readFlags,
      ...writeFlags,
    }),
  async (flags, terminal, plan, pool) => {
    const { onProgress, onNote } = terminal;
    const files = meshFiles(plan, flags, 'extruded');
    const { mesh: input, seconds } = await readInputs(flags, terminal, pool);
    writerOptions(files.output, input.order, flags);
    const { mesh, report } = await extrude(input, { ...flags, pool, onProgress, onNote });
    const next = await writeResult(files.output, { mesh, report }, { ...flags, pool }, seconds, terminal);
    terminal.finish(
      { ...report, output: files.output },
      () => [...extrudeText(report, files, needsOf(mesh, mesh.order, flags).minQuality), ...next],
      report.valid && report.belowMinQuality === 0,
    );
  },
);
