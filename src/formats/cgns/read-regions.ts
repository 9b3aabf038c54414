/** Groups, from a zone's boundary conditions, subregions, families and section names. */

import { integerList } from '../../base/arrays.js';
import type { Listener } from '../../base/progress.js';
import { formatList } from '../../base/wording.js';
import type { Group } from '../../mesh/mesh.js';
import { PartTable } from '../../mesh/topology/part-table.js';
import { faceNodes } from '../../reference/lattice.js';
import { SHAPES } from '../../reference/shapes.js';
import type { MeshBuilder } from '../builder.js';
import { storedNumbers } from './read-nodes.js';
import type { Elements } from './read-sections.js';
import type { TreeNode } from './tree.js';

/** Gives a group for each name and dimension. A family that Camber wrote has its group's number and full name. */
export class Families {
  private readonly ids = new Map<string, number>();
  private last = 0;

  constructor(
    base: TreeNode,
    private readonly builder: MeshBuilder,
  ) {
    const families = base.children('Family_t');
    const names = new Set(families.map(({ name }) => name));
    const list = base.child('CamberGroups');
    // Releases up to 0.2.0 described each group under its own family.
    const described = list
      ? list
          .text()
          .split('\n')
          .map((text) => ({ stored: list, text, family: undefined }))
      : families.flatMap((own) => {
          const stored = own.child('CamberGroup');
          return stored ? { stored, text: stored.text(), family: own.name } : [];
        });
    for (const { stored, text, family: parent } of described) {
      const {
        dimension,
        id,
        name,
        family = parent,
      } = parseGroup(text) ?? stored.fail('this does not describe a group');
      if (family === undefined || !names.has(family)) continue;
      builder.group(dimension, id).name = name;
      this.ids.set(`${dimension} ${family}`, id);
      this.last = Math.max(this.last, id);
    }
  }

  idOf(dimension: number, name: string): number {
    const key = `${dimension} ${name}`;
    if (!this.ids.has(key)) {
      this.ids.set(key, ++this.last);
      this.builder.group(dimension, this.last).name = name;
    }
    return this.ids.get(key) as number;
  }
}

function parseGroup(text: string): (Group & { family?: string }) | undefined {
  try {
    const [dimension, id, name, family] = JSON.parse(text);
    const sound = [0, 1, 2, 3].includes(dimension) && Number.isSafeInteger(id) && typeof name === 'string';
    return sound ? { dimension, id, name, family } : undefined;
  } catch {
    return undefined;
  }
}

export const conditionsOf = (zone: TreeNode): TreeNode[] =>
  zone.children('ZoneBC_t').flatMap((list) => list.children('BC_t'));

export const familyOf = (node: TreeNode): string | undefined => node.child('FamilyName')?.text() || undefined;

/** Gives every element of the zone its entity. */
export function readRegions(
  zone: TreeNode,
  elements: Elements,
  dimension: number,
  families: Families,
  onNote: Listener['onNote'],
): void {
  const entityIds = storedNumbers(zone, 'ElementEntities', elements.count);
  // Each distinct list of names is kept once, and an element has the index of its list.
  const lists: string[][] = [[]];
  const listOf = integerList(elements.count);
  const put = (members: Iterable<number>, name: string): void => {
    listOf.reserve(elements.count - listOf.length);
    listOf.length = elements.count;
    const longer: number[] = [];
    for (const element of members) {
      const old = listOf.values[element];
      longer[old] ??= lists[old].includes(name) ? old : lists.push([...lists[old], name]) - 1;
      listOf.values[element] = longer[old];
    }
  };
  const empty: string[] = [];
  for (const region of [...conditionsOf(zone), ...zone.children('ZoneSubRegion_t')]) {
    if (region.child('BCRegionName') || region.child('GridConnectivityRegionName')) continue;
    const members = membersOf(region, elements, dimension);
    if (members.length === 0) empty.push(region.name);
    put(members, familyOf(region) ?? region.name);
    for (const family of region.children('AdditionalFamilyName_t')) put(members, family.text());
  }
  if (empty.length > 0)
    onNote?.(`These regions of ${zone.name} hold no element, and were left out: ${formatList(empty)}.`);
  for (const { node, start, count } of zone.child('Camber') ? [] : elements.sections) {
    const rest = new Int32Array(count).map((_, k) => start + k).filter((element) => !listOf.values[element]);
    const isCell = (element: number): boolean => elements.blockOf(element).dimension === dimension;
    const faces = rest.filter((element) => !isCell(element));
    put(rest.filter(isCell), familyOf(node) ?? familyOf(zone) ?? node.name);
    put(faces, familyOf(node) ?? node.name);
  }
  let previous = { list: -1, dimension: -1, id: -1, entity: -1 };
  for (let element = 0; element < elements.count; element++) {
    const block = elements.blockOf(element);
    const list = listOf.values[element] ?? 0;
    const id = entityIds?.[element] ?? elements.builder.entities.length + 1;
    if (list !== previous.list || block.dimension !== previous.dimension || (entityIds && id !== previous.id)) {
      const groups = lists[list].map((name) => families.idOf(block.dimension, name));
      const alike = entityIds
        ? -1
        : elements.builder.entities.findIndex(
            (old) => old.dimension === block.dimension && `${old.groups}` === `${groups}`,
          );
      const entity = alike < 0 ? elements.builder.entity(block.dimension, id, groups) : alike;
      previous = { list, dimension: block.dimension, id, entity };
    }
    block.entity.values[elements.placeOf(element)] = previous.entity;
  }
}

/** The elements of a boundary condition or subregion. One that lists nodes may add elements on them. */
function membersOf(region: TreeNode, elements: Elements, dimension: number): Int32Array {
  const set =
    ['PointList', 'PointRange', 'ElementList', 'ElementRange'].map((name) => region.child(name)).find(Boolean) ??
    region.fail('the region has neither a PointList nor a PointRange');
  const onNodes = set.name.startsWith('Point') && (region.child('GridLocation')?.text() ?? 'Vertex') === 'Vertex';
  const find = (number: number): number => {
    const index = onNodes ? (elements.nodes[number - 1] ?? -1) : elements.find(number);
    return index >= 0 ? index : set.fail(`the zone has no ${onNodes ? 'node' : 'element'} ${number}`);
  };
  const found = integerList();
  if (set.name.endsWith('List')) for (const number of set.numbers()) found.push(find(number));
  else {
    const [first, last] = set.numbers(2).sort();
    for (let number = first; number <= last; number++) found.push(find(number));
  }
  if (!onNodes) return found.finish();
  const marked = new Uint8Array(elements.builder.nodeCount);
  for (const node of found.finish()) marked[node] = 1;
  return region.label === 'BC_t' ? facesOn(marked, elements, dimension) : pointsOn(marked, elements);
}

function pointsOn(marked: Uint8Array, elements: Elements): Int32Array {
  const points = elements.builder.block({ shape: 'point', order: 1, serendipity: false });
  const members = integerList();
  for (let element = 0; element < elements.count; element++) {
    if (elements.blockOf(element) !== points) continue;
    const node = points.nodes.values[elements.placeOf(element)];
    if (marked[node] === 0) continue;
    members.push(element);
    marked[node] = 2;
  }
  for (let node = 0; node < marked.length; node++) {
    if (marked[node] !== 1) continue;
    members.push(elements.add(points));
    points.nodes.push(node);
  }
  return members.finish();
}

/** The face elements whose vertices are all marked, with new ones for the outer faces of cells that have none. */
function facesOn(marked: Uint8Array, elements: Elements, dimension: number): Int32Array {
  const members = integerList();
  const table = new PartTable(marked.length);
  /** For each face in the table: the cell and the face of it that alone lie there, or -1 for the cell. */
  const owners = integerList();
  for (let element = 0; element < elements.count; element++) {
    const { shape, nodes, width, dimension: own } = elements.blockOf(element);
    if (own !== dimension && own !== dimension - 1) continue;
    const offset = width * elements.placeOf(element);
    for (const [f, { vertices }] of (SHAPES[shape].parts[dimension - 1] ?? []).entries()) {
      if (!vertices.every((vertex) => marked[nodes.values[offset + vertex]])) continue;
      if (own < dimension) members.push(element);
      const face = table.add(nodes.values, offset, vertices);
      if (2 * face < owners.length) owners.values[2 * face] = -1;
      else {
        owners.push(own < dimension ? -1 : element);
        owners.push(f);
      }
    }
  }
  for (let k = 0; k < owners.length; k += 2) {
    const [cell, f] = [owners.values[k], owners.values[k + 1]];
    if (cell < 0) continue;
    const { shape, order, serendipity, nodes, width } = elements.blockOf(cell);
    const block = elements.builder.block({ shape: SHAPES[shape].faces[f].shape.name, order, serendipity });
    members.push(elements.add(block));
    const local = faceNodes(SHAPES[shape], order)[f];
    for (let n = 0; n < block.width; n++) block.nodes.push(nodes.values[width * elements.placeOf(cell) + local[n]]);
  }
  return members.finish();
}
