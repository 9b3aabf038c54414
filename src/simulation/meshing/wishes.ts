/** What a flow asks of its mesh, as options of `mesh`. Those that the case gives come first. */
import { range } from '../../base/arrays.js';
import { firstHeightOf, progression } from '../../meshing/layers/options.js';
import type { MeshGeometryOptions } from '../../meshing/mesh-geometry.js';
import type { Vector } from '../../numerics/dense/vector.js';

/** What a model knows of a case before there is a mesh. */
export interface Wishes {
  /** The boundary types that are walls. */
  wallTypes: string[];
  /** Of viscous flow. */
  boundaryLayer?: {
    reynolds: number;
    length: number;
    thickness: number;
    growth: number;
    /** The first cell's height, or else that in wall units. */
    first: { firstHeight: number } | { yPlus: number };
    /** The directions of the free stream: several in a polar. */
    streams: Vector[];
  };
}

const rounded = (value: number, digits: number): number => Number(value.toPrecision(digits));

export function layersFor({ boundaryLayer }: Wishes, given: MeshGeometryOptions): MeshGeometryOptions {
  if (!boundaryLayer || given.layers === 0 || given.grid) return {};
  const { reynolds, length, thickness, first } = boundaryLayer;
  const inWallUnits = (yPlus: number): MeshGeometryOptions => ({
    yPlus,
    reynolds: given.reynolds ?? reynolds,
    length: given.length ?? length,
  });
  const height = given.yPlus
    ? inWallUnits(given.yPlus)
    : given.firstHeight
      ? { firstHeight: given.firstHeight }
      : 'yPlus' in first
        ? inWallUnits(rounded(first.yPlus, 2))
        : { firstHeight: rounded(first.firstHeight, 2) };
  const [firstHeight, { growth = rounded(boundaryLayer.growth, 3) }] = [firstHeightOf(height) as number, given];
  const count = range(100).find((own) => firstHeight * progression(growth, own) >= thickness) ?? 100;
  // In creeping flow the plain cells are thin enough.
  const isNeeded = count > 1 || given.layers || given.firstHeight || given.yPlus;
  return isNeeded ? { ...height, growth, layers: given.layers ?? count } : {};
}

/** In body lengths behind the body: where each box of the wake ends. Each has cells this many times the size of the walls'. */
const WAKE = [
  { end: 0.5, size: 1 },
  { end: 1.5, size: 2 },
  { end: 4, size: 4 },
];

/** Boxes that follow the free stream from the rear of a body. Those of a planar mesh have no z. */
export function wakeBehind(body: number[], streams: Vector[], wallSize: number, dimension: number): string[] {
  const axes = range(dimension);
  const centre = axes.map((c) => (body[c] + body[3 + c]) / 2);
  const half = axes.map((c) => (body[3 + c] - body[c]) / 2);
  return WAKE.map(({ end, size }, k) => {
    const corners = streams.flatMap((stream) => {
      // The wake leaves by the side of the box that faces most nearly downstream.
      const along = axes.reduce((most, c) => (Math.abs(stream[c]) > Math.abs(stream[most]) ? c : most));
      const rear = centre.with(along, centre[along] + Math.sign(stream[along]) * half[along]);
      return [WAKE[k - 1]?.end ?? 0, end].flatMap((distance) =>
        [-1, 1].map((side) =>
          axes.map((c) => rear[c] + 2 * half[along] * distance * stream[c] + (c === along ? 0 : side * half[c])),
        ),
      );
    });
    const quantum = 10 ** Math.floor(Math.log10(wallSize / 10));
    const bounds = [Math.min, Math.max].flatMap((pick) =>
      axes.map((c) => rounded(quantum * Math.round(pick(...corners.map((corner) => corner[c])) / quantum), 12)),
    );
    return `${bounds.join(',')}=${rounded(size * wallSize, 2)}`;
  });
}
