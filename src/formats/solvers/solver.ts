/** What a solver demands of a mesh and its file. */
import { CamberError } from '../../base/errors.js';
import type { CellRules } from '../../mesh/as-built.js';
import type { Mesh } from '../../mesh/mesh.js';
import type { ShapeName } from '../../reference/shapes.js';
import type { WriteOptions } from '../format.js';

export interface Solver {
  title: string;
  /** The first is the default. */
  extensions: string[];
  /** What it demands of the writer. */
  options: Pick<WriteOptions, 'binary' | 'mshVersion' | 'renumber' | 'serendipity'>;
  /** The highest order of each shape of cell that it takes. */
  orders: Partial<Record<ShapeName, number>>;
  lowestOrder?: number;
  minQuality?: number;
  /** How its cells differ from the Lagrange cells in the file. */
  cellRules?(mesh: Mesh): CellRules;
  /** Without it, the elements and groups are written as they are. */
  faces?: FaceRules;
  /** Whether every face on the outside must be in a group. */
  namesBoundary?: true;
  /** Whether every cell must be in exactly one group, and that group's name if it matters. */
  cellGroup?: true | string;
  /** Whether it takes a 2D mesh `only` in a plane of constant z, or takes `surfaces` too. Such a plane is put at z = 0. */
  plane?: 'only' | 'surfaces';
  /** Any other reason why it cannot take a mesh of these cells, with the way out. */
  objection?(mesh: Mesh): string | undefined;
  /** Likewise, for what curving may still change. */
  finalObjection?(mesh: Mesh): string | undefined;
  /** Its own demands on groups and numbers, which come after the common ones. */
  adapt?(mesh: Mesh, voice: Voice): Mesh;
  /** Its own command that comes next, for the mesh as it was written. */
  next?(file: string, stem: string, mesh: Mesh): string;
}

/** Each face is written once, in one group, and only if it is the side of a cell. Nodes that no cell has are left out. */
export interface FaceRules {
  /** Whether it takes faces with cells on both sides. */
  inner: boolean;
  /** Whether it takes points, edges in 3D, and faces in no group. */
  others: boolean;
}

/** How a solver's rules speak to the user. */
export interface Voice {
  /** The message goes on from the solver's name. */
  note(message: string): void;
  /** A note that is a whole sentence. */
  tell?(message: string): void;
  refuse(cause: string): never;
  /** The file that is to be written. */
  path: string;
}

export const refusal = ({ title }: Solver, cause: string): CamberError =>
  new CamberError(`${title} cannot take this mesh: ${cause}.`);
