/** The worker's side of the thread pool. It serves requests in the order in which they were made. */
import { findJob } from './jobs.js';
import type { Answer, Assignment, Request } from './pool.js';
import { failureOf, reply, whenAsked } from './threads.js';

async function claimPieces(assignment: Assignment): Promise<void> {
  const { task, input, pieces: count, counter } = assignment;
  const pieces: number[] = [];
  const outputs: unknown[] = [];
  try {
    const job = await findJob<(piece: number) => unknown>(assignment);
    let work: ((piece: number) => unknown) | undefined;
    for (let piece = Atomics.add(counter, 0, 1); piece < count; piece = Atomics.add(counter, 0, 1)) {
      work ??= job.prepare(input);
      pieces.push(piece);
      outputs.push(work(piece));
    }
    if (pieces.length > 0) reply({ task, pieces, outputs } satisfies Answer);
  } catch (error) {
    reply({ task, ...failureOf(error) } satisfies Answer);
  }
}

let served: Promise<unknown> = Promise.resolve();
whenAsked((request: Request) => {
  served = served.then(async () => {
    if ('modules' in request) await Promise.all(request.modules.map((module) => import(module)));
    else await claimPieces(request);
  });
});
