/** The volumes that may be meshed and their surfaces, as a rough tessellation shows them. */
import { cheapest, groupedBy, range, sum } from '../../base/arrays.js';
import { centreOfArc } from '../../cad/model/curves.js';
import type { Partition, PartitionVolume } from '../../cad/model/partition.js';
import { areaVector } from '../../mesh/measure.js';
import { Cells, type Mesh, selectCells } from '../../mesh/mesh.js';
import { add, dot, norm, pointAt, subtract, type Vector } from '../../numerics/dense/vector.js';
import { boxAround } from '../../numerics/spatial/box-tree.js';
import type { Tessellation } from '../surface/tessellate.js';
import { meshOfTriangles } from '../surface/triangle-mesh.js';

/** An edge of a triangle, in the triangle's direction. */
export interface RimEdge {
  from: number;
  to: number;
  triangle: Int32Array;
  surface: Surface;
}

export interface Surface {
  /** One more than its place among the partition's faces. */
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
  /** Its corners and the centres of its edges. Neighbours have the same objects. */
  landmarks: Vector[];
}

export interface Volume {
  tag: number;
  /** The solids that hold it: several where they overlap. */
  solids: number[];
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
  /** By edge of the partition, its nodes in order. */
  lines: Map<number, number[]>;
  surfaces: Surface[];
  volumes: Volume[];
}

export function surveyOf(
  partition: Partition,
  chosen: PartitionVolume[],
  { points, triangles, lines }: Tessellation,
): Survey {
  const rough = meshOfTriangles(Float64Array.from(points.flat()), triangles);
  const centres = partition.edges.map(centreOfArc);
  const surfaces = new Map(
    [...triangles].map(([face, own]) => {
      const surface = surfaceOf(
        rough.points,
        face + 1,
        own.map((nodes) => Int32Array.from(nodes)),
      );
      const { uses, edges } = partition.faces[face];
      const corners = [...new Set(uses.flatMap((use) => use.corners))].map((corner) => partition.corners[corner]);
      return [face, Object.assign(surface, { landmarks: [...corners, ...edges.map((edge) => centres[edge])] })];
    }),
  );
  const volumes = chosen.map(({ faces, solids }, k) =>
    volumeOf(
      rough.points,
      k + 1,
      [...new Set(faces)].map((face) => surfaces.get(face) as Surface),
      solids,
    ),
  );
  for (const volume of volumes) for (const surface of volume.surfaces) surface.volumes.push(volume);
  return { rough, lines, surfaces: [...surfaces.values()], volumes };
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
function volumeOf(points: Float64Array, tag: number, surfaces: Surface[], solids: number[]): Volume {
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
    solids,
    surfaces,
    outerShell,
    outward,
    across,
    size: sum(shells.map((shell) => (shell === outer ? 1 : -1) * shell.size)),
  };
}

/** The part of a mesh that lies on some surfaces. */
export function trianglesOf(mesh: Mesh, surfaces: Surface[]): Mesh {
  const [tags, faces] = [new Set(surfaces.map(({ tag }) => tag)), new Cells(mesh, 2)];
  return selectCells(
    { ...mesh, dimension: 2 },
    range(faces.count).filter((face) => tags.has(mesh.entities[faces.entityOf(face)].id)),
  );
}
