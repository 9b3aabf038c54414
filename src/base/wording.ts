export const formatCount = (count: number): string => String(count).replace(/\B(?=(\d{3})+$)/g, ',');

/** "1 cell", "2,048 cells". */
export function counted(count: number, singular: string, plural = `${singular}s`): string {
  return `${formatCount(count)} ${count === 1 ? singular : plural}`;
}

/** A number to a few significant digits, with an exponent only where it is very large or small. */
export function formatNumber(value: number, digits = 3): string {
  const size = Math.abs(value);
  if (size !== 0 && (size < 1e-3 || size >= 1e7)) return value.toExponential(digits - 1).replace('e+', 'e');
  return String(Number(value.toPrecision(digits)));
}

export const formatPoint = (point: ArrayLike<number>): string =>
  `(${Array.from(point, (value) => formatNumber(value, 6)).join(', ')})`;

/** The first few items, and how many more there are. */
export function formatList(items: string[], most = 5, separator = ', '): string {
  const rest = items.length - most;
  return items.slice(0, most).join(separator) + (rest > 0 ? ` and ${formatCount(rest)} more` : '');
}

/** A word as the user's shell needs it typed. Windows's shells take only double quotes, which no file name there can hold. */
export function quoteForShell(word: string, platform: string = process.platform): string {
  if (platform === 'win32') return /^[\p{L}\p{N}_.:/\\=+-]+$/u.test(word) ? word : `"${word}"`;
  return /^[\p{L}\p{N}_.,:/=+@%-]+$/u.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

/** Likewise for a path, which must not be taken for a flag. */
export const quotePath = (path: string): string => quoteForShell(path.startsWith('-') ? `./${path}` : path);
