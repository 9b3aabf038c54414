/** A patch is a set of nodes that may move, with every cell that they belong to. */

import { FIXED, FREE, type Locator } from '../../association/sites.js';
import type { Buckets } from '../../base/arrays.js';
import { Cells, type Mesh } from '../../mesh/mesh.js';
import type { Orbit } from '../../mesh/periodic/orbits.js';
import { isThin } from '../../mesh/thin.js';
import { cellOfSide, cellsAtVertices, SIDES, vertexBound } from '../../mesh/topology/topology.js';

/** The largest gap that sliding may leave: as a rule, for the cells that matter most, and as a last resort. */
export interface GapCeilings {
  usual: number;
  raised: number;
  utmost: number;
}

/** How much freedom one attempt at a cell has. */
export interface Attempt {
  /**
   * A short cut only saves a freer attempt. A first choice also leaves a smaller gap than that. A last resort is costly, and goes
   * from the likeliest cell to the least. Each is dropped where it fails.
   */
  role?: 'short cut' | 'first choice' | 'last resort';
  /** Rings of neighbours whose nodes move too. */
  rings: number;
  /** Lets nodes slide on curved walls, until a face's gap is this fraction of what it is when straight. */
  gapFraction?: number;
  /** Which ceiling on gaps holds for that: the usual one unless given. */
  ceiling?: keyof GapCeilings;
  /** Whether it may widen the mesh's largest gap only for a gain in quality that is worth it. */
  mustPay?: boolean;
  vertices: 'none' | 'interior' | 'all';
  iterations: number;
  /** It gives up once a few iterations lower its energy by less than this share. */
  leastGain: number;
}

/** Every gap has to come down to the `widest`, and none may grow beyond the `usual`. */
export interface Narrowing {
  widest: number;
  usual: number;
}

export interface Patch {
  seed: number;
  attempt: Attempt;
  nodes: number[];
  cells: number[];
  /** For each of those, how many of its nodes move. */
  movingCounts: number[];
  orbits: Orbit[];
  /** Given if the patch is to narrow its gaps, and only to keep its qualities. */
  narrowing?: Narrowing;
}

/** Finds the cells around a cell. */
export class Neighbourhood {
  readonly cells: Cells;
  /** Made when first needed, which on a good mesh is never. */
  private atVertices: Buckets | undefined;
  /** For the patch that is being made. */
  private isMoving: Uint8Array | undefined;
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
    for (const cell of cells) {
      const { shape, nodes, width, first } = this.cells.blockOf(cell);
      for (let at = (cell - first) * width, end = at + shape.vertices.length; at < end; at++) {
        vertices.add(nodes[at]);
        if (this.orbitOf.size > 0) for (const image of this.images(nodes[at])) vertices.add(image);
      }
    }
    this.atVertices ??= cellsAtVertices(this.cells, vertexBound(this.cells));
    const { start, items } = this.atVertices;
    const found = new Set<number>();
    for (const vertex of vertices) for (let at = start[vertex]; at < start[vertex + 1]; at++) found.add(items[at]);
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
    this.isMoving ??= new Uint8Array(this.mesh.nodeIds.length);
    const { isMoving } = this;
    const moving: number[] = [];
    for (const cell of this.withStacks(core)) {
      const { shape, nodes, width, first } = this.cells.blockOf(cell);
      for (let k = 0; k < width; k++) {
        const node = nodes[(cell - first) * width + k];
        const images = isMoving[node] ? [] : this.images(node);
        if (!images.every((image) => mayMove(image, k < shape.vertices.length))) continue;
        for (const image of images) isMoving[image] = 1;
        moving.push(...images);
      }
    }
    const patch: Patch = { seed, attempt, nodes: moving, cells: [], movingCounts: [], orbits: [] };
    for (const cell of this.ring(core)) {
      const { nodes, width, first } = this.cells.blockOf(cell);
      let count = 0;
      for (let at = (cell - first) * width, end = at + width; at < end; at++) count += isMoving[nodes[at]];
      if (count === 0) continue;
      patch.cells.push(cell);
      patch.movingCounts.push(count);
    }
    for (const node of moving) {
      isMoving[node] = 0;
      const orbit = this.orbitOf.get(node);
      if (orbit?.nodes[0] === node) patch.orbits.push(orbit);
    }
    return patch;
  }
}
