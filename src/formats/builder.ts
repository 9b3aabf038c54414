/** What every reader does with the nodes, elements and groups that it finds. */

import { floatList, integerList, type List, largest, sum } from '../base/arrays.js';
import { counted, formatCount } from '../base/wording.js';
import { completeAtOrder, type LooseBlock, looseWidth } from '../mesh/elevate.js';
import { sizeFault } from '../mesh/limits.js';
import { type Block, type Entity, type Group, joinBlocks, type Mesh, type PeriodicLink } from '../mesh/mesh.js';
import { collapse } from '../reference/collapse.js';
import { nodeCount } from '../reference/lattice.js';
import { isSimplex, SHAPES, type ShapeName } from '../reference/shapes.js';
import { mendNumbers, Numbering } from './numbering.js';

export interface ElementKind {
  shape: ShapeName;
  order: number;
  serendipity: boolean;
}

/** Readers push to the three lists themselves: `width` node indices, an id and an entity for each element. */
export interface OpenBlock extends ElementKind {
  width: number;
  dimension: number;
  nodes: List<Int32Array>;
  ids: List<Float64Array>;
  entity: List<Int32Array>;
}

export type Fail = (cause: string, remedy?: string) => never;

export class MeshBuilder {
  readonly periodic: PeriodicLink[] = [];
  readonly entities: Entity[] = [];
  /** Names for groups of any dimension that have none of their own. */
  readonly namesById = new Map<number, string>();
  private readonly points = floatList();
  private readonly nodeIds = floatList();
  private readonly blocks: OpenBlock[] = [];
  private readonly groups = new Map<string, Group>();
  private readonly entityIndex = new Map<string, number>();
  private lookUp: Numbering | undefined;

  constructor(private readonly fail: Fail) {}

  get nodeCount(): number {
    return this.nodeIds.length;
  }

  reserveNodes(count: number): void {
    const fault = sizeFault({ nodes: this.nodeCount + count });
    if (fault) this.fail(fault, 'Split the mesh.');
    this.nodeIds.reserve(count);
    this.points.reserve(3 * count);
  }

  addNode(id: number, x: number, y: number, z: number): void {
    if (!Number.isFinite(x + y + z)) this.fail(`node ${id} has a coordinate that is not a finite number`);
    const { nodeIds, points } = this;
    nodeIds.push(id);
    points.reserve(3);
    points.values[points.length++] = x;
    points.values[points.length++] = y;
    points.values[points.length++] = z;
    this.lookUp = undefined;
  }

  /** Lets `fill` write some nodes in place. They are kept only if it succeeds and they are finite, which the result tells. */
  addNodes(count: number, fill: (ids: Float64Array, points: Float64Array) => boolean): boolean {
    this.reserveNodes(count);
    const { nodeIds, points } = this;
    const added = points.values.subarray(points.length, points.length + 3 * count);
    if (!fill(nodeIds.values.subarray(nodeIds.length, nodeIds.length + count), added) || !areFinite(added))
      return false;
    nodeIds.length += count;
    points.length += added.length;
    this.lookUp = undefined;
    return true;
  }

  /** Of the nodes so far. */
  get numbering(): Numbering {
    this.lookUp ??= new Numbering(this.nodeIds.finish(), this.fail);
    return this.lookUp;
  }

  /** The index of the node with this number, or -1. */
  findNode(id: number): number {
    return this.numbering.indexOf(id);
  }

  /** The index of a node that an element refers to. */
  node(id: number, element: number): number {
    const index = this.findNode(id);
    if (index < 0) this.fail(`element ${element} refers to node ${id}, which the file has not defined`);
    return index;
  }

  /** `numbers` starts with those of its nodes. */
  addElement({ width, nodes, ids, entity }: OpenBlock, id: number, own: number, numbers: Float64Array): void {
    nodes.reserve(width);
    const { values, length } = nodes;
    const { lowest, table } = this.numbering;
    for (let k = 0; k < width; k++) {
      const place = numbers[k] - lowest;
      const index = place >= 0 && place < table.length ? table[place | 0] : -1;
      values[length + k] = index >= 0 ? index : this.node(numbers[k], id);
    }
    nodes.length += width;
    ids.push(id);
    entity.push(own);
  }

  block(kind: ElementKind): OpenBlock {
    const { shape, order, serendipity } = kind;
    let block = this.blocks.find(
      (open) => open.shape === shape && open.order === order && open.serendipity === serendipity,
    );
    if (!block) {
      const lists = { nodes: integerList(), ids: floatList(), entity: integerList() };
      block = { shape, order, serendipity, width: looseWidth(kind), dimension: SHAPES[shape].dimension, ...lists };
      this.blocks.push(block);
    }
    return block;
  }

  group(dimension: number, id: number): Group {
    const key = `${dimension} ${id}`;
    const group = this.groups.get(key) ?? { dimension, id, name: '' };
    this.groups.set(key, group);
    return group;
  }

  /** The index of the entity with this id and these groups. */
  entity(dimension: number, id: number, groups: number[]): number {
    const key = `${dimension} ${id} ${groups}`;
    if (!this.entityIndex.has(key)) {
      for (const group of groups) this.group(dimension, group);
      this.entityIndex.set(key, this.entities.push({ dimension, id, groups }) - 1);
    }
    return this.entityIndex.get(key) as number;
  }

  /** Folds an element that is listed once for each of its groups into one element of all those groups. */
  mergeRepeats(): void {
    for (const { width, dimension, nodes, ids, entity } of this.blocks) {
      const head = new Int32Array(this.nodeCount).fill(-1);
      const next = new Int32Array(ids.length);
      const all = nodes.values;
      const same = (a: number, b: number): boolean => {
        for (let k = 1; k < width; k++) if (all[a * width + k] !== all[b * width + k]) return false;
        return true;
      };
      let kept = 0;
      for (let k = 0; k < ids.length; k++) {
        let twin = head[all[k * width]];
        while (twin >= 0 && !same(twin, k)) twin = next[twin];
        if (twin >= 0) {
          const [first, again] = [this.entities[entity.values[twin]], this.entities[entity.values[k]]];
          entity.values[twin] = this.entity(dimension, first.id, [...new Set([...first.groups, ...again.groups])]);
          continue;
        }
        if (kept < k) {
          all.copyWithin(kept * width, k * width, (k + 1) * width);
          ids.values[kept] = ids.values[k];
          entity.values[kept] = entity.values[k];
        }
        next[kept] = head[all[kept * width]];
        head[all[kept * width]] = kept++;
      }
      [nodes.length, ids.length, entity.length] = [kept * width, kept, kept];
    }
  }

  /** Moves each element with repeated vertices to the shape that it is. Faces that have no area are dropped. */
  private readCollapsed(onNote?: (message: string) => void): void {
    const cellDimension = largest(this.blocks.map(({ dimension, ids }) => (ids.length > 0 ? dimension : 0)));
    const counts = new Map<string, number>();
    for (const { shape: name, order, width, dimension, nodes, ids, entity } of [...this.blocks]) {
      const shape = SHAPES[name];
      if (dimension === 0 || (dimension === cellDimension && isSimplex(shape))) continue;
      const ends = Int32Array.from(shape.parts[1].flatMap(({ vertices }) => vertices));
      const all = nodes.values;
      let kept = 0;
      for (let k = 0, at = 0; k < ids.length; k++, at += width) {
        let edge = 0;
        while (edge < ends.length && all[at + ends[edge]] !== all[at + ends[edge + 1]]) edge += 2;
        if (edge < ends.length) {
          const vertices = all.subarray(at, at + shape.vertices.length);
          const found = collapse(shape, order, vertices.map((vertex) => vertices.indexOf(vertex)).join(''));
          if (found) {
            const serendipity = found.nodes.length < nodeCount(found.shape, order);
            const block = this.block({ shape: found.shape.name, order, serendipity });
            for (const node of found.nodes) block.nodes.push(all[at + node]);
            block.ids.push(ids.values[k]);
            block.entity.push(entity.values[k]);
          }
          const change = `${shape.plural} ${found ? `as ${found.shape.plural}` : 'left out'}`;
          if (found || dimension < cellDimension) {
            counts.set(change, (counts.get(change) ?? 0) + 1);
            continue;
          }
        }
        if (kept < k) {
          all.copyWithin(kept * width, at, at + width);
          [ids.values[kept], entity.values[kept]] = [ids.values[k], entity.values[k]];
        }
        kept++;
      }
      [nodes.length, ids.length, entity.length] = [kept * width, kept, kept];
    }
    const changes = [...counts].map(([change, count]) => `${change} (${formatCount(count)})`);
    if (changes.length > 0)
      onNote?.(`Collapsed elements, with repeated nodes, were read as what they are: ${changes.join(', ')}.`);
  }

  /** Serendipity elements are completed from their edges, and mixed orders are raised to the highest. */
  finish(onNote?: (message: string) => void): Mesh {
    this.readCollapsed(onNote);
    const open = this.blocks.filter((block) => block.ids.length > 0);
    const dimension = largest(open.map((block) => block.dimension));
    if (dimension < 2) {
      const remedy = 'Mesh the surface or volume; in Gmsh, put it in a physical group or save all elements.';
      this.fail('the file holds no 2D or 3D cells', remedy);
    }
    const fault = sizeFault({
      cells: sum(open.map((block) => (block.dimension === dimension ? block.ids.length : 0))),
      references: largest(open.map(({ nodes }) => nodes.length)),
    });
    if (fault) this.fail(fault, 'Split the mesh.');
    open.sort(
      (a, b) => b.order - a.order || b.dimension - a.dimension || Number(a.serendipity) - Number(b.serendipity),
    );
    const blocks: LooseBlock[] = open.map(({ shape, order, serendipity, nodes, ids, entity }) => ({
      ...{ shape, order, serendipity },
      ...{ nodes: nodes.finish(), ids: ids.finish(), entity: entity.finish() },
    }));
    const { order } = blocks[0];
    const cellsFirst = blocks.toSorted((a, b) => SHAPES[b.shape].dimension - SHAPES[a.shape].dimension);
    const changes = {
      element: mendNumbers(cellsFirst.map((block) => block.ids)),
      // A numbering has shown that they are distinct.
      node: (this.lookUp?.lowest ?? 0) >= 1 ? 0 : mendNumbers([this.nodeIds.finish()]),
    };
    for (const [what, count] of Object.entries(changes)) {
      if (count > 0) onNote?.(`Numbers must be positive and distinct, so ${counted(count, what)} got a new one.`);
    }
    const groups = [...this.groups.values()].sort((a, b) => a.dimension - b.dimension || a.id - b.id);
    for (const group of groups) group.name ||= this.namesById.get(group.id) ?? '';
    const { entities, periodic } = this;
    const loose = {
      dimension,
      points: this.points.finish(),
      nodeIds: this.nodeIds.finish(),
      blocks,
      entities,
      groups,
      periodic,
    };
    const partial = blocks.some((block) => block.serendipity);
    const mixed = blocks.some((block) => block.order !== order && block.shape !== 'point');
    if (partial) onNote?.('Serendipity elements were given inner nodes, blended from their edges.');
    if (mixed) onNote?.(`The elements differ in order, so all were raised to order ${order}.`);
    const mesh = partial || mixed ? completeAtOrder(loose, order) : { ...loose, order };
    return { ...mesh, blocks: joinByShape(mesh.blocks) };
  }
}

function areFinite(values: Float64Array): boolean {
  for (let k = 0; k < values.length; k++) if (!Number.isFinite(values[k])) return false;
  return true;
}

function joinByShape(blocks: Block[]): Block[] {
  const names = Object.values(SHAPES)
    .sort((a, b) => b.dimension - a.dimension)
    .map((shape) => shape.name);
  return names.flatMap((shape) => {
    const alike = blocks.filter((block) => block.shape === shape);
    if (alike.length === 0) return [];
    return [alike.map(({ nodes, ids, entity }) => ({ shape, nodes, ids, entity })).reduce(joinBlocks)];
  });
}
