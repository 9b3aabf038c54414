/** A patch is a set of nodes that may move, with every cell that they belong to. */

import { FIXED, FREE, type Locator } from '../../association/sites.js';
import { type Buckets, bucket } from '../../base/arrays.js';
import { Cells, type Mesh } from '../../mesh/mesh.js';
import type { Orbit } from '../../mesh/periodic/orbits.js';
import { isThin } from '../../mesh/thin.js';
import { cellOfSide, cellsAtVertices, SIDES } from '../../mesh/topology/topology.js';

/** How much freedom one attempt at a cell has. */
export interface Attempt {
  /** Rings of neighbours whose nodes move too. */
  rings: number;
  /** Lets nodes slide on curved walls, until a face's gap is this fraction of what it is when straight. */
  gapFraction?: number;
  /** Whether that may exceed the ceiling on gaps. */
  beyondCeiling?: true;
  vertices: 'none' | 'interior' | 'all';
  iterations: number;
}

export interface Patch {
  attempt: Attempt;
  nodes: number[];
  cells: number[];
  orbits: Orbit[];
}

/** Finds the cells around a cell. */
export class Neighbourhood {
  readonly cells: Cells;
  /** Made when first needed, which on a good mesh is never. */
  private atVertices: Buckets | undefined;
  private readonly orbitOf = new Map<number, Orbit>();

  constructor(
    private readonly mesh: Mesh,
    private readonly across: Int32Array,
    orbits: Orbit[],
  ) {
    this.cells = new Cells(mesh);
    for (const orbit of orbits) for (const node of orbit.nodes) this.orbitOf.set(node, orbit);
  }

  /** A node and its periodic images. */
  images(node: number): number[] {
    return this.orbitOf.get(node)?.nodes ?? [node];
  }

  /** The cells that share a vertex with these, across periodic faces too. */
  ring(cells: Iterable<number>): Set<number> {
    const vertices = new Set<number>();
    for (const cell of cells)
      for (const vertex of this.cells.verticesOf(cell)) for (const image of this.images(vertex)) vertices.add(image);
    this.atVertices ??= cellsAtVertices(this.cells, this.mesh.nodeIds.length);
    const found = new Set<number>();
    for (const vertex of vertices) for (const cell of bucket(this.atVertices, vertex)) found.add(cell);
    return found;
  }

  /** Adds the rest of each thin stack, since a thin cell cannot bend unless those above and below it do. */
  withStacks(cells: Set<number>): Set<number> {
    for (const cell of cells) {
      for (let side = SIDES * cell; side < SIDES * (cell + 1); side++) {
        const other = this.across[side];
        if (other >= 0 && !cells.has(cellOfSide(other)) && isThin(this.cells, this.mesh.points, other))
          cells.add(cellOfSide(other));
      }
    }
    return cells;
  }

  patch(seed: number, attempt: Attempt, siteOf: Int32Array, locator: Locator): Patch {
    let core = new Set([seed]);
    for (let ring = 0; ring < attempt.rings; ring++) core = this.ring(core);
    const mayMove = (node: number, isVertex: boolean): boolean => {
      const site = siteOf[node];
      if (site === FIXED || (isVertex && attempt.vertices !== 'all' && (attempt.vertices === 'none' || site !== FREE)))
        return false;
      return site === FREE || attempt.gapFraction !== undefined || locator.isFlat(site);
    };
    const nodes = new Set<number>();
    for (const cell of this.withStacks(core)) {
      const corners = this.cells.blockOf(cell).shape.vertices.length;
      this.cells.nodesOf(cell).forEach((node, k) => {
        if (nodes.has(node)) return;
        const images = this.images(node);
        if (images.every((image) => mayMove(image, k < corners))) for (const image of images) nodes.add(image);
      });
    }
    const cells = [...this.ring(core)].filter((cell) => this.cells.nodesOf(cell).some((node) => nodes.has(node)));
    const orbits = [...nodes].flatMap((node) =>
      this.orbitOf.get(node)?.nodes[0] === node ? [this.orbitOf.get(node) as Orbit] : [],
    );
    return { attempt, nodes: [...nodes], cells, orbits };
  }
}
