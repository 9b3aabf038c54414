/** Makes a mesh and the options of its writer what a solver takes. */
import { sharedCopy } from '../../base/arrays.js';
import { CamberError } from '../../base/errors.js';
import { formatExtension } from '../../base/input-file.js';
import type { Listener } from '../../base/progress.js';
import { counted, formatNumber, quotePath } from '../../base/wording.js';
import { planeNormal } from '../../mesh/measure.js';
import type { Mesh } from '../../mesh/mesh.js';
import { mirroring, orient } from '../../mesh/topology/orientation.js';
import type { WriteOptions } from '../format.js';
import { formatToWrite } from '../mesh-files.js';
import { demandNamedBoundary, withFacesFor } from './faces.js';
import { withOneCellGroup } from './groups.js';
import { refusal, type Solver, type Voice } from './solver.js';
import { needsOf, solverOf } from './solvers.js';

/** A plane that is tilted by less than this keeps its lengths to twelve digits when z is dropped. */
const LEVEL = 1e-6;

/** As `settleOptions`, for a command that is about to start work. It refuses at once what the solver will not take. */
export function settleBeforeWork<Options extends WriteOptions>(
  path: string,
  mesh: Mesh,
  order: number,
  given: Options,
): Options {
  const options = settleOptions(path, mesh, order, given);
  if (given.for) meshFor(solverOf(given.for), path, mesh, {});
  return options;
}

/** The options with which a mesh like this one, at the given order, will be written. */
export function settleOptions<Options extends WriteOptions>(
  path: string,
  mesh: Mesh,
  order: number,
  given: Options,
): Options {
  const format = formatToWrite(path);
  const options = writerOptions(path, order, given);
  const serendipity =
    needsOf(mesh, order, given).serendipity || (order === 2 && Boolean(format.demandsSerendipity?.(mesh, options)));
  if (serendipity && !format.holdsSerendipity)
    throw new CamberError(
      `${path}: Camber does not write serendipity elements in this format. Write .msh, .inp, .exo, .cgns or .vtu, or leave out --serendipity.`,
    );
  return { ...options, serendipity };
}

/** What can be settled, or refused, before there is a mesh. */
export function writerOptions<Options extends WriteOptions>(path: string, order: number, given: Options): Options {
  const solver = given.for && solverOf(given.for);
  if (solver && !solver.extensions.includes(formatExtension(path)))
    throw new CamberError(
      `${path}: ${solver.title} reads ${solver.extensions.join(' or ')} files. Give the output that extension.`,
    );
  for (const [option, value] of Object.entries(solver?.options ?? {})) {
    if ((given[option as keyof WriteOptions] ?? value) === value || (option === 'serendipity' && order === 1)) continue;
    // Trixi.jl builds the same cell from either kind of quadrilateral, and gets a serendipity cell with all its nodes.
    if (option === 'serendipity' && given.for === 'trixi') continue;
    const flag = option.replace(/[A-Z]/, (capital) => `-${capital.toLowerCase()}`);
    throw new CamberError(`${solver?.title} cannot read what --${flag} would give. Leave that out.`);
  }
  return { ...given, ...solver?.options };
}

/** With its cells the right way out, and its elements and groups as the solver needs them. No cell changes its shape. */
export function meshFor(solver: Solver, path: string, given: Mesh, { onNote }: Listener): Mesh {
  const voice: Voice = {
    path,
    tell: onNote,
    note: (message) => onNote?.(`${solver.title} ${message}`),
    refuse(cause) {
      throw refusal(solver, cause);
    },
  };
  let { mesh, turned } = orient(given);
  if (turned > 0)
    onNote?.(`Of the cells, ${counted(turned, 'was', 'were')} listed ${mirroring(mesh)}, and turned round.`);
  if (/\.gz$/i.test(path)) voice.note(`should get the file unpacked, so first run: gunzip ${quotePath(path)}`);
  if (solver.faces) mesh = withFacesFor(mesh, solver.faces, voice);
  if (solver.plane && mesh.dimension === 2) mesh = inPlane(mesh, solver.plane, voice);
  if (solver.namesBoundary) demandNamedBoundary(mesh, voice);
  if (solver.cellGroup) mesh = withOneCellGroup(mesh, solver.cellGroup === true ? undefined : solver.cellGroup, voice);
  return solver.adapt?.(mesh, voice) ?? mesh;
}

/** Some readers drop z without a word, and others take any z but 0 for a surface in space. */
function inPlane(mesh: Mesh, takes: NonNullable<Solver['plane']>, voice: Voice): Mesh {
  const normal = planeNormal(mesh);
  if (!normal || Math.hypot(normal[0], normal[1]) > LEVEL)
    return takes === 'only'
      ? voice.refuse('it drops z in 2D, and the mesh does not lie in a plane of constant z. Turn it into the x-y plane')
      : mesh;
  const height = mesh.points.find((value, at) => at % 3 === 2 && value !== 0);
  if (height === undefined) return mesh;
  voice.note(`takes a planar mesh at z = 0, so it was moved there from z = ${formatNumber(height)}.`);
  return { ...mesh, points: sharedCopy(mesh.points.map((value, at) => (at % 3 === 2 ? 0 : value))) };
}
