/** What a treatment of the walls gives to a run. */

import type { OffCad } from '../../association/off-cad.js';
import type { Listener } from '../../base/progress.js';
import type { Verdict } from '../../checking/report.js';
import type { Straightening } from '../../curving/straightening.js';
import type { QuadratureLayout } from '../../dg/space/quadrature-layout.js';
import type { Mesh } from '../../mesh/mesh.js';
import type { Share } from '../../mesh/partition/share.js';
import type { Topology } from '../../mesh/topology/topology.js';
import type { Ranks } from '../../parallel/ranks.js';

export interface RunOptions extends Listener {
  /** All of the machine's unless given. */
  threads?: number;
  /** @internal */
  ranks?: Ranks;
}

/** Where the walls of a run are not on the geometry, and whether its mesh is valid. */
export interface WallFit {
  offCad: OffCad[];
  straightened: Straightening;
  /** Whether the mesh that was solved on is proved valid. If not, no figure of the run is to be trusted. */
  valid: boolean;
  /** The rest of that verdict, as `check` gives it. Null for cut cells, which are no mesh. */
  validity: Verdict | null;
}

export interface Walls {
  /** The whole, even where a layout has only one rank's share. */
  mesh: Mesh;
  /** Of the whole. Cut cells have none. */
  topology?: Topology;
  share?: Share;
  /** With `count` Gauss points along each axis. */
  layout(count: number): QuadratureLayout;
  /** It lacks the `validity` unless the mesh was curved for the run. Cut cells have none at all. */
  fit?: Pick<WallFit, 'offCad' | 'straightened'> & { validity?: Verdict };
}
