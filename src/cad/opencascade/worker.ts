/** OpenCascade runs in a worker of its own, because it takes much memory and installs globals and exception handlers. */
import { reply, whenAsked } from '../../parallel/threads.js';
import type { ImportedModel } from '../cache.js';
import type { Partition, PartitionRequest } from '../model/partition.js';
import { bindWithoutGeneratedCode } from './bindings.js';
import { Damage } from './damage.js';
import { translateShape } from './import-shape.js';
import { partitionOf } from './partition.js';
import { partsOf } from './parts.js';
import { type CadFormat, type Findings, readShape } from './read-shape.js';
import { startKernel } from './start.js';

export interface ImportRequest {
  format: CadFormat;
  bytes: Uint8Array;
  /** Asks for the volumes that the file's bodies make, in place of its model. */
  partition?: PartitionRequest;
}

/** The model, or why there is none. */
export type ImportResult = { model: ImportedModel | Partition } | { cause: string; line?: number; crashed?: true };

const EMPTY = 'it holds no faces or curves';

let findings: Findings = { log: [], losses: [] };
const print = (line: string): number => findings.log.push(line);
bindWithoutGeneratedCode();
const oc = await startKernel(print);

function importFile({ format, bytes, partition }: ImportRequest): ImportResult {
  findings = { log: [], losses: [] };
  try {
    const { shape, labels } = readShape(oc, format, bytes, findings);
    const { losses } = findings;
    if (shape.IsNull()) return losses[0] ?? { cause: EMPTY };
    const { faces, edges, solids, sources } = translateShape(oc, shape, partsOf(oc, shape, labels), losses);
    if (partition) return { model: partitionOf(oc, shape, sources.faces, partition) };
    if (faces.length > 0 || (edges.length > 0 && losses.length === 0))
      return { model: { faces, edges, solids, unit: labels.unit, losses } };
    return losses[0] ?? { cause: EMPTY };
  } catch (error) {
    if (error instanceof Damage) return { cause: error.message, line: error.line };
    // A C++ exception has no message.
    const detail = error instanceof Error ? ` (${error.message.slice(0, 200)})` : '';
    return { ...(findings.losses[0] ?? { cause: `OpenCascade failed on its data${detail}` }), crashed: true };
  }
}

whenAsked((requests: ImportRequest[]) => {
  reply('ready');
  for (const request of requests) {
    const result = importFile(request);
    reply(result);
    if ('crashed' in result) break;
  }
});
