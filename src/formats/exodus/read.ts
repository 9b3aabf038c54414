/** Reads an Exodus II mesh. Blocks and side sets refer to nodes and elements by their place, counted from 1. */
import { largest } from '../../base/arrays.js';
import type { Source } from '../../base/input-file.js';
import { memo } from '../../base/memo.js';
import { isWhole } from '../../base/options.js';
import type { Listener } from '../../base/progress.js';
import { counted, formatList } from '../../base/wording.js';
import type { Mesh } from '../../mesh/mesh.js';
import { partNodes } from '../../reference/lattice.js';
import { SHAPES, type Shape } from '../../reference/shapes.js';
import { type ElementKind, type Fail, MeshBuilder, type OpenBlock } from '../builder.js';
import { failIn, isHdf5, withDatasets } from '../hopr/datasets.js';
import { withMeaningsIn } from '../meanings.js';
import { kindOf, nodeOrder, SHELL_FACES, sidesOf } from './element-types.js';
import { ClassicFile, type Variables } from './netcdf-read.js';

/** A block or a set. `place` ends the names of its arrays. */
interface Label {
  place: number;
  id: number;
  name: string;
}

interface ElementBlock extends Label {
  type: string;
  kind: ElementKind;
  count: number;
}

/** Where a block's elements went: the first of them is number `first` in the file, and `start` in `open`. */
interface Placed extends ElementBlock {
  first: number;
  open: OpenBlock;
  start: number;
}

export async function readExodus(source: Source, { onNote }: Listener = {}): Promise<Mesh> {
  const fail = failIn(source);
  const head = Buffer.alloc(4);
  source.read(head, 0);
  /** Returns the rest of the work, which needs the file no more. */
  const read = (file: Variables): (() => Mesh) => {
    const [builder, meanings] = [new Reader(file, fail, onNote).read(), file.attribute('camber_groups')];
    return () => withMeaningsIn(builder.finish(onNote), meanings);
  };
  if (isHdf5(head)) return (await withDatasets(source, read))();
  if (head.toString('latin1', 0, 3) !== 'CDF')
    fail('the file begins as neither netCDF nor HDF5, so it is not Exodus II');
  return read(new ClassicFile(source, fail))();
}

const nodesOnSides = memo((shape: Shape, order: number): Int32Array[] =>
  sidesOf(shape).map((side) => partNodes(shape, order, side)),
);

class Reader {
  private readonly builder: MeshBuilder;
  private readonly renumbered: string[] = [];
  private lastId = 0;

  constructor(
    private readonly file: Variables,
    private readonly fail: Fail,
    private readonly onNote: Listener['onNote'],
  ) {
    this.builder = new MeshBuilder(fail);
  }

  read(): MeshBuilder {
    this.addNodes();
    const blocks = this.labels('eb', 'num_el_blk').flatMap((label) => this.describe(label));
    const dimension = largest(blocks.map(({ kind }) => SHAPES[kind.shape].dimension));
    const sets = this.labels('ss', 'num_side_sets');
    const ofDimension = (own: number): Label[] => blocks.filter(({ kind }) => SHAPES[kind.shape].dimension === own);
    for (let own = 0; own <= 3; own++)
      this.addGroups(own, [...(own === dimension - 1 ? sets : []), ...ofDimension(own)]);
    const placed = this.addElements(blocks);
    if (dimension >= 2) this.addSides(sets, placed, dimension);
    const nodeSets = this.labels('ns', 'num_node_sets').map(({ name, id }) => name || `${id}`);
    if (nodeSets.length > 0)
      this.onNote?.(`Node sets were left out: ${formatList(nodeSets)}. Side sets name boundaries.`);
    if (this.renumbered.length > 0)
      this.onNote?.(`Groups need distinct positive numbers, so ${formatList(this.renumbered)}.`);
    if (this.size('num_nod_var') + this.size('num_elem_var') > 0)
      this.onNote?.('Results were left out, so the mesh is read without displacements.');
    return this.builder;
  }

  private size(dimension: string): number {
    return this.file.shape(dimension)?.[0] ?? 0;
  }

  private numbers(name: string, length: number): Float64Array {
    const values = this.file.numbers(name);
    return values.length === length ? values : this.fail(`${name} has ${values.length} values, not ${length}`);
  }

  private integers(name: string, length: number): Float64Array {
    const values = this.numbers(name, length);
    return values.every(Number.isSafeInteger) ? values : this.fail(`${name} holds a number that is not whole`);
  }

  private labels(prefix: string, dimension: string): Label[] {
    const count = this.size(dimension);
    if (count === 0) return [];
    const names = this.file.shape(`${prefix}_names`) ? this.file.strings(`${prefix}_names`) : [];
    return Array.from(this.integers(`${prefix}_prop1`, count), (id, k) => ({ place: k + 1, id, name: names[k] ?? '' }));
  }

  private addNodes(): void {
    const [count, dimension] = [this.size('num_nodes'), this.size('num_dim')];
    if (count === 0) this.fail('the file has no num_nodes, so it holds no Exodus II mesh');
    if (dimension !== 2 && dimension !== 3) this.fail(`num_dim is ${dimension}, and not 2 or 3`);
    // Older files hold all three coordinates in one array.
    const joined = this.file.shape('coord') && this.numbers('coord', dimension * count);
    const [x, y, z] = [...'xyz'.slice(0, dimension)].map(
      (axis, c) => joined?.subarray(c * count, (c + 1) * count) ?? this.numbers(`coord${axis}`, count),
    );
    const ids = this.file.shape('node_num_map') && this.integers('node_num_map', count);
    this.builder.reserveNodes(count);
    for (let k = 0; k < count; k++) this.builder.addNode(ids?.[k] ?? k + 1, x[k], y[k], z?.[k] ?? 0);
  }

  /** Nothing for an empty block. */
  private describe(label: Label): ElementBlock[] {
    const count = this.size(`num_el_in_blk${label.place}`);
    if (count === 0) return [];
    const name = `connect${label.place}`;
    const [type, width] = [
      this.file.attribute('elem_type', name).toUpperCase(),
      this.size(`num_nod_per_el${label.place}`),
    ];
    const kind =
      kindOf(type, width) ??
      this.fail(
        `block ${label.id} has elements of type "${type}" with ${counted(width, 'node')}, which Camber does not read`,
        'Export linear or quadratic elements, such as TETRA10, WEDGE18 or HEX27.',
      );
    return [{ ...label, type, kind, count }];
  }

  /** A label whose number cannot serve gets another, and the old one as its name if it has none. */
  private addGroups(dimension: number, labels: Label[]): void {
    let highest = Math.max(0, largest(labels.map(({ id }) => id)));
    const taken = new Set<number>();
    for (const label of labels) {
      if (label.id < 1 || taken.has(label.id)) {
        label.name ||= `${label.id}`;
        label.id = ++highest;
        this.renumbered.push(`"${label.name}" is ${label.id}`);
      }
      taken.add(label.id);
      this.builder.group(dimension, label.id).name = label.name;
    }
  }

  private addElements(blocks: ElementBlock[]): Placed[] {
    const { builder } = this;
    const total = this.size('num_elem');
    const ids = this.file.shape('elem_num_map') && this.integers('elem_num_map', total);
    let first = 0;
    const placed = blocks.map((block) => {
      const { kind, count, id, place } = block;
      const open = builder.block(kind);
      const { width, nodes } = open;
      const listed = this.integers(`connect${place}`, count * width);
      const places = nodeOrder(SHAPES[kind.shape], kind.order);
      const [start, entity] = [open.ids.length, builder.entity(open.dimension, id, [id])];
      for (let k = 0; k < count; k++) {
        for (let j = 0; j < width; j++) nodes.push(0);
        for (let j = 0; j < width; j++) {
          const node = listed[k * width + j];
          if (node < 1 || node > builder.nodeCount)
            this.fail(`row ${k + 1} of connect${place} refers to node ${node}, which the file has not defined`);
          nodes.values[(start + k) * width + places[j]] = node - 1;
        }
        open.ids.push(ids?.[first + k] ?? first + k + 1);
        open.entity.push(entity);
      }
      first += count;
      return { ...block, first: first - count + 1, open, start };
    });
    if (first !== total) this.fail(`the blocks hold ${counted(first, 'element')}, but num_elem is ${total}`);
    this.lastId = Math.max(total, ids ? largest(ids) : 0);
    return placed;
  }

  /** The sets that each side is in, by 8 × element + side. */
  private readSides(sets: Label[]): Map<number, number[]> {
    const groups = new Map<number, number[]>();
    const total = this.size('num_elem');
    for (const { place, id } of sets) {
      const count = this.size(`num_side_ss${place}`);
      if (count === 0 && !this.file.shape(`elem_ss${place}`)) continue;
      const [elements, sides] = ['elem', 'side'].map((name) => this.integers(`${name}_ss${place}`, count));
      for (let k = 0; k < count; k++) {
        if (!isWhole(elements[k], 1, total) || !isWhole(sides[k], 1, 6))
          this.fail(`side set ${id} lists side ${sides[k]} of element ${elements[k]}, which does not exist`);
        const own = groups.get(8 * elements[k] + sides[k]) ?? [];
        if (own.at(-1) !== id) own.push(id);
        groups.set(8 * elements[k] + sides[k], own);
      }
    }
    return groups;
  }

  private addSides(sets: Label[], blocks: Placed[], dimension: number): void {
    const { builder } = this;
    const groups = this.readSides(sets);
    const blockOf = new Int32Array(this.size('num_elem') + 1);
    for (const [b, { first, count }] of blocks.entries()) blockOf.fill(b, first, first + count);
    const blockAt = (key: number): Placed => blocks[blockOf[Math.floor(key / 8)]];
    // The standard takes a TRI in space for a shell, but libMesh numbers its edges from 1 there too.
    const isOpen = ({ type }: Placed): boolean => /^TRI(?!SHELL)/.test(type) && this.file.shape('coordz') !== undefined;
    const open = new Set(blocks.filter(isOpen));
    const doubtful = [...groups.keys()].filter((key) => open.has(blockAt(key)));
    const areShells = doubtful.some((key) => key % 8 > 3);
    if (doubtful.length > 0 && !areShells && dimension === 2)
      this.onNote?.('Sides 1 to 3 of triangles were taken for their edges, and not for the faces of shells.');
    let lastEntity = Math.max(0, largest([...sets, ...blocks].map(({ id }) => id)));
    const entities = new Map(sets.map(({ id }) => [`${id}`, id]));
    let skipped = 0;
    for (const [key, own] of groups) {
      const block = blockAt(key);
      const { order, serendipity, width, nodes } = block.open;
      const shape = SHAPES[block.kind.shape];
      const isShell = block.type.includes('SHELL') || (areShells && open.has(block));
      const [element, side] = [Math.floor(key / 8), (key % 8) - 1 - (isShell ? SHELL_FACES : 0)];
      if (shape.dimension < dimension || side < 0) {
        skipped++;
        continue;
      }
      const part =
        sidesOf(shape)[side] ??
        this.fail(`side set ${own[0]} lists side ${key % 8} of element ${element}, a ${block.type}`);
      const faces = builder.block({
        shape: part.shape.name,
        order,
        serendipity: serendipity && part.vertices.length === 4,
      });
      const [places, start] = [nodesOnSides(shape, order)[side], (block.start + element - block.first) * width];
      for (let k = 0; k < faces.width; k++) faces.nodes.push(nodes.values[start + places[k]]);
      if (!entities.has(`${own}`)) entities.set(`${own}`, ++lastEntity);
      faces.ids.push(++this.lastId);
      faces.entity.push(builder.entity(dimension - 1, entities.get(`${own}`) as number, own));
    }
    if (skipped > 0) this.onNote?.(`Left out of side sets, as not on the rim of a cell: ${counted(skipped, 'side')}.`);
  }
}
