import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { inProject } from '../support/command.js';
import { copyProject, install, pack, runIn } from '../support/packed.js';
import { scratchFolder } from '../support/scratch.js';

const folder = scratchFolder();
const source = join(folder, 'source');
beforeAll(() => copyProject(source));

describe.each([
  ['a tarball', () => pack(source)],
  ['a git URL', () => `git+file://${source}`],
])('installed from %s', (name, origin) => {
  const home = join(folder, name);
  beforeAll(() => install(home, origin()));

  test('the command curves a mesh, with workers and OpenCascade', () => {
    const inputs = [
      'node_modules/camber-mesh/meshes/sphere-layers.msh',
      '--cad',
      inProject('geometry/sphere-layers.step'),
    ];
    const flags = ['-o', 'out.msh', '--order', '3', '--threads', '2', '--json'];
    const report = JSON.parse(runIn(home, 'node_modules/.bin/camber', 'curve', ...inputs, ...flags));
    expect(report).toMatchObject({ order: 3, invalid: 0, undecided: 0 });
    expect(report.invalidAfterProjection).toBeGreaterThan(0);
  });

  test('it ships the licences of the libraries in its reports', () => {
    const notices = readFileSync(join(home, 'node_modules/camber-mesh/dist/THIRD-PARTY-NOTICES.txt'), 'utf8');
    expect(notices).toContain(readFileSync(inProject('node_modules/three/LICENSE'), 'utf8').trim());
  });

  test('a strict TypeScript program compiles against it, and runs', () => {
    writeFileSync(
      join(home, 'main.ts'),
      `import { type CheckReport, check, readMesh } from 'camber-mesh';
       const report: CheckReport = await check(await readMesh('node_modules/camber-mesh/meshes/plate-holes.msh'));
       console.log(report.cells);`,
    );
    runIn(
      home,
      inProject('node_modules/.bin/tsc'),
      '--strict',
      '--module',
      'nodenext',
      '--target',
      'es2023',
      'main.ts',
    );
    expect(runIn(home, process.execPath, 'main.js').trim()).toBe('114');
  });
});
