/**
 * NASA's neutral map file: the number of blocks, a line with the number and size of each, and then a line for each
 * patch: its type, block, face, and two ranges of indices. A one-to-one patch goes on with those of its partner.
 */

import type { Source } from '../../base/input-file.js';
import { Scanner } from '../scanner.js';
import type { GridBlock, Patch } from '../structured/grid.js';

/** The axis that faces 1 and 2, 3 and 4, and 5 and 6 look along. Their ranges are along the next two, cyclically. */
const FACE_AXES = [2, 0, 1];
const REMEDY = 'Mend the map, or move it away to read the grid without names.';

/** A block's size in the map, and the map's axis for each of the grid's. */
interface Mapped {
  size: number[];
  axes: number[];
}

class MapReader {
  private readonly scanner: Scanner;

  constructor(source: Source) {
    this.scanner = new Scanner(source);
  }

  fail(cause: string): never {
    return this.scanner.fail(cause, REMEDY);
  }

  /** The words of the next line that has any. The scanner stays on that line, for messages. */
  words(): string[] | undefined {
    const { scanner } = this;
    while (scanner.peek() >= 0) {
      const start = scanner.position;
      const words = scanner.line().match(/'[^']*'|"[^"]*"|[#!].*|[^\s,\\]+/g) ?? [];
      scanner.seek(start);
      scanner.skipLine();
      if (/^[#!]/.test(words.at(-1) ?? '')) words.pop();
      if (words.length > 0) return words;
    }
    return undefined;
  }

  integers(words: string[] = [], count: number, what: string): number[] {
    const own = words.slice(0, count);
    if (own.length < count || !own.every((word) => /^\+?\d+$/.test(word)))
      this.fail(`expected ${what}, found ${words.length > 0 ? `"${words.join(' ').slice(0, 60)}"` : 'nothing'}`);
    return own.map(Number);
  }

  /** A 2D grid may be one of the two planes of the block that is mapped. */
  block(number: number, grid: GridBlock): Mapped {
    const [given, ...size] = this.integers(this.words(), 4, "a block's number and its three sizes");
    if (given !== number) this.fail(`expected block ${number}, found ${given}`);
    if (`${size}` === `${grid.size}`) return { size, axes: [0, 1, 2] };
    const span = size.findIndex((count, axis) => count <= 2 && `${size.toSpliced(axis, 1)},1` === `${grid.size}`);
    if (span < 0)
      this.fail(`block ${number} has ${size.join(' × ')} nodes here, and ${grid.size.join(' × ')} in the grid`);
    return { size, axes: [...[0, 1, 2].toSpliced(span, 1), span] };
  }

  /** The block and the corners of a patch; nothing for the planes of a 2D grid. */
  extent(
    words: string[],
    mapped: Mapped[],
    blocks: GridBlock[],
  ): { block: GridBlock; low: number[]; high: number[] } | undefined {
    const [number, face, ...ranges] = this.integers(words, 6, 'a block, a face and two ranges of indices');
    const { size, axes } = mapped[number - 1] ?? this.fail(`there is no block ${number}`);
    const normal = FACE_AXES[Math.floor((face - 1) / 2)] ?? this.fail(`faces go from 1 to 6, and this is ${face}`);
    if (size[normal] === 1) this.fail(`face ${face} is no side of a block of ${size.join(' × ')} nodes`);
    const ends: number[][] = [];
    ends[normal] = [face % 2 ? 1 : size[normal]];
    for (const k of [0, 1]) {
      const axis = (normal + 1 + k) % 3;
      ends[axis] = ranges.slice(2 * k, 2 * k + 2);
      if (ends[axis].some((index) => index < 1 || index > size[axis]))
        this.fail(`the range ${ends[axis].join(' to ')} is not within the block's 1 to ${size[axis]}`);
    }
    const block = blocks[number - 1];
    if (block.size[axes.indexOf(normal)] === 1) return undefined;
    const corner = (pick: typeof Math.min): number[] =>
      axes.map((axis, own) => Math.min(pick(...ends[axis]), block.size[own]) - 1);
    return { block, low: corner(Math.min), high: corner(Math.max) };
  }
}

/** Gives the blocks their patches. */
export function readNeutralMap(source: Source, blocks: GridBlock[]): void {
  const reader = new MapReader(source);
  const [count] = reader.integers(reader.words(), 1, 'the number of blocks');
  if (count !== blocks.length) reader.fail(`the number of blocks is ${count} here, and ${blocks.length} in the grid`);
  const mapped = blocks.map((block, b) => reader.block(b + 1, block));
  const patches: Patch[] = [];
  for (let words = reader.words(); words; words = reader.words()) {
    const name = words[0].replace(/[^\w-]+/g, '_').replace(/^_|_$/g, '') || 'boundary';
    const isPaired = /^one.to.one$/i.test(name);
    const isConnection = isPaired || /^patched$/i.test(name);
    for (const from of isPaired ? [1, 7] : [1]) {
      const extent = reader.extent(words.slice(from), mapped, blocks);
      if (!extent || /^unprocessed$/i.test(name)) continue;
      const { block, low, high } = extent;
      const patch = { names: [name], isConnection, low, high };
      block.patches.push(patch);
      patches.push(patch);
    }
  }
  numberRepeats(patches);
}

/** Patches of one type get _1, _2 and so on, in the order of their lines. */
function numberRepeats(patches: Patch[]): void {
  const uses = new Map<string, number>();
  for (const { names } of patches) uses.set(names[0], (uses.get(names[0]) ?? 0) + 1);
  const last = new Map<string, number>();
  for (const patch of patches) {
    const [type] = patch.names;
    if (uses.get(type) === 1) continue;
    let number = (last.get(type) ?? 0) + 1;
    while (uses.has(`${type}_${number}`)) number++;
    last.set(type, number);
    patch.names = [`${type}_${number}`];
  }
}
