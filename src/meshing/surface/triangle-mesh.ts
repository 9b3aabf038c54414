import { sharedCopy } from '../../base/arrays.js';
import type { Mesh } from '../../mesh/mesh.js';

/** `triangles` has those of each face. Its entity's id is one more than its number. */
export function meshOfTriangles(points: Float64Array, triangles: Map<number, number[][]>): Mesh {
  const entity = Int32Array.from([...triangles.values()].flatMap((own, k) => own.map(() => k)));
  const counting = (length: number): Float64Array => Float64Array.from({ length }, (_, k) => k + 1);
  const nodes = sharedCopy(Int32Array.from([...triangles.values()].flat(2)));
  return {
    ...{ dimension: 2, order: 1, points, nodeIds: counting(points.length / 3), groups: [], periodic: [] },
    blocks: [{ shape: 'triangle', nodes, ids: counting(entity.length), entity }],
    entities: [...triangles.keys()].map((face) => ({ dimension: 2, id: face + 1, groups: [] })),
  };
}
