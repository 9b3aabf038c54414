/** The results of `layers` and `mesh` as text. */
import { counted, formatList, formatNumber, formatPoint } from '../../base/wording.js';
import type { CurveReport } from '../../curving/curve.js';
import type { LayersReport } from '../../meshing/layers/layers.js';
import type { LayerReport } from '../../meshing/layers/measure.js';
import type { MeshGeometryReport } from '../../meshing/mesh-geometry.js';
import type { WallRule } from '../../meshing/walls/choose.js';
import { asScrew, move } from '../../numerics/dense/rigid.js';
import { norm } from '../../numerics/dense/vector.js';
import { departures, describeCells, geometryRows, overlapTable, shortfall, verdict } from './mesh.js';
import { labelled } from './table.js';
import { describeSize, inUnit } from './units.js';

const percent = (share: number): string => `${Math.floor(1000 * share + 1e-6) / 10}%`;

const WALL_RULES: Record<WallRule, string> = {
  option: 'as --walls names them',
  type: 'by their type in the file',
  interface: 'where a fluid meets a solid',
  name: 'by "wall" in their names',
  shape: "as the body's surface",
  holes: 'as the holes in the mesh, since no type or name marks a wall',
  rest: 'as all that is no opening, symmetry or periodic side, since no type or name marks a wall',
};

function describePair({ groups: [source, image], transform }: MeshGeometryReport['periodic'][number]): string {
  const { angle, axis, slide } = asScrew(transform);
  const along = (length: number): string =>
    formatPoint(axis.map((part) => (Math.abs(part) < 1e-9 ? 0 : part * length)));
  const slides = Math.abs(slide) > 1e-6 * (1e-3 + norm(move(transform, [0, 0, 0])));
  const ways = [
    angle > 0 && `turned by ${formatNumber((180 * angle) / Math.PI, 6)}° about ${along(1)}`,
    slides && `shifted by ${along(slide)}`,
  ];
  return `${image} is ${source} ${ways.filter(Boolean).join(' and ')}`;
}

const unitRow = ({ file, mesh }: MeshGeometryReport['units']): string =>
  file
    ? `the file is ${inUnit(file)}, and the mesh ${inUnit(mesh)}`
    : `the file states none${mesh ? `, and is taken to be ${inUnit(mesh)}` : ''}`;

function layerRows({
  walls,
  chosenBy,
  runOn,
  fluid,
  count,
  firstHeight,
  thinner,
  jump,
}: LayerReport): [string, string | false][] {
  const [asked, least, most] = [firstHeight.asked, firstHeight.least, firstHeight.most].map((own) => formatNumber(own));
  return [
    [
      'Layers',
      `${count} on ${formatList(walls, 12)}${fluid ? `, in ${formatList(fluid, 6)}` : ''}${runOn.length > 0 ? `; they run on over ${formatList(runOn, 6)}` : ''}`,
    ],
    ['Walls', `chosen ${chosenBy.map((rule) => WALL_RULES[rule]).join(', and ')}`],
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
      [
        'Angles',
        report.leastAngle !== null &&
          `at least ${formatNumber(report.leastAngle)}° in the triangles${report.layers ? ', which are flat where they grade from the layers' : ''}`,
      ],
      ['Unit', unitRow(report.units)],
      ['Body', describeSize(report.bodySize, report.units.mesh, report.units.file)],
      ['Groups', formatList(report.groups, 20)],
      ['Periodic', report.periodic.length > 0 && formatList(report.periodic.map(describePair), 6, '; ')],
      ...(report.layers ? layerRows(report.layers) : []),
      ['Wrote', `${output}: order ${report.order}, ${counted(report.nodes, 'node')}`],
    ]),
  ];
}
