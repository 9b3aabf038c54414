/** Space as the CAD's bodies divide it: volumes, and the faces, edges and corners between them. Neighbours share those. */
import { scale, type Vector } from '../../numerics/dense/vector.js';
import type { Crease } from './creases.js';
import { type Arc, type CadShape, type FaceData, scaleModel } from './model.js';

/** How a trim runs along an edge. The two have the same parameter. */
export interface Use {
  /** -1 at a pole, where a trim is one point in space. */
  edge: number;
  /** The corners at the start of the trim's parameter and at its end. */
  corners: number[];
  /** Whether the face's outline runs against that parameter. */
  isReversed: boolean;
}

export interface PartitionFace extends FaceData {
  /** One for each trim. */
  uses: Use[];
  /** The CAD's faces of which it is a part: several where they coincide, and none on a cap or on the box. */
  origins: number[];
}

export interface PartitionEdge extends Arc {
  corners: number[];
}

export interface PartitionVolume {
  faces: number[];
  /** The solids that hold it. Those that were sewn come after the CAD's own. */
  solids: number[];
  isInBox: boolean;
}

/** What it took to make solids of loose faces. */
export interface Closing {
  /** The CAD faces of each solid that was sewn. */
  solids: number[][];
  /** The widest gap that sewing could close. */
  tolerance: number;
  /** The plane holes that were covered, other than those in the plane of symmetry. */
  caps: Opening[];
  /** The shells that stayed open. */
  open: (Opening & { shell: number[]; edges: number })[];
}

export interface Opening {
  /** The CAD faces on its rim, and a point of that. */
  faces: number[];
  at: Vector;
}

export interface Partition extends CadShape {
  faces: PartitionFace[];
  edges: PartitionEdge[];
  corners: Vector[];
  volumes: PartitionVolume[];
  closing: Closing;
}

/** A plane on which one coordinate is 0, and the sign of that coordinate on the side that is kept. */
export interface Halving {
  axis: number;
  sign: number;
}

/** Lengths are the CAD's own. */
export interface PartitionRequest {
  /** The diagonal of the box round the CAD. */
  extent: number;
  /** The faces to make solids of, and whether their plane holes may be covered. */
  loose: number[];
  mayCap: boolean;
  /** Loose faces that cut the solids' faces along their edges. */
  imprints: number[];
  /** Faces are cut along these, which so become edges. */
  creases: Crease[];
  /** A box that divides the bodies, and is divided by them. */
  box?: number[];
  halving?: Halving;
  /** Faces that come this near to each other are joined. */
  gap?: number;
}

export function scalePartition(partition: Partition, factor: number): Partition {
  const { corners, closing } = partition;
  const moved = <Own extends Opening>(opening: Own): Own => ({ ...opening, at: scale(opening.at, factor) });
  return {
    ...scaleModel(partition, factor),
    corners: corners.map((corner) => scale(corner, factor)),
    closing: {
      ...closing,
      tolerance: factor * closing.tolerance,
      caps: closing.caps.map(moved),
      open: closing.open.map(moved),
    },
  };
}
