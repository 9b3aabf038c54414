import { sharedCopy } from '../base/arrays.js';
import { nodeCount } from '../reference/lattice.js';
import { SHAPES, type Shape, type ShapeName } from '../reference/shapes.js';
import type { Deck } from './deck.js';
import type { Meaning } from './roles.js';

/** A mesh of complete Lagrange elements of one order. Its arrays lie on shared memory; treat them as read-only. */
export interface Mesh {
  /** Of the cells: 2 for planar and surface meshes, 3 for volume meshes. */
  dimension: number;
  order: number;
  /** x, y, z for each node. */
  points: Float64Array;
  /** Each node's number in its file. */
  nodeIds: Float64Array;
  /** One for each shape present: cells first, then the faces, lines and points that carry groups. */
  blocks: Block[];
  entities: Entity[];
  groups: Group[];
  periodic: PeriodicLink[];
  /** @internal The rest of the Abaqus file that it was read from. */
  deck?: Deck;
  /** @internal What is known of its groups beyond their names. */
  meanings?: Meaning[];
}

/** The elements of one shape. */
export interface Block {
  shape: ShapeName;
  /** Indices into the mesh's nodes, element after element, each in Gmsh's node order. */
  nodes: Int32Array;
  /** Each element's number in its file. */
  ids: Float64Array;
  /** Each element's index into the mesh's entities. */
  entity: Int32Array;
}

/** Elements of one dimension that belong to the same groups: an elementary entity, in Gmsh's words. */
export interface Entity {
  dimension: number;
  id: number;
  /** The ids of its groups. */
  groups: number[];
}

/** A physical group. Ids are unique within a dimension; the name may be empty. */
export interface Group {
  dimension: number;
  id: number;
  name: string;
}

/** Says that one entity is the image of another. */
export interface PeriodicLink {
  dimension: number;
  /** The ids of the two entities. */
  image: number;
  source: number;
  /** The 4 × 4 matrix, row by row, that takes the source to the image; empty if the file gave none. */
  transform: number[];
  /** Node indices: image, source, image, source... */
  pairs: Int32Array;
}

/** A block of cells, and where it stands in the numbering of all cells. */
export interface CellBlock {
  shape: Shape;
  nodes: Int32Array;
  /** Nodes in each cell. */
  width: number;
  first: number;
  count: number;
  ids: Float64Array;
  entity: Int32Array;
}

/** The elements of one dimension, by default the cells, numbered through their blocks in turn. */
export class Cells {
  readonly blocks: CellBlock[] = [];
  readonly count: number = 0;

  constructor(mesh: Pick<Mesh, 'blocks' | 'order' | 'dimension'>, dimension = mesh.dimension) {
    for (const { shape: name, nodes, ids, entity } of mesh.blocks) {
      const shape = SHAPES[name];
      if (shape.dimension !== dimension) continue;
      const width = nodeCount(shape, mesh.order);
      this.blocks.push({ shape, nodes, width, first: this.count, count: ids.length, ids, entity });
      this.count += ids.length;
    }
  }

  blockIndexOf(cell: number): number {
    let k = this.blocks.length - 1;
    while (this.blocks[k].first > cell) k--;
    return k;
  }

  blockOf(cell: number): CellBlock {
    return this.blocks[this.blockIndexOf(cell)];
  }

  nodesOf(cell: number): Int32Array {
    const { nodes, width, first } = this.blockOf(cell);
    return nodes.subarray((cell - first) * width, (cell - first + 1) * width);
  }

  verticesOf(cell: number): Int32Array {
    const { shape, nodes, width, first } = this.blockOf(cell);
    return nodes.subarray((cell - first) * width, (cell - first) * width + shape.vertices.length);
  }

  /** One of `nodesOf`, without making a view of them all. */
  nodeOf(cell: number, local: number): number {
    const { nodes, width, first } = this.blockOf(cell);
    return nodes[(cell - first) * width + local];
  }

  idOf(cell: number): number {
    const { ids, first } = this.blockOf(cell);
    return ids[cell - first];
  }

  entityOf(cell: number): number {
    const { entity, first } = this.blockOf(cell);
    return entity[cell - first];
  }
}

/** Some cells, listed in ascending order, as a mesh on the same nodes. */
export function selectCells(mesh: Mesh, members: number[]): Mesh {
  const blocks = new Cells(mesh).blocks.flatMap(({ shape, nodes, width, first, count, ids, entity }) => {
    const own = members.filter((cell) => cell >= first && cell < first + count).map((cell) => cell - first);
    if (own.length === 0) return [];
    return {
      shape: shape.name,
      nodes: new Int32Array(own.length * width).map((_, k) => nodes[own[Math.floor(k / width)] * width + (k % width)]),
      ids: Float64Array.from(own, (k) => ids[k]),
      entity: Int32Array.from(own, (k) => entity[k]),
    };
  });
  return { ...mesh, blocks };
}

/** Some elements of a block, on shared memory. */
export function selectElements(block: Block, wanted: (element: number) => boolean): Block {
  const { shape, nodes, ids, entity } = block;
  const kept = Uint8Array.from(ids, (_, k) => Number(wanted(k)));
  if (!kept.includes(0)) return block;
  const width = nodes.length / ids.length;
  return {
    shape,
    nodes: sharedCopy(nodes.filter((_, at) => kept[Math.floor(at / width)])),
    ids: sharedCopy(ids.filter((_, k) => kept[k])),
    entity: sharedCopy(entity.filter((_, k) => kept[k])),
  };
}

/** Two blocks of one shape as one. */
export function joinBlocks(head: Block, tail: Block): Block {
  const both = <Key extends 'nodes' | 'ids' | 'entity'>(key: Key): Block[Key] => {
    const values = sharedCopy(head[key], head[key].length + tail[key].length);
    values.set(tail[key], head[key].length);
    return values;
  };
  return { shape: head.shape, nodes: both('nodes'), ids: both('ids'), entity: both('entity') };
}

/** The mesh on some of its nodes, in ascending order, among which are all that its elements have. */
export function selectNodes(mesh: Mesh, kept: Int32Array): Mesh {
  const index = new Int32Array(mesh.nodeIds.length).fill(-1);
  for (let k = 0; k < kept.length; k++) index[kept[k]] = k;
  const renumbered = (nodes: Int32Array): Int32Array => sharedCopy(nodes.map((node) => index[node]));
  return {
    ...mesh,
    points: sharedCopy(mesh.points.filter((_, at) => index[Math.floor(at / 3)] >= 0)),
    nodeIds: sharedCopy(mesh.nodeIds.filter((_, node) => index[node] >= 0)),
    blocks: mesh.blocks.map((block) => ({ ...block, nodes: renumbered(block.nodes) })),
    periodic: mesh.periodic.map((link) => ({
      ...link,
      pairs: renumbered(link.pairs).filter((node, k, all) => node >= 0 && all[k ^ 1] >= 0),
    })),
  };
}

/** Copies `count` nodes' coordinates, relative to the first node, so that distance from the origin costs no digits. */
export function gatherLocal(
  points: Float64Array,
  nodes: Int32Array,
  offset: number,
  count: number,
  out: Float64Array,
): void {
  const origin = 3 * nodes[offset];
  const x = points[origin];
  const y = points[origin + 1];
  const z = points[origin + 2];
  for (let k = 0; k < count; k++) {
    const at = 3 * nodes[offset + k];
    out[3 * k] = points[at] - x;
    out[3 * k + 1] = points[at + 1] - y;
    out[3 * k + 2] = points[at + 2] - z;
  }
}

/** A group's name, or words for one that has none. */
export const groupLabel = ({ name, id }: Group): string => name || `group ${id}`;

/** For each list of groups, the place of each by its dimension and id. A mesh may have as many groups as cells. */
const groupPlaces = new WeakMap<Group[], Map<string, number>>();

/** The places in `mesh.groups` of an entity's groups, in ascending order. */
export function groupPlacesOf({ entities, groups }: Pick<Mesh, 'entities' | 'groups'>, entity: number): number[] {
  let places = groupPlaces.get(groups);
  if (places?.size !== groups.length) {
    places = new Map(groups.map(({ dimension, id }, place) => [`${dimension} ${id}`, place]));
    groupPlaces.set(groups, places);
  }
  const { dimension, groups: ids } = entities[entity];
  return [...new Set(ids)].flatMap((id) => places.get(`${dimension} ${id}`) ?? []).sort((a, b) => a - b);
}

export const groupsOf = (mesh: Pick<Mesh, 'entities' | 'groups'>, entity: number): Group[] =>
  groupPlacesOf(mesh, entity).map((place) => mesh.groups[place]);

export interface GroupSize extends Group {
  elements: number;
}

export function groupSizes(mesh: Mesh): GroupSize[] {
  const inEntity = new Float64Array(mesh.entities.length);
  for (const { entity } of mesh.blocks) for (let k = 0; k < entity.length; k++) inEntity[entity[k]]++;
  const sizes = new Map(mesh.groups.map((group) => [`${group.dimension} ${group.id}`, { ...group, elements: 0 }]));
  for (const [entity, { dimension, groups }] of mesh.entities.entries()) {
    for (const size of groups.map((id) => sizes.get(`${dimension} ${id}`))) if (size) size.elements += inEntity[entity];
  }
  return [...sizes.values()];
}
