import { integerList } from '../../base/arrays.js';
import type { MeshBuilder, OpenBlock } from '../builder.js';
import type { Scanner } from '../scanner.js';
import { kindOfType } from './element-types.js';

/** The values of an MSH file by their C types, whether it is text or binary, and the records all versions share. */
export class Fields {
  version = 0;
  binary = false;
  sizeBytes = 8;
  private numbers = new Float64Array(0);
  private readonly blocks = new Map<number, OpenBlock>();

  constructor(
    readonly scanner: Scanner,
    readonly builder: MeshBuilder,
  ) {}

  int(): number {
    return this.binary ? this.scanner.int32() : this.scanner.integer();
  }

  size(): number {
    if (!this.binary) return this.scanner.integer();
    if (this.sizeBytes === 8) return this.scanner.int64();
    // Version 4.0 announces a periodic transform by a count of -1.
    return this.version < 4.1 ? this.scanner.int32() : this.scanner.int32() >>> 0;
  }

  /** The number of a node or element, which became a size_t in version 4.1. */
  tag(): number {
    return this.version < 4.1 ? this.int() : this.size();
  }

  real(): number {
    return this.binary ? this.scanner.float64() : this.scanner.number();
  }

  skipReals(count: number): void {
    for (let k = 0; k < count; k++) this.binary ? this.scanner.float64() : this.scanner.word();
  }

  /** Checks a count of records, of `values` values each, against the rest of the file. */
  claim(count: number, values: number, what: string): number {
    return this.scanner.claim(count, values * (this.binary ? 4 : 2), what);
  }

  /** A count, then that many ints. */
  ints(count = this.size()): number[] {
    return Array.from({ length: this.claim(count, 1, 'tags') }, () => this.int());
  }

  dimension(value = this.int()): number {
    if (value < 0 || value > 3) this.scanner.unexpected('a dimension from 0 to 3', String(value));
    return value;
  }

  node(id: number): void {
    this.builder.addNode(id, this.real(), this.real(), this.real());
  }

  blockOfType(type: number): OpenBlock {
    let block = this.blocks.get(type);
    if (!block) {
      const remedy =
        'Camber reads points, lines, triangles, quadrilaterals, tetrahedra, prisms, pyramids and hexahedra.';
      block = this.builder.block(kindOfType(type) ?? this.scanner.fail(`element type ${type} is unknown`, remedy));
      this.blocks.set(type, block);
    }
    return block;
  }

  /** As `tag`, for the first `count` places of an array. */
  tags(into: Float64Array, count: number): void {
    if (!this.binary) this.scanner.integers(into, count);
    else if (this.version >= 4.1 && this.sizeBytes === 8) this.scanner.int64s(into, count);
    else for (let k = 0; k < count; k++) into[k] = this.tag();
  }

  /** Reads an element's nodes. */
  element(block: OpenBlock, id: number, entity: number): void {
    if (this.numbers.length < block.width) this.numbers = new Float64Array(block.width);
    this.tags(this.numbers, block.width);
    this.builder.addElement(block, id, entity, this.numbers);
  }

  periodic(): void {
    // Version 2 writes this section as text even in a binary file.
    const { binary, scanner } = this;
    this.binary &&= this.version >= 4;
    for (let links = this.claim(this.tag(), 4, 'periodic links'); links > 0; links--) {
      const [dimension, image, source] = [this.dimension(), this.int(), this.int()];
      const reals = (count: number): number[] =>
        Array.from({ length: this.claim(count, 1, 'values') }, () => this.real());
      let transform: number[] = [];
      if (this.version >= 4.1) transform = reals(this.size());
      else if (!this.binary && scanner.peek() === 65 && scanner.word() === 'Affine') transform = reals(16);
      let count = this.size();
      if (count === -1 && this.version === 4) [transform, count] = [reals(16), this.size()];
      const pairs = integerList();
      for (let k = this.claim(count, 2, 'periodic nodes'); k > 0; k--) {
        // Gmsh lists pairs of nodes that it did not save, too.
        const pair = [this.builder.findNode(this.tag()), this.builder.findNode(this.tag())];
        if (!pair.includes(-1)) for (const node of pair) pairs.push(node);
      }
      const known = transform.length === 16 && transform.every(Number.isFinite);
      this.builder.periodic.push({
        dimension,
        image,
        source,
        transform: known ? transform : [],
        pairs: pairs.finish(),
      });
    }
    this.binary = binary;
  }
}
