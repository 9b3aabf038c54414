/**
 * A penalty on a wall face's distance from the CAD between its nodes, so that sliding does not trade shape for quality.
 * With s = gap/allowed at each probe, and x₊ = max(x, 0):
 *
 *   E = Σ GENTLE_WEIGHT (s - gentle onset)₊³ + penalty weight × STEEP_WEIGHT (s - steep onset)₊³.
 */

import { NEAR_GUESS } from '../../association/edge-nodes.js';
import type { Locator } from '../../association/sites.js';
import { largest } from '../../base/arrays.js';
import { memo } from '../../base/memo.js';
import { briefFloats } from '../../base/slab.js';
import type { Foot } from '../../cad/closest-point/geometry.js';
import { sideLengths } from '../../mesh/measure.js';
import type { Mesh } from '../../mesh/mesh.js';
import { between, distance, pointAt, separation, subtract } from '../../numerics/dense/vector.js';
import { combinePoints, type SparseRows } from '../../numerics/sparse/rows.js';
import { interpolation } from '../../reference/lagrange.js';
import { edgeNodes, nodePoints } from '../../reference/lattice.js';
import type { Shape } from '../../reference/shapes.js';
import { subCellCentres } from '../../reference/subcells.js';
import type { Narrowing } from './patch.js';

/** A face's gap is probed where the fit is measured, at the centres of its sub-cells, and between its edges' nodes. */
const probePoints = memo((shape: Shape, order: number): number[][] => {
  const nodes = nodePoints(shape, order);
  const onEdges = (shape.dimension === 2 ? edgeNodes(shape, order) : []).flatMap(([from, to]) =>
    Array.from({ length: order }, (_, k) => between(nodes[from], nodes[to], (k + 0.5) / order)),
  );
  return [...subCellCentres(shape, order), ...onEdges];
});

/** Takes the nodes of a face of order `given` to the probes for `order`. */
const probes = memo(
  (shape: Shape, order: number, given: number): SparseRows => interpolation(shape, given, probePoints(shape, order)),
);

/** A gap starts to cost at this fraction of what is allowed: gently at first, and then steeply. */
const USUAL_ONSETS = { gentle: 0.5, steep: 0.8 };
const NARROWING_ONSETS = { gentle: 0.97, steep: 0.97 };
const [GENTLE_WEIGHT, STEEP_WEIGHT] = [0.3, 10];

export interface Wall {
  side: number;
  shape: Shape;
  nodes: Int32Array;
  site: number;
}

/** What plain projection left of a face. Every patch on the face asks for it, and gets the same. */
export interface ProjectedWall {
  /** For each probe. */
  feet: Foot[];
  /** The largest gap, and that of the straight face. */
  gap: number;
  straightGap: number;
  /** Four times κ/2, where κ = 8 × sagitta/length². At a distance d along its tangent, a curve is κ d²/2 away. */
  curvatureTerm: number;
}

/** No face's gap counts as less than this fraction of its edge. */
const LEAST_GAP = 1e-6;
/** On a face's edges, a gap may be this many times that of plain projection, whatever the ceiling. */
const EDGE_GAP_GROWTH = 1.5;

export function measureProjected(
  { shape, nodes, site }: Wall,
  order: number,
  locator: Locator,
  projected: Float64Array,
): ProjectedWall {
  const [curved, straight, probe] = [probes(shape, order, order), probes(shape, order, 1), new Float64Array(3)];
  const feet: Foot[] = [];
  let [gap, straightGap] = [LEAST_GAP * separation(projected, nodes[0], nodes[1]), 0];
  for (let row = 0; row < curved.rows; row++) {
    combinePoints(curved, row, projected, nodes, 0, probe, 0);
    feet.push(
      locator.locateFrom(site, pointAt(probe, 0), feet[0], NEAR_GUESS * separation(projected, nodes[0], nodes[1])),
    );
    combinePoints(straight, row, projected, nodes, 0, probe, 0);
    gap = Math.max(gap, feet[row].distance);
    straightGap = Math.max(straightGap, distance(probe, feet[row].point));
  }
  const length = largest(sideLengths(projected, nodes.subarray(0, shape.vertices.length)));
  return { feet, gap, straightGap, curvatureTerm: (16 * straightGap) / length ** 2 };
}

export class GapEnergy {
  /** How many closest points have been looked for. */
  searches = 0;
  private readonly locator: Locator;
  private readonly matrix: SparseRows;
  private readonly feet: Foot[];
  /** For each probe, its foot's point and direction. Most evaluations read only these. */
  private readonly frames: Float64Array;
  private readonly probe = briefFloats(3);
  /** For each probe: x, y, z of where it was when its foot was found; its gap at the start; and the gap that it may have. */
  private readonly found: Float64Array;
  private readonly initial: Float64Array;
  private readonly allowed: Float64Array;
  private readonly centres: number;
  private onsets = USUAL_ONSETS;

  constructor(
    private readonly wall: Wall,
    readonly projected: ProjectedWall,
    {
      mesh: { order, points },
      locator,
      projected: projectedPoints,
    }: { mesh: Mesh; locator: Locator; projected: Float64Array },
  ) {
    this.locator = locator;
    this.matrix = probes(wall.shape, order, order);
    this.centres = subCellCentres(wall.shape, order).length;
    this.feet = [...projected.feet];
    const { rows } = this.matrix;
    [this.found, this.initial, this.allowed] = [briefFloats(3 * rows), briefFloats(rows), briefFloats(rows)];
    this.frames = briefFloats(6 * rows);
    for (let row = 0; row < rows; row++) {
      this.keep(row, projected.feet[row]);
      combinePoints(this.matrix, row, projectedPoints, wall.nodes, 0, this.found, row);
      this.place(points, row);
      this.initial[row] = this.locate(row).distance;
    }
  }

  /** `ceiling` holds where the fit is measured. On the edges, which often deviate more, it yields to plain projection. */
  allow(gap: number, ceiling: number): void {
    this.allowed.fill(Math.min(gap, ceiling), 0, this.centres);
    this.allowed.fill(Math.min(gap, Math.max(ceiling, EDGE_GAP_GROWTH * this.projected.gap)), this.centres);
    for (const [row, initial] of this.initial.entries()) this.allowed[row] = Math.max(this.allowed[row], initial);
  }

  /** Only the gaps that are too wide then cost anything at the start, so that no node moves for the others. */
  narrow({ widest, usual }: Narrowing): void {
    this.onsets = NARROWING_ONSETS;
    for (const [row, initial] of this.initial.entries()) {
      const free = initial / this.onsets.gentle;
      const ceiling = row < this.centres ? Math.min(widest, Math.max(usual, free)) : Infinity;
      this.allowed[row] = Math.min(Math.max(this.allowed[row], free), ceiling);
    }
  }

  /** Whether a gap is over what is allowed. Unless it is being narrowed, that is never less than it was at the start. */
  isExceeded(points: Float64Array): boolean {
    for (let row = 0; row < this.matrix.rows; row++) {
      this.place(points, row);
      // The last foot is still on the site, so the gap is no larger than the way to it.
      if (distance(this.probe, this.feet[row].point) <= this.allowed[row]) continue;
      if (this.locate(row).distance > this.allowed[row]) return true;
    }
    return false;
  }

  /** The largest gap where the fit is measured, or `least` if that is more. */
  largestGap(points: Float64Array, least: number): number {
    let gap = least;
    for (let row = 0; row < this.centres; row++) {
      this.place(points, row);
      if (distance(this.probe, this.feet[row].point) > gap) gap = Math.max(gap, this.locate(row).distance);
    }
    return gap;
  }

  /** `rows` holds each node's place in the gradient, or -1. */
  evaluate(points: Float64Array, penaltyWeight: number, rows: Int32Array, gradient: Float64Array): number {
    const { start, column, value } = this.matrix;
    const { onsets } = this;
    let energy = 0;
    for (let row = 0; row < this.matrix.rows; row++) {
      const allowed = this.allowed[row];
      this.place(points, row);
      if (this.seemsWithin(row, onsets.gentle * allowed)) continue;
      const foot = this.locate(row);
      const beyond = foot.distance / allowed - onsets.gentle;
      if (beyond <= 0) continue;
      const steep = Math.max(0, beyond + onsets.gentle - onsets.steep);
      energy += GENTLE_WEIGHT * beyond * beyond * beyond + penaltyWeight * STEEP_WEIGHT * steep * steep * steep;
      const offset = subtract(this.probe, foot.point);
      const gradientFactor =
        (3 * (GENTLE_WEIGHT * beyond * beyond + penaltyWeight * STEEP_WEIGHT * steep * steep)) /
        (allowed * foot.distance);
      for (let k = start[row]; k < start[row + 1]; k++) {
        if (rows[column[k]] < 0) continue;
        for (let c = 0; c < 3; c++) gradient[3 * rows[column[k]] + c] += gradientFactor * value[k] * offset[c];
      }
    }
    return energy;
  }

  /** By a generous guess at a probe's gap, from the tangent at its last foot and four times the face's curvature. */
  private seemsWithin(row: number, gap: number): boolean {
    const { probe, frames } = this;
    const at = 6 * row;
    const x = probe[0] - frames[at];
    const y = probe[1] - frames[at + 1];
    const z = probe[2] - frames[at + 2];
    const component = x * frames[at + 3] + y * frames[at + 4] + z * frames[at + 5];
    const along = component * component;
    const across = Math.max(0, x * x + y * y + z * z - along);
    const isFace = this.wall.shape.dimension === 2;
    return Math.sqrt(isFace ? along : across) + this.projected.curvatureTerm * (isFace ? across : along) < gap;
  }

  private keep(row: number, foot: Foot): void {
    this.feet[row] = foot;
    for (let c = 0; c < 3; c++) {
      this.frames[6 * row + c] = foot.point[c];
      this.frames[6 * row + 3 + c] = foot.direction[c];
    }
  }

  private place(points: Float64Array, row: number): void {
    combinePoints(this.matrix, row, points, this.wall.nodes, 0, this.probe, 0);
  }

  /** Of the probe that was last placed. One that has not moved keeps its foot. */
  private locate(row: number): Foot {
    const { probe, found } = this;
    if (probe[0] !== found[3 * row] || probe[1] !== found[3 * row + 1] || probe[2] !== found[3 * row + 2]) {
      this.searches++;
      for (let c = 0; c < 3; c++) found[3 * row + c] = probe[c];
      this.keep(row, this.locator.locate(this.wall.site, pointAt(probe, 0), this.feet[row]));
    }
    return this.feet[row];
  }
}
