/** Spaces the thin layers within the thick ones. */
import { groupedBy, largest, range, smallest } from '../../base/arrays.js';
import type { CellRules } from '../../mesh/as-built.js';
import { blendDependentNodes } from '../../mesh/dependent-nodes.js';
import { Cells, type Mesh, selectCells } from '../../mesh/mesh.js';
import { distance, dot, norm, setPoint, subtract, type Vector } from '../../numerics/dense/vector.js';
import { DisjointSets } from '../../numerics/disjoint-sets.js';
import type { Pool } from '../../parallel/pool.js';
import { type Proof, prove } from '../../validity/jacobian/proof.js';
import { VALID } from '../../validity/jacobian/prover.js';
import { growthFor } from './options.js';
import { type Division, median, SheetFinder } from './sheets.js';
import { type Column, nodeInColumn, type Parent, slice } from './slice.js';

interface Setting {
  /** For each node of the walls, the normals there. */
  normals(mesh: Mesh): Map<number, Vector[]>;
  cellRules: CellRules;
  pool: Pool;
}

/** A thin cell that is poorer than this has its stack spaced evenly across, like its parent. */
const POOR = 0.02;
/** Qualities above this need not be exact, as in a report. */
const ENOUGH = 0.9;

/** Sheets that cross, as in the corner of a structured grid, are divided one after the other. */
export async function divide(
  mesh: Mesh,
  divisions: Division[],
  setting: Setting,
): Promise<{ mesh: Mesh; proof?: Proof }> {
  if (divisions.length === 0) return { mesh };
  const finder = new SheetFinder(mesh);
  const taken = new Set<number>();
  const rising = new Map<number, Map<number, Division>>();
  const later = divisions.filter((division) => {
    const { edges, cells, knot } = finder.close(division.edges);
    if (knot !== undefined) finder.refuseKnot(knot);
    if ([...cells].some((cell) => taken.has(cell))) return true;
    for (const cell of cells) taken.add(cell);
    for (const [bottom, top] of edges.values())
      rising.set(bottom, (rising.get(bottom) ?? new Map()).set(top, division));
    return false;
  });
  const divided = await divideAtOnce(mesh, rising, setting);
  return later.length > 0 ? divide(divided.mesh, later, setting) : divided;
}

/**
 * Each column gets the wanted first height. A thin cell is exactly a part of its parent, and so valid, only if its columns
 * are spaced alike. So wherever one comes out poor, its columns are tied to a common spacing.
 */
async function divideAtOnce(
  thick: Mesh,
  rising: Map<number, Map<number, Division>>,
  { normals: normalsIn, cellRules: { blendedFrom }, pool }: Setting,
): Promise<{ mesh: Mesh; proof: Proof }> {
  const { mesh, columns, parents, columnAt } = slice(thick, rising);
  const normals = normalsIn(thick);
  const wanted = columns.map((column) => firstShare(column, thick.order, normals.get(column.nodes[0])));
  const tied = new DisjointSets(columns.length);
  const images = imagesOfColumns(thick, columns, columnAt);
  for (const [image, source] of images.flat()) tied.join(columns.indexOf(image), columns.indexOf(source));

  const shares = new Float64Array(columns.length);
  const space = (): void => {
    for (const members of groupedBy(range(columns.length), (column) => tied.find(column))) {
      const share = members.length > 1 ? median(members.map((column) => wanted[column])) : wanted[members[0]];
      for (const column of members) if (shares[column] !== share) place(mesh.points, columns[column], share);
      for (const column of members) shares[column] = share;
    }
    if (blendedFrom) blendDependentNodes(mesh, blendedFrom);
  };
  space();
  const proof = await prove(mesh, pool, { enough: ENOUGH });
  const { blocks } = new Cells(mesh);
  const cellsOf = ({ block, first, count }: Parent): number[] =>
    block < blocks.length ? range(count).map((layer) => blocks[block].first + first + layer) : [];
  const isUneven = (parent: Parent): boolean => parent.columns.some((own) => shares[own] !== shares[parent.columns[0]]);
  const fails = (cell: number): boolean => proof.verdict[cell] !== VALID || proof.quality[cell] < POOR;
  for (let doubtful = parents; ; ) {
    const failed = doubtful.filter((parent) => cellsOf(parent).some(fails) && isUneven(parent));
    if (failed.length === 0) break;
    for (const parent of failed) for (const column of parent.columns) tied.join(parent.columns[0], column);
    const before = shares.slice();
    space();
    doubtful = parents.filter((parent) => parent.columns.some((column) => shares[column] !== before[column]));
    const members = doubtful.flatMap(cellsOf);
    const again = await prove(selectCells(mesh, members), pool, { enough: ENOUGH });
    for (const [k, cell] of members.entries())
      [proof.verdict[cell], proof.quality[cell]] = [again.verdict[k], again.quality[k]];
  }
  const periodic = thick.periodic.map((link, k) => {
    const added = images[k].flatMap((pair) =>
      range((pair[0].nodes.length - 1) * (pair[0].division.count - 1)).flatMap((n) =>
        pair.map(({ first }) => first + n),
      ),
    );
    return { ...link, pairs: Int32Array.from([...link.pairs, ...added]) };
  });
  return { mesh: { ...mesh, periodic }, proof };
}

/** The share of a column that its first layer takes. On a wall, the height counts along the normal. */
function firstShare({ division, nodes, at }: Column, order: number, normals: Vector[] = []): number {
  const { first, count } = division;
  if ('share' in first) return first.share;
  // In a cell that tapers, the layers taper with it.
  const height = (first.height * (nodes.length - 1)) / order;
  const bottom = at(0);
  let share = Math.min(1 / count, height / distance(bottom, at(1)));
  for (let iteration = 0; iteration < 2; iteration++) {
    const step = subtract(at(share), bottom);
    const rises = normals.map((normal) => dot(normal, step));
    // The other normals are those of a wall along which the column runs.
    const own = rises.filter((rise) => rise > Math.max(0.5 * largest(rises), 0.01 * norm(step)));
    const reached = own.length > 0 ? (smallest(own) + largest(own)) / 2 : norm(step);
    share = Math.min(1 / count, (share * height) / reached);
  }
  return share;
}

function place(points: Float64Array, column: Column, firstShare: number): void {
  const { count } = column.division;
  const steps = column.nodes.length - 1;
  const growth = growthFor(1 / firstShare, count);
  for (let layer = 0, floor = 0, height = firstShare; layer < count; layer++, floor += height, height *= growth)
    for (let k = layer === 0 ? 1 : 0; k < steps; k++)
      setPoint(points, nodeInColumn(column, layer * steps + k), column.at(floor + (height * k) / steps));
}

/** For each periodic link, its pairs of columns: the image, then the source. */
function imagesOfColumns(
  { periodic }: Mesh,
  columns: Column[],
  columnAt: (bottom: number, next: number) => Column | undefined,
): [Column, Column][][] {
  return periodic.map(({ pairs }) => {
    const sourceOf = new Map(range(pairs.length / 2).map((k) => [pairs[2 * k], pairs[2 * k + 1]]));
    return columns.flatMap((image): [Column, Column][] => {
      const [bottom, next] = [0, 1].map((k) => sourceOf.get(image.nodes[k]));
      const source = bottom !== undefined && next !== undefined && columnAt(bottom, next);
      return source ? [[image, source]] : [];
    });
  });
}
