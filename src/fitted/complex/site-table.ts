/** The sites of faces and edges by their vertices, from which a skin that has changed gets its association. */

import { type Association, edgeSitesOfLines } from '../../association/association.js';
import { FIXED, SiteList } from '../../association/sites.js';
import { endOfUse, type Skin, skinMesh, usesOfParts } from '../../association/skin.js';
import { bucket, range, sharedCopy } from '../../base/arrays.js';
import { Cells, type Mesh } from '../../mesh/mesh.js';
import { PartTable } from '../../mesh/topology/part-table.js';

/** A map whose keys are edges or polygons, whatever the order of their vertices. */
export class PartMap<Value> {
  readonly values: Value[] = [];
  private readonly table: PartTable;

  constructor(nodeCount: number) {
    this.table = new PartTable(nodeCount);
  }

  get(vertices: ArrayLike<number>): Value | undefined {
    const part = this.table.find(vertices, 0, CORNERS[vertices.length]);
    return part < 0 ? undefined : this.values[part];
  }

  set(vertices: ArrayLike<number>, value: Value): Value {
    this.values[this.table.add(vertices, 0, CORNERS[vertices.length])] = value;
    return value;
  }
}

const CORNERS = range(5).map(range);

/** A face or an edge of a skin. In the plane, the faces are edges. */
export interface Sited {
  vertices: number[];
  site: number;
  isOffCad?: boolean;
}

export function sitedFaces(mesh: Mesh, { skin, elementSite, offCad }: Association): Sited[] {
  const [elements, off] = [new Cells(skinMesh(mesh, skin)), new Set(offCad)];
  return Array.from(elementSite, (site, k) => ({ vertices: [...elements.verticesOf(k)], site, isOffCad: off.has(k) }));
}

/** None in the plane. */
export function sitedEdges(mesh: Mesh, { skin, edges, edgeSite }: Association): Sited[] {
  const surface = skinMesh(mesh, skin);
  const elements = new Cells(surface);
  return Array.from(surface.dimension === 2 ? edgeSite : [], (site, edge) => ({
    vertices: [0, 1].map((end) => endOfUse(elements, edges.items[edges.start[edge]], end)),
    site,
  }));
}

/**
 * The association of those elements of a `whole` skin that are listed, or are wanted all the same. These are FIXED. An edge that is not
 * listed has the site of its faces.
 */
export function associateAsListed(
  old: Pick<Association, 'geometry' | 'sites' | 'isExact'>,
  mesh: Mesh,
  whole: Skin,
  listed: Sited[],
  isWanted: (side: number) => boolean,
): Association {
  const table = new PartMap<Sited>(mesh.nodeIds.length);
  for (const part of listed) table.set(part.vertices, part);
  const candidates = new Cells(skinMesh(mesh, whole));
  const sides = whole.sides?.filter((side, k) => table.get(candidates.verticesOf(k)) || isWanted(side));
  const skin = { ...whole, sides: sides && sharedCopy(sides) };
  const surface = skinMesh(mesh, skin);
  const [elements, edges, list] = [new Cells(surface), usesOfParts(surface, 1), new SiteList()];
  const faces = range(elements.count).map((k) => table.get(elements.verticesOf(k)));
  const elementSite = sharedCopy(Int32Array.from(faces, (face) => face?.site ?? FIXED));
  list.adopt(old.sites);
  const siteOfEdge = (edge: number): number => {
    const uses = bucket(edges, edge);
    const own = table.get([endOfUse(elements, uses[0], 0), endOfUse(elements, uses[0], 1)]);
    const first = elementSite[uses[0] >> 2];
    if (own || uses.every((use) => elementSite[use >> 2] === first)) return own?.site ?? first;
    return list.union(Array.from(uses, (use) => elementSite[use >> 2]));
  };
  const edgeSite =
    surface.dimension === 1
      ? edgeSitesOfLines(edges, elementSite)
      : edges.start.slice(1).map((_, edge) => siteOfEdge(edge));
  const offCad = range(elements.count).filter((k) => faces[k]?.isOffCad);
  return { ...old, skin, sites: list.sites, elementSite, edges, edgeSite: sharedCopy(edgeSite), offCad };
}
