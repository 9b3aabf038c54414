/** The shell between two concentric spheres, as hexahedra on the six equiangular faces of a cube. */

import { range } from '../base/arrays.js';
import type { Cad, FaceData } from '../cad/model/model.js';
import { MeshBuilder } from '../formats/builder.js';
import type { Mesh } from '../mesh/mesh.js';
import { addScaled, distance, norm, reject, subtract, unit, type Vector } from '../numerics/dense/vector.js';

export interface Shell {
  centre: Vector;
  /** The inner, then the outer. */
  radii: number[];
  faces: number[];
}

function sphereOf({ surface }: FaceData, face: number): { centre: Vector; radius: number; face: number } | undefined {
  if (surface.kind !== 'revolution' || surface.curve.kind !== 'ellipse') return undefined;
  const { centre, first, second } = surface.curve;
  const radius = norm(first);
  const misfit = Math.abs(norm(second) - radius) + norm(reject(subtract(centre, surface.origin), surface.axis));
  return misfit < 1e-9 * radius ? { centre, radius, face } : undefined;
}

/** The shell that a model is, if it is nothing else. */
export function shellOf({ faces }: Cad): Shell | undefined {
  const [inner, outer] = faces.flatMap((face, k) => sphereOf(face, k) ?? []).sort((a, b) => a.radius - b.radius);
  if (faces.length !== 2 || !outer || distance(inner.centre, outer.centre) > 1e-9 * inner.radius) return undefined;
  return {
    centre: inner.centre,
    radii: [inner.radius, outer.radius],
    faces: [inner.face, outer.face],
  };
}

/** `count` cells lie along each edge of the cube, and `fractions` run from 0 on the inner sphere to 1 on the outer. */
export function meshShell({ centre, radii }: Shell, names: string[], count: number, fractions: number[]): Mesh {
  const numbers = new Map<number, number>();
  const directions: Vector[] = [];
  const vertexAt = (lattice: number[]): number => {
    const key = lattice.reduce((code, index) => code * (count + 1) + index, 0);
    if (!numbers.has(key))
      numbers.set(
        key,
        directions.push(unit(lattice.map((index) => Math.tan((Math.PI / 2) * (index / count - 0.5))))) - 1,
      );
    return numbers.get(key) as number;
  };
  // Anticlockwise as seen from outside.
  const squares = range(6 * count * count).map((square) => {
    const [face, i, j] = [Math.floor(square / count ** 2), Math.floor(square / count) % count, square % count];
    const ring = [
      [i, j],
      [i + 1, j],
      [i + 1, j + 1],
      [i, j + 1],
    ].map(([u, v]) => vertexAt(range(3).map((axis) => [face < 3 ? count : 0, u, v][(axis + 6 - face) % 3])));
    return face < 3 ? ring : ring.reverse();
  });

  const builder = new MeshBuilder((cause) => {
    throw new Error(cause);
  });
  for (const fraction of fractions) {
    for (const direction of directions)
      builder.addNode(
        builder.nodeCount + 1,
        ...addScaled(centre, direction, radii[0] + fraction * (radii[1] - radii[0])),
      );
  }
  let id = 0;
  const addGroup = (group: number, name: string, levels: number[], nodesOf: (ring: number[]) => number[]): void => {
    const dimension = group === 3 ? 3 : 2;
    const block = builder.block({
      shape: dimension === 3 ? 'hexahedron' : 'quadrilateral',
      order: 1,
      serendipity: false,
    });
    builder.group(dimension, group).name = name;
    const entity = builder.entity(dimension, group, [group]);
    for (const level of levels) {
      for (const ring of squares) {
        for (const node of nodesOf(ring)) block.nodes.push(level * directions.length + node);
        block.ids.push(++id);
        block.entity.push(entity);
      }
    }
  };
  addGroup(3, 'domain', range(fractions.length - 1), (ring) => [
    ...ring,
    ...ring.map((node) => node + directions.length),
  ]);
  addGroup(1, names[0], [0], (ring) => ring.toReversed());
  addGroup(2, names[1], [fractions.length - 1], (ring) => ring);
  return builder.finish();
}
