/** From geometry of any kind to a finished mesh: what `camber mesh` does. */

import { CamberError } from '../base/errors.js';
import { demand } from '../base/options.js';
import { withoutRepeats } from '../base/progress.js';
import { type Cad, wholeModel } from '../cad/model/model.js';
import { scalingOf } from '../cad/units.js';
import { type MeshSize, sizeOf } from '../checking/report.js';
import { type CurveReport, curveFitted, curveToFitted, numberedAfter } from '../curving/curve.js';
import { type CurveOptions, resolveOptions } from '../curving/options.js';
import { assess } from '../curving/prepare.js';
import { connectAsListed } from '../fitted/connect.js';
import { orderAsked, solverOf } from '../formats/solvers/solvers.js';
import { meaningOf } from '../mesh/meanings.js';
import { groupLabel, type Mesh } from '../mesh/mesh.js';
import { AXES, withOnlyPlainGroups } from '../mesh/plain-names.js';
import { boundaryLabel } from '../mesh/topology/boundary.js';
import { subtract } from '../numerics/dense/vector.js';
import { withRun } from '../parallel/run.js';
import type { ShapeName } from '../reference/shapes.js';
import { isMeshedDirectly, meshDirectly } from './generate.js';
import { intoHexahedra } from './hexahedra/stage.js';
import { layersOn } from './layers/layers.js';
import type { LayerReport } from './layers/measure.js';
import { firstHeightOf } from './layers/options.js';
import { leastAngle } from './least-angle.js';
import { validateMeshOptions, withLength } from './options.js';
import type { SolidOptions } from './solid/domain.js';
import { meshSolid, type SolidMesh } from './solid/solid.js';
import { wallSides } from './walls/sides.js';

export interface MeshGeometryOptions
  extends SolidOptions,
    Pick<CurveOptions, 'cadScale' | 'threads' | 'serendipity' | 'for'> {
  /** The order of the geometry. Unless given it is 1, or the only one that the solver takes. */
  order?: number;
  /** Splits a solid's tetrahedra and prisms into hexahedra. Unless given, it does so for a solver that takes nothing else. */
  hexahedra?: boolean;
}

/** It has the fields of `CurveReport` if an order was given, or layers were put on a solid. */
export interface MeshGeometryReport extends MeshSize, Partial<Omit<CurveReport, keyof MeshSize>> {
  /** In degrees, among the straight triangles; null if there are none. */
  leastAngle: number | null;
  groups: string[];
  /** The pairs of groups that are linked, with the 4 × 4 matrix, row by row, that takes the first to the second. */
  periodic: { groups: string[]; transform: number[] }[];
  /** The symbols of the unit that the file states, and of the mesh's; null where none is known. */
  units: { file: string | null; mesh: string | null };
  /** In the mesh's unit, the sides of the box round the walls if the flow goes round them, and else round everything. */
  bodySize: number[];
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
  body: number[];
  isInterface?: SolidMesh['isInterface'];
}

export async function meshGeometry(cad: Cad, given: MeshGeometryOptions = {}): Promise<MeshGeometryResult> {
  // A mesh for a solver is always proved, which takes an order. So is one that is split.
  const ordered = { ...given, order: orderAsked(given) ?? (given.for || given.hexahedra ? 1 : undefined) };
  validateMeshOptions(ordered);
  const { timeLimit = 1, symmetry } = ordered;
  demand(timeLimit > 0, 'The time limit must be a positive number of seconds', timeLimit);
  demand(!symmetry || AXES.includes(symmetry), 'The symmetry must be x, y or z', symmetry);
  const scaling = scalingOf(cad, given);
  const asked = { ...withLength(ordered, scaling), cadScale: scaling.cadScale, onNote: withoutRepeats(given) };
  const scaled = wholeModel(cad, scaling.cadScale);
  asked.onProgress?.('mesh', 0);
  const made = isMeshedDirectly(scaled, asked) ? await direct(scaled, asked) : await solid(cad, asked);
  const { linear, report, layers, body, isInterface } = made;
  const mesh = asked.plainGroups ? withOnlyPlainGroups(made.mesh, isInterface) : made.mesh;
  return {
    mesh,
    report: {
      ...(report ?? sizeOf(mesh)),
      leastAngle: leastAngle(linear),
      groups: mesh.groups.map(groupLabel),
      periodic: periodicGroups(mesh),
      units: { file: scaling.file, mesh: scaling.mesh },
      bodySize: subtract(body.slice(3), body),
      layers: layers && asked.plainGroups ? withPlainNames(layers, made.mesh) : layers,
    },
  };
}

function periodicGroups(mesh: Mesh): MeshGeometryReport['periodic'] {
  const labelOf = (id: number): string =>
    boundaryLabel(
      mesh,
      mesh.entities.findIndex((own) => own.dimension === mesh.dimension - 1 && own.id === id),
    );
  const pairs = mesh.periodic
    .filter(({ dimension }) => dimension === mesh.dimension - 1)
    .map(({ source, image, transform }) => ({ groups: [source, image].map(labelOf), transform }));
  return [...new Map(pairs.map((pair) => [`${pair.groups} ${pair.transform}`, pair])).values()];
}

/** An interface has no plain name, and keeps its own. */
function withPlainNames(layers: LayerReport, mesh: Mesh): LayerReport {
  const plain = (names: string[]): string[] => [
    ...new Set(names.flatMap((name) => meaningOf(mesh, { dimension: mesh.dimension - 1, id: 0, name })?.plain ?? name)),
  ];
  return { ...layers, walls: plain(layers.walls), runOn: plain(layers.runOn), bare: plain(layers.bare) };
}

/** Whether a solver takes the second shape and not the first. */
function needsCubes({ for: solver }: MeshGeometryOptions, simplex: ShapeName, cube: ShapeName): true | undefined {
  return (solver && !solverOf(solver).orders[simplex] && Boolean(solverOf(solver).orders[cube])) || undefined;
}

async function direct(bodies: Cad, asked: MeshGeometryOptions): Promise<Made> {
  if (asked.symmetry)
    throw new CamberError(`${bodies.name}: --symmetry is for 3D solids. Draw the half that you want.`);
  const quadrilaterals = asked.quadrilaterals ?? (asked.hexahedra || needsCubes(asked, 'triangle', 'quadrilateral'));
  const { mesh: linear, cad, body, measureLayers } = meshDirectly(bodies, { ...asked, quadrilaterals });
  if (asked.hexahedra && linear.dimension === 2)
    asked.onNote?.('The geometry is planar, so it gets quadrilaterals. "camber extrude" makes hexahedra of those.');
  if (asked.order === undefined)
    return { linear, mesh: linear, body, layers: measureLayers?.(connectAsListed(linear)) };
  const { known, report } = await curveToFitted(linear, {
    ...asked,
    cad,
    cadScale: 1,
    periodic: undefined,
    walls: undefined,
  });
  return { linear, mesh: known.mesh, report, body, layers: measureLayers?.(known) };
}

async function solid(cad: Cad, asked: MeshGeometryOptions & { cadScale: number }): Promise<Made> {
  if (asked.grid || asked.quadrilaterals)
    throw new CamberError(
      `${cad.name}: a solid gets tetrahedra and prisms, or --hexahedra. --grid and --quadrilaterals are for planar geometry.`,
    );
  const reshape = (asked.hexahedra ?? needsCubes(asked, 'tetrahedron', 'hexahedron')) ? intoHexahedra : undefined;
  return withRun(asked, async (run) => {
    const { known, chosenBy, fluid, ...made } = await meshSolid(cad, asked, asked.cadScale, run);
    const linear = known.mesh;
    const firstHeight = firstHeightOf(asked);
    const hasLayers = Boolean(asked.layers ?? firstHeight);
    if (!hasLayers && !asked.order) return { ...made, linear, mesh: numberedAfter(0, linear, false) };
    const options = { ...resolveOptions(linear, { ...asked, cad, reshape, fluid }, 1), firstHeight };
    const prepared = {
      ...(await assess(known, run.pool)),
      report: { input: { order: 1, invalid: 0, invalidCells: [] }, untangled: 0 },
    };
    if (!hasLayers) {
      const { known: curved, report } = await curveFitted(prepared, { ...options, split: true }, run);
      return { ...made, linear, mesh: numberedAfter(0, curved.mesh, options.serendipity), report };
    }
    run.pool.shareSearches();
    const { mesh, report } = await layersOn(prepared, wallSides(known, options), linear, options, run);
    return {
      ...made,
      linear,
      mesh: numberedAfter(0, mesh, options.serendipity),
      report,
      layers: { ...report.layers, chosenBy },
    };
  });
}
