/** The groups of a universal file. They follow the elements, may overlap, and may mix dimensions. */

import { floatList, integerList, largest } from '../../base/arrays.js';
import type { MeshBuilder, OpenBlock } from '../builder.js';
import { Numbering } from '../numbering.js';
import type { Scanner } from '../scanner.js';

const [NODE, ELEMENT] = [7, 8];

/** The numbers for each member, in each dataset of groups. */
export const GROUP_DATASETS = new Map([
  ...[2417, 2429, 2430, 2432].map((dataset): [number, number] => [dataset, 2]),
  ...[2435, 2452, 2467, 2477].map((dataset): [number, number] => [dataset, 4]),
]);

export class Groups {
  private readonly listed: { id: number; name: string; end: number }[] = [];
  /** Pairs of a kind and a number, group after group. */
  private readonly members = floatList();

  constructor(private readonly scanner: Scanner) {}

  read(width: number): void {
    const { scanner, members } = this;
    for (let id = scanner.integer(); id !== -1; id = scanner.integer()) {
      for (let k = 0; k < 6; k++) scanner.integer();
      const count = scanner.claim(scanner.integer(), 2 * width, 'members');
      scanner.line();
      let name = scanner.line();
      // A blank line is the name only if numbers come next.
      if (!name && /[^-\d]/.test(String.fromCharCode(scanner.peek()))) name = scanner.line();
      for (let k = 0; k < count * width; k++) {
        const value = scanner.integer();
        if (k % width < 2) members.push(value);
      }
      this.listed.push({ id, name, end: members.length });
    }
  }

  /**
   * Gives each element its entity, in place of the property number that it holds, and makes a point of each node in a
   * group. Returns the number of members that are neither nodes nor elements of the mesh.
   */
  assign(builder: MeshBuilder, blocks: OpenBlock[], skipped: Set<number>): number {
    const { scanner, listed } = this;
    const members = this.members.values;
    const [ids, states] = [floatList(), integerList()];
    // A state is a property number, or an earlier state and one more group.
    const steps: { before: number; group: number }[] = [];
    const known = new Map<string, number>();
    const stateAfter = (before: number, group: number): number => {
      const key = `${before} ${group}`;
      if (!known.has(key)) known.set(key, steps.push({ before, group }) - 1);
      return known.get(key) as number;
    };
    for (const block of blocks) {
      for (let k = 0; k < block.ids.length; k++) {
        ids.push(block.ids.values[k]);
        states.push(stateAfter(-1, block.entity.values[k]));
      }
    }
    const elementAt = new Numbering(ids.finish(), (cause) => scanner.fail(cause), 'element').indexOf;
    const points = builder.block({ shape: 'point', order: 1, serendipity: false });
    const pointOf = new Int32Array(builder.nodeCount).fill(-1);
    const lastId = largest(ids.finish());
    const placeOfNode = (node: number): number => {
      if (node < 0) return -1;
      if (pointOf[node] < 0) {
        pointOf[node] = states.length;
        states.push(stateAfter(-1, 0));
        points.nodes.push(node);
        points.ids.push(lastId + points.nodes.length);
        points.entity.push(0);
      }
      return pointOf[node];
    };
    let [at, others, highest] = [0, 0, Math.max(0, largest(listed.map(({ id }) => id)))];
    const taken = new Set<number>();
    for (const [index, group] of listed.entries()) {
      if (group.id < 1 || taken.has(group.id)) group.id = ++highest;
      taken.add(group.id);
      builder.namesById.set(group.id, group.name);
      for (; at < group.end; at += 2) {
        const [kind, id] = [members[at], members[at + 1]];
        if (kind !== NODE && (kind !== ELEMENT || skipped.has(id))) {
          others++;
          continue;
        }
        const place = kind === NODE ? placeOfNode(builder.findNode(id)) : elementAt(id);
        if (place < 0) {
          const member = `${kind === NODE ? 'node' : 'element'} ${id}`;
          scanner.fail(`the group "${group.name}" holds ${member}, which the file has not defined`);
        }
        const step = steps[states.values[place]];
        if (step.before < 0 || step.group !== index) states.values[place] = stateAfter(states.values[place], index);
      }
    }
    const entities = new Map<number, number>();
    const entityOf = (dimension: number, state: number): number => {
      const key = 4 * state + dimension;
      if (!entities.has(key)) {
        const groups: number[] = [];
        for (let step = steps[state]; step.before >= 0; step = steps[step.before]) groups.push(listed[step.group].id);
        entities.set(key, builder.entity(dimension, entities.size + 1, groups.reverse()));
      }
      return entities.get(key) as number;
    };
    let place = 0;
    for (const { dimension, entity } of [...blocks, points])
      for (let k = 0; k < entity.length; k++) entity.values[k] = entityOf(dimension, states.values[place++]);
    return others;
  }
}
