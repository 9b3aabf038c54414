/** The node and element sections of MSH 1 and 2, where each element names its own group and entity. */
import type { OpenBlock } from '../builder.js';
import type { Fields } from './fields.js';

export function readNodes2(fields: Fields, parametric: boolean): void {
  const count = fields.claim(textCount(fields), 4, 'nodes');
  fields.builder.reserveNodes(count);
  for (let k = 0; k < count; k++) {
    fields.node(fields.int());
    // In version 1, Gmsh appends parameters without announcing them.
    if (fields.version === 1) fields.scanner.line();
    if (!parametric) continue;
    const dimension = fields.dimension();
    fields.int();
    fields.skipReals(dimension % 3);
  }
}

export function readElements2(fields: Fields): void {
  const { builder, scanner } = fields;
  let last = { dimension: -1, group: 0, id: 0, entity: 0 };
  const add = (block: OpenBlock, element: number, group: number, id: number): void => {
    const { dimension } = block;
    if (dimension !== last.dimension || group !== last.group || id !== last.id) {
      last = { dimension, group, id, entity: builder.entity(dimension, id, group ? [Math.abs(group)] : []) };
    }
    fields.element(block, element, last.entity);
  };
  const addTagged = (block: OpenBlock, element: number, tags: number): void => {
    const group = tags > 0 ? fields.int() : 0;
    const id = tags > 1 ? fields.int() : group;
    for (let k = 2; k < tags; k++) fields.int(); // partitions
    add(block, element, group, id);
  };

  const head = new Float64Array(3);
  for (let left = fields.claim(textCount(fields), 2, 'elements'); left > 0; ) {
    if (fields.binary) {
      const block = fields.blockOfType(fields.int());
      const count = fields.claim(fields.int(), block.width, 'elements');
      const tags = fields.int();
      for (let k = 0; k < count; k++) addTagged(block, fields.int(), tags);
      left -= count;
      continue;
    }
    scanner.integers(head, 3);
    const element = head[0];
    const block = fields.blockOfType(head[1]);
    if (fields.version >= 2 && head[2] === 2) {
      scanner.integers(head, 2);
      add(block, element, head[0], head[1]);
    } else if (fields.version >= 2) addTagged(block, element, head[2]);
    else {
      const [group, id, width] = [head[2], fields.int(), fields.int()];
      if (width !== block.width)
        scanner.fail(`element ${element} has ${width} nodes, where its type has ${block.width}`);
      add(block, element, group, id);
    }
    left--;
  }
  const dimensions = builder.entities.map((entity) => entity.dimension);
  if (new Set(dimensions).size < dimensions.length) builder.mergeRepeats();
}

/** These counts are a line of text even in a binary file. */
function textCount({ scanner, binary }: Fields): number {
  const count = scanner.integer();
  if (binary) scanner.line();
  return count;
}
