/** One round of edits round the cells that curving failed on. */

import { skinMesh } from '../../association/skin.js';
import { range } from '../../base/arrays.js';
import { carry } from '../../fitted/carry.js';
import { DUE, DUE_NEXT } from '../../fitted/complex/complex.js';
import { applyImpliedMetric } from '../../fitted/complex/implied.js';
import { putTogether } from '../../fitted/complex/put-together.js';
import { takeApart } from '../../fitted/complex/take-apart.js';
import { type Demand, type EditCounts, Editor } from '../../fitted/edit/editor.js';
import { Improver } from '../../fitted/edit/improver.js';
import { type FittedMesh, withAllLinks } from '../../fitted/fitted.js';
import { Editor as SheetEditor } from '../../fitted/sheet/editor.js';
import { edgeKey, Periodicity, splitEdge } from '../../fitted/sheet/split-edge.js';
import { Cells } from '../../mesh/mesh.js';
import { between, pointAt, type Vector } from '../../numerics/dense/vector.js';
import type { Pool } from '../../parallel/pool.js';
import { edgeNodes } from '../../reference/lattice.js';
import type { Assessed } from '../assessed.js';
import type { Pass } from '../pass.js';
import { Diagnosis } from './diagnose.js';

const T = (name: string, value: number): number => Number(process.env[name] ?? value);

/** Which edits may be made, besides those of the cavity operator that keep every vertex. */
export interface Liberties {
  collapses?: boolean;
  /** Whether the elements are numbered anew. */
  renumbers?: boolean;
  /** Splits that run through cells of any shape, and leave their new vertices on chords until the walls are projected. */
  sheets?: 'all' | 'simplices';
}

export interface Mended extends Pick<Assessed, 'known' | 'placed'> {
  counts: EditCounts;
  /** Where each change started. */
  at: Vector[];
}

const ANY_LENGTH = { shortest: T('ML', 0.01), longest: Infinity };
const GAIN: Demand = { ...ANY_LENGTH, enough: Infinity, factor: T('MG', 1.2) };
/** A split that is called for may cost the cells much, and the walls anything. */
const FORCED: Demand = { ...ANY_LENGTH, enough: 0.1, factor: 0.01, sparesWalls: true };
/** A simplex is in trouble if it keeps less than this share of its merit when it is curved. */
const TROUBLED = T('MT', 0.3);
/** The cosine of the largest angle by which a wall may turn along an edge that is near a failing cell. */
const MOST_TURN = T('MC', -0.2);
const MOST_SWEEPS = T('MS', 40);

/** `pass` is a quadratic one on the mesh, in which some cells are `failing`. */
export async function mend(from: Assessed, pass: Pass, failing: number[], liberties: Liberties, pool: Pool): Promise<Mended> {
  const { complex, remainder } = takeApart(from.known);
  applyImpliedMetric(complex);
  const vertexOf = new Int32Array(from.known.mesh.nodeIds.length).fill(-1);
  for (let vertex = 0; vertex < complex.vertices.count; vertex++) vertexOf[complex.vertices.origin[vertex]] = vertex;
  const editor = new Editor(complex);
  const { piece } = editor;
  const { cells } = pass.around;
  const at: Vector[] = [];
  for (const cell of pass.around.withStacks(new Set(failing)))
    for (const node of cells.verticesOf(cell)) if (vertexOf[node] >= 0) piece.vertices.flags[vertexOf[node]] |= DUE;
  const suspects = new Set(range(piece.vertices.count).filter((vertex) => piece.vertices.flags[vertex] & DUE));
  for (let sweep = 0, count = -1; sweep < MOST_SWEEPS && at.length > count; sweep++) {
    count = at.length;
    splitRoundNoses(editor, at);
  }
  for (let sweep = 0; sweep < T('MR', 1); sweep++) relieve(editor, suspects, liberties, at);
  const touched = new Set<number>();
  for (const [node, vertex] of vertexOf.entries())
    if (vertex >= 0 && (piece.vertices.origin[vertex] !== node || !piece.isUsed(vertex) || piece.vertices.flags[vertex] & DUE_NEXT)) touched.add(node);

  // Where the estimate of the curved cells found nothing to gain, the cells themselves tell which edge to halve.
  const diagnosis = new Diagnosis(pass);
  const isAsItWas = (node: number): boolean => !touched.has(node);
  const unsplit: [number, number][] = [];
  const seen = new Set<string>();
  for (const cell of failing) {
    const edge = cells.verticesOf(cell).some(isAsItWas) ? diagnosis.edgeToSplit(cell) : undefined;
    if (!edge || seen.has(edgeKey(edge))) continue;
    seen.add(edgeKey(edge));
    const [a, b] = edge.map((node) => vertexOf[node]);
    const isLive = a >= 0 && b >= 0;
    if (isLive && !(piece.isUsed(a) && piece.isUsed(b) && piece.vertices.origin[a] === edge[0] && piece.vertices.origin[b] === edge[1])) continue;
    const vertex = isLive ? editor.split(a, b, 0.5, FORCED) : -1;
    if (vertex >= 0) at.push(pointAt(piece.vertices.points, vertex));
    else if (liberties.sheets === 'all' || (liberties.sheets && isLive && !editor.isHeld(a, b))) unsplit.push(edge);
  }

  const edited = at.length > 0 ? await putTogether({ ...complex, ...piece.parts }, remainder, liberties, pool) : undefined;
  const [known, nodeFrom] = [edited?.known ?? from.known, edited?.nodes.ofOld ?? vertexOf.map((_, node) => node)];
  const placed = new Map([...(from.placed ?? [])].flatMap(([node, point]) => (isAsItWas(node) ? [[nodeFrom[node], point]] : [])));
  const mended = { known, placed, counts: editor.counts, at };
  return unsplit.length > 0 ? splitSheets(mended, unsplit, nodeFrom, pass, pool) : mended;
}

/** Halves the edges at due vertices along which a wall turns too far. Their neighbours are then due, so it follows a nose to its end. */
function splitRoundNoses(editor: Editor, at: Vector[]): void {
  const improver = new Improver(editor);
  const edges: number[][] = [];
  improver.eachPoor(Infinity, Infinity, (vertices) => {
    const sharpest = vertices.length < 4 && improver.mostTurning(vertices, MOST_TURN);
    if (sharpest) edges.push(sharpest);
  });
  for (const [a, b] of edges) {
    const vertex = editor.split(a, b, 0.5, FORCED);
    if (vertex >= 0) at.push(pointAt(editor.piece.vertices.points, vertex));
  }
}

/** Improves the simplices among the suspects that are in trouble. */
function relieve(editor: Editor, suspects: Set<number>, { collapses }: Liberties, at: Vector[]): void {
  const { piece, merits } = editor;
  const improver = new Improver(editor);
  improver.eachPoor(Infinity, Infinity, (vertices, merit) => {
    if (!vertices.every((vertex) => suspects.has(vertex)) || (merit > 0 && merit >= TROUBLED * merits.unbent(vertices))) return;
    const place = pointAt(piece.vertices.points, vertices[0]);
    const isChanged = improver.swapEdge(vertices, GAIN) || improver.swapFace(vertices, GAIN) || (T('MM', 0) && improver.move(vertices, GAIN)) || (collapses && improver.collapse(vertices, GAIN));
    if (isChanged) at.push(place);
  });
}

/** The new vertices lie on chords, so that the linear mesh stays valid. `placed` tells where those of walls belong. */
async function splitSheets(from: Mended, edges: [number, number][], nodeFrom: Int32Array, pass: Pass, pool: Pool): Promise<Mended> {
  const mesh = withAllLinks(from.known);
  const editor = new SheetEditor(mesh);
  const periodicity = new Periodicity(editor, mesh.periodic);
  const onWalls = middlesOfWallEdges(pass, nodeFrom);
  const [placed, at, counts] = [new Map(from.placed), [...from.at], { ...from.counts }];
  for (const [a, b] of edges) {
    const middles = splitEdge(editor, periodicity, [nodeFrom[a], nodeFrom[b]]);
    for (const [key, vertex] of middles) {
      const node = onWalls.get(key);
      if (node !== undefined) placed.set(vertex, pointAt(pass.state.projected, node));
    }
    counts.splits += middles.size;
    if (middles.size > 0) at.push(between(pointAt(pass.state.projected, a), pointAt(pass.state.projected, b), 0.5));
  }
  const edit = editor.finish();
  const linked = { ...edit.mesh, periodic: mesh.periodic.map(periodicity.completed) };
  const known: FittedMesh = await carry(from.known, { ...edit, mesh: linked }, pool);
  return { known, placed, counts, at };
}

/** The middle node of each edge of the skin, by its key as its ends are numbered now. Elevating has kept the indices of the vertices. */
function middlesOfWallEdges({ known: { mesh, skin } }: Pass, nodeFrom: Int32Array): Map<string, number> {
  const elements = new Cells(skinMesh(mesh, skin));
  const middles = new Map<string, number>();
  for (let element = 0; element < elements.count; element++) {
    const nodes = elements.nodesOf(element);
    for (const [from, to, middle] of edgeNodes(elements.blockOf(element).shape, 2))
      middles.set(edgeKey([nodeFrom[nodes[from]], nodeFrom[nodes[to]]]), nodes[middle]);
  }
  return middles;
}
