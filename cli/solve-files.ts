/** The names of all that `solve` writes. */
import { existsSync, readFileSync } from 'node:fs';
import { CamberError } from '../src/base/errors.js';
import type { FilePlan } from '../src/base/file-plan.js';
import { formatExtension } from '../src/base/input-file.js';
import { writeOutput } from '../src/base/output-file.js';
import { ONE_RANK, type Ranks } from '../src/parallel/ranks.js';
import type { Case } from '../src/simulation/case/case.js';
import { modelOf } from '../src/simulation/models/models.js';

export interface ResultFiles {
  fields: string;
  table: string;
}

interface Flags extends Partial<Record<'output' | 'csv' | 'save' | 'resume' | 'report', string>> {
  case: string;
}

export class SolveFiles {
  readonly last: ResultFiles;
  /** In a polar, those of each angle but the last. */
  readonly angles: ResultFiles[] = [];
  private readonly stem: string;

  constructor(
    private readonly plan: FilePlan,
    private readonly flags: Flags,
  ) {
    const { output: fields = `${flags.case.replace(/\.toml$/i, '')}.vtu`, save, resume, report } = flags;
    if (formatExtension(fields) !== '.vtu')
      throw new CamberError(`${fields}: fields are written as VTU. Give a name that ends in .vtu.`);
    this.stem = fields.replace(/\.vtu(\.gz)?$/i, '');
    this.last = { fields, table: flags.csv ?? `${this.stem}.csv` };
    if (resume) plan.reads(resume);
    // A missing case is the fault to report, and not the folder of an output that was named after it.
    if (!flags.output && !existsSync(flags.case)) return;
    plan.writes(fields, 'the fields');
    plan.writes(this.last.table, 'the table');
    if (save !== undefined) plan.writes(save, 'the saved solution', resume);
    if (report) plan.writes(report, 'the report');
  }

  /** An angle that comes again, as in a sweep up and down, is told apart by a count. */
  planAngles(flowCase: Case): void {
    const angles = (modelOf(flowCase).polar?.(flowCase) ?? []).slice(0, -1).map(({ alpha }) => alpha);
    for (const [k, alpha] of angles.entries()) {
      const count = angles.slice(0, k + 1).filter((own) => own === alpha).length;
      const stem = `${this.stem}.alpha${alpha}${count > 1 ? `_${count}` : ''}`;
      const files = { fields: `${stem}.vtu`, table: `${stem}.csv` };
      this.plan.writes(files.fields, `the fields at ${alpha}°`);
      this.plan.writes(files.table, `the table at ${alpha}°`);
      this.angles.push(files);
    }
  }

  /** A resumed run records traces from the saved time on. So the file of those before it is copied to a name that nothing has yet. */
  async keepEarlierTraces(
    { settings }: Case,
    onNote: (message: string) => void,
    ranks: Ranks = ONE_RANK,
  ): Promise<void> {
    const { table } = this.last;
    const hasTraces = 'receivers' in settings && Array.isArray(settings.receivers) && settings.receivers.length > 0;
    if (!this.flags.resume || !hasTraces || ranks.rank > 0 || !existsSync(table)) return;
    const copy = this.plan.writesAnew(`${table.replace(/\.csv$/i, '')}.earlier`, '.csv', 'the earlier traces');
    await writeOutput(copy, [readFileSync(table)]);
    onNote(`The traces that were in ${table} are kept in ${copy}.`);
  }

  /** Without --save, an interrupt saves under a name that nothing has yet. The first rank writes, and so chooses. */
  planInterrupt(ranks: Ranks = ONE_RANK): string | undefined {
    if (this.flags.save) return undefined;
    return ranks.gather(this.plan.writesAnew(this.stem, '.camber', 'the state at an interrupt'))[0];
  }
}
