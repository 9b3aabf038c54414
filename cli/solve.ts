import { solveText } from '../src/report/text/flow.js';
import { readCase } from '../src/simulation/case/read-case.js';
import { writeFields, writeSolution, writeTable } from '../src/simulation/output/write-solution.js';
import type { Solution } from '../src/simulation/solution.js';
import { type SolveOptions, solve } from '../src/simulation/solve.js';
import { caseFlags, command, numberFlag, reportFlag, textFlag, writeFlags } from './command.js';
import { refuseCopies } from './copies.js';
import { untilInterrupted } from './interrupts.js';
import { joinRanks } from './ranks.js';
import { type ResultFiles, SolveFiles } from './solve-files.js';
import { writeReport } from './write-report.js';

export const solveCommand = command(
  'solve <case>',
  'Solve the flow or waves of a case file',
  (yargs) =>
    yargs.positional('case', { type: 'string', demandOption: true }).options({
      output: { ...textFlag('Where to write the fields [default: NAME.vtu beside the case]'), alias: 'o' },
      csv: textFlag('Where to write the wall values or traces [default: NAME.csv beside the fields]'),
      ...caseFlags,
      save: textFlag('Save the solution, at intervals and at the end, to resume from'),
      'save-interval': numberFlag('Seconds between two saves [default: 60]'),
      resume: textFlag('Start from a saved solution'),
      ...reportFlag,
      binary: writeFlags.binary,
    }),
  async (flags, terminal, plan) => {
    const { onProgress, onNote, write } = terminal;
    const { save, saveInterval, resume, threads, binary } = flags;
    const ranks = await joinRanks(flags);
    if (!ranks) refuseCopies();
    const files = new SolveFiles(plan, flags);
    const flowCase = await readCase(flags.case, { ...flags, onProgress, onNote });
    files.planAngles(flowCase);
    await files.keepEarlierTraces(flowCase, onNote, ranks);
    if (saveInterval !== undefined && !save) onNote('--save-interval is not used, since there is no --save.');

    const writeResults = async (solution: Solution, { fields, table }: Partial<ResultFiles>): Promise<void> => {
      if (table) await write(table, () => writeSolution(solution, { table }));
      if (fields) await write(fields, () => writeSolution(solution, { fields, binary }));
    };
    const { fields } = files.last;
    const options: SolveOptions = {
      ...{ resume, save, saveInterval, threads, ranks, onProgress, onNote, write },
      saveOnAbort: files.planInterrupt(ranks),
      onSolution: (solution, angle) => writeResults(solution, files.angles[angle]),
      async onAbort({ field, view, table }) {
        const path = files.last.table;
        if (table?.rows.length && (await write(path, () => writeTable(path, field, table))))
          onNote(`The traces so far are in ${path}.`);
        if (await write(fields, () => writeFields(fields, field, view, binary)))
          onNote(`The fields of that unfinished state are in ${fields}.`);
      },
    };
    // An interrupt that comes once the run has ended lets its results be written.
    const { report, table } = await untilInterrupted(async (signal) => {
      const solution = await solve(flowCase, { ...options, signal });
      const table = solution.table.rows.length > 0 || flags.csv ? files.last.table : undefined;
      onProgress('write', 0);
      await writeResults(solution, { fields, table });
      await writeReport(flags.report, terminal, async () =>
        (await import('../src/report/html/flow.js')).solvePage(`camber solve ${flags.case}`, solution),
      );
      return { report: solution.report, table };
    });
    const ifWritten = (path: string | undefined): string | null => (path && terminal.written.has(path) ? path : null);
    terminal.finish(
      { ...report, output: ifWritten(fields), csv: ifWritten(table) },
      () => solveText(report, [...terminal.written]),
      report.converged && report.valid,
    );
  },
);
