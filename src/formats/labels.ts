/** Group names for formats that allow only plain words. */
import { formatList } from '../base/wording.js';
import type { Group } from '../mesh/mesh.js';

/** A word for each group, made by `plain` and distinct in either case. Says which names had to change. */
export function labelGroups(
  groups: Group[],
  plain: (name: string) => string,
  onNote?: (message: string) => void,
  reserved: string[] = [],
): Map<Group, string> {
  const labels = new Map<Group, string>();
  const [taken, nextCounts] = [new Set(reserved.map((name) => name.toUpperCase())), new Map<string, number>()];
  const isPlain = ({ name }: Group): number => Number(name !== '' && plain(name) === name);
  for (const group of groups.toSorted((a, b) => isPlain(b) - isPlain(a))) {
    const stem = plain(group.name || `group_${group.id}`);
    let label = stem;
    for (let count = nextCounts.get(stem) ?? 2; taken.has(label.toUpperCase()); count++) {
      label = `${stem}_${count}`;
      nextCounts.set(stem, count + 1);
    }
    taken.add(label.toUpperCase());
    labels.set(group, label);
  }
  const changes = [...labels].flatMap(([{ name }, label]) => (name && name !== label ? [`"${name}" as ${label}`] : []));
  if (changes.length > 0)
    onNote?.(`Names must be distinct plain words, so the solver will see ${formatList(changes)}.`);
  return labels;
}

/** Any name as one word that no solver takes for a keyword: other signs stand as % and four hexadecimal digits. */
export const escapeName = (name: string): string =>
  name.replace(/[^\w.+-]/g, (sign) => `%${sign.charCodeAt(0).toString(16).padStart(4, '0')}`);

export const unescapeName = (word: string): string =>
  word.replace(/%([\da-f]{4})/gi, (_, digits) => String.fromCharCode(Number.parseInt(digits, 16)));
