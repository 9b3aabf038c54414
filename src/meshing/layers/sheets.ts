/**
 * A sheet is a set of edges that can be divided alike without leaving a hanging node: with any edge of a cell, it has
 * all that are parallel to it there. One layer of a boundary-layer mesh is a sheet.
 */

import { type Buckets, bucket, cheapest, median, sum } from '../../base/arrays.js';
import { CamberError } from '../../base/errors.js';
import { memo } from '../../base/memo.js';
import { formatPoint } from '../../base/wording.js';
import { Climber } from '../../fitted/climber.js';
import type { FittedMesh } from '../../fitted/fitted.js';
import { stackOn } from '../../fitted/stacks.js';
import { Cells, type Mesh } from '../../mesh/mesh.js';
import { cellsAtVertices } from '../../mesh/topology/topology.js';
import { pointAt, separation, subtract } from '../../numerics/dense/vector.js';
import type { Shape } from '../../reference/shapes.js';
import { growthFor, progression } from './options.js';

/** An edge that rises through a layer, by its vertices. */
export interface Edge {
  bottom: number;
  top: number;
}

/** How a sheet is to be divided: into `count` layers, the first of which has a given height or a given share of it. */
export interface Division {
  edges: Edge[];
  count: number;
  first: { height: number } | { share: number };
}

/** The edges of a shape that run as the one from vertex `bottom` to vertex `top` does; none if that is no edge. */
export const parallelEdges = memo((shape: Shape, bottom: number, top: number): Edge[] => {
  const way = (edge: Edge): string => subtract(shape.vertices[edge.top], shape.vertices[edge.bottom]).join();
  const all = shape.parts[1].flatMap(({ vertices: [a, b] }): Edge[] => [
    { bottom: a, top: b },
    { bottom: b, top: a },
  ]);
  const parallel = all.filter((edge) => way(edge) === way({ bottom, top }));
  return parallel.some((edge) => edge.bottom === bottom) ? parallel : [];
});

export interface Sheet {
  /** By their keys. */
  edges: Map<number, Edge>;
  /** For each of its cells, the edges of the cell's shape that it has. */
  cells: Map<number, Edge[]>;
  /** A vertex at which it meets itself, or cuts a pyramid's side. */
  knot?: number;
}

export class SheetFinder {
  private readonly cells: Cells;
  private readonly cellsAt: Buckets;
  private readonly images = new Map<number, number[]>();

  constructor(private readonly mesh: Mesh) {
    this.cells = new Cells(mesh);
    this.cellsAt = cellsAtVertices(this.cells, mesh.nodeIds.length);
    for (const { pairs } of mesh.periodic)
      for (const [k, node] of pairs.entries()) this.images.set(node, [...(this.images.get(node) ?? []), pairs[k ^ 1]]);
  }

  keyOf = ({ bottom, top }: Edge): number => bottom * this.mesh.nodeIds.length + top;

  /** The sheet that holds some edges. */
  close(seeds: Edge[]): Sheet {
    const sheet: Sheet = { edges: new Map(), cells: new Map() };
    const add = (edge: Edge): unknown => sheet.edges.set(this.keyOf(edge), edge);
    seeds.forEach(add);
    for (const { bottom, top } of sheet.edges.values()) {
      for (const { cell, parallel } of this.cellsAlong(bottom, top)) {
        const known = sheet.cells.get(cell);
        const isSlanted = this.cells.blockOf(cell).shape.name === 'pyramid' && parallel.length === 1;
        if (isSlanted || (known && this.keyOf(known[0]) !== this.keyOf(parallel[0]))) sheet.knot ??= bottom;
        if (known) continue;
        sheet.cells.set(cell, parallel);
        for (const own of parallel)
          add({ bottom: this.cells.nodeOf(cell, own.bottom), top: this.cells.nodeOf(cell, own.top) });
      }
      for (const a of this.images.get(bottom) ?? [])
        for (const b of this.images.get(top) ?? []) if (this.cellsAlong(a, b).length > 0) add({ bottom: a, top: b });
      if (sheet.knot !== undefined) break;
    }
    return sheet;
  }

  private cellsAlong(bottom: number, top: number): { cell: number; parallel: Edge[] }[] {
    const found: { cell: number; parallel: Edge[] }[] = [];
    for (const cell of bucket(this.cellsAt, bottom)) {
      const vertices = this.cells.verticesOf(cell);
      if (!vertices.includes(top)) continue;
      const parallel = parallelEdges(this.cells.blockOf(cell).shape, vertices.indexOf(bottom), vertices.indexOf(top));
      if (parallel.length > 0) found.push({ cell, parallel });
    }
    return found;
  }

  refuseKnot(knot: number): never {
    throw new CamberError(
      `The layers cannot be split: at ${formatPoint(pointAt(this.mesh.points, knot))} one of them runs into itself. Give a mesh without layers.`,
    );
  }
}

/** For each level above some wall faces, the edges that rise through its prisms, hexahedra or quadrilaterals. */
export function stackEdges({ mesh, stacks }: FittedMesh, sides: number[]): Edge[][] {
  const climber = new Climber(mesh, stacks);
  const levels: Edge[][] = [];
  const walls = new Set(sides);
  for (const side of sides) {
    const stack = stackOn(stacks, side);
    const [first, end] = stacks.start.subarray(stack);
    // Two walls share the layers between them.
    const most = walls.has(stacks.exits[end - 1]) ? Math.max(1, (end - first) >> 1) : Infinity;
    climber.begin(stack);
    for (
      let level = 0, below = [...climber.top];
      level < most && climber.step() && climber.isWhole;
      level++, below = [...climber.top]
    ) {
      levels[level] ??= [];
      for (let c = 0; c < climber.cornerCount; c++) levels[level].push({ bottom: below[c], top: climber.top[c] });
    }
  }
  return levels;
}

/** Divides each coarse layer into as many as a geometric progression from the wall would put there. */
export function divideCoarseLayers(
  mesh: Mesh,
  levels: Edge[][],
  wanted: { firstHeight?: number; growth: number; layers?: number },
): { divisions: Division[]; firstHeight: number } {
  const finder = new SheetFinder(mesh);
  const heightOf = (edges: Edge[]): number =>
    median(edges.map(({ bottom, top }) => separation(mesh.points, bottom, top)));
  const heights = levels.map(heightOf);
  const { layers = 0, firstHeight = sum(heights) / progression(wanted.growth, layers) } = wanted;
  const growth = layers > levels.length ? growthFor(sum(heights) / firstHeight, layers) : wanted.growth;
  const layersBelow = (height: number): number =>
    growth === 1 ? height / firstHeight : Math.log1p((height / firstHeight) * (growth - 1)) / Math.log(growth);
  const exact = layers > levels.length ? shareOut(heights, layers, layersBelow, firstHeight) : undefined;
  const claimed = new Set<number>();
  const divisions: Division[] = [];
  for (const [level, edges] of levels.entries()) {
    const [floor, before] = [sum(heights.slice(0, level)), divisions.length];
    for (const seed of edges) {
      if (claimed.has(finder.keyOf(seed)) || claimed.has(finder.keyOf({ bottom: seed.top, top: seed.bottom })))
        continue;
      const sheet = finder.close([seed]);
      for (const key of sheet.edges.keys()) claimed.add(key);
      if (sheet.knot !== undefined && level === 0) finder.refuseKnot(sheet.knot);
      const own = edges.filter((edge) => sheet.edges.has(finder.keyOf(edge)));
      const height = layers > levels.length ? heights[level] : heightOf(own);
      const least = level === 0 && height > 1.1 * firstHeight ? 2 : 1;
      const count = exact
        ? exact[level]
        : Math.max(least, Math.round(layersBelow(floor + height)) - Math.round(layersBelow(floor)));
      const first = level === 0 ? { height: firstHeight } : { share: 1 / progression(growth, count) };
      if (count > 1 && sheet.knot === undefined) divisions.push({ edges: [seed], count, first });
    }
    if (divisions.length === before && !exact?.slice(level + 1).some((count) => count > 1)) break;
  }
  return { divisions, firstHeight };
}

/** `total` layers among coarse ones of some heights. Each has one, and each further one goes where the progression lacks it most. */
function shareOut(
  heights: number[],
  total: number,
  layersBelow: (height: number) => number,
  firstHeight: number,
): number[] {
  const tops = heights.map((_, level) => layersBelow(sum(heights.slice(0, level + 1))));
  const counts = heights.map((height, level): number => (level === 0 && height > 1.1 * firstHeight ? 2 : 1));
  while (sum(counts) < total)
    counts[cheapest(counts.keys(), (level) => counts[level] - (tops[level] - (tops[level - 1] ?? 0))) as number]++;
  return counts;
}
