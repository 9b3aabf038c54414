import { expect, test } from 'vitest';
import { Envelope } from '../../src/numerics/sparse/envelope.js';
import { mapPoints } from '../../src/numerics/sparse/rows.js';
import { BY_LOOPS, compileSolves } from '../../src/numerics/sparse/triangular-solves.js';
import { seededRandom } from '../support/random.js';

test.each([20, 400])('the factor of an envelope with %i rows solves its system by blocks, alike both ways', (rows) => {
  const random = seededRandom(rows);
  const matrix = new Envelope(Int32Array.from({ length: rows }, (_, row) => Math.floor(row * random())));
  for (const [row, first] of matrix.first.entries()) {
    matrix.add(row, row, rows);
    for (let column = first; column < row; column += 2) matrix.add(row, column, random() - 0.5);
  }
  const solution = new Float64Array(3 * rows).map(random);
  const [vector, factor, middle] = [new Float64Array(3 * rows), matrix.factor(), rows / 4];
  mapPoints(matrix.nonZeros(), solution, vector);
  const [byLoops, byRoutines] = [BY_LOOPS, compileSolves()].map(({ forward, backward }) => {
    const x = vector.slice();
    forward(factor, x, 0, middle, rows);
    forward(factor, x, middle, rows, rows);
    backward(factor, x, middle, rows, rows);
    backward(factor, x, 0, middle, rows);
    return x;
  });
  expect(Math.max(...byLoops.map((value, k) => Math.abs(value - solution[k])))).toBeLessThan(1e-13);
  expect(byRoutines).toEqual(byLoops);
});
