/** A mesh's outline, with its parts and with the faces that lie exactly on each other. */
import { range } from '../../base/arrays.js';
import { meshRounding } from '../../mesh/measure.js';
import { Cells, type Mesh } from '../../mesh/mesh.js';
import { findHanging, stepsAt } from '../../mesh/topology/hanging.js';
import { SIDES, type Topology } from '../../mesh/topology/topology.js';
import { distance, dot, pointAt, type Vector } from '../../numerics/dense/vector.js';
import { DisjointSets } from '../../numerics/disjoint-sets.js';
import { turnedNodes } from '../../reference/lattice.js';
import type { Covering } from './contact.js';
import { deepestInset } from './inset.js';
import { middleOfNet } from './net.js';
import { Outline } from './outline.js';

interface Twins {
  a: number;
  b: number;
}

export class Boundary {
  readonly outline: Outline;
  readonly covering: Covering;
  readonly hanging: { nodes: number; step: number; at: number[] | null };
  /** The hanging vertices whose faces cancel though they are further apart than contact allows, and the most that they are. */
  readonly exemptHanging = { vertices: new Set<number>(), step: 0 };
  private readonly twins: Twins[];
  private parts: DisjointSets | undefined;

  /** `sides` are the outer ones that count, and `mayHang` those at which vertices may hang. `normal` is that of a planar mesh. */
  constructor(
    mesh: Mesh,
    private readonly topology: Topology,
    { mayHang, sides }: { mayHang: number[]; sides: number[] },
    normal: Vector | undefined,
    input = mesh,
  ) {
    // New nodes have all their digits, but are no more exact than the input's.
    const outline = new Outline(mesh, sides, normal, Math.max(meshRounding(mesh), meshRounding(input)));
    this.outline = outline;
    this.twins = findTwins(outline);
    const [cancelled, twin] = [new Uint8Array(sides.length), new Int32Array(sides.length).fill(-1)];
    this.covering = { cancelled, twin };

    const hanging = findHanging(mesh, topology, mayHang);
    const { closed, ...largestStep } = stepsAt(mesh, hanging);
    this.hanging = { nodes: hanging.vertices.length, ...largestStep };
    const faceOn = new Map(closed.length > 0 ? sides.map((side, face) => [side, face]) : []);
    const hangs = new Set(hanging.vertices);
    for (const { sides: own, step } of closed) {
      const faces = own.flatMap((side) => faceOn.get(side) ?? []);
      if (!faces.every((face) => isShallow(outline, face, step))) continue;
      for (const face of faces) cancelled[face] = 1;
      if (faces.some((face) => step <= outline.faces[face].tolerance)) continue;
      this.exemptHanging.step = Math.max(this.exemptHanging.step, step);
      for (const face of faces)
        for (const node of outline.faces[face].nodes) if (hangs.has(node)) this.exemptHanging.vertices.add(node);
    }
    for (const { a, b } of this.twins) {
      if (cancelled[a] || cancelled[b] || twin[a] >= 0 || twin[b] >= 0) continue;
      if (this.partOf(a) === this.partOf(b)) cancelled[a] = cancelled[b] = 1;
      else [twin[a], twin[b]] = [b, a];
    }
  }

  /** A part goes by the index of one of its vertices. */
  partAt(vertex: number): number {
    this.parts ??= joinParts(this.outline, this.topology, this.twins);
    return this.parts.find(vertex);
  }

  readonly partOf = (face: number): number => this.partAt(this.outline.faces[face].nodes[0]);
}

/** Whether a mismatch at a face is small beside the thickness of its cell. */
const isShallow = (outline: Outline, face: number, mismatch: number): boolean =>
  mismatch <= 16 * outline.faces[face].rounding || mismatch <= deepestInset(outline, face);

/** Pairs of faces that coincide and face each other, as on a baffle or between cells that were never merged. */
function findTwins(outline: Outline): Twins[] {
  const { faces } = outline;
  // Twins stand side by side once the faces are sorted along an oblique line.
  const places = Float64Array.from(faces, ({ net }) => dot(middleOfNet(net), [0.5377, 0.7193, 0.4399]));
  const sorted = range(faces.length).sort((a, b) => places[a] - places[b]);
  const twins: Twins[] = [];
  sorted.forEach((face, k) => {
    for (let next = k + 1; next < sorted.length && places[sorted[next]] - places[face] <= faces[face].tolerance; next++)
      if (areTwins(outline, face, sorted[next])) twins.push({ a: face, b: sorted[next] });
  });
  return twins;
}

function areTwins(outline: Outline, face: number, other: number): boolean {
  const [{ net: a, tolerance }, { net: b }] = [outline.faces[face], outline.faces[other]];
  if (a.layout !== b.layout) return false;
  const { shape, order, corners } = a.layout;
  const gap = (i: number, j: number): number => distance(pointAt(a.points, i), pointAt(b.points, j));
  for (let first = corners === 2 ? 1 : 0; first < corners; first++) {
    if (gap(0, first) > tolerance) continue;
    const mismatch = turnedNodes(shape, order, first, -1).reduce((most, j, i) => Math.max(most, gap(i, j)), 0);
    if (mismatch <= tolerance && isShallow(outline, face, mismatch) && isShallow(outline, other, mismatch)) return true;
  }
  return false;
}

/**
 * A part is a set of cells that hang together by their vertices. Where a file gives each cell nodes of its own, as DG
 * solvers do, they hang together by their twin faces.
 */
function joinParts(outline: Outline, { across }: Topology, twins: Twins[]): DisjointSets {
  const { mesh, faces } = outline;
  const sets = new DisjointSets(mesh.nodeIds.length);
  for (const { shape, nodes, width } of new Cells(mesh).blocks)
    for (let at = 0; at < nodes.length; at += width)
      for (let k = 1; k < shape.vertices.length; k++) sets.join(nodes[at], nodes[at + k]);
  const isAlone = (face: number): boolean =>
    across.subarray(SIDES * outline.cellOf(face), SIDES * (outline.cellOf(face) + 1)).every((other) => other < 0);
  for (const { a, b } of twins) if (isAlone(a) && isAlone(b)) sets.join(faces[a].nodes[0], faces[b].nodes[0]);
  return sets;
}
