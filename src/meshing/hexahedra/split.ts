/** Splits tetrahedra into four hexahedra and prisms into three, or triangles into three quadrilaterals. */
import { groupedBy, integerList, largest, range, sharedCopy, sharedFloats } from '../../base/arrays.js';
import { CamberError } from '../../base/errors.js';
import type { Listener } from '../../base/progress.js';
import { counted, formatPoint } from '../../base/wording.js';
import { carry } from '../../fitted/carry.js';
import { type ConnectedMesh, withAllLinks } from '../../fitted/fitted.js';
import { raiseOrder } from '../../fitted/raise.js';
import type { Block, Mesh, PeriodicLink } from '../../mesh/mesh.js';
import { pointAt } from '../../numerics/dense/vector.js';
import { combinePoints } from '../../numerics/sparse/rows.js';
import type { Pool } from '../../parallel/pool.js';
import { nodeCount } from '../../reference/lattice.js';
import { SHAPES } from '../../reference/shapes.js';
import { childrenOf, cubeOf, nodesOfChild } from './children.js';
import { facesUnderHalvedLayers, factorsToHalve, forEachElement, type Image, imagesIn } from './halving.js';
import { NewVertices } from './new-vertices.js';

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
  { order, onNote }: Listener & { order: number },
  pool: Pool,
): Promise<Split<Known>> {
  refuseUnsplittable(parents.mesh);
  if (parents.skin.hanging.interfaces.length > 0)
    throw new CamberError('--hexahedra: this mesh has hanging nodes, and splitting needs a conforming one.');
  const linear = await raiseOrder(parents, 1);
  const mesh = withAllLinks(linear);
  const images = imagesIn(linear);
  const halved = factorsToHalve(mesh, images);
  const thinner = facesUnderHalvedLayers(linear, halved);
  if (thinner > 0)
    onNote?.(
      `The thin cells on ${counted(thinner, 'boundary face')} get about half their height, since their layer has ${mesh.dimension === 3 ? 'tetrahedra' : 'triangles'} in it or at its side.`,
    );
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

function withNewPairs(link: PeriodicLink, images: Image[], vertices: NewVertices): PeriodicLink {
  const pairs = new Map(
    images.filter((own) => own.link === link).map(({ image, source }) => [vertices.find(image), vertices.find(source)]),
  );
  pairs.delete(-1);
  return { ...link, pairs: Int32Array.from([...link.pairs, ...[...pairs].flat()]) };
}
