import { execFileSync } from 'node:child_process';
import { appendFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readMesh, writeMesh } from '../../src/formats/mesh-files.js';
import { elevate } from '../../src/mesh/elevate.js';
import { refine } from '../../src/meshing/refine/refine.js';
import { inProject } from '../support/command.js';
import { grid, mapped } from '../support/grids.js';
import { scratchFolder } from '../support/scratch.js';

const folder = scratchFolder();
const path = join(folder, 'job.inp');
const CCX = join(process.env.PEERS ?? inProject('.peers'), 'mfem', 'bin', 'ccx');

/** A unit pressure on a body that slides on three planes. Its energy is 1 / 2E for each unit of volume. */
const analysis = (dimension) => `*MATERIAL, NAME=M
*ELASTIC
1000, 0.3
*SOLID SECTION, ELSET=domain, MATERIAL=M
${dimension === 2 ? '1.\n' : ''}*BOUNDARY
x-low, 1, 1
y-low, 2, 2
${dimension === 3 ? 'z-low, 3, 3\n' : ''}*STEP
*STATIC
*DSLOAD
x-high, P, 1
*EL PRINT, ELSET=domain, TOTALS=ONLY
EVOL, ELSE
*END STEP
`;

function run() {
  expect(execFileSync(CCX, ['job'], { cwd: folder, encoding: 'utf8', timeout: 60_000 })).not.toContain('*ERROR');
  const text = readFileSync(join(folder, 'job.dat'), 'utf8');
  const total = (what) => Number(new RegExp(`total ${what}.*\\s+(\\S+)`).exec(text)[1]);
  return { volume: total('volume'), energy: total('internal energy') };
}

async function writeJob(mesh) {
  await writeMesh(path, mesh, { for: 'calculix' });
  appendFileSync(path, analysis(mesh.dimension));
}

const KINDS = ['mixed-2d', 'tetrahedron', 'prism', 'hexahedron'];

test.each(KINDS)('CalculiX finds the volume under a parabola, on %s layers', async (kind) => {
  const layers = mapped(grid(kind, 4), ([x, y, z]) => [x, y * y, z]);
  await writeJob(mapped(elevate(layers, 2), ([x, y, z]) => [x, y + 0.3 * x * x, z]));
  expect(run().volume).toBeCloseTo(1, 5);
  await writeJob(mapped(elevate(layers, 2), ([x, y, z]) => [x, y + (y === 1 ? 0.3 * x * (1 - x) : 0), z]));
  expect(run().volume).toBeCloseTo(1.05, 5);
});

test.each(KINDS)('a %s deck passes the patch test, also when raised to order 2 or refined', async (kind) => {
  await writeJob(grid(kind));
  const exact = { volume: expect.closeTo(1, 5), energy: expect.closeTo(1 / 2000, 8) };
  expect(run()).toEqual(exact);
  const mesh = await readMesh(path);
  for (const changed of [elevate(mesh, 2), (await refine(mesh, { order: 2 })).mesh]) {
    await writeMesh(path, changed);
    expect(run()).toEqual(exact);
  }
});
