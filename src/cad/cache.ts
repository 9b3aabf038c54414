/** Imported models, kept on disk under the hash of their file's content. The cache may be deleted at any time. */
import { createHash } from 'node:crypto';
import { mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import envPaths from 'env-paths';
import { writeOutput } from '../base/output-file.js';
import type { Listener } from '../base/progress.js';
import type { Cad, CadShape, Loss } from './model/model.js';

/** Raised whenever the model's layout or the importer's results change. */
const VERSION = 9;

export interface ImportedModel extends CadShape, Pick<Cad, 'solids' | 'unit'> {
  losses: Loss[];
}

const hash = (content: Uint8Array | string): string => createHash('sha256').update(content).digest('hex');
const folder = (): string => process.env.CAMBER_CACHE || envPaths('camber', { suffix: '' }).cache;
const entry = (content: Uint8Array): string => join(folder(), `${hash(content)}.${VERSION}.cad`);

/** An entry is the hash of its JSON, a line end and the JSON. One that is missing or damaged gives nothing. */
export function recall<Model = ImportedModel>(content: Uint8Array): Model | undefined {
  try {
    const [checksum, json] = readFileSync(entry(content), 'utf8').split('\n');
    return hash(json) === checksum ? JSON.parse(json) : undefined;
  } catch {
    return undefined;
  }
}

export async function remember(content: Uint8Array, model: CadShape, { onNote }: Listener): Promise<void> {
  try {
    const json = JSON.stringify(model);
    mkdirSync(folder(), { recursive: true });
    await writeOutput(entry(content), [`${hash(json)}\n`, json]);
  } catch {
    onNote?.(`The CAD cache in ${folder()} cannot be written, so each run imports anew. Set CAMBER_CACHE to move it.`);
  }
}
