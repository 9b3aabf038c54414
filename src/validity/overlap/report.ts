import type { Listener } from '../../base/progress.js';
import { counted, formatNumber, formatPoint } from '../../base/wording.js';
import type { Cells } from '../../mesh/mesh.js';
import { type Exemptions, MOST_LISTED, type Overlap, type Overlaps } from './overlaps.js';

export interface OverlapReport {
  /** Folded faces, pairs of boundary faces that cross, and stretches of the boundary that lie inside the mesh. */
  overlaps: number;
  /** Places where neither an overlap nor mere contact could be proved. */
  undecidedOverlaps: number;
  /** The first thousand of both, with the cells' numbers in their file. Null for a surface mesh, which is not searched. */
  overlapping: { kind: Overlap['kind']; cells: number[]; at: number[] }[] | null;
  /** What the search passed over. The mesh is proved free of overlaps only if all of these are 0. */
  exempt: Exemptions;
  /** How many vertices hang, the largest distance of a fine face's node from its coarse face, and where that is. */
  hanging: { nodes: number; step: number; at: number[] | null };
}

const NO_EXEMPTIONS: Exemptions = { partPairs: 0, hangingNodes: 0, closeFaces: 0, depth: 0, surfaceCells: 0 };

export function reportOverlaps(cells: Cells, overlaps: Overlaps | undefined, { onNote }: Listener): OverlapReport {
  if (!overlaps)
    return {
      overlaps: 0,
      undecidedOverlaps: 0,
      overlapping: null,
      exempt: { ...NO_EXEMPTIONS, surfaceCells: cells.count },
      hanging: { nodes: 0, step: 0, at: null },
    };
  const { found, exempt, hanging } = overlaps;
  const { partPairs } = exempt;
  if (partPairs > 0)
    onNote?.(
      `${counted(partPairs, 'pair')} of separate parts overlap${partPairs === 1 ? 's' : ''} even with straight cells, as in an overset grid or an assembly. Each part is judged on its own.`,
    );
  if (hanging.at)
    onNote?.(
      `Faces with hanging nodes leave their coarse face by up to ${formatNumber(hanging.step)}, at ${formatPoint(hanging.at)}, so the mesh is not watertight. "camber curve" closes such steps.`,
    );
  const proved = found.filter(({ kind }) => kind !== 'undecided');
  return {
    overlaps: proved.length,
    undecidedOverlaps: found.length - proved.length,
    overlapping: [...proved, ...found.filter(({ kind }) => kind === 'undecided')]
      .slice(0, MOST_LISTED)
      .map(({ kind, cells: own, at }) => ({ kind, cells: [...new Set(own)].map((cell) => cells.idOf(cell)), at })),
    exempt,
    hanging,
  };
}
