/** Finds where a key stands in a TOML text, which the parser does not tell. */

/** Keys and array indices, from the top of a document. */
export type KeyPath = readonly PropertyKey[];

const TOKEN =
  /#.*|"""(?:\\.|[^\\])*?"{3,5}|'''[\s\S]*?'{3,5}|"(?:\\.|[^"\\])*"|'[^']*'|[\n[\]{}=,.]|[^\s[\]{}=,.#"']+/g;

/** The text with plain spaces for the non-breaking and other ones that web pages and word processors put in. Strings keep theirs. */
export const withPlainSpaces = (text: string): string =>
  text.replace(new RegExp(`${TOKEN.source}|\\p{Zs}`, 'gu'), (token) => (/^\p{Zs}$/u.test(token) ? ' ' : token));

/** The line of the key, or of the nearest table round it if it is absent. The text must be valid TOML. */
export function lineOfKey(text: string, wanted: KeyPath): number {
  const tokens = [...text.matchAll(TOKEN)].filter(([word]) => word[0] !== '#');
  let at = 0;
  let best = { depth: 0, offset: 0 };
  const peek = (): string => tokens[at]?.[0] ?? '';
  const meet = (path: KeyPath): void => {
    let depth = 0;
    while (depth < path.length && path[depth] === wanted[depth]) depth++;
    if (depth > best.depth) best = { depth, offset: tokens[at]?.index ?? text.length };
  };
  const keysUpTo = (end: string): string[] => {
    const keys: string[] = [];
    for (; peek() && peek() !== end; at++) if (peek() !== '.') keys.push(peek().replace(/^(["'])(.*)\1$/, '$2'));
    return keys;
  };
  const pair = (table: KeyPath): void => {
    const path = [...table, ...keysUpTo('=')];
    at++;
    value(path);
  };
  const value = (path: KeyPath): void => {
    meet(path);
    const close = peek() === '[' ? ']' : peek() === '{' ? '}' : '';
    if (!close) {
      while (!['', '\n', ',', ']', '}'].includes(peek())) at++;
      return;
    }
    at++;
    for (let index = 0; peek() && peek() !== close; ) {
      if (peek() === ',' || peek() === '\n') at++;
      else if (close === '}') pair(path);
      else if (peek() === '}') return;
      else value([...path, index++]);
    }
    at++;
  };

  /** For each array of tables, the index of its latest. */
  const latest = new Map<string, number>();
  let table: PropertyKey[] = [];
  while (peek()) {
    if (peek() === '\n' || peek() === ']') at++;
    else if (peek() !== '[') pair(table);
    else {
      const isArray = tokens[at + 1]?.[0] === '[';
      at += isArray ? 2 : 1;
      const keys = keysUpTo(']');
      table = [];
      for (const [k, key] of keys.entries()) {
        const name = JSON.stringify([...table, key]);
        if (isArray && k === keys.length - 1) latest.set(name, (latest.get(name) ?? -1) + 1);
        const index = latest.get(name);
        table.push(key, ...(index === undefined ? [] : [index]));
      }
      meet(table);
    }
  }
  return text.slice(0, best.offset).split('\n').length;
}
