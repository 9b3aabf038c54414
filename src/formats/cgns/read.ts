/** Reads the zones of a CGNS file's first base as one mesh. */
import { CamberError, fileError } from '../../base/errors.js';
import type { Source } from '../../base/input-file.js';
import type { Listener } from '../../base/progress.js';
import { counted, formatList } from '../../base/wording.js';
import { withMeanings } from '../../mesh/meanings.js';
import type { Mesh } from '../../mesh/mesh.js';
import { MeshBuilder } from '../builder.js';
import type { ReadOptions } from '../format.js';
import { withMeaningsIn } from '../meanings.js';
import { assemble } from '../structured/assemble.js';
import { readAdf } from './adf.js';
import { uncrossEdges } from './crossed-edges.js';
import { readHdf5 } from './hdf5.js';
import { Hdf5Node } from './hdf5-node.js';
import { readNodes } from './read-nodes.js';
import { Families, readRegions } from './read-regions.js';
import { Elements } from './read-sections.js';
import { readStructured } from './read-structured.js';
import { rolesIn } from './read-types.js';
import type { TreeNode } from './tree.js';

export async function readCgns(source: Source, options: ReadOptions = {}): Promise<Mesh> {
  const { onNote } = options;
  if (containerOf(source) === 'ADF') return readTree(readAdf(source, onNote), options)();
  const read = readHdf5(source, (root) => readTree(new Hdf5Node(root, '', source, onNote), options));
  const finish = await read.catch((error: unknown) => {
    const known = fileError(source.name, 'read', error);
    if (known instanceof CamberError) throw known;
    // The library lists its calls, with the deepest cause last.
    const message = error instanceof Error ? error.message : String(error);
    const cause = [...message.matchAll(/\(\): (.*)/g)].at(-1)?.[1] ?? message.split('\n')[0];
    throw new CamberError(`${source.name}: the HDF5 data is damaged or cut short (${cause}). Copy or export it again.`);
  });
  return finish();
}

/** `exact` says that Camber wrote the file, so that its node order is beyond doubt. */
function finishUnstructured(builder: MeshBuilder, exact: boolean, onNote: Listener['onNote']): Mesh {
  const mesh = builder.finish(onNote);
  if (!exact && uncrossEdges(mesh)) {
    onNote?.(
      "Every hexahedron had the nodes of edges 7 and 8 in each other's place, against the standard. They were put right.",
    );
  }
  return mesh;
}

function containerOf(source: Source): 'ADF' | 'HDF5' {
  const head = Buffer.alloc(32);
  // HDF5 may follow a block of the user's own, of 512 bytes or a power of two above that.
  for (let position = 0; position < source.size; position = Math.max(512, 2 * position)) {
    source.read(head, position);
    if (head.toString('latin1', 0, 8) === '\x89HDF\r\n\x1a\n') return 'HDF5';
    if (position === 0 && head.includes('ADF Database')) return 'ADF';
  }
  throw new CamberError(`${source.name}: this is not a CGNS file: it is neither HDF5 nor ADF. Check its extension.`);
}

/** Parts of the standard that change what the arrays mean. To skip them would give another mesh. */
function checkNodeLayout(base: TreeNode): void {
  for (const layout of base.children('Family_t').flatMap((family) => family.children('ElementInterpolation_t'))) {
    if (layout.children('DataArray_t').length === 0) continue;
    layout.fail(
      'the elements have their own node positions',
      'Export the mesh with the standard, equally spaced ones.',
    );
  }
  for (const part of base.children('Zone_t').flatMap((zone) => zone.children())) {
    if (part.label !== 'Elements_t' && part.name !== 'GridCoordinates') continue;
    if (part.child('Rind')?.numbers().some(Boolean))
      part.fail('the zone has rind (ghost) nodes or elements', 'Export the mesh without them.');
  }
}

/** Takes what is needed from the file, and returns the rest of the work, which needs the file no more. */
function readTree(root: TreeNode, options: ReadOptions): () => Mesh {
  const { onNote, agglomerate = 1 } = options;
  const [base, ...others] = root.children('CGNSBase_t').filter((node) => node.children('Zone_t').length > 0);
  if (!base) root.fail('this file has no CGNS base with a zone', 'Export the mesh as CGNS.');
  if (others.length > 0) {
    onNote?.(`Only the base ${base.name} was read, not ${formatList(others.map((other) => other.name))}.`);
  }
  const [dimension, axes] = base.numbers(2);
  const zones = base.children('Zone_t');
  const [type, ...otherTypes] = new Set(zones.map((zone) => zone.child('ZoneType')?.text() ?? 'Structured'));
  if (otherTypes.length > 0 || (type !== 'Structured' && type !== 'Unstructured')) {
    base.fail(
      `the zones are of type ${[type, ...otherTypes].join(' and ')}, and Camber reads all Structured or all Unstructured`,
      'Export the whole mesh as unstructured.',
    );
  }
  checkNodeLayout(base);
  const [roleOf, stored] = [rolesIn(base), base.child('CamberMeanings')?.text() ?? ''];
  const withTypes = (mesh: Mesh): Mesh =>
    withMeaningsIn(
      withMeanings(mesh, ({ dimension: own, name }) => (own === dimension - 1 ? { role: roleOf(name) } : undefined)),
      stored,
    );
  if (type === 'Structured') {
    const blocks = readStructured(zones, dimension, axes, onNote);
    return () => withTypes(assemble(blocks, base.fail, options));
  }
  if (agglomerate > 1)
    base.fail('only structured zones can be agglomerated, and these are not', 'Leave out --agglomerate.');
  const builder = new MeshBuilder(base.fail);
  const families = new Families(base, builder);
  const nodes = readNodes(zones, axes, builder, onNote);
  const [version = 0] = root.child('CGNSLibraryVersion')?.numbers() ?? [];
  let last = 0;
  for (const [z, zone] of zones.entries()) {
    const elements = new Elements(zone, nodes[z], builder, last, version);
    elements.checkCells(dimension);
    readRegions(zone, elements, dimension, families, onNote);
    last = elements.lastId;
  }
  const periodic = zones
    .flatMap((zone) => zone.children('ZoneGridConnectivity_t').flatMap((list) => list.children()))
    .filter((link) => link.child('GridConnectivityProperty')?.child('Periodic'));
  if (periodic.length > 0) onNote?.(`The file's ${counted(periodic.length, 'periodic connection')} went unread.`);
  const exact = zones.every((zone) => zone.child('Camber'));
  return () => withTypes(finishUnstructured(builder, exact, onNote));
}
