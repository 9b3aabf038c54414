/** Takes a complex to a metric: works out what can be followed, predicts the result, makes it, and measures it. */

import { sum } from '../../base/arrays.js';
import type { Complex } from '../../fitted/complex/complex.js';
import type { EditCounts } from '../../fitted/edit/editor.js';
import type { Run } from '../../parallel/run.js';
import { SHAPES, type ShapeName } from '../../reference/shapes.js';
import { adapt } from './adapt.js';
import { countStacked, type MetricFit, measureFit, predictCells } from './census.js';
import { withColumns } from './columns.js';
import { applyField } from './field.js';
import { type Fields, fieldsFor, type Given } from './fields.js';
import type { Limits } from './limits.js';
import { refuseHuge } from './room.js';

export interface Following {
  /** How many cells the metric was expected to give. */
  predictedCells: number;
  /** How well the cells follow the metric that was given. */
  metric: MetricFit;
  /** Where that metric had to be limited, and how well they follow the limited one; null if it was not. */
  limited: (Limits & MetricFit) | null;
  /** The triangles in thin layers along curved walls. */
  layeredCells: number;
  /** The prisms or quadrilaterals in stacks. They keep their heights, so only their widths follow the metric. */
  stackedCells: number;
  edits: EditCounts;
}

export interface FollowOptions {
  order: number;
  grading?: number;
  /** The cells outside the complex, by shape. */
  kept: Partial<Record<ShapeName, number>>;
}

/** The complex is used up. */
export async function follow(
  start: Complex,
  given: Given,
  options: FollowOptions,
  { pool, stages }: Run,
): Promise<Following & { complex: Complex }> {
  const cycle = async (from: Complex, counts?: EditCounts) => {
    const fields = await stages.run('metric', () => fieldsFor(from, given, options));
    const { predictedCells, watch } = await stages.run('metric', () => plan(from, fields, options));
    const adapted = await stages.run('remesh', (advance) =>
      adapt(from, fields.followed, pool, { watch, advance, counts }),
    );
    return { ...fields, ...adapted, predictedCells };
  };
  const first = await cycle(start);
  // Limits and gradation are found at the vertices. A function can be asked again, now that there are vertices wherever it needs them.
  const { complex, asked, followed, limits, thinLayers, counts } =
    typeof given === 'function' ? await cycle(first.complex, first.counts) : first;
  return stages.run('measure', () => {
    const limited = sum(Object.values(limits)) > 0 ? { ...limits, ...measureFit(complex) } : null;
    if (followed !== asked) applyField(complex, asked);
    const layered = thinLayers && withColumns(complex, thinLayers.profiles);
    const final = layered?.complex ?? complex;
    const metric = measureFit(final, layered?.standings);
    return {
      complex: final,
      predictedCells: first.predictedCells,
      metric,
      limited,
      layeredCells: layered?.count ?? 0,
      stackedCells: countStacked(final),
      edits: counts,
    };
  });
}

/** Refuses a result that will not fit. So does `watch`, if it turns out much larger. */
function plan(
  complex: Complex,
  { followed, thinLayers }: Fields,
  { kept, order }: FollowOptions,
): { predictedCells: number; watch(vertices: number): void } {
  const { simplices, stacked } = predictCells(complex, followed);
  const isSolid = complex.frame.dimension === 3;
  const [simplex, swept] = isSolid ? [SHAPES.tetrahedron, SHAPES.prism] : [SHAPES.triangle, SHAPES.quadrilateral];
  const blocks = [
    { shape: simplex, count: simplices + (thinLayers?.count ?? 0) },
    { shape: swept, count: stacked },
    ...Object.entries(kept).map(([shape, count]) => ({ shape: SHAPES[shape as ShapeName], count })),
  ];
  refuseHuge(blocks, order);
  const cellsPerVertex = stacked > 0 ? 1 : isSolid ? 5 : 2;
  return {
    predictedCells: Math.round(sum(blocks.map(({ count }) => count))),
    watch: (vertices) => refuseHuge([{ shape: simplex, count: cellsPerVertex * vertices }], order),
  };
}
