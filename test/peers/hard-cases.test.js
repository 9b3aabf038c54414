import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { check, readCad, readMesh } from '../../src/index.js';
import { camber } from '../support/command.js';
import { askPython, gmshTool, judge } from '../support/python.js';
import { scratchFolder } from '../support/scratch.js';

const folder = scratchFolder();
const ALSO_AT_ORDER_3 = ['sharp-edge', 'narrow-gap', 'tangent-discs', 'thin-dome'];
const NAMES = [
  ...ALSO_AT_ORDER_3,
  'thin-ring',
  'blunt-edge',
  'concave-corners',
  'small-fillets',
  'ball-in-socket',
  'concave-junction',
  'cone-apex',
  'tangent-pipes',
  'twisted-blade',
  'hexahedral-bend',
  'hexahedral-layers',
  'touching-parts',
  'overlapping-parts',
  'upright-sliver',
];

beforeAll(async () => {
  gmshTool('hard_cases.py', folder, ...NAMES);
  // One start of OpenCascade fills the cache for all.
  await readCad(readdirSync(folder).flatMap((file) => (file.endsWith('.step') ? [join(folder, file)] : [])));
});

test.each([...NAMES.map((name) => [name, 2]), ...ALSO_AT_ORDER_3.map((name) => [name, 3])])(
  '%s at order %i is valid, with each node on the CAD entity that Gmsh meshed',
  async (name, order) => {
    const [linear, peer, cad, curved] = ['msh', 'peer.msh', 'step', `${order}.msh`].map((end) =>
      join(folder, `${name}.${end}`),
    );
    const given = name === 'overlapping-parts' ? join(folder, `${name}.parts.step`) : cad;
    const { status, json } = camber(['curve', linear, '--cad', given, '--order', `${order}`, '-o', curved, '--json']);
    expect([status, json.input.invalid, json.straightened.faces, json.cad.notOnCad]).toEqual([0, 0, 0, []]);

    const verdict = judge(curved, '--linear', linear, '--cad', cad, '--sample', '40');
    expect(verdict.faults).toEqual([]);
    // No cell is nearly invalid unless a straight one was, and the gap shrinks between the nodes too.
    expect(verdict.worst).toBeGreaterThan(0.1 * (await check(await readMesh(linear), { threads: 1 })).worst);
    expect(verdict.gapGain).toBeGreaterThan(8);

    const { measured, strays } = askPython('own_entities.py', { peer, curved, cad });
    expect(measured).toBeGreaterThanOrEqual(json.cad.faces);
    expect(strays).toEqual([]);
  },
);
