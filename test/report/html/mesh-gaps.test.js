import { expect, test } from 'vitest';
import { curve } from '../../../src/curving/curve.js';
import { readMesh } from '../../../src/formats/mesh-files.js';
import { Cells } from '../../../src/mesh/mesh.js';
import { orient } from '../../../src/mesh/topology/orientation.js';
import { sideNodes } from '../../../src/mesh/topology/topology.js';
import { withPool } from '../../../src/parallel/pool.js';
import { measureGaps } from '../../../src/report/html/mesh-gaps.js';
import { inProject } from '../../support/command.js';

const gapsOf = (...states) => withPool({ threads: 1 }, (pool) => measureGaps(states, {}, pool));
const input = await readMesh(inProject('meshes/cylinder.msh'));

test('the largest gaps are those that curve reports', async () => {
  const { mesh, before, report } = await curve(input, { threads: 1 });
  const largest = (await gapsOf(before, mesh)).map(({ ofSides }) => Math.max(...ofSides.values()));
  expect(largest).toEqual([report.cad.distanceBefore, report.cad.distance]);
});

test('clockwise cells have their gaps on the same faces', async () => {
  const facesOf = async (mesh) => {
    const [{ ofSides }] = await gapsOf(mesh);
    return [...ofSides.keys()].map((side) => sideNodes(new Cells(mesh), 1, side).sort().join()).sort();
  };
  const faces = await facesOf(input);
  expect(faces.length).toBeGreaterThan(0);
  expect(await facesOf(orient(input, new Uint8Array(new Cells(input).count).fill(1)).mesh)).toEqual(faces);
});
