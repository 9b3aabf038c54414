/** Reads VTK's XML unstructured grid: text, base64 or appended, plain or packed by zlib, in any number of pieces. */

import { floatList, type List } from '../../base/arrays.js';
import { CamberError } from '../../base/errors.js';
import type { Source } from '../../base/input-file.js';
import type { Listener } from '../../base/progress.js';
import { counted, formatList } from '../../base/wording.js';
import type { Mesh } from '../../mesh/mesh.js';
import { MeshBuilder, type OpenBlock } from '../builder.js';
import { cellsShareNoPoint, weld } from '../weld.js';
import { mirrorIfMostAsk, uncrossEdges } from './orientation.js';
import { arrayOf, type Outline, type Piece, XmlOutline } from './outline.js';
import { CellReader } from './read-cells.js';
import { fieldValues, type Grouping, readGrouping, readPeriodicLinks } from './read-groups.js';
import { typeOf, Values } from './values.js';

const OWN_ARRAYS = ['NodeId', 'CellId', 'Entity', 'Group', 'Quality', 'HigherOrderDegrees'];

export function readVtu(source: Source, listener: Listener = {}): Mesh {
  const grid = new GridReader(source.name, listener);
  grid.add(new XmlOutline(source));
  return grid.finish();
}

/** Makes one mesh of the pieces of one file or of several. A file need only be open while it is added. */
export class GridReader {
  private readonly builder: MeshBuilder;
  private readonly cells: CellReader;
  private readonly coordinates = floatList();
  private readonly numbers = floatList();
  private readonly dropped = new Set<string>();
  private grouping: Grouping | undefined;
  private pieceCount = 0;
  private precision = 1e-12;
  private hasPeriodicLinks = false;
  /** The only file, which stays open to the end. */
  private whole: Outline | undefined;

  constructor(
    private readonly name: string,
    private readonly listener: Listener,
    private readonly fileCount = 1,
  ) {
    this.builder = new MeshBuilder((cause, remedy = 'Export the file again.') => {
      throw new CamberError(`${name}: ${cause}. ${remedy}`);
    });
    this.cells = new CellReader(this.builder);
  }

  add(file: Outline): void {
    const { builder, cells, coordinates } = this;
    if (file.pieces.every((piece) => file.count(piece, 'NumberOfCells') === 0)) return;
    const grouping = readGrouping(file, builder, this.listener, this.grouping);
    this.grouping = grouping;
    const hasGhosts = this.fileCount > 1 || file.pieces.length > 1;
    cells.open(file);
    for (const piece of file.pieces) {
      const first = coordinates.length / 3;
      cells.read({ file, grouping, hasGhosts }, piece, first, readPoints(file, piece, coordinates, this.numbers));
      this.pieceCount++;
    }
    for (const array of file.pieces.flatMap((piece) => piece.arrays)) {
      const { section, name } = array;
      if (section === 'Points' && typeOf(array) === 'float32') this.precision = 1e-6;
      if (section.endsWith('Data') && name !== grouping.array && !OWN_ARRAYS.includes(name))
        this.dropped.add(JSON.stringify(name));
    }
    this.hasPeriodicLinks ||= fieldValues(file, 'PeriodicLinks') !== undefined;
    if (this.fileCount === 1) this.whole = file;
  }

  /** Call it with the file still open, if there is only one. */
  finish(): Mesh {
    const { builder, cells, whole, pieceCount, dropped } = this;
    const { onNote } = this.listener;
    const [points, ids, blocks] = [this.coordinates.finish(), this.numbers.finish(), [...cells.blocks]];
    for (const block of cells.wedges) mirrorIfMostAsk([block], points);
    if (whole?.isLegacy && blocks.filter((block) => uncrossEdges(block, points)).length > 0)
      onNote?.('The hexahedra list two of their edges as VTK did before version 9, and were read so.');

    // In a file of Camber's, points that coincide are meant to stay apart.
    const [, , ownNodes] = (whole && fieldValues(whole, 'CamberMesh')?.tuples(3).next().value) ?? [];
    const loose = pieceCount > 1 || (ownNodes === undefined && cellsShareNoPoint(blocks, ids.length));
    const target = loose ? weld(points, blocks, this.precision) : undefined;
    const copies = addNodes(builder, blocks, points, ids, cells.ghostPoints, target);
    if (copies > 0) {
      const owner = pieceCount > 1 ? 'piece' : 'cell';
      onNote?.(`Each ${owner} had its own points, so ${counted(copies, 'copy was', 'copies were')} merged.`);
    }
    if (whole && ownNodes === builder.nodeCount && !loose) readPeriodicLinks(whole, builder);
    else if (this.hasPeriodicLinks) onNote?.('The points have changed, so the periodic links were left out.');
    if (dropped.size > 0)
      onNote?.(`${this.name} also holds field data (${formatList([...dropped])}), which is not carried over.`);
    return builder.finish(onNote);
  }
}

/** Returns their number. */
export function readPoints(file: Outline, piece: Piece, points: List<Float64Array>, ids: List<Float64Array>): number {
  const count = file.count(piece, 'NumberOfPoints');
  if (count === 0) return 0;
  const array = arrayOf(piece, 'Points') ?? file.fail(piece.position, 'the piece has no <Points>');
  const values = new Values(file, array);
  const components = Number(array.attributes.NumberOfComponents ?? 3);
  if (components !== 2 && components !== 3) values.fail('NumberOfComponents must be 2 or 3');
  if (ids.length + count > 700e6) values.fail('more than 700 million points are announced', 'Split the mesh.');
  const numbered = arrayOf(piece, 'PointData', 'NodeId');
  const numbers = numbered && new Values(file, numbered);
  for (let point = 0; point < count; point++) {
    for (let c = 0; c < 3; c++) points.push(c < components ? values.number() : 0);
    ids.push(numbers ? numbers.integer() : ids.length + 1);
  }
  values.close();
  return count;
}

/** Leaves out merged copies, and points that only pyramids added or ghost cells used. Returns the number of copies. */
function addNodes(
  builder: MeshBuilder,
  blocks: OpenBlock[],
  points: Float64Array,
  ids: Float64Array,
  ghostPoints: Set<number>,
  target?: Int32Array,
): number {
  const used = new Uint8Array(ids.length);
  for (const { nodes } of blocks)
    for (let k = 0; k < nodes.length; k++) used[target?.[nodes.values[k]] ?? nodes.values[k]] = 1;
  const index = new Int32Array(ids.length);
  let copies = 0;
  builder.reserveNodes(ids.length);
  for (let point = 0; point < ids.length; point++) {
    index[point] = builder.nodeCount;
    if (target && target[point] !== point) copies++;
    else if (used[point] || (ids[point] !== -1 && !ghostPoints.has(point))) {
      builder.addNode(ids[point], points[3 * point], points[3 * point + 1], points[3 * point + 2]);
    }
  }
  for (const { nodes } of blocks) {
    const { values, length } = nodes;
    for (let k = 0; k < length; k++) values[k] = index[target ? target[values[k]] : values[k]];
  }
  return copies;
}
