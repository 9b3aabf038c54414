/** Where a cubic face would miss the CAD by too much, as it does where the curvature changes fast, and by how much the edges there are too long. */
import { spreadAlong } from '../../association/edge-nodes.js';
import { Locator } from '../../association/sites.js';
import { openGeometry } from '../../cad/closest-point/shared-geometry.js';
import { type Complex, eachSimplex } from '../../fitted/complex/complex.js';
import { type Demand, Editor } from '../../fitted/edit/editor.js';
import { Improver } from '../../fitted/edit/improver.js';
import { addScaled, pointAt, type Vector } from '../../numerics/dense/vector.js';
import { edgeKey } from '../planar/draft.js';
import { evaluatorOf, type Field } from '../remesh/field.js';
import { joinPieces } from '../remesh/pieces.js';

interface Miss {
  ends: number[];
  /** The gap, over that which is allowed. */
  excess: number;
}

/**
 * For orders 2 and 3: the weights of an edge's nodes at the places where it misses most, and the gap that it may have, over a cubic's. On a
 * circle, a parabola misses by 1944/512 times as much.
 */
const ORDERS = [
  {
    share: 1944 / 512,
    probes: [
      [3, 6, -1],
      [-1, 6, 3],
    ].map((row) => row.map((weight) => weight / 8)),
  },
  {
    share: 1,
    probes: [
      [5, 15, -5, 1],
      [-1, 9, 9, -1],
      [1, -5, 15, 5],
    ].map((row) => row.map((weight) => weight / 16)),
  },
];

/** Remembers the edges that it has measured, by their places. */
class GapMeter {
  private readonly locator: Locator;
  private readonly known = new Map<string, number>();

  constructor(
    { frame }: Complex,
    private readonly allowed: number,
    private readonly razors: Map<number, number>,
  ) {
    this.locator = new Locator(openGeometry(frame.geometry), frame.sites);
  }

  misses({ simplices, vertices, frame }: Complex): Miss[] {
    const edges = new Map<number, Miss>();
    // An edge that leaves a razor edge may miss by the width of that, or its halves would follow the nose after all.
    const slack = new Float64Array(vertices.count);
    eachSimplex(simplices[1], 1, (line, ends) => {
      for (const edge of frame.sites[frame.kinds[simplices[1].kind[line]].site].patches)
        for (const end of ends) slack[end] = Math.max(slack[end], this.razors.get(edge) ?? 0);
    });
    for (const dimension of [1, 2]) {
      eachSimplex(simplices[dimension], dimension, (simplex, own) => {
        const { site } = frame.kinds[simplices[dimension].kind[simplex]];
        for (const [k, a] of own.entries()) {
          const b = own[(k + 1) % own.length];
          if (edges.has(edgeKey(a, b))) continue;
          const gap = this.locator.isFlat(site)
            ? 0
            : this.gapOf(site, pointAt(vertices.points, Math.min(a, b)), pointAt(vertices.points, Math.max(a, b)));
          edges.set(edgeKey(a, b), {
            ends: [a, b],
            excess: gap / Math.max(this.allowed, Math.abs(slack[a] - slack[b])),
          });
        }
      });
    }
    return [...edges.values()].filter(({ excess }) => excess > 1);
  }

  private gapOf(site: number, start: Vector, end: Vector): number {
    const { locator, known } = this;
    const key = `${start} ${end}`;
    if (!known.has(key)) {
      const [from, to] = [start, end].map((point) => locator.locate(site, point));
      const gaps = ORDERS.flatMap(({ share, probes }) => {
        const feet = [from, ...spreadAlong(locator, site, from, to, probes[0].length - 1), to];
        return probes.map((weights) => {
          const probe = feet.reduce((total, { point }, node) => addScaled(total, point, weights[node]), [
            0, 0, 0,
          ] as Vector);
          return locator.locate(site, probe, feet[1]).distance / share;
        });
      });
      known.set(key, Math.max(...gaps));
    }
    return known.get(key) as number;
  }
}

/** Halving an edge divides a cubic's gap by 16 where the face is smooth. What these rounds do not mend is a flaw of the CAD. */
const MOST_ROUNDS = 5;
/** Halving leaves triangles with wide angles, which a swap mends. */
const POOR = 0.3;
const SWAP: Demand = { enough: Infinity, factor: 1.5, shortest: 0, longest: 1.2 };
const SPLIT: Demand = { enough: 0.05, factor: 0.2, shortest: 0, longest: Infinity };

/** Halves the edges that miss. The complex is used up. */
export function closeGaps(first: Complex, field: Field, allowed: number, razors: Map<number, number>): Complex {
  const editor = new Editor(first, evaluatorOf(field));
  const meter = new GapMeter(first, allowed, razors);
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const misses = meter.misses({ frame: first.frame, ...editor.piece.parts }).sort((a, b) => b.excess - a.excess);
    if (misses.length === 0) break;
    for (const {
      ends: [a, b],
    } of misses)
      if (editor.split(a, b, 0.5, SPLIT) < 0) editor.swap(a, b, SPLIT);
    const improver = new Improver(editor);
    improver.eachPoor(POOR, Infinity, (vertices) => round + 1 < MOST_ROUNDS && improver.swapEdge(vertices, SWAP));
  }
  return joinPieces(first, [{ ...editor.piece.parts, inWhole: new Int32Array(0) }]);
}
