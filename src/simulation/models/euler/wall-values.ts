/** Forces and wall values, from the numerical boundary flux itself (Hartmann, McMorris and Leicht, §3.3 and §3.4). */

import { groupedBy } from '../../../base/arrays.js';
import { numeric } from '../../../codegen/kernel.js';
import { rowsOf } from '../../../codegen/terms.js';
import type { Boundary } from '../../../dg/equation.js';
import { combine, type Field } from '../../../dg/space/field.js';
import { isOwn, ranksOf } from '../../../dg/space/quadrature-layout.js';
import { tabulate } from '../../../dg/space/space.js';
import { planeNormal } from '../../../mesh/measure.js';
import { Cells } from '../../../mesh/mesh.js';
import { sideNodes } from '../../../mesh/topology/topology.js';
import { heightAbove } from '../../../meshing/layers/measure.js';
import {
  add,
  addScaled,
  cross,
  dot,
  reject,
  scale,
  subtract,
  unit,
  type Vector,
} from '../../../numerics/dense/vector.js';
import { basisOn } from '../../../reference/modes.js';
import type { Figures } from '../../solution.js';
import { inOrderAlongWalls } from '../../walls/wall-order.js';
import type { GasFlow } from './set-up.js';
import type { WallPoint, WallValue } from './wall-point.js';

/** Those of this rank's own cells. */
export function wallPoints(flow: GasFlow, { problem, space }: Field): WallPoint[] {
  const { layout, degree, totalDegree = false } = problem;
  const [groups, cells] = [Object.entries(flow.flowCase.settings.boundaries), new Cells(layout.mesh)];
  const [{ fluxAt }, plane] = [space.faces, planeNormal(layout.mesh)];
  const faces = [];
  let index = -1;
  for (const face of layout.faces()) {
    index++;
    if (face.cells.length > 1) break;
    if (groups[face.kind][1].type.endsWith('wall') && isOwn(layout, face.cells[0])) faces.push({ ...face, index });
  }
  return faces.flatMap((face) => {
    const { kind, index: own, weights } = face;
    const [cell] = face.cells;
    const ends =
      face.side === undefined ? undefined : [...sideNodes(cells, layout.mesh.order, face.side).subarray(0, 2)];
    const height = face.side === undefined ? 0 : heightAbove(layout.mesh, cells, plane, face.side);
    const whole = { kind, positions: face.positions, ends };
    const stride = (fluxAt[2 * own + 1] - fluxAt[2 * own]) / weights.length;
    return tabulate(basisOn(cells.blockOf(cell).shape, degree, totalDegree), face.points[0]).map((modes, q) => ({
      group: groups[kind][0],
      kind,
      face: whole,
      cell,
      height,
      modes,
      position: face.positions[q],
      normal: face.normals[q],
      trueNormal: face.trueNormals[q],
      weight: weights[q],
      fluxAt: fluxAt[2 * own] + q * stride,
    }));
  });
}

const momentumOf = ({ gas }: GasFlow, flux: ArrayLike<number>, at = 0): Vector => [
  flux[at + 1],
  flux[at + 2],
  gas.dimension === 3 ? flux[at + 3] : 0,
];

/** A flux of momentum through a unit of area, as a coefficient. The free stream's pressure is taken off. */
const coefficientOf = ({ gas, mach }: GasFlow, flux: Vector, normal: Vector): Vector =>
  scale(addScaled(flux, normal, -1 / gas.gamma), 2 / mach ** 2);

const stressAt = (flow: GasFlow, { normal, weight, fluxAt }: WallPoint, faceFluxes: Float64Array): Vector =>
  coefficientOf(flow, scale(momentumOf(flow, faceFluxes, fluxAt), 1 / weight), normal);

/** Those of all ranks, and in 2D in order along each wall. `faceFluxes` are those of the residual at the field's state. */
export function wallValues(flow: GasFlow, field: Field, faceFluxes: Float64Array): WallValue[] {
  const convective = flow.boundaries.map(
    (boundary) => flow.equation.diffusion && convectiveFlux(boundary, field.space.variables, flow.gas.dimension),
  );
  const own = wallPoints(flow, field).map((point) => {
    const { kind, cell, modes, position, normal, trueNormal } = point;
    const [state] = combine(field, cell, [modes]);
    const whole = stressAt(flow, point, faceFluxes);
    const given = flow.boundaries[kind].given?.(position, 0) ?? state;
    const inviscid = convective[kind]?.([...normal, ...trueNormal, ...state, ...given]);
    const pressure = inviscid ? coefficientOf(flow, momentumOf(flow, inviscid), normal) : whole;
    const friction = subtract(whole, pressure);
    const [cp, cf] = [dot(pressure, normal), dot(friction, unit(reject(flow.dragAxis, normal)))];
    return {
      ...point,
      state,
      cp,
      cf,
      pressure,
      friction,
    };
  });
  const byFace = groupedBy(ranksOf(field.problem.layout).gather(own).flat(), ({ face }) => face);
  const faces = byFace.map((values) => ({ ...values[0].face, values }));
  return inOrderAlongWalls(flow.gas.dimension, faces).flatMap(({ values }) => values);
}

/** Takes the two normals, three numbers each, then the state and the given values. */
function convectiveFlux(boundary: Boundary, variables: number, dimension: number): (argument: number[]) => number[] {
  return numeric(6 + 2 * variables, (argument) => {
    const [[normal, trueNormal], [state, given]] = [
      [0, 3].map((at) => argument.slice(at, at + dimension)),
      rowsOf(argument.slice(6), variables),
    ];
    return boundary.flux(state, { normal, trueNormal, given, anchors: [state], parameters: [], otherParameters: [] });
  });
}

interface Forces {
  lift: number;
  drag: number;
  moment: number;
}

/** The moment is positive nose up. */
function integrate<Point extends WallPoint>(
  flow: GasFlow,
  points: Point[],
  stressOf: (point: Point) => Vector,
): Forces {
  const { length, area, point: centre } = flow.reference;
  let [force, torque]: Vector[] = [
    [0, 0, 0],
    [0, 0, 0],
  ];
  for (const point of points) {
    const own = scale(stressOf(point), point.weight / area);
    force = add(force, own);
    torque = add(torque, cross(subtract(point.position, centre), own));
  }
  return {
    lift: dot(force, flow.liftAxis),
    drag: dot(force, flow.dragAxis),
    moment: dot(torque, flow.pitchAxis) / length,
  };
}

export const forcesOn = (flow: GasFlow, points: WallPoint[], faceFluxes: Float64Array): Forces =>
  integrate(flow, points, (point) => stressAt(flow, point, faceFluxes));

export function forceCoefficients(flow: GasFlow, values: WallValue[]): Partial<Figures> {
  const wholeOf = (own: WallValue[]): Forces =>
    integrate(flow, own, ({ pressure, friction }) => add(pressure, friction));
  const parts = flow.equation.diffusion && {
    pressureDrag: integrate(flow, values, ({ pressure }) => pressure).drag,
    frictionDrag: integrate(flow, values, ({ friction }) => friction).drag,
  };
  const groups = groupedBy(values, ({ group }) => group).map((own) => ({ name: own[0].group, ...wholeOf(own) }));
  return { ...wholeOf(values), ...parts, groups };
}
