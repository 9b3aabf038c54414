import { largest, sum } from '../../base/arrays.js';
import type { Listener } from '../../base/progress.js';
import { counted } from '../../base/wording.js';
import { type Entity, type Mesh, selectElements } from '../../mesh/mesh.js';

/**
 * Readers of MSH 2 want a group on every element or on none. Where only some have one, the remaining cells get a new
 * group, and the remaining faces, lines and points are left out, as Gmsh leaves them out.
 */
export function groupAllOrNone(mesh: Mesh, { onNote }: Listener): Mesh {
  const count = (wanted: (entity: Entity) => boolean): number => {
    const flags = mesh.entities.map((entity) => Number(wanted(entity)));
    return sum(mesh.blocks.map((block) => block.entity.reduce((total, index) => total + flags[index], 0)));
  };
  const bare = (entity: Entity): boolean => entity.groups.length === 0;
  if (count(bare) === 0 || count((entity) => !bare(entity)) === 0) return mesh;

  const { dimension } = mesh;
  const bareCell = (entity: Entity): boolean => bare(entity) && entity.dimension === dimension;
  const cells = count(bareCell);
  const others = count(bare) - cells;
  const id = largest(mesh.groups.map((group) => group.id)) + 1;
  const reason = 'MSH 2.2 needs a group on every element';
  if (cells > 0) onNote?.(`${reason}, so group ${id} was made for ${counted(cells, 'cell')} that had none.`);
  if (others > 0) onNote?.(`${reason}, so it omits ${counted(others, 'lower-dimensional element')} that had none.`);
  const entities = mesh.entities.map((entity) => (bareCell(entity) ? { ...entity, groups: [id] } : entity));
  const blocks = mesh.blocks.map((block) => selectElements(block, (k) => !bare(entities[block.entity[k]])));
  return {
    ...mesh,
    entities,
    groups: cells > 0 ? [...mesh.groups, { dimension, id, name: '' }] : mesh.groups,
    blocks: blocks.filter((block) => block.ids.length > 0),
  };
}
