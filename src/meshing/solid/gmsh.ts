/** Runs Gmsh as a separate program, in a folder of its own, where every file has a name that we chose. */
import { rmSync } from 'node:fs';
import { mkdtemp, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { CamberError } from '../../base/errors.js';
import { untilExit } from '../../base/output-file.js';
import { findProgram, programNames, startProgram } from '../../base/programs.js';
import type { Listener } from '../../base/progress.js';
import { readMesh } from '../../formats/mesh-files.js';
import type { Mesh } from '../../mesh/mesh.js';

export interface GmshOptions extends Listener {
  /** The seconds that OpenCascade may take to join the bodies, and Gmsh to fill them: 600 unless given. */
  timeLimit?: number;
}

export const DEFAULT_TIME_LIMIT = 600;

/** Gmsh ran, and could not fill the surface. */
export class GmshFailure extends Error {
  constructor(readonly complaints: string[]) {
    super(complaints.join('; '));
  }
}

/** `name` is that of the CAD file, for messages. The script finds the surface, a mesh file's text, in `surface.msh`. */
export async function runGmsh(
  name: string,
  { script, surface }: { script: string; surface: string },
  { timeLimit = DEFAULT_TIME_LIMIT, signal }: GmshOptions,
): Promise<Mesh> {
  const program = findGmsh(name);
  const folder = await mkdtemp(join(tmpdir(), 'camber-gmsh-'));
  let stop = (): unknown => undefined;
  const cleanUp = untilExit(() => {
    stop();
    rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  });
  try {
    await writeFile(join(folder, 'surface.msh'), surface);
    await writeFile(join(folder, 'script.geo'), script);
    const flags = ['script.geo', '-3', '-format', 'msh41', '-v', '2', '-o', 'mesh.msh'];
    // Its own home keeps the user's Gmsh options out of the run.
    const env = { ...process.env, GMSH_HOME: folder };
    const { child: gmsh, kill } = startProgram(program, flags, { cwd: folder, env, stdio: ['ignore', 'pipe', 'pipe'] });
    stop = kill;
    signal?.addEventListener('abort', kill);
    if (signal?.aborted) kill();
    let log = '';
    for (const stream of [gmsh.stdout, gmsh.stderr])
      stream?.on('data', (text) => (log = (log + text).slice(0, 1 << 20)));
    const ending = await new Promise<number | string | null>((resolve, reject) => {
      const timer = setTimeout(() => resolve('late'), 1000 * Math.min(timeLimit, 2e6)).unref();
      gmsh.on('error', reject).on('close', (status, killer) => {
        clearTimeout(timer);
        resolve(status ?? killer);
      });
    });
    if (ending === 'late')
      throw new CamberError(
        `${name}: Gmsh was stopped at its time limit of ${timeLimit} s. Choose larger sizes, or raise --time-limit.`,
      );
    const errors = [
      ...log.matchAll(
        /^\W*(?:1m\W*31m)?Error\s*: (?!-|Mesh generation error|\s*\d+ (?:warning|error)|Check the)([ -~]*)/gm,
      ),
    ].map(([, text]) => text);
    if (ending !== 0 || errors.length > 0)
      throw new GmshFailure(errors.length > 0 ? [...new Set(errors)] : [`it ended with ${ending}`]);
    return await readMesh(join(folder, 'mesh.msh')).catch(() => {
      throw new GmshFailure(['it wrote no mesh']);
    });
  } catch (error) {
    signal?.throwIfAborted();
    const { syscall, code } = error as NodeJS.ErrnoException;
    if (!syscall?.startsWith('spawn')) throw error;
    throw new CamberError(
      `${name}: meshing a solid needs Gmsh, and ${program} cannot be run (${code}). Install it again.`,
    );
  } finally {
    signal?.removeEventListener('abort', stop);
    cleanUp();
  }
}

export function findGmsh(name: string): string {
  const chosen = process.env.CAMBER_GMSH;
  const path = findProgram(programNames(chosen || 'gmsh'));
  if (path) return path;
  throw new CamberError(
    chosen
      ? `${name}: meshing a solid needs Gmsh, and there is no ${chosen}. Correct CAMBER_GMSH, or unset it.`
      : `${name}: meshing a solid needs Gmsh, which is not on the PATH. Install it with "apt install gmsh", "brew install gmsh", "pip install gmsh" or "conda install -c conda-forge gmsh", or set CAMBER_GMSH to its path. Or mesh the solid elsewhere, and run "camber layers".`,
  );
}
