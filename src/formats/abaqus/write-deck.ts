/** Writes a deck's cards in their order, with the nodes, elements and sets of the mesh as it is now. */
import { groupedBy, integerList } from '../../base/arrays.js';
import { CamberError } from '../../base/errors.js';
import { formatList } from '../../base/wording.js';
import { type Card, type Deck, entityKey, mixed } from '../../mesh/deck.js';
import type { Group, Mesh } from '../../mesh/mesh.js';
import { pointAt } from '../../numerics/dense/vector.js';
import { SHAPES } from '../../reference/shapes.js';
import { listsElements, listsNodes, onOldNodes, WITHOUT_DECK, withNewSupports } from './conditions.js';
import { DeckNodes } from './deck-nodes.js';
import type { Dialect } from './dialect.js';
import { type Layout, layOut } from './layout.js';
import { quoted } from './lines.js';
import { ENTRIES_IN_LINE, Listing, type Run } from './listing.js';
import { inPart } from './placement.js';

function refuse(cause: string, remedy: string): never {
  throw new CamberError(`The deck cannot be carried over: ${cause}. ${remedy}, ${WITHOUT_DECK}.`);
}

export function writeDeck(mesh: Mesh, deck: Deck, dialect: Dialect): Iterable<Uint8Array> {
  if (deck.obstacle) refuse(deck.obstacle, 'Change that');
  if (dialect.options.renumber) refuse('it refers to nodes and elements by number', 'Leave out --renumber');
  return new DeckWriter(mesh, deck, dialect).chunks();
}

/** Elements of one entity that follow each other, from some place among all elements. */
interface Stretch {
  entity: number;
  place: number;
  ids: number[];
}

function elementsByEntityKey({ blocks, entities }: Mesh): Map<string, Stretch[]> {
  const stretches: Stretch[] = [];
  for (const { ids, entity } of blocks) {
    for (let k = 0; k < ids.length; k++) {
      if (entity[k] !== entity[k - 1]) stretches.push({ entity: entity[k], place: stretches.length, ids: [] });
      stretches[stretches.length - 1].ids.push(ids[k]);
    }
  }
  const keyOf = ({ entity }: Stretch): string => entityKey(entities[entity]);
  return new Map(groupedBy(stretches, keyOf).map((alike) => [keyOf(alike[0]), alike]));
}

class DeckWriter {
  private readonly listing: Listing;
  private readonly nodes: DeckNodes;
  /** For each entity, its scope, or -1 if its elements only carry groups. */
  private readonly owners: number[];
  /** Only if cells were split, turned or read as another shape, so that their numbers and faces mean other things. */
  private readonly layout: Layout | undefined;
  private readonly runs: Run[][];
  private readonly texts: string[];
  private readonly done = new Set<string>();
  /** Made when the first set or surface is listed anew. */
  private elementsByKey: Map<string, Stretch[]> | undefined;
  private groupsByName: Map<string, Group[]> | undefined;

  constructor(
    private readonly mesh: Mesh,
    private readonly deck: Deck,
    dialect: Dialect,
  ) {
    this.listing = new Listing(mesh, dialect);
    this.owners = mesh.entities.map((entity) => deck.origins[entityKey(entity)]?.scope ?? -1);
    const chosen = deck.scopes.map(() => mesh.blocks.map(() => integerList()));
    let fingerprint = 0;
    for (const [b, { shape, nodes, ids, entity }] of mesh.blocks.entries()) {
      const [width, { vertices, dimension }] = [nodes.length / ids.length, SHAPES[shape]];
      for (let k = 0; k < ids.length; k++) {
        if (this.owners[entity[k]] < 0 && dimension === mesh.dimension)
          refuse(`cell ${ids[k]} does not come from it`, 'Keep the entities of the cells');
        if (this.owners[entity[k]] < 0) continue;
        chosen[this.owners[entity[k]]][b].push(k);
        let hash = mixed(1, ids[k]);
        for (let j = 0; j < vertices.length; j++) hash = mixed(hash, mesh.nodeIds[nodes[k * width + j]]);
        fingerprint = (fingerprint + hash) | 0;
      }
    }
    this.runs = chosen.map((lists) => this.listing.runs(lists.map((list) => list.finish())));
    if (fingerprint !== deck.fingerprint) {
      this.demandNoElementNumbers();
      this.layout = layOut(mesh, undefined);
    }
    this.nodes = new DeckNodes(mesh, deck, this.listing.omitted, this.layout);
    this.texts = this.adaptConditions(dialect.options.onNote);
  }

  private isRebuiltSurface({ keyword, scope, defines = '' }: Card): boolean {
    return keyword === 'SURFACE' && this.deck.scopes[scope].surfaces.has(defines);
  }

  private demandNoElementNumbers(): void {
    const { cards, scopes, hasOtherElements } = this.deck;
    const changed = 'cells were split, turned or read as another shape';
    if (hasOtherElements) refuse(`${changed}, and it has elements that are not in the mesh`, 'Remove those');
    const lost = new Set(
      scopes.flatMap(({ elementSets }) => [...elementSets].flatMap(([key, { entities }]) => (entities ? [] : [key]))),
    );
    for (const card of cards) {
      if (card.keyword === 'ELSET' || card.keyword === 'HEADING' || this.isRebuiltSurface(card)) continue;
      const words = card.text
        .replace(/^\*\*.*|"/gm, '')
        .toUpperCase()
        .split(/[,=.\n]/);
      const set = words.find((word) => lost.has(word.trim()));
      if (set)
        refuse(
          `${changed}, and *${card.keyword} uses the set ${set.trim()}`,
          'Give it a set of its own, without INTERNAL',
        );
      if (listsElements(card))
        refuse(
          `${changed}, and *${card.keyword} names elements or faces by number`,
          'Use element sets, and surfaces of outer faces (with *DSLOAD for a pressure)',
        );
    }
  }

  private adaptConditions(onNote?: (message: string) => void): string[] {
    const { deck, nodes, layout } = this;
    const byNode = new Set<string>();
    let hasLoads = false;
    const texts = deck.cards.map((card) => {
      if (listsNodes(card)) byNode.add(`*${card.keyword}`);
      if (card.keyword === 'CLOAD' || card.keyword === 'CFLUX') {
        hasLoads = true;
        return onOldNodes(card, nodes);
      }
      if (card.keyword !== 'BOUNDARY') return card.text;
      const { text, isByNode } = withNewSupports(card, nodes);
      if (isByNode && layout) byNode.add('*BOUNDARY');
      return text;
    });
    for (const { nodeSets } of deck.scopes) for (const set of nodeSets.values()) nodes.gained(set);
    if (layout) onNote?.("The cells are no longer the deck's own, so its element sets and surfaces were listed anew.");
    if (!nodes.hasNew) return texts;
    if (hasLoads)
      onNote?.(
        'Concentrated loads stay on their old nodes, with the same total. If they stand for a pressure, use *DSLOAD.',
      );
    if (byNode.size > 0)
      onNote?.(
        `What is given node by node does not reach the new nodes: ${formatList([...byNode])}. Extend it, or use node sets.`,
      );
    if (nodes.doubtful.size > 0)
      onNote?.(
        `These node sets gained new nodes only on the outer faces that they cover, if any: ${formatList([...nodes.doubtful])}. Check them.`,
      );
    return texts;
  }

  private isFirst(...key: (string | number)[]): boolean {
    return this.done.size < this.done.add(key.join(' ')).size;
  }

  /** A scope's nodes, its elements and each of its sets are listed whole, where they first come. */
  *chunks(): Generator<Uint8Array> {
    const { listing, nodes, layout, deck } = this;
    const { out } = listing;
    for (const [k, card] of deck.cards.entries()) {
      const { keyword, scope, defines, numbers } = card;
      const { elementOffset, elementSets } = deck.scopes[scope];
      if (keyword === 'NODE' && this.isFirst(keyword, scope)) yield* this.nodeLines(scope, defines);
      if (numbers && this.isFirst(keyword, scope))
        yield* listing.elements(this.runs[scope], nodes.numbers, layout ? 0 : elementOffset, ENTRIES_IN_LINE);
      if (!defines) out.text(this.texts[k]);
      else if (keyword === 'NODE' || keyword === 'NSET') yield* this.nodeSet(scope, defines);
      else if (layout && keyword !== 'SURFACE') yield* this.elementSet(scope, defines);
      else if (layout && this.isRebuiltSurface(card)) yield* this.surface(scope, defines, layout);
      else if (numbers)
        yield* listing.set(`*ELSET, ELSET=${quoted(elementSets.get(defines)?.name ?? defines)}`, numbers);
      else out.text(this.texts[k]);
      if (out.full) yield out.take();
    }
    yield out.take();
  }

  private *nodeLines(scope: number, key = ''): Generator<Uint8Array> {
    const { listing, nodes, mesh } = this;
    const set = this.deck.scopes[scope].nodeSets.get(key);
    const namesSet = set?.isWhole && this.isFirst('NSET', scope, key);
    listing.out.text(namesSet ? `*NODE, NSET=${quoted(set.name)}\n` : '*NODE\n');
    for (let node = 0; node < nodes.numbers.length; node++) {
      if (nodes.scopeOf[node] !== scope || listing.omitted[node]) continue;
      listing.node(nodes.numbers[node], inPart(pointAt(mesh.points, node), this.deck.scopes[scope].placement));
      if (listing.out.full) yield listing.out.take();
    }
  }

  private instanceParameter(owner: number, scope: number): string {
    return owner === scope ? '' : `, INSTANCE=${quoted(this.deck.scopes[owner].name)}`;
  }

  private *nodeSet(scope: number, key: string): Generator<Uint8Array> {
    const { nodes } = this;
    const set = this.deck.scopes[scope].nodeSets.get(key);
    if (!set || !this.isFirst('NSET', scope, key)) return;
    const heading = `*NSET, NSET=${quoted(set.name)}${set.isUnsorted ? ', UNSORTED' : ''}`;
    const parts = groupedBy([...nodes.kept(set), ...nodes.gained(set)], (node) => nodes.scopeOf[node]);
    if (parts.length === 0) this.listing.out.text(`${heading}\n`);
    for (const part of parts) {
      const numbers = Float64Array.from(part, (node) => nodes.numbers[node]);
      yield* this.listing.set(heading + this.instanceParameter(nodes.scopeOf[part[0]], scope), numbers);
    }
  }

  private *elementSet(scope: number, key: string): Generator<Uint8Array> {
    const { mesh, deck, owners } = this;
    const set = deck.scopes[scope].elementSets.get(key);
    if (!set?.entities || !this.isFirst('ELSET', scope, key)) return;
    this.elementsByKey ??= elementsByEntityKey(mesh);
    const members = [...new Set(set.entities)]
      .flatMap((own) => this.elementsByKey?.get(own) ?? [])
      .sort((a, b) => a.place - b.place);
    const heading = `*ELSET, ELSET=${quoted(set.name)}`;
    if (set.entities.length === 0) yield* this.listing.set(heading, new Float64Array());
    const parts = groupedBy(members, ({ entity }) => owners[entity]);
    for (const part of parts.sort(([a], [b]) => owners[a.entity] - owners[b.entity]))
      yield* this.listing.set(
        heading + this.instanceParameter(owners[part[0].entity], scope),
        Float64Array.from(part.flatMap(({ ids }) => ids)),
      );
  }

  private *surface(scope: number, key: string, layout: Layout): Generator<Uint8Array> {
    const { deck, owners } = this;
    const surface = deck.scopes[scope].surfaces.get(key);
    if (!surface || !this.isFirst('SURFACE', scope, key)) return;
    this.groupsByName ??= new Map(
      groupedBy(this.mesh.groups, ({ name }) => name.toUpperCase()).map((alike) => [
        alike[0].name.toUpperCase(),
        alike,
      ]),
    );
    const named = this.groupsByName.get(surface.group.toUpperCase()) ?? [];
    const sides = named.flatMap((group) => [...(layout.groups.get(group)?.sides ?? [])]);
    yield* this.listing.surface(quoted(surface.name), Int32Array.from(sides), (entity) =>
      owners[entity] === scope ? '' : `${quoted(deck.scopes[owners[entity]].name)}.`,
    );
  }
}
