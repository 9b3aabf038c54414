/** Carries a fitted mesh through an edit of its cells. Each new face and edge of the skin inherits its site, so no CAD is searched. */

import { type Association, edgeSitesOfLines } from '../association/association.js';
import { copyFoot, type Feet, noFeet } from '../association/feet.js';
import { FIXED, SiteList } from '../association/sites.js';
import { endOfUse, findSkin, type Skin, skinMesh, usesOfParts } from '../association/skin.js';
import { type Buckets, bucket, range, sharedCopy } from '../base/arrays.js';
import { Cells, type Mesh } from '../mesh/mesh.js';
import type { Topology } from '../mesh/topology/topology.js';
import { cellsAtVertices, connect } from '../mesh/topology/topology.js';
import type { Pool } from '../parallel/pool.js';
import { type ConnectedMesh, type FittedMesh, isFitted, partLinks } from './fitted.js';
import { stacksOnSkin } from './stacks.js';

/** What an edit made of a mesh `withAllLinks`. Nodes have kept their indices, and links their order. */
export interface Edit {
  mesh: Mesh;
  /** The old vertices between which a vertex of the skin was made, or above which it stands. An old one is its own. */
  parentsOf(vertex: number): number[];
  /** Its topology, if the edit knows it. */
  topology?: Topology;
  /** With it, the sides that meet no other, if it has found that all others meet well. */
  outerSides?: Int32Array;
  /** Without it: for each cell, the old cell whose sides it has kept, or -1. Nothing if no cell was kept. */
  cellFrom?: Int32Array;
  /** The old sides on which a layer now stands. */
  covered?: Set<number>;
}

export async function carry<Known extends ConnectedMesh>(known: Known, edit: Edit, pool: Pool): Promise<Known> {
  const { mesh, translates } = partLinks(edit.mesh, known);
  const topology =
    edit.topology ?? connect(mesh, edit.cellFrom && { topology: known.topology, cellFrom: edit.cellFrom });
  const whole = known.skin.sides
    ? findSkin(mesh, topology, { isConforming: isConforming(known) })
    : { ...known.skin, topology };
  const outerSides = isConforming(known) ? edit.outerSides : undefined;
  const connected = { ...known, mesh, translates, topology, skin: whole, outerSides };
  if (!isFitted(known)) return connected;
  const association = new Inheritance(known, edit).associate(mesh, whole);
  const { skin } = association;
  const feet = inheritFeet(known.feet, skinMesh(mesh, skin), edit);
  return { ...connected, skin, association, feet, stacks: await stacksOnSkin(mesh, skin, pool) };
}

/** No edit makes a vertex hang in a mesh where none did. */
const isConforming = ({ skin }: ConnectedMesh): boolean => skin.hanging.interfaces.length === 0;

/** A new vertex starts its searches from the foot of a parent. */
function inheritFeet(old: Feet, surface: Mesh, { parentsOf }: Edit): Feet {
  const feet = noFeet(surface);
  for (const { shape, nodes, width } of new Cells(surface).blocks)
    for (let at = 0; at < nodes.length; at++)
      if (at % width < shape.vertices.length) copyFoot(old, parentsOf(nodes[at])[0], feet, nodes[at]);
  return feet;
}

const NO_PARENT = -1;

/** A face's parent is the element of the old skin that it came from. */
class Inheritance {
  private readonly old: Association;
  private readonly surface: Mesh;
  private readonly elements: Cells;
  private readonly atVertices: Buckets;
  /** At 4 × element + place, the old edge. */
  private readonly edgeOfUse: Int32Array;
  /** For each old edge, its two ends. */
  private readonly ends: Int32Array;
  private readonly list = new SiteList();

  constructor(
    { mesh, association }: FittedMesh,
    private readonly edit: Edit,
  ) {
    this.old = association;
    this.surface = skinMesh(mesh, association.skin);
    this.elements = new Cells(this.surface);
    this.atVertices = cellsAtVertices(this.elements, mesh.nodeIds.length);
    this.edgeOfUse = new Int32Array(4 * this.elements.count).fill(-1);
    this.ends = new Int32Array(2 * association.edgeSite.length);
    const { start, items } = association.edges;
    for (let edge = 0; edge < association.edgeSite.length; edge++) {
      for (let at = start[edge]; at < start[edge + 1]; at++) this.edgeOfUse[items[at]] = edge;
      for (let end = 0; end < 2; end++) this.ends[2 * edge + end] = endOfUse(this.elements, items[start[edge]], end);
    }
    this.list.adopt(association.sites);
  }

  associate(mesh: Mesh, whole: Skin): Association {
    const { old } = this;
    const candidates = new Cells(skinMesh(mesh, whole));
    const found = range(candidates.count).map((face) => this.parentOf(candidates, face));
    // Faces between cells that have no parent are interfaces which the old skin had lost already.
    const isKept = (face: number): boolean =>
      !whole.sides || found[face] !== NO_PARENT || whole.topology.across[whole.sides[face]] < 0;
    const kept = range(candidates.count).filter(isKept);
    const parents = kept.map((face) => found[face]);
    const { sides } = whole;
    const skin = { ...whole, sides: sides && sharedCopy(Int32Array.from(kept, (face) => sides[face])) };
    const surface = skinMesh(mesh, skin);
    const elementSite = sharedCopy(Int32Array.from(parents, (parent) => old.elementSite[parent] ?? FIXED));
    const [edges, faces] = [usesOfParts(surface, 1), new Cells(surface)];
    const edgeSite =
      surface.dimension === 1
        ? edgeSitesOfLines(edges, elementSite)
        : new Int32Array(edges.start.length - 1).map((_, edge) => this.siteOfEdge(faces, bucket(edges, edge), parents));
    const offCad = new Set(old.offCad);
    return {
      ...old,
      skin,
      sites: this.list.sites,
      elementSite,
      edges,
      edgeSite: sharedCopy(edgeSite),
      offCad: range(offCad.size > 0 ? parents.length : 0).filter((face) => offCad.has(parents[face])),
    };
  }

  /** The old vertices that some new ones came from. */
  private spanOf(vertices: Iterable<number>): number[] {
    const span: number[] = [];
    for (const vertex of vertices)
      for (const parent of this.edit.parentsOf(vertex)) if (!span.includes(parent)) span.push(parent);
    return span;
  }

  private isCovered = (element: number): boolean =>
    this.edit.covered?.has(this.old.skin.sides?.[element] ?? -1) ?? false;

  /** The element that holds all that a face came from. The side of a layer came from an edge, and continues the face beside the wall. */
  private parentOf(faces: Cells, face: number): number {
    const span = this.spanOf(faces.verticesOf(face));
    let parent = NO_PARENT;
    const { start, items } = this.atVertices;
    for (let at = start[span[0]]; at < start[span[0] + 1]; at++) {
      const element = items[at];
      const corners = this.elements.blockOf(element).shape.vertices.length;
      let held = 0;
      for (let k = 0; k < corners; k++) if (span.includes(this.elements.nodeOf(element, k))) held++;
      if (held < span.length) continue;
      if (span.length === corners) return element;
      if (!this.isCovered(element) && this.elements.entityOf(element) === faces.entityOf(face)) parent = element;
    }
    return parent;
  }

  private siteOfEdge(faces: Cells, uses: Int32Array, parents: number[]): number {
    const { elementSite, edgeSite, edges } = this.old;
    if (uses.length === 2 && parents[uses[0] >> 2] === parents[uses[1] >> 2])
      return elementSite[parents[uses[0] >> 2]] ?? FIXED;
    const ends = [endOfUse(faces, uses[0], 0), endOfUse(faces, uses[0], 1)];
    const span = this.spanOf(ends);
    const around: number[] = [];
    for (const use of uses) if (!around.includes(parents[use >> 2])) around.push(parents[use >> 2]);
    if (around.includes(NO_PARENT)) return FIXED;
    const elementsOn = (edge: number): number[] => Array.from(bucket(edges, edge), (use) => use >> 2);

    // It is an old edge, or a part of one, or has been lifted with its faces.
    const along = span.length === 2 ? this.edgeBetween(span[0], span[1]) : undefined;
    const isOld = ends.every((end) => span.includes(end));
    if (along !== undefined && (isOld || elementsOn(along).every((element) => around.includes(element))))
      return edgeSite[along];

    // It rises through a layer from a vertex of the wall, and continues the ridge that ends there, if one does.
    const sites = [...new Set(around.map((element) => elementSite[element]))];
    const continues = (edge: number): boolean => {
      const own = elementsOn(edge);
      const partsAlike = sites.every((site) => own.some((element) => elementSite[element] === site));
      return partsAlike && !own.some(this.isCovered) && (sites.length > 1 || edgeSite[edge] !== sites[0]);
    };
    const ridge = span.length === 1 ? this.edgesAt(span[0]).find(continues) : undefined;
    if (ridge !== undefined) return edgeSite[ridge];
    return sites.length === 1 ? sites[0] : this.list.union(sites);
  }

  private edgesAt(vertex: number): number[] {
    const [{ start, items }, found] = [this.atVertices, [] as number[]];
    for (let at = start[vertex]; at < start[vertex + 1]; at++) {
      for (let use = 4 * items[at]; use < 4 * items[at] + 4; use++) {
        const edge = this.edgeOfUse[use];
        if (edge >= 0 && this.endsAt(edge, vertex)) found.push(edge);
      }
    }
    return found;
  }

  private endsAt = (edge: number, vertex: number): boolean =>
    this.ends[2 * edge] === vertex || this.ends[2 * edge + 1] === vertex;

  private edgeBetween = (a: number, b: number): number | undefined =>
    this.edgesAt(a).find((edge) => this.endsAt(edge, b));
}
