import { prepareFile, type WriteOptions } from '../src/checking/write-mesh.js';
import type { SolverName } from '../src/formats/format.js';
import { solverOf } from '../src/formats/solvers/solvers.js';
import type { Mesh } from '../src/mesh/mesh.js';
import type { Terminal } from './terminal.js';

/** The lines that tell what the solver needs done next, if anything. `mesh` is as it was written. */
export function nextStep(output: string, mesh: Mesh, solver: SolverName | undefined): string[] {
  const unpacked = output.replace(/\.gz$/i, '');
  const next = solver && solverOf(solver).next?.(unpacked, unpacked.replace(/\.\w+$/, ''), mesh);
  return next ? ['', `Next, run: ${next}`] : [];
}

/**
 * Writes the mesh that a command has made, and adds the seconds of reading and writing to its report. Returns the lines of
 * the next step, unless the mesh is not valid.
 */
export async function writeResult(
  path: string,
  { mesh, report }: { mesh: Mesh; report: { valid?: boolean; seconds?: Record<string, number> } },
  options: WriteOptions,
  readSeconds: number,
  { onProgress, onNote }: Terminal,
): Promise<string[]> {
  const began = performance.now();
  onProgress('write', 0);
  const file = await prepareFile(path, mesh, { ...options, onNote });
  await file.write();
  report.seconds &&= { read: readSeconds, ...report.seconds, write: (performance.now() - began) / 1000 };
  return report.valid === false ? [] : nextStep(path, file.mesh, options.for);
}
