/** A launcher that leaves no known trace in the environment still shows itself: it starts one command several times at once. */
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { hostname, tmpdir } from 'node:os';
import { join } from 'node:path';
import { CamberError } from '../src/base/errors.js';

/** The first copy writes its process number to a file that is named after the command. One that was killed leaves it behind. */
export function refuseCopies(): void {
  if (process.env.CAMBER_MPI === 'off') return;
  const key = createHash('sha256').update(JSON.stringify([hostname(), process.cwd(), process.argv.slice(2)]));
  const path = join(tmpdir(), `camber-solve-${key.digest('hex').slice(0, 32)}`);
  if (!claim(path) && isHeld(path))
    throw new CamberError(
      `This very command is running already, and both would write the same files. If an MPI launcher started them, Camber does not know it: use the mpiexec of your MPI. If it is not running, delete ${path}.`,
    );
}

/** False too where there is no temporary folder. Then there is no telling, and the run goes on. */
function claim(path: string): boolean {
  try {
    writeFileSync(path, String(process.pid), { flag: 'wx' });
    process.on('exit', () => rmSync(path, { force: true }));
    return true;
  } catch {
    return false;
  }
}

function isHeld(path: string): boolean {
  try {
    const holder = readFileSync(path, 'utf8');
    // It is empty only while its holder is writing it.
    if (holder === '') return Date.now() - statSync(path).mtimeMs < 5000;
    if (Number(holder) !== process.pid && isRunning(Number(holder))) return true;
    rmSync(path);
    return !claim(path) && existsSync(path);
  } catch {
    return false;
  }
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}
