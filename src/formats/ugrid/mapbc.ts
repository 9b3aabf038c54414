/**
 * The names and conditions of a UGRID file's patches. In FUN3D's form, a count comes first, then lines of patch, boundary condition
 * and an optional name. In USM3D's, comments come first, and three more numbers stand before the name.
 */
import { existsSync } from 'node:fs';
import { type Source, withInput } from '../../base/input-file.js';
import type { Listener } from '../../base/progress.js';
import { Scanner } from '../scanner.js';
import { FLAVOUR } from './values.js';

export interface Patch {
  /** Empty if it is listed without one. */
  name: string;
  condition: number;
}

/** From the file beside the grid. */
export async function patchesOf(grid: string, { onNote }: Listener): Promise<Map<number, Patch> | undefined> {
  const stems = [grid.replace(FLAVOUR, ''), grid.replace(/\.ugrid(\.gz)?$/i, '')];
  const path = stems.flatMap((stem) => [`${stem}.mapbc`, `${stem}.MAPBC`]).find(existsSync);
  onNote?.(
    path
      ? `The patches have their names and types from ${path}.`
      : `There is no ${stems[0]}.mapbc, so the patches have numbers but no names.`,
  );
  return path === undefined ? undefined : withInput(path, readMapbc);
}

function readMapbc(source: Source): Map<number, Patch> {
  const scanner = new Scanner(source);
  const patches = new Map<number, Patch>();
  let count: number | undefined;
  while (scanner.peek() >= 0 && patches.size !== count) {
    const line = scanner.line().replace(/(^|\s)[#!].*/, '');
    const row = /^(\d+)\s+(-?\d+)(?:(?:\s+-?\d+){3})?(?:\s+(.*))?$/.exec(line.trim());
    if (row) {
      if (patches.has(Number(row[1]))) scanner.fail(`patch ${row[1]} is listed twice`);
      patches.set(Number(row[1]), { name: (row[3] ?? '').replace(/^(['"])(.*)\1$/, '$2'), condition: Number(row[2]) });
    } else if (count === undefined && patches.size === 0 && /^\d+(\s|$)/.test(line)) count = Number.parseInt(line, 10);
    else if (line && (patches.size > 0 || /^\d/.test(line)))
      scanner.unexpected('a patch, its condition and its name', line);
  }
  if (patches.size < (count ?? 1)) scanner.endsEarly();
  return patches;
}
