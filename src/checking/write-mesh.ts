/** The `writeMesh` of the commands and the public API. It lies here because the formats cannot prove cells. */

import { sharedCopy } from '../base/arrays.js';
import { CamberError } from '../base/errors.js';
import { formatNumber } from '../base/wording.js';
import type { WriteOptions as FormatOptions } from '../formats/format.js';
import { writeMesh as writeFormat } from '../formats/mesh-files.js';
import { meshFor, settleOptions } from '../formats/solvers/for-solver.js';
import { refusal } from '../formats/solvers/solver.js';
import { needsOf, solverOf } from '../formats/solvers/solvers.js';
import { CellBuilder, type CellRules, hasRules } from '../mesh/as-built.js';
import { boundingBox } from '../mesh/measure.js';
import type { Mesh } from '../mesh/mesh.js';
import { findMirrored } from '../mesh/topology/orientation.js';
import type { PoolOptions } from '../parallel/pool.js';
import { withPool } from '../parallel/pool.js';
import { prove } from '../validity/jacobian/proof.js';
import { check } from './check.js';

export interface WriteOptions extends Omit<FormatOptions, 'qualityOf'>, PoolOptions {}

/**
 * Writes a mesh file whole or not at all, with each cell's quality if the format holds it. `.gz` is gzipped.
 */
export async function writeMesh(path: string, given: Mesh, asked: WriteOptions = {}): Promise<void> {
  await (await prepareFile(path, given, asked)).write();
}

/** @internal A mesh as its file will hold it, and as its solver will build it. */
export interface PreparedFile {
  mesh: Mesh;
  write(): Promise<void>;
}

/** @internal */
export async function prepareFile(path: string, given: Mesh, asked: WriteOptions): Promise<PreparedFile> {
  const settled = settleOptions(path, given, given.order, asked);
  const solver = settled.for && solverOf(settled.for);
  const built = await asBuilt(path, given, needsOf(given, given.order, settled).cellRules, settled);
  const mesh = solver ? meshFor(solver, path, built, settled) : built;
  const objection = solver?.finalObjection?.(mesh);
  if (solver && objection) throw refusal(solver, objection);
  const options = { ...settled, serendipity: settled.serendipity && solver?.options.serendipity !== false };
  const qualityOf = (written: Mesh): Promise<Float64Array> =>
    withPool(options, async (pool) => {
      const mirrored = written.dimension === 2 ? findMirrored(written) : undefined;
      return (await prove(written, pool, { mirrored }, (done) => options.onProgress?.('quality', done))).quality;
    });
  return { mesh, write: () => writeFormat(path, mesh, { ...options, qualityOf }) };
}

/** The rules change cells that were not curved for them. They must not make the mesh invalid. */
async function asBuilt(path: string, mesh: Mesh, rules: CellRules, options: WriteOptions): Promise<Mesh> {
  if (!hasRules(rules)) return mesh;
  const built = { ...mesh, points: sharedCopy(mesh.points) };
  const builder = new CellBuilder(built, rules);
  if (builder.apply().size === 0) return mesh;
  const faultsIn = async (own: Mesh): Promise<number> => {
    const { invalid, undecided, overlaps, undecidedOverlaps } = await check(own, { threads: options.threads });
    return invalid + undecided + overlaps + undecidedOverlaps;
  };
  const [cause, flag] = options.for
    ? [`${solverOf(options.for).title} does not use every node as it stands`, `--for ${options.for}`]
    : ['Serendipity elements have no inner nodes', '--serendipity'];
  const faults = await faultsIn(built);
  if (faults > 0 && faults > (await faultsIn(mesh)))
    throw new CamberError(
      `${path}: ${cause}, and the cells would then be invalid. Run "camber curve" with ${flag}, which repairs them as they will be built.`,
    );
  if (builder.farthest > 1e-12 * boundingBox(mesh.points).diagonal)
    options.onNote?.(`${cause}, so the faces and cells change shape by up to ${formatNumber(builder.farthest)}.`);
  return built;
}
