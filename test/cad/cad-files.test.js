/** Untidy CAD files give the clean result, and bad ones a message. OpenCascade is slow to start, so it starts once. */
import { spawnSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { gzipSync } from 'node:zlib';
import { beforeAll, describe, expect, test, vi } from 'vitest';
import { readCad } from '../../src/association/geometry-files.js';
import { range } from '../../src/base/arrays.js';
import { CamberError } from '../../src/base/errors.js';
import { recall, remember } from '../../src/cad/cache.js';
import { geometryOfModel } from '../../src/cad/closest-point/shared-geometry.js';
import { curve } from '../../src/curving/curve.js';
import { generateMesh } from '../../src/meshing/generate.js';
import { groupPoints, largestOf } from '../support/bodies.js';
import { inProject, textOf } from '../support/command.js';
import { grid, mapped } from '../support/grids.js';
import { pick, seededRandom } from '../support/random.js';
import { scratchFolder } from '../support/scratch.js';

const folder = scratchFolder();
const CLEAN = Object.fromEntries(
  ['step', 'iges', 'brep'].map((format) => [format, textOf(`test/fixtures/cad/cylinder.${format}`)]),
);
const { step, iges, brep } = CLEAN;

function save(name, content) {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}
const lineWith = (text, piece) => text.slice(0, text.indexOf(piece)).split('\n').length;
const withoutLine = (text, line) =>
  text
    .split('\n')
    .toSpliced(line - 1, 1)
    .join('\n');

const UNTIDY = Object.entries(CLEAN)
  .flatMap(([format, text]) => [
    [`crlf.${format}`, format, text.replaceAll('\n', '\r\n')],
    [`cr.${format}`, format, text.replaceAll('\n', '\r')],
    [`spaced.${format}`, format, text.replaceAll('\n', ' \t\n\n')],
    [`fortran.${format}`, format, text.replace(/(?<=[\d.])e(?=[-+]\d)/gi, 'D')],
    [`marked.${format}`, format, `\ufeff${text}`],
    [`utf-16.${format}`, format, Buffer.from(`\ufeff${text}`, 'utf16le')],
    [`packed.${format}.gz`, format, gzipSync(text)],
    [`Flügel 翼.${format.toUpperCase()}`, format, text],
    [`padded.${format}`, format, text + '\n'.repeat(5000)],
    [`dos-end.${format}`, format, `${text}\x1a`],
  ])
  .concat([
    ['tabs.step', 'step', step.replaceAll(' = ', '\t=\t')],
    ['tabs.brep', 'brep', brep.replace(/(?<=\d) /g, '\t')],
    ['small-e.step', 'step', step.replace(/(?<=[\d.])E-/g, 'e-')],
    ['prose.step', 'step', step.replace("PLANE(''", "/* it's #1 = */ PLANE('it''s #2 = 1.d0'")],
    ['misnamed.iges', 'step', step],
    ['bad-header.step', 'step', step.replace('FILE_NAME(', 'FILE_NAME(1,')],
    ['bad-category.step', 'step', step.replace(/(PRODUCT_CATEGORY.*)#7/, '$1#999')],
    ['no-unit.step', 'step', step.replace(/#114 = .*\n/, '')],
    ['no-name.step', 'step', step.replace(/(ADVANCED_BREP_SHAPE_REPRESENTATION\()''/, '$1$')],
    ['unit-order.step', 'step', step.replace(/(SI_UNIT\(\$,.STERADIAN.\)) (SOLID_ANGLE_UNIT\(\))/, '$2 $1')],
    [
      'callout.step',
      'step',
      step.replace(
        /ENDSEC;\s*END/,
        "#901 = LEADER_DIRECTED_CALLOUT('',());\n#902 = SHAPE_REPRESENTATION('',(#901),#113);\n$&",
      ),
    ],
    ...Object.entries(CLEAN).map(([format, text]) => [
      `trailing.${format}`,
      format,
      `${text}\nVolume(1) = {1};\n`.padEnd(20_000, 'x'),
    ]),
    ['latin-1.step', 'step', Buffer.from(step.replace("PLANE(''", "PLANE('Fläche'"), 'latin1')],
  ]);

/** Name, content, the line to blame and the cause. */
const GARBLED = [
  ['overflow.step', step.replace('(0.,0.,3.)', '(0.,1.E999,3.)'), lineWith(step, '(0.,0.,3.)'), /too large/],
  ['no-shape.step', step.replace(/#10 = .*(?=ENDSEC)/s, '').replace(/#3 = .*\n/, ''), undefined, /no faces or curves/],
  ['twice.step', step.replace('#48 =', '#12 ='), lineWith(step, '#48 ='), /#12 is defined twice/],
  ['claim.brep', brep.replace('Surfaces 5', 'Surfaces 2000000000'), lineWith(brep, 'Surfaces'), /announces more/],
  [
    'crlf-claim.brep',
    brep.replace('Surfaces 5', 'Surfaces 2000000000').replaceAll('\n', '\r\n'),
    lineWith(brep, 'Surfaces'),
    /announces more/,
  ],
  ['no-entry.iges', withoutLine(iges, 16), 16, /section D/],
  ['no-data.iges', withoutLine(iges, 70), 70, /section P/],
  ['word.brep', brep.replace('2 0 0 3 0', '2 0 x 3 0'), lineWith(brep, '2 0 0 3 0'), /"x" is neither/],
  ['count.brep', brep.replace('Surfaces 5', 'Surfaces 4'), undefined, /tables do not match/],
  ['no-curve.brep', brep.replace(/^1 {2}2 0 0 3\n3 .*\n/m, ''), undefined, /edge \d.* has no curve/],
  // This one crashes OpenCascade, which is started again for the next.
  ['reference.brep', brep.replace('+7 0 +5', '+7 0 +55'), undefined, /OpenCascade failed/],
  ['later.brep', brep.replace('Curves 3', 'Curves x'), lineWith(brep, 'Curves 3'), /"x" is neither/],
];

/** Likewise, for damage that takes some faces with it and leaves the rest. */
const LOSSY = [
  ['syntax.step', step.replace('PLANE(', 'PLANE(('), lineWith(step, 'PLANE('), /syntax/],
  ['no-face.step', step.replace(/#17 = .*\n/, ''), lineWith(step, '#16 ='), /#16 CLOSED_SHELL/],
  ['no-point.step', step.replace(/#23 = .*\n/, ''), lineWith(step, '#22 ='), /#22 VERTEX_POINT/],
  ['unknown.step', step.replace('CYLINDRICAL', 'CYLINDRIXAL'), lineWith(step, '#17 ='), /#17 ADVANCED_FACE/],
  ['word.step', step.replace('(0.,0.,3.)', "(0.,'x',3.)"), lineWith(step, '(0.,0.,3.)'), /not a Real/],
  ['radius.step', step.replace(/(CYLINDRICAL.*),1\./, '$1,-1.'), lineWith(step, '#31 ='), /#31 CYLINDRICAL/],
  ['type.iges', iges.replace(/^120,/m, '000,'), lineWith(iges, '\n120,') + 1, /entity 5 is of type 120/],
  ['word.iges', iges.replace(/^120,\d/m, '120,x'), lineWith(iges, '\n120,') + 1, /Axis of Revolution/],
  ['no-surface.brep', brep.replace('0  1e-07 2 0', '0  1e-07 0 0'), undefined, /face \d, at .* has no surface/],
];

/** Name, content and millimetres per unit. They are imported first, so a unit that lingered would spoil the rest. */
const UNITS = [
  ['metres.step', step.replace('.MILLI.,.METRE.', '$,.METRE.'), 1000],
  ['centimetres.iges', iges.replace(',2,2HMM,1,0.01,', ',10,2HCM,1,.01,'), 10],
];

/** One whole number replaced by another from the same file, in as many columns. */
const FUZZED = Object.entries(CLEAN).flatMap(([format, text]) =>
  range(Number(process.env.FUZZ_ROUNDS ?? (format === 'brep' ? 4 : 20))).map((seed) => {
    const random = seededRandom(seed + 3);
    const numbers = [...text.matchAll(/\d+/g)];
    const { 0: old, index } = pick(numbers, random);
    const [word] = pick(
      numbers.filter(([other]) => other.length === old.length),
      random,
    );
    return [`fuzzed-${seed}.${format}`, text.slice(0, index) + word + text.slice(index + old.length)];
  }),
);

let run;

beforeAll(() => {
  vi.stubEnv('CAMBER_CACHE', join(folder, 'cache'));
  const paths = [
    ...UNITS.map(([name, content]) => save(name, content)),
    ...Object.entries(CLEAN).map(([format, text]) => save(`clean.${format}`, text)),
    ...UNTIDY.map(([name, , content]) => save(name, content)),
    ...[...LOSSY, ...FUZZED, ...GARBLED].map(([name, content]) => save(name, content)),
  ];
  const script = `import { readCad } from '${pathToFileURL(inProject('dist/src/association/geometry-files.js'))}';
    await readCad(process.argv.slice(1)).catch((error) => console.log(JSON.stringify([error.name, error.message])));`;
  run = spawnSync(process.execPath, ['--input-type=module', '-e', script, ...paths], { encoding: 'utf8' });
});

const allFaults = () => JSON.parse(run.stdout)[1].split('\n');
const faults = () => allFaults().filter((fault) => !fault.includes('fuzzed-'));

test('a file with a wrong number is refused in good time, or else gives closest points', async () => {
  const outcomes = new Set();
  for (const [name] of FUZZED) {
    const fault = allFaults().find((message) => message.startsWith(join(folder, name)));
    outcomes.add(!fault);
    if (fault) expect(fault).toMatch(/cannot be read as \w+: (?!.*did not finish)/);
    else
      expect(geometryOfModel(await readCad(join(folder, name))).closest(2, [0, 5, 1]).distance).toBeLessThan(Infinity);
  }
  expect(outcomes.size).toBe(2);
});

test('one error names every damaged file, and OpenCascade prints nothing', () => {
  expect([run.status, run.stderr, JSON.parse(run.stdout)[0]]).toEqual([0, '', 'CamberError']);
  expect(faults().map((fault) => /([^/\\]+?)(, line \d+)?: cannot/.exec(fault)[1])).toEqual(
    GARBLED.map(([name]) => name),
  );
});

test.each(GARBLED)('%s is refused with place and cause', (name, _, line, cause) => {
  const fault = faults().find((message) => message.startsWith(join(folder, name)));
  expect(fault).toContain(`${name}${line ? `, line ${line}` : ''}: cannot be read as`);
  expect(fault).toMatch(cause);
});

describe.each(LOSSY)('%s', (name, _, line, cause) => {
  test('is read in part, with a note that gives place and cause', async () => {
    const onNote = vi.fn();
    const { faces } = await readCad(join(folder, name), { onNote });
    expect(faces.length).toBeLessThan(3);
    expect(onNote).toHaveBeenCalledExactlyOnceWith(expect.stringContaining(`${name}${line ? `, line ${line}` : ''}: `));
    expect(onNote.mock.calls[0][0]).toMatch(cause);
  });

  test('curves a mesh rightly, or is refused because the mesh needs what was lost', async () => {
    const cad = await readCad(join(folder, name));
    const rod = mapped(grid('hexahedron', 3), ([x, y, z]) => {
      const [u, v] = [2 * x - 1, 2 * y - 1];
      const factor = Math.max(Math.abs(u), Math.abs(v)) / Math.hypot(u, v);
      return [factor * u, factor * v, 3 * z];
    });
    const run = curve(rod, { cad, minQuality: 0.01, threads: 1 });
    if (cad.faces.some(({ surface }) => surface.kind === 'revolution'))
      expect(
        largestOf(groupPoints((await run).mesh, 'x-low'), ([x, y]) => Math.abs(Math.hypot(x, y) - 1)),
      ).toBeLessThan(1e-9);
    else await expect(run).rejects.toThrow(cause);
    expect(() => generateMesh(cad)).toThrow(cause);
  });
});

test.each(UNTIDY)('%s reads as the clean file does', async (name, format) => {
  const clean = await readCad(join(folder, `clean.${format}`));
  expect(clean.faces).toHaveLength(3);
  expect(await readCad(join(folder, name))).toEqual({
    ...clean,
    unit: name.startsWith('no-unit') ? undefined : clean.unit,
    name: join(folder, name),
    files: expect.any(Array),
  });
});

test.each([...UNITS, ...Object.keys(CLEAN).map((format) => [`clean.${format}`, '', 1])])(
  '%s comes out in millimetres',
  async (name, _, unit) => {
    const geometry = geometryOfModel(await readCad(join(folder, name)));
    expect(geometry.closest(2, [0, 5 * unit, unit]).distance / unit).toBeCloseTo(4, 7);
  },
);

test.each([
  ['missing.step', undefined, /: cannot read: no such file/],
  ['empty.step', '', /: the file is empty/],
  ['mesh.step', '$MeshFormat\n4.1 0 8\n', /, line 1: this is not a STEP, IGES or BREP file/],
  ['binary.brep', '\nOpen CASCADE Topology V3 (c)\nLocations 0\n', /, line 1: this is a binary BREP/],
  ['cut.step.gz', gzipSync(step).subarray(0, 500), /: the gzip data is damaged or cut short/],
  ...Object.entries(CLEAN).map(([format, text]) => [
    `cut.${format}`,
    text.split('\n').slice(0, 40).join('\n'),
    /, line 40: the \w+ file ends too early/,
  ]),
])('%s is refused before any import', async (name, content, cause) => {
  const error = await readCad(content === undefined ? join(folder, name) : save(name, content)).catch((error) => error);
  expect(error).toBeInstanceOf(CamberError);
  expect(error.message).toContain(join(folder, name));
  expect(error.message).toMatch(cause);
});

describe('the cache', () => {
  const content = Buffer.from(step);
  const model = { faces: [], edges: [{ from: 0.125 }] };

  test.each([
    ['emptied', () => ''],
    ['cut short', (text) => text.slice(0, -5)],
    ['altered', (text) => text.replace('0.125', '0.126')],
  ])('ignores and then replaces an entry that was %s', async (name, damage) => {
    vi.stubEnv('CAMBER_CACHE', join(folder, name));
    await remember(content, model, {});
    const entry = join(folder, name, readdirSync(join(folder, name))[0]);
    writeFileSync(entry, damage(readFileSync(entry, 'utf8')));
    expect(recall(content)).toBeUndefined();
    await remember(content, model, {});
    expect(recall(content)).toEqual(model);
  });

  test('only gives a note when it cannot be written', async () => {
    mkdirSync(join(folder, 'blocked'));
    vi.stubEnv('CAMBER_CACHE', join(save('blocked/file', ''), 'cache'));
    const onNote = vi.fn();
    await remember(content, model, { onNote });
    expect(onNote).toHaveBeenCalledExactlyOnceWith(expect.stringMatching(/cannot be written.*CAMBER_CACHE/));
    expect(recall(content)).toBeUndefined();
  });
});
