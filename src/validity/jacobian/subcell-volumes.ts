/**
 * Hartmann's measure: split a cell at its nodes into linear sub-cells, and divide the smallest volume by the largest.
 * Each counts relative to its share of the reference shape, so that an affine cell gives 1.
 */

import { memo } from '../../base/memo.js';
import { polygonTable, signedSize } from '../../mesh/measure.js';
import { nodePoints } from '../../reference/lattice.js';
import type { Shape } from '../../reference/shapes.js';
import { subCells } from '../../reference/subcells.js';
import { type Expansion, type ExpansionPair, expansionsOf } from './expansion.js';
import type { ExpansionRoutines } from './expansion-routines.js';

export class SubCellRatios {
  private readonly polygons: Int32Array[];
  private readonly weights: Float64Array;
  /** In each lane, the least size and the largest magnitude. */
  private compiled: { run(): void; extremes: Float64Array } | undefined;

  constructor(private readonly pair: ExpansionPair) {
    const { shape, order } = pair.tables;
    this.polygons = subCells(shape, order).map(polygonTable);
    const reference = Float64Array.from(nodePoints(shape, order).flat());
    this.weights = Float64Array.from(this.polygons, (table) => 1 / signedSize(table, reference, [0, 0, 1]));
  }

  /** Once the pair has been expanded: writes the ratios of its two cells. */
  measure(ratios: Float64Array, first: number, second: number): void {
    const routines = this.pair.tables.shape.dimension === 3 ? this.pair.routines : undefined;
    if (!routines) {
      ratios[first] = this.byLoops(this.pair.first);
      ratios[second] = this.byLoops(this.pair.second);
      return;
    }
    this.compiled ??= this.compile(routines);
    const { run, extremes } = this.compiled;
    run();
    ratios[first] = extremes[0] / extremes[2] || 0;
    ratios[second] = extremes[1] / extremes[3] || 0;
  }

  private byLoops({ local, normal }: Expansion): number {
    let least = Infinity;
    let most = 0;
    for (let k = 0; k < this.polygons.length; k++) {
      const size = this.weights[k] * signedSize(this.polygons[k], local, normal);
      if (size < least) least = size;
      if (Math.abs(size) > most) most = Math.abs(size);
    }
    return least / most || 0;
  }

  /** The operations of `signedSize` in the same order, for the same bits. */
  private compile(routines: ExpansionRoutines): { run(): void; extremes: Float64Array } {
    const extremes = routines.arena.floats(4);
    const corners = [0, 1, 2, 3].map((k) =>
      Int32Array.from(this.polygons.flatMap((table) => [...table.filter((_, at) => at % 4 === k)])),
    );
    const start = new Int32Array(this.polygons.length + 1);
    for (const [k, table] of this.polygons.entries()) start[k + 1] = start[k] + table.length / 4;
    const run = routines.routine('subCells', (pair, nodes) => {
      const { code } = pair;
      const [least, most] = [code.real(Infinity), code.real(0)];
      pair.each(this.polygons.length, 180, (cell) => {
        const total = code.real(0);
        pair.loop(pair.integer(start, cell), pair.integer(start, cell, 1), (polygon) => {
          const [a, b, c, d] = corners.map((table) => pair.loadTriple(nodes, pair.integer(table, polygon)));
          code.add(total, pair.dot(pair.cross(pair.apply('-', c, a), pair.apply('-', d, b)), pair.apply('+', a, b)));
        });
        const size = code.apply('*', pair.real(this.weights, cell), code.apply('/', total, code.real(12)));
        code.update(least, 'lesser', size);
        code.update(most, 'greater', code.apply('abs', size));
      });
      pair.store(extremes, 0, least);
      pair.store(extremes, 1, most);
    });
    return { run, extremes };
  }
}

export const subCellRatiosOf = memo((shape: Shape, order: number) => new SubCellRatios(expansionsOf(shape, order)));
