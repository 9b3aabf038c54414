/** Changes cells where moving nodes cannot succeed: tries a quick pass, changes edges where it fails, and tries again. */

import { skinMesh } from '../../association/skin.js';
import { CamberError } from '../../base/errors.js';
import { carry } from '../../fitted/carry.js';
import { Editor } from '../../fitted/sheet/editor.js';
import { edgeKey, Periodicity, splitEdge } from '../../fitted/sheet/split-edge.js';
import { swapEdge } from '../../fitted/sheet/swap-edge.js';
import { withAllLinks } from '../../fitted/fitted.js';
import { Cells } from '../../mesh/mesh.js';
import { between, pointAt, type Vector } from '../../numerics/dense/vector.js';
import type { Run } from '../../parallel/run.js';
import { edgeNodes } from '../../reference/lattice.js';
import { VALID } from '../../validity/jacobian/prover.js';
import type { Assessed } from '../assessed.js';
import type { CurveOptions } from '../options.js';
import type { Demands } from '../pass.js';
import { curvePass, type Pass } from '../pass.js';
import { assess } from '../prepare.js';
import { Diagnosis } from './diagnose.js';

const MOST_ROUNDS = 8;
/** Rounds in a row that may pass without a gain. Halving an edge often shows the next fault before it mends any. */
const PATIENCE = 3;
/** A cell fails below this share of its straight quality, which is the lowest target of repair. */
const FAILING_SHARE = 0.1;

export interface Splitting {
  /** Edges that were halved, each with a new vertex, and edges that were swapped. */
  splitEdges: number;
  swappedEdges: number;
  /** Less those that were taken away. */
  addedCells: number;
  /** The middle of each edge that a change started from. */
  at: number[][];
}

/** An invalid cell counts as this many that merely fail. */
const WEIGHT_OF_INVALID = 100;

export async function splitWhereNeeded(
  given: Assessed,
  { split, minQuality, cellRules }: Pick<CurveOptions, 'split'> & Demands,
  run: Run,
): Promise<{ assessed: Assessed; split: Splitting | null }> {
  if (!split) return { assessed: given, split: null };
  const { mesh: input } = given.known;
  if (input.order > 1)
    throw new CamberError('--split changes the cells of a linear mesh, and this one is curved. Give the linear mesh.');
  let assessed = given;
  let changes: Splitting = { splitEdges: 0, swappedEdges: 0, addedCells: 0, at: [] };
  let best = { assessed, changes, shortfall: Infinity, round: 0 };
  for (let round = 0; ; round++) {
    const pass = await curvePass(assessed, 2, { minQuality, cellRules, isTrial: true }, run);
    const failing = failingCells(pass, minQuality);
    const invalid = failing.filter((cell) => pass.state.proof.verdict[cell] !== VALID).length;
    const shortfall = failing.length + WEIGHT_OF_INVALID * invalid;
    if (shortfall < best.shortfall) best = { assessed, changes, shortfall, round };
    if (shortfall === 0 || round === MOST_ROUNDS || round === best.round + PATIENCE) break;

    const { edit, placed, made } = changeEdges(assessed, pass, failing);
    if (made.at.length === 0) break;
    assessed = { ...(await assess(await carry(assessed.known, edit, run.pool), run.pool)), placed };
    changes = {
      splitEdges: changes.splitEdges + made.splitEdges,
      swappedEdges: changes.swappedEdges + made.swappedEdges,
      addedCells: new Cells(edit.mesh).count - new Cells(input).count,
      at: [...changes.at, ...made.at],
    };
  }
  return { assessed: best.assessed, split: best.changes };
}

/** Those below the quality that was asked for, or else those that fail. The worst is first. */
function failingCells({ state: { proof, straightQuality } }: Pass, minQuality: number | undefined): number[] {
  const failing: number[] = [];
  for (let cell = 0; cell < straightQuality.length; cell++) {
    const least = minQuality ?? FAILING_SHARE * straightQuality[cell];
    if (proof.verdict[cell] !== VALID || proof.quality[cell] < least) failing.push(cell);
  }
  return failing.sort((a, b) => proof.quality[a] - proof.quality[b] || a - b);
}

/** The new vertices lie on chords, so that the linear mesh stays valid. `placed` tells where those of walls belong. */
function changeEdges(from: Assessed, pass: Pass, failing: number[]) {
  const mesh = withAllLinks(from.known);
  const editor = new Editor(mesh);
  const periodicity = new Periodicity(editor, mesh.periodic);
  const diagnosis = new Diagnosis(pass);
  const onWalls = middlesOfWallEdges(pass);
  const placed = new Map(from.placed);
  const made = { splitEdges: 0, swappedEdges: 0, at: [] as number[][] };
  // What was seen of a cell no longer holds once it has changed.
  const isUnchanged = (cell: number): boolean => editor.holding([...pass.around.cells.verticesOf(cell)]).length > 0;
  for (const cell of failing) {
    const change = isUnchanged(cell) ? diagnosis.changeFor(cell) : undefined;
    if (!change) continue;
    const { swap, split } = change;
    const swapped =
      swap && !swap.edge.every(periodicity.isPaired) && swapEdge(editor, swap.edge, swap.vertex, swap.isOnBorder);
    const middles = swapped ? new Map<string, number>() : splitEdge(editor, periodicity, split);
    if (!swapped && middles.size === 0) continue;
    for (const [key, vertex] of middles) {
      const node = onWalls.get(key);
      if (node !== undefined) placed.set(vertex, pointAt(pass.state.projected, node));
    }
    const [a, b] = (swapped ? swap.edge : split).map((vertex): Vector => pointAt(pass.state.projected, vertex));
    made.at.push(between(a, b, 0.5));
    made.splitEdges += middles.size;
    made.swappedEdges += Number(Boolean(swapped));
  }
  const edit = editor.finish();
  return {
    edit: { ...edit, mesh: { ...edit.mesh, periodic: mesh.periodic.map(periodicity.completed) } },
    placed,
    made,
  };
}

/** The middle node of each edge of the skin, by its key. Elevating has kept the indices of the vertices. */
function middlesOfWallEdges({ known: { mesh, skin } }: Pass): Map<string, number> {
  const elements = new Cells(skinMesh(mesh, skin));
  const middles = new Map<string, number>();
  for (let element = 0; element < elements.count; element++) {
    const nodes = elements.nodesOf(element);
    for (const [from, to, middle] of edgeNodes(elements.blockOf(element).shape, 2))
      middles.set(edgeKey([nodes[from], nodes[to]]), nodes[middle]);
  }
  return middles;
}
