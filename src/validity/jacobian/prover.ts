/** The verdict on a single cell. */

import { memo } from '../../base/memo.js';
import { areaVector } from '../../mesh/measure.js';
import { gatherLocal } from '../../mesh/mesh.js';
import { unit, type Vector } from '../../numerics/dense/vector.js';
import type { Shape } from '../../reference/shapes.js';
import { MinimumSearch } from './bounds.js';
import { type Expansion, type ExpansionPair, expansionsOf } from './expansion.js';

export const VALID = 0;
export const UNDECIDED = 1;
export const INVALID = 2;

/** Extremes of J are found to this fraction of the largest, so quality is good to about twice as much. */
const ACCURACY = 5e-4;
const ROUGH_ACCURACY = 0.02;
/** Where this quality is `enough`, each is exact. */
export const EXACT = 1 - ACCURACY;

export class Prover {
  /** Results of `prove`. */
  verdict = VALID;
  quality = 1;
  isExact = true;

  constructor(
    private readonly shape: Shape,
    readonly expansion: Expansion,
    private readonly search: MinimumSearch,
    private readonly nodeCount: number,
  ) {}

  /** Takes in the cell at `nodes[offset]`. A 2D cell is measured along `normal`, or else along its own. */
  load(points: Float64Array, nodes: Int32Array, offset: number, normal: Vector | undefined, mirrored = false): void {
    const { expansion, shape } = this;
    gatherLocal(points, nodes, offset, this.nodeCount, expansion.local);
    if (shape.dimension === 3) return;
    const facing = normal ?? unit(areaVector(points, nodes, offset, shape.vertices.length));
    for (let c = 0; c < 3; c++) expansion.normal[c] = mirrored ? -facing[c] : facing[c];
  }

  /** Judges the loaded cell. A quality that is plainly `enough` or more is only bounded from below. */
  prove(enough = EXACT): void {
    this.expansion.expand();
    this.proveExpanded(enough);
  }

  /** Likewise, once it has been expanded. Nor need a quality be exact if it is plainly between two neighbouring `marks`. */
  proveExpanded(enough: number, marks?: Float64Array): void {
    this.judge(this.expansion.coefficients, enough, marks);
    if (this.verdict === UNDECIDED) this.judge(this.expansion.expand(true), enough);
  }

  /** Whether the loaded cell is proved valid. It is quicker than `prove`, which goes on to find how good or bad a cell is. */
  isValid(): boolean {
    const { expansion, search } = this;
    const coefficients = expansion.expand();
    if (search.leastCorner(coefficients) <= 0) return false;
    const rounding = expansion.roundingError() + search.roundingError(Math.max(expansion.most, -expansion.least));
    if (expansion.least > rounding) return true;
    search.run(coefficients, 1, Infinity, rounding);
    if (search.bound > rounding || search.attained < -rounding) return search.bound > rounding;
    this.prove(0);
    return this.verdict === VALID;
  }

  /** Enters the results of `prove` for a cell. */
  record(proof: { verdict: Uint8Array; quality: Float64Array; isExact: Uint8Array }, cell: number): void {
    proof.verdict[cell] = this.verdict;
    proof.quality[cell] = this.quality;
    proof.isExact[cell] = this.isExact ? 1 : 0;
  }

  private judge(coefficients: Float64Array, enough: number, marks?: Float64Array): void {
    const { expansion, search } = this;
    const { least, most } = expansion;
    const rounding = expansion.roundingError() + search.roundingError(Math.max(most, -least));
    if (least > rounding && least >= enough * most) {
      this.verdict = VALID;
      this.quality = least / most;
      this.isExact = this.quality >= EXACT;
      return;
    }
    if (!(marks && least > rounding && this.placeBetween(marks, coefficients))) this.subdivide(coefficients, rounding);
  }

  /** For a valid cell: tries whether its corners, or else a rough search, tell between which marks its quality lies. */
  private placeBetween(marks: Float64Array, coefficients: Float64Array): boolean {
    const { search } = this;
    const { least, most } = this.expansion;
    const highestCorner = search.largestCorner(coefficients);
    const atCorners = search.leastCorner(coefficients) / highestCorner;
    if (this.settle(marks, least / most, atCorners)) return true;
    // Most cells are as good as their corners, to within a mark, and it is their least coefficient that strays.
    let mark = 0;
    for (let k = 0; k < marks.length; k++) if (marks[k] <= atCorners && marks[k] > mark) mark = marks[k];
    search.run(coefficients, 1, ROUGH_ACCURACY * least, -Infinity, mark * most);
    const { bound, attained } = search;
    if (this.settle(marks, bound / most, attained / highestCorner)) return true;
    search.run(coefficients, -1, ROUGH_ACCURACY * most, -Infinity);
    return this.settle(marks, bound / -search.bound, attained / -search.attained);
  }

  /** Takes bounds on the quality for the result, if no mark lies between them. */
  private settle(marks: Float64Array, low: number, high: number): boolean {
    for (let k = 0; k < marks.length; k++) if (marks[k] >= low && marks[k] <= high) return false;
    this.verdict = VALID;
    this.quality = low;
    this.isExact = high - low <= ACCURACY * low;
    return true;
  }

  private subdivide(coefficients: Float64Array, rounding: number): void {
    const { search } = this;
    const { least, most } = this.expansion;
    this.isExact = true;
    // Coefficients can be far larger than J is anywhere, so the search is repeated once the size of J is known.
    let maximum = most;
    let minimum = least;
    let size: number;
    do {
      size = Math.max(maximum, -minimum);
      search.run(coefficients, -1, ACCURACY * size, -Infinity);
      maximum = -search.attained;
      search.run(coefficients, 1, ACCURACY * Math.max(maximum, -minimum), rounding);
      minimum = search.attained;
    } while (size > Math.max(rounding, 2 * maximum, -2 * minimum));
    if (search.bound <= rounding && minimum >= -rounding && minimum !== 0) {
      // Spend a whole subdivision limit on the sign alone.
      search.run(coefficients, 1, Infinity, minimum > rounding ? rounding : -rounding);
      minimum = Math.min(minimum, search.attained);
    }
    if (!Number.isFinite(rounding + least)) this.verdict = UNDECIDED;
    else if (search.bound > rounding) this.verdict = VALID;
    else this.verdict = minimum < -rounding || minimum === 0 ? INVALID : UNDECIDED;
    // Where J is nowhere positive, minJ/maxJ would be positive again.
    const ratio = maximum > 0 ? minimum / maximum : -Number(minimum < 0);
    this.quality = ratio || 0;
  }
}

/** Provers for two cells that are expanded together. */
export interface ProverPair {
  expansions: ExpansionPair;
  first: Prover;
  second: Prover;
}

export const proversOf = memo((shape: Shape, order: number): ProverPair => {
  const expansions = expansionsOf(shape, order);
  const search = new MinimumSearch(expansions.tables.space);
  const proverOn = (expansion: Expansion): Prover => new Prover(shape, expansion, search, expansions.tables.nodeCount);
  return {
    expansions,
    first: proverOn(expansions.first),
    second: proverOn(expansions.second),
  };
});

export const proverOf = (shape: Shape, order: number): Prover => proversOf(shape, order).first;
