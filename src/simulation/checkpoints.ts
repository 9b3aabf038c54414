/** Between the steps of a run: lets the event loop turn, saves at intervals, and saves and stops when told to. */

import { setImmediate } from 'node:timers/promises';
import { CamberError } from '../base/errors.js';
import { demand } from '../base/options.js';
import { LONGEST_BUSY_MILLISECONDS } from '../base/progress.js';
import { quotePath } from '../base/wording.js';
import type { Field } from '../dg/space/field.js';
import { ONE_RANK } from '../parallel/ranks.js';
import { type Progress, writeSaved } from './output/saved.js';
import type { RunOptions } from './walls/walls.js';

export interface SaveOptions {
  /** Where the solution is saved: at intervals, at the end, and if `signal` aborts the run. */
  save?: string;
  /** The seconds between two saves: 60 unless given. */
  saveInterval?: number;
  /** Without `save`: where it is saved only if `signal` aborts the run. */
  saveOnAbort?: string;
  /** @internal Makes each write, and tells whether it succeeded. Without it, one that fails ends the run. */
  write?(path: string, write: () => Promise<void>): Promise<boolean>;
}

/** A run's field, which must hold a physical state, and how far the run has come. */
export interface Snapshot {
  field: Field;
  progress: Progress;
  /** What the run has recorded so far, and a saved solution does not hold. */
  table?: { header: string[]; rows: number[][] };
}

/** All ranks must call it together. There is no snapshot while the first state is being set up. */
export type Checkpoint = (snapshot?: Snapshot) => Promise<void>;

/** What a saved solution tells of its case. */
type Subject = Parameters<typeof writeSaved>[2];

const [SAVE, STOP] = [1, 2];

export async function saveSnapshot(
  path: string,
  { field, progress }: Snapshot,
  subject: Subject,
  options: SaveOptions,
): Promise<boolean> {
  const save = (): Promise<void> => writeSaved(path, field, subject, progress);
  return options.write ? options.write(path, save) : save().then(() => true);
}

export function checkpointFor(
  subject: Subject,
  options: RunOptions & SaveOptions,
  onStop?: (snapshot: Snapshot) => Promise<void> | undefined,
): Checkpoint {
  const { signal, save, saveInterval = 60, saveOnAbort, onNote, ranks = ONE_RANK } = options;
  demand(saveInterval > 0, 'The interval between saves must be a positive number of seconds', saveInterval);
  let [yielded, saved] = [performance.now(), performance.now()];
  return async (snapshot) => {
    if (performance.now() - yielded > LONGEST_BUSY_MILLISECONDS) {
      await setImmediate();
      yielded = performance.now();
    }
    const isDue = save !== undefined && yielded - saved > 1000 * saveInterval;
    // A signal, or the clock, may reach only some of the ranks.
    const wish = ranks.max(signal?.aborted ? STOP : isDue ? SAVE : 0);
    const [path, stops] = [save ?? saveOnAbort, wish === STOP];
    if (snapshot && path && wish >= SAVE) {
      const isSaved = await saveSnapshot(path, snapshot, subject, options);
      saved = performance.now();
      if (stops && isSaved) onNote?.(`The state is saved in ${path}. To go on, add --resume ${quotePath(path)}`);
    }
    if (!stops) return;
    if (snapshot) await onStop?.(snapshot);
    throw signal?.reason ?? new CamberError('Another rank was told to stop.');
  };
}
