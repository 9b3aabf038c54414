import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const inProject = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));
export const MAIN = inProject('dist/cli/main.js');

/** A text file of the project, whatever line endings the checkout gave it. */
export const textOf = (path) => readFileSync(inProject(path), 'utf8').replaceAll('\r\n', '\n');

/** The files in some of the project's folders, and in more folders that are listed as in PATH. */
export const filesIn = (folders, more = '') =>
  [...folders.map(inProject), ...more.split(delimiter).filter(Boolean)].flatMap((folder) =>
    readdirSync(folder).map((name) => join(folder, name)),
  );

/** Runs the built command. With `--json` among the words, `json` is what it printed. */
export function camber(words, options = {}) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [MAIN, ...words], { encoding: 'utf8', ...options });
  return { status, stdout, stderr, json: words.includes('--json') ? JSON.parse(stdout) : undefined };
}

/** The mesh and `--cad` words of a bundled sample. */
export const sample = (name) => [inProject(`meshes/${name}.msh`), '--cad', inProject(`geometry/${name}.step`)];
