/** Which boundaries are walls. The planar mesher, the solid one and `layers` all ask here. */
import { CamberError } from '../../base/errors.js';
import { formatList } from '../../base/wording.js';
import { isCalledNoWall, isCalledSymmetry, isCalledWall } from '../../mesh/meanings.js';
import type { Role } from '../../mesh/roles.js';

/** A part of a boundary or interface, seen from the cells on one side. */
export interface Boundary {
  /** Its groups. */
  names: string[];
  plain?: string;
  role?: Role;
  isPeriodic: boolean;
  isWetted: boolean;
  /** What lies on its other side: nothing, the same region, or another that is a fluid or is not. */
  beyond: 'nothing' | 'itself' | 'fluid' | 'solid';
}

/**
 * What made a boundary a wall: the `walls` option, its type in the file, parting a fluid from a solid, its name, or its shape.
 * If nothing does, the walls are the `holes`, or else all the `rest`.
 */
export type WallRule = 'option' | 'type' | 'interface' | 'name' | 'shape' | 'holes' | 'rest';

export interface WallChoice<Part> {
  walls: Part[];
  chosenBy: WallRule[];
  /** Symmetry planes and slip walls, over which layers run on if they are in line with a wall. */
  slipping: Part[];
  /** Those that might be walls, and were not chosen. */
  doubtful: Part[];
}

export interface Boundaries<Part> {
  parts: Part[];
  describe(part: Part): Boundary;
  isHole(part: Part): boolean;
  /** What an error message begins with. */
  source: string;
}

/** It has no walls if every boundary is known to be something else. */
export function chooseWalls<Part>(boundaries: Boundaries<Part>, names: string[] | undefined): WallChoice<Part> {
  const { parts, describe, isHole } = boundaries;
  const kinds = [...new Set(parts.map(describe))];
  const roleOf = trustedRoles(kinds);
  const isOuter = (own: Boundary): boolean => own.isWetted && own.beyond === 'nothing' && !own.isPeriodic;
  const isUnknown = (own: Boundary): boolean => isOuter(own) && !roleOf(own) && !own.names.some(isCalledNoWall);
  const ruleFor = (own: Boundary): WallRule | undefined => {
    const role = roleOf(own);
    if (role && role !== 'wall' && role !== 'body') return undefined;
    if (own.isWetted && own.beyond === 'solid') return role === 'wall' ? 'type' : 'interface';
    if (!isOuter(own)) return undefined;
    return role ? (role === 'wall' ? 'type' : 'shape') : own.names.some(isCalledWall) ? 'name' : undefined;
  };
  const where = (holds: (own: Boundary) => unknown): Part[] => {
    const chosen = new Set(kinds.filter(holds));
    return parts.filter((part) => chosen.has(describe(part)));
  };
  const choose = (): [Part[], WallRule[]] => {
    if (names) {
      const named = names.flatMap((name) => wallsCalled(name, kinds, boundaries.source));
      return [where((own) => named.includes(own)), ['option']];
    }
    if (kinds.some(ruleFor)) return [where(ruleFor), [...new Set(kinds.flatMap((own) => ruleFor(own) ?? []))]];
    // A mesh for inviscid flow has no other walls than those with slip.
    const [slip, unknown] = [where((own) => isOuter(own) && roleOf(own) === 'slip'), where(isUnknown)];
    if (slip.length > 0) return [slip, ['type']];
    const holes = unknown.filter(isHole);
    return holes.length > 0 ? [holes, ['holes']] : [unknown, ['rest']];
  };
  const [walls, chosenBy] = choose();
  const taken = new Set(walls);
  const isSlipping = (own: Boundary): boolean =>
    isOuter(own) &&
    (roleOf(own) ? roleOf(own) === 'symmetry' || roleOf(own) === 'slip' : own.names.some(isCalledSymmetry));
  const isDoubtful = (own: Boundary): boolean =>
    own.isWetted &&
    !own.isPeriodic &&
    (own.role === 'wall' || own.role === 'end' || isUnknown(own) || ruleFor(own) !== undefined);
  return {
    walls,
    chosenBy,
    slipping: where(isSlipping).filter((part) => !taken.has(part)),
    doubtful: where(isDoubtful).filter((part) => !taken.has(part)),
  };
}

/** Exporters make every boundary a wall unless they are told more. Then the type says less than a name such as `inlet`. */
function trustedRoles(kinds: Boundary[]): (own: Boundary) => Role | undefined {
  const areAllWalls = kinds.every(({ role, beyond }) => role === 'wall' || beyond !== 'nothing');
  return ({ role, names }) =>
    areAllWalls && names.some(isCalledNoWall) && !names.some(isCalledWall) ? undefined : role;
}

/** The sides in a fluid, if the group has any. An opening that only its shape once put in `wall` is not among them. */
function wallsCalled(name: string, kinds: Boundary[], source: string): Boundary[] {
  const isOpening = ({ role, names }: Boundary): boolean =>
    role === 'end' || (!role && names.some(isCalledNoWall) && !names.some(isCalledWall));
  const named = kinds.filter(
    (own) => own.names.includes(name) || (own.plain === name && !(name === 'wall' && isOpening(own))),
  );
  if (named.length === 0) {
    const known = [...new Set(kinds.flatMap(({ names }) => names))];
    throw new CamberError(
      `${source}: no boundary is called "${name}". The boundaries are ${formatList(known, 20) || 'in no group'}.`,
    );
  }
  const wetted = named.filter(({ isWetted }) => isWetted);
  const sides = wetted.length > 0 ? wetted : named;
  if (sides.some(({ beyond, isPeriodic }) => beyond === 'itself' || isPeriodic))
    throw new CamberError(
      `${source}: "${name}" is periodic or has one region on both sides, and layers stand only on the outside of a region.`,
    );
  return sides;
}

export const NO_WALLS = 'No boundary has the name or type of a wall. Name the walls with --walls.';
