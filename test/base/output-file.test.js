import {
  chmodSync,
  closeSync,
  lstatSync,
  mkdtempSync,
  openSync,
  readdirSync,
  readFileSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { writeOutput } from '../../src/base/output-file.js';
import { Spool } from '../../src/base/spool.js';
import { seededRandom } from '../support/random.js';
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

test('a large file is whole, from chunks of any size that overwrite each other', async () => {
  const next = seededRandom(7);
  const bytes = new Uint8Array(new Int32Array(6 << 20).map((_, k) => k).buffer);
  function* chunks() {
    const buffer = new Uint8Array(9 << 20);
    // These end on the rim of a buffer, are empty, and span three.
    const sizes = [4 << 20, 0, 1, 9 << 20];
    for (let done = 0; done < bytes.length; ) {
      const part = bytes.subarray(done, done + (sizes.shift() ?? Math.floor(2 ** (21 * next()))));
      buffer.set(part);
      done += part.length;
      yield buffer.subarray(0, part.length);
    }
  }
  const path = oldOutput();
  await writeOutput(path, chunks());
  expect(readFileSync(path).equals(bytes)).toBe(true);
});

test.each([10, 13 << 20])('a write of %i bytes that fails in the background is an error', async (size) => {
  const file = openSync(oldOutput(), 'r');
  const spool = new Spool(file);
  await expect(spool.add(new Uint8Array(size)).then(() => spool.finish())).rejects.toThrow(/EBADF|EPERM/);
  await spool.settle();
  closeSync(file);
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
