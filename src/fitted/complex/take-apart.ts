/** From a linear fitted mesh to the complex that can be edited, and the rest, which cannot. `put-together.ts` is the way back. */

import { copyFoot } from '../../association/feet.js';
import { FREE } from '../../association/sites.js';
import { range } from '../../base/arrays.js';
import { setRoot } from '../../mesh/metric/measures.js';
import { isotropic } from '../../mesh/metric/tensor.js';
import { isSimplex } from '../../reference/shapes.js';
import type { FittedMesh } from '../fitted.js';
import {
  type Complex,
  DOWN,
  eachSimplex,
  type Frame,
  hasDirections,
  isSurface,
  PASSIVE,
  roomForSimplices,
  roomForVertices,
  type Simplices,
  UP,
  type Vertices,
} from './complex.js';
import { setDirections } from './directions.js';
import { type Draft, Drafts } from './drafts.js';
import { limitFreedom } from './freedom.js';
import { sortIntoKinds } from './patches.js';
import type { Sited } from './site-table.js';

/** All that is not in the complex. */
export interface Remainder {
  known: FittedMesh;
  /** For each block of its mesh, 1 for the elements that stay as they are. */
  isKept: Uint8Array[];
  /** For each of its nodes, 1 if it went into the complex. */
  isLive: Uint8Array;
  keptSkin: Sited[];
  /** By dimension and by a simplex's origin: the numbers in the file of its element and of the one above, or 0. */
  ids: { own: ArrayLike<number>; above: ArrayLike<number> }[];
}

/** Its metric is the identity. */
export function takeApart(known: FittedMesh): { complex: Complex; remainder: Remainder } {
  const { mesh, association, normal } = known;
  const drafts = new Drafts(known);
  const { kinds, kindOf, beside } = sortIntoKinds(drafts, mesh.points);
  const { geometry, sites } = association;
  const frame: Frame = { dimension: mesh.dimension, normal, kinds, motions: drafts.motions, geometry, sites };
  const { vertices, vertexOf } = liveVertices(known, drafts);
  const listed = range(4).map((dimension) =>
    dimension === mesh.dimension && !isSurface(frame)
      ? liveCells(drafts, frame, vertexOf)
      : fromDrafts(drafts.parts[dimension]?.values ?? [], kindOf[dimension], hasDirections(frame, dimension), vertexOf),
  );
  const complex = { frame, vertices, simplices: listed.map(({ rows }) => rows) };
  setDirections(complex);
  limitFreedom(complex, beside);
  markPassive(complex);
  const { isKept, isLive, keptSkin } = drafts;
  return { complex, remainder: { known, isKept, isLive, keptSkin, ids: listed.map(({ ids }) => ids) } };
}

function liveVertices(
  { mesh, feet }: FittedMesh,
  { isLive, isPinned, partners }: Drafts,
): { vertices: Vertices; vertexOf: Int32Array } {
  const nodes = range(isLive.length).filter((node) => isLive[node]);
  const vertexOf = new Int32Array(isLive.length).fill(-1);
  for (const [vertex, node] of nodes.entries()) vertexOf[node] = vertex;
  const slots = partners.some((own) => own.some((partner) => partner >= 0)) ? partners.length : 0;
  const vertices = { ...roomForVertices(nodes.length, slots), count: nodes.length };
  const identity = isotropic(0);
  for (const [vertex, node] of nodes.entries()) {
    for (let c = 0; c < 3; c++) vertices.points[3 * vertex + c] = mesh.points[3 * node + c];
    vertices.origin[vertex] = node;
    vertices.freedom[vertex] = isPinned[node] ? 0 : mesh.dimension;
    setRoot(vertices.roots, vertex, identity);
    copyFoot(feet, node, vertices.feet, vertex);
    for (let slot = 0; slot < slots; slot++) {
      const partner = partners[slot][node];
      if (partner >= 0) vertices.partners[slots * vertex + slot] = vertexOf[partner];
      if (partner >= 0 && !isLive[partner]) vertices.freedom[vertex] = 0;
    }
  }
  return { vertices, vertexOf };
}

interface Listed {
  rows: Simplices;
  ids: Remainder['ids'][number];
}

function fromDrafts(drafts: Draft[], kindOf: number[], withDirections: boolean, vertexOf: Int32Array): Listed {
  const rows = { ...roomForSimplices(drafts.length, withDirections), count: drafts.length };
  rows.vertices.fill(-1);
  for (const [simplex, { vertices, flips }] of drafts.entries()) {
    for (const [k, node] of vertices.entries()) rows.vertices[4 * simplex + k] = vertexOf[node];
    [rows.kind[simplex], rows.origin[simplex], rows.flips[simplex]] = [kindOf[simplex], simplex, flips];
  }
  return { rows, ids: { own: drafts.map(({ id }) => id), above: drafts.map(({ aboveId }) => aboveId) } };
}

/** Each entity becomes a kind. */
function liveCells({ cells, isLiveCell }: Drafts, { kinds }: Frame, vertexOf: Int32Array): Listed {
  const block = cells.blocks.find(({ shape }) => isSimplex(shape));
  const rows = roomForSimplices(block?.count ?? 0, false);
  const kindOfEntity: number[] = [];
  rows.vertices.fill(-1);
  for (let k = 0; block && k < block.count; k++) {
    const { nodes, width, first, entity } = block;
    if (!isLiveCell(first + k)) continue;
    kindOfEntity[entity[k]] ??= kinds.push({ entity: entity[k], site: FREE, links: [] }) - 1;
    for (let c = 0; c < width; c++) rows.vertices[4 * rows.count + c] = vertexOf[nodes[k * width + c]];
    rows.kind[rows.count] = kindOfEntity[entity[k]];
    rows.origin[rows.count++] = k;
  }
  return { rows, ids: { own: block?.ids ?? [], above: [] } };
}

/** In a column, the vertices that have cells lead, or else the lowest. */
function markPassive({ frame, vertices, simplices }: Complex): void {
  const { partners, slots, flags, count } = vertices;
  if (slots === 0) return;
  const hasCells = new Uint8Array(count);
  eachSimplex(simplices[frame.dimension], frame.dimension, (_, own) => {
    for (const vertex of own) hasCells[vertex] = 1;
  });
  for (let foot = 0; foot < count; foot++) {
    if (partners[slots * foot + DOWN] >= 0) continue;
    const column = [foot];
    for (const vertex of column) if (partners[slots * vertex + UP] >= 0) column.push(partners[slots * vertex + UP]);
    const isBare = column.every((vertex) => !hasCells[vertex]);
    for (const vertex of column) if (!hasCells[vertex] && !(isBare && vertex === foot)) flags[vertex] |= PASSIVE;
  }
}
