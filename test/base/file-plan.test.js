import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { join } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { FilePlan } from '../../src/base/file-plan.js';
import { scratchFolder } from '../support/scratch.js';

const root = scratchFolder();

/** A folder with the file in.msh, the folder sub/deep, and links to them and to a file that does not exist. */
function place() {
  const folder = fs.mkdtempSync(join(root, 'case-'));
  const at = (name) => `${folder}/${name}`;
  fs.writeFileSync(at('in.msh'), 'mesh');
  fs.mkdirSync(at('sub/deep'), { recursive: true });
  fs.linkSync(at('in.msh'), at('hard.msh'));
  for (const [link, target] of Object.entries({ 'soft.msh': 'in.msh', door: 'sub/deep', dangling: 'new.vtu' }))
    fs.symlinkSync(target, at(link));
  return at;
}

function replacing(name, replacement) {
  const real = fs[name];
  vi.spyOn(fs, name).mockImplementation((...given) => replacement(real, ...given));
  syncBuiltinESMExports();
}
afterEach(() => {
  vi.restoreAllMocks();
  syncBuiltinESMExports();
});

test.each(['in.msh', './in.msh', 'sub/../in.msh', 'door/../../in.msh', 'hard.msh', 'soft.msh'])(
  'the input is refused as %s, whichever is known first',
  (name) => {
    const [at, early, late] = [place(), new FilePlan(), new FilePlan()];
    early.reads(at('in.msh'));
    expect(() => early.writes(at(name), 'the mesh')).toThrow(/this is the input/);
    late.writes(at(name), 'the mesh');
    expect(() => late.reads(at('in.msh'))).toThrow(/this is the input/);
  },
);

test.each([
  ['new.vtu', './new.vtu'],
  ['new.vtu', 'dangling'],
  ['sub/deep/a.vtu', 'door/a.vtu'],
  ['sub/a.vtu', 'door/../a.vtu'],
  ['in.msh', 'hard.msh'],
])('%s and %s are one output, and planning leaves nothing behind', (first, second) => {
  const [at, plan] = [place(), new FilePlan()];
  const before = fs.readdirSync(at(''), { recursive: true });
  plan.writes(at(first), 'the fields');
  plan.writes(at('other.vtu'), 'the report');
  expect(() => plan.writes(at(second), 'the table')).toThrow(/the fields and the table would both be written there/);
  expect(fs.readdirSync(at(''), { recursive: true })).toEqual(before);
});

test('a folder, a missing folder and an impossible name are refused', () => {
  const [at, plan] = [place(), new FilePlan()];
  for (const name of ['sub', 'new/']) expect(() => plan.writes(at(name), '')).toThrow(/not a plain file/);
  expect(() => plan.writes(at('none/out.msh'), '')).toThrow(/no such file or folder/);
  expect(() => plan.writes(at('x'.repeat(300)), '')).toThrow(/too long/);
});

test('names that differ in case are one just where the file system says so', () => {
  const at = place();
  const both = () => {
    const plan = new FilePlan();
    for (const name of ['a.csv', 'A.CSV']) plan.writes(at(name), name);
  };
  if (fs.existsSync(at('IN.MSH'))) expect(both).toThrow(/both be written/);
  else expect(both).not.toThrow();
  for (const name of ['openSync', 'existsSync'])
    replacing(name, (real, path, ...rest) => real(path.replace('A.CSV', 'a.csv'), ...rest));
  expect(both).toThrow(/both be written/);
});

test.each([
  ['differ only beyond 53 bits', (k) => 2n ** 60n + k],
  ['are all 0', () => 0n],
])('files are told apart where inode numbers %s', (_, inodeOf) => {
  const [at, plan] = [place(), new FilePlan()];
  fs.writeFileSync(at('out.msh'), 'old');
  replacing('statSync', (real, path, options) => {
    const [stats, k] = [real(path, options), ['in.msh', 'out.msh'].findIndex((name) => path.endsWith(name))];
    return k < 0 ? stats : Object.assign(stats, { ino: (options?.bigint ? BigInt : Number)(inodeOf(BigInt(k))) });
  });
  plan.reads(at('in.msh'));
  plan.writes(at('out.msh'), 'the mesh');
  expect(() => plan.writes(at('in.msh'), 'the report')).toThrow(/this is the input/);
});

test('a new name is one that nothing has, and an input is replaced only where that is allowed', () => {
  const [at, plan] = [place(), new FilePlan()];
  plan.reads(at('in.msh'));
  plan.writes(at('in.2.msh'), 'the mesh');
  expect(plan.writesAnew(at('in'), '.msh', 'the state')).toBe(at('in.3.msh'));
  plan.writes(at('./in.msh'), 'the saved solution', at('in.msh'));
});
