/** Sizes on groups and in boxes, mirrored sections, and the cells above a stack. */
import { describe, expect, test } from 'vitest';
import { median, range } from '../../src/base/arrays.js';
import { addLayers, generateMesh, meshGeometry, readCad } from '../../src/index.js';
import { Cells } from '../../src/mesh/mesh.js';
import { centroid, distance, pointAt } from '../../src/numerics/dense/vector.js';
import { fileIn, ringAround } from '../support/cases.js';
import { inProject } from '../support/command.js';
import { grid, pointsOf } from '../support/grids.js';
import { countIn, expectClosed } from '../support/groups.js';
import { volumeOf } from '../support/peers.js';
import { seededRandom } from '../support/random.js';
import { scratchFolder } from '../support/scratch.js';

const folder = scratchFolder();
const drawn = (text) => readCad(fileIn(folder, 'drawn.toml', text));
const cornersOf = (mesh) => {
  const cells = new Cells(mesh);
  return range(cells.count).map((cell) => Array.from(cells.verticesOf(cell), (node) => pointAt(mesh.points, node)));
};

describe('in a channel', () => {
  const channel = () =>
    drawn(
      'version = 1\n[curves]\nbox = { type = "rectangle", from = [0, 0], to = [4, 2], group = ["bed", "outlet", "lid", "inlet"] }',
    );

  test('a group takes its own size', async () => {
    const mesh = generateMesh(await channel(), { size: 0.5, sizeOn: ['inlet=0.05'] });
    expect([countIn(mesh, 'inlet'), countIn(mesh, 'outlet')]).toEqual([40, 4]);
  });

  test('a box takes its own size', async () => {
    const mesh = generateMesh(await channel(), { size: 0.5, sizeIn: ['0.5,0.5,1.5,1.5=0.05'] });
    const sizeNear = (place) =>
      median(cornersOf(mesh).flatMap((own) => (distance(centroid(own), place) < 0.45 ? distance(own[0], own[1]) : [])));
    expect(Math.abs(sizeNear([1, 1, 0]) / 0.05 - 1)).toBeLessThan(0.15);
    expect(sizeNear([3.6, 1, 0])).toBeGreaterThan(0.3);
    expectClosed(mesh);
  });

  test.each([
    [{ sizeOn: ['floor=0.1'] }, /"floor".*bed/],
    [{ sizeOn: ['bed=-1'] }, /--size-on/],
    [{ sizeOn: ['bed'] }, /--size-on/],
    [{ sizeIn: ['0,0,1=0.1'] }, /--size-in/],
    [{ sizeIn: ['0,0,1,1=1e-7'] }, /Choose larger sizes/],
    [{ stretch: 0.5 }, /stretch/],
  ])('%j is refused', async (options, message) => {
    const cad = await channel();
    expect(() => generateMesh(cad, options)).toThrow(message);
  });
});

describe('a section', () => {
  const keyOf = ([x, y]) => `${x.toFixed(8)} ${(y + 1e-13).toFixed(8).replace('-0.00000000', '0.00000000')}`;
  const isMirrored = (mesh) => {
    const centres = cornersOf(mesh).map(centroid);
    const keys = new Set(centres.map(keyOf));
    return centres.every(([x, y]) => keys.has(keyOf([x, -y])));
  };
  const naca = (digits) => drawn(ringAround(`type = "naca", digits = "${digits}"`, 10));

  test.each([{}, { layers: 6, firstHeight: 1e-3 }, { quadrilaterals: true }, { sizeIn: ['1,-0.2,2,0.2=0.05'] }])(
    'that is symmetric gets a symmetric mesh with %j',
    async (options) => {
      const mesh = generateMesh(await naca('0012'), options);
      expect(isMirrored(mesh)).toBe(true);
      expectClosed(mesh);
    },
  );

  test('is not mirrored if it is cambered, or is refined on one side', async () => {
    expect(isMirrored(generateMesh(await naca('1412')))).toBe(false);
    expect(isMirrored(generateMesh(await naca('0012'), { sizeIn: ['1,0.1,2,0.4=0.05'] }))).toBe(false);
  });
});

describe('the cells above a stack', () => {
  const random = seededRandom(27);

  test.each(range(6))('grade from its last layer round an airfoil, case %i', async (k) => {
    const spacing = { firstHeight: 10 ** (-6 + 2 * random()), growth: 1.15 + 0.3 * random() };
    const options = { ...spacing, layers: k < 4 ? 4 + 2 * k : undefined, order: 2, threads: 1 };
    const { mesh, report } = await meshGeometry(await readCad(inProject('geometry/naca4412.dat')), options);
    expect(report).toMatchObject({ valid: true, straightened: { faces: 0 } });
    expect(report.layers.jump.median).toBeLessThan(3);
    if (!options.layers) expect(report.layers.count).toBeGreaterThan(10);
    expectClosed(mesh);
  });

  test.each(['triangle', 'quadrilateral', 'tetrahedron', 'prism', 'hexahedron'])(
    'grade to a given mesh of %s cells, and keep its volume',
    async (kind) => {
      const input = grid(kind, 3);
      // A grid of swept cells has layers already, and their number would decide the growth.
      const layers = /quad|hexa/.test(kind) ? undefined : 4;
      const spacing = { layers, firstHeight: 1e-5, growth: 1.3, walls: ['y-low'], threads: 1 };
      const { mesh, report } = await addLayers(input, spacing);
      expect(report).toMatchObject({ valid: true, layers: { firstHeight: { onTarget: 1 } } });
      expect(volumeOf(mesh)).toBeCloseTo(volumeOf(input), 10);
      expectClosed(mesh);
      // No node is over three times as high as the next below it, as far as the given cells.
      const heights = [...new Set(pointsOf(mesh).map(([, y]) => y.toPrecision(6)))].map(Number).sort((a, b) => a - b);
      const low = heights.filter((height) => height > 1e-5 && height < 0.1);
      expect(low.at(-1)).toBeGreaterThan(0.03);
      expect(Math.max(...low.slice(1).map((height, k) => height / low[k]))).toBeLessThan(3);
    },
  );
});
