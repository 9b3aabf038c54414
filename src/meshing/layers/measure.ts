/** What the layers of a finished mesh are like. */

import { cheapest, largest, median, smallest, sum } from '../../base/arrays.js';
import { memo } from '../../base/memo.js';
import { Climber } from '../../fitted/climber.js';
import type { ConnectedMesh } from '../../fitted/fitted.js';
import { isFitted } from '../../fitted/fitted.js';
import { stackOn, stacksOn } from '../../fitted/stacks.js';
import { areaVector, centreOfNodes, planeNormal } from '../../mesh/measure.js';
import type { Cells, Mesh } from '../../mesh/mesh.js';
import { cellOfSide, faceOfSide, SIDES, sideNodes } from '../../mesh/topology/topology.js';
import { addScaled, cross, dot, norm, separation, subtract, type Vector } from '../../numerics/dense/vector.js';
import { lagrange } from '../../reference/lagrange.js';
import { centreOf, embed, type Shape } from '../../reference/shapes.js';
import type { WallReport } from '../walls/report.js';
import { labelsOfSides } from '../walls/sides.js';
import { tangentsAt } from './normals.js';

export interface LayerReport extends WallReport {
  /** The groups that have the layers. */
  walls: string[];
  /** The layers on most of the wall. */
  count: number;
  /** Along the normal, at the middle of each wall face. `onTarget` is the share of the wall's area within 10% of `asked`. */
  firstHeight: { asked: number; least: number; median: number; most: number; onTarget: number };
  /** The wall faces whose stack has under 90% of the thickness asked for; the least share of it, and where. */
  thinner: { faces: number; share: number; at: Vector | null };
  /** The height of the cell above a stack over that of its last layer; null if there are no such cells. */
  jump: { median: number; most: number } | null;
}

export interface WantedLayers {
  firstHeight: number;
  /** Unknown for coarse layers that were split by their growth. */
  count?: number;
  thickness?: number;
}

/** For each face: the basis' derivatives at its middle, and the gradient of the coordinate that is 0 there and at most 1. */
const probesOf = memo((shape: Shape, order: number) =>
  shape.faces.map((face) => {
    const [a, b, c] = face.vertices.map((vertex) => shape.vertices[vertex]);
    const normal = cross(subtract(b, a), c ? subtract(c, a) : [0, 0, 1]);
    const depth = largest(shape.vertices.map((vertex) => Math.abs(dot(normal, subtract(vertex, a)))));
    const { derivatives } = lagrange(shape, order, embed(shape, face, centreOf(face.shape)));
    return { derivatives, gradient: normal.map((value) => value / depth) };
  }),
);

/** A cell's height above the middle of one of its faces: one over the gradient of the coordinate that leaves that face. */
export function heightAbove({ points, order }: Mesh, cells: Cells, normal: Vector | undefined, side: number): number {
  const cell = cellOfSide(side);
  const { derivatives, gradient } = probesOf(cells.blockOf(cell).shape, order)[side % SIDES];
  const [u, v, w = normal as Vector] = tangentsAt(points, cells.nodesOf(cell), derivatives);
  const duals = [cross(v, w), cross(w, u), cross(u, v)];
  return dot(u, duals[0]) / norm(duals.reduce((total, dual, k) => addScaled(total, dual, gradient[k]), [0, 0, 0]));
}

export function measureLayers(
  known: ConnectedMesh,
  sides: number[],
  wanted: WantedLayers,
  choice: WallReport,
): LayerReport {
  const [{ mesh }, { across }] = [known, known.topology];
  const climber = new Climber(
    mesh,
    isFitted(known) && sides.every((side) => across[side] < 0) ? known.stacks : stacksOn(mesh, across, sides),
  );
  const [normal, walls] = [planeNormal(mesh), new Set(sides)];
  const heightAt = (side: number): number => heightAbove(mesh, climber.cells, normal, side);
  const stacks = sides.map((side) => {
    const corners = faceOfSide(climber.cells, side).vertices.length;
    const vertices = sideNodes(climber.cells, mesh.order, side).subarray(0, corners);
    let [count, entry, exit] = [0, -1, -1];
    for (let next = side; count < (wanted.count ?? Infinity) && next >= 0; count++) {
      const opposite = oppositeSide(climber.cells, next);
      if (opposite < 0) break;
      [entry, exit, next] = [next, opposite, across[opposite]];
    }
    // Two walls share the layers between them.
    if (wanted.count === undefined && walls.has(exit)) [count, exit] = [Math.ceil(count / 2), -1];
    climber.begin(stackOn(climber.stacks, side));
    for (let layer = 0; layer < count; layer++) climber.step();
    return {
      vertices,
      area:
        corners === 2
          ? separation(mesh.points, vertices[0], vertices[1])
          : norm(areaVector(mesh.points, vertices, 0, corners)),
      height: heightAt(side),
      count,
      share: wanted.thickness ? smallest(climber.topHeight.subarray(0, corners)) / wanted.thickness : 1,
      jump: count > 0 && across[exit] >= 0 ? [heightAt(across[exit]) / heightAt(entry)] : [],
    };
  });
  const [heights, jumps] = [stacks.map(({ height }) => height), stacks.flatMap(({ jump }) => jump)];
  const areaOf = (own: typeof stacks): number => sum(own.map(({ area }) => area));
  const thinner = stacks.filter(({ share }) => share < 0.9);
  const thinnest = cheapest(thinner, ({ share }) => share);
  return {
    walls: labelsOfSides(known, sides),
    ...choice,
    count: median(stacks.map(({ count }) => count)),
    firstHeight: {
      asked: wanted.firstHeight,
      least: smallest(heights),
      median: median(heights),
      most: largest(heights),
      onTarget:
        areaOf(stacks.filter(({ height }) => Math.abs(height / wanted.firstHeight - 1) <= 0.1)) / areaOf(stacks),
    },
    thinner: {
      faces: thinner.length,
      share: thinnest?.share ?? 1,
      at: thinnest ? centreOfNodes(mesh.points, thinnest.vertices) : null,
    },
    jump: jumps.length > 0 ? { median: median(jumps), most: largest(jumps) } : null,
  };
}

const oppositeFaces = memo(({ faces }: Shape): number[] =>
  faces.map(({ vertices }) => faces.findIndex((face) => !face.vertices.some((vertex) => vertices.includes(vertex)))),
);

/** The side of the same cell that shares no vertex with this one, or -1. */
function oppositeSide(cells: Cells, side: number): number {
  const opposite = oppositeFaces(cells.blockOf(cellOfSide(side)).shape)[side % SIDES];
  return opposite < 0 ? -1 : side - (side % SIDES) + opposite;
}
