import { describe, expect, test } from 'vitest';
import { range, sum } from '../../src/base/arrays.js';
import { elevate } from '../../src/mesh/elevate.js';
import { Cells } from '../../src/mesh/mesh.js';
import { findMirrored, orient } from '../../src/mesh/topology/orientation.js';
import { Arena } from '../../src/numerics/arena.js';
import { add, distance, scale } from '../../src/numerics/dense/vector.js';
import { exponents, simplexToBernstein } from '../../src/reference/bernstein.js';
import { mirroredNodes, nodePoints } from '../../src/reference/lattice.js';
import { barycentric, SHAPES, toProduct } from '../../src/reference/shapes.js';
import { ExpansionPair, expansionOf, expansionsOf } from '../../src/validity/jacobian/expansion.js';
import { compileHalving, HalvingByLoops } from '../../src/validity/jacobian/halving.js';
import { INVALID, proverOf, UNDECIDED, VALID } from '../../src/validity/jacobian/prover.js';
import { SubCellRatios, subCellRatiosOf } from '../../src/validity/jacobian/subcell-volumes.js';
import { regularity } from '../../src/validity/regularity.js';
import { contentOf, jacobianAt, judged, largestDifference } from '../support/cells.js';
import { CELL_SHAPES, GRID_KINDS, grid, mapped, relisted, rotated, shaken, spun } from '../support/grids.js';
import { pointInside, seededRandom } from '../support/random.js';

const verdicts = (mesh, mirrored) => judged(mesh, mirrored).map(({ verdict }) => verdict);

/** The reference shape under `map`, as a mesh of one cell. */
function cell(shape, order, map) {
  const points = nodePoints(shape, order).map(map);
  const nodes = Int32Array.from(points.keys());
  return {
    dimension: shape.dimension,
    order,
    points: Float64Array.from(points.flat()),
    nodeIds: Float64Array.from(nodes, (node) => node + 1),
    blocks: [{ shape: shape.name, nodes, ids: Float64Array.of(1), entity: Int32Array.of(0) }],
  };
}

function bernsteinValue(space, coefficients, point) {
  const lambdas = barycentric(space.factors, point).flat();
  const power = (index) =>
    exponents(space, index)
      .flat()
      .reduce((product, n, k) => product * lambdas[k] ** n, 1);
  return sum(space.indices.map((index, k) => coefficients[k] * space.multinomials[k] * power(index)));
}

/** By how much the change from nodes to control points can magnify rounding. */
function conversionNorm(dimension, order) {
  const matrix = simplexToBernstein(dimension, order).map(Math.abs);
  const size = Math.sqrt(matrix.length);
  return Math.max(...range(size).map((row) => sum(matrix.subarray(row * size, (row + 1) * size))));
}

/** J = (x - 0.3)² + offset, which is least on a plane that no halving ever meets. */
const pinched =
  (offset) =>
  ([x, y, z]) => [(x - 0.3) ** 3 / 3 + offset * x, y, z];

describe.each(CELL_SHAPES)('a %s', (name) => {
  const shape = SHAPES[name];
  const orders = range(shape.dimension === 2 ? 10 : 6).map((k) => k + 1);
  const loaded = (order, random) => {
    const jitter = (value, c) => (c < shape.dimension ? value + (random() - 0.5) / 3 ** (order + 1) : value);
    const points = nodePoints(shape, order).map((point) => point.map(jitter));
    const expansion = expansionOf(shape, order);
    expansion.local.set(points.flat());
    expansion.normal.set([0, 0, 1]);
    return { expansion, points };
  };

  test.each(orders)('of order %i has Bezier coefficients that sum to the pointwise J', (order) => {
    const random = seededRandom(order);
    const { expansion, points } = loaded(order, random);
    const coefficients = expansion.expand();
    const condition = shape.factors.reduce((product, dimension) => product * conversionNorm(dimension, order), 1);
    for (const at of range(3).map(() => pointInside(shape, random))) {
      const value = bernsteinValue(expansion.space, coefficients, toProduct(shape, at));
      expect(Math.abs(value - jacobianAt(shape, order, points, at))).toBeLessThan(1e-12 + Number.EPSILON * condition);
    }
  });

  test.each(orders)('of order %i has a rounding allowance that covers the error on an affine cell', (order) => {
    const mesh = cell(shape, order, ([x, y, z]) => rotated([x, 1e-3 * y, z], 0.7, shape.dimension === 3 ? 0.4 : 0));
    const prover = proverOf(shape, order);
    prover.load(mesh.points, mesh.blocks[0].nodes, 0, [0, 0, 1]);
    const errors = prover.expansion.expand().map((value) => Math.abs(value - 1e-3));
    expect(Math.max(...errors)).toBeLessThan(prover.expansion.roundingError());
  });

  test.each([1, 2, 3, 4])('of order %i pulls weights on its coefficients back to its nodes', (order) => {
    const random = seededRandom(order);
    const { expansion } = loaded(order, random);
    const { local } = expansion;
    const weights = expansion.expand().map(() => random() - 0.5);
    expansion.weights.set(weights);
    const gradient = expansion.pullBack().map((entry) => entry + 1);
    // J is linear in each single coordinate, so a difference of any size is exact.
    const differences = local.map((value, k) => {
      const [ahead, behind] = [0.5, -0.5].map((step) => {
        local[k] = value + step;
        return sum(expansion.expand().map((coefficient, j) => coefficient * weights[j]));
      });
      local[k] = value;
      return 1 + ahead - behind;
    });
    expect(largestDifference(gradient, differences)).toBeLessThan(1e-11 * Math.max(...gradient.map(Math.abs)));
  });

  test('is valid, undecided or invalid as J stays above zero, touches it or dips below', () => {
    // A tetrahedron's pieces never line up with that plane, so it takes ever more of them to come close.
    const found = [name === 'tetrahedron' ? 1e-5 : 1e-9, 0, -1e-9].flatMap((offset) =>
      verdicts(cell(shape, 3, pinched(offset))),
    );
    expect(found).toEqual([VALID, UNDECIDED, INVALID]);
    expect(Math.abs(judged(cell(shape, 3, pinched(0)))[0].quality)).toBeLessThan(1e-9);
  });

  test.each([0.2, 0.01, -0.05])('has the quality minJ/maxJ where minJ is %f', (offset) => {
    const [{ quality }] = judged(cell(shape, 3, pinched(offset)));
    expect(Math.abs(quality - offset / (0.49 + offset))).toBeLessThan(1e-3);
  });

  test('can be regular at degree 2 and still invalid', () => {
    // J = x - 0.0002 is negative only nearer to the side x = 0 than any of those Gauss points.
    const mesh = cell(shape, 2, ([x, y, z]) => [x * (x / 2 - 0.0002), y, z]);
    const [row] = regularity(mesh, [0], [2]);
    expect(verdicts(mesh)).toEqual([INVALID]);
    expect(row).toMatchObject({ points: 4 ** shape.dimension, irregular: 0, worstNegative: 0 });
  });

  test('that is flat, inside out or not finite is never valid', () => {
    expect(judged(cell(shape, 2, ([x, , z]) => [x, 0, z]))).toEqual([{ id: 1, verdict: INVALID, quality: 0 }]);
    expect(judged(cell(shape, 2, ([x, y, z]) => [y, x, z]))).toEqual([{ id: 1, verdict: INVALID, quality: -1 }]);
    expect(verdicts(cell(shape, 2, (point) => scale(point, 1e200)))).toEqual([UNDECIDED]);
  });

  test('has a sub-cell ratio of 1 when affine, and a negative one when folded', () => {
    const ratio = (map) => {
      const [pair, ratios] = [expansionsOf(shape, 3), new Float64Array(2)];
      pair.first.local.set(cell(shape, 3, map).points);
      pair.first.normal.set([0, 0, 1]);
      pair.expand(false);
      subCellRatiosOf(shape, 3).measure(ratios, 0, 1);
      return ratios[0];
    };
    expect(ratio(([x, y, z]) => [2 * x + y, 3 * y, z])).toBeCloseTo(1, 12);
    expect(ratio(([x, y, z]) => [(x - 0.3) ** 2, y, z])).toBeLessThan(0);
  });

  const highest = orders.at(-1);
  test.each([2, 4, highest])('of order %i is judged alike however it is placed', (order) => {
    const tilt = shape.dimension === 3 ? 1.1 : 0;
    const placements = {
      turned: (point) => rotated(point, 0.7, tilt),
      tiny: (point) => scale(point, 1e-9),
      huge: (point) => scale(point, 1e9),
      far: (point) => add(point, [1e5, -2e5, 3e5]),
      thin: ([x, y, z]) => rotated([x, 1e-5 * y, z], 0.7, tilt),
    };
    for (const least of [0.02, -0.02]) {
      const mesh = cell(shape, order, ([x, y, z]) => [x * (x / 2 + least), y + 0.2 * x * x, z]);
      for (const [label, place] of Object.entries(placements)) {
        const [{ verdict, quality }] = judged(mapped(mesh, place));
        expect.soft(verdict, label).toBe(least > 0 ? VALID : INVALID);
        expect.soft(Math.abs(quality - least / (1 + least)), label).toBeLessThan(1e-3);
      }
    }
  });
});

test('regularity counts unknowns, irregular cells and their negative points', () => {
  // J = x - 0.4 is negative at one of 2 Gauss points along x, at one of 3, and at two of 4.
  const mesh = cell(SHAPES.hexahedron, 2, ([x, y, z]) => [x * (x / 2 - 0.4), y, z]);
  expect(regularity(mesh, [0], [0, 1, 2])).toEqual([
    { degree: 0, dofs: 1, points: 8, irregular: 1, worstNegative: 4 },
    { degree: 1, dofs: 4, points: 27, irregular: 1, worstNegative: 9 },
    { degree: 2, dofs: 10, points: 64, irregular: 1, worstNegative: 32 },
  ]);
});

describe.each(GRID_KINDS)('in a %s grid', (kind) => {
  const random = seededRandom(3);
  const linear = spun(grid(kind, 3), random);
  const mirror = (mesh, flags) => relisted(mesh, (shape, k) => flags[k] && mirroredNodes(shape, mesh.order));
  const { count } = new Cells(linear);

  test.each([0.3, 1])('a share of %f of the cells, listed inside out, is found and turned', (share) => {
    const mesh = shaken(elevate(linear, 3), 0.002, random);
    const flags = range(count).map(() => Number(random() < share));
    const listed = mirror(mesh, flags);
    expect(Array.from(findMirrored(listed))).toEqual(flags);
    expect(verdicts(listed)).toEqual(flags.map((flag) => (flag ? INVALID : VALID)));
    if (mesh.dimension === 2) expect(verdicts(listed, findMirrored(listed))).toEqual(flags.map(() => VALID));
    const { mesh: upright, turned } = orient(listed);
    expect(turned).toBe(sum(flags));
    expect(contentOf(upright)).toEqual(contentOf(mesh));
  });

  test('folded cells are not taken for mirrored ones', () => {
    const corner = [1 / 3, 1 / 3, linear.dimension === 3 ? 1 / 3 : 0];
    const folded = mapped(linear, (point) => (distance(point, corner) < 1e-9 ? scale(corner, 3.5) : point));
    expect(verdicts(folded)).toContain(INVALID);
    expect(findMirrored(folded)).toBeUndefined();
    const flags = range(count).map((k) => k % 2);
    expect(Array.from(findMirrored(mirror(folded, flags)))).toEqual(flags);
  });
});

test.each(CELL_SHAPES)('the expansions of two %s cells have the same bits once they are compiled', (name) => {
  const random = seededRandom(5);
  for (const order of [1, 2, 4]) {
    const pair = new ExpansionPair(SHAPES[name], order);
    const [both, subCells] = [[pair.first, pair.second], new SubCellRatios(pair)];
    for (const { local, normal } of both) for (const array of [local, normal]) array.set(array.map(random));
    const outcome = () => {
      const ratios = new Float64Array(2);
      subCells.measure(ratios, 0, 1);
      const roundings = both.map((own) => own.roundingError());
      for (const { weights, coefficients } of both) weights.set(coefficients);
      pair.pullBack();
      return [ratios, roundings, both.map((own) => [own.least, own.most, ...own.coefficients, ...own.gradient])];
    };
    for (const own of both) own.expandByLoops(false);
    const byLoops = outcome();
    expect(pair.routinesFor(Infinity)).toBeDefined();
    for (const { coefficients, gradient } of both) for (const array of [coefficients, gradient]) array.fill(0);
    pair.expand(true);
    expect(outcome()).toEqual(byLoops);
  }
});

test.each(CELL_SHAPES)('subdivision in a %s has the same bits once it is compiled', (name) => {
  const random = seededRandom(6);
  const { space } = expansionOf(SHAPES[name], 2);
  const arena = new Arena(4 * space.indices.length + 32);
  const coefficients = space.indices.map(() => random());
  const outcomes = [new HalvingByLoops(space), compileHalving(space, arena)].map((halving) => {
    const [piece, half] = [arena.copyOf(Float64Array.from(coefficients)), arena.floats(coefficients.length)];
    return range(12).map(() => {
      halving.halve(piece, half);
      return [halving.least(piece), ...piece, ...half];
    });
  });
  expect(outcomes[1]).toEqual(outcomes[0]);
});
