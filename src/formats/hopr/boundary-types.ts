/** The rows of BCType: type, curve index, state and periodic index. The types are FLEXI's. */

import type { Group } from '../../mesh/mesh.js';
import type { Role } from '../../mesh/roles.js';

export const PERIODIC = 1;
/** A surface between connected cells, which only serves for analysis. HOPR also writes 100 for it, at which FLEXI stops. */
export const [INNER, OLD_INNER] = [0, 100];

/** The rows that groups were read with. They are kept beside the mesh, since no other format has them. */
export const typesRead = new WeakMap<Group, number[]>();

/** By its role, if it has one, and else by its name. */
export function guessType(name: string, role: Role | undefined): { type: number; meaning: string } {
  if (role ? role === 'slip' || role === 'symmetry' : /sym|(?<!non?.?)slip|inviscid|euler/i.test(name))
    return { type: 9, meaning: 'slip wall' };
  if (role ? role === 'wall' || role === 'body' : /wall|slip|foil|wing|blade|body|cylinder|sphere/i.test(name))
    return { type: 3, meaning: 'adiabatic wall' };
  return { type: 2, meaning: 'given state' };
}
