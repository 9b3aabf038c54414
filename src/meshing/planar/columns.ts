/** Where the boundary layers go: one straight column at each wall vertex, and a fan of them at a convex corner. */
import { range, sum } from '../../base/arrays.js';
import {
  add,
  addScaled,
  distance,
  dot,
  norm,
  scale,
  subtract,
  unit,
  type Vector,
} from '../../numerics/dense/vector.js';
import type { Images } from '../periodic-sides.js';
import { findCrossings } from './crossings.js';
import type { Draft, Side } from './draft.js';
import { type Strand, sweep } from './strand.js';

export interface Column {
  vertex: number;
  foot: Vector;
  /** One unit of height along the column. Where the column leans, it is longer than 1. */
  rise: Vector;
  /** The wall's normals on either side; none if the column's direction is fixed. */
  normals: Vector[];
  /** With the levels above the stack, once there is room for those. */
  thickness: number;
  /** The stack's part of that. */
  stack?: number;
  /** The side of another boundary along which the column runs, where the wall ends. */
  rail?: Side;
  /** The wall side that leads to the next column; none within a fan. */
  base?: Side;
  next?: Column;
  /** The column that is its periodic image, or whose image it is. */
  twin?: Column;
}

const DEGREE = Math.PI / 180;
/** A corner that the mesh wraps further round than this gets a fan. */
const FANNED = 240 * DEGREE;
/** Layers run along the next boundary if they meet it at less than this, and else taper to a point. */
const RAILED = 135 * DEGREE;
/** Layers leave room to be this much thicker, for the triangles between them. */
const CLEARANCE = 1.4;

/** For each vertex of a ring, where side k starts, its columns in order. */
export function standColumns(
  ring: Side[],
  isWall: (side: Side) => boolean,
  isRail: (side: Side) => boolean,
  thickness: number,
  draft: Draft,
): Column[][] {
  const tangent = ({ from, to }: Side): Vector => unit(subtract(draft.point(to), draft.point(from)));
  const left = ([x, y]: Vector): Vector => [-y, x, 0];
  const columns = ring.map((after, k): Column[] => {
    const before = ring.at(k - 1) as Side;
    const [arriving, leaving] = [tangent(before), tangent(after)];
    const angle = sweep(leaving, scale(arriving, -1));
    const common = { vertex: after.from, foot: draft.point(after.from), thickness, normals: [] };
    if (!isWall(before) || !isWall(after)) {
      if (isWall(before) === isWall(after)) return [];
      const [rail, along] = isWall(before) ? [after, leaving] : [before, scale(arriving, -1)];
      const isFanned = rail.strand?.isMirror && 2 * angle >= FANNED;
      if (!isFanned && (angle > RAILED || !isRail(rail))) return [{ ...common, rise: [0, 0, 0] }];
      const rise = scale(along, isFanned ? 1 : 1 / Math.max(0.5, Math.sin(angle)));
      const last = { ...common, rise, rail, thickness: Math.min(thickness, onRail({ rise, rail })) };
      if (!isFanned) return [last];
      // Half a fan, from the wall's normal to the mirror.
      const half = fan(isWall(before) ? left(arriving) : along, angle - Math.PI / 2).map((own) => ({
        ...common,
        rise: own,
      }));
      return half.with(isWall(before) ? -1 : 0, last);
    }
    const normals = [left(arriving), left(leaving)];
    if (angle < FANNED) return [{ ...common, normals, rise: lean(add(normals[0], normals[1]), normals) }];
    return fan(normals[0], angle - Math.PI).map((rise) => ({ ...common, rise }));
  });
  columns.forEach((own, k) => {
    for (let j = 1; j < own.length; j++) own[j - 1].next = own[j];
    if (isWall(ring[k])) Object.assign(own[own.length - 1], { base: ring[k], next: columns[(k + 1) % ring.length][0] });
  });
  return columns;
}

/** Directions from the first, clockwise through an angle. */
function fan(first: Vector, angle: number): Vector[] {
  const wedges = Math.ceil(angle / (45 * DEGREE));
  return range(wedges + 1).map((wedge) =>
    addScaled(
      scale(first, Math.cos((angle * wedge) / wedges)),
      [first[1], -first[0], 0],
      Math.sin((angle * wedge) / wedges),
    ),
  );
}

/** How thick a column may be for the boundary that it runs along. */
const onRail = ({ rise, rail }: Pick<Column, 'rise' | 'rail'>): number =>
  rail ? (0.3 * (rail.strand?.length ?? 0)) / norm(rise) : Infinity;

/** Columns on periodic sides rise alike. One that has no twin tapers instead. */
export function tieColumns(columns: Column[], periodic: Images<Strand>[]): void {
  for (const { source, image } of periodic) {
    const [sources, images] = [source, image].map((strand) => columns.filter(({ rail }) => rail?.strand === strand));
    const isAtStart = ({ vertex }: Column, strand: Strand): boolean =>
      (vertex === strand.corners[0]) !== Boolean(strand.original?.isReversed);
    for (const own of sources) {
      const twin = images.find((other) => isAtStart(other, image) === isAtStart(own, source));
      if (!twin) continue;
      const [length, thickness] = [(norm(own.rise) + norm(twin.rise)) / 2, Math.min(own.thickness, twin.thickness)];
      Object.assign(own, { twin, thickness, rise: scale(unit(own.rise), length) });
      Object.assign(twin, { twin: own, thickness, rise: scale(unit(twin.rise), length) });
    }
    for (const own of [...sources, ...images]) if (!own.twin) Object.assign(own, { rise: [0, 0, 0], rail: undefined });
  }
}

/** A direction, made as long as it takes to rise by one above the wall. */
function lean(direction: Vector, normals: Vector[]): Vector {
  const along = unit(direction);
  return scale(along, 1 / Math.max(0.5, Math.min(...normals.map((normal) => dot(along, normal)))));
}

const topOf = ({ foot, rise, thickness }: Column): Vector => addScaled(foot, rise, CLEARANCE * thickness);

/**
 * Leans columns apart where they converge, as in a concave corner, and thins the layers where that is not enough or
 * where they meet something else. Returns a place where even that failed.
 */
export function makeRoom(columns: Column[], others: Side[], draft: Draft): Vector | undefined {
  const pairs = columns.flatMap((column) => (column.next ? [[column, column.next]] : []));
  const before = new Map(pairs.map(([first, second]) => [second, first]));
  const converge = ([a, b]: Column[]): boolean => {
    const base = subtract(b.foot, a.foot);
    return dot(subtract(topOf(b), topOf(a)), base) < 0.3 * dot(base, base);
  };
  for (let round = 0; ; round++) {
    for (let sweeps = 0; sweeps < 40 && columns[0]?.stack === undefined; sweeps++) {
      for (const column of new Set(pairs.filter(converge).flat())) {
        const [first, second] = [before.get(column), column.next];
        if (column.normals.length === 0 || !first || !second) continue;
        const direction = unit(add(add(unit(first.rise), unit(second.rise)), unit(column.rise)));
        if (column.normals.every((normal) => dot(direction, normal) > 0.6))
          column.rise = lean(direction, column.normals);
      }
    }
    const crowded = new Set([...pairs.filter(converge).flat(), ...colliding(columns, pairs, others, draft)]);
    if (crowded.size === 0) return undefined;
    if (round === 120) return [...crowded][0].foot;
    for (const column of crowded) column.thickness *= 0.85;
    // The top of the layers may slope only gently.
    for (const [a, b] of [...pairs, ...pairs.map((pair) => pair.toReversed()).reverse()])
      b.thickness = Math.min(b.thickness, a.thickness + 0.3 * distance(a.foot, b.foot));
    for (const column of columns) column.thickness = Math.min(column.thickness, column.twin?.thickness ?? Infinity);
    for (const column of columns) column.thickness = Math.max(column.thickness, column.stack ?? 0);
  }
}

/** Lengthens the columns by the room that each asks for above its stack, as far as that can be had. */
export function makeRoomAbove(
  columns: Column[],
  others: Side[],
  draft: Draft,
  roomFor: (stack: number, width: number) => number,
): void {
  const widths = new Map(columns.map((column) => [column, [] as number[]]));
  const stackTop = ({ foot, rise, thickness }: Column): Vector => addScaled(foot, rise, thickness);
  for (const column of columns)
    for (const own of column.next ? [column, column.next] : [])
      widths.get(own)?.push(distance(stackTop(column), stackTop(column.next as Column)));
  for (const [column, own] of widths) {
    column.stack = column.thickness;
    column.thickness = Math.min(
      column.stack + roomFor(column.stack, sum(own) / own.length),
      Math.max(column.stack, onRail(column)),
    );
  }
  for (const column of columns) column.thickness = Math.min(column.thickness, column.twin?.thickness ?? Infinity);
  if (makeRoom(columns, others, draft)) for (const column of columns) column.thickness = column.stack as number;
}

function colliding(columns: Column[], pairs: Column[][], others: Side[], draft: Draft): Column[] {
  const parts: { ends: [Vector, Vector]; columns: Column[]; side?: Side }[] = [
    ...pairs.map((pair) => ({ ends: [topOf(pair[0]), topOf(pair[1])] as [Vector, Vector], columns: pair })),
    ...columns.map((column) => ({ ends: [column.foot, topOf(column)] as [Vector, Vector], columns: [column] })),
    ...others.map((side) => ({
      ends: [draft.point(side.from), draft.point(side.to)] as [Vector, Vector],
      columns: [],
      side,
    })),
  ];
  return findCrossings(parts.map(({ ends }) => ends)).flatMap(({ first, second }) => {
    const met = [...parts[first].columns, ...parts[second].columns];
    const { side } = parts[second];
    return side && met.some(({ rail }) => rail?.strand === side.strand) ? [] : met;
  });
}
