import { sum } from '../src/base/arrays.js';
import { CamberError } from '../src/base/errors.js';
import { counted } from '../src/base/wording.js';
import { check } from '../src/checking/check.js';
import { sizeOf } from '../src/checking/report.js';
import { prepareFile, type WriteOptions } from '../src/checking/write-mesh.js';
import { readMesh } from '../src/formats/mesh-files.js';
import { needsOf } from '../src/formats/solvers/solvers.js';
import type { Mesh } from '../src/mesh/mesh.js';
import { findMirrored, mirroring, orient } from '../src/mesh/topology/orientation.js';
import { describeCells, shortfall, verdict } from '../src/report/text/mesh.js';
import { command, planMeshOutput, readFlags, writeFlags } from './command.js';
import { nextStep } from './write-result.js';

export const convertCommand = command(
  'convert <input> <output>',
  'Write a mesh in another format or version',
  (yargs) =>
    yargs
      .positional('input', { type: 'string', demandOption: true })
      .positional('output', { type: 'string', demandOption: true })
      .options({ ...readFlags, ...writeFlags }),
  async (flags, terminal, plan) => {
    planMeshOutput(plan, flags.output);
    const mesh = await readMesh(flags.input, { ...flags, onNote: terminal.onNote });
    const file = await prepareFile(flags.output, mesh, { ...flags, onNote: terminal.onNote });
    const mirrored = flags.for ? 0 : sum(findMirrored(mesh) ?? []);
    if (mirrored > 0)
      terminal.onNote(
        `Of the cells, ${counted(mirrored, 'is', 'are')} listed ${mirroring(mesh)}, which many solvers refuse. --for and "camber curve" turn them round.`,
      );
    if (flags.for || flags.agglomerate)
      await demandSound(flags.input, file.mesh, { ...flags, onNote: terminal.onNote });
    await file.write();
    const size = sizeOf(file.mesh);
    terminal.finish({ ...size, output: flags.output }, () => [
      `Wrote ${flags.output}: ${describeCells(size)}, order ${size.order}`,
      ...nextStep(flags.output, file.mesh, flags.for),
    ]);
  },
);

/** No solver takes a mesh that is not valid, and agglomerating may make one. */
async function demandSound(path: string, mesh: Mesh, options: WriteOptions): Promise<void> {
  const { minQuality } = needsOf(mesh, mesh.order, options);
  const report = await check(orient(mesh).mesh, { minQuality, threads: options.threads, onNote: options.onNote });
  const [cause] = report.valid ? shortfall(report.belowMinQuality, minQuality) : [verdict(report)];
  if (cause) throw new CamberError(`${path}: ${cause} Repair it with "camber curve" and the same flags.`);
}
