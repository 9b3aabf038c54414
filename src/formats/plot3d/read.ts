/** Reads a Plot3D grid, with the names from the neutral map file beside it. */
import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import { range } from '../../base/arrays.js';
import { CamberError } from '../../base/errors.js';
import { type Source, withInput } from '../../base/input-file.js';
import { withMeanings } from '../../mesh/meanings.js';
import type { Mesh } from '../../mesh/mesh.js';
import { neutralMapRole } from '../boundary-types.js';
import type { Fail } from '../builder.js';
import type { ReadOptions } from '../format.js';
import { assemble } from '../structured/assemble.js';
import { type GridBlock, nodesIn } from '../structured/grid.js';
import { encodingsOf } from './encodings.js';
import { arrayOf, describe, findLayouts, type Layout, sizeOfNode } from './layout.js';
import { readNeutralMap } from './neutral-map.js';
import { tangledShare } from './tangles.js';

interface Block extends GridBlock {
  /** Whether IBLANK ties any node to another block. */
  hasLinks: boolean;
}

export async function readPlot3d(source: Source, options: ReadOptions = {}): Promise<Mesh> {
  const { onNote } = options;
  const fail: Fail = (cause, remedy = 'Export the grid again.') => {
    throw new CamberError(`${source.name}: ${cause}. ${remedy}`);
  };
  const layouts = findLayouts(encodingsOf(source), fail);
  const { layout, blocks } = readUntangled(layouts);
  const rival = layouts.find((other) => other !== layout && other.byPlanes === layout.byPlanes);
  onNote?.(`The grid was read as ${describe(layout)}.${rival ? ` It could also be ${describe(rival)}.` : ''}`);
  if (blocks.some(({ hasLinks }) => hasLinks))
    onNote?.('Nodes with a negative IBLANK were read as ordinary ones. Blocks that overlap are not joined.');
  const stem = source.name.replace(/\.\w+(\.gz)?$/i, '');
  const map = ['.nmf', '.NMF', '.nmf.gz'].map((extension) => stem + extension).find((path) => existsSync(path));
  if (map) {
    await withInput(map, (names) => readNeutralMap(names, blocks));
    onNote?.(`The boundaries were named from ${basename(map)}.`);
  }
  const mesh = assemble(blocks, fail, options);
  // A patch of the map is named after its type.
  return withMeanings(mesh, ({ dimension, name }) =>
    dimension < mesh.dimension ? { role: neutralMapRole(name) } : undefined,
  );
}

/** Whole blocks and planes take the same room, so only the shapes of the cells tell which a file holds. */
function readUntangled([first, ...others]: Layout[]): { layout: Layout; blocks: Block[] } {
  const usual = { layout: first, blocks: readBlocks(first) };
  const layout = others.find(
    ({ byPlanes, sizes, realSize }) => byPlanes && sizes === first.sizes && realSize === first.realSize,
  );
  const tangled = layout ? tangledShare(usual.blocks) : 0;
  if (!layout || tangled === 0) return usual;
  const blocks = readBlocks(layout);
  return tangledShare(blocks) < tangled / 2 ? { layout, blocks } : usual;
}

function readBlocks(layout: Layout): Block[] {
  const { dimension, hasBlanks } = layout;
  let at = layout.start;
  return layout.sizes.map((size, b): Block => {
    const count = nodesIn(size);
    const coordinates = range(3).map((c) => (c < dimension ? arrayOf(layout, size, at, c) : new Float64Array(count)));
    const blanks = hasBlanks ? arrayOf(layout, size, at, dimension) : undefined;
    const hasLinks = blanks?.some((value) => value < 0) ?? false;
    at += count * sizeOfNode(layout);
    const blanked = blanks && new Uint8Array(count).map((_, node) => Number(blanks[node] === 0));
    return { name: `block${b + 1}`, group: `block${b + 1}`, size, coordinates, blanked, patches: [], hasLinks };
  });
}
