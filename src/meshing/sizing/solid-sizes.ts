/** The sizes for a solid, with their defaults. */
import type { MeshOptions } from '../options.js';
import { turnAt } from '../remesh/curvature.js';
import type { SizeBoxes } from './boxes.js';

export interface SolidSizes extends SizeBoxes {
  /** The edge length away from details, and that on the walls. */
  most: number;
  wall: number;
  /** What is narrower than this is a detail. It gets the few faces that it needs, however long they are for their width. */
  detail: number;
  /** The angle by which a wall may turn along an edge. */
  turn: number;
  stretch: number;
  /** How far a cubic face may be from the CAD. */
  gap: number;
}

const PER_CIRCLE = 10;
/** A wing's leading edge has a radius of 1 to 2% of its chord. Faces this long for their width span it as they do the rest of the wing. */
const STRETCH = 20;
/** Edges of tetrahedra then grow by a factor of about 2 from one to the next, which high-order cells bear. */
const GRADING = 0.8;
/** As a share of the walls' size. */
const DETAIL = 1 / 30;

/** `body` is the longest side of the walls' box, and `domain` the diagonal of everything. */
export function solidSizes(
  { body, domain, boxes }: { body: number; domain: number } & Pick<SizeBoxes, 'boxes'>,
  options: MeshOptions,
): SolidSizes {
  const { size = domain / (options.farfield ? 8 : 12), wallSize = body / 16 } = options;
  const { perCircle = PER_CIRCLE, stretch = STRETCH, grading = GRADING } = options;
  const wall = Math.min(size, wallSize);
  const turn = (2 * Math.PI) / perCircle;
  // A cubic through an arc of length h and angle θ misses it by h θ³/1944. Where the curvature changes, a face may miss by no more than that.
  const gap = (wall * Math.max(turn, turnAt(3)) ** 3) / 1944;
  return { most: size, gap, wall, detail: DETAIL * wall, turn, stretch, grading, boxes };
}
