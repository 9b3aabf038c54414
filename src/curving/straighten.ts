/** What becomes of the cells that a pass leaves failing, and which faces that takes off the geometry. */

import { FREE, Locator } from '../association/sites.js';
import { skinMesh } from '../association/skin.js';
import { range } from '../base/arrays.js';
import { openGeometry } from '../cad/closest-point/shared-geometry.js';
import { refit } from '../checking/face-fits.js';
import { cellsWithGapsOver } from '../checking/fit.js';
import { withPoints } from '../fitted/fitted.js';
import { CellBuilder } from '../mesh/as-built.js';
import { elevate } from '../mesh/elevate.js';
import { Cells, type Mesh } from '../mesh/mesh.js';
import { straightPoints } from '../mesh/straight-points.js';
import { boundaryLabel } from '../mesh/topology/boundary.js';
import { closeSteps } from '../mesh/topology/hanging.js';
import { distance, pointAt, setPoint } from '../numerics/dense/vector.js';
import type { Pool } from '../parallel/pool.js';
import { unprovedCells } from '../validity/jacobian/proof.js';
import { VALID } from '../validity/jacobian/prover.js';
import { findOverlaps, type Overlaps } from '../validity/overlap/overlaps.js';
import type { Pass } from './pass.js';
import { repairAsBuilt } from './pass.js';
import { reprove } from './repair/improve.js';
import { retreat } from './repair/retreat.js';
import { unfoldWalls } from './repair/unfold.js';
import { noStraightening, type Straightening } from './straightening.js';

/** Shares of its straight quality: an invalid cell is pulled back until it has the first, and a cell beside it if it loses the second. */
const MENDED_SHARE = 0.1;
const LEAST_SHARE = 0.02;
const REMAINDERS = [1, 0.85, 0.7, 0.55, 0.4, 0.25, 0.1, 0];

function cellsWhere({ state }: Pass, holds: (cell: number) => boolean): number[] {
  const found: number[] = [];
  for (let cell = 0; cell < state.goals.length; cell++) if (holds(cell)) found.push(cell);
  return found;
}

/** Pulls the invalid cells of a pass towards straight, between the vertices of `input`, until they are valid. */
export async function straighten(pass: Pass, input: Mesh, pool: Pool): Promise<Straightening> {
  const { state, around } = pass;
  const { mesh, proof, straightQuality } = state;
  const failing = unprovedCells(proof);
  if (failing.length === 0) return noStraightening();
  const [curved, invalid] = [mesh.points.slice(), new Set(failing)];
  const isFailing = (cell: number): boolean =>
    straightQuality[cell] > 0 &&
    (proof.verdict[cell] !== VALID ||
      proof.quality[cell] < (invalid.has(cell) ? MENDED_SHARE : LEAST_SHARE) * straightQuality[cell]);
  const straight = straightPoints(mesh, verticesFrom(input, mesh));
  const moved = retreat(state, around, failing, isFailing, straight, REMAINDERS);
  for (const cell of around.withStacks(new Set(failing))) pass.repaired.add(cell);
  // The invalid cells took most of repair's effort, and their neighbours had to give way to them. So it goes round once more.
  if (unprovedCells(proof).length === 0)
    for (const cell of await repairAsBuilt(state, pass.goals, around, pool)) pass.repaired.add(cell);
  return describeRetreat(pass, moved, curved);
}

/** What each round leaves of the curvature that the one before left. Most walls cross by only a little. */
const SHARES = [0.98, 0.9, 0.7, 0.5, 0];

/** A retreat may have parted fine faces from their coarse one. */
export function closeStepsAgain(pass: Pass): void {
  const { known, state, around } = pass;
  const tied = closeSteps(state.mesh, known.skin.hanging);
  if (tied.size === 0) return;
  reprove(
    state,
    around.cells,
    cellsWhere(pass, (cell) => around.cells.nodesOf(cell).some((node) => tied.has(node))),
  );
}

/** The mesh that a pass started from, and that mesh before any cell was split. */
export interface Sources {
  input: Mesh;
  original: Mesh;
}

/** Unfolds the walls that curving made cross, or else pulls them towards straight until they no longer do. The overlaps that are left are the input's own. */
export async function removeOverlaps(
  pass: Pass,
  { input, original }: Sources,
  pool: Pool,
  found?: Overlaps,
): Promise<{ overlaps: Overlaps | undefined; retreated: Straightening }> {
  const { state, around } = pass;
  const { mesh, proof, straightQuality } = state;
  const search = (): Overlaps | undefined => {
    closeStepsAgain(pass);
    return findOverlaps(pass.known, proof.verdict, original);
  };
  let overlaps = found ?? search();
  if (!overlaps?.found.length) return { overlaps, retreated: noStraightening() };
  const cellsOf = (own: Overlaps | undefined): number[] => own?.found.flatMap(({ cells }) => cells) ?? [];
  if (mesh.dimension === 3 && mesh.order > 1) {
    for (const cell of await unfoldWalls(state, pass.goals, around, cellsOf(overlaps), pool)) pass.repaired.add(cell);
    reprove(state, around.cells, new CellBuilder(mesh, state.cellRules ?? {}).apply(pass.repaired));
    overlaps = search();
  }
  const curved = mesh.points.slice();
  const straight = straightPoints(mesh, verticesFrom(input, mesh));
  const hopeless = around.ring(cellsOf(findOverlaps(withPoints(pass.known, straight), proof.verdict, original)));
  const moved = new Set<number>();
  for (const share of SHARES) {
    const crossing = new Set(cellsOf(overlaps).filter((cell) => !hopeless.has(cell)));
    if (crossing.size === 0) break;
    for (const cell of around.withStacks(new Set(crossing))) pass.repaired.add(cell);
    const isFailing = (cell: number): boolean =>
      crossing.delete(cell) || (straightQuality[cell] > 0 && proof.verdict[cell] !== VALID);
    const remainders = [1, ...REMAINDERS.map((remainder) => share * remainder)];
    for (const node of retreat(state, around, [...crossing], isFailing, straight, remainders)) moved.add(node);
    overlaps = search();
  }
  return { overlaps, retreated: describeRetreat(pass, [...moved], curved) };
}

/**
 * Makes the cells of a pass quadratic again that are below a quality, or whose gap is over a limit. They go all the
 * way, since halfway between two faces whose nodes have slid apart lies neither on the one nor on the other.
 */
export async function keepQuadratic(
  pass: Pass,
  quadratic: Mesh,
  thresholds: { quality: number; gap: number },
  pool: Pool,
): Promise<Straightening> {
  const { state, around } = pass;
  const { mesh, proof } = state;
  const isPoor = (cell: number): boolean => proof.verdict[cell] !== VALID || proof.quality[cell] < thresholds.quality;
  const moved = new Set<number>();
  let ends: { curved: Float64Array; fallback: Float64Array } | undefined;
  for (let count = -1; count < moved.size; ) {
    count = moved.size;
    const strayed = cellsWithGapsOver(
      pass.known,
      await refit(pass.known, await pass.projectedFits(), pool),
      thresholds.gap,
    );
    const isFailing = (cell: number): boolean => isPoor(cell) || strayed.has(cell);
    const failing = cellsWhere(pass, isFailing);
    if (failing.length === 0) break;
    ends ??= { curved: mesh.points.slice(), fallback: elevate(quadratic, mesh.order).points };
    for (const node of retreat(state, around, failing, isFailing, ends.fallback, [1, 0])) moved.add(node);
    for (const cell of around.withStacks(new Set(failing))) pass.repaired.add(cell);
  }
  return ends ? describeRetreat(pass, [...moved], ends.curved) : noStraightening();
}

/** A node has only slid if it is off its site by less than this share of its move, and has not moved within this share of its coordinates. */
const ALONG_SITE = 1e-6;
const ROUNDING = 1e-12;

/** `curved` holds the nodes as they were before some were `moved`. */
function describeRetreat(
  { known: { mesh, association }, state: { siteOf } }: Pass,
  moved: number[],
  curved: Float64Array,
): Straightening {
  const result = noStraightening();
  const locator = new Locator(openGeometry(association.geometry), association.sites);
  const off = new Set<number>();
  for (const node of moved.filter((own) => siteOf[own] !== FREE)) {
    const at = pointAt(mesh.points, node);
    const pulled = distance(at, pointAt(curved, node));
    const gap = siteOf[node] >= 0 ? locator.locate(siteOf[node], at).distance : pulled;
    if (gap > ALONG_SITE * pulled && pulled > ROUNDING * Math.hypot(...at)) off.add(node);
    if (off.has(node) && gap > result.distance) Object.assign(result, { distance: gap, at });
  }
  const elements = new Cells(skinMesh(mesh, association.skin));
  const faces = range(elements.count).filter((element) => elements.nodesOf(element).some((node) => off.has(node)));
  const entities = new Set(faces.map((element) => elements.entityOf(element)));
  return {
    ...result,
    faces: faces.length,
    groups: [...new Set([...entities].map((entity) => boundaryLabel(mesh, entity)))],
    cells: [...new Set(faces.map((element) => elements.idOf(element)))],
  };
}

/** The points of `mesh` with every vertex where `input` has it. */
function verticesFrom(input: Mesh, mesh: Mesh): Float64Array {
  const points = mesh.points.slice();
  const [from, to] = [new Cells(input), new Cells(mesh)];
  for (let cell = 0; cell < to.count; cell++) {
    const nodes = to.nodesOf(cell);
    for (const [k, vertex] of from.verticesOf(cell).entries())
      setPoint(points, nodes[k], pointAt(input.points, vertex));
  }
  return points;
}
