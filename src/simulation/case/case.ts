import type { Listener } from '../../base/progress.js';
import type { Fault } from '../../base/toml-file.js';
import type { Cad } from '../../cad/model/model.js';
import { connectAsListed } from '../../fitted/connect.js';
import type { ConnectedMesh } from '../../fitted/fitted.js';
import type { Mesh } from '../../mesh/mesh.js';
import type { MadeMesh, Saved } from '../output/saved.js';
import type { Settings } from './settings.js';

/** A flow problem, as `readCase` returns it. */
export interface Case {
  /** The case file, and the files that it names. */
  files: string[];
  /** The mesh before any treatment. */
  mesh: Mesh;
  cad?: Cad;
  /** @internal The mesh that the case was checked with. Read it through `connectedOf`. */
  connected?: ConnectedMesh;
  /** @internal If Camber made the mesh. Read it through `madeOf`. */
  made?: Made;
  /** @internal */
  settings: Settings;
  /** @internal */
  known: Known;
  /** @internal */
  fault: Fault;
}

/** @internal */
export interface Made extends MadeMesh {
  /** The case's, which has its groups and links as the case names them. */
  checked: Mesh;
  /** The case on the mesh that a solution was saved on, if that was made for the same geometry. */
  caseFor(saved: Saved, listener: Listener): Promise<Case | undefined>;
}

/** @internal A program may have put another mesh into the case. */
export const madeOf = ({ mesh, made }: Case): Made | undefined => (made?.checked === mesh ? made : undefined);

/** @internal Likewise. */
export const connectedOf = ({ mesh, connected }: Case): ConnectedMesh =>
  connected?.mesh === mesh ? connected : connectAsListed(mesh);

/** What a study knows that no case file can say: the state at the start, and the one at any time. */
export interface Known {
  start?: (position: number[], time: number) => number[];
  exact?: (position: number[], time: number) => number[];
  /** A source term for a steady run. */
  source?: (position: number[]) => number[];
  /** In place of the distance to the walls. */
  wallDistance?: (position: number[]) => number;
}
