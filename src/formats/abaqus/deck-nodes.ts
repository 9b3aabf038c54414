/** Ties a deck's node numbers and node sets to the nodes that the mesh has now. */

import { largest } from '../../base/arrays.js';
import { CamberError } from '../../base/errors.js';
import { type Deck, entityKey, type NodeSet } from '../../mesh/deck.js';
import type { Mesh } from '../../mesh/mesh.js';
import { Numbering } from '../numbering.js';
import type { Layout } from './layout.js';
import { quoted } from './lines.js';
import { NodeSetGrowth } from './node-sets.js';

export class DeckNodes {
  /** Each node's scope, and its number there. A new node keeps the mesh's number, which is above all the file's. */
  readonly scopeOf: Int32Array;
  readonly numbers: Float64Array;
  readonly hasNew: boolean;
  /** The sets that may lack some new nodes after the cells were split. */
  readonly doubtful = new Set<string>();
  private readonly lastOld: number;
  private readonly find: (id: number) => number;
  private readonly gains = new Map<NodeSet, number[]>();
  private growth: NodeSetGrowth | undefined;

  /** `layout` is given if the elements are no longer the file's. */
  constructor(
    private readonly mesh: Mesh,
    private readonly deck: Deck,
    private readonly omitted: Uint8Array,
    private readonly layout?: Layout,
  ) {
    const { scopes, origins } = deck;
    this.lastOld = largest(scopes.map(({ lastNode }) => lastNode));
    this.scopeOf = Int32Array.from(mesh.nodeIds, (id) =>
      scopes.findIndex(({ nodeOffset, lastNode }) => id > nodeOffset && id <= lastNode),
    );
    this.numbers = mesh.nodeIds.map((id, node) => id - (scopes[this.scopeOf[node]]?.nodeOffset ?? 0));
    const owners = mesh.entities.map((entity) => origins[entityKey(entity)]?.scope ?? -1);
    for (const { nodes, entity } of mesh.blocks) {
      const width = nodes.length / entity.length;
      for (let at = 0; at < nodes.length; at++)
        if (this.scopeOf[nodes[at]] < 0) this.scopeOf[nodes[at]] = owners[entity[Math.floor(at / width)]];
    }
    this.hasNew = mesh.nodeIds.some((_, node) => this.isNew(node));
    this.find = new Numbering(mesh.nodeIds, (cause) => {
      throw new CamberError(`The mesh cannot be written: ${cause}. Give each node its own number.`);
    }).indexOf;
  }

  /** How a card of this scope names the node. */
  label(node: number, scope: number): string {
    const owner = this.scopeOf[node];
    return `${owner === scope ? '' : `${quoted(this.deck.scopes[owner].name)}.`}${this.numbers[node]}`;
  }

  /** What a word in a card means: a set, a node, -1 for a node that is not written, or nothing known. */
  resolve(word: string, scope: number): NodeSet | number | undefined {
    const { scopes } = this.deck;
    const key = word.replaceAll('"', '').trim().toUpperCase();
    const named = scopes.find(({ name }) => name && key.startsWith(`${name.toUpperCase()}.`));
    const rest = named ? key.slice(named.name.length + 1) : key;
    // CalculiX takes a lone instance's names without the prefix.
    const owners = named ? [named] : [scopes[scope], ...scopes];
    if (!/^\d+$/.test(rest)) return owners.find(({ nodeSets }) => nodeSets.has(rest))?.nodeSets.get(rest);
    const owner = owners.find(({ nodeOffset, lastNode }) => nodeOffset + Number(rest) <= lastNode);
    return owner && this.written(owner.nodeOffset + Number(rest));
  }

  /** The set's own nodes, as far as they are written. */
  kept(set: NodeSet): number[] {
    return Array.from(set.nodes, (id) => this.written(id)).filter((node) => node >= 0);
  }

  gained(set: NodeSet): number[] {
    const gain = this.gains.get(set) ?? this.gainOf(set);
    this.gains.set(set, gain);
    return gain;
  }

  /** The new nodes among these. */
  between(nodes: number[]): number[] {
    if (!this.hasNew || this.layout) return [];
    this.growth ??= new NodeSetGrowth(this.mesh);
    return [...this.growth.among(nodes)].filter((node) => this.isNew(node));
  }

  private gainOf(set: NodeSet): number[] {
    const kept = this.kept(set);
    if (set.isWhole) {
      const scope = this.scopeOf[kept[0]];
      return [...this.scopeOf.keys()].filter((node) => this.scopeOf[node] === scope && this.isNew(node));
    }
    if (!this.layout) return this.between(kept);
    const onFaces = new Set(
      [...this.layout.groups].flatMap(([{ name, dimension }, { nodes }]) =>
        dimension > 0 && name.toUpperCase() === set.group.toUpperCase() ? [...nodes] : [],
      ),
    );
    if (kept.length > 1 && kept.some((node) => !onFaces.has(node))) this.doubtful.add(set.name);
    return [...onFaces].filter((node) => this.isNew(node));
  }

  private isNew(node: number): boolean {
    return this.mesh.nodeIds[node] > this.lastOld && !this.omitted[node];
  }

  private written(id: number): number {
    const node = this.find(id);
    return node >= 0 && !this.omitted[node] ? node : -1;
  }
}
