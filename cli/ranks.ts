/** This process among those that MPI started, if it did. */
import { CamberError } from '../src/base/errors.js';
import { launchOf } from '../src/parallel/launcher.js';
import type { Mpi } from '../src/parallel/mpi.js';
import type { Ranks } from '../src/parallel/ranks.js';

const launch = launchOf(process.env);
let mpi: Mpi | undefined;

/** Only this rank prints. */
export let isFirstRank = !launch?.rank;

/** A rank that fails waits this long for the others to fail too. Later ranks wait longer, so that only one speaks. */
const PATIENCE_SECONDS = 3 + Math.min(20, 0.5 * (launch?.rank ?? 0));

export async function joinRanks({ report }: { report?: string }): Promise<Ranks | undefined> {
  if (!launch) return undefined;
  mpi = new (await import('../src/parallel/mpi.js')).Mpi(launch);
  isFirstRank = mpi.rank === 0;
  if (mpi.size === 1) return undefined;
  if (report)
    throw new CamberError(
      '--report needs the whole solution in one process, so it cannot run on ranks. Give --save, and then --resume with --report on one.',
    );
  return mpi;
}

/** Where the launcher does not tell how many there are, the first rank may be the only one. Any other shows that it is not. */
export function refuseRanks(command: string): void {
  if (launch && (launch.size || launch.rank) && !['solve', 'compare'].includes(command))
    throw new CamberError(
      `"${command}" uses the threads of one machine, and would do the same work on each of the ${launch.size ?? 'several'} ranks. Run it without mpiexec, or set CAMBER_MPI=off if each rank has work of its own.`,
    );
}

export function leaveRanks(): void {
  if (!mpi) return;
  mpi.finish();
  // Node's own shutdown unloads the library, at which Open MPI 5 crashes. `exit` does not.
  process.once('beforeExit', () => process.exit());
}

/** Has the failure told once, and ends every rank. */
export function failOnRanks(tell: () => void, status: number): never {
  const failedTogether = mpi?.finish(PATIENCE_SECONDS) ?? true;
  const mayBeAlone = !mpi && !launch?.size && launch?.rank === 1;
  if (isFirstRank || !failedTogether || mayBeAlone) tell();
  if (!failedTogether) mpi?.abort(status);
  // A launcher ends all ranks when one exits in failure, so the first needs a moment to speak.
  if (!isFirstRank) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, mpi ? 300 : 1000 * PATIENCE_SECONDS);
  process.exit(status);
}
