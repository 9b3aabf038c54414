import { readCad } from '../src/association/geometry-files.js';
import { inspect } from '../src/cad/inspect/inspect.js';
import { scaleModel } from '../src/cad/model/model.js';
import { scalingOf } from '../src/cad/units.js';
import { inspectText } from '../src/report/text/inspect.js';
import { command, reportFlag, unitFlag } from './command.js';
import { writeReport } from './write-report.js';

export const inspectCommand = command(
  'inspect <cad>',
  'List the unit, solids and faces of CAD, and what will cause trouble',
  (yargs) =>
    yargs
      .positional('cad', { type: 'string', demandOption: true })
      .options({ unit: unitFlag('Unit of the lengths that are listed [default: mm]'), ...reportFlag }),
  async (flags, terminal, plan) => {
    const { onProgress, onNote } = terminal;
    plan.reads(flags.cad);
    if (flags.report) plan.writes(flags.report, 'the report');
    onProgress('read', 0);
    const cad = await readCad(flags.cad, terminal);
    const report = inspect(cad, { unit: flags.unit, onProgress, onNote });
    await writeReport(flags.report, terminal, async () => {
      const { cadPage } = await import('../src/report/html/cad.js');
      return cadPage(report, scaleModel(cad, scalingOf(cad, flags).cadScale), terminal.notes);
    });
    terminal.finish(report, () => inspectText(report, flags.cad), true);
  },
);
