import { range } from '../../base/arrays.js';
import { between, distance, pointAt, unit, type Vector } from '../../numerics/dense/vector.js';
import { BoxTree, boxAround, boxDiagonal } from '../../numerics/spatial/box-tree.js';
import { type Curve, curveOf, knotsOf, pointOn } from '../model/curves.js';
import type { Arc } from '../model/model.js';
import { breakpoints, hessianLowerBound } from '../model/sampling.js';
import type { Chart, Foot, Patch, Start } from './geometry.js';

/** Closest points on a CAD edge: Newton's method from each nearly straight piece that could hold a closer one. */
export class Edge implements Patch {
  readonly dimension = 1;
  readonly flat: boolean;
  readonly box: number[];
  readonly chart: Chart;
  readonly ends: Vector[];
  private readonly curve: Curve;
  private readonly cuts: number[];
  private readonly pieces: BoxTree;
  private readonly closed: boolean;

  constructor(
    private readonly arc: Arc,
    index = 0,
  ) {
    this.chart = { index, domain: Float64Array.of(arc.from, arc.to, 0, 0) };
    this.flat = arc.curve.kind === 'line';
    this.curve = curveOf(arc.curve);
    const at = (t: number): Vector => pointOn(this.curve, t);
    const cuts = breakpoints([at], arc.from, arc.to, knotsOf(arc.curve), 0.04);
    this.cuts = cuts;
    this.pieces = new BoxTree(cuts.length - 1, (k) => {
      const ends = [at(cuts[k]), at(cuts[k + 1])];
      return boxAround(ends, this.flat ? 0 : 0.06 * distance(ends[0], ends[1]));
    });
    this.box = this.pieces.box;
    this.ends = [at(arc.from), at(arc.to)];
    this.closed = distance(this.ends[0], this.ends[1]) < 1e-5 * boxDiagonal(this.box);
  }

  closest(point: Vector, reach: number): Foot | undefined {
    let best: Foot | undefined;
    this.pieces.search(point, reach, (k) => {
      const [low, high] = [this.cuts[k], this.cuts[k + 1]];
      const foot = this.newtonSearch(point, (low + high) / 2, low, high);
      if (foot.distance <= (best?.distance ?? reach)) best = foot;
      return best?.distance ?? reach;
    });
    return best;
  }

  follow(point: Vector, from: Start): Foot | undefined {
    const { from: low, to: high } = this.arc;
    const foot = this.newtonSearch(point, from.u, low, high);
    return foot.u > low && foot.u < high ? foot : undefined;
  }

  /** Equal arc lengths; on a closed edge, the shorter way round. */
  between(from: Foot, to: Foot, order: number): Foot[] {
    const period = this.arc.to - this.arc.from;
    const wrap = (t: number): number => (t > this.arc.to ? t - period : t < this.arc.from ? t + period : t);
    const steps = 8 * order;
    const measure = (span: number): { span: number; lengths: number[] } => {
      const points = range(steps + 1).map((k) => pointOn(this.curve, wrap(from.u + (span * k) / steps)));
      const lengths = [0];
      for (let k = 0; k < steps; k++) lengths.push(lengths[k] + distance(points[k], points[k + 1]));
      return { span, lengths };
    };
    let way = measure(to.u - from.u);
    if (this.closed) {
      const other = measure(way.span - Math.sign(way.span) * period);
      if (other.lengths[steps] < way.lengths[steps]) way = other;
    }
    const { span, lengths } = way;
    return range(order - 1).map((node) => {
      const wanted = (lengths[steps] * (node + 1)) / order;
      const k = Math.max(
        1,
        lengths.findIndex((length) => length >= wanted),
      );
      const step = k - (lengths[k] - wanted) / (lengths[k] - lengths[k - 1] || 1);
      const t = wrap(from.u + (span * step) / steps);
      return this.footAt(t, between(from.point, to.point, (node + 1) / order));
    });
  }

  /** Newton's method on |C(t) - P|²/2 in [low, high]: Δt = -(C - P)·C' / (C'·C' + (C - P)·C''), with backtracking. */
  private newtonSearch(point: Vector, start: number, low: number, high: number): Foot {
    let t = start;
    let values = this.curve(t);
    for (let iteration = 0; iteration < 40; iteration++) {
      let squaredDistance = 0;
      let metric = 0;
      let slope = 0;
      let bend = 0;
      for (let c = 0; c < 3; c++) {
        const offset = values[c] - point[c];
        squaredDistance += offset * offset;
        metric += values[3 + c] * values[3 + c];
        slope += offset * values[3 + c];
        bend += offset * values[6 + c];
      }
      const hessian = Math.max(metric + bend, hessianLowerBound(iteration) * metric);
      let step = Math.min(high, Math.max(low, t - slope / hessian)) - t || 0;
      if (Math.abs(step) < 1e-8 * (high - low)) return this.footAt(t + step, point);
      values = this.curve(t + step);
      for (
        let halvings = 0;
        distance(values, point) ** 2 > squaredDistance * (1 + 1e-12) && halvings < 20;
        halvings++
      ) {
        step /= 2;
        values = this.curve(t + step);
      }
      t += step;
    }
    return this.footAt(t, point);
  }

  private footAt(t: number, target: Vector): Foot {
    const values = this.curve(t);
    const point = pointAt(values, 0);
    return { point, distance: distance(point, target), direction: unit(pointAt(values, 1)), patch: this, u: t, v: 0 };
  }
}
