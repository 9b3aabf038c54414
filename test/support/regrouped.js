/** Grids with other groups and elements than their own. */
import { range, sharedCopy } from '../../src/base/arrays.js';
import { joinBlocks } from '../../src/mesh/mesh.js';
import { SHAPES } from '../../src/reference/shapes.js';
import { pointsOf } from './grids.js';

/** `names` maps old names to new ones. Groups that get one name become one. */
export function renamed(mesh, names) {
  const groups = mesh.groups.map((group) => ({ ...group, name: names[group.name] ?? group.name }));
  const first = (id) => groups.find(({ name }) => name === groups.find((own) => own.id === id).name).id;
  return {
    ...mesh,
    entities: mesh.entities.map((entity) => ({ ...entity, groups: entity.groups.map(first) })),
    groups: groups.filter(({ id }) => first(id) === id),
  };
}

/** A linear mesh with a new group of elements, each given by its vertices. A vertex that the mesh lacks is added. */
export function withGroup(mesh, name, shape, ...elements) {
  const points = pointsOf(mesh);
  const nodeAt = ([x, y, z = 0]) => {
    const known = points.findIndex((point) => `${point}` === `${[x, y, z]}`);
    return known < 0 ? points.push([x, y, z]) - 1 : known;
  };
  const [{ dimension }, id] = [SHAPES[shape], 100 + mesh.groups.length];
  const added = {
    shape,
    nodes: sharedCopy(Int32Array.from(elements.flat(), nodeAt)),
    ids: sharedCopy(Float64Array.from(elements, (_, k) => 1000 * id + k)),
    entity: sharedCopy(Int32Array.from(elements, () => mesh.entities.length)),
  };
  const alike = mesh.blocks.find((block) => block.shape === shape);
  return {
    ...mesh,
    points: sharedCopy(Float64Array.from(points.flat())),
    nodeIds: sharedCopy(Float64Array.from(range(points.length), (node) => node + 1)),
    blocks: alike ? mesh.blocks.map((own) => (own === alike ? joinBlocks(own, added) : own)) : [...mesh.blocks, added],
    entities: [...mesh.entities, { dimension, id, groups: [id] }],
    groups: [...mesh.groups, { dimension, id, name }],
  };
}

/** A new group that covers the faces of some `others`, which stay. */
export function withCovering(mesh, name, ...others) {
  const ids = mesh.groups.filter((group) => others.includes(group.name)).map(({ id }) => id);
  const entities = mesh.entities.map((own) =>
    ids.includes(own.groups[0]) ? { ...own, groups: [50, ...own.groups] } : own,
  );
  return { ...mesh, entities, groups: [{ dimension: mesh.dimension - 1, id: 50, name }, ...mesh.groups] };
}
