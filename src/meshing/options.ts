import { sum } from '../base/arrays.js';
import { CamberError } from '../base/errors.js';
import { availableMemory } from '../base/memory.js';
import { demand, isWhole } from '../base/options.js';
import type { Listener } from '../base/progress.js';
import { formatCount, formatNumber } from '../base/wording.js';
import type { Cad } from '../cad/model/model.js';
import type { Scaling, Unit } from '../cad/units.js';
import { validatePairs } from '../mesh/periodic/links.js';
import { gaussRule } from '../reference/quadrature.js';
import type { Shape } from '../reference/shapes.js';
import { type LayerSpacing, validateSpacing } from './layers/options.js';

export interface MeshOptions extends LayerSpacing, Pick<Listener, 'onNote'> {
  /** The edge length away from details: a twentieth of the geometry's diagonal unless given, and more in a solid. */
  size?: number;
  /** The edge length on the walls. */
  wallSize?: number;
  /** Edges for each full turn of a curve: 24 unless given, or 10 on a solid. */
  perCircle?: number;
  /** How much edges may grow over a unit of distance: 0.2 unless given, or 0.8 in a solid. */
  grading?: number;
  /** The largest aspect ratio of a solid's wall faces: 20 unless given. 1 is isotropic. */
  stretch?: number;
  /** Each as GROUP=H: the edge length on a boundary or interface. */
  sizeOn?: string[];
  /** Each as BOX=H, with the corners `x0,y0,x1,y1` or `x0,y0,z0,x1,y1,z1`: the edge length in that box. */
  sizeIn?: string[];
  /** Meshes the flow round the geometry, out to this many times its size. */
  farfield?: number;
  /** Quadrilaterals only. */
  quadrilaterals?: boolean;
  /** A structured grid, with this many cells along the wall and away from it. */
  grid?: [along: number, across: number];
  /** Each as NAME=WHICH, with face numbers (`3,4,7-9`), a colour (`#ff0000`), or `@x,y,z` for the nearest face or planar curve. */
  group?: string[];
  /** Leaves out the regions that are not fluids, so that their faces become walls. */
  onlyFluid?: boolean;
  /** Pairs of boundary groups that are to be meshed alike, and linked. */
  periodic?: string[][];
  /** @internal Whether sides that are named as periodic are meshed alike: they are unless given. */
  pairsSides?: boolean;
  /** @internal Whether a symmetric section is meshed on one side and mirrored: it is unless given. */
  mirrors?: boolean;
  /** The unit of the mesh, and of every length among these options: mm unless given. */
  unit?: Unit;
  /** Gives only the groups that go by shape alone: `wall`, `outer`, `xmin` to `zmax`, `domain` and so on. */
  plainGroups?: boolean;
}

const MOST_CELLS = 50e6;

export function validateMeshOptions(options: MeshOptions): void {
  const { size, wallSize, perCircle = 3, grading = 1, layers = 0, farfield = 1, stretch = 1, grid } = options;
  validateSpacing(options);
  for (const [name, value = 1] of Object.entries({ size, 'wall size': wallSize }))
    demand(value > 0 && value < Infinity, `The ${name} must be a positive number`, value);
  demand(farfield >= 1 && farfield <= 1e5, "The far field must lie at 1 to 100,000 times the bodies' size", farfield);
  demand(perCircle >= 3 && perCircle <= 1e5, 'The edges per circle must be from 3 to 100,000', perCircle);
  demand(grading >= 0.01 && grading <= 1, 'The grading must be from 0.01 to 1', grading);
  demand(stretch >= 1 && stretch <= 1000, 'The stretch must be from 1 to 1,000', stretch);
  validatePairs(options.periodic);
  if (!grid) return;
  demand(
    grid.length === 2 && grid.every((count) => isWhole(count, 1, 1e6)),
    'A grid takes two whole numbers, as in 48x32',
    grid.join('x'),
  );
  const sized = [...(options.sizeOn ?? []), ...(options.sizeIn ?? [])];
  demand(sized.length === 0, 'A grid has the cells that it is given, so it takes no --size-on or --size-in', sized[0]);
  demand(layers === 0, 'A grid has no separate layers: set its first height or growth', `${layers} layers`);
}

/** `order` is there if the mesh is to be curved. */
export function refuseHuge(
  { name }: Cad,
  cells: number,
  shape: Shape,
  { order }: MeshOptions & { order?: number },
): void {
  const asked = `${name}: these sizes ask for about ${formatCount(Number(cells.toPrecision(2)))} cells`;
  const remedy = 'Choose larger sizes; --wall-size refines the walls alone.';
  if (cells > MOST_CELLS) throw new CamberError(`${asked}, and the limit is 50 million. ${remedy}`);
  const shortage = memoryShortage(meshMemory([{ shape, count: cells }], order ?? 1, order !== undefined));
  if (shortage)
    throw new CamberError(`${asked}, ${shortage}. ${remedy}${(order ?? 1) > 1 ? ' A lower order needs less.' : ''}`);
}

/** Fitted to the peak resident memory of `mesh` and `refine`, at orders 1 to 3 on up to 1.6 million cells. */
const BYTES = { process: 100e6, planarCell: 110, solidCell: 300, node: 80, curvedNode: 200 };

/** The peak memory, in bytes, of making a mesh and writing it. `isCurved` says whether `curve` runs on it. */
export function meshMemory(blocks: { shape: Shape; count: number }[], order: number, isCurved: boolean): number {
  const ofCell = (shape: Shape): number => {
    // Neighbours share nodes, so a large mesh has order^d of them for each unit of reference volume.
    const nodes = sum(gaussRule(shape, 1).weights) * order ** shape.dimension;
    return (
      (shape.dimension === 3 ? BYTES.solidCell : BYTES.planarCell) + nodes * (isCurved ? BYTES.curvedNode : BYTES.node)
    );
  };
  return BYTES.process + sum(blocks.map(({ shape, count }) => count * ofCell(shape)));
}

/** A clause for the message that refuses this many bytes; undefined if they fit, with a tenth left for the system. */
export function memoryShortage(bytes: number): string | undefined {
  const available = availableMemory();
  const [needed, had] = [bytes, available].map((amount) => `${formatNumber(amount / 1e9)} GB`);
  return bytes > 0.9 * available
    ? `which would need about ${needed} of memory, and only ${had} is available`
    : undefined;
}

/** The size of what lies in a box. */
export const longestSide = (box: number[]): number => Math.max(box[3] - box[0], box[4] - box[1], box[5] - box[2]);

/** With the default of `length`. */
export const withLength = <Options extends { yPlus?: number; length?: number }>(
  options: Options,
  { length }: Scaling,
): Options => (options.yPlus ? { ...options, length: options.length ?? length } : options);
