/** The triangles and lines of a complex, gathered from a fitted mesh's stacks, skin, elements and periodic links. */

import { FREE } from '../../association/sites.js';
import { skinMesh } from '../../association/skin.js';
import { range } from '../../base/arrays.js';
import { Cells, type Mesh } from '../../mesh/mesh.js';
import { pairFaces } from '../../mesh/periodic/orbits.js';
import { boundarySides } from '../../mesh/topology/boundary.js';
import { cellOfSide, SIDES, sideNodes } from '../../mesh/topology/topology.js';
import type { Motion } from '../../numerics/dense/rigid.js';
import { isSimplex, SHAPES, type Shape } from '../../reference/shapes.js';
import { type FittedMesh, withAllLinks } from '../fitted.js';
import { Chains } from './chains.js';
import { ABOVE_FLIP, DOWN, FIRST_PERIODIC, type Kind, OWN_FLIP, UP } from './complex.js';
import { PartMap, type Sited, sitedEdges, sitedFaces } from './site-table.js';

export interface Draft extends Kind {
  vertices: number[];
  flips: number;
  /** The numbers in the file of its element and of the one above, or 0. */
  id: number;
  aboveId: number;
}

export class Drafts {
  readonly cells: Cells;
  readonly chains: Chains;
  /** By dimension: nothing, the lines and the triangles. */
  readonly parts: PartMap<Draft>[];
  /** For each block of the mesh, 1 for the elements that stay outside the complex, and as they are. */
  readonly isKept: Uint8Array[];
  /** The faces and edges of the skin that do. */
  readonly keptSkin: Sited[] = [];
  /** The site of each edge of the skin. */
  readonly edgeSites: PartMap<number>;
  /** For each node: whether it is in the complex, and whether it has to stay where it is. */
  readonly isLive: Uint8Array;
  readonly isPinned: Uint8Array;
  readonly motions: Motion[] = [];
  /** By slot, each node's partner. */
  readonly partners: Int32Array[];
  private readonly mesh: Mesh;
  private readonly isKeptCell: Uint8Array;

  constructor(private readonly known: FittedMesh) {
    this.mesh = withAllLinks(known);
    const { length: nodeCount } = this.mesh.nodeIds;
    this.cells = new Cells(this.mesh);
    this.parts = range(3).map(() => new PartMap(nodeCount));
    this.edgeSites = new PartMap(nodeCount);
    this.isKept = this.mesh.blocks.map(({ ids }) => new Uint8Array(ids.length));
    [this.isLive, this.isPinned] = [new Uint8Array(nodeCount), new Uint8Array(nodeCount)];
    this.isKeptCell = this.atHangingNodes();
    this.chains = new Chains(known, this.isKeptCell);
    this.partners = [this.chains.up, this.chains.down];
    this.addCells();
    if (known.skin.sides) for (const side of boundarySides(this.mesh, known.topology)) this.addSide(side);
    this.addSites();
    this.addElements();
    this.addLinks();
    for (const [b, { shape, nodes }] of this.mesh.blocks.entries()) {
      const width = SHAPES[shape].vertices.length;
      for (const [k, isKept] of this.isKept[b].entries())
        if (isKept) this.hold(SHAPES[shape], nodes.subarray(k * width, (k + 1) * width));
    }
    for (const line of this.parts[1].values) line.site = this.edgeSites.get(line.vertices) ?? line.site;
  }

  isLiveCell = (cell: number): boolean => !this.isKeptCell[cell];

  /** The one on these vertices, which is made if there is none. */
  draft(vertices: number[]): Draft {
    const parts = this.parts[vertices.length - 1];
    return (
      parts.get(vertices) ??
      parts.set(vertices, { vertices, entity: -1, site: FREE, links: [], flips: 0, id: 0, aboveId: 0 })
    );
  }

  private atHangingNodes(): Uint8Array {
    const { cells } = this;
    const { interfaces, vertices } = this.known.skin.hanging;
    const [isAt, hanging] = [new Uint8Array(cells.count), new Set(vertices)];
    for (const { coarse, fine } of interfaces)
      for (const side of [coarse, ...fine.map((own) => own.side)]) isAt[cellOfSide(side)] = 1;
    for (let cell = 0; cell < cells.count && hanging.size > 0; cell++)
      if (cells.verticesOf(cell).some((vertex) => hanging.has(vertex))) isAt[cell] = 1;
    return isAt;
  }

  private addCells(): void {
    const { chains, isKeptCell, isLive } = this;
    for (const { shape, nodes, width, first, count, ids, entity } of this.cells.blocks) {
      const isKept = this.isKept[this.mesh.blocks.findIndex((block) => block.nodes === nodes)];
      for (let k = 0; k < count; k++) {
        const entry = chains.entry[first + k];
        if (!isSimplex(shape) && entry < 0) isKeptCell[first + k] = 1;
        isKept[k] = isKeptCell[first + k];
        if (isKept[k]) continue;
        for (let at = k * width; at < (k + 1) * width; at++) isLive[nodes[at]] = 1;
        if (!this.known.skin.sides)
          Object.assign(this.draft([...nodes.subarray(k * width, (k + 1) * width)]), { entity: entity[k], id: ids[k] });
        if (entry < 0) continue;
        const { bottom, top } = chains.levelsOf(entry);
        this.sweep(bottom, top, { above: { entity: entity[k], site: FREE }, aboveId: ids[k] });
        // In the plane, a triangle may lie on the side of a stack.
        for (const [corner, vertex] of (bottom.length === 2 ? bottom : []).entries())
          if (this.isBesideSimplex(first + k, vertex, top[corner])) this.hold(SHAPES.line, [vertex, top[corner]]);
      }
    }
  }

  private isBesideSimplex(cell: number, low: number, high: number): boolean {
    const vertices = this.cells.verticesOf(cell);
    const [from, to] = [vertices.indexOf(low), vertices.indexOf(high)];
    const other = this.known.topology.across[SIDES * cell + ((from + 1) % 4 === to ? from : to)];
    return other >= 0 && !this.chains.rises(other);
  }

  private sweep(bottom: number[], top: number[], traits: Pick<Draft, 'above' | 'aboveId'>): void {
    Object.assign(this.draft(bottom), traits).links.push(UP);
    this.draft(top).links.push(DOWN);
  }

  private addSide(given: number): void {
    const side = [given, this.known.topology.across[given]].find((own) => own >= 0 && this.isLiveCell(cellOfSide(own)));
    if (side === undefined) return;
    const vertices = [...sideNodes(this.cells, 1, side)];
    if (!this.chains.rises(side)) this.draft(vertices);
    else if (vertices.length === 2) this.hold(SHAPES.line, vertices);
    else {
      const bottom = this.bottomOf(vertices) as number[];
      this.sweep(
        bottom,
        bottom.map((vertex) => this.chains.up[vertex]),
        { above: { entity: -1, site: FREE }, aboveId: 0 },
      );
    }
  }

  /** Of a quadrilateral on the side of a stack, in the sense in which that is listed. */
  private bottomOf(vertices: number[]): number[] | undefined {
    const { up } = this.chains;
    const first = range(4).find(
      (k) => up[vertices[k]] === vertices[(k + 3) % 4] && up[vertices[(k + 1) % 4]] === vertices[k ^ 2],
    );
    return first === undefined ? undefined : [vertices[first], vertices[(first + 1) % 4]];
  }

  private rises = ([a, b]: number[]): boolean => this.chains.up[a] === b || this.chains.up[b] === a;

  /** The draft that stands for a face: its own, or the line from which it is swept. */
  private standingFor(vertices: number[]): Draft | undefined {
    if (vertices.length < 4)
      return vertices.length === 2 && this.rises(vertices) ? undefined : this.parts[vertices.length - 1].get(vertices);
    const bottom = this.bottomOf(vertices);
    const line = bottom && this.parts[1].get(bottom);
    return line?.above && line;
  }

  private addSites(): void {
    const { mesh, known, keptSkin } = this;
    for (const face of sitedFaces(mesh, known.association)) {
      const { vertices, site, isOffCad } = face;
      const draft = this.standingFor(vertices);
      if (draft) Object.assign(vertices.length === 4 ? (draft.above as object) : draft, { site, isOffCad });
      else keptSkin.push(face);
    }
    const { edges, elementSite } = known.association;
    for (const [edge, sited] of sitedEdges(mesh, known.association).entries()) {
      const { vertices, site } = sited;
      const rises = this.rises(vertices);
      const isPlain = (use: number): boolean => elementSite[use >> 2] === site;
      if (rises && edges.items.subarray(edges.start[edge], edges.start[edge + 1]).every(isPlain)) continue;
      if (rises) for (const vertex of vertices) this.isPinned[vertex] = 1;
      if (rises || !vertices.every((vertex) => this.isLive[vertex])) keptSkin.push(sited);
      this.edgeSites.set(vertices, site);
    }
  }

  /** The faces, lines and points that carry groups. */
  private addElements(): void {
    for (const [b, { shape: name, nodes, ids, entity }] of this.mesh.blocks.entries()) {
      const {
        dimension,
        vertices: { length: width },
      } = SHAPES[name];
      for (let k = 0; k < ids.length && dimension < this.mesh.dimension; k++) {
        const vertices = [...nodes.subarray(k * width, (k + 1) * width)];
        this.isKept[b][k] = Number(dimension === 0 || !this.takeIn(vertices, entity[k], ids[k]));
      }
    }
  }

  private takeIn(vertices: number[], entity: number, id: number): boolean {
    const isLiveLine =
      vertices.length === 2 && !this.rises(vertices) && vertices.every((vertex) => this.isLive[vertex]);
    const draft = isLiveLine ? this.draft(vertices) : this.standingFor(vertices);
    const belonging = vertices.length === 4 ? draft?.above : draft;
    if (!draft || !belonging || belonging.entity >= 0) return false;
    belonging.entity = entity;
    const listed = this.bottomOf(vertices.length === 4 ? vertices : []) ?? vertices;
    const first = listed.indexOf(draft.vertices[0]);
    const isFlipped = listed.length === 2 ? first === 1 : listed[(first + 1) % 3] !== draft.vertices[1];
    if (isFlipped) draft.flips |= vertices.length === 4 ? ABOVE_FLIP : OWN_FLIP;
    draft[vertices.length === 4 ? 'aboveId' : 'id'] = id;
    return true;
  }

  private addLinks(): void {
    const { mesh, known, motions, partners } = this;
    const boundary = skinMesh(mesh, known.skin);
    const faces = new Cells(boundary);
    const isPaired = new Set<number>();
    for (const { link, image, source, corners } of known.skin.sides ? pairFaces(boundary, mesh.periodic) : []) {
      if (slotOf(motions, link.transform) < 0) {
        motions.push(link.transform);
        partners.push(...[0, 1].map(() => new Int32Array(mesh.nodeIds.length).fill(-1)));
      }
      const slot = slotOf(motions, link.transform);
      const sides = [corners.map((k) => faces.nodeOf(source, k)), [...faces.verticesOf(image)]];
      const drafts = sides.map((vertices) => this.draftsOn(vertices));
      for (const [end, vertices] of sides.entries()) {
        for (const [k, vertex] of vertices.entries()) {
          partners[slot + end][vertex] = sides[1 - end][k];
          isPaired.add(vertex);
        }
        if (drafts.some(({ length }) => length === 0)) this.hold(faces.blockOf(image).shape, vertices);
        else for (const { links } of drafts[end]) if (!links.includes(slot + end)) links.push(slot + end);
      }
    }
    // Pairs that belong to no face, as on the rims of a surface mesh, can only be kept as they are.
    const unpaired = new Set(
      mesh.periodic.flatMap(({ pairs }) => [...pairs].filter((vertex) => !isPaired.has(vertex))),
    );
    for (const vertex of unpaired) this.isPinned[vertex] = 1;
    for (const { vertices } of unpaired.size > 0 ? sitedEdges(mesh, known.association) : [])
      if (vertices.every((vertex) => unpaired.has(vertex))) this.hold(SHAPES.line, vertices);
  }

  /** A face's own, or the lines at its bottom and top. */
  private draftsOn(vertices: number[]): Draft[] {
    const draft = this.standingFor(vertices);
    if (!draft || vertices.length < 4) return draft ? [draft] : [];
    return [draft, this.draft(draft.vertices.map((vertex) => this.chains.up[vertex]))];
  }

  /** Pins an element's vertices, and keeps its edges whole. */
  private hold(shape: Shape, vertices: ArrayLike<number>): void {
    for (let k = 0; k < vertices.length; k++) this.isPinned[vertices[k]] = 1;
    for (const { vertices: ends } of shape.parts[1] ?? []) {
      const [a, b] = [vertices[ends[0]], vertices[ends[1]]];
      if (this.isLive[a] && this.isLive[b]) this.draft([a, b]).isHeld = true;
    }
  }
}

/** The slot of the images under a motion, or -1. */
export function slotOf(motions: Motion[], motion: Motion): number {
  const index = motions.findIndex((own) => own.every((value, k) => value === motion[k]));
  return index < 0 ? -1 : FIRST_PERIODIC + 2 * index;
}
