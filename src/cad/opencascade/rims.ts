/** The free edges of an open shell, and the plane faces that cover them. */
import type * as OC from 'opencascade.js/dist/opencascade.full.js';
import { groupedBy, largest, range } from '../../base/arrays.js';
import { spreadTriple } from '../../numerics/dense/rigid.js';
import { add, centroid, cross, distance, dot, norm, subtract, unit, type Vector } from '../../numerics/dense/vector.js';
import { DisjointSets } from '../../numerics/disjoint-sets.js';
import { boxAround, boxDiagonal } from '../../numerics/spatial/box-tree.js';
import { isBounding, listOf, partsIn, type Shape, subShapes, usesIn } from './shapes.js';
import { type Kernel, vector } from './translate.js';

/** Free edges that hang together. */
export interface Rim {
  edges: Shape[];
  /** The faces that they bound. */
  faces: Shape[];
  /** Along each edge, in no order. */
  points: Vector[];
}

export interface Plane {
  origin: Vector;
  normal: Vector;
}

/** A slit is narrower than this share of its perimeter. */
const SLIM = 0.005;
const SAMPLES = 12;
/** A rim is plane within this share of its size. */
const FLAT = 1e-4;

export function pointsAlong(oc: Kernel, edge: Shape, steps = SAMPLES): Vector[] {
  const curve = new oc.BRepAdaptor_Curve_2(oc.TopoDS.Edge_1(edge));
  const [from, to] = [curve.FirstParameter(), curve.LastParameter()];
  return range(steps + 1).map((k) => vector(curve.Value(from + (k / steps) * (to - from))));
}

/** Of some faces, or of a part of their free edges. */
export function rimsOf(oc: Kernel, faces: Shape[], isWanted = (_: Shape): boolean => true): Rim[] {
  const [edges, users] = [new oc.TopTools_IndexedMapOfShape_1(), [] as Shape[][]];
  for (const face of faces)
    for (const edge of usesIn(oc, face, 'TopAbs_EDGE')) {
      if (!isBounding(oc, edge) || oc.BRep_Tool.Degenerated(oc.TopoDS.Edge_1(edge))) continue;
      const index = edges.Add(edge);
      users[index] = [...(users[index] ?? []), face];
    }
  const free = [...users.keys()].filter((index) => users[index]?.length === 1 && isWanted(edges.FindKey(index)));
  const [vertices, sets] = [new oc.TopTools_IndexedMapOfShape_1(), new DisjointSets(2 * free.length + 1)];
  const ends = free.map((index) => partsIn(oc, edges.FindKey(index), 'TopAbs_VERTEX').map((end) => vertices.Add(end)));
  for (const own of ends) sets.join(own[0], own[own.length - 1]);
  return groupedBy(range(free.length), (k) => sets.find(ends[k][0])).map((members) => {
    const own = members.map((k) => edges.FindKey(free[k]));
    return {
      edges: own,
      faces: members.map((k) => users[free[k]][0]),
      points: own.flatMap((edge) => pointsAlong(oc, edge)),
    };
  });
}

export const heightOver = ({ origin, normal }: Plane, points: Vector[]): number =>
  largest(points.map((point) => Math.abs(dot(subtract(point, origin), normal))));

export const flatnessOf = ({ points }: Rim, tolerance: number): number =>
  Math.max(tolerance, FLAT * boxDiagonal(boxAround(points)));

export function planeOf(rim: Rim, tolerance: number): Plane | undefined {
  const [a, b, c] = spreadTriple(rim.points).map((k) => rim.points[k]);
  const plane = { origin: centroid(rim.points), normal: unit(cross(subtract(b, a), subtract(c, a))) };
  const isLine = !(dot(plane.normal, plane.normal) > 0.5);
  return !isLine && heightOver(plane, rim.points) <= flatnessOf(rim, tolerance) ? plane : undefined;
}

/** The vertices at which a rim that is no loop ends. */
function looseEnds(oc: Kernel, { edges }: Rim): Shape[] {
  const ends = edges.flatMap((edge) => usesIn(oc, edge, 'TopAbs_VERTEX'));
  return ends.filter((end) => ends.filter((other) => other.IsSame(end)).length === 1);
}

/** A rim with two ends is closed by a straight edge. */
function wireOf(oc: Kernel, rim: Rim): OC.TopoDS_Wire | undefined {
  const ends = looseEnds(oc, rim).map((end) => oc.TopoDS.Vertex_1(end));
  if (ends.length !== 0 && ends.length !== 2) return undefined;
  const chord = ends.length === 2 ? [new oc.BRepBuilderAPI_MakeEdge_2(ends[0], ends[1]).Edge()] : [];
  const maker = new oc.BRepBuilderAPI_MakeWire_1();
  maker.Add_3(listOf(oc, [...rim.edges, ...chord]));
  return maker.IsDone() ? maker.Wire() : undefined;
}

/** The faces that cover rims in one plane. A rim inside another is a hole in its face, as at the end of a tube. */
export function capsOver(oc: Kernel, rims: Rim[], { origin, normal }: Plane, tolerance: number): Shape[] {
  const wires = rims.flatMap((rim) => wireOf(oc, rim) ?? []);
  if (wires.length < rims.length) return [];
  const plane = new oc.gp_Pln_3(new oc.gp_Pnt_3(...origin), new oc.gp_Dir_4(...normal));
  const maker = new oc.BRepBuilderAPI_MakeFace_16(plane, wires[0], true);
  for (const wire of wires.slice(1)) maker.Add(wire);
  // This turns each wire by how deep it is nested, and makes one face of each outer wire.
  const healer = new oc.ShapeFix_Face_2(maker.Face());
  healer.SetContext(new oc.Handle_ShapeBuild_ReShape_2(new oc.ShapeBuild_ReShape()));
  healer.SetPrecision(tolerance);
  healer.SetMaxTolerance(largest(rims.map((rim) => 10 * flatnessOf(rim, tolerance))));
  healer.Perform();
  return subShapes(oc, healer.Result(), 'TopAbs_FACE').Extent() > 0 ? partsIn(oc, healer.Result(), 'TopAbs_FACE') : [];
}

/** Whether a plane rim is slim, and on average narrower than a width. Its area is half of |∮ x × dx|. */
export function isSlit(oc: Kernel, { edges, points: [origin] }: Rim, width: number): boolean {
  let [twiceArea, perimeter] = [[0, 0, 0] as Vector, 0];
  for (const edge of edges) {
    const points = pointsAlong(oc, edge, 256).map((point) => subtract(point, origin));
    if (edge.Orientation_1() === oc.TopAbs_Orientation.TopAbs_REVERSED) points.reverse();
    for (let k = 1; k < points.length; k++) {
      twiceArea = add(twiceArea, cross(points[k - 1], points[k]));
      perimeter += distance(points[k - 1], points[k]);
    }
  }
  return norm(twiceArea) / perimeter < Math.min(width, SLIM * perimeter);
}
