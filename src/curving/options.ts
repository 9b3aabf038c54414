import { demand, isWhole } from '../base/options.js';
import type { Listener } from '../base/progress.js';
import { type CheckOptions, validateCheckOptions } from '../checking/options.js';
import type { SolverName } from '../formats/format.js';
import { needsOf, orderAsked } from '../formats/solvers/solvers.js';
import type { Mesh } from '../mesh/mesh.js';
import { validatePairs } from '../mesh/periodic/links.js';
import type { Run } from '../parallel/run.js';
import type { Assessed } from './assessed.js';

export interface CurveOptions extends CheckOptions {
  /** The order of the result. Unless given: 2 for a linear mesh, and its own for a curved one. */
  order?: number;
  /** Without CAD, or with a mesh for CAD: faces that meet at this many degrees or more keep a sharp edge between them. 65 unless given. */
  featureAngle?: number;
  /** Pairs of boundary groups, by name, that are periodic images of each other. */
  periodic?: string[][];
  /** Lets edges be split and swapped where moving nodes cannot make a cell valid on the geometry. */
  split?: boolean;
  /** At order 2: curve, repair and prove the cells as they are without nodes inside their faces. */
  serendipity?: boolean;
  /** @internal The groups that are known to be walls, and so belong on the CAD. */
  walls?: string[];
  /** The solver that the mesh is for. What it cannot take is refused at once, and its least quality is the goal. */
  for?: SolverName;
  /** @internal A last change of the cells, before they are curved. What a solver makes of their shapes is judged after it. */
  reshape?: Reshape;
}

export type Reshape = (from: Assessed, options: Listener & { order: number }, run: Run) => Promise<Assessed>;

/** A mesh can always keep its own order. */
export const highestOrder = ({ dimension, order }: Mesh): number => Math.max(order, dimension === 2 ? 10 : 6);

function validateOrder(order: number, least: number, mesh: Mesh): void {
  const highest = highestOrder(mesh);
  demand(
    isWhole(order, least, highest),
    `The order of a ${mesh.dimension}D mesh must be a whole number from ${least} to ${highest}`,
    order,
  );
}

function validateOptions(options: CurveOptions): void {
  const { featureAngle = 0 } = options;
  demand(featureAngle >= 0 && featureAngle <= 180, 'The feature angle must be from 0 to 180 degrees', featureAngle);
  validatePairs(options.periodic);
  validateCheckOptions(options);
}

/** The options with their order, and with what the solver needs of the cells. */
export type ResolvedOptions<Options = CurveOptions> = Options & ReturnType<typeof needsOf> & { order: number };

/** Refuses options that are out of range. The order is `usualOrder` unless they say otherwise. */
export function resolveOptions<Options extends CurveOptions>(
  input: Mesh,
  asked: Options,
  usualOrder: number,
): ResolvedOptions<Options> {
  const order = orderAsked(asked) ?? usualOrder;
  validateOrder(order, 1, input);
  validateOptions(asked);
  return { ...asked, ...needsOf(asked.reshape ? { ...input, blocks: [] } : input, order, asked), order };
}
