/** The list of boundary conditions: one for each group of faces, and more where its faces differ in kind. */
import type { Listener } from '../../base/progress.js';
import { formatList } from '../../base/wording.js';
import { meaningOf } from '../../mesh/meanings.js';
import { Cells, type Group, groupLabel, groupsOf, type Mesh } from '../../mesh/mesh.js';
import { SIDES } from '../../mesh/topology/topology.js';
import { labelGroups } from '../labels.js';
import { meaningLines } from '../meanings.js';
import { guessType, INNER, OLD_INNER, PERIODIC, typesRead } from './boundary-types.js';
import type { Connections } from './connections.js';

export interface Conditions {
  names: string[];
  /** The lines of `meanings.ts`, for these names. */
  meanings: string[];
  /** Four numbers each. */
  types: Int32Array;
  /** For each side, its condition counted from 1, or 0. */
  ofSide: Int32Array;
}

/** A periodic index, or what else a side is. */
type Role = number | 'inner' | 'outer';

export function listConditions(mesh: Mesh, connections: Connections, onNote: Listener['onNote']): Conditions {
  const { across, faceEntity, periodicIndex } = connections;
  const unnamed: Group = { dimension: 2, id: 0, name: 'unnamed' };
  const groupsOfEntity = mesh.entities.map((_, entity) => groupsOf(mesh, entity));
  const sidesOf = new Map<Group, Map<Role, number[]>>();
  for (const group of mesh.groups) if (group.dimension === 2) sidesOf.set(group, new Map());
  const hidden = new Set<Group>();
  for (const { shape, first, count } of new Cells(mesh).blocks) {
    for (let cell = first; cell < first + count; cell++) {
      for (let side = SIDES * cell; side < SIDES * cell + shape.faces.length; side++) {
        const role = periodicIndex[side] || (across[side] < 0 ? 'outer' : 'inner');
        if (role === 'inner' && faceEntity[side] < 0) continue;
        const [group = unnamed, ...others] = groupsOfEntity[faceEntity[side]] ?? [];
        if (role === 'inner' && group === unnamed) continue;
        for (const other of others) hidden.add(other);
        const roles = sidesOf.get(group) ?? new Map<Role, number[]>();
        const sides = roles.get(role) ?? [];
        sides.push(side);
        sidesOf.set(group, roles.set(role, sides));
      }
    }
  }
  const ofSide = new Int32Array(across.length);
  const rows: { label: Group; type: number[]; guess?: string }[] = [];
  for (const [group, roles] of sidesOf) {
    const read = typesRead.get(group);
    const known = read?.[0] === OLD_INNER ? read.with(0, INNER) : read;
    // FLEXI looks for the partner of every periodic condition, used or not.
    if (roles.size === 0 && known && known[0] !== PERIODIC) rows.push({ label: group, type: known });
    for (const [role, sides] of roles) {
      const label = { ...group };
      if (typeof role === 'number') rows.push({ label, type: [PERIODIC, 0, 0, role] });
      else if (known && known[0] !== PERIODIC && roles.size === 1) rows.push({ label, type: known });
      else {
        const { type, meaning } =
          role === 'inner'
            ? { type: INNER, meaning: 'inner surface' }
            : guessType(group.name, meaningOf(mesh, group)?.role);
        rows.push({ label, type: [type, 0, 0, 0], guess: `${type} (${meaning})` });
      }
      for (const side of sides) ofSide[side] = rows.length;
    }
  }
  const plain = (name: string): string => name.replace(/[^!-~]/g, '_').slice(0, 240);
  const labels = labelGroups(
    rows.map(({ label }) => label),
    plain,
    onNote,
  );
  const names = rows.map(({ label }) => labels.get(label) as string);
  const guesses = rows.flatMap(({ guess }, row) => (guess ? `${names[row]} ${guess}` : []));
  if (sidesOf.has(unnamed)) onNote?.('Boundary faces in no group are written as the boundary "unnamed".');
  if (hidden.size > 0)
    onNote?.(
      `A side has one boundary condition, so faces were left out of ${formatList([...hidden].map(groupLabel))}.`,
    );
  if (guesses.length > 0)
    onNote?.(
      `Boundary types are guesses from the names: ${guesses.join(', ')}. In FLEXI, BoundaryName and BoundaryType set others.`,
    );
  const meanings = rows.flatMap(({ label }, row) => meaningLines({ ...mesh, groups: [label] }, () => names[row]));
  return { names, meanings, types: Int32Array.from(rows.flatMap(({ type }) => type)), ofSide };
}
