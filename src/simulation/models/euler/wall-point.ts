import type { Vector } from '../../../numerics/dense/vector.js';
import type { WallFace } from '../../walls/wall-order.js';

/** One quadrature point of a wall. */
export interface WallPoint {
  group: string;
  /** Its index among the boundaries. */
  kind: number;
  /** One object for all points of a face. */
  face: WallFace;
  cell: number;
  /** The cell's, above the middle of the face; 0 for a cut cell. */
  height: number;
  modes: number[];
  position: Vector;
  /** Into the wall. */
  normal: Vector;
  trueNormal: Vector;
  /** The point's share of the wall's area, and where its flux starts among the face fluxes. */
  weight: number;
  fluxAt: number;
}

export interface WallValue extends WallPoint {
  state: number[];
  cp: number;
  /** The friction along the wall, in the direction nearest to the free stream's. */
  cf: number;
  /** The forces on a unit of area over the dynamic pressure: from the convective flux, less the free stream's pressure; and the rest. */
  pressure: Vector;
  friction: Vector;
}
