/** Finds the points in the text of an airfoil table: which lines hold them, and which columns are x and y. */

import { largest, range, smallest } from '../../base/arrays.js';
import type { CamberError } from '../../base/errors.js';

/** x, y and the line's number. */
export type Row = number[];
export type Fail = (line: number, message: string) => CamberError;
export type Note = (line: number, message: string) => void;

/** A line's fields as numbers, NaN for words. */
interface Entry {
  values: number[];
  line: number;
}

const NUMBER = /^[-+]?(\d+(\.\d*)?|\.\d+)([ed][-+]?\d+)?$/i;
/** Printed tables have dots or dashes where a side has no value. */
const NO_VALUE = /^(\.{2,}|-{2,})$/;

function fieldsOf(line: string): string[] {
  const bare = line
    .replace(/[#!].*|[()\0\cZ]/g, '')
    .replace(/(?<=[\d.]) ?%/g, '')
    .replace(/[−–]/g, '-')
    .trim();
  // Commas are decimal marks only where something else parts the columns.
  const spaced = bare.split(/[\s;]+|(?<="),|,(?=")/).filter(Boolean);
  const isDecimal = spaced.length > 1 && spaced.every((field) => !/^,|,$|,.*[,.]|\..*,/.test(field));
  return (isDecimal ? spaced.map((field) => field.replace(',', '.')) : bare.split(/[\s;,]+/))
    .map((field) => field.replaceAll('"', ''))
    .filter(Boolean);
}

const valuesOf = (fields: string[]): number[] =>
  fields.map((field) => (NUMBER.test(field) ? Number(field.replace(/d/i, 'e')) : Number.NaN));
const numbersIn = (values: number[]): number[] => values.filter(Number.isFinite);

export function readRows(text: string, fail: Fail, note: Note): Row[] {
  const lines = text.split(/\r\n?|\n/);
  const fieldLists = lines.map(fieldsOf);
  const isWordy = (k: number): boolean => {
    const values = valuesOf(fieldLists[k] ?? []);
    return numbersIn(values).length >= 2 && values.some(Number.isNaN);
  };
  const isPlain = (k: number): boolean => fieldLists[k]?.length >= 2 && valuesOf(fieldLists[k]).every(Number.isFinite);
  // A title can hold two numbers too, so labels before the numbers count only if most points have them.
  const hasLabels = lines.filter((_, k) => isWordy(k)).length > lines.filter((_, k) => isPlain(k)).length;
  const entries: Entry[] = [];
  let words: CamberError | undefined;
  let heading = '';
  for (const [k, line] of lines.entries()) {
    const fields = fieldLists[k];
    if (fields.length === 0 || (fields.length <= 2 && NO_VALUE.test(fields[fields.length - 1]))) continue;
    const values = valuesOf(fields);
    const isPoint = entries.length > 0 ? !words : resembles(values, valuesOf(fieldLists[k + 1] ?? []), hasLabels);
    if (isPlain(k) || (isWordy(k) && isPoint && (hasLabels || Number.isFinite(values[0] + values[1])))) {
      if (words) throw words;
      entries.push({
        values: hasLabels || isPlain(k) ? numbersIn(values) : values.slice(0, values.findIndex(Number.isNaN)),
        line: k + 1,
      });
    } else if (entries.length >= 5 && /^\W*(camber|chord|mean)\W*line\b/i.test(line)) {
      note(k + 1, `"${fields.join(' ').slice(0, 60)}" and what follows are no part of the outline, and are left out.`);
      break;
    } else if (entries.length > 0 && !/^\W*(upper|lower|top|bottom|x(?![a-z]))/i.test(line)) {
      // Remarks may follow the table, but not interrupt it.
      const remedy = 'Give x and y, or start the line with #. If another section starts here, give it its own file.';
      words ??= fail(k + 1, `"${line.trim().slice(0, 60)}" is not a point. ${remedy}`);
      if (/^[-+.\d]/.test(fields[0])) throw words;
    } else if (entries.length === 0) {
      heading = line;
      if (fields.length <= 3 && values.some((value) => Math.abs(value % 1) > 0))
        note(k + 1, `"${line.trim().slice(0, 60)}" is taken as a title. If it is a point, correct it.`);
    }
  }
  const first = entries.at(entries[0]?.values.length === 2 && entries[1]?.values.length > 2 ? 1 : 0);
  const axes = first ? axesAbove(lines.slice(0, first.line - 1), valuesOf(fieldLists[first.line - 1])) : [];
  const rows = chooseColumns(entries, { heading, axes }, fail, note);
  // Printed tables bracket the values at the tail. Spreadsheets can bracket negative numbers.
  const bracketed = rows.filter((row) => lines[row[2] - 1].includes('('));
  if (bracketed.length > 4 && rows.every(([, y]) => y >= 0))
    throw fail(bracketed[0][2], 'the parentheses seem to mark negative numbers. Write minus signs instead.');
  return rows;
}

/** Whether a line with words is the first point: it has its numbers where the next line has, or starts near it. */
function resembles(values: number[], next: number[], hasLabels: boolean): boolean {
  const places = (all: number[]): string => all.flatMap((value, k) => (Number.isFinite(value) ? [k] : [])).join();
  return hasLabels ? places(values) === places(next) : values[0] === 0 || Math.abs(next[0] / values[0] - 1) < 0.1;
}

const AXIS = /^([xyz])(?:u|l|c|upper|lower|coord\w*|pos\w*)?(?![a-z])/i;
/** What a header holds beside the names of its columns: a label before them, units, a divisor, quotes and comment signs. */
const NO_COLUMN =
  /^[^:=,;]*[:=]|\([^)]*\)|\[[^\]]*\]|\s(?:[mc]?m|in|inch|ft|%)(?![^\s,;])|\s*\/\s*\w+\b(?<!\/\s*[xyz])|[#!"']/gi;

/** For each number of a point, the axis that a header above it names, if one does. The header may be a comment. */
function axesAbove(lines: string[], point: number[]): (string | undefined)[] {
  const headers = lines.map((line) => {
    const bare = line.replace(NO_COLUMN, '').replace(/^[\s%/]+|[\s,;]+$/g, '');
    const words = bare.split(/[,;\t]/.test(bare) ? /\s*[,;\t]\s*/ : /\s+/);
    return words.map((word) => AXIS.exec(word)?.[1].toLowerCase());
  });
  const header = headers.findLast((axes) => axes.length === point.length && axes.includes('x')) ?? [];
  return header.filter((_, k) => Number.isFinite(point[k]));
}

/** Puts each x before its y, where the header has them the other way round. */
function withXFirst(columns: number[], axes: (string | undefined)[]): number[] {
  const named = columns.map((k) => (axes[k] === 'z' ? 'y' : (axes[k] ?? '?'))).join('');
  const order = { yx: [1, 0], yxy: [1, 0, 2], yyx: [2, 0, 1], yxyx: [1, 0, 3, 2] }[named];
  return order?.map((k) => columns[k]) ?? columns;
}

/** Leaves out constant columns and those that count the points. Two remain, or else the sides have their own. */
function chooseColumns(
  entries: Entry[],
  { heading, axes }: { heading: string; axes: (string | undefined)[] },
  fail: Fail,
  note: Note,
): Row[] {
  const width = entries[entries.length >> 1]?.values.length ?? 2;
  // Lednicer's counts can stand above wider rows.
  const table =
    width > 2 &&
    entries[0].values.length === 2 &&
    entries[0].values.every((value) => Number.isInteger(value) && value > 1)
      ? entries.slice(1)
      : entries;
  const column = (k: number): number[] => table.map(({ values }) => values[k]).filter((value) => value !== undefined);
  const isConstant = (k: number): boolean => column(k).every((value, _, all) => value === all[0]);
  const isCounter = (k: number): boolean =>
    column(k).every(
      (value, j, all) => Number.isInteger(value) && (j === 0 || value <= 1 || [0, 1].includes(value - all[j - 1])),
    );
  let columns = range(Math.max(2, largest(table.map(({ values }) => values.length))));
  for (const k of columns.toReversed())
    if (columns.length > 2 && isConstant(k)) columns = columns.filter((own) => own !== k);
  while (columns.length > 2 && isCounter(columns[0])) columns = columns.slice(1);
  const short = table.find(({ values }) => values.length <= columns[columns.length - 1]);
  if (short) {
    const odd = table.find(({ values }) => values.length !== width) ?? short;
    throw fail(odd.line, `this line has ${odd.values.length} numbers, and others have ${width}. Fill in every column.`);
  }
  columns = withXFirst(columns, axes);
  const side = (x: number, y: number): Row[] => table.map(({ values, line }) => [values[x], values[y], line]);
  if (columns.length === 2) {
    if (columns[1] !== 1) note(table[0].line, `columns ${columns[0] + 1} and ${columns[1] + 1} are taken as x and y.`);
    return side(columns[0], columns[1]);
  }
  const [x, y, third, fourth] = columns;
  const span = (k: number): number => largest(column(k)) - smallest(column(k));
  const runsOneWay = (k: number): boolean =>
    [1, -1].some((sense) =>
      column(k).every((value, j, all) => j === 0 || sense * (value - all[j - 1]) > -0.005 * span(k)),
    );
  const areSides =
    runsOneWay(x) &&
    !/camber|thick|mean/i.test(/^\W*x/i.test(heading) ? heading : '') &&
    (columns.length === 3 || (columns.length === 4 && runsOneWay(third) && Math.abs(span(third) / span(x) - 1) < 0.05));
  if (!areSides)
    throw fail(
      table[0].line,
      `${columns.length} columns vary, and they are not the two sides. Give x and y; or x, upper y and lower y; or x and y of each side.`,
    );
  note(table[0].line, 'the columns are taken as the two sides of the section, side by side.');
  const [first, second] = [side(x, y), columns.length === 3 ? side(x, third) : side(third, fourth)].map((rows) =>
    rows[0][0] < rows[rows.length - 1][0] ? rows : rows.reverse(),
  );
  return [...first.reverse(), ...second];
}
