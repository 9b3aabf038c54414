import { sharedCopy, sharedFloats } from '../base/arrays.js';
import { meaningOf, withMeanings } from './meanings.js';
import type { Mesh } from './mesh.js';

/** Numbers nodes, elements and groups from 1 without gaps, with no group number shared between dimensions. */
export function renumber(mesh: Mesh): Mesh {
  let last = 0;
  const counting = (count: number, after: number): Float64Array => {
    const ids = sharedFloats(count);
    for (let k = 0; k < count; k++) ids[k] = after + k + 1;
    return ids;
  };
  const blocks = mesh.blocks.map((block) => {
    last += block.ids.length;
    return { ...block, ids: counting(block.ids.length, last - block.ids.length) };
  });
  const groupIds = new Map(mesh.groups.map(({ dimension, id }, k) => [`${dimension} ${id}`, k + 1]));
  const renumbered = {
    ...mesh,
    nodeIds: counting(mesh.nodeIds.length, 0),
    blocks,
    entities: mesh.entities.map((entity) => ({
      ...entity,
      groups: entity.groups.map((id) => groupIds.get(`${entity.dimension} ${id}`) ?? 0),
    })),
    groups: mesh.groups.map((group, k) => ({ ...group, id: k + 1 })),
  };
  // A group without a name goes by its number.
  return withMeanings(renumbered, ({ id }) => meaningOf(mesh, mesh.groups[id - 1]));
}

/**
 * Numbers the nodes that came after `highest` on from there, without gaps. Those that are `last` come after the others, so
 * that leaving them out leaves no gap either.
 */
export function closeGaps(mesh: Mesh, highest: number, last?: Uint8Array): Mesh {
  const nodeIds = sharedCopy(mesh.nodeIds);
  let id = highest;
  for (const turn of last ? [0, 1] : [0])
    for (let node = 0; node < nodeIds.length; node++)
      if (mesh.nodeIds[node] > highest && (last?.[node] ?? 0) === turn) nodeIds[node] = ++id;
  return { ...mesh, nodeIds };
}
