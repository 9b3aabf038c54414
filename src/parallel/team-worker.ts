/** The worker's side of a team. */
import { findJob, type JobName } from './jobs.js';
import { postFailure, serve, type Work } from './team.js';
import { whenAsked } from './threads.js';

whenAsked(async ({ input, board, ...job }: JobName & { input: unknown; board: Int32Array }) => {
  try {
    serve(board, (await findJob<Work>(job)).prepare(input));
  } catch (error) {
    postFailure(board, error);
  }
});
