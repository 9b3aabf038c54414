import { comparePage } from '../src/report/html/flow.js';
import { compareText } from '../src/report/text/flow.js';
import { readCase } from '../src/simulation/case/read-case.js';
import type { Treatment } from '../src/simulation/case/settings.js';
import { compare } from '../src/simulation/compare.js';
import { caseFlags, command, listFlag, reportFlag } from './command.js';
import { joinRanks } from './ranks.js';
import { writeReport } from './write-report.js';

export const compareCommand = command(
  'compare <case>',
  'Solve a case with each treatment of its curved walls',
  (yargs) =>
    yargs.positional('case', { type: 'string', demandOption: true }).options({
      ...caseFlags,
      ...reportFlag,
      treatments: listFlag('The treatments to run, with commas [default: all that use the mesh]'),
    }),
  async (flags, terminal, plan) => {
    const { onProgress, onNote } = terminal;
    const ranks = await joinRanks(flags);
    const treatments = flags.treatments as Treatment[] | undefined;
    if (flags.report) plan.writes(flags.report, 'the report');
    const flowCase = await readCase(flags.case, { ...flags, comparing: { treatments }, onProgress, onNote });
    const comparison = await compare(flowCase, { treatments, threads: flags.threads, ranks, onProgress, onNote });
    const { solutions: _, ...result } = comparison;
    const { rows, reference } = result;
    // That straight walls never settle is a finding, and no failure.
    const good =
      rows.some(({ converged }) => converged) &&
      rows.every(({ order, converged }) => converged || order === 1) &&
      [...rows, reference].every((run) => run?.valid ?? true);
    await writeReport(flags.report, terminal, () => comparePage(`camber compare ${flags.case}`, comparison, good));
    terminal.finish(result, () => compareText(comparison), good);
  },
);
