/**
 * A plain name tells only where a face lies: `xmin` to `zmax` on the box round everything, `outer`, or `wall`. Cells are `domain`.
 * Where a mesh has better names, the plain ones still select the same elements.
 */
import { sharedCopy } from '../base/arrays.js';
import { memo, once } from '../base/memo.js';
import { pointAt } from '../numerics/dense/vector.js';
import { boxAround, boxDiagonal } from '../numerics/spatial/box-tree.js';
import { nodeCount } from '../reference/lattice.js';
import { SHAPES } from '../reference/shapes.js';
import { meaningOf, withMeanings } from './meanings.js';
import { Cells, type Entity, type Group, groupLabel, groupsOf, type Mesh, selectElements } from './mesh.js';
import { outermostPiece } from './topology/pieces.js';

export const AXES = ['x', 'y', 'z'] as const;
export type Axis = (typeof AXES)[number];

/** In the order of a box's six numbers. */
export const BOX_SIDES = ['min', 'max'].flatMap((end) => AXES.map((axis) => axis + end));

export const isPlainName = (name: string): boolean => [...BOX_SIDES, 'wall', 'outer', 'domain'].includes(name);

/** A face lies on a side of a box if it is this near, as a share of the box's diagonal. */
export const ON_SIDE = 1e-5;

/** Gives the plain name of an element of a group, from its vertices; nothing if that is the group's own name, or it has none. */
export function plainNamer(mesh: Mesh): (group: Group, vertices: Int32Array) => string | undefined {
  const faces = new Cells(mesh, mesh.dimension - 1);
  const verticesIn = (holds: (group: Group) => boolean): Int32Array[] => {
    const chosen = mesh.entities.map((_, entity) => groupsOf(mesh, entity).some(holds));
    return Array.from({ length: faces.count }, (_, face) => face)
      .filter((face) => chosen[faces.entityOf(face)])
      .map((face) => faces.verticesOf(face));
  };
  const boxOf = memo((group: Group): number[] =>
    boxAround(
      verticesIn((own) => own === group).flatMap((own) => Array.from(own, (vertex) => pointAt(mesh.points, vertex))),
    ),
  );
  const isOutermost = once(() =>
    outermostPiece(
      mesh.points,
      verticesIn(() => true),
    ),
  );
  return (group, vertices) => {
    const { plain = [] } = meaningOf(mesh, group) ?? {};
    if (plain.length < 2) return plain[0];
    const box = boxOf(group);
    const liesOn = (side: number): boolean =>
      vertices.every(
        (vertex) => Math.abs(mesh.points[3 * vertex + (side % 3)] - box[side]) <= ON_SIDE * boxDiagonal(box),
      );
    const [side, others] = [
      BOX_SIDES.find((name, k) => plain.includes(name) && liesOn(k)),
      plain.filter((name) => !BOX_SIDES.includes(name)),
    ];
    if (side || others.length < 2) return side ?? others[0];
    return others.find((name) => (name === 'outer') === isOutermost()(vertices[0]));
  };
}

/** The plain names that select something in one dimension. */
export const plainNamesOf = (mesh: Mesh, dimension: number): string[] => [
  ...new Set(mesh.meanings?.flatMap((own) => (own.dimension === dimension ? (own.plain ?? []) : []))),
];

/** The mesh with elements moved from their group into that of their plain name, where `moves` says so. */
export function withPlainGroups(mesh: Mesh, moves: (plain: string, from: Group) => boolean): Mesh {
  const [groups, entities, plainOf] = [[...mesh.groups], [...mesh.entities], plainNamer(mesh)];
  let lastId = groups.reduce((most, { id }) => Math.max(most, id), 0);
  const called = memo((dimension: number, name: string): Group => {
    const known = groups.find((group) => group.dimension === dimension && groupLabel(group) === name);
    return known ?? groups[groups.push({ dimension, id: ++lastId, name }) - 1];
  });
  // An entity that moves as a whole keeps its index. One that is split keeps its id, which periodic links refer to.
  const placed = new Set<number>();
  const entityFor = memo((old: number, ids: string): number => {
    const entity: Entity = { ...mesh.entities[old], groups: JSON.parse(ids) };
    const index = placed.has(old) ? entities.length : old;
    placed.add(old);
    entities[index] = entity;
    return index;
  });
  const movable = mesh.entities.map((_, entity) =>
    groupsOf(mesh, entity).filter((group) => meaningOf(mesh, group)?.plain?.some((plain) => moves(plain, group))),
  );
  const blocks = mesh.blocks.map((block) => {
    const shape = SHAPES[block.shape];
    const width = nodeCount(shape, mesh.order);
    const entity = block.entity.map((old, k) => {
      if (movable[old].length === 0) return old;
      const ids = groupsOf(mesh, old).map((group) => {
        const plain = plainOf(group, block.nodes.subarray(k * width, k * width + shape.vertices.length));
        return (plain && moves(plain, group) ? called(group.dimension, plain) : group).id;
      });
      return entityFor(old, JSON.stringify([...new Set(ids)]));
    });
    return { ...block, entity: sharedCopy(entity) };
  });
  const left = new Set(movable.flat());
  for (const entity of entities.keys()) for (const group of groupsOf({ entities, groups }, entity)) left.delete(group);
  return { ...mesh, blocks, entities, groups: groups.filter((group) => !left.has(group)) };
}

/** With no other groups than the plain ones, numbered by the alphabet and with the cells last. Interfaces lose their elements. */
export function withOnlyPlainGroups(given: Mesh, isInterface?: (entity: Entity) => boolean): Mesh {
  if (!given.meanings) return given;
  const stripped = given.entities.map((entity) => (isInterface?.(entity) ? { ...entity, groups: [] } : entity));
  const mesh = withPlainGroups({ ...given, entities: stripped }, () => true);
  const kept = [...new Set(mesh.entities.flatMap((_, entity) => groupsOf(mesh, entity)))].sort(
    (a, b) => a.dimension - b.dimension || (a.name < b.name ? -1 : 1),
  );
  const entities = mesh.entities.map((entity, k) => ({
    ...entity,
    groups: groupsOf(mesh, k).flatMap((group) => kept.indexOf(group) + 1 || []),
  }));
  const blocks = mesh.blocks
    .map((block) => selectElements(block, (element) => entities[block.entity[element]].groups.length > 0))
    .filter(({ ids }) => ids.length > 0);
  const groups = kept.map((group, k) => ({ ...group, id: k + 1 }));
  return withMeanings({ ...mesh, blocks, entities, groups }, () => undefined);
}
