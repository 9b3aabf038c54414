/** Writes one unstructured zone. Groups become families, with a boundary condition or a subregion each. */
import type { Group as Hdf5Group } from 'h5wasm';
import { sum } from '../../base/arrays.js';
import { CamberError } from '../../base/errors.js';
import { counted, formatList } from '../../base/wording.js';
import { looseWidth } from '../../mesh/elevate.js';
import { Cells, type Group, groupLabel, type Mesh } from '../../mesh/mesh.js';
import { SHAPES } from '../../reference/shapes.js';
import type { WriteOptions } from '../format.js';
import { meaningLines } from '../meanings.js';
import { codeOf, HIGHEST_ORDER, MIXED, nodeOrder } from './element-types.js';
import { writeHdf5 } from './hdf5.js';
import { nameGiver, planSections, type Section } from './sections.js';
import { withoutInnerNodes } from './serendipity.js';
import { addNode, describeRoot } from './tree.js';

/** An array passes whole through the library, whose memory ends at 2 GB. */
const MOST_BYTES = 1.9e9;
const CHUNK = 2 ** 24;

export async function writeCgns(complete: Mesh, options: WriteOptions = {}): Promise<Uint8Array[]> {
  const { onNote, serendipity = false } = options;
  if (serendipity && complete.order > 2) {
    throw new CamberError(
      `Serendipity elements are written at order 2, and this mesh is of order ${complete.order}. Lower the order, or leave out --serendipity.`,
    );
  }
  const mesh = serendipity ? withoutInnerNodes(complete) : complete;
  if (mesh.order > HIGHEST_ORDER) {
    throw new CamberError(
      `CGNS has elements up to order ${HIGHEST_ORDER}, and this mesh is of order ${mesh.order}. Write .msh, or lower the order.`,
    );
  }
  const size = 32 * mesh.nodeIds.length + sum(mesh.blocks.map(({ nodes, ids }) => 4 * nodes.length + 20 * ids.length));
  if (size > MOST_BYTES) throw new CamberError('Camber writes CGNS files of up to 1.9 GB. Write .msh with --binary.');
  const giveName = nameGiver();
  const names = new Map(mesh.groups.map((group) => [group, giveName(groupLabel(group))]));
  const sections = planSections(mesh, names);
  const numbers = ownNumbers(mesh, sections);
  const renamed = [...names].filter(([group, name]) => group.name && name !== group.name);
  if (renamed.length > 0) {
    const list = formatList(renamed.map(([group, name]) => `"${group.name}" as "${name}"`));
    onNote?.(`CGNS names are distinct, and at most 32 ASCII characters without "/", so other programs see ${list}.`);
  }
  if (numbers.NodeNumbers || numbers.ElementNumbers) {
    onNote?.(
      'CGNS numbers nodes and elements by their place, so other programs see new numbers. Camber reads the old.',
    );
  }
  if (mesh.periodic.length > 0) {
    onNote?.(`The CGNS file leaves out ${counted(mesh.periodic.length, 'periodic link')}. MSH keeps periodic links.`);
  }
  const bytes = await writeHdf5((root) => {
    describeRoot(root);
    addNode(root, 'CGNSLibraryVersion', 'CGNSLibraryVersion_t', Float32Array.of(3.4));
    const flat = mesh.dimension === 2 && mesh.points.every((value, k) => k % 3 < 2 || value === 0);
    const base = addNode(root, 'Base', 'CGNSBase_t', Int32Array.of(mesh.dimension, flat ? 2 : 3));
    const zone = addNode(base, 'Zone', 'Zone_t', Int32Array.of(mesh.nodeIds.length, new Cells(mesh).count, 0), [3, 1]);
    addNode(zone, 'ZoneType', 'ZoneType_t', 'Unstructured');
    const grid = addNode(zone, 'GridCoordinates', 'GridCoordinates_t');
    for (const [c, axis] of [...(flat ? 'XY' : 'XYZ')].entries()) {
      const values = mesh.nodeIds.map((_, node) => mesh.points[3 * node + c]);
      addNode(grid, `Coordinate${axis}`, 'DataArray_t', values);
    }
    for (const section of sections) addSection(zone, section, mesh.order, serendipity);
    addGroups(base, zone, mesh, names, sections);
    const own = addNode(zone, 'Camber', 'UserDefinedData_t');
    for (const [name, values] of Object.entries(numbers)) if (values) addNode(own, name, 'DataArray_t', values);
  });
  return Array.from({ length: Math.ceil(bytes.length / CHUNK) }, (_, k) => bytes.subarray(k * CHUNK, (k + 1) * CHUNK));
}

/** The mesh's numbers in the file's order, unless they only count from 1. */
function ownNumbers(mesh: Mesh, sections: Section[]): Record<string, Float64Array | undefined> {
  const elements = new Float64Array(sum(sections.map((section) => section.count)));
  const entities = new Float64Array(elements.length);
  let at = 0;
  for (const { block, members } of sections.flatMap((section) => section.pieces)) {
    for (const k of members) {
      elements[at] = block.ids[k];
      entities[at++] = mesh.entities[block.entity[k]].id;
    }
  }
  const telling = (ids: Float64Array) => (ids.every((id, k) => id === k + 1) ? undefined : ids);
  return { NodeNumbers: telling(mesh.nodeIds), ElementNumbers: telling(elements), ElementEntities: entities };
}

function addSection(
  zone: Hdf5Group,
  { name, first, count, pieces }: Section,
  order: number,
  serendipity: boolean,
): void {
  const mixed = pieces.length > 1;
  const orders = pieces.map(({ block }) => nodeOrder(SHAPES[block.shape], order));
  const widths = pieces.map(({ block: { shape } }) => looseWidth({ shape, order, serendipity }));
  const list = new Int32Array(sum(pieces.map(({ members }, p) => members.length * (widths[p] + Number(mixed)))));
  const offsets = new Int32Array(mixed ? count + 1 : 0);
  let [at, done] = [0, 0];
  for (const [p, { block, members }] of pieces.entries()) {
    const places = orders[p];
    for (const k of members) {
      if (mixed) list[at++] = codeOf(block.shape, order, serendipity);
      for (let n = 0; n < widths[p]; n++) list[at++] = block.nodes[k * places.length + places[n]] + 1;
      if (mixed) offsets[++done] = at;
    }
  }
  const code = mixed ? MIXED : codeOf(pieces[0].block.shape, order, serendipity);
  const section = addNode(zone, name, 'Elements_t', Int32Array.of(code, 0));
  addNode(section, 'ElementRange', 'IndexRange_t', Int32Array.of(first, first + count - 1));
  if (mixed) addNode(section, 'ElementStartOffset', 'DataArray_t', offsets);
  addNode(section, 'ElementConnectivity', 'DataArray_t', list);
}

function addGroups(base: Hdf5Group, zone: Hdf5Group, mesh: Mesh, names: Map<Group, string>, sections: Section[]): void {
  let conditions: Hdf5Group | undefined;
  const sectionsOf = new Map<string, Section[]>();
  for (const section of sections)
    for (const key of new Set(section.groups.map((id) => `${section.dimension} ${id}`)))
      if (!sectionsOf.get(key)?.push(section)) sectionsOf.set(key, [section]);
  const described = [...names].map(([{ dimension, id, name }, family]) =>
    JSON.stringify([dimension, id, name, family]),
  );
  if (names.size > 0) addNode(base, 'CamberGroups', 'Descriptor_t', described.join('\n'));
  const meanings = meaningLines(mesh).join('\n');
  if (meanings) addNode(base, 'CamberMeanings', 'Descriptor_t', meanings);
  for (const [{ dimension, id }, name] of names) {
    const family = addNode(base, name, 'Family_t');
    const own = sectionsOf.get(`${dimension} ${id}`);
    if (!own) continue;
    let region: Hdf5Group;
    if (dimension === mesh.dimension - 1) {
      addNode(family, 'FamBC', 'FamilyBC_t', 'UserDefined');
      conditions ??= addNode(zone, 'ZoneBC', 'ZoneBC_t');
      region = addNode(conditions, name, 'BC_t', 'FamilySpecified');
    } else region = addNode(zone, name, 'ZoneSubRegion_t', Int32Array.of(Math.max(1, dimension)));
    const location = dimension === mesh.dimension ? 'CellCenter' : ['Vertex', 'EdgeCenter', 'FaceCenter'][dimension];
    addNode(region, 'GridLocation', 'GridLocation_t', location);
    addNode(region, 'FamilyName', 'FamilyName_t', name);
    const total = sum(own.map((section) => section.count));
    const last = own[own.length - 1].first + own[own.length - 1].count - 1;
    if (dimension > 0 && last - own[0].first + 1 === total) {
      addNode(region, 'PointRange', 'IndexRange_t', Int32Array.of(own[0].first, last), [2, 1]);
      continue;
    }
    const list = new Int32Array(total);
    let at = 0;
    for (const { first, count, pieces } of own) {
      const [{ block, members }] = pieces;
      for (let k = 0; k < count; k++) list[at++] = dimension > 0 ? first + k : block.nodes[members[k]] + 1;
    }
    addNode(region, 'PointList', 'IndexArray_t', list, [total, 1]);
  }
}
