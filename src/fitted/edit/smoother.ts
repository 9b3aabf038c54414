/** Chooses where to move a vertex. It works in the vertex's metric, with y = R (x - vertex), where good cells are regular. */

import { ROOT } from '../../mesh/metric/measures.js';
import { adjugate, applied, type Tensor } from '../../mesh/metric/tensor.js';
import {
  addScaled,
  centroid,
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
import { DUE, DUE_NEXT, hasDirections, PASSIVE, SHARED } from '../complex/complex.js';
import { type Demand, type Editor, strainOf } from './editor.js';
import { Scratch } from './workpiece.js';

/** A step shorter than the first is not worth taking, and one shorter than the second gives its neighbours nothing new to do. */
const [IDLE_STEP, QUIET_STEP] = [0.03, 0.1];
/** No vertex goes further along an edge than this share of it. */
const FARTHEST = 0.45;
/** The shares of a step that are tried in turn. */
const EVENING_SHARES = [1, 0.4];
const IMPROVING_SHARES = [0.5, 0.2, 0.06];
/** The simplices whose merit is within this share of the worst pull a vertex, the worse the harder. */
const NEARLY_WORST = 0.5;

export class Smoother {
  private readonly near = new Scratch();
  private readonly root: Tensor = [0, 0, 0, 0, 0, 0];

  constructor(private readonly editor: Editor) {}

  /** Evens the lengths of a vertex's edges: each pulls like a spring of unit length, and is stiffer the further it is from that. */
  even(vertex: number, demand: Demand): boolean {
    const { editor, near } = this;
    if (!this.begin(vertex)) return false;
    const { points } = editor.piece.vertices;
    editor.piece.neighbours(near, vertex);
    const pull: Vector = [0, 0, 0];
    let stiffness = 0;
    for (let k = 0; k < near.length; k++) {
      const other = near.values[k];
      const length = editor.length(vertex, other);
      const own = strainOf(length) / ((length - 1) * (length - 1)) || 1;
      stiffness += own;
      for (let c = 0; c < 3; c++) pull[c] += own * (1 - 1 / length) * (points[3 * other + c] - points[3 * vertex + c]);
    }
    const step = applied(this.root, scale(pull, 1.8 / stiffness));
    return norm(step) > IDLE_STEP && this.take(vertex, step, EVENING_SHARES, demand, IDLE_STEP);
  }

  /** Goes towards the places at which its worst simplices would be regular. */
  improve(vertex: number, demand: Demand): boolean {
    const { piece, merits } = this.editor;
    if (!this.begin(vertex)) return false;
    let [pull, total]: [Vector, number] = [[0, 0, 0], 0];
    let worst = Infinity;
    for (const { first, next, dimension } of piece.sets.slice(2))
      for (let corner = first[vertex]; corner >= 0; corner = next[corner])
        worst = Math.min(worst, merits.of(dimension, corner >> 2));
    for (const { first, next, rows, dimension } of piece.sets.slice(2)) {
      for (let corner = first[vertex]; corner >= 0; corner = next[corner]) {
        const weight = 1 - (merits.of(dimension, corner >> 2) - worst) / (NEARLY_WORST * Math.abs(worst));
        if (!(weight > 0)) continue;
        const facet: Vector[] = [];
        for (let k = 1; k <= dimension; k++)
          facet.push(this.mapped(vertex, rows.vertices[(corner & ~3) + (((corner & 3) + k) % (dimension + 1))]));
        pull = addScaled(pull, idealApex(facet, corner & 1 ? 1 : -1), weight);
        total += weight;
      }
    }
    return total > 0 && this.take(vertex, scale(pull, 1 / total), IMPROVING_SHARES, demand, 0);
  }

  private begin(vertex: number): boolean {
    const { roots, freedom, flags } = this.editor.piece.vertices;
    for (let c = 0; c < 6; c++) this.root[c] = roots[ROOT * vertex + c];
    return freedom[vertex] > 0 && !(flags[vertex] & (SHARED | PASSIVE));
  }

  private mapped(vertex: number, other: number): Vector {
    const { points } = this.editor.piece.vertices;
    return applied(this.root, subtract(pointAt(points, other), pointAt(points, vertex)));
  }

  /** Tries shares of the part of a step that the vertex is free to take. */
  private take(vertex: number, step: Vector, shares: number[], demand: Demand, idle: number): boolean {
    const { editor } = this;
    const flagsFor = (length: number): number => (idle === 0 || length > QUIET_STEP ? DUE | DUE_NEXT : 0);
    if (!editor.takesSteps(vertex)) {
      const { other, share, length } = this.edgeAlong(vertex, step);
      return shares.some(
        (part) =>
          part * length > idle && editor.travel(vertex, other, part * share, demand, flagsFor(part * length)) >= 0,
      );
    }
    const { sets, frame } = editor.piece;
    const inverse = adjugate(this.root).map(
      (value) => value / editor.piece.vertices.roots[ROOT * vertex + 6],
    ) as Tensor;
    const corner = hasDirections(frame, 2) ? sets[2].first[vertex] : -1;
    const normal = corner < 0 ? frame.normal : pointAt(sets[2].rows.directions, corner);
    const free = normal ? reject(step, unit(applied(inverse, normal))) : step;
    const whole = frame.normal ? reject(applied(inverse, free), frame.normal) : applied(inverse, free);
    for (const share of shares) {
      const length = share * norm(free);
      if (length > idle && editor.step(vertex, scale(whole, share), demand, flagsFor(length)) >= 0) return true;
    }
    return false;
  }

  /** Of the edges along which a vertex can go, the one that takes it furthest with a step. */
  private edgeAlong(vertex: number, step: Vector): { other: number; share: number; length: number } {
    const { near } = this;
    const { piece } = this.editor;
    piece.neighbours(near, vertex, piece.vertices.freedom[vertex]);
    let best = { other: vertex, share: 0, length: 0 };
    for (let k = 0; k < near.length; k++) {
      const edge = this.mapped(vertex, near.values[k]);
      const length = dot(step, unit(edge));
      if (length > best.length)
        best = { other: near.values[k], share: Math.min(FARTHEST, length / norm(edge)), length };
    }
    return best;
  }
}

/** Where a simplex on a facet would be regular. A triangle's apex is on the origin's side, and a tetrahedron's on the side of `sign`. */
function idealApex(facet: Vector[], sign: number): Vector {
  const [a, b, c] = facet;
  const centre = centroid(facet);
  if (!c) return addScaled(centre, unit(reject(a, unit(subtract(b, a)))), -Math.sqrt(3 / 4) * distance(a, b));
  const side = (distance(a, b) + distance(b, c) + distance(c, a)) / 3;
  return addScaled(centre, unit(cross(subtract(b, a), subtract(c, a))), sign * Math.sqrt(2 / 3) * side);
}
