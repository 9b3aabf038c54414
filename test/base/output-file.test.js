import { chmodSync, lstatSync, mkdtempSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { writeOutput } from '../../src/base/output-file.js';
import { scratchFolder } from '../support/scratch.js';

const folder = scratchFolder();

function oldOutput() {
  const path = join(mkdtempSync(join(folder, 'case-')), 'out.msh');
  writeFileSync(path, 'old');
  return path;
}

function* failing(error) {
  yield 'new';
  throw error;
}

test.each([
  [new Error('the writer broke'), /^the writer broke$/],
  [Object.assign(new Error(), { code: 'ENOSPC', syscall: 'write' }), /out\.msh: cannot write: the disk is full/],
])('a failed write leaves the old output and no temporary file (%#)', async (error, message) => {
  const path = oldOutput();
  await expect(writeOutput(path, failing(error))).rejects.toThrow(message);
  expect(readFileSync(path, 'utf8')).toBe('old');
  expect(readdirSync(dirname(path))).toEqual(['out.msh']);
});

test('two writes at once leave one of them whole', async () => {
  const path = oldOutput();
  await Promise.all([writeOutput(path, ['a', 'a', 'a']), writeOutput(path, ['b', 'b'])]);
  expect(readFileSync(path, 'utf8')).toMatch(/^(aaa|bb)$/);
});

test('a private file stays private', async () => {
  const path = oldOutput();
  chmodSync(path, 0o600);
  const { mode } = lstatSync(path);
  await writeOutput(path, ['new']);
  expect(lstatSync(path).mode).toBe(mode);
});

test('a name of 250 bytes can be written', async () => {
  const path = join(folder, `${'翼'.repeat(82)}.msh`);
  await writeOutput(path, ['new']);
  expect(readFileSync(path, 'utf8')).toBe('new');
});

test('a symbolic link is written through', async () => {
  const path = oldOutput();
  symlinkSync(path, `${path}.link`);
  await writeOutput(`${path}.link`, ['new']);
  expect([readFileSync(path, 'utf8'), lstatSync(`${path}.link`).isSymbolicLink()]).toEqual(['new', true]);
});
