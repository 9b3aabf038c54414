/** Remeshing as Gmsh and NumPy measure it, and Medit's format as MMG, meshio and Gmsh read and write it. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { check, readMesh, readMetric, remesh, writeMesh } from '../../src/index.js';
import { elevate } from '../../src/mesh/elevate.js';
import { camber } from '../support/command.js';
import { grid, pointsOf, shaken } from '../support/grids.js';
import { fitTo, sampledOn, stretched } from '../support/metrics.js';
import { peerFolder, run, volumeOf } from '../support/peers.js';
import { gmshTool, judge } from '../support/python.js';
import { seededRandom } from '../support/random.js';
import { scratchFolder } from '../support/scratch.js';

const folder = scratchFolder();

test.each([
  ['linear', 0.94, 0.3],
  ['polar-1', 0.9, 0.14],
])(
  'ten passes to the %s metric give unit edges, on the cylinder, that curve',
  (field, unit, worst) => {
    const last = JSON.parse(gmshTool('metric_bench.py', folder, field, 'camber').trimEnd().split('\n').at(-1));
    expect(last.unit).toBeGreaterThan(unit);
    expect(last.worst).toBeGreaterThan(worst);
    expect(last.off).toBeLessThan(1e-9);
    const curved = join(folder, 'curved.msh');
    const { json } = camber(['curve', last.last, '--cad', join(folder, 'cube.step'), '-o', curved, '--json']);
    expect(json).toMatchObject({ valid: true, straightened: { faces: 0 } });
    expect(judge(curved).invalid).toBe(0);
  },
  600_000,
);

/** A symmetric tensor at each vertex. In binary, each section has its code and the place of the next. */
const SOLUTIONS = {
  sol: (dimension, count, values) =>
    `MeshVersionFormatted 2\nDimension ${dimension}\nSolAtVertices\n${count}\n1 3\n${values.join(' ')}\nEnd\n`,
  solb: (dimension, count, values) =>
    Buffer.concat(
      [
        Int32Array.of(1, 2, 3, 20, dimension, 62, 40 + 8 * values.length, count, 1, 3),
        Float64Array.from(values),
        Int32Array.of(54, 0),
      ].map(({ buffer }) => Buffer.from(buffer)),
    ),
};

test.each([
  ['mmg2d_O3', 'triangle', 'mesh', 'sol'],
  ['mmg3d_O3', 'tetrahedron', 'mesh', 'sol'],
  ['mmg3d_O3', 'tetrahedron', 'meshb', 'solb'],
])(
  '%s takes our %s cells, and means the same by its .%s and .%s files',
  async (program, kind, meshExtension, solutionExtension) => {
    const mesh = grid(kind, 3);
    const axes =
      kind === 'triangle'
        ? [
            [0.6, 0.8, 0],
            [-0.8, 0.6, 0],
            [0, 0, 1],
          ]
        : [
            [0.6, 0.48, 0.64],
            [-0.8, 0.36, 0.48],
            [0, -0.8, 0.6],
          ];
    const metric = () => stretched([0.04, 0.15, 0.3], axes);
    const { values } = sampledOn(mesh, () => metric().slice(0, 3 * (mesh.dimension - 1)));
    await writeMesh(join(folder, `in.${meshExtension}`), mesh);
    const given = join(folder, `in.${solutionExtension}`);
    writeFileSync(given, SOLUTIONS[solutionExtension](mesh.dimension, mesh.nodeIds.length, values));
    expect([...(await readMetric(given)).values]).toEqual(values);
    const mmg = join(peerFolder('mmg'), 'bin', program);
    run(folder, mmg, `in.${meshExtension}`, '-sol', given, '-hgrad', '-1', '-out', `out.${meshExtension}`);
    const made = await readMesh(join(folder, `out.${meshExtension}`));
    expect(made.groups.map(({ id }) => id)).toEqual([...mesh.groups.map(({ id }) => id)]);
    // In 3D, MMG aligns the metric with the walls, so its mesh fits the one that it writes better than the one given.
    const theirs = await readMetric(join(folder, 'out.sol'));
    const vertices = new Map(pointsOf(made).map((point, vertex) => [String(point), vertex]));
    const written = (point) => {
      const first = theirs.components * vertices.get(String(point));
      return [...theirs.values.slice(first, first + theirs.components), 0, 0, 1].slice(0, 6);
    };
    for (const [tensorAt, least] of [
      [metric, 0.6],
      [written, 0.85],
    ]) {
      const { unit } = fitTo(made, tensorAt);
      expect(unit).toBeGreaterThan(least);
      const withM13ForM23 = (point) => [0, 1, 2, 4, 3, 5].map((place) => tensorAt(point)[place]);
      if (kind === 'tetrahedron') expect(fitTo(made, withM13ForM23).unit).toBeLessThan(unit - 0.05);
    }
    const again = await remesh(made, { metric: theirs, order: 1 });
    expect(again.report.metric.unitEdges).toBeGreaterThan(fitTo(made, written).unit);
    expect(volumeOf(again.mesh)).toBeCloseTo(1, 9);
  },
);

test.each([
  ['hexahedron', 1],
  ['tetrahedron', 2],
  ['triangle', 2],
])('Gmsh reads and writes %s cells of order %i as we do', async (kind, order) => {
  const mesh = shaken(elevate(grid(kind), order), 0.02, seededRandom(1));
  const gmsh = (...words) => run(folder, join(peerFolder('gmsh'), 'bin/gmsh'), ...words, '-0', '-save_all');
  await writeMesh(join(folder, 'ours.mesh'), mesh);
  await writeMesh(join(folder, 'ours.msh'), mesh);
  gmsh('ours.mesh', '-o', 'theirs.msh');
  gmsh('ours.msh', '-o', 'theirs.mesh');
  const { worst } = await check(mesh);
  for (const name of ['theirs.msh', 'theirs.mesh']) {
    const read = await readMesh(join(folder, name));
    expect(pointsOf(read), name).toHaveLength(mesh.nodeIds.length);
    expect((await check(read)).worst, name).toBeCloseTo(worst, 6);
    expect(volumeOf(read), name).toBeCloseTo(volumeOf(mesh), 9);
  }
});

// Gmsh passes over the prisms and pyramids of this format.
test.each(['mesh', 'meshb'])(
  'meshio reads and writes cells of every shape in a .%s file as we do',
  async (extension) => {
    const mesh = shaken(grid('mixed-3d'), 0.02, seededRandom(2));
    await writeMesh(join(folder, `ours.${extension}`), mesh);
    const script = `import meshio; m = meshio.read('ours.${extension}'); m.write('again.${extension}'); meshio.Mesh(m.points, m.cells).write('theirs.msh', 'gmsh22')`;
    run(folder, '/usr/bin/python3', '-c', script);
    for (const name of ['theirs.msh', `again.${extension}`]) {
      const read = await readMesh(join(folder, name));
      const [theirs, ours] = await Promise.all([read, mesh].map((own) => check(own)));
      expect(theirs, name).toMatchObject({ shapes: ours.shapes, worst: expect.closeTo(ours.worst, 6) });
    }
  },
);
