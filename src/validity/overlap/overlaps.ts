/** The proof that no cell overlaps another, given that J > 0 in each. */

import { largest } from '../../base/arrays.js';
import { centreOfNodes, planeNormal } from '../../mesh/measure.js';
import { Cells, type Mesh } from '../../mesh/mesh.js';
import { cellOfSide, connect, sideNodes, type Topology } from '../../mesh/topology/topology.js';
import type { Vector } from '../../numerics/dense/vector.js';
import { defineJob } from '../../parallel/jobs.js';
import type { Pool } from '../../parallel/pool.js';
import type { Proof } from '../jacobian/proof.js';
import { unprovedCells } from '../jacobian/proof.js';
import { INVALID, UNDECIDED, VALID } from '../jacobian/prover.js';
import { Boundary } from './boundary.js';
import { cellsCovering } from './covering-cells.js';
import { findCrossings } from './crossings.js';
import { classifySides } from './folds.js';
import { OversetParts } from './overset.js';

export interface Overlap {
  kind: 'fold' | 'crossing' | 'inside' | 'undecided';
  /** Indices of cells: two, or one if the other is not known. */
  cells: number[];
  at: Vector;
}

/** What the search for overlaps passed over. Where all are 0, and none was found, no cell overlaps another. */
export interface Exemptions {
  /** Pairs of separate parts that overlap even with straight cells. Each part is judged on its own. */
  partPairs: number;
  /** Hanging vertices whose faces were taken to lie on their coarse face, though further from it than contact allows. */
  hangingNodes: number;
  /** Curved faces that stay so close to others that they were cleared only with a wider tolerance. */
  closeFaces: number;
  /** The deepest overlap that those two kinds may hide. */
  depth: number;
  /** The cells of a surface mesh, which bounds no volume and is not searched. */
  surfaceCells: number;
}

export interface Overlaps {
  found: Overlap[];
  exempt: Exemptions;
  hanging: { nodes: number; step: number; at: number[] | null };
}

/** A mesh, with what is known of it. */
export interface Searched {
  mesh: Mesh;
  topology?: Topology;
  /** The sides that meet no other, if it is known that all others meet well: without a fold, a hanging vertex or a node that only one has. */
  outerSides?: Int32Array;
}

/** So many overlaps are listed in a report, and get both their cells. */
export const MOST_LISTED = 1000;

/**
 * `mesh` has its cells the right way out. Cells whose `verdict` is not valid are left out, since the argument does not
 * hold for them. A surface in space bounds no volume, and gives no result. `input` is what the mesh was made from.
 */
export function findOverlaps(
  { mesh, topology = connect(mesh), outerSides }: Searched,
  verdict: Uint8Array,
  input = mesh,
): Overlaps | undefined {
  // A tilted plane in coordinates of few digits is no longer known for one once it has new nodes.
  const normal = planeNormal(mesh) ?? planeNormal(input);
  if (mesh.dimension === 2 && !normal) return undefined;
  const cells = new Cells(mesh);
  const { folds, outer } = outerSides
    ? { folds: [], outer: Array.from(outerSides) }
    : classifySides(mesh, topology.across);
  const isValid = (side: number): boolean => verdict[cellOfSide(side)] === VALID;
  const found = folds
    .filter((sides) => sides.every(isValid))
    .map<Overlap>((sides) => ({
      kind: 'fold',
      cells: sides.map(cellOfSide),
      at: centreOfNodes(mesh.points, sideNodes(cells, mesh.order, sides[0])),
    }));
  const isSound = folds.length === 0 && !verdict.includes(INVALID) && !verdict.includes(UNDECIDED);

  const boundary = new Boundary(
    mesh,
    topology,
    { mayHang: outerSides ? [] : outer, sides: outer.filter(isValid) },
    normal,
    input,
  );
  const { outline, covering, hanging, exemptHanging } = boundary;
  const parts = new OversetParts(boundary, input);
  const { findings, widened } = findCrossings(outline, covering, parts, isSound ? 'if-clear' : 'never');
  for (const { kind, faces, at } of findings)
    found.push({ kind, cells: faces.map((face) => outline.cellOf(face)), at });

  const lone = found.filter(({ kind, cells: own }) => kind === 'inside' && own.length === 1).slice(0, MOST_LISTED);
  const places = lone.map(({ at }) => at);
  for (const [k, others] of cellsCovering(mesh, places, normal).entries())
    lone[k].cells.push(...others.filter((cell) => cell !== lone[k].cells[0]).slice(0, 1));
  const exempt = {
    partPairs: parts.pairCount,
    hangingNodes: exemptHanging.vertices.size,
    closeFaces: widened.length,
    depth: Math.max(exemptHanging.step, largest(widened)),
    surfaceCells: 0,
  };
  return { found, exempt, hanging };
}

const overlapsIfValid = defineJob(
  import.meta.url,
  'overlapsIfValid',
  ({ searched, input }: { searched: Searched; input?: Mesh }) =>
    () =>
      findOverlaps(searched, new Uint8Array(new Cells(searched.mesh).count).fill(VALID), input),
);

/** Lets a spare thread search while the cells are being proved. Its result holds only if they all turn out valid. */
export function beginOverlaps(
  { mesh, topology, outerSides }: Searched,
  input: Mesh | undefined,
  pool: Pool,
): (proof: Proof) => Promise<Overlaps | undefined> {
  const searched = { mesh, topology, outerSides };
  const task = pool.begin(overlapsIfValid, { searched, input });
  return async (proof) => {
    if (unprovedCells(proof).length === 0) return (await task.finish())[0];
    task.abandon();
    return findOverlaps(searched, proof.verdict, input);
  };
}
