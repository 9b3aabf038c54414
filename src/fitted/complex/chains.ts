/**
 * The stacks that can be rebuilt: chains of whole prisms, or of quadrilaterals in the plane, that cross a wall or end on one. Unlike
 * `Stacks`, a chain runs on through an interface, may have tall cells, and shares no cell with another.
 */

import { Cells } from '../../mesh/mesh.js';
import { isThin } from '../../mesh/thin.js';
import { cellOfSide, SIDES } from '../../mesh/topology/topology.js';
import { separation } from '../../numerics/dense/vector.js';
import { SHAPES } from '../../reference/shapes.js';
import type { ConnectedMesh } from '../fitted.js';

/** By the face that a cell is entered by: the face opposite, and the vertices of both, as the cell would list them if that were its bottom. */
const PRISM = [
  { exit: 1, bottom: [0, 1, 2], top: [3, 4, 5] },
  { exit: 0, bottom: [3, 5, 4], top: [0, 2, 1] },
];
const QUADRILATERAL = [0, 1, 2, 3].map((face) => ({
  exit: face ^ 2,
  bottom: [face, (face + 1) % 4],
  top: [(face + 3) % 4, face ^ 2],
}));

/** The sides by which its cells are entered, from the bottom up. */
type Chain = number[];

export class Chains {
  /** For each cell in a chain, the side at its bottom; -1 for any other. */
  readonly entry: Int32Array;
  /** For each node, the next in its column, or -1. */
  readonly up: Int32Array;
  readonly down: Int32Array;
  private readonly cells: Cells;
  private readonly isWall: Set<number>;

  /** No chain has a cell that `isKept`. */
  constructor(
    private readonly known: ConnectedMesh,
    isKept: Uint8Array,
  ) {
    const { mesh, topology, skin } = known;
    this.cells = new Cells(mesh);
    this.entry = new Int32Array(this.cells.count).fill(-1);
    [this.up, this.down] = [0, 1].map(() => new Int32Array(mesh.nodeIds.length).fill(-1));
    const walls = Array.from(skin.sides ?? []).flatMap((side) => [side, topology.across[side]]);
    this.isWall = new Set(walls.filter((side) => this.passage(side)));
    const chains = this.withoutCrossings(this.walkAll());
    this.alignAll(chains.filter((chain) => chain.every((side) => !isKept[cellOfSide(side)])));
  }

  levelsOf(side: number): { bottom: number[]; top: number[] } {
    const { bottom, top } = this.passage(side) as (typeof PRISM)[number];
    const nodes = this.cells.nodesOf(cellOfSide(side));
    return { bottom: bottom.map((k) => nodes[k]), top: top.map((k) => nodes[k]) };
  }

  /** Whether a side of a cell in a chain runs from its bottom to its top. */
  rises(side: number): boolean {
    const entry = this.entry[cellOfSide(side)];
    return entry >= 0 && side !== entry && side !== this.exitOf(entry);
  }

  private passage(side: number): (typeof PRISM)[number] | undefined {
    const shape = side < 0 ? undefined : this.cells.blockOf(cellOfSide(side)).shape;
    return shape === SHAPES.prism
      ? PRISM[side % SIDES]
      : shape === SHAPES.quadrilateral
        ? QUADRILATERAL[side % SIDES]
        : undefined;
  }

  private exitOf = (side: number): number => SIDES * cellOfSide(side) + (this.passage(side)?.exit ?? 0);
  private reversed = (chain: Chain): Chain => chain.map(this.exitOf).reverse();

  private walkAll(): Chain[] {
    const { across } = this.known.topology;
    const met = new Set<number>();
    const walk = (first: number): Chain => {
      const chain: Chain = [];
      for (let side = first; this.passage(side) && !met.has(side); side = across[this.exitOf(side)]) {
        met.add(side).add(this.exitOf(side));
        chain.push(side);
      }
      return chain;
    };
    return [...this.isWall].flatMap((wall) => {
      const onwards = walk(wall);
      const chain = onwards.length > 0 ? [...this.reversed(walk(across[wall])), ...onwards] : [];
      // A ring has no end.
      return chain.length > 0 && !this.passage(across[chain[0]]) ? [chain] : [];
    });
  }

  /** Where two cross, one that is thin on its wall goes before one that is not. Otherwise the quadrilaterals are a block. */
  private withoutCrossings(chains: Chain[]): Chain[] {
    if (this.known.mesh.dimension === 3) return chains;
    const isThinOn = (side: number): boolean =>
      this.isWall.has(side) && isThin(this.cells, this.known.mesh.points, side);
    const areThin = chains.map((chain) => chain.some((side) => isThinOn(side) || isThinOn(this.exitOf(side))));
    const [owners, lost] = [new Map<number, number>(), new Set<number>()];
    for (const [index, chain] of chains.entries()) {
      for (const cell of chain.map(cellOfSide)) {
        const other = owners.get(cell);
        owners.set(cell, index);
        if (other === undefined) continue;
        if (!areThin[index] || areThin[other]) lost.add(index);
        if (!areThin[other] || areThin[index]) lost.add(other);
      }
    }
    return chains.filter((_, index) => !lost.has(index));
  }

  /** The first of a connected set starts from its lowest cell on a wall, and its neighbours then run the same way. */
  private alignAll(chains: Chain[]): void {
    const endsOf = (chain: Chain): number[] => [
      ...this.levelsOf(chain[0]).bottom,
      ...this.levelsOf(chain[chain.length - 1]).top,
    ];
    const atVertex = new Map<number, Chain[]>();
    for (const chain of chains)
      for (const vertex of endsOf(chain)) if (!atVertex.get(vertex)?.push(chain)) atVertex.set(vertex, [chain]);
    const heightOn = (side: number): number => {
      const { bottom, top } = this.levelsOf(side);
      return this.isWall.has(side) ? separation(this.known.mesh.points, bottom[0], top[0]) : Infinity;
    };
    const waiting = new Set(chains);
    for (const seed of waiting) {
      waiting.delete(seed);
      const turned = this.reversed(seed);
      const connected = [heightOn(turned[0]) < heightOn(seed[0]) ? turned : seed];
      for (const chain of connected) {
        this.align(chain);
        for (const vertex of endsOf(chain))
          for (const other of atVertex.get(vertex) ?? []) if (waiting.delete(other)) connected.push(other);
      }
    }
  }

  /** A chain is left out if one of its vertices has another column already, as in a fan. */
  private align(given: Chain): void {
    const { up, down } = this;
    const risingEdges = (chain: Chain): number[][] =>
      chain.flatMap((side) => {
        const { bottom, top } = this.levelsOf(side);
        return bottom.map((vertex, k) => [vertex, top[k]]);
      });
    const fits = ([low, high]: number[]): boolean =>
      (up[low] < 0 || up[low] === high) && (down[high] < 0 || down[high] === low) && up[high] !== low;
    for (const chain of [given, this.reversed(given)]) {
      const edges = risingEdges(chain);
      if (!edges.every(fits)) continue;
      for (const [low, high] of edges) [up[low], down[high]] = [high, low];
      for (const side of chain) this.entry[cellOfSide(side)] = side;
      return;
    }
  }
}
