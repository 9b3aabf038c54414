/** The lengths by which distances from the CAD are judged. The span of an extruded mesh says nothing of its accuracy. */

import { cheapest, evenSample, range } from '../../base/arrays.js';
import { areaVector } from '../../mesh/measure.js';
import { Cells, type Mesh } from '../../mesh/mesh.js';
import { cross, dot, norm, pointAt, separation, subtract, unit, type Vector } from '../../numerics/dense/vector.js';

/** The sine of the angle within which two directions are one, in coordinates of six digits. */
export const PARALLEL = 1e-3;
/** An element of an extruded mesh counts as at most this many times as long as the elements round it are in the section. */
const LONGEST_IN_SECTION = 4;
const [SAMPLED_FACES, SAMPLED_NORMALS] = [2000, 16];

export function edgesOf({ points }: Mesh, elements: Cells, element: number): Vector[] {
  const corners = Array.from(elements.verticesOf(element), (vertex) => pointAt(points, vertex));
  return corners.map((corner, k) => subtract(corners[(k + 1) % corners.length], corner));
}

export function areaOf({ points }: Mesh, elements: Cells, element: number): Vector {
  const vertices = elements.verticesOf(element);
  return areaVector(points, vertices, 0, vertices.length);
}

/** The directions along which a skin is extruded: each face has an edge that way, or else is parallel to all such others. */
export function extrusionAxes(skin: Mesh): Vector[] {
  const elements = new Cells(skin);
  if (skin.dimension !== 2 || elements.count === 0) return [];
  const faces = evenSample(range(elements.count), SAMPLED_FACES).map((element) => {
    const edges = edgesOf(skin, elements, element);
    const longest = cheapest(edges, (edge) => -norm(edge)) as Vector;
    return { edges: edges.map(unit), area: areaOf(skin, elements, element), longest };
  });
  const isAxis = (axis: Vector): boolean => {
    const ends = faces.filter(({ edges }) => !edges.some((edge) => norm(cross(edge, axis)) < PARALLEL));
    const normal = unit(cheapest(ends, ({ area }) => -norm(area))?.area ?? axis);
    const isLevel = ({ area, longest }: (typeof faces)[number]): boolean =>
      norm(cross(area, normal)) <= PARALLEL * dot(longest, longest);
    return ends.length < faces.length && Math.abs(dot(normal, axis)) > 0.1 && ends.every(isLevel);
  };
  const longest = cheapest(faces, (face) => -norm(face.longest))?.longest as Vector;
  const candidates = [longest, ...evenSample(faces, SAMPLED_NORMALS).map(({ area }) => area)].map(unit);
  return candidates.filter(
    (axis, k) => candidates.findIndex((other) => norm(cross(axis, other)) < PARALLEL) === k && isAxis(axis),
  );
}

export interface Sizes {
  /** For each element: its longest edge, unless that runs along an extrusion. */
  ofElements: Float64Array;
  /** For each vertex, the most that an element or edge there counts as. */
  limitAt(vertex: number): number;
  /** From one end of an extruded mesh to the other; otherwise infinite. */
  span: number;
}

export function sizesOf(skin: Mesh): Sizes {
  const elements = new Cells(skin);
  const longest = new Float64Array(elements.count);
  for (const { shape, nodes, width, first, count } of elements.blocks) {
    const corners = shape.vertices.length;
    for (let k = 0; k < count; k++)
      for (let c = 0; c < corners; c++)
        longest[first + k] = Math.max(
          longest[first + k],
          separation(skin.points, nodes[k * width + c], nodes[k * width + ((c + 1) % corners)]),
        );
  }
  const [axis] = extrusionAxes(skin);
  if (!axis) return { ofElements: longest, limitAt: () => Infinity, span: Infinity };
  const limits = new Float64Array(skin.nodeIds.length);
  let [low, high] = [Infinity, -Infinity];
  for (let element = 0; element < elements.count; element++) {
    const across = Math.max(...edgesOf(skin, elements, element).map((edge) => norm(cross(edge, axis))));
    for (const vertex of elements.verticesOf(element)) {
      limits[vertex] = Math.max(limits[vertex], LONGEST_IN_SECTION * across);
      const height = dot(pointAt(skin.points, vertex), axis);
      [low, high] = [Math.min(low, height), Math.max(high, height)];
    }
  }
  const ofElements = longest.map((length, element) =>
    Math.min(length, Math.max(...Array.from(elements.verticesOf(element), (vertex) => limits[vertex]))),
  );
  return { ofElements, limitAt: (vertex) => limits[vertex], span: high - low };
}
