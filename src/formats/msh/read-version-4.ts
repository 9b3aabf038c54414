/** The entity, node and element sections of MSH 4.0 and 4.1, where elements take their groups from their entity. */
import type { Fields } from './fields.js';
import { readElementRecords, readNodeRecords } from './read-records.js';

/** The seam between two partitions is no part of the mesh. */
const PARTITION_SEAM = -1;

export class Version4 {
  /** From "dimension tag" to an entity's index. Partitions are joined again: they map to their parent. */
  private readonly entities = new Map<string, number>();

  constructor(private readonly fields: Fields) {}

  readEntities(partitioned: boolean): void {
    const { fields } = this;
    if (partitioned) {
      fields.tag();
      for (let ghosts = 2 * fields.claim(fields.tag(), 2, 'ghost entities'); ghosts > 0; ghosts--) fields.int();
    }
    const counts = [0, 1, 2, 3].map(() => fields.claim(fields.size(), 5, 'entities'));
    counts.forEach((count, dimension) => {
      for (let k = 0; k < count; k++) {
        const tag = fields.int();
        const [parentDimension, parent] = partitioned ? [fields.int(), fields.int()] : [dimension, tag];
        if (partitioned) fields.ints(fields.tag());
        fields.skipReals(dimension === 0 && fields.version >= 4.1 ? 3 : 6);
        const groups = [...new Set(fields.ints().map(Math.abs))];
        if (dimension > 0) fields.ints();
        const inherited = partitioned && groups.length === 0 ? this.entities.get(`${dimension} ${parent}`) : undefined;
        const entity =
          parentDimension > dimension
            ? PARTITION_SEAM
            : (inherited ?? fields.builder.entity(dimension, parent, groups));
        this.entities.set(`${dimension} ${tag}`, entity);
      }
    });
  }

  readNodes(): void {
    const { fields } = this;
    const { builder } = fields;
    const { blocks, total } = this.sectionHeader(4, 'nodes');
    builder.reserveNodes(total);
    for (let b = 0; b < blocks; b++) {
      const { dimension } = this.blockEntity();
      // Version 4.0 has no parameters inside a volume.
      const parameters = fields.int() && (dimension < 3 || fields.version >= 4.1) ? dimension : 0;
      const count = fields.claim(fields.size(), 4, 'nodes');
      if (parameters === 0 && readNodeRecords(fields, count)) continue;
      const tags = new Float64Array(fields.version >= 4.1 ? count : 0);
      fields.tags(tags, tags.length);
      for (let k = 0; k < count; k++) {
        fields.node(tags.length > 0 ? tags[k] : fields.int());
        fields.skipReals(parameters);
      }
    }
  }

  readElements(): void {
    const { fields } = this;
    const { blocks } = this.sectionHeader(2, 'elements');
    for (let b = 0; b < blocks; b++) {
      const { tag } = this.blockEntity();
      const block = fields.blockOfType(fields.int());
      const count = fields.claim(fields.size(), block.width + 1, 'elements');
      const entity = this.entities.get(`${block.dimension} ${tag}`) ?? fields.builder.entity(block.dimension, tag, []);
      if (entity === PARTITION_SEAM) {
        for (let k = count * (block.width + 1); k > 0; k--) fields.tag();
        continue;
      }
      block.nodes.reserve(count * block.width);
      block.ids.reserve(count);
      block.entity.reserve(count);
      for (let k = readElementRecords(fields, block, entity, count); k < count; k++)
        fields.element(block, fields.tag(), entity);
    }
  }

  private sectionHeader(values: number, what: string): { blocks: number; total: number } {
    const { fields } = this;
    const [blocks, total] = [fields.size(), fields.size()];
    if (fields.version >= 4.1) for (let k = 0; k < 2; k++) fields.size(); // the lowest and highest number
    return { blocks: fields.claim(blocks, 4, 'blocks'), total: fields.claim(total, values, what) };
  }

  private blockEntity(): { dimension: number; tag: number } {
    const { fields } = this;
    const [first, second] = [fields.int(), fields.int()];
    return fields.version >= 4.1
      ? { dimension: fields.dimension(first), tag: second }
      : { dimension: fields.dimension(second), tag: first };
  }
}
