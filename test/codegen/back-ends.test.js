/** The two back ends must give the same bits. */
import { afterEach, expect, test, vi } from 'vitest';
import { Heap, HeapPlan } from '../../src/codegen/heap.js';
import { solve } from '../../src/index.js';
import { gasCase, sides, wavy } from '../support/flows.js';
import { pick, seededRandom } from '../support/random.js';

afterEach(() => vi.unstubAllEnvs());

test.each([
  ['mixed-2d', 2, { flux: 'hllc' }, ['slip-wall', 'subsonic-outflow']],
  ['mixed-2d', 2, { equations: 'navier-stokes', scheme: 'br2' }, ['adiabatic-wall', 'farfield']],
  ['mixed-3d', 1, { time: { end: 0.02, damping: true } }, ['slip-wall', 'farfield']],
])('a run on a %s mesh at degree %i, with %o', async (kind, degree, keys, types) => {
  const mesh = wavy(kind, 2, 2);
  const settings = {
    degree,
    steady: { steps: 3 },
    freestream: { mach: 0.3, reynolds: 100 },
    boundaries: sides(mesh, ...types),
    ...keys,
  };
  const states = [];
  for (const [backEnd, lanes] of [
    ['javascript', 1],
    ['', 2],
  ]) {
    vi.stubEnv('CAMBER_BACK_END', backEnd);
    expect(new HeapPlan().allocate().backEnd.lanes).toBe(lanes);
    states.push([...(await solve(gasCase(mesh, settings), { threads: 1 })).field.state]);
  }
  expect(states[0].every(Number.isFinite) && new Set(states[0]).size > 100).toBe(true);
  expect(states[1]).toEqual(states[0]);
});

test.each([
  [3.9e9, 2],
  [5e9, 1],
])('routines reach the end of a heap of %d bytes', (bytes, lanes) => {
  const plan = new HeapPlan();
  plan.reserve(bytes / 8);
  const address = plan.put(Float64Array.of(1, 2, 3));
  const heap = new Heap(plan.allocate().memory);
  heap.routine('square', 1, (code) => {
    const [at] = code.parameters;
    code.alongRow(3, 2, [at], (strips) => {
      for (const { offset, count } of strips) {
        const value = code.load(at, offset, 'doubles', count);
        code.store(at, offset, code.apply('*', value, value), 'doubles', count);
      }
    });
  })(address);
  expect([heap.backEnd.lanes, ...heap.view(address, 3)]).toEqual([lanes, 1, 4, 9]);
});

test.each([1, 2, 3, 4, 5])('registers share no variable while nested loops still need them, seed %i', (seed) => {
  const results = ['javascript', ''].map((backEnd) => {
    vi.stubEnv('CAMBER_BACK_END', backEnd);
    const random = seededRandom(seed);
    const plan = new HeapPlan();
    const address = plan.put(Float64Array.of(0.3, 0));
    const heap = new Heap(plan.allocate().memory);
    heap.routine('nested', 1, (code) => {
      const [at] = code.parameters;
      const total = code.real(0);
      const fill = (outer, depth) => {
        const known = [...outer];
        for (let step = 0; step < 8; step++) {
          known.push(code.apply('*', code.apply('+', pick(known, random), code.real(random())), code.real(0.5)));
          if (random() < 0.5) code.add(total, pick(known, random));
          if (depth > 0 && step % 3 === 1) code.repeat(code.integer(3), () => fill(known, depth - 1));
        }
      };
      fill([code.load(at, 0, 'broadcast')], 3);
      code.store(at, 1, total, 'doubles', 1);
    })(address);
    return heap.view(address, 2)[1];
  });
  expect(results[0]).toBeGreaterThan(100);
  expect(results[1]).toBe(results[0]);
});
