/** Reads a Medit mesh. Each element's reference is its entity, and also its group unless it is 0. */

import { floatList, range } from '../../base/arrays.js';
import type { Source } from '../../base/input-file.js';
import type { Listener } from '../../base/progress.js';
import { formatList } from '../../base/wording.js';
import type { Mesh } from '../../mesh/mesh.js';
import { MeshBuilder } from '../builder.js';
import { unescapeName } from '../labels.js';
import { endOf } from '../meanings.js';
import { mirrorIfMostAsk } from '../vtu/orientation.js';
import { CODES, ELEMENTS, type ElementKeyword, isUnread } from './keywords.js';
import { Sections } from './sections.js';

export function readMedit(source: Source, { onNote }: Listener = {}): Mesh {
  const sections = new Sections(source, { onNote });
  const { scanner } = sections;
  const builder = new MeshBuilder((cause, remedy) => scanner.fail(cause, remedy));
  const reader = new MeditReader(sections, builder, endOf(source));
  const required: string[] = [];
  for (const section of sections) {
    const keyword = ELEMENTS.find(({ code }) => code === section.code);
    if (section.code === CODES.Vertices) reader.readVertices();
    else if (keyword) reader.readElements(keyword, onNote);
    else if (isUnread(section))
      scanner.fail(
        'Camber reads linear cells from this format, and quadratic triangles, quadrilaterals and tetrahedra in their usual node order',
        'Export the mesh as .msh.',
      );
    else if (/^Required(Edges|Triangles)/.test(section.name)) required.push(section.name);
  }
  if (required.length > 0) onNote?.(`${source.name} also has ${formatList(required)}, which Camber does not heed.`);
  reader.addPoints();
  return builder.finish(onNote);
}

const REFERENCE_LINE = /camber-reference 1 ([0-3]) (-?\d+)((?: \d+=[\w.+%-]*)*)/g;

class MeditReader {
  /** By dimension and reference, for the files that Camber wrote: its groups, as NUMBER=NAME. */
  private readonly told: Map<string, string[]>;
  private readonly entities = new Map<number, number>();
  private readonly points = floatList();
  private readonly references = floatList();
  private lastId = 0;

  constructor(
    private readonly sections: Sections,
    private readonly builder: MeshBuilder,
    postscript: string,
  ) {
    const lines = [...postscript.matchAll(REFERENCE_LINE)];
    this.told = new Map(
      lines.map(([, dimension, reference, groups]) => [`${dimension} ${reference}`, groups.split(' ').slice(1)]),
    );
  }

  readVertices(): void {
    const { sections, builder, points } = this;
    const count = sections.count(sections.dimension + 1, 'vertices');
    builder.reserveNodes(count);
    for (let vertex = 0; vertex < count; vertex++) {
      const [x, y, z] = [sections.real(), sections.real(), sections.dimension === 3 ? sections.real() : 0];
      builder.addNode(builder.nodeCount + 1, x, y, z);
      for (const value of [x, y, z]) points.push(value);
      this.references.push(sections.integer());
    }
  }

  readElements({ shape, order, nodes: places, name }: ElementKeyword, onNote: Listener['onNote']): void {
    const { sections, builder } = this;
    const block = builder.block({ shape, order, serendipity: false });
    const numbers = new Float64Array(block.width);
    for (let left = sections.count(block.width + 1, name.toLowerCase()); left > 0; left--) {
      for (let k = 0; k < block.width; k++) numbers[places?.[k] ?? k] = sections.integer();
      builder.addElement(block, ++this.lastId, this.entityOf(block.dimension, sections.integer()), numbers);
    }
    if (block.dimension === 3 && order === 1 && mirrorIfMostAsk([block], this.points.finish()))
      onNote?.(`The ${name.toLowerCase()} were inside out, and were turned.`);
  }

  /** Other programs put the references of faces on their vertices too. So only those that Camber told of are points. */
  addPoints(): void {
    const { references, builder } = this;
    const block = builder.block({ shape: 'point', order: 1, serendipity: false });
    for (const vertex of range(this.told.size > 0 ? references.length : 0))
      if (this.told.has(`0 ${references.values[vertex]}`))
        builder.addElement(
          block,
          ++this.lastId,
          this.entityOf(0, references.values[vertex]),
          Float64Array.of(vertex + 1),
        );
  }

  private entityOf(dimension: number, reference: number): number {
    const { builder, entities } = this;
    let entity = entities.get(4 * reference + dimension);
    if (entity !== undefined) return entity;
    const groups =
      this.told.get(`${dimension} ${reference}`)?.map((group) => group.split('=')) ??
      (reference === 0 ? [] : [[`${Math.abs(reference)}`, '']]);
    // An entity's number must be positive, and no other reference is as high as this.
    entity = builder.entity(
      dimension,
      reference > 0 ? reference : 2 ** 31 - 1 + reference,
      groups.map(([id]) => Number(id)),
    );
    for (const [id, name] of groups) builder.group(dimension, Number(id)).name = unescapeName(name);
    entities.set(4 * reference + dimension, entity);
    return entity;
  }
}
