import { check } from '../src/checking/check.js';
import { checkText } from '../src/report/text/mesh.js';
import { cadFlags, command, qualityFlags, readFlags, readInputs, reportFlag } from './command.js';
import { writeReport } from './write-report.js';

export const checkCommand = command(
  'check <mesh>',
  'Prove a mesh valid, or name the cells that are invalid or overlap',
  (yargs) =>
    yargs
      .positional('mesh', { type: 'string', demandOption: true })
      .options({ ...cadFlags, ...readFlags, ...qualityFlags, ...reportFlag }),
  async (flags, terminal, plan, pool) => {
    if (flags.report) plan.writes(flags.report, 'the report');
    const { mesh, cad, seconds } = await readInputs(flags, terminal, pool);
    const report = await check(mesh, { ...flags, cad, pool, onProgress: terminal.onProgress, onNote: terminal.onNote });
    report.seconds = { read: seconds, ...report.seconds };
    await writeReport(flags.report, terminal, async () => {
      const { checkPage } = await import('../src/report/html/mesh.js');
      return checkPage(report, mesh, { ...flags, cad, notes: terminal.notes });
    });
    const good = report.valid && report.belowMinQuality === 0;
    terminal.finish(report, () => checkText(report, flags.mesh, flags.minQuality), good);
  },
);
