/** Runs under Debian's MPICH and Open MPI. The truth is the same run in one process. */
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { stringify } from 'smol-toml';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { generateMesh, readCad, writeMesh } from '../../src/index.js';
import { camber, inProject, MAIN } from '../support/command.js';
import { gap, sector, sides, sizeOf, wavy } from '../support/flows.js';
import { peerFolder } from '../support/peers.js';
import { askPython } from '../support/python.js';
import { scratchFolder } from '../support/scratch.js';

const folder = scratchFolder();
const at = (name) => join(folder, name);
const LAUNCHERS = {
  MPICH: ['mpiexec.mpich'],
  'Open MPI': ['mpiexec.openmpi', '--oversubscribe', ...(process.getuid() === 0 ? ['--allow-run-as-root'] : [])],
};
const wordsFor = (ranks, words, launcher = LAUNCHERS.MPICH) => [
  ...launcher,
  ...['-n', `${ranks}`, process.execPath, MAIN, ...words],
  ...(words.includes('--threads') ? [] : ['--threads', '1']),
];

function onRanks(ranks, words, launcher, env) {
  const [program, ...rest] = wordsFor(ranks, words, launcher);
  return spawnSync(program, rest, { encoding: 'utf8', timeout: 300_000, env: { ...process.env, ...env } });
}

/** The report, and the state that was saved. The files are named after the case and the count of ranks. */
function solved(name, ranks, more = [], launcher = undefined, env = {}) {
  const stem = at(`${name}-${ranks}`);
  const words = ['solve', at(`${name}.toml`), '-o', `${stem}.vtu`, '--save', `${stem}.bin`, '--json', ...more];
  const { status, stdout, stderr } = onRanks(ranks, words, launcher, env);
  expect(status, stderr).toBe(0);
  const bytes = readFileSync(`${stem}.bin`);
  const start = bytes.indexOf('\n', bytes.indexOf('\n') + 1) + 1;
  return { ...JSON.parse(stdout), state: new Float64Array(Uint8Array.from(bytes.subarray(start)).buffer) };
}

const alone = new Map();
const solvedAlone = (name) => alone.get(name) ?? alone.set(name, solved(name, 1)).get(name);

const [CYLINDER, AIRFOIL] = ['cylinder', 'naca0012'].map((name) => inProject(`geometry/${name}.toml`));
const round = (wall) => ({ wall, farfield: 'farfield' });
const inviscid = {
  mesh: 'cylinder.msh',
  cad: CYLINDER,
  freestream: { mach: 0.3, alpha: 5 },
  boundaries: round('slip-wall'),
};
const viscous = { mesh: 'airfoil.msh', cad: AIRFOIL, degree: 1, boundaries: round('adiabatic-wall') };
const MESHES = { square: wavy('mixed-2d', 6, 2), cube: wavy('prism', 3, 2), sector: sector('mixed-2d', 6, 2) };
const STEADY = {
  euler: inviscid,
  'projected-normal': { ...inviscid, treatment: 'projected-normal' },
  laminar: { ...viscous, equations: 'navier-stokes', freestream: { mach: 0.5, alpha: 2, reynolds: 500 } },
  turbulent: { ...viscous, equations: 'rans', freestream: { mach: 0.3, alpha: 2, reynolds: 1e5 } },
};
const UNSTEADY = {
  'periodic-3d': {
    mesh: 'cube.msh',
    exact: 'density-wave',
    freestream: { mach: 0.5, alpha: 20, beta: 10 },
    time: { end: 0.02 },
    boundaries: sides(MESHES.cube, 'periodic'),
  },
  'rotated-periodic': {
    mesh: 'sector.msh',
    equations: 'navier-stokes',
    freestream: { mach: 0.3, reynolds: 1000 },
    time: { end: 0.01 },
    boundaries: sides(MESHES.sector, 'adiabatic-wall', 'farfield', 'periodic', 'periodic'),
  },
  shock: {
    mesh: 'square.msh',
    freestream: { mach: 1 },
    time: { end: 0.05, damping: true },
    initial: {
      point: [0.5, 0],
      normal: [1, 0],
      left: { density: 1, pressure: 1 },
      right: { density: 0.125, pressure: 0.1 },
    },
    boundaries: sides(MESHES.square, 'slip-wall'),
  },
  acoustics: {
    mesh: inProject('meshes/inclusion.msh'),
    cad: inProject('geometry/inclusion.toml'),
    equations: 'acoustics',
    materials: { matrix: { density: 1, 'bulk-modulus': 1 }, inclusion: { density: 2, 'bulk-modulus': 0.5 } },
    boundaries: { top: 'free-surface', left: { type: 'pml', width: 0.6 }, right: 'rigid', bottom: 'rigid' },
    sources: [{ at: [-0.7, 0.2], frequency: 2 }],
    receivers: [{ at: [-1, -0.5], to: [0, 0.5], count: 5 }],
    time: { end: 1.5 },
  },
};
const endless = { ...UNSTEADY['periodic-3d'], time: { end: 1e3 } };

beforeAll(async () => {
  const layers = { wallSize: 0.12, perCircle: 12, grading: 0.8, layers: 6, firstHeight: 5e-4, growth: 2 };
  const meshes = {
    ...MESHES,
    cylinder: generateMesh(await readCad(CYLINDER), { grid: [32, 12] }),
    airfoil: generateMesh(await readCad(AIRFOIL), layers),
  };
  for (const [name, mesh] of Object.entries(meshes)) await writeMesh(at(`${name}.msh`), mesh);
  for (const [name, settings] of Object.entries({ ...STEADY, ...UNSTEADY, endless }))
    writeFileSync(at(`${name}.toml`), stringify(settings));
});

const tableOf = (name) =>
  readFileSync(at(`${name}.csv`), 'utf8')
    .trim()
    .split('\n')
    .slice(1);
const numbersOf = (name) => tableOf(name).flatMap((row) => row.split(',').map(Number).filter(Number.isFinite));

function expectSameForces(report, name) {
  for (const key of ['lift', 'drag', 'moment'])
    expect(Math.abs(report[key] - solvedAlone(name)[key])).toBeLessThan(1e-8);
}

describe('three ranks agree with one', () => {
  test.each(Object.keys(STEADY))('in the forces and wall values of %s flow', (name) => {
    const report = solved(name, 3);
    expectSameForces(report, name);
    expect([report.ranks, report.partitioner, report.cells]).toEqual([3, 'METIS', solvedAlone(name).cells]);
    expect(tableOf(`${name}-3`)).toHaveLength(tableOf(`${name}-1`).length);
    expect(gap(numbersOf(`${name}-3`), numbersOf(`${name}-1`))).toBeLessThan(1e-5);
  });

  test.each(Object.keys(UNSTEADY))('in the unsteady state of %s', (name) => {
    const [one, three] = [solvedAlone(name), solved(name, 3)];
    expect(three.iterations).toBe(one.iterations);
    expect(gap(three.state, one.state) / sizeOf(one.state)).toBeLessThan(1e-12);
    if (one.csv) expect(gap(numbersOf(`${name}-3`), numbersOf(`${name}-1`))).toBeLessThan(1e-9);
  });

  test('in the fields that VTK reads', () => {
    const [one, three] = askPython(
      'vtk_read.py',
      [1, 3].map((ranks) => ({ path: at(`periodic-3d-${ranks}.vtu`), samples: [] })),
    );
    const sorted = ({ points, pointData }) => [
      ...points.toSorted((a, b) => a - b),
      ...pointData.Density.toSorted((a, b) => a - b),
    ];
    expect(three.points).toHaveLength(one.points.length);
    expect(gap(sorted(three), sorted(one))).toBeLessThan(1e-6);
  });

  test('in what compare finds', () => {
    const words = ['compare', at('laminar.toml'), '--json'];
    const [one, three] = [camber(words).json, JSON.parse(onRanks(3, words).stdout)];
    expect(three.rows.map(({ treatment }) => treatment)).toEqual(one.rows.map(({ treatment }) => treatment));
    for (const [k, { drag, error }] of one.rows.entries())
      expect(gap([three.rows[k].drag, three.rows[k].error], [drag, error])).toBeLessThan(1e-8);
  });
});

test('Open MPI, with threads inside each rank', () =>
  expectSameForces(solved('laminar', 2, ['--threads', '2'], LAUNCHERS['Open MPI']), 'laminar'));

describe('a launcher that tells no size', () => {
  const prterun = () => [
    join(peerFolder('su2'), 'bin', 'prterun'),
    '--map-by',
    ':OVERSUBSCRIBE',
    ...LAUNCHERS['Open MPI'].slice(2),
  ];
  const words = ['solve', at('euler.toml'), '-o', at('unseen.vtu'), '--json'];

  test('Hydra over a port gives one run on ranks', () =>
    expect(JSON.parse(onRanks(2, words, ['mpiexec.mpich', '-pmi-port']).stdout).ranks).toBe(2));

  test('so does prterun, with its own library', () => {
    const env = { CAMBER_MPI: join(peerFolder('su2'), 'lib', 'libmpi.so.40') };
    const { status, stdout, stderr } = onRanks(2, words, prterun(), env);
    expect(status, stderr).toBe(0);
    expect(JSON.parse(stdout).ranks).toBe(2);
  });

  test("prterun with another's library fails", () => {
    const { status, stderr } = onRanks(2, ['solve', at('endless.toml')], prterun(), { CAMBER_MPI: 'libmpich.so.12' });
    expect([status === 0, stderr]).toEqual([false, expect.stringContaining('does not belong to the launcher')]);
  });
});

test('forces are printed though a write fails on ranks', () => {
  const words = ['solve', at('euler.toml'), '-o', at('full.vtu'), '--json'];
  const [launcher, ...rest] = wordsFor(2, words);
  // The limit, in blocks, is the ranks' alone. MPI's shared memory is a file too, so it is left out.
  rest.splice(2, 0, 'sh', '-c', 'ulimit -f 32; exec "$@"', 'sh');
  const env = { ...process.env, UCX_TLS: 'tcp,self', MPIR_CVAR_NOLOCAL: '1' };
  const { status, stdout, stderr } = spawnSync(launcher, rest, { encoding: 'utf8', timeout: 100_000, env });
  expect(status, stderr).toBe(2);
  expectSameForces(JSON.parse(stdout), 'euler');
});

test.each([
  ['METIS', {}],
  ['coordinate bisection', { CAMBER_METIS: 'off' }],
])('by %s, eight ranks need at most 1.5 times the linear iterations of one', (method, env) => {
  const report = solved('laminar', 8, [], undefined, env);
  expect(report.partitioner).toBe(method);
  expect(report.linearIterations).toBeLessThanOrEqual(1.5 * solvedAlone('laminar').linearIterations);
});

describe('a saved solution resumes on other ranks', () => {
  test('from three on two', () => {
    const report = solved('laminar', 2, ['--resume', at('laminar-3.bin')]);
    expect(report.iterations).toBe(0);
    expectSameForces(report, 'laminar');
  });

  test('from version 1 of the format', () => {
    const [settings, saved] = ['case-1-3d.toml', 'solution-1-3d.bin'].map((name) => inProject(`test/released/${name}`));
    const report = JSON.parse(onRanks(2, ['solve', settings, '--resume', saved, '-o', at('old.vtu'), '--json']).stdout);
    expect(report.error / 0.0086133).toBeCloseTo(1, 2);
  });
});

describe.each(Object.entries(LAUNCHERS))('under %s', (_, launcher) => {
  test.each([
    ['a wrong key', ['solve', at('euler.toml'), '--set', 'degre=2'], /degre/],
    ['a missing case', ['solve', at('none.toml')], /none\.toml/],
    ['a folder that is missing', ['solve', at('euler.toml'), '-o', at('none/out.vtu')], /none/],
    ['cut cells', ['solve', at('euler.toml'), '--set', 'treatment=embedded'], /ranks/],
    ['a report', ['solve', at('euler.toml'), '--report', at('out.html')], /cannot run on ranks/],
    ['another command', ['check', at('cylinder.msh')], /without mpiexec/],
  ])('%s gives one message', (_, words, message) => {
    const { status, stderr } = onRanks(3, words, launcher);
    expect(status).toBe(2);
    expect(stderr.match(/^camber: .*/gm)).toEqual([expect.stringMatching(message)]);
  });

  /** Starts a run that saves every so often, and waits until it is under way. */
  async function underWay(save, interval) {
    const words = ['solve', at('endless.toml'), '--save', save, '--save-interval', `${interval}`];
    const [program, ...rest] = wordsFor(3, words, launcher);
    const job = spawn(program, rest, { timeout: 200_000, stdio: 'ignore' });
    const ended = once(job, 'exit');
    while (!existsSync(save) && job.exitCode === null) await setTimeout(100);
    const listed = execFileSync('pgrep', ['-f', `^${process.execPath} .* --save ${save}`], { encoding: 'utf8' });
    return { ended, ranks: listed.trim().split('\n').map(Number) };
  }
  const timeIn = (save) => JSON.parse(readFileSync(save, 'latin1').split('\n')[1]).time;
  const expectToResume = (save) =>
    expect(solved('endless', 1, ['--resume', save, '--set', `time.end=${timeIn(save)}`]).iterations).toBe(0);

  test('a rank that is killed ends the job, and the last save is whole', async () => {
    const save = at(`killed-${launcher[0]}.bin`);
    const { ended, ranks } = await underWay(save, 0.01);
    process.kill(ranks[1], 'SIGKILL');
    const [status, signal] = await ended;
    expect([status === 0, signal]).toEqual([false, null]);
    expectToResume(save);
  });

  test('SIGTERM to every rank saves', async () => {
    const save = at(`stopped-${launcher[0]}.bin`);
    const { ended, ranks } = await underWay(save, 4);
    const before = timeIn(save);
    await setTimeout(500);
    for (const rank of ranks) process.kill(rank, 'SIGTERM');
    await ended;
    expect(timeIn(save)).toBeGreaterThan(before);
    expectToResume(save);
  });
});

describe('two hosts, made of network namespaces', () => {
  const hosts = ['a', 'b'].map((name) => `camber${process.pid}${name}`);
  const asRoot = process.getuid() === 0 ? [] : ['sudo', '-E'];
  const run = (...words) => {
    const [program, ...rest] = [...asRoot, ...words];
    return execFileSync(program, rest, { encoding: 'utf8' });
  };
  afterAll(() => {
    for (const host of hosts) run('ip', 'netns', 'delete', host);
  });

  test('pass their halos over the wire', () => {
    for (const host of hosts) run('ip', 'netns', 'add', host);
    run('ip', 'link', 'add', 'wire', 'netns', hosts[0], 'type', 'veth', 'peer', 'name', 'wire', 'netns', hosts[1]);
    for (const [k, host] of hosts.entries()) {
      run('ip', '-n', host, 'address', 'add', `10.77.0.${k + 1}/24`, 'dev', 'wire');
      for (const link of ['lo', 'wire']) run('ip', '-n', host, 'link', 'set', link, 'up');
    }
    for (const host of hosts) while (!run('ip', '-n', host, 'link', 'show', 'wire').includes('state UP'));
    // It stands in for ssh, and enters the namespace that has the address.
    const remoteShell = `#!/bin/sh
while [ "\${1#-}" != "$1" ]; do shift; done
[ "$1" = 10.77.0.1 ] && host=${hosts[0]} || host=${hosts[1]}
shift
exec ip netns exec $host sh -c "$*"`;
    writeFileSync(at('enter'), remoteShell, { mode: 0o755 });
    const launcher = [
      ...[
        ...asRoot,
        'ip',
        'netns',
        'exec',
        hosts[0],
        'mpiexec.mpich',
        '-launcher',
        'ssh',
        '-launcher-exec',
        at('enter'),
      ],
      ...[
        '-hosts',
        '10.77.0.1,10.77.0.2',
        '-iface',
        'wire',
        '-genv',
        'UCX_TLS',
        'tcp,self',
        '-genv',
        'UCX_NET_DEVICES',
        'wire',
      ],
    ];
    expectSameForces(solved('laminar', 2, [], launcher), 'laminar');
    const [{ stats64 }] = JSON.parse(run('ip', '-n', hosts[1], '-json', '-statistics', 'link', 'show', 'wire'));
    expect(stats64.tx.bytes).toBeGreaterThan(2e5);
  });
});
