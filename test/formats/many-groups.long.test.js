/** A writer's work is counted in looks at the groups and entities, which a clock could not tell as surely. */
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { range } from '../../src/base/arrays.js';
import { readMesh, writeMesh } from '../../src/index.js';
import { grid } from '../support/grids.js';
import { scratchFolder } from '../support/scratch.js';

const folder = scratchFolder();

/** Each element is in a group of its own. */
function grains(count, onLook) {
  const [mesh, entities, groups] = [grid('hexahedron', count), [], []];
  const watched = (value) => new Proxy(value, { get: (target, key) => onLook() ?? target[key] });
  const blocks = mesh.blocks.map((block, b) => {
    const entity = range(block.ids.length).map(() => {
      const id = groups.length + 1;
      groups.push(watched({ dimension: 3 - b, id, name: `grain${id}` }));
      return entities.push(watched({ dimension: 3 - b, id, groups: [id] })) - 1;
    });
    return { ...block, entity: Int32Array.from(entity) };
  });
  return { ...mesh, blocks, entities, groups };
}

test.each(['msh', 'inp', 'su2', 'cgns', 'exo', 'h5'])(
  'writing .%s looks at each group a few times',
  async (extension) => {
    const path = join(folder, `grains.${extension}`);
    const looksForEach = async (count) => {
      let looks = 0;
      const mesh = grains(count, () => void looks++);
      await writeMesh(path, mesh, { threads: 1 });
      return looks / mesh.groups.length;
    };
    expect(await looksForEach(6)).toBeLessThan(1.5 * (await looksForEach(2)));
    expect((await readMesh(path)).groups).toHaveLength(8 + 24);
  },
);

test('writing .vtu takes no large buffer for each group', async () => {
  const [allocate, sizes] = [Buffer.allocUnsafe, []];
  Buffer.allocUnsafe = (size) => sizes.push(size) && allocate(size);
  const mesh = grains(6, () => undefined);
  await writeMesh(join(folder, 'grains.vtu'), mesh, { threads: 1 }).finally(() => {
    Buffer.allocUnsafe = allocate;
  });
  expect(sizes.reduce((a, b) => a + b) / mesh.groups.length).toBeLessThan(1e4);
});
