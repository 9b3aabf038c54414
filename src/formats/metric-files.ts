/** Metrics from files, with the format chosen by extension. */

import { CamberError } from '../base/errors.js';
import { formatExtension, withInput } from '../base/input-file.js';
import type { Listener } from '../base/progress.js';
import type { VertexMetric } from '../mesh/metric/metric.js';

export interface ReadMetricOptions extends Pick<Listener, 'onNote'> {
  /** In a VTU file, the point field: unless given, the only one, or the one that is called so. */
  field?: string;
}

/** Reads a metric from a Medit solution (`.sol`, `.solb`) or a point field of a `.vtu` file. */
export async function readMetric(path: string, options: ReadMetricOptions = {}): Promise<VertexMetric> {
  const extension = formatExtension(path);
  if (extension === '.vtu')
    return withInput(path, async (source) => (await import('./vtu/read-metric.js')).readVtuMetric(source, options));
  if (extension !== '.sol' && extension !== '.solb')
    throw new CamberError(`${path}: the extension is not that of a metric file. Use one of: .sol, .solb, .vtu.`);
  if (options.field !== undefined)
    throw new CamberError(`${path}: only the fields of a VTU file have names. Leave out --metric-field.`);
  return withInput(path, async (source) => (await import('./medit/read-solution.js')).readSolution(source, options));
}
