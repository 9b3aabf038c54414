import { type Listener, Stages } from '../base/progress.js';
import { type Pool, type PoolOptions, withPool } from './pool.js';

/** What the stages of one command share: its threads, and the clock and progress of each stage. */
export interface Run {
  pool: Pool;
  stages: Stages;
}

export const withRun = <Result>(options: PoolOptions & Listener, use: (run: Run) => Promise<Result>): Promise<Result> =>
  withPool(options, (pool) => use({ pool, stages: new Stages(options) }));
