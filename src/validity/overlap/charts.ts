/**
 * Spares most pairs of faces their test. A chart is a disc of faces that all face one way. If its rim, seen from there,
 * is a simple curve, then the chart projects one-to-one, and no two of its faces cross (Volino and Magnenat Thalmann
 * 1994). That is the proof for a whole mesh again, in one dimension less.
 */

import { dot, pointAt, tangentsOf, type Vector } from '../../numerics/dense/vector.js';
import { BoxTree } from '../../numerics/spatial/box-tree.js';
import { proverOf } from '../jacobian/prover.js';
import { APART, isSimple, JOINED, meeting } from './meeting.js';
import { boxOfNet, edgeNet, inFrame, type Net, normalOfNet } from './net.js';
import type { Outline } from './outline.js';

/** The cosine of the steepest slope in a chart. Steeper faces would project so thin that its rim is slow to prove. */
const STEEPEST = 0.25;

/** For each face, the first face of its chart; and the faces that are not proved to be clear of themselves. */
export function findCharts(outline: Outline, neighbours: Int32Array): { chartOf: Int32Array; unproved: number[] } {
  const { faces, mesh } = outline;
  const chartOf = new Int32Array(faces.length).fill(-1);
  // One more than the chart, so that the pages of nodes off the outline are never touched.
  const lastChartAt = new Int32Array(mesh.dimension === 3 ? mesh.nodeIds.length : 0);
  const normals = faces.map(({ net }) => normalOfNet(net));
  const unproved: number[] = [];

  const facesTowards = (face: number, direction: Vector): boolean => {
    if (dot(normals[face], direction) < STEEPEST) return false;
    const prover = proverOf(faces[face].net.layout.shape, mesh.order);
    prover.load(mesh.points, faces[face].nodes, 0, direction);
    return prover.isValid();
  };
  /** A disc stays a disc if the new face meets it along one run of edges, and nowhere else. */
  const keepsDisc = (face: number, chart: number): boolean => {
    let [edges, vertices] = [0, 0];
    for (let k = 0; k < faces[face].net.layout.corners; k++) {
      if (chartBeside(chartOf, neighbours, 4 * face + k) === chart) edges++;
      if (lastChartAt[faces[face].nodes[k]] === chart + 1) vertices++;
    }
    return vertices === edges + 1;
  };
  const grow = (seed: number): number[] => {
    const members: number[] = [];
    const add = (face: number): void => {
      members.push(face);
      chartOf[face] = seed;
      for (let k = 0; k < faces[face].net.layout.corners; k++) lastChartAt[faces[face].nodes[k]] = seed + 1;
    };
    add(seed);
    if (!facesTowards(seed, normals[seed])) return members;
    for (const member of members) {
      for (let use = 4 * member; use < 4 * member + 4; use++) {
        const face = neighbours[use];
        if (face >= 0 && chartOf[face] < 0 && keepsDisc(face, seed) && facesTowards(face, normals[seed])) add(face);
      }
    }
    return members;
  };

  for (let seed = 0; seed < faces.length; seed++) {
    if (chartOf[seed] >= 0) continue;
    chartOf[seed] = seed;
    const members = mesh.dimension === 3 ? grow(seed) : [seed];
    // The first members make a disc too, so a chart that fails gives up its later half.
    while (members.length > 1 && !hasSimpleRim(outline, neighbours, chartOf, members, normals[seed]))
      for (const face of members.splice(members.length >> 1)) chartOf[face] = -1;
    if (members.length === 1 && !isSimple(faces[seed].net, faces[seed].rounding)) unproved.push(seed);
  }
  return { chartOf, unproved };
}

const chartBeside = (chartOf: Int32Array, neighbours: Int32Array, use: number): number =>
  neighbours[use] < 0 ? -1 : chartOf[neighbours[use]];

function hasSimpleRim(
  { faces }: Outline,
  neighbours: Int32Array,
  chartOf: Int32Array,
  members: number[],
  direction: Vector,
): boolean {
  const [origin, axes] = [pointAt(faces[members[0]].net.points, 0), tangentsOf(direction)];
  let rounding = 0;
  const edges: { ends: number[]; curve: Net }[] = [];
  for (const face of members) {
    const { net, nodes } = faces[face];
    rounding = Math.max(rounding, faces[face].rounding);
    for (let edge = 0; edge < net.layout.corners; edge++) {
      if (chartBeside(chartOf, neighbours, 4 * face + edge) === members[0]) continue;
      const ends = [nodes[edge], nodes[(edge + 1) % net.layout.corners]];
      edges.push({ ends, curve: inFrame(edgeNet(net, edge), origin, axes) });
    }
  }
  let simple = edges.every(({ curve }) => isSimple(curve, rounding));
  new BoxTree(edges.length, (k) => boxOfNet(edges[k].curve, rounding)).pairs(
    (k) => k,
    (a, b) => {
      const areNeighbours = edges[a].ends.some((end) => edges[b].ends.includes(end));
      simple &&= meeting(edges[a].curve, edges[b].curve, rounding) === (areNeighbours ? JOINED : APART);
    },
  );
  return simple;
}
