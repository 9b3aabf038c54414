/**
 * The meanings of a mesh's groups, as lines that other programs pass over: `camber-group VERSION DIMENSION NAME ROLE PLAIN...`
 * A dash stands for no role. Text formats have them at their end, as comments.
 */
import type { Source } from '../base/input-file.js';
import { meaningOf, withMeanings } from '../mesh/meanings.js';
import { groupLabel, type Mesh } from '../mesh/mesh.js';
import { ROLES } from '../mesh/roles.js';
import { escapeName, unescapeName } from './labels.js';

const LINE = /camber-group 1 ([0-3]) ([\w.+%-]+) ([a-z-]+)((?: [\w.+%-]+)*)/g;

/** `nameOf` gives the name under which a group is read back. */
export const meaningLines = (mesh: Mesh, nameOf = groupLabel): string[] =>
  mesh.groups.flatMap((group) => {
    const meaning = meaningOf(mesh, group);
    const words = meaning && [nameOf(group), meaning.role ?? '-', ...(meaning.plain ?? [])].map(escapeName);
    return words ? [`camber-group 1 ${group.dimension} ${words.join(' ')}`] : [];
  });

/** A line for a group that the mesh no longer has says nothing. */
export function withMeaningsIn(mesh: Mesh, text: string): Mesh {
  const told = new Map(
    [...text.matchAll(LINE)].map(([, dimension, name, role, plain]) => [
      `${dimension} ${unescapeName(name)}`,
      { role: ROLES.find((own) => own === role), plain: plain.split(' ').slice(1).map(unescapeName) },
    ]),
  );
  if (told.size === 0) return mesh;
  return withMeanings(mesh, (group) => told.get(`${group.dimension} ${groupLabel(group)}`) ?? meaningOf(mesh, group));
}

/** No such line is as long as this. */
const LONGEST_LINE = 4096;

/** As much of a file's end as holds all its lines of meanings, and any others of Camber's. */
export function endOf(source: Source): string {
  for (let length = 2 * LONGEST_LINE; ; length *= 4) {
    const bytes = Buffer.alloc(Math.min(length, source.size));
    source.read(bytes, source.size - bytes.length);
    if (length >= source.size || !bytes.subarray(0, LONGEST_LINE).includes('camber-')) return bytes.toString('latin1');
  }
}
