/** Sweeps a planar mesh along its normal into prisms and hexahedra of the same order. */
import { groupedBy, largest, range, sharedCopy, sharedFloats, sharedIntegers } from '../../base/arrays.js';
import { meaningOf, withMeanings } from '../../mesh/meanings.js';
import { type Block, Cells, type Entity, joinBlocks, type Mesh, type PeriodicLink } from '../../mesh/mesh.js';
import { translation } from '../../numerics/dense/rigid.js';
import { scale, type Vector } from '../../numerics/dense/vector.js';
import { lattice, mirroredNodes, nodeAt, nodeCount } from '../../reference/lattice.js';
import { SHAPES, type Shape, type ShapeName } from '../../reference/shapes.js';

export interface Sweep {
  /** Along the normal, which is +z for a mesh at constant z. A negative one goes the other way. */
  length: number;
  /** The number of equal cells along that length. */
  cells: number;
  /** Links the two ends. */
  periodic?: boolean;
}

export const SWEPT: Partial<Record<ShapeName, Shape>> = {
  point: SHAPES.line,
  line: SHAPES.quadrilateral,
  triangle: SHAPES.prism,
  quadrilateral: SHAPES.hexahedron,
};

/** Node n of the section, at level k from the lower end, is node n + k × the section's nodes. */
export function sweep(section: Mesh, normal: Vector, ends: string[], { length, cells, periodic }: Sweep): Mesh {
  const { order } = section;
  const [count, top] = [section.nodeIds.length, cells * order];
  const [points, nodeIds] = [sharedFloats(3 * count * (top + 1)), sharedFloats(count * (top + 1))];
  for (let level = 0; level <= top; level++) {
    const height = (length * (length > 0 ? level : top - level)) / top;
    for (let at = 0; at < 3 * count; at++)
      points[3 * count * level + at] = section.points[at] + height * normal[at % 3];
  }
  for (let node = 0; node < nodeIds.length; node++) nodeIds[node] = node + 1;

  // Each entity of cells has one at each end. Their ids, and those of the ends' groups, follow the section's.
  const regions = [...new Set(new Cells(section).blocks.flatMap(({ entity }) => [...new Set(entity)]))];
  const [lastEntity, lastGroup] = [section.entities, section.groups].map((own) =>
    Math.max(0, largest(own.map(({ id }) => id))),
  );
  const lids = ends.flatMap((_, end) =>
    regions.map(
      (_, k): Entity => ({
        dimension: 2,
        id: lastEntity + 1 + end * regions.length + k,
        groups: [lastGroup + 1 + end],
      }),
    ),
  );
  const lidsOn = ({ shape, nodes, ids, entity }: Block): Block[] =>
    ends.map((_, end) => {
      // The lower end faces down.
      const [width, mirrored] = [nodes.length / ids.length, mirroredNodes(SHAPES[shape], order)];
      return {
        ...{ shape, ids },
        nodes: nodes.map((node, at) => (end ? node + top * count : nodes[at - (at % width) + mirrored[at % width]])),
        entity: entity.map((own) => section.entities.length + end * regions.length + regions.indexOf(own)),
      };
    });
  const made = [
    ...section.blocks.map((block) => sweptBlock(block, order, cells, count)),
    ...section.blocks.filter(({ shape }) => SHAPES[shape].dimension === 2).flatMap(lidsOn),
  ].sort((a, b) => SHAPES[b.shape].dimension - SHAPES[a.shape].dimension);
  let lastId = 0;
  const blocks = groupedBy(made, ({ shape }) => shape)
    .map((own) => own.reduce(joinBlocks))
    .map((block) => ({ ...block, ids: sharedCopy(block.ids.map(() => ++lastId)) }));

  const sides = section.periodic.map((link) => ({
    ...link,
    dimension: link.dimension + 1,
    pairs: Int32Array.from(range(top + 1).flatMap((level) => Array.from(link.pairs, (node) => node + level * count))),
  }));
  const planar = new Cells(section);
  const endLinks = (periodic ? regions : []).map((region, k): PeriodicLink => {
    const own = new Set(
      range(planar.count).flatMap((cell) => (planar.entityOf(cell) === region ? [...planar.nodesOf(cell)] : [])),
    );
    return {
      ...{ dimension: 2, source: lids[k].id, image: lids[regions.length + k].id },
      transform: translation([0, 0, 0], scale(normal, Math.abs(length))),
      pairs: Int32Array.from([...own].flatMap((node) => [node + top * count, node])),
    };
  });
  const raised = <Part extends { dimension: number }>(part: Part): Part => ({
    ...part,
    dimension: Math.min(3, part.dimension + 1),
  });
  const groups = [
    ...section.groups.filter(({ dimension }) => dimension < 3).map(raised),
    ...ends.map((name, end) => ({ dimension: 2, id: lastGroup + 1 + end, name })),
  ];
  const entities = [...section.entities.map(raised), ...lids];
  return withMeanings(
    { dimension: 3, order, points, nodeIds, blocks, entities, groups, periodic: [...sides, ...endLinks] },
    (group) =>
      group.id > lastGroup
        ? { role: periodic ? undefined : 'end' }
        : meaningOf(section, { ...group, dimension: group.dimension - 1 }),
  );
}

/** The sweep is the last axis of each shape. */
function sweptBlock({ shape: name, nodes, ids, entity }: Block, order: number, cells: number, count: number): Block {
  const [base, shape] = [SHAPES[name], SWEPT[name] as Shape];
  const [baseWidth, places] = [nodeCount(base, order), lattice(shape, order)];
  const under = places.map((place) => nodeAt(base, order, place.with(base.dimension, 0)));
  const swept = {
    shape: shape.name,
    nodes: sharedIntegers(cells * ids.length * places.length),
    ids: sharedFloats(cells * ids.length),
    entity: sharedIntegers(cells * ids.length),
  };
  for (let cell = 0, at = 0; cell < cells; cell++) {
    swept.entity.set(entity, cell * ids.length);
    for (let element = 0; element < ids.length; element++)
      for (let k = 0; k < places.length; k++)
        swept.nodes[at++] = nodes[element * baseWidth + under[k]] + count * (cell * order + places[k][base.dimension]);
  }
  return swept;
}
