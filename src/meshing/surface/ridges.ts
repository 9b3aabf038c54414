/**
 * Which of the CAD's edges and corners the mesh follows. It follows all, except where a smooth edge would only force a sliver on it: a seam,
 * an edge along a narrow strip or into a cusp, and the ends of a very short edge. Faces and edges that are joined so become one site.
 */
import { cheapest, groupedBy, sum } from '../../base/arrays.js';
import type { Geometry } from '../../cad/closest-point/geometry.js';
import { angleBetween, cross, distance, dot, norm, type Vector } from '../../numerics/dense/vector.js';
import { DisjointSets } from '../../numerics/disjoint-sets.js';
import type { SolidSizes } from '../sizing/solid-sizes.js';
import type { SurfacePlan } from './plan.js';
import type { Segment } from './segments.js';

export interface Ridges {
  /** Those that stay edges of the mesh. */
  segments: Segment[];
  /** The faces that are strips, and have been joined to a neighbour. */
  strips: Set<number>;
  /** The sets of faces and of edges that count as one. */
  patches: number[][];
  chains: number[][];
  /** The faces that are to be turned over, so that each patch faces one way. */
  turned: Set<number>;
  /** The vertices that stay. */
  corners: Set<number>;
  /** By edge, the length of its chain. */
  lengths: Map<number, number>;
}

/** Faces or edges that meet within this angle are smooth there. */
const SMOOTH = (5 * Math.PI) / 180;
/** A narrow face that turns by more than this is a fillet, which needs its edges. */
const NEARLY_FLAT = (30 * Math.PI) / 180;

/** A strip that is narrower than this share of the walls' size goes too, if faces that span it stay close to it. */
const NARROW = 1 / 10;

/** Where a face is a narrow strip, it is joined to one neighbour. Joining it to both could wrap one site round a thin body. */
function alongStrips(smooth: Segment[], { detail, wall, gap }: SolidSizes): { segment: Segment; face: number }[][] {
  const beside = smooth.flatMap((segment) =>
    segment.flanks.flatMap(({ face, width, turn, normal }, k) => {
      const other = segment.flanks[1 - k];
      const kink = Math.asin(Math.min(1, norm(cross(normal, other.normal))));
      const isSlight =
        width < detail ? turn < NEARLY_FLAT : width < NARROW * wall && width * (kink + turn / 2) < 4 * gap;
      return isSlight && width <= other.width ? [{ segment, face, neighbour: other.face }] : [];
    }),
  );
  return groupedBy(beside, ({ face }) => face).map(
    (own) =>
      cheapest(
        groupedBy(own, ({ neighbour }) => neighbour),
        ({ length }) => -length,
      ) ?? own,
  );
}

export function ridgesOf(all: Segment[], points: Vector[], plan: SurfacePlan, geometry: Geometry): Ridges {
  const { partition, faces, sizes } = plan;
  const periodic = new Set(plan.periodic.flatMap(({ source, image }) => [source, image]));
  const kinOf = (face: number): string => `${faces.get(face)?.kin} ${faces.get(face)?.volumes}`;
  const isSmooth = ({ flanks }: Segment): boolean => {
    const [first, second] = flanks;
    if (
      flanks.length !== 2 ||
      kinOf(first.face) !== kinOf(second.face) ||
      flanks.some(({ face }) => periodic.has(face))
    )
      return false;
    return Math.abs(dot(first.normal, second.normal)) > Math.cos(SMOOTH) && dot(first.inward, second.inward) < 0;
  };
  const seams = new Set(
    groupedBy(all, ({ edge }) => edge)
      .filter((own) => own.every((segment) => isSmooth(segment) && segment.flanks[0].face === segment.flanks[1].face))
      .flat(),
  );
  // Face 2 f is f as it is, and 2 f + 1 the same turned over.
  const sides = new DisjointSets(2 * partition.faces.length);
  const patchOf = (face: number): number => sides.find(2 * face) >> 1;
  const folds = all.filter((segment) => !isSmooth(segment));
  const strips = alongStrips(all.filter(isSmooth), sizes).filter(([{ segment }]) => {
    const [first, second] = segment.flanks;
    const pair = [first, second].map(({ face }) => patchOf(face));
    // Within one site, nothing tells the two flanks of a sharp edge apart.
    if (
      pair[0] !== pair[1] &&
      folds.some(({ flanks }) => pair.every((patch) => flanks.some(({ face }) => patchOf(face) === patch)))
    )
      return false;
    for (const side of [0, 1])
      sides.join(2 * first.face + side, 2 * second.face + (side ^ Number(first.isAlong === second.isAlong)));
    return true;
  });
  const needless = new Set([...seams, ...strips.flat().map(({ segment }) => segment)]);
  const segments = all.filter((segment) => !needless.has(segment));

  const ofEdges = new Map(
    groupedBy(segments, ({ edge }) => edge).map((own) => [
      own[0].edge,
      sum(own.map(({ ends: [a, b] }) => distance(points[a], points[b]))),
    ]),
  );
  const chains = new DisjointSets(partition.edges.length);
  const corners = new Set(
    partition.faces.flatMap(({ uses }) => uses.flatMap(({ edge, corners: own }) => (edge < 0 ? own : []))),
  );
  const besideOf = ({ flanks }: Segment): string => `${flanks.map(({ face }) => patchOf(face)).sort()}`;
  const meetings = groupedBy(
    segments.flatMap((segment) => segment.ends.map((vertex) => ({ segment, vertex }))),
    ({ vertex }) => vertex,
  );
  for (const own of meetings) {
    const [{ vertex }, [first, second]] = [own[0], own.map(({ segment }) => segment)];
    if (own.length === 2 && first.edge === second.edge && vertex >= partition.corners.length) continue;
    const runsOn = (): boolean => {
      const [a, b] = [first, second].map(
        ({ edge }) => geometry.edges[edge].closest(points[vertex], Infinity)?.direction as Vector,
      );
      const isShort = [first, second].some(({ edge }) => (ofEdges.get(edge) as number) < sizes.detail);
      const isTied = [...first.flanks, ...second.flanks].some(({ face }) => periodic.has(face));
      const [before, after] = [first, second].map(({ ends }) => points[ends[0] === vertex ? ends[1] : ends[0]]);
      const isCusp =
        distance(before, after) < Math.max(distance(before, points[vertex]), distance(after, points[vertex]));
      return (
        isShort && !isTied && !isCusp && Math.sin(angleBetween(a, b)) < SMOOTH && besideOf(first) === besideOf(second)
      );
    };
    if (own.length === 2 && runsOn()) chains.join(first.edge, second.edge);
    else corners.add(vertex);
  }
  const joined = groupedBy([...ofEdges.keys()], (edge) => chains.find(edge));
  return {
    segments,
    strips: new Set(strips.map(([{ face }]) => face)),
    patches: groupedBy([...faces.keys()], patchOf),
    chains: joined,
    turned: new Set([...faces.keys()].filter((face) => sides.find(2 * face) & 1)),
    corners,
    lengths: new Map(
      joined.flatMap((own) => own.map((edge) => [edge, sum(own.map((other) => ofEdges.get(other) as number))])),
    ),
  };
}
