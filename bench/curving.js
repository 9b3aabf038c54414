/** `curve` and `check` as whole processes, beside Gmsh. */
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { alternating, camber, DATA, generated, gmsh, inProject, median, show, times } from './harness.js';

const [OURS, THEIRS] = ['ours.msh', 'theirs.msh'].map((name) => join(DATA, name));

const curve = (stem, cache, order = 2, threads = 2) =>
  camber(
    [
      'curve',
      `${stem}.msh`,
      '--cad',
      `${stem}.step`,
      '--order',
      String(order),
      '-o',
      OURS,
      '--binary',
      '--threads',
      String(threads),
    ],
    cache,
  );
const verdict = ({ report }) => `${report.invalid + report.undecided} not valid, worst ${report.worst.toFixed(3)}`;

function uncached(stem) {
  const cache = join(DATA, 'empty-cache');
  rmSync(cache, { recursive: true, force: true });
  return curve(stem, cache);
}

/** Gmsh's mesh is judged by our proof, which ends with status 1 if it has invalid cells. */
const invalidIn = (path) => camber(['check', path], undefined, [0, 1]).report.invalid;

export function wing() {
  const stem = generated('wing-large-350k');
  curve(stem);
  const { peer, cold, alone, warm } = alternating(3, {
    peer: () => gmsh('peer.py', stem, '2', 'fast:30', THEIRS),
    cold: () => uncached(stem),
    alone: () => curve(stem, undefined, 2, 1),
    warm: () => curve(stem),
  });
  show('Gmsh 4.15 fast:30, 350k wing', peer, `${invalidIn(THEIRS)} invalid`);
  show('curve, CAD not cached', cold, `${times(peer, cold)} as fast, ${verdict(cold)}`);
  show('curve, CAD cached', warm, `${times(peer, warm)} as fast, ${verdict(warm)}`);
  show('the same on one thread', alone, `two are ${(alone.seconds / warm.seconds).toFixed(2)}× as fast`);
  const { peerCheck, check } = alternating(5, {
    peerCheck: () => gmsh('peer_check.py', OURS),
    check: () => camber(['check', OURS]),
  });
  show('Gmsh 4.15 AnalyseMeshQuality', peerCheck);
  show('check', check, `${times(peerCheck, check)} as fast`);
}

export function large() {
  const [small, stem] = ['wing-large-350k', 'wing-large-3500k'].map(generated);
  curve(small);
  const base = median(3, () => curve(small));
  const run = curve(stem);
  const growth = `${times(run, base)} the time for ${(run.report.cells / base.report.cells).toFixed(1)}× the cells`;
  show('curve, 3.5M wing', run, `${growth}, ${verdict(run)}`);
}

/** A coarse part with fillets, where most of the time goes into repair. */
export function orders() {
  const stem = generated('bracket-tets');
  curve(stem);
  const [quadratic, quartic] = [2, 4].map((order) => median(3, () => curve(stem, undefined, order)));
  show('curve, bracket at order 2', quadratic, verdict(quadratic));
  show('curve, bracket at order 4', quartic, `${times(quartic, quadratic)} the time, ${verdict(quartic)}`);
}

export function small() {
  show(
    'check, 1,291 cells',
    median(9, () => camber(['check', inProject('meshes/naca-layers.msh')])),
  );
  const stem = generated('naca-layers');
  curve(stem);
  const { peer, cold, warm } = alternating(9, {
    peer: () => gmsh('peer.py', stem, '2', 'fast:30', THEIRS),
    cold: () => uncached(stem),
    warm: () => curve(stem),
  });
  show('Gmsh 4.15 fast:30, 1,291 cells', peer);
  show('curve, CAD not cached', cold, `${times(cold, peer)} its time`);
  show('curve, CAD cached', warm, `${times(warm, peer)} its time`);
}
