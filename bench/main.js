/** `npm run bench [-- NAME ...]` runs the named benchmarks, or all. See docs/benchmarks.md. */
import { cpus } from 'node:os';
import { large, orders, small, wing } from './curving.js';
import { acoustics, euler, steady, viscous } from './flow.js';
import { layers, triangles } from './meshing.js';
import { rankMemory, ranks } from './ranks.js';
import { metrics, remeshing } from './remeshing.js';
import { solvers } from './solvers.js';
import { turbulent } from './turbulent.js';

const BENCHMARKS = {
  small,
  wing,
  large,
  orders,
  triangles,
  layers,
  metrics,
  remeshing,
  euler,
  solvers,
  acoustics,
  viscous,
  steady,
  turbulent,
  ranks,
  'rank-memory': rankMemory,
};

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(BENCHMARKS);
const unknown = names.filter((name) => !(name in BENCHMARKS));
if (unknown.length > 0) {
  console.error(`No benchmark is called ${unknown.join(', ')}. Choose from: ${Object.keys(BENCHMARKS).join(', ')}.`);
  process.exit(2);
}
console.log(`${cpus()[0].model}, Node ${process.versions.node}`);
for (const name of names) {
  console.log(`\n${name}`);
  await BENCHMARKS[name]();
}
