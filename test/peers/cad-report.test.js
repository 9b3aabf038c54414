/** The report of `inspect`, in Chromium. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { browserForTests } from '../support/browser.js';
import { fileIn } from '../support/cases.js';
import { camber, inProject } from '../support/command.js';
import { scratchFolder } from '../support/scratch.js';

const [folder, open] = [scratchFolder(), browserForTests()];

test('a click gives the number of a face, and hiding shows those behind', async () => {
  const text = readFileSync(inProject('test/fixtures/named/cooler.step'), 'utf8').replaceAll(
    'Coolant',
    '</script><i>oil',
  );
  const path = join(folder, 'cooler.html');
  expect(camber(['inspect', fileIn(folder, 'cooler.step', text), '--report', path]).status).toBe(0);
  const { page, faults } = await open(path);
  const [canvas, picked] = [page.locator('#view canvas'), page.locator('#picked')];
  // The middle of the view looks down through the lid, beside the disc, and on through the channel.
  await canvas.click();
  expect(await picked.textContent()).toMatch(/^Face (4|6)\. To name it: --group NAME=\d/);
  await picked.getByText('Hide').click();
  await canvas.click();
  expect(await picked.textContent()).toMatch(/^Face (3|5)\b/);
  await page.locator('#faces button').nth(18).click();
  expect(await picked.textContent()).toContain('Face 19 (bleed outlet)');
  await page.getByLabel('</script><i>oil').uncheck();
  expect([await page.locator('i').count(), faults]).toEqual([0, []]);
});
