/** The report of `inspect`. */
import type { InspectReport } from '../../cad/inspect/inspect.js';
import { drawFace } from '../../cad/inspect/triangles.js';
import { curveOf, knotsOf, pointOn } from '../../cad/model/curves.js';
import type { Cad } from '../../cad/model/model.js';
import { breakpoints } from '../../cad/model/sampling.js';
import { between, pointAt, subtract, type Vector } from '../../numerics/dense/vector.js';
import { inspectRows, inspectTables, inspectVerdict } from '../text/inspect.js';
import type { CadPageData } from './cad-data.js';
import { encode, html, htmlTable, page } from './page.js';

/** `cad` has the lengths of the report. */
export function cadPage(report: InspectReport, cad: Cad, notes: string[]): string[] {
  const middle = between(pointAt(report.box, 0), pointAt(report.box, 1), 0.5);
  const packed = (points: Vector[]): string =>
    encode(Float32Array.from(points.flatMap((point) => subtract(point, middle))));
  const segments = (lines: Vector[][]): Vector[] =>
    lines.flatMap((line) => line.slice(1).flatMap((end, k) => [line[k], end]));
  const curves = (cad.faces.length > 0 ? [] : cad.edges).map(({ curve: data, from, to }) => {
    const curve = curveOf(data);
    const at = (t: number): Vector => pointOn(curve, t);
    return breakpoints([at], from, to, knotsOf(data), 0.005).map(at);
  });
  const data: CadPageData = {
    size: report.size,
    curves: packed(segments(curves)),
    solids: report.solids.map(({ number, name }) => name ?? `Solid ${number}`),
    faces: report.faces.map(({ name, colour, solids }, k) => {
      const { points, triangles, outlines } = drawFace(cad.faces[k]);
      return {
        name,
        colour,
        solids,
        points: packed(points),
        triangles: encode(Uint32Array.from(triangles)),
        edges: packed(segments(outlines)),
      };
    }),
  };
  const troubles = report.troubles.map(({ text }) => text);
  const remarks = [...troubles, ...notes.filter((note) => !troubles.some((text) => note.includes(text)))];
  const { solids, faces } = inspectTables(report);
  const faceRows = faces[1].map(([number, ...rest]) => [html`<button>${number}</button>`, ...rest]);
  const body = html`<div class="summary"><table>${inspectRows(report).map(([label, text]) => html`<tr><th>${label}</th><td>${text}</td></tr>`)}</table></div>
<div class="viewer cad"><div id="view"></div><aside><p id="picked" role="status">Click a face to see its number.</p><div id="shown" class="controls"></div>
<div id="faces">${faceRows.length > 0 && htmlTable(faces[0], faceRows)}</div></aside></div>
${remarks.length > 0 && html`<h2>To look at</h2><ul>${remarks.map((text) => html`<li>${text}</li>`)}</ul>`}
${solids[1].length > 0 && html`<h2>Solids</h2>${htmlTable(...solids)}`}`;
  const good = report.troubles.every(({ kind }) => kind === 'touch');
  return page({ title: cad.name, verdict: inspectVerdict(report), good, body, script: 'cad-page', data });
}
