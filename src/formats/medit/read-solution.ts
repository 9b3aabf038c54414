/** Reads a metric from a Medit solution: `.sol`, or `.solb` in binary. */

import { range, sharedFloats } from '../../base/arrays.js';
import type { Source } from '../../base/input-file.js';
import type { Listener } from '../../base/progress.js';
import { formatCount } from '../../base/wording.js';
import type { VertexMetric } from '../../mesh/metric/metric.js';
import { CODES, MATRIX, SCALAR, SYMMETRIC, VECTOR } from './keywords.js';
import { Sections } from './sections.js';

export function readSolution(source: Source, { onNote }: Listener): VertexMetric {
  const sections = new Sections(source, { onNote });
  let metric: VertexMetric | undefined;
  for (const { code } of sections) if (code === CODES.SolAtVertices) metric ??= readValues(sections, onNote);
  return metric ?? sections.scanner.fail('the file has no SolAtVertices', 'A metric must be given at the vertices.');
}

function readValues(sections: Sections, onNote: Listener['onNote']): VertexMetric {
  const { scanner, dimension } = sections;
  const count = sections.count(1, 'vertices');
  const types = range(scanner.claim(sections.word32(), 2, 'fields')).map(() => sections.word32());
  const sizes = { [SCALAR]: 1, [VECTOR]: dimension, [SYMMETRIC]: 3 * (dimension - 1), [MATRIX]: dimension ** 2 };
  const widths = types.map(
    (type) => sizes[type] ?? scanner.fail(`a field has the type ${type}, and Medit's are 1 to 4`),
  );
  // Among several fields, only a tensor tells that it is the metric.
  const chosen = types.length === 1 ? 0 : types.indexOf(SYMMETRIC);
  if (![SCALAR, SYMMETRIC].includes(types[chosen]) || types.lastIndexOf(types[chosen]) !== chosen)
    scanner.fail(
      `its fields have the types ${types.join(', ')}`,
      'A metric is one field of type 1, a size, or of type 3, a symmetric tensor.',
    );
  if (types.length > 1)
    onNote?.(`${scanner.source.name} has ${types.length} fields. The symmetric tensor is taken as the metric.`);
  const components = widths[chosen] as VertexMetric['components'];
  const values = sharedFloats(components * scanner.claim(count, components, 'vertices'));
  const fail = scanner.fail.bind(scanner);
  let vertex = 0;
  scanner.fail = (cause, remedy) =>
    fail(`${cause}, at value ${formatCount(vertex + 1)} of the ${formatCount(count)} announced`, remedy);
  for (; vertex < count; vertex++) {
    for (const [field, width] of widths.entries()) {
      for (let c = 0; c < width; c++) {
        const value = sections.real();
        if (field === chosen) values[components * vertex + c] = value;
      }
    }
  }
  scanner.fail = fail;
  return { components, values, name: scanner.source.name };
}
