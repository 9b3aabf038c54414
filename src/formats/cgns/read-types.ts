import type { Role } from '../../mesh/roles.js';
import { cgnsRole } from '../boundary-types.js';
import { conditionsOf, familyOf } from './read-regions.js';
import type { TreeNode } from './tree.js';

/** Gives a boundary group's role from the type of its conditions, or else of its family. One with several has none. */
export function rolesIn(base: TreeNode): (name: string) => Role | undefined {
  const ofFamilies = new Map(
    base.children('Family_t').map((family) => [family.name, cgnsRole(family.children('FamilyBC_t')[0]?.text())]),
  );
  const roles = new Map<string, Set<Role | undefined>>();
  for (const zone of base.children('Zone_t')) {
    for (const condition of conditionsOf(zone)) {
      const family = familyOf(condition);
      const role = cgnsRole(condition.text()) ?? ofFamilies.get(family ?? '');
      // Structured zones that use one name for different types put their own before it.
      for (const name of family ? [family] : [condition.name, `${zone.name}_${condition.name}`])
        roles.set(name, (roles.get(name) ?? new Set<Role | undefined>()).add(role));
    }
  }
  return (name) => {
    const [role, ...others] = roles.get(name) ?? [ofFamilies.get(name)];
    return others.length === 0 ? role : undefined;
  };
}
