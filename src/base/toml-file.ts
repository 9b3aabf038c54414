/** TOML files that are checked against a schema. Import this lazily: the parser and zod take time to load. */
import { parse, TomlError } from 'smol-toml';
import type { core, ZodType } from 'zod';
import { CamberError } from './errors.js';
import { decodeText, readBytes } from './input-file.js';
import { suggest } from './nearest-word.js';
import { type KeyPath, lineOfKey, withPlainSpaces } from './toml-lines.js';
import { describeMistake, describeOtherFile } from './toml-mistakes.js';

export type { KeyPath };

/** Makes the error `file, line N: key path: message`. The message gives the cause and the way out. */
export type Fault = (path: KeyPath, message: string) => CamberError;

export interface Checked<Value> {
  value: Value;
  /** For what the caller finds wrong later. */
  fault: Fault;
}

export async function readToml(path: string): Promise<Parsed> {
  return parseUnchecked(path, decodeText(await readBytes(path)));
}

export function parseToml<Value>(name: string, text: string, schema: ZodType<Value>): Checked<Value> {
  const { data, placeOf } = parseUnchecked(name, text);
  return checkValue(data, schema, placeOf);
}

interface Parsed {
  data: unknown;
  placeOf(path: KeyPath): string;
}

function parseUnchecked(name: string, given: string): Parsed {
  const text = withPlainSpaces(given.replace(/\r\n?/g, '\n'));
  let data: unknown;
  try {
    data = parse(text);
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
    const other = describeOtherFile(text);
    if (other) throw new CamberError(`${name}, line ${error.line}: ${other}`);
    const mistake = describeMistake(text.split('\n')[error.line - 1] ?? '');
    if (mistake) throw new CamberError(`${name}, line ${error.line}: this is not valid TOML: ${mistake}`);
    const cause = error.message.split('\n')[0].replace(/^Invalid TOML document: /, '');
    throw new CamberError(
      `${name}, line ${error.line}: this is not valid TOML: ${cause}. Correct it at column ${error.column}.`,
    );
  }
  // In "runs\new.msh", the parser reads a line end and finds no fault.
  const escaped = /^[^#'"\n]*"[^"\\\n]*\\[bfnrt][^"\n]*\.\w+"/m.exec(text);
  if (escaped) {
    const line = text.slice(0, escaped.index).split('\n').length;
    const mistake = describeMistake(escaped[0]);
    if (mistake) throw new CamberError(`${name}, line ${line}: ${mistake}`);
  }
  return { data, placeOf: (path) => `${name}, line ${lineOfKey(text, path)}` };
}

/** Checks a value from a file or from memory. `placeOf` gives the words that start a message. */
export function checkValue<Value>(
  data: unknown,
  schema: ZodType<Value>,
  placeOf: (path: KeyPath) => string,
): Checked<Value> {
  const fault: Fault = (path, message) =>
    new CamberError([placeOf(path), formatPath(path), message].filter(Boolean).join(': '));
  const result = schema.safeParse(data, { error: describeIssue });
  if (result.success) return { value: result.data, fault };
  // Another version explains any other fault, and a misspelt key explains a missing one.
  const { issues } = result.error;
  const issue =
    issues.find(({ path }) => path[0] === 'version' && Object.hasOwn(Object(data), 'version')) ??
    issues.find(({ code }) => code === 'unrecognized_keys') ??
    issues[0];
  throw fault(issue.code === 'unrecognized_keys' ? [...issue.path, issue.keys[0]] : issue.path, issue.message);
}

const formatPath = (path: KeyPath): string =>
  path.map((key, k) => (typeof key === 'number' ? `[${key}]` : `${k > 0 ? '.' : ''}${String(key)}`)).join('');

const TYPE_WORDS: Record<string, string | undefined> = {
  string: 'text in quotes',
  number: 'a number',
  int: 'a whole number',
  boolean: 'true or false',
  array: 'a list in [ ]',
  tuple: 'a list in [ ]',
  object: 'a table',
  record: 'a table',
};

function shown(value: unknown): string {
  if (Array.isArray(value)) return `a list of ${value.length}`;
  if (typeof value === 'string') return `"${value.slice(0, 60)}"`;
  return value instanceof Date ? 'a date' : typeof value === 'object' && value ? 'a table' : String(value);
}

function wrongChoice(given: unknown, choices: unknown[]): string {
  const words = choices.filter((choice) => typeof choice === 'string');
  if (typeof given === 'string' && words.length > 0) return `${shown(given)} is unknown. ${suggest(given, words)}`;
  const right = choices.map(shown).join(' or ');
  return given === undefined ? `it is missing. Give ${right}.` : `it must be ${right}, not ${shown(given)}.`;
}

/** A schema's own message takes precedence over these. */
function describeIssue(issue: core.$ZodRawIssue): string {
  const { input } = issue;
  switch (issue.code) {
    case 'unrecognized_keys':
      return `unknown key. ${suggest(issue.keys[0], Object.keys((issue.inst as core.$ZodObject)._zod.def.shape))}`;
    case 'invalid_type': {
      const right = TYPE_WORDS[issue.expected] ?? issue.expected;
      return input === undefined ? `it is missing. Give ${right}.` : `it must be ${right}, not ${shown(input)}.`;
    }
    case 'invalid_value':
      return wrongChoice(input, issue.values);
    case 'too_small':
    case 'too_big': {
      const [bound, closed, open] =
        issue.code === 'too_small' ? [issue.minimum, 'at least', 'above'] : [issue.maximum, 'at most', 'below'];
      if (typeof input === 'number') return `it must be ${issue.inclusive ? closed : open} ${bound}, not ${input}.`;
      return `its length must be ${closed} ${bound}, not ${(input as ArrayLike<unknown>).length}.`;
    }
    case 'invalid_union': {
      const key = issue.discriminator;
      const choices = key && (issue.inst as core.$ZodDiscriminatedUnion)._zod.propValues[key];
      if (key && choices) return wrongChoice((input as Record<string, unknown>)[key], [...choices]);
    }
  }
  return input === undefined ? 'it is missing. Add it.' : `it cannot be ${shown(input)}. See the documentation.`;
}
