/** No command loses a file, or a result. */
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { quoteForShell } from '../../src/base/wording.js';
import { writeMesh } from '../../src/index.js';
import { fileIn } from '../support/cases.js';
import { camber, MAIN } from '../support/command.js';
import { grid } from '../support/grids.js';
import { scratchFolder } from '../support/scratch.js';

const folder = scratchFolder();
const run = (line, ...more) => camber([...line.split(' '), ...more], { cwd: folder });
/** Runs the command through a program that limits it. */
const limited = (words, line) =>
  spawnSync(words[0], [...words.slice(1), process.execPath, MAIN, ...line.split(' ')], {
    cwd: folder,
    encoding: 'utf8',
  });
const contents = () =>
  readdirSync(folder, { withFileTypes: true }).map(
    (own) => own.isFile() && readFileSync(join(folder, own.name), 'latin1'),
  );

beforeAll(async () => {
  for (const name of ['box.msh', 'w.alpha0.vtu', 'piece.vtu'])
    await writeMesh(join(folder, name), grid('quadrilateral', 6));
  const files = {
    'e.toml': `mesh = "box.msh"\ndegree = 1\nfreestream = { mach = 0.3, alpha = -2 }
      boundaries = { x-low = "farfield", x-high = "farfield", y-low = "slip-wall", y-high = "farfield" }`,
    'nodes.inp': '1, 0, 0\n2, 1, 0\n3, 0, 1\n',
    'empty.inp': '',
    'main.inp': '*NODE, INPUT=nodes.inp\n*INCLUDE, INPUT=empty.inp\n*ELEMENT, TYPE=CPS3\n1, 1, 2, 3\n',
    'g.p2dfmt': '1\n2 2\n0 1 0 1\n0 0 1 1\n',
    'g.nmf': '1\n1 2 2 2\n',
    'whole.pvtu': '<VTKFile type="PUnstructuredGrid"><Piece Source="piece.vtu"/></VTKFile>',
    'foil.csv': '1,0\n0.5,0.05\n0,0\n0.5,-0.05\n1,0\n',
    'foil.toml': 'version = 1\n[curves.wing]\ntype = "airfoil"\nfile = "foil.csv"',
  };
  for (const [name, text] of Object.entries(files)) fileIn(folder, name, text);
});

test.each([
  'solve e.toml -o a.vtu --save ./a.vtu',
  'solve e.toml -o b.vtu --save ./b.csv',
  'solve e.toml --report e.toml',
  'solve e.toml --set freestream.alpha=[0,1] --save e.alpha0.csv',
  'solve e.toml --set freestream.alpha=[0,1] --set mesh=w.alpha0.vtu -o w.vtu',
  'solve e.toml --set cad=foil.toml -o foil.vtu',
  'compare e.toml --report box.msh',
  'curve main.inp -o nodes.inp',
  'refine main.inp -o empty.inp',
  'curve box.msh --report ./box.curved.msh',
  'check g.p2dfmt --report g.nmf',
  'convert whole.pvtu piece.vtu',
])('%s is refused, and changes nothing', (line) => {
  const before = contents();
  const { status, stderr } = run(line);
  expect([status, stderr]).toEqual([2, expect.stringMatching(/this is the input|would both be written there/)]);
  expect(contents()).toEqual(before);
});

test('an angle that comes twice gets files of its own', () => {
  expect(run('solve e.toml -o loop.vtu --set degree=0 --set freestream.alpha=[0,-1,0,-1]').status).toBe(0);
  const names = ['loop.alpha0.vtu', 'loop.alpha-1.vtu', 'loop.alpha0_2.vtu', 'loop.vtu'];
  expect(names.filter((name) => existsSync(join(folder, name)))).toEqual(names);
});

test('an unwritable folder is refused before the work', () => {
  mkdirSync(join(folder, 'locked'), { mode: 0o555 });
  const asUser = process.getuid() === 0 ? ['setpriv', '--bounding-set=-dac_override'] : ['env'];
  const { status, stdout, stderr } = limited(asUser, 'solve e.toml --save locked/e.camber');
  expect([status, stdout, stderr]).toEqual([
    2,
    '',
    expect.stringMatching(/^camber: locked.e.camber: .*permission denied/),
  ]);
});

test('the forces are printed though the files cannot be written', () => {
  const { lift } = run('solve e.toml -o free.vtu', '--json').json;
  const tight = ['sh', '-c', 'ulimit -f 4; exec "$0" "$@"'];
  const line = 'solve e.toml -o big.vtu --save big.camber --report big.html';
  const { status, stdout } = limited(tight, line);
  expect([status, stdout]).toEqual([
    2,
    expect.stringMatching(/^NOT WRITTEN: big.camber.*big.vtu.*big.html.*\nConverged.*\nLift /s),
  ]);
  expect(JSON.parse(limited(tight, `${line} --json`).stdout)).toMatchObject({
    lift,
    output: null,
    error: expect.stringContaining('big.vtu: cannot write'),
  });
});

test('a saved time past the end is refused', () => {
  expect(run('solve e.toml --set time.end=0.02 --save u.camber -o u.vtu').status).toBe(0);
  const { status, stderr } = run('solve e.toml --set time.end=0.01 --resume u.camber -o u.vtu');
  expect([status, stderr]).toEqual([2, expect.stringContaining('t = 0.02, which is past time.end = 0.01')]);
});

test.each(['plain.msh', 'my wing; v2 (new).msh', `it's "$HOME" \`id\` *.msh`, '~a!b\\c#.msh', 'крыло.msh'])(
  'the shell reads %s back from a printed command',
  (name) => {
    expect(spawnSync('sh', ['-c', `printf %s ${quoteForShell(name)}`], { encoding: 'utf8' }).stdout).toBe(name);
    const [, words] = /pyfr import (.*)/.exec(run('convert box.msh --for pyfr', name).stdout);
    const read = spawnSync('sh', ['-c', `printf '%s\\n' ${words}`], { encoding: 'utf8' }).stdout;
    expect(read).toBe(`${name}\n${name.replace('.msh', '.pyfrm')}\n`);
  },
);
