import { join } from 'node:path';
import { camber, DATA, inProject, median, PYTHON, peerProgram, show, timed, times } from './harness.js';

/** The Unstructured Grid Adaptation Working Group's cube with a cylinder: ten passes to each metric, beside MMG. */
export function metrics() {
  const [work, mmg] = [join(DATA, 'metrics'), peerProgram('mmg', 'mmg3d_O3')];
  for (const field of ['linear', 'polar-1', 'polar-2']) {
    const script = [PYTHON, inProject('bench/gmsh/metric_bench.py'), work, field, mmg, 'camber'];
    const { lines } = timed(script, { CAMBER_CACHE: join(DATA, 'cache') });
    const runs = lines.slice(-2).map((line) => JSON.parse(line));
    for (const [k, { cells, unit, worst, off, cpu }] of runs.entries())
      console.log(
        `${`${field}, ${k === 0 ? 'MMG' : 'Camber'}`.padEnd(20)}${cpu.toFixed(1).padStart(8)} s of CPU  ${cells} cells, ${(100 * unit).toFixed(1)}% unit edges, worst ${worst}, off the wall by ${off}`,
      );
    const { report } = camber(['curve', runs[1].last, '--cad', join(work, 'cube.step'), '-o', join(DATA, 'ours.msh')]);
    console.log(
      `    at order 2: worst quality ${report.worst.toFixed(2)}, ${report.straightened.faces} faces straightened`,
    );
  }
}

/** From a coarse sector to 100,000 and to a million tetrahedra. */
export function remeshing() {
  const input = [inProject('meshes/sector-periodic.msh'), '--cad', inProject('geometry/sector-periodic.step')];
  const run = (size, ...words) =>
    median(3, () => camber(['remesh', ...input, '--size', size, ...words, '-o', join(DATA, 'ours.msh'), '--binary']));
  for (const order of ['1', '2']) {
    const [small, large] = ['0.062', '0.0283'].map((size) => run(size, '--order', order));
    show(`remesh, ${small.report.cells} cells of order ${order}`, small);
    show(`remesh, ${large.report.cells} cells of order ${order}`, large, `${times(large, small)} the time`);
  }
  show('the same, on one thread', run('0.0283', '--order', '2', '--threads', '1'));
}
