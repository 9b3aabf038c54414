/** Splits tetrahedra into four hexahedra and prisms into three, or triangles into three quadrilaterals. */
import { groupedBy, integerList, largest, range, sharedCopy, sharedFloats } from '../../base/arrays.js';
import { CamberError } from '../../base/errors.js';
import { counted, formatPoint } from '../../base/wording.js';
import { carry } from '../../fitted/carry.js';
import { boundaryOf } from '../../fitted/connect.js';
import { type ConnectedMesh, withAllLinks } from '../../fitted/fitted.js';
import { raiseOrder } from '../../fitted/raise.js';
import { type Block, Cells, type Mesh, type PeriodicLink } from '../../mesh/mesh.js';
import { pairFaces } from '../../mesh/periodic/orbits.js';
import { PartTable } from '../../mesh/topology/part-table.js';
import { pointAt } from '../../numerics/dense/vector.js';
import { DisjointSets } from '../../numerics/disjoint-sets.js';
import { combinePoints } from '../../numerics/sparse/rows.js';
import type { Pool } from '../../parallel/pool.js';
import { nodeCount } from '../../reference/lattice.js';
import { SHAPES, type Shape } from '../../reference/shapes.js';
import { childrenOf, cubeOf, edgesOfFactors, nodesOfChild } from './children.js';

export function refuseUnsplittable(mesh: Mesh): void {
  const pyramids = mesh.blocks.find(({ shape }) => shape === 'pyramid');
  if (pyramids)
    throw new CamberError(
      `--hexahedra: the mesh has ${counted(pyramids.ids.length, 'pyramid')}, the first at ${formatPoint(pointAt(mesh.points, pyramids.nodes[0]))}. Four edges meet at a pyramid's apex, so it has no split that fits its neighbours'. Mesh the domain with tetrahedra and prisms alone. Layers make pyramids where they taper, which they need not if --walls names the boundary beside them too.`,
    );
}

export interface Split<Known> {
  known: Known;
  /** The points that the children would have if their parents were straight. */
  straightPoints(): Float64Array;
}

/** The children, of `order`, are numbered from 1 and lie where their parents' mappings put them. Vertices keep their numbers. */
export async function splitIntoHexahedra<Known extends ConnectedMesh>(
  parents: Known,
  order: number,
  pool: Pool,
): Promise<Split<Known>> {
  refuseUnsplittable(parents.mesh);
  if (parents.skin.hanging.interfaces.length > 0)
    throw new CamberError('--hexahedra: this mesh has hanging nodes, and splitting needs a conforming one.');
  const linear = await raiseOrder(parents, 1);
  const mesh = withAllLinks(linear);
  const images = imagesIn(linear);
  const halved = factorsToHalve(mesh, images);
  const vertices = new NewVertices(mesh.nodeIds.length);
  const families = groupedBy(range(mesh.blocks.length), (block) => SHAPES[mesh.blocks[block].shape].dimension);
  let lastId = 0;
  const blocks = families.map((own): Block => {
    const [nodes, entity] = [integerList(), integerList()];
    for (const block of own)
      forEachElement(mesh, block, (shape, corners, element) => {
        vertices.enter();
        for (const child of childrenOf(shape, halved[block][element])) {
          for (const held of child)
            nodes.push(
              vertices.between(
                held.map((k) => corners[k]),
                shape.dimension === 3 && held.length === corners.length,
              ),
            );
          entity.push(mesh.blocks[block].entity[element]);
        }
      });
    const ids = sharedFloats(entity.length);
    for (let k = 0; k < ids.length; k++) ids[k] = ++lastId;
    return {
      shape: cubeOf(SHAPES[mesh.blocks[own[0]].shape]).name,
      nodes: nodes.finish(),
      ids,
      entity: entity.finish(),
    };
  });

  /** Moves the children's nodes, other than the old vertices, to their places in some form of the parents. */
  const place = (children: Mesh, from: Mesh): Float64Array => {
    const { points } = children;
    const isPlaced = new Uint8Array(points.length / 3).fill(1, 0, mesh.nodeIds.length);
    for (const [family, own] of families.entries()) {
      const { nodes, shape: cube } = children.blocks[family];
      const width = nodeCount(SHAPES[cube], children.order);
      let at = 0;
      for (const block of own)
        forEachElement(from, block, (shape, parent, element) => {
          const way = halved[block][element];
          for (let child = 0; child < childrenOf(shape, way).length; child++) {
            for (let k = 0; k < width; k++, at++) {
              if (isPlaced[nodes[at]]) continue;
              combinePoints(
                nodesOfChild(shape, way, child, from.order, children.order),
                k,
                from.points,
                parent,
                0,
                points,
                nodes[at],
              );
              isPlaced[nodes[at]] = 1;
            }
          }
        });
    }
    return points;
  };
  const [nodeIds, highest] = [sharedCopy(mesh.nodeIds, vertices.count), largest(mesh.nodeIds)];
  for (let node = mesh.nodeIds.length; node < nodeIds.length; node++)
    nodeIds[node] = highest + 1 + node - mesh.nodeIds.length;
  const periodic = mesh.periodic.map((link) => withNewPairs(link, images, vertices));
  const children = { ...mesh, points: sharedCopy(mesh.points, 3 * vertices.count), nodeIds, blocks, periodic };
  place(children, parents.mesh);
  const known = await raiseOrder(await carry(linear, { mesh: children, parentsOf: vertices.parentsOf }, pool), order);
  place(known.mesh, parents.mesh);
  return { known, straightPoints: () => place({ ...known.mesh, points: sharedCopy(known.mesh.points) }, mesh) };
}

function forEachElement(
  mesh: Mesh,
  block: number,
  visit: (shape: Shape, nodes: Int32Array, element: number) => void,
): void {
  const { shape, nodes, ids } = mesh.blocks[block];
  const width = nodeCount(SHAPES[shape], mesh.order);
  for (let k = 0; k < ids.length; k++) visit(SHAPES[shape], nodes.subarray(k * width, (k + 1) * width), k);
}

/** An edge or face of a periodic side by its vertices, and the one whose image it is. */
interface Image {
  link: PeriodicLink;
  image: number[];
  source: number[];
}

function imagesIn(known: ConnectedMesh): Image[] {
  const { periodic } = withAllLinks(known);
  if (periodic.length === 0) return [];
  const boundary = boundaryOf(known);
  const faces = new Cells(boundary);
  return pairFaces(boundary, periodic).flatMap(({ link, image, source, corners }) =>
    faces
      .blockOf(image)
      .shape.parts.slice(1)
      .flat()
      .map(({ vertices }) => ({
        link,
        image: vertices.map((k) => faces.nodeOf(image, k)),
        source: vertices.map((k) => faces.nodeOf(source, corners[k])),
      })),
  );
}

function withNewPairs(link: PeriodicLink, images: Image[], vertices: NewVertices): PeriodicLink {
  const pairs = new Map(
    images.filter((own) => own.link === link).map(({ image, source }) => [vertices.find(image), vertices.find(source)]),
  );
  pairs.delete(-1);
  return { ...link, pairs: Int32Array.from([...link.pairs, ...[...pairs].flat()]) };
}

/**
 * For each element of each block, the factors to split, as bits. The edges of triangles are halved, and with an edge all that are
 * parallel to it in a cell. No others are, so layers keep their heights.
 */
function factorsToHalve(mesh: Mesh, images: Image[]): Uint8Array[] {
  const table = new PartTable(mesh.nodeIds.length);
  const eachFactor = (
    visit: (edges: number[], isSimplex: boolean, block: number, element: number, factor: number) => void,
  ): void => {
    for (const block of mesh.blocks.keys())
      forEachElement(mesh, block, (shape, nodes, element) => {
        for (const [factor, edges] of edgesOfFactors(shape).entries())
          visit(
            edges.map(([a, b]) => 1 + table.addEdge(nodes[a], nodes[b])),
            shape.factors[factor] > 1,
            block,
            element,
            factor,
          );
      });
  };
  eachFactor(() => {});
  // Set 0 holds the edges that are halved.
  const sets = new DisjointSets(1 + table.count);
  eachFactor((edges, isSimplex) => {
    for (const edge of edges) sets.join(isSimplex ? 0 : edges[0], edge);
  });
  for (const { image, source } of images)
    if (image.length === 2) sets.join(1 + table.addEdge(image[0], image[1]), 1 + table.addEdge(source[0], source[1]));
  const halved = mesh.blocks.map(({ ids }) => new Uint8Array(ids.length));
  eachFactor(([edge], _, block, element, factor) => {
    if (edge && sets.find(edge) === 0) halved[block][element] |= 1 << factor;
  });
  return halved;
}

/** Numbers the centres of edges, faces and cells after the old vertices. */
class NewVertices {
  count: number;
  private readonly table: PartTable;
  private readonly ofPart = integerList();
  /** Four for each new vertex, with -1 for none. */
  private readonly parents = integerList();
  private centre = -1;

  constructor(private readonly old: number) {
    this.count = old;
    this.table = new PartTable(old);
  }

  /** Goes on to the next element. */
  enter(): void {
    this.centre = -1;
  }

  between(vertices: number[], isInside: boolean): number {
    if (vertices.length === 1) return vertices[0];
    if (isInside) {
      if (this.centre < 0) this.centre = this.add(vertices);
      return this.centre;
    }
    const part = this.table.add(vertices, 0, range(vertices.length));
    if (part === this.ofPart.length) this.ofPart.push(this.add(vertices));
    return this.ofPart.values[part];
  }

  /** -1 if the edge or face has no vertex at its centre. */
  find(vertices: number[]): number {
    return this.ofPart.values[this.table.find(vertices, 0, range(vertices.length))] ?? -1;
  }

  parentsOf = (vertex: number): number[] =>
    vertex < this.old
      ? [vertex]
      : [...this.parents.values.subarray(4 * (vertex - this.old), 4 * (vertex - this.old + 1))].filter(
          (own) => own >= 0,
        );

  private add(vertices: number[]): number {
    for (let k = 0; k < 4; k++) this.parents.push(vertices[k] ?? -1);
    return this.count++;
  }
}
