/** The result of `extrude` as text. */
import { counted, formatPoint } from '../../base/wording.js';
import type { ExtrudeReport } from '../../meshing/extrude/extrude.js';
import { describeCells, overlapTable, shortfall, verdict } from './mesh.js';
import { labelled } from './table.js';

export function extrudeText(
  report: ExtrudeReport,
  files: { input: string; output: string },
  minQuality?: number,
): string[] {
  const { input, sweep, ends, periodic } = report;
  return [
    verdict(report),
    ...shortfall(report.belowMinQuality, minQuality),
    '',
    ...labelled([
      ['Read', `${files.input}: ${describeCells(input)}, order ${input.order}`],
      ['Swept', `by ${formatPoint(sweep)}, in ${counted(report.cells / input.cells, 'cell')}`],
      ['Ends', `${ends.join(' and ')}${periodic ? ', periodic' : ''}`],
      ['Wrote', `${files.output}: ${describeCells(report)}, order ${report.order}, ${counted(report.nodes, 'node')}`],
    ]),
    ...overlapTable(report),
  ];
}
