/** One round of edits round the cells that curving failed on. */

import { DUE, DUE_NEXT } from '../../fitted/complex/complex.js';
import { applyImpliedMetric } from '../../fitted/complex/implied.js';
import { putTogether } from '../../fitted/complex/put-together.js';
import { type Remainder, takeApart } from '../../fitted/complex/take-apart.js';
import { type Demand, Editor } from '../../fitted/edit/editor.js';
import { Improver } from '../../fitted/edit/improver.js';
import { edgeKey } from '../../fitted/sheet/split-edge.js';
import { pointAt, type Vector } from '../../numerics/dense/vector.js';
import type { Pool } from '../../parallel/pool.js';
import type { Assessed } from '../assessed.js';
import type { Pass } from '../pass.js';
import { Diagnosis, type Ends } from './diagnose.js';
import { type Mended, splitSheets } from './sheets.js';

/** What may be done besides splits and swaps by the cavity operator. */
export interface Liberties {
  collapses?: boolean;
  /** Whether the elements are numbered anew. */
  renumbers?: boolean;
  /** Where the cavity operator refuses a split, `splitSheets` makes it: through any cells, or through those that it could edit. */
  sheets?: 'all' | 'editable';
}

/** In the metric that the mesh's own edges imply. A new vertex must only not fall on an old one. */
const ANY_LENGTH = { shortest: 0.01, longest: Infinity };
const GAIN: Demand = { ...ANY_LENGTH, enough: Infinity, factor: 1.2 };
/** A split that is called for may cost the cells much, and the walls anything. */
const FORCED: Demand = { ...ANY_LENGTH, enough: 0.1, factor: 0.01, sparesWalls: true };
/** A simplex is in trouble if it keeps less than this share of its merit when it is curved. */
const TROUBLED = 0.3;
/** The cosine of 100°. An edge along which a wall turns further goes round a nose, and its halves then turn by less. */
const ROUND_A_NOSE = -0.2;
const MOST_SWEEPS = 40;

/** `pass` is a quadratic one on the mesh, in which some cells are `failing`. */
export async function mend(
  from: Assessed,
  pass: Pass,
  failing: number[],
  liberties: Liberties,
  pool: Pool,
): Promise<Mended> {
  const mender = new Mender(from, pass, failing);
  mender.splitRoundNoses();
  mender.relieve(liberties);
  const refused = mender.splitAsDiagnosed();
  const { editor, remainder, at, vertexOf } = mender;
  const { frame, parts } = editor.piece;
  const edited = at.length > 0 ? await putTogether({ frame, ...parts }, remainder, liberties, pool) : undefined;
  const nodeFrom = edited?.nodeFrom ?? vertexOf.map((_, node) => node);
  const left = [...(from.placed ?? [])].filter(([node]) => nodeFrom[node] >= 0);
  const placed = new Map(left.map(([node, point]) => [nodeFrom[node], point]));
  const mended = { known: edited?.known ?? from.known, placed, counts: editor.counts, at };

  const isEditable = ([a, b]: Ends): boolean =>
    Math.min(vertexOf[a], vertexOf[b]) >= 0 && !editor.isHeld(vertexOf[a], vertexOf[b]);
  const sheets = refused.filter((edge) => liberties.sheets === 'all' || (liberties.sheets && isEditable(edge)));
  return sheets.length > 0 ? splitSheets(mended, sheets, nodeFrom, pass, pool) : mended;
}

class Mender {
  readonly editor: Editor;
  readonly remainder: Remainder;
  /** For each node, its vertex in the complex, or -1. */
  readonly vertexOf: Int32Array;
  readonly at: Vector[] = [];
  /** The vertices of the failing cells and their stacks. */
  private readonly suspects = new Set<number>();

  constructor(
    { known }: Assessed,
    private readonly pass: Pass,
    private readonly failing: number[],
  ) {
    const { complex, remainder } = takeApart(known);
    const { origin, flags, count } = complex.vertices;
    applyImpliedMetric(complex);
    [this.editor, this.remainder] = [new Editor(complex), remainder];
    this.vertexOf = new Int32Array(known.mesh.nodeIds.length).fill(-1);
    for (let vertex = 0; vertex < count; vertex++) this.vertexOf[origin[vertex]] = vertex;
    for (const cell of pass.around.withStacks(new Set(failing)))
      for (const node of pass.around.cells.verticesOf(cell))
        if (this.vertexOf[node] >= 0) this.suspects.add(this.vertexOf[node]);
    for (const vertex of this.suspects) flags[vertex] |= DUE;
  }

  /** Each split makes its neighbours due, so this follows a nose to its end. */
  splitRoundNoses(): void {
    for (let sweep = 0, count = -1; sweep < MOST_SWEEPS && this.at.length > count; sweep++) {
      count = this.at.length;
      const [improver, edges] = [new Improver(this.editor), [] as number[][]];
      improver.eachPoor(Infinity, Infinity, (vertices) => {
        const sharpest = vertices.length < 4 && improver.mostTurning(vertices, ROUND_A_NOSE);
        if (sharpest) edges.push(sharpest);
      });
      for (const [a, b] of edges) this.split(a, b);
    }
  }

  /** Takes away the simplices among the suspects that no curving can make good, such as one with two faces on a smooth wall. */
  relieve({ collapses }: Liberties): void {
    const { piece, merits } = this.editor;
    const improver = new Improver(this.editor);
    improver.eachPoor(Infinity, Infinity, (vertices, merit) => {
      const isTroubled = merit <= 0 || merit < TROUBLED * merits.unbent(vertices);
      if (!isTroubled || !vertices.every((vertex) => this.suspects.has(vertex))) return;
      const place = pointAt(piece.vertices.points, vertices[0]);
      const isSwapped = improver.swapEdge(vertices, GAIN) || improver.swapFace(vertices, GAIN);
      if (isSwapped || (collapses && improver.collapse(vertices, GAIN))) this.at.push(place);
    });
  }

  /** Halves an edge for each failing cell that those edits have not surrounded. Returns the edges that could not be, by their nodes. */
  splitAsDiagnosed(): Ends[] {
    const { vertexOf, pass } = this;
    const { piece } = this.editor;
    const isThere = (node: number): boolean =>
      vertexOf[node] < 0 || (piece.isUsed(vertexOf[node]) && piece.vertices.origin[vertexOf[node]] === node);
    const isUntouched = (node: number): boolean => isThere(node) && !(piece.vertices.flags[vertexOf[node]] & DUE_NEXT);
    const diagnosis = new Diagnosis(pass);
    const edges = this.failing
      .filter((cell) => pass.around.cells.verticesOf(cell).some(isUntouched))
      .map((cell) => diagnosis.edgeToSplit(cell))
      .filter((edge): edge is Ends => Boolean(edge?.every(isThere)));
    return [...new Map(edges.map((edge) => [edgeKey(edge), edge])).values()].filter(
      ([a, b]) => Math.min(vertexOf[a], vertexOf[b]) < 0 || !this.split(vertexOf[a], vertexOf[b]),
    );
  }

  private split(a: number, b: number): boolean {
    const vertex = this.editor.split(a, b, 0.5, FORCED);
    if (vertex >= 0) this.at.push(pointAt(this.editor.piece.vertices.points, vertex));
    return vertex >= 0;
  }
}
