/**
 * The loops of `expansion-loops.ts` as routines, with one cell in each lane. They do the same operations in the same order, so
 * the bits are the same. Each product of polynomials loops over one factor and is unrolled over the other, whose codes become
 * constant offsets. So the routines stay short at any order.
 */

import type { Register } from '../../codegen/routine.js';
import type { Arena } from '../../numerics/arena.js';
import type { Index } from '../../numerics/pair-code.js';
import { PairCode } from '../../numerics/pair-code.js';
import { subCells } from '../../reference/subcells.js';
import type { CellArrays } from './expansion-loops.js';
import { EXTENT, LEAST, MAGNITUDES, MOST } from './expansion-loops.js';
import type { ExpansionTables } from './expansion-tables.js';

/** In doubles: for two cells' arrays, the intermediate results, and the tables that the routines may look up. */
export function roomForRoutines({ shape, order, nodeCount, toControl, codeCount }: ExpansionTables): number {
  const subCellTables = 16 * subCells(shape, order).length;
  return 24 * nodeCount + 64 * toControl.rows + 24 * codeCount + 2 * toControl.value.length + subCellTables + 256;
}

/** Each routine is compiled when it is first needed. */
export class ExpansionRoutines {
  /** Intermediate results, in which the lanes alternate. The last three are indexed by code. */
  private readonly nodes: Float64Array;
  private readonly nodeAdjoints: Float64Array;
  private readonly control: Float64Array;
  private readonly values: Float64Array[];
  private readonly adjoints: Float64Array[];
  private readonly product: Float64Array;
  private readonly cross: Float64Array;
  private readonly crossAdjoint: Float64Array;

  readonly expand = this.routine('expand', (pair) => this.writeExpansion(pair));
  /** After `expand`: fills `extremes` from EXTENT on. */
  readonly measure = this.routine('measure', (pair) => this.writeMeasures(pair));
  readonly pullBack = this.routine('pullBack', (pair) => this.writePullBack(pair));

  constructor(
    private readonly tables: ExpansionTables,
    readonly arena: Arena,
    private readonly cells: CellArrays[],
  ) {
    const vectors = (count: number): Float64Array => arena.floats(6 * count);
    this.nodes = vectors(tables.nodeCount);
    this.nodeAdjoints = vectors(tables.nodeCount);
    this.control = vectors(tables.toControl.rows);
    this.values = tables.tangents.map(({ codes }) => vectors(codes.length));
    this.adjoints = tables.tangents.map(({ codes }) => vectors(codes.length));
    this.product = arena.floats(2 * tables.codeCount);
    this.cross = vectors(tables.codeCount);
    this.crossAdjoint = vectors(tables.codeCount);
  }

  /** `write` also gets the nodes of both cells, as `expand` leaves them. */
  routine(name: string, write: (pair: PairCode, nodes: Float64Array) => void): () => void {
    let compiled: (() => void) | undefined;
    return () => {
      compiled ??= this.arena.heap.routine(name, 0, (code) => write(new PairCode(code, this.arena), this.nodes));
      compiled();
    };
  }

  private lanes = (array: keyof CellArrays): Float64Array[] => this.cells.map((cell) => cell[array]);

  private writeExpansion(pair: PairCode): void {
    const { code } = pair;
    const { nodes, control, values, cross, product, lanes } = this;
    const { shape, nodeCount, tangents, crossCodes, codes, unscale } = this.tables;
    const [u, v, w] = tangents;
    pair.each(3 * nodeCount, 4, (k) => pair.store(nodes, k, pair.gather(lanes('local'), k)));
    if (shape.dimension === 2) pair.loop(0, 3, (c) => pair.store(values[2], c, pair.gather(lanes('normal'), c)));
    this.eachRow(pair, (row, eachEntry) => {
      const sum = pair.zero();
      eachEntry((column, value) => pair.accumulate(sum, pair.scale(value, pair.loadTriple(nodes, column))));
      pair.storeTriple(control, row, sum);
    });
    this.eachDifference(pair, ({ axis, index, from, to, factor }) => {
      const difference = pair.apply('-', pair.loadTriple(control, to), pair.loadTriple(control, from));
      pair.storeTriple(values[axis], index, pair.scale(factor, difference));
    });
    pair.each(crossCodes.length, 6, (i) => pair.storeTriple(cross, pair.integer(crossCodes, i), pair.zero()));
    pair.each(u.codes.length, 21 * v.codes.length, (i) => {
      const [first, at] = [pair.loadTriple(values[0], i), pair.integer(u.codes, i)];
      for (const [j, shift] of v.codes.entries())
        pair.updateTriple('+', cross, at, pair.cross(first, pair.loadTriple(values[1], j)), shift);
    });
    pair.each(codes.length, 2, (k) => pair.store(product, pair.integer(codes, k), code.real(0)));
    pair.each(crossCodes.length, 11 * w.codes.length, (i) => {
      const at = pair.integer(crossCodes, i);
      const first = pair.loadTriple(cross, at);
      for (const [j, shift] of w.codes.entries()) {
        const term = pair.dot(first, pair.loadTriple(values[2], j));
        pair.store(product, at, code.apply('+', pair.load(product, at, shift), term), shift);
      }
    });
    const [least, most] = [code.real(Infinity), code.real(-Infinity)];
    pair.each(codes.length, 8, (k) => {
      const coefficient = code.apply('*', pair.load(product, pair.integer(codes, k)), pair.real(unscale, k));
      pair.scatter(lanes('coefficients'), k, coefficient);
      code.update(least, 'lesser', coefficient);
      code.update(most, 'greater', coefficient);
    });
    pair.scatter(lanes('extremes'), LEAST, least);
    pair.scatter(lanes('extremes'), MOST, most);
  }

  private writeMeasures(pair: PairCode): void {
    const { code } = pair;
    const [extent, total] = [code.real(0), code.real(0)];
    pair.each(3 * this.tables.nodeCount, 4, (k) => {
      const size = code.apply('abs', pair.load(this.nodes, k));
      code.update(extent, 'greater', size);
      code.add(total, size);
    });
    // A NaN has to reach the bound on rounding, and `greater` passes over it.
    pair.scatter(this.lanes('extremes'), EXTENT, code.apply('+', extent, code.apply('*', code.real(0), total)));
    for (const [axis, { unscale }] of this.tables.tangents.entries()) {
      const most = code.real(0);
      pair.each(unscale.length, 11, (k) => {
        const norm = pair.total(pair.loadTriple(this.values[axis], k).map((value) => code.apply('abs', value)));
        code.update(most, 'greater', code.apply('*', pair.real(unscale, k), norm));
      });
      pair.scatter(this.lanes('extremes'), MAGNITUDES + axis, most);
    }
  }

  private writePullBack(pair: PairCode): void {
    const { code } = pair;
    const { nodeAdjoints, control, values, adjoints, cross, crossAdjoint, product, lanes } = this;
    const { nodeCount, tangents, crossCodes, codes, unscale } = this.tables;
    const [u, v, w] = tangents;
    pair.each(codes.length, 6, (k) => {
      const weight = code.apply('*', pair.gather(lanes('weights'), k), pair.real(unscale, k));
      pair.store(product, pair.integer(codes, k), weight);
    });
    for (const array of [adjoints[1], adjoints[2], control, nodeAdjoints])
      pair.each(array.length / 2, 2, (k) => pair.store(array, k, code.real(0)));
    pair.each(crossCodes.length, 22 * w.codes.length, (i) => {
      const at = pair.integer(crossCodes, i);
      const [first, sum] = [pair.loadTriple(cross, at), pair.zero()];
      for (const [j, shift] of w.codes.entries()) {
        const weight = pair.load(product, at, shift);
        pair.accumulate(sum, pair.scale(weight, pair.loadTriple(values[2], j)));
        pair.updateTriple('+', adjoints[2], j, pair.scale(weight, first));
      }
      pair.storeTriple(crossAdjoint, at, sum);
    });
    pair.each(u.codes.length, 36 * v.codes.length, (i) => {
      const [first, at, sum] = [pair.loadTriple(values[0], i), pair.integer(u.codes, i), pair.zero()];
      for (const [j, shift] of v.codes.entries()) {
        const adjoint = pair.loadTriple(crossAdjoint, at, shift);
        pair.accumulate(sum, pair.cross(pair.loadTriple(values[1], j), adjoint));
        pair.updateTriple('+', adjoints[1], j, pair.cross(adjoint, first));
      }
      pair.storeTriple(adjoints[0], i, sum);
    });
    this.eachDifference(pair, ({ axis, index, from, to, factor }) => {
      const share = pair.scale(factor, pair.loadTriple(adjoints[axis], index));
      pair.updateTriple('+', control, to, share);
      pair.updateTriple('-', control, from, share);
    });
    this.eachRow(pair, (row, eachEntry) => {
      const adjoint = pair.loadTriple(control, row);
      eachEntry((column, value) => pair.updateTriple('+', nodeAdjoints, column, pair.scale(value, adjoint)));
    });
    pair.each(3 * nodeCount, 4, (k) => pair.scatter(lanes('gradient'), k, pair.load(nodeAdjoints, k)));
  }

  /** Runs through the map from nodes to control points. */
  private eachRow(
    pair: PairCode,
    body: (row: Index, eachEntry: (visit: (column: Index, value: Register) => void) => void) => void,
  ): void {
    const { rows, start, column, value } = this.tables.toControl;
    pair.each(rows, (10 * value.length) / rows, (row) =>
      body(row, (visit) =>
        pair.loop(pair.integer(start, row), pair.integer(start, row, 1), (entry) =>
          visit(pair.integer(column, entry), pair.real(value, entry)),
        ),
      ),
    );
  }

  private eachDifference(
    pair: PairCode,
    body: (term: { axis: number; index: Index; from: Index; to: Index; factor: Register }) => void,
  ): void {
    for (const [axis, { from, to, factor }] of this.tables.tangents.entries())
      pair.each(from.length, 20, (index) =>
        body({
          axis,
          index,
          from: pair.integer(from, index),
          to: pair.integer(to, index),
          factor: pair.real(factor, index),
        }),
      );
  }
}
