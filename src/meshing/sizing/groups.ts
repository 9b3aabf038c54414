import { CamberError } from '../../base/errors.js';
import { suggest } from '../../base/nearest-word.js';
import { splitSize } from './boxes.js';

/** For each piece of the geometry, the least size that `--size-on` gives to one of its `names`. Its group's comes first among those. */
export function sizesOnGroups(texts: string[] = [], names: string[][], file: string): number[] {
  const sizes = names.map(() => Infinity);
  for (const text of texts) {
    const { subject, size } = splitSize(text, '--size-on', 'GROUP=H');
    const members = [...names.keys()].filter((k) => names[k].includes(subject));
    if (members.length === 0)
      throw new CamberError(
        `${file}: --size-on: no group is called "${subject}". ${suggest(subject, [...new Set(names.map(([name]) => name))])}`,
      );
    for (const k of members) sizes[k] = Math.min(sizes[k], size);
  }
  return sizes;
}
