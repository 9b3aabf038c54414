/** Spaces the thin layers within the thick ones. */

import { groupedBy, median, range } from '../../base/arrays.js';
import { TOP_BAR } from '../../checking/report.js';
import { carry } from '../../fitted/carry.js';
import { withPairedNodes } from '../../fitted/connect.js';
import type { ConnectedMesh } from '../../fitted/fitted.js';
import { withAllLinks } from '../../fitted/fitted.js';
import type { CellRules } from '../../mesh/as-built.js';
import { CellBuilder } from '../../mesh/as-built.js';
import { blendDependentNodes } from '../../mesh/dependent-nodes.js';
import { Cells, type Mesh, selectCells } from '../../mesh/mesh.js';
import { facesOnSides } from '../../mesh/topology/boundary.js';
import { DisjointSets } from '../../numerics/disjoint-sets.js';
import type { Pool } from '../../parallel/pool.js';
import { type Proof, prove } from '../../validity/jacobian/proof.js';
import { VALID } from '../../validity/jacobian/prover.js';
import { type WallOptions, wallSides } from '../walls/sides.js';
import { firstShares } from './first-height.js';
import { growthFor } from './options.js';
import { type Division, SheetFinder } from './sheets.js';
import type { Rising, Slices } from './slice.js';
import { type Column, nodeInColumn, type Parent, pointInColumn, slice } from './slice.js';
import { connectSlices } from './slice-topology.js';

interface DivideOptions extends WallOptions {
  cellRules: CellRules;
}

/** It has no proof if nothing was divided, or if a solver's rules have moved nodes since. */
interface Divided<Known> {
  known: Known;
  proof?: Proof;
}

/** A thin cell that is poorer than this has its stack spaced evenly across, like its parent. */
const POOR = 0.02;

/** Sheets that cross, as in the corner of a structured grid, are divided one after the other. */
export async function divide<Known extends ConnectedMesh>(
  thick: Known,
  divisions: Division[],
  options: DivideOptions,
  pool: Pool,
): Promise<Divided<Known>> {
  let divided: Divided<Known> = { known: thick };
  for (let waiting = divisions; waiting.length > 0; ) {
    const known = withPairedNodes(divided.known);
    const { rising, later } = disjointSheets(withAllLinks(known), waiting);
    divided = await divideAtOnce(known, rising, options, pool);
    waiting = later;
  }
  return new CellBuilder(divided.known.mesh, options.cellRules).apply().size > 0 ? { known: divided.known } : divided;
}

/** The edges of as many divisions as share no cell, and the divisions that are left. */
function disjointSheets(mesh: Mesh, divisions: Division[]): { rising: Rising; later: Division[] } {
  const finder = new SheetFinder(mesh);
  const taken = new Set<number>();
  const rising: Rising = new Map();
  const later = divisions.filter((division) => {
    const { edges, cells, knot } = finder.close(division.edges);
    if (knot !== undefined) finder.refuseKnot(knot);
    if ([...cells.keys()].some((cell) => taken.has(cell))) return true;
    for (const cell of cells.keys()) taken.add(cell);
    for (const { bottom, top } of edges.values())
      rising.set(bottom, (rising.get(bottom) ?? new Map()).set(top, division));
    return false;
  });
  return { rising, later };
}

/**
 * Each column gets the wanted first height. A thin cell is exactly a part of its parent, and so valid, only if its columns
 * are spaced alike. So wherever one comes out poor, its columns are tied to a common spacing.
 */
async function divideAtOnce<Known extends ConnectedMesh>(
  known: Known,
  rising: Rising,
  options: DivideOptions,
  pool: Pool,
): Promise<Divided<Known>> {
  const [thick, { blendedFrom }] = [withAllLinks(known), options.cellRules];
  const slices = slice(thick, rising);
  const { mesh, columns, parents, slicing } = slices;
  const connecting = pool.begin(connectSlices, { old: known.topology, slicing, thin: mesh });
  const walls = new Cells(facesOnSides(thick, known.topology, wallSides(known, options).walls));
  const wanted = firstShares(thick, columns, walls);
  const tied = new DisjointSets(columns.length);
  const images = imagesOfColumns(thick, slices);
  for (const { image, source } of images.flat()) tied.join(image, source);

  const shares = new Float64Array(columns.length);
  const space = (): void => {
    for (const members of groupedBy(range(columns.length), (column) => tied.find(column))) {
      const share = members.length > 1 ? median(members.map((column) => wanted[column])) : wanted[members[0]];
      for (const column of members) if (shares[column] !== share) place(thick, columns[column], share, mesh.points);
      for (const column of members) shares[column] = share;
    }
    if (blendedFrom) blendDependentNodes(mesh, blendedFrom);
  };
  space();
  const proof = await prove(mesh, pool, { enough: TOP_BAR });
  const { blocks } = new Cells(mesh);
  const cellsOf = ({ block, first, count }: Parent): number[] =>
    block < blocks.length ? range(count).map((layer) => blocks[block].first + first + layer) : [];
  const isUneven = (parent: Parent): boolean => parent.columns.some((own) => shares[own] !== shares[parent.columns[0]]);
  const fails = ({ block, first, count }: Parent): boolean => {
    for (let layer = 0; block < blocks.length && layer < count; layer++) {
      const cell = blocks[block].first + first + layer;
      if (proof.verdict[cell] !== VALID || proof.quality[cell] < POOR) return true;
    }
    return false;
  };
  for (let doubtful = parents; ; ) {
    const failed = doubtful.filter((parent) => fails(parent) && isUneven(parent));
    if (failed.length === 0) break;
    for (const parent of failed) for (const column of parent.columns) tied.join(parent.columns[0], column);
    const before = shares.slice();
    space();
    doubtful = parents.filter((parent) => parent.columns.some((column) => shares[column] !== before[column]));
    const members = doubtful.flatMap(cellsOf);
    const again = await prove(selectCells(mesh, members), pool, { enough: TOP_BAR });
    for (const [k, cell] of members.entries())
      for (const field of ['verdict', 'quality', 'isExact'] as const) proof[field][cell] = again[field][k];
  }
  const periodic = thick.periodic.map((link, k) => {
    const added = images[k].flatMap(({ image, source }) => {
      const { nodes, division, first } = columns[image];
      return range((nodes.length - 1) * (division.count - 1)).flatMap((n) => [first + n, columns[source].first + n]);
    });
    return { ...link, pairs: Int32Array.from([...link.pairs, ...added]) };
  });
  const [connected] = await connecting.finish();
  return { known: await carry(known, { ...slices, ...connected, mesh: { ...mesh, periodic } }, pool), proof };
}

function place(thick: Mesh, column: Column, firstShare: number, points: Float64Array): void {
  const { count } = column.division;
  const steps = column.nodes.length - 1;
  const growth = growthFor(1 / firstShare, count);
  for (let layer = 0, floor = 0, height = firstShare; layer < count; layer++, floor += height, height *= growth)
    for (let k = layer === 0 ? 1 : 0; k < steps; k++)
      pointInColumn(thick, column, floor + (height * k) / steps, points, nodeInColumn(column, layer * steps + k));
}

/** For each periodic link, its pairs of columns. */
function imagesOfColumns({ periodic }: Mesh, { columns, columnAt }: Slices): { image: number; source: number }[][] {
  return periodic.map(({ pairs }) => {
    const sourceOf = new Map(range(pairs.length / 2).map((k) => [pairs[2 * k], pairs[2 * k + 1]]));
    return columns.flatMap(({ nodes }, image) => {
      const [bottom, next] = [sourceOf.get(nodes[0]), sourceOf.get(nodes[1])];
      const source = bottom === undefined || next === undefined ? -1 : columnAt(bottom, next);
      return source < 0 ? [] : [{ image, source }];
    });
  });
}
