/** What a turbulence model needs to know about the no-slip walls. */

import { largest } from '../../../base/arrays.js';
import { perPoints, type RulePoint } from '../../../dg/space/mapping.js';
import { elevate } from '../../../mesh/elevate.js';
import { planeNormal } from '../../../mesh/measure.js';
import { Cells, type Mesh } from '../../../mesh/mesh.js';
import { boundarySides, facesOnSides } from '../../../mesh/topology/boundary.js';
import { cellOfSide, connect } from '../../../mesh/topology/topology.js';
import { distanceTo } from '../../../mesh/wall-distance.js';
import { heightAbove } from '../../../meshing/layers/measure.js';
import { pointAt } from '../../../numerics/dense/vector.js';
import { lagrange } from '../../../reference/lagrange.js';
import type { Case } from '../../case/case.js';
import { assignments } from '../../walls/interfaces.js';
import type { Walls } from '../../walls/walls.js';
import { NO_SLIP_WALLS } from '../navier-stokes/keys.js';

export interface WallGeometry {
  /** To the nearest wall. */
  distanceAt(cell: number, point: RulePoint): number;
  /** By cell, for those on a wall. */
  heights: Map<number, number>;
}

/** Stands for the distance where there is no wall. */
const FAR = 1e30;

const weightsAt = perPoints<Float64Array[]>();

/**
 * The distance is exact at a cell's nodes, of order 2 at least, and interpolated between them as its shape is. `given` may be a
 * share of `walls`, the whole mesh.
 */
export function measureWalls(flowCase: Case, given: Mesh, walls: Pick<Walls, 'mesh' | 'topology'>): WallGeometry {
  const sidesIn = (mesh: Mesh, topology = connect(mesh)) => {
    const types = Object.values(flowCase.settings.boundaries).map(({ type }) => type);
    const assigned = assignments(flowCase, mesh);
    const isWall = (side: number): boolean => types[assigned[topology.faceEntity[side]]] in NO_SLIP_WALLS;
    return { topology, sides: boundarySides(mesh, topology).filter(isWall) };
  };
  const all = sidesIn(walls.mesh, walls.topology);
  const own = given === walls.mesh ? all : sidesIn(given);
  const distanceFrom = distanceTo(facesOnSides(walls.mesh, all.topology, all.sides));
  const mesh = given.order < 2 ? elevate(given, 2) : given;
  const atNodes = new Float64Array(mesh.nodeIds.length).fill(-1);
  const atNode = (node: number): number => {
    if (atNodes[node] < 0) atNodes[node] = Math.min(FAR, distanceFrom(pointAt(mesh.points, node)));
    return atNodes[node];
  };
  const [cells, normal, heights] = [new Cells(mesh), planeNormal(mesh), new Map<number, number>()];
  for (const side of own.sides.flatMap((first) => [first, own.topology.across[first]]).filter((side) => side >= 0))
    heights.set(
      cellOfSide(side),
      Math.min(heights.get(cellOfSide(side)) ?? Infinity, heightAbove(mesh, cells, normal, side)),
    );
  return {
    heights,
    distanceAt(cell, { points, index }) {
      const [{ shape }, values] = [cells.blockOf(cell), Array.from(cells.nodesOf(cell), atNode)];
      const rows = weightsAt(points, `${shape.name} ${mesh.order}`, () =>
        points.map((point) => lagrange(shape, mesh.order, point).values),
      );
      // Where the distance has a kink, its interpolant may dip.
      return Math.max(
        1e-3 * largest(values),
        rows[index].reduce((total, weight, k) => total + weight * values[k], 0),
      );
    },
  };
}
