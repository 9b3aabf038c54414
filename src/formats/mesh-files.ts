/** Meshes to and from files, with the format chosen by extension. */

import { CamberError } from '../base/errors.js';
import { formatExtension, withInput } from '../base/input-file.js';
import { demand, isWhole } from '../base/options.js';
import { writeOutput } from '../base/output-file.js';
import type { Mesh } from '../mesh/mesh.js';
import { renumber } from '../mesh/renumber.js';
import { abaqus } from './abaqus/format.js';
import { cgns } from './cgns/format.js';
import { exodus } from './exodus/format.js';
import { fluent } from './fluent/format.js';
import { describeForeign } from './foreign.js';
import type { Format, ReadOptions, WriteOptions } from './format.js';
import { hopr } from './hopr/format.js';
import { endOf, meaningLines, withMeaningsIn } from './meanings.js';
import { medit } from './medit/format.js';
import { msh } from './msh/format.js';
import { groupAllOrNone } from './msh/grouping.js';
import { plot3d } from './plot3d/format.js';
import { pvtu } from './pvtu/format.js';
import { stl } from './stl/format.js';
import { su2 } from './su2/format.js';
import { ugrid } from './ugrid/format.js';
import { unv } from './unv/format.js';
import { legacyVtk } from './vtk/format.js';
import { vtu } from './vtu/format.js';

/** Where two share an extension, the one that recognises its files comes first. */
const FORMATS: Format[] = [
  fluent,
  msh,
  vtu,
  cgns,
  su2,
  abaqus,
  stl,
  plot3d,
  ugrid,
  unv,
  legacyVtk,
  pvtu,
  exodus,
  hopr,
  ...medit,
];

const extensionOf = (path: string): string => formatExtension(path).replace(/^\.(msh\d+|gmsh)$/, '.msh');
const formatsOf = (path: string): Format[] =>
  FORMATS.filter(({ extensions }) => extensions.includes(extensionOf(path)));

/** Kept beside the meshes, since two that differ only in their files are equal. */
const extensionsRead = new WeakMap<Mesh, string>();
export const extensionRead = (mesh: Mesh): string | undefined => extensionsRead.get(mesh);

export const isMeshFile = (path: string): boolean => formatsOf(path).length > 0;

function unknownFormat(path: string, formats: Format[]): CamberError {
  const cause = isMeshFile(path)
    ? 'Camber reads this format, but does not write it'
    : 'the extension is not that of a mesh format that Camber knows';
  return new CamberError(
    `${path}: ${cause}. Use one of: ${[...new Set(formats.flatMap(({ extensions }) => extensions))].join(', ')}.`,
  );
}

type Writable = Format & Required<Pick<Format, 'write'>>;
const isWritable = (format: Format): format is Writable => format.write !== undefined;

export const isWritten = (path: string): boolean => formatsOf(path).some(isWritable);

/** Refuses a path whose extension is not that of a mesh format which can be written. */
export function formatToWrite(path: string): Writable {
  const format = formatsOf(path).find(isWritable);
  if (!format) throw unknownFormat(path, FORMATS.filter(isWritable));
  return format;
}

/** Reads a mesh file, which may be gzipped. */
export async function readMesh(path: string, options: ReadOptions = {}): Promise<Mesh> {
  const { agglomerate = 1 } = options;
  demand(
    isWhole(agglomerate, 1, 10),
    'The number of cells to agglomerate must be a whole number from 1 to 10',
    agglomerate,
  );
  const foreign = describeForeign(path);
  if (foreign) throw new CamberError(`${path}: ${foreign}`);
  const mesh = await withInput(path, async (source) => {
    const head = Buffer.alloc(Math.min(source.size, 4096));
    source.read(head, 0);
    // If none knows the content, the first says what is wrong with it.
    const format = formatsOf(path).find(({ recognises }) => recognises?.(head) ?? true) ?? formatsOf(path)[0];
    if (!format) throw unknownFormat(path, FORMATS);
    if (agglomerate > 1 && !format.isStructured)
      throw new CamberError(
        `${path}: only a structured grid, in Plot3D or CGNS, can be agglomerated. Leave out --agglomerate.`,
      );
    const read = await format.read(source, options);
    return format.postscript ? withMeaningsIn(read, endOf(source)) : read;
  });
  extensionsRead.set(mesh, extensionOf(path));
  return mesh;
}

/** Writes a mesh file whole or not at all. A name that ends in `.gz` is gzipped. */
export async function writeMesh(path: string, mesh: Mesh, options: WriteOptions = {}): Promise<void> {
  const { write, postscript } = formatToWrite(path);
  const grouped = options.mshVersion === '2.2' ? groupAllOrNone(mesh, options) : mesh;
  const numbered = options.renumber ? renumber(grouped) : grouped;
  const [chunks, lines] = [await write(numbered, options), meaningLines(numbered)];
  function* whole(): Generator<Uint8Array | string> {
    yield* chunks;
    if (postscript && lines.length > 0) yield postscript(lines);
  }
  await writeOutput(path, whole());
}
