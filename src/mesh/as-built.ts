/** Makes cells what a solver will build from them, so that what is proved is what it runs. */
import { type Buckets, bucket, cheapest, range } from '../base/arrays.js';
import { memo } from '../base/memo.js';
import { isTranslation } from '../numerics/dense/rigid.js';
import {
  add,
  between,
  distance,
  norm,
  pointAt,
  scale,
  separation,
  setPoint,
  subtract,
  type Vector,
} from '../numerics/dense/vector.js';
import { combinePoints } from '../numerics/sparse/rows.js';
import { reordering } from '../reference/lagrange.js';
import { edgeNodes } from '../reference/lattice.js';
import type { Shape } from '../reference/shapes.js';
import { dependentNodes } from './dependent-nodes.js';
import { Cells, type Mesh } from './mesh.js';
import { cellsAtVertices } from './topology/topology.js';

export interface CellRules {
  /** Only the nodes on parts of this dimension or less count, and the others are blended from them. */
  blendedFrom?: number;
  /** At order 2, an edge is straight if its node is within this fraction of its length from the middle of its chord. */
  flatEdges?: number;
  /** A cell is straight if along each axis its nodes are within this fraction of its extent from the straight cell's. */
  flatCells?: number;
}

export const hasRules = (rules: CellRules): boolean => Object.keys(rules).length > 0;

export const straightensFlat = ({ flatEdges, flatCells }: CellRules): boolean => Boolean(flatEdges || flatCells);

/** Whatever is not made straight stays clear of the limit by this factor, which covers a solver's own rounding. */
const CLEARANCE = 1.01;
/** An edge is bent again, and not made straight, if the one beside it is within this many times the limit of its bulge. */
const NEAR_BULGES = 4;
/** A move of less than this fraction of a node's coordinates, or of its cell's size, is none. */
const ROUNDING = 1e-13;

/** For each edge of a quadrilateral or hexahedron, those that share no vertex with it and run the same way. */
const parallelEdges = memo((shape: Shape): number[][] => {
  const ways = shape.parts[1].map(({ vertices: [a, b] }) =>
    String(subtract(shape.vertices[a], shape.vertices[b]).map(Math.abs)),
  );
  return ways.map((way, edge) => range(ways.length).filter((other) => other !== edge && ways[other] === way));
});

/** Applies the rules to a mesh, in place. Doing so twice changes nothing more. */
export class CellBuilder {
  /** The farthest that a node has moved. */
  farthest = 0;
  private readonly cells: Cells;
  private atVertices: Buckets | undefined;
  /** The last result of `cellsAround`. */
  private around: { cell: number; cells: number[] } | undefined;
  /** For each periodic node, those that it is paired with. */
  private readonly partners = new Map<number, number[]>();
  /** The cells whose nodes have moved in this call, and those of them that are still to be looked at. */
  private changed = new Set<number>();
  private waiting = new Set<number>();

  constructor(
    private readonly mesh: Mesh,
    private readonly rules: CellRules,
  ) {
    this.cells = new Cells(mesh);
    const links = straightensFlat(rules) ? mesh.periodic : [];
    for (const { pairs } of links.filter(({ transform }) => isTranslation(transform)))
      for (const [k, node] of pairs.entries())
        if (!this.partners.get(node)?.push(pairs[k ^ 1])) this.partners.set(node, [pairs[k ^ 1]]);
  }

  /** Starts from some cells, or from all. Returns those that changed. */
  apply(given?: Iterable<number>): Set<number> {
    const { blendedFrom, flatEdges, flatCells } = this.rules;
    [this.changed, this.waiting] = [new Set(), new Set()];
    if (!hasRules(this.rules)) return this.changed;
    const start = given ? [...given] : range(this.cells.count);
    const throughout = (visit: (cell: number) => void, first: number[]): void => {
      this.waiting.clear();
      for (const cell of first) visit(cell);
      for (const cell of this.waiting) if (this.waiting.delete(cell)) visit(cell);
    };
    if (flatCells) throughout((cell) => this.straightenCell(cell, flatCells), start);
    if (flatEdges) {
      const straightened = new Set<number>();
      for (const cell of start) this.straightenEdges(cell, flatEdges, straightened);
      throughout((cell) => this.bendAgain(cell, flatEdges, straightened), [...this.changed]);
    }
    if (blendedFrom) for (const cell of [...start, ...this.changed]) this.blend(cell, blendedFrom);
    return this.changed;
  }

  private straightenCell(cell: number, limit: number): void {
    const { points, order, dimension } = this.mesh;
    const [{ shape, width }, nodes] = [this.cells.blockOf(cell), this.cells.nodesOf(cell)];
    const [straight, matrix] = [new Float64Array(3 * width), reordering(shape, 1, order)];
    for (let row = 0; row < width; row++) combinePoints(matrix, row, points, nodes, 0, straight, row);
    for (let c = 0; c < dimension; c++) {
      let [low, high, most] = [Infinity, -Infinity, 0];
      for (let k = 0; k < width; k++) {
        const value = points[3 * nodes[k] + c];
        [low, high, most] = [
          Math.min(low, value),
          Math.max(high, value),
          Math.max(most, Math.abs(value - straight[3 * k + c])),
        ];
      }
      if (most >= CLEARANCE * limit * (high - low)) return;
    }
    for (let k = shape.vertices.length; k < width; k++) this.moveWithImages(cell, nodes[k], pointAt(straight, k));
  }

  /** An edge's node, the middle and length of its chord, and the node's offset from there. */
  private edgeOf(cell: number, edge: number): { node: number; middle: Vector; length: number; offset: Vector } {
    const [{ points }, nodes] = [this.mesh, this.cells.nodesOf(cell)];
    const [a, b, node] = Array.from(edgeNodes(this.cells.blockOf(cell).shape, 2)[edge], (local) => nodes[local]);
    const middle = between(pointAt(points, a), pointAt(points, b), 0.5);
    return { node, middle, length: separation(points, a, b), offset: subtract(pointAt(points, node), middle) };
  }

  private straightenEdges(cell: number, limit: number, straightened: Set<number>): void {
    for (const edge of this.cells.blockOf(cell).shape.parts[1].keys()) {
      const { node, middle, length, offset } = this.edgeOf(cell, edge);
      if (norm(offset) < CLEARANCE * limit * length)
        for (const moved of this.moveWithImages(cell, node, middle)) straightened.add(moved);
    }
  }

  /**
   * A straight edge just above a curved one would cut through it, if the cell between them is thinner than the limit. So it
   * gets the least bulge that is kept, and the step comes further up the stack, in a cell that is thick enough for it.
   */
  private bendAgain(cell: number, limit: number, straightened: Set<number>): void {
    for (const [edge, others] of parallelEdges(this.cells.blockOf(cell).shape).entries()) {
      const { node, middle, length } = this.edgeOf(cell, edge);
      if (!straightened.has(node)) continue;
      const curved = others
        .map((other) => this.edgeOf(cell, other))
        .filter((own) => norm(own.offset) > limit * own.length);
      const beside = cheapest(curved, (own) => distance(own.middle, middle));
      if (!beside || distance(beside.middle, middle) > NEAR_BULGES * limit * length) continue;
      const bent = add(middle, scale(beside.offset, (CLEARANCE ** 2 * limit * length) / norm(beside.offset)));
      for (const moved of this.moveWithImages(cell, node, bent)) straightened.delete(moved);
    }
  }

  private blend(cell: number, known: number): void {
    const [{ points, order }, nodes, blended] = [this.mesh, this.cells.nodesOf(cell), new Float64Array(3)];
    const { nodes: dependent, weights } = dependentNodes(this.cells.blockOf(cell).shape, order, known);
    for (const local of dependent) {
      combinePoints(weights, local, points, nodes, 0, blended, 0);
      this.move(cell, nodes[local], pointAt(blended, 0));
    }
  }

  /** Its images by translation move alike. Returns the nodes that moved. */
  private moveWithImages(cell: number, node: number, to: Vector): Set<number> {
    const shift = subtract(to, pointAt(this.mesh.points, node));
    if (!this.move(cell, node, to)) return new Set();
    const nodes = new Set([node]);
    for (const own of nodes) for (const image of this.partners.get(own) ?? []) nodes.add(image);
    const around = nodes.size > 1 ? this.cellsAround(cell) : [];
    for (const image of [...nodes].slice(1)) {
      const holder = around.find((other) => this.cells.nodesOf(other).includes(image));
      if (holder !== undefined) this.move(holder, image, add(pointAt(this.mesh.points, image), shift));
    }
    return nodes;
  }

  /** Moves a node of a cell, unless it is there already but for rounding. */
  private move(cell: number, node: number, to: Vector): boolean {
    const step = distance(to, pointAt(this.mesh.points, node));
    const nodes = this.cells.nodesOf(cell);
    if (step <= ROUNDING * (norm(to) + separation(this.mesh.points, nodes[0], nodes[2]))) return false;
    setPoint(this.mesh.points, node, to);
    this.farthest = Math.max(this.farthest, step);
    for (const other of this.cellsAround(cell)) {
      if (!this.cells.nodesOf(other).includes(node)) continue;
      this.changed.add(other);
      this.waiting.add(other);
    }
    return true;
  }

  /** The cells that share a vertex with one, across periodic faces too. */
  private cellsAround(cell: number): number[] {
    if (this.around?.cell === cell) return this.around.cells;
    this.atVertices ??= cellsAtVertices(this.cells, this.mesh.nodeIds.length);
    const [vertices, found] = [new Set(this.cells.verticesOf(cell)), new Set<number>()];
    for (const vertex of vertices) {
      for (const image of this.partners.get(vertex) ?? []) vertices.add(image);
      for (const other of bucket(this.atVertices, vertex)) found.add(other);
    }
    this.around = { cell, cells: [...found] };
    return this.around.cells;
  }
}
