/** The product as a user gets it. */
import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { inProject } from './command.js';

export const runIn = (cwd, program, ...words) =>
  execFileSync(program, words, {
    cwd,
    encoding: 'utf8',
    stdio: 'pipe',
    env: { ...process.env, CAMBER_CACHE: join(cwd, 'cache') },
  });

/** Packing builds, so it is done on a copy: other tests are running the build in the project itself. */
export function copyProject(copy) {
  for (const file of runIn(inProject(''), 'git', 'ls-files', '-co', '--exclude-standard').trim().split('\n'))
    if (existsSync(inProject(file))) cpSync(inProject(file), join(copy, file));
  runIn(copy, 'git', 'init', '-q');
  runIn(copy, 'git', 'add', '-A');
  runIn(copy, 'git', '-c', 'user.name=test', '-c', 'user.email=test@example.com', 'commit', '-qm', 'Copy');
  symlinkSync(inProject('node_modules'), join(copy, 'node_modules'));
  return copy;
}

export const pack = (copy) => join(copy, runIn(copy, 'npm', 'pack', '--silent').trim().split('\n').at(-1));

export function install(home, origin, ...flags) {
  mkdirSync(home);
  writeFileSync(join(home, 'package.json'), '{ "type": "module" }');
  runIn(home, 'npm', 'install', '--prefer-offline', '--no-audit', ...flags, origin);
}
