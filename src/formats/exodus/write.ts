/** Writes an Exodus II mesh, with groups of cells as blocks and groups of faces as side sets. */
import { largest } from '../../base/arrays.js';
import { CamberError } from '../../base/errors.js';
import { counted, formatList } from '../../base/wording.js';
import { Cells, type Mesh } from '../../mesh/mesh.js';
import { orient } from '../../mesh/topology/orientation.js';
import { SIDES } from '../../mesh/topology/topology.js';
import { nodeCount, serendipityCount } from '../../reference/lattice.js';
import type { Shape } from '../../reference/shapes.js';
import type { WriteOptions } from '../format.js';
import { meaningLines } from '../meanings.js';
import { nodeOrder, SHELL_FACES, typeName } from './element-types.js';
import { elementBlocks, type Members, nodeSets, sideSets } from './layout.js';
import { CHAR, DOUBLE, INT } from './netcdf-read.js';
import { type NewVariable, writeClassic } from './netcdf-write.js';

/** What the Exodus library hands on of a name, unless a program asks for more. */
const USUAL_NAME_LENGTH = 32;
const LARGEST_INTEGER = 2 ** 31 - 1;

const integers = (name: string, dimensions: Record<string, number>, valueAt: NewVariable['valueAt']): NewVariable => ({
  ...{ name, type: INT, dimensions, valueAt },
});

export function writeExodus(given: Mesh, { serendipity, onNote }: WriteOptions = {}): Iterable<Uint8Array> {
  if (given.order > 2)
    throw new CamberError(
      `Exodus II has elements up to order 2, and this mesh is of order ${given.order}. Write .msh, or lower the order.`,
    );
  if (given.groups.some(({ id }) => id > LARGEST_INTEGER / 2))
    throw new CamberError('A group has a number that is too large for Exodus II. Add --renumber.');
  const { mesh, turned } = orient(given);
  if (turned > 0) onNote?.(`Turned the right way out: ${counted(turned, 'cell')}.`);
  if (mesh.periodic.length > 0)
    onNote?.(
      `The Exodus file leaves out ${counted(mesh.periodic.length, 'periodic link')}. Pair side sets in the solver.`,
    );
  const cells = new Cells(mesh);
  const widthOf = (shape: Shape): number => (serendipity ? serendipityCount : nodeCount)(shape, mesh.order);
  const { used, numbers } = numberNodes(mesh, widthOf);
  const isFlat = mesh.dimension === 2 && used.every((node) => mesh.points[3 * node + 2] === 0);
  const isShell = mesh.dimension === 2 && !isFlat;
  if (isShell) onNote?.('The surface is not in the plane z = 0, so its cells are written as shells.');
  const [blocks, sides, points] = [
    elementBlocks(mesh, onNote),
    sideSets(mesh, onNote),
    nodeSets(mesh, numbers, onNote),
  ];
  const [places, ids] = [new Int32Array(cells.count), new Float64Array(cells.count)];
  let count = 0;
  for (const { cells: own, members } of blocks) {
    for (const k of members) {
      ids[count] = own.ids[k];
      places[own.first + k] = ++count;
    }
  }

  const names = [...blocks, ...sides, ...points].map(({ group }) => group.name);
  const long = names.filter((name) => Buffer.byteLength(name) > USUAL_NAME_LENGTH);
  if (long.length > 0) onNote?.(`Many programs read only ${USUAL_NAME_LENGTH} bytes of a name: ${formatList(long)}.`);
  const nameLength = Math.max(USUAL_NAME_LENGTH, largest(names.map((name) => Buffer.byteLength(name))));
  const texts = (name: string, dimension: string, values: string[]): NewVariable => {
    const bytes = Buffer.concat(values.map((value) => Buffer.concat([Buffer.from(value)], nameLength + 1)));
    const dimensions = { [dimension]: values.length, len_name: nameLength + 1 };
    return { name, type: CHAR, dimensions, valueAt: (k) => bytes[k] };
  };
  const labels = (prefix: string, dimension: string, sets: Members[]): NewVariable[] => {
    const dimensions = { [dimension]: sets.length };
    if (sets.length === 0) return [];
    return [
      integers(`${prefix}_status`, dimensions, () => 1),
      { ...integers(`${prefix}_prop1`, dimensions, (k) => sets[k].group.id), attributes: { name: 'ID' } },
      texts(
        `${prefix}_names`,
        dimension,
        sets.map(({ group }) => group.name),
      ),
    ];
  };
  const numberMap = (name: string, dimension: string, values: Float64Array): NewVariable[] => {
    if (largest(values) <= LARGEST_INTEGER) return [integers(name, { [dimension]: values.length }, (k) => values[k])];
    onNote?.(`The numbers are too large for ${name}, so they count from 1 instead.`);
    return [];
  };
  const axes = [...(isFlat ? 'xy' : 'xyz')];
  const variables: NewVariable[] = [
    ...labels('eb', 'num_el_blk', blocks),
    ...labels('ss', 'num_side_sets', sides),
    ...labels('ns', 'num_node_sets', points),
    texts('coor_names', 'num_dim', axes),
    ...axes.map((axis, c) => ({
      ...{ name: `coord${axis}`, type: DOUBLE, dimensions: { num_nodes: used.length } },
      valueAt: (k: number): number => mesh.points[3 * used[k] + c],
    })),
    ...numberMap(
      'node_num_map',
      'num_nodes',
      Float64Array.from(used, (node) => mesh.nodeIds[node]),
    ),
    ...numberMap('elem_num_map', 'num_elem', ids),
    ...blocks.map(({ cells: { shape, nodes, width: stride }, members }, b) => {
      const [width, order] = [widthOf(shape), nodeOrder(shape, mesh.order)];
      const dimensions = { [`num_el_in_blk${b + 1}`]: members.length, [`num_nod_per_el${b + 1}`]: width };
      const nodeAt = (k: number): number => numbers[nodes[members[Math.floor(k / width)] * stride + order[k % width]]];
      return {
        ...integers(`connect${b + 1}`, dimensions, nodeAt),
        attributes: { elem_type: typeName(shape, width, isShell) },
      };
    }),
    ...sides.flatMap(({ members }, s) => {
      const dimensions = { [`num_side_ss${s + 1}`]: members.length };
      return [
        integers(`elem_ss${s + 1}`, dimensions, (k) => places[Math.floor(members[k] / SIDES)]),
        integers(`side_ss${s + 1}`, dimensions, (k) => (members[k] % SIDES) + 1 + (isShell ? SHELL_FACES : 0)),
      ];
    }),
    ...points.map(({ members }, s) =>
      integers(`node_ns${s + 1}`, { [`num_nod_ns${s + 1}`]: members.length }, (k) => members[k]),
    ),
    { name: 'time_whole', type: DOUBLE, dimensions: { time_step: 0 }, valueAt: () => 0 },
  ];
  const attributes = {
    ...{ api_version: { float: 6.05 }, version: { float: 6.05 }, title: 'Camber' },
    ...{ floating_point_word_size: { integer: 8 }, file_size: { integer: 1 }, int64_status: { integer: 0 } },
    maximum_name_length: { integer: nameLength },
    ...(mesh.meanings && { camber_groups: meaningLines(mesh).join('\n') }),
  };
  return writeClassic(attributes, { len_string: 33, len_line: 81, four: 4, num_elem: cells.count }, variables);
}

/** The nodes that the cells have as written, and for each node its place among those from 1, or 0. */
function numberNodes(mesh: Mesh, widthOf: (shape: Shape) => number): { used: Int32Array; numbers: Int32Array } {
  const numbers = new Int32Array(mesh.nodeIds.length);
  for (const { shape, nodes, width } of new Cells(mesh).blocks) {
    const written = widthOf(shape);
    for (let at = 0; at < nodes.length; at += width) for (let k = 0; k < written; k++) numbers[nodes[at + k]] = 1;
  }
  const used = Int32Array.from(numbers.keys()).filter((node) => numbers[node]);
  for (let k = 0; k < used.length; k++) numbers[used[k]] = k + 1;
  return { used, numbers };
}
