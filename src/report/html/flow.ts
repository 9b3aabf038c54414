/** The reports of `solve`, `compare` and `study`. */
import { formatNumber } from '../../base/wording.js';
import type { Comparison } from '../../simulation/compare.js';
import type { Solution } from '../../simulation/solution.js';
import {
  caseRows,
  compareRows,
  compareVerdict,
  errorMeaning,
  formatValue,
  heading,
  keysOf,
  resultRows,
  solveVerdict,
  type Value,
  wallDepartures,
} from '../text/flow.js';
import type { Chart, FlowPageData, Picture } from './figures.js';
import { pictureOf } from './flow-pictures.js';
import { wallPictureOf } from './flow-walls.js';
import { html, htmlTable, type Markup, page } from './page.js';
import { solutionCharts } from './solution-charts.js';

type Rows = Record<string, Value>[];

type Labelled = [string, string | false][];

const FORCE_DIGITS = 4;

export interface FlowReport {
  /** The case, above the table. */
  opening?: Markup;
  rows: Rows;
  remarks: string[];
  exhibits?: Record<string, Solution>;
  charts?: Chart[];
  pictures?: Picture[];
}

export function flowPage(title: string, verdict: string, good: boolean, report: FlowReport): string[] {
  const { opening, rows, remarks, exhibits = {}, charts = [], pictures = [] } = report;
  const keys = keysOf(rows);
  const data: FlowPageData = {
    walls: Object.entries(exhibits).flatMap(([caption, solution]) => wallPictureOf(caption, solution) ?? []),
    pictures: [...Object.entries(exhibits).map(([caption, solution]) => pictureOf(caption, solution)), ...pictures],
    charts: [...convergenceCharts(rows), ...charts, ...solutionCharts(Object.entries(exhibits))],
  };
  const table = htmlTable(
    keys.map(heading),
    rows.map((row) => keys.map((key) => formatEntry(key, row[key]))),
  );
  const body = html`${opening}${rows.length > 0 && table}${remarks.map((remark) => html`<p class="note">${remark}</p>`)}<div id="figures"></div>`;
  return page({ title, verdict, good, body, script: 'flow-page', data });
}

const isForce = (name: string): boolean => /lift|drag|moment/i.test(name);

const formatEntry = (key: string, value: Value): string =>
  isForce(key) && Number.isFinite(value) ? formatNumber(Number(value), FORCE_DIGITS) : formatValue(value);

function summaryOf(given: Labelled, results: Labelled = []): Markup {
  const list = (rows: Labelled): Markup =>
    html`<table>${rows.map(([label, text]) => text && html`<tr><th>${label}</th><td>${isForce(label) ? html`<strong>${text}</strong>` : text}</td></tr>`)}</table>`;
  return html`<div class="row summary">${list(given)}${list(results)}</div>`;
}

export function solvePage(title: string, solution: Solution): string[] {
  const { report } = solution;
  const warnings = wallDepartures([report]);
  return flowPage(title, [...warnings, solveVerdict(report)].join(' '), report.converged && warnings.length === 0, {
    opening: summaryOf(caseRows(report), resultRows(report, FORCE_DIGITS)),
    rows: [],
    remarks: [],
    exhibits: { [report.treatment]: solution },
  });
}

export function comparePage(title: string, comparison: Comparison, good: boolean): string[] {
  const { rows, solutions } = comparison;
  const remarks = rows.filter(({ converged }) => !converged).map((row) => `${row.treatment}: ${solveVerdict(row)}`);
  const exhibits = Object.fromEntries(solutions.map((solution) => [solution.report.treatment, solution]));
  const { reference } = comparison;
  const warnings = wallDepartures(reference && !reference.valid ? [...rows, reference] : rows);
  // These rows describe one run, and the table has them for each.
  const shared = caseRows(rows[0]).filter(([label]) => !['Solved', 'Walls', 'Viscosity'].includes(label));
  return flowPage(title, [...warnings, compareVerdict(comparison)].join(' '), good && warnings.length === 0, {
    opening: summaryOf([['Solved', `${rows[0].equations} at degree ${rows[0].degree}`], ...shared]),
    rows: compareRows(comparison),
    remarks: [errorMeaning(comparison), ...remarks],
    exhibits,
  });
}

function groupedBy(rows: Rows, keys: string[]): [string, Rows][] {
  const nameOf = (row: Rows[number]): string =>
    keys
      .flatMap((key) =>
        row[key] === undefined ? [] : typeof row[key] === 'number' ? `${key} ${row[key]}` : `${row[key]}`,
      )
      .join(', ');
  return [...new Set(rows.map(nameOf))].map((name) => [name, rows.filter((row) => nameOf(row) === name)]);
}

/** The error against cells and against time, one chart for each degree. */
function convergenceCharts(rows: Rows): Chart[] {
  const measure = ['error', 'maxLoss'].find((key) => rows.some((row) => row[key]));
  if (!measure || new Set(rows.map(({ cells }) => cells)).size < 2) return [];
  const chart = (caption: string, own: Rows, x: string, seriesKeys: string[]): Chart => ({
    caption,
    x: { label: x, log: true },
    y: { label: heading(measure), log: true },
    series: groupedBy(own, seriesKeys).flatMap(([name, members]) => [
      {
        name,
        style: 'both',
        points: members.map((row) => [Number(row[x]), Number(row[measure])]).sort((a, b) => a[0] - b[0]),
      },
      {
        name,
        style: 'published',
        points: members
          .filter(({ paper }) => paper && x === 'cells')
          .map((row) => [Number(row.cells), Number(row.paper)]),
      },
    ]),
  });
  const kinds = ['scheme', 'treatment', 'quadrature'];
  const byDegree = groupedBy(rows, ['flow', 'grid', 'contrast', 'angle', 'degree']).filter(
    ([, own]) => new Set(own.map(({ cells }) => cells)).size > 1,
  );
  const timed = rows.every(({ seconds }) => seconds) ? byDegree : [];
  return [
    ...byDegree.map(([name, own]) => chart(`Convergence, ${name}`, own, 'cells', kinds)),
    ...timed.map(([name, own]) => chart(`Cost, ${name}`, own, 'seconds', kinds)),
  ];
}
