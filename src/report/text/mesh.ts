/** The results of `check` and `curve` as text. */

import { describeOffCad, type OffCad } from '../../association/off-cad.js';
import { counted, formatCount, formatList, formatNumber, formatPoint } from '../../base/wording.js';
import type { CheckReport } from '../../checking/check.js';
import type { CadFit } from '../../checking/fit.js';
import type { CellReport, ValidityReport, Verdict } from '../../checking/report.js';
import type { CurveReport } from '../../curving/curve.js';
import type { Splitting } from '../../curving/split/split.js';
import type { Straightening } from '../../curving/straightening.js';
import { groupLabel } from '../../mesh/mesh.js';
import { SHAPES, type ShapeName } from '../../reference/shapes.js';
import { labelled, table } from './table.js';

export function describeCells({ shapes }: Pick<ValidityReport, 'shapes'>): string {
  return Object.entries(shapes)
    .map(([name, count]) => counted(count, name, SHAPES[name as ShapeName].plural))
    .join(', ');
}

export function verdict(report: Verdict): string {
  const { cells, invalid, undecided, worst, overlaps, undecidedOverlaps, overlapping, exempt } = report;
  const proved = `J > 0 is proved in ${cells === 1 ? 'the one cell' : `all ${formatCount(cells)} cells`}`;
  const exempted = describeExemptions(exempt);
  if (report.valid)
    return `Valid${exempt.partPairs > 0 ? ' part by part' : ''}: ${proved}${exempted || cells === 1 ? '' : ', and none overlaps another'}.${exempted} The worst quality is ${formatNumber(worst)}.`;
  const unproved = [
    invalid > 0 && `${counted(invalid, 'is', 'are')} invalid`,
    undecided > 0 && `${counted(undecided, 'is', 'are')} undecided`,
  ].filter(Boolean);
  const first = overlapping?.[0] && `, the first at ${formatPoint(overlapping[0].at)}`;
  const findings = [
    unproved.length > 0 && `of ${counted(cells, 'cell')}, ${unproved.join(' and ')}`,
    overlaps > 0 && `cells overlap in ${counted(overlaps, 'place')}${first}`,
    undecidedOverlaps > 0 && `cells may overlap in ${counted(undecidedOverlaps, 'place')}`,
  ].filter(Boolean);
  return `${invalid + overlaps > 0 ? 'INVALID' : 'UNDECIDED'}: ${findings.join('; ')}.${unproved.length > 0 ? '' : ` ${proved}.`}${exempted}`;
}

function describeExemptions({ partPairs, hangingNodes, closeFaces, depth, surfaceCells }: Verdict['exempt']): string {
  const shallow = [
    hangingNodes > 0 && counted(hangingNodes, 'hanging node'),
    closeFaces > 0 && `${counted(closeFaces, 'curved face')} in close contact`,
  ].filter(Boolean);
  const exempted = [
    partPairs > 0 && `${counted(partPairs, 'pair')} of separate parts, which overlap`,
    shallow.length > 0 && `${shallow.join(' and ')}, to a depth of ${formatNumber(depth)}`,
    surfaceCells > 0 && `the ${counted(surfaceCells, 'cell')} of this surface mesh, which bounds no volume`,
  ].filter(Boolean);
  return exempted.length > 0 ? ` Exempt from the search for overlaps: ${exempted.join('; ')}.` : '';
}

const OVERLAP_KINDS = {
  fold: 'lie on the same side of their common face',
  crossing: 'have boundary faces that cross',
  inside: 'have a boundary face inside the mesh',
  undecided: 'touch or cross; neither is proved',
};

/** For the first overlaps: the cells, what is wrong with them, and the place. */
export const overlapRows = ({ overlapping }: ValidityReport, most: number): [number[], string, string][] =>
  (overlapping ?? []).slice(0, most).map(({ kind, cells, at }) => [cells, OVERLAP_KINDS[kind], formatPoint(at)]);

export function overlapTable(report: ValidityReport): string[] {
  const rows = overlapRows(report, 10).map(([cells, ...rest]) => [cells.join(', '), ...rest]);
  return rows.length > 0 ? ['', 'Overlaps', ...table(['cells', '', 'at'], rows)] : [];
}

/** What the verdict leaves unsaid about how the cells fit together. */
export const fitTogetherRows = ({ hanging }: ValidityReport): [string, string | false][] => [
  ['Hanging', hanging.nodes > 0 && `${counted(hanging.nodes, 'node')}${hanging.at ? '' : ', on their coarse faces'}`],
];

export const groupRows = ({ groups }: CheckReport): string[][] =>
  groups.map((group) => [groupLabel(group), String(group.id), String(group.dimension), formatCount(group.elements)]);

export const GROUP_HEADER = ['group', 'number', 'dimension', 'elements'];

export const shortfall = (count: number, least: number | undefined): string[] =>
  count > 0
    ? [`FALLS SHORT: ${counted(count, 'cell is', 'cells are')} below the quality of ${least} that was asked for.`]
    : [];

export const regularityRows = ({ regularity }: ValidityReport): string[][] =>
  regularity.map(({ degree, dofs, points, irregular, worstNegative }) => [
    ...[degree, dofs, points, irregular].map(formatCount),
    `${worstNegative}/${points}`,
  ]);

function regularityTable(report: ValidityReport): string[] {
  return [
    '',
    'Regularity at Gauss points',
    ...table(['degree', 'unknowns', 'points/cell', 'irregular cells', 'worst negative'], regularityRows(report)),
  ];
}

function worstTable(cells: CellReport[]): string[] {
  const rows = cells.map(({ id, quality, at }) => [String(id), formatNumber(quality), formatPoint(at)]);
  return rows.length > 0 ? ['', 'Worst cells', ...table(['cell', 'quality', 'at'], rows)] : [];
}

function histogramTable({ histogram }: ValidityReport): string[] {
  const most = Math.max(...histogram);
  const label = (bin: number): string =>
    bin === 0 ? '0 or less' : `${((bin - 1) / 10).toFixed(1)} to ${(bin / 10).toFixed(1)}`;
  const rows = histogram.map((count, bin) => [
    label(bin),
    formatCount(count),
    '#'.repeat(Math.ceil((40 * count) / most)),
  ]);
  return ['', 'Quality, minJ/maxJ', ...table(['quality', 'cells', ''], rows)];
}

/** The faces that are not on the CAD, other than those that ought to be. */
export const lacking = ({ notOnCad, offCad }: Pick<CadFit, 'notOnCad' | 'offCad'>): string =>
  formatList(
    notOnCad
      .map(({ name, faces }) => ({ name, faces: faces - (offCad.find((own) => own.name === name)?.faces ?? 0) }))
      .filter(({ faces }) => faces > 0)
      .map(({ name, faces }) => `${name} (${counted(faces, 'face')})`),
    12,
  );

export const fitRows = ({ groups }: CadFit): string[][] =>
  groups.map((group) => [
    group.name,
    formatCount(group.faces),
    ...[group.nodeDistance, group.distance].map((value) => formatNumber(value)),
    ...[group.nodeAngle, group.angle].map((value) => `${formatNumber(value)}°`),
  ]);

function fitTable(fit: CadFit): string[] {
  const header = ['group', 'faces', 'distance at nodes', 'between', 'angle at nodes', 'between'];
  return [
    '',
    'Largest distance from the CAD, and angle between the normals',
    ...table(header, fitRows(fit)),
    ...(lacking(fit) ? [`  Not on the CAD, and left out of these figures: ${lacking(fit)}`] : []),
  ];
}

export function checkText(report: CheckReport, input: string, minQuality?: number): string[] {
  const { worstRatio, negative } = report.subCells;
  return [
    verdict(report),
    ...shortfall(report.belowMinQuality, minQuality),
    ...offCadLine(report.cad?.offCad),
    '',
    ...labelled([
      ['Read', `${input}: ${describeCells(report)}, order ${report.order}, ${counted(report.nodes, 'node')}`],
      [
        'Sub-cells',
        `worst volume ratio ${formatNumber(worstRatio)}; ${counted(negative, 'cell')} with a negative sub-cell`,
      ],
      ...fitTogetherRows(report),
    ]),
    ...overlapTable(report),
    ...(report.groups.length > 0 ? ['', 'Groups', ...table(GROUP_HEADER, groupRows(report))] : []),
    ...regularityTable(report),
    ...histogramTable(report),
    ...worstTable(report.worstCells),
    ...(report.cad ? fitTable(report.cad) : []),
  ];
}

export const offCadLine = (groups: OffCad[] = []): string[] =>
  groups.length > 0 ? [`OFF THE CAD: ${describeOffCad(groups)}. The CAD does not fit the mesh there.`] : [];

export function straighteningLine({ faces, distance, at, groups }: Straightening, remedy: string): string[] {
  if (!at) return [];
  const where = `by up to ${formatNumber(distance)} at ${formatPoint(at)}`;
  return [
    `STRAIGHTENED: ${counted(faces, 'face')} of ${formatList(groups)} had to leave the geometry, ${where}. ${remedy}`,
  ];
}

/** One line, so that the first line of a summary holds all that is not on the geometry. */
export const asOneLine = (lines: string[]): string[] => (lines.length > 0 ? [lines.join(' ')] : []);

export function departures({ straightened, separated, split, cad }: CurveReport, advice?: string): string[] {
  const remedy =
    separated > 0
      ? 'They would have crossed another wall. Refine the mesh there.'
      : split
        ? 'Refine the mesh there.'
        : (advice ?? 'Give --split to let cells change, or refine the mesh there.');
  return asOneLine([...straighteningLine(straightened, remedy), ...offCadLine(cad.offCad)]);
}

export function describeSplitting({ splitEdges, swappedEdges, addedCells, at }: Splitting): string {
  if (at.length === 0) return 'no cell was changed';
  const cells = addedCells < 0 ? `${counted(-addedCells, 'cell')} fewer` : `${counted(addedCells, 'cell')} more`;
  return `${counted(splitEdges, 'edge')} split and ${formatCount(swappedEdges)} swapped, for ${cells}, at ${formatList(at.map(formatPoint), 2)}`;
}

export function geometryRows(
  { geometry, cad }: Pick<CurveReport, 'geometry'> & { cad: CadFit & { scale: number } },
  files: string[],
): [string, string | false][] {
  const source = {
    cad: files.join(', '),
    estimated: 'estimated from the mesh, since no CAD was given',
    mesh: "the mesh's own curved boundary",
  }[geometry];
  return [
    ['Geometry', source + (cad.scale === 1 ? '' : `, scaled by ${formatNumber(cad.scale, 6)}`)],
    [
      'Left as is',
      geometry === 'cad' && lacking(cad) && `${lacking(cad)}, which the CAD lacks and the distances leave out`,
    ],
  ];
}

export function curveText(
  report: CurveReport,
  files: { input: string; cad: string[]; output: string },
  minQuality?: number,
): string[] {
  const {
    cad,
    firstLayerChange,
    geometry,
    snapped,
    strayed,
    worstCells: [worst],
  } = report;
  const failed = report.invalid + report.undecided + report.belowMinQuality > 0;
  const [before, after, atNodes] = [cad.distanceBefore, cad.distance, cad.nodeDistance].map((value) =>
    formatNumber(value),
  );
  return [
    ...departures(report),
    verdict(report),
    ...shortfall(report.belowMinQuality, minQuality),
    '',
    ...labelled([
      ['Read', `${files.input}: ${describeCells(report)}, order ${report.input.order}`],
      ...geometryRows(report, files.cad),
      [
        'Untangled',
        report.untangled > 0 && `by moving ${counted(report.untangled, 'interior vertex', 'interior vertices')}`,
      ],
      ['Changed', report.split !== null && describeSplitting(report.split)],
      [
        'Snapped',
        snapped.vertices > 0 &&
          `${counted(snapped.vertices, 'vertex', 'vertices')}, by up to ${formatNumber(snapped.distance)}`,
      ],
      [
        'Invalid',
        `${formatCount(report.invalidAfterProjection)} after projection, ${formatCount(report.invalidAfterPropagation)} after propagation, ${formatCount(report.invalid)} in the end`,
      ],
      ['Repaired', counted(report.repaired, 'cell')],
      ['Worst', worst && `cell ${worst.id}, quality ${formatNumber(worst.quality)}, at ${formatPoint(worst.at)}`],
      [
        'Distance',
        cad.faces > 0 &&
          `from the ${geometry === 'cad' ? 'CAD' : 'estimate'}, at most ${before} before and ${after} after (${atNodes} at the nodes)`,
      ],
      [
        'Strayed',
        strayed.at !== null &&
          `${counted(strayed.faces, 'face')} had to leave the geometry between the nodes over twice as far as projection did, by up to ${formatNumber(strayed.distance)} at ${formatPoint(strayed.at)}`,
      ],
      [
        'Layers',
        firstLayerChange !== null &&
          `first heights changed by at most ${(100 * firstLayerChange).toFixed(1)}% away from repairs`,
      ],
      ...fitTogetherRows(report),
      ['Wrote', `${files.output}: order ${report.order}, ${counted(report.nodes, 'node')}`],
    ]),
    ...overlapTable(report),
    ...regularityTable(report),
    ...(failed ? worstTable(report.worstCells) : []),
  ];
}
