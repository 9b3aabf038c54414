/** The result of `remesh` as text. */
import { counted, formatCount, formatNumber, formatPoint } from '../../base/wording.js';
import type { MetricFit } from '../../meshing/remesh/census.js';
import type { RemeshReport } from '../../meshing/remesh/remesh.js';
import {
  asOneLine,
  describeCells,
  describeSplitting,
  geometryRows,
  lacking,
  offCadLine,
  overlapTable,
  shortfall,
  straighteningLine,
  verdict,
} from './mesh.js';
import { labelled } from './table.js';

/** Remeshers reach over 90% where nothing is in their way. Below this share of unit edges, the metric has not been met. */
const MET = 0.85;

/** Rounded down, so that 100% means all. */
const percent = (share: number): string => `${Math.floor(1000 * share + 1e-9) / 10}%`;

const describeFit = ({ unitEdges, shortest, longest, leastMeanRatio }: MetricFit): string =>
  `${percent(unitEdges)} of the edges are 0.71 to 1.41 long, and all are ${formatNumber(shortest)} to ${formatNumber(longest)}; the least mean ratio is ${formatNumber(leastMeanRatio)}`;

function causesOf(limited: NonNullable<RemeshReport['limited']>): string {
  const causes: [number, string][] = [
    [limited.atCurvedWalls, "by the wall's curvature"],
    [limited.atTurningLayers, 'by how fast its thin layers turn'],
    [limited.atKeptCells, 'by cells that stay'],
    [limited.atPartners, 'by the other end of a stack or a periodic image'],
  ];
  return causes
    .flatMap(([count, cause]) => (count > 0 ? `${cause} at ${counted(count, 'vertex', 'vertices')}` : []))
    .join(', ');
}

function unmetLine({ metric, limited }: RemeshReport): string[] {
  if (metric.edges === 0)
    return ['NOT REMESHED: none of these cells can be. "camber refine" halves cells of any shape.'];
  if (metric.unitEdges >= MET) return [];
  const misses = [
    metric.shortEdges > 0 && `${percent(metric.shortEdges)} are shorter, down to ${formatNumber(metric.shortest)}`,
    metric.longEdges > 0 && `${percent(metric.longEdges)} are longer, up to ${formatNumber(metric.longest)}`,
  ].filter(Boolean);
  const cause =
    limited && limited.unitEdges >= MET
      ? 'The metric had to be limited.'
      : "The geometry's details, or a metric that changes faster than cells can, are in the way.";
  return [
    `METRIC NOT MET: only ${percent(metric.unitEdges)} of the edges have its length; ${misses.join(', and ')}. ${cause}`,
  ];
}

/** What the first line says ahead of the verdict. */
export const remeshWarnings = (report: RemeshReport): string[] => [
  ...straighteningLine(report.straightened, 'Ask for smaller sizes there.'),
  ...offCadLine(report.cad.offCad),
  ...unmetLine(report),
];

export const metricRows = ({
  kept,
  layeredCells,
  limited,
  metric,
  split,
  stackedCells,
}: RemeshReport): [string, string | false][] => [
  ['Followed', metric.edges > 0 && describeFit(metric) + (metric.at ? `, at ${formatPoint(metric.at)}` : '')],
  ['Limited', limited !== null && `${causesOf(limited)}. In that metric, ${describeFit(limited)}`],
  [
    'Layers',
    layeredCells > 0 &&
      `${counted(layeredCells, 'triangle')} stand in columns on curved walls, and are measured along those`,
  ],
  [
    'Stacks',
    stackedCells > 0 &&
      `${counted(stackedCells, 'cell')} in stacks: their heights are the input's, and are not measured in the metric`,
  ],
  ['Kept', Object.keys(kept).length > 0 && describeCells({ shapes: kept })],
  ['Changed', split.at.length > 0 && `to be curved: ${describeSplitting(split)}`],
];

export function remeshText(
  report: RemeshReport,
  files: { input: string; cad: string[]; metric: string; output: string },
  minQuality?: number,
): string[] {
  const { cad, geometry, input } = report;
  const [worst] = report.worstCells;
  const surface = { cad: 'CAD', estimated: 'estimate', mesh: "input's faces" }[geometry];
  return [
    ...asOneLine(remeshWarnings(report)),
    verdict(report),
    ...shortfall(report.belowMinQuality, minQuality),
    '',
    ...labelled([
      ['Read', `${files.input}: ${describeCells(input)}, order ${input.order}`],
      geometryRows(report, files.cad)[0],
      [
        'Not on CAD',
        geometry === 'cad' && lacking(cad) && `${lacking(cad)}: kept on the shape that the input gives them`,
      ],
      ['Metric', `${files.metric}, for about ${formatCount(Number(report.predictedCells.toPrecision(2)))} cells`],
      ...metricRows(report),
      ['Worst', worst && `cell ${worst.id}, quality ${formatNumber(worst.quality)}, at ${formatPoint(worst.at)}`],
      [
        'Gap',
        cad.faces > 0 &&
          `at most ${formatNumber(cad.distance)} from the ${surface} (${formatNumber(cad.nodeDistance)} at the nodes)`,
      ],
      ['Wrote', `${files.output}: ${describeCells(report)}, order ${report.order}, ${counted(report.nodes, 'node')}`],
    ]),
    ...overlapTable(report),
  ];
}
