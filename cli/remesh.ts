import { CamberError } from '../src/base/errors.js';
import { readMetric } from '../src/formats/metric-files.js';
import { settleBeforeWork } from '../src/formats/solvers/for-solver.js';
import { needsOf, orderAsked } from '../src/formats/solvers/solvers.js';
import { remesh } from '../src/meshing/remesh/remesh.js';
import { remeshText } from '../src/report/text/remesh.js';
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

export const remeshCommand = command(
  'remesh <mesh>',
  'Change the cells to follow a metric or a size, on the CAD, and curve and prove the result',
  (yargs) =>
    yargs.positional('mesh', { type: 'string', demandOption: true }).options({
      metric: textFlag(
        'A size or a tensor at each vertex: a Medit .sol or .solb file, or a point field of a .vtu file',
      ),
      'metric-field': textFlag('The name of that field [default: the only one, or "metric"]'),
      size: numberFlag('In place of --metric: one edge length everywhere'),
      grading: numberFlag("How much the metric's sizes may grow over a unit of distance [default: as they are]"),
      ...cadFlags,
      ...readFlags,
      output: { ...textFlag('Where to write [default: NAME.remeshed.msh beside the input]'), alias: 'o' },
      order: numberFlag("Order of the geometry [default: 2, or a curved mesh's own]"),
      ...featureAngleFlag,
      ...periodicFlag,
      ...qualityFlags,
      ...writeFlags,
      ...reportFlag,
    }),
  async (flags, terminal, plan, pool) => {
    const { onProgress, onNote } = terminal;
    if (flags.metric !== undefined) plan.reads(flags.metric);
    else if (flags.metricField !== undefined)
      throw new CamberError('--metric-field names a field of the --metric file. Give that too.');
    const files = meshFiles(plan, flags, 'remeshed');
    const { mesh: input, cad, seconds } = await readInputs(flags, terminal, pool);
    const metric =
      flags.metric === undefined ? undefined : await readMetric(flags.metric, { field: flags.metricField, onNote });

    const options = settleBeforeWork(files.output, input, orderAsked(flags) ?? Math.max(2, input.order), flags);

    const { mesh, report } = await remesh(input, { ...options, metric, cad, pool, onProgress, onNote });
    const next = await writeResult(files.output, { mesh, report }, { ...options, pool }, seconds, terminal);
    await writeReport(flags.report, terminal, async () => {
      const { remeshPage } = await import('../src/report/html/mesh.js');
      return remeshPage(report, mesh, { ...flags, mesh: files.output, cad, notes: terminal.notes });
    });
    const named = { ...files, metric: flags.metric ?? `the size ${flags.size}` };
    terminal.finish(
      { ...report, output: files.output },
      () => [...remeshText(report, named, needsOf(mesh, mesh.order, flags).minQuality), ...next],
      report.valid && report.belowMinQuality === 0,
    );
  },
);
