/** A model that lies in one plane, and the solid that it sweeps out. */
import { cheapest, range } from '../../base/arrays.js';
import { add, cross, distance, dot, norm, pointAt, subtract, unit, type Vector } from '../../numerics/dense/vector.js';
import { BoxTree, boxAround, boxDiagonal } from '../../numerics/spatial/box-tree.js';
import { curveOf, pointOn } from '../model/curves.js';
import type { Arc, CadShape, FaceData } from '../model/model.js';
import { moveModel } from '../model/move.js';
import { surfaceOf } from '../model/surfaces.js';
import { boxOfArcs, endsOf, line } from './plane.js';

/** Fractions of a parameter's range. They are uneven, so that no symmetry puts them all in a plane by chance. */
const SAMPLES = [0, 0.13, 0.37, 0.5, 0.71, 0.89, 1];
/** As fractions of the model's size: how far a point may be from its plane, and two ends from each other. */
const IN_PLANE = 1e-6;
const SAME_CORNER = 1e-7;

/** The points x with normal · x = height. */
export interface Plane {
  normal: Vector;
  height: number;
}

/** The plane of a model all of whose edges and faces lie in one. */
export function planeOf({ faces, edges }: CadShape): Plane | undefined {
  const onEdges = edges.flatMap(({ curve, from, to }) => {
    const own = curveOf(curve);
    return SAMPLES.map((t) => pointOn(own, from + t * (to - from)));
  });
  if (onEdges.length === 0) return undefined;
  const [origin] = onEdges;
  const offsets = onEdges.map((point) => subtract(point, origin));
  const longest = cheapest(offsets, (offset) => -norm(offset)) as Vector;
  const area = cross(longest, cheapest(offsets, (offset) => -norm(cross(longest, offset))) as Vector);
  const [normal, tolerance] = [unit(area), IN_PLANE * norm(longest)];
  const holds = (point: Vector): boolean => Math.abs(dot(subtract(point, origin), normal)) <= tolerance;
  const isFlat = ({ surface, domain }: FaceData): boolean => {
    const [at, [u0, u1, v0, v1]] = [surfaceOf(surface, domain), domain];
    return SAMPLES.every((s) => SAMPLES.every((t) => holds(pointAt(at(u0 + s * (u1 - u0), v0 + t * (v1 - v0)), 0))));
  };
  const isPlanar = norm(area) > tolerance * norm(longest) && onEdges.every(holds) && faces.every(isFlat);
  return isPlanar ? { normal, height: dot(origin, normal) } : undefined;
}

/** The section at both ends of `travel`, a face along each of its edges, and a straight edge from each of its corners. */
export function sweep(section: CadShape, travel: Vector): CadShape {
  const far = moveModel(section, travel);
  const count = section.edges.length;
  const ends = section.edges.flatMap(endsOf);
  const tree = new BoxTree(ends.length, (k) => boxAround([ends[k]]));
  const tolerance = SAME_CORNER * boxDiagonal(boxOfArcs(section.edges));
  const rulings: Arc[] = [];
  const rulingAt: number[] = [];
  for (const [k, origin] of ends.entries()) {
    const earlier = tree.within(origin, tolerance).find((own) => own < k && distance(ends[own], origin) <= tolerance);
    if (earlier === undefined) rulings.push({ curve: { kind: 'line', origin, direction: travel }, from: 0, to: 1 });
    rulingAt.push(earlier === undefined ? 2 * count + rulings.length - 1 : rulingAt[earlier]);
  }
  const sides = section.edges.map(({ curve, from, to }, k): FaceData => {
    const corners = [from, to, to, from].map((u, corner) => [u, corner >> 1]);
    const box = boxOfArcs([{ curve, from, to }]);
    return {
      surface: { kind: 'extrusion', curve, direction: travel },
      domain: [from, to, 0, 1],
      trims: range(4).map((corner) => line(corners[corner], corners[(corner + 1) % 4])),
      edges: [...new Set([k, count + k, rulingAt[2 * k], rulingAt[2 * k + 1]])],
      box: boxAround([pointAt(box, 0), pointAt(box, 1)].flatMap((corner) => [corner, add(corner, travel)])),
    };
  });
  const farFaces = far.faces.map((face) => ({ ...face, edges: face.edges.map((edge) => count + edge) }));
  return { faces: [...section.faces, ...farFaces, ...sides], edges: [...section.edges, ...far.edges, ...rulings] };
}
