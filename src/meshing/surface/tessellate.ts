/** Triangles on the CAD's faces that meet along its edges and follow its curvature. They are the start of the walls' mesh, and no more. */
import { cheapest } from '../../base/arrays.js';
import type { Interruptible } from '../../base/progress.js';
import type { Partition } from '../../cad/model/partition.js';
import { move } from '../../numerics/dense/rigid.js';
import { distance, type Vector } from '../../numerics/dense/vector.js';
import type { Images } from '../periodic-sides.js';
import { edgeKey } from '../planar/draft.js';
import { Chart } from './chart.js';
import { type FaceTriangles, fillOutline } from './face-triangles.js';
import { FaceFault } from './fault.js';
import { crowdedSides, type Halving, outlineOf, untangled } from './outline.js';
import { Polylines } from './polylines.js';

export interface Tessellation {
  /** The partition's corners come first. */
  points: Vector[];
  /** By vertex, for those inside a face. */
  feet: Map<number, { face: number; parameters: Vector }>;
  /** By edge, its vertices in order. */
  lines: Map<number, number[]>;
  /** By face. */
  triangles: Map<number, number[][]>;
  /** By edge, the width of a nose that is taken for a sharp edge there. */
  razors: Map<number, number>;
}

/** The rounds in which edges are refined so that triangles stand upright, and those in which only outlines that cross count. */
const [CAREFUL_ROUNDS, MOST_ROUNDS] = [4, 12];

/** `longest` has the faces to tessellate, each with the length of its edges where it is flat. An image is a copy of its source. */
export function* tessellate(
  partition: Partition,
  longest: Map<number, number>,
  periodic: Images<number>[] = [],
): Interruptible<Tessellation> {
  const charts = new Map<number, Chart>();
  for (const [face, length] of longest) {
    charts.set(face, new Chart(partition.faces[face], length));
    yield;
  }
  const polylines = new Polylines(partition, charts, periodic);
  const filled = new Map<number, FaceTriangles>();
  const images = new Set(periodic.map(({ image }) => image));
  const joins = new Joins(polylines);
  let waiting = new Set(charts.keys());
  for (let round = 0; waiting.size > 0; round++) {
    const halvings = new Map<string, Halving>();
    const failed: number[] = [];
    for (const face of [...waiting].filter((own) => !images.has(own))) {
      const chart = charts.get(face) as Chart;
      const rings = outlineOf(partition.faces[face], chart, polylines.ofEdge);
      const crowded = crowdedSides(rings, round < CAREFUL_ROUNDS);
      const simple = crowded.length === 0 ? rings : round >= CAREFUL_ROUNDS ? untangled(rings) : undefined;
      const own = simple && rings.length > 0 && fillOutline(simple, chart, polylines.points, joins.beside(face));
      const sides = rings.flat().flatMap(({ side }) => side ?? []);
      // An outline that cannot be filled has no place to blame. Refining all of it helps soon or never.
      const blamed = own ? own.leaning : crowded.length > 0 ? crowded : round < 3 ? sides : [];
      if (own) joins.note(face, filled.set(face, own).get(face) as FaceTriangles);
      else failed.push(face);
      if (!own && (round === MOST_ROUNDS || blamed.length === 0))
        throw new FaceFault([face], 'the outline crosses itself', polylines.points[rings[0]?.[0].vertex ?? 0]);
      if (!own || round < CAREFUL_ROUNDS)
        for (const side of blamed) halvings.set(`${side.edge} ${side.parameter}`, side);
      yield;
    }
    const edges = [...halvings.values()].flatMap(({ edge, parameter }) => polylines.insert(edge, parameter));
    waiting = new Set([...failed, ...edges.flatMap((edge) => polylines.facesOn.get(edge) ?? [])]);
  }
  for (const pair of periodic)
    filled.set(pair.image, copyOf(filled.get(pair.source) as FaceTriangles, pair, partition, polylines));
  return assemble(polylines, filled);
}

/** Which face joins two vertices of the edges. No two may join the same, as the skins of a thin wing would across its tip. */
class Joins {
  private readonly owners = new Map<number, number>();

  constructor(private readonly polylines: Polylines) {}

  note(face: number, { triangles }: FaceTriangles): void {
    for (const [a, b, c] of triangles)
      for (const ends of [
        [a, b],
        [b, c],
        [c, a],
      ])
        if (Math.min(...ends) >= 0) this.owners.set(edgeKey(ends[0], ends[1]), face);
  }

  beside(face: number): (a: number, b: number) => boolean {
    const { ofEdge, facesOn } = this.polylines;
    const chords = new Set<number>();
    for (const [edge, { vertices }] of ofEdge)
      if (vertices.length === 2 || facesOn.get(edge)?.includes(face))
        for (let k = 1; k < vertices.length; k++) chords.add(edgeKey(vertices[k - 1], vertices[k]));
    return (a, b) => chords.has(edgeKey(a, b)) || (this.owners.get(edgeKey(a, b)) ?? face) !== face;
  }
}

function copyOf(
  source: FaceTriangles,
  { image, motion }: Images<number>,
  { faces }: Partition,
  polylines: Polylines,
): FaceTriangles {
  const { points, ofEdge } = polylines;
  const candidates = faces[image].edges.flatMap((edge) => ofEdge.get(edge)?.vertices ?? []);
  const imageOf = new Map(
    [...new Set(source.triangles.flat())].map((vertex) => {
      const moved = vertex < 0 ? undefined : move(motion, points[vertex]);
      return [vertex, moved ? (cheapest(candidates, (other) => distance(points[other], moved)) as number) : vertex];
    }),
  );
  return {
    inner: source.inner.map(({ point }) => ({ point: move(motion, point) })),
    triangles: source.triangles.map((own) => own.map((vertex) => imageOf.get(vertex) as number)),
    leaning: [],
  };
}

function assemble({ points, ofEdge, razors }: Polylines, filled: Map<number, FaceTriangles>): Tessellation {
  const lines = new Map([...ofEdge].map(([edge, { vertices }]) => [edge, vertices]));
  const whole: Tessellation = { points, lines, razors, feet: new Map(), triangles: new Map() };
  for (const [face, { inner, triangles }] of [...filled].sort(([a], [b]) => a - b)) {
    const first = points.length;
    for (const { point, parameters } of inner) {
      if (parameters) whole.feet.set(points.length, { face, parameters });
      points.push(point);
    }
    whole.triangles.set(
      face,
      triangles.map((own) => own.map((vertex) => (vertex < 0 ? first - 1 - vertex : vertex))),
    );
  }
  return whole;
}
