import { writeOutput } from '../src/base/output-file.js';
import type { Terminal } from './terminal.js';

/** Writes the HTML page, if one is asked for. The summary is printed even if that fails. */
export async function writeReport(
  path: string | undefined,
  terminal: Terminal,
  page: () => string[] | Promise<string[]>,
): Promise<void> {
  if (!path) return;
  terminal.onProgress('report', 0);
  const chunks = await page();
  await terminal.write(path, () => writeOutput(path, chunks));
}
