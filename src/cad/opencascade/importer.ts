/** Runs OpenCascade's worker, and outlasts it when damaged data makes it crash or loop. */

import { CamberError } from '../../base/errors.js';
import { type Envelope, open, send, startThread } from '../../parallel/threads.js';
import type { ImportRequest, ImportResult } from './worker.js';

type NamedRequest = ImportRequest & { name: string; seconds?: number };

/** The seconds that a file may take. */
function timeLimit({ bytes, seconds }: NamedRequest): number {
  const given = seconds ?? Number(process.env.CAMBER_IMPORT_SECONDS);
  return Math.min(2e6, given > 0 ? given : Math.round(60 + 120e-6 * bytes.length));
}

/** A result for each file. After a crash OpenCascade's memory is unsound, so the rest go to a new worker. */
export async function runImporter(files: NamedRequest[]): Promise<ImportResult[]> {
  const results: ImportResult[] = [];
  while (results.length < files.length) results.push(...(await runWorker(files.slice(results.length))));
  return results;
}

function runWorker(files: NamedRequest[]): Promise<ImportResult[]> {
  const worker = startThread(new URL('./worker.js', import.meta.url));
  send(
    worker,
    files.map(({ format, bytes, partition }): ImportRequest => ({ format, bytes, partition })),
  );
  const results: ImportResult[] = [];
  let timer: NodeJS.Timeout | undefined;
  return new Promise<ImportResult[]>((resolve, reject) => {
    const giveUp = (cause: string): void => resolve([...results, { cause }]);
    const stop = (error: unknown): void => {
      const detail = String(error).slice(0, 200);
      if (timer) giveUp(`OpenCascade stopped on its data (${detail})`);
      else
        reject(
          new CamberError(
            `${files[0].name}: OpenCascade did not start (${detail}). It needs 300 MB of memory and a whole installation.`,
          ),
        );
    };
    worker.once('error', stop).once('exit', stop);
    worker.on('message', (envelope: Envelope) => {
      const result = open<ImportResult | 'ready'>(envelope);
      clearTimeout(timer);
      if (result !== 'ready') results.push(result);
      if (results.length === files.length || (result !== 'ready' && 'crashed' in result)) return resolve(results);
      const seconds = timeLimit(files[results.length]);
      const remedy = files[results.length].partition
        ? ' (--time-limit sets this limit)'
        : ', which suggests damage (CAMBER_IMPORT_SECONDS sets this limit)';
      const cause = `OpenCascade did not finish in ${seconds} s${remedy}`;
      const position = results.length;
      // If this thread was busy, the answer may be waiting behind the timer.
      const expire = (): unknown => setTimeout(() => results.length === position && giveUp(cause), 50);
      timer = setTimeout(expire, 1000 * seconds);
    });
  }).finally(() => {
    worker.removeAllListeners('message');
    clearTimeout(timer);
    return worker.terminate();
  });
}
