import type { ConnectedMesh, FittedMesh } from '../fitted/fitted.js';
import type { Vector } from '../numerics/dense/vector.js';

/** A mesh, with what curving has to know of its cells. */
export interface Assessed<Known extends ConnectedMesh = FittedMesh> {
  known: Known;
  /** For each cell, its quality with straight sides. */
  straightQuality: Float64Array;
  /** Whether some of its cells were not valid as it was given. */
  isTangled: boolean;
  /** Where the vertices that splitting added to the walls belong. */
  placed?: Map<number, Vector>;
}
