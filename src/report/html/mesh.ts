/** The results of `check`, `curve` and `remesh` as a page. */
import { basename } from 'node:path';
import { counted, formatCount, formatNumber, formatPoint } from '../../base/wording.js';
import type { CheckReport } from '../../checking/check.js';
import type { CadFit } from '../../checking/fit.js';
import type { ValidityReport } from '../../checking/report.js';
import type { CurveReport } from '../../curving/curve.js';
import type { Mesh } from '../../mesh/mesh.js';
import type { RemeshReport } from '../../meshing/remesh/remesh.js';
import { withPool } from '../../parallel/pool.js';
import {
  departures,
  describeCells,
  fitRows,
  fitTogetherRows,
  GROUP_HEADER,
  groupRows,
  lacking,
  offCadLine,
  overlapRows,
  regularityRows,
  shortfall,
  verdict,
} from '../text/mesh.js';
import { metricRows, remeshWarnings } from '../text/remesh.js';
import type { MeshPageData } from './mesh-data.js';
import { drawingOf } from './mesh-drawing.js';
import { type GapOptions, measureGaps } from './mesh-gaps.js';
import { html, htmlTable, type Markup, page } from './page.js';

interface MeshPageOptions extends GapOptions {
  /** The path that the title names. */
  mesh: string;
  minQuality?: number;
  threads?: number;
  notes?: string[];
  drawsGaps?: boolean;
}

const SOURCES = { cad: 'the CAD', estimated: 'the estimated boundary', mesh: "the input's boundary" };

export function checkPage(report: CheckReport, mesh: Mesh, options: MeshPageOptions): Promise<string[]> {
  const fit = report.cad ? fitSection(report.cad, 'the CAD') : html``;
  return meshPage(report, [{ name: 'Mesh', mesh }], offCadLine(report.cad?.offCad), fit, options);
}

export function curvePage(report: CurveReport, input: Mesh, mesh: Mesh, options: MeshPageOptions): Promise<string[]> {
  const { cad, geometry } = report;
  const fit = html`${fitSection(cad, SOURCES[geometry])}<p class="note">${
    cad.faces > 0 &&
    `The largest distance was ${formatNumber(cad.distanceBefore)} before curving, and is ${formatNumber(cad.distance)} after. `
  }Invalid cells: ${formatCount(report.invalidAfterProjection)} after projection, ${formatCount(report.invalidAfterPropagation)} after propagation, ${formatCount(report.invalid)} in the end.</p>`;
  const states = [
    { name: 'Before', mesh: input },
    { name: 'After', mesh },
  ];
  return meshPage(report, states, departures(report), fit, options);
}

/** The input has other cells, so it is not drawn. Nor is the distance from a geometry that only the input tells. */
export function remeshPage(report: RemeshReport, mesh: Mesh, options: MeshPageOptions): Promise<string[]> {
  const rows = metricRows(report).flatMap(([label, text]) => (text ? html`<p>${label}: ${text}.</p>` : []));
  const fit = html`<h2>The metric</h2>${rows}${fitSection(report.cad, SOURCES[report.geometry])}`;
  return meshPage(report, [{ name: 'Mesh', mesh }], remeshWarnings(report), fit, {
    ...options,
    drawsGaps: report.geometry === 'cad',
  });
}

async function meshPage(
  report: CheckReport | CurveReport | RemeshReport,
  states: { name: string; mesh: Mesh }[],
  warnings: string[],
  fit: Markup,
  options: MeshPageOptions,
): Promise<string[]> {
  const { mesh: path, minQuality, threads, notes = [], drawsGaps = true } = options;
  const overlaps = overlapRows(report, 20);
  const listed = [...report.worstCells.map(({ id }) => id), ...overlaps.flatMap(([cells]) => cells)];
  const { drawing, leftOut } = await withPool({ threads }, async (pool) => {
    const meshes = states.map(({ mesh }) => mesh);
    const gaps = drawsGaps && report.cad?.faces ? await measureGaps(meshes, options, pool) : [];
    return drawingOf(
      states.map((state, k) => ({ ...state, gaps: gaps[k] })),
      listed,
      pool,
    );
  });
  const asked = report.belowMinQuality > 0 ? minQuality : undefined;
  const bad = asked ?? (!report.valid ? 0 : Math.min(1, Math.ceil(20 * report.worst + 1) / 20));
  const departed = [...(report.cad?.offCad ?? []), ...('straightened' in report ? [report.straightened] : [])];
  const offCad = departed.flatMap(({ cells }) => cells);
  const overlapping = (report.overlapping ?? []).flatMap(({ cells }) => cells);
  const remarks = [...fitTogetherRows(report).flatMap(([label, text]) => (text ? `${label}: ${text}.` : [])), ...notes];
  const data: MeshPageData = { drawing, histogram: report.histogram, bad, offCad, overlapping };
  const body = html`<div id="controls"></div>
<div class="viewer"><div id="view"></div><aside><div id="worst">${overlaps.length > 0 && overlapTable(overlaps)}${worstTable(report)}</div><div id="close-up"></div></aside></div>
${leftOut.length > 0 && html`<p class="note" id="left-out">${leftOut.join(' ')} The tables and the histogram count every cell.</p>`}
${remarks.map((remark) => html`<p class="note">${remark}</p>`)}<div class="row halves"><section><h2>Regularity at Gauss points</h2>${regularityTable(report)}
<p class="note">A cell is regular at degree p if J &gt; 0 at its (p+2)<sup>d</sup> Gauss points, which is weaker than valid. Quality is minJ/maxJ: 1 for an affine cell, 0 or less for an invalid one.</p></section>
<section><h2>Quality</h2><div id="histogram"></div></section></div>${fit}
${'groups' in report && report.groups.length > 0 && html`<h2>Groups</h2>${htmlTable(GROUP_HEADER, groupRows(report))}`}`;
  return page({
    title: `${basename(path)}: ${describeCells(report)}, order ${report.order}, ${counted(report.nodes, 'node')}`,
    verdict: [...warnings, verdict(report), ...shortfall(report.belowMinQuality, minQuality)].join(' '),
    good: report.valid && report.belowMinQuality + warnings.length === 0,
    ...{ body, script: 'mesh-page', data },
  });
}

const regularityTable = (report: ValidityReport): Markup =>
  htmlTable(['degree', 'unknowns', 'points per cell', 'irregular cells', 'worst negative'], regularityRows(report));

const cellButton = (id: number): Markup => html`<button data-cell="${id}">${id}</button>`;

const overlapTable = (rows: ReturnType<typeof overlapRows>): Markup =>
  htmlTable(
    ['cells', 'overlap', 'at'],
    rows.map(([cells, ...rest]) => [html`${cells.map(cellButton)}`, ...rest]),
  );

const worstTable = ({ worstCells }: ValidityReport): Markup =>
  htmlTable(
    ['worst cells', 'quality', 'at'],
    worstCells.map(({ id, quality, at }) => [cellButton(id), formatNumber(quality), formatPoint(at)]),
  );

function fitSection(fit: CadFit, source: string): Markup {
  const header = ['group', 'faces', 'distance at nodes', 'between nodes', 'angle of normals at nodes', 'between nodes'];
  return html`<h2>Largest distance from ${source}</h2>${htmlTable(header, fitRows(fit))}${
    lacking(fit) && html`<p class="note">Not on ${source}, and left out of these figures: ${lacking(fit)}</p>`
  }`;
}
