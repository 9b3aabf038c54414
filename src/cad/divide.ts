/** Has OpenCascade divide space by a file's bodies. The result is cached, as the file's model is. */
import { CamberError } from '../base/errors.js';
import type { Listener } from '../base/progress.js';
import { recall, remember } from './cache.js';
import type { CadFile } from './model/model.js';
import type { Partition, PartitionRequest } from './model/partition.js';
import { runImporter } from './opencascade/importer.js';

export async function divideSpace(
  file: CadFile,
  request: PartitionRequest,
  options: Listener & { timeLimit?: number },
): Promise<Partition> {
  const content = Buffer.concat([Buffer.from(JSON.stringify(request)), file.bytes]);
  const known = recall<Partition>(content);
  if (known) return known;
  const [result] = await runImporter([{ ...file, partition: request, seconds: options.timeLimit }]);
  if (!('model' in result))
    throw new CamberError(
      `${file.name}: its volumes cannot be found: ${result.cause}. Join the bodies in the CAD system, or cut the flow's domain there and mesh that.`,
    );
  await remember(content, result.model, options);
  return result.model as Partition;
}
