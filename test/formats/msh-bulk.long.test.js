/** Large binary MSH 4.1 files are read and written in bulk. Text takes another way, value by value, and so is the reference. */
import { describe, expect, test } from 'vitest';
import { readMsh } from '../../src/formats/msh/read.js';
import { writeMsh4 } from '../../src/formats/msh/write-version-4.js';
import { elevate } from '../../src/mesh/elevate.js';
import { bytesSource, joinBytes } from '../support/bytes.js';
import { grid } from '../support/grids.js';

// 35,937 nodes and 24,576 cells: several batches of each, and a rest.
const cube = elevate(grid('tetrahedron', 16), 2);
const encode = (mesh, binary) => joinBytes(writeMsh4(mesh, binary));
const parse = (bytes) => readMsh(bytesSource('large.msh', bytes));
const renumbered = (numberOf) => ({ ...cube, nodeIds: cube.nodeIds.map(numberOf) });

/** Each element's number, and the number and coordinates of each of its nodes. */
function listing({ blocks, nodeIds, points }) {
  return blocks.map(({ ids, nodes }) => {
    const width = nodes.length / ids.length;
    const describeNode = (node) => `${nodeIds[node]}:${points.subarray(3 * node, 3 * node + 3)}`;
    return Array.from(ids, (id, k) => `${id} ${Array.from(nodes.subarray(k * width, (k + 1) * width), describeNode)}`)
      .sort()
      .join('\n');
  });
}

test.each([
  ['that run on from 1', (id) => id],
  ['that run on from elsewhere', (id) => id + 1000],
  ['with gaps, descending', (id) => 3 * (40_000 - id)],
  ['that are far apart', (id) => 50_000 * id],
  ['of which the last need 32 bits', (id) => id + 2 ** 31 - 30_000],
  ['beyond 32 bits', (id) => id + 2 ** 40],
])('node numbers %s come back', (_, numberOf) => {
  const mesh = renumbered(numberOf);
  const wanted = listing(mesh).join();
  for (const binary of [false, true]) expect(listing(parse(encode(mesh, binary))).join() === wanted).toBe(true);
});

describe('a fault in the midst of the bulk is named', () => {
  const bytes = encode(cube, true);
  const [{ ids, nodes }] = cube.blocks;
  const sizes = (...values) => Buffer.from(BigUint64Array.from(values, BigInt).buffer);
  const record = bytes.indexOf(sizes(ids[5000], cube.nodeIds[nodes[10 * 5000]]), bytes.indexOf('$Elements'));

  test.each([99_999, 2 ** 32 + 1])('node %d, which does not exist', (missing) => {
    const damaged = Buffer.from(bytes);
    sizes(missing).copy(damaged, record + 16);
    expect(() => parse(damaged)).toThrow(new RegExp(`large.msh.*element ${ids[5000]} refers to node ${missing}`));
  });

  test('a coordinate that is not a number', () => {
    const damaged = Buffer.from(bytes);
    damaged.writeDoubleLE(Number.NaN, bytes.indexOf('\n$EndNodes') - 24 * 5000);
    expect(() => parse(damaged)).toThrow(/large.msh.*in \$Nodes.*finite/);
  });

  test('an early end', () => {
    expect(() => parse(bytes.subarray(0, record))).toThrow(/large.msh.*in \$Elements/);
  });
});
