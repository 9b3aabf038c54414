/** What Gmsh made of the CAD: its volumes and their surfaces, from a rough mesh of the surfaces alone. */
import { cheapest, groupedBy, range, sum } from '../../base/arrays.js';
import { areaVector } from '../../mesh/measure.js';
import { Cells, type Mesh, selectCells } from '../../mesh/mesh.js';
import { add, dot, norm, pointAt, subtract, type Vector } from '../../numerics/dense/vector.js';
import { boxAround } from '../../numerics/spatial/box-tree.js';

/** An edge of a triangle, in the triangle's direction. */
export interface RimEdge {
  from: number;
  to: number;
  triangle: Int32Array;
  surface: Surface;
}

export interface Surface {
  tag: number;
  /** One, or two if it parts them. */
  volumes: Volume[];
  /** All turned alike. */
  triangles: Int32Array[];
  rim: RimEdge[];
  box: number[];
  area: number;
  /** The sum of its triangles' area vectors. */
  facing: Vector;
  /** Its corners and the centres of its edges, if those were asked for. Neighbours have the same objects. */
  landmarks: Vector[];
}

export interface Volume {
  tag: number;
  surfaces: Surface[];
  /** Those of its surfaces that enclose it. The others bound holes. */
  outerShell: Set<Surface>;
  /** 1 for a surface whose triangles face out of it, or else -1. */
  outward: Map<Surface, number>;
  /** For an edge on the rim of one of its surfaces, the same edge of the next. */
  across: Map<RimEdge, RimEdge>;
  size: number;
}

export interface Survey {
  rough: Mesh;
  surfaces: Surface[];
  volumes: Volume[];
}

/** `printed` is what `surveyScript` prints. */
export function readSurvey(rough: Mesh, printed: string): Survey {
  const [cells, rows] = [new Cells(rough, 2), printed.split('\n').map((line) => line.trim().split(' '))];
  const tagOf = (cell: number): number => rough.entities[cells.entityOf(cell)].id;
  const surfaces = new Map(
    groupedBy(range(cells.count), tagOf).map((own) => [
      tagOf(own[0]),
      surfaceOf(
        rough.points,
        tagOf(own[0]),
        own.map((cell) => cells.nodesOf(cell)),
      ),
    ]),
  );
  const landmarks = new Map<string, Vector>();
  for (const [kind, surface, tag, ...coordinates] of rows.filter(({ length }) => length === 6)) {
    const point = landmarks.get(kind + tag) ?? (coordinates.map(Number) as Vector);
    landmarks.set(kind + tag, point);
    surfaces.get(Number(surface))?.landmarks.push(point);
  }
  const volumes = groupedBy(
    rows.filter(([kind]) => kind === 'volume'),
    ([, , tag]) => tag,
  ).map((own) =>
    volumeOf(rough.points, Number(own[0][2]), [...new Set(own.flatMap(([, tag]) => surfaces.get(Number(tag)) ?? []))]),
  );
  for (const volume of volumes) for (const surface of volume.surfaces) surface.volumes.push(volume);
  return { rough, surfaces: [...surfaces.values()], volumes: volumes.filter((own) => own.surfaces.length > 0) };
}

const keyOf = (points: Float64Array, from: number, to: number): number => from * points.length + to;

function surfaceOf(points: Float64Array, tag: number, triangles: Int32Array[]): Surface {
  const areas = triangles.map((nodes) => areaVector(points, nodes, 0, 3));
  const surface: Surface = {
    ...{ tag, volumes: [], triangles, rim: [], landmarks: [] },
    box: boxAround(triangles.flatMap((nodes) => Array.from(nodes, (node) => pointAt(points, node)))),
    area: sum(areas.map(norm)),
    facing: areas.reduce(add),
  };
  const edges = triangles.flatMap((triangle) =>
    range(3).map((k) => ({ from: triangle[k], to: triangle[(k + 1) % 3], triangle, surface })),
  );
  const keys = new Set(edges.map(({ from, to }) => keyOf(points, from, to)));
  surface.rim = edges.filter(({ from, to }) => !keys.has(keyOf(points, to, from)));
  return surface;
}

/** Two surfaces face the same way if they run along their common edge in opposite directions. */
function volumeOf(points: Float64Array, tag: number, surfaces: Surface[]): Volume {
  const across = new Map<RimEdge, RimEdge>();
  const rims = surfaces.flatMap(({ rim }) => rim);
  for (const own of groupedBy(rims, ({ from, to }) => keyOf(points, Math.min(from, to), Math.max(from, to))))
    if (own.length === 2) across.set(own[0], own[1]).set(own[1], own[0]);
  const outward = new Map<Surface, number>();
  const shells = surfaces.flatMap((first) => {
    if (outward.has(first)) return [];
    const signs = new Map([[first, 1]]);
    for (const [{ rim }, sign] of signs)
      for (const edge of rim) {
        const next = across.get(edge);
        if (next && !signs.has(next.surface)) signs.set(next.surface, next.from === edge.to ? sign : -sign);
      }
    // V = ⅓ ∮ x·n dA
    const origin = pointAt(points, first.triangles[0][0]);
    const moment = (nodes: Int32Array): number =>
      dot(subtract(pointAt(points, nodes[0]), origin), areaVector(points, nodes, 0, 3));
    const size = sum([...signs].map(([{ triangles }, sign]) => sign * sum(triangles.map(moment)))) / 3;
    for (const [surface, sign] of signs) outward.set(surface, size < 0 ? -sign : sign);
    return [{ members: [...signs.keys()], size: Math.abs(size) }];
  });
  const outer = cheapest(shells, ({ size }) => -size);
  const outerShell = new Set(outer?.members);
  for (const [surface, sign] of outward) if (!outerShell.has(surface)) outward.set(surface, -sign);
  return {
    tag,
    surfaces,
    outerShell,
    outward,
    across,
    size: sum(shells.map((shell) => (shell === outer ? 1 : -1) * shell.size)),
  };
}

/** The part of one of Gmsh's meshes that lies on some surfaces. */
export function trianglesOf(mesh: Mesh, surfaces: Surface[]): Mesh {
  const [tags, faces] = [new Set(surfaces.map(({ tag }) => tag)), new Cells(mesh, 2)];
  return selectCells(
    { ...mesh, dimension: 2 },
    range(faces.count).filter((face) => tags.has(mesh.entities[faces.entityOf(face)].id)),
  );
}
