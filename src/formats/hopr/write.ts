/** Writes HOPR's curved mesh format, without the tables of edges and vertices that only finite element solvers use. */

import { sum } from '../../base/arrays.js';
import { CamberError } from '../../base/errors.js';
import type { Listener } from '../../base/progress.js';
import { counted, formatList } from '../../base/wording.js';
import { Cells, groupLabel, type Mesh } from '../../mesh/mesh.js';
import { orient } from '../../mesh/topology/orientation.js';
import { cellOfSide, SIDES } from '../../mesh/topology/topology.js';
import { add, distance, pointAt } from '../../numerics/dense/vector.js';
import { writeHdf5 } from '../cgns/hdf5.js';
import { typesRead } from './boundary-types.js';
import { alongCurve } from './cell-order.js';
import { listConditions } from './conditions.js';
import { type Connections, connectSides } from './connections.js';
import { ELEMENT_TYPES, localSides, nodeOrder } from './element-types.js';

/** An array passes whole through the library, whose memory ends at 2 GB. */
const MOST_BYTES = 1.9e9;
const CHUNK = 2 ** 24;
const NAME_LENGTH = 255;

export async function writeHopr(given: Mesh, { onNote }: Listener = {}): Promise<Uint8Array[]> {
  if (given.dimension !== 3)
    throw new CamberError("HOPR's format holds only 3D cells. Extrude the mesh by one layer, or write .msh.");
  const { mesh, turned } = orient(given);
  const cells = new Cells(mesh);
  const nodeCount = sum(cells.blocks.map(({ nodes }) => nodes.length));
  if (28 * nodeCount + 180 * cells.count > MOST_BYTES)
    throw new CamberError('Camber writes HOPR files of up to 1.9 GB. Write .msh with --binary.');
  if (turned > 0) onNote?.(`Turned the right way out: ${counted(turned, 'cell')}.`);
  const connections = connectSides(mesh, onNote);
  const { names, meanings, types, ofSide } = listConditions(mesh, connections, onNote);
  const centres = centresOf(mesh, cells);
  const isOrdered = mesh.groups.some((group) => typesRead.has(group));
  const listed = isOrdered
    ? Int32Array.from({ length: cells.count }, (_, cell) => cell).sort((a, b) => cells.idOf(a) - cells.idOf(b))
    : alongCurve(centres);
  if (!isOrdered) onNote?.('Cells are numbered anew along a space-filling curve, by which solvers divide the mesh.');
  const { elements, sides, uniqueSides } = tabulate(mesh, listed, connections, ofSide, zonesOf(mesh, onNote));
  const { coordinates, nodeIds, uniqueNodes } = listNodes(mesh, listed, nodeCount);
  const counter = Int32Array.from(ELEMENT_TYPES.flatMap((type) => [type, 0]));
  for (let k = 0; k < elements.length; k += 6) counter[2 * ELEMENT_TYPES.indexOf(elements[k]) + 1]++;

  const bytes = await writeHdf5((root) => {
    root.create_attribute('Version', Float64Array.of(1));
    const counts = {
      ...{ Ngeo: mesh.order, nElems: cells.count, nSides: sides.length / 5, nNodes: nodeCount },
      ...{ nUniqueSides: uniqueSides, nUniqueNodes: uniqueNodes, nBCs: names.length },
    };
    for (const [name, count] of Object.entries(counts)) root.create_attribute(name, Int32Array.of(count));
    if (meanings.length > 0) root.create_attribute('CamberGroups', meanings.join('\n'));
    const table = (name: string, data: Int32Array | Float64Array, width?: number): void =>
      void root.create_dataset({ name, data, shape: width ? [data.length / width, width] : [data.length] });
    table('ElemInfo', elements, 6);
    table('SideInfo', sides, 5);
    table('NodeCoords', coordinates, 3);
    table('GlobalNodeIDs', nodeIds);
    // Fortran compares names as padded with spaces.
    const padded = names.map((name) => name.padEnd(NAME_LENGTH));
    root.create_dataset({ name: 'BCNames', data: padded, shape: [names.length], dtype: `A${NAME_LENGTH}` });
    table('BCType', types, 4);
    table(
      'ElemBarycenters',
      centres.map((_, k) => centres[3 * listed[Math.floor(k / 3)] + (k % 3)]),
      3,
    );
    table('ElemWeight', new Float64Array(cells.count).fill(1));
    table('ElemCounter', counter, 2);
  });
  return Array.from({ length: Math.ceil(bytes.length / CHUNK) }, (_, k) => bytes.subarray(k * CHUNK, (k + 1) * CHUNK));
}

function centresOf({ points }: Mesh, cells: Cells): Float64Array {
  const centres = new Float64Array(3 * cells.count);
  for (let cell = 0; cell < cells.count; cell++) {
    const vertices = cells.verticesOf(cell);
    for (const node of vertices)
      for (let c = 0; c < 3; c++) centres[3 * cell + c] += points[3 * node + c] / vertices.length;
  }
  return centres;
}

/** For each entity of cells, its zone. Zones count from 1 through the groups, and cells in no group come last. */
function zonesOf({ groups, entities }: Mesh, onNote: Listener['onNote']): number[] {
  const volumes = groups.filter(({ dimension }) => dimension === 3);
  if (volumes.some(({ name, id }, k) => name || id !== k + 1)) {
    const list = formatList(volumes.map((group, k) => `${groupLabel(group)} as ${k + 1}`));
    onNote?.(`A cell is written in one zone, which has a number and no name: ${list}.`);
  }
  const lost = groups.filter(({ dimension }) => dimension < 2);
  if (lost.length > 0) onNote?.(`Groups of lines and points were left out: ${formatList(lost.map(groupLabel))}.`);
  const zones = new Map(volumes.map(({ id }, k) => [id, k + 1]));
  return entities.map((entity) => zones.get(entity.groups[0]) ?? volumes.length + 1);
}

/** ElemInfo and SideInfo. Of two sides that meet, the master has the positive number: the first, or a periodic image. */
function tabulate(
  mesh: Mesh,
  listed: Int32Array,
  { across, codes, periodicIndex }: Connections,
  conditions: Int32Array,
  zones: number[],
): { elements: Int32Array; sides: Int32Array; uniqueSides: number } {
  const cells = new Cells(mesh);
  const numberOf = new Int32Array(cells.count);
  for (let k = 0; k < listed.length; k++) numberOf[listed[k]] = k + 1;
  const elements = new Int32Array(6 * cells.count);
  const sides = new Int32Array(5 * sum(cells.blocks.map(({ shape, count }) => count * shape.faces.length)));
  const numbers = new Int32Array(across.length);
  let [row, node, uniqueSides] = [0, 0, 0];
  for (const [k, cell] of listed.entries()) {
    const { shape, width } = cells.blockOf(cell);
    const nodes = cells.nodesOf(cell);
    // The tens of a type: 0 for affine, 1 for bilinear, 2 for curved.
    let cellKind = 0;
    for (const { vertices, face } of localSides(shape)) {
      const side = SIDES * cell + face;
      const other = across[side];
      if (numbers[side] === 0) {
        numbers[side] = ++uniqueSides * (periodicIndex[side] > 0 ? -1 : 1);
        if (other >= 0) numbers[other] = -numbers[side];
      }
      const kind = mesh.order > 1 ? 20 : isAffine(mesh.points, nodes, vertices) ? 0 : 10;
      cellKind = Math.max(cellKind, kind);
      const neighbour = other < 0 ? 0 : numberOf[cellOfSide(other)];
      sides.set([kind + vertices.length, numbers[side], neighbour, codes[side], conditions[side]], 5 * row++);
    }
    const type = (mesh.order > 1 ? 200 : 100 + cellKind) + shape.vertices.length;
    elements.set([type, zones[cells.entityOf(cell)], row - shape.faces.length, row, node, node + width], 6 * k);
    node += width;
  }
  return { elements, sides, uniqueSides };
}

/** Whether a side is a triangle or a parallelogram. */
function isAffine(points: Float64Array, nodes: Int32Array, vertices: number[]): boolean {
  if (vertices.length === 3) return true;
  const [a, b, c, d] = vertices.map((vertex) => pointAt(points, nodes[vertex]));
  return distance(add(a, c), add(b, d)) <= 1e-10 * distance(a, c);
}

/** NodeCoords and GlobalNodeIDs. The numbers keep their order, and lose their gaps. */
function listNodes(
  mesh: Mesh,
  listed: Int32Array,
  count: number,
): { coordinates: Float64Array; nodeIds: Int32Array; uniqueNodes: number } {
  const cells = new Cells(mesh);
  const numbers = new Int32Array(mesh.nodeIds.length);
  for (const { nodes } of cells.blocks) for (const node of nodes) numbers[node] = 1;
  const used = Int32Array.from(numbers.keys()).filter((node) => numbers[node]);
  used.sort((a, b) => mesh.nodeIds[a] - mesh.nodeIds[b]);
  for (let k = 0; k < used.length; k++) numbers[used[k]] = k + 1;
  const [coordinates, nodeIds] = [new Float64Array(3 * count), new Int32Array(count)];
  let row = 0;
  for (const cell of listed) {
    const nodes = cells.nodesOf(cell);
    for (const local of nodeOrder(cells.blockOf(cell).shape, mesh.order)) {
      for (let c = 0; c < 3; c++) coordinates[3 * row + c] = mesh.points[3 * nodes[local] + c];
      nodeIds[row++] = numbers[nodes[local]];
    }
  }
  return { coordinates, nodeIds, uniqueNodes: used.length };
}
