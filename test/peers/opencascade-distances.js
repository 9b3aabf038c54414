/**
 * Reads a JSON list of { path, format, faces, edges }, where each patch has a list of { point, foot }, and prints
 * OpenCascade's answers. It runs as a process of its own, because OpenCascade installs globals and exception handlers.
 */
import { readFileSync } from 'node:fs';
import { json } from 'node:stream/consumers';
import start from 'opencascade.js/dist/node.js';
import { readShape } from '../../dist/src/cad/opencascade/read-shape.js';
import { subShapes } from '../../dist/src/cad/opencascade/shapes.js';

const questions = await json(process.stdin);
const oc = await start({ module: { print: () => {}, printErr: () => {} } });
const progress = new oc.Message_ProgressRange_1();

function members(shape, kind) {
  const map = subShapes(oc, shape, kind);
  return Array.from({ length: map.Extent() }, (_, k) => map.FindKey(k + 1));
}

function distanceTo(shape, point) {
  const extrema = new oc.BRepExtrema_DistShapeShape_1();
  extrema.LoadS1(new oc.BRepBuilderAPI_MakeVertex(new oc.gp_Pnt_3(...point)).Vertex());
  extrema.LoadS2(shape);
  const distance = extrema.Perform(progress) ? extrema.Value() : null;
  extrema.delete();
  return distance;
}

/** Just inside a trim, the general search drops the foot on the surface and answers with the edge. So the surface is asked too. */
function gapOf(shape, point) {
  const gap = distanceTo(shape, point);
  if (gap < 1e-9 || shape.ShapeType() !== oc.TopAbs_ShapeEnum.TopAbs_FACE) return gap;
  const face = oc.TopoDS.Face_1(shape);
  const surface = new oc.ShapeAnalysis_Surface(oc.BRep_Tool.Surface_2(face));
  const parameters = surface.ValueOfUV(new oc.gp_Pnt_3(...point), 1e-10);
  const state = new oc.BRepTopAdaptor_FClass2d(face, 1e-10).Perform(parameters, true);
  return state === oc.TopAbs_State.TopAbs_OUT ? gap : Math.min(gap, surface.Gap());
}

/** A file's faces, edges and vertices meet only within the tolerance that the file gives them. */
const measure = (shapes, probes) =>
  shapes.map((shape, k) => ({
    tolerance: Math.max(
      ...members(shape, 'TopAbs_VERTEX').map((vertex) => oc.BRep_Tool.Tolerance_3(oc.TopoDS.Vertex_1(vertex))),
    ),
    probes: (probes[k] ?? []).map(({ point, foot }) => ({
      distance: distanceTo(shape, point),
      footGap: gapOf(shape, foot),
    })),
  }));

const answers = questions.map(({ path, format, faces, edges }) => {
  const shape = readShape(oc, format, readFileSync(path), { log: [], losses: [] }).shape;
  const curves = members(shape, 'TopAbs_EDGE').filter((edge) => !oc.BRep_Tool.Degenerated(oc.TopoDS.Edge_1(edge)));
  return { faces: measure(members(shape, 'TopAbs_FACE'), faces), edges: measure(curves, edges) };
});
console.log(JSON.stringify(answers));
