/** Fills a face's outline with triangles that follow it closely: Delaunay's in the chart, refined for what they are in space. */
import { cheapest, groupedBy, range } from '../../base/arrays.js';
import {
  angleBetween,
  between,
  cross,
  distance,
  dot,
  subtract,
  unit,
  type Vector,
} from '../../numerics/dense/vector.js';
import { Draft, edgeKey, type Side } from '../planar/draft.js';
import { triangulate } from '../planar/triangulate.js';
import { next, previous, type Triangulation } from '../planar/triangulation.js';
import { type Chart, type Sample, TURN } from './chart.js';
import type { Halving, Station } from './outline.js';

export interface FaceTriangles {
  /** The vertices inside the face. In `triangles`, the first is -1, the next -2, and so on. */
  inner: { point: Vector; parameters?: Vector }[];
  /** Anticlockwise round the surface's normal. */
  triangles: number[][];
  /** The sides of triangles that lean from the face, and cannot be mended within it. */
  leaning: Halving[];
}

/** An edge is halved beyond this many steps of the chart, in length or in turn. */
const TOO_LONG = 1.7;
/** cos 40°: the least between a triangle's normal and the face's at its corners. */
const UPRIGHT = 0.77;
/** In steps of the chart. An edge that still turns too far at this length crosses a crease, or a flaw of the surface. */
const SHORTEST = 0.03;
/** As a share of an edge. */
const BESIDE = 0.02;
/** Of all sweeps, and of those for triangles that lean. Halving can make more of those than it mends. */
const [MOST_SWEEPS, MOST_MENDINGS] = [40, 4];

/** `isTaken` tells whether two vertices of the outline are joined elsewhere, so that this face must not join them. */
export function fillOutline(
  rings: Station[][],
  chart: Chart,
  points: Vector[],
  isTaken: (a: number, b: number) => boolean,
): FaceTriangles | undefined {
  const draft = new Draft();
  const numbers = new Map(rings.flat().map(({ place }) => [place, draft.add(place)]));
  const sides = rings.map((ring) => {
    const own = ring.map(({ place }) => numbers.get(place) as number);
    return own.map((from, k): Side => ({ from, to: own[(k + 1) % own.length], start: 0, end: 0 }));
  });
  const mesh = triangulate([sides], draft);
  return 'failsAt' in mesh ? undefined : new Filler(mesh, rings.flat(), chart, points, isTaken).fill();
}

class Filler {
  /** For each vertex of the draft. Those of the outline come first. */
  private readonly samples: Sample[];
  /** The edges that have been found fine enough. */
  private readonly settled = new Set<number>();

  constructor(
    private readonly mesh: Triangulation,
    private readonly stations: Station[],
    private readonly chart: Chart,
    points: Vector[],
    private readonly isTaken: (a: number, b: number) => boolean,
  ) {
    this.samples = stations.map(({ vertex, place }) => ({ ...this.sampleAt(place), point: points[vertex] }));
  }

  fill(): FaceTriangles {
    const { mesh, stations, samples, chart } = this;
    for (let sweep = 0, mended = 0; sweep < MOST_SWEEPS; sweep++) {
      const coarse = range(3 * mesh.count).filter((edge) => mesh.twin[edge] > edge && this.isCoarse(edge));
      if (coarse.length === 0 && mended++ === MOST_MENDINGS) break;
      const wanted = coarse.length > 0 ? coarse : this.leaningEdges().filter((edge) => mesh.side[edge] < 0);
      if (this.halve(wanted) === 0) break;
    }
    const idOf = (vertex: number): number => stations[vertex]?.vertex ?? stations.length - 1 - vertex;
    const triangles = range(mesh.count)
      .map((triangle) => range(3).map((k) => idOf(mesh.vertex[3 * triangle + k])))
      .filter((own) => new Set(own).size === 3);
    return {
      inner: samples
        .slice(stations.length)
        .map(({ point }, k) => ({ point, parameters: chart.parametersAt(mesh.draft.point(stations.length + k)) })),
      // Two triangles at a pole can come to lie back to back.
      triangles: groupedBy(triangles, (own) => `${own.toSorted()}`).flatMap((alike) =>
        alike.length === 2 ? [] : alike,
      ),
      leaning: this.leaningEdges().flatMap((edge) => stations[mesh.side[edge]]?.side ?? []),
    };
  }

  private sampleAt(place: Vector): Sample {
    return this.chart.sample(this.chart.parametersAt(place));
  }

  private endsOf(edge: number): number[] {
    return [this.mesh.vertex[edge], this.mesh.vertex[next(edge)]];
  }

  private placesOf(edge: number): Vector[] {
    return this.endsOf(edge).map((end) => this.mesh.draft.point(end));
  }

  private isCoarse(edge: number): boolean {
    const [a, b] = this.endsOf(edge);
    const key = edgeKey(a, b);
    if (this.settled.has(key)) return false;
    const [first, second] = [this.stations[a]?.vertex, this.stations[b]?.vertex];
    if (first !== undefined && second !== undefined && (first === second || this.isTaken(first, second))) return true;
    const [from, to] = this.placesOf(edge);
    const [start, middle, end] = [this.samples[a], this.sampleAt(between(from, to, 0.5)), this.samples[b]];
    const length = distance(start.point, middle.point) + distance(middle.point, end.point);
    const turn = angleBetween(start.normal, middle.normal) + angleBetween(middle.normal, end.normal);
    // The chart knows of a bump between the samples.
    const steps = Math.max(length / this.chart.longest, turn / TURN, turn > 0 ? distance(from, to) / 2 : 0);
    if (steps > TOO_LONG && distance(from, to) > SHORTEST) return true;
    this.settled.add(key);
    return false;
  }

  /** For each triangle that leans from the face, its longest edge in space, whose sag is the cause. */
  private leaningEdges(): number[] {
    const { mesh, samples } = this;
    const lengthOf = (edge: number): number =>
      distance(...(this.endsOf(edge).map((end) => samples[end].point) as [Vector, Vector]));
    return range(mesh.count).flatMap((triangle) => {
      const edges = range(3).map((k) => 3 * triangle + k);
      const [a, b, c] = edges.map((edge) => samples[mesh.vertex[edge]]);
      const normal = unit(cross(subtract(b.point, a.point), subtract(c.point, a.point)));
      if (edges.some((edge) => lengthOf(edge) === 0) || [a, b, c].every((own) => dot(own.normal, normal) > UPRIGHT))
        return [];
      const longest = cheapest(edges, (edge) => -lengthOf(edge)) as number;
      const [from, to] = this.placesOf(longest);
      // An inner edge that is hardly longer than a side runs along it, in a narrow face.
      const side = edges.find((edge) => mesh.side[edge] >= 0 && lengthOf(edge) > 0.8 * lengthOf(longest));
      return distance(from, to) > SHORTEST ? [side ?? longest] : [];
    });
  }

  /** Two edges whose middles fall beside each other's inner vertices would be halved by turns, with ever shorter edges between. */
  private isBesideVertex(edge: number, middle: Vector, length: number): boolean {
    const { mesh, stations } = this;
    return [edge, mesh.twin[edge]]
      .map((own) => mesh.vertex[previous(own)])
      .some((apex) => apex >= stations.length && distance(mesh.draft.point(apex), middle) < BESIDE * length);
  }

  /** The longest first. Returns how many were still there, and could be halved. */
  private halve(edges: number[]): number {
    const { mesh } = this;
    const waiting = edges.map((edge) => {
      const [from, to] = this.placesOf(edge);
      return { edge, ends: this.endsOf(edge), middle: between(from, to, 0.5), length: distance(from, to) };
    });
    let count = 0;
    for (const { edge, ends, middle, length } of waiting.sort((a, b) => b.length - a.length)) {
      const isThere = this.endsOf(edge).every((end, k) => end === ends[k]);
      if (!isThere || this.isBesideVertex(edge, middle, length) || !mesh.dig(edge, middle[0], middle[1], false))
        continue;
      this.samples.push(this.sampleAt(middle));
      mesh.fill(mesh.draft.add(middle));
      count++;
    }
    return count;
  }
}
