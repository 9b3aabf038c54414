import { CamberError } from '../../base/errors.js';
import { writeOutput } from '../../base/output-file.js';
import type { Ranks } from '../../parallel/ranks.js';

/**
 * Rank 0 writes the file. The others go through the same chunks, since making them may need their values. If the write
 * fails, rank 0 goes through the rest too, and all ranks fail together.
 */
export async function writeTogether(ranks: Ranks, path: string, chunks: Iterable<Uint8Array | string>): Promise<void> {
  if (ranks.size === 1) return writeOutput(path, chunks);
  const iterator = chunks[Symbol.iterator]();
  // Without `return`, a loop that is left early does not close the iterator.
  const lasting = { [Symbol.iterator]: () => ({ next: () => iterator.next() }) };
  let failure: string | undefined;
  try {
    if (ranks.rank === 0) await writeOutput(path, lasting);
  } catch (error) {
    if (!(error instanceof CamberError)) throw error;
    failure = error.message;
  }
  while (!iterator.next().done);
  const [message] = ranks.gather(failure);
  if (message) throw new CamberError(message);
}
