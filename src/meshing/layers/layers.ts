/** Boundary layers on a given mesh: one thick layer is inserted and curved, and then split through its own mapping. */
import { associate } from '../../association/associate.js';
import { estimate } from '../../association/estimate/estimate.js';
import { groupedBy, largest, range } from '../../base/arrays.js';
import { CamberError } from '../../base/errors.js';
import { demand } from '../../base/options.js';
import { Stages, withoutRepeats } from '../../base/progress.js';
import { formatNumber } from '../../base/wording.js';
import { countBelow } from '../../checking/check.js';
import { proveForReport, reportValidity } from '../../checking/report.js';
import { type CurveReport, curve, withoutGaps } from '../../curving/curve.js';
import { type CurveOptions, validateOptions, validateOrder } from '../../curving/options.js';
import { type Prepared, prepare } from '../../curving/prepare.js';
import { needsOf, orderAsked } from '../../formats/solvers/solvers.js';
import { CellBuilder } from '../../mesh/as-built.js';
import { elevate } from '../../mesh/elevate.js';
import { Cells, type Mesh } from '../../mesh/mesh.js';
import { pairFaces, pairNodes } from '../../mesh/periodic/orbits.js';
import { boundaryLabel, facesOnSides } from '../../mesh/topology/boundary.js';
import { connect } from '../../mesh/topology/topology.js';
import { pointAt } from '../../numerics/dense/vector.js';
import { boxAround, boxDiagonal } from '../../numerics/spatial/box-tree.js';
import { type Pool, withPool } from '../../parallel/pool.js';
import { findOverlaps } from '../../validity/overlap/overlaps.js';
import { boundaryOf } from '../refine/split.js';
import { planRises } from './directions.js';
import { divide } from './divide.js';
import { insertLayer } from './insert.js';
import { type LayerReport, measureLayers, type WantedLayers } from './measure.js';
import {
  DEFAULT_GROWTH,
  DEFAULT_LAYERS,
  firstHeightOf,
  type LayerSpacing,
  progression,
  validateSpacing,
} from './options.js';
import { push } from './push.js';
import { type Division, divideCoarseLayers, SheetFinder, stackEdges } from './sheets.js';
import { Slides } from './slides.js';
import { linksBeside, normalsAtNodes, wallSides } from './walls.js';

export interface LayersOptions extends Omit<CurveOptions, 'split'>, LayerSpacing {}

/** The verdict and the sizes are the result's. What `curve` did, it did to the mesh with thick layers. */
export interface LayersReport extends CurveReport {
  layers: LayerReport;
}

export interface LayersResult {
  mesh: Mesh;
  report: LayersReport;
}

/** A mesh with thick layers, and how to divide them. */
interface Plan {
  mesh: Mesh;
  divisions: Division[];
  wanted: WantedLayers;
  cadScale?: number;
}

/** Puts thin layers on a mesh's walls, curves it, and proves the result. The input is left as it is. */
export async function addLayers(input: Mesh, asked: LayersOptions = {}): Promise<LayersResult> {
  const [order, { threads }] = [orderAsked(asked) ?? Math.max(2, input.order), asked];
  validateOrder(order, 1, input);
  validateOptions(asked);
  validateSpacing(asked);
  demand(asked.layers !== 0, 'The number of layers must be at least 1', 0);
  const options = {
    ...asked,
    order,
    firstHeight: firstHeightOf(asked),
    ...needsOf(input, order, asked),
    onNote: withoutRepeats(asked),
  };
  const stages = new Stages(options);
  const { plan, translates } = await withPool(threads, async (pool) => {
    const lowered = order < input.order ? elevate(input, order) : input;
    const prepared = await stages.run('prepare', () => prepare(lowered, pool, options));
    const { mesh, skin } = prepared;
    if (!skin.sides) throw new CamberError('This is a surface mesh. Layers need a planar mesh or a volume mesh.');
    const walls = wallSides(mesh, skin.topology, options.walls);
    // Sides that are exact translates stay so, as periodic ones do, if the walls meet them alike.
    const translates = linksBeside(mesh, walls, prepared.translates);
    const linked = { ...prepared, mesh: { ...mesh, periodic: [...mesh.periodic, ...translates] } };
    return { plan: await planLayers(linked, walls, options, pool, stages), translates };
  });
  const cadScale = plan.cadScale ?? options.cadScale;
  const thick = await curve(plan.mesh, { ...options, cadScale, split: false, periodic: undefined });

  const sidesIn = (mesh: Mesh, topology = connect(mesh)) => ({
    topology,
    sides: wallSides(mesh, topology, options.walls),
  });
  const normals = (mesh: Mesh) => {
    const { topology, sides } = sidesIn(mesh);
    return normalsAtNodes(mesh, new Cells(facesOnSides(mesh, topology, sides)));
  };
  return withPool(threads, async (pool) => {
    const { serendipity, cellRules } = options;
    const divided = await stages.run('divide', () => divide(thick.mesh, plan.divisions, { normals, cellRules, pool }));
    const { mesh } = divided;
    const earlier = new CellBuilder(mesh, cellRules).apply().size > 0 ? undefined : divided.proof;
    const proof = await stages.run('prove', (advance) => proveForReport(mesh, pool, options, { earlier }, advance));
    const { topology, sides } = sidesIn(mesh);
    const overlaps = await stages.run('overlaps', () => findOverlaps(mesh, topology, proof.verdict, input));
    const seconds = { ...thick.report.seconds };
    for (const [stage, own] of Object.entries(stages.seconds)) seconds[stage] = (seconds[stage] ?? 0) + own;
    const report: LayersReport = {
      ...thick.report,
      ...reportValidity(mesh, proof, overlaps, options),
      belowMinQuality: countBelow(proof, options.minQuality),
      layers: measureLayers(mesh, topology, sides, plan.wanted),
      seconds,
    };
    const periodic = mesh.periodic.filter(
      (link) => !translates.some(({ image, source }) => image === link.image && source === link.source),
    );
    return { mesh: withoutGaps({ ...mesh, periodic }, input, serendipity), report };
  });
}

async function planLayers(
  prepared: Prepared,
  walls: number[],
  options: LayersOptions,
  pool: Pool,
  stages: Stages,
): Promise<Plan> {
  const { mesh, skin } = prepared;
  if (skin.hanging.interfaces.length > 0)
    throw new CamberError('This mesh has hanging nodes, and layers need a conforming one. Add them before refining.');
  const { topology } = skin;
  const hasLayers = (sides: number[]): boolean => {
    const [edges = []] = stackEdges(mesh, topology.across, sides, walls);
    const finder = new SheetFinder(mesh);
    const { cells, knot } = finder.close(edges.slice(0, 1));
    // In a mesh of unstructured quadrilaterals, the sheet on a wall wanders off into the domain.
    return edges.length >= 0.9 * mesh.dimension * sides.length && knot === undefined && cells.size < 10 * walls.length;
  };
  const groups = groupedBy(walls, (side) => boundaryLabel(mesh, topology.faceEntity[side]));
  const layered = new Set(groups.filter(hasLayers).flat());
  const bare = walls.filter((side) => !layered.has(side));
  const inserted = bare.length > 0 ? await insertOn(prepared, bare, options, pool, stages) : undefined;
  if (inserted && layered.size === 0) return inserted;

  const levels = stackEdges(mesh, topology.across, [...layered], walls);
  const { layers = 0, growth = DEFAULT_GROWTH, firstHeight = inserted?.wanted.firstHeight, onNote } = options;
  if (!firstHeight && layers <= levels.length)
    throw new CamberError(
      `The mesh has ${levels.length} layers already. To split them, give --first-height, or more --layers than that.`,
    );
  const split = divideCoarseLayers(mesh, levels, { firstHeight, growth, layers });
  onNote?.(
    split.divisions.length === 0
      ? `The mesh's own first layer is no higher than ${formatNumber(split.firstHeight)}, so it is not split.`
      : `The mesh has layers already, so those are split and keep their thickness. ${layers > levels.length ? 'The number of layers decides the growth' : 'The growth decides their number'}.`,
  );
  return {
    mesh,
    ...inserted,
    divisions: [...(inserted?.divisions ?? []), ...split.divisions],
    wanted: { firstHeight: split.firstHeight },
  };
}

async function insertOn(
  { mesh, skin }: Prepared,
  sides: number[],
  options: LayersOptions,
  pool: Pool,
  stages: Stages,
): Promise<Plan> {
  const { association, cadScale } = options.cad
    ? await associate(mesh, skin, options.cad, options, pool, stages)
    : {
        association: await stages.run('estimate', () => estimate(mesh, skin, options.featureAngle)),
        cadScale: undefined,
      };
  const faces = new Cells(facesOnSides(mesh, skin.topology, sides));
  const vertices = new Set(range(faces.count).flatMap((face) => [...faces.verticesOf(face)]));
  const size = boxDiagonal(boxAround([...vertices].map((vertex) => pointAt(mesh.points, vertex))));
  const { layers: count = DEFAULT_LAYERS, growth = DEFAULT_GROWTH } = options;
  const { firstHeight = (0.02 * size) / progression(growth, count) } = options;
  const rounding = 1e-13 * largest(mesh.points.map(Math.abs));
  demand(firstHeight > rounding, 'The first height must be above the rounding of the coordinates', firstHeight);
  const thickness = firstHeight * progression(growth, count);

  return stages.run('push', () => {
    const boundary = boundaryOf(mesh);
    const { orbits } = pairNodes(boundary, mesh.periodic, pairFaces(boundary, mesh.periodic));
    const constraints = { slides: new Slides(mesh, association, new Set(sides)), orbits };
    const rises = planRises(mesh, faces, sides, Math.min(thickness, size), constraints);
    const inserted = insertLayer(mesh, faces, push(mesh, vertices, rises, constraints));
    return {
      mesh: inserted.mesh,
      divisions: count > 1 ? [{ edges: inserted.edges, count, first: { height: firstHeight } }] : [],
      wanted: { firstHeight, count, thickness },
      cadScale,
    };
  });
}
