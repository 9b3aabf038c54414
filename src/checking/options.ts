import { demand, isWhole, validateThreads } from '../base/options.js';
import type { Listener } from '../base/progress.js';
import type { Cad } from '../cad/model/model.js';
import type { PoolOptions } from '../parallel/pool.js';
import type { ReportOptions } from './report.js';

export interface CheckOptions extends ReportOptions, Listener, PoolOptions {
  /** The geometry that the boundary should lie on. A promise lets the mesh be prepared while the CAD is imported. */
  cad?: Cad | Promise<Cad>;
  /** The factor that turns the CAD's lengths into the mesh's. Recognised unless given. */
  cadScale?: number;
  /** How far a vertex may be from the CAD and still be moved onto it, in the mesh's units. Judged unless given. */
  snap?: number;
}

export function validateCheckOptions({
  cadScale = 1,
  minQuality = 0,
  threads,
  degrees = [],
  worstCells = 0,
  snap = 0,
}: CheckOptions): void {
  demand(snap >= 0 && snap < Infinity, 'The snap distance must be a number from 0 up', snap);
  demand(cadScale > 0 && cadScale < Infinity, 'The CAD scale must be a positive number', cadScale);
  demand(minQuality >= 0 && minQuality <= 1, 'The least quality must be a number from 0 to 1', minQuality);
  validateThreads(threads);
  demand(isWhole(worstCells, 0, Infinity), 'The number of worst cells to list must be a whole number', worstCells);
  for (const degree of degrees) demand(isWhole(degree, 0, 20), 'A degree must be a whole number from 0 to 20', degree);
}
