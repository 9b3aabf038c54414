/** Finding and running other programs. */
import { type ChildProcess, type SpawnOptions, spawn, spawnSync } from 'node:child_process';
import { statSync } from 'node:fs';
import { basename, delimiter, dirname, resolve } from 'node:path';
import { CamberError } from './errors.js';

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** The first file of one of these names, in the first folder of the PATH that has any. A name with a folder is a path. */
export function findProgram(names: string[]): string | undefined {
  const folders = (process.env.PATH ?? '').split(delimiter).map((folder) => folder.replace(/^"(.*)"$/, '$1'));
  const searched = names.every((name) => basename(name) === name) ? folders.filter(Boolean) : ['.'];
  return searched.flatMap((folder) => names.map((name) => resolve(folder, name))).find(isFile);
}

/** The names that a program's file may have on this system. */
export const programNames = (name: string): string[] =>
  process.platform === 'win32' && !/\.(exe|bat|cmd)$/i.test(name)
    ? ['.exe', '.bat', '.cmd'].map((own) => name + own)
    : [name];

/**
 * Starts a program, and gives what kills it. The `words` must be plain ones, since only Windows's shell can run a batch file.
 * That shell finds the file on its PATH, so that it never reads the folder's name. The folder above is there too, because
 * pip's batch files call the `python` that lies in one of the two.
 * @internal
 */
export function startProgram(
  path: string,
  words: string[],
  options: SpawnOptions,
): { child: ChildProcess; kill(): void } {
  if (process.platform !== 'win32' || !/\.(bat|cmd)$/i.test(path)) {
    const child = spawn(path, words, options);
    return { child, kill: () => child.kill('SIGKILL') };
  }
  if (!/^[\w.-]+$/.test(basename(path)))
    throw new CamberError(`${path}: a batch file is run only if its name is of letters, digits and dashes. Rename it.`);
  const env = { ...options.env, PATH: [dirname(path), dirname(dirname(path)), process.env.PATH].join(delimiter) };
  const child = spawn(process.env.ComSpec ?? 'cmd.exe', ['/d', '/c', basename(path), ...words], { ...options, env });
  // Killing the shell alone would leave what it has started.
  const kill = (): void => {
    if (child.pid && child.exitCode === null)
      spawnSync('taskkill', ['/pid', String(child.pid), '/t', '/f'], { stdio: 'ignore' });
    child.kill();
  };
  return { child, kill };
}
