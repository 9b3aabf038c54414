/** Which edges a split into hexahedra has to halve. */
import { boundaryOf } from '../../fitted/connect.js';
import { type ConnectedMesh, withAllLinks } from '../../fitted/fitted.js';
import { Cells, type Mesh, type PeriodicLink } from '../../mesh/mesh.js';
import { pairFaces } from '../../mesh/periodic/orbits.js';
import { isThin } from '../../mesh/thin.js';
import { PartTable } from '../../mesh/topology/part-table.js';
import { cellOfSide, faceOfSide } from '../../mesh/topology/topology.js';
import { DisjointSets } from '../../numerics/disjoint-sets.js';
import { nodeCount } from '../../reference/lattice.js';
import { SHAPES, type Shape } from '../../reference/shapes.js';
import { edgesOfFactors } from './children.js';

export function forEachElement(
  mesh: Mesh,
  block: number,
  visit: (shape: Shape, nodes: Int32Array, element: number) => void,
): void {
  const { shape, nodes, ids } = mesh.blocks[block];
  const width = nodeCount(SHAPES[shape], mesh.order);
  for (let k = 0; k < ids.length; k++) visit(SHAPES[shape], nodes.subarray(k * width, (k + 1) * width), k);
}

/** An edge or face of a periodic side by its vertices, and the one whose image it is. */
export interface Image {
  link: PeriodicLink;
  image: number[];
  source: number[];
}

export function imagesIn(known: ConnectedMesh): Image[] {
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

/**
 * For each element of each block, the factors to split, as bits. The edges of triangles are halved, and with an edge all that are
 * parallel to it in a cell. No others are, so layers keep their heights.
 */
export function factorsToHalve(mesh: Mesh, images: Image[]): Uint8Array[] {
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

/** The faces on the outside whose thin cell is halved in its height. `halved` is what `factorsToHalve` gives. */
export function facesUnderHalvedLayers({ mesh, topology, skin }: ConnectedMesh, halved: Uint8Array[]): number {
  const cells = new Cells(mesh);
  const isHalved = (side: number): boolean => {
    const [cell, { vertices }] = [cellOfSide(side), faceOfSide(cells, side)];
    const { shape, first } = cells.blockOf(cell);
    const rising = edgesOfFactors(shape).findIndex((edges) =>
      edges.some(([a, b]) => vertices.includes(a) !== vertices.includes(b)),
    );
    return (halved[cells.blockIndexOf(cell)][cell - first] & (1 << rising)) !== 0;
  };
  return (skin.sides ?? []).filter(
    (side) => topology.across[side] < 0 && isHalved(side) && isThin(cells, mesh.points, side),
  ).length;
}
