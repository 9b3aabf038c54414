/** The faces that bound a mesh, as control nets that face outwards. */

import { integerList } from '../../base/arrays.js';
import { briefFloats } from '../../base/slab.js';
import { Cells, type Mesh } from '../../mesh/mesh.js';
import { PartTable } from '../../mesh/topology/part-table.js';
import { cellOfSide, faceOfSide, sideNodes } from '../../mesh/topology/topology.js';
import { addScaled, dot, pointAt, subtract, tangentsOf, type Vector } from '../../numerics/dense/vector.js';
import { BoxTree } from '../../numerics/spatial/box-tree.js';
import { boxOfNet, inFrame, middleOfNet, type Net, netLayout, netThrough, sizeOfNet } from './net.js';

/** Faces touch, and do not overlap, up to this fraction of their size. */
const CONTACT = 1e-6;
/** However poor the coordinates are, contact is no deeper than this fraction of a face's size. */
const DEEPEST_CONTACT = 1e-3;

export interface Face {
  side: number;
  nodes: Int32Array;
  net: Net;
  /** How far the control points may be from where they belong, by rounding alone. */
  rounding: number;
  /** The depth up to which another face only touches this one. */
  tolerance: number;
  /** The most to which that may be widened, where a proof needs it. */
  widestTolerance: number;
}

export class Outline {
  readonly cells: Cells;
  readonly faces: Face[];
  readonly tree: BoxTree;
  /** A planar mesh is turned into z = 0. */
  private readonly plane: { origin: Vector; axes: Vector[] } | undefined;

  /** `normal` is that of a planar mesh, and `inexactness` the relative rounding of the coordinates. */
  constructor(
    readonly mesh: Mesh,
    sides: number[],
    normal: Vector | undefined,
    inexactness = 0,
  ) {
    this.cells = new Cells(mesh);
    const [{ nodes: first }] = this.cells.blocks;
    this.plane = normal && { origin: pointAt(mesh.points, first[0]), axes: tangentsOf(normal) };
    this.faces = sides.map((side) => {
      const nodes = sideNodes(this.cells, mesh.order, side);
      const coordinates = briefFloats(3 * nodes.length);
      let magnitude = 0;
      for (let at = 0; at < coordinates.length; at++) {
        coordinates[at] = mesh.points[3 * nodes[(at / 3) | 0] + (at % 3)];
        magnitude = Math.max(magnitude, Math.abs(coordinates[at]));
      }
      const net = this.netOn(side, coordinates);
      const size = sizeOfNet(net);
      // Each order about triples the sum of a control point's weights on the nodes.
      const rounding = 4 * 3 ** mesh.order * Number.EPSILON * magnitude;
      const widestTolerance = DEEPEST_CONTACT * size + 16 * rounding;
      const tolerance = Math.min(CONTACT * size + inexactness * magnitude + 16 * rounding, widestTolerance);
      return { side, nodes, net, rounding, tolerance, widestTolerance };
    });
    this.tree = new BoxTree(sides.length, (face) => boxOfNet(this.faces[face].net, this.faces[face].tolerance));
  }

  /** The net through some nodes, given as x, y, z for each, that are laid out like those of a side. */
  netOn(side: number, coordinates: Float64Array): Net {
    const layout = netLayout(faceOfSide(this.cells, side).shape, this.mesh.order);
    const { plane } = this;
    if (!plane) return netThrough(layout, coordinates);
    return netThrough(layout, inFrame({ layout, points: coordinates }, plane.origin, plane.axes).points);
  }

  /** A point of a net, in the mesh's own coordinates. */
  inSpace(point: Vector): Vector {
    const { plane } = this;
    return plane ? addScaled(addScaled(plane.origin, plane.axes[0], point[0]), plane.axes[1], point[1]) : point;
  }

  /** The reverse of `inSpace`. */
  inPlane(point: Vector): Vector {
    if (!this.plane) return point;
    const offset = subtract(point, this.plane.origin);
    return [dot(offset, this.plane.axes[0]), dot(offset, this.plane.axes[1]), 0];
  }

  /** In the mesh's own coordinates. */
  middleOf(face: number): Vector {
    return this.inSpace(middleOfNet(this.faces[face].net));
  }

  cellOf(face: number): number {
    return cellOfSide(this.faces[face].side);
  }

  /**
   * At 4 × face + edge (in 2D, end): the face on the other side of that edge, or -1. It is -1 too where more than two
   * faces meet. Faces that are `leftOut` have no neighbours.
   */
  neighbours(leftOut: Uint8Array): Int32Array {
    const table = new PartTable(this.mesh.nodeIds.length);
    const across = new Int32Array(4 * this.faces.length).fill(-1);
    const [firstUse, secondUse] = [integerList(), integerList()];
    for (const [face, { nodes, net }] of this.faces.entries()) {
      if (leftOut[face]) continue;
      for (const [edge, { vertices }] of net.layout.shape.faces.entries()) {
        const part = table.add(nodes, 0, vertices);
        if (part === firstUse.length) {
          firstUse.push(4 * face + edge);
          secondUse.push(-1);
        } else secondUse.values[part] = secondUse.values[part] === -1 ? 4 * face + edge : -2;
      }
    }
    for (let part = 0; part < firstUse.length; part++) {
      const [first, second] = [firstUse.values[part], secondUse.values[part]];
      if (second >= 0) [across[first], across[second]] = [second >> 2, first >> 2];
    }
    return across;
  }
}
