/** From an edited complex and the rest of its mesh back to a fitted mesh. Each face and edge brings its site, so no CAD is searched. */

import { copyFoot, noFeet } from '../../association/feet.js';
import { FREE } from '../../association/sites.js';
import { findSkin } from '../../association/skin.js';
import { floatList, integerList, type List, largest, range, sharedFloats } from '../../base/arrays.js';
import { type Block, Cells, type Mesh, type PeriodicLink } from '../../mesh/mesh.js';
import { connect } from '../../mesh/topology/topology.js';
import type { Pool } from '../../parallel/pool.js';
import { faceShape, SHAPES, type Shape } from '../../reference/shapes.js';
import { type FittedMesh, partLinks, withAllLinks } from '../fitted.js';
import { stacksOnSkin } from '../stacks.js';
import { ABOVE_FLIP, type Belonging, type Complex, eachSimplex, OWN_FLIP, opposite, UP } from './complex.js';
import { slotOf } from './drafts.js';
import { associateAsListed, type Sited } from './site-table.js';
import type { Remainder } from './take-apart.js';

/** The nodes that are left come first, in their old order. */
interface Nodes {
  count: number;
  /** By old node and by vertex of the complex: its place now, or -1. */
  ofOld: Int32Array;
  ofVertex: Int32Array;
}

/** Nodes keep their numbers, and so do unchanged elements unless it `renumbers` them from 1. What is new comes after those. Also gives each old node's index now, or -1. */
export async function putTogether(
  complex: Complex,
  remainder: Remainder,
  { renumbers }: { renumbers?: boolean },
  pool: Pool,
): Promise<{ known: FittedMesh; nodeFrom: Int32Array }> {
  const { known } = remainder;
  const old = withAllLinks(known);
  const nodes = placeNodes(complex, remainder);
  const [points, nodeIds] = [sharedFloats(3 * nodes.count), sharedFloats(nodes.count)];
  const feet = noFeet({ ...old, nodeIds });
  for (const [places, from] of [
    [nodes.ofOld, { points: old.points, feet: known.feet }],
    [nodes.ofVertex, complex.vertices],
  ] as const) {
    for (let k = 0; k < places.length; k++) {
      if (places[k] < 0) continue;
      for (let c = 0; c < 3; c++) points[3 * places[k] + c] = from.points[3 * k + c];
      copyFoot(from.feet, k, feet, places[k]);
    }
  }
  for (let node = 0; node < nodes.ofOld.length; node++)
    if (nodes.ofOld[node] >= 0) nodeIds[nodes.ofOld[node]] = old.nodeIds[node];
  numberOn([nodeIds], largest(old.nodeIds));

  const { blocks, sited } = listElements(complex, remainder, nodes);
  if (renumbers) for (const { ids } of blocks) ids.fill(0);
  numberOn(
    blocks.map(({ ids }) => ids),
    renumbers ? 0 : largest(old.blocks.map(({ ids }) => largest(ids))),
  );
  const unlinked = { ...old, points, nodeIds, blocks };
  const periodic = old.periodic.map((link) => relinked(link, unlinked, complex, nodes));
  const { mesh, translates } = partLinks({ ...unlinked, periodic }, known);

  const topology = connect(mesh);
  const whole = known.skin.sides
    ? findSkin(mesh, topology, { isConforming: known.skin.hanging.interfaces.length === 0 })
    : { ...known.skin, topology };
  const association = associateAsListed(known.association, mesh, whole, sited, (side) => topology.across[side] < 0);
  const { skin } = association;
  const stacks = await stacksOnSkin(mesh, skin, pool);
  const edited = { ...known, mesh, translates, topology, skin, outerSides: undefined, association, feet, stacks };
  return { known: edited, nodeFrom: nodes.ofOld };
}

function placeNodes({ vertices, simplices }: Complex, { isLive }: Remainder): Nodes {
  const isUsed = new Uint8Array(vertices.count);
  for (const [dimension, rows] of simplices.entries())
    eachSimplex(rows, dimension, (_, own) => {
      for (let k = 0; k <= dimension; k++) isUsed[own[k]] = 1;
    });
  const isLeft = isLive.map((live) => 1 - live);
  for (let vertex = 0; vertex < vertices.count; vertex++)
    if (isUsed[vertex] && vertices.origin[vertex] >= 0) isLeft[vertices.origin[vertex]] = 1;
  let count = 0;
  const ofOld = Int32Array.from(isLeft, (left) => (left ? count++ : -1));
  const ofVertex = Int32Array.from(isUsed, (used, vertex) =>
    !used ? -1 : vertices.origin[vertex] < 0 ? count++ : ofOld[vertices.origin[vertex]],
  );
  return { count, ofOld, ofVertex };
}

/** Gives the numbers after `highest` to those that are 0. */
function numberOn(lists: Float64Array[], highest: number): void {
  let last = highest;
  for (const ids of lists) for (let k = 0; k < ids.length; k++) ids[k] ||= ++last;
}

interface Lists {
  nodes: List<Int32Array>;
  ids: List<Float64Array>;
  entity: List<Int32Array>;
}

function listElements(
  { frame, vertices, simplices }: Complex,
  { known, isKept, keptSkin, ids }: Remainder,
  { ofOld, ofVertex }: Nodes,
): { blocks: Block[]; sited: Sited[] } {
  const shapes = Object.values(SHAPES).sort((a, b) => b.dimension - a.dimension);
  const lists = new Map<Shape, Lists>(
    shapes.map((shape) => [shape, { nodes: integerList(), ids: floatList(), entity: integerList() }]),
  );
  const sited = keptSkin.map((part) => ({ ...part, vertices: part.vertices.map((node) => ofOld[node]) }));
  const put = (shape: Shape, nodes: number[], { entity, site, isOffCad }: Belonging, id = 0): void => {
    const list = lists.get(shape);
    if (site !== FREE) sited.push({ vertices: nodes, site, isOffCad });
    if (!list || entity < 0) return;
    for (const node of nodes) list.nodes.push(node);
    list.ids.push(id);
    list.entity.push(entity);
  };
  for (const [b, block] of known.mesh.blocks.entries()) {
    const shape = SHAPES[block.shape];
    const width = shape.vertices.length;
    for (let k = 0; k < block.ids.length; k++) {
      if (!isKept[b][k]) continue;
      const nodes = Array.from(block.nodes.subarray(k * width, (k + 1) * width), (node) => ofOld[node]);
      put(shape, nodes, { entity: block.entity[k], site: FREE }, block.ids[k]);
    }
  }
  for (const [dimension, rows] of simplices.entries()) {
    const shape = dimension === 3 ? SHAPES.tetrahedron : faceShape(dimension + 1);
    const list = lists.get(shape) as Lists;
    for (const [own, width] of [
      [list.nodes, dimension + 1],
      [list.ids, 1],
      [list.entity, 1],
    ] as const)
      own.reserve(width * rows.count);
    eachSimplex(rows, dimension, (simplex, own) => {
      const [kind, flips, origin] = [frame.kinds[rows.kind[simplex]], rows.flips[simplex], rows.origin[simplex]];
      const nodes: number[] = [];
      for (let k = 0; k <= dimension; k++) nodes.push(ofVertex[own[k]]);
      put(shape, flips & OWN_FLIP ? nodes.toReversed() : nodes, kind, origin < 0 ? 0 : ids[dimension].own[origin]);
      if (!kind.above) return;
      const top = Array.from(own, (vertex) => ofVertex[vertices.partners[vertices.slots * vertex + UP]]);
      const swept = [...nodes, ...(dimension === 1 ? top.reverse() : top)];
      const id = origin < 0 ? 0 : ids[dimension].above[origin];
      put(
        dimension === 1 ? SHAPES.quadrilateral : SHAPES.prism,
        flips & ABOVE_FLIP ? swept.reverse() : swept,
        kind.above,
        id,
      );
    });
  }
  const blocks = [...lists]
    .filter(([, list]) => list.ids.length > 0)
    .map(([{ name }, list]) => ({
      shape: name,
      nodes: list.nodes.finish(),
      ids: list.ids.finish(),
      entity: list.entity.finish(),
    }));
  return { blocks, sited };
}

/** It has the pairs that are left, and those of its image's elements. A link between faces that have none takes all of its motion. */
function relinked(
  link: PeriodicLink,
  mesh: Mesh,
  { frame, vertices }: Complex,
  { ofOld, ofVertex }: Nodes,
): PeriodicLink {
  const sourceOf = new Map<number, number>();
  for (const k of range(link.pairs.length / 2)) {
    const [image, source] = [ofOld[link.pairs[2 * k]], ofOld[link.pairs[2 * k + 1]]];
    if (image >= 0 && source >= 0) sourceOf.set(image, source);
  }
  const slot = slotOf(frame.motions, link.transform);
  const elements = new Cells(mesh, link.dimension);
  const own = range(elements.count).filter((element) => mesh.entities[elements.entityOf(element)].id === link.image);
  const onImage = new Set(own.flatMap((element) => [...elements.nodesOf(element)]));
  const takesAll = own.length === 0 && link.dimension === mesh.dimension - 1;
  for (let vertex = 0; vertex < vertices.count && slot >= 0; vertex++) {
    const source = ofVertex[vertex] < 0 ? -1 : vertices.partners[vertices.slots * vertex + opposite(slot)];
    if (source >= 0 && (takesAll || onImage.has(ofVertex[vertex]))) sourceOf.set(ofVertex[vertex], ofVertex[source]);
  }
  return { ...link, pairs: Int32Array.from([...sourceOf].flat()) };
}
