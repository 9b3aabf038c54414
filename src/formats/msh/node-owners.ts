/** MSH 4 lists nodes by entity. A node belongs to the lowest-dimensional entity that uses it, and an unused one to that of the first cell. */
import { type Buckets, bucket, bucketed } from '../../base/arrays.js';
import type { Mesh } from '../../mesh/mesh.js';

const NODES_IN_BATCH = 1 << 15;

/** The first cell's entity has most nodes. They are never listed, since writing is where a large mesh takes the most memory. */
export class NodeOwners {
  private readonly usual: number;
  /** For each node, its entity XOR the usual one. So the pages of the usual one's nodes are never touched. */
  private readonly marks: Int32Array;
  private readonly others: Buckets;

  constructor(mesh: Mesh) {
    const { blocks, nodeIds, entities } = mesh;
    const usual = blocks[0].entity[0];
    const marks = new Int32Array(nodeIds.length);
    // Blocks that have only that entity change nothing, until another has been met.
    const firstOther = blocks.findIndex(({ entity }) => entity.some((own) => own !== usual));
    for (const { nodes, entity } of firstOther < 0 ? [] : blocks.slice(firstOther)) {
      const width = nodes.length / entity.length;
      for (let k = 0, at = 0; k < entity.length; k++)
        for (let j = 0; j < width; j++) marks[nodes[at++]] = entity[k] ^ usual;
    }
    releaseImages(mesh, marks, usual);
    this.usual = usual;
    this.marks = marks;
    this.others = bucketed(entities.length, (put) => {
      for (let node = 0; node < marks.length; node++) if (marks[node] !== 0) put(marks[node] ^ usual, node);
    });
  }

  countOf(entity: number): number {
    return entity === this.usual ? this.marks.length - this.others.items.length : bucket(this.others, entity).length;
  }

  /** An entity's nodes in ascending order. Each batch may be overwritten by the next. */
  *batchesOf(entity: number): Generator<Int32Array> {
    if (entity !== this.usual) return yield bucket(this.others, entity);
    const batch = new Int32Array(NODES_IN_BATCH);
    for (let first = 0; first < this.marks.length; first += NODES_IN_BATCH) {
      const some = this.usualFrom(first, batch);
      if (some.length > 0) yield some;
    }
  }

  private usualFrom(first: number, batch: Int32Array): Int32Array {
    const { marks } = this;
    let count = 0;
    for (let node = first, end = Math.min(marks.length, first + batch.length); node < end; node++)
      if (marks[node] === 0) batch[count++] = node;
    return batch.subarray(0, count);
  }
}

/**
 * Gmsh 4.15 pairs the nodes of a periodic entity anew as it reads, each with the nearest that the source entity owns, and moves
 * it there. So a node on the rim goes to the cells if its source belongs to a neighbour.
 */
function releaseImages({ entities, periodic }: Mesh, marks: Int32Array, usual: number): void {
  const isOwned = (node: number, dimension: number, id: number): boolean => {
    const owner = entities[marks[node] ^ usual];
    return owner.dimension === dimension && owner.id === id;
  };
  for (let isSettled = false; !isSettled; ) {
    isSettled = true;
    for (const { dimension, image, source, pairs } of periodic)
      for (let k = 0; k < pairs.length; k += 2) {
        const isStray = isOwned(pairs[k], dimension, image) && !isOwned(pairs[k + 1], dimension, source);
        if (!isStray || dimension === 0 || marks[pairs[k]] === 0) continue;
        marks[pairs[k]] = 0;
        isSettled = false;
      }
  }
}
