/** The DG residual inside one process, and whole steady runs. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { project } from '../dist/src/dg/space/field.js';
import { System } from '../dist/src/dg/system.js';
import { generateMesh } from '../dist/src/meshing/generate.js';
import { makeCase } from '../dist/src/simulation/case/read-case.js';
import { Medium } from '../dist/src/simulation/models/acoustics/set-up.js';
import { GasFlow } from '../dist/src/simulation/models/euler/set-up.js';
import { viscousPhysics } from '../dist/src/simulation/models/navier-stokes/set-up.js';
import { fieldOf } from '../dist/src/simulation/time-stepping.js';
import { treatWalls } from '../dist/src/simulation/walls/treatments.js';
import { inclusion, slowInside } from '../dist/src/studies/interface-scattering.js';
import { cylinder } from '../dist/src/studies/support/bodies.js';
import { camber, DATA, inProject, median, show, times } from './harness.js';

/** The median time of one du/dt over about six seconds, after a warm-up, in nanoseconds for each mode of each cell. */
async function timeRate(problem, stateAt, threads) {
  const system = await System.create(problem, { threads });
  project(fieldOf(system), stateAt);
  for (const end = performance.now() + 2000; performance.now() < end; ) system.rate();
  const once = () => {
    const began = performance.now();
    system.rate();
    return { seconds: (performance.now() - began) / 1000 };
  };
  const { seconds } = median(2 * Math.ceil(3 / once().seconds) + 1, once);
  system.close();
  return (1e9 * seconds * system.space.variables) / system.fields.state.length;
}

const showRate = (label, nanoseconds, remark = '') =>
  console.log(`${label.padEnd(40)}${nanoseconds.toFixed(0).padStart(8)} ns for each node  ${remark}`);

async function gasOnCylinder(grid, settings) {
  const cad = cylinder(1, 20);
  const flowCase = makeCase(generateMesh(cad, { grid }), cad, {
    degree: 3,
    order: 3,
    freestream: { mach: 0.38 },
    ...settings,
  });
  const flow = new GasFlow(flowCase, flowCase.settings.equations === 'euler' ? undefined : viscousPhysics(flowCase));
  return [flow.problem(await treatWalls(flowCase, {}), flowCase.settings.degree), () => flow.freeStream];
}

export async function euler() {
  const settings = { flux: 'hllc', boundaries: { wall: 'slip-wall', farfield: 'farfield' } };
  const [small, large] = [await gasOnCylinder([48, 32], settings), await gasOnCylinder([160, 96], settings)];
  const [base, one, two] = [await timeRate(...small, 1), await timeRate(...large, 1), await timeRate(...large, 2)];
  showRate('Euler, degree 3, 1,536 quadrilaterals', base);
  showRate('15,360 quadrilaterals', one, `${((10 * one) / base).toFixed(1)}× the time`);
  showRate('15,360 quadrilaterals, two threads', two, `${(one / two).toFixed(2)}× as fast`);

  const [geometry, path] = [inProject('geometry/cylinder.toml'), join(DATA, 'case.toml')];
  camber(['mesh', geometry, '--grid', '48x32', '-o', join(DATA, 'ours.msh')]);
  const boundaries = '[boundaries]\nwall = "slip-wall"\nfarfield = "farfield"';
  writeFileSync(
    path,
    `mesh = "ours.msh"\ncad = ${JSON.stringify(geometry)}\ndegree = 1\nfreestream.mach = 0.38\n${boundaries}`,
  );
  const run = median(3, () => camber(['solve', path]));
  show('solve, 32×48 cylinder, degree 1', run, `${run.report.iterations} steps`);
}

export async function acoustics() {
  const cad = inclusion(1);
  const mesh = generateMesh(cad, { size: 0.03 });
  for (const treatment of ['straight', 'curved']) {
    const flowCase = makeCase(mesh, cad, { ...slowInside(1.5), degree: 4, treatment, boundaries: { box: 'rigid' } });
    const problem = new Medium(flowCase).problem(await treatWalls(flowCase, {}));
    showRate(`Acoustics, degree 4, ${treatment} triangles`, await timeRate(problem, ([x]) => [0, 0, x], 1));
  }
}

export async function viscous() {
  const freestream = { mach: 0.2, reynolds: 40 };
  const boundaries = { wall: 'adiabatic-wall', farfield: 'farfield' };
  for (const scheme of ['ddg-ic', 'br2']) {
    const problem = await gasOnCylinder([48, 32], { equations: 'navier-stokes', scheme, freestream, boundaries });
    showRate(`Navier-Stokes, degree 3, ${scheme}`, await timeRate(...problem, 1));
  }
}

export function steady() {
  const path = inProject('cases/naca-laminar.toml');
  const [one, two] = [1, 2].map((threads) =>
    median(3, () => camber(['solve', path, '-o', join(DATA, 'case.vtu'), '--threads', `${threads}`])),
  );
  show('solve, laminar airfoil, one thread', one, `${one.report.iterations} steps`);
  show('two threads', two, `${times(one, two)} as fast`);
  show('compare, cylinder', camber(['compare', inProject('cases/cylinder.toml')]));
}
