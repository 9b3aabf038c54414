/** What the tests of the readers that have no writer share: four solids that touch, and ways to judge a reading. */
import { expect } from 'vitest';
import { CamberError } from '../../src/base/errors.js';
import { check } from '../../src/checking/check.js';
import { bytesSource } from './bytes.js';
import { elementsOf } from './cells.js';
import { pick, seededRandom } from './random.js';

/** A cube, with a pyramid on top, a tetrahedron on that, and a prism at its side. Nodes count from 1. */
export const POINTS = '000 200 220 020 002 202 222 022 113 103 400 420'.split(' ').map((word) => [...word].map(Number));
POINTS[9] = [1, -1, 4];
export const SOLIDS = {
  hexahedron: [1, 2, 3, 4, 5, 6, 7, 8],
  pyramid: [5, 6, 7, 8, 9],
  tetrahedron: [5, 6, 9, 10],
  prism: [2, 6, 11, 3, 7, 12],
};

export async function reading(read, name, content) {
  const notes = [];
  const mesh = await read(bytesSource(name, Buffer.from(content)), { onNote: (note) => notes.push(note) });
  return { mesh, notes: notes.join('\n') };
}

/** Each element as its shape, its sorted nodes and the names of its groups. */
export const summary = (mesh) =>
  elementsOf(mesh)
    .map(({ shape, nodes, groups, dimension }) => {
      const names = groups.map((id) => mesh.groups.find((group) => group.id === id && group.dimension === dimension));
      return [shape, nodes.toSorted((a, b) => a - b), ...names.map(({ name, id }) => name || id)].join(' ');
    })
    .sort();

export const solidsIn = (...groups) =>
  Object.entries(SOLIDS).map(([shape, nodes]) => [shape, nodes.toSorted((a, b) => a - b), ...groups].join(' '));

export async function expectValid(mesh) {
  const notes = [];
  const { valid } = await check(mesh, { threads: 1, onNote: (note) => notes.push(note) });
  expect({ valid, notes }).toEqual({ valid: true, notes: [] });
}

/** Cuts the file short, or changes one word or byte. Each copy must be refused, or give a sound mesh. */
export async function fuzz(read, name, content) {
  const bytes = Buffer.from(content);
  let refusals = 0;
  for (let seed = 0; seed < Number(process.env.FUZZ_ROUNDS ?? 300); seed++) {
    const random = seededRandom(seed);
    const at = Math.floor(random() * bytes.length);
    const word = pick('0 1 2 3 7 12 -1 0.5 1e300 7fffffff 2147483647 99999999999999 ( ) x'.split(' '), random);
    const text = bytes.toString('latin1');
    const damaged = [
      text.slice(0, at),
      text.slice(0, at) + text.slice(at).replace(/[\d.]+/, word),
      text.slice(0, at) + pick([...'\x00\x01\x05\x7f\xff\n 9'], random) + text.slice(at + 1),
    ][seed % 3];
    const { mesh } = await reading(read, name, Buffer.from(damaged, 'latin1')).catch((error) => {
      if (!(error instanceof CamberError)) throw new Error(`seed ${seed}: ${error.stack}`);
      refusals++;
      return {};
    });
    if (!mesh) continue;
    expect(mesh.points.every(Number.isFinite)).toBe(true);
    for (const { nodes, entity } of mesh.blocks) {
      expect(nodes.every((node) => node >= 0 && node < mesh.nodeIds.length)).toBe(true);
      expect(entity.every((index) => mesh.entities[index])).toBe(true);
    }
  }
  expect(refusals).toBeGreaterThan(0);
}

export function packed(values, type, little = true) {
  const size = { Int32: 4, Float32: 4, Float64: 8 }[type];
  const view = new DataView(new ArrayBuffer(size * values.length));
  for (const [k, value] of values.entries()) view[`set${type}`](k * size, value, little);
  return Buffer.from(view.buffer);
}

/** By name, what the file's types say of its groups. */
export const rolesOf = (mesh) => Object.fromEntries((mesh.meanings ?? []).map(({ name, role }) => [name, role]));
