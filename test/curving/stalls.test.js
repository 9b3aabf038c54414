import { expect, test } from 'vitest';
import { FIXED, FREE } from '../../src/association/sites.js';
import { range } from '../../src/base/arrays.js';
import { Stalls } from '../../src/curving/repair/stalls.js';
import { Cells } from '../../src/mesh/mesh.js';
import { INVALID, VALID } from '../../src/validity/jacobian/prover.js';
import { grid } from '../support/grids.js';

/** Cells 0 and 1 are invalid, and cell 2 is valid. One of the three nodes of cell 0 is fixed. */
function tangle() {
  const mesh = grid('triangle', 2);
  const cells = new Cells(mesh);
  const siteOf = new Int32Array(mesh.nodeIds.length).fill(FREE);
  siteOf[cells.nodesOf(0).find((node) => !cells.nodesOf(1).includes(node))] = FIXED;
  const proof = { verdict: [INVALID, INVALID, VALID], quality: [-0.1, -0.2, 0.05] };
  return { proof, stalls: new Stalls({ proof, siteOf }, cells) };
}

const patch = (cells, { rings = 2, ceiling = 'raised', nodes = 2000, movingCounts = [2, 3, 3] } = {}) => ({
  attempt: { rings, ceiling },
  nodes: range(nodes),
  cells,
  movingCounts,
});

test('a tangle that one wide patch could not change gets no other, until it changes', () => {
  const { proof, stalls } = tangle();
  expect(stalls.isFutile(patch([0, 1, 2]))).toBe(false);
  stalls.add(patch([0, 1, 2]));
  expect(stalls.isFutile(patch([0, 1, 2], { rings: 3 }))).toBe(true);
  proof.quality[1] = -0.15;
  expect(stalls.isFutile(patch([0, 1, 2]))).toBe(false);
});

test.each([
  ['narrow', patch([0, 1, 2], { rings: 1 })],
  ['cheap', patch([0, 1, 2], { nodes: 100 })],
  ['allowed a larger gap', patch([0, 1, 2], { ceiling: 'utmost' })],
  ['of valid cells', patch([2])],
])('a patch that is %s is still tried', (_, next) => {
  const { stalls } = tangle();
  stalls.add(patch([0, 1, 2]));
  expect(stalls.isFutile(next)).toBe(false);
});

test('a cell has not stalled if the patch was narrow, or had it at its rim', () => {
  const { stalls } = tangle();
  stalls.add(patch([0, 1, 2], { rings: 1 }));
  expect(stalls.isFutile(patch([0]))).toBe(false);
  stalls.add(patch([0, 1, 2], { movingCounts: [2, 2, 3] }));
  expect([stalls.isFutile(patch([0])), stalls.isFutile(patch([0, 1]))]).toEqual([true, false]);
});
