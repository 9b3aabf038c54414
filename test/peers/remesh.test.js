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
    writeFileSync(
      join(folder, 'in.sol'),
      `MeshVersionFormatted 2\nDimension ${mesh.dimension}\nSolAtVertices\n${mesh.nodeIds.length}\n1 3\n${values.join(' ')}\nEnd\n`,
    );
    run(
      folder,
      join(peerFolder('mmg'), 'bin', program),
      `in.${meshExtension}`,
      '-sol',
      'in.sol',
      '-hgrad',
      '-1',
      '-out',
      `out.${meshExtension}`,
    );
    const made = await readMesh(join(folder, `out.${meshExtension}`));
    expect(made.groups.map(({ id }) => id)).toEqual([...mesh.groups.map(({ id }) => id)]);
    expect(fitTo(made, metric).unit).toBeGreaterThan(0.6);
    const withM13ForM23 = () => [0, 1, 2, 4, 3, 5].map((place) => metric()[place]);
    if (kind === 'tetrahedron') expect(fitTo(made, withM13ForM23).unit).toBeLessThan(fitTo(made, metric).unit - 0.05);
    const again = await remesh(made, { metric: await readMetric(join(folder, `out.${solutionExtension}`)), order: 1 });
    expect(fitTo(again.mesh, metric).unit).toBeGreaterThan(0.8);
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
