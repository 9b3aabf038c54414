import { sharedCopy } from '../base/arrays.js';
import { nodeCount, serendipityCount } from '../reference/lattice.js';
import { SHAPES } from '../reference/shapes.js';
import type { Mesh } from './mesh.js';

/** A quadratic mesh without the nodes inside its faces and cells. For writers only: the elements of the result are narrower than a mesh's. */
export function withoutDependentNodes(mesh: Mesh): Mesh {
  const newIndex = new Int32Array(mesh.nodeIds.length);
  const narrowed = mesh.blocks.map((block) => {
    const [width, kept] = [nodeCount, serendipityCount].map((count) => count(SHAPES[block.shape], 2));
    for (let at = 0; at < block.nodes.length; at++) if (at % width >= kept) newIndex[block.nodes[at]] = -1;
    return { ...block, nodes: block.nodes.filter((_, at) => at % width < kept) };
  });
  const [points, nodeIds] = [mesh.points, mesh.nodeIds].map((values) => sharedCopy(values));
  let count = 0;
  for (let node = 0; node < newIndex.length; node++) {
    if (newIndex[node] < 0) continue;
    points.copyWithin(3 * count, 3 * node, 3 * node + 3);
    nodeIds[count] = nodeIds[node];
    newIndex[node] = count++;
  }
  const renumbered = (nodes: Int32Array): Int32Array => nodes.map((node) => newIndex[node]);
  return {
    ...mesh,
    points: points.subarray(0, 3 * count),
    nodeIds: nodeIds.subarray(0, count),
    blocks: narrowed.map((block) => ({ ...block, nodes: renumbered(block.nodes) })),
    periodic: mesh.periodic.map((link) => ({ ...link, pairs: renumbered(link.pairs).filter((node) => node >= 0) })),
  };
}
