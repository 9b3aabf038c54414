/**
 * Cuts the fluid in a cell into upright slabs, each between two pieces of the boundary or the cell's own sides. A slab
 * is the image of the unit square, with a Jacobian that is nowhere negative, so Gauss's weights stay positive. It is
 * swept by the parameter of its steeper piece, which keeps the map smooth where that piece turns upright.
 */
import { cheapest } from '../../base/arrays.js';
import { rootOf } from '../../numerics/bisection.js';
import type { Piece } from './chop.js';

/** Gives x, y and the Jacobian at a point of the unit square. */
export type Slab = (point: number[]) => number[];

const parameterAt = ({ curve, from, to }: Piece, x: number): number => rootOf((t) => curve(t)[0] - x, from, to);

/** `box` is the least x and y, then the greatest. `isOpenBelow` tells whether the cell's bottom is in the fluid at some x. */
export function slabsOf(
  pieces: Piece[],
  [left, bottom, right, top]: number[],
  isOpenBelow: (x: number) => boolean,
): Slab[] {
  const spans = pieces.map(({ curve, from, to }) => [curve(from)[0], curve(to)[0]]);
  const breaks = [left, right, ...spans.flat()].sort((a, b) => a - b);
  return breaks.slice(1).flatMap((to, k) => {
    const [from, middle] = [breaks[k], (breaks[k] + to) / 2];
    if (to - from < 1e-13 * (right - left + Math.abs(middle))) return [];
    const over = pieces
      .map((piece, n) => ({ piece, hasFluidAbove: spans[n][1] > spans[n][0] }))
      .filter((_, n) => spans[n][0] < middle !== spans[n][1] < middle)
      .map((own) => ({ ...own, height: own.piece.curve(parameterAt(own.piece, middle))[1] }))
      .sort((a, b) => a.height - b.height);
    const floors = [
      { piece: bottom, hasFluidAbove: over.length > 0 ? !over[0].hasFluidAbove : isOpenBelow(middle) },
      ...over,
    ];
    return floors.flatMap(({ piece, hasFluidAbove }, n) =>
      hasFluidAbove ? [slabBetween(piece, over[n]?.piece ?? top, from, to)] : [],
    );
  });
}

/** A number stands for a level side at that height. */
function slabBetween(floor: Piece | number, ceiling: Piece | number, from: number, to: number): Slab {
  const gentleness = (piece: Piece): number =>
    Math.min(
      ...[from, to]
        .map((x) => piece.curve(parameterAt(piece, x)).slice(3, 5))
        .map(([dx, dy]) => Math.abs(dx) / Math.hypot(dx, dy)),
    );
  const lead = cheapest(
    [floor, ceiling].filter((side) => typeof side !== 'number'),
    gentleness,
  );
  const [start, end] = lead ? [parameterAt(lead, from), parameterAt(lead, to)] : [from, to];
  return ([s, t]) => {
    const along = start + s * (end - start);
    const [x, y, , speed] = lead ? lead.curve(along) : [along, 0, 0, 1];
    const [low, high] = [floor, ceiling].map((side) =>
      typeof side === 'number' ? side : side === lead ? y : side.curve(parameterAt(side, x))[1],
    );
    return [x, low + t * (high - low), Math.abs(speed * (end - start)) * Math.max(0, high - low)];
  };
}
