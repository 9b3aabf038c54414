/** The bulk of a binary MSH 4.1 file, filled straight into typed arrays. Each chunk is overwritten by the next. */

import { endianness } from 'node:os';
import type { Block, CellBlock } from '../../mesh/mesh.js';

const CHUNK_BYTES = 1 << 20;

/** Whether these can write a mesh: its numbers fit the low half of a size_t, which comes first on this machine. */
export const fitsRecords = (highestNumber: number): boolean => highestNumber < 2 ** 31 && endianness() === 'LE';

/** Hands on `items` in chunks, each of which `fill` has written with `bytesEach` for an item. */
function* inChunks(
  items: Int32Array,
  bytesEach: number,
  fill: (some: Int32Array, buffer: ArrayBuffer) => void,
): Generator<Uint8Array> {
  const count = Math.min(items.length, Math.ceil(CHUNK_BYTES / bytesEach));
  const buffer = new ArrayBuffer(count * bytesEach);
  for (let first = 0; first < items.length; first += count) {
    const some = items.subarray(first, first + count);
    fill(some, buffer);
    yield new Uint8Array(buffer, 0, some.length * bytesEach);
  }
}

export function numberRecords(nodeIds: Float64Array, nodes: Int32Array): Generator<Uint8Array> {
  return inChunks(nodes, 8, (some, buffer) => {
    const words = new Int32Array(buffer);
    for (let k = 0; k < some.length; k++) words[2 * k] = nodeIds[some[k]];
  });
}

export function pointRecords(points: Float64Array, nodes: Int32Array): Generator<Uint8Array> {
  return inChunks(nodes, 24, (some, buffer) => {
    const reals = new Float64Array(buffer);
    for (let k = 0; k < some.length; k++) {
      const at = 3 * some[k];
      reals[3 * k] = points[at];
      reals[3 * k + 1] = points[at + 1];
      reals[3 * k + 2] = points[at + 2];
    }
  });
}

/** The nodes' numbers: only the first if they run on from it, as they mostly do, or else all in 32 bits, of which a cache holds more. */
type NodeNumbers = number | Int32Array;

export function runsOn(ids: Float64Array): boolean {
  for (let k = 1; k < ids.length; k++) if (ids[k] !== ids[0] + k) return false;
  return true;
}

/** One pass over one type of array, since `largest` and `smallest` take any and are slow on millions. */
export function extremesOf(lists: Float64Array[]): { lowest: number; highest: number } {
  let lowest = Infinity;
  let highest = -Infinity;
  for (const ids of lists) {
    for (let k = 0; k < ids.length; k++) {
      if (ids[k] < lowest) lowest = ids[k];
      if (ids[k] > highest) highest = ids[k];
    }
  }
  return { lowest, highest };
}

/** For each of some elements, its number and those of its nodes. */
export function elementRecords(
  numbers: NodeNumbers,
  { nodes, ids }: Block,
  elements: Int32Array,
): Generator<Uint8Array> {
  const width = (nodes.length / ids.length) | 0;
  return inChunks(elements, 8 * (width + 1), (some, buffer) =>
    fillElements(new Int32Array(buffer), some, { nodes, ids, width }, numbers),
  );
}

function fillElements(
  words: Int32Array,
  elements: Int32Array,
  { nodes, ids, width }: Pick<CellBlock, 'nodes' | 'ids' | 'width'>,
  numbers: NodeNumbers,
): void {
  for (let k = 0, to = 0; k < elements.length; k++) {
    words[to] = ids[elements[k]];
    to += 2;
    const end = (elements[k] + 1) * width;
    if (typeof numbers === 'number')
      for (let at = end - width; at < end; at++, to += 2) words[to] = numbers + nodes[at];
    else for (let at = end - width; at < end; at++, to += 2) words[to] = numbers[nodes[at]];
  }
}
