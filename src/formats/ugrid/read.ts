/**
 * Reads AFLR's UGRID: seven counts, the nodes, the triangles and quadrilaterals of the boundary, the patch of each, and
 * then tetrahedra, pyramids, prisms and hexahedra. A 2D grid has none of those, and ends with its boundary edges.
 */
import { floatList, range, sum } from '../../base/arrays.js';
import type { Source } from '../../base/input-file.js';
import type { Listener } from '../../base/progress.js';
import { formatCount, formatList } from '../../base/wording.js';
import { withMeanings } from '../../mesh/meanings.js';
import type { Mesh } from '../../mesh/mesh.js';
import type { Role } from '../../mesh/roles.js';
import { SHAPES, type ShapeName } from '../../reference/shapes.js';
import { mapbcRole } from '../boundary-types.js';
import { MeshBuilder, type OpenBlock } from '../builder.js';
import { Scanner } from '../scanner.js';
import { mirrorIfMostAsk } from '../vtu/orientation.js';
import { type Patch, patchesOf } from './mapbc.js';
import { NAME_FLAVOUR, ugridValues } from './values.js';

const SEQUENCE: ShapeName[] = ['triangle', 'quadrilateral', 'tetrahedron', 'pyramid', 'prism', 'hexahedron'];
/** Entry k is our number of the file's node k: the apex comes third. */
const PYRAMID = [1, 0, 4, 2, 3];

export async function readUgrid(source: Source, listener: Listener = {}): Promise<Mesh> {
  const { onNote } = listener;
  const scanner = new Scanner(source);
  const builder = new MeshBuilder((cause, remedy) => scanner.fail(cause, remedy));
  const values = ugridValues(scanner);
  const [nodeCount, ...counts] = range(7).map(() => values.integer());
  const references = sum(SEQUENCE.map((shape, k) => counts[k] * SHAPES[shape].vertices.length));
  const least = 3 * nodeCount * values.realBytes + (references + counts[0] + counts[1]) * values.integerBytes;
  if (Math.min(nodeCount, ...counts) < 0 || least > source.size) {
    const cause = `it announces ${formatCount(nodeCount)} nodes and ${formatCount(sum(counts))} elements`;
    scanner.fail(
      `${cause}, which its ${formatCount(source.size)} bytes cannot hold`,
      `It may be cut short. ${NAME_FLAVOUR}`,
    );
  }

  scanner.context = 'in the nodes';
  builder.reserveNodes(nodeCount);
  const points = floatList(3 * nodeCount).values;
  let isPlane = true;
  for (let node = 0; node < nodeCount; node++) {
    for (let c = 0; c < 3; c++) points[3 * node + c] = values.real();
    builder.addNode(node + 1, points[3 * node], points[3 * node + 1], points[3 * node + 2]);
    isPlane &&= points[3 * node + 2] === points[2];
  }

  const patches = new Patches(builder, await patchesOf(source.name, listener));
  const cellCount = sum(counts.slice(2));
  // Cells are numbered from 1, and faces after them.
  let id = cellCount;
  const readElement = (block: OpenBlock): void => {
    const { nodes, width, shape } = block;
    block.ids.push(++id);
    nodes.reserve(width);
    for (let k = 0; k < width; k++)
      nodes.values[nodes.length + (shape === 'pyramid' ? PYRAMID[k] : k)] = builder.node(values.integer(), id);
    nodes.length += width;
  };
  const readBlock = (shape: ShapeName, count: number): OpenBlock => {
    scanner.context = `in the ${SHAPES[shape].plural}`;
    const block = builder.block({ shape, order: 1, serendipity: false });
    for (let k = 0; k < count; k++) readElement(block);
    return block;
  };
  const faces = [0, 1].map((k) => readBlock(SEQUENCE[k], counts[k]));
  const isTwoDimensional = isPlane && cellCount === 0;
  scanner.context = 'in the patch numbers';
  for (const { ids, entity } of faces)
    for (let k = 0; k < ids.length; k++) entity.push(patches.entity(2, values.integer(), !isTwoDimensional));
  if (cellCount > 0) id = 0;
  for (let k = 2; k < SEQUENCE.length; k++) {
    if (counts[k] === 0) continue;
    const [block, entity] = [readBlock(SEQUENCE[k], counts[k]), builder.entity(3, 1, [])];
    for (let cell = 0; cell < counts[k]; cell++) block.entity.push(entity);
    if (mirrorIfMostAsk([block], points))
      onNote?.(`The ${SHAPES[block.shape].plural} were inside out, and were turned.`);
  }
  if (isTwoDimensional && values.hasMore()) {
    const block = readBlock('line', 0);
    for (let k = scanner.claim(values.integer(), 3, 'boundary edges'); k > 0; k--) {
      readElement(block);
      block.entity.push(patches.entity(1, values.integer(), true));
    }
  }
  scanner.context = '';
  if (values.hasMore()) onNote?.('What follows the elements, such as volume numbers and flags, was left out.');
  if (patches.unlisted.length > 0)
    onNote?.(`The .mapbc file does not list these patches: ${formatList(patches.unlisted)}.`);
  const mesh = builder.finish(onNote);
  return withMeanings(mesh, ({ dimension, id }) =>
    dimension < mesh.dimension ? { role: patches.roleOf(id) } : undefined,
  );
}

/** Each patch is an entity. Those of one name are one group, with the number of the first that the names list. */
class Patches {
  readonly unlisted: string[] = [];
  private readonly entities = new Map<number, number>();
  private readonly groupOfName = new Map<string, number>();

  constructor(
    private readonly builder: MeshBuilder,
    private readonly listed: Map<number, Patch> | undefined,
  ) {
    for (const [patch, { name }] of listed ?? [])
      if (name && !this.groupOfName.has(name)) this.groupOfName.set(name, patch);
  }

  /** A group whose patches differ in their roles has none. */
  roleOf(group: number): Role | undefined {
    const own = [...(this.listed ?? [])].filter(([patch, { name }]) => (this.groupOfName.get(name) ?? patch) === group);
    const [role, ...others] = new Set(own.map(([, { condition }]) => mapbcRole(condition)));
    return others.length === 0 ? role : undefined;
  }

  entity(dimension: number, patch: number, isBoundary: boolean): number {
    const { builder, listed } = this;
    const key = 4 * patch + dimension;
    let entity = this.entities.get(key);
    if (entity !== undefined) return entity;
    const name = (isBoundary && listed?.get(patch)?.name) || '';
    const group = this.groupOfName.get(name) ?? patch;
    if (isBoundary && listed && !listed.has(patch)) this.unlisted.push(String(patch));
    entity = builder.entity(dimension, patch, group > 0 ? [group] : []);
    if (group > 0) builder.group(dimension, group).name = name;
    this.entities.set(key, entity);
    return entity;
  }
}
