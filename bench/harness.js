import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const inProject = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));
export const DATA = process.env.CAMBER_BENCH_DATA ?? inProject('bench/data');
mkdirSync(DATA, { recursive: true });

export const PYTHON = '/usr/bin/python3';

/** Times one whole process. `lines` is what it printed. */
export function timed(words, env = {}, statuses = [0]) {
  const options = { encoding: 'utf8', env: { ...process.env, ...env }, maxBuffer: 2 ** 28 };
  const { stdout, stderr } = spawnSync(PYTHON, [inProject('bench/gmsh/timed.py'), ...words], options);
  const lines = stdout.trimEnd().split('\n');
  const run = JSON.parse(lines.pop());
  if (!statuses.includes(run.status))
    throw new Error(`${words.join(' ')} ended with status ${run.status}:\n${lines}\n${stderr}`);
  return { ...run, lines };
}

export function peerProgram(peer, name) {
  const path = join(process.env.PEERS ?? inProject('.peers'), peer, 'bin', name);
  if (existsSync(path)) return path;
  console.error(`There is no ${path}. Run .ci/install-peers, or set PEERS to the folder where it was run.`);
  process.exit(2);
}

/** Debian's Gmsh is older and half as fast, so it would flatter us. */
export const gmsh = (script, ...words) =>
  timed([peerProgram('gmsh', 'python'), inProject(`bench/gmsh/${script}`), ...words]);

export function camber(words, cache = join(DATA, 'cache'), statuses = [0]) {
  const command = [
    process.execPath,
    inProject('dist/cli/main.js'),
    words[0],
    '--threads',
    '2',
    ...words.slice(1),
    '--json',
  ];
  const run = timed(command, { CAMBER_CACHE: cache }, statuses);
  return { ...run, report: JSON.parse(run.lines[0]) };
}

const medianOf = (runs) => runs.toSorted((a, b) => a.seconds - b.seconds)[runs.length >> 1];

/** The run with the median time. */
export const median = (count, run) => medianOf(Array.from({ length: count }, run));

/** Likewise for each of several jobs. They take turns, so that a machine whose speed drifts slows them alike. */
export function alternating(count, jobs) {
  const rounds = Array.from({ length: count }, () => Object.values(jobs).map((run) => run()));
  return Object.fromEntries(Object.keys(jobs).map((name, k) => [name, medianOf(rounds.map((runs) => runs[k]))]));
}

/** The stem of a generated case, which is written on first use. */
export function generated(name) {
  const stem = join(DATA, name);
  if (!existsSync(`${stem}.msh`)) {
    console.log(`Writing ${name} with Gmsh, once.`);
    timed([PYTHON, inProject('bench/gmsh/make_cases.py'), DATA, name]);
  }
  return stem;
}

export function show(label, { seconds, megabytes, report }, remark = '') {
  console.log(
    `${label.padEnd(40)}${seconds.toFixed(2).padStart(8)} s${megabytes.toFixed(0).padStart(7)} MB  ${remark}`,
  );
  const stages = Object.entries(report?.seconds ?? {}).filter(([, time]) => time >= 0.005);
  if (stages.length > 0) console.log(`    ${stages.map(([name, time]) => `${name} ${time.toFixed(2)}`).join(', ')}`);
}

export const times = (slow, fast) => `${(slow.seconds / fast.seconds).toFixed(1)}×`;
