/**
 * Writes a Medit mesh. An element has one reference: the number of its group, or a new one if it has several. Their names follow the end of
 * the mesh, where other programs do not look, as `camber-reference VERSION DIMENSION REFERENCE NUMBER=NAME...`
 */

import { largest, range } from '../../base/arrays.js';
import { CamberError } from '../../base/errors.js';
import { groupsOf, type Mesh } from '../../mesh/mesh.js';
import { isSimplex, SHAPES } from '../../reference/shapes.js';
import { Chunks } from '../chunks.js';
import type { WriteOptions } from '../format.js';
import { escapeName } from '../labels.js';
import { CODES, ELEMENTS, type ElementKeyword } from './keywords.js';

/** Refusals and notes come at once, before the first chunk is asked for. */
export function writeMedit(mesh: Mesh, { onNote }: WriteOptions, isBinary: boolean): Iterable<Uint8Array> {
  const keywords = mesh.blocks.map(({ shape }) => {
    const keyword = ELEMENTS.find((own) => own.shape === shape && own.order === mesh.order);
    if (keyword || shape === 'point') return keyword;
    throw new CamberError(
      `Medit's format has no fixed node order for ${SHAPES[shape].plural} of order ${mesh.order}. Write .msh, or give --order ${mesh.order > 2 && isSimplex(SHAPES[shape]) ? 2 : 1}.`,
    );
  });
  if (mesh.periodic.length > 0)
    onNote?.("Medit's format has no periodic links, so they were left out. --periodic finds them again.");
  return new MeditWriter(mesh, isBinary).chunks(keywords);
}

class MeditWriter {
  private readonly out = new Chunks();
  /** For each entity. */
  private readonly references: number[];
  private readonly lines = new Set<string>();
  private readonly dimension: number;
  /** Version 3 has 8 bytes for a place in the file. Not every program reads it, so it is used only if need be. */
  private readonly placeBytes: number;
  private position = 0;

  constructor(
    private readonly mesh: Mesh,
    private readonly isBinary: boolean,
  ) {
    const { points, blocks, entities, groups } = mesh;
    this.dimension = mesh.dimension === 2 && points.every((value, at) => at % 3 < 2 || value === 0) ? 2 : 3;
    const bytes = blocks.reduce((total, { nodes, ids }) => total + 4 * (nodes.length + ids.length), 10 * points.length);
    this.placeBytes = bytes < 2e9 ? 4 : 8;
    const taken = new Map<string, number>();
    let highest = Math.max(0, largest(groups.map(({ id }) => id)));
    this.references = entities.map(({ dimension, id }, entity) => {
      const own = groupsOf(mesh, entity);
      const told = own.map((group) => ` ${group.id}=${escapeName(group.name)}`).join('');
      // In a mesh without groups, the entities tell its faces apart.
      if (!taken.has(told)) taken.set(told, own.length === 1 ? own[0].id : own.length > 1 ? ++highest : 0);
      const reference = groups.length === 0 ? id : (taken.get(told) as number);
      const isPlain = own.length === 1 && own[0].name === '' && dimension > 0;
      if (reference !== 0 && !isPlain) this.lines.add(`# camber-reference 1 ${dimension} ${reference}${told}\n`);
      return reference;
    });
  }

  *chunks(keywords: (ElementKeyword | undefined)[]): Generator<Uint8Array> {
    const { mesh, out, dimension, isBinary, references } = this;
    const { nodeIds, points } = mesh;
    if (isBinary) {
      for (const value of [1, this.placeBytes === 4 ? 2 : 3]) out.int32(value);
      this.position = 8;
    } else out.text('MeshVersionFormatted 2\n');
    this.open('Dimension', CODES.Dimension, dimension, 0);

    // The file numbers its vertices from 1, in the order of their own numbers. So a metric fits both files.
    const listed = Int32Array.from(range(nodeIds.length).sort((a, b) => nodeIds[a] - nodeIds[b]));
    const [numbers, marks] = [new Int32Array(listed.length), new Int32Array(listed.length)];
    for (const [place, node] of listed.entries()) numbers[node] = place + 1;
    for (const { shape, nodes, entity } of mesh.blocks)
      for (const [k, node] of shape === 'point' ? nodes.entries() : []) marks[node] = references[entity[k]];
    this.open('Vertices', CODES.Vertices, listed.length, 8 * dimension + 4);
    yield* out.each(listed, (node) => {
      for (let c = 0; c < dimension; c++) {
        if (isBinary) out.float64(points[3 * node + c]);
        else out.decimal(points[3 * node + c]);
      }
      this.integer(marks[node], true);
    });
    for (const [b, keyword] of keywords.entries()) {
      const { nodes, entity } = mesh.blocks[b];
      const width = nodes.length / entity.length;
      this.open(keyword?.name ?? 'Corners', keyword?.code ?? CODES.Corners, entity.length, keyword ? 4 * width + 4 : 4);
      yield* out.each(
        entity.map((_, k) => k),
        (k) => {
          for (let j = 0; j < width; j++)
            this.integer(numbers[nodes[k * width + (keyword?.nodes?.[j] ?? j)]], !keyword);
          if (keyword) this.integer(references[entity[k]], true);
        },
      );
    }
    if (isBinary) for (const value of [CODES.End, 0, 0].slice(0, 1 + this.placeBytes / 4)) out.int32(value);
    else out.text('\nEnd\n');
    for (const line of this.lines) out.text(line);
    yield out.take();
  }

  /** Starts a section of `count` lines, each of some bytes. */
  private open(name: string, code: number, count: number, bytes: number): void {
    const { out, placeBytes } = this;
    if (!this.isBinary) {
      out.text(`\n${name}${code === CODES.Dimension ? ' ' : '\n'}${count}\n`);
      return;
    }
    this.position += 8 + placeBytes + count * bytes;
    out.int32(code);
    if (placeBytes === 4) out.int32(this.position);
    else out.int64(this.position);
    out.int32(count);
  }

  private integer(value: number, endsLine: boolean): void {
    if (this.isBinary) this.out.int32(value);
    else this.out.decimal(value, endsLine ? 10 : 32);
  }
}
