import { expect, test } from 'vitest';
import { range } from '../../src/base/arrays.js';
import { SplineBasis } from '../../src/cad/model/spline-basis.js';
import { sumsByLoops, sumsByRoutine } from '../../src/cad/model/spline-sums.js';
import { seededRandom } from '../support/random.js';

/** Its knots lie in [0, 1], and some are repeated. */
function randomBasis(random, degree, count) {
  const periodic = random() < 0.3;
  const inner = range(count - degree - 1).map(() => (1 + Math.floor(random() * 3 * count)) / (3 * count + 1));
  const ends = (value, way) => range(degree + 1).map((k) => value + (periodic ? way * k * 0.1 : 0));
  return new SplineBasis({ degree, periodic, knots: [...ends(0, -1), ...inner, ...ends(1, 1)].sort((a, b) => a - b) });
}

function randomNet(random, degrees, isRational, more = 6) {
  const [alongU, alongV] = degrees.map((degree) => randomBasis(random, degree, degree + 1 + more));
  const poles = new Float64Array(4 * alongU.count * alongV.count).map((_, k) =>
    k % 4 < 3 ? random() - 0.5 : isRational ? 0.5 + random() : 2,
  );
  return { alongU, alongV, poles, isRational };
}

function expectSameBits(net, byRoutine, random) {
  const byLoops = sumsByLoops(net);
  const parameterOn = ({ knots }) =>
    random() < 0.3 ? knots[Math.floor(random() * knots.length)] : 1.4 * random() - 0.2;
  for (let k = 0; k < 30; k++) {
    const [u, v] = [net.alongU, net.alongV].map(parameterOn);
    expect([...byRoutine(u, v)]).toEqual([...byLoops(u, v)]);
  }
}

test.each([
  [1, 1],
  [3, 3],
  [1, 5],
  [4, 2],
  [15, 14],
])('the routine for degrees %i and %i has the bits of the loops', (...degrees) => {
  const random = seededRandom(degrees[0]);
  for (const isRational of [true, false, true, false]) {
    const net = randomNet(random, degrees.slice(0, 2), isRational);
    expectSameBits(net, sumsByRoutine(net), random);
  }
});

test('surfaces stay whole when more of them come than one arena holds', () => {
  const random = seededRandom(1);
  const nets = range(5).map(() => randomNet(random, [2, 3], true, 550));
  const routines = nets.map(sumsByRoutine);
  for (const [k, net] of nets.entries()) expectSameBits(net, routines[k], random);
});

test('a degree or a net that is too large is left to the loops', () => {
  const random = seededRandom(2);
  expect(sumsByRoutine(randomNet(random, [16, 1], false))).toBeUndefined();
  expect(sumsByRoutine(randomNet(random, [1, 1], false, 800))).toBeUndefined();
});
