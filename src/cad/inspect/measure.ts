/** The kind, area and centre of a trimmed face. */
import { range, sum } from '../../base/arrays.js';
import {
  addScaled,
  cross,
  distance,
  dot,
  norm,
  pointAt,
  reject,
  scale,
  subtract,
  unit,
  type Vector,
} from '../../numerics/dense/vector.js';
import { gaussRule } from '../../reference/quadrature.js';
import { SHAPES } from '../../reference/shapes.js';
import { Outline } from '../closest-point/outline.js';
import { curveOf, knotsOf, pointOn } from '../model/curves.js';
import type { Arc, FaceData, SurfaceData } from '../model/model.js';
import { breakpoints } from '../model/sampling.js';
import { type Surface, surfaceKnots, surfaceOf } from '../model/surfaces.js';

export type FaceKind =
  'plane' | 'cylinder' | 'cone' | 'sphere' | 'torus' | 'revolution' | 'extrusion' | 'offset' | 'spline';

/** Curves are cut into pieces that leave their chords by this share at most. */
const SLACK = 0.02;
const GAUSS_POINTS = 4;
const ROUNDING = 1e-9;

export function kindOf(surface: SurfaceData): FaceKind {
  if (surface.kind === 'nurbs') return 'spline';
  if (surface.kind === 'offset') return 'offset';
  const { curve } = surface;
  const isCircle = curve.kind === 'ellipse' && Math.abs(norm(curve.first) / norm(curve.second) - 1) < ROUNDING;
  if (surface.kind === 'extrusion') return curve.kind === 'line' ? 'plane' : isCircle ? 'cylinder' : 'extrusion';
  if (curve.kind === 'line') {
    const slope = Math.abs(dot(unit(curve.direction), surface.axis));
    return slope < ROUNDING ? 'plane' : slope > 1 - ROUNDING ** 1.5 ? 'cylinder' : 'cone';
  }
  if (!isCircle) return 'revolution';
  return norm(reject(subtract(curve.centre, surface.origin), surface.axis)) < ROUNDING * norm(curve.first)
    ? 'sphere'
    : 'torus';
}

/** Along u and along v, the parameters between which a surface is nearly flat. */
export function gridLinesOf({ surface, domain: [u0, u1, v0, v1] }: FaceData, at: Surface): number[][] {
  const [shares, knots] = [[0.05, 0.3, 0.5, 0.7, 0.95], surfaceKnots(surface)];
  const alongU = shares.map((share) => (u: number) => pointAt(at(u, v0 + share * (v1 - v0)), 0));
  const alongV = shares.map((share) => (v: number) => pointAt(at(u0 + share * (u1 - u0), v), 0));
  return [breakpoints(alongU, u0, u1, knots[0], SLACK), breakpoints(alongV, v0, v1, knots[1], SLACK)];
}

/** The parameters between which a trim is nearly straight, both among the parameters and in space. */
export function cutsOf({ curve: data, from, to }: Arc, at: Surface): number[] {
  const curve = curveOf(data);
  const inSpace = (t: number): Vector => {
    const [u, v] = curve(t);
    return pointAt(at(u, v), 0);
  };
  return breakpoints([inSpace, (t) => pointOn(curve, t)], from, to, knotsOf(data), SLACK);
}

function integrate(cuts: number[], add: (t: number, weight: number) => void): void {
  const { points, weights } = gaussRule(SHAPES.line, GAUSS_POINTS);
  for (let k = 1; k < cuts.length; k++)
    for (const [j, [share]] of points.entries())
      add(cuts[k - 1] + share * (cuts[k] - cuts[k - 1]), weights[j] * (cuts[k] - cuts[k - 1]));
}

/** 1 if the face lies on the left of a trim, and -1 if on its right. */
function sideOf({ curve: data, from, to }: Arc, outline: Outline, [u0, u1, v0, v1]: number[]): number {
  const curve = curveOf(data);
  const votes = [0.23, 0.47, 0.81].map((share) => {
    const [u, v, , du, dv] = curve(from + share * (to - from));
    const [x, y] = scale(unit([-dv / (v1 - v0), du / (u1 - u0), 0]), 1e-6);
    const holds = (side: number): number =>
      Number(outline.contains(u + side * x * (u1 - u0), v + side * y * (v1 - v0)));
    return holds(1) - holds(-1);
  });
  return Math.sign(sum(votes));
}

/** By Green's theorem, ∬ f du dv = ∮ F dv, where F(u, v) is the integral of f from the least u on. */
export function measureFace(face: FaceData): { area: number; centre: Vector; perimeter: number } {
  const { surface, domain, trims } = face;
  const [at, outline] = [surfaceOf(surface, domain), new Outline(trims)];
  const [us, vs] = gridLinesOf(face, at);
  const origin = pointAt(at(domain[0], domain[2]), 0);
  let [area, moment, perimeter]: [number, Vector, number] = [0, [0, 0, 0], 0];
  const addRow = (end: number, v: number, height: number): void =>
    integrate([...us.filter((u) => u < end), end], (u, width) => {
      const values = at(u, v);
      const share = height * width * norm(cross(pointAt(values, 1), pointAt(values, 2)));
      area += share;
      moment = addScaled(moment, subtract(values, origin), share);
    });
  if (trims.length === 0) integrate(vs, (v, height) => addRow(domain[1], v, height));
  for (const trim of trims) {
    const [curve, cuts, side] = [curveOf(trim.curve), cutsOf(trim, at), sideOf(trim, outline, domain)];
    const places = cuts.map((t) => pointOn(curve, t));
    const points = places.map(([u, v]) => pointAt(at(u, v), 0));
    for (let k = 1; k < cuts.length; k++) {
      perimeter += distance(points[k - 1], points[k]);
      const pieces = 1 + vs.filter((v) => (v - places[k - 1][1]) * (v - places[k][1]) < 0).length;
      integrate(
        range(pieces + 1).map((j) => cuts[k - 1] + (j * (cuts[k] - cuts[k - 1])) / pieces),
        (t, weight) => {
          const [u, v, , , slope] = curve(t);
          if (slope !== 0) addRow(u, v, side * slope * weight);
        },
      );
    }
  }
  return { area: Math.abs(area), centre: addScaled(origin, moment, 1 / (area || 1)), perimeter };
}
