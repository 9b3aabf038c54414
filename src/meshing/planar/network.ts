/** A planar CAD model's edges as strands that meet only at their corners. */

import { range, smallest } from '../../base/arrays.js';
import { CamberError } from '../../base/errors.js';
import { formatNumber, formatPoint } from '../../base/wording.js';
import { Edge } from '../../cad/closest-point/edge.js';
import type { Arc, Cad, Label } from '../../cad/model/model.js';
import { planeOf, usedEdges } from '../../cad/model/plane.js';
import { distance, type Vector } from '../../numerics/dense/vector.js';
import { BoxTree, boxAround } from '../../numerics/spatial/box-tree.js';
import { findCrossings } from './crossings.js';
import { kinksOf, Strand } from './strand.js';

export interface Network {
  strands: Strand[];
  corners: Vector[];
  /** The diagonal of the box around everything, and the distance within which two points are one. */
  extent: number;
  tolerance: number;
  /** From the plane's coordinates to space. */
  lift(point: Vector): Vector;
  fail(cause: string, at: Vector, remedy: string): never;
}

export const describeStrand = ({ edge }: Strand): string => (edge.name ? `the curve "${edge.name}"` : 'a curve');

/** Curves are also cut at `cuts`, which are points of space. */
export function findNetwork(cad: Cad, cuts: Vector[] = []): Network {
  const used = usedEdges(cad);
  const plane = planeOf(cad);
  if (!plane)
    throw new CamberError(
      `${cad.name}: this geometry is not planar. ${cad.faces.length > 0 ? 'Mesh a solid with meshGeometry, not generateMesh' : 'Give curves in one plane, or a solid'}.`,
    );
  const { flatten, lift, extent } = plane;
  const fail: Network['fail'] = (cause, at, remedy) => {
    throw new CamberError(`${cad.name}, at ${formatPoint(lift(at))}: ${cause}. ${remedy}`);
  };
  const cut = (edge: Arc & Label, at: number[]): Strand[] =>
    [edge.from, ...at.sort((a, b) => a - b)].map(
      (from, k) => new Strand({ ...edge, from, to: at[k] ?? edge.to }, flatten),
    );
  const whole = used
    .flatMap((k) => cut(cad.edges[k], kinksOf(cad.edges[k])))
    .filter((strand) => strand.length > 1e-10 * extent);
  const tolerance = Math.min(1e-6 * extent, 0.01 * smallest(whole.map((strand) => strand.length)));

  const ends = [...whole.flatMap(({ points }) => [points[0], points[points.length - 1]]), ...cuts.map(flatten)];
  const endTree = new BoxTree(ends.length, (k) => boxAround([ends[k]]));
  const cornerAt = (point: Vector): Vector => ends[endTree.within(point, 2 * tolerance)[0]];
  const corners = [...new Set(ends.map(cornerAt))];
  const numbers = new Map(corners.map((corner, k) => [corner, k]));
  // A curve is cut where another ends on it.
  const pieces = whole.flatMap((strand) => {
    const [patch, { points }] = [new Edge(strand.edge), strand];
    const own = [points[0], points[points.length - 1]].map(cornerAt);
    const nearby = new Set(endTree.within(points[0], strand.length + tolerance).map((k) => cornerAt(ends[k])));
    const places = [...nearby].flatMap((corner) =>
      own.includes(corner) ? [] : (patch.closest(lift(corner), tolerance)?.u ?? []),
    );
    return places.length > 0 ? cut(strand.edge, places) : [strand];
  });

  const byCorners = new Map<string, Strand[]>();
  for (const strand of pieces) {
    strand.corners = [0, strand.points.length - 1].map((k) => {
      strand.points[k] = cornerAt(strand.points[k]);
      return numbers.get(strand.points[k]) as number;
    });
    const key = strand.corners.toSorted().join();
    const fellows = byCorners.get(key) ?? [];
    const middle = strand.at(strand.length / 2);
    const twin = fellows.findIndex((other) => new Edge(other.edge).closest(lift(middle), 10 * tolerance));
    if (twin >= 0 && cad.faces.length === 0) fail('two curves overlap', middle, 'Remove one of them.');
    if (twin < 0) fellows.push(strand);
    else if (!fellows[twin].edge.name) fellows[twin] = strand;
    byCorners.set(key, fellows);
  }
  const network = { strands: [...byCorners.values()].flat(), corners, extent, tolerance, lift, fail };
  refuseLooseEnds(network);
  refuseCrossings(network);
  return network;
}

function refuseLooseEnds({ strands, corners, fail }: Network): void {
  const degrees = new Int32Array(corners.length);
  for (const strand of strands) for (const corner of strand.corners) degrees[corner]++;
  const [loose, ...others] = range(corners.length).filter((corner) => degrees[corner] === 1);
  if (loose === undefined) return;
  const gap = smallest(others.map((other) => distance(corners[other], corners[loose])));
  const strand = strands.find((own) => own.corners.includes(loose)) as Strand;
  const nearest = gap < Infinity ? `, ${formatNumber(gap)} from the next loose end` : '';
  fail(`a loop is open: ${describeStrand(strand)} ends here${nearest}`, corners[loose], 'Close the loop.');
}

function refuseCrossings({ strands, fail }: Network): void {
  const owners = strands.flatMap((strand) => strand.points.slice(1).map(() => strand));
  const segments = strands.flatMap(({ points }) =>
    points.slice(1).map((point, k): [Vector, Vector] => [points[k], point]),
  );
  const [crossing] = findCrossings(segments);
  if (!crossing) return;
  const [first, second] = [owners[crossing.first], owners[crossing.second]];
  const cause = `${describeStrand(first)} crosses ${first === second ? 'itself' : describeStrand(second).replace(/^a /, 'another ')}`;
  fail(cause, crossing.at, 'Loops may meet only at the ends of their curves.');
}
