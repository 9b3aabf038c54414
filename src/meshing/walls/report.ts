/** What is told about the choice of the walls. */
import type { Listener } from '../../base/progress.js';
import { formatList, quoteForShell } from '../../base/wording.js';
import type { WallRule } from './choose.js';

export interface WallReport {
  /** What made them walls. */
  chosenBy: WallRule[];
  /** The symmetry planes and slip walls over which the layers run on, since those are in line with a wall. */
  runOn: string[];
  /** The groups that might be walls, and have no layers. */
  bare: string[];
  /** The regions that have the layers; null if all may. */
  fluid: string[] | null;
}

/** `meetingFluids` holds the regions that are taken for fluids and have an interface with another such. */
export function noteChoice(
  { walls, bare, fluid }: WallReport & { walls: string[] },
  meetingFluids: string[],
  options: Listener & { fluid?: string[]; walls?: string[] },
): void {
  if (meetingFluids.length > 0 && !fluid && !options.fluid && !options.walls)
    options.onNote?.(
      `The regions ${formatList(meetingFluids, 12)} are all taken for fluids, so their interfaces have no layers. Name the fluids with --fluid.`,
    );
  if (bare.length === 0) return;
  const example = quoteForShell([...walls.slice(0, 3), ...(walls.length > 3 ? ['...'] : []), bare[0]].join());
  options.onNote?.(
    `There are no layers on ${formatList(bare.toSorted(), 20)}. If ${bare.length > 1 ? 'any of those' : 'that'} is a wall, name all the walls, as in --walls ${example}.`,
  );
}
