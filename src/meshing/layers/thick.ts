/** Gives each wall thick layers to divide: those that it has, or else one that is inserted. */

import { groupedBy, largest, median, range, smallest } from '../../base/arrays.js';
import { CamberError } from '../../base/errors.js';
import { once } from '../../base/memo.js';
import { demand } from '../../base/options.js';
import type { Listener } from '../../base/progress.js';
import { formatNumber } from '../../base/wording.js';
import type { Assessed } from '../../curving/assessed.js';
import { firstOrder } from '../../curving/bend.js';
import { assess } from '../../curving/prepare.js';
import { carry } from '../../fitted/carry.js';
import { boundaryOf } from '../../fitted/connect.js';
import type { FittedMesh } from '../../fitted/fitted.js';
import { withAllLinks } from '../../fitted/fitted.js';
import { raiseAhead } from '../../fitted/raise.js';
import { Cells, type PeriodicLink, selectCells } from '../../mesh/mesh.js';
import { pairFaces, pairNodes } from '../../mesh/periodic/orbits.js';
import { boundaryLabel, facesOnSides } from '../../mesh/topology/boundary.js';
import { cellOfSide, verticesOfCells } from '../../mesh/topology/topology.js';
import { pointAt } from '../../numerics/dense/vector.js';
import { boxAround, boxDiagonal } from '../../numerics/spatial/box-tree.js';
import type { Pool } from '../../parallel/pool.js';
import type { Run } from '../../parallel/run.js';
import { isSimplex } from '../../reference/shapes.js';
import { labelsOfSides, sidesInLine, trianglesFirst, type WallSides } from '../walls/sides.js';
import { Behind } from './behind.js';
import { planRises } from './directions.js';
import { insertLayer, sidesAfterInserting } from './insert.js';
import type { WantedLayers } from './measure.js';
import type { LayerSpacing } from './options.js';
import { DEFAULT_GROWTH, layerCount, progression } from './options.js';
import { push } from './push.js';
import type { Division, Edge } from './sheets.js';
import { divideCoarseLayers, SheetFinder, stackEdges } from './sheets.js';
import { Shell } from './shell.js';
import { Slides } from './slides.js';
import { heightsOnWalls, roomBetween, type Stacking, standLevels } from './transition.js';

/** A wall has layers if this share of its faces has a stack. */
const STACKED_SHARE = 0.9;
/** In a mesh of unstructured quadrilaterals, the sheet on a wall wanders off. A layer has fewer cells than this for each wall face. */
const MOST_CELLS_PER_FACE = 10;
/** Unless a height is given, the layers are this fraction of the walls' size thick. */
const USUAL_THICKNESS = 0.02;
/** A height must exceed this fraction of the largest coordinate. */
const ROUNDING = 1e-13;

interface ThickOptions extends LayerSpacing, Listener {
  /** The order to which the mesh will be curved. */
  order: number;
  /** If the cells will be split into hexahedra. */
  reshape?: unknown;
}

export interface ThickLayers {
  thick: Assessed;
  divisions: Division[];
  wanted: WantedLayers;
  /** The groups over which the layers run on. */
  runOn: string[];
}

export async function thickLayers(
  given: Assessed,
  choice: WallSides,
  options: ThickOptions,
  run: Run,
): Promise<ThickLayers> {
  const [{ known }, { walls }] = [given, choice];
  const { mesh, topology } = known;
  const finder = once(() => new SheetFinder(withAllLinks(known)));
  const hasLayers = (sides: number[]): boolean => {
    const [edges = []] = stackEdges(known, sides);
    if (edges.length < STACKED_SHARE * mesh.dimension * sides.length) return false;
    const { cells, knot } = finder().close(edges.slice(0, 1));
    return knot === undefined && cells.size < MOST_CELLS_PER_FACE * walls.length;
  };
  const groups = groupedBy(walls, (side) => boundaryLabel(mesh, topology.faceEntity[side]));
  const layered = new Set(groups.filter(hasLayers).flat());
  const bare = walls.filter((side) => !layered.has(side));
  const inserted = bare.length > 0 ? await insertOn(known, { ...choice, walls: bare }, options, run) : undefined;
  if (inserted && layered.size === 0) return inserted;

  const levels = stackEdges(known, [...layered]);
  const { layers = 0, growth = DEFAULT_GROWTH, firstHeight = inserted?.wanted.firstHeight, onNote } = options;
  if (!firstHeight && layers <= levels.length)
    throw new CamberError(
      `The mesh has ${levels.length} layers already. To split them, give --first-height, or more --layers than that.`,
    );
  const split = divideCoarseLayers(withAllLinks(known), levels, { firstHeight, growth, layers });
  onNote?.(
    split.divisions.length === 0
      ? `The mesh's own first layer is no higher than ${formatNumber(split.firstHeight)}, so it is not split.`
      : `The mesh has layers already, so those are split and keep their thickness. ${layers > levels.length ? 'The number of layers decides the growth' : `The growth decides their number${layers > 0 ? `, since there are ${levels.length} already` : ''}`}.`,
  );
  return {
    thick: inserted?.thick ?? given,
    divisions: [...(inserted?.divisions ?? []), ...split.divisions],
    wanted: { firstHeight: split.firstHeight, count: layers > levels.length ? layers : undefined },
    runOn: inserted?.runOn ?? [],
  };
}

async function insertOn(known: FittedMesh, choice: WallSides, options: ThickOptions, run: Run): Promise<ThickLayers> {
  const [{ points }, sides] = [known.mesh, choice.walls];
  const vertices = verticesOfCells(new Cells(facesOnSides(known.mesh, known.topology, sides)));
  const size = boxDiagonal(boxAround(vertices.map((vertex) => pointAt(points, vertex))));
  const { growth = DEFAULT_GROWTH } = options;
  const count =
    options.layers ?? layerCount(options.firstHeight, growth, median([...heightsOnWalls(known.mesh, sides).values()]));
  const { firstHeight = (USUAL_THICKNESS * size) / progression(growth, count) } = options;
  const rounding = ROUNDING * Math.max(largest(points), -smallest(points));
  demand(firstHeight > rounding, 'The first height must be above the rounding of the coordinates', firstHeight);
  const thickness = firstHeight * progression(growth, count);
  const stacking = {
    thickness: Math.min(thickness, size),
    least: firstHeight * count,
    last: firstHeight * growth ** (count - 1),
    isSwept: Boolean(options.reshape),
  };
  const inLine = sidesInLine(known, sides, choice.slipping);
  const { layered, edges } = await run.stages.run('push', async () => {
    const turns = turnsOf(known, trianglesFirst(new Cells(known.mesh), [...sides, ...inLine]), choice.isFluid);
    let made = { layered: known, edges: [] as Edge[] };
    for (const [turn, { sides: own, isInFront }] of turns.entries()) {
      const raisesTo = turn === turns.length - 1 ? firstOrder(known.mesh, options.order) : undefined;
      const now = sidesAfterInserting(known.mesh, made.layered.mesh, own);
      const { layered, edges } = await withLayer(made.layered, now, stacking, run.pool, {
        raisesTo,
        isInFront,
      });
      made = { layered, edges: [...made.edges, ...edges] };
    }
    return made;
  });
  return {
    thick: await run.stages.run('prepare', () => assess(layered, run.pool)),
    divisions: count > 1 ? [{ edges, count, first: { height: firstHeight } }] : [],
    wanted: { firstHeight, count, thickness },
    runOn: labelsOfSides(known, inLine),
  };
}

interface Turn {
  sides: number[];
  /** For each entity of cells, whether it gives way to the layer. Without it, all do. */
  isInFront?: boolean[];
}

/** The cells behind an interface stay. So where layers stand on both its sides, each region takes its own turn. */
function turnsOf({ mesh, topology: { across }, regions }: FittedMesh, sides: number[], isFluid: boolean[]): Turn[] {
  const cells = new Cells(mesh);
  const entityAt = (side: number): number => cells.entityOf(cellOfSide(side));
  if (sides.every((side) => across[side] < 0)) return [{ sides }];
  if (sides.every((side) => isFluid[entityAt(side)] && !(across[side] >= 0 && isFluid[entityAt(across[side])])))
    return [{ sides, isInFront: isFluid }];
  return groupedBy(sides, (side) => regions[entityAt(side)]).map((own) => ({
    sides: own,
    isInFront: Array.from(regions, (region) => region === regions[entityAt(own[0])]),
  }));
}

/** Pushes the mesh away from some sides, and fills the room with one layer. Also gives the edges that rise through it. */
export async function withLayer(
  known: FittedMesh,
  sides: number[],
  stacking: Stacking,
  pool: Pool,
  { raisesTo, isInFront }: Pick<Turn, 'isInFront'> & { raisesTo?: number } = {},
): Promise<{ layered: FittedMesh; edges: Edge[] }> {
  const faces = new Cells(facesOnSides(known.mesh, known.topology, sides));
  // Sides that are exact translates stay so, as periodic ones do, if the walls meet them alike.
  const { beside, within } = linksAtWalls(faces, known.translates);
  const mesh = withAllLinks({ ...known, translates: beside });
  const boundary = boundaryOf(known);
  const { orbits } = pairNodes(boundary, mesh.periodic, pairFaces(boundary, mesh.periodic));
  const walls = new Set(sides.flatMap((side) => [side, known.topology.across[side]].filter((own) => own >= 0)));
  const behind = isInFront && new Behind(known, isInFront, walls);
  const constraints = { slides: new Slides(mesh, known.association, known.feet, walls, behind), orbits };
  const heights = heightsOnWalls(mesh, sides);
  const roomAt = (vertex: number): number => roomBetween(stacking.last, heights.get(vertex) ?? 0);
  const plans = planRises(mesh, faces, sides, { ...stacking, roomAt }, constraints);
  const front = behind
    ? selectCells(
        mesh,
        range(new Cells(mesh).count).filter((cell) => !behind.holdsCell(cell)),
      )
    : mesh;
  const { points: pushed, stackTops } = push(
    front,
    new Shell(mesh, faces, plans, stacking.least / stacking.thickness),
    constraints,
  );
  const cells = new Cells(mesh);
  const isSwept = stacking.isSwept || sides.some((side) => !isSimplex(cells.blockOf(cellOfSide(side)).shape));
  const levels = standLevels(mesh.points, { points: pushed, stackTops }, plans, { ...stacking, isSwept }, constraints);
  const { edges, ...edit } = insertLayer(mesh, faces, { pushed, levels }, behind);
  if (raisesTo) raiseAhead(edit.mesh, raisesTo, pool);
  const association = constraints.slides.associationAfter(pushed);
  const layered = await carry({ ...known, association }, { ...edit, covered: walls }, pool);
  return { layered: { ...layered, translates: [...layered.translates, ...within] }, edges };
}

/** The links that a layer on some walls can keep: between other sides that the walls meet alike, and within the walls. */
function linksAtWalls(walls: Cells, links: PeriodicLink[]): { beside: PeriodicLink[]; within: PeriodicLink[] } {
  const nodes = new Set(links.length > 0 ? walls.blocks.flatMap((block) => [...block.nodes]) : []);
  const within = links.filter(({ pairs }) => pairs.every((node) => nodes.has(node)));
  const isAlike = ({ pairs }: PeriodicLink): boolean =>
    pairs.every((node, k) => nodes.has(node) === nodes.has(pairs[k ^ 1]));
  return { beside: links.filter((link) => !within.includes(link) && isAlike(link)), within };
}
