/**
 * Separate parts that overlap even with straight cells, as in an overset grid or an assembly. They are exempt from the
 * proof. That is decided on a command's input: finer cells follow a bulge, and would turn its overlap into an exemption.
 */
import { elevate } from '../../mesh/elevate.js';
import { planeNormal } from '../../mesh/measure.js';
import { Cells, type Mesh } from '../../mesh/mesh.js';
import { orient } from '../../mesh/topology/orientation.js';
import { connect } from '../../mesh/topology/topology.js';
import { Boundary } from './boundary.js';
import { isProved, type Parts } from './contact.js';
import { findCrossings } from './crossings.js';
import { classifySides } from './folds.js';

const keyOf = (a: number, b: number): string => `${Math.min(a, b)} ${Math.max(a, b)}`;

/** The parts of a mesh, which are searched for overset pairs only once two of them are found to meet. */
export class OversetParts implements Parts {
  private pairs = new Set<string>();
  /** For each part, the part of the input that it came from. */
  private origins: Map<number, number> | undefined;
  readonly of: Parts['of'];

  /** The vertices of `input` are in the boundary's mesh too, with the same numbers. */
  constructor(
    private readonly boundary: Boundary,
    private readonly input: Mesh,
  ) {
    this.of = boundary.partOf;
  }

  get pairCount(): number {
    return this.pairs.size;
  }

  areExempt(a: number, b: number): boolean {
    if (a === b) return false;
    this.origins ??= this.search();
    return this.pairs.has(keyOf(this.origins.get(a) ?? -1, this.origins.get(b) ?? -1));
  }

  areKnownExempt(face: number, other: number): boolean {
    return this.pairs.size > 0 && this.areExempt(this.of(face), this.of(other));
  }

  private search(): Map<number, number> {
    const { mesh: straight } = orient(this.input.order === 1 ? this.input : elevate(this.input, 1));
    const topology = connect(straight);
    const { outer } = classifySides(straight, topology.across);
    const given = new Boundary(straight, topology, { mayHang: outer, sides: outer }, planeNormal(straight));
    const pairs = new Set<string>();
    const separate: Parts = {
      of: given.partOf,
      areExempt: (a, b) => a === b,
      areKnownExempt: (face, other) => pairs.size > 0 && pairs.has(keyOf(given.partOf(face), given.partOf(other))),
      onFinding: (finding) => void (isProved(finding) && pairs.add(keyOf(finding.parts[0], finding.parts[1]))),
    };
    findCrossings(given.outline, given.covering, separate, 'always');
    this.pairs = pairs;
    if (pairs.size === 0) return new Map();

    const partOfId = new Map<number, number>();
    for (const { nodes, net } of given.outline.faces)
      for (const vertex of nodes.subarray(0, net.layout.corners))
        partOfId.set(straight.nodeIds[vertex], given.partAt(vertex));
    const { mesh } = this.boundary.outline;
    const origins = new Map<number, number>();
    for (let cells = new Cells(mesh), cell = 0; cell < cells.count; cell++) {
      for (const vertex of cells.verticesOf(cell)) {
        const origin = partOfId.get(mesh.nodeIds[vertex]);
        if (origin !== undefined) origins.set(this.boundary.partAt(vertex), origin);
      }
    }
    return origins;
  }
}
