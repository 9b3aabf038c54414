/** The edges of the walls that the flow wraps far round, such as trailing edges. */
import { areaVector, centreOfNodes } from '../../mesh/measure.js';
import { dot, pointAt, scale, subtract, unit, type Vector } from '../../numerics/dense/vector.js';
import type { Face } from './boundaries.js';
import type { Origins } from './origins.js';
import type { RimEdge } from './survey.js';

/** The cosine between the normals of a wedge of 50°. */
const WEDGE = -0.64;

/** As the partition numbers them. A seam, where a wing's one face meets itself, is among them. */
export function sharpEdges({ survey: { rough, lines } }: Origins, walls: Face[]): number[] {
  const { points } = rough;
  const keyOf = (a: number, b: number): number => Math.min(a, b) * points.length + Math.max(a, b);
  const sides = new Map<number, { inward: Vector; centre: Vector }[]>();
  for (const { surface, volumes, regions } of walls) {
    const sign = -(volumes[
      Math.max(
        0,
        regions.findIndex(({ isFluid }) => isFluid),
      )
    ].outward.get(surface) as number);
    for (const nodes of surface.triangles) {
      const side = { inward: scale(unit(areaVector(points, nodes, 0, 3)), sign), centre: centreOfNodes(points, nodes) };
      for (const [k, node] of nodes.entries()) {
        const key = keyOf(node, nodes[(k + 1) % 3]);
        sides.set(key, [...(sides.get(key) ?? []), side]);
      }
    }
  }
  const isSharp = ({ from, to }: Pick<RimEdge, 'from' | 'to'>): boolean => {
    const [first, second, third] = sides.get(keyOf(from, to)) ?? [];
    if (!second || third || dot(first.inward, second.inward) > WEDGE) return false;
    return dot(subtract(second.centre, pointAt(points, from)), first.inward) < 0;
  };
  return [...lines]
    .filter(
      ([, vertices]) =>
        2 * vertices.slice(1).filter((to, k) => isSharp({ from: vertices[k], to })).length >= vertices.length,
    )
    .map(([edge]) => edge);
}
