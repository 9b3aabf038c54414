/** What is known of a group beyond its name: from the boundary types in its file, or from the CAD that it was meshed from. */
import { type Group, groupLabel, groupsOf, type Mesh } from './mesh.js';
import type { Meaning, Role } from './roles.js';

const indices = new WeakMap<Meaning[], Map<string, Meaning>>();

export function meaningOf({ meanings }: Pick<Mesh, 'meanings'>, group: Group): Meaning | undefined {
  if (!meanings) return undefined;
  if (!indices.has(meanings))
    indices.set(meanings, new Map(meanings.map((own) => [`${own.dimension} ${own.name}`, own])));
  return indices.get(meanings)?.get(`${group.dimension} ${groupLabel(group)}`);
}

/** That of the first of an entity's groups that has one. */
export const roleOf = (mesh: Pick<Mesh, 'meanings' | 'entities' | 'groups'>, entity: number): Role | undefined =>
  groupsOf(mesh, entity)
    .map((group) => meaningOf(mesh, group)?.role)
    .find(Boolean);

/** The mesh with what `tell` says of each of its groups, in place of what was known. */
export function withMeanings(mesh: Mesh, tell: (group: Group) => Pick<Meaning, 'role' | 'plain'> | undefined): Mesh {
  const meanings = mesh.groups.flatMap((group): Meaning[] => {
    const [name, { role, plain = [] } = {}] = [groupLabel(group), tell(group)];
    const isRenamed = plain.some((own) => own !== name);
    return role || isRenamed
      ? [{ dimension: group.dimension, name, ...(role && { role }), ...(isRenamed && { plain }) }]
      : [];
  });
  const { meanings: _, ...bare } = mesh;
  return meanings.length > 0 ? { ...bare, meanings } : bare;
}

export const isCalledWall = (name: string): boolean => /wall/i.test(name);
export const isCalledSymmetry = (name: string): boolean => /sym|(?<!non?.?)slip/i.test(name);
export const isCalledOpen = (name: string): boolean =>
  /in(let|flow)|out(let|flow)|far|free|^(in|out|exit|entry|entrance)[\W_\d]*$/i.test(name);
export const isCalledNoWall = (name: string): boolean => isCalledOpen(name) || /sym|periodic|cyclic/i.test(name);
