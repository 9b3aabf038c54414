import type { Partition } from '../../cad/model/partition.js';
import type { Images } from '../periodic-sides.js';
import type { SolidSizes } from '../sizing/solid-sizes.js';

export interface PlannedFace {
  /** Its edge length where nothing asks for less. */
  size: number;
  /** Triangles may reach from one face to another only if both have the same kin, and bound the same volumes. */
  kin: string;
  volumes: number[];
}

/** What is to be meshed of a partition's faces. */
export interface SurfacePlan {
  partition: Partition;
  faces: Map<number, PlannedFace>;
  periodic: Images<number>[];
  /** The edges across which the faces are refined. */
  sharpEdges: number[];
  sizes: SolidSizes;
}
