/** CAD as plain data, which can be cached as JSON and sent to threads. */
import { CamberError } from '../../base/errors.js';
import type { Mesh } from '../../mesh/mesh.js';
import { scale, type Vector } from '../../numerics/dense/vector.js';

/** A B-spline's parameter along one direction, with repeated knots written out. */
export interface Knots {
  degree: number;
  knots: number[];
  /** Whether parameters beyond the ends wrap round. */
  periodic: boolean;
}

export type CurveData =
  | { kind: 'line'; origin: Vector; direction: Vector }
  /** centre + cos t × first + sin t × second */
  | { kind: 'ellipse'; centre: Vector; first: Vector; second: Vector }
  /** `poles` holds x, y, z and the weight of each. */
  | { kind: 'nurbs'; along: Knots; poles: number[] };

/** A plane is an extruded line. Cylinders, cones, spheres and tori are revolved lines and circles. */
export type SurfaceData =
  /** curve(u) + v × direction */
  | { kind: 'extrusion'; curve: CurveData; direction: Vector }
  /** curve(v), turned by the angle u about a unit axis */
  | { kind: 'revolution'; curve: CurveData; origin: Vector; axis: Vector }
  | { kind: 'offset'; base: SurfaceData; distance: number }
  /** `poles` holds x, y, z and the weight of each, with v running fastest. */
  | { kind: 'nurbs'; u: Knots; v: Knots; poles: number[] };

export interface Arc {
  curve: CurveData;
  from: number;
  to: number;
}

/** What a file says about an edge or face, for the mesher. Imported CAD has names on faces only, and no sizes. */
export interface Label {
  /** The group that its elements go in. */
  name?: string;
  /** The largest size of those elements. */
  size?: number;
  /** Only on the outline of a body in a far field: that it is one, and its name by its shape alone. */
  isBody?: boolean;
  plain?: string;
}

/** What a person gave a face or solid in a CAD system. The colour is `#rrggbb`. */
export interface Marks {
  name?: string;
  colour?: string;
}

export interface SolidData extends Marks {
  /** Indices into the model's faces. */
  faces: number[];
}

/** The solids of an imported shape, and the marks of each of its faces. */
export interface Parts {
  faces: Marks[];
  solids: SolidData[];
}

export interface FaceData extends Label, Marks {
  surface: SurfaceData;
  /** The least and greatest u, then v. */
  domain: number[];
  /** The face's outline in the (u, v) plane, in any order. */
  trims: Arc[];
  /** Indices into the model's edges. */
  edges: number[];
  /** The least x, y, z, then the greatest. */
  box: number[];
}

export interface CadShape {
  /** @internal */
  faces: FaceData[];
  /** @internal */
  edges: (Arc & Label)[];
}

/** Something in a file that could not be read or built, and was left out. */
export interface Loss {
  cause: string;
  line?: number;
}

/** A file as it was imported, for a program that has to read it too. */
export interface CadFile {
  name: string;
  format: 'STEP' | 'IGES' | 'BREP';
  bytes: Uint8Array;
}

/** CAD geometry, as `readCad` returns it. */
export interface Cad extends CadShape {
  /** The files it came from, for messages. */
  name: string;
  /** @internal Linear surface meshes, each of which stands for the smooth surface through its vertices. */
  meshes?: Mesh[];
  /** @internal For each file that was not read whole, its name and what was left out. */
  losses?: string[];
  /** @internal */
  files?: CadFile[];
  /** @internal Whether its far field is only the one that every airfoil table gets. */
  isSection?: boolean;
  /** @internal A face of none of them is loose. */
  solids?: SolidData[];
  /** @internal The millimetres in the unit that its first file states. The model itself is then in millimetres. */
  unit?: number;
}

export function joinModels(models: Cad[]): Cad {
  const joined: Cad = {
    name: models.map((model) => model.name).join(' and '),
    faces: [],
    edges: [],
    meshes: models.flatMap((model) => model.meshes ?? []),
    losses: models.flatMap((model) => model.losses ?? []),
    files: models.flatMap((model) => model.files ?? []),
    solids: [],
    unit: models[0]?.unit,
    isSection: models.length === 1 && models[0].isSection,
  };
  for (const { faces, edges, solids = [] } of models) {
    for (const solid of solids)
      joined.solids?.push({ ...solid, faces: solid.faces.map((face) => joined.faces.length + face) });
    const first = joined.edges.length;
    joined.faces = joined.faces.concat(
      faces.map((face) => ({ ...face, edges: face.edges.map((edge) => first + edge) })),
    );
    joined.edges = joined.edges.concat(edges);
  }
  return joined;
}

/** The model with all lengths of its faces and edges multiplied by `factor`. Parameters stay as they are. */
export function scaleModel<Model extends CadShape>(model: Model, factor: number): Model {
  if (factor === 1) return model;
  return {
    ...model,
    faces: model.faces.map((face) => ({
      ...face,
      surface: scaleSurface(face.surface, factor),
      box: face.box.map((x) => x * factor),
    })),
    edges: model.edges.map((edge) => ({ ...edge, curve: scaleCurve(edge.curve, factor) })),
  };
}

export function scaleCurve(data: CurveData, factor: number): CurveData {
  if (data.kind === 'nurbs') return { ...data, poles: scalePoles(data.poles, factor) };
  if (data.kind === 'line')
    return { ...data, origin: scale(data.origin, factor), direction: scale(data.direction, factor) };
  const [centre, first, second] = [data.centre, data.first, data.second].map((vector) => scale(vector, factor));
  return { ...data, centre, first, second };
}

export function scaleSurface(data: SurfaceData, factor: number): SurfaceData {
  if (data.kind === 'nurbs') return { ...data, poles: scalePoles(data.poles, factor) };
  if (data.kind === 'offset')
    return { ...data, base: scaleSurface(data.base, factor), distance: data.distance * factor };
  const curve = scaleCurve(data.curve, factor);
  if (data.kind === 'extrusion') return { ...data, curve, direction: scale(data.direction, factor) };
  return { ...data, curve, origin: scale(data.origin, factor) };
}

const scalePoles = (poles: number[], factor: number): number[] =>
  poles.map((value, k) => (k % 4 === 3 ? value : value * factor));

/** For uses that need exact geometry, and all of it. */
export function wholeModel(cad: Cad, factor = 1): Cad {
  if (cad.losses?.length)
    throw new CamberError(`${cad.losses.join('\n')}\nMeshing needs all of the geometry. Export it again.`);
  if (cad.meshes?.length)
    throw new CamberError(
      `${cad.name}: a mesh can stand for the CAD in curving, but cannot be meshed. Give STEP, IGES, BREP or a geometry file.`,
    );
  return scaleModel(cad, factor);
}
