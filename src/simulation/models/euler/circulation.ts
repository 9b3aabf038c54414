/**
 * The steady Euler equations allow any circulation Γ round a smooth 2D body, so on a mesh that is not symmetric the
 * truncation error picks one, which need not shrink with the cells. By Kelvin's theorem a flow that began at rest has
 * none. So such a wall gets a uniform shear stress of ρ∞ a∞ Γ / perimeter. It has no net force, and vanishes for the
 * exact flow and on a symmetric mesh.
 */

import { sum } from '../../../base/arrays.js';
import { combine, type Field } from '../../../dg/space/field.js';
import { isOwn, ranksOf } from '../../../dg/space/quadrature-layout.js';
import { tabulate } from '../../../dg/space/space.js';
import type { ExtraTerm } from '../../../dg/time/steady.js';
import { Cells } from '../../../mesh/mesh.js';
import { centroid } from '../../../numerics/dense/vector.js';
import { basisOn } from '../../../reference/modes.js';
import type { GasCase } from './keys.js';
import { type SmoothBodies, smoothBodies } from './smooth-bodies.js';

/** Beyond this Mach number, shocks make vorticity of their own. */
const FASTEST = 0.7;

interface WallPoint {
  cell: number;
  modes: number[];
  /** The tangent, times the point's share of the perimeter. */
  step: number[];
}

/** Those whose circulation a steady run of this case holds at zero. */
export const heldBodies = (flowCase: GasCase): SmoothBodies | undefined =>
  flowCase.settings.steady.circulation === 'free' ? undefined : bodiesToHold(flowCase);

/** Those that it would hold, unless told not to. */
export function bodiesToHold(flowCase: GasCase): SmoothBodies | undefined {
  const { settings, mesh, known } = flowCase;
  const { equations, freestream, exact = known.exact } = settings;
  if (equations !== 'euler' || mesh.dimension > 2 || exact) return undefined;
  const bodies = freestream && freestream.mach < FASTEST ? smoothBodies(flowCase) : undefined;
  return bodies?.places.length ? bodies : undefined;
}

export function circulationTerms({ settings }: GasCase, { places, bodyAt }: SmoothBodies, field: Field): ExtraTerm[] {
  const { layout, degree, totalDegree = false } = field.problem;
  const [types, cells] = [Object.values(settings.boundaries).map(({ type }) => type), new Cells(layout.mesh)];
  const walls = places.map((): WallPoint[] => []);
  for (const {
    kind,
    cells: [cell, other],
    points,
    positions,
    normals,
    weights,
  } of layout.faces()) {
    if (other !== undefined) break;
    if (types[kind] !== 'slip-wall' || !isOwn(layout, cell)) continue;
    const wall = walls[bodyAt(centroid(positions))];
    tabulate(basisOn(cells.blockOf(cell).shape, degree, totalDegree), points[0]).forEach((modes, q) => {
      wall?.push({ cell, modes, step: [-normals[q][1] * weights[q], normals[q][0] * weights[q]] });
    });
  }
  return walls.map((wall) => stressOn(wall, field));
}

function stressOn(wall: WallPoint[], field: Field): ExtraTerm {
  const { cells, variables } = field.space;
  const around = (part: (point: WallPoint) => number): number =>
    ranksOf(field.problem.layout).sum([sum(wall.map(part))])[0];
  const perimeter = around(({ step }) => Math.hypot(...step));
  const along = ([x, y]: number[], [, u, v]: number[]): number => x * u + y * v;
  const stateAt = ({ cell, modes }: WallPoint, state = field.state): number[] =>
    combine({ ...field, state }, cell, [modes])[0];
  const addStress = (circulation: number, out: Float64Array): void => {
    for (const { cell, modes, step } of wall)
      for (let k = 0, at = cells.first[cell] + 1; k < modes.length; k++, at += variables)
        for (const axis of [0, 1]) out[at + axis] += (circulation / perimeter) * modes[k] * step[axis];
  };
  // Γ = ∮ m/ρ · dx, and dΓ = ∮ (dm - m dρ/ρ)/ρ · dx.
  const share = (point: WallPoint): number => {
    const state = stateAt(point);
    return along(point.step, state) / state[0];
  };
  const derivative = (point: WallPoint, vector: Float64Array): number => {
    const [state, change] = [stateAt(point), stateAt(point, vector)];
    return (along(point.step, change) - (along(point.step, state) * change[0]) / state[0]) / state[0];
  };
  return {
    addTo: (residual) => addStress(around(share), residual),
    addProduct: (vector, out) =>
      addStress(
        around((point) => derivative(point, vector)),
        out,
      ),
  };
}
