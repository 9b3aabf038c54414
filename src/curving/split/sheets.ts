/** The splits that the cavity operator cannot make: through hexahedra and pyramids, or where a vertex on the wall would invert a cell. */

import { skinMesh } from '../../association/skin.js';
import { carry } from '../../fitted/carry.js';
import type { EditCounts } from '../../fitted/edit/editor.js';
import { withAllLinks } from '../../fitted/fitted.js';
import { SheetEditor } from '../../fitted/sheet/editor.js';
import { edgeKey, Periodicity, splitEdge } from '../../fitted/sheet/split-edge.js';
import { Cells } from '../../mesh/mesh.js';
import { between, pointAt, type Vector } from '../../numerics/dense/vector.js';
import type { Pool } from '../../parallel/pool.js';
import { edgeNodes } from '../../reference/lattice.js';
import type { Assessed } from '../assessed.js';
import type { Pass } from '../pass.js';
import type { Ends } from './diagnose.js';

export interface Mended extends Pick<Assessed, 'known' | 'placed'> {
  counts: EditCounts;
  /** Where each change started. */
  at: Vector[];
}

/**
 * The new vertices lie on chords, so that the linear mesh stays valid. `placed` tells where those of walls belong. The edges are by the nodes
 * of the pass, and `nodeFrom` gives those now.
 */
export async function splitSheets(
  from: Mended,
  edges: Ends[],
  nodeFrom: Int32Array,
  pass: Pass,
  pool: Pool,
): Promise<Mended> {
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
  return { known: await carry(from.known, { ...edit, mesh: linked }, pool), placed, counts, at };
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
