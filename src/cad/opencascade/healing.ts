/**
 * OpenCascade heals each face as it reads STEP. On a closed surface with holes it can keep the wrong side of the outline, and
 * says nothing: a fuselage shrinks to the patches under its wings. Such a face no longer reaches the vertices that the file gives it.
 */
import type * as OC from 'opencascade.js/dist/opencascade.full.js';
import { range } from '../../base/arrays.js';
import { formatPoint } from '../../base/wording.js';
import { distance, type Vector } from '../../numerics/dense/vector.js';
import { boxAround, boxDiagonal } from '../../numerics/spatial/box-tree.js';
import { subShapes } from './shapes.js';
import { type Kernel, vector } from './translate.js';

/** Sound healing moves a vertex by less than one of these shares: of its face's size, and of the whole model's. */
const OF_FACE = 0.05;
const OF_MODEL = 1e-3;

/** By the entity number of each face that healing has cut short, what is wrong with it. `faces` gives those of their vertices. */
export function misreadFaces(
  oc: Kernel,
  faces: Map<number, number[]>,
  shapes: Map<number, OC.TopoDS_Shape>,
): Map<number, string> {
  const placeOf = (vertex: OC.TopoDS_Shape): Vector => vector(oc.BRep_Tool.Pnt(oc.TopoDS.Vertex_1(vertex)));
  const verticesOf = (ids: number[]): OC.TopoDS_Shape[] =>
    ids
      .flatMap((id) => shapes.get(id) ?? [])
      .filter((shape) => shape.ShapeType() === oc.TopAbs_ShapeEnum.TopAbs_VERTEX);
  const sizeOf = (vertices: OC.TopoDS_Shape[]): number => boxDiagonal(boxAround(vertices.map(placeOf)));
  const least = OF_MODEL * sizeOf(verticesOf([...shapes.keys()]));
  const misread = new Map<number, string>();
  for (const [id, vertexIds] of faces) {
    const face = shapes.get(id);
    if (!face) continue;
    const [given, kept] = [verticesOf(vertexIds), subShapes(oc, face, 'TopAbs_VERTEX')];
    const corners = range(kept.Extent()).map((k) => placeOf(kept.FindKey(k + 1)));
    const allowed = Math.max(least, OF_FACE * sizeOf(given));
    const missed = given.find((vertex) => {
      const place = placeOf(vertex);
      return !corners.some((corner) => distance(corner, place) <= allowed) && gapBetween(oc, vertex, face) > allowed;
    });
    if (missed)
      misread.set(
        id,
        `OpenCascade reads only a part of this face, without its vertex at ${formatPoint(placeOf(missed))}. Split the face in the CAD system, or use BREP`,
      );
  }
  return misread;
}

/** Zero if it cannot be measured. */
function gapBetween(oc: Kernel, first: OC.TopoDS_Shape, second: OC.TopoDS_Shape): number {
  const search = new oc.BRepExtrema_DistShapeShape_1();
  search.LoadS1(first);
  search.LoadS2(second);
  return search.Perform(new oc.Message_ProgressRange_1()) ? search.Value() : 0;
}
