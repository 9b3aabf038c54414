/** Why a cell cannot be made valid by moving nodes, and which edge to halve so that it can. */

import { FREE, Locator } from '../../association/sites.js';
import { cheapest, sum } from '../../base/arrays.js';
import { openGeometry } from '../../cad/closest-point/shared-geometry.js';
import { Cells } from '../../mesh/mesh.js';
import { isThin } from '../../mesh/thin.js';
import { faceOfSide, sideNodes } from '../../mesh/topology/topology.js';
import { addScaled, between, distance, dot, pointAt, scale, subtract, unit } from '../../numerics/dense/vector.js';
import { edgeNodes } from '../../reference/lattice.js';
import { SHAPES, type Shape } from '../../reference/shapes.js';
import type { Pass } from '../pass.js';
import { sitedSides } from '../repair/side-sites.js';
import { straightFrame } from '../repair/stiffness.js';

/** The cosine of 20°: two edges or faces that are closer than this to running straight on leave J no room. */
const STRAIGHT_ON = 0.94;

export type Ends = [number, number];

/** An edge of a quadratic element: its ends, then its middle. */
type Edge = Int32Array;

/** Looks at the geometry as plain projection left it, in a quadratic pass. */
export class Diagnosis {
  private readonly cells: Cells;
  private readonly locator: Locator;

  constructor(private readonly pass: Pass) {
    const { mesh, association } = pass.state;
    this.cells = new Cells(mesh);
    this.locator = new Locator(openGeometry(association.geometry), association.sites);
  }

  edgeToSplit(cell: number): Ends | undefined {
    const { around } = this.pass;
    const stack = [...around.withStacks(new Set([cell]))];
    for (const member of stack) {
      const edge = this.atStraightCorner(member) ?? this.atFlatEdge(member);
      if (edge) return edge;
    }
    // What remains is a wall that bends too much for its own faces, or for the cells on it.
    const worst = this.mostHarmful(stack) ?? this.mostHarmful([...around.withStacks(around.ring(stack))]);
    return worst && [worst[0], worst[1]];
  }

  private at = (node: number) => pointAt(this.pass.state.projected, node);
  private length = ([a, b]: Edge): number => distance(this.at(a), this.at(b));
  private sag = ([a, b, middle]: Edge): number => distance(this.at(middle), between(this.at(a), this.at(b), 0.5));
  private isOnWall = (edge: Edge): boolean => this.pass.state.siteOf[edge[2]] !== FREE;

  private edgesOf(shape: Shape, nodes: Int32Array): Edge[] {
    return edgeNodes(shape, 2).map((local) => local.map((node) => nodes[node]));
  }

  /** The wall edge whose middle moves farthest in the reference coordinates of an element that it belongs to. */
  private mostHarmful(members: number[]): Edge | undefined {
    const { cells } = this;
    const { projected } = this.pass.state;
    const harms = members.flatMap((cell) => {
      // A thin layer bends with its wall, so there only the wall's own faces count.
      const layers = this.wallSides(cell).filter(
        (side) =>
          cells.blockOf(cell).shape.dimension === 3 &&
          isThin(cells, projected, side) &&
          cells.blockOf(cell).shape !== SHAPES.tetrahedron,
      );
      const elements = layers.map((side) => ({
        shape: faceOfSide(cells, side).shape,
        nodes: sideNodes(cells, 2, side),
      }));
      if (layers.length === 0) elements.push({ shape: cells.blockOf(cell).shape, nodes: cells.nodesOf(cell) });
      return elements.flatMap(({ shape, nodes }) => {
        const gradients = straightFrame(shape, projected, nodes).gradients.slice(0, shape.dimension);
        return this.edgesOf(shape, nodes)
          .filter((edge) => this.isOnWall(edge) && this.sag(edge) > 1e-4 * this.length(edge))
          .map((edge) => {
            const [a, b, middle] = Array.from(edge, this.at);
            const shift = gradients.map((gradient) => dot(gradient, subtract(middle, between(a, b, 0.5))));
            return { edge, harm: Math.hypot(...shift, sum(shift), this.sag(edge) / this.length(edge)) };
          });
      });
    });
    return cheapest(harms, ({ harm }) => -harm)?.edge;
  }

  private wallSides(cell: number): number[] {
    return sitedSides(this.pass.state.sideSites, cell).map(({ side }) => side);
  }

  /** A triangle with two edges on one smooth curve. A new edge from the corner between them parts them. */
  private atStraightCorner(cell: number): Ends | undefined {
    const { cells } = this;
    const { shape } = cells.blockOf(cell);
    const triangles =
      shape === SHAPES.triangle
        ? [cells.nodesOf(cell)]
        : this.wallSides(cell)
            .filter((side) => faceOfSide(cells, side).shape === SHAPES.triangle)
            .map((side) => sideNodes(cells, 2, side));
    // The tangent of a parabola at its end a is 4 m - 3 a - b.
    const leaving = (from: number, to: number, middle: number) =>
      unit(addScaled(scale(subtract(this.at(middle), this.at(from)), 4), subtract(this.at(to), this.at(from)), -1));
    for (const edges of triangles.map((nodes) => this.edgesOf(SHAPES.triangle, nodes))) {
      for (const [k, next] of edges.entries()) {
        const previous = edges[(k + 2) % 3];
        if (!this.isOnWall(next) || !this.isOnWall(previous)) continue;
        const cosine = dot(leaving(next[0], next[1], next[2]), leaving(previous[1], previous[0], previous[2]));
        if (cosine < -STRAIGHT_ON) return [next[1], previous[0]];
      }
    }
    return undefined;
  }

  /** A tetrahedron with two faces on one smooth surface. Halving the edge opposite parts them. */
  private atFlatEdge(cell: number): Ends | undefined {
    const { cells, locator } = this;
    const { sideSites } = this.pass.state;
    if (cells.blockOf(cell).shape !== SHAPES.tetrahedron) return undefined;
    const walls = sitedSides(sideSites, cell);
    for (const edge of this.edgesOf(SHAPES.tetrahedron, cells.nodesOf(cell))) {
      const pair = walls.filter(({ side }) => sideNodes(cells, 2, side).includes(edge[2]));
      if (pair.length !== 2) continue;
      const [first, second] = pair.map(({ site }) => locator.locate(site, this.at(edge[2])).direction);
      if (Math.abs(dot(first, second)) < STRAIGHT_ON) continue;
      const [c, d] = cells.verticesOf(cell).filter((vertex) => vertex !== edge[0] && vertex !== edge[1]);
      return [c, d];
    }
    return undefined;
  }
}
