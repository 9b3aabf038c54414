import { curve } from '../src/curving/curve.js';
import { settleBeforeWork } from '../src/formats/solvers/for-solver.js';
import { needsOf, orderAsked } from '../src/formats/solvers/solvers.js';
import { curveText } from '../src/report/text/mesh.js';
import {
  cadFlags,
  command,
  featureAngleFlag,
  meshFiles,
  numberFlag,
  periodicFlag,
  qualityFlags,
  readFlags,
  readInputs,
  reportFlag,
  textFlag,
  writeFlags,
} from './command.js';
import { writeReport } from './write-report.js';
import { writeResult } from './write-result.js';

export const curveCommand = command(
  'curve <mesh>',
  'Curve a mesh onto its CAD or an estimate of it, and prove the result valid',
  (yargs) =>
    yargs.positional('mesh', { type: 'string', demandOption: true }).options({
      ...cadFlags,
      ...readFlags,
      output: { ...textFlag('Where to write [default: NAME.curved.msh beside the input]'), alias: 'o' },
      order: numberFlag("Order of the geometry; 1 only untangles [default: 2, or a curved mesh's own]"),
      ...featureAngleFlag,
      ...periodicFlag,
      split: { type: 'boolean', describe: 'Split and swap edges where moving nodes cannot make a cell valid' },
      ...qualityFlags,
      ...writeFlags,
      ...reportFlag,
    }),
  async (flags, terminal, plan, pool) => {
    const { onProgress, onNote } = terminal;
    const files = meshFiles(plan, flags, 'curved');
    const { mesh: input, cad, seconds } = await readInputs(flags, terminal, pool);

    const options = settleBeforeWork(files.output, input, orderAsked(flags) ?? Math.max(2, input.order), flags);

    const { mesh, report, before } = await curve(input, { ...options, cad, pool, onProgress, onNote });
    const next = await writeResult(files.output, { mesh, report }, { ...options, pool }, seconds, terminal);
    await writeReport(flags.report, terminal, async () => {
      const { curvePage } = await import('../src/report/html/mesh.js');
      return curvePage(report, before, mesh, { ...flags, cad, notes: terminal.notes });
    });

    const good = report.valid && report.belowMinQuality === 0;
    terminal.finish(
      { ...report, output: files.output },
      () => [...curveText(report, files, needsOf(mesh, mesh.order, flags).minQuality), ...next],
      good,
    );
  },
);
