/** Reads Fluent's mesh and case files. Each zone of cells, or of faces that are not interior, is a group. */
import { bucketed, largest, sum } from '../../base/arrays.js';
import { CamberError } from '../../base/errors.js';
import type { Source } from '../../base/input-file.js';
import type { Listener } from '../../base/progress.js';
import { counted, formatCount, formatList } from '../../base/wording.js';
import { withMeanings } from '../../mesh/meanings.js';
import type { Mesh } from '../../mesh/mesh.js';
import { faceShape, type Shape } from '../../reference/shapes.js';
import { fluentRole } from '../boundary-types.js';
import { type Fail, MeshBuilder, type OpenBlock } from '../builder.js';
import { Scanner } from '../scanner.js';
import { handedness, mirror, mirrorIfMostAsk } from '../vtu/orientation.js';
import { CellFinder } from './cells.js';
import { POLYHEDRA, Sections, type Zone } from './sections.js';

const INTERIOR = 2;

const sizeOf = ({ first, last }: Zone): number => last - first + 1;

/** Not every big-endian file says that it is. Read the other way, its faces refer to nodes that it does not have. */
export function readFluent(source: Source, listener: Listener = {}): Mesh {
  const scanner = new Scanner(source);
  try {
    return readWith(scanner, listener);
  } catch (error) {
    if (!(error instanceof CamberError) || !scanner.binary || !scanner.littleEndian) throw error;
    try {
      return readWith(Object.assign(new Scanner(source), { littleEndian: false }), listener);
    } catch {
      throw error;
    }
  }
}

function readWith(scanner: Scanner, { onNote }: Listener): Mesh {
  const { source } = scanner;
  let fail: Fail = (cause, remedy) => scanner.fail(cause, remedy);
  const builder = new MeshBuilder((cause, remedy) => fail(cause, remedy));
  const file = new Sections(scanner, builder);
  // From here on, the number of a cell or face tells the place.
  fail = (cause, remedy = 'Export the file again.') => {
    throw new CamberError(`${source.name}: ${cause}. ${remedy}`);
  };
  const { faceZones, cellZones, listedCells } = file;
  const [nodes, points] = [file.faceNodes.finish(), file.points.finish()];
  let at = 0;
  for (const { first, last } of faceZones)
    for (let face = first; face <= last; face++)
      for (let k = 0; k < 4; k++, at++) nodes[at] = nodes[at] === 0 ? -1 : builder.node(nodes[at], face);

  if (listedCells.size === 0) {
    const finder = new CellFinder();
    const blocks = addCells(file, builder, finder, fail);
    if (finder.isConsistent) mirrorIfMostAsk(blocks, points);
    else {
      onNote?.(
        'The faces do not all point to the side that the format asks for, so each cell was oriented by its shape.',
      );
      for (const block of blocks)
        for (let cell = 0; cell < block.ids.length; cell++)
          if (handedness(block, cell, points) < 0) mirror(block, cell);
    }
  }
  addFaces(file, builder);

  const names = (zones: Zone[]): string => formatList(zones.map(({ id }) => builder.namesById.get(id) ?? String(id)));
  const interior = faceZones.filter(({ type, isIntersection }) => type === INTERIOR && !isIntersection);
  if (interior.length > cellZones.length) onNote?.(`Zones of interior faces were left out: ${names(interior)}.`);
  const intersections = faceZones.filter(({ isIntersection }) => isIntersection);
  if (intersections.length > 0)
    onNote?.(
      `The case has non-conformal interfaces. Their two sides are read as separate boundaries, and the zones that Fluent made by intersecting them were left out: ${names(intersections)}.`,
    );
  if (file.hasPeriodicFaces) onNote?.('The periodic zones were read as groups, without the links between their faces.');
  const numbers = new Map(faceZones.map(({ id, type }) => [id, type]));
  return withMeanings(builder.finish(onNote), ({ dimension, id }) => ({
    role: fluentRole(file.typeWords.get(id), dimension < file.dimension ? numbers.get(id) : undefined),
  }));
}

function linearBlocks(builder: MeshBuilder): { blocks: Map<Shape, OpenBlock>; blockOf(shape: Shape): OpenBlock } {
  const blocks = new Map<Shape, OpenBlock>();
  const blockOf = (shape: Shape): OpenBlock => {
    if (!blocks.has(shape)) blocks.set(shape, builder.block({ shape: shape.name, order: 1, serendipity: false }));
    return blocks.get(shape) as OpenBlock;
  };
  return { blocks, blockOf };
}

function addCells(file: Sections, builder: MeshBuilder, finder: CellFinder, fail: Fail): OpenBlock[] {
  const [nodes, cells] = [file.faceNodes.finish(), file.faceCells.finish()];
  const zones = file.cellZones.filter((zone) => sizeOf(zone) > 0).sort((a, b) => a.first - b.first);
  const count = Math.max(0, file.declaredCells, largest(cells), zones.at(-1)?.last ?? 0);
  if (3 * count > cells.length)
    fail(`it announces ${formatCount(count)} cells, but has only ${counted(cells.length / 2, 'face')}`);
  if (zones.length === 0 && count > 0) zones.push({ id: 0, first: 1, last: count, type: 1 });
  if (sum(zones.map(sizeOf)) !== count || zones.some(({ first }, k) => first !== (zones[k - 1]?.last ?? 0) + 1))
    fail(`the cell zones do not hold each of the ${formatCount(count)} cells once`);
  // A side is twice a face, plus 1 for its second cell.
  const { start, items } = bucketed(count + 1, (put) => {
    let side = 0;
    for (const zone of file.faceZones)
      for (let k = 2 * sizeOf(zone); k > 0; k--, side++)
        if (cells[side] > 0 && !zone.isIntersection) put(cells[side], side);
  });
  const { blocks, blockOf } = linearBlocks(builder);
  for (const { id, first, last } of zones) {
    const entity = builder.entity(file.dimension, id || 1, id ? [id] : []);
    for (let cell = first; cell <= last; cell++) {
      const faces = start[cell + 1] - start[cell];
      if (faces > 2 * file.dimension)
        fail(`cell ${cell} has ${faces} faces, so the mesh is polyhedral or has hanging nodes`, POLYHEDRA);
      finder.clear();
      for (let k = start[cell]; k < start[cell + 1]; k++) finder.addFace(nodes, items[k] >> 1, (items[k] & 1) === 1);
      const shape = finder.find();
      if (shape?.dimension !== file.dimension)
        return fail(
          `the ${counted(faces, 'face')} of cell ${cell} do not close a ${file.dimension}D cell of a usual shape`,
        );
      const block = blockOf(shape);
      for (let k = 0; k < block.width; k++) block.nodes.push(finder.vertices[k]);
      block.ids.push(cell);
      block.entity.push(entity);
    }
  }
  return [...blocks.values()];
}

/** Faces are numbered after the cells, and listed as our cells list theirs. */
function addFaces(file: Sections, builder: MeshBuilder): void {
  const [nodes, cells] = [file.faceNodes.values, file.faceCells.finish()];
  const { blockOf } = linearBlocks(builder);
  let id = Math.max(0, largest(cells), sum([...file.listedCells].map(({ ids }) => ids.length)));
  let face = 0;
  for (const zone of file.faceZones) {
    const end = face + sizeOf(zone);
    const entities: number[] = [];
    for (; face < end; face++) {
      const isInterior = zone.type === INTERIOR && cells[2 * face] > 0 && cells[2 * face + 1] > 0;
      if (isInterior || zone.isIntersection) continue;
      const block = blockOf(faceShape(nodes[4 * face + 2] < 0 ? 2 : nodes[4 * face + 3] < 0 ? 3 : 4));
      const { width, dimension } = block;
      const reversed = cells[2 * face + (dimension === 2 ? 0 : 1)] > 0;
      for (let k = 0; k < width; k++) block.nodes.push(nodes[4 * face + (reversed ? width - 1 - k : k)]);
      entities[dimension] ??= builder.entity(dimension, zone.id, [zone.id]);
      block.ids.push(++id);
      block.entity.push(entities[dimension]);
    }
  }
}
