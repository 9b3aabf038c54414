import { largest } from '../../base/arrays.js';
import { CamberError } from '../../base/errors.js';
import { demand, isWhole } from '../../base/options.js';
import { type Listener, Stages } from '../../base/progress.js';
import { counted } from '../../base/wording.js';
import { countBelow } from '../../checking/check.js';
import { type MeshSize, proveForReport, reportValidity, sizeOf, type ValidityReport } from '../../checking/report.js';
import { type CurveReport, curve } from '../../curving/curve.js';
import { type CurveOptions, highestOrder, validateOptions, validateOrder } from '../../curving/options.js';
import { noStraightening, type Straightening } from '../../curving/straightening.js';
import type { SolverName } from '../../formats/format.js';
import { needsOf, orderAsked } from '../../formats/solvers/solvers.js';
import { CellBuilder } from '../../mesh/as-built.js';
import { Cells, type Mesh } from '../../mesh/mesh.js';
import { completeLinks } from '../../mesh/periodic/links.js';
import { closeGaps } from '../../mesh/renumber.js';
import { mirroring, orient } from '../../mesh/topology/orientation.js';
import { connect } from '../../mesh/topology/topology.js';
import { withPool } from '../../parallel/pool.js';
import { nodeCount } from '../../reference/lattice.js';
import { findOverlaps } from '../../validity/overlap/overlaps.js';
import { memoryShortage, meshMemory } from '../options.js';
import { boundaryOf, split } from './split.js';
import { splitStraight } from './split-straight.js';

export interface RefineOptions extends Omit<CurveOptions, 'split'> {
  /** How many times every edge is halved: once unless given. */
  levels?: number;
  /** The order of the result: the input's unless given. */
  order?: number;
}

export interface RefineReport extends ValidityReport {
  /** Cells below `minQuality`; 0 if none was given. */
  belowMinQuality: number;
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
export async function refine(input: Mesh, options: RefineOptions = {}): Promise<RefineResult> {
  const { levels = 1, cad, threads, onNote } = options;
  const order = orderAsked(options) ?? input.order;
  demand(isWhole(levels, 1, 30), 'The number of levels must be a whole number from 1 to 30', levels);
  validateOrder(order, 1, input);
  validateOptions(options);
  checkRoom(input, levels, order, Boolean(cad));
  const { minQuality, cellRules } = needsOf(input, order, options);

  const stages = new Stages(options);
  const retreats: Straightening[] = [noStraightening()];
  let fit: CurveReport['cad'] | undefined;
  const onCad = async (mesh: Mesh, at: number, solver?: SolverName): Promise<Mesh> => {
    // Later levels would only repeat the first one's notes.
    const cadScale = fit?.scale ?? options.cadScale;
    const { mesh: curved, report } = await stages.run('curve', () =>
      curve(mesh, {
        ...options,
        split: false,
        for: solver,
        serendipity: options.serendipity && at === 2,
        order: at,
        cadScale,
        onNote: fit ? undefined : onNote,
      }),
    );
    fit = report.cad;
    retreats.push(report.straightened);
    return curved;
  };
  const halved = async (mesh: Mesh): Promise<Mesh> => {
    if (!cad) return stages.run('split', () => split(mesh, order));
    // Only an even order has nodes, which lie on the CAD, where the new vertices go.
    const curved = await onCad(mesh, Math.min(highestOrder(input), mesh.order + (mesh.order % 2)));
    if (order > 1) return stages.run('split', () => split(curved, curved.order));
    const result = await stages.run('split', () => withPool(threads, (pool) => splitStraight(curved, pool)));
    retreats.push(result.retreat);
    return result.mesh;
  };

  let mesh = cad ? input : tidied(input, onNote);
  for (let level = 0; level < levels; level++) mesh = await halved(mesh);
  if (cad && order > 1) mesh = await onCad(mesh, order, options.for);
  else new CellBuilder(mesh, cellRules).apply();

  const proof = await stages.run('prove', (advance) =>
    withPool(threads, (pool) => proveForReport(mesh, pool, options, {}, advance)),
  );
  const overlaps = await stages.run('overlaps', () => findOverlaps(mesh, connect(mesh), proof.verdict, input));
  const report: RefineReport = {
    ...reportValidity(mesh, proof, overlaps, options),
    belowMinQuality: countBelow(proof, minQuality),
    input: sizeOf(input),
    levels,
    straightened: retreats.reduce((worst, own) => (own.distance > worst.distance ? own : worst)),
    cad: fit && { scale: fit.scale, notOnCad: fit.notOnCad, offCad: fit.offCad },
    seconds: stages.seconds,
  };
  return { mesh: closeGaps(mesh, largest(input.nodeIds)), report };
}

/** What `curve` would do first: turns cells the right way out, and completes the periodic links. */
function tidied(input: Mesh, onNote: Listener['onNote']): Mesh {
  const { mesh, turned } = orient(input);
  if (turned > 0)
    onNote?.(`Of the cells, ${counted(turned, 'was', 'were')} listed ${mirroring(input)}, and turned round.`);
  return { ...mesh, periodic: completeLinks(mesh, boundaryOf(mesh), onNote) };
}

/** Refuses a result that the arrays or the memory could not hold. */
function checkRoom(mesh: Mesh, levels: number, order: number, hasCad: boolean): void {
  const { blocks, count } = new Cells(mesh);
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
