/** What each format's folder offers, in its `format.ts`. Readers and writers load only when needed, so that small runs start fast. */
import type { Source } from '../base/input-file.js';
import type { Listener } from '../base/progress.js';
import type { Mesh } from '../mesh/mesh.js';

export interface ReadOptions extends Listener {
  /** For a structured grid: makes each block of this many cells a side one cell of this order. */
  agglomerate?: number;
}

export const SOLVER_NAMES = [
  'su2',
  'nektar',
  'mfem',
  'fenicsx',
  'pyfr',
  'nek5000',
  'trixi',
  'flexi',
  'calculix',
  'abaqus',
] as const;
export type SolverName = (typeof SOLVER_NAMES)[number];

export interface WriteOptions extends Listener {
  /** Binary instead of text, where the format has both. */
  binary?: boolean;
  /** The version of an MSH file: 4.1 unless given. */
  mshVersion?: '4.1' | '2.2';
  /** Number nodes, elements and groups from 1 without gaps, instead of keeping their numbers. */
  renumber?: boolean;
  /** At order 2, leave out the nodes inside faces and cells: 8-node quadrilaterals, 15-node prisms, 20-node hexahedra. */
  serendipity?: boolean;
  /** The solver that is to read the file. It chooses the other options, and what it cannot take is refused. */
  for?: SolverName;
  /** Measures each cell, for the formats that hold its quality. */
  qualityOf?: (mesh: Mesh) => Promise<Float64Array>;
}

type Written = Iterable<Uint8Array | string>;

export interface Format {
  /** In lower case, with the dot. */
  extensions: string[];
  /** @internal Whether a file with one of those extensions is of this format, from its first bytes. Without it, any is. */
  recognises?(head: Buffer): boolean;
  /** Whether it can hold structured grids, and so takes `agglomerate`. */
  isStructured?: boolean;
  read(source: Source, options: ReadOptions): Mesh | Promise<Mesh>;
  write?(mesh: Mesh, options: WriteOptions): Written | Promise<Written>;
  /** For a text format: the lines of `meanings.ts` as text that may follow the mesh. Other formats store those themselves. */
  postscript?(lines: string[]): string;
  /** Whether its writer takes `serendipity`. */
  holdsSerendipity?: boolean;
  /** Whether it will write this mesh as serendipity elements, even unasked. */
  demandsSerendipity?(mesh: Mesh, options: WriteOptions): boolean;
}
