import { range } from '../base/arrays.js';
import { demand } from '../base/options.js';
import type { MeshOptions } from './options.js';
import { layerHeights } from './planar/layers.js';

/** Geometric spacing from 0 to 1. Round a body of some radius it keeps the cells' shape the same, unless something else is asked. */
export function gridSpacing(
  count: number,
  { firstHeight, growth }: MeshOptions,
  width: number,
  radius: number,
): number[] {
  if (firstHeight)
    demand(
      firstHeight * count <= width * (1 + 1e-9),
      `For ${count} cells across, the first height must be at most ${width / count}`,
      firstHeight,
    );
  const heights = firstHeight
    ? layerHeights(
        { count, firstHeight, growth: Math.max(2, (width / firstHeight) ** (1 / Math.max(1, count - 1))) },
        width,
      )
    : layerHeights({ count, firstHeight: 1, growth: growth ?? (1 + width / radius) ** (1 / count) });
  return [0, ...range(count).map((k) => heights[k] / heights[count - 1])];
}
