/** A case's gas: its free stream, equation and boundary conditions. Far away, density and the speed of sound are 1. */

import type { Listener } from '../../../base/progress.js';
import type { Boundary, Equation } from '../../../dg/equation.js';
import { taylorForm, weakForm } from '../../../dg/forms/forms.js';
import type { Form, Problem } from '../../../dg/problem.js';
import type { Field, Sample } from '../../../dg/space/field.js';
import { type ArtificialViscosity, withArtificialViscosity } from '../../../dg/stabilisation/artificial-viscosity.js';
import { cross, scale, type Vector } from '../../../numerics/dense/vector.js';
import { euler, RIEMANN_SOLVERS } from '../../../physics/euler/equation.js';
import { densityWave, type Solution, stateFrom, supersonicVortex } from '../../../physics/euler/exact.js';
import { Gas, type RiemannSolver } from '../../../physics/euler/gas.js';
import {
  farField,
  givenState,
  subsonicInflow,
  subsonicOutflow,
  supersonicInflow,
  supersonicOutflow,
} from '../../../physics/euler/inflow-outflow.js';
import { type Measures, measurer } from '../../../physics/euler/measures.js';
import { riemannProblem } from '../../../physics/euler/riemann-problem.js';
import { supersonicRoe } from '../../../physics/euler/roe.js';
import { mirrorWall, riemannWall } from '../../../physics/euler/walls.js';
import { withGivenState, withoutFriction } from '../../../physics/navier-stokes/walls.js';
import type { Figures, Solution as Results, View } from '../../solution.js';
import type { Run } from '../../time-stepping.js';
import type { Walls } from '../../walls/walls.js';
import { jumpOf } from './initial.js';
import type { GasBoundary, GasCase } from './keys.js';
import type { WallValue } from './wall-point.js';

/** What a model of a gas adds to the Euler equations. */
export interface GasPhysics {
  reynolds: number;
  equation(inviscid: Equation, gas: Gas): Equation;
  /** Nothing for the types that the Euler equations have too. */
  boundary(settings: GasBoundary, flow: GasFlow): Boundary | undefined;
  form(equation: Equation, dimension: number, degree: number): Form;
  /** The free stream's values of any further variables that the gas carries. */
  scalars?: number[];
  parameters?(walls: Walls): Problem['parametersAt'];
  /** How far the degrees below the last are solved. */
  roughGoal?: { tolerance: number; steps: number };
  /** Gives what improves the solution of degree 0, as a start for degree 1. */
  prepareSeed?(flow: GasFlow, walls: Walls, run: Run): Promise<(field: Field) => void>;
  extendView?(view: View, flow: GasFlow): View;
  addResults?(solution: Results, flow: GasFlow, wall: WallValue[], listener: Listener): void;
}

const SHOCK_MACH = 1.1;

/** The angles are in degrees. */
export function windAxes({
  alpha,
  beta,
  up,
}: {
  alpha: number;
  beta: number;
  up: 'y' | 'z';
}): Record<'drag' | 'lift' | 'pitch', Vector> {
  const [a, b] = [alpha, beta].map((degrees) => (degrees * Math.PI) / 180);
  const placed = (x: number, upwards: number, sideways: number): Vector =>
    up === 'y' ? [x, upwards, sideways] : [x, sideways, upwards];
  return {
    drag: placed(Math.cos(a) * Math.cos(b), Math.sin(a) * Math.cos(b), Math.sin(b)),
    lift: placed(-Math.sin(a), Math.cos(a), 0),
    pitch: cross(placed(0, 1, 0), [1, 0, 0]),
  };
}

export class GasFlow {
  readonly gas: Gas;
  readonly mach: number;
  /** Unit vectors along the free stream, and across it upwards. */
  readonly dragAxis: Vector;
  readonly liftAxis: Vector;
  /** That of a moment which raises the nose. */
  readonly pitchAxis: Vector;
  readonly conditions: NonNullable<Figures['freestream']>;
  readonly reference: { length: number; area: number; point: Vector };
  readonly freeStream: number[];
  readonly exact?: Solution;
  /** The state at the start of an unsteady run, if it is not the free stream. */
  readonly start?: Solution;
  readonly measure: (state: number[]) => Measures;
  readonly riemann: RiemannSolver;
  readonly equation: Equation;
  readonly boundaries: Boundary[];

  constructor(
    readonly flowCase: GasCase,
    readonly physics?: GasPhysics,
  ) {
    const { settings, mesh, fault } = flowCase;
    if (!settings.freestream)
      throw fault(['freestream'], 'it is missing. Give a table with at least the Mach number, mach.');
    const { mach, beta, up, gamma } = settings.freestream;
    const [alpha] = [settings.freestream.alpha].flat();
    if (mesh.dimension === 2 && (beta !== 0 || up !== 'y'))
      throw fault(['freestream', beta ? 'beta' : 'up'], 'a 2D flow stays in the x-y plane. Remove it.');
    ({ drag: this.dragAxis, lift: this.liftAxis, pitch: this.pitchAxis } = windAxes({ alpha, beta, up }));
    this.mach = mach;
    this.conditions = { mach, alpha, beta, gamma, reynolds: physics?.reynolds ?? null };
    const {
      length,
      area = length ** (mesh.dimension - 1),
      point: [x, y, z = 0] = [length / 4, 0],
    } = settings.reference;
    this.reference = { length, area, point: [x, y, z] };
    this.gas = new Gas(mesh.dimension, gamma, physics?.scalars?.length);
    const velocity = scale(this.dragAxis, mach).slice(0, mesh.dimension);
    const jump = jumpOf(flowCase);
    const solutions = {
      'riemann-problem': jump && riemannProblem(this.gas, jump),
      'supersonic-vortex': supersonicVortex(this.gas, mach),
      'density-wave': densityWave(this.gas, velocity),
    };
    this.exact = flowCase.known.exact ?? (settings.exact && solutions[settings.exact]);
    this.start = flowCase.known.start ?? solutions['riemann-problem'] ?? this.exact;
    this.freeStream = [...stateFrom(this.gas, 1, velocity, 1 / gamma), ...(physics?.scalars ?? [])];
    this.measure = measurer(this.gas, this.freeStream);
    this.riemann =
      settings.flux === 'roe' && mach > 1 && !settings.time && !this.exact
        ? supersonicRoe
        : RIEMANN_SOLVERS[settings.flux];
    const inviscid = euler(this.gas, this.riemann);
    this.equation = physics?.equation(inviscid, this.gas) ?? inviscid;
    this.boundaries = Object.entries(settings.boundaries).map(
      ([name, own]) => physics?.boundary(own, this) ?? this.boundaryOf(name, own),
    );
  }

  /** The free stream is kept only if ∫ ∇φ dx is exact, which takes more points on cells of high order. */
  problem(walls: Walls, degree: number, viscosity: ArtificialViscosity = { thin: 0, shocks: false }): Problem {
    const { dimension, order } = walls.mesh;
    const { treatment, quadrature, basis } = this.flowCase.settings;
    const count = Math.max(degree + 2, Math.ceil((degree + (dimension - 1) * order) / 2));
    const inviscid = quadrature === 'taylor' && degree === 1 ? taylorForm : weakForm;
    const form = (this.physics?.form ?? inviscid)(this.equation, dimension, degree);
    return {
      layout: walls.layout(count),
      degree,
      totalDegree: basis === 'total' || treatment === 'embedded',
      count,
      equation: this.equation,
      form: withArtificialViscosity(form, this.equation, dimension, degree, viscosity),
      boundaries: this.boundaries,
      parametersAt: this.physics?.parameters?.(walls),
    };
  }

  /** Supersonic gas in a subsonic stream is all but sure to end in a shock. */
  hasShocks(points: Iterable<Sample>): boolean {
    for (const { state } of points) if (this.measure(state).mach > SHOCK_MACH) return true;
    return false;
  }

  private boundaryOf(name: string, { type, ...keys }: GasBoundary): Boundary {
    const { gas, freeStream, exact, riemann } = this;
    const { settings, fault } = this.flowCase;
    const { wall = settings.quadrature === 'taylor' ? 'riemann' : 'mirror', pressure = 1 } = keys;
    switch (type) {
      case 'slip-wall':
        return withoutFriction(gas, wall === 'riemann' ? riemannWall(gas) : mirrorWall(gas, riemann));
      case 'symmetry':
      case 'periodic':
        return withoutFriction(gas, mirrorWall(gas, riemann));
      case 'farfield':
        return farField(gas, freeStream);
      case 'subsonic-inflow':
        return subsonicInflow(gas, freeStream);
      case 'subsonic-outflow':
        return subsonicOutflow(gas, pressure / gas.gamma);
      case 'supersonic-inflow':
        return supersonicInflow(gas, freeStream);
      case 'supersonic-outflow':
        return supersonicOutflow(gas);
      default:
        if (!exact)
          throw fault(['boundaries', name], 'the case names no exact solution. Add the key "exact" at the top.');
        return { ...withGivenState(givenState(gas, riemann, exact)), unsteady: true };
    }
  }
}
