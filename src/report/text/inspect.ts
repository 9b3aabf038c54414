/** The result of `inspect` as text. */
import { counted, formatNumber, formatPoint } from '../../base/wording.js';
import type { InspectReport } from '../../cad/inspect/inspect.js';
import { labelled, table } from './table.js';
import { describeSize, inUnit } from './units.js';

/** As `--group` takes them: 3,4,7-9. */
function asRanges(ascending: number[]): string {
  return ascending
    .flatMap((number, k) => {
      if (ascending[k - 1] !== number - 1) return [`,${number}`];
      return ascending[k + 1] === number + 1 ? [] : [`-${number}`];
    })
    .join('')
    .slice(1);
}

export function inspectVerdict({ solids, faces, edges, troubles }: InspectReport): string {
  const contents =
    faces.length > 0
      ? `${counted(solids.length, 'solid')} and ${counted(faces.length, 'face')}`
      : counted(edges, 'curve');
  const kinds = [...new Set(troubles.map(({ kind }) => kind))].join(', ');
  return `${contents}; ${troubles.length > 0 ? `${counted(troubles.length, 'thing')} to look at (${kinds})` : 'no trouble was found'}.`;
}

export function inspectRows({ unit, lengthUnit, size, box }: InspectReport): [string, string][] {
  return [
    ['Unit', unit ? `the file is ${inUnit(unit)}, and the lengths here ${inUnit(lengthUnit)}` : 'the file states none'],
    [
      'Size',
      `${describeSize(size, lengthUnit, unit)}, from ${formatPoint(box.slice(0, 3))} to ${formatPoint(box.slice(3))}`,
    ],
  ];
}

/** Each is a header and its rows. */
export function inspectTables({ solids, faces }: InspectReport): Record<'solids' | 'faces', [string[], string[][]]> {
  return {
    solids: [
      ['Solid', 'Name', 'Colour', 'Faces'],
      solids.map((own) => [`${own.number}`, own.name ?? '-', own.colour ?? '-', asRanges(own.faces)]),
    ],
    faces: [
      ['Face', 'Name', 'Colour', 'Solid', 'Kind', 'Area', 'Centre'],
      faces.map((own) => [
        ...[`${own.number}`, own.name ?? '-', own.colour ?? '-', own.solids.join() || '-', own.kind],
        ...[formatNumber(own.area, 5), formatPoint(own.centre)],
      ]),
    ],
  };
}

export function inspectText(report: InspectReport, file: string): string[] {
  return [
    inspectVerdict(report),
    ...report.troubles.map(({ text }) => `  ${text}`),
    '',
    ...labelled([['Read', file], ...inspectRows(report)]),
    ...Object.values(inspectTables(report)).flatMap(([header, rows]) =>
      rows.length > 0 ? ['', ...table(header, rows)] : [],
    ),
  ];
}
