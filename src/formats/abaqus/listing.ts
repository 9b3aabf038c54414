/** The data lines of nodes, elements, sets and surfaces. */
import { integerList, type List, range } from '../../base/arrays.js';
import { Cells, type Mesh } from '../../mesh/mesh.js';
import { cellOfSide, SIDES } from '../../mesh/topology/topology.js';
import type { Vector } from '../../numerics/dense/vector.js';
import { Chunks } from '../chunks.js';
import type { Dialect } from './dialect.js';
import { faceOrder, fileOrder } from './element-types.js';

export const ENTRIES_IN_LINE = 16;
const FIELD_WIDTH = 20;
/** Three such numbers fit in a line of 256 characters. */
const MOST_ZEROS = 50;

/**
 * CalculiX reads only a field's first characters, and would take 6.123233995736766e-17 for 0.61. Without an exponent
 * the number stays exact, and cutting it costs under 1e-17. One that would overfill the line that way is rounded.
 */
function field(value: number): string {
  const text = String(value);
  if (text.length <= FIELD_WIDTH || !text.includes('e')) return text;
  const [mantissa, exponent] = text.split('e');
  const zeros = -Number(exponent) - 1;
  if (zeros < 0 || zeros >= MOST_ZEROS) return value.toExponential(12);
  return `${value < 0 ? '-' : ''}0.${'0'.repeat(zeros)}${mantissa.replace(/\D/g, '')}`;
}

/** Newer versions of CalculiX refuse a longer field. This keeps at least 13 digits, and most often all. */
function shortField(value: number): string {
  const forms = [String(value), ...range(5).flatMap((k) => [value.toPrecision(17 - k), value.toExponential(16 - k)])];
  const compact = forms.map((text) => text.replace(/^(-?)0\./, '$1.').replace('e+', 'e'));
  return forms[0].length <= FIELD_WIDTH ? forms[0] : (compact.find((text) => text.length <= FIELD_WIDTH) as string);
}

/** Elements of one block that have one type. */
export interface Run {
  block: number;
  type: string;
  elements: Int32Array;
}

export class Listing {
  readonly out = new Chunks();
  /** Flags the inner nodes that serendipity elements leave out. */
  readonly omitted: Uint8Array;

  constructor(
    private readonly mesh: Mesh,
    private readonly dialect: Dialect,
  ) {
    this.omitted = new Uint8Array(mesh.nodeIds.length);
    for (const { shape, nodes, ids } of dialect.serendipity ? mesh.blocks : []) {
      const [whole, width] = [nodes.length / ids.length, dialect.width(shape)];
      for (let at = 0; at < nodes.length; at++) if (at % whole >= width) this.omitted[nodes[at]] = 1;
    }
  }

  /** Sorts some elements of each block by type. */
  runs(chosen: Int32Array[]): Run[] {
    return this.mesh.blocks.flatMap(({ shape, entity }, block) => {
      const types: string[] = [];
      const lists = new Map<string, List<Int32Array>>();
      for (const k of chosen[block]) {
        types[entity[k]] ??= this.dialect.typeOf(shape, entity[k]);
        if (!lists.has(types[entity[k]])) lists.set(types[entity[k]], integerList());
        lists.get(types[entity[k]])?.push(k);
      }
      return [...lists].map(([type, list]) => ({ block, type, elements: list.finish() }));
    });
  }

  node(number: number, point: Vector): void {
    this.out.text(`${number}, ${point.map(this.dialect.options.for === 'calculix' ? shortField : field).join(', ')}\n`);
  }

  /** `numbers` has each node's number, and `offset` is taken from each element's. */
  *elements(runs: Run[], numbers: Float64Array, offset: number, entriesInLine: number): Generator<Uint8Array> {
    for (const { block, type, elements } of runs) {
      const { shape, nodes, ids } = this.mesh.blocks[block];
      const [places, width] = [fileOrder(shape, this.mesh.order), this.dialect.width(shape)];
      this.out.text(`*ELEMENT, type=${type}\n`);
      yield* this.out.each(elements, (k) => {
        let line = String(ids[k] - offset);
        for (let j = 0; j < width; j++)
          line += ((j + 1) % entriesInLine ? ', ' : ',\n') + numbers[nodes[k * places.length + places[j]]];
        this.out.text(`${line}\n`);
      });
    }
  }

  *set(heading: string, numbers: Float64Array): Generator<Uint8Array> {
    this.out.text(`${heading}\n`);
    for (let at = 0; at < numbers.length; at += ENTRIES_IN_LINE) {
      this.out.text(`${numbers.subarray(at, at + ENTRIES_IN_LINE).join(', ')},\n`);
      if (this.out.full) yield this.out.take();
    }
  }

  /** `prefixOf` gives what comes before the number of a cell of this entity. */
  *surface(name: string, sides: Int32Array, prefixOf = (_entity: number) => ''): Generator<Uint8Array> {
    const cells = new Cells(this.mesh);
    this.out.text(`*SURFACE, NAME=${name}, TYPE=ELEMENT\n`);
    yield* this.out.each(sides, (side) => {
      const cell = cellOfSide(side);
      const [shape, entity] = [cells.blockOf(cell).shape.name, cells.entityOf(cell)];
      const label = this.dialect.sideLabel(this.dialect.typeOf(shape, entity), faceOrder(shape).indexOf(side % SIDES));
      this.out.text(`${prefixOf(entity)}${cells.idOf(cell)}, ${label}\n`);
    });
  }
}
