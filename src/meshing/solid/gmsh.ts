/** Runs Gmsh as a separate program, in a folder of its own, where every file has a name that we chose. */
import { rmSync } from 'node:fs';
import { mkdtemp, readFile, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { CamberError } from '../../base/errors.js';
import { untilExit } from '../../base/output-file.js';
import { findProgram, programNames, startProgram } from '../../base/programs.js';
import type { Listener } from '../../base/progress.js';
import { formatList } from '../../base/wording.js';
import type { CadFile } from '../../cad/model/model.js';
import { readMesh } from '../../formats/mesh-files.js';
import type { Mesh } from '../../mesh/mesh.js';

export interface GmshOptions extends Listener {
  /** The seconds that each run of Gmsh may take: 600 unless given. */
  timeLimit?: number;
}

/** Gmsh ran, and could not mesh the geometry. Other sizes may help. */
export class GmshFailure extends CamberError {}

const EXTENSIONS = { STEP: 'step', IGES: 'iges', BREP: 'brep' };

export const nameOfModel = ({ format }: CadFile): string => `model.${EXTENSIONS[format]}`;

/** The file to which a script may add lines. */
export const PRINTED = 'printed.txt';

const PLAIN_WORDS: [RegExp, string][] = [
  [
    /overlapping facets|PLC Error|intersect/i,
    'its triangles cross, where walls are nearer to each other than the cells are large',
  ],
  [
    /recover|1D mesh|no elements in (surface|volume)|invalid.*surface/i,
    'a face or the volume could not be filled with cells',
  ],
  [/periodic|counterpart|correspond/i, 'the periodic sides are not made of the same edges'],
  [/fragments/i, 'the solids could not be joined where they touch'],
  [/boolean|difference|intersection/i, 'the bodies could not be cut out of the far field'],
  [/could not (read|create)|unknown (volume|opencascade)|no solid/i, 'it found no closed solid in the file'],
  [/opencascade support|with opencascade/i, 'this build of Gmsh lacks OpenCascade'],
];

export async function runGmsh(
  file: CadFile,
  script: string,
  dimension: 2 | 3,
  { timeLimit = 600, signal }: GmshOptions,
): Promise<{ mesh: Mesh; printed: string }> {
  const program = findGmsh(file);
  const folder = await mkdtemp(join(tmpdir(), 'camber-gmsh-'));
  let stop = (): unknown => undefined;
  const cleanUp = untilExit(() => {
    stop();
    rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  });
  try {
    await writeFile(join(folder, nameOfModel(file)), file.bytes);
    await writeFile(join(folder, 'script.geo'), script);
    await writeFile(join(folder, PRINTED), '');
    const flags = ['script.geo', `-${dimension}`, '-format', 'msh41', '-v', '2', '-o', 'mesh.msh'];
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
        `${file.name}: Gmsh was stopped at its time limit of ${timeLimit} s. Choose larger sizes, or raise --time-limit.`,
      );
    const errors = [
      ...log.matchAll(
        /^\W*(?:1m\W*31m)?Error\s*: (?!-|Mesh generation error|\s*\d+ (?:warning|error)|Check the)([ -~]*)/gm,
      ),
    ].map(([, text]) => text);
    if (ending !== 0 || errors.length > 0) throw new GmshFailure(describeFailure(file, errors, ending));
    const mesh = await readMesh(join(folder, 'mesh.msh')).catch(() => {
      throw new GmshFailure(`${file.name}: Gmsh wrote no mesh. Check that the file holds a closed solid.`);
    });
    return { mesh, printed: await readFile(join(folder, PRINTED), 'latin1') };
  } catch (error) {
    signal?.throwIfAborted();
    const { syscall, code } = error as NodeJS.ErrnoException;
    if (!syscall?.startsWith('spawn')) throw error;
    throw new CamberError(
      `${file.name}: meshing a solid needs Gmsh, and ${program} cannot be run (${code}). Install it again.`,
    );
  } finally {
    signal?.removeEventListener('abort', stop);
    cleanUp();
  }
}

function findGmsh({ name }: CadFile): string {
  const chosen = process.env.CAMBER_GMSH;
  const path = findProgram(programNames(chosen || 'gmsh'));
  if (path) return path;
  throw new CamberError(
    chosen
      ? `${name}: meshing a solid needs Gmsh, and there is no ${chosen}. Correct CAMBER_GMSH, or unset it.`
      : `${name}: meshing a solid needs Gmsh, which is not on the PATH. Install it with "apt install gmsh", "brew install gmsh", "pip install gmsh" or "conda install -c conda-forge gmsh", or set CAMBER_GMSH to its path. Or mesh the solid elsewhere, and run "camber layers".`,
  );
}

function describeFailure({ name }: CadFile, errors: string[], ending: number | string | null): string {
  const cause = PLAIN_WORDS.find(([pattern]) => errors.some((error) => pattern.test(error)))?.[1];
  const own = errors.length > 0 ? `It said: ${formatList([...new Set(errors)], 3, '; ')}` : `It ended with ${ending}`;
  return `${name}: Gmsh could not mesh this${cause ? `: ${cause}` : ''}. ${own}. Try a smaller --wall-size or a larger --per-circle, or mend the geometry.`;
}
