/** Every path that a command reads or writes, in one place, so that a clash or an unwritable place is refused before the work. */
import { accessSync, closeSync, constants, existsSync, mkdirSync, openSync, rmSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { CamberError, fileError } from './errors.js';
import { realPath, targetOf } from './output-file.js';

interface Output {
  path: string;
  /** What it holds, in words. */
  content: string;
  /** An input that it may replace. */
  replaces?: string;
  identity: string | undefined;
  folder: string | undefined;
  name: string;
}

/** The same for every name of one file or folder; nothing if there is none. Lustre and NTFS need all 64 bits of the inode. */
function identityOf(path: string): string | undefined {
  try {
    const { dev, ino } = statSync(path, { bigint: true });
    // Some network drives have no inode numbers.
    return ino === 0n ? realPath(path) : `${dev} ${ino}`;
  } catch {
    return undefined;
  }
}

export const isSameFile = (a: string, b: string): boolean => (identityOf(a) ?? 0) === identityOf(b);

export class FilePlan {
  /** By identity, the name under which each was first read. */
  private readonly inputs = new Map<string, string>();
  private readonly outputs: Output[] = [];

  /** A file that does not exist is left for its reader to report. */
  readonly reads = (path: string): void => {
    const identity = identityOf(path);
    if (identity === undefined || this.inputs.has(identity)) return;
    this.inputs.set(identity, path);
    for (const output of this.outputs) this.refuseInput(output);
  };

  writes(path: string, content: string, replaces?: string): void {
    try {
      const target = targetOf(path);
      const output = {
        path,
        content,
        replaces,
        identity: identityOf(target),
        folder: identityOf(dirname(target)),
        name: basename(target),
      };
      this.refuseInput(output);
      if (output.identity) accessSync(target, constants.W_OK);
      const beside = this.outputs.filter(({ folder }) => folder === output.folder);
      const other =
        this.outputs.find(({ identity }) => identity && identity === output.identity) ??
        sameByName(dirname(target), output.name, beside);
      if (other)
        throw new CamberError(
          `${path}: ${other.content} and ${content} would both be written there${other.path === path ? '' : `, since it is ${other.path}`}. Give each its own name.`,
        );
      this.outputs.push(output);
    } catch (error) {
      throw fileError(path, 'write', error);
    }
  }

  /** Plans the first of STEM.EXTENSION, STEM.2.EXTENSION and so on that neither exists nor is planned. */
  writesAnew(stem: string, extension: string, content: string): string {
    const isTaken = (path: string): boolean =>
      existsSync(path) || this.outputs.some(({ name }) => name.toLowerCase() === basename(path).toLowerCase());
    let path = stem + extension;
    for (let count = 2; isTaken(path); count++) path = `${stem}.${count}${extension}`;
    this.writes(path, content);
    return path;
  }

  private refuseInput({ path, identity, replaces }: Output): void {
    const input = identity && this.inputs.get(identity);
    if (input && !(replaces && isSameFile(replaces, input)))
      throw new CamberError(`${path}: this is the input ${input}, which is never overwritten. Choose another name.`);
  }
}

/**
 * The output in a folder that the file system takes for the same as a name. It knows best whether it ignores case or
 * accents, so the file is made in a trial folder there. That also shows that the folder is writable, and the name legal.
 */
function sameByName(folder: string, name: string, others: Output[]): Output | undefined {
  const trial = join(folder, `.camber-${crypto.randomUUID()}.tmp`);
  mkdirSync(trial);
  try {
    closeSync(openSync(join(trial, name), 'wx'));
    return others.find((other) => existsSync(join(trial, other.name)));
  } finally {
    rmSync(trial, { recursive: true, force: true });
  }
}
