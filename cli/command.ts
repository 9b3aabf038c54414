/** What the commands have in common. */

import { existsSync, statSync } from 'node:fs';
import type { ArgumentsCamelCase, Argv, CommandModule } from 'yargs';
import { startReadingCad } from '../src/association/geometry-files.js';
import { CamberError } from '../src/base/errors.js';
import { FilePlan } from '../src/base/file-plan.js';
import { watchInputs } from '../src/base/input-file.js';
import { validateThreads } from '../src/base/options.js';
import type { Cad } from '../src/cad/model/model.js';
import { UNITS, type Unit } from '../src/cad/units.js';
import { SOLVER_NAMES, type SolverName } from '../src/formats/format.js';
import { formatToWrite, isWritten, readMesh } from '../src/formats/mesh-files.js';
import { solverOf } from '../src/formats/solvers/solvers.js';
import type { Mesh } from '../src/mesh/mesh.js';
import { type Pool, withPool } from '../src/parallel/pool.js';
import { favourShortRuns } from './engine.js';
import { leaveRanks, refuseRanks } from './ranks.js';
import { Terminal } from './terminal.js';

export interface Common {
  json: boolean;
  threads: number | undefined;
}

export function command<Flags extends Common>(
  usage: string,
  describe: string,
  builder: (yargs: Argv<Common>) => Argv<Flags>,
  run: (flags: ArgumentsCamelCase<Flags>, terminal: Terminal, plan: FilePlan, pool: Pool) => Promise<void>,
): CommandModule<Common, Flags> {
  const handler = async (flags: ArgumentsCamelCase<Flags>): Promise<void> => {
    refuseRanks(usage.split(' ')[0]);
    const terminal = new Terminal(flags.json);
    const plan = new FilePlan();
    watchInputs(plan.reads);
    validateThreads(flags.threads);
    await withPool(flags, (pool) => run(flags, terminal, plan, pool)).finally(() => terminal.close());
    leaveRanks();
  };
  return { command: usage, describe, builder, handler };
}

/** A flag that is given twice counts as its last value. */
export const last = <Value>(value: Value | Value[]): Value => [value].flat().at(-1) as Value;

export const textFlag = (describe: string) =>
  ({ type: 'string', requiresArg: true, describe, coerce: last<string> }) as const;

export const listFlag = (describe: string) =>
  ({
    ...textFlag(describe),
    coerce: (lists: string | string[]): string[] => [lists].flat().flatMap((list) => list.split(',')),
  }) as const;

export function numberFlag(describe: string) {
  const coerce = (given: string | string[]): number => {
    const value = Number(last(given));
    if (!Number.isFinite(value) || last(given) === '') throw new CamberError(`"${last(given)}" is not a number`);
    return value;
  };
  return { type: 'string', requiresArg: true, describe, coerce } as const;
}

export const cadFlags = {
  cad: {
    type: 'string',
    array: true,
    requiresArg: true,
    describe:
      'STEP, IGES, BREP, surface mesh (.stl and others), geometry (.toml) or airfoil (.dat) file; repeat it for several',
  },
  'cad-scale': numberFlag("Factor from the CAD's lengths (mm, if imported) to the mesh's [default: recognised]"),
  snap: numberFlag('How far a vertex may be from the CAD and still move onto it [default: judged from the mesh]'),
} as const;

export const qualityFlags = {
  degrees: {
    ...textFlag('Solution degrees of the regularity table [default: 0,1,2]'),
    coerce: (list: string | string[]): number[] => last(list).split(',').map(Number),
  },
  'min-quality': numberFlag('Quality that every cell should have; exit 1 if one does not'),
  'worst-cells': numberFlag('How many of the worst cells to list [default: 10]'),
} as const;

export const readFlags = {
  agglomerate: numberFlag('For a structured grid: make each block of this many cells a side one cell of this order'),
} as const;

export const featureAngleFlag = {
  'feature-angle': numberFlag('Without exact CAD: keep folds of this many degrees or more sharp [default: 65]'),
} as const;

export const periodicFlag = {
  periodic: {
    ...textFlag('Two boundary groups that are periodic images, as in left,right; repeat it for several pairs'),
    coerce: (pairs: string | string[]): string[][] =>
      [pairs].flat().map((pair) => pair.split(',').map((name) => name.trim())),
  },
} as const;

export const hexahedraFlag = {
  hexahedra: { type: 'boolean', describe: 'Split tetrahedra and prisms into hexahedra; layers keep their heights' },
} as const;

export const unitFlag = (describe: string) => ({ ...textFlag(describe), choices: UNITS, coerce: last<Unit> }) as const;

export const layerFlags = {
  walls: listFlag('Groups that count as walls, with commas [default: by their type, name and shape]'),
  fluid: listFlag('Regions that get layers, with commas [default: those typed or called fluid, or else all]'),
  layers: numberFlag('Number of boundary layers on the walls [default: from the first height and the growth]'),
  'first-height': numberFlag('Height of the cells on the walls'),
  growth: numberFlag('Ratio of the heights of two layers [default: 1.2]'),
  'y-plus': numberFlag('In place of --first-height: that height in wall units, on a turbulent flat plate'),
  reynolds: numberFlag('The Reynolds number for --y-plus'),
  length: numberFlag("The length in that Reynolds number, in the mesh's units [default: 1]"),
} as const;

export const caseFlags = {
  set: {
    ...textFlag('Override a key of the case file, as in freestream.alpha=2; repeat it for several'),
    coerce: (overrides: string | string[]): string[] => [overrides].flat(),
  },
  ...readFlags,
} as const;

export const reportFlag = { report: textFlag('Write a report, as one HTML file') } as const;

export const writeFlags = {
  binary: { type: 'boolean', describe: 'Write binary instead of text' },
  'msh-version': {
    ...textFlag('MSH version to write [default: 4.1]'),
    choices: ['4.1', '2.2'],
    coerce: last<'4.1' | '2.2'>,
  },
  renumber: { type: 'boolean', describe: 'Number nodes, elements and groups from 1 without gaps' },
  serendipity: { type: 'boolean', describe: 'At order 2: 8-node quadrilaterals, 15-node prisms and 20-node hexahedra' },
  for: {
    ...textFlag('The solver that is to read the mesh; it chooses the format and its options'),
    choices: SOLVER_NAMES,
    coerce: last<SolverName>,
  },
} as const;

export function planMeshOutput(plan: FilePlan, path: string): void {
  formatToWrite(path);
  plan.writes(path, 'the mesh');
}

/** Plans the files of a command that makes one mesh from another. Unless named, the output is NAME.`suffix`.EXTENSION. */
export function meshFiles(
  plan: FilePlan,
  flags: { mesh: string; cad?: string[]; output?: string; for?: SolverName; report?: string },
  suffix: string,
): { input: string; cad: string[]; output: string } {
  const { mesh: input, cad = [], report } = flags;
  const [, stem, own = '', packing = ''] = /^(.*?)(\.\w+)??(\.gz)?$/is.exec(input) as string[];
  const extension = flags.for ? solverOf(flags.for).extensions[0] : isWritten(input) ? own + packing : '.msh';
  const { output = `${stem}.${suffix}${extension}` } = flags;
  for (const path of [input, ...cad]) plan.reads(path);
  // A missing input is the fault to report, and not the folder of an output that was named after it.
  if (flags.output || existsSync(input)) planMeshOutput(plan, output);
  if (report) plan.writes(report, 'the report');
  return { input, cad, output };
}

/** The work on a mesh file of this many bytes is worth starting the workers for. */
const LARGE_FILE = 1e6;

/** Reads the mesh while the CAD is being imported, and the workers start. */
export async function readInputs(
  { mesh: path, cad: cadPaths, agglomerate }: { mesh: string; cad?: string[]; agglomerate?: number },
  terminal: Terminal,
  pool: Pool,
): Promise<{ mesh: Mesh; cad?: Promise<Cad>; seconds: number }> {
  favourShortRuns();
  if (existsSync(path) && statSync(path).size > LARGE_FILE) pool.wake();
  const started = cadPaths && (await startReadingCad(cadPaths, terminal));
  const began = performance.now();
  terminal.onProgress('read', 0);
  return {
    mesh: await readMesh(path, { agglomerate, onNote: terminal.onNote }),
    cad: started?.model,
    seconds: (performance.now() - began) / 1000,
  };
}
