/** A space holds, for every cell and face, the tables and the numbers at quadrature points that the residual reads. */

import {
  type Buckets,
  bucketed,
  floatList,
  integerList,
  type List,
  sharedFloats,
  sharedIntegers,
  smallest,
  sum,
} from '../../base/arrays.js';
import { CamberError } from '../../base/errors.js';
import { type Interruptible, type Pace, paced } from '../../base/progress.js';
import { counted, formatList, formatPoint } from '../../base/wording.js';
import { Cells } from '../../mesh/mesh.js';
import { invertBlock } from '../../numerics/dense/blocks.js';
import { distance, norm } from '../../numerics/dense/vector.js';
import { type Basis, basisOn } from '../../reference/modes.js';
import { gaussRule, type Quadrature } from '../../reference/quadrature.js';
import type { Boundary } from '../equation.js';
import type { Form, Problem } from '../problem.js';
import { type Frame, framesOf, gradientsOf, type Points, perPoints } from './mapping.js';
import { isOwn, ranksOf } from './quadrature-layout.js';
import { cellRecord, faceRecord, offsetOf, writeRecord } from './records.js';
import type { Table } from './tables.js';

/** Plain data, which threads share. A state holds, cell after cell, the variables of each mode. */
export interface Space {
  variables: number;
  tables: Table[];
  records: Float64Array;
  /** For each boundary point with given values: its kind of face, where they stand in `records`, and x, y, z. */
  givens: Float64Array;
  cells: {
    count: number;
    /** Where each cell's unknowns start in a state; one more entry ends the last. */
    first: Int32Array;
    table: Int32Array;
    /** Where the records of its points start. */
    recordAt: Int32Array;
    volume: Float64Array;
    /** Twice the volume over the surface, less where J varies. It bounds the time step. */
    length: Float64Array;
    /** Where the mass matrix starts in `masses`, and its inverse in `inverses`; -1 if it is the volume times the identity. */
    massAt: Int32Array;
    masses: Float64Array;
    inverses: Float64Array;
    /** Each cell's ends of faces, as 2 × face + (0 or 1). */
    ends: Buckets;
  };
  faces: {
    count: number;
    kind: Int32Array;
    recordAt: Int32Array;
    /** For each end: its cell (-1 beyond a boundary), its table, and where its faceFluxes start. One more entry ends `fluxAt`. */
    cell: Int32Array;
    table: Int32Array;
    fluxAt: Int32Array;
  };
}

/** A cell as setting up and results see it. */
export interface Element {
  basis: Basis;
  rule: Quadrature;
  frames: Frame[];
  /** The rule's weights times J. */
  weights: number[];
}

export function elementsOf({ layout, degree, totalDegree = false, count }: Problem): (cell: number) => Element {
  const cells = new Cells(layout.mesh);
  return (cell) => {
    const { shape } = cells.blockOf(cell);
    const rule = layout.ownRule?.(cell) ?? gaussRule(shape, count);
    const frames = framesOf(layout.mesh, cells, cell, rule.points);
    return {
      basis: basisOn(shape, degree, totalDegree),
      rule,
      frames,
      weights: frames.map(({ jacobian }, q) => jacobian * rule.weights[q]),
    };
  };
}

const modesAt = perPoints<number[][]>();

/** Every mode at each point. */
export const tabulate = (basis: Basis, points: Points): number[][] =>
  modesAt(points, `${basis.shape.name} ${basis.degree} ${basis.indices.length}`, () =>
    points.map((point) => basis.at(point)),
  );

export async function buildSpace(problem: Problem, pace: Pace): Promise<Space> {
  const builder = new SpaceBuilder(problem);
  const cells = await paced(builder.addCells(), pace);
  builder.refuseIrregular();
  const faces = await paced(builder.addFaces(cells), pace);
  const ends = bucketed(cells.count, (put) => {
    for (let end = 0; end < 2 * faces.count; end++) if (faces.cell[end] >= 0) put(faces.cell[end], end);
  });
  return {
    variables: problem.equation.variables,
    tables: builder.tables,
    records: builder.records.finish(),
    givens: builder.givens.finish(),
    cells: { ...cells, ends },
    faces,
  };
}

class SpaceBuilder {
  readonly tables: Table[] = [];
  readonly records = floatList();
  readonly givens = floatList();
  /** This rank's cells with J ≤ 0 at a quadrature point, in words. */
  private readonly irregular: string[] = [];
  private readonly cells: Cells;
  private readonly dimension: number;
  private readonly indexAt = perPoints<number>();

  constructor(private readonly problem: Problem) {
    this.cells = new Cells(problem.layout.mesh);
    this.dimension = problem.layout.mesh.dimension;
  }

  *addCells(): Interruptible<Omit<Space['cells'], 'ends'>> {
    const { problem } = this;
    const { count } = this.cells;
    const [first, table, recordAt, massAt] = [count + 1, count, count, count].map(sharedIntegers);
    const [volume, length, masses] = [sharedFloats(count), sharedFloats(count), floatList()];
    const elementOf = elementsOf(problem);
    for (let cell = 0; cell < count; cell++) {
      yield;
      const element = elementOf(cell);
      const { basis, rule, frames, weights } = element;
      const fold = frames.find(({ jacobian }) => !(jacobian > 0));
      if (fold && isOwn(problem.layout, cell))
        this.irregular.push(`cell ${this.cells.idOf(cell)} at ${formatPoint(fold.position)}`);
      first[cell + 1] = first[cell] + basis.indices.length * problem.equation.variables;
      volume[cell] = sum(weights);
      recordAt[cell] = this.records.length;
      const isAffine = !problem.layout.ownRule?.(cell) && frames.every((frame) => isParallel(frame, frames[0]));
      table[cell] = this.addPoints(cell, element, isAffine);
      const evenness = (smallest(frames.map(({ jacobian }) => jacobian)) * sum(rule.weights)) / volume[cell];
      length[cell] = 2 * volume[cell] * evenness;
      massAt[cell] = isAffine ? -1 : addMass(element, masses);
    }
    const [matrices, inverses] = [masses.finish(), sharedFloats(masses.length)];
    inverses.set(matrices);
    for (let cell = 0; cell < count; cell++) {
      yield;
      if (massAt[cell] >= 0) invertBlock(inverses, massAt[cell], this.tables[table[cell]].modes);
    }
    return { count, first, table, recordAt, volume, length, massAt, masses: matrices, inverses };
  }

  /** All ranks must refuse together, since `compare` goes on to its next treatment. */
  refuseIrregular(): void {
    const { layout, degree } = this.problem;
    const irregular = ranksOf(layout).gather(this.irregular).flat();
    if (irregular.length === 0) return;
    const cause = `J is not positive at the solver's quadrature points in ${counted(irregular.length, 'cell')}: ${formatList(irregular, 10)}`;
    throw new CamberError(`The mesh is irregular at degree ${degree}. ${cause}. Repair it with "camber curve".`);
  }

  /** Also divides each cell's `length` by its surface. */
  *addFaces({
    length,
    massAt,
    inverses,
    volume,
    table: tableOf,
  }: Omit<Space['cells'], 'ends'>): Interruptible<Space['faces']> {
    const inverseMassOf = (own: number): ArrayLike<number> => {
      const { modes } = this.tables[tableOf[own]];
      if (massAt[own] >= 0) return inverses.subarray(massAt[own]);
      return new Float64Array(modes * modes).map((_, k) => (k % (modes + 1) === 0 ? 1 / volume[own] : 0));
    };
    const { problem } = this;
    const { layout, form, degree, totalDegree = false, equation } = problem;
    const [kind, recordAt, cell, table, fluxAt] = [0, 0, 0, 0, 0].map(integerList);
    const surfaces = new Float64Array(length.length);
    let faceFluxes = 0;
    for (const face of layout.faces()) {
      yield;
      const boundary: Boundary | undefined = problem.boundaries[layout.kinds[face.kind].boundary ?? -1];
      kind.push(face.kind);
      recordAt.push(this.records.length);
      const made = form.ownFace?.(problem, face, inverseMassOf);
      const extras = made?.extras ?? form.extras(face, problem);
      const fields = faceRecord(problem, boundary);
      face.positions.forEach((position, q) => {
        if (boundary?.given)
          for (const value of [face.kind, this.records.length + offsetOf(fields, 'given'), ...position])
            this.givens.push(value);
        const values = {
          weight: [face.weights[q]],
          normal: face.normals[q],
          trueNormal: face.trueNormals[q],
          extras: extras[q],
          parameters: problem.parametersAt?.(face.cells[0], position) ?? [],
          otherParameters: problem.parametersAt?.(face.cells[face.cells.length - 1], position) ?? [],
          given: boundary?.given?.(position, 0) ?? [],
        };
        writeRecord(fields, values, this.records);
      });
      for (const end of [0, 1]) {
        const own = face.cells[end] ?? -1;
        const basis = own < 0 ? undefined : basisOn(this.cells.blockOf(own).shape, degree, totalDegree);
        const index = !basis
          ? -1
          : made
            ? this.tables.push(made.tables[end]) - 1
            : this.tableFor('face', basis, face.points[end], form.faceTable);
        cell.push(own);
        table.push(index);
        fluxAt.push(faceFluxes);
        if (!basis) continue;
        faceFluxes += this.tables[index].test.rows * equation.variables;
        surfaces[own] += sum(face.weights);
      }
    }
    fluxAt.push(faceFluxes);
    for (let own = 0; own < length.length; own++) length[own] = layout.length ?? length[own] / surfaces[own];
    return {
      count: kind.length,
      kind: kind.finish(),
      recordAt: recordAt.finish(),
      cell: cell.finish(),
      table: table.finish(),
      fluxAt: fluxAt.finish(),
    };
  }

  /** Returns the cell's table. */
  private addPoints(cell: number, { basis, rule, frames, weights }: Element, isAffine: boolean): number {
    const { problem, dimension } = this;
    const { affineTable, cellTable } = problem.form;
    const parameters = frames.map(
      ({ position }, index) => problem.parametersAt?.(cell, position, { points: rule.points, index }) ?? [],
    );
    const isModal =
      affineTable && isAffine && parameters.every((own) => own.every((value, k) => value === parameters[0][k]));
    const index = isModal
      ? this.tableFor('affine', basis, rule.points, affineTable)
      : this.tableFor('cell', basis, rule.points, cellTable);
    const [volume, fields, gradients] = [sum(weights), cellRecord(problem), new Array<number>(dimension ** 2).fill(0)];
    for (let q = 0; q < this.tables[index].points; q++) {
      const own = isModal ? 0 : q;
      const rows = gradientsOf(frames[own]);
      for (let k = 0; k < gradients.length; k++) gradients[k] = rows[Math.floor(k / dimension)][k % dimension];
      writeRecord(
        fields,
        { weight: [isModal ? volume : weights[q]], gradients, parameters: parameters[own] },
        this.records,
      );
    }
    return index;
  }

  private tableFor(role: string, basis: Basis, points: Points, make: Form['cellTable']): number {
    const index = this.indexAt(points, `${role} ${basis.shape.name}`, () => this.tables.push(make(basis, points)) - 1);
    this.tables[index].uses++;
    return index;
  }
}

/** Whether two frames have the same tangents, but for rounding. */
export const isParallel = (frame: Frame, other: Frame): boolean =>
  frame.tangents.every((tangent, axis) => distance(tangent, other.tangents[axis]) < 1e-11 * norm(tangent));

function addMass({ basis, rule, weights }: Element, masses: List<Float64Array>): number {
  const [at, n] = [masses.length, basis.indices.length];
  masses.reserve(n * n);
  masses.length += n * n;
  const { values } = masses;
  tabulate(basis, rule.points).forEach((modes, q) => {
    for (let i = 0; i < n; i++)
      for (let j = 0, factor = weights[q] * modes[i]; j <= i; j++) values[at + i * n + j] += factor * modes[j];
  });
  for (let i = 0; i < n; i++) for (let j = 0; j < i; j++) values[at + j * n + i] = values[at + i * n + j];
  return at;
}
