/** How a mesh's elements are divided among the sections of a CGNS file, and what things are called there. */

import { bucket, bucketed } from '../../base/arrays.js';
import { type Block, type Group, groupsOf, type Mesh } from '../../mesh/mesh.js';
import { SHAPES } from '../../reference/shapes.js';

/** Elements of the same groups, numbered from `first`. More than one piece makes it a MIXED section. */
export interface Section {
  name: string;
  dimension: number;
  groups: number[];
  first: number;
  count: number;
  pieces: { block: Block; members: Int32Array }[];
}

const LONGEST_NAME = 32;
/** The nodes beside which families, sections and subregions stand. */
const RESERVED = ['Zone', 'ZoneType', 'GridCoordinates', 'ZoneBC', 'Camber', 'CamberGroups'];

/** Gives each wish the nearest name that CGNS allows and that is still free. */
export function nameGiver(used: string[] = []): (wish: string) => string {
  const taken = new Set([...RESERVED, ...used]);
  const nextCounts = new Map<string, number>();
  return (wish) => {
    const plain = wish.trim().replace(/[^ -~]|\/|^\./gu, '_') || '_';
    const stem = plain.slice(0, LONGEST_NAME);
    let name = stem.trim();
    for (let k = nextCounts.get(stem) ?? 2; taken.has(name); k++) {
      name = `${plain.slice(0, LONGEST_NAME - `_${k}`.length)}_${k}`;
      nextCounts.set(stem, k + 1);
    }
    taken.add(name);
    return name;
  };
}

/** Cells get a section for each shape. A boundary gets one under its own name, since some solvers read only that. */
export function planSections(mesh: Mesh, names: Map<Group, string>): Section[] {
  const keys = mesh.entities.map(({ dimension, groups }) => `${dimension} ${groups.toSorted((a, b) => a - b)}`);
  const firstOfKey = new Map([...keys.entries()].reverse().map(([entity, key]) => [key, entity]));
  const alike = keys.map((key) => firstOfKey.get(key) as number);
  const subregions = [...names].filter(([group]) => group.dimension !== mesh.dimension - 1);
  const giveName = nameGiver(subregions.map(([, name]) => name));
  const sections = new Map<string, Section>();
  for (const block of mesh.blocks) {
    const { dimension, plural } = SHAPES[block.shape];
    const sorted = bucketed(keys.length, (put) => {
      for (let k = 0; k < block.entity.length; k++) put(alike[block.entity[k]], k);
    });
    for (const [entity, { groups }] of mesh.entities.entries()) {
      const members = bucket(sorted, entity);
      if (members.length === 0) continue;
      const boundary = dimension === mesh.dimension - 1 && groups.length > 0;
      const key = boundary ? keys[entity] : `${keys[entity]} ${block.shape}`;
      let section = sections.get(key);
      if (!section) {
        const own = groupsOf(mesh, entity).map((group) => names.get(group));
        const name = giveName([...own, ...(boundary ? [] : [plural])].join('_'));
        section = { name, dimension, groups, first: 0, count: 0, pieces: [] };
        sections.set(key, section);
      }
      section.pieces.push({ block, members });
      section.count += members.length;
    }
  }
  let next = 1;
  for (const section of sections.values()) {
    section.first = next;
    next += section.count;
  }
  return [...sections.values()];
}
