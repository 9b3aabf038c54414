/** How the faces and solids of a model stand to each other. */
import { range } from '../../base/arrays.js';
import { boxDiagonal, joinBoxes } from '../../numerics/spatial/box-tree.js';
import type { Cad } from './model.js';

/** Faces lie on each other if they are this near, as a share of the model's diagonal. */
const COINCIDENT = 1e-5;

export const contactTolerance = ({ faces }: Pick<Cad, 'faces'>): number =>
  COINCIDENT * boxDiagonal(joinBoxes(faces.map(({ box }) => box)));

/** The faces that belong to no solid. In a model without solids, all are the solids' that will be sewn. */
export function looseFaces({ faces, solids = [] }: Cad): Set<number> {
  const held = new Set(solids.flatMap((solid) => solid.faces));
  return new Set(range(faces.length).filter((face) => solids.length > 0 && !held.has(face)));
}
