/** Changes to groups that several solvers need. */
import { largest } from '../../base/arrays.js';
import { Cells, type Group, groupSizes, type Mesh } from '../../mesh/mesh.js';
import { labelGroups } from '../labels.js';
import type { Voice } from './solver.js';

export const freeGroupId = ({ groups }: Mesh): number => Math.max(0, largest(groups.map(({ id }) => id))) + 1;

export const sizesOfFaceGroups = (mesh: Mesh): Map<number | undefined, number> =>
  new Map(
    groupSizes(mesh).flatMap(({ dimension, id, elements }) =>
      dimension === mesh.dimension - 1 ? [[id, elements]] : [],
    ),
  );

/** `plain` gives the nearest name that the solver takes. Names that differ only in case count as one. */
export function withDistinctNames(
  mesh: Mesh,
  plain: (name: string) => string,
  voice: Voice,
  first: Group[] = [],
): Mesh {
  const rest = new Set(mesh.groups);
  for (const group of first) rest.delete(group);
  const labels = labelGroups(
    [...rest],
    plain,
    voice.tell,
    first.map(({ name }) => name),
  );
  return { ...mesh, groups: mesh.groups.map((group) => ({ ...group, name: labels.get(group) ?? group.name })) };
}

/** Each cell in exactly one group: its first, or else the one of this `name`. */
export function withOneCellGroup(mesh: Mesh, name: string | undefined, voice: Voice): Mesh {
  const { dimension } = mesh;
  const id = freeGroupId(mesh);
  const own = mesh.groups.filter((group) => group.dimension === dimension);
  const ofCells = new Cells(mesh).blocks.flatMap(({ entity }) =>
    [...new Set(entity)].map((index) => mesh.entities[index]),
  );
  const isNamed = !name || (own.length === 1 && own[0].name === name);
  if (ofCells.every(({ groups }) => groups.length === 1) && isNamed) return mesh;
  const kept = (groups: number[]): number => (name ? id : (groups[0] ?? id));
  const used = new Set(ofCells.map(({ groups }) => kept(groups)));
  voice.note(
    name
      ? `needs all cells in one group, "${name}", so that replaces their groups.`
      : 'needs each cell in exactly one group, so each keeps its first, or is put in "domain".',
  );
  return {
    ...mesh,
    entities: mesh.entities.map((entity) =>
      entity.dimension === dimension ? { ...entity, groups: [kept(entity.groups)] } : entity,
    ),
    groups: [...mesh.groups, { dimension, id, name: name ?? 'domain' }].filter(
      (group) => group.dimension < dimension || used.has(group.id),
    ),
  };
}

/** Moves some faces, by their numbers among the faces, to other groups. A group that loses all its faces goes. */
export function withFacesMoved(mesh: Mesh, moves: Map<number, Group>): Mesh {
  const dimension = mesh.dimension - 1;
  const [faces, entities] = [new Cells(mesh, dimension), [...mesh.entities]];
  const [added, used] = [new Map<string, number>(), new Set<number>()];
  let lastId = largest(entities.map(({ id }) => id));
  const entityOf = (face: number): number => {
    const [old, group] = [faces.entityOf(face), moves.get(face)];
    if (!group) return old;
    const key = `${old} ${group.id}`;
    if (!added.has(key)) added.set(key, entities.push({ dimension, id: ++lastId, groups: [group.id] }) - 1);
    return added.get(key) as number;
  };
  const blocks = mesh.blocks.map((block) => {
    const own = faces.blocks.find(({ shape }) => shape.name === block.shape);
    if (!own) return block;
    const entity = block.entity.map((_, k) => entityOf(own.first + k));
    for (const index of new Set(entity)) for (const id of entities[index].groups) used.add(id);
    return { ...block, entity };
  });
  const groups = [...new Set([...mesh.groups, ...moves.values()])];
  return withGroups(
    { ...mesh, blocks, entities, groups },
    (group) => group.dimension !== dimension || used.has(group.id),
  );
}

/** Keeps only some groups. */
export function withGroups(mesh: Mesh, isKept: (group: Group) => boolean): Mesh {
  const groups = mesh.groups.filter(isKept).sort((a, b) => a.dimension - b.dimension);
  const keys = new Set(groups.map(({ dimension, id }) => `${dimension} ${id}`));
  const entities = mesh.entities.map((entity) => ({
    ...entity,
    groups: entity.groups.filter((id) => keys.has(`${entity.dimension} ${id}`)),
  }));
  return { ...mesh, entities, groups };
}
