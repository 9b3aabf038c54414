/** Vertices that follow their neighbours, as if each edge were a spring. */

import { type Buckets, bucket } from '../../base/arrays.js';
import type { Orbit } from '../../mesh/periodic/orbits.js';
import { turn, turnBack } from '../../numerics/dense/rigid.js';
import { add, pointAt, scale, setPoint } from '../../numerics/dense/vector.js';
import type { Slides } from './slides.js';

const SWEEPS = 25;

export interface Constraints {
  slides: Slides;
  orbits: Orbit[];
}

/** The sweeps go through memory in order, since each vertex has a place: the followers first, and then all others. */
export class Springs {
  private readonly vertexAt: Int32Array;
  private readonly placeOf: Int32Array;
  /** For each follower, the places of its neighbours. Its `weights` stand beside those, and add up to 1. */
  private readonly start: Int32Array;
  private readonly ends: Int32Array;
  private readonly weights: Float64Array;
  private readonly isSliding: Uint8Array;

  constructor(
    neighbours: Buckets,
    followers: number[],
    private readonly constraints: Constraints,
  ) {
    const placeOf = new Int32Array(neighbours.start.length - 1).fill(-1);
    const vertexAt = new Int32Array(placeOf.length);
    let count = 0;
    for (const vertex of followers) placeOf[vertex] = count++;
    for (let vertex = 0; vertex < placeOf.length; vertex++) {
      if (placeOf[vertex] < 0) placeOf[vertex] = count++;
      vertexAt[placeOf[vertex]] = vertex;
    }
    const [start, ends] = [new Int32Array(followers.length + 1), new Int32Array(neighbours.items.length)];
    for (const [place, vertex] of followers.entries()) {
      let end = start[place];
      for (const other of bucket(neighbours, vertex)) ends[end++] = placeOf[other];
      start[place + 1] = end;
    }
    [this.placeOf, this.vertexAt, this.start, this.ends] = [placeOf, vertexAt, start, ends];
    this.weights = new Float64Array(start[followers.length]);
    this.isSliding = Uint8Array.from(followers, (vertex) => Number(constraints.slides.freedomOf(vertex) < 3));
  }

  /** Gauss-Seidel sweeps on the vertices' `motion`. An edge has the lesser `stiffness` of its ends, over its length squared. */
  relax(points: Float64Array, stiffness: Float64Array, motion: Float64Array): void {
    const { vertexAt, placeOf } = this;
    this.weigh(
      permuted(points, vertexAt),
      stiffness.map((_, place) => stiffness[vertexAt[place]]),
    );
    const byPlace = permuted(motion, vertexAt);
    for (let count = 0; count < SWEEPS; count++) {
      this.sweep(byPlace);
      for (const { nodes, motions } of this.constraints.orbits) {
        const each = nodes.map((node, k) => turnBack(motions[k], pointAt(byPlace, placeOf[node])));
        const mean = scale(each.reduce(add), 1 / nodes.length);
        for (const [k, node] of nodes.entries()) setPoint(byPlace, placeOf[node], turn(motions[k], mean));
      }
    }
    motion.set(permuted(byPlace, placeOf));
  }

  private weigh(points: Float64Array, stiffness: Float64Array): void {
    const { start, ends, weights } = this;
    for (let place = 0; place + 1 < start.length; place++) {
      let total = 0;
      for (let k = start[place]; k < start[place + 1]; k++) {
        const x = points[3 * place] - points[3 * ends[k]];
        const y = points[3 * place + 1] - points[3 * ends[k] + 1];
        const z = points[3 * place + 2] - points[3 * ends[k] + 2];
        weights[k] = Math.min(stiffness[place], stiffness[ends[k]]) / (x * x + y * y + z * z);
        total += weights[k];
      }
      for (let k = start[place]; k < start[place + 1]; k++) weights[k] /= total;
    }
  }

  private sweep(motion: Float64Array): void {
    const { start, ends, weights, isSliding } = this;
    for (let place = 0; place < isSliding.length; place++) {
      let x = 0;
      let y = 0;
      let z = 0;
      for (let k = start[place], end = start[place + 1]; k < end; k++) {
        const at = 3 * ends[k];
        x += weights[k] * motion[at];
        y += weights[k] * motion[at + 1];
        z += weights[k] * motion[at + 2];
      }
      motion[3 * place] = x;
      motion[3 * place + 1] = y;
      motion[3 * place + 2] = z;
      if (isSliding[place]) setPoint(motion, place, this.constraints.slides.allowed(this.vertexAt[place], [x, y, z]));
    }
  }
}

/** The vectors with these indices. */
function permuted(vectors: Float64Array, indices: Int32Array): Float64Array {
  const result = new Float64Array(3 * indices.length);
  for (let k = 0; k < indices.length; k++) for (let c = 0; c < 3; c++) result[3 * k + c] = vectors[3 * indices[k] + c];
  return result;
}
