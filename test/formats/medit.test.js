/** Medit's meshes and solutions, and metrics in VTU files. */
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { range } from '../../src/base/arrays.js';
import { CamberError } from '../../src/base/errors.js';
import { check, readMesh, readMetric, writeMesh } from '../../src/index.js';
import { elevate } from '../../src/mesh/elevate.js';
import { tensorsAtVertices } from '../../src/mesh/metric/metric.js';
import { elementsOf } from '../support/cells.js';
import { grid, pointsOf, shaken } from '../support/grids.js';
import { pick, seededRandom } from '../support/random.js';
import { scratchFolder } from '../support/scratch.js';

const folder = scratchFolder();
function saved(name, content) {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}
const summaryOf = (mesh) => ({
  groups: mesh.groups,
  elements: elementsOf(mesh).map(({ shape, points, groups }) => ({ shape, points, groups })),
});

describe.each(['mesh', 'meshb'])('a .%s file', (extension) => {
  const path = join(folder, `a.${extension}`);

  test.each([
    ['mixed-2d', 1],
    ['mixed-2d', 2],
    ['mixed-3d', 1],
    ['tetrahedron', 2],
  ])('of %s cells at order %i comes back with its groups and their names', async (kind, order) => {
    const mesh = shaken(elevate(grid(kind), order), 0.003, seededRandom(order));
    mesh.groups[0].name = 'Einlaß "1" # links';
    mesh.entities[1].groups.push(3);
    await writeMesh(path, mesh);
    expect(summaryOf(await readMesh(path))).toEqual(summaryOf(mesh));
  });

  test('is refused for cells whose node order the format leaves open', () =>
    expect(writeMesh(path, elevate(grid('prism'), 2))).rejects.toThrow(
      /no fixed node order for prisms of order 2.*--order 1/,
    ));

  test('with damaged bytes is refused, or else can be checked', async () => {
    await writeMesh(path, grid('mixed-3d'));
    const [clean, random] = [readFileSync(path), seededRandom(5)];
    let refused = 0;
    for (const _ of range(100)) {
      const bytes = Buffer.from(clean);
      bytes[Math.floor(random() * bytes.length)] = pick([0, 32, 45, 48, 49, 57, 127, 255], random);
      const checked = await readMesh(saved(`damaged.${extension}`, bytes))
        .then((mesh) => check(mesh, { threads: 1 }))
        .catch((error) => error);
      if (checked instanceof CamberError) refused++;
      else expect(checked).toHaveProperty('valid');
    }
    expect(refused).toBeGreaterThan(20);
  });

  test('that is cut short anywhere is refused, or gets a note, unless no element is lost', async () => {
    await writeMesh(path, grid('triangle', 1));
    const bytes = readFileSync(path);
    for (const length of range(bytes.length)) {
      const notes = [];
      const read = await readMesh(saved(`cut.${extension}`, bytes.subarray(0, length)), {
        onNote: (note) => notes.push(note),
      }).catch((error) => error);
      if (read instanceof CamberError || /may have been cut short/.test(notes.join())) continue;
      expect(elementsOf(read), `${length}`).toHaveLength(6);
    }
  });
});

const SQUARE = `# by hand
MeshVersionFormatted 1
Dimension
2
Vertices 4
0 0 7  1 0 7
1 1 7 # a corner
0 1 7
Corners 2 1 2
Normals
1
0.0 1.0
Edges 2
1 2 5
2 3 0
Triangles 2
1 2 3 0
1 3 4 12
End`;

test('references become groups, and other sections are passed over', async () => {
  const mesh = await readMesh(saved('square.mesh', SQUARE.replaceAll('\n', '\r\n')));
  expect(
    elementsOf(mesh)
      .map(({ shape, groups }) => `${shape} ${groups}`)
      .sort(),
  ).toEqual(['line ', 'line 5', 'triangle ', 'triangle 12']);
  expect((await check(mesh)).valid).toBe(true);
});

test.each([
  ['Triangles 2', 'Triangles 1', /line 18: expected a keyword, found "1".*count/],
  ['1 3 4 12', '1 3 5 12', /refers to node 5/],
  ['Normals', 'HexahedraQ2', /in HexahedraQ2.*Export the mesh as \.msh/],
  ['MeshVersionFormatted 1', 'MFEM mesh v1.0', /MeshVersionFormatted.*MFEM's own/],
])('"%s" as "%s" is refused', (old, damaged, words) =>
  expect(
    readMesh(
      saved('bad.mesh', SQUARE.replace('# by hand\n', damaged.includes('MFEM') ? '' : '\n').replace(old, damaged)),
    ),
  ).rejects.toThrow(words),
);

const solution = (dimension, head, values) =>
  `MeshVersionFormatted 2\nDimension ${dimension}\nSolAtVertices\n${head}\n${values}\nEnd\n`;

test.each([
  [solution(3, '2\n1 1', '0.5 2'), 1, [0.5, 2]],
  [solution(2, '1\n1 3', '4 1 9'), 3, [4, 1, 9]],
  [solution(3, '1 1 3', '1 2 3 4 5 6'), 6, [1, 2, 3, 4, 5, 6]],
  [solution(2, '1\n3 1 2 3', '7 8 8 4 1 9'), 3, [4, 1, 9]],
])('the solution %j gives a metric', async (text, components, values) => {
  const metric = await readMetric(saved('a.sol', text));
  expect([metric.components, [...metric.values]]).toEqual([components, values]);
});

test.each([1, 2, 3, 4].flatMap((version) => [true, false].map((isLittle) => [version, isLittle])))(
  'a binary solution of version %i is read, little-endian: %s',
  async (version, isLittle) => {
    const view = new DataView(new ArrayBuffer(100));
    let at = 0;
    const put = (bytes, value, isReal) => {
      view[isReal ? `setFloat${8 * bytes}` : bytes === 8 ? 'setBigInt64' : 'setInt32'](
        at,
        isReal || bytes === 4 ? value : BigInt(value),
        isLittle,
      );
      at += bytes;
    };
    const [real, place, count] = [1, 2, 3].map((last) => (version > last ? 8 : 4));
    for (const value of [1, version, 3]) put(4, value);
    put(place, at + place + 4);
    for (const value of [3, 62]) put(4, value);
    put(place, at + place + count + 8 + 2 * real);
    put(count, 2);
    for (const value of [1, 1]) put(4, value);
    for (const value of [0.25, 3]) put(real, value, true);
    put(4, 54);
    expect([...(await readMetric(saved('a.solb', Buffer.from(view.buffer, 0, at)))).values]).toEqual([0.25, 3]);
  },
);

test.each([
  [solution(3, '3\n1 1', '0.5 2'), /line 7.*found "End", at value 3 of the 3 announced/],
  [solution(3, '1\n1 1', '0.5 2'), /expected a keyword, found "2"/],
  [solution(3, '2\n1 1', '0.5 nan'), /found "nan", at value 2/],
  [solution(3, '1\n1 2', '1 2 3'), /types 2.*type 1, a size, or of type 3/],
  ['MeshVersionFormatted 2\nDimension 3\nSolAtTetrahedra\n1\n1 1\n2\nEnd', /no SolAtVertices/],
])('the solution %j is refused', (text, words) => expect(readMetric(saved('bad.sol', text))).rejects.toThrow(words));

describe('a point field of a VTU file', () => {
  const mesh = grid('tetrahedron', 1);
  const tensorAt = ([x]) => [9 + x, 1, 8, 2, 3, 7];
  const array = (name, rows) =>
    `<DataArray type="Float64" Name="${name}" NumberOfComponents="${rows[0].length}" format="ascii">${rows.flat().join(' ')}</DataArray>`;
  /** Its points are in another order than the mesh's. */
  const vtu = (fields, points = pointsOf(mesh).reverse()) =>
    saved(
      'a.vtu',
      `<VTKFile type="UnstructuredGrid"><UnstructuredGrid><Piece NumberOfPoints="${points.length}" NumberOfCells="0">
      <PointData>${Object.entries(fields)
        .map(([name, at]) => array(name, points.map(at)))
        .join('')}</PointData>
      <Points>${array('Points', points)}</Points></Piece></UnstructuredGrid></VTKFile>`,
    );
  const inOrder = (places) => (point) => places.map((place) => tensorAt(point)[place]);
  const tensorsOf = async (path, options) => [...tensorsAtVertices(mesh, await readMetric(path, options))];

  test.each([
    ["VTK's six", [0, 2, 5, 1, 4, 3]],
    ["Medit's six", [0, 1, 2, 3, 4, 5]],
    ['all nine', [0, 1, 3, 1, 2, 4, 3, 4, 5]],
  ])('may have %s components', async (_, places) => {
    expect(await tensorsOf(vtu({ pressure: () => [1], Metric: inOrder(places) }))).toEqual(
      pointsOf(mesh).flatMap(tensorAt),
    );
  });

  test('is chosen by name if there are several', async () => {
    const path = vtu({ a: () => [0.5], b: () => [0.25] });
    expect((await tensorsOf(path, { field: 'b' }))[0]).toBe(16);
    await expect(readMetric(path)).rejects.toThrow('Give --metric-field with one of "a", "b"');
  });

  test('must be symmetric, and have a point at each vertex', async () => {
    await expect(tensorsOf(vtu({ m: inOrder([0, 1, 3, 4, 2, 4, 3, 4, 5]) }))).rejects.toThrow(/not symmetric/);
    await expect(tensorsOf(vtu({ m: () => [1] }, pointsOf(mesh).slice(1)))).rejects.toThrow(
      /7 points, and the mesh 8 vertices.*vertex 1, \(0, 0, 0\)/,
    );
  });
});

test("a solution goes by the order of the vertices' numbers, and a Medit file keeps that order", async () => {
  const mesh = { ...grid('triangle', 1), nodeIds: Float64Array.of(40, 7, 12, 9) };
  const metric = { components: 1, values: [1, 0.5, 0.25, 0.125] };
  const sizesOf = (own) =>
    pointsOf(own)
      .map((point, node) => `${point} ${tensorsAtVertices(own, metric)[6 * node]}`)
      .sort();
  expect(range(4).map((node) => tensorsAtVertices(mesh, metric)[6 * node])).toEqual([64, 1, 16, 4]);
  await writeMesh(join(folder, 'order.mesh'), mesh);
  expect(sizesOf(await readMesh(join(folder, 'order.mesh')))).toEqual(sizesOf(mesh));
});
