/** The CAD's edges as polylines, which the faces on both sides share. Periodic images have the same vertices. */
import { cheapest, range, sum } from '../../base/arrays.js';
import { Edge } from '../../cad/closest-point/edge.js';
import type { Foot } from '../../cad/closest-point/geometry.js';
import { razorReach } from '../../cad/model/creases.js';
import { curveOf, knotsOf, pointOn } from '../../cad/model/curves.js';
import type { Partition } from '../../cad/model/partition.js';
import { contactTolerance } from '../../cad/model/solids.js';
import { type Motion, move, moveBack } from '../../numerics/dense/rigid.js';
import { angleBetween, distance, type Vector } from '../../numerics/dense/vector.js';
import type { Images } from '../periodic-sides.js';
import { type Chart, finelyCut, interpolated, TURN, turnsAlong } from './chart.js';

export interface Polyline {
  /** Ascending, with both ends. */
  parameters: number[];
  vertices: number[];
}

interface Tie {
  edge: number;
  carry(point: Vector): Vector;
}

export class Polylines {
  /** The corners come first. */
  readonly points: Vector[];
  readonly ofEdge = new Map<number, Polyline>();
  readonly facesOn = new Map<number, number[]>();
  /** The edges that run along a razor edge, each with the width within which that has its turn. */
  readonly razors = new Map<number, number>();
  private readonly tolerance: number;
  private readonly ties = new Map<number, Tie[]>();

  constructor(
    private readonly partition: Partition,
    private readonly charts: Map<number, Chart>,
    periodic: Images<number>[],
  ) {
    this.points = [...partition.corners];
    this.tolerance = contactTolerance({ faces: partition.faces.filter(({ origins }) => origins.length > 0) });
    for (const face of charts.keys())
      for (const edge of partition.faces[face].edges) this.facesOn.set(edge, [...(this.facesOn.get(edge) ?? []), face]);
    for (const edge of this.facesOn.keys()) {
      const { from, to, corners } = partition.edges[edge];
      this.ofEdge.set(edge, { parameters: [from, to], vertices: [...corners] });
    }
    for (const { source, image, motion } of periodic) this.tie(source, image, motion);
    const stations = [...this.facesOn.keys()].map((edge) => ({ edge, parameters: this.spread(edge) }));
    // Of edges that are tied, the one that needs the most vertices places them.
    for (const { edge, parameters } of stations.sort((a, b) => b.parameters.length - a.parameters.length))
      if (this.ofEdge.get(edge)?.vertices.length === 2) for (const t of parameters) this.insert(edge, t);
    const chords = new Set<string>();
    for (const [edge, { vertices, parameters }] of this.ofEdge) {
      const chord = `${vertices.toSorted()}`;
      if (chords.has(chord)) this.insert(edge, (parameters[0] + parameters[1]) / 2);
      chords.add(chord);
    }
  }

  /** Adds a vertex to an edge and to its images. Returns those edges. */
  insert(edge: number, parameter: number): number[] {
    const reached = new Map([[edge, { parameter, point: this.pointAt(edge, parameter) }]]);
    for (const [own, { parameter: t, point }] of reached) {
      const { parameters, vertices } = this.ofEdge.get(own) as Polyline;
      const place = parameters.findIndex((other) => other >= t);
      if (place < 1 || parameters[place] === t) continue;
      parameters.splice(place, 0, t);
      vertices.splice(place, 0, this.points.push(point) - 1);
      for (const { edge: other, carry } of this.ties.get(own) ?? []) {
        if (reached.has(other)) continue;
        const foot = new Edge(this.partition.edges[other]).closest(carry(point), Infinity) as Foot;
        reached.set(other, { parameter: foot.u, point: carry(point) });
      }
    }
    return [...reached.keys()];
  }

  private pointAt(edge: number, parameter: number): Vector {
    return pointOn(curveOf(this.partition.edges[edge].curve), parameter);
  }

  private tie(source: number, image: number, motion: Motion): void {
    const { faces, edges } = this.partition;
    for (const edge of faces[source].edges) {
      const { from, to } = edges[edge];
      const probe = move(motion, this.pointAt(edge, 0.6 * from + 0.4 * to));
      const other = cheapest(
        faces[image].edges,
        (own) => new Edge(edges[own]).closest(probe, Infinity)?.distance ?? 0,
      ) as number;
      const both: [number, Tie][] = [
        [edge, { edge: other, carry: (point) => move(motion, point) }],
        [other, { edge, carry: (point) => moveBack(motion, point) }],
      ];
      for (const [own, tie] of both) this.ties.set(own, [...(this.ties.get(own) ?? []), tie]);
    }
  }

  /** The inner parameters, at equal steps of length and of turn: the edge's own, and that of the faces along it. No step is over 1 in their charts. */
  private spread(edge: number): number[] {
    const { curve: data, from, to, corners } = this.partition.edges[edge];
    const curve = curveOf(data);
    const faces = this.facesOn.get(edge) as number[];
    const longest = Math.min(...faces.map((face) => (this.charts.get(face) as Chart).longest));
    const cuts = finelyCut([(t) => pointOn(curve, t)], from, to, knotsOf(data));
    const points = cuts.map((t) => pointOn(curve, t));
    const onFaces = faces.flatMap((face) => {
      const [{ uses, trims }, chart] = [this.partition.faces[face], this.charts.get(face) as Chart];
      return trims
        .filter((_, use) => uses[use].edge === edge)
        .map(({ curve: own }) => {
          const path = curveOf(own);
          return cuts
            .map((t) => pointOn(path, t))
            .map((at) => ({ ...chart.sample(at), place: chart.placeOf(at), isOnRazor: chart.isOnRazor(at) }));
        });
    });
    // An edge that runs round a razor edge, and not along it, has a corner there.
    const rounding = onFaces.filter((along) => !along.every(({ isOnRazor }) => isOnRazor));
    if (rounding.length < onFaces.length)
      this.razors.set(edge, Math.min(...faces.map((face) => razorReach(this.partition.faces[face]))));
    const counts = [0];
    for (const [k, own] of turnsAlong(points).entries()) {
      const isCorner = rounding.some((along) => along[k].isOnRazor || along[k + 1].isOnRazor);
      const turn = Math.max(
        isCorner ? 0 : own,
        ...onFaces.map((along) => angleBetween(along[k].normal, along[k + 1].normal)),
      );
      const inCharts = onFaces.map((along) => distance(along[k].place, along[k + 1].place));
      counts.push(
        counts[k] + Math.max(Math.hypot(distance(points[k], points[k + 1]) / longest, turn / TURN), ...inCharts),
      );
    }
    const total = counts[counts.length - 1];
    const steps = Math.max(corners[0] === corners[1] ? 3 : 1, Math.ceil(total - 0.1));
    // A curl that is within the CAD's tolerance is passed over.
    const least = Math.min(this.tolerance, sum(points.slice(1).map((point, k) => distance(point, points[k]))) / 4);
    let last = points[0];
    return range(steps - 1)
      .map((k) => interpolated(counts, cuts, (total * (k + 1)) / steps))
      .filter((t) => {
        const point = pointOn(curve, t);
        const isApart = Math.min(distance(point, last), distance(point, points[points.length - 1])) > least;
        if (isApart) last = point;
        return isApart;
      });
  }
}
