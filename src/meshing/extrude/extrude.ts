/** What `camber extrude` does: orients a planar mesh, sweeps it, and proves the result. */
import { CamberError } from '../../base/errors.js';
import { demand, isWhole } from '../../base/options.js';
import type { Listener } from '../../base/progress.js';
import { counted } from '../../base/wording.js';
import { type JudgedReport, judge } from '../../checking/judge.js';
import { type MeshSize, sizeOf } from '../../checking/report.js';
import { type CurveOptions, resolveOptions } from '../../curving/options.js';
import { connectAsListed, connectMesh, linkPeriodic, withPairedNodes } from '../../fitted/connect.js';
import { CellBuilder } from '../../mesh/as-built.js';
import { Cells, groupLabel, type Mesh } from '../../mesh/mesh.js';
import { AXES } from '../../mesh/plain-names.js';
import { scale } from '../../numerics/dense/vector.js';
import type { Pool } from '../../parallel/pool.js';
import { withRun } from '../../parallel/run.js';
import { nodeCount } from '../../reference/lattice.js';
import type { Shape } from '../../reference/shapes.js';
import { memoryShortage, meshMemory } from '../options.js';
import { SWEPT, type Sweep, sweep } from './sweep.js';

export interface ExtrudeOptions
  extends Sweep,
    Listener,
    Pick<CurveOptions, 'for' | 'serendipity' | 'minQuality' | 'worstCells' | 'threads'> {
  /** @internal */
  pool?: Pool;
}

export interface ExtrudeReport extends JudgedReport {
  input: MeshSize;
  /** From each node of the input to the last one above it. */
  sweep: number[];
  /** The groups of the two ends, in the order of the normal. */
  ends: string[];
  periodic: boolean;
  seconds: Record<string, number>;
}

export interface ExtrudeResult {
  mesh: Mesh;
  report: ExtrudeReport;
}

/** Groups and periodic links carry over, and the result is proved. The input is left as it is. */
export async function extrude(input: Mesh, asked: ExtrudeOptions): Promise<ExtrudeResult> {
  const { length, cells, periodic = false, onNote } = asked;
  demand(Number.isFinite(length) && length !== 0, 'The length must be a number other than 0', length);
  demand(isWhole(cells, 1, 1e6), 'The number of cells must be a whole number from 1 to 1,000,000', cells);
  const section = withPairedNodes({ ...linkPeriodic(connectMesh(input, asked), { onNote }), translates: [] });
  if (!section.normal)
    throw new CamberError(
      `Only a planar mesh can be extruded, and this is ${input.dimension === 3 ? 'a volume mesh' : 'not flat'}. Give triangles and quadrilaterals in one plane.`,
    );
  checkRoom(input, cells);
  if (periodic && cells < 3)
    onNote?.(
      `With ${counted(cells, 'cell')} between periodic ends, solvers that merge paired vertices, such as MFEM, cannot tell some faces apart. They need 3.`,
    );
  const axis = AXES[section.normal.findIndex((part) => Math.abs(part) > 1 - 1e-12)];
  const normal = section.normal;
  const ends = freeNames(input, !axis ? ['back', 'front'] : [`${axis}min`, `${axis}max`]);
  if (axis && normal[AXES.indexOf(axis)] < 0) ends.reverse();
  const mesh = sweep(section.mesh, normal, ends, { length, cells, periodic });
  const options = resolveOptions(mesh, { ...asked, periodic: undefined, order: mesh.order }, mesh.order);
  new CellBuilder(mesh, options.cellRules).apply();
  return withRun(options, async (run) => {
    const verdict = await judge(connectAsListed(mesh), { search: { input: mesh } }, options, run);
    const made = { sweep: scale(normal, length).map((part) => part + 0), ends, periodic };
    return { mesh, report: { ...verdict, input: sizeOf(input), ...made, seconds: run.stages.seconds } };
  });
}

function checkRoom(section: Mesh, cells: number): void {
  const { blocks, count } = new Cells(section);
  const swept = blocks.map((block) => ({ shape: SWEPT[block.shape.name] as Shape, count: block.count * cells }));
  const overflows = swept.some((own) => own.count * nodeCount(own.shape, section.order) >= 2 ** 31);
  const shortage = overflows ? 'which is too many' : memoryShortage(meshMemory(swept, section.order, false));
  if (shortage)
    throw new CamberError(`This would make ${counted(count * cells, 'cell')}, ${shortage}. Use fewer --cells.`);
}

function freeNames(mesh: Mesh, names: string[]): string[] {
  const taken = new Set(mesh.groups.map(groupLabel));
  return names.some((name) => taken.has(name))
    ? freeNames(
        mesh,
        names.map((name) => `end-${name}`),
      )
    : names;
}
