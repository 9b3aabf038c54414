import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { inflateSync } from 'node:zlib';
import { afterAll, expect, test } from 'vitest';
import { readMesh } from '../../src/formats/mesh-files.js';
import { withPool } from '../../src/parallel/pool.js';
import { drawingOf } from '../../src/report/html/mesh-drawing.js';
import { browserForTests } from '../support/browser.js';
import { camber, inProject } from '../support/command.js';

const open = browserForTests();
const folder = mkdtempSync(join(tmpdir(), 'camber-report-'));
afterAll(() => rmSync(folder, { recursive: true }));

function reported(command, name, text) {
  const [mesh, path] = [join(folder, `${name}.msh`), join(folder, `${name}.html`)];
  writeFileSync(mesh, text);
  return { path, ...camber([command, mesh, '--report', path, '--json', '--threads', '1']) };
}

/** Quadratic cells on an arc of 0.3 radians, 10,000 times as long as high and far from the origin. The last is folded. */
function thinLayers() {
  const lattice = [
    [0, 0],
    [2, 0],
    [2, 2],
    [0, 2],
    [1, 0],
    [2, 1],
    [1, 2],
    [0, 1],
    [1, 1],
  ];
  const nodes = [0, 1].flatMap((cell) =>
    lattice.map(([i, j], k) => {
      const [angle, radius] = [0.15 * (1 - i), 1 + 3e-5 * (cell + (cell === 1 && k === 6 ? -0.5 : j / 2))];
      return `${9 * cell + k + 1} ${5000 - radius * Math.sin(angle)} ${5000 + radius * Math.cos(angle)} 0`;
    }),
  );
  const cells = [0, 1].map((cell) => `${71 + cell} 10 2 1 1 ${lattice.map((_, k) => 9 * cell + k + 1).join(' ')}`);
  return [
    '$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n18',
    ...nodes,
    '$EndNodes\n$Elements\n2',
    ...cells,
    '$EndElements\n',
  ].join('\n');
}

/** The shares of a canvas that are painted at all and in the orange of invalid cells, its green pixels, and a hash of its pixels. */
const look = (page, id = 'view') =>
  page.evaluate(async (id) => {
    await new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)));
    const source = document.querySelector(`#${id} canvas`);
    const context = new OffscreenCanvas(source.width, source.height).getContext('2d');
    context.drawImage(source, 0, 0);
    const { data } = context.getImageData(0, 0, source.width, source.height);
    let [painted, orange, green, hash] = [0, 0, 0, 0];
    for (let k = 0; k < data.length; k += 4) {
      if (data[k + 3] > 0 && data[k + 2] < 240) painted++;
      if (data[k] > 200 && data[k + 1] > 60 && data[k + 2] < 40) orange++;
      if (data[k + 1] > data[k] + 60 && data[k + 1] > data[k + 2] + 30) green++;
      hash = (Math.imul(hash, 31) + data[k] + data[k + 2]) | 0;
    }
    return { painted: (4 * painted) / data.length, orange: (4 * orange) / data.length, green, hash };
  }, id);

const press = (page, name) => page.getByRole('button', { name, exact: true }).click();

async function withoutWebgl(page) {
  await page.addInitScript(() => {
    const { getContext } = HTMLCanvasElement.prototype;
    HTMLCanvasElement.prototype.getContext = function (kind, ...rest) {
      return kind.startsWith('webgl') ? null : getContext.call(this, kind, ...rest);
    };
  });
  await page.reload();
}

test.each([true, false])('thin cells can be made out (WebGL: %s)', async (webgl) => {
  const { path, status, json } = reported('check', 'thin', thinLayers());
  expect([status, json.invalid]).toEqual([1, 1]);
  const { page, faults } = await open(path);
  if (!webgl) await withoutWebgl(page);
  await page.waitForSelector('#status');
  expect(await page.textContent('h1.bad')).toBe('INVALID: of 2 cells, 1 is invalid.');
  const { y, height } = await page.locator('#view canvas').boundingBox();
  expect(y + height).toBeLessThan(800);
  expect(await page.getByRole('button', { name: 'Distance' }).count()).toBe(0);
  expect((await look(page, 'close-up')).orange).toBeGreaterThan(0.03);

  await press(page, '71');
  const closeUp = await look(page, 'close-up');
  expect(closeUp.painted).toBeGreaterThan(0.15);
  expect(closeUp.orange).toBe(0);
  expect(await page.textContent('#close-up figcaption')).toMatch(/Cell 71, .* 3,000 times as thick/);
  expect(faults).toEqual([]);
  await page.close();
});

test.each([true, false])(
  'every control of a 3D report changes the view, and names stay text (WebGL: %s)',
  async (webgl) => {
    const name = '</script><b>';
    const text = readFileSync(inProject('meshes/sphere-layers.msh'), 'utf8').replace('"wall"', `"${name}"`);
    const { path, json } = reported('curve', 'sphere', text);
    const { page, faults } = await open(path);
    if (!webgl) await withoutWebgl(page);
    expect(await page.textContent('h1.good')).toContain('all 3,011 cells');
    expect(await page.locator('b').count()).toBe(0);
    expect(await page.locator('td', { hasText: name }).count()).toBe(1);
    expect(await page.locator('[data-cell]').allTextContents()).toEqual(json.worstCells.map(({ id }) => String(id)));
    expect(await page.textContent('#status')).toBe('96 faces at order 2');
    expect(await page.locator('#left-out').count()).toBe(0);

    const drag = async () => {
      await page.hover('#view canvas');
      await page.mouse.down();
      await page.hover('#view canvas', { position: { x: 300, y: 250 } });
      await page.mouse.up();
    };
    const actions = [
      ...['Before', 'After', 'Distance', 'Quality', 'Zoom out'].map((button) => () => press(page, button)),
      drag,
      () => page.mouse.wheel(0, -200).then(() => page.waitForTimeout(300)),
      () => page.press('#view canvas', 'Shift+ArrowLeft'),
      () => page.getByLabel('farfield').check(),
      ...['Cutting plane', 'x'].map((button) => () => press(page, button)),
      () => page.getByRole('slider').press('End'),
      ...[String(json.worstCells[1].id), 'Bad cells'].map((button) => () => press(page, button)),
    ];
    let last = await look(page);
    for (const [k, act] of actions.entries()) {
      await act();
      const now = await look(page);
      expect(now.hash, `action ${k}`).not.toBe(last.hash);
      expect(now.painted, `action ${k}`).toBeGreaterThan(0.01);
      last = now;
    }
    await page.getByRole('slider').fill('0.8');
    const upTo = json.histogram.slice(0, 9).reduce((total, count) => total + count);
    expect(await page.textContent('#status')).toBe(`${upTo} cells at order 2`);

    const [download] = await Promise.all([page.waitForEvent('download'), press(page, 'Save CSV')]);
    const rows = readFileSync(await download.path(), 'utf8')
      .trim()
      .split('\n')
      .slice(1);
    expect(rows.map((row) => Number(row.split(',')[2]))).toEqual(json.histogram);
    expect(faults).toEqual([]);
    await page.close();
  },
);

test.each([true, false])('a 2D wall is coloured by its distance from the CAD (WebGL: %s)', async (webgl) => {
  const [path, cad] = [join(folder, 'distance.html'), inProject('geometry/cylinder-layers.step')];
  const files = [inProject('meshes/cylinder-layers.msh'), '--cad', cad, '-o', join(folder, 'distance.msh')];
  camber(['curve', ...files, '--report', path, '--threads', '1']);
  const { page, faults } = await open(path);
  if (!webgl) await withoutWebgl(page);
  await press(page, 'Distance');
  expect(await page.textContent('.legend')).toBe('distance ≤ 1e-60.1, logarithmic');
  // The curved wall lies in the green middle of the scale, and the straight one at its dark end.
  expect((await look(page)).green).toBeGreaterThan(5000);
  await press(page, 'Before');
  expect((await look(page)).green).toBe(0);
  expect(faults).toEqual([]);
  await page.close();
});

test.each(['sphere-layers', 'naca-layers'])(
  'of %s, too large to fit, the listed cells stay and the rest is owned up to',
  async (name) => {
    const mesh = await readMesh(inProject(`meshes/${name}.msh`));
    const [listed, bytes] = [mesh.blocks[0].ids[5], 12_000];
    const { drawing, leftOut } = await withPool({ threads: 1 }, (pool) =>
      drawingOf([{ name, mesh }], [listed], pool, bytes),
    );
    const idsOf = ({ ids }) => {
      const planes = inflateSync(Buffer.from(ids, 'base64'));
      return [
        ...new Float64Array(Uint8Array.from(planes, (_, k) => planes[((k % 8) * planes.length) / 8 + (k >> 3)]).buffer),
      ];
    };
    const kept = drawing.batches.filter(({ group }) => group < 0).flatMap(idsOf);
    expect(kept).toContain(listed);
    expect(JSON.stringify(drawing).length).toBeLessThan(bytes + 2000);
    const [missing, all] = leftOut[0].match(/\d[\d,]*/g).map((count) => Number(count.replaceAll(',', '')));
    expect(all - missing).toBe(kept.length);
  },
);

test('a report never replaces the input or the curved mesh', () => {
  const [input, output] = [join(folder, 'kept.msh'), join(folder, 'out.msh')];
  writeFileSync(input, thinLayers());
  expect(camber(['check', input, '--report', input]).status).toBe(2);
  expect(camber(['curve', input, '-o', output, '--report', output]).status).toBe(2);
  expect([readFileSync(input, 'utf8'), existsSync(output)]).toEqual([thinLayers(), false]);
});
