/**
 * The cells that grade from a stack's last layer to the mesh above it. They stand in the stack's own columns, so that they bend as it does.
 * Each column has as many levels as its wall's cells call for. Simplices fit between columns that differ; other shapes need all alike.
 */
import { median, range, sum } from '../../base/arrays.js';
import { planeNormal } from '../../mesh/measure.js';
import { Cells, type Mesh } from '../../mesh/mesh.js';
import { faceOfSide, sideNodes } from '../../mesh/topology/topology.js';
import { addScaled, distance, pointAt, subtract, type Vector } from '../../numerics/dense/vector.js';
import type { Plan } from './directions.js';
import type { Levels } from './insert.js';
import { heightAbove } from './measure.js';
import { growthFor, progression } from './options.js';
import type { Pushed } from './push.js';
import type { Constraints } from './springs.js';

export interface Stacking {
  thickness: number;
  /** The least thickness that has room for the first height, and the height of the last layer. */
  least: number;
  last: number;
  /** Whether the levels are to have the stack's own shape, and not be simplices. */
  isSwept?: boolean;
}

/** The most by which the height grows from one level to the next. */
const GROWTH = 2.6;
/** The highest level is this share as high as the wall's cells were. Those lose some height as they give way, and so follow in the same ratio. */
const TOP_LEVEL = 0.3;
/** Room that is less than this share of the last layer goes to the stack. */
const LEAST_LEVEL = 0.5;

/** For each vertex of some walls, the geometric mean of the heights of the cells on them. */
export function heightsOnWalls(mesh: Mesh, sides: number[]): Map<number, number> {
  const [cells, normal, logs] = [new Cells(mesh), planeNormal(mesh), new Map<number, number[]>()];
  for (const side of sides) {
    const log = Math.log(Math.abs(heightAbove(mesh, cells, normal, side)) || Number.MIN_VALUE);
    for (const vertex of sideNodes(cells, mesh.order, side).subarray(0, faceOfSide(cells, side).vertices.length))
      if (!logs.get(vertex)?.push(log)) logs.set(vertex, [log]);
  }
  return new Map([...logs].map(([vertex, own]) => [vertex, Math.exp(sum(own) / own.length)]));
}

/** How thick the levels are together, between a last layer and a cell of some height. */
export function roomBetween(last: number, height: number): number {
  const ratio = (TOP_LEVEL * height) / last;
  if (!(ratio > 1)) return 0;
  const count = Math.ceil(Math.log(ratio) / Math.log(GROWTH));
  const growth = ratio ** (1 / count);
  return last * growth * progression(growth, count);
}

/** The fewest levels that fill some room, which is given in heights of the last layer. */
function levelCount(room: number): number {
  let count = room < LEAST_LEVEL ? 0 : 1;
  while (count > 0 && GROWTH * progression(GROWTH, count) < 0.999 * room) count++;
  return count;
}

/** A column as long as the mesh gave way: the lengths along it of its stack, and of the stack's last layer. */
interface Pillar {
  length: number;
  stack: number;
  last: number;
}

/** For each pillar, the shares of its length at which the stack ends, and then each level. Columns that are `alike` have the same count, which is a multiple. */
export function levelsIn(pillars: Map<number, Pillar>, alike?: { multiple: number }): Map<number, number[]> {
  const countIn = ({ length, stack, last }: Pillar): number => levelCount((length - stack) / last);
  const common = alike && alike.multiple * Math.ceil(median([...pillars.values()].map(countIn)) / alike.multiple);
  return new Map(
    [...pillars].map(([vertex, pillar]) => {
      const count = common ?? countIn(pillar);
      // Where all columns have the same levels, those in a short one take their room from its stack.
      const length = Math.max(pillar.length, common ? pillar.stack + count * pillar.last : 0);
      const room = (length - pillar.stack) / pillar.last;
      const growth = growthFor(1 + room, 1 + count);
      const filled = (levels: number): number => progression(growth, levels) / progression(growth, count);
      return [
        vertex,
        [...range(count).map((level) => (pillar.stack + filled(level) * room * pillar.last) / length), 1],
      ];
    }),
  );
}

/** The columns of the vertices that have risen, from `points` to `pushed`. */
export function standLevels(
  points: Float64Array,
  { points: pushed, stackTops }: Pushed,
  plans: Map<number, Plan>,
  { thickness, last, isSwept = false }: Stacking,
  { slides, orbits }: Constraints,
): Map<number, Levels> {
  const leaders = new Map(orbits.flatMap(({ nodes }) => nodes.map((node) => [node, nodes[0]])));
  const leaderOf = (vertex: number): number =>
    plans.has(leaders.get(vertex) ?? -1) ? (leaders.get(vertex) as number) : vertex;
  const pillars = new Map<number, Pillar>();
  for (const vertex of plans.keys()) {
    const leader = leaderOf(vertex);
    const [length, stack] = [pushed, stackTops].map((tops) => distance(pointAt(points, leader), pointAt(tops, leader)));
    if (length > 0) pillars.set(vertex, { length, stack, last: (last * stack) / thickness });
  }
  const shares = levelsIn(pillars, isSwept ? { multiple: 1 } : undefined);
  // Low levels go first, so that the top of what has been built stays nearly parallel to the wall.
  const steps = [...shares]
    .filter(([vertex]) => leaderOf(vertex) === vertex)
    .flatMap(([vertex, own]) =>
      own
        .slice(1)
        .map((share, k) => ({ vertex, k, height: (share + own[k]) * (pillars.get(vertex) as Pillar).length })),
    )
    .sort((a, b) => a.height - b.height);
  const turns = new Map([...shares.keys()].map((vertex) => [vertex, [] as number[]]));
  for (const [turn, { vertex, k }] of steps.entries()) turns.get(vertex)?.push(isSwept ? k : turn);
  return new Map(
    [...shares].map(([vertex, own]) => {
      const foot = pointAt(points, vertex);
      const rise = subtract(pointAt(pushed, vertex), foot);
      const offsetAt = (share: number): Vector =>
        share === 1 ? rise : subtract(slides.settle(vertex, addScaled(foot, rise, share)), foot);
      return [vertex, { offsets: own.map(offsetAt), turns: turns.get(leaderOf(vertex)) as number[] }];
    }),
  );
}
