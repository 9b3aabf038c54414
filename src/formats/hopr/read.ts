/** Reads HOPR's curved mesh format. Each cell has its own run of rows in SideInfo, NodeCoords and GlobalNodeIDs. */
import { integerList } from '../../base/arrays.js';
import type { Source } from '../../base/input-file.js';
import { memo } from '../../base/memo.js';
import { isWhole } from '../../base/options.js';
import type { Listener } from '../../base/progress.js';
import { counted } from '../../base/wording.js';
import type { Mesh, PeriodicLink } from '../../mesh/mesh.js';
import { translation } from '../../numerics/dense/rigid.js';
import { distance, pointAt, subtract } from '../../numerics/dense/vector.js';
import { partNodes } from '../../reference/lattice.js';
import type { Shape } from '../../reference/shapes.js';
import { type Fail, MeshBuilder } from '../builder.js';
import { withMeaningsIn } from '../meanings.js';
import { PERIODIC, typesRead } from './boundary-types.js';
import { type Datasets, failIn, withDatasets } from './datasets.js';
import { localSides, nodeOrder, shapeOfType, vertexAcross } from './element-types.js';

interface Tables {
  order: number;
  cellCount: number;
  /** Type, zone, the range of sides, the range of nodes, and in some files more. */
  elements: Float64Array;
  /** Type, global number, neighbour, 10 × its local side + flip, boundary condition. */
  sides: Float64Array;
  coordinates: Float64Array;
  nodeIds: Float64Array;
  names: string[];
  types: Float64Array;
  meanings: string;
}

/** Copies of a node, or the shifts between periodic vertices, agree within this fraction of their cell or period. */
const AGREEMENT = 1e-4;

export async function readHopr(source: Source, { onNote }: Listener = {}): Promise<Mesh> {
  const fail = failIn(source);
  const tables = await withDatasets(source, (file) => readTables(file, fail));
  const builder = new MeshBuilder(fail);
  const nodes = addNodes(builder, tables, fail);
  for (const [row, name] of tables.names.entries()) {
    const group = builder.group(2, row + 1);
    group.name = name;
    typesRead.set(group, [...tables.types.subarray(4 * row, 4 * row + 4)]);
  }
  const cells = new CellRows(tables, nodes, fail);
  addCells(builder, cells);
  addBoundaries(builder, cells, onNote);
  return withMeaningsIn(builder.finish(onNote), tables.meanings);
}

function readTables(file: Datasets, fail: Fail): Tables {
  const [cellCount, columns] =
    file.shape('ElemInfo') ??
    fail('this HDF5 file has no ElemInfo, so it is not a HOPR mesh', "Give the mesh's file, usually NAME_mesh.h5.");
  if (!(columns >= 6)) fail('ElemInfo has fewer than 6 columns');
  const order = Number(file.attribute('Ngeo'));
  if (!isWhole(order, 1, 10)) fail(`Ngeo is ${order}, and Camber reads orders 1 to 10`);
  const table = (name: string, width: number, rows?: number): Float64Array => {
    const values = file.numbers(name);
    const count = rows ?? file.shape(name)?.[0] ?? 0;
    if (values.length !== count * width) fail(`${name} is not a table of ${count} by ${width}`);
    return values;
  };
  const [nodeIds, names] = [table('GlobalNodeIDs', 1), file.strings('BCNames')];
  return {
    ...{ order, cellCount, nodeIds, names },
    elements: table('ElemInfo', columns),
    sides: table('SideInfo', 5),
    coordinates: table('NodeCoords', 3, nodeIds.length),
    types: table('BCType', 4, names.length),
    meanings: file.attribute('CamberGroups'),
  };
}

interface Nodes {
  /** For each row of NodeCoords, its node, and the first row with that node. */
  index: Int32Array;
  firstRow: Int32Array;
}

function addNodes(builder: MeshBuilder, { nodeIds, coordinates }: Tables, fail: Fail): Nodes {
  const rowOfId = new Int32Array(nodeIds.length + 1).fill(-1);
  const firstRow = new Int32Array(nodeIds.length);
  for (let row = 0; row < nodeIds.length; row++) {
    const id = nodeIds[row];
    if (!isWhole(id, 1, nodeIds.length))
      fail(`row ${row + 1} of GlobalNodeIDs is ${id}, which is not from 1 to ${nodeIds.length}`);
    if (rowOfId[id] < 0) rowOfId[id] = row;
    firstRow[row] = rowOfId[id];
  }
  const index = new Int32Array(nodeIds.length);
  rowOfId.forEach((row, id) => {
    if (row < 0) return;
    index[row] = builder.nodeCount;
    builder.addNode(id, coordinates[3 * row], coordinates[3 * row + 1], coordinates[3 * row + 2]);
  });
  return { index: firstRow.map((row) => index[row]), firstRow };
}

/** For each side, where its nodes stand among those of the cell in the file. */
const sideRows = memo((shape: Shape, order: number): Int32Array[] =>
  localSides(shape).map((side) => partNodes(shape, order, side).map((node) => nodeOrder(shape, order).indexOf(node))),
);

class CellRows {
  constructor(
    readonly tables: Tables,
    readonly nodes: Nodes,
    readonly fail: Fail,
  ) {}

  info(cell: number, column: number): number {
    const { elements, cellCount } = this.tables;
    return elements[(elements.length / cellCount) * cell + column];
  }

  shape(cell: number): Shape {
    const type = this.info(cell, 0);
    return shapeOfType(type) ?? this.fail(`element ${cell + 1} in ElemInfo has the unknown type ${type}`);
  }

  /** The rows of NodeCoords on a side. */
  onSide(cell: number, local: number): Int32Array {
    const first = this.info(cell, 4);
    return sideRows(this.shape(cell), this.tables.order)[local].map((row) => first + row);
  }
}

function addCells(builder: MeshBuilder, cells: CellRows): void {
  const { order, cellCount, coordinates, nodeIds } = cells.tables;
  const { index, firstRow } = cells.nodes;
  const gap = (a: number, b: number): number => distance(pointAt(coordinates, a), pointAt(coordinates, b));
  let first = 0;
  for (let cell = 0; cell < cellCount; cell++) {
    const shape = cells.shape(cell);
    const places = nodeOrder(shape, order);
    const last = first + places.length;
    if (cells.info(cell, 4) !== first || cells.info(cell, 5) !== last || last > index.length)
      cells.fail(`element ${cell + 1} in ElemInfo does not have the next ${places.length} rows of NodeCoords`);
    const block = builder.block({ shape: shape.name, order, serendipity: false });
    const start = block.nodes.length;
    for (let row = first; row < last; row++) block.nodes.push(0);
    const allowed = AGREEMENT * Math.max(gap(first, last - 1), gap(first, first + order));
    for (let row = first; row < last; row++) {
      if (firstRow[row] !== row && !(gap(row, firstRow[row]) <= allowed))
        cells.fail(
          `rows ${firstRow[row] + 1} and ${row + 1} of NodeCoords are both node ${nodeIds[row]}, but lie apart`,
        );
      block.nodes.values[start + places[row - first]] = index[row];
    }
    const zone = cells.info(cell, 1);
    if (!Number.isInteger(zone)) cells.fail(`element ${cell + 1} in ElemInfo has the zone ${zone}`);
    block.ids.push(cell + 1);
    block.entity.push(builder.entity(3, Math.max(1, zone), zone > 0 ? [zone] : []));
    first = last;
  }
  if (first < index.length) cells.fail('NodeCoords has rows that belong to no element of ElemInfo');
}

function addBoundaries(builder: MeshBuilder, cells: CellRows, onNote: Listener['onNote']): void {
  const { order, cellCount, sides, names, types } = cells.tables;
  /** The row of SideInfo for each side of each cell. */
  const rows = new Int32Array(6 * cellCount).fill(-1);
  const periodic = integerList();
  const inner = new Map<number, number>();
  let [row, id, mortars, unlinked] = [0, cellCount, 0, 0];
  for (let cell = 0; cell < cellCount; cell++) {
    const misfit = (): never => cells.fail(`the rows of SideInfo for element ${cell + 1} are not those of its sides`);
    if (cells.info(cell, 2) !== row) misfit();
    for (const [local, { shape, vertices }] of localSides(cells.shape(cell)).entries()) {
      const [type, number, neighbour, , condition] = sides.subarray(5 * row, 5 * row + 5);
      if (Math.abs(type) % 10 !== vertices.length) misfit();
      if (!isWhole(condition, 0, names.length))
        cells.fail(`row ${row + 1} of SideInfo has the boundary condition ${condition}, which BCNames does not list`);
      rows[6 * cell + local] = row;
      // A large mortar side is followed by a row for each small side: four for type 1, and otherwise two.
      row += neighbour >= 0 ? 1 : neighbour === -1 ? 5 : 3;
      if (neighbour < 0) mortars++;
      if (condition === 0) continue;
      const isMortar = neighbour < 0 || type < 0;
      if (types[4 * condition - 4] === PERIODIC) {
        if (isMortar || neighbour === 0) unlinked++;
        else periodic.push(6 * cell + local);
      } else if (neighbour > 0) {
        // Two sides that meet are one face, unless their conditions differ.
        if (inner.get(-number) === condition) continue;
        inner.set(number, condition);
      }
      const block = builder.block({ shape: shape.name, order, serendipity: false });
      for (const at of cells.onSide(cell, local)) block.nodes.push(cells.nodes.index[at]);
      block.ids.push(++id);
      block.entity.push(builder.entity(2, condition, [condition]));
    }
    if (cells.info(cell, 3) !== row) misfit();
  }
  builder.periodic.push(...linksOf(cells, periodic.finish(), rows));
  if (mortars > 0) onNote?.(`The file has ${counted(mortars, 'mortar interface')}, read as faces with hanging nodes.`);
  if (unlinked > 0) onNote?.(`Left unlinked, having no one image: ${counted(unlinked, 'periodic side')}.`);
}

/** One link for each pair of conditions. Its source is the one with the higher periodic index. */
function linksOf(cells: CellRows, periodic: Int32Array, rows: Int32Array): PeriodicLink[] {
  const { sides, types, coordinates } = cells.tables;
  const found = new Map<string, { source: number; image: number; pairs: Map<number, number> }>();
  const { index, firstRow } = cells.nodes;
  for (const side of periodic) {
    const [cell, local] = [Math.floor(side / 6), side % 6];
    const [type, , neighbour, code, source] = sides.subarray(5 * rows[side], 5 * rows[side] + 5);
    const [otherLocal, flip, count] = [Math.floor(code / 10) - 1, code % 10, type % 10];
    const other = 6 * (neighbour - 1) + otherLocal;
    const [otherType, , back, , image] = sides.subarray(5 * rows[other], 5 * rows[other] + 5);
    const isSound = isWhole(neighbour, 1, cells.tables.cellCount) && isWhole(otherLocal, 0, 5) && rows[other] >= 0;
    if (!isSound || !isWhole(flip, 1, count) || back !== cell + 1 || otherType % 10 !== count || image === 0)
      cells.fail(`row ${rows[side] + 1} of SideInfo is periodic, but the side that it names does not lead back to it`);
    if ((types[4 * source - 1] - types[4 * image - 1] || image - source || other - side) < 0) continue;
    const link = found.get(`${source} ${image}`) ?? { source, image, pairs: new Map<number, number>() };
    found.set(`${source} ${image}`, link);
    const [own, theirs] = [cells.onSide(cell, local), cells.onSide(neighbour - 1, otherLocal)];
    for (let k = 0; k < count; k++) link.pairs.set(firstRow[theirs[vertexAcross(k, flip, count)]], firstRow[own[k]]);
  }
  return [...found.values()].map(({ source, image, pairs }) => {
    const ends = [...pairs].map((pair) => pair.map((row) => pointAt(coordinates, row)));
    const [to, from] = ends[0];
    const allowed = AGREEMENT * distance(from, to);
    const isShift = ends.every(([a, b]) => distance(subtract(a, b), subtract(to, from)) <= allowed);
    const nodes = Int32Array.from([...pairs].flat(), (row) => index[row]);
    return { dimension: 2, image, source, transform: isShift ? translation(from, to) : [], pairs: nodes };
  });
}
