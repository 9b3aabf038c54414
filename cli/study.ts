import { flowPage } from '../src/report/html/flow.js';
import { rowsTable } from '../src/report/text/flow.js';
import { table } from '../src/report/text/table.js';
import { runStudy, STUDIES } from '../src/studies/studies.js';
import { command, reportFlag } from './command.js';
import { writeReport } from './write-report.js';

export const studyCommand = command(
  'study [name]',
  'Repeat a published experiment, or list them',
  (yargs) =>
    yargs
      .positional('name', { type: 'string' })
      .options({ ...reportFlag, full: { type: 'boolean', describe: 'Add the slow runs' } }),
  async ({ name, full, report, threads }, terminal, plan) => {
    const { onProgress, onNote } = terminal;
    if (name === undefined) {
      const studies = Object.entries(STUDIES).map(([own, { summary, source }]) => ({ name: own, summary, source }));
      terminal.finish({ studies }, () =>
        table(
          ['study', 'what it shows'],
          studies.map((study) => [study.name, study.summary]),
        ),
      );
      return;
    }
    if (report) plan.writes(report, 'the report');
    const result = await runStudy(name, { full, threads, onProgress, onNote });
    const { summary, source, rows, remarks } = result;
    const opening = `${summary} (${source}).`;
    await writeReport(report, terminal, () => flowPage(`camber study ${name}`, opening, true, result));
    terminal.finish({ study: name, summary, source, rows, remarks }, () => [
      opening,
      '',
      ...rowsTable(rows),
      '',
      ...remarks,
    ]);
  },
);
