/**
 * The bulk of a binary MSH 4.1 file, read straight into typed arrays. Each function takes only what is plain, and otherwise
 * leaves the file's position as it was. Reading value by value then copes with the rest, or names the fault.
 */
import { endianness } from 'node:os';
import type { OpenBlock } from '../builder.js';
import type { Numbering } from '../numbering.js';
import type { Fields } from './fields.js';

/** Fewer records do not pay for a read of their own. So many are taken at a time. */
const BATCH = 4096;

/** A size_t is then two 32-bit words, of which the second is 0 for all but huge numbers. */
const isNative = ({ binary, version, sizeBytes, scanner }: Fields): boolean =>
  binary && version >= 4.1 && sizeBytes === 8 && scanner.littleEndian && endianness() === 'LE';

/** The numbers of some nodes, and then their coordinates. Tells whether it has read them. */
export function readNodeRecords(fields: Fields, count: number): boolean {
  if (!isNative(fields) || count < BATCH) return false;
  const { scanner, builder } = fields;
  const isRead = builder.addNodes(
    count,
    (ids, points) => scanner.peekInto(ids) && widen(ids) && scanner.peekInto(points, ids.byteLength),
  );
  if (isRead) scanner.seek(scanner.position + 32 * count);
  return isRead;
}

/** Turns each size_t into a double in its place. Tells whether they all fitted one word. */
function widen(ids: Float64Array): boolean {
  const words = new Int32Array(ids.buffer, ids.byteOffset, 2 * ids.length);
  let excess = 0;
  for (let k = 0; k < ids.length; k++) {
    excess |= words[2 * k + 1] | (words[2 * k] >>> 31);
    ids[k] = words[2 * k];
  }
  return excess === 0;
}

/** For each element, its number and those of its nodes. The block has room for them all. Returns how many it has read. */
export function readElementRecords(fields: Fields, block: OpenBlock, entity: number, count: number): number {
  if (!isNative(fields) || count < BATCH) return 0;
  const { scanner, builder } = fields;
  const bytesEach = 8 * (block.width + 1);
  const words = new Int32Array((bytesEach * BATCH) / 4);
  let done = 0;
  while (
    done + BATCH <= count &&
    scanner.peekInto(words, done * bytesEach) &&
    addBatch(words, block, builder.numbering)
  )
    done += BATCH;
  scanner.seek(scanner.position + done * bytesEach);
  block.entity.values.fill(entity, block.entity.length, block.ids.length);
  block.entity.length = block.ids.length;
  return done;
}

/** Adds nothing if a number is huge, or is not in the table. */
function addBatch(words: Int32Array, block: OpenBlock, { lowest, table }: Numbering): boolean {
  const { width } = block;
  const { values: nodes, length: firstNode } = block.nodes;
  const { values: ids, length: first } = block.ids;
  if (lowest !== (lowest | 0) || lowest < 0) return false;
  const offset = lowest | 0;
  for (let k = 0, from = 0, to = firstNode; k < BATCH; k++) {
    if (words[from] < 0 || words[from + 1] !== 0) return false;
    ids[first + k] = words[from];
    from += 2;
    for (const end = to + width; to < end; to++, from += 2) {
      const place = words[from] - offset;
      const index = place >= 0 && place < table.length ? table[place] : -1;
      if (index < 0 || words[from + 1] !== 0) return false;
      nodes[to] = index;
    }
  }
  block.nodes.length += BATCH * width;
  block.ids.length += BATCH;
  return true;
}
