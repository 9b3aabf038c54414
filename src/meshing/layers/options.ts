import { demand, isWhole } from '../../base/options.js';
import type { WallOptions } from '../walls/sides.js';

/** What `mesh` and `layers` are told about boundary layers. */
export interface LayerSpacing extends WallOptions {
  /** The number of boundary layers on the walls. Unless given, it follows from the first height and the growth. */
  layers?: number;
  /** The height of the cells on the walls, in layers or in a grid. */
  firstHeight?: number;
  /** The ratio of one layer's height to the one below: 1.2 unless given. In a grid, it can replace `firstHeight`. */
  growth?: number;
  /** In place of `firstHeight`: that height in wall units, on a turbulent flat plate. It needs `reynolds`. */
  yPlus?: number;
  /** The Reynolds number on `length`. */
  reynolds?: number;
  /** The plate's length, in the mesh's units. Unless given it is 1: in `mesh`, of the CAD file's own unit if no other is chosen. */
  length?: number;
}

export const DEFAULT_GROWTH = 1.2;
const DEFAULT_LAYERS = 10;
const MOST_LAYERS = 500;

export function validateSpacing({ layers = 0, growth = 1, firstHeight, yPlus, reynolds, length }: LayerSpacing): void {
  const positive = { 'first height': firstHeight, 'y+': yPlus, 'Reynolds number': reynolds, length };
  for (const [name, value = 1] of Object.entries(positive))
    demand(value > 0 && value < Infinity, `The ${name} must be a positive number`, value);
  demand(isWhole(layers, 0, MOST_LAYERS), 'The number of layers must be a whole number from 0 to 500', layers);
  demand(growth >= 1 && growth <= 10, 'The growth must be from 1 to 10', growth);
  demand(!(yPlus && firstHeight), 'Give either --y-plus or --first-height', 'both');
  demand(!yPlus === !reynolds, 'Give --y-plus and --reynolds together', 'one alone');
  demand(Boolean(yPlus || !length), 'The length is that of the Reynolds number, so give it with --y-plus', 'alone');
}

/** The height that is given, or y⁺ ν/u_τ with (u_τ/U)² = cf/2 and cf = 0.026 Re^(-1/7) (White, Fluid Mechanics). */
export function firstHeightOf({ firstHeight, yPlus, reynolds, length = 1 }: LayerSpacing): number | undefined {
  return yPlus && reynolds ? (yPlus * length) / (reynolds * Math.sqrt(0.013 * reynolds ** (-1 / 7))) : firstHeight;
}

/** The sum of `count` heights, of which the first is 1. */
export const progression = (growth: number, count: number): number =>
  Math.abs(growth - 1) < 1e-12 ? count : (growth ** count - 1) / (growth - 1);

/** Unless their number is given, layers go on until the stack is this share as thick as a typical cell on the wall. */
const OF_CELL = 0.5;

export function layerCount(firstHeight: number | undefined, growth: number, cell: number): number {
  if (!firstHeight) return DEFAULT_LAYERS;
  let count = 1;
  while (count < MOST_LAYERS && firstHeight * progression(growth, count + 1) <= OF_CELL * cell) count++;
  return count;
}

/** The growth, of at least 1, with which `count` heights add up to `total` times the first. */
export function growthFor(total: number, count: number): number {
  if (count < 2 || total <= count) return 1;
  // The sum is convex in the growth, so Newton's method descends from the bound that its last term gives.
  let growth = total ** (1 / (count - 1));
  for (let step = Infinity; step > 1e-13 * growth; growth -= step) {
    let value = 1;
    let slope = 0;
    for (let k = 1; k < count; k++) {
      slope = slope * growth + value;
      value = value * growth + 1;
    }
    step = (value - total) / slope;
  }
  return growth;
}
