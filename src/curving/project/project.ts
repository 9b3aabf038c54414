/** Puts the skin's nodes on their sites: vertices, then ridges, then the other edges, then the insides of polygons. */

import { type Association, hasPatches } from '../../association/association.js';
import { NEAR_GUESS, spreadAlong } from '../../association/edge-nodes.js';
import type { Feet } from '../../association/feet.js';
import { Footprints } from '../../association/feet.js';
import { FIXED, FREE, Locator } from '../../association/sites.js';
import { acrossEdges, endOfUse, sideOfUse, skinMesh } from '../../association/skin.js';
import { type Buckets, bucket, bucketed, largest, range, sharedCopy, sharedIntegers } from '../../base/arrays.js';
import type { Advance } from '../../base/progress.js';
import type { Foot } from '../../cad/closest-point/geometry.js';
import { openGeometry } from '../../cad/closest-point/shared-geometry.js';
import type { FittedMesh } from '../../fitted/fitted.js';
import { stacksOn } from '../../fitted/stacks.js';
import { Cells, type Mesh } from '../../mesh/mesh.js';
import { verticesOfCells } from '../../mesh/topology/topology.js';
import { distance, pointAt, separation, setPoint } from '../../numerics/dense/vector.js';
import { defineJob } from '../../parallel/jobs.js';
import { type Pool, pieceCount, pieceRange } from '../../parallel/pool.js';
import { blending } from '../../reference/blending.js';
import { reordering } from '../../reference/lagrange.js';
import { edgeNodes, innerCount } from '../../reference/lattice.js';
import { SHAPES } from '../../reference/shapes.js';
import { blendNode, type MovingMesh, PLACED } from '../propagate/motion.js';
import { propagate } from '../propagate/propagate.js';
import { followSnaps } from './snap.js';

/** A vertex that is nearer to the CAD than this fraction of its longest edge keeps its coordinates to the last bit. */
const ON_CAD = 1e-7;
/** How often a vertex on several sites goes from one to the next. */
const CORNER_ROUNDS = 4;
const PIECE = 256;
const REMEMBERED = 1 << 16;

export interface Projection {
  /** Whether the start is straight, so that edges are laid out afresh; otherwise nodes go to their closest points. */
  fresh: boolean;
  /** Where the nodes off the CAD belong, if not at their start. */
  given?: Float64Array;
}

interface Input extends Projection {
  /** Its mesh is the skin. */
  moving: MovingMesh;
  association: Association;
  feet: Feet;
  edgesAtNodes: Buckets;
  step: 'vertex' | 'edge' | 'polygon';
  items: Int32Array;
}

/** `whole` has the mesh of `fitted`, whose feet are filled in. Returns each node's site, FIXED or FREE. */
export async function project(
  whole: MovingMesh,
  fitted: FittedMesh,
  how: Projection,
  pool: Pool,
  advance: Advance,
): Promise<Int32Array> {
  const { association, feet } = fitted;
  const skin = skinMesh(whole.mesh, association.skin);
  const moving = { ...whole, mesh: skin };
  const { edges, edgeSite, sites } = association;
  const elements = new Cells(skin);
  const vertices = verticesOfCells(elements);
  const allEdges = range(edgeSite.length);
  const edgesAtNodes = bucketed(largest(vertices) + 1, (put) => {
    for (let edge = 0; edge < edgeSite.length; edge++)
      for (let end = 0; end < 2; end++) put(endOfUse(elements, edges.items[edges.start[edge]], end), edge);
  });
  const run = (step: Input['step'], items: number[], from: number, share: number): Promise<unknown> =>
    pool.run(
      placeNodes,
      { ...how, moving, association, feet, edgesAtNodes, step, items: sharedCopy(Int32Array.from(items)) },
      pieceCount(items.length, PIECE),
      (fraction) => advance(from + share * fraction),
    );
  const isRidge = (edge: number): boolean => {
    const site = sites[edgeSite[edge]];
    return !site || site.dimension === 1 || (site.plane !== undefined && site.patches.length > 0);
  };
  const ridges = allEdges.filter(isRidge);

  await run('vertex', vertices, 0, 0.2);
  const siteOf = nodeSites(skin, association, vertices, edgesAtNodes);
  const locator = new Locator(openGeometry(association.geometry), sites);
  const isHeld = (vertex: number): boolean =>
    siteOf[vertex] !== FREE &&
    !(siteOf[vertex] >= 0 && sites[siteOf[vertex]].dimension === skin.dimension && locator.isFlat(siteOf[vertex]));
  await followSnaps(whole, fitted, isHeld, async () => {
    await run('vertex', vertices, 0.2, 0);
    // The planes that the CAD lacks have no say in where a vertex snaps to, but keep theirs.
    for (const vertex of vertices.filter((own) => !isHeld(own) && !hasPatches(association, siteOf[own])))
      setPoint(whole.mesh.points, vertex, locator.locate(siteOf[vertex], pointAt(whole.mesh.points, vertex)).point);
  });
  await run('edge', ridges, 0.2, 0.1);
  if (skin.dimension === 2) {
    // Thin layers can lie within the skin too, as on a symmetry plane.
    const sides = ridges.flatMap((edge) => Array.from(bucket(edges, edge), sideOfUse));
    const across = acrossEdges(edges, elements.count);
    propagate(moving, stacksOn({ ...skin, points: moving.start }, across, sides, { thinOnly: true }));
    await run(
      'edge',
      allEdges.filter((edge) => !isRidge(edge)),
      0.3,
      0.5,
    );
    await run(
      'polygon',
      range(elements.count).filter((element) => innerCount(elements.blockOf(element).shape, skin.order) > 0),
      0.8,
      0.2,
    );
  }
  return siteOf;
}

const placeNodes = defineJob(
  import.meta.url,
  'placeNodes',
  (input: Input) => {
    const placer = new Placer(input);
    return (piece: number): void => {
      const { first, end } = pieceRange(piece, PIECE, input.items.length);
      for (const item of input.items.subarray(first, end)) placer[input.step](item);
    };
  },
  { searchesGeometry: true },
);

class Placer {
  private readonly locator: Locator;
  private readonly footprints: Footprints;
  private readonly elements: Cells;
  private readonly points: Float64Array;
  private readonly recent = new Array<{ vertex: number; site: number; foot: Foot } | undefined>(REMEMBERED);

  constructor(private readonly input: Input) {
    const geometry = openGeometry(input.association.geometry);
    this.locator = new Locator(geometry, input.association.sites);
    this.footprints = new Footprints(input.feet, geometry, input.moving.mesh.dimension);
    this.elements = new Cells(input.moving.mesh);
    this.points = input.moving.mesh.points;
  }

  /** Going from one of a vertex's sites to the next ends at the corner where they meet. */
  vertex(vertex: number): void {
    const { association, edgesAtNodes, moving } = this.input;
    const own = pointAt(this.points, vertex);
    const sites = bindingSites(association, bucket(edgesAtNodes, vertex)).filter((site) =>
      hasPatches(association, site),
    );
    const longest = this.longestEdgeAt(vertex);
    let point = own;
    if (sites.length === 1) point = this.locateVertex(vertex, sites[0], longest).point;
    for (let round = 0; sites.length > 1 && round < CORNER_ROUNDS; round++)
      for (const site of sites) point = this.locator.locate(site, point).point;
    if (distance(point, own) > ON_CAD * longest) setPoint(this.points, vertex, point);
    moving.claim[vertex] = PLACED;
  }

  edge(edge: number): void {
    const { association, moving, fresh } = this.input;
    const { order } = moving.mesh;
    const site = association.edgeSite[edge];
    const use = association.edges.items[association.edges.start[edge]];
    const nodes = this.elements.nodesOf(use >> 2);
    const local = edgeNodes(this.elements.blockOf(use >> 2).shape, order)[use & 3];
    const carried = moving.claim[nodes[local[2]]] < Infinity;
    const [from, to] = [nodes[local[0]], nodes[local[1]]];
    const laidOut =
      fresh && !carried && hasPatches(association, site) && !this.locator.isFlat(site)
        ? spreadAlong(this.locator, site, this.footOf(from, site), this.footOf(to, site), order)
        : undefined;
    for (let row = 2; row <= order; row++) {
      const node = nodes[local[row]];
      if (laidOut) this.place(node, laidOut[row - 2]);
      else {
        if (!carried) blendNode(moving, blending(SHAPES.line, order, 0), row, nodes, 0, local);
        this.settle(use >> 2, local[row], site);
      }
      moving.claim[node] = PLACED;
    }
  }

  polygon(element: number): void {
    const { association, moving } = this.input;
    const { shape } = this.elements.blockOf(element);
    const nodes = this.elements.nodesOf(element);
    const local = nodes.map((_, k) => k);
    for (let row = nodes.length - innerCount(shape, moving.mesh.order); row < nodes.length; row++) {
      if (moving.claim[nodes[row]] === Infinity)
        blendNode(moving, blending(shape, moving.mesh.order, 1), row, nodes, 0, local);
      this.settle(element, row, association.elementSite[element]);
      moving.claim[nodes[row]] = PLACED;
    }
  }

  /** About six edges ask for each vertex, and mostly one soon after another. */
  private footOf(vertex: number, site: number): Foot {
    const slot = vertex % REMEMBERED;
    const known = this.recent[slot];
    if (known?.vertex === vertex && known.site === site) return known.foot;
    const foot = this.locateVertex(vertex, site, this.longestEdgeAt(vertex));
    this.recent[slot] = { vertex, site, foot };
    return foot;
  }

  private longestEdgeAt(vertex: number): number {
    const { association, edgesAtNodes, moving } = this.input;
    const { edges } = association;
    let longest = 0;
    for (let at = edgesAtNodes.start[vertex]; at < edgesAtNodes.start[vertex + 1]; at++) {
      const use = edges.items[edges.start[edgesAtNodes.items[at]]];
      const length = separation(moving.start, endOfUse(this.elements, use, 0), endOfUse(this.elements, use, 1));
      longest = Math.max(longest, length);
    }
    return longest;
  }

  /** A vertex that is still where association found it needs no search. */
  private locateVertex(vertex: number, site: number, length: number): Foot {
    const start = this.footprints.at(vertex, this.locator.sites[site]);
    return this.locator.locateFrom(site, pointAt(this.points, vertex), start, ON_CAD * length);
  }

  private place(node: number, foot: Foot): void {
    setPoint(this.points, node, foot.point);
    this.footprints.keep(node, foot);
  }

  /** Moves one of an element's nodes to its closest point. The search starts between the feet of the vertices. */
  private settle(element: number, local: number, site: number): void {
    const { given, moving } = this.input;
    const { shape, nodes, width, first } = this.elements.blockOf(element);
    const offset = (element - first) * width;
    const node = nodes[offset + local];
    if (site === FIXED) {
      if (given) setPoint(this.points, node, pointAt(given, node));
      return;
    }
    const start = this.footprints.among(
      reordering(shape, 1, moving.mesh.order),
      local,
      nodes,
      offset,
      this.locator.sites[site],
    );
    const trusted = NEAR_GUESS * separation(this.points, nodes[offset], nodes[offset + 1]);
    this.place(node, this.locator.locateFrom(site, pointAt(this.points, node), start, trusted));
  }
}

/** Of the sites of the edges at a vertex, those that leave it least freedom. */
function bindingSites(association: Association, edges: Int32Array): number[] {
  const { sites, edgeSite } = association;
  const around: number[] = [];
  for (let k = 0; k < edges.length; k++) if (!around.includes(edgeSite[edges[k]])) around.push(edgeSite[edges[k]]);
  if (around.length === 1) return around;
  const rank = (site: number): number =>
    !hasPatches(association, site) ? 3 : sites[site].dimension === 1 ? 0 : sites[site].plane ? 1 : 2;
  const lowest = Math.min(...around.map(rank));
  return around.filter((site) => rank(site) === lowest);
}

function nodeSites(skin: Mesh, association: Association, vertices: number[], edgesAtNodes: Buckets): Int32Array {
  const { edges, edgeSite, elementSite } = association;
  const elements = new Cells(skin);
  const siteOf = sharedIntegers(skin.nodeIds.length).fill(FREE);
  for (const { nodes, width, first } of elements.blocks)
    for (let at = 0; at < nodes.length; at++) siteOf[nodes[at]] = elementSite[first + Math.floor(at / width)];
  const localNodes = elements.blocks.map(({ shape }) => edgeNodes(shape, skin.order));
  for (let edge = 0; edge < edgeSite.length; edge++) {
    const use = edges.items[edges.start[edge]];
    for (const local of localNodes[elements.blockIndexOf(use >> 2)][use & 3])
      siteOf[elements.nodeOf(use >> 2, local)] = edgeSite[edge];
  }
  for (const vertex of vertices) {
    const own = bucket(edgesAtNodes, vertex);
    const sites = bindingSites(association, own);
    siteOf[vertex] = sites.length === 1 && own.every((edge) => edgeSite[edge] !== FIXED) ? sites[0] : FIXED;
  }
  return siteOf;
}
