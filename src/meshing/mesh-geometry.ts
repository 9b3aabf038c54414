/** From geometry of any kind to a finished mesh: what `camber mesh` does. */

import { CamberError } from '../base/errors.js';
import { demand } from '../base/options.js';
import { formatNumber } from '../base/wording.js';
import { type Cad, wholeModel } from '../cad/model/model.js';
import { type MeshSize, sizeOf } from '../checking/report.js';
import { type CurveReport, curve, curveToFitted } from '../curving/curve.js';
import type { CurveOptions } from '../curving/options.js';
import { connectAsListed } from '../fitted/connect.js';
import type { ConnectedMesh } from '../fitted/fitted.js';
import { orderAsked, solverOf } from '../formats/solvers/solvers.js';
import { groupLabel, type Mesh } from '../mesh/mesh.js';
import { AXES } from '../mesh/plain-names.js';
import { withPool } from '../parallel/pool.js';
import { domainOf, isMeshedDirectly, meshDirectly } from './generate.js';
import { addLayers } from './layers/layers.js';
import type { WantedLayers } from './layers/measure.js';
import { type LayerReport, measureLayers } from './layers/measure.js';
import type { LayerSpacing } from './layers/options.js';
import { firstHeightOf } from './layers/options.js';
import { leastAngle } from './least-angle.js';
import { validateMeshOptions } from './options.js';
import { GmshFailure } from './solid/gmsh.js';
import { type Attempt, type SolidOptions, surveySolid } from './solid/solid.js';
import { wallSides } from './walls/sides.js';

export interface MeshGeometryOptions
  extends SolidOptions,
    Pick<CurveOptions, 'cadScale' | 'threads' | 'serendipity' | 'for'> {
  /** The order of the geometry. Unless given it is 1, or the only one that the solver takes. */
  order?: number;
}

/** It has the fields of `CurveReport` if an order was given, or layers were put on a solid. */
export interface MeshGeometryReport extends MeshSize, Partial<Omit<CurveReport, keyof MeshSize>> {
  /** In degrees, among the straight triangles; null if there are none. */
  leastAngle: number | null;
  groups: string[];
  layers?: LayerReport;
}

export interface MeshGeometryResult {
  mesh: Mesh;
  report: MeshGeometryReport;
}

interface Made {
  linear: Mesh;
  mesh: Mesh;
  report?: CurveReport;
  layers?: LayerReport;
}

/** Where a solid's mesh fails, these follow in turn. */
const ATTEMPTS: Attempt[] = [
  { fineness: 1, adapts: false },
  { fineness: 1, adapts: true },
  { fineness: 1.4, adapts: false },
  { fineness: 2, adapts: true },
];

/** More than any mesh has faces. */
const FAULTS_OF_INVALID = 2 ** 31;

export async function meshGeometry(cad: Cad, given: MeshGeometryOptions = {}): Promise<MeshGeometryResult> {
  // A mesh for a solver is always proved, which takes an order.
  const asked = { ...given, order: orderAsked(given) ?? (given.for && 1) };
  validateMeshOptions(asked);
  const { cadScale = 1, timeLimit = 1, symmetry } = asked;
  demand(cadScale > 0 && cadScale < Infinity, 'The CAD scale must be a positive number', cadScale);
  demand(timeLimit > 0, 'The time limit must be a positive number of seconds', timeLimit);
  demand(!symmetry || AXES.includes(symmetry), 'The symmetry must be x, y or z', symmetry);
  const scaled = wholeModel(cad, cadScale);
  asked.onProgress?.('mesh', 0);
  const { linear, mesh, report, layers } = isMeshedDirectly(scaled, asked)
    ? await direct(scaled, asked)
    : await solid(cad, { ...asked, cadScale });
  return {
    mesh,
    report: {
      ...(report ?? sizeOf(mesh)),
      leastAngle: leastAngle(linear),
      groups: mesh.groups.map(groupLabel),
      layers,
    },
  };
}

async function direct(bodies: Cad, asked: MeshGeometryOptions): Promise<Made> {
  if (asked.symmetry)
    throw new CamberError(`${bodies.name}: --symmetry is for 3D solids. Draw the half that you want.`);
  const takesTriangles = !asked.for || solverOf(asked.for).orders.triangle || !solverOf(asked.for).orders.quadrilateral;
  const { cad, options } = domainOf(bodies, {
    ...asked,
    quadrilaterals: asked.quadrilaterals ?? (!takesTriangles || undefined),
  });
  const { mesh: linear, layers: wanted } = meshDirectly(cad, options);
  if (asked.order === undefined)
    return { linear, mesh: linear, layers: wanted && layersOf(connectAsListed(linear), wanted) };
  const { known, report } = await curveToFitted(linear, { ...asked, cad, cadScale: 1 });
  return { linear, mesh: known.mesh, report, layers: wanted && layersOf(known, wanted) };
}

function layersOf(known: ConnectedMesh, wanted: WantedLayers & Pick<LayerSpacing, 'walls'>): LayerReport {
  return measureLayers(known, wallSides(known, wanted), wanted);
}

async function solid(cad: Cad, asked: MeshGeometryOptions & { cadScale: number }): Promise<Made> {
  const { grid, quadrilaterals, grading, cadScale, onNote } = asked;
  if (grid || quadrilaterals)
    throw new CamberError(
      `${cad.name}: a solid gets tetrahedra and prisms. --grid and --quadrilaterals are for planar geometry.`,
    );
  if (grading) onNote?.("The grading is not used: in a solid, sizes grow evenly from the walls' to the largest.");
  const mesher = await surveySolid(cad, asked, cadScale);
  const best = await withPool(asked, (pool) => bestOf((how) => attempt(mesher, how, { ...asked, cad, pool })));
  if (best.fineness > 1)
    onNote?.(
      `The walls are meshed ${formatNumber(best.fineness)} times finer than asked, since the coarser mesh did not fit them.`,
    );
  for (const note of best.notes) onNote?.(note);
  return best;
}

/** Its notes are held back, since only those of the best attempt are told. */
type Attempted = Made & { notes: string[]; fineness: number };

async function attempt(
  mesher: Awaited<ReturnType<typeof surveySolid>>,
  how: Attempt,
  asked: MeshGeometryOptions & Pick<CurveOptions, 'cad' | 'pool'>,
): Promise<Attempted> {
  asked.onProgress?.('mesh', 0);
  const notes: string[] = [];
  const options = {
    ...asked,
    walls: mesher.walls,
    order: asked.order ?? 1,
    onNote: (note: string) => notes.push(note),
  };
  const linear = await mesher.mesh(how, options);
  const made = { linear, notes, fineness: how.fineness };
  if (!(asked.layers ?? firstHeightOf(asked)))
    return { ...made, ...(asked.order ? await curve(linear, { ...options, split: true }) : { mesh: linear }) };
  const { mesh, report } = await addLayers(linear, options);
  return { ...made, mesh, report, layers: report.layers };
}

/** A valid mesh is better than any other. Of two, the better has fewer faces off the CAD. */
function faultsOf({ report }: Made): number {
  if (!report) return 0;
  return (report.valid ? 0 : FAULTS_OF_INVALID) + report.straightened.faces + report.cad.offCad.length;
}

/** The first attempt without a fault, or else the one with the fewest. */
async function bestOf(make: (how: Attempt) => Promise<Attempted>): Promise<Attempted> {
  let best: Attempted | undefined;
  let failure: GmshFailure | undefined;
  for (const how of ATTEMPTS) {
    try {
      const made = await make(how);
      if (!best || faultsOf(made) < faultsOf(best)) best = made;
      if (faultsOf(best) === 0) break;
    } catch (error) {
      if (!(error instanceof GmshFailure)) throw error;
      failure ??= error;
    }
  }
  if (!best) throw failure;
  return best;
}
