#!/usr/bin/env node
import { createRequire } from 'node:module';
import type { CommandModule } from 'yargs';
import yargs from 'yargs/yargs';
import { CamberError } from '../src/base/errors.js';
import { numberFlag } from './command.js';
import { Interruption } from './interrupts.js';
import { failOnRanks } from './ranks.js';
import { printable } from './terminal.js';

const words = process.argv.slice(2);

function stop(error: unknown): never {
  if (process.env.CAMBER_DEBUG) console.error(error);
  const cause = error instanceof Error ? error.message.split('\n')[0] : String(error);
  const outOfMemory = /allocation failed|Invalid (typed )?array (buffer )?length|out of memory/i.test(cause);
  const message =
    error instanceof CamberError || error instanceof Interruption
      ? error.message
      : outOfMemory
        ? `There is not enough memory (${cause}). Use a lower order, a smaller mesh or a larger machine.`
        : `Internal error: ${cause}. This is a fault in Camber; CAMBER_DEBUG=1 shows the details to report.`;
  const tell = (): void => {
    process.stderr.write(`camber: ${printable(message)}\n`);
    if (words.includes('--json')) process.stdout.write(`${JSON.stringify({ error: message })}\n`);
  };
  return failOnRanks(tell, error instanceof Interruption ? error.status : 2);
}

process.on('uncaughtException', stop);
process.stdout.on('error', (error: NodeJS.ErrnoException) => (error.code === 'EPIPE' ? process.exit() : stop(error)));

/** Only the command that is named is loaded, so that small runs start fast. */
const COMMANDS: Record<string, () => Promise<unknown>> = {
  curve: async () => (await import('./curve.js')).curveCommand,
  check: async () => (await import('./check.js')).checkCommand,
  inspect: async () => (await import('./inspect.js')).inspectCommand,
  mesh: async () => (await import('./mesh.js')).meshCommand,
  layers: async () => (await import('./layers.js')).layersCommand,
  refine: async () => (await import('./refine.js')).refineCommand,
  remesh: async () => (await import('./remesh.js')).remeshCommand,
  extrude: async () => (await import('./extrude.js')).extrudeCommand,
  convert: async () => (await import('./convert.js')).convertCommand,
  solve: async () => (await import('./solve.js')).solveCommand,
  compare: async () => (await import('./compare.js')).compareCommand,
  study: async () => (await import('./study.js')).studyCommand,
};
const wanted = Object.hasOwn(COMMANDS, words[0]) ? [words[0]] : Object.keys(COMMANDS);
const commands = await Promise.all(wanted.map((name) => COMMANDS[name]()));

/**
 * yargs reads `--no-NAME` as false for a flag of any type, and would hand that to the command as its value. It calls this
 * before it coerces any value. Unknown names are left to `strict`.
 */
function refuseNegatedValues(): void {
  const { string: takeValues } = (parser as unknown as { getOptions(): { string: string[] } }).getOptions();
  const aliases = parser.parsed ? parser.parsed.aliases : {};
  for (const word of words.includes('--') ? words.slice(0, words.indexOf('--')) : words) {
    const name = /^--no-([^=]+)$/.exec(word)?.[1];
    const spellings = name ? [name, ...(Object.hasOwn(aliases, name) ? aliases[name] : [])] : [];
    if (spellings.some((spelling) => takeValues.includes(spelling)))
      stop(
        new CamberError(
          `${word} is not a flag: --${name} takes a value, so give one or leave it out. See "camber --help".`,
        ),
      );
  }
}

const parser = yargs(words);
// yargs lays out the help before each command, in case it has to print it with a failure. Ours point to it instead.
const internals = parser as unknown as { getInternalMethods(): { getUsageInstance(): { cacheHelpMessage(): void } } };
internals.getInternalMethods().getUsageInstance().cacheHelpMessage = () => undefined;
await parser
  .middleware(refuseNegatedValues, true)
  .scriptName('camber')
  .usage('$0 <command>\n\nCurves linear meshes against their CAD, and proves every cell valid.')
  .parserConfiguration({ 'greedy-arrays': false, 'dot-notation': false, 'parse-positional-numbers': false })
  .options({
    json: { type: 'boolean', default: false, describe: 'Print one JSON object instead of text' },
    threads: numberFlag('Threads to use [default: all]'),
  })
  .command(commands as CommandModule[])
  .demandCommand(1, 'Name a command')
  .recommendCommands()
  .strict()
  .locale('en')
  .alias('h', 'help')
  .version(createRequire(import.meta.url)('../../package.json').version)
  .epilogue('Exit status: 0 good; 1 finished, but the result falls short; 2 could not run.')
  .wrap(Math.min(120, process.stdout.columns ?? 120))
  .fail((message, error) =>
    stop(message ? new CamberError(`${message.replace(/[.?]$/, '')}. See "camber --help".`) : error),
  )
  .parseAsync()
  .catch(stop);
