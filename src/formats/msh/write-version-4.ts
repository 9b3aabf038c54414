import { bucket, placesByValue, range, sum } from '../../base/arrays.js';
import { boundingBox } from '../../mesh/measure.js';
import type { Entity, Mesh } from '../../mesh/mesh.js';
import { pointAt } from '../../numerics/dense/vector.js';
import { typeOfShape } from './element-types.js';
import { NodeOwners } from './node-owners.js';
import { entityTags, Output } from './output.js';
import { elementRecords, extremesOf, fitsRecords, numberRecords, pointRecords, runsOn } from './write-records.js';

export function* writeMsh4(mesh: Mesh, binary: boolean, serendipity = false): Generator<Uint8Array> {
  const { nodeIds, points } = mesh;
  const tags = entityTags(mesh);
  const entities = mesh.entities
    .map((entity, index) => ({ ...entity, id: tags[index], index }))
    .filter((entity) => entity.id > 0)
    .sort((a, b) => a.dimension - b.dimension || a.id - b.id);
  const owned = new NodeOwners(mesh);
  const ids = mesh.blocks.map((block) => block.ids);
  const { lowest: lowestNode, highest: highestNode } = extremesOf([nodeIds]);
  const { lowest: lowestElement, highest: highestElement } = extremesOf(ids);
  const inBulk = binary && fitsRecords(Math.max(highestNode, highestElement));
  const out = new Output(binary);
  out.preamble('4.1', mesh);
  writeEntities(out, mesh, entities, owned);

  out.text('$Nodes\n');
  // PyFR stops at an empty block.
  const owners = entities.filter(({ index }) => owned.countOf(index) > 0);
  out.header([], [owners.length, nodeIds.length, lowestNode, highestNode]);
  const writeNumber = (node: number): void => {
    out.size(nodeIds[node]);
    out.endRecord();
  };
  for (const { dimension, id, index } of owners) {
    out.header([dimension, id, 0], [owned.countOf(index)]);
    if (inBulk) yield out.take();
    for (const nodes of owned.batchesOf(index))
      yield* inBulk ? numberRecords(nodeIds, nodes) : out.each(nodes, writeNumber);
    for (const nodes of owned.batchesOf(index))
      yield* inBulk ? pointRecords(points, nodes) : out.each(nodes, (node) => out.point(points, node));
  }
  out.close('Nodes');

  const members = mesh.blocks.map(({ entity }) => placesByValue(entity, tags.length));
  const pieces = entities
    .flatMap((entity) => mesh.blocks.map((block, b) => ({ entity, block, elements: bucket(members[b], entity.index) })))
    .filter((piece) => piece.elements.length > 0);
  const numbers = inBulk && !runsOn(nodeIds) ? new Int32Array(nodeIds) : lowestNode | 0;
  out.text('$Elements\n');
  out.header([], [pieces.length, sum(ids.map((own) => own.length)), lowestElement, highestElement]);
  for (const { entity, block, elements } of pieces) {
    const { nodes } = block;
    const width = nodes.length / block.ids.length;
    out.header([entity.dimension, entity.id, typeOfShape(block.shape, mesh.order, serendipity)], [elements.length]);
    if (inBulk) {
      yield out.take();
      yield* elementRecords(numbers, block, elements);
      continue;
    }
    yield* out.each(elements, (k) => {
      out.size(block.ids[k]);
      for (let at = k * width; at < (k + 1) * width; at++) out.size(nodeIds[nodes[at]]);
      out.endRecord();
    });
  }
  out.close('Elements');
  out.periodic(mesh, 4);
  yield out.take();
}

function writeEntities(out: Output, mesh: Mesh, used: (Entity & { index: number })[], owned: NodeOwners): void {
  // A periodic link may name entities that have no elements, and Gmsh wants them declared.
  const entities = [...used];
  const known = new Set(used.map(({ dimension, id }) => `${dimension} ${id}`));
  for (const { dimension, image, source } of mesh.periodic) {
    for (const id of [image, source]) {
      if (!known.has(`${dimension} ${id}`)) entities.push({ dimension, id, groups: [], index: -1 });
      known.add(`${dimension} ${id}`);
    }
  }
  const byDimension = range(4).map((dimension) => entities.filter((entity) => entity.dimension === dimension));
  const { low, high } = boundingBox(mesh.points);
  out.text('$Entities\n');
  out.header(
    [],
    byDimension.map((list) => list.length),
  );
  for (const { dimension, id, groups, index } of byDimension.flat()) {
    const node = index < 0 || dimension > 0 ? undefined : owned.batchesOf(index).next().value?.[0];
    out.int(id);
    for (const value of dimension > 0 ? [...low, ...high] : node === undefined ? low : pointAt(mesh.points, node))
      out.real(value);
    out.size(groups.length);
    out.header(groups, dimension > 0 ? [0] : []);
  }
  out.close('Entities');
}
