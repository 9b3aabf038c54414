import type { Mesh } from './mesh.js';

/**
 * For each entity, its region: entities of one dimension with the same groups are one. Elements keep their entity through
 * every edit, and so their region.
 */
export function regionsOf({ entities }: Pick<Mesh, 'entities'>): Int32Array {
  const known = new Map<string, number>();
  return Int32Array.from(entities, ({ dimension, groups }) => {
    const key = `${dimension} ${groups.toSorted()}`;
    if (!known.has(key)) known.set(key, known.size);
    return known.get(key) as number;
  });
}
