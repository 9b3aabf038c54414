/**
 * Classic netCDF: a big-endian header that lists dimensions, attributes and variables, and then each variable's values.
 * Version 2 has offsets of 64 bits, and version 5 counts of 64 bits too. Variables that run over time are not read.
 */
import { decodeText, type Source } from '../../base/input-file.js';
import { formatCount } from '../../base/wording.js';
import type { Fail } from '../builder.js';

/** What is needed of a netCDF file in either form. As in the HDF5 form, a dimension has a shape too. */
export interface Variables {
  shape(name: string): number[] | undefined;
  /** Of a variable, or else of the file. */
  attribute(key: string, name?: string): string;
  numbers(name: string): Float64Array;
  strings(name: string): string[];
}

export const [DIMENSIONS, VARIABLES, ATTRIBUTES] = [10, 11, 12];
export const [CHAR, INT, FLOAT, DOUBLE] = [2, 4, 5, 6];

/** The size and the reader of each type, from type 1. */
const TYPES: [number, (view: DataView, at: number) => number][] = [
  [1, (view, at) => view.getInt8(at)],
  [1, (view, at) => view.getUint8(at)],
  [2, (view, at) => view.getInt16(at)],
  [4, (view, at) => view.getInt32(at)],
  [4, (view, at) => view.getFloat32(at)],
  [8, (view, at) => view.getFloat64(at)],
  [1, (view, at) => view.getUint8(at)],
  [2, (view, at) => view.getUint16(at)],
  [4, (view, at) => view.getUint32(at)],
  [8, (view, at) => Number(view.getBigInt64(at))],
  [8, (view, at) => Number(view.getBigUint64(at))],
];
const PIECE = 2 ** 16;

interface Variable {
  shape: number[];
  attributes: Map<string, string>;
  type: number;
  begin: number;
}

const textOf = (bytes: Uint8Array): string =>
  decodeText(bytes.subarray(0, bytes.includes(0) ? bytes.indexOf(0) : bytes.length)).trim();

export class ClassicFile implements Variables {
  private readonly dimensions = new Map<string, number>();
  private readonly globals: Map<string, string>;
  private readonly variables = new Map<string, Variable>();
  private readonly countSize: number;
  private position = 0;

  constructor(
    private readonly source: Source,
    private readonly fail: Fail,
  ) {
    const version = this.take(4)[3];
    if (![1, 2, 5].includes(version)) fail(`netCDF has no version ${version}`);
    this.countSize = version === 5 ? 8 : 4;
    this.whole(); // The number of time steps.
    const sizes: number[] = [];
    this.list(DIMENSIONS, (name) => this.dimensions.set(name, sizes[sizes.push(this.whole()) - 1]));
    this.globals = this.attributes();
    this.list(VARIABLES, (name) => {
      const shape = Array.from(
        { length: this.count() },
        () => sizes[this.whole()] ?? this.damaged('an unknown dimension'),
      );
      const [attributes, type] = [this.attributes(), this.type()];
      this.whole(); // The size in bytes, which the shape gives too.
      this.variables.set(name, { shape, attributes, type, begin: this.whole(version === 1 ? 4 : 8) });
    });
  }

  shape(name: string): number[] | undefined {
    const size = this.dimensions.get(name);
    return size === undefined ? this.variables.get(name)?.shape : [size];
  }

  attribute(key: string, name?: string): string {
    return (name ? this.variables.get(name)?.attributes : this.globals)?.get(key) ?? '';
  }

  numbers(name: string): Float64Array {
    const { type, begin, length } = this.checked(name);
    const [size, read] = TYPES[type - 1];
    const values = new Float64Array(length);
    const piece = new Uint8Array(size * Math.min(length, PIECE));
    const view = new DataView(piece.buffer);
    for (let first = 0; first < length; first += PIECE) {
      this.source.read(piece, begin + size * first);
      for (let k = 0; k < PIECE && first + k < length; k++) values[first + k] = read(view, size * k);
    }
    return values;
  }

  strings(name: string): string[] {
    const { type, begin, length, shape } = this.checked(name);
    if (type !== CHAR || shape.length !== 2) this.fail(`${name} is not an array of names`);
    const bytes = new Uint8Array(length);
    this.source.read(bytes, begin);
    const [rows, width] = shape;
    return Array.from({ length: length && rows }, (_, row) => textOf(bytes.subarray(row * width, (row + 1) * width)));
  }

  private checked(name: string): Variable & { length: number } {
    const variable = this.variables.get(name) ?? this.fail(`the array ${name} is missing`);
    const length = variable.shape.reduce((product, size) => product * size, 1);
    if (!(variable.begin + length * TYPES[variable.type - 1][0] <= this.source.size))
      this.fail(`${name} claims ${formatCount(length)} values, but the file ends before they do`);
    return { ...variable, length };
  }

  private damaged(what: string): never {
    return this.fail(`the netCDF header has ${what} near byte ${this.position}`);
  }

  /** The next bytes of the header, which are padded to a multiple of four. */
  private take(length: number): Buffer {
    if (this.position + length > this.source.size) this.damaged('an entry that runs past the end of the file');
    const bytes = Buffer.alloc(length);
    this.source.read(bytes, this.position);
    this.position += 4 * Math.ceil(length / 4);
    return bytes;
  }

  private whole(size = this.countSize): number {
    return size === 4 ? this.take(4).readUInt32BE() : Number(this.take(8).readBigUInt64BE());
  }

  private count(): number {
    const count = this.whole();
    return count <= this.source.size - this.position ? count : this.damaged('a count that the file cannot hold');
  }

  private type(): number {
    const type = this.whole(4);
    return TYPES[type - 1] ? type : this.damaged(`the unknown type ${type}`);
  }

  private list(tag: number, read: (name: string) => void): void {
    const [found, count] = [this.whole(4), this.count()];
    if (found !== tag && (found !== 0 || count > 0)) this.damaged('a list of the wrong kind');
    for (let k = 0; k < count; k++) read(textOf(this.take(this.count())) || this.damaged('an empty name'));
  }

  /** Those that are text. */
  private attributes(): Map<string, string> {
    const attributes = new Map<string, string>();
    this.list(ATTRIBUTES, (name) => {
      const type = this.type();
      const bytes = this.take(this.count() * TYPES[type - 1][0]);
      if (type === CHAR) attributes.set(name, textOf(bytes));
    });
    return attributes;
  }
}
