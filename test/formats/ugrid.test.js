import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readUgrid } from '../../src/formats/ugrid/read.js';
import { joinBytes } from '../support/bytes.js';
import { scratchFolder } from '../support/scratch.js';
import {
  expectValid,
  fuzz,
  POINTS,
  packed,
  reading,
  rolesOf,
  SOLIDS,
  solidsIn,
  summary,
} from '../support/small-files.js';

const folder = scratchFolder();
const COUNTS = [12, 1, 1, 1, 1, 1, 1];
const INTEGERS = [
  [5, 10, 6],
  [1, 2, 3, 4],
  [2, 1],
  SOLIDS.tetrahedron,
  [6, 5, 9, 7, 8],
  SOLIDS.prism,
  SOLIDS.hexahedron,
];

function grid(flavour) {
  if (!flavour) return [COUNTS, ...POINTS, ...INTEGERS].map((row) => row.join(' ')).join('\n');
  const little = flavour.includes('l');
  const integers = (values) => packed(values, 'Int32', little);
  const reals = packed(POINTS.flat(), flavour.includes('8') ? 'Float64' : 'Float32', little);
  const records = [integers(COUNTS), joinBytes([reals, integers(INTEGERS.flat())])];
  const marked = (bytes) => [integers([bytes.length]), bytes, integers([bytes.length])];
  return joinBytes(flavour.includes('r') ? records.flatMap(marked) : records);
}

test.each(['', ...'.b8 .lb8 .b4 .lb4 .r8 .lr8 .r4 .lr4'.split(' ')])('reads "%s" with its names', async (flavour) => {
  writeFileSync(join(folder, 'a.mapbc'), '2 patches\r\n1 4000 main wing\r\n2 5000 far\r\n');
  const { mesh, notes } = await reading(readUgrid, join(folder, `a${flavour}.ugrid`), grid(flavour));
  expect(summary(mesh)).toEqual([...solidsIn(), 'quadrilateral 1,2,3,4 main wing', 'triangle 5,6,10 far'].sort());
  expect(notes).not.toMatch(/turned|left out/);
  await expectValid(mesh);
});

test('joins the patches of one family', async () => {
  writeFileSync(join(folder, 'b.mapbc'), '#Patch BC Family surf surfIDs Family\n1 4 4 0 0 wing\n2 4 4 0 0 wing\n');
  const { mesh } = await reading(readUgrid, join(folder, 'b.ugrid'), grid(''));
  expect(mesh.groups).toEqual([{ dimension: 2, id: 1, name: 'wing' }]);
});

test('reads the edges of a 2D grid', async () => {
  const { mesh } = await reading(readUgrid, 'c.ugrid', '3 1 0 0 0 0 0\n0 0 0\n1 0 0\n0 1 0\n1 2 3\n1\n1\n1 2 5\n');
  expect(summary(mesh)).toEqual(['line 1,2 5', 'triangle 1,2,3 1']);
});

test.each(['', '.b8', '.lr8'])('refuses the wrong flavour "%s"', (flavour) =>
  expect(reading(readUgrid, `c${flavour}.ugrid`, grid('.lb8'))).rejects.toThrow(/its name must tell/),
);

test.each(['', '.lb8', '.r4'])('survives damage to "%s"', (flavour) =>
  fuzz(readUgrid, `c${flavour}.ugrid`, grid(flavour)),
);

test("the conditions give the groups' roles", async () => {
  writeFileSync(join(folder, 'd.mapbc'), '2\n1 4000 far\n2 6662 wall\n');
  expect(rolesOf((await reading(readUgrid, join(folder, 'd.ugrid'), grid(''))).mesh)).toEqual({
    far: 'wall',
    wall: 'symmetry',
  });
});
