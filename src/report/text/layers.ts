/** The results of `layers` and `mesh` as text. */
import { counted, formatList, formatNumber, formatPoint } from '../../base/wording.js';
import type { CurveReport } from '../../curving/curve.js';
import type { LayersReport } from '../../meshing/layers/layers.js';
import type { LayerReport } from '../../meshing/layers/measure.js';
import type { MeshGeometryReport } from '../../meshing/mesh-geometry.js';
import { departures, describeCells, geometryRows, overlapTable, shortfall, verdict } from './mesh.js';
import { labelled } from './table.js';

const percent = (share: number): string => `${Math.floor(1000 * share + 1e-6) / 10}%`;

function layerRows({ walls, count, firstHeight, thinner, jump }: LayerReport): [string, string | false][] {
  const [asked, least, most] = [firstHeight.asked, firstHeight.least, firstHeight.most].map((own) => formatNumber(own));
  return [
    ['Layers', `${count} on ${formatList(walls, 12)}`],
    ['Wall cells', `${least} to ${most} high; within 10% of ${asked} on ${percent(firstHeight.onTarget)} of the wall`],
    [
      'Thinner',
      thinner.at !== null &&
        `for lack of room on ${counted(thinner.faces, 'face')}, down to ${percent(thinner.share)} of the thickness at ${formatPoint(thinner.at)}`,
    ],
    [
      'Jump',
      jump !== null &&
        `the next cell is typically ${formatNumber(jump.median)} times as high as the last layer, and at most ${formatNumber(jump.most)} times`,
    ],
  ];
}

const REMEDY = 'Refine the mesh there.';

export function layersText(
  report: LayersReport,
  files: { input: string; cad: string[]; output: string },
  minQuality?: number,
): string[] {
  return [
    ...departures(report, REMEDY),
    verdict(report),
    ...shortfall(report.belowMinQuality, minQuality),
    '',
    ...labelled([
      ['Read', files.input],
      ...geometryRows(report, files.cad),
      ...layerRows(report.layers),
      ['Wrote', `${files.output}: ${describeCells(report)}, order ${report.order}, ${counted(report.nodes, 'node')}`],
    ]),
    ...overlapTable(report),
  ];
}

export function meshText(report: MeshGeometryReport, geometry: string, output: string, minQuality?: number): string[] {
  const curved = report.valid === undefined ? undefined : (report as CurveReport);
  return [
    ...(curved
      ? [...departures(curved, REMEDY), verdict(curved), ...shortfall(curved.belowMinQuality, minQuality), '']
      : []),
    ...labelled([
      ['Meshed', `${geometry}: ${describeCells(report)}`],
      ['Angles', report.leastAngle !== null && `at least ${formatNumber(report.leastAngle)}° in the triangles`],
      ['Groups', formatList(report.groups, 12)],
      ...(report.layers ? layerRows(report.layers) : []),
      ['Wrote', `${output}: order ${report.order}, ${counted(report.nodes, 'node')}`],
    ]),
  ];
}
