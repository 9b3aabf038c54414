/** Walks one of OpenCascade's shapes into a model. An edge or face that cannot be translated truly is left out. */
import type * as OC from 'opencascade.js/dist/opencascade.full.js';
import { range } from '../../base/arrays.js';
import { formatPoint } from '../../base/wording.js';
import { pointAt, type Vector } from '../../numerics/dense/vector.js';
import { boxAround } from '../../numerics/spatial/box-tree.js';
import { boxOfArc, boxOfSurface } from '../model/enclosure.js';
import {
  type Arc,
  type CadShape,
  type FaceData,
  type Loss,
  type Parts,
  scaleCurve,
  scaleSurface,
} from '../model/model.js';
import { arcAgrees, firstAgreeing, surfaceAgrees } from './agreement.js';
import { isBounding, type Shape, subShapes, usesIn } from './shapes.js';
import { fitCurve, fitSurface, type Kernel, translateCurve, translateSurface, vector } from './translate.js';

/** OpenCascade's word for a parameter range without ends. */
const BOUNDLESS = 1e90;

/** Adds what it leaves out to `losses`. `sources` has the shape of each face and edge. */
export function translateShape(
  oc: Kernel,
  shape: OC.TopoDS_Shape,
  parts: Parts,
  losses: Loss[],
): CadShape & Pick<Parts, 'solids'> & { sources: Record<keyof CadShape, Shape[]> } {
  const model: CadShape = { faces: [], edges: [] };
  const sources: Record<keyof CadShape, Shape[]> = { faces: [], edges: [] };
  const lose = (what: string, part: OC.TopoDS_Shape, cause: string): void => {
    losses.push({ cause: `${what}${placeOf(oc, part)} ${cause}` });
  };
  const edgeMap = subShapes(oc, shape, 'TopAbs_EDGE');
  const arcs = range(edgeMap.Extent()).map((k) => {
    const edge = oc.TopoDS.Edge_1(edgeMap.FindKey(k + 1));
    const arc = translateEdge(oc, edge);
    if (typeof arc === 'string') lose(`edge ${k + 1}`, edge, arc);
    if (typeof arc !== 'object') return -1;
    sources.edges.push(edge);
    return model.edges.push(arc) - 1;
  });
  const faceMap = subShapes(oc, shape, 'TopAbs_FACE');
  const places = new Map<number, number>();
  for (let k = 1; k <= faceMap.Extent(); k++) {
    const face = oc.TopoDS.Face_1(faceMap.FindKey(k));
    const data = translateFace(oc, face);
    if (typeof data === 'string') lose(`face ${k}`, face, data);
    if (typeof data !== 'object') continue;
    const all = usesIn(oc, face, 'TopAbs_EDGE').map((edge) => arcs[edgeMap.FindIndex(edge) - 1]);
    const edges = [...new Set(all)].filter((edge) => edge >= 0);
    // An edge lies on its face only within a tolerance.
    const boxes = [boxOfSurface(data.surface, data.domain), ...edges.map((edge) => boxOfArc(model.edges[edge]))];
    const box = boxAround(boxes.flatMap((own) => [pointAt(own, 0), pointAt(own, 1)]));
    places.set(k - 1, model.faces.length);
    sources.faces.push(face);
    model.faces.push({ ...data, ...parts.faces[k - 1], edges, box });
  }
  const solids = parts.solids.map((solid) => ({ ...solid, faces: solid.faces.flatMap((k) => places.get(k) ?? []) }));
  return { ...model, solids, sources };
}

function placeOf(oc: Kernel, shape: OC.TopoDS_Shape): string {
  const [corner] = usesIn(oc, shape, 'TopAbs_VERTEX');
  return corner ? `, at ${formatPoint(vector(oc.BRep_Tool.Pnt(oc.TopoDS.Vertex_1(corner))))},` : '';
}

/** The edges that bound a face, each with its curve in the face's parameters. */
export function trimmedEdges(
  oc: Kernel,
  face: OC.TopoDS_Face,
): { edge: OC.TopoDS_Edge; trim: OC.BRepAdaptor_Curve2d }[] {
  return usesIn(oc, face, 'TopAbs_EDGE').flatMap((use) => {
    const edge = oc.TopoDS.Edge_1(use);
    const trim = new oc.BRepAdaptor_Curve2d_2(edge, face);
    return isBounding(oc, edge) && !trim.Curve().IsNull() ? [{ edge, trim }] : [];
  });
}

const DISAGREES = "does not give OpenCascade's own points, even as a NURBS";

/** The curve as it is, or else as a fitted NURBS, whichever first gives the true points. */
function trueArc(
  oc: Kernel,
  curve: OC.Handle_Geom_Curve,
  { from, to, factor }: { from: number; to: number; factor: number },
  truth: (t: number) => Vector,
): Arc | undefined {
  const ways = [
    () => translateCurve(oc, new oc.GeomAdaptor_Curve_2(curve), from, to),
    () => fitCurve(oc, curve, from, to),
  ];
  return firstAgreeing(
    ways.map((way) => () => ({ curve: scaleCurve(way(), factor), from, to })),
    (arc) => arcAgrees(arc, truth),
  );
}

/** The edge; or why it is lost; or nothing if it is a point or has no ends. */
function translateEdge(oc: Kernel, edge: OC.TopoDS_Edge): Arc | string | undefined {
  if (oc.BRep_Tool.Degenerated(edge)) return undefined;
  if (!oc.BRep_Tool.IsGeometric_2(edge)) return 'has no curve, as in a model of triangles only';
  oc.BRepLib.BuildCurves3d_2(edge);
  const truth = new oc.BRepAdaptor_Curve_2(edge);
  const [from, to] = [truth.FirstParameter(), truth.LastParameter()];
  if (!(to > from && to - from < BOUNDLESS)) return undefined;
  const { rigid, factor } = withoutScale(oc, edge);
  const curve = oc.BRep_Tool.Curve_2(oc.TopoDS.Edge_1(rigid), 0, 0);
  if (curve.IsNull()) return 'has no curve in space';
  return trueArc(oc, curve, { from, to, factor }, (t) => vector(truth.Value(t))) ?? DISAGREES;
}

/** The face; or why it is lost; or nothing if it has no area. */
function translateFace(oc: Kernel, face: OC.TopoDS_Face): Omit<FaceData, 'edges' | 'box'> | string | undefined {
  if (oc.BRep_Tool.Surface_2(face).IsNull()) return 'has no surface, as in a model of triangles only';
  const bounds = new oc.BRepAdaptor_Surface_2(face, true);
  const domain = [bounds.FirstUParameter(), bounds.LastUParameter(), bounds.FirstVParameter(), bounds.LastVParameter()];
  const [u0, u1, v0, v1] = domain;
  if (!(u1 > u0 && v1 > v0)) return undefined;
  if (u1 - u0 + v1 - v0 >= BOUNDLESS) return 'has no bounds';

  const trims: Arc[] = [];
  // At a pole, where an edge is a point, an offset surface has no point of its own to compare.
  const comparable: Arc[] = [];
  for (const { edge, trim } of trimmedEdges(oc, face)) {
    const inPlane = oc.GeomAPI.To3d(trim.Curve(), new oc.gp_Pln_1());
    const ends = { from: trim.FirstParameter(), to: trim.LastParameter(), factor: 1 };
    const arc = trueArc(oc, inPlane, ends, (t) => vector(inPlane.get().Value(t)));
    if (!arc) return `has a trim that ${DISAGREES}`;
    trims.push(arc);
    if (!oc.BRep_Tool.Degenerated(edge)) comparable.push(arc);
  }

  const { rigid, factor } = withoutScale(oc, face);
  const given = simplestForm(oc, oc.BRep_Tool.Surface_2(oc.TopoDS.Face_1(rigid)));
  const ways = [
    () => translateSurface(oc, new oc.GeomAdaptor_Surface_2(given), domain),
    () => fitSurface(oc, given, domain),
  ];
  const truth = given.get();
  const surface = firstAgreeing(ways, (own) =>
    surfaceAgrees({ surface: own, domain, trims: comparable }, (u, v) => vector(truth.Value(u, v))),
  );
  return surface ? { surface: scaleSurface(surface, factor), domain, trims } : DISAGREES;
}

/**
 * OpenCascade takes the offset of a cone, sphere or the like to be another of its kind. Beyond a cone's apex, where the
 * normal turns over, that is not S + d n.
 */
function simplestForm(oc: Kernel, handle: OC.Handle_Geom_Surface): OC.Handle_Geom_Surface {
  const surface = handle.get();
  if (surface instanceof oc.Geom_RectangularTrimmedSurface) return simplestForm(oc, surface.BasisSurface());
  const equivalent = surface instanceof oc.Geom_OffsetSurface ? surface.Surface() : handle;
  return equivalent.IsNull() ? handle : equivalent;
}

/**
 * A placement that scales changes the parameters of lines, planes and cylinders, but not the ranges and trims that refer
 * to them. So the shape is scaled back about the origin, and its data takes the factor afterwards.
 */
function withoutScale(oc: Kernel, shape: OC.TopoDS_Shape): { rigid: OC.TopoDS_Shape; factor: number } {
  const factor = Math.abs(shape.Location_1().Transformation().ScaleFactor());
  if (Math.abs(factor - 1) < 1e-12) return { rigid: shape, factor: 1 };
  const shrinking = new oc.gp_Trsf_1();
  shrinking.SetScale(new oc.gp_Pnt_1(), 1 / factor);
  return { rigid: shape.Moved(new oc.TopLoc_Location_2(shrinking), false), factor };
}
