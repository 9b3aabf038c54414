/** The faces that curving had to take off the geometry. */
export interface Straightening {
  faces: number;
  /** The farthest that a node was left from the geometry, and where it is. */
  distance: number;
  at: number[] | null;
  /** The groups of those faces, and the numbers of their cells. */
  groups: string[];
  cells: number[];
}

export const noStraightening = (): Straightening => ({ faces: 0, distance: 0, at: null, groups: [], cells: [] });

/** Of two, the one that pulled further. */
export const farther = (first: Straightening, second: Straightening): Straightening =>
  second.distance > first.distance ? second : first;
