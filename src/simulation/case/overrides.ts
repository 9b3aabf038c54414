/** `--set key=value`. */
import { parse } from 'smol-toml';
import { CamberError } from '../../base/errors.js';
import { withPlainSpaces } from '../../base/toml-lines.js';

export interface Override {
  path: string[];
  value: unknown;
}

/** Keys and values are read as in TOML, but a word or path needs no quotes. */
export function parseOverride(text: string): Override {
  const [, key, given] = /^((?:"[^"]*"|[^="])+)=(.+)$/s.exec(text) ?? [];
  const path: string[] = [];
  for (let table = key && tryParsing(`${key} = 0`); table; table = Object.values(table)[0] as typeof table)
    path.push(Object.keys(table)[0]);
  if (path.length === 0 || path.includes('__proto__'))
    throw new CamberError(`--set ${text}: give a key and its value, as in --set freestream.alpha=2.`);
  return { path, value: tryParsing(`value = ${given}`)?.value ?? given.trim() };
}

function tryParsing(text: string): Record<string, unknown> | undefined {
  try {
    return parse(withPlainSpaces(text));
  } catch {
    return undefined;
  }
}

/** A boundary that is given by its type alone becomes a table, so that it can take a further key. */
export function withOverride(data: unknown, { path: [key, ...rest], value }: Override): unknown {
  if (key === undefined) return value;
  const table: Record<string, unknown> = typeof data === 'string' ? { type: data } : { ...(data as object) };
  const own = withOverride(Object.hasOwn(table, key) ? table[key] : undefined, { path: rest, value });
  return Array.isArray(data) && /^\d+$/.test(key) ? Object.assign([...data], { [key]: own }) : { ...table, [key]: own };
}
