/**
 * A tessellation has long edges where a face is straight. If one ends at a detail, interpolation would carry that detail's metric all along it.
 * So such edges are split, until the metric's growth is resolved.
 */
import { type Complex, eachSimplex } from '../../fitted/complex/complex.js';
import { type Demand, Editor } from '../../fitted/edit/editor.js';
import { lengthAt } from '../../mesh/metric/measures.js';
import type { Tensor } from '../../mesh/metric/tensor.js';
import { pointAt, subtract } from '../../numerics/dense/vector.js';
import { edgeKey } from '../planar/draft.js';
import type { Field } from '../remesh/field.js';
import { joinPieces } from '../remesh/pieces.js';
import { gradedField } from '../sizing/graded-field.js';
import type { SolidSizes } from '../sizing/solid-sizes.js';

/** An edge is split if it is this many times as long in the metric of one end as in that of the other, and over this long. */
const [RATIO, LENGTH] = [3, 6];
/** The new vertex lies this share of the way from the finer end. */
const SHARE = 0.2;
const MOST_ROUNDS = 6;
const IF_VALID: Demand = { enough: 1e-6, factor: 0.01, shortest: 0, longest: Infinity };

/** The complex is used up. Each new vertex asks for what the coarser end of its edge does. */
export function resolvedField(
  first: Complex,
  sources: Map<number, Tensor>,
  sizes: SolidSizes,
): { complex: Complex; field: Field } {
  let complex = first;
  // While the vertices are renumbered, their origins tell whose source they have.
  for (let vertex = 0; vertex < first.vertices.count; vertex++) first.vertices.origin[vertex] = vertex;
  for (let round = 0; ; round++) {
    const { origin, count } = complex.vertices;
    const own = Array.from(origin.subarray(0, count)).flatMap((from, vertex) =>
      sources.has(from) ? [[vertex, sources.get(from) as Tensor] as const] : [],
    );
    const field = gradedField(complex, new Map(own), sizes);
    const steep = round < MOST_ROUNDS ? steepEdges(complex) : [];
    if (steep.length === 0) return { complex, field };
    const editor = new Editor(complex);
    for (const [fine, coarse] of steep) {
      const vertex = editor.split(fine, coarse, SHARE, IF_VALID);
      if (vertex >= 0) editor.piece.vertices.origin[vertex] = editor.piece.vertices.origin[coarse];
    }
    complex = joinPieces(complex, [{ ...editor.piece.parts, inWhole: new Int32Array(0) }]);
  }
}

/** Each from its finer end. */
function steepEdges({ vertices: { points, roots }, simplices }: Complex): number[][] {
  const steep = new Map<number, number[]>();
  eachSimplex(simplices[2], 2, (_, own) => {
    for (const a of own)
      for (const b of own) {
        const chord = subtract(pointAt(points, b), pointAt(points, a));
        const [here, there] = [a, b].map((end) => lengthAt(roots, end, ...chord));
        if (here > Math.max(LENGTH, RATIO * there)) steep.set(edgeKey(a, b), [a, b]);
      }
  });
  return [...steep.values()];
}
