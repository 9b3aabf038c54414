import type { Buckets } from '../../base/arrays.js';
import { bucketed, cheapest, largest, smallest } from '../../base/arrays.js';
import type { Vector } from '../../numerics/dense/vector.js';
import { type Curve, curveOf, knotsOf, pointOn } from '../model/curves.js';
import type { Arc } from '../model/model.js';
import { breakpoints } from '../model/sampling.js';

/** A curve stays within about this fraction of a chord's length from it. Twice that is allowed for. */
const SLACK = 0.02;
const MOST_STRIPS = 256;
/** Where along a chord its curve's bulge is sampled. Twice the largest is allowed for. */
const SAMPLES = [0.1, 0.3, 0.5, 0.7, 0.9];

/** The trimmed region of a face in its parameter plane. */
export class Outline {
  /** For each chord: u and v at its start and at its end, then the curve's parameter at both. */
  private readonly chords: Float64Array;
  /** For each chord, the curve that it stands for; none if it is exact. */
  private readonly curves: (Curve | undefined)[] = [];
  /** For each chord, a bound on its `bulge`; NaN until that is needed. */
  private readonly sags: Float64Array;
  /** The plane is cut into strips of constant v. For each, the chords that come near it. */
  private readonly strips: Buckets;
  private readonly lowest: number;
  private readonly stripsPerUnit: number;

  constructor(trims: Arc[]) {
    const chords: number[] = [];
    const ends = new Set<Vector>();
    for (const { curve: data, from, to } of trims) {
      const curve = curveOf(data);
      const cuts = breakpoints([(t) => pointOn(curve, t)], from, to, knotsOf(data), SLACK);
      const points = cuts.map((t) => pointOn(curve, t));
      for (let k = 1; k < cuts.length; k++) {
        chords.push(points[k - 1][0], points[k - 1][1], points[k][0], points[k][1], cuts[k - 1], cuts[k]);
        this.curves.push(data.kind === 'line' ? undefined : curve);
      }
      ends.add(points[0]).add(points[points.length - 1]);
    }
    // Trims meet only within a tolerance. The gaps are bridged, so that no ray slips through.
    for (const end of ends) {
      ends.delete(end);
      const mate = cheapest(ends, (other) => Math.hypot(other[0] - end[0], other[1] - end[1])) ?? end;
      ends.delete(mate);
      chords.push(end[0], end[1], mate[0], mate[1], 0, 0);
      this.curves.push(undefined);
    }
    this.chords = Float64Array.from(chords);
    this.sags = new Float64Array(this.curves.length).fill(Number.NaN);
    const heights = chords.filter((_, at) => at % 6 === 1 || at % 6 === 3);
    const count = Math.min(MOST_STRIPS, this.curves.length + 1);
    this.lowest = smallest(heights);
    this.stripsPerUnit = count / (largest(heights) - this.lowest);
    this.strips = bucketed(count, (put) => {
      for (const [k, curve] of this.curves.entries()) {
        const [u, v, uEnd, vEnd] = chords.slice(6 * k, 6 * k + 4);
        const margin = curve ? 2 * SLACK * Math.abs(uEnd - u) : 0;
        const last = this.stripAt(Math.max(v, vEnd) + margin, count);
        for (let strip = this.stripAt(Math.min(v, vEnd) - margin, count); strip <= last; strip++) put(strip, k);
      }
    });
  }

  private stripAt(v: number, count: number): number {
    return Math.max(0, Math.min(count - 1, (v - this.lowest) * this.stripsPerUnit)) | 0;
  }

  /** The even-odd rule on the chords, corrected where the point lies between a chord and its curve. */
  contains(u: number, v: number): boolean {
    const { chords, curves } = this;
    let inside = curves.length === 0;
    const { start, items } = this.strips;
    const strip = this.stripAt(v, start.length - 1);
    for (let at = start[strip]; at < start[strip + 1]; at++) {
      const k = items[at];
      const x = u - chords[6 * k];
      const y = v - chords[6 * k + 1];
      const dx = chords[6 * k + 2] - chords[6 * k];
      const dy = chords[6 * k + 3] - chords[6 * k + 1];
      const aside = dx * y - dy * x;
      if (chords[6 * k + 1] > v !== chords[6 * k + 3] > v && aside > 0 === dy > 0) inside = !inside;
      const curve = curves[k];
      if (!curve) continue;
      const squared = dx * dx + dy * dy;
      const along = dx * x + dy * y;
      if (along <= 0 || along >= squared || Math.abs(aside) > 2 * SLACK * squared) continue;
      if (Number.isNaN(this.sags[k])) this.sags[k] = this.sagOf(k, curve, squared);
      if (Math.abs(aside) > this.sags[k]) continue;
      const bulge = this.bulge(k, curve, along);
      if (aside > 0 ? aside < bulge : aside > bulge) inside = !inside;
    }
    return inside;
  }

  private sagOf(k: number, curve: Curve, squaredLength: number): number {
    return 2 * largest(SAMPLES.map((share) => Math.abs(this.bulge(k, curve, share * squaredLength))));
  }

  /** How far the curve lies to the left of chord k at a place along it, both multiplied by the chord's length. */
  private bulge(k: number, curve: Curve, along: number): number {
    const { chords } = this;
    const u = chords[6 * k];
    const v = chords[6 * k + 1];
    const dx = chords[6 * k + 2] - u;
    const dy = chords[6 * k + 3] - v;
    const from = chords[6 * k + 4];
    const to = chords[6 * k + 5];
    let t = from + ((to - from) * along) / (dx * dx + dy * dy);
    for (let iteration = 0; iteration < 3; iteration++) {
      const at = curve(t);
      t = Math.min(to, Math.max(from, t - (dx * (at[0] - u) + dy * (at[1] - v) - along) / (dx * at[3] + dy * at[4])));
    }
    const at = curve(t);
    return dx * (at[1] - v) - dy * (at[0] - u);
  }
}
