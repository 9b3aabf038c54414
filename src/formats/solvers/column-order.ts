/**
 * Nektar++ collapses each triangle at its vertex of the highest number. That must be the same corner at both ends of a
 * prism, and on both sides of a periodic pair.
 */
import { sharedFloats } from '../../base/arrays.js';
import type { Mesh } from '../../mesh/mesh.js';
import { DisjointSets } from '../../numerics/disjoint-sets.js';
import type { Voice } from './solver.js';

/** Visits the triangles that must agree, with the vertices of each in the same order. */
function eachPair({ blocks, periodic }: Mesh, visit: (one: number[], other: number[]) => void): void {
  const links = periodic
    .filter(({ dimension }) => dimension === 2)
    .map(({ pairs }) => new Map(Array.from({ length: pairs.length / 2 }, (_, k) => [pairs[2 * k], pairs[2 * k + 1]])));
  for (const { shape, nodes, ids } of blocks) {
    if (shape !== 'prism' && shape !== 'triangle') continue;
    for (let at = 0; at < nodes.length; at += nodes.length / ids.length) {
      const own = [...nodes.subarray(at, at + 3)];
      if (shape === 'prism') visit(own, [...nodes.subarray(at + 3, at + 6)]);
      else
        for (const sourceOf of links) {
          const sources = own.flatMap((node) => sourceOf.get(node) ?? []);
          if (sources.length === 3) visit(own, sources);
        }
    }
  }
}

/** If any two triangles disagree, the nodes of each column of prisms, with its images, get consecutive numbers. */
export function numberByColumns(mesh: Mesh, voice: Voice): Mesh {
  const { nodeIds } = mesh;
  const columns = new DisjointSets(nodeIds.length);
  const highest = (nodes: number[]): number => {
    const ids = nodes.map((node) => nodeIds[node]);
    return ids.indexOf(Math.max(...ids));
  };
  let agree = true;
  eachPair(mesh, (one, other) => {
    agree &&= highest(one) === highest(other);
    for (let k = 0; k < 3; k++) columns.join(one[k], other[k]);
  });
  if (agree) return mesh;
  voice.note(
    'needs both ends of each prism, and periodic triangles, to list their nodes alike, so those were numbered anew.',
  );
  const listed = Int32Array.from(nodeIds.keys()).sort((a, b) => columns.find(a) - columns.find(b) || a - b);
  const ids = sharedFloats(nodeIds.length);
  for (let k = 0; k < listed.length; k++) ids[listed[k]] = k + 1;
  return { ...mesh, nodeIds: ids };
}
