import { largest, sum } from '../../base/arrays.js';
import { CamberError } from '../../base/errors.js';
import { demand, isWhole } from '../../base/options.js';
import { Stages } from '../../base/progress.js';
import { counted } from '../../base/wording.js';
import { lacksOf } from '../../checking/fit.js';
import type { JudgedReport } from '../../checking/judge.js';
import { judge } from '../../checking/judge.js';
import { type MeshSize, sizeOf } from '../../checking/report.js';
import type { Assessed } from '../../curving/assessed.js';
import type { BendOptions } from '../../curving/bend.js';
import { bend } from '../../curving/bend.js';
import type { CurveReport } from '../../curving/curve.js';
import type { ResolvedOptions } from '../../curving/options.js';
import { type CurveOptions, highestOrder, resolveOptions } from '../../curving/options.js';
import { assess, fit, prepare } from '../../curving/prepare.js';
import { farther, noStraightening, type Straightening } from '../../curving/straightening.js';
import { boundaryOf, connectMesh, withPairedNodes } from '../../fitted/connect.js';
import type { ConnectedMesh, FittedMesh } from '../../fitted/fitted.js';
import { needsOf } from '../../formats/solvers/solvers.js';
import { CellBuilder } from '../../mesh/as-built.js';
import { Cells, type Mesh } from '../../mesh/mesh.js';
import { completeLinks } from '../../mesh/periodic/links.js';
import { closeGaps } from '../../mesh/renumber.js';
import type { Run } from '../../parallel/run.js';
import { withRun } from '../../parallel/run.js';
import { nodeCount } from '../../reference/lattice.js';
import { cubeOf } from '../hexahedra/children.js';
import { refuseUnsplittable, splitIntoHexahedra } from '../hexahedra/split.js';
import { intoHexahedra } from '../hexahedra/stage.js';
import { memoryShortage, meshMemory } from '../options.js';
import { split } from './split.js';
import { splitStraight } from './split-straight.js';

export interface RefineOptions extends Omit<CurveOptions, 'split'> {
  /** How many times every edge is halved: unless given once, or with `hexahedra` not at all. */
  levels?: number;
  /** First splits tetrahedra and prisms into hexahedra, or triangles into quadrilaterals. Layers keep their heights. */
  hexahedra?: boolean;
  /** The order of the result: the input's unless given. */
  order?: number;
}

export interface RefineReport extends JudgedReport {
  input: MeshSize;
  levels: number;
  /** Faces that had to be pulled off the geometry, in the step that pulled furthest. */
  straightened: Straightening;
  /** Only with CAD: the factor on its lengths, and the groups that it lacks. */
  cad?: Pick<CurveReport['cad'], 'scale' | 'notOnCad' | 'offCad'>;
  seconds: Record<string, number>;
}

export interface RefineResult {
  mesh: Mesh;
  report: RefineReport;
}

/**
 * Splits every cell, with the new boundary nodes on the CAD if there is any, and proves the result. Cells are curved
 * before they are split, so that thin layers follow their wall. The input is left as it is.
 */
export async function refine(input: Mesh, asked: RefineOptions = {}): Promise<RefineResult> {
  const { hexahedra = false, levels = hexahedra ? 0 : 1, cad } = asked;
  const fewest = hexahedra ? 0 : 1;
  demand(isWhole(levels, fewest, 30), `The number of levels must be a whole number from ${fewest} to 30`, levels);
  if (hexahedra) refuseUnsplittable(input);
  const options = {
    ...resolveOptions(input, { ...asked, reshape: hexahedra ? intoHexahedra : undefined }, input.order),
    levels,
  };
  checkRoom(input, options, Boolean(cad));
  return withRun(options, async (run) => {
    const { known, ...made } = cad
      ? await refineOnCad(input, asked, options, run)
      : await refineAsItIs(input, options, run);
    const verdict = await judge(known, { search: { input } }, options, run);
    const report = { ...verdict, input: sizeOf(input), levels, ...made, seconds: run.stages.seconds };
    return { mesh: closeGaps(known.mesh, largest(input.nodeIds)), report };
  });
}

type Resolved = ResolvedOptions<RefineOptions> & { levels: number };
type Refined = Pick<RefineReport, 'straightened' | 'cad'> & { known: ConnectedMesh };

async function refineAsItIs(input: Mesh, options: Resolved, { pool, stages }: Run): Promise<Refined> {
  const { levels, order, cellRules, onNote } = options;
  const connected = connectMesh(input, options);
  const periodic = completeLinks(connected.mesh, boundaryOf(connected), onNote);
  let known = { ...connected, mesh: { ...connected.mesh, periodic } };
  if (options.hexahedra)
    known = await stages.run('split', async () =>
      withPairedNodes((await splitIntoHexahedra(known, options, pool)).known),
    );
  for (let level = 0; level < levels; level++) known = await stages.run('split', () => split(known, order, pool));
  new CellBuilder(known.mesh, cellRules).apply();
  return { known, straightened: noStraightening() };
}

/** Only the last curving is for the solver. The earlier ones go by what was `asked` for without it. */
async function refineOnCad(input: Mesh, asked: RefineOptions, options: Resolved, run: Run): Promise<Refined> {
  const { levels, order } = options;
  const { pool, stages } = run;
  const inner = { pool, stages: new Stages(options) };
  let straightened = noStraightening();
  const curved = async (from: Assessed, how: BendOptions): Promise<FittedMesh> => {
    const { known, report } = await stages.run('curve', () => bend(from, input, how, inner));
    straightened = farther(straightened, report.straightened);
    return known;
  };
  const halved = async (from: Assessed): Promise<FittedMesh> => {
    // Only an even order has nodes, which lie on the CAD, where the new vertices go.
    const { mesh } = from.known;
    const even = Math.min(highestOrder(input), mesh.order + (mesh.order % 2));
    const needs = needsOf(mesh, even, { minQuality: asked.minQuality, serendipity: asked.serendipity && even === 2 });
    const parents = await curved(from, { ...needs, order: even });
    if (order > 1) return stages.run('split', () => split(parents, even, pool));
    const { known, retreat } = await stages.run('split', () => splitStraight(parents, pool));
    straightened = farther(straightened, retreat);
    return known;
  };

  const given = await stages.run('curve', async () =>
    fit(await prepare(input, { ...options, order: highestOrder(input) }, inner), options, inner),
  );
  const first = (await stages.run('curve', async () => options.reshape?.(given, options, inner))) ?? given;
  let known = levels > 0 ? await halved(first) : await curved(first, options);
  for (let level = 1; level < levels; level++) known = await halved(await assess(known, pool));
  if (order > 1 && levels > 0) known = await curved(await assess(known, pool), options);
  return { known, straightened, cad: { scale: known.cadScale, ...lacksOf(known) } };
}

/** Refuses a result that the arrays or the memory could not hold. */
function checkRoom(mesh: Mesh, { levels, order, hexahedra }: Resolved, hasCad: boolean): void {
  const blocks = new Cells(mesh).blocks.map(({ shape, count }) =>
    hexahedra
      ? { shape: cubeOf(shape), count: count * (shape.factors[0] > 1 ? shape.factors[0] + 1 : 1) }
      : { shape, count },
  );
  const count = sum(blocks.map((block) => block.count));
  const growth = 2 ** (mesh.dimension * levels);
  // Elements hold their nodes in arrays that 32-bit integers index.
  if (blocks.some(({ shape, count: own }) => own * growth * nodeCount(shape, order) >= 2 ** 31))
    throw new CamberError(
      `${counted(levels, 'level')} would make about ${(count * growth).toPrecision(2)} cells, which is too many. Use fewer levels.`,
    );
  const children = blocks.map(({ shape, count: own }) => ({ shape, count: own * growth }));
  // With CAD, curved cells are split at their own order, and only then lowered.
  const highest = hasCad && order > 1 ? Math.max(order, mesh.order) : order;
  const shortage = memoryShortage(meshMemory(children, highest, hasCad));
  if (shortage)
    throw new CamberError(
      `${counted(levels, 'level')} would make about ${counted(count * growth, 'cell')}, ${shortage}. Use fewer levels${order > 1 ? ' or a lower order' : ''}.`,
    );
}
